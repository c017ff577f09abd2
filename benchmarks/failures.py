"""What a failure costs once the network has converged."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from random import Random
from statistics import median

import networkx as nx

from benchmarks.baseline import check, shortest_paths
from benchmarks.convergence import converged, race
from benchmarks.measuring import Row, against, timed
from benchmarks.networks import random_network
from dvtui import Network, Run, Settings, Simulation


def leaf_links(network: Network) -> list[tuple[str, str]]:
    """Links on which a single node hangs."""
    graph = nx.Graph(list(network.links))
    return [(a, b) for a, b in sorted(network.links) if 1 in (graph.degree[a], graph.degree[b])]


def _fail_and_converge(simulation: Simulation, link: tuple[str, str]) -> Run:
    simulation.fail(*link)
    return simulation.converge()


def _after_failing(network: Network, link: tuple[str, str]) -> tuple[float, int]:
    """The seconds and the rounds from the edit to converged tables."""
    simulation = converged(network)
    seconds, run = timed(partial(_fail_and_converge, simulation, link))
    check(simulation, shortest_paths(simulation.network)[1])
    return seconds, run.steps


def reconverging(data: Path) -> Iterator[Row]:
    network = random_network(1_000)
    bridges = {frozenset(bridge) for bridge in nx.bridges(nx.Graph(list(network.links)))}
    links = Random(0).sample([link for link in sorted(network.links) if frozenset(link) not in bridges], 11)
    [cold], _, _ = race(network, [Settings()], 5)
    seconds = median(_after_failing(network, link)[0] for link in links)
    yield against("Fail a link and reconverge: random, 1,000 nodes", seconds, cold, 1 / 4, "the cold run")


def counting(data: Path) -> Iterator[Row]:
    network = random_network(1_000)
    [cold], _, cold_rounds = race(network, [Settings()], 5)
    runs = [_after_failing(network, link) for link in leaf_links(network)[:3]]
    a_round = median(seconds / rounds for seconds, rounds in runs)
    work = "A round of counting to infinity: random, 1,000 nodes"
    yield against(work, a_round, cold / cold_rounds, 1 / 20, "a cold round")
