"""Reads GraphML. networkx's reader gives no line numbers, turns text into numbers and expands entities."""

from dataclasses import dataclass, field
from xml.parsers import expat

from dvtui.formats.drafts.draft import Attributes, Draft, Edge, second_graph
from dvtui.formats.text.nesting import MAX_DEPTH, too_deep
from dvtui.model.errors import DvtuiError, excerpt


def read_graphml(text: str) -> Draft:
    return _Reader(text).read()


@dataclass
class _Element:
    tag: str
    own: Attributes
    line: int
    data: Attributes = field(default_factory=dict)
    text: list[str] = field(default_factory=list)

    def required(self, key: str) -> str:
        if key not in self.own:
            raise DvtuiError(f"<{self.tag}> has no '{key}'", "Add it.", line=self.line)
        return self.own[key]


class _Reader:
    def __init__(self, text: str) -> None:
        self.text = text.lstrip()  # XML allows nothing before its declaration.
        self.skipped_lines = text.count("\n", 0, len(text) - len(self.text))
        self.draft = Draft("GraphML")
        self.open: list[_Element] = []
        self.key_names: dict[str, str] = {}
        self.defaults: dict[str, Attributes] = {"node": {}, "edge": {}}
        self.graphs = 0
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.CharacterDataHandler = lambda text: self.open[-1].text.append(text)
        self.parser.EntityDeclHandler = self._refuse_entity

    @property
    def line(self) -> int:
        return self.parser.CurrentLineNumber + self.skipped_lines

    def read(self) -> Draft:
        try:
            self.parser.Parse(self.text, True)
        except expat.ExpatError as error:
            raise DvtuiError(
                f"this is not valid XML: {expat.ErrorString(error.code)}",
                "Look for an unclosed tag or quote, or a bare & or <.",
                line=error.lineno + self.skipped_lines,
            ) from None
        return self.draft

    def _refuse_entity(self, *declaration: object) -> None:
        raise DvtuiError(
            "the file declares an XML entity, which could expand past any limit",
            "Write its text in place.",
            line=self.line,
        )

    def _start(self, name: str, own: Attributes) -> None:
        tag = name.rpartition(":")[2].casefold()
        element = _Element(tag, {key.casefold(): value for key, value in own.items()}, self.line)
        if not self.open and tag != "graphml":
            raise DvtuiError(
                f"this is XML that starts with {excerpt(name)}, not GraphML", "Export it as GraphML."
            )
        if len(self.open) == MAX_DEPTH:
            raise too_deep(element.line)
        if tag == "hyperedge":
            raise DvtuiError("a hyperedge is no link of two nodes", "Replace it by edges.", line=element.line)
        if tag == "graph" and len(self.open) == 1:
            self.graphs += 1
            if self.graphs > 1:
                raise second_graph(element.line)
        self.open.append(element)

    def _end(self, name: str) -> None:
        element = self.open.pop()
        text = "".join(element.text).strip()
        match element.tag:
            case "default" | "data" if text:
                key = element.own.get("key", "default")
                self.open[-1].data[self.key_names.get(key, key.casefold())] = text
            case "key":
                self._define_key(element)
            case "nodelabel" | "edgelabel" if text:  # yEd keeps these deep in its own elements.
                self._nearest("node", "edge").data.setdefault("label", text)
            case "node":
                self.draft.declare(element.required("id"), self.defaults["node"] | element.data, element.line)
            case "edge":
                self._add_edge(element)
            case "graph" if len(self.open) == 1:
                self.draft.name = element.data.get("label") or element.data.get("name", "")

    def _nearest(self, *tags: str) -> _Element:
        return next((element for element in reversed(self.open) if element.tag in tags), self.open[0])

    def _define_key(self, key: _Element) -> None:
        name = self.key_names[key.required("id")] = key.own.get("attr.name", key.required("id")).casefold()
        for kind, defaults in self.defaults.items():
            if "default" in key.data and key.own.get("for", "all").casefold() in (kind, "all"):
                defaults[name] = key.data["default"]

    def _add_edge(self, edge: _Element) -> None:
        way = edge.own.get("directed") or self._nearest("graph").own.get("edgedefault", "")
        attributes = self.defaults["edge"] | edge.own | edge.data
        a, b = edge.required("source"), edge.required("target")
        del attributes["source"], attributes["target"]
        self.draft.add_edge(Edge(a, b, attributes, edge.line, way.casefold() in ("true", "1", "directed")))
