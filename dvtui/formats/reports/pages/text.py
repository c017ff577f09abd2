"""A report for a terminal. Nothing in it relies on colour."""

import re
import textwrap
from collections.abc import Callable, Sequence
from itertools import zip_longest
from typing import TextIO

from dvtui.formats.reports.pages.columns import GAP, flush_left, flush_right, row_width, width_of
from dvtui.formats.reports.pages.page import BLANK, BLANK_WIDTH, Grid, Marked, Page

_COST = re.compile(r"([0-9.]+|∞|)(.*)")
_STAMP_WIDTH = 10
_LEAST_WRAPPED_WIDTH = 24


def _wrapped(text: str, width: int, indent: str = "") -> list[str]:
    lines = textwrap.wrap(
        text, width, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )
    return lines or [""]


class TextPage(Page):
    """`shown` gives text as the stream will show it, which may be wider."""

    marking = "starred"
    is_handout = False

    def __init__(self, out: TextIO, width: int = 80, shown: Callable[[str], str] = str) -> None:
        super().__init__(out)
        self.width, self._shown = width - 1, shown
        self._last = ""  # The kind of block written last.
        self._when = ""

    def _begin(self, kind: str, joins: Sequence[str] = ()) -> None:
        if self._last and self._last not in joins:
            self.out.write("\n")
        self._last = kind

    def _write(self, lines: Sequence[str]) -> None:
        self.out.write("\n".join(map(str.rstrip, lines)) + "\n")

    def title(self, text: str) -> None:
        self._begin("title")
        lines = _wrapped(self._shown(text), self.width)
        self._write([*lines, "=" * max(map(width_of, lines))])

    def heading(self, text: str) -> None:
        self._begin("heading")
        self._write(_wrapped(self._shown(text), self.width))

    def paragraph(self, text: str) -> None:
        self._begin("paragraph", joins=["title", "heading"])
        self._write(_wrapped(self._shown(text), self.width))

    def event(self, when: str, text: str, details: Sequence[str] = ()) -> None:
        stamp = "" if (self._last, self._when) == ("event", when) else when
        self._begin("event", joins=["event", "heading"])
        self._when = when
        margin = f"  {stamp:<{max(_STAMP_WIDTH, len(when) + 1)}} "
        lines = _wrapped(self._shown(text), self.width - len(margin))
        for detail in details:
            lines += _wrapped("  " + self._shown(detail), self.width - len(margin), "    ")
        self._write([margin + lines[0], *(" " * len(margin) + line for line in lines[1:])])

    def widths(self, grid: Grid) -> list[int]:
        return [width_of(column[0]) for column in self._padded(grid)]

    def grid(self, grid: Grid) -> None:
        for part in self.slices(grid):
            self._begin("grid", joins=[] if part.title else ["heading"])
            columns = self._padded(part)
            widths = [width_of(column[0]) for column in columns]
            rows: list[Sequence[str]] = list(zip(*columns, strict=True))
            excess = row_width(widths) - self.width
            widest = widths.index(max(widths))
            if excess > 0 and widest not in part.costs and widths[widest] - excess >= _LEAST_WRAPPED_WIDTH:
                widths[widest] -= excess
                rows = [line for row in rows for line in _folded(row, widest, widths)]
            rows.insert(1, [self._shown("─") * width for width in widths])
            title = _wrapped(self._shown(part.title), self.width) if part.title else []
            self._write([*title, *map(GAP.join, rows)])

    def _padded(self, grid: Grid) -> list[list[str]]:
        return [
            self._cost_column(column) if index in grid.costs else self._plain_column(column)
            for index, column in enumerate(grid.columns())
        ]

    def _cell(self, cell: str) -> str:
        return "_" * BLANK_WIDTH if cell is BLANK else self._shown(cell) + "*" * isinstance(cell, Marked)

    def _plain_column(self, column: Sequence[str]) -> list[str]:
        cells = [cell if type(cell) is str and cell.isascii() else self._cell(cell) for cell in column]
        width = max(map(width_of, cells))
        return [flush_left(cell, width) for cell in cells]

    def _cost_column(self, column: Sequence[str]) -> list[str]:
        if BLANK in column:
            return self._plain_column(column)
        heading = self._shown(column[0])
        parts = [self._split_cost(cell) for cell in column[1:]]
        before = max((len(cost) for cost, _ in parts), default=0)
        after = max((width_of(rest) for _, rest in parts), default=0)
        if after <= 1:  # Bare costs end under the end of their heading.
            before = max(before, width_of(heading))
        width = max(before + after, width_of(heading))
        cells = [flush_right(heading, before), *(cost.rjust(before) + rest for cost, rest in parts)]
        return [flush_left(cell, width) for cell in cells]

    def _split_cost(self, cell: str) -> tuple[str, str]:
        found = _COST.fullmatch(cell)
        assert found
        return self._shown(found[1]), self._shown(found[2]) + "*" * isinstance(cell, Marked)


def _folded(row: Sequence[str], index: int, widths: Sequence[int]) -> list[Sequence[str]]:
    """A row as several lines, with one of its cells wrapped."""
    cells = [_wrapped(cell, widths[index]) if place == index else [cell] for place, cell in enumerate(row)]
    return [list(map(flush_left, line, widths)) for line in zip_longest(*cells, fillvalue="")]
