"""From a file as people save it to text, and from text to rows of cells."""

import codecs
import csv
import re
import sys
import unicodedata
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from dvtui.model.errors import DvtuiError, excerpt, located
from dvtui.model.limits import MAX_FILE_BYTES, MAX_LINKS
from dvtui.model.numbers import INFINITY_WORDS, is_number

STDIN_NAME = "standard input"
BLANKS = " "
MAX_ROWS = 3 * MAX_LINKS  # Each link both ways, and room for other lines.

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_PACKED = {b"\x1f\x8b": "Unpack it with gunzip.", b"PK\x03\x04": "Unzip it, or save the sheet as CSV."}
_DECLARED = re.compile(rb"""<\?xml[^>]{0,80}encoding=["']([\w-]+)""")
_BINARY = re.compile("[\x00-\x08\x0e-\x1a]")
_MULTIBYTE = re.compile("[^\x00-\x9f\ufffd]")
_FENCE = re.compile(r"^ *```\w* *$", re.MULTILINE)
_NUMERALS = str.maketrans("０１２３４５６７８９．−", "0123456789.-")

_DELIMITERS = "\t;,|"
_COMMENT = re.compile(r"\s*(#|//|%(\s|%|$))")
_WORD = re.compile(r"""(#|//)(?:\s.*|$)|"((?:[^"]|"")*)"(?!\S)|'([^']*)'(?!\S)|(\S+)""")
_LAST_WORDS = re.compile(r'\s(#|//)\s[^"]{0,1000}$')
_NO_LINK = INFINITY_WORDS | {"", "-", "–", "—", "x", "none", "null", "nan", "n/a"}
_NO_LINK_NUMBERS = (0, -1, 999, 9999)


class Decoded(NamedTuple):
    """Text whose lines end in a line feed, and what was guessed to get it."""

    text: str
    assumptions: tuple[str, ...] = ()


def read_text(path: str | Path, *, may_be_empty: bool = False) -> Decoded:
    """Read a file, or standard input for `-`."""
    with located(STDIN_NAME if path == "-" else str(path)):
        try:
            if path == "-":
                data = sys.stdin.buffer.read(MAX_FILE_BYTES + 1) if sys.stdin else b""
            else:
                with Path(path).open("rb") as file:
                    data = file.read(MAX_FILE_BYTES + 1)
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", None) or str(error)
            raise DvtuiError(
                f"cannot read it: {reason.lower()}", "Check the path and its permissions."
            ) from None
        decoded = decode(data)
        if not may_be_empty and not decoded.text.strip():
            raise DvtuiError("the file is empty", "Check that it is the file you meant.")
        return decoded


def decode(data: bytes) -> Decoded:
    if len(data) > MAX_FILE_BYTES:
        raise DvtuiError(
            f"the file is past the limit of {MAX_FILE_BYTES >> 20} MB", "Use a smaller part of it."
        )
    for magic, mend in _PACKED.items():
        if data.startswith(magic):
            raise DvtuiError("this is a binary file, compressed or from a spreadsheet", mend)
    text, assumptions = _characters(data)
    text = text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")
    text = text.lstrip("\ufeff").replace("\n\ufeff", "\n")  # Files joined by cat keep their marks.
    if _BINARY.search(text):
        raise DvtuiError("this is a binary file, not text", "Export the network as text, such as CSV.")
    return Decoded(_as_typed(text), assumptions)


def _as_typed(text: str) -> str:
    """Undo what copying from a web page or a chat adds, and spell each accent in one way."""
    if text.lstrip().startswith("```"):
        text = _FENCE.sub("", text)
    return unicodedata.normalize("NFC", text.replace("\xa0", " ").replace("\u200b", ""))


def _characters(data: bytes) -> Decoded:
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked_utf16(data)
    try:
        return Decoded(data.decode(marked or "utf-8"))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
    if b"\0" in data and not marked:
        return Decoded("\0")
    damaged = DvtuiError("the text is damaged, or in more than one encoding", "Save it as UTF-8.", line=line)
    declared = _DECLARED.match(data)
    try:
        if declared and not declared[1].lower().startswith(b"utf"):
            return Decoded(data.decode(declared[1].decode()))
        # Mostly sound UTF-8 read as Windows-1252 would spell one name in two ways.
        kept = data.decode("utf-8", "replace")
        if marked or len(_MULTIBYTE.findall(kept)) >= kept.count("\ufffd"):
            raise damaged
        return Decoded(data.decode("cp1252"), ("The file is not UTF-8, so it was read as Windows-1252.",))
    except (LookupError, ValueError):
        raise damaged from None


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[0:4000:2], data[1:4000:2]
    for name, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 10:
            return name
    return None


class Row(NamedTuple):
    """`cells` has no empty ones at its end; `width` counts those too."""

    line: int
    cells: list[str]
    width: int


@dataclass(frozen=True)
class Table:
    """The rows that hold something, and the text of the comments above the first."""

    rows: list[Row]
    delimiter: str
    comments: list[str]


def split_rows(text: str) -> Table:
    """Split at tabs, semicolons, commas, bars or blanks, whichever the lines themselves suggest."""
    lines: list[tuple[int, str]] = []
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


def number_text(cell: str) -> str:
    """A typed number as Python reads it: `2,5` is 2.5. Anything else comes back as it is."""
    if cell.isascii() and cell.isdecimal():
        return cell
    text = cell.strip().translate(_NUMERALS)
    if "," in text and is_number(pointed := text.replace(",", ".")):
        if re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", text):
            raise DvtuiError(
                f"{excerpt(cell)} could be {pointed} or {text.replace(',', '')}", "Write the one you mean."
            )
        return pointed
    return text if is_number(text) else cell


def is_numeric(cell: str) -> bool:
    return bool(cell) and (is_number(cell) or is_number(cell.translate(_NUMERALS).replace(",", ".")))


def is_count(cell: str) -> bool:
    return cell.isascii() and cell.isdecimal() and len(cell) < 10


def is_matrix_cell(cell: str) -> bool:
    """A number, or one of the words for none."""
    return is_numeric(cell) or is_no_value(cell)


def is_no_value(cell: str) -> bool:
    """Empty, a dash or infinity."""
    return cell.casefold() in _NO_LINK


def is_no_link(cell: str) -> bool:
    """In a cost matrix 0, -1, 999 and 9999 mean no link too."""
    return is_no_value(cell) or (is_numeric(cell) and float(number_text(cell)) in _NO_LINK_NUMBERS)
