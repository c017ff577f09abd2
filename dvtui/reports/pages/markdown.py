"""A report in Markdown, with GitHub's tables."""

import re
from collections.abc import Sequence
from typing import TextIO

from dvtui.formats.exports import EXPORTS
from dvtui.formats.text.escaping import markdown_cell
from dvtui.model.grid import Grid, Marked
from dvtui.model.network import Network
from dvtui.model.scenario import Scenario
from dvtui.model.width import align_left, max_width
from dvtui.reports.pages.page import ANSWER_LINE, LINES_PER_ANSWER, Page

# At the start of a line these would open a heading, a list or a rule.
_OPENER = re.compile(r"^([0-9]+(?=[.)](?:\s|$))|(?=[#+=-]))")
_MIN_RULE_WIDTH = 3


def _block(text: str) -> str:
    """Return text that is safe at the start of a line."""
    return _OPENER.sub(r"\1\\", markdown_cell(text.strip()))


def _heading(level: int, text: str) -> str:
    return "#" * level + " " + markdown_cell(text).replace("#", "\\#")


def _cell(cell: str) -> str:
    if isinstance(cell, Marked) and cell:
        return f"**{markdown_cell(cell.strip())}**"
    return markdown_cell(cell)


class MarkdownPage(Page):
    """A page of Markdown. Events are the items of a list."""

    width = 110
    marking = "in bold"

    def __init__(self, out: TextIO) -> None:
        super().__init__(out)
        self._has_begun = False
        self._in_list = False

    def _write(self, lines: Sequence[str], in_list: bool = False) -> None:
        continues_list = in_list and self._in_list
        if self._has_begun and not continues_list:
            self.out.write("\n")
        self.out.write("\n".join(lines) + "\n")
        self._has_begun = True
        self._in_list = in_list

    def title(self, text: str) -> None:
        self._write([_heading(1, text)])

    def heading(self, text: str) -> None:
        self._write([_heading(2, text)])

    def paragraph(self, text: str) -> None:
        self._write([_block(text)])

    def bullets(self, items: Sequence[str]) -> None:
        self._write([f"- {_block(item)}" for item in items])

    def answer_line(self, label: str) -> None:
        self._write([f"{_block(label)}: {ANSWER_LINE}"])

    def room_to_answer(self) -> None:
        self.answer_line("Answer")
        for _ in range(LINES_PER_ANSWER - 1):
            self._write(["&nbsp;"])

    def picture(self, network: Network) -> None:
        self._write(["```mermaid", *EXPORTS["mermaid"].lines(Scenario(network)), "```"])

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
        for index, (heading, *column) in enumerate(grid.columns()):
            cells = list(map(_cell, [heading.replace("\n", " "), *column]))
            width = max(_MIN_RULE_WIDTH, max_width(cells))
            cells.insert(1, (":" if index in grid.number_columns else "").rjust(width, "-"))
            columns.append([align_left(cell, width) for cell in cells])
        self._write([f"| {' | '.join(row)} |" for row in zip(*columns, strict=True)])
