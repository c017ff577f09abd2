"""A report for a terminal. Nothing in it relies on colour."""

import re
from collections.abc import Callable, Sequence
from typing import Literal, TextIO

from dvtui.model.grid import GAP, Blank, Grid, Marked, wrap_row
from dvtui.model.network import Network
from dvtui.model.width import align_left, align_right, max_width, width_of, wrap
from dvtui.reports.pages.page import ANSWER_LINE, LINES_PER_ANSWER, Page

_COST_AND_REST = re.compile(r"([0-9.]+|∞|)(.*)")
_TIMESTAMP_WIDTH = 10

_Block = Literal["title", "heading", "paragraph", "event", "grid"]


class TextPage(Page):
    """A page of plain text. `as_shown` gives text as the stream will show it, which may be wider."""

    marking = "starred"
    is_document = False

    def __init__(self, out: TextIO, width: int = 80, as_shown: Callable[[str], str] = str) -> None:
        super().__init__(out)
        self.width = width - 1
        self._as_shown = as_shown
        self._last_block: _Block | None = None
        self._last_timestamp = ""

    def title(self, text: str) -> None:
        self._begin("title")
        lines = self._wrap(text, self.width)
        self._write([*lines, "=" * max_width(lines)])

    def heading(self, text: str) -> None:
        self._begin("heading")
        self._write(self._wrap(text, self.width))

    def paragraph(self, text: str) -> None:
        self._begin("paragraph", no_gap_after=["title", "heading"])
        self._write(self._wrap(text, self.width))

    def bullets(self, items: Sequence[str]) -> None:
        self._begin("paragraph", no_gap_after=["heading"])
        self._write([line for item in items for line in self._wrap(f"- {item}", self.width, indent="  ")])

    def answer_line(self, label: str) -> None:
        self._begin("paragraph")
        self._write([f"{label}: {ANSWER_LINE}"])

    def room_to_answer(self) -> None:
        for _ in range(LINES_PER_ANSWER):
            self._begin("paragraph")
            self._write(["  " + "_" * (self.width - 2)])

    def picture(self, network: Network) -> None:
        from dvtui.layout.painter import plain_map  # Only a worksheet waits for the layout to load.

        if lines := plain_map(network, self.width, ascii_only=self._as_shown("╲") != "╲"):
            self._begin("paragraph")
            self._write(lines)

    def event(self, when: str, text: str, details: Sequence[str] = ()) -> None:
        repeats_time = self._last_block == "event" and self._last_timestamp == when
        timestamp = "" if repeats_time else when
        self._begin("event", no_gap_after=["event", "heading"])
        self._last_timestamp = when
        margin = f"  {timestamp:<{max(_TIMESTAMP_WIDTH, len(when) + 1)}} "
        room = self.width - len(margin)
        lines = self._wrap(text, room)
        for detail in details:
            lines += self._wrap(f"  {detail}", room, indent="    ")
        self._write([margin + lines[0], *(" " * len(margin) + line for line in lines[1:])])

    def widths(self, grid: Grid) -> list[int]:
        return [width_of(column[0]) for column in self._padded_columns(grid)]

    def grid(self, grid: Grid) -> None:
        for part, widths in self.fitted(grid):
            if part.title:
                self._begin("grid")
                self._write(self._wrap(part.title, self.width))
            else:
                self._begin("grid", no_gap_after=["heading"])
            self._write(self._grid_lines(part, widths))

    def _begin(self, block: _Block, no_gap_after: Sequence[_Block] = ()) -> None:
        if self._last_block and self._last_block not in no_gap_after:
            self.out.write("\n")
        self._last_block = block

    def _write(self, lines: Sequence[str]) -> None:
        self.out.write("\n".join(map(str.rstrip, lines)) + "\n")

    def _wrap(self, text: str, width: int, indent: str = "") -> list[str]:
        return wrap(self._as_shown(text), width, indent, break_words=False)

    def _grid_lines(self, grid: Grid, widths: list[int]) -> list[str]:
        """Return the headings, a rule and the rows."""
        rows: list[Sequence[str]] = list(zip(*self._padded_columns(grid), strict=True))
        if list(map(width_of, rows[0])) != widths:
            wrapped = (line for row in rows for line in wrap_row(row, widths, break_words=False))
            rows = [list(map(align_left, line, widths)) for line in wrapped]
        rows.insert(1, [self._as_shown("─") * width for width in widths])
        return [GAP.join(row) for row in rows]

    def _padded_columns(self, grid: Grid) -> list[list[str]]:
        return [
            self._cost_column(column) if index in grid.cost_columns else self._plain_column(column)
            for index, column in enumerate(grid.columns())
        ]

    def _plain_column(self, column: Sequence[str]) -> list[str]:
        # Most cells need no work, and a large network has millions.
        cells = [cell if type(cell) is str and cell.isascii() else self._cell_text(cell) for cell in column]
        width = max_width(cells)
        if _is_blank(column):
            return [align_left(cells[0], width), *["_" * width] * (len(cells) - 1)]
        return [align_left(cell, width) for cell in cells]

    def _cell_text(self, cell: str) -> str:
        return self._as_shown(cell) + _star(cell)

    def _cost_column(self, column: Sequence[str]) -> list[str]:
        """Return the column padded so that its costs end under each other."""
        if _is_blank(column):
            return self._plain_column(column)
        heading = self._as_shown(column[0])
        parts = [self._split_cost(cell) for cell in column[1:]]
        cost_width = max((len(cost) for cost, _ in parts), default=0)
        rest_width = max_width(rest for _, rest in parts)
        if rest_width <= 1:  # Bare costs end under the end of their heading.
            cost_width = max(cost_width, width_of(heading))
        width = max(cost_width + rest_width, width_of(heading))
        cells = [align_right(heading, cost_width), *(cost.rjust(cost_width) + rest for cost, rest in parts)]
        return [align_left(cell, width) for cell in cells]

    def _split_cost(self, cell: str) -> tuple[str, str]:
        """Return the cost that a cell begins with, and the rest of it."""
        match = _COST_AND_REST.fullmatch(cell)
        assert match
        return self._as_shown(match[1]), self._as_shown(match[2]) + _star(cell)


def _is_blank(column: Sequence[str]) -> bool:
    """Return whether the cells under the heading are for the reader to fill in."""
    return isinstance(column[-1], Blank)


def _star(cell: str) -> str:
    return "*" if isinstance(cell, Marked) else ""
