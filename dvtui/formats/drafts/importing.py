"""Makes a network of what another format holds, and says what that took."""

import unicodedata
from collections import Counter, defaultdict
from dataclasses import replace
from typing import Any

from dvtui.formats.drafts.draft import Attributes, Draft, Edge
from dvtui.formats.drafts.metrics import Costs, bandwidth, choose_costs, position
from dvtui.formats.native.writer import link_details
from dvtui.formats.text.decoding import number_text
from dvtui.model.errors import DvtuiError, excerpt, listing, located, plural
from dvtui.model.names import check_name, in_order
from dvtui.model.network import LINK_KEYS, Link, Network, Node, Pair, check_size, pair
from dvtui.model.scenario import Scenario

_DOWN = ("false", "0", "no", "down")

Priced = tuple[float | None, Edge]


def import_draft(draft: Draft, metric: str) -> Scenario:
    edges = [edge for edge in draft.edges if edge.a != edge.b]
    check_size(len(draft.nodes), len({pair(edge.a, edge.b) for edge in edges}))
    if not draft.nodes:
        raise DvtuiError(
            f"read as {draft.title}, the file has no nodes or links", "Check that it is complete."
        )
    names, renamed = _names(draft)
    costs = choose_costs(draft, edges, metric)
    merger = _Merger(names, costs)
    links = merger.links(edges)
    nodes = [
        Node(names[node], pos=position(attributes), up=attributes.get("up", "").casefold() not in _DOWN)
        for node, attributes in draft.nodes.items()
    ]
    counts = (
        ("merged {} into the cheapest", merger.parallel, "parallel link"),
        ("dropped {}", len(draft.edges) - len(edges), "self-loop"),
        ("made {} unique", renamed, "repeated name"),
        ("made {} two-way", merger.one_way, "one-way link"),
        ("kept a different cost each way on {}", merger.uneven, "link"),
        ("ignored {}", merger.unreadable, "unusable delay or loss value"),
    )
    done = "; ".join(text.format(plural(count, noun)) for text, count, noun in counts if count)
    details = [
        done and f"{done[0].upper()}{done[1:]}.",
        costs.note,
        *draft.notes,
        _undeclared(draft),
        _lookalikes(names),
    ]
    return Scenario(
        Network(links, nodes),
        name=" ".join(draft.name.split()),
        assumptions=tuple(
            filter(None, [f"Read as {draft.title}; {costs.source}.", " ".join(filter(None, details))])
        ),
    )


def with_metric(scenario: Scenario, metric: str) -> Scenario:
    """A scenario from dvtui's own format, with its costs replaced."""
    network = scenario.network
    nodes = {
        name: dict(zip("xy", map(str, node.pos or ()), strict=False)) for name, node in network.nodes.items()
    }
    links = list(network.links.values())
    edges = [
        Edge(link.a, link.b, {"delay": str(link.delay)} | {k: str(v) for k, v in link_details(link).items()})
        for link in links
    ]
    costs = choose_costs(Draft("YAML", nodes), edges, metric)
    if costs.stated:
        return scenario
    links = [
        replace(link, cost=cost or 1, reverse_cost=None)
        for link, cost in zip(links, costs.values, strict=True)
    ]
    return replace(
        scenario,
        network=Network(links, network.nodes.values(), network.hosts),
        assumptions=(
            *scenario.assumptions,
            f"In place of the file's costs, {costs.source}. {costs.note}".strip(),
        ),
    )


def _names(draft: Draft) -> tuple[dict[str, str], int]:
    """Each id's name. Repeated labels get their id, which does not depend on the order of the file."""
    labels = {node: _label(attributes) or node for node, attributes in draft.nodes.items()}
    for node, label in labels.items():
        try:
            check_name(label)
        except DvtuiError:
            first = next((edge for edge in draft.edges if node in (edge.a, edge.b)), None)
            with (
                located(first.file, first.line)
                if first and label == node
                else located(line=draft.declared.get(node))
            ):
                raise
    uses = Counter(labels.values())
    repeated = in_order(node for node, label in labels.items() if uses[label] > 1)
    taken = set(uses)
    for node in repeated:
        name = f"{labels[node]}_{node}"
        while name in taken:
            name += "_"
        taken.add(name)
        labels[node] = name
    return labels, len(repeated)


def _label(attributes: Attributes) -> str:
    """Drawings break their labels into lines."""
    return " ".join((attributes.get("label") or attributes.get("name", "")).split())


def _undeclared(draft: Draft) -> str:
    added = (
        [excerpt(node) for node in in_order(draft.nodes.keys() - draft.declared)] if draft.declared else []
    )
    return f"Added {listing(added)}, named by links but not among the nodes." if added else ""


def _lookalikes(names: dict[str, str]) -> str:
    groups = defaultdict(list)
    for name in in_order(names.values()):
        groups[unicodedata.normalize("NFKC", name).casefold()].append(name)
    alike = next((group for group in groups.values() if len(group) > 1), None)
    return f"{listing([excerpt(name) for name in alike])} are different nodes." if alike else ""


class _Merger:
    """Makes one link of all the edges between two nodes, and counts what that changes."""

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
            group = [item for item in group if _is_up(item[1])] or group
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
        details: dict[str, Any] = {"up": _is_up(edge)}
        if rate := bandwidth(attributes):
            details["bandwidth"] = rate
        for key in ("delay", "loss"):
            if text := attributes.get(key):
                try:
                    details[key] = LINK_KEYS[key](
                        _seconds(text) if key == "delay" else number_text(text), key
                    )
                except DvtuiError:
                    self.unreadable += 1
        return details


def _in_force(cost: float | None) -> float:
    return cost or 1


def _is_up(edge: Edge) -> bool:
    return edge.attributes.get("up", "").casefold() not in _DOWN


def _seconds(text: str) -> str:
    for unit, exponent in (("ms", "e-3"), ("us", "e-6"), ("s", "")):
        if text.endswith(unit):
            return number_text(text.removesuffix(unit)) + exponent
    return number_text(text)
