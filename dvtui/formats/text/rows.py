"""Splits a text into lines and rows of cells, whatever separates and decorates them."""

import csv
import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from dvtui.formats.text.cells import is_matrix_cell, is_numeric
from dvtui.model.errors import DvtuiError
from dvtui.model.limits import MAX_LINKS
from dvtui.model.words import excerpt

# The delimiter that stands for any run of white space.
BLANKS = " "
# Enough for each link in both directions, and for other lines.
MAX_ROWS = 3 * MAX_LINKS
# The start of an assignment in a program, such as `int cost[3][3] = `.
ASSIGNMENT = r"\w[\w \[\]]{0,40}= *"

_DELIMITERS = "\t;,|"
_COMMENT_START = re.compile(r"\s*(#|//|%(\s|%|$))")
_TRAILING_COMMENT = re.compile(r'\s(#|//)\s[^"]{0,1000}$')
_BLANK_SEPARATED_CELL = re.compile(
    r"""(?:\#|//) (?:\s.*|$)
    | "(?P<double_quoted>(?:[^"]|"")*)" (?!\S)
    | '(?P<single_quoted>[^']*)' (?!\S)
    | “(?P<curly_quoted>[^“”]*)” (?!\S)
    | (?P<bare>\S+)""",
    re.VERBOSE,
)
_EXCEL_SEPARATOR = re.compile("sep=(.)", re.IGNORECASE)
_SAMPLE_LINES = 500

_RULE = re.compile(r"(?=.*(?:[-─━═=_~*]{2}|:-|-:))[-─━═=_~*+:|┼\s]+|\s*\|(?: ?- ?\|)+\s*")
_LABELLED_LINE = re.compile(
    rf"\s*(?:(?P<label>[^\s:,;\"]+) ?:(?![^\s\[{{(])|{ASSIGNMENT}(?=[\[{{]))?\s*(?P<rest>.*)"
)
_BRACKETS = "[]{}()"
_BRACKETED_LINKS = re.compile(r"(?:[\[{(]\w+, ?\w+, ?[0-9.]+[\]})],? ?)+")
_ROW_END = re.compile(r"[\]});]")
_CELL = re.compile(r"[^\s,\[{(]+")
_EMPHASIS = re.compile(r"(\*\*|`)(.+?)\1")


class MismatchError(DvtuiError):
    """The rows are not in the layout that was tried. They may be in another."""

    is_final = False
    """Whether so much fits that no other layout should be tried."""


class Line(NamedTuple):
    """A line of a file. The first has the number 1."""

    number: int
    text: str


class Row(NamedTuple):
    """A line's cells. `cells` has no empty ones at its end; `width` counts those too."""

    line: int
    cells: list[str]
    width: int
    source: str

    @property
    def text(self) -> str:
        """The cells with blanks between them."""
        return " ".join(self.cells)

    @property
    def quoted(self) -> str:
        """The line as the file has it, for messages."""
        return excerpt(" ".join(self.source.split()))

    def with_cells(self, cells: list[str]) -> "Row":
        """Return the row with other cells, and as many empty ones after them."""
        return Row(self.line, cells, self.width + len(cells) - len(self.cells), self.source)


@dataclass(frozen=True)
class Table:
    """A text that has been split, once for all the dialects.

    Attributes:
        lines: Those that hold something, without comments.
        comments: Those above the first line.
        format: The format that the user named, which turns all guessing off.
    """

    text: str
    lines: list[Line]
    rows: list[Row]
    delimiter: str
    comments: list[str]
    format: str | None = None


def content_lines(text: str) -> list[Line]:
    """Return the lines that are not empty, without their comments."""
    lines: list[Line] = []
    for number, line in enumerate(text.split("\n"), 1):
        if not line or line.isspace() or _COMMENT_START.match(line):
            continue
        if ("#" in line or "//" in line) and not line.startswith("|"):
            line = _TRAILING_COMMENT.sub("", line)
        lines.append(Line(number, line))
        if len(lines) > MAX_ROWS:
            raise DvtuiError(
                f"the file has over {MAX_ROWS:,} rows, past the limit of {MAX_LINKS:,} links",
                "Use a smaller part of it.",
            )
    return lines


