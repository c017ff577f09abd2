"""SciPy's compiled all-pairs Dijkstra: the time to beat, and the answer to match."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array  # type: ignore[import-untyped]
from scipy.sparse.csgraph import dijkstra  # type: ignore[import-untyped]

from benchmarks.measuring import WrongResultError, timed
from dvtui import Network, Simulation

Distances = NDArray[np.float64]

_MOST_TABLES = 1_000  # Reading every table of a large network takes far longer than converging it.


def matrix_of(network: Network) -> Any:
    """The live links' costs, with nodes in node order."""
    ranks = {name: rank for rank, name in enumerate(network.nodes)}
    arcs = [
        (link.cost_from(a), ranks[a], ranks[b])
        for link in network.links.values()
        if link.up and network.nodes[link.a].up and network.nodes[link.b].up
        for a, b in ((link.a, link.b), (link.b, link.a))
    ]
    costs, tails, heads = zip(*arcs, strict=True)
    ends = np.array(tails, np.int32), np.array(heads, np.int32)
    return csr_array((np.array(costs, float), ends), shape=(len(ranks), len(ranks)))


def shortest_paths(network: Network) -> tuple[float, Distances]:
    """The seconds that the search alone takes, and every distance."""
    matrix = matrix_of(network)
    return timed(lambda: dijkstra(matrix))


def check(simulation: Simulation, distances: Distances) -> None:
    """Each table, or in a large network an evenly spaced sample, must have the baseline's costs."""
    if not simulation.converged:
        raise WrongResultError("the run did not converge")
    names = np.array(list(simulation.network.nodes), object)
    stride = math.ceil(len(names) / _MOST_TABLES)
    for node, row in zip(names[::stride], distances[::stride], strict=True):
        table, reached = simulation.table(node), np.isfinite(row)
        costs = np.array([route.cost for route in table.values()], float)
        if list(table) != names[reached].tolist() or not np.allclose(costs, row[reached], rtol=0, atol=5e-7):
            raise WrongResultError(f"the table of node {node} differs from SciPy's shortest paths")
