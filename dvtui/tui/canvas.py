"""A grid of terminal cells to draw on."""

from itertools import groupby
from operator import itemgetter

from rich.cells import split_graphemes

from dvtui.tui.filters import to_ascii
from dvtui.tui.lines import Line, Role, Run


class Canvas:
    """A grid of cells, each with a glyph and a role. Whatever is drawn outside it is dropped."""

    def __init__(self, width: int, height: int) -> None:
        self.width = max(width, 0)
        self.height = max(height, 0)
        blank: Run = (" ", "")
        self._rows = [[blank] * self.width for _ in range(height)]

    def put(self, x: int, y: int, glyph: str, role: Role = "") -> None:
        """Draw a glyph that is one cell wide."""
        if 0 <= x < self.width and 0 <= y < self.height:
            self._rows[y][x] = (glyph, role)

    def write(self, x: int, y: int, text: str, role: Role = "") -> int:
        """Draw any text, and return the column after it."""
        if text.isascii():
            for offset, glyph in enumerate(text):
                self.put(x + offset, y, glyph, role)
            return x + len(text)
        graphemes, _ = split_graphemes(text)
        for start, end, cells in graphemes:
            is_cut_by_edge = x < 0 or x + cells > self.width
            for offset in range(cells):
                # A wide glyph is stored in its first cell, and the second stays empty.
                glyph = text[start:end] if offset == 0 else ""
                self.put(x + offset, y, " " if is_cut_by_edge else glyph, role)
            x += cells
        return x

    def lines(self, *, ascii_only: bool = False) -> list[Line]:
        """Return the drawing, with neighbouring cells of one role joined into runs."""
        lines: list[Line] = [
            [("".join(glyph for glyph, _ in run), role) for role, run in groupby(row, itemgetter(1))]
            for row in self._rows
        ]
        if ascii_only:
            return [[(to_ascii(text), role) for text, role in line] for line in lines]
        return lines
