"""Reads a worksheet that someone has filled in, or its solution: as text, Markdown or LaTeX.

Only the rows of its routing tables are read, so the writer may add notes and blank lines anywhere.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from dvtui.formats.answers.keywords import column_roles
from dvtui.formats.answers.lines import BLANK, WIDE_GAP, split_at
from dvtui.formats.answers.own_output import (
    LIST_HEADINGS,
    MATRIX_CORNERS,
    OTHER_TIME,
    ROUND,
    TITLE,
    latex_as_markdown,
    plain_heading,
)
from dvtui.formats.answers.sheets import Record, SheetBuilder, Title
from dvtui.formats.answers.vocabulary import Vocabulary
from dvtui.formats.text.rows import MismatchError, without_empty_end
from dvtui.model.errors import DvtuiError
from dvtui.model.words import excerpt

# Either is enough, since a student may delete the top of the sheet.
_SIGNATURE = re.compile(
    r"^(- |\\item )The protocol is .*\n(.*\n){0,9}(- |\\item )(The only destinations|At round 0|At the start)"
    r"|^Give each entry's cost",
    re.MULTILINE,
)
_RULE = re.compile(r"[\s|:]*[-─]{3,}([\s|:]+[-─]+)*[\s|:]*")
_EVENT = re.compile(r"(  round [0-9]+  |  [0-9.]+ s  |[-*] \*\*(Round [0-9]+|[0-9.]+ s):)")
_TIME_HEADING = re.compile(r"(Rounds?|At) [0-9]|Converged tables|Tables at ")
_TIME_LABEL = re.compile(r"[0-9][0-9.–-]{0,30}( s)?(, .+)?( \([0-9]+\))?")
_FILLER = re.compile(r"(?<=[^\s_])_+(?!\S)|(?<!\S)_+(?=[^\s_])")  # What is left of a blank, beside an answer.
_CELL = re.compile(r"\S+( \S+)*")
_FIRST_HEADINGS = ("From", "Round", "Time", "Node", "Destination")
_MAX_TITLE_LINES = 8


@dataclass
class _Grid:
    """A routing table of the sheet. `starts` are the columns of text at which its own columns begin."""

    headings: list[str]
    title: Title
    starts: list[int] = field(default_factory=list)
    rows: list[tuple[int, list[str]]] = field(default_factory=list)

    @property
    def is_list(self) -> bool:
        return self.headings[0] not in MATRIX_CORNERS


def read_sheet(text: str, builder: SheetBuilder, vocabulary: Vocabulary) -> None:
    """Read the tables of a worksheet."""
    if _SIGNATURE.search(text, 0, 200_000):
        lines = [line.rstrip() for line in text.split("\n")]
        reader = _SheetReader(builder, vocabulary)
        reader.read(latex_as_markdown(lines) if "\\begin{document}" in text else lines)
        if reader.has_grid:
            return
    raise MismatchError("this is no worksheet")


class _SheetReader:
    def __init__(self, builder: SheetBuilder, vocabulary: Vocabulary) -> None:
        self.has_grid = False
        self._builder = builder
        self._vocabulary = vocabulary
        self._has_plain_names = not any(
            _FILLER.search(name) or not name.strip("_") for name in vocabulary.spellings
        )
        self._title = Title()
        self._is_title_unused = False
        self._grid: _Grid | None = None

    def read(self, lines: Sequence[str]) -> None:
        paragraph: list[str] = []
        for number, (line, next_line) in enumerate(zip(lines, [*lines[1:], ""], strict=True), 1):
            if _RULE.fullmatch(line):
                if self._grid and not self._grid.rows:
                    self._grid.starts = [column.start() for column in re.finditer("[-─]+", line)]
                continue
            paragraph = [*paragraph[-_MAX_TITLE_LINES:], line.strip()] if line else []
            if not line or self._read_heading(paragraph) or self._read_header(line):
                continue
            if _EVENT.match(line) or _is_rule_of_grid(next_line):  # The second is a table for working.
                self._end_grid()
            elif self._grid:
                self._read_row(self._grid, number, line)
        self._end_grid()

    def _read_heading(self, paragraph: Sequence[str]) -> bool:
        """Act on a line that ends a heading. A long one is wrapped, so it may begin some lines above."""
        for count in range(1, len(paragraph) + 1):
            heading = plain_heading(" ".join(paragraph[-count:]))
            named = TITLE.fullmatch(heading)
            if named and self._vocabulary.find(named["node"] or named["destination"]):
                self._end_grid()
                self._title = Title(**named.groupdict(""))
                self._is_title_unused = True
                return True
            round = ROUND.fullmatch(heading)
            is_time = self._builder.knows(heading) or (
                count == 1 and (round or OTHER_TIME.fullmatch(heading))
            )
            if is_time and _TIME_HEADING.match(heading):
                self._end_grid()
                self._builder.begin(self._builder.key_of(heading, int(round["number"]) if round else None))
                return True
        return False

    def _read_header(self, line: str) -> bool:
        if not line.lstrip("|* ").startswith(_FIRST_HEADINGS):  # Far quicker than splitting the line.
            return False
        for cells in map(without_empty_end, self._splits(line)):
            has_names = len(cells) > 1 and all(map(self._vocabulary.find, cells[1:]))
            is_matrix = has_names and cells[0] in MATRIX_CORNERS
            # Only its title tells a list from one of the protocol's own tables.
            is_list = self._is_title_unused and LIST_HEADINGS.match(" ".join(cells))
            if is_matrix or is_list:
                self._end_grid()
                headings = re.findall(r"Next hop|\S+", cells[0]) if len(cells) == 1 else cells
                self._grid = _Grid(headings, self._title)
                self._is_title_unused = False
                self.has_grid = True
                return True
        return False

    def _splits(self, line: str) -> Iterator[list[str]]:
        """Yield the ways to split a line into cells, the surest first."""
        if line.lstrip().startswith("|"):
            yield split_at("|", line, self._vocabulary)
            return
        if self._has_plain_names:
            line = _FILLER.sub(lambda filler: " " * len(filler[0]), line)
        for delimiter in (WIDE_GAP, BLANK):
            cells = split_at(delimiter, line, self._vocabulary)
            yield cells
            yield [cell for cell in cells if cell.strip("_")]  # The answers were typed beside the blanks.

    def _read_row(self, grid: _Grid, number: int, line: str) -> None:
        indent = len(line) - len(line.lstrip())
        if grid.is_list and grid.rows and indent in grid.starts[1:]:  # A long cell was wrapped.
            grid.rows[-1][1][grid.starts.index(indent)] += f" {line.strip()}"
            return
        splits = [cells for cells in self._splits(line) if cells and self._is_label(grid, cells[0])]
        if not any(self._vocabulary.is_entry(cell) for cells in splits for cell in cells[1:]):
            return
        if row := self._best_row(grid, line, splits):
            grid.rows.append((number, row))
        else:
            cause = f"the row {excerpt(' '.join(line.split()), 40)} does not have one entry for each column"
            self._builder.skip(DvtuiError(cause, "Write ∞ for no route.", line=number))

    def _best_row(self, grid: _Grid, line: str, splits: Sequence[list[str]]) -> list[str] | None:
        """Return the line's label and a cell for each column, by the split that reads best."""
        width = len(grid.headings)
        is_entry = self._vocabulary.is_entry
        # What follows the last column is a note in the margin, unless it could be one more entry.
        rows = [
            cells[:width]
            for cells in splits
            if len(cells) == width or (len(cells) > width and not (cells[width] and is_entry(cells[width])))
        ]
        if by_position := self._by_position(grid, line):
            rows.append(by_position)
        if grid.is_list or line.lstrip().startswith("|"):  # There, a cell that is left out shifts no other.
            rows += [cells + [""] * (width - len(cells)) for cells in splits[::-1] if len(cells) < width]

        def count_illegible(row: Sequence[str]) -> int:
            return sum(not is_entry(cell) for cell in (row[1:2] if grid.is_list else row[1:]))

        best = min(rows, key=count_illegible, default=None)
        return best if best and count_illegible(best) <= max(1, (width - 1) // 2) else None

    def _is_label(self, grid: _Grid, cell: str) -> bool:
        if grid.headings[0] in ("Round", "Time"):
            return _TIME_LABEL.fullmatch(cell) is not None
        return self._vocabulary.find(cell) is not None

    def _by_position(self, grid: _Grid, line: str) -> list[str] | None:
        """Return a row in which some blanks were wiped out, if each cell still has a column of its own."""
        if len(grid.starts) != len(grid.headings) or "\t" in line or line.lstrip().startswith("|"):
            return None
        row = [""] * len(grid.starts)
        for cell in _CELL.finditer(line):
            column = max(index for index, start in enumerate([0, *grid.starts[1:]]) if start <= cell.start())
            text = _FILLER.sub("", cell[0]) if self._has_plain_names else cell[0]
            is_cost_column = column == 1 or (column > 1 and not grid.is_list)
            if row[column] or (is_cost_column and not self._vocabulary.is_entry(text)):
                return None
            row[column] = text
        return row if self._is_label(grid, row[0]) else None

    def _end_grid(self) -> None:
        grid, self._grid = self._grid, None
        if grid is None:
            return
        builder = self._builder
        if not builder.sheets:
            builder.begin(None)
        if grid.is_list:
            roles = [None if role == "time" else role for role in column_roles(tuple(grid.headings))]
            builder.add_records(roles, grid.rows, grid.title)
            return
        corner, *columns = grid.headings
        for line, (label, *cells) in grid.rows:
            entries: list[Record] = [(line, entry) for entry in zip(columns, cells, strict=True)]
            if corner == "From\\To":
                builder.add_records(["destination", "cost"], entries, Title(node=label))
                continue
            round = ROUND.fullmatch(label) if corner == "Round" else None
            builder.begin(builder.key_of(label, int(round["number"]) if round else None))
            builder.add_records(["destination" if grid.title.node else "node", "cost"], entries, grid.title)


def _is_rule_of_grid(line: str) -> bool:
    """Return whether the line is a rule with several columns, and not one that a writer drew."""
    return _RULE.fullmatch(line) is not None and len(re.findall("[-─]+", line)) > 1
