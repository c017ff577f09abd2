"""Finds the tables in a text of answers, among titles and prose, and splits them into cells."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from dvtui.formats.answers.book import AnswerBook, is_cost
from dvtui.formats.answers.columns import column_named
from dvtui.formats.answers.matrix import is_entry
from dvtui.formats.text.punctuation import is_rule
from dvtui.formats.text.rows import Row, split_rows, without_end_mark

_TITLE = re.compile(
    r"(?:(?:routing |forwarding )?table (?:of|for|at) (?:node |router )?|node |router |(?P<to>routes to ))"
    r"(?P<name>.+?)(?: (?:routing )?table)?:?",
    re.IGNORECASE,
)
_COLUMN_RULES = re.compile(r"[-─]+(  +[-─]+)+")
_MARKUP = re.compile(r"\\(.)|\*\*")
_WITH_HOP = re.compile(r"(?<!\S)(?:\(([^\s,]+), ?([^\s,]+)\)|([^\s,]+)(?:,| via | \()([^\s,)]+)\)?)(?!\S)")


class Section(NamedTuple):
    """`about` holds the node or the destination that its title names."""

    about: dict[str, str]
    rows: list[Row]


def sections(text: str, book: AnswerBook) -> Iterator[Section]:
    """A title such as `Table of A` starts one, and so does a header above a rule."""
    lines = text.split("\n")
    about: dict[int, dict[str, str]] = {}
    ruled = set()
    for index, (line, below) in enumerate(pairwise(map(str.strip, lines))):
        if title := _title(line, book):
            about[index] = title
        elif "," not in below and is_rule(below) and _is_ruled_header(line, below, book):
            ruled.add(index)
    starts = sorted({0, *about, *ruled})
    subject: dict[str, str] = {}
    for start, end in pairwise([*starts, len(lines)]):
        subject = about.get(start, subject)
        numbered = list(enumerate(lines[start:end], start + 1))[start in about :]
        if start in ruled:
            yield Section(subject, list(_ruled_rows(numbered, book)))
        elif end in ruled or (end in about and not subject):  # What introduces the next table.
            if any(_is_row(re.split(r"[\s,;|]+", line.strip()), book) for _, line in numbered):
                yield Section(subject, _plain_rows(numbered, book))
        else:
            yield Section(subject, _plain_rows(numbered, book))


def _title(line: str, book: AnswerBook) -> dict[str, str]:
    found = len(line) < 500 and _TITLE.fullmatch(_MARKUP.sub(r"\1", line.lstrip("#=- ").rstrip("=- ")))
    if not found or not book.find(found["name"]) or book.find(line):
        return {}
    return {"destination" if found["to"] else "node": found["name"]}


def _is_ruled_header(line: str, rule: str, book: AnswerBook) -> bool:
    if not (line.startswith("|") or _COLUMN_RULES.fullmatch(rule)):
        return False
    cells = _cells(line, book)
    return len(cells) > 1 and all(book.find(cell) or not cell or not is_entry(cell, book) for cell in cells)


def _ruled_rows(lines: list[tuple[int, str]], book: AnswerBook) -> Iterator[Row]:
    """Prose may follow, after a blank line or without the table's bars."""
    is_barred, has_ended = lines[0][1].lstrip().startswith("|"), False
    for number, line in lines:
        has_ended |= not line.strip()
        if not line.strip() or is_rule(line) or not (cells := _cells(line.strip(), book)):
            continue
        if line.lstrip().startswith("|") if is_barred else not has_ended or _is_row(cells, book):
            yield Row(number, cells, len(cells))


def _cells(line: str, book: AnswerBook) -> list[str]:
    if line.startswith("|"):
        cells = [_MARKUP.sub(r"\1", cell).strip() for cell in re.split(r"(?<!\\)\|", line)[1:]]
        return cells if cells[-1] else cells[:-1]
    return [
        cell
        for part in re.split(r"\s{2,}|\t", line)
        for cell in ([part] if _is_one_cell(part, book) else part.split())
    ]


def _is_one_cell(text: str, book: AnswerBook) -> bool:
    is_heading = column_named(text) or not any(book.find(word) or is_cost(word) for word in text.split())
    return bool(is_heading or book.find(text) or is_entry(text, book))


def _is_row(cells: list[str], book: AnswerBook) -> bool:
    entries = [is_entry(cell, book) for cell in cells]
    fitting = all(entry or book.find(cell) for entry, cell in zip(entries, cells, strict=True))
    return len(cells) > 1 and any(entries) and fitting


def _plain_rows(lines: list[tuple[int, str]], book: AnswerBook) -> list[Row]:
    barred = [line for line in lines if line[1].lstrip().startswith("|")]
    if len(barred) > 1:
        return list(_ruled_rows(barred, book))

    def slashed(found: re.Match[str]) -> str:
        cost, hop = filter(None, found.groups())
        is_pair = (
            is_cost(cost) and (hop == "-" or book.find(hop)) and (found[1] or not is_cost(hop) or hop == "-")
        )
        return f"{cost}/{hop}" if is_pair else found[0]

    def joined(line: str) -> str:
        """Between blanks, `1,B` and `1 via B` are one cell."""
        is_csv = len(line.split()) < 2 or book.find(line.partition(",")[0])
        return line if is_csv else _WITH_HOP.sub(slashed, line)

    text = "\n".join(joined(line) for _, line in lines)
    above = lines[0][0] - 1 if lines else 0
    return [row._replace(line=row.line + above) for row in without_end_mark(split_rows(text).rows)]
