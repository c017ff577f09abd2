"""Measures time and memory."""

import os
import platform
import re
import resource
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from importlib.metadata import version
from multiprocessing import get_context
from pathlib import Path
from time import perf_counter
from typing import TypeVar

Result = TypeVar("Result")


class WrongResultError(Exception):
    """What was timed gave the wrong answer, so its time means nothing."""


def timed(work: Callable[[], Result]) -> tuple[float, Result]:
    """Return the wall-clock seconds that the work takes, and its result."""
    started = perf_counter()
    result = work()
    return perf_counter() - started, result


def in_fresh_process(work: Callable[[], Result]) -> Result:
    """Return the result of the work, done in a new process so that its peak memory is its own."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(work).result()


def peak_bytes() -> int:
    """Return the highest resident size that this process has had."""
    if sys.platform == "linux":  # There, `ru_maxrss` starts at the parent's peak.
        return 1024 * int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak if sys.platform == "darwin" else 1024 * peak


def describe_machine() -> str:
    """Return a sentence on the processor and the versions of what is measured."""
    cpuinfo = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.+)", cpuinfo.read_text()) if cpuinfo.exists() else None
    return (
        f"{model[1] if model else platform.machine()}, {os.cpu_count()} logical cores, {platform.system()}; "
        f"Python {platform.python_version()}, NumPy {version('numpy')}, SciPy {version('scipy')}, "
        f"Textual {version('textual')}."
    )
