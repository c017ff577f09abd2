"""Reads GML. networkx's reader refuses repeated labels, parallel links and text outside ASCII."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from dvtui.formats.drafts.draft import Attributes, Draft, Edge, second_graph
from dvtui.formats.text.escaping import from_entities
from dvtui.formats.text.nesting import MAX_DEPTH, too_deep
from dvtui.model.errors import DvtuiError, excerpt

_TOKEN = re.compile(r'\n|#.*|"[^"]*"?|[\[\]]|[^\s\[\]"]+')
_KEY = re.compile(r"[^\W\d][\w.-]*")
_MEND = "GML is a list of keys, each with a number, a quoted text or a [ list ]."


class _Entry(NamedTuple):
    key: str
    line: int
    text: str
    entries: list["_Entry"] | None = None


def read_gml(text: str) -> Draft:
    graphs = [entry for entry in _entries(_tokens(text), []) if entry.key == "graph"]
    if len(graphs) > 1:
        raise second_graph(graphs[1].line)
    draft = Draft("GML")
    for graph in graphs:
        about = _attributes(graph)
        draft.name = about.get("label") or about.get("name", "")
        for entry in graph.entries or []:
            if entry.key == "node":
                attributes = _attributes(entry)
                draft.declare(_required(attributes, "id", entry), attributes, entry.line)
            elif entry.key == "edge":
                attributes = _attributes(entry)
                a, b = (_required(attributes, end, entry) for end in ("source", "target"))
                draft.add_edge(Edge(a, b, attributes, entry.line, about.get("directed") == "1"))
    return draft


def _tokens(text: str) -> Iterator[tuple[str, int]]:
    line = 1
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token[0] == '"' and (len(token) == 1 or token[-1] != '"'):
            raise DvtuiError("a quote is never closed", "Look for a missing quote, here or above.", line=line)
        if token[0] not in "\n#":
            yield token, line
        line += token.count("\n")


def _entries(tokens: Iterator[tuple[str, int]], opened: list[int]) -> list[_Entry]:
    """`opened` has the line of each list that these entries are in."""
    if len(opened) > MAX_DEPTH:
        raise too_deep(opened[-1])
    entries: list[_Entry] = []
    for key, line in tokens:
        if key == "]" and opened:
            return entries
        if not _KEY.fullmatch(key):
            raise DvtuiError(f"found {excerpt(key)} where a key should be", _MEND, line=line)
        value, _ = next(tokens, ("]", line))
        if value == "]":
            raise DvtuiError(f"{excerpt(key)} has no value", _MEND, line=line)
        if value == "[":
            entries.append(_Entry(key.casefold(), line, "", _entries(tokens, [*opened, line])))
        else:
            entries.append(_Entry(key.casefold(), line, from_entities(value.strip('"'))))
    if opened:
        raise DvtuiError("this [ is never closed", "Check that the file is complete.", line=opened[-1])
    return entries


def _attributes(owner: _Entry) -> Attributes:
    """Drawing programs keep a node's x and y under `graphics`."""
    entries = owner.entries or []
    drawn = [inner for entry in entries if entry.key == "graphics" for inner in entry.entries or []]
    placed = {entry.key: entry.text for entry in drawn if entry.key in ("x", "y")}
    return placed | {entry.key: entry.text for entry in entries if entry.entries is None}


def _required(attributes: Attributes, key: str, owner: _Entry) -> str:
    if key not in attributes:
        raise DvtuiError(f"this {owner.key} has no '{key}'", "Add it.", line=owner.line)
    return attributes.pop(key)
