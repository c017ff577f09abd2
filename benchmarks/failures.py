"""What a failure costs once the network has converged."""

from collections.abc import Iterator
from random import Random
from statistics import median
from typing import NamedTuple

import networkx as nx

from benchmarks.baseline import check, shortest_paths
from benchmarks.convergence import converged, time_beside_scipy
from benchmarks.inputs import Inputs
from benchmarks.measurement import timed
from benchmarks.networks import leaf_links, random_network
from benchmarks.rows import Row, time_row
from dvtui import Network, Run, Settings


class _Recovery(NamedTuple):
    """The time and the rounds from an edit to converged tables."""

    seconds: float
    rounds: int


def _recover_from(network: Network, link: tuple[str, str]) -> _Recovery:
    simulation = converged(network)

    def fail_and_converge() -> Run:
        simulation.fail(*link)
        return simulation.converge()

    seconds, run = timed(fail_and_converge)
    _, distances = shortest_paths(simulation.network)
    check(simulation, distances)
    return _Recovery(seconds, run.steps)


def reconvergence(inputs: Inputs) -> Iterator[Row]:
    """Yield the row for a failure that cuts nothing off."""
    network = random_network(1_000)
    bridges = {frozenset(bridge) for bridge in nx.bridges(nx.Graph(list(network.links)))}
    links = Random(0).sample([link for link in sorted(network.links) if frozenset(link) not in bridges], 11)
    first_run = time_beside_scipy(network, Settings(), repeats=5)
    seconds = median(_recover_from(network, link).seconds for link in links)
    work = "Fail a link and reconverge: random, 1,000 nodes"
    yield time_row(work, seconds, first_run.seconds, "converging from round 0")


def counting_to_infinity(inputs: Inputs) -> Iterator[Row]:
    """Yield the row for a failure that cuts one node off."""
    network = random_network(1_000)
    first_run = time_beside_scipy(network, Settings(), repeats=5)
    recoveries = [_recover_from(network, link) for link in leaf_links(network)[:3]]
    seconds = median(recovery.seconds / recovery.rounds for recovery in recoveries)
    work = "A round of counting to infinity: random, 1,000 nodes"
    yield time_row(work, seconds, first_run.seconds / first_run.rounds, "a round of that first run")
