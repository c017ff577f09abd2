"""Edge lists as Python prints them: `A B {'weight': 3}` from networkx, or tuples such as `('A', 'B', 3)`."""

import re

from dvtui.formats.drafts.draft import Draft, Edge
from dvtui.formats.text.rows import split_cells
from dvtui.model.errors import DvtuiError, excerpt

_ROW = re.compile(
    r"(?P<ends>[^\s{]+ +[^\s{]*[^\s{:]) +\{(?P<entries>('.*)?)\}|\((?!.*\), ?\()(?P<cells>[^,]*,.*)\),?"
)
_ENTRY = re.compile(r"""'([^']*)': ('[^']*'|"[^"]*"|[^,]*)""")
_FILLED_LINE = re.compile(r"^[ \t]*([^\s#].*)", re.MULTILINE)


def is_python_edges(text: str) -> bool:
    first = _FILLED_LINE.search(text)
    return bool(first and len(first[1]) < 2000 and _ROW.fullmatch(first[1].rstrip()))


def read_python_edges(text: str) -> Draft:
    draft = Draft("an edge list")
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if line and not line.startswith("#"):
            draft.add_edge(_edge(line, number))
    return draft


def _edge(line: str, number: int) -> Edge:
    row = _ROW.fullmatch(line) if len(line) < 2000 else None
    if row and row["ends"]:
        a, b = row["ends"].split()
        entries = {key.casefold(): _unquoted(value) for key, value in _ENTRY.findall(row["entries"])}
        return Edge(a, b, entries, number)
    cells = [_unquoted(cell) for cell in split_cells(row["cells"], ",")] if row else []
    if len(cells) not in (2, 3):
        raise DvtuiError(
            f"cannot read {excerpt(line)} as a link", "Write (A, B, 3) or A B {'weight': 3}.", line=number
        )
    return Edge(cells[0], cells[1], dict(zip(["cost"], cells[2:], strict=False)), number)


def _unquoted(text: str) -> str:
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"" else text
