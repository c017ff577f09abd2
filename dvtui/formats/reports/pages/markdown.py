"""A report in Markdown, with GitHub's tables."""

import re
from collections.abc import Sequence
from typing import TextIO

from rich.cells import cell_len

from dvtui.formats.reports.pages.columns import flush_left
from dvtui.formats.reports.pages.page import BLANK, BLANK_WIDTH, Grid, Marked, Page
from dvtui.formats.text.escaping import markdown_cell

# At the start of a line these would open a heading, a list or a rule.
_OPENER = re.compile(r"^([0-9]+(?=[.)](?:\s|$))|(?=[#+=-]))")


def _block(text: str) -> str:
    return _OPENER.sub(r"\1\\", markdown_cell(text.strip()))


def _heading(level: int, text: str) -> str:
    return "#" * level + " " + markdown_cell(text).replace("#", "\\#")


def _cell(cell: str) -> str:
    if cell is BLANK:
        return " " * BLANK_WIDTH
    return f"**{markdown_cell(cell.strip())}**" if isinstance(cell, Marked) and cell else markdown_cell(cell)


class MarkdownPage(Page):
    width = 110
    marking = "in bold"

    def __init__(self, out: TextIO) -> None:
        super().__init__(out)
        self._gap = ""
        self._in_list = False

    def _write(self, lines: Sequence[str], in_list: bool = False) -> None:
        self.out.write(("" if in_list and self._in_list else self._gap) + "\n".join(lines) + "\n")
        self._gap, self._in_list = "\n", in_list

    def title(self, text: str) -> None:
        self._write([_heading(1, text)])

    def heading(self, text: str) -> None:
        self._write([_heading(2, text)])

    def paragraph(self, text: str) -> None:
        self._write([_block(text)])

    def event(self, when: str, text: str, details: Sequence[str] = ()) -> None:
        lines = [
            f"- **{when.capitalize()}:** {markdown_cell(text)}",
            *(f"  - {_block(line)}" for line in details),
        ]
        self._write(lines, in_list=True)

    def grid(self, grid: Grid) -> None:
        if grid.title:
            self._write([_heading(3, grid.title)])
        columns = []
        for column in grid.columns():
            cells = list(map(_cell, column))
            width = max(3, *map(cell_len, cells))
            cells.insert(1, "-" * width)
            columns.append([flush_left(cell, width) for cell in cells])
        self._write([f"| {' | '.join(row)} |" for row in zip(*columns, strict=True)])
