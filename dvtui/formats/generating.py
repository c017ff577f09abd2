"""Made networks. They are built here, not by networkx, so that a seed keeps its network across upgrades."""

import math
from collections.abc import Callable, Mapping
from itertools import combinations
from random import Random
from string import ascii_uppercase

from dvtui.model.errors import DvtuiError, excerpt, suggest
from dvtui.model.limits import MAX_COST, MAX_NODES
from dvtui.model.network import Link, Network, Node, check_size
from dvtui.model.numbers import parse_whole
from dvtui.model.scenario import Scenario

Pairs = set[tuple[int, int]]  # Indexes of nodes, the lower first.


def _line(size: int) -> Pairs:
    return {(node - 1, node) for node in range(1, size)}


def _ring(size: int) -> Pairs:
    return _line(size) | {(0, size - 1)}


def _grid_width(size: int) -> int:
    return math.isqrt(size - 1) + 1


def _grid(size: int) -> Pairs:
    width = _grid_width(size)
    across = {(node - 1, node) for node in range(size) if node % width}
    return across | {(node - width, node) for node in range(width, size)}


def _star(size: int) -> Pairs:
    return {(0, node) for node in range(1, size)}


def _tree(size: int) -> Pairs:
    return {((node - 1) // 2, node) for node in range(1, size)}


def _mesh(size: int) -> Pairs:
    check_size(size, math.comb(size, 2))
    return set(combinations(range(size), 2))


def _random(size: int, links: int | None, random: Random) -> Pairs:
    """A random spanning tree keeps it connected; the other links join any two nodes."""
    most = math.comb(size, 2)
    if links is None:
        links = min(size * 3 // 2, most)
    links = parse_whole(links, f"the number of links for {size:,} nodes", size - 1, most)
    check_size(size, links)
    order = random.sample(range(size), size)
    tree = ((order[index], order[random.randrange(index)]) for index in range(1, size))
    pairs = {(min(ends), max(ends)) for ends in tree}
    for number in random.sample(range(most), links):
        if len(pairs) < links:
            higher = (1 + math.isqrt(1 + 8 * number)) // 2
            pairs.add((number - math.comb(higher, 2), higher))
    return pairs


def _scale_free(size: int, random: Random) -> Pairs:
    """Barabási–Albert: each new node joins two others, chosen in proportion to their links."""
    pairs, ends = {(0, 1)}, [0, 1]
    for node in range(2, size):
        chosen: set[int] = set()
        while len(chosen) < 2:
            chosen.add(random.choice(ends))
        pairs.update((other, node) for other in chosen)
        ends += [*sorted(chosen), node, node]
    return pairs


_REGULAR: Mapping[str, Callable[[int], Pairs]] = {
    "line": _line,
    "ring": _ring,
    "grid": _grid,
    "star": _star,
    "tree": _tree,
    "mesh": _mesh,
}
KINDS = (*_REGULAR, "random", "scale-free")


def generate(
    kind: str, size: int, *, seed: int = 0, costs: tuple[int, int] = (1, 1), links: int | None = None
) -> Scenario:
    """A connected network of `size` nodes, with whole costs from `costs[0]` to `costs[1]`.

    Up to 26 nodes are named A, B, C, and more 1, 2, 3. `links` is the number of links of a random one.
    """
    if kind not in KINDS:
        raise DvtuiError(f"there is no kind of network {excerpt(kind)}", suggest(kind, KINDS))
    if links is not None and kind != "random":
        raise DvtuiError(f"a {kind} network has a fixed number of links", "Leave it out, or choose random.")
    check_size(size, 0)
    size = parse_whole(size, "the number of nodes", 3 if kind == "ring" else 2, MAX_NODES)
    least = parse_whole(costs[0], "the least cost", 1, MAX_COST)
    most = parse_whole(costs[1], "the greatest cost", least, MAX_COST)
    random = Random(seed)
    if kind in _REGULAR:
        pairs = _REGULAR[kind](size)
    else:
        pairs = _random(size, links, random) if kind == "random" else _scale_free(size, random)
    names = list(ascii_uppercase[:size]) if size <= 26 else [str(node + 1) for node in range(size)]
    width = _grid_width(size)
    nodes = [
        Node(name, pos=(node % width, -(node // width)) if kind == "grid" else None)
        for node, name in enumerate(names)
    ]
    network = Network(
        (Link(names[a], names[b], random.randint(least, most)) for a, b in sorted(pairs)), nodes
    )
    seeded = f", seed {seed}" if kind not in _REGULAR or least < most else ""
    return Scenario(network, name=f"{kind.capitalize()} network of {size} nodes{seeded}")
