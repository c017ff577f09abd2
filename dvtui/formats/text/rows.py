"""From text to rows of cells, whatever separates them."""

import csv
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from dvtui.formats.text.cells import is_matrix_cell, is_numeric
from dvtui.formats.text.punctuation import Lines, undecorated
from dvtui.model.errors import DvtuiError
from dvtui.model.limits import MAX_LINKS

BLANKS = " "
MAX_ROWS = 3 * MAX_LINKS  # Each link both ways, and room for other lines.
_DELIMITERS = "\t;,|"
_COMMENT = re.compile(r"\s*(#|//|%(\s|%|$))")
_WORD = re.compile(r"""(#|//)(?:\s.*|$)|"((?:[^"]|"")*)"(?!\S)|'([^']*)'(?!\S)|(\S+)""")
_LAST_WORDS = re.compile(r'\s(#|//)\s[^"]{0,1000}$')


class Row(NamedTuple):
    """`cells` has no empty ones at its end; `width` counts those too."""

    line: int
    cells: list[str]
    width: int

    @property
    def text(self) -> str:
        return " ".join(self.cells)


@dataclass(frozen=True)
class Table:
    """The rows that hold something, and the text of the comments above the first, and what was assumed."""

    rows: list[Row]
    delimiter: str
    comments: list[str]
    notes: tuple[str, ...] = ()


def filled_lines(text: str) -> tuple[Lines, list[str]]:
    """The lines that hold something, and the comments above the first."""
    lines: Lines = []
    comments: list[str] = []
    for number, line in enumerate(text.split("\n"), 1):
        if comment := _COMMENT.match(line):
            if not lines:
                comments.append(line[comment.end() :])
        elif line.strip():
            lines.append((number, _LAST_WORDS.sub("", line) if "#" in line or "//" in line else line))
            if len(lines) > MAX_ROWS:
                raise DvtuiError(
                    f"the file has over {MAX_ROWS:,} rows, past the limit of {MAX_LINKS:,} links",
                    "Use a smaller part of it.",
                )
    return undecorated(lines), comments


def split_rows(text: str) -> Table:
    """Split at tabs, semicolons, commas, bars or blanks, whichever the lines themselves suggest."""
    lines, comments = filled_lines(text)
    if lines and (stated := re.fullmatch("sep=(.)", lines[0][1], re.IGNORECASE)):  # As Excel writes it.
        delimiter, lines = stated[1], lines[1:]
    else:
        delimiter = _elect_delimiter(line for _, line in lines)
    rows = []
    for number, line in lines:
        cells = split_cells(line, delimiter)
        if len(cells) == 1 and '"' not in line:  # A count or a title, typed with blanks.
            cells = split_cells(line, BLANKS)
        width = len(cells)
        if cells := _trimmed(cells):
            rows.append(Row(number, cells, width))
    margin = min((next(i for i, cell in enumerate(row.cells) if cell) for row in rows), default=0)
    if margin:
        rows = [Row(row.line, row.cells[margin:], row.width - margin) for row in rows]
    return Table(rows, delimiter, comments)


def split_cells(line: str, delimiter: str) -> list[str]:
    if delimiter == BLANKS:
        if '"' not in line and "'" not in line:
            return line.split()
        words = _WORD.findall(line)
        return [bare or single or double.replace('""', '"') for end, double, single, bare in words if not end]
    if '"' in line:
        try:
            return [
                cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            ]
        except (csv.Error, ValueError):
            pass  # Too long to be a name, which whoever reads the cell will say.
    return [cell.strip() for cell in line.split(delimiter)]


def keyword(row: Row) -> str:
    """The row's only word in lower case, or nothing if it has more."""
    return row.cells[0].casefold() if len(row.cells) == 1 else ""


def without_end_mark(rows: list[Row]) -> list[Row]:
    return rows[:-1] if rows and keyword(rows[-1]) in ("eof", "end") else rows


def _trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _elect_delimiter(lines: Iterable[str]) -> str:
    votes: Counter[str] = Counter()
    for line in islice(lines, 500):
        delimiter, confidence = _vote(line[:2000])
        votes[delimiter] += confidence
    return max(_DELIMITERS + BLANKS, key=lambda delimiter: votes[delimiter]) if +votes else BLANKS


def _vote(line: str) -> tuple[str, int]:
    """Names may hold commas or blanks, so the surest sign is a number in the third cell."""
    splits = {mark: _trimmed(split_cells(line, mark)) for mark in _DELIMITERS + BLANKS if mark in line}
    words = splits.pop(BLANKS, [])
    splits = {mark: cells for mark, cells in splits.items() if len(split_cells(line, mark)) > 1}
    numbered = [mark for mark, cells in splits.items() if len(cells) > 2 and is_matrix_cell(cells[2])]
    words_numbered = len(words) > 2 and is_matrix_cell(words[2])
    plain_words = all(is_numeric(word) or not set(word) & set(_DELIMITERS) for word in words[:2])
    if words_numbered and plain_words and "\t" not in numbered:
        return BLANKS, 4
    if numbered:
        return numbered[0], 4
    for mark, cells in splits.items():
        alike = all(is_numeric(cell.rpartition(" ")[2]) for cell in cells)  # Router 1,Router 2
        if (len(cells) == 2 and (alike or len(words) > 3)) or not words_numbered:
            return mark, 3
    return BLANKS, 2 if words_numbered else int(len(words) > 1)
