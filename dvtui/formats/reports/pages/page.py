"""What a readable report is made of, whether it comes out as text, Markdown or LaTeX."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TextIO

from rich.cells import cell_len

from dvtui.formats.reports.pages.columns import GUTTER, row_width

BLANK_WIDTH = 5


class Marked(str):
    """A cell that stands out: it changed, or it was chosen."""


class Blank(str):
    """A cell for the reader to fill in."""


BLANK = Blank()


@dataclass(frozen=True)
class Grid:
    """A table. The cells of the `costs` columns begin with a number, and line up on it."""

    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    costs: Sequence[int] = ()

    def columns(self) -> list[Sequence[str]]:
        """Each with its heading first."""
        return list(zip(self.headings, *self.rows, strict=True))

    def blanked(self) -> "Grid":
        return replace(self, rows=[[row[0], *[BLANK] * (len(row) - 1)] for row in self.rows])

    def only(self, indexes: Sequence[int], title: str) -> "Grid":
        return Grid(
            title,
            [self.headings[index] for index in indexes],
            [[row[index] for index in indexes] for row in self.rows],
            [place for place, index in enumerate(indexes) if index in self.costs],
        )


class Page(ABC):
    """`width` is in characters. `marking` says how a marked cell looks."""

    width: int
    marking: str
    is_handout = True

    def __init__(self, out: TextIO) -> None:
        self.out = out

    @abstractmethod
    def title(self, text: str) -> None: ...

    @abstractmethod
    def heading(self, text: str) -> None: ...

    @abstractmethod
    def paragraph(self, text: str) -> None: ...

    @abstractmethod
    def event(self, when: str, text: str, details: Sequence[str] = ()) -> None: ...

    @abstractmethod
    def grid(self, grid: Grid) -> None: ...

    def end(self) -> None:
        self.out.flush()

    def widths(self, grid: Grid) -> list[int]:
        return [
            max(BLANK_WIDTH if cell is BLANK else cell_len(cell) for cell in column)
            for column in grid.columns()
        ]

    def fits(self, grid: Grid) -> bool:
        return row_width(self.widths(grid)) <= self.width

    def slices(self, grid: Grid) -> Iterator[Grid]:
        """A grid of many columns in parts that fit the page, each with the first column."""
        if len(grid.headings) <= 3 or (len(grid.headings) <= 5 and len(grid.costs) <= 1) or self.fits(grid):
            yield grid
            return
        widths, title = self.widths(grid), grid.title
        part = [0]
        for index in range(1, len(widths)):
            if len(part) > 1 and sum(widths[each] + GUTTER for each in part) + widths[index] > self.width:
                yield grid.only(part, title)
                part, title = [0], ""
            part.append(index)
        yield grid.only(part, title)
