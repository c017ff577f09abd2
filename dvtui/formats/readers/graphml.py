"""GraphML, with yEd's labels, positions and groups.

networkx's reader is not used: it gives no line numbers, turns text into numbers and expands entities.
"""

from dataclasses import dataclass, field
from xml.parsers import expat

from dvtui.formats.drafts.draft import (
    Attributes,
    Draft,
    Edge,
    remove_groups,
    screen_position,
    second_graph_error,
)
from dvtui.formats.readers import PATTERN_HINT
from dvtui.model.errors import DvtuiError
from dvtui.model.limits import MAX_DEPTH, too_deep_error
from dvtui.model.numbers import is_number
from dvtui.model.words import excerpt


def read_graphml(text: str) -> Draft:
    """Read a GraphML graph."""
    return _Reader(text).read()


@dataclass
class _Element:
    """An XML element whose end tag has not been reached."""

    tag: str
    xml_attributes: Attributes
    line: int
    # What its <data> elements hold, and what yEd draws for it.
    data: Attributes = field(default_factory=dict)
    drawn: Attributes = field(default_factory=dict)
    text_parts: list[str] = field(default_factory=list)

    def required(self, key: str) -> str:
        """Return an XML attribute that the element must have."""
        if key not in self.xml_attributes:
            raise DvtuiError(f"<{self.tag}> has no '{key}'", "Add it.", line=self.line)
        return self.xml_attributes[key]


class _Reader:
    """Fills a draft from the XML parser's callbacks."""

    def __init__(self, text: str) -> None:
        self.text = text.lstrip()  # XML allows nothing before its declaration.
        self.skipped_lines = text.count("\n", 0, len(text) - len(self.text))
        self.draft = Draft("GraphML", links_are_certain=True)
        self.open_elements: list[_Element] = []
        self.key_names: dict[str, str] = {}
        self.defaults: dict[str, Attributes] = {"node": {}, "edge": {}}
        self.groups: set[str] = set()
        self.has_graph = False
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._start_element
        self.parser.EndElementHandler = self._end_element
        self.parser.CharacterDataHandler = self._add_text
        self.parser.EntityDeclHandler = self._refuse_entity

    def read(self) -> Draft:
        """Parse the whole file."""
        try:
            self.parser.Parse(self.text, True)
        except expat.ExpatError as error:
            raise DvtuiError(
                f"this is not valid XML: {expat.ErrorString(error.code)}",
                "Look for an unclosed tag or quote, or a bare & or <.",
                line=error.lineno + self.skipped_lines,
            ) from None
        remove_groups(self.draft, self.groups)
        return self.draft

    def _current_line(self) -> int:
        return self.parser.CurrentLineNumber + self.skipped_lines

    def _refuse_entity(self, *declaration: object) -> None:
        raise DvtuiError(
            "the file declares an XML entity, which could expand past any limit",
            "Write its text in place.",
            line=self._current_line(),
        )

    def _add_text(self, text: str) -> None:
        self.open_elements[-1].text_parts.append(text)

    def _start_element(self, name: str, xml_attributes: Attributes) -> None:
        tag = name.rpartition(":")[2].casefold()
        line = self._current_line()
        if not self.open_elements and tag != "graphml":
            raise DvtuiError(
                f"this XML is not a format that dvtui reads: it starts with {excerpt(name)}, not GraphML",
                f"Export it as GraphML or, if each link is on one line, {PATTERN_HINT}.",
                line=line,
            )
        if len(self.open_elements) == MAX_DEPTH:
            raise too_deep_error(line)
        if tag == "hyperedge":
            raise DvtuiError("a hyperedge is not a link between two nodes", "Replace it by edges.", line=line)
        if tag == "graph":
            self._start_graph(line)
        self.open_elements.append(
            _Element(tag, {key.casefold(): value for key, value in xml_attributes.items()}, line)
        )

    def _start_graph(self, line: int) -> None:
        parent = self.open_elements[-1]
        if parent.tag == "node":
            self.groups.add(parent.required("id"))
        elif parent.tag == "graphml":
            if self.has_graph:
                raise second_graph_error(line)
            self.has_graph = True

    def _end_element(self, name: str) -> None:
        element = self.open_elements.pop()
        text = "".join(element.text_parts).strip()
        match element.tag:
            case "default" | "data" if text:
                key = element.xml_attributes.get("key", "default")
                self.open_elements[-1].data[self.key_names.get(key, key.casefold())] = text
            case "key":
                self._define_key(element)
            case "nodelabel" | "edgelabel" if text:
                self._enclosing("node", "edge").drawn.setdefault("label", text)
            case "geometry":
                self._enclosing("node").drawn.update(_centre(element.xml_attributes))
            case "arrows" if element.xml_attributes.get("source") == element.xml_attributes.get("target"):
                # yEd calls every graph directed, but an edge with like ends is drawn as undirected.
                self._enclosing("edge").xml_attributes["directed"] = "false"
            case "node":
                self._add_node(element)
            case "edge":
                self._add_edge(element)
            case "graph" if len(self.open_elements) == 1:
                self.draft.name = element.data.get("label") or element.data.get("name", "")

    def _enclosing(self, *tags: str) -> _Element:
        """Return the innermost open element with one of these tags, or else the root."""
        matching = (element for element in reversed(self.open_elements) if element.tag in tags)
        return next(matching, self.open_elements[0])

    def _define_key(self, key: _Element) -> None:
        key_id = key.required("id")
        name = key.xml_attributes.get("attr.name", key_id).casefold()
        self.key_names[key_id] = name
        applies_to = key.xml_attributes.get("for", "all").casefold()
        for kind, defaults in self.defaults.items():
            if "default" in key.data and applies_to in (kind, "all"):
                defaults[name] = key.data["default"]

    def _add_node(self, node: _Element) -> None:
        self.draft.declare(node.required("id"), self.defaults["node"] | node.drawn | node.data, node.line)
        if "yfiles.foldertype" in node.xml_attributes:
            self.groups.add(node.required("id"))

    def _add_edge(self, edge: _Element) -> None:
        a = edge.required("source")
        b = edge.required("target")
        attributes = self.defaults["edge"] | edge.xml_attributes | edge.drawn | edge.data
        del attributes["source"], attributes["target"]
        graph_default = self._enclosing("graph").xml_attributes.get("edgedefault", "")
        direction = edge.xml_attributes.get("directed") or graph_default
        is_directed = direction.casefold() in ("true", "1", "directed")
        self.draft.add_edge(Edge(a, b, attributes, edge.line, is_directed))


def _centre(geometry: Attributes) -> Attributes:
    """Return the position of a box that yEd gives by its top left corner and its size."""
    parts = [
        geometry.get("x", ""),
        geometry.get("y", ""),
        geometry.get("width", "0"),
        geometry.get("height", "0"),
    ]
    if not all(map(is_number, parts)):
        return {}
    left, top, width, height = map(float, parts)
    return screen_position(str(left + width / 2), str(top + height / 2))
