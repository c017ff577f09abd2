"""The shape of a network, before it is fitted to any pane: a point for each node, with y downward."""

from __future__ import annotations

import cmath
import math
from collections.abc import Mapping, Sequence
from itertools import combinations
from random import Random

Neighbours = Mapping[str, Sequence[str]]
Points = dict[str, complex]

_PASSES = 14


def natural_shape(neighbours: Neighbours, given: Mapping[str, complex], hurry: bool = False) -> Points:
    """Keeps the given points, and puts the rest as far apart as they are hops apart. A link is about 1."""
    hops = {name: _hops_from(name, neighbours) for name in neighbours}
    fixed = _in_link_lengths(given, hops)
    if len(fixed) == len(neighbours):
        return fixed
    apart = 1 + max(max(row.values()) for row in hops.values()) / 2
    pairs = [(a, b, hops[a].get(b, apart)) for a, b in combinations(neighbours, 2)]
    # Starting from the hops to a far node unfolds the network, and leaves a chain dead straight.
    far = max(hops, key=lambda name: max(hops[name].values()))
    tries = []
    for seed in range(1 if hurry or len(neighbours) >= 16 else 4):
        random, scatter = Random(seed), 3 * seed + 0.01
        start = {
            name: hops[far].get(name, -1) + scatter * complex(random.random(), random.random())
            for name in neighbours
        }
        tries.append(_relax(start | fixed, sorted(pairs, key=lambda _: random.random()), fixed))
    best = min(tries, key=lambda at: round(sum((abs(at[a] - at[b]) / d - 1) ** 2 for a, b, d in pairs), 2))
    return best if fixed else _upright(best, neighbours)


def _hops_from(source: str, neighbours: Neighbours) -> dict[str, int]:
    hops, queue = {source: 0}, [source]
    for name in queue:
        for other in neighbours[name]:
            if other not in hops:
                hops[other] = hops[name] + 1
                queue.append(other)
    return hops


def _in_link_lengths(given: Mapping[str, complex], hops: Mapping[str, Mapping[str, int]]) -> Points:
    """Crowded places are spread out, as on a metro map: each axis goes half by value and half by rank."""
    if len(set(given.values())) < 2:
        return {}
    reach = max(max(abs(point.real), abs(point.imag)) for point in given.values())
    xs = _evened([point.real / reach for point in given.values()])
    ys = _evened([point.imag / reach for point in given.values()])
    points = dict(zip(given, map(complex, xs, ys), strict=True))
    spans = [(hops[a].get(b, math.inf), abs(points[a] - points[b])) for a, b in combinations(points, 2)]
    nearest = min(count for count, _ in spans)
    lengths = [span / (count if count < math.inf else 2) for count, span in spans if count == nearest]
    unit = max(sum(lengths) / len(lengths), max(span for _, span in spans) / len(hops)) or 1
    return {name: point / unit for name, point in points.items()}


def _evened(values: list[float]) -> list[float]:
    levels = sorted(set(values))
    step = (levels[-1] - levels[0]) / max(len(levels) - 1, 1)
    return [(value - levels[0] + step * levels.index(value)) / 2 for value in values]


def _relax(at: Points, pairs: list[tuple[str, str, float]], fixed: Points) -> Points:
    """Lessens stress one pair at a time, in ever smaller steps."""
    first = max((distance for *_, distance in pairs), default=1) ** 2
    for index in range(_PASSES):
        rate = first * (0.05 / first) ** (index / (_PASSES - 1))
        for a, b, distance in pairs:
            if gap := at[a] - at[b]:
                move = gap * (1 - distance / abs(gap)) * min(rate / distance**2, 1) / 2
                if a not in fixed:
                    at[a] -= move
                if b not in fixed:
                    at[b] += move
        pairs.reverse()
    return at


def _upright(points: Points, neighbours: Neighbours) -> Points:
    """Turned to lie wide with many links level, and flipped so that early names are at the top left."""
    middle = sum(points.values()) / len(points)
    points = {name: point - middle for name, point in points.items()}
    ways = [cmath.phase(points[a] - points[b]) for a in points for b in neighbours[a] if a < b]

    def merit(angle: float) -> float:
        heights = [(point * cmath.rect(1, -angle)).imag for point in points.values()]
        level = sum(math.cos(way - angle) ** 40 for way in ways) / len(ways)
        return round(3 * level - (max(heights) - min(heights)), 3)

    turn = cmath.rect(1, -max(ways, key=merit, default=0))
    points = {name: point * turn for name, point in points.items()}
    lean = sum(point / (rank + 1) for rank, point in enumerate(points.values()))
    across, down = (-1 if lean.real > 0 else 1), (-1 if lean.imag > 0 else 1)
    return {name: complex(point.real * across, point.imag * down) for name, point in points.items()}
