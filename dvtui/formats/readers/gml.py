"""GML, the Graph Modelling Language.

networkx's reader is not used: it refuses repeated labels, parallel links and text outside ASCII.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from dvtui.formats.drafts.draft import (
    Attributes,
    Draft,
    Edge,
    remove_groups,
    screen_position,
    second_graph_error,
)
from dvtui.formats.text.escaping import from_entities
from dvtui.model.errors import DvtuiError
from dvtui.model.limits import MAX_DEPTH, too_deep_error
from dvtui.model.words import excerpt

_TOKEN = re.compile(r'\n|#.*|"[^"]*"?|[\[\]]|[^\s\[\]"]+')
_KEY = re.compile(r"[^\W\d][\w.-]*")
_SYNTAX_HINT = "GML is a list of keys, each with a number, a quoted text or a [ list ]."


class _Token(NamedTuple):
    text: str
    line: int


@dataclass(slots=True)
class _Entry:
    """A key in lower case, with its text or its list of further entries."""

    key: str
    line: int
    value: "str | list[_Entry]"

    def children(self, key: str) -> "list[_Entry]":
        """Return the entries in this one's list that have the key."""
        if isinstance(self.value, str):
            return []
        return [entry for entry in self.value if entry.key == key]

    def attributes(self) -> Attributes:
        """Return the entries in this one's list that hold text."""
        if isinstance(self.value, str):
            return {}
        return {entry.key: entry.value for entry in self.value if isinstance(entry.value, str)}


def read_gml(text: str) -> Draft:
    """Read a GML graph."""
    root = _Entry("", 1, _parse_entries(_tokens(text), []))
    graphs = root.children("graph")
    if len(graphs) > 1:
        raise second_graph_error(graphs[1].line)
    draft = Draft("GML", links_are_certain=True)
    if not graphs:
        return draft
    about = graphs[0].attributes()
    draft.name = about.get("label") or about.get("name", "")
    is_from_yed = root.attributes().get("creator", "").casefold().startswith("yfiles")

    groups = set()
    for entry in graphs[0].children("node"):
        attributes = (
            _drawn_position(entry, is_from_yed=is_from_yed) | _drawn_label(entry) | entry.attributes()
        )
        node = _pop_required(attributes, "id", entry)
        draft.declare(node, attributes, entry.line)
        if attributes.get("isgroup") == "1":
            groups.add(node)
    for entry in graphs[0].children("edge"):
        attributes = _drawn_label(entry) | entry.attributes()
        a = _pop_required(attributes, "source", entry)
        b = _pop_required(attributes, "target", entry)
        draft.add_edge(Edge(a, b, attributes, entry.line, directed=about.get("directed") == "1"))
    remove_groups(draft, groups)
    return draft


def _drawn_position(node: _Entry, *, is_from_yed: bool) -> Attributes:
    for graphics in node.children("graphics"):
        drawn = graphics.attributes()
        if "x" in drawn and "y" in drawn:
            if is_from_yed:
                return screen_position(drawn["x"], drawn["y"])
            return {"x": drawn["x"], "y": drawn["y"]}
    return {}


def _drawn_label(owner: _Entry) -> Attributes:
    for graphics in owner.children("labelgraphics"):
        if text := graphics.attributes().get("text"):
            return {"label": text}
    return {}


def _pop_required(attributes: Attributes, key: str, owner: _Entry) -> str:
    if key not in attributes:
        raise DvtuiError(f"this {owner.key} has no '{key}'", "Add it.", line=owner.line)
    return attributes.pop(key)


def _tokens(text: str) -> Iterator[_Token]:
    line = 1
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token[0] == '"' and (len(token) == 1 or token[-1] != '"'):
            raise DvtuiError("a quote is never closed", "Look for a missing quote, here or above.", line=line)
        if token[0] not in "\n#":
            yield _Token(token, line)
        line += token.count("\n")


def _parse_entries(tokens: Iterator[_Token], open_lists: list[int]) -> list[_Entry]:
    """Parse entries up to the end of their list. `open_lists` has the line of each list around them."""
    if len(open_lists) > MAX_DEPTH:
        raise too_deep_error(open_lists[-1])
    entries: list[_Entry] = []
    for key, line in tokens:
        if key == "]" and open_lists:
            return entries
        if not _KEY.fullmatch(key):
            raise DvtuiError(f"found {excerpt(key)} where a key should be", _SYNTAX_HINT, line=line)
        value = next(tokens, None)
        if value is None or value.text == "]":
            raise DvtuiError(f"{excerpt(key)} has no value", _SYNTAX_HINT, line=line)
        if value.text == "[":
            entries.append(_Entry(key.casefold(), line, _parse_entries(tokens, [*open_lists, line])))
        else:
            entries.append(_Entry(key.casefold(), line, from_entities(value.text.strip('"'))))
    if open_lists:
        raise DvtuiError("this [ is never closed", "Check that the file is complete.", line=open_lists[-1])
    return entries
