"""Chooses what to draw: the whole network, or as much as fits around one node."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from heapq import nsmallest

from rich.cells import cell_len

from dvtui.model.network import Network, pair
from dvtui.tui.drawing.layout import Part
from dvtui.tui.drawing.painting import cost_label

_MOST_LINKS_OF_CENTRE, _MOST_LINKS = 8, 4


class Graph:
    """Who is linked to whom, failed or not, so that a failure moves nothing."""

    def __init__(self, network: Network) -> None:
        self.network = network

    def adopt(self, network: Network) -> bool:
        """Take on an edited network, if it has the same nodes, positions and links."""
        old = self.network
        same = network is old or (
            network.links.keys() == old.links.keys()
            and network.nodes.keys() == old.nodes.keys()
            and all(node.pos == old.nodes[name].pos for name, node in network.nodes.items())
        )
        if same:
            self.network = network
        return same

    @cached_property
    def neighbours(self) -> dict[str, list[str]]:
        neighbours: dict[str, list[str]] = {name: [] for name in self.network.nodes}
        for a, b in self.network.links:
            neighbours[a].append(b)
            neighbours[b].append(a)
        return neighbours

    @cached_property
    def _rank(self) -> dict[str, int]:
        return {name: rank for rank, name in enumerate(self.network.nodes)}

    def whole(self) -> Part:
        return self._part(self.neighbours)

    def around(self, centre: str, wanted: Sequence[str], most: int, spare: int) -> Part:
        """Up to `most` nodes, the nearest first, and among those the `wanted` first.

        They are joined as a tree, and by up to `spare` more links.
        """
        drawn: dict[str, list[str]] = {centre: []}
        queue, rank = [centre], self._rank

        def join(a: str, b: str) -> None:
            drawn[a].append(b)
            drawn.setdefault(b, []).append(a)

        urgency = {name: index - len(wanted) for index, name in reversed(list(enumerate(wanted)))}
        for name in queue:
            limit = _MOST_LINKS_OF_CENTRE if name == centre else _MOST_LINKS - 1
            new = (other for other in self.neighbours[name] if other not in drawn)
            count = min(limit, most - len(drawn))
            for other in nsmallest(count, new, key=lambda other: urgency.get(other, rank[other])):
                join(name, other)
                queue.append(other)
        for index, a in enumerate(queue):
            for b in queue[1:index]:
                has_room = spare and max(len(drawn[a]), len(drawn[b])) < _MOST_LINKS
                if has_room and b not in drawn[a] and pair(a, b) in self.network.links:
                    join(a, b)
                    spare -= 1
        return self._part(drawn, {name: len(self.neighbours[name]) - len(drawn[name]) for name in drawn})

    def typical_width(self, centre: str) -> float:
        """The cells that a name and a cost take near this node."""
        near = nsmallest(_MOST_LINKS_OF_CENTRE, self.neighbours[centre])
        sizes = [
            min(cell_len(name), 14) + len(cost_label(self.network.links[pair(centre, name)], centre))
            for name in near
        ]
        return sum(sizes) / max(len(sizes), 1)

    def _part(self, drawn: Mapping[str, list[str]], beyond: Mapping[str, int] | None = None) -> Part:
        nodes, links, rank = self.network.nodes, self.network.links, self._rank.__getitem__
        neighbours = {name: sorted(drawn[name], key=rank) for name in sorted(drawn, key=rank)}
        positions = {name: complex(pos[0], -pos[1]) for name in neighbours if (pos := nodes[name].pos)}
        sizes = sorted(len(cost_label(links[a, b], a)) for a in drawn for b in drawn[a] if a < b)
        return Part(neighbours, positions, max(1, sizes[len(sizes) * 3 // 4] if sizes else 0), beyond or {})
