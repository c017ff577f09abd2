"""Generated networks of common shapes.

They are built here, not by networkx, so that a seed gives the same network after an upgrade.
"""

import math
from collections.abc import Callable, Mapping
from itertools import combinations
from random import Random
from string import ascii_uppercase

from dvtui.model.errors import DvtuiError
from dvtui.model.limits import MAX_COST, MAX_NODES
from dvtui.model.network import Link, Network, Node, check_size
from dvtui.model.numbers import parse_whole
from dvtui.model.scenario import Scenario
from dvtui.model.words import excerpt, suggest

# Links, as the indexes of their two nodes, the lower first.
Pairs = set[tuple[int, int]]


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
    """A random spanning tree, which keeps the network connected, and further links between random pairs."""
    possible_links = math.comb(size, 2)
    if links is None:
        links = min(size * 3 // 2, possible_links)
    links = parse_whole(links, f"the number of links for {size:,} nodes", size - 1, possible_links)
    check_size(size, links)
    order = random.sample(range(size), size)
    tree = ((order[index], order[random.randrange(index)]) for index in range(1, size))
    pairs = {(min(ends), max(ends)) for ends in tree}
    for index in random.sample(range(possible_links), links):
        if len(pairs) == links:
            break
        pairs.add(_nth_pair(index))
    return pairs


def _nth_pair(index: int) -> tuple[int, int]:
    """The pair at this index of the sequence (0, 1), (0, 2), (1, 2), (0, 3) and so on."""
    higher = (1 + math.isqrt(1 + 8 * index)) // 2
    return index - math.comb(higher, 2), higher


def _scale_free(size: int, random: Random) -> Pairs:
    """Barabási–Albert: each new node joins two others, chosen in proportion to their links."""
    pairs = {(0, 1)}
    link_ends = [0, 1]
    for node in range(2, size):
        chosen: set[int] = set()
        while len(chosen) < 2:
            chosen.add(random.choice(link_ends))
        pairs.update((other, node) for other in chosen)
        link_ends += [*sorted(chosen), node, node]
    return pairs


_REGULAR_SHAPES: Mapping[str, Callable[[int], Pairs]] = {
    "line": _line,
    "ring": _ring,
    "grid": _grid,
    "star": _star,
    "tree": _tree,
    "mesh": _mesh,
}
KINDS = (*_REGULAR_SHAPES, "random", "scale-free")


def generate(
    kind: str, size: int, *, seed: int = 0, costs: tuple[int, int] = (1, 1), links: int | None = None
) -> Scenario:
    """Return a connected network of `size` nodes, with whole costs from `costs[0]` to `costs[1]`.

    Up to 26 nodes are named A, B, C, and more 1, 2, 3. `links` is the number of links of a random network.
    """
    if kind not in KINDS:
        raise DvtuiError(f"there is no kind of network {excerpt(kind)}", suggest(kind, KINDS))
    if links is not None and kind != "random":
        raise DvtuiError(f"a {kind} network has a fixed number of links", "Leave it out, or choose random.")
    check_size(size, 0)
    size = parse_whole(size, "the number of nodes", 3 if kind == "ring" else 2, MAX_NODES)
    min_cost = parse_whole(costs[0], "the lowest cost", 1, MAX_COST)
    max_cost = parse_whole(costs[1], "the highest cost", min_cost, MAX_COST)

    random = Random(seed)
    if kind == "random":
        pairs = _random(size, links, random)
    elif kind == "scale-free":
        pairs = _scale_free(size, random)
    else:
        pairs = _REGULAR_SHAPES[kind](size)
    nodes = _nodes(size, on_grid=kind == "grid")
    network = Network(
        (Link(nodes[a].name, nodes[b].name, random.randint(min_cost, max_cost)) for a, b in sorted(pairs)),
        nodes,
    )

    name = f"{kind.capitalize()} network of {size} nodes"
    if kind not in _REGULAR_SHAPES or min_cost < max_cost:
        name += f", seed {seed}"
    return Scenario(network, name=name)


def _nodes(size: int, *, on_grid: bool) -> list[Node]:
    if size <= len(ascii_uppercase):
        names = list(ascii_uppercase[:size])
    else:
        names = [str(number) for number in range(1, size + 1)]
    if not on_grid:
        return [Node(name) for name in names]
    width = _grid_width(size)
    return [Node(name, pos=(index % width, -(index // width))) for index, name in enumerate(names)]
