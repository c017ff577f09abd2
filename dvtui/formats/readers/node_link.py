"""Reads node-link JSON, as networkx, D3, TopoHub and NetJSON write it."""

import json
import re
from typing import Any

from dvtui.formats.drafts.draft import Attributes, Draft, Edge
from dvtui.formats.text.nesting import too_deep
from dvtui.model.errors import DvtuiError, excerpt

_COMMENT = re.compile(r"^[ \t]*(//|#).*", re.MULTILINE)
_FORM = 'Write it like: {"nodes": [{"id": "A"}, {"id": "B"}], "edges": [{"source": "A", "target": "B"}]}'


def read_node_link(text: str) -> Draft:
    text = _COMMENT.sub("", text)
    try:
        # Numbers stay text, so that the id 1.10 is not 1.1.
        root = json.loads(text, parse_int=str, parse_float=str, parse_constant=str, object_pairs_hook=_object)
        return _draft(root)
    except json.JSONDecodeError as error:
        raise DvtuiError(
            f"this is not valid JSON: {error.msg.lower()} (column {error.colno})",
            "Look for a missing or extra comma, quote or bracket.",
            line=error.lineno,
        ) from None
    except RecursionError:
        raise too_deep() from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entries = {key.casefold(): value for key, value in pairs}
    if len(entries) < len(pairs):
        seen: set[str] = set()
        for key, _ in pairs:
            if key in seen:
                raise DvtuiError(f"the key {excerpt(key)} is given twice in one object", "Keep one of them.")
            seen.add(key)
    return entries


def _draft(root: Any) -> Draft:
    if isinstance(root, list):
        root = {"edges": root}
    if not isinstance(root, dict) or not root.keys() & {"edges", "links"}:
        raise DvtuiError("the JSON has neither 'edges' nor 'links'", _FORM)
    about = root.get("graph")
    draft = Draft(
        "node-link JSON", name=_attributes(about if isinstance(about, dict) else root).get("name", "")
    )
    edges = [_attributes(edge) for edge in _objects(root, "edges") + _objects(root, "links")]
    ends = [(_end(edge, "source", "from"), _end(edge, "target", "to")) for edge in edges]
    nodes = [_attributes(node) for node in _objects(root, "nodes")]
    for node, attributes in zip(_ids(nodes, {end for both in ends for end in both}), nodes, strict=True):
        draft.declare(node, attributes)
    directed = _text(root["directed"]) in ("true", "1") if "directed" in root else None
    for (a, b), attributes in zip(ends, edges, strict=True):
        draft.add_edge(Edge(a, b, attributes, directed=directed))
    return draft


def _objects(root: dict[str, Any], key: str) -> list[dict[str, Any]]:
    items = root.get(key) or []
    if key == "nodes" and isinstance(items, list):
        items = [{"id": item} if isinstance(item, str) else item for item in items]
    if not isinstance(items, list) or not all(isinstance(item, dict) for item in items):
        raise DvtuiError(f"'{key}' is not a list of objects", _FORM)
    return items


def _text(value: Any) -> str:
    """networkx writes a node such as (0, 1) as a list."""
    if isinstance(value, list):
        return ",".join(map(_text, value))
    return "{...}" if isinstance(value, dict) else value if isinstance(value, str) else json.dumps(value)


def _attributes(entries: dict[str, Any]) -> Attributes:
    attributes = {key: _text(value) for key, value in entries.items() if value is not None}
    if isinstance(entries.get("pos"), list):
        attributes.update(zip("xy", map(_text, entries["pos"]), strict=False))
    return attributes


def _end(edge: Attributes, *keys: str) -> str:
    for key in keys:
        if edge.get(key, "{...}") != "{...}":
            return edge.pop(key)
    raise DvtuiError(f"the link {excerpt(json.dumps(edge, ensure_ascii=False))} names no '{keys[0]}'", _FORM)


def _ids(nodes: list[Attributes], ends: set[str]) -> list[str]:
    """Links name their ends by id, by name or, in older files, by place in the list."""
    places = [str(place) for place in range(len(nodes))]
    ids = [node.get("id", node.get("name", place)) for node, place in zip(nodes, places, strict=True)]
    if ends <= set(ids) or not ends <= set(places) or any(name.isdecimal() for name in ids):
        return ids
    for node, name in zip(nodes, ids, strict=True):
        node.setdefault("name", name)
    return places
