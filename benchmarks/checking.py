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
from benchmarks.measurement import WrongResultError, in_fresh_process, peak_bytes, timed
from benchmarks.networks import random_network
from benchmarks.rows import Row, format_bytes, format_ratio, format_seconds
from dvtui import Exercise, Scenario, actions, load, save, worksheet
from dvtui.cli import main

_NODES = 1_000
_STUDENTS = 200
_REPEATS = 3


def _peak_of_command(arguments: list[str], output: Path) -> int:
    with output.open("w", encoding="utf-8") as out, redirect_stdout(out), redirect_stderr(StringIO()):
        try:
            main(arguments)
        except SystemExit as stop:
            if stop.code:
                raise WrongResultError(f"dvtui {arguments[0]} ended with status {stop.code}") from None
    return peak_bytes()


def _cost(arguments: list[str], output: Path) -> tuple[float, float]:
    """Return the seconds and the peak memory of a whole command, in a fresh process."""
    runs = [
        timed(partial(in_fresh_process, partial(_peak_of_command, arguments, output)))
        for _ in range(_REPEATS)
    ]
    return median(seconds for seconds, _ in runs), median(peak for _, peak in runs)


def own_output(inputs: Inputs) -> Iterator[Row]:
    """Yield a row for `check` on each of the main formats of `run`."""
    with TemporaryDirectory() as folder:
        network, answers, verdict = (Path(folder, name) for name in ("network.yaml", "answers", "verdict"))
        save(Scenario(random_network(_NODES)), network)
        for format in ("csv", "json", "text"):
            run_seconds, run_peak = _cost(["run", str(network), "--format", format], answers)
            seconds, peak = _cost(["check", str(network), str(answers)], verdict)
            if not verdict.read_text("utf-8").startswith(f"Passed: {_NODES**2:,} right"):
                raise WrongResultError(f"check did not mark every entry of the {format}")
            yield Row(
                f"Check {_NODES**2:,} entries in {format}",
                f"{format_seconds(seconds)}, {format_bytes(peak)}",
                f"{format_seconds(run_seconds)}, {format_bytes(run_peak)}",
                f"{format_ratio(seconds / run_seconds)}, {format_ratio(peak / run_peak)}",
                "`run`, which prints them",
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
        seconds, _ = _cost(["assign", file, roster, variants], folder / "output")
        yield Row(f"Assign Abilene, with a failure, to {_STUDENTS} students", format_seconds(seconds))
        Path(answers).mkdir()
        for student in students:
            solution = worksheet(load(f"{variants}/{student}.yaml"), solution=True)
            Path(answers, student).write_text(solution, "utf-8")
        seconds, _ = _cost(["check", variants, answers, "--format", "csv"], folder / "output")
        yield Row("Check their sheets", format_seconds(seconds))
