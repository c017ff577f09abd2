"""Mermaid flowcharts, alone or in a Markdown file. A link's label is its cost."""

import html
import re
from itertools import product

from dvtui.formats.drafts.draft import Draft, Edge, remove_groups, second_graph_error
from dvtui.formats.text.cells import is_numeric
from dvtui.model.errors import DvtuiError
from dvtui.model.words import excerpt, plural

_HEADER = re.compile(r"^[ \t]*(flowchart|graph)([ \t]+(LR|RL|TD|TB|BT))?[ \t]*(;|$)", re.MULTILINE)
_TITLE = re.compile(r"^title: *(.+)", re.MULTILINE)
_FENCE = re.compile(r"^[ \t]*```", re.MULTILINE)
_GAP = re.compile(r"(?:[\s;]+|%%.*)*")
_AND = re.compile(r"[ \t]*&[ \t]*")
_END = re.compile(r"[ \t]*(;|%%|\n|$)")
# Statements that only say how the chart is drawn.
_STYLING = re.compile(
    r"(?:(?:classDef|class|linkStyle|click|direction)[ \t]+[\w,]|acc(?:Title|Descr):)[^\n;]*"
    r"|end(?=[ \t]*(?:;|\n|$))"
)
_STYLE = re.compile(r"style[ \t]+(?P<id>\S+)[ \t]+(?P<rules>[^\n;]*)")
_SUBGRAPH = re.compile(r"subgraph[ \t]+(?P<id>[^\n\[;]+)(?:\[.*\])?")
_NODE = re.compile(
    r"""(?P<id>\w+(?:[-.]\w+)*)
    (?: [ \t]? [\[({>]{1,3} [/\\]? (?: "(?P<quoted>[^"]*)" | (?P<bare>[^\])}\n"]*?) ) [/\\]? [\])}]{1,3}
      | @\{ (?: [^}]*? label: \s* "(?P<stated>[^"]*)" )? [^}]* \}
    )?
    (?: ::: [\w-]+ )?""",
    re.VERBOSE,
)
_LINK = re.compile(
    r"""\s* (?: \w+@ )? (?P<tail>[<ox])?
    (?: (?P<line> -{2,}[->ox] | ={2,}[=>ox] | -\.+-[>ox]? | ~{3,} ) [ \t]* (?: \| (?P<label>[^|]*) \| )?
      | (?: -- | == | -\. ) (?P<inner> [^\n]+? ) (?P<rest> -{2,}[->ox] | ={2,}[=>ox] | \.+-[>ox]? )
    ) \s*""",
    re.VERBOSE,
)
_CHARACTER_CODE = re.compile(r"#(\w{1,10});")
_LINE_BREAK = re.compile(r"<br ?/?>|\\n", re.IGNORECASE)
_MARKUP = re.compile(r"</?[a-z]+>|\bfa[bs]?:fa-[\w-]+|\*\*|`")
# How dvtui itself begins a chart. There, and only there, what is dotted is down.
_OWN_START = re.compile(r'\s+n1\(\["')


def read_mermaid(text: str) -> Draft:
    """Read the one flowchart in the text."""
    header = _HEADER.search(text)
    if header is None:
        raise DvtuiError("there is no Mermaid flowchart", "Start it with a line such as: flowchart LR")
    fence = _FENCE.search(text, header.end())
    if second := _HEADER.search(text, header.end()):
        raise second_graph_error(text.count("\n", 0, second.start()) + 1)
    reader = _Reader(text[: fence.start()] if fence else text, header.end())
    if title := _TITLE.search(text, 0, header.start()):
        reader.draft.name = title[1].strip("\"' ")
    return reader.read()


class _Reader:
    """Takes one statement after another from the text."""

    def __init__(self, text: str, start: int) -> None:
        self.draft = Draft("a Mermaid flowchart", links_are_certain=True)
        self._text = text
        self._position = start
        self._line = text.count("\n", 0, start) + 1
        self._is_own = _OWN_START.match(text, start) is not None
        self._subgraphs: set[str] = set()
        self._invisible_links = 0

    def read(self) -> Draft:
        """Read every statement."""
        while self._take(_GAP) and self._position < len(self._text):
            if style := self._take(_STYLE):
                if self._is_own and "dasharray" in style["rules"]:
                    self.draft.add_node(style["id"])["up"] = "false"
            elif subgraph := self._take(_SUBGRAPH):
                self._subgraphs.add(subgraph["id"].strip())
            elif not self._take(_STYLING):
                self._read_chain()
        remove_groups(self.draft, self._subgraphs & self.draft.nodes.keys())
        if self._invisible_links:
            self.draft.notes.append(f"Left out {plural(self._invisible_links, 'invisible link')}.")
        return self.draft

    def _take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if found := pattern.match(self._text, self._position):
            self._position = found.end()
            self._line += found[0].count("\n")
        return found

    def _read_chain(self) -> None:
        """Read nodes with links between them, such as `A --- B & C -->|3| D`."""
        left = self._read_nodes()
        while link := self._take(_LINK):
            right = self._read_nodes()
            for a, b in product(left, right):
                self._add_link(a, b, link)
            left = right
        if not _END.match(self._text, self._position):
            raise self._syntax_error()

    def _read_nodes(self) -> list[str]:
        ids: list[str] = []
        while not ids or self._take(_AND):
            node = self._take(_NODE)
            if node is None:
                raise self._syntax_error()
            attributes = self.draft.add_node(node["id"])
            if label := node["quoted"] or node["bare"] or node["stated"]:
                attributes["label"] = _plain(label)
            ids.append(node["id"])
        return ids

    def _add_link(self, a: str, b: str, link: re.Match[str]) -> None:
        drawn = link["line"] or link["rest"]
        if drawn.startswith("~"):
            self._invisible_links += 1
            return
        label = _plain(link["label"] or link["inner"] or "")
        attributes = {"up": "false"} if self._is_own and "." in drawn else {}
        there, _, back = label.partition(" / ")
        if is_numeric(there) and is_numeric(back):
            self.draft.add_edge(Edge(a, b, attributes | {"label": there}, self._line, directed=True))
            self.draft.add_edge(Edge(b, a, attributes | {"label": back}, self._line, directed=True))
        else:
            is_arrow = drawn.endswith(">") and not link["tail"]
            self.draft.add_edge(Edge(a, b, attributes | {"label": label}, self._line, directed=is_arrow))

    def _syntax_error(self) -> DvtuiError:
        line = self._text.split("\n")[self._line - 1].strip()
        hint = "Write a link like: A ---|3| B"
        return DvtuiError(
            f"cannot read {excerpt(line)} as part of a Mermaid flowchart", hint, line=self._line
        )


def _plain(label: str) -> str:
    """Return a label without its quotes and markup, and with codes such as `#35;` as characters."""
    text = _MARKUP.sub("", _LINE_BREAK.sub(" ", label.strip().strip('"')))
    return _CHARACTER_CODE.sub(_character, text).strip()


def _character(code: re.Match[str]) -> str:
    entity = f"&#{code[1]};" if code[1].isdecimal() else f"&{code[1]};"
    character = html.unescape(entity)
    return code[0] if character == entity else character
