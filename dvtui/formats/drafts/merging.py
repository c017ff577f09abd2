"""Makes one link of all the edges between two nodes."""

from collections import defaultdict
from typing import Any

from dvtui.formats.drafts.draft import Attributes, Edge
from dvtui.formats.drafts.metrics import Costs, bandwidth
from dvtui.formats.text.cells import number_text
from dvtui.model.errors import DvtuiError, located
from dvtui.model.names import in_order
from dvtui.model.network import LINK_KEYS, Link, Pair

_DOWN = ("false", "0", "no", "down")
Priced = tuple[float | None, Edge]


class Merger:
    """Counts what merging changes, so that the user can be told."""

    def __init__(self, names: dict[str, str], costs: Costs) -> None:
        self.names, self.costs = names, costs
        self.parallel = self.one_way = self.uneven = self.unreadable = 0
        self._paired = self._unpaired = 0

    def links(self, edges: list[Edge]) -> list[Link]:
        rank = {name: index for index, name in enumerate(in_order(self.names.values()))}
        groups: dict[Pair, list[Priced]] = defaultdict(list)
        for cost, edge in zip(self.costs.values, edges, strict=True):
            in_rank = rank[self.names[edge.a]] < rank[self.names[edge.b]]
            groups[(edge.a, edge.b) if in_rank else (edge.b, edge.a)].append((cost, edge))
        links = [self._link(a, b, group) for (a, b), group in groups.items()]
        if self._paired > self._unpaired:  # A list that gives most links both ways is a list of arcs.
            self.one_way += self._unpaired
        return links

    def _link(self, a: str, b: str, group: list[Priced]) -> Link:
        if len(group) > 1:
            group.sort(key=lambda item: (item[0] or 1, item[1].a != a, sorted(item[1].attributes.items())))
            group = [item for item in group if is_up(item[1].attributes)] or group
        edge = group[0][1]
        try:
            forward, back = self._directions(a, group)
            details = self._details(edge)
            if (forward or 1) != (back or 1):
                self.uneven += 1
                forward, details["reverse_cost"] = forward or 1, back or 1
            elif "bandwidth" in details:
                forward = forward or 1
            return Link(self.names[a], self.names[b], forward, **details)
        except DvtuiError:
            with located(edge.file, edge.line):
                raise

    def _directions(self, a: str, group: list[Priced]) -> tuple[float | None, float | None]:
        """The cheapest cost from `a`, and the cheapest back."""
        forward: list[float | None] = []
        back: list[float | None] = []
        for cost, edge in group:
            along, against = (forward, back) if edge.a == a else (back, forward)
            along.append(cost)
            if self.costs.stated and (reverse := edge.attributes.get("reverse_cost")):
                against.append(LINK_KEYS["reverse_cost"](number_text(reverse), "the reverse_cost"))
            elif edge.directed is False:
                against.append(cost)
        self.parallel += max(len(forward), len(back)) - 1
        if forward and back:
            self._paired += len(group) > 1
        elif group[0][1].directed:
            self.one_way += 1
        else:
            self._unpaired += 1
        return min(forward or back, key=_in_force), min(back or forward, key=_in_force)

    def _details(self, edge: Edge) -> dict[str, Any]:
        attributes = edge.attributes
        if attributes.keys() <= {"cost"}:
            return {}
        details: dict[str, Any] = {"up": is_up(attributes)}
        if rate := bandwidth(attributes):
            details["bandwidth"] = rate
        for key in ("delay", "loss"):
            if text := attributes.get(key):
                try:
                    details[key] = LINK_KEYS[key](seconds(text) if key == "delay" else number_text(text), key)
                except DvtuiError:
                    self.unreadable += 1
        return details


def _in_force(cost: float | None) -> float:
    return cost or 1


def is_up(attributes: Attributes) -> bool:
    return attributes.get("up", "").casefold() not in _DOWN


def seconds(text: str) -> str:
    for unit, exponent in (("ms", "e-3"), ("us", "e-6"), ("s", "")):
        if text.endswith(unit):
            return number_text(text.removesuffix(unit)) + exponent
    return number_text(text)