def split_rows(text: str, format: str | None = None) -> Table:
    """Split text into rows, at the delimiter that its lines suggest: tab, semicolon, comma, bar or blanks."""
    lines = content_lines(text)
    comments = _comments_above(lines[0].number, text) if lines else []
    is_markdown = any("|" in line.text and is_rule(line.text) for line in lines[:20])
    lines = [line for line in lines if line.text[0].isalnum() or not is_rule(line.text)]
    plain = _without_markdown(lines) if is_markdown else _without_brackets(lines)
    if plain and (stated := _EXCEL_SEPARATOR.fullmatch(plain[0].text)):
        delimiter = stated[1]
        del plain[0]
    else:
        delimiter = "|" if is_markdown else _choose_delimiter(plain)
    sources = dict(lines)
    rows = []
    for number, line in plain:
        cells = split_cells(line, delimiter)
        if len(cells) == 1 and '"' not in line:  # A count or a title, typed with blanks.
            cells = split_cells(line, BLANKS)
        width = len(cells)
        if cells := without_empty_end(cells):
            rows.append(Row(number, cells, width, sources[number]))
    return Table(text, lines, _without_empty_margin(rows), delimiter, comments, format)


def split_cells(line: str, delimiter: str) -> list[str]:
    """Split one line. Quotes keep a cell together."""
    if delimiter == BLANKS:
        return _split_at_blanks(line)
    cells = line.split(delimiter)
    if '"' in line:
        # The csv module refuses a cell that is too long to be a name. Whoever reads the cell will say so.
        with suppress(csv.Error, ValueError):
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def keyword(row: Row) -> str:
    """Return the row's only cell in lower case, or an empty string if it has more."""
    return row.cells[0].casefold() if len(row.cells) == 1 else ""


def without_end_mark(rows: list[Row]) -> list[Row]:
    """Return the rows without a last one that says EOF or END."""
    return rows[:-1] if rows and keyword(rows[-1]) in ("eof", "end") else rows


def _comments_above(line_number: int, text: str) -> list[str]:
    lines_above = text.split("\n", line_number - 1)[:-1]
    return [line[start.end() :] for line in lines_above if (start := _COMMENT_START.match(line))]


def _split_at_blanks(line: str) -> list[str]:
    if '"' not in line and "'" not in line and "“" not in line:
        return line.split()
    cells = []
    for found in _BLANK_SEPARATED_CELL.finditer(line):
        if found.lastgroup == "double_quoted":
            cells.append(found["double_quoted"].replace('""', '"'))
        elif found.lastgroup:
            cells.append(found[found.lastgroup])
    return cells


def without_empty_end(cells: list[str]) -> list[str]:
    """Return the cells up to the last that holds something."""
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


def _without_empty_margin(rows: list[Row]) -> list[Row]:
    """Remove the empty columns at the left of a spreadsheet."""
    margin = 0
    while rows and not any(row.cells[margin] for row in rows):
        margin += 1
    if margin == 0:
        return rows
    return [row.with_cells(row.cells[margin:]) for row in rows]


# The delimiter


class _Confidence(IntEnum):
    """How surely a line shows its delimiter, as the weight of its vote."""

    NONE = 0
    SEVERAL_WORDS = 1
    WORDS_WITH_COST = 2
    SEVERAL_CELLS = 3
    CELLS_WITH_COST = 4


def _choose_delimiter(lines: list[Line]) -> str:
    votes: Counter[str] = Counter()
    for line in lines[:_SAMPLE_LINES]:
        delimiter, confidence = _vote(line.text[:2000])
        votes[delimiter] += confidence
    if votes.total() == 0:
        return BLANKS
    return max(_DELIMITERS + BLANKS, key=lambda delimiter: votes[delimiter])


