"""Marking a million entries, beside printing them; and setting and marking a class's homework."""

from collections.abc import Iterator
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import replace
from functools import partial
from io import StringIO
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.inputs import Inputs
from benchmarks.measurement import WrongResultError, in_fresh_process, timed
from benchmarks.networks import random_network
from benchmarks.rows import Row, format_seconds, time_row
from dvtui import Exercise, Scenario, actions, load, save, worksheet
from dvtui.cli import main

_NODES = 1_000
_STUDENTS = 200
_REPEATS = 3


def _run_command(arguments: list[str], output: Path) -> None:
    with output.open("w", encoding="utf-8") as out, redirect_stdout(out), redirect_stderr(StringIO()):
        try:
            main(arguments)
        except SystemExit as stop:
            if stop.code:
                raise WrongResultError(f"dvtui {arguments[0]} ended with status {stop.code}") from None


def _seconds_for(arguments: list[str], output: Path) -> float:
    """Return the median time of a whole command, in a fresh process."""
    command = partial(in_fresh_process, partial(_run_command, arguments, output))
    return median(timed(command)[0] for _ in range(_REPEATS))


def own_output(inputs: Inputs) -> Iterator[Row]:
    """Yield the row for `check` on the tables that `run` prints."""
    with TemporaryDirectory() as folder:
        network, answers, verdict = (Path(folder, name) for name in ("network.yaml", "answers", "verdict"))
        save(Scenario(random_network(_NODES)), network)
        seconds_to_print = _seconds_for(["run", str(network), "--format", "csv"], answers)
        seconds = _seconds_for(["check", str(network), str(answers)], verdict)
        if not verdict.read_text("utf-8").startswith(f"Passed: {_NODES**2:,} right"):
            raise WrongResultError("check did not mark every entry")
    yield time_row(
        f"Check {_NODES**2:,} entries in CSV", seconds, seconds_to_print, "`run`, which prints them"
    )


def whole_class(inputs: Inputs) -> Iterator[Row]:
    """Yield a row each for `assign` and `check`, on Abilene's routes to one city around a failure."""
    exercise = Exercise(to=("Seattle",), do=(actions.Fail("Denver", "Kansas City"),))
    students = [f"s{number}" for number in range(_STUDENTS)]
    with TemporaryDirectory() as name:
        folder = Path(name)
        save(replace(load("abilene"), script=(), exercise=exercise), folder / "exercise.yaml")
        (folder / "roster").write_text("\n".join(students), "utf-8")
        file, roster, variants, answers = (
            f"{name}/{part}" for part in ("exercise.yaml", "roster", "class", "answers")
        )
        seconds = _seconds_for(["assign", file, roster, variants], folder / "output")
        yield Row(f"Assign Abilene, with a failure, to {_STUDENTS} students", format_seconds(seconds))
        Path(answers).mkdir()
        for student in students:
            solution = worksheet(load(f"{variants}/{student}.yaml"), solution=True)
            Path(answers, student).write_text(solution, "utf-8")
        seconds = _seconds_for(["check", variants, answers, "--format", "csv"], folder / "output")
        yield Row("Check their sheets", format_seconds(seconds))
