"""A row of the table, and the stopwatch."""

import gc
import os
import platform
import re
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from time import perf_counter
from typing import NamedTuple, TypeVar

T = TypeVar("T")

HEADING = "| Work | dvtui | Baseline | Result | Target | Met |\n|---|--:|--:|--:|---|---|"


class WrongResultError(Exception):
    """What was timed gave the wrong answer, so its time means nothing."""


class Row(NamedTuple):
    work: str
    ours: str
    baseline: str
    result: str
    target: str
    met: bool | None  # None where there is no target.

    def __str__(self) -> str:
        verdict = {True: "yes", False: "**no**", None: ""}[self.met]
        return f"| {' | '.join([*self[:-1], verdict])} |"


def against(work: str, ours: float, baseline: float, most: float | None, of: str = "") -> Row:
    """A row for two times in seconds. `most` is the greatest ratio that meets the target."""
    ratio = ours / baseline
    target = "" if most is None else f"≤ {most:g}× {of}".strip()
    met = None if most is None else ratio <= most
    return Row(work, show_seconds(ours), show_seconds(baseline), f"{ratio:.2g}×", target, met)


def timed(work: Callable[[], T]) -> tuple[float, T]:
    """The wall-clock seconds that it takes, and its result."""
    gc.collect()
    started = perf_counter()
    result = work()
    return perf_counter() - started, result


def show_seconds(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{seconds * 1000:.3g} ms"


def show_bytes(count: float) -> str:
    return f"{count / 1e6:,.0f} MB"


def machine() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.+)", cpuinfo.read_text()) if cpuinfo.exists() else None
    return (
        f"{model[1] if model else platform.machine()}, {os.cpu_count()} logical cores, {platform.system()}; "
        f"Python {platform.python_version()}, NumPy {version('numpy')}, SciPy {version('scipy')}."
    )