def _vote(line: str) -> tuple[str, _Confidence]:
    """Guess one line's delimiter. Names may hold commas or blanks, so the surest sign is a cost in cell 3."""
    words = without_empty_end(split_cells(line, BLANKS)) if BLANKS in line else []
    if "|" in words:
        return "|", _Confidence.CELLS_WITH_COST
    splits = {
        delimiter: without_empty_end(cells)
        for delimiter in _DELIMITERS
        if len(cells := split_cells(line, delimiter)) > 1
    }
    with_cost = [delimiter for delimiter, cells in splits.items() if _has_cost(cells)]
    names_are_plain = all(is_numeric(word) or set(word).isdisjoint(_DELIMITERS) for word in words[:2])
    if words and words[0].endswith(","):  # In `1, 2, 3` the commas are no decimal commas.
        names_are_plain = False
    if _has_cost(words) and names_are_plain and "\t" not in with_cost:
        return BLANKS, _Confidence.CELLS_WITH_COST
    if with_cost:
        return with_cost[0], _Confidence.CELLS_WITH_COST
    for delimiter, cells in splits.items():
        all_end_in_numbers = all(is_numeric(cell.rpartition(" ")[2]) for cell in cells)  # Router 1,Router 2
        are_two_names = len(cells) == 2 and (all_end_in_numbers or len(words) > 3)
        if are_two_names or not _has_cost(words):
            return delimiter, _Confidence.SEVERAL_CELLS
    if _has_cost(words):
        return BLANKS, _Confidence.WORDS_WITH_COST
    return BLANKS, _Confidence.SEVERAL_WORDS if len(words) > 1 else _Confidence.NONE


def _has_cost(cells: list[str]) -> bool:
    return len(cells) > 2 and is_matrix_cell(cells[2])


# The decoration around rows


def is_rule(line: str) -> bool:
    """Return whether the line is only drawn, like `-----` or `|:--|--:|`."""
    return _RULE.fullmatch(line) is not None


def listed_rows(line: str) -> list[str] | None:
    """Return the rows of a line that is written as in a program, with blanks between their cells.

    Such lines are `A: 0 2 7`, `{0, 2, 7},`, `[[0, 2], [2, 0]]` and `[A, B, 3]`. Any other gives None.
    """
    found = _LABELLED_LINE.fullmatch(line)
    if not found or not found["rest"]:
        return None
    label, rest = found.group("label", "rest")
    is_bracketed = rest[0] in _BRACKETS
    if not (label or is_bracketed) or ",," in rest:  # Only CSV has empty cells.
        return None
    if not is_bracketed and " " in rest and ", " not in rest:  # Any commas are decimal commas.
        rows = [rest.rstrip("; ").split()]
    else:
        rows = [cells for part in _ROW_END.split(rest) if (cells := _CELL.findall(part))]
    are_costs = all(is_matrix_cell(cell.partition("/")[0]) for cells in rows for cell in cells)
    if not are_costs and not _BRACKETED_LINKS.fullmatch(line.strip()):
        return None
    if not label:
        return [" ".join(cells) for cells in rows]
    if len(rows) == 1 and len(rows[0]) > 1:
        return [" ".join([label, *rows[0]])]
    return None


def _without_markdown(lines: list[Line]) -> list[Line]:
    """Remove the outer bars of a Markdown table, and the marks of bold text and code."""
    return [
        Line(number, _EMPHASIS.sub(r"\2", text).strip().removeprefix("|").removesuffix("|"))
        for number, text in lines
    ]


def _without_brackets(lines: list[Line]) -> list[Line]:
    """Remove the brackets and semicolons around rows. Rows from one line share its number."""
    plain: list[Line] = []
    for line in lines:
        number, text = line
        may_be_listed = not text[0].isalnum() or ":" in text or "=" in text
        if may_be_listed and (rows := listed_rows(text)) is not None:
            plain += [Line(number, row) for row in rows]
        else:
            plain.append(line)
    with_semicolons = [text for _, text in plain if ";" in text]
    if with_semicolons and all(map(_semicolons_end_rows, with_semicolons)):
        return [Line(number, row) for number, text in plain for row in text.split(";") if row.strip()]
    return plain


def _semicolons_end_rows(line: str) -> bool:
    """Return whether the semicolons end whole rows, as in `A B 1; B C 2`, instead of separating cells."""
    *ended_rows, last_row = (_CELL.findall(part) for part in line.split(";"))
    if len(ended_rows) == 1 and not last_row:
        return len(ended_rows[0]) > 1 or any(mark in line for mark in "-:=")
    parts_long_names = bool(last_row) and "; " not in line and len(last_row[0]) > 2  # Core Hub 1;Edge Hub 2
    if parts_long_names:
        return False
    rows = [*ended_rows, last_row] if last_row else ended_rows
    return '"' not in line and all(len(cells) > 2 and is_matrix_cell(cells[-1]) for cells in rows)
