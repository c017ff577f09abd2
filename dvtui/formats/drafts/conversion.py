"""From a draft to a scenario, with notes on what had to be assumed or changed."""

from __future__ import annotations

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import takewhile
from pathlib import Path
from typing import Any, NamedTuple

from dvtui.formats.drafts.costs import Costs, choose_costs
from dvtui.formats.drafts.draft import (
    BANDWIDTH_KEYS,
    Attributes,
    Change,
    Draft,
    Edge,
    LinkChange,
    NodeChange,
    bandwidth,
    is_up,
    position,
    seconds,
)
from dvtui.formats.text.cells import number_text
from dvtui.formats.text.typos import doubt_about, odd_names
from dvtui.model import actions
from dvtui.model.edits import apply_edit
from dvtui.model.errors import DvtuiError, error_location
from dvtui.model.names import check_name, lookup, sorted_names
from dvtui.model.network import LINK_KEYS, Link, Network, Node, Pair, check_size, pair, parse_cost, with_parts
from dvtui.model.numbers import format_number, parse_number
from dvtui.model.scenario import FileOrigin, Placed, Scenario, placed_script, with_script
from dvtui.model.words import excerpt, join_words, plural

_MAX_SIMILAR_NAMES = 3


def to_scenario(draft: Draft, metric: str) -> Scenario:
    """Return the draft's network, with costs from `metric`, as a scenario without a script."""
    if not draft.nodes:
        raise DvtuiError(
            f"read as {draft.title}, the file has no nodes or links", "Check that it is complete."
        )
    edges = [edge for edge in draft.edges if edge.a != edge.b]
    check_size(len(draft.nodes), len({pair(edge.a, edge.b) for edge in edges}))
    labels = _labels(draft)
    names = _unique_names(labels)
    costs = choose_costs(draft, edges, metric)
    links, merged = merge_edges(edges, costs, names)
    nodes = [
        Node(names[node], pos=position(attributes), up=is_up(attributes))
        for node, attributes in draft.nodes.items()
    ]
    network = Network(links, nodes, {host: names[node] for host, node in draft.hosts.items()})

    self_loops = len(draft.edges) - len(edges)
    renamed = sum(1 for node, name in names.items() if name != labels[node])
    doubts = [*draft.doubts, *_name_notes(network, is_table=bool(draft.texts))]
    if draft.texts and not links:
        doubts.append("Found no links, only nodes.")
    notes = [
        *doubts,
        _changes_note(merged, self_loops, renamed, draft.infinite_rows),
        costs.note,
        _dropped_columns_note(draft, costs),
        *draft.notes,
        _undeclared_note(draft),
    ]
    summary = f"Read as {draft.title}; {costs.source}."
    if draft.texts:
        counts = f"{plural(len(nodes), 'node')}, {plural(len(links), 'link')}"
        summary += f" {counts}{_first_line_and_meaning(draft, edges, costs)}."
    origin = FileOrigin(
        costs_could_be_chosen=costs.could_be_chosen, doubts=tuple(filter(None, doubts)) if draft.texts else ()
    )
    assumptions = tuple(filter(None, [summary, " ".join(filter(None, notes))]))
    return Scenario(network, name=" ".join(draft.name.split()), assumptions=assumptions, _origin=origin)


def _first_line_and_meaning(draft: Draft, edges: list[Edge], costs: Costs) -> str:
    """Return a table's first line of links beside what it was taken to mean, so that a misreading shows."""
    if not edges:
        return ""
    first = edges[0]
    on_line = takewhile(lambda edge: (edge.file, edge.line) == (first.file, first.line), edges)
    links = [
        f"{edge.a}–{edge.b} at cost {format_number(cost or 1)}"
        for edge, cost in zip(on_line, costs.values, strict=False)
    ]
    file = f" of {Path(first.file).name}" if first.file else ""
    meaning = f"the link {links[0]}" if len(links) == 1 else f"the links {join_words(links, most=3)}"
    return f"; line {first.line}{file}, {draft.quote(first)}, is {meaning}"


def _dropped_columns_note(draft: Draft, costs: Costs) -> str:
    used = {costs.key, *BANDWIDTH_KEYS, *LINK_KEYS.keys() - {"cost"}}
    dropped = [name for key, name in draft.columns.items() if key not in used]
    noun = "column" if len(dropped) == 1 else "columns"
    return f"Dropped {noun} {join_words(dropped, most=len(dropped))}." if dropped else ""


