"""containerlab's topology files."""

import re
from contextlib import suppress

from dvtui.formats.drafts.draft import Attributes, Draft, Interface, add_links
from dvtui.formats.text.trees import NOTHING, Item, parse_tree
from dvtui.model.errors import DvtuiError
from dvtui.model.words import excerpt, plural, suggest

_TEMPLATE = re.compile(r"^[^#\n]*\{[{%]", re.MULTILINE)
_OUTSIDE_ENDPOINTS = ("host", "mgmt-net", "macvlan")
_BRIDGE_KINDS = ("bridge", "ovs-bridge")
_FILE_FORM = "topology: {nodes: ..., links: ...}"
_NODE_FORM = "r1: {kind: linux}"
_LINK_FORM = '- endpoints: ["r1:eth1", "r2:eth1"]'


def read_containerlab(text: str) -> Draft:
    """Read a lab's nodes and the links between them. A template is refused, unless it is only in details."""
    template = _TEMPLATE.search(text)
    if template is None:
        return _read(text)
    with suppress(DvtuiError):
        draft = _read(text)
        if not any(map(_TEMPLATE.search, draft.nodes)):
            return draft
    raise DvtuiError(
        "this is a containerlab template, from which containerlab makes the nodes and links",
        "Open the topology that it renders from this file and its variables.",
        line=text.count("\n", 0, template.end()) + 1,
    )


def _read(text: str) -> Draft:
    root = _entries(parse_tree(text), "the file", _FILE_FORM)
    topology = _entries(root.get("topology", NOTHING), "'topology'", _FILE_FORM)
    name = root.get("name", NOTHING).text("the name")
    draft = Draft("a containerlab topology", name=name, links_are_certain=True)
    nodes = topology.get("nodes", NOTHING).mapping("'nodes'", _NODE_FORM)
    bridges = [node for node, item in nodes.items() if _kind(item, topology) in _BRIDGE_KINDS]
    for node, item in nodes.items():
        if node not in bridges:
            draft.declare(node, {}, item.line)

    links = [_interfaces(item, nodes) for item in topology.get("links", NOTHING).items("'links'", _LINK_FORM)]
    inside = [interfaces for interfaces in links if len(interfaces) == 2]
    add_links(draft, inside, bridges)
    if outside := len(links) - len(inside):
        draft.notes.append(f"Left out {plural(outside, 'link')} to the host or beyond the lab.")
    return draft


def _entries(item: Item, what: str, example: str) -> dict[str, Item]:
    return {key.casefold(): value for key, value in item.mapping(what, example).items()}


def _optional_entries(item: Item) -> dict[str, Item]:
    return item.value if isinstance(item.value, dict) else {}


def _kind(node: Item, topology: dict[str, Item]) -> str:
    """Return a node's kind, which it may inherit from its group or from the defaults."""
    own = _optional_entries(node)
    groups = _optional_entries(topology.get("groups", NOTHING))
    group = groups.get(own.get("group", NOTHING).text("a node's group"), NOTHING)
    for entries in (own, _optional_entries(group), _optional_entries(topology.get("defaults", NOTHING))):
        if "kind" in entries:
            return entries["kind"].text("a node's kind").casefold()
    return ""


def _interfaces(item: Item, nodes: dict[str, Item]) -> list[Interface]:
    """Return those ends of a link that are inside the lab."""
    link = _entries(item, "a link", _LINK_FORM)
    endpoints = link.get("endpoints", NOTHING).items("'endpoints'", _LINK_FORM)
    if len(endpoints) != 2:
        if "endpoint" in link:
            return []
        raise item.error(f"a link has {plural(len(endpoints), 'endpoint')}", f"Write it like: {_LINK_FORM}")
    interfaces = []
    for side, endpoint in enumerate(endpoints):
        attributes = _variables(link, side)
        if isinstance(endpoint.value, dict):
            details = _entries(endpoint, "an endpoint", _LINK_FORM)
            node = details.get("node", NOTHING).text("an endpoint's node")
            attributes |= _variables(details, side)
        else:
            node = endpoint.text("an endpoint").partition(":")[0].strip()
        if node in nodes:
            interfaces.append(Interface(node, attributes, item.line))
        elif node not in _OUTSIDE_ENDPOINTS:
            hint = suggest(node, nodes) or "List it under 'nodes'."
            raise endpoint.error(f"{excerpt(node)} is not among the nodes", hint)
    return interfaces


def _variables(owner: dict[str, Item], side: int) -> Attributes:
    """Return the `labels` and `vars` of a link or endpoint. A list of two has a value for each side."""
    attributes = {}
    for section in ("labels", "vars"):
        for key, item in _optional_entries(owner.get(section, NOTHING)).items():
            value = item.value
            if isinstance(value, list) and len(value) == 2:
                value = value[side].value
            if isinstance(value, str):
                attributes[key.casefold()] = value
    return attributes
