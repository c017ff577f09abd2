"""Edge lists as Python prints them: `A B {'weight': 3}` from networkx, or tuples such as `('A', 'B', 3)`."""

import re

from dvtui.formats.drafts.draft import Draft, Edge
from dvtui.formats.text.rows import split_cells
from dvtui.model.errors import DvtuiError
from dvtui.model.words import excerpt

_NETWORKX_ROW = re.compile(r"(?P<a>[^\s{]+) +(?P<b>[^\s{]*[^\s{:]) +\{(?P<entries>('.*)?)\}")
_TUPLE_ROW = re.compile(r"\((?!.*\), ?\()(?P<cells>[^,]*,.*)\),?")
_ENTRY = re.compile(r"""'([^']*)': ('[^']*'|"[^"]*"|[^,]*)""")
_CONTENT_LINE = re.compile(r"^[ \t]*([^\s#].*)", re.MULTILINE)
_MAX_LINE_LENGTH = 2000


def is_python_edges(text: str) -> bool:
    """Return whether the first line that is not a comment is in one of the two forms."""
    first = _CONTENT_LINE.search(text)
    if not first or len(first[1]) > _MAX_LINE_LENGTH:
        return False
    return any(form.fullmatch(first[1].rstrip()) for form in (_NETWORKX_ROW, _TUPLE_ROW))


def read_python_edges(text: str) -> Draft:
    """Read a link from each line."""
    draft = Draft("an edge list", is_free_text=True)
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if line and not line.startswith("#"):
            draft.add_edge(_edge(line, number))
    return draft


def _edge(line: str, number: int) -> Edge:
    if len(line) <= _MAX_LINE_LENGTH:
        if row := _NETWORKX_ROW.fullmatch(line):
            attributes = {key.casefold(): _unquoted(value) for key, value in _ENTRY.findall(row["entries"])}
            return Edge(row["a"], row["b"], attributes, number)
        if row := _TUPLE_ROW.fullmatch(line):
            match [_unquoted(cell) for cell in split_cells(row["cells"], ",")]:
                case [a, b]:
                    return Edge(a, b, {}, number)
                case [a, b, cost]:
                    return Edge(a, b, {"cost": cost}, number)
    raise DvtuiError(
        f"cannot read {excerpt(line)} as a link", "Write (A, B, 3) or A B {'weight': 3}.", line=number
    )


def _unquoted(text: str) -> str:
    is_quoted = len(text) > 1 and text[0] == text[-1] and text[0] in "'\""
    return text[1:-1] if is_quoted else text
