"""A grid of terminal cells to draw on, in Unicode or in ASCII."""

import unicodedata
from functools import lru_cache
from itertools import groupby
from operator import itemgetter
from typing import Literal

from rich.cells import split_graphemes

Role = Literal["", "muted", "strong", "accent", "good", "warn", "bad", "selected", "cursor"]
"""How a piece of text stands out. The theme gives each role a style, which is never its only sign."""

Run = tuple[str, Role]
Line = list[Run]

_LOOK_ALIKES = {
    "-": "–—‒―−‐‑╌╍┄┅┈┉▔⎯",
    "_": "▁",
    "|": "↕▏▕▎▊▌▐╎╏┆┇¦",
    "=": "═━≡",
    "/": "╱↗↙÷",
    "\\": "╲↘↖",
    ">": "→⇒⟶➜▶▷▸▹►»›❯≥⇥↳",
    "<": "←⇐◀◁◂◃◄«‹❮≤⏎↵",
    "^": "↑⇑▲△▴",
    "v": "↓⇓▼▽▾",
    "x": "✗✘✕✖×╳",
    "+": "✓✔±",
    "*": "•●◆★☆◉■",
    "o": "○◇◦□⭘°ø",
    "@": "↻↺⟳⟲◎",
    ".": "·…⋯░▂",
    ":": "┊┋⋮▒▃▄",
    "~": "∞≈",
    "!": "⚠≠",
    "'": "‘’′",
    '"': "“”″",
    "(": "⟨",
    ")": "⟩",
    " ": "\u2800",
    "O": "Ø",
    "L": "Ł",
    "l": "ł",
    "d": "đð",
    "i": "ı",
    "s": "ß",
    "u": "µ",
    "a": "æ",
    "A": "Æ",
}
_STAND_INS = {glyph: plain for plain, glyphs in _LOOK_ALIKES.items() for glyph in glyphs}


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


# ASCII stand-ins for everything on screen, for terminals that can show nothing else.


def to_ascii(text: str) -> str:
    """Return the text in ASCII, exactly as many cells wide."""
    if text.isascii():
        return text
    graphemes, _ = split_graphemes(text)
    return "".join(_stand_in(text[start:end], cells) for start, end, cells in graphemes)


@lru_cache(maxsize=4096)
def _stand_in(grapheme: str, cells: int) -> str:
    """Return a look-alike, or the letter without its accents, or question marks."""
    plain = _STAND_INS.get(grapheme[0]) or _by_shape(grapheme[0])
    if plain is None:
        plain = "".join(
            part for part in unicodedata.normalize("NFKD", grapheme) if not unicodedata.combining(part)
        )
    return plain.ljust(cells) if plain.isascii() and len(plain) <= cells else "?" * cells


def _by_shape(glyph: str) -> str | None:
    """Return a stand-in for a glyph that draws lines, blocks or dots."""
    if "\u2500" <= glyph <= "\u257f":  # Box drawing: the name lists the directions of the strokes.
        words = set(unicodedata.name(glyph).split())
        if not words & {"UP", "DOWN", "VERTICAL"}:
            return "-"
        return "+" if words & {"LEFT", "RIGHT", "HORIZONTAL"} else "|"
    if glyph == "▀":
        return "-"
    if "\u2580" <= glyph <= "\u259f":  # Blocks.
        return "#"
    if "\u2801" <= glyph <= "\u28ff":  # Braille.
        return "."
    return None
