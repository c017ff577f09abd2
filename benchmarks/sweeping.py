"""Failing every link of a real ISP in turn."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np

from benchmarks.baseline import shortest_paths
from benchmarks.measuring import Row, WrongResultError, show_seconds, timed
from benchmarks.networks import SPRINT, read
from dvtui import Network, Scenario
from dvtui.analysis.sweep import Failure, sweep
from dvtui.model.edits import apply_edit


def _checked_baseline(network: Network, failure: Failure) -> float:
    """SciPy's seconds for the network after one failure, which must part the same number of pairs."""
    seconds, distances = shortest_paths(apply_edit(network, failure.action)[0])
    parted = np.isinf(distances).sum() // 2
    ended = failure.recovery.stopped == "converged" or (parted and failure.recovery.counted_to_infinity)
    if failure.pairs_cut_off != parted or failure.routes_hidden or not ended:
        raise WrongResultError(f"the result of '{failure.action}' differs from SciPy's")
    return seconds


def every_link(data: Path) -> Iterator[Row]:
    network = read(data, SPRINT)
    runs = [timed(partial(sweep, Scenario(network))) for _ in range(3)]
    ours, failures = median(seconds for seconds, _ in runs), runs[0][1]
    if len({failure.action for failure in failures}) != len(network.links):
        raise WrongResultError("the sweep missed a link")
    baseline = sum(_checked_baseline(network, failure) for failure in failures)
    work = f"Sweep Sprint: {len(network.nodes)} nodes, {len(failures)} links"
    yield Row(
        work, show_seconds(ours), show_seconds(baseline), f"{ours / baseline:.2g}×", "< 30 s", ours < 30
    )
