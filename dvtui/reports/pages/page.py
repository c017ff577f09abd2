"""What a readable report is made of, whether it comes out as text, Markdown or LaTeX."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TextIO

from dvtui.model.grid import Grid, fit, row_width
from dvtui.model.network import Network

ANSWER_LINE = "_" * 30
LINES_PER_ANSWER = 3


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
    def room_to_answer(self) -> None:
        """Leave a few lines free, under a question."""

    @abstractmethod
    def picture(self, network: Network) -> None:
        """Draw the nodes and links, if they can be drawn legibly."""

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
        return grid.widths()

    def fits(self, grid: Grid) -> bool:
        """Return whether the whole grid fits across the page."""
        return row_width(self.widths(grid)) <= self.width

    def fitted(self, grid: Grid) -> list[tuple[Grid, list[int]]]:
        """Return a grid in parts that fit the page, each with the widths of its columns."""
        return fit(grid, self.widths(grid), self.width)
