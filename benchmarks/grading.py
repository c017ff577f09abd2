"""Grading routers: a class beside its files one by one, and a course's router beside the manual's."""

import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.inputs import Inputs
from benchmarks.measurement import WrongResultError, timed
from benchmarks.rows import Row, time_row

_MANUAL = Path(__file__).parents[1] / "docs/router.md"
_CS168_ROUTER = Path(__file__).with_name("cs168_router.py")
_STUDENTS = 8
_REPEATS = 3


def _seconds_to_grade(path: Path) -> float:
    command = [sys.executable, "-m", "dvtui", "grade", str(path), "--format", "csv"]
    seconds, done = timed(lambda: subprocess.run(command, capture_output=True))
    if done.returncode:
        raise WrongResultError(f"{path.name} did not pass")
    return seconds


def routers(inputs: Inputs) -> Iterator[Row]:
    """Yield a row for a class of the manual's routers, and one for a router of CS168."""
    source = re.findall(r"```python\n(.*?)```", _MANUAL.read_text("utf-8"), re.DOTALL)[0]
    with TemporaryDirectory() as folder:
        files = [Path(folder, f"s{number}.py") for number in range(_STUDENTS)]
        for file in files:
            file.write_text(source, "utf-8")
        singly = [_seconds_to_grade(file) for file in files]
        together = _seconds_to_grade(Path(folder))
    yield time_row(f"Grade a class of {_STUDENTS} routers", together, sum(singly), "its files one by one")
    cs168 = median(_seconds_to_grade(_CS168_ROUTER) for _ in range(_REPEATS))
    yield time_row("Grade a router of CS168", cs168, median(singly), "the manual's router")