def to_draft(network: Network) -> Draft:
    """Return a network from dvtui's own format as a draft, so that its costs can be chosen anew."""
    draft = Draft("YAML")
    for name, node in network.nodes.items():
        draft.nodes[name] = {"x": str(node.pos[0]), "y": str(node.pos[1])} if node.pos else {}
    draft.edges = [Edge(link.a, link.b, _link_attributes(link)) for link in network.links.values()]
    return draft


def with_metric(scenario: Scenario, metric: str) -> Scenario:
    """Return a scenario from dvtui's own format with its costs taken from `metric`."""
    network = scenario.network
    draft = to_draft(network)
    costs = choose_costs(draft, draft.edges, metric)
    if costs.are_the_files_own:
        return scenario
    links = [
        replace(link, cost=cost or 1, reverse_cost=None)  # A link that lacks the attribute costs 1.
        for link, cost in zip(network.links.values(), costs.values, strict=True)
    ]
    note = f"Ignored the file's costs: {costs.source}. {costs.note}".strip()
    return replace(
        scenario,
        network=with_parts(network, links=links),
        assumptions=(*scenario.assumptions, note),
    )


def _link_attributes(link: Link) -> Attributes:
    values = {
        "cost": link.cost,
        "reverse_cost": link.reverse_cost,
        "bandwidth": link.bandwidth,
        "delay": link.delay,
        "loss": link.loss or None,
    }
    return {key: str(value) for key, value in values.items() if value is not None}


def _labels(draft: Draft) -> dict[str, str]:
    """Return the name that the file gives to each id. Several ids may have the same one."""
    labels = {}
    for node, attributes in draft.nodes.items():
        label = attributes.get("label") or attributes.get("name", "")
        labels[node] = " ".join(label.split()) or node  # Drawings break their labels into lines.
        try:
            check_name(labels[node])
        except DvtuiError:
            with error_location(*draft.first_mention(node)):
                raise
    return labels


def _unique_names(labels: dict[str, str]) -> dict[str, str]:
    """Add the id to each repeated label. Unlike a counter, it does not depend on the order of the file."""
    uses = Counter(labels.values())
    names = dict(labels)
    taken = set(uses)
    for node in sorted_names(node for node, label in labels.items() if uses[label] > 1):
        name = f"{labels[node]}_{node}"
        while name in taken:
            name += "_"
        taken.add(name)
        names[node] = name
    return names


def _changes_note(merged: MergeCounts, self_loops: int, renamed: int, infinite_rows: int) -> str:
    changes = (
        ("merged {} into the cheapest", merged.parallel, "parallel link"),
        ("dropped {}", self_loops, "self-loop"),
        ("took {} with an infinite cost to mean no link", infinite_rows, "row"),
        ("made {} unique", renamed, "repeated name"),
        ("made {} two-way", merged.one_way, "one-way link"),
        ("kept a different cost each way on {}", merged.asymmetric, "link"),
        ("ignored {}", merged.unusable_values, "unusable delay or loss value"),
    )
    done = [template.format(plural(count, noun)) for template, count, noun in changes if count]
    return f"{'; '.join(done).capitalize()}." if done else ""


def _undeclared_note(draft: Draft) -> str:
    if not draft.declared:
        return ""
    added = [excerpt(node) for node in sorted_names(draft.nodes.keys() - draft.declared)]
    return f"Added {join_words(added)}, named by links but not among the nodes." if added else ""


def _name_notes(network: Network, *, is_table: bool) -> list[str]:
    """Return notes on names that may be slips: those that nearly agree, and any with odd punctuation."""
    groups = _similar_names(network.nodes)[:_MAX_SIMILAR_NAMES]
    notes = [f"{join_words([excerpt(name) for name in group])} are different nodes." for group in groups]
    if is_table:
        already_noted = set().union(*groups)
        notes.append(doubt_about(odd_names(network) - already_noted))
    return notes


def _similar_names(names: Iterable[str]) -> list[list[str]]:
    """Return the groups of names that differ only in letter case, or in punctuation at their ends."""
    groups = defaultdict(list)
    for name in names:
        groups[unicodedata.normalize("NFKC", name).casefold().strip(".,;!? ")].append(name)
    return [group for group in groups.values() if len(group) > 1]


# One link from all the edges that a file has between two nodes.


@dataclass
class MergeCounts:
    """What merging changed, so that the user can be told."""

    parallel: int = 0
    one_way: int = 0
    asymmetric: int = 0
    unusable_values: int = 0


class _CostedEdge(NamedTuple):
    edge: Edge
    cost: float | None


