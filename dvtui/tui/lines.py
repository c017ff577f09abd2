"""Lines of styled text, and the ways in which views wrap, align and tabulate them."""

import re
from collections.abc import Iterable, Sequence
from contextvars import ContextVar
from itertools import islice
from typing import get_args

from dvtui.layout.canvas import Line as Line
from dvtui.layout.canvas import Role as Role
from dvtui.layout.canvas import Run as Run
from dvtui.model import width as cells
from dvtui.model.grid import Grid, fit, wrap_row

ROLES: tuple[Role, ...] = get_args(Role)

ASCII_ONLY = ContextVar("ascii_only", default=False)
"""Whether the terminal can show nothing but ASCII."""


def plain(line: Line) -> str:
    """Return the line's text without its roles."""
    return "".join(text for text, _ in line)


def spelled(text: str) -> str:
    """Return the text with ∞ and ✓ spelled out if the terminal needs it, so that it can be measured."""
    return text.replace("∞", "inf").replace("✓", "ok") if ASCII_ONLY.get() else text


def widest(texts: Iterable[str]) -> int:
    """Return how many cells the widest text will take on this terminal."""
    return cells.max_width(map(spelled, texts))


def line_width(line: Line) -> int:
    """Return how many cells the line will take on this terminal."""
    return cells.width_of(spelled(plain(line)))


def left(text: str, width: int) -> str:
    """Return the text in exactly `width` cells, aligned left, and cut in the middle if it is too long."""
    return cells.align_left(cells.truncate_middle(spelled(text), width), width)


def right(text: str, width: int) -> str:
    """Return the text in exactly `width` cells, aligned right, and cut in the middle if it is too long."""
    return cells.align_right(cells.truncate_middle(spelled(text), width), width)


def wrap(text: str, width: int, role: Role = "", indent: str = "") -> list[Line]:
    """Return the text as lines of at most `width` cells. Lines after the first begin with `indent`."""
    return [[(line, role)] for line in cells.wrap(spelled(text), width, indent)]


def wrap_between(pieces: Iterable[str], width: int, role: Role = "", indent: str = "") -> list[Line]:
    """Return the pieces with spaces between them, as lines that break only at those spaces."""
    text = " ".join(piece.replace(" ", "\0") for piece in pieces)
    return [[(plain(line).replace("\0", " "), role)] for line in wrap(text, width, indent=indent)]


def wrap_equation(equation: str, width: int) -> list[Line]:
    """Return a Bellman-Ford equation as lines, broken only after a comma or before an equals sign."""
    return wrap_between(re.split(r"(?<=,) | (?==)", equation), width, "accent", indent="  ")


def first_lines(lines: list[Line], count: int, width: int) -> list[Line]:
    """Return the first `count` lines of a wrapped text, ending in an ellipsis if there are more."""
    if len(lines) <= count or count < 1:
        return lines[: max(count, 0)]
    _, role = lines[count - 1][0]
    rest = f"{plain(lines[count - 1])} {plain(lines[count]).strip()}"
    return [*lines[: count - 1], [(cells.truncate(rest, width), role)]]


def blank_lines(count: int) -> list[Line]:
    """Return that many empty lines, or none if `count` is negative."""
    return [[] for _ in range(count)]


def side_by_side(left_lines: list[Line], left_width: int, right_lines: list[Line], height: int) -> list[Line]:
    """Return exactly `height` lines, with one text beside another."""
    padding = blank_lines(height)
    pairs = islice(zip(left_lines + padding, right_lines + padding, strict=False), max(height, 0))
    return [[*start, (" " * (left_width - line_width(start)), ""), *end] for start, end in pairs]


def as_cursor(line: Line, width: int) -> Line:
    """Return the line highlighted across the whole width."""
    return [(cells.align_left(spelled(plain(line)), width), "cursor")]


def tabulate(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> list[Line]:
    """Return a table with left-aligned columns: a line of headings, and a line for each row."""
    grid = _spelled_grid(headings, rows)
    heading, *lines = grid.lines(grid.widths())
    table: list[Line] = [[(heading, "muted")]]
    return table + [[(line, "")] for line in lines]


def fitted_table(grid: Grid, width: int) -> list[Line]:
    """Return a grid within the width, with an empty line before any columns that are continued below."""
    grid = _spelled_grid(grid.headings, grid.rows)
    lines: list[Line] = []
    for part, widths in fit(grid, grid.widths(), width):
        rows = [line for row in part.rows for line in wrap_row(row, widths, break_words=True)]
        lines += [[], *tabulate(part.headings, rows)]
    return lines[1:]


def _spelled_grid(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> Grid:
    return Grid("", list(map(spelled, headings)), [list(map(spelled, row)) for row in rows])
