"""Reads Graphviz's DOT. pydot takes seconds for a thousand links, and doubles its time with each nesting."""

import re
from collections.abc import Iterator
from itertools import pairwise, product
from typing import NamedTuple

from dvtui.formats.drafts.draft import Attributes, Draft, Edge, second_graph
from dvtui.formats.text.escaping import from_entities
from dvtui.formats.text.nesting import MAX_DEPTH, too_deep
from dvtui.model.errors import DvtuiError, excerpt

_TOKEN = re.compile(
    r"""(?P<blank>\s+|//[^\n]*|\#[^\n]*|/\*.*?\*/)
    |"(?P<quoted>[^"\\]*(?:\\.[^"\\]*)*)"
    |(?P<mark>--|->|[{}\[\]=;,:+])
    |(?P<word>-?[^\x00-\x2d/:-@\[-^`{-\x7f\s]+)  # Letters, digits, points, underscores and all beyond ASCII.
    |(?P<html><)""",
    re.VERBOSE | re.DOTALL,
)
_KEYWORDS = frozenset({"strict", "graph", "digraph", "subgraph", "node", "edge"})
_ANGLE = re.compile("[<>]")


class _Token(NamedTuple):
    kind: str  # "id", "end", or the keyword or mark itself.
    text: str
    line: int


def read_dot(text: str) -> Draft:
    return _Parser(text).read()


def _tokens(text: str) -> Iterator[_Token]:
    at, line = 0, 1
    while at < len(text):
        if not (match := _TOKEN.match(text, at)):
            if text.startswith(('"', "/*"), at):
                raise DvtuiError("a quote or a comment is never closed", "Close it.", line=line)
            raise DvtuiError(
                f"DOT has no use for {excerpt(text[at])} here", "Put quotes around such a name.", line=line
            )
        kind, end = match.lastgroup, match.end()
        if kind == "html":
            end = _html_end(text, at, line)
            yield _Token("id", re.sub("<[^<>]*>", " ", text[at + 1 : end - 1]).strip(), line)
        elif kind == "quoted":
            yield _Token("id", match[kind].replace("\\\n", "").replace('\\"', '"'), line)
        elif kind != "blank":
            word = match[0].casefold()
            yield _Token(word if kind == "mark" or word in _KEYWORDS else "id", match[0], line)
        line += text.count("\n", at, end)
        at = end
    yield _Token("end", "", line - text.endswith("\n"))


def _html_end(text: str, start: int, line: int) -> int:
    depth = 0
    for angle in _ANGLE.finditer(text, start):
        depth += 1 if angle[0] == "<" else -1
        if not depth:
            return angle.end()
    raise DvtuiError("a < is never closed", "Add its >.", line=line)


def _shown(label: str, node: str = "") -> str:
    """A label as Graphviz would draw it, on one line."""
    meanings = {"N": node, "n": " ", "l": " ", "r": " "}
    return from_entities(re.sub(r"\\(.)", lambda escape: meanings.get(escape[1], escape[1]), label)).strip()


class _Parser:
    """A method for each rule of the grammar. A scope holds the defaults for `node` and for `edge`."""

    def __init__(self, text: str) -> None:
        self.tokens = _tokens(text)
        self.next = next(self.tokens)
        self.draft = Draft("DOT")

    def read(self) -> Draft:
        self._skip("strict")
        self._take("'graph' or 'digraph'", "graph", "digraph")
        self.draft.name = self._name() if self.next.kind == "id" else ""
        self._block({"node": {}, "edge": {}}, 0)
        self._skip(";")
        if self.next.kind in ("strict", "graph", "digraph"):
            raise second_graph(self.next.line)
        if self.next.kind != "end":
            raise self._unexpected("the end of the file")
        for node, attributes in self.draft.nodes.items():
            attributes["label"] = _shown(attributes.get("label", ""), node.replace("\\\\", "\\"))
            attributes.update(zip("xy", attributes.get("pos", "").rstrip("!").split(","), strict=False))
        return self.draft

    def _unexpected(self, wanted: str) -> DvtuiError:
        found = "the file ends" if self.next.kind == "end" else f"found {excerpt(self.next.text)}"
        return DvtuiError(
            f"{found} where DOT needs {wanted}",
            "Look for a missing bracket, and put quotes around names with symbols.",
            line=self.next.line,
        )

    def _take(self, wanted: str, *kinds: str) -> str:
        if self.next.kind not in kinds:
            raise self._unexpected(wanted)
        taken, self.next = self.next, next(self.tokens)
        return taken.text

    def _skip(self, *kinds: str) -> bool:
        if found := self.next.kind in kinds:
            self.next = next(self.tokens)
        return found

    def _id(self, wanted: str) -> str:
        parts = [self._take(wanted, "id")]
        while self._skip("+"):
            parts.append(self._take("more text", "id"))
        return "".join(parts)

    def _name(self) -> str:
        return self._id("a name or }").replace("\\\\", "\\")

    def _block(self, outer: dict[str, Attributes], depth: int) -> list[str]:
        """The nodes that it names."""
        if depth > MAX_DEPTH:
            raise too_deep(self.next.line)
        self._take("{", "{")
        scope = dict(outer)
        nodes: list[str] = []
        while not self._skip("}"):
            if (kind := self.next.kind) in ("graph", "node", "edge"):
                self._skip(kind)
                if self.next.kind != "[":
                    raise self._unexpected(f"a [ after '{kind}'")
                scope[kind] = scope.get(kind, {}) | self._attributes()
            elif not self._skip(";"):
                nodes += self._statement(scope, depth)
        return list(dict.fromkeys(nodes))

    def _statement(self, scope: dict[str, Attributes], depth: int) -> list[str]:
        is_node = self.next.kind == "id"
        groups, arrows = [self._group(scope, depth)], []
        while (arrow := self.next).kind in ("--", "->"):
            self._skip(arrow.kind)
            arrows.append(arrow)
            groups.append(self._group(scope, depth))
        attributes = self._attributes()
        if is_node and not arrows:
            for node in groups[0]:
                self.draft.nodes[node].update(attributes)
        attributes = scope["edge"] | attributes
        if "label" in attributes:
            attributes["label"] = _shown(attributes["label"])
        for arrow, (tails, heads) in zip(arrows, pairwise(groups), strict=True):
            directed = arrow.kind == "->" and attributes.get("dir") not in ("none", "both")
            self.draft.check_room(len(tails) * len(heads))
            for a, b in product(tails, heads):
                self.draft.add_edge(Edge(a, b, attributes, arrow.line, directed))
        return [node for group in groups for node in group]

    def _group(self, scope: dict[str, Attributes], depth: int) -> list[str]:
        """A subgraph, or nodes with commas between them. `key = value` starts like a node, and names none."""
        if self._skip("subgraph") or self.next.kind == "{":
            self._skip("id")
            return self._block(scope, depth + 1)
        nodes: list[str] = []
        while not nodes or self._skip(","):
            nodes.append(self._name())
            if self._skip("="):
                self._id("a value")
                return []
            while self._skip(":"):
                self._id("a port")
            self.draft.nodes.setdefault(nodes[-1], dict(scope["node"]))
        return nodes

    def _attributes(self) -> Attributes:
        attributes = {}
        while self._skip("["):
            while not self._skip("]"):
                key = self._id("an attribute or ]")
                self._take(f"an = after {excerpt(key)}", "=")
                attributes[key.casefold()] = self._id("a value")
                self._skip(",", ";")
        return attributes
