"""Reads containerlab topologies."""

from dvtui.formats.drafts.draft import Attributes, Draft, Edge
from dvtui.formats.text.yaml_tree import NOTHING, Item, parse_tree
from dvtui.model.errors import excerpt, plural, suggest

_OUTSIDE = ("host", "mgmt-net", "macvlan")
_LINK_FORM = '- endpoints: ["r1:eth1", "r2:eth1"]'


def read_containerlab(text: str) -> Draft:
    root = _entries(parse_tree(text), "the file", "topology: {nodes: ..., links: ...}")
    topology = _entries(root.get("topology", NOTHING), "'topology'", "topology: {nodes: ..., links: ...}")
    draft = Draft("a containerlab topology", name=root.get("name", NOTHING).text("the name"))
    for node, item in topology.get("nodes", NOTHING).mapping("'nodes'", "r1: {kind: linux}").items():
        draft.declare(node, {}, item.line)
    outside = 0
    for item in topology.get("links", NOTHING).items("'links'", _LINK_FORM):
        link = _entries(item, "a link", _LINK_FORM)
        ends = [_node(end, draft) for end in link.get("endpoints", NOTHING).items("'endpoints'", _LINK_FORM)]
        if len(ends) != 2 and "endpoint" not in link:
            raise item.error(f"a link has {plural(len(ends), 'endpoint')}", f"Write it like: {_LINK_FORM}")
        if len(ends) == 2 and all(end in draft.declared for end in ends):
            draft.add_edge(Edge(ends[0], ends[1], _variables(link), item.line, directed=False))
        else:
            outside += 1
    if outside:
        draft.notes.append(f"Left out {plural(outside, 'link')} to the host or beyond the lab.")
    return draft


def _entries(item: Item, what: str, example: str) -> dict[str, Item]:
    return {key.casefold(): value for key, value in item.mapping(what, example).items()}


def _node(end: Item, draft: Draft) -> str:
    if isinstance(end.value, dict):
        node = _entries(end, "an endpoint", _LINK_FORM).get("node", NOTHING).text("an endpoint's node")
    else:
        node = end.text("an endpoint").partition(":")[0].strip()
    if node not in draft.declared and node not in _OUTSIDE:
        raise end.error(
            f"{excerpt(node)} is not among the nodes",
            suggest(node, draft.declared) or "List it under 'nodes'.",
        )
    return node


def _variables(link: dict[str, Item]) -> Attributes:
    """A link's `labels` and `vars` are where a lab can state a cost."""
    parts = [link[key].value for key in ("labels", "vars") if key in link]
    entries = [entry for part in parts if isinstance(part, dict) for entry in part.items()]
    return {key.casefold(): item.value for key, item in entries if isinstance(item.value, str)}