def merge_edges(edges: list[Edge], costs: Costs, names: dict[str, str]) -> tuple[list[Link], MergeCounts]:
    """Return a link for each pair of nodes that edges join. `names` has the name of each id."""
    rank = {name: index for index, name in enumerate(sorted_names(names.values()))}
    edges_by_pair: dict[Pair, list[_CostedEdge]] = defaultdict(list)
    for edge, cost in zip(edges, costs.values, strict=True):
        is_in_order = rank[names[edge.a]] < rank[names[edge.b]]
        key = (edge.a, edge.b) if is_in_order else (edge.b, edge.a)
        edges_by_pair[key].append(_CostedEdge(edge, cost))
    merger = _Merger(names, uses_reverse_cost=costs.are_the_files_own)
    links = [merger.link(a, b, group) for (a, b), group in edges_by_pair.items()]
    # A list that gives most links in both directions is a list of arcs, so the others are one-way.
    if merger.listed_both_ways > merger.listed_one_way:
        merger.counts.one_way += merger.listed_one_way
    return links, merger.counts


class _Merger:
    """Makes the links, and counts what that changes."""

    def __init__(self, names: dict[str, str], *, uses_reverse_cost: bool) -> None:
        self.names = names
        self.uses_reverse_cost = uses_reverse_cost
        self.counts = MergeCounts()
        self.listed_both_ways = 0
        self.listed_one_way = 0

    def link(self, a: str, b: str, group: list[_CostedEdge]) -> Link:
        """Return the link from `a` to `b`. Its details are those of the cheapest edge that is up."""
        if len(group) > 1:
            group.sort(
                key=lambda item: (item.cost or 1, item.edge.a != a, sorted(item.edge.attributes.items()))
            )
            group = [item for item in group if is_up(item.edge.attributes)] or group
        cheapest = group[0].edge
        try:
            cost, reverse_cost = self._costs_each_way(a, group)
            details = self._details(cheapest)
            if _or_default(cost) != _or_default(reverse_cost):
                self.counts.asymmetric += 1
                cost = _or_default(cost)
                details["reverse_cost"] = _or_default(reverse_cost)
            elif "bandwidth" in details:  # A link with no cost would take one from its bandwidth.
                cost = _or_default(cost)
            return Link(self.names[a], self.names[b], cost, **details)
        except DvtuiError:
            with error_location(cheapest.file, cheapest.line):
                raise

    def _costs_each_way(self, a: str, group: list[_CostedEdge]) -> tuple[float | None, float | None]:
        """Return the lowest cost from `a`, and the lowest cost back to it."""
        from_a: list[float | None] = []
        to_a: list[float | None] = []
        for edge, cost in group:
            along, against = (from_a, to_a) if edge.a == a else (to_a, from_a)
            along.append(cost)
            if self.uses_reverse_cost and (reverse_cost := edge.attributes.get("reverse_cost")):
                against.append(parse_cost(number_text(reverse_cost), "the reverse_cost"))
            elif edge.directed is False:
                against.append(cost)

        self.counts.parallel += max(len(from_a), len(to_a)) - 1
        if from_a and to_a:
            if len(group) > 1:
                self.listed_both_ways += 1
            return min(from_a, key=_or_default), min(to_a, key=_or_default)
        if group[0].edge.directed:
            self.counts.one_way += 1
        else:
            self.listed_one_way += 1
        return group[0].cost, group[0].cost

    def _details(self, edge: Edge) -> dict[str, Any]:
        """Return the link's keyword arguments other than its costs."""
        attributes = edge.attributes
        if attributes.keys() <= {"cost"}:
            return {}
        details: dict[str, Any] = {"up": is_up(attributes)}
        if rate := bandwidth(attributes):
            details["bandwidth"] = rate
        for key, as_number in (("delay", seconds), ("loss", number_text)):
            if text := attributes.get(key):
                try:
                    details[key] = LINK_KEYS[key](as_number(text), key)
                except DvtuiError:
                    self.counts.unusable_values += 1
        return details


def _or_default(cost: float | None) -> float:
    return 1 if cost is None else cost


# The script that makes a file's changes to its links and nodes.


def with_changes(scenario: Scenario, batches: Sequence[Sequence[Change]], file: str) -> Scenario:
    """Add the changes to the script, so that the network converges before and after each batch."""
    if not any(batches):
        return scenario
    editor = _Editor(_network_after_script(scenario), file)
    script = placed_script(scenario)
    _end_with_converge(script, file)
    for batch in batches:
        script += editor.edits(batch)
        _end_with_converge(script, file)
    return _with_note(with_script(scenario, script), editor.summary("after convergence"))


