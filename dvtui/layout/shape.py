"""The shape of a small network, before it is fitted to any pane.

A point is a complex number, x + yj, with y growing downward. The method is stress minimisation: two nodes
should lie as far apart as there are hops between them.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Mapping, Sequence
from itertools import combinations
from random import Random
from typing import NamedTuple

Neighbours = Mapping[str, Sequence[str]]
Points = dict[str, complex]

_PASSES = 14
_ATTEMPTS = 4
_MAX_NODES_FOR_RETRIES = 15


class _Spring(NamedTuple):
    """Two nodes, and how far apart they should be."""

    a: str
    b: str
    length: float


def natural_shape(neighbours: Neighbours, given: Mapping[str, complex], *, quickly: bool = False) -> Points:
    """Return a point for each node, with links about 1 long. The `given` points keep their arrangement."""
    hops = {name: hops_from(name, neighbours) for name in neighbours}
    fixed = _scale_to_link_lengths(given, hops)
    if len(fixed) == len(neighbours):
        return fixed
    unconnected_length = 1 + max(max(row.values()) for row in hops.values()) / 2
    springs = [_Spring(a, b, hops[a].get(b, unconnected_length)) for a, b in combinations(neighbours, 2)]
    # Starting from the hops to an outermost node unfolds the network, and leaves a chain straight.
    outermost = max(hops, key=lambda name: max(hops[name].values()))
    attempts = []
    for seed in range(1 if quickly or len(neighbours) > _MAX_NODES_FOR_RETRIES else _ATTEMPTS):
        random = Random(seed)
        scatter = 3 * seed + 0.01
        start = {
            name: hops[outermost].get(name, -1) + scatter * complex(random.random(), random.random())
            for name in neighbours
        }
        attempts.append(_relax(start | fixed, sorted(springs, key=lambda _: random.random()), fixed))
    best = min(attempts, key=lambda points: _stress(points, springs))
    return best if fixed else _orient(best, neighbours)


def hops_from(source: str, neighbours: Neighbours) -> dict[str, int]:
    """Return the number of hops to each node that `source` can reach, the nearest first."""
    hops = {source: 0}
    queue = [source]
    for name in queue:
        for other in neighbours[name]:
            if other not in hops:
                hops[other] = hops[name] + 1
                queue.append(other)
    return hops


def _stress(points: Points, springs: list[_Spring]) -> float:
    """Return how far the springs are from their lengths, rounded so that noise breaks no ties."""
    return round(sum((abs(points[a] - points[b]) / length - 1) ** 2 for a, b, length in springs), 2)


def _scale_to_link_lengths(given: Mapping[str, complex], hops: Mapping[str, Mapping[str, int]]) -> Points:
    """Return the given points, with crowded places spread out as on a metro map, and links about 1 long."""
    if len(set(given.values())) < 2:
        return {}
    largest = max(max(abs(point.real), abs(point.imag)) for point in given.values())
    xs = _spread([point.real / largest for point in given.values()])
    ys = _spread([point.imag / largest for point in given.values()])
    points = dict(zip(given, map(complex, xs, ys), strict=True))
    spans = [(hops[a].get(b, math.inf), abs(points[a] - points[b])) for a, b in combinations(points, 2)]
    fewest_hops = min(count for count, _ in spans)
    lengths = [span / (count if count < math.inf else 2) for count, span in spans if count == fewest_hops]
    unit = max(sum(lengths) / len(lengths), max(span for _, span in spans) / len(hops)) or 1
    return {name: point / unit for name, point in points.items()}


def _spread(values: list[float]) -> list[float]:
    """Move each value half way to where it would be if all were evenly spaced."""
    levels = sorted(set(values))
    step = (levels[-1] - levels[0]) / max(len(levels) - 1, 1)
    return [(value - levels[0] + step * levels.index(value)) / 2 for value in values]


def _relax(points: Points, springs: list[_Spring], fixed: Points) -> Points:
    """Reduce the stress one spring at a time, in ever smaller steps."""
    first_rate = max((spring.length for spring in springs), default=1) ** 2
    for index in range(_PASSES):
        rate = first_rate * (0.05 / first_rate) ** (index / (_PASSES - 1))
        for a, b, length in springs:
            if gap := points[a] - points[b]:
                move = gap * (1 - length / abs(gap)) * min(rate / length**2, 1) / 2
                if a not in fixed:
                    points[a] -= move
                if b not in fixed:
                    points[b] += move
        springs.reverse()
    return points


def _orient(points: Points, neighbours: Neighbours) -> Points:
    """Turn the shape to lie wide with many links horizontal, and flip the first names to the top left."""
    middle = sum(points.values()) / len(points)
    points = {name: point - middle for name, point in points.items()}
    link_angles = [cmath.phase(points[a] - points[b]) for a in points for b in neighbours[a] if a < b]

    def merit(angle: float) -> float:
        heights = [(point * cmath.rect(1, -angle)).imag for point in points.values()]
        horizontal_share = sum(math.cos(other - angle) ** 40 for other in link_angles) / len(link_angles)
        return round(3 * horizontal_share - (max(heights) - min(heights)), 3)

    turn = cmath.rect(1, -max(link_angles, key=merit, default=0))
    points = {name: point * turn for name, point in points.items()}
    first_names_at = sum(point / rank for rank, point in enumerate(points.values(), 1))
    flip_x = -1 if first_names_at.real > 0 else 1
    flip_y = -1 if first_names_at.imag > 0 else 1
    return {name: complex(point.real * flip_x, point.imag * flip_y) for name, point in points.items()}
