"""A table of text, and how it is fitted to a width: on the screen, in plain text and on paper."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

from dvtui.model.width import align_left, align_right, max_width, truncate, width_of, wrap

GUTTER = 2
GAP = " " * GUTTER

_MIN_WRAPPED_WIDTH = 20
_MIN_BLANK_WIDTH = 5
_MAX_BLANK_WIDTH = 20


class Marked(str):
    """A cell that stands out: it changed, or it was chosen."""


class Blank(str):
    """A cell for the reader to fill in: as many spaces as the answer needs."""


@dataclass(frozen=True)
class Grid:
    """A table. A heading may have a line break, where it is broken if the table is in plain text."""

    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    cost_columns: Sequence[int] = ()
    """Those whose cells begin with a number, and line up on it."""
    number_columns: Sequence[int] = ()
    """Those that are aligned right."""
    keeps_rows_whole: bool = False
    """Whether a row makes sense only as a whole, so that its columns are never continued below."""

    def columns(self) -> list[Sequence[str]]:
        """Return the columns, each with its heading first."""
        return list(zip(self.headings, *self.rows, strict=True))

    def blanked(self) -> Grid:
        """Return the grid with only its first column filled in."""
        # All blanks are equally wide, so that none is a hint.
        widest = max_width(cell for row in self.rows for cell in row[1:])
        blank = Blank(" " * min(max(widest, _MIN_BLANK_WIDTH), _MAX_BLANK_WIDTH))
        return replace(self, rows=[[row[0], *[blank] * (len(row) - 1)] for row in self.rows])

    def with_columns(self, indexes: Sequence[int], title: str) -> Grid:
        """Return a grid of only these columns, under a new title."""
        return Grid(
            title,
            [self.headings[index] for index in indexes],
            [[row[index] for index in indexes] for row in self.rows],
            [place for place, index in enumerate(indexes) if index in self.cost_columns],
            [place for place, index in enumerate(indexes) if index in self.number_columns],
        )

    def heading_rows(self) -> Sequence[Sequence[str]]:
        """Return the headings as rows of cells. A heading of one line is in the last row."""
        upward = zip_longest(*(reversed(heading.split("\n")) for heading in self.headings), fillvalue="")
        return list(upward)[::-1]

    def widths(self) -> list[int]:
        """Return the width of each column's widest cell."""
        return [max_width(column) for column in zip(*self.heading_rows(), *self.rows, strict=True)]

    def lines(self, widths: Sequence[int]) -> list[str]:
        """Return the headings and then each row as one line of text, in columns of these widths."""
        aligners = [
            align_right if index in self.number_columns else align_left for index in range(len(widths))
        ]
        lines = []
        for row in (*self.heading_rows(), *self.rows):
            cells = zip(aligners, row, widths, strict=True)
            lines.append(
                GAP.join(align(truncate(cell, width), width) for align, cell, width in cells).rstrip()
            )
        return lines


def row_width(widths: Sequence[int]) -> int:
    """Return the width of a row whose columns have these widths, with the gaps between them."""
    return sum(widths) + GUTTER * (len(widths) - 1)


def fit(grid: Grid, needed: Sequence[int], width: int) -> list[tuple[Grid, list[int]]]:
    """Return a grid in parts that fit a width, each with its columns' widths. Whole cells take `needed`.

    A long column of text is made narrower, to be wrapped. If that is not enough, the columns are continued
    in further parts, each of which repeats the first column.
    """
    widths = _with_text_narrowed(grid, needed, width)
    if row_width(widths) <= width or grid.keeps_rows_whole:
        return [(grid, widths)]
    groups = [[0]]
    for index in range(1, len(widths)):
        if len(groups[-1]) > 1 and row_width([widths[each] for each in (*groups[-1], index)]) > width:
            groups.append([0])
        groups[-1].append(index)
    parts: list[tuple[Grid, list[int]]] = []
    for group in groups:
        part = grid.with_columns(group, "" if parts else grid.title)
        parts.append((part, _with_text_narrowed(part, [needed[index] for index in group], width)))
    return parts


def _with_text_narrowed(grid: Grid, needed: Sequence[int], width: int) -> list[int]:
    """Return the widths, with the widest column of text after the first cut down to the room that is left."""
    widths = list(needed)
    text_columns = [index for index in range(1, len(widths)) if index not in grid.cost_columns]
    if text_columns:
        widest = max(text_columns, key=widths.__getitem__)
        room = width - (row_width(widths) - widths[widest])
        widths[widest] = min(widths[widest], max(room, _MIN_WRAPPED_WIDTH))
    return widths


def wrap_row(row: Sequence[str], widths: Sequence[int], *, break_words: bool) -> list[Sequence[str]]:
    """Return a row as one or more rows, in which each cell that is too wide has been wrapped."""
    cells = [
        [cell] if width_of(cell) <= width else wrap(cell, width, break_words=break_words)
        for cell, width in zip(row, widths, strict=True)
    ]
    return list(zip_longest(*cells, fillvalue=""))
