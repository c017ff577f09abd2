"""Peak memory, and how it and time grow. Each run has a process of its own, so that its peak is its own."""

import re
import resource
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from typing import TypeVar

from benchmarks.baseline import check, shortest_paths
from benchmarks.convergence import converged
from benchmarks.failures import leaf_links
from benchmarks.measuring import Row, WrongResultError, show_bytes, show_seconds, timed
from benchmarks.networks import INTERNET, random_network, read
from dvtui import Network

T = TypeVar("T")

_FEW_ROUNDS, _MANY_ROUNDS = 2_000, 6_000


def _alone(work: Callable[[], T]) -> T:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(work).result()


def _peak_bytes() -> int:
    if sys.platform == "linux":  # There, `ru_maxrss` starts at the parent's peak.
        return 1024 * int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def _peaks_while_counting(network: Network) -> list[int]:
    link = leaf_links(network)[0]
    simulation = converged(network)
    simulation.back()
    simulation.converge()
    peaks = [_peak_bytes()]
    simulation.fail(*link)
    for rounds in (_FEW_ROUNDS, _MANY_ROUNDS - _FEW_ROUNDS):
        if simulation.step(rounds).steps != rounds:
            raise WrongResultError("counting to infinity ended early")
        peaks.append(_peak_bytes())
    return peaks


def peak(data: Path) -> Iterator[Row]:
    network = read(data, INTERNET)
    cold, few, many = _alone(partial(_peaks_while_counting, network))
    work = f"Peak memory to converge Internet and rewind: {len(network.nodes):,} nodes"
    yield Row(work, show_bytes(cold), "", "", "≤ 1,500 MB", cold <= 1.5e9)
    work = f"Then after {_MANY_ROUNDS:,} rounds of counting, against {_FEW_ROUNDS:,}"
    met = many <= min(1.5e9, few * 1.01)
    yield Row(work, show_bytes(many), show_bytes(few), f"{many / few:.2f}×", "no growth", met)


def _cost_of_converging(nodes: int, checked: bool) -> tuple[float, int, int]:
    """Seconds, bytes above those of the idle process, and rounds."""
    network = random_network(nodes)
    converged(random_network(10))  # Imports the engine.
    idle = _peak_bytes()
    seconds, simulation = timed(partial(converged, network))
    used = _peak_bytes() - idle
    if checked:
        check(simulation, shortest_paths(network)[1])
    return seconds, used, simulation.round or 0


def _median_cost(nodes: int) -> list[float]:
    runs = [_alone(partial(_cost_of_converging, nodes, checked=not repeat)) for repeat in range(3)]
    return [median(column) for column in zip(*runs, strict=True)]


def scaling(data: Path) -> Iterator[Row]:
    small, large = _median_cost(500), _median_cost(5_000)
    most = 10**2 * large[2] / small[2]
    for column, (what, show) in enumerate((("Time", show_seconds), ("Memory", show_bytes))):
        ratio = large[column] / small[column]
        work = f"{what} for 5,000 random nodes, against 500"
        target = f"≤ {most:.0f}×, as entries × rounds"
        yield Row(work, show(large[column]), show(small[column]), f"{ratio:.0f}×", target, ratio <= most)
