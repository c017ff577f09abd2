"""Lines of text with roles, and a grid of cells to draw them on."""

from collections import Counter
from collections.abc import Iterable
from itertools import groupby

from rich.cells import cell_len, set_cell_size, split_graphemes

# Runs of (text, role). A role says how much a run stands out, and is never its only sign.
Line = list[tuple[str, str]]
Cell = tuple[int, int]

ROLES = ("", "muted", "strong", "accent", "good", "warn", "bad", "selected")


def plain(line: Line) -> str:
    return "".join(text for text, _ in line)


def shorten(text: str, width: int) -> str:
    """At most `width` cells, ending in an ellipsis if anything was cut."""
    if cell_len(text) <= width:
        return text
    return set_cell_size(text, width - 1).rstrip() + "…" if width > 0 else ""


def shorten_apart(names: Iterable[str], width: int) -> dict[str, str]:
    """Each name shortened; in the middle, where its end is what tells it from another."""
    cut = {name: shorten(name, width) for name in names}
    uses = Counter(cut.values())
    for name, label in cut.items():
        if uses[label] > 1 and label != name:
            tail = shorten(name[::-1], width // 2 + 1)[-2::-1]
            cut[name] = shorten(name, width - cell_len(tail)) + tail
    return cut


class Canvas:
    """Whatever is drawn outside it is dropped."""

    def __init__(self, width: int, height: int) -> None:
        self.width = max(width, 0)
        self._rows = [[(" ", "")] * self.width for _ in range(height)]

    def put(self, x: int, y: int, glyph: str, role: str = "") -> None:
        """Draw a glyph that is one cell wide."""
        if 0 <= x < self.width and 0 <= y < len(self._rows):
            self._rows[y][x] = (glyph, role)

    def write(self, x: int, y: int, text: str, role: str = "") -> int:
        """Draw any text, and return the column after it."""
        if text.isascii():
            for offset, glyph in enumerate(text):
                self.put(x + offset, y, glyph, role)
            return x + len(text)
        for start, end, cells in split_graphemes(text)[0]:
            whole = x >= 0 and x + cells <= self.width
            for offset in range(cells):
                self.put(x + offset, y, " " if not whole else "" if offset else text[start:end], role)
            x += cells
        return x

    def lines(self) -> list[Line]:
        return [
            [("".join(glyph for glyph, _ in run), role) for role, run in groupby(row, lambda cell: cell[1])]
            for row in self._rows
        ]