def with_scheduled_changes(scenario: Scenario, changes: Sequence[LinkChange], file: str) -> Scenario:
    """Schedule each change for its round. Rounds count from the start, so these open the script."""
    editor = _Editor(scenario.network, file)
    script = [*editor.edits(sorted(changes, key=_round)), *placed_script(scenario)]
    _end_with_converge(script, file)
    return _with_note(with_script(scenario, script), editor.summary("at the rounds given"))


def _end_with_converge(script: list[Placed], file: str) -> None:
    if script:
        last_action, _ = script[-1]
        if last_action == actions.Converge():
            return
    script.append((actions.Converge(), (file, None)))


def _with_note(scenario: Scenario, note: str) -> Scenario:
    return replace(scenario, assumptions=(*scenario.assumptions, note))


def _round(change: LinkChange) -> float:
    with error_location(line=change.line):
        return parse_number(number_text(change.round or ""), "the round")


def _network_after_script(scenario: Scenario) -> Network:
    network = scenario.network
    for action in scenario.script:
        if isinstance(action, actions.Edit):
            with suppress(DvtuiError):  # The run will report it.
                network, _ = apply_edit(network, action)
    return network


class _Editor:
    """Turns changes into actions, and keeps track of which nodes and links exist."""

    def __init__(self, network: Network, file: str) -> None:
        self.file = file
        self.nodes = set(network.nodes)
        self.links = set(network.links)
        self.asymmetric_links = {key for key, link in network.links.items() if link.reverse_cost is not None}
        self.edit_count = 0
        self.added_nodes: list[str] = []
        self.skipped_removals: list[str] = []

    def edits(self, changes: Sequence[Change]) -> Iterator[Placed]:
        """Yield the action for each change that has an effect."""
        for change in changes:
            with error_location(line=change.line):
                action = (
                    self._node_edit(change) if isinstance(change, NodeChange) else self._link_edit(change)
                )
                if action is None:
                    continue
                if isinstance(change, LinkChange) and change.round:
                    action = actions.At(_round(change), action)
            self.edit_count += 1
            yield action, (self.file, change.line)

    def summary(self, when: str) -> str:
        """Return a note on the edits so far."""
        notes = [f"The script makes {plural(self.edit_count, 'change')}, {when}."]
        if self.added_nodes:
            notes.append(f"It adds {join_words([excerpt(name) for name in self.added_nodes])} to the nodes.")
        if self.skipped_removals:
            notes.append(
                f"Skipped the removal of {join_words(self.skipped_removals)}, which the network lacks."
            )
        return " ".join(notes)

    def _node_edit(self, change: NodeChange) -> actions.Action | None:
        node = change.node
        if not change.is_removal:
            if node in self.nodes:
                return None
            self.nodes.add(node)
            return actions.Add(node)
        if node not in self.nodes:
            self._skip_removal(node, change.line)
            return None
        self.nodes.remove(node)
        self.links = {key for key in self.links if node not in key}
        self.asymmetric_links &= self.links
        return actions.Remove(node)

    def _link_edit(self, change: LinkChange) -> actions.Action | None:
        a = lookup(change.a, self.nodes) or change.a
        b = lookup(change.b, self.nodes) or change.b
        if a == b:
            raise DvtuiError(f"a link joins {excerpt(a)} to itself", "Name two different nodes.")
        key = pair(a, b)
        was_asymmetric = key in self.asymmetric_links
        self.asymmetric_links.discard(key)
        if change.cost is None:
            if key not in self.links:
                self._skip_removal(f"{a}–{b}", change.line)
                return None
            self.links.remove(key)
            return actions.Unlink(a, b)

        self.added_nodes += [name for name in (a, b) if name not in self.nodes]
        self.nodes.update((a, b))
        self.links.add(key)
        cost = parse_cost(number_text(change.cost), f"the cost of link {a}–{b}")
        reverse_cost = parse_cost(
            number_text(change.reverse_cost or change.cost), f"the cost of link {b}–{a}"
        )
        if reverse_cost != cost:
            self.asymmetric_links.add(key)
            return actions.Link(a, b, cost, {"reverse_cost": reverse_cost})
        return actions.Link(a, b, cost, {"reverse_cost": None} if was_asymmetric else {})

    def _skip_removal(self, what: str, line: int | None) -> None:
        self.skipped_removals.append(f"{excerpt(what)} on line {line}" if line else excerpt(what))
