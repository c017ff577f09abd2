"""What a readable report is made of, whether it comes out as text, Markdown or LaTeX."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TextIO

from dvtui.model.width import max_width
from dvtui.reports.pages.columns import row_width

_MIN_BLANK_WIDTH = 5
_MAX_BLANK_WIDTH = 20
ANSWER_LINE = "_" * 30


class Marked(str):
    """A cell that stands out: it changed, or it was chosen."""


class Blank(str):
    """A cell for the reader to fill in: as many spaces as the answer needs."""


@dataclass(frozen=True)
class Grid:
    """A table. The cells of the `cost_columns` begin with a number, and line up on it."""

    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    cost_columns: Sequence[int] = ()

    def columns(self) -> list[Sequence[str]]:
        """Return the columns, each with its heading first."""
        return list(zip(self.headings, *self.rows, strict=True))

    def blanked(self) -> "Grid":
        """Return the grid with only its first column filled in."""
        # All blanks are equally wide, so that none is a hint.
        widest = max_width(cell for row in self.rows for cell in row[1:])
        blank = Blank(" " * min(max(widest, _MIN_BLANK_WIDTH), _MAX_BLANK_WIDTH))
        return replace(self, rows=[[row[0], *[blank] * (len(row) - 1)] for row in self.rows])

    def with_columns(self, indexes: Sequence[int], title: str) -> "Grid":
        """Return a grid of only these columns, under a new title."""
        return Grid(
            title,
            [self.headings[index] for index in indexes],
            [[row[index] for index in indexes] for row in self.rows],
            [place for place, index in enumerate(indexes) if index in self.cost_columns],
        )


class Page(ABC):
    """Writes the parts of a report to a stream, one after another, in one format."""

    width: int
    """How many characters fit on a line."""

    marking: str
    """How a marked cell looks, in words that finish 'Changed entries are ...'."""

    is_document = True
    """Whether the page is read away from the terminal, and so must state the network itself."""

    def __init__(self, out: TextIO) -> None:
        self.out = out

    @abstractmethod
    def title(self, text: str) -> None:
        """Begin the report."""

    @abstractmethod
    def heading(self, text: str) -> None:
        """Begin a section."""

    @abstractmethod
    def paragraph(self, text: str) -> None:
        """Write running text."""

    @abstractmethod
    def bullets(self, items: Sequence[str]) -> None:
        """Write a list."""

    @abstractmethod
    def answer_line(self, label: str) -> None:
        """Write a label, and a line for the reader to write on."""

    @abstractmethod
    def event(self, when: str, text: str, details: Sequence[str] = ()) -> None:
        """Write what happened at a round or a time, with any details under it."""

    @abstractmethod
    def grid(self, grid: Grid) -> None:
        """Write a table."""

    def end(self) -> None:
        """Finish the report."""
        self.out.flush()

    def widths(self, grid: Grid) -> list[int]:
        """Return the width that each column takes on this page."""
        return [max_width(column) for column in grid.columns()]

    def fits(self, grid: Grid) -> bool:
        """Return whether the whole grid fits across the page."""
        return row_width(self.widths(grid)) <= self.width

    def split_to_fit(self, grid: Grid) -> Iterator[Grid]:
        """Yield a grid of many columns in parts that fit the page. Each part repeats the first column."""
        column_count = len(grid.headings)
        is_route_list = column_count <= 5 and len(grid.cost_columns) <= 1  # Its cells wrap instead.
        if column_count <= 3 or is_route_list or self.fits(grid):
            yield grid
            return
        widths = self.widths(grid)
        title = grid.title
        part = [0]
        for index in range(1, column_count):
            if len(part) > 1 and row_width([widths[each] for each in [*part, index]]) > self.width:
                yield grid.with_columns(part, title)
                part = [0]
                title = ""
            part.append(index)
        yield grid.with_columns(part, title)
