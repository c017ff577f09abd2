"""Node-link JSON, as networkx, D3, TopoHub and NetJSON write it, and as people write it by hand."""

import json
from typing import Any

from dvtui.formats.drafts.draft import Attributes, Draft, Edge
from dvtui.formats.readers import PATTERN_HINT
from dvtui.formats.text.trees import json_excerpt, parse_json, with_lower_case_keys
from dvtui.model.errors import DvtuiError
from dvtui.model.limits import too_deep_error
from dvtui.model.words import excerpt, join_words

# The names that the two ends of a link may have.
END_KEYS = (
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    ("src", "dest"),
    ("source", "destination"),
    ("node1", "node2"),
    ("a", "b"),
    ("u", "v"),
)
_LINK_LIST_KEYS = ("edges", "links")
_NODE_LIST_KEYS = ("nodes", "routers", "vertices")
_FORM = 'Write it like: {"nodes": [{"id": "A"}, {"id": "B"}], "edges": [{"source": "A", "target": "B"}]}'
_OBJECT_PLACEHOLDER = "{...}"


def read_node_link(text: str) -> Draft:
    """Read an object with a list of nodes and a list of links, or a bare list of links."""
    parsed = parse_json(text)
    root = {"edges": parsed} if isinstance(parsed, list) else with_lower_case_keys(parsed)
    if root.keys().isdisjoint(_LINK_LIST_KEYS):
        raise _other_format_error("it has neither 'edges' nor 'links'")
    try:
        return _draft(root)
    except RecursionError:
        raise too_deep_error() from None


def _draft(root: dict[str, Any]) -> Draft:
    about = with_lower_case_keys(root.get("graph")) or root
    draft = Draft("node-link JSON", name=_text(about.get("name") or ""), links_are_certain=True)
    is_directed = _text(root["directed"]) in ("true", "1") if "directed" in root else None
    edges = [_edge(link, is_directed) for key in _LINK_LIST_KEYS for link in _objects(root, key)]
    nodes = _nodes(root)
    ends = {end for edge in edges for end in (edge.a, edge.b)}
    for node, attributes in zip(_ids(nodes, ends), nodes, strict=True):
        draft.declare(node, attributes)
    for edge in edges:
        draft.add_edge(edge)
    known_keys = (*_LINK_LIST_KEYS, *_NODE_LIST_KEYS)
    if unused := [excerpt(key) for key in root if isinstance(root[key], list) and key not in known_keys]:
        draft.notes.append(f"Did not use {join_words(unused)}.")
    return draft


def _objects(root: dict[str, Any], key: str) -> list[Any]:
    items = root.get(key) or []
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise DvtuiError(f"'{key}' is not a list of objects", _FORM)
    return items


def _nodes(root: dict[str, Any]) -> list[Attributes]:
    """Nodes may be a list of objects, a list of names, or an object with a key for each."""
    key = next((key for key in _NODE_LIST_KEYS if key in root), "nodes")
    listed = root.get(key)
    if isinstance(listed, dict):
        return [_attributes(details) | {"id": node} for node, details in listed.items()]
    if isinstance(listed, list):
        listed = [{"id": node} if isinstance(node, str) else node for node in listed]
    return [_attributes(node) for node in _objects({key: listed}, key)]


def _edge(link: dict[str, Any], is_directed: bool | None) -> Edge:
    attributes = _attributes(link)
    names = {key for key, value in attributes.items() if value != _OBJECT_PLACEHOLDER}
    for first, second in END_KEYS:
        if first in names and second in names:
            return Edge(attributes.pop(first), attributes.pop(second), attributes, directed=is_directed)
    missing = next((second for first, second in END_KEYS if first in names), None)
    if missing is None:
        raise _other_format_error(f"its link {json_excerpt(link)} names no 'source'")
    raise DvtuiError(f"the link {json_excerpt(link)} names no '{missing}'", _FORM)


def _other_format_error(reason: str) -> DvtuiError:
    return DvtuiError(f"this JSON is not a format that dvtui reads: {reason}", f"{_FORM}, or {PATTERN_HINT}.")


def _attributes(entry: Any) -> Attributes:
    values = with_lower_case_keys(entry)
    attributes = {key: _text(value) for key, value in values.items() if value is not None}
    if isinstance(values.get("pos"), list):
        attributes.update(zip("xy", map(_text, values["pos"]), strict=False))
    return attributes


def _text(value: Any) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, list):  # networkx writes a node such as (0, 1) as a list.
        return ",".join(map(_text, value))
    return _OBJECT_PLACEHOLDER if isinstance(value, dict) else json.dumps(value)


def _ids(nodes: list[Attributes], ends: set[str]) -> list[str]:
    """Return what links call each node: its id, its name or, in older files, its index in the list."""
    indexes = [str(index) for index in range(len(nodes))]
    ids = [node.get("id", node.get("name", index)) for node, index in zip(nodes, indexes, strict=True)]
    if ends <= set(ids) or not ends <= set(indexes) or any(name.isdecimal() for name in ids):
        return ids
    for node, name in zip(nodes, ids, strict=True):
        node.setdefault("name", name)
    return indexes
