"""Makes a network of what another format holds, and says what that took."""

import unicodedata
from collections import Counter, defaultdict
from dataclasses import replace

from dvtui.formats.drafts.draft import Attributes, Draft, Edge
from dvtui.formats.drafts.merging import Merger, is_up
from dvtui.formats.drafts.metrics import choose_costs, position
from dvtui.formats.native.writer import link_details
from dvtui.formats.text.doubts import doubt_about, odd_names
from dvtui.model.errors import DvtuiError, excerpt, listing, located, plural
from dvtui.model.names import check_name, in_order
from dvtui.model.network import Network, Node, check_size, pair
from dvtui.model.scenario import Scenario


def import_draft(draft: Draft, metric: str, *, typed: bool) -> Scenario:
    """In a `typed` format, only punctuation says where a name ends."""
    edges = [edge for edge in draft.edges if edge.a != edge.b]
    check_size(len(draft.nodes), len({pair(edge.a, edge.b) for edge in edges}))
    if not draft.nodes:
        raise DvtuiError(
            f"read as {draft.title}, the file has no nodes or links", "Check that it is complete."
        )
    names, renamed = _names(draft)
    costs = choose_costs(draft, edges, metric)
    merger = Merger(names, costs)
    links = merger.links(edges)
    nodes = [
        Node(names[node], pos=position(attributes), up=is_up(attributes))
        for node, attributes in draft.nodes.items()
    ]
    network = Network(links, nodes)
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
        done and f"{done.capitalize()}.",
        costs.note,
        *draft.notes,
        _undeclared(draft),
        _lookalikes(names),
        doubt_about(odd_names(network)) if typed else "",
        "Found no links, only nodes." if typed and not links else "",
    ]
    return Scenario(
        network,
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
