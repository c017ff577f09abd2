"""Graphviz's DOT."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise, product
from typing import NamedTuple

from dvtui.formats.drafts.draft import Attributes, Draft, Edge, second_graph_error
from dvtui.formats.text.cells import is_numeric
from dvtui.formats.text.escaping import from_entities
from dvtui.model.errors import DvtuiError
from dvtui.model.limits import MAX_DEPTH, too_deep_error
from dvtui.model.network import Pair, pair
from dvtui.model.words import excerpt

_TOKEN = re.compile(
    r"""(?P<blank>\s+|//[^\n]*|\#[^\n]*|/\*.*?\*/)
    |"(?P<quoted>[^"\\]*(?:\\.[^"\\]*)*)"
    |(?P<mark>--|->|[{}\[\]=;,:+])
    |(?P<word>-?[^\x00-\x2d/:-@\[-^`{-\x7f\s]+)  # Letters, digits, points, underscores and all beyond ASCII.
    |(?P<html><)""",
    re.VERBOSE | re.DOTALL,
)
_KEYWORDS = frozenset({"strict", "graph", "digraph", "subgraph", "node", "edge"})
_ANGLE_BRACKET = re.compile("[<>]")
_ESCAPE = re.compile(r"\\(.)")
_HTML_BREAK = re.compile(r"</?(br|td|tr|table|hr|vr)\b[^<>]*>", re.IGNORECASE)
_HTML_TAG = re.compile("<[^<>]*>")
_HTML_CELL = re.compile(r"<td\b(?P<attributes>[^<>]*)>(?P<text>(?:(?!</?td\b).)*)", re.IGNORECASE | re.DOTALL)
_RECORD_FIELD = re.compile(r"\s*(?P<port><[^<>]*>)?(?P<text>(?:\\.|[^\\|{}])*)")


# The tokens of Graphviz's DOT language, and the text that its labels show.


class Html(str):
    """The text between the angle brackets of an HTML string, with its tags."""


class Token(NamedTuple):
    """`kind` is "id", "end" for the end of the file, or else the keyword or mark itself."""

    kind: str
    text: str
    line: int


class _Field(NamedTuple):
    """A field of a record, or a cell of an HTML table."""

    text: str
    is_port: bool


def tokens(text: str) -> Iterator[Token]:
    """Yield the tokens of a DOT file, and last one of the kind "end"."""
    start = 0
    line = 1
    while start < len(text):
        match = _TOKEN.match(text, start)
        if not match:
            raise _bad_character_error(text, start, line)
        end = match.end()
        if match.lastgroup == "html":
            end = _end_of_html(text, start, line)
            yield Token("id", Html(text[start + 1 : end - 1]), line)
        elif match.lastgroup == "quoted":
            yield Token("id", match["quoted"].replace("\\\n", "").replace('\\"', '"'), line)
        elif match.lastgroup == "mark":
            yield Token(match[0], match[0], line)
        elif match.lastgroup == "word":
            word = match[0].casefold()
            yield Token(word if word in _KEYWORDS else "id", match[0], line)
        line += text.count("\n", start, end)
        start = end
    yield Token("end", "", line - 1 if text.endswith("\n") else line)


def label_text(label: str, node: str = "") -> str:
    """Return a label as Graphviz would show it, on one line. `node` is the id that `\\N` stands for."""
    if isinstance(label, Html):
        text = _HTML_TAG.sub("", _HTML_BREAK.sub(" ", label))
    else:
        meanings = {"N": node, "n": " ", "l": " ", "r": " "}
        text = _ESCAPE.sub(lambda escape: meanings.get(escape[1], escape[1]), label)
    return " ".join(from_entities(text).split())


def node_name(node: str, label: str, shape: str) -> str:
    """Return the name that a node's label gives it, or an empty string if it gives none.

    Of the fields of a record or an HTML table, the name is the one that matches the id, or else the first
    that is not a port.
    """
    fields = [field for field in _fields(node, label, shape) if field.text]
    if len(fields) == 1:
        return fields[0].text
    like_id = [field.text for field in fields if field.text.casefold() == node.casefold()]
    not_ports = [field.text for field in fields if not field.is_port]
    return next(iter(like_id + not_ports), "")


def _fields(node: str, label: str, shape: str) -> list[_Field]:
    if isinstance(label, Html):
        if cells := _HTML_CELL.findall(label):
            return [
                _Field(label_text(Html(text)), "port" in attributes.lower()) for attributes, text in cells
            ]
    elif shape.casefold() in ("record", "mrecord"):
        return [_Field(label_text(text, node), bool(port)) for port, text in _RECORD_FIELD.findall(label)]
    return [_Field(label_text(label, node), is_port=False)]


def _end_of_html(text: str, start: int, line: int) -> int:
    depth = 0
    for bracket in _ANGLE_BRACKET.finditer(text, start):
        depth += 1 if bracket[0] == "<" else -1
        if depth == 0:
            return bracket.end()
    raise DvtuiError("a < is never closed", "Add its >.", line=line)


def _bad_character_error(text: str, index: int, line: int) -> DvtuiError:
    if text.startswith(('"', "/*"), index):
        return DvtuiError("a quote or a comment is never closed", "Close it.", line=line)
    return DvtuiError(
        f"DOT does not allow {excerpt(text[index])} here", "Put quotes around such a name.", line=line
    )


# The parser


def read_dot(text: str) -> Draft:
    """Read a DOT graph or digraph."""
    draft = _Parser(text).read()
    for node, attributes in draft.nodes.items():
        attributes["label"] = node_name(node, attributes.get("label", ""), attributes.get("shape", ""))
        attributes.update(zip("xy", attributes.get("pos", "").rstrip("!").split(","), strict=False))
    draft.edges = [_as_drawn(edge) for edge in draft.edges]
    if _labels_are_costs(draft.edges):
        draft.cost_key = "label"
    return draft


def _as_drawn(edge: Edge) -> Edge:
    """Apply the edge's `dir`, and reduce its label to the text that it shows."""
    if "label" in edge.attributes:
        edge.attributes["label"] = label_text(edge.attributes["label"])
    direction = edge.attributes.get("dir", "").casefold()
    if direction in ("none", "both"):
        return edge._replace(directed=False)
    if direction == "back" and edge.directed:
        return edge._replace(a=edge.b, b=edge.a)
    return edge


def _labels_are_costs(edges: list[Edge]) -> bool:
    """Return whether every label is a number, and no other attribute gives all the costs.

    A `weight` on only some edges is a hint for the layout.
    """
    return (
        all(is_numeric(edge.attributes.get("label", "")) for edge in edges)
        and not all("weight" in edge.attributes for edge in edges)
        and not any("cost" in edge.attributes or "metric" in edge.attributes for edge in edges)
    )


@dataclass
class _Subgraph:
    """The graph or one of its subgraphs. A named subgraph may be opened again, and keeps all of this."""

    # The attributes that its `graph [...]`, `node [...]` and `edge [...]` statements set.
    defaults: dict[str, Attributes] = field(default_factory=lambda: {"graph": {}, "node": {}, "edge": {}})
    # Its nodes, as keys, in order.
    nodes: dict[str, None] = field(default_factory=dict)


class _Parser:
    """A recursive-descent parser, with a method for each rule of the grammar."""

    def __init__(self, text: str) -> None:
        self.tokens = tokens(text)
        self.next = next(self.tokens)
        self.draft = Draft("DOT", links_are_certain=True)
        self.is_strict = False
        self.strict_edges: dict[Pair, Edge] = {}
        self.named_subgraphs: dict[str, _Subgraph] = {}
        self.open_subgraphs: list[_Subgraph] = []

    def read(self) -> Draft:
        """Parse the whole file."""
        self.is_strict = self._accept("strict")
        self._expect("graph", "digraph", wanted="'graph' or 'digraph'")
        if self.next.kind == "id":
            self.draft.name = self._name()
        self._block(_Subgraph())
        self._accept(";")
        if self.next.kind in ("strict", "graph", "digraph"):
            raise second_graph_error(self.next.line)
        if self.next.kind != "end":
            raise self._unexpected_token_error("the end of the file")
        return self.draft

    def _block(self, subgraph: _Subgraph) -> None:
        if len(self.open_subgraphs) > MAX_DEPTH:
            raise too_deep_error(self.next.line)
        self._expect("{", wanted="{")
        self.open_subgraphs.append(subgraph)
        while not self._accept("}"):
            if self.next.kind in subgraph.defaults:
                kind = self._advance().kind
                if self.next.kind != "[":
                    raise self._unexpected_token_error(f"a [ after '{kind}'")
                subgraph.defaults[kind].update(self._attributes())
            elif not self._accept(";"):
                self._node_or_edge_statement()
        self.open_subgraphs.pop()

    def _node_or_edge_statement(self) -> None:
        starts_with_node = self.next.kind == "id"
        ends = [self._nodes(starts_statement=True)]
        arrows = []
        while self.next.kind in ("--", "->"):
            arrows.append(self._advance())
            ends.append(self._nodes(starts_statement=False))
        attributes = self._attributes()
        if starts_with_node and not arrows:
            for node in ends[0]:
                self.draft.nodes[node].update(attributes)
        for arrow, (tails, heads) in zip(arrows, pairwise(ends), strict=True):
            self.draft.check_room_for(len(tails) * len(heads))
            for tail, head in product(tails, heads):
                self._add_edge(tail, head, arrow, attributes)

    def _add_edge(self, tail: str, head: str, arrow: Token, attributes: Attributes) -> None:
        edge = Edge(tail, head, self._defaults("edge") | attributes, arrow.line, directed=arrow.kind == "->")
        if self.is_strict:
            # In a strict graph, a repeated edge is the same edge, and only adds attributes to it.
            key = (tail, head) if edge.directed else pair(tail, head)
            first = self.strict_edges.setdefault(key, edge)
            if first is not edge:
                first.attributes.update(attributes)
                return
        self.draft.add_edge(edge)

    def _nodes(self, *, starts_statement: bool) -> list[str]:
        """Parse a subgraph, or nodes with commas between them.

        A `key = value` statement also starts with a name. For that, return no nodes.
        """
        if self._accept("subgraph") or self.next.kind == "{":
            return self._subgraph()
        nodes: list[str] = []
        while not nodes or self._accept(","):
            is_first = starts_statement and not nodes
            node = self._name("a name or }" if is_first else "a node's name")
            if is_first and self._accept("="):
                self._id("a value")
                if self.next.kind in ("--", "->"):
                    raise self._unexpected_token_error("a new statement")
                return []
            while self._accept(":"):
                self._id("a port")
            self._add_node(node)
            nodes.append(node)
        return nodes

    def _subgraph(self) -> list[str]:
        subgraph = _Subgraph()
        if self.next.kind == "id":
            subgraph = self.named_subgraphs.setdefault(self._name(), subgraph)
        if self.next.kind == "{" or not subgraph.nodes:
            self._block(subgraph)
        for outer in self.open_subgraphs:
            outer.nodes.update(subgraph.nodes)
        return list(subgraph.nodes)

    def _add_node(self, node: str) -> None:
        if node not in self.draft.nodes:
            self.draft.add_node(node).update(self._defaults("node"))
        self.open_subgraphs[-1].nodes[node] = None

    def _defaults(self, kind: str) -> Attributes:
        defaults: Attributes = {}
        for subgraph in self.open_subgraphs:
            defaults.update(subgraph.defaults[kind])
        return defaults

    def _attributes(self) -> Attributes:
        attributes = {}
        while self._accept("["):
            while not self._accept("]"):
                key = self._id("an attribute or ]")
                if not self._accept("="):
                    raise self._unexpected_token_error(f"an = after {excerpt(key)}")
                attributes[key.casefold()] = self._id("a value")
                self._accept(",", ";")
        return attributes

    def _name(self, wanted: str = "a name") -> str:
        name = self._id(wanted)
        return label_text(name) if isinstance(name, Html) else name.replace("\\\\", "\\")

    def _id(self, wanted: str) -> str:
        parts = [self._expect("id", wanted=wanted)]
        while self._accept("+"):
            parts.append(self._expect("id", wanted="more text"))
        return "".join(parts) if len(parts) > 1 else parts[0]  # Joining would make an `Html` plain text.

    def _advance(self) -> Token:
        token = self.next
        self.next = next(self.tokens)
        return token

    def _accept(self, *kinds: str) -> bool:
        """Consume the next token if it is of one of these kinds, and return whether it was."""
        if self.next.kind not in kinds:
            return False
        self.next = next(self.tokens)
        return True

    def _expect(self, *kinds: str, wanted: str) -> str:
        """Consume the next token, which must be of one of these kinds, and return its text."""
        if self.next.kind not in kinds:
            raise self._unexpected_token_error(wanted)
        return self._advance().text

    def _unexpected_token_error(self, wanted: str) -> DvtuiError:
        found = "the file ends" if self.next.kind == "end" else f"found {excerpt(self.next.text)}"
        return DvtuiError(
            f"{found} where DOT needs {wanted}",
            "Look for a missing bracket, and put quotes around names with symbols.",
            line=self.next.line,
        )
