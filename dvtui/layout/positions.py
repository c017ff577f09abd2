"""A point for every node of a network of any size: by geography where the file has it, else by hops.

A point is a complex number, x + yj, with y growing downward. Nodes are numbered in node order.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from dvtui.layout.graph import Graph

Points = NDArray[np.complex128]
Indices = NDArray[np.intp]

_MAX_PIVOTS = 40
_MIN_PIVOTS = 3
_SEARCH_BUDGET = 150_000  # Nodes and links visited by all breadth-first searches together.
_REFINEMENTS = 30


@dataclass(frozen=True)
class Drawing:
    """A network as points and straight lines. Link `i` joins the nodes `starts[i]` and `ends[i]`."""

    points: Points
    starts: Indices
    ends: Indices


@lru_cache(maxsize=1)
def drawing_of(graph: Graph) -> Drawing:
    """Return the network's drawing, at no particular scale."""
    index = graph.index
    starts = np.array([index[a] for a, _ in graph.network.links], dtype=np.intp)
    ends = np.array([index[b] for _, b in graph.network.links], dtype=np.intp)
    given = {index[name]: node.pos for name, node in graph.network.nodes.items() if node.pos}
    if 2 * len(given) >= len(index) and len(set(given.values())) > 1:
        points = _from_positions(given, _adjacency(len(index), starts, ends))
    else:
        points = _from_hops(_adjacency(len(index), starts, ends), len(starts))
    return Drawing(points, starts, ends)


def _adjacency(count: int, starts: Indices, ends: Indices) -> list[list[int]]:
    """Return each node's neighbours, in node order."""
    sources = np.concatenate([starts, ends])
    targets = np.concatenate([ends, starts])
    in_order: list[int] = targets[np.argsort(sources * count + targets)].tolist()
    bounds = [0, *np.cumsum(np.bincount(sources, minlength=count)).tolist()]
    return [in_order[bounds[node] : bounds[node + 1]] for node in range(count)]


def _from_positions(given: dict[int, tuple[float, float]], neighbours: list[list[int]]) -> Points:
    """Project the given positions, and put each other node among its neighbours."""
    xs, ys = np.array(list(given.values()), dtype=float).T
    if _are_degrees(xs, ys):  # A degree of longitude shrinks toward the poles.
        xs = xs * math.cos(math.radians((ys.min() + ys.max()) / 2))
    largest = max(np.abs(xs).max(), np.abs(ys).max())
    placed: dict[int, complex] = dict(zip(given, (xs / largest - 1j * (ys / largest)).tolist(), strict=True))
    queue = list(placed)
    for node in queue:
        for other in neighbours[node]:
            if other not in placed:
                around = [placed[each] for each in neighbours[other] if each in placed]
                placed[other] = sum(around) / len(around)
                queue.append(other)
    middle = sum(placed.values()) / len(placed)
    return np.array([placed.get(node, middle) for node in range(len(neighbours))])


def _are_degrees(xs: NDArray[np.float64], ys: NDArray[np.float64]) -> bool:
    """Return whether positions look like longitudes and latitudes, and not places on a grid."""
    in_range = np.abs(xs).max() <= 180 and np.abs(ys).max() <= 90
    return bool(in_range and (ys != np.round(ys)).any())


def _from_hops(neighbours: list[list[int]], link_count: int) -> Points:
    """Place nodes by their hops to a few pivot nodes: the two main axes of those distances, refined."""
    count = len(neighbours)
    pivot_count = min(max(_SEARCH_BUDGET // (count + 2 * link_count), _MIN_PIVOTS), _MAX_PIVOTS, count)
    pivots = [max(range(count), key=lambda node: len(neighbours[node]))]
    rows = [_hops_from(pivots[0], neighbours)]
    while len(pivots) < pivot_count:  # Each pivot is as far as possible from those before it.
        pivots.append(int(np.min(rows, axis=0).argmax()))
        rows.append(_hops_from(pivots[-1], neighbours))
    hops = np.array(rows).T

    squares = hops**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    _, axes = np.linalg.eigh(centred.T @ centred)
    xs, ys = (_with_fixed_sign(centred @ axes[:, -rank % pivot_count]) for rank in (1, 2))
    points: Points = np.asarray((xs + 1j * ys) * hops.max() / (np.ptp(xs) or 1), np.complex128)
    # Nodes with equal hops to every pivot would otherwise share a point.
    points += np.random.default_rng(0).uniform(-0.3, 0.3, (count, 2)) @ np.array([1, 1j])
    return _refine(points, pivots, hops) if pivot_count > 2 * _MIN_PIVOTS else points


def _hops_from(source: int, neighbours: list[list[int]]) -> NDArray[np.float64]:
    """Return the hops to each node. One that cannot be reached counts as a little beyond the farthest."""
    hops = [-1] * len(neighbours)
    hops[source] = 0
    queue = [source]
    for node in queue:
        onward = hops[node] + 1
        for other in neighbours[node]:
            if hops[other] < 0:
                hops[other] = onward
                queue.append(other)
    found = np.array(hops, dtype=float)
    found[found < 0] = found.max() + 2
    return found


def _with_fixed_sign(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the values or their negatives, whichever puts the first nodes first."""
    return -values if values @ (1 / np.arange(1, len(values) + 1)) > 0 else values


def _refine(points: Points, pivots: list[int], hops: NDArray[np.float64]) -> Points:
    """Move each node toward where its distance to each pivot equals its hops. Near pivots count most."""
    weights = np.where(hops > 0, 1 / np.maximum(hops, 1) ** 2, 0)
    weights /= weights.sum(axis=1, keepdims=True)
    for _ in range(_REFINEMENTS):
        offsets = points[:, np.newaxis] - points[pivots]
        ideal = points[pivots] + offsets * (hops / np.maximum(np.abs(offsets), 1e-9))
        points = (points + (weights * ideal).sum(axis=1)) / 2
    return points
