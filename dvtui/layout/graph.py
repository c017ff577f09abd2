"""The structure of a network, and the parts of it that the labelled map can draw."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from heapq import nsmallest

from dvtui.layout.shape import Neighbours, Points, natural_shape
from dvtui.model.network import Link, Network, Pair, pair
from dvtui.model.numbers import format_number
from dvtui.model.width import truncate_distinct, width_of

# How many links a node may have in a neighbourhood.
_MAX_LINKS_OF_CENTRE = 8
_MAX_LINKS = 4


@dataclass(frozen=True)
class Subgraph:
    """The nodes and links to draw."""

    neighbours: Neighbours
    positions: Mapping[str, complex]

    cost_width: int
    """The cells that most links' costs fit in."""

    hidden_links: Mapping[str, int] = field(default_factory=dict)
    """For each node of a neighbourhood, how many of its links are left out. Empty for a whole network."""

    @property
    def is_neighbourhood(self) -> bool:
        """Whether it is only a part of the network."""
        return bool(self.hidden_links)

    @cached_property
    def links(self) -> list[Pair]:
        """Each link once."""
        return [(a, b) for a, others in self.neighbours.items() for b in others if a < b]

    @cached_property
    def shape(self) -> Points:
        """Where the nodes would lie, given all the room that they like."""
        # A neighbourhood is laid out again at each move of the cursor.
        return natural_shape(self.neighbours, self.positions, quickly=self.is_neighbourhood)

    def labels(self, max_name_width: int) -> dict[str, str]:
        """Return what to write between each node's brackets."""
        labels = truncate_distinct(self.neighbours, max_name_width)
        for name, count in self.hidden_links.items():
            if count:
                labels[name] += f" +{count}"
        return labels

    def label_widths(self, max_name_width: int) -> dict[str, int]:
        """Return the cells that each node takes, with its brackets."""
        return {name: width_of(label) + 2 for name, label in self.labels(max_name_width).items()}


class Graph:
    """Which nodes are linked, whether the links are up or not, so that a failure moves nothing on the map."""

    def __init__(self, network: Network) -> None:
        self.network = network

    def matches(self, network: Network) -> bool:
        """Return whether an edited network has the same nodes, positions and links."""
        old = self.network
        return network is old or (
            network.links.keys() == old.links.keys()
            and network.nodes.keys() == old.nodes.keys()
            and all(node.pos == old.nodes[name].pos for name, node in network.nodes.items())
        )

    @cached_property
    def neighbours(self) -> dict[str, list[str]]:
        """The neighbours of each node."""
        neighbours: dict[str, list[str]] = {name: [] for name in self.network.nodes}
        for a, b in self.network.links:
            neighbours[a].append(b)
            neighbours[b].append(a)
        return neighbours

    @cached_property
    def index(self) -> dict[str, int]:
        """The place of each node in node order."""
        return {name: index for index, name in enumerate(self.network.nodes)}

    def whole(self) -> Subgraph:
        """Return every node and link."""
        return self._subgraph(self.neighbours, hidden_links={})

    def neighbourhood(self, centre: str, wanted: Sequence[str], max_nodes: int, extra_links: int) -> Subgraph:
        """Return the nodes nearest `centre`, preferring the `wanted` among equally near ones.

        They are joined as a tree, and by up to `extra_links` more links.
        """
        drawn: dict[str, list[str]] = {centre: []}

        def join(a: str, b: str) -> None:
            drawn[a].append(b)
            drawn.setdefault(b, []).append(a)

        priority: dict[str, int] = {}
        for place, name in enumerate(wanted, -len(wanted)):
            priority.setdefault(name, place)
        queue = [centre]
        for name in queue:
            limit = _MAX_LINKS_OF_CENTRE if name == centre else _MAX_LINKS - 1
            count = min(limit, max_nodes - len(drawn))
            new = (other for other in self.neighbours[name] if other not in drawn)
            for other in nsmallest(count, new, key=lambda other: priority.get(other, self.index[other])):
                join(name, other)
                queue.append(other)
        for place, a in enumerate(queue):
            for b in queue[1:place]:
                has_room = extra_links > 0 and max(len(drawn[a]), len(drawn[b])) < _MAX_LINKS
                if has_room and b not in drawn[a] and pair(a, b) in self.network.links:
                    join(a, b)
                    extra_links -= 1
        return self._subgraph(drawn, {name: len(self.neighbours[name]) - len(drawn[name]) for name in drawn})

    def typical_width(self, centre: str) -> float:
        """Return the cells that a name and a cost take near this node, on average."""
        widths = [
            min(width_of(name), 14) + len(link_cost_label(self.network.links[pair(centre, name)], centre))
            for name in nsmallest(_MAX_LINKS_OF_CENTRE, self.neighbours[centre])
        ]
        return sum(widths) / max(len(widths), 1)

    def _subgraph(self, drawn: Neighbours, hidden_links: Mapping[str, int]) -> Subgraph:
        nodes = self.network.nodes
        links = self.network.links
        node_order = self.index.__getitem__
        neighbours = {name: sorted(drawn[name], key=node_order) for name in sorted(drawn, key=node_order)}
        positions = {name: complex(pos[0], -pos[1]) for name in neighbours if (pos := nodes[name].pos)}
        widths = sorted(len(link_cost_label(links[a, b], a)) for a in drawn for b in drawn[a] if a < b)
        cost_width = widths[len(widths) * 3 // 4] if widths else 1
        return Subgraph(neighbours, positions, cost_width, hidden_links)


_MAX_EXACT_WIDTH = 6
_UNITS = ((1e9, "G"), (1e6, "M"))


def brief_cost(cost: float) -> str:
    """Return the cost exactly if that is short, and otherwise rounded and marked with ≈."""
    exact = format_number(cost)
    if len(exact) <= _MAX_EXACT_WIDTH:
        return exact
    unit, suffix = next(((unit, suffix) for unit, suffix in _UNITS if cost >= unit), (1, ""))
    digits = f"{cost / unit:.3g}" if cost / unit < 999 else f"{cost / unit:.0f}"
    if float(digits) * unit == cost:
        return digits + suffix
    return f"≈{digits}{suffix}"


def link_cost_label(link: Link, first: str) -> str:
    """Return the link's cost. Where the two directions differ, the cost from `first` comes first."""
    second = link.b if first == link.a else link.a
    forward = link.cost_from(first)
    backward = link.cost_from(second)
    if forward == backward:
        return brief_cost(forward)
    return f"{brief_cost(forward)}/{brief_cost(backward)}"
