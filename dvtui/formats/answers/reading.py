"""Opens a file of answers, tells its kind, and reads those that are a list of rows."""

import re
from collections.abc import Collection, Mapping, Sequence
from itertools import dropwhile
from typing import NamedTuple

from dvtui.analysis.grade import Answers
from dvtui.formats.answers.book import AnswerBook, is_cost, read_round
from dvtui.formats.answers.columns import SHAPES, column_named, columns_of
from dvtui.formats.answers.from_json import read_json
from dvtui.formats.answers.matrix import read_matrix, split_cell
from dvtui.formats.answers.sections import Section, sections
from dvtui.formats.text.decoding import read_text, source_name
from dvtui.formats.text.rows import Row
from dvtui.model.errors import DvtuiError, excerpt, listing, located, plural

_REQUIRED = ("node", "destination", "cost")
_JSON = re.compile(r"""\s*(\{(?!\s*[{0-9])|\[\s*[\[{\]])""")


class AnswerFile(NamedTuple):
    """`sheets` holds answers by round, and under None those that name no round."""

    sheets: Mapping[int | None, Answers]
    assumptions: tuple[str, ...]


def read_answers(path: str, nodes: Sequence[str], names: Collection[str]) -> AnswerFile:
    """`nodes` are the rows of a matrix that has no labels, and `names` are all that an answer may use."""
    with located(source_name(path)):
        text, assumptions = read_text(path)
        book = AnswerBook(names)
        if _JSON.match(text):
            read_json(text, nodes, book)
        else:
            for section in sections(text, book):
                _read_section(section, nodes, book)
        if book.ignored:
            assumptions += (f"Did not mark what is under {listing(list(book.ignored))}.",)
        return AnswerFile(book.sheets or {None: {}}, assumptions)


def _read_section(section: Section, nodes: Sequence[str], book: AnswerBook) -> None:
    about, rows = section
    for index, row in enumerate(rows[:20]):
        headings = _headings(row)
        columns = columns_of(headings)
        if "cost" in columns and len(columns) >= max(2, min(3, len(headings) / 2)):
            if absent := [column for column in _REQUIRED if column not in {*columns, *about}]:
                raise DvtuiError(
                    f"the header has no column {listing(absent, last='or')}", SHAPES, line=row.line
                )
            body = [each for each in rows[index + 1 :] if each.cells != row.cells]
            _read_list(Section(about, body), headings, book)
            return
    is_one_table = about and all(len(row.cells) <= 3 for row in rows)
    if is_one_table or not read_matrix(rows, nodes, book):
        headings = tuple(column for column in (*_REQUIRED, "next_hop") if column not in about)
        body = list(dropwhile(lambda row: _is_title(row, headings, book), rows)) or rows
        if not (rows or about) or any(len(row.cells) > len(headings) for row in body):
            raise DvtuiError(
                f"this is neither a list of entries nor a matrix for {plural(len(nodes), 'node')}",
                SHAPES,
                line=body[0].line if body else None,
            )
        _read_list(Section(about, body), headings, book)


def _headings(row: Row) -> tuple[str, ...]:
    """Between blanks, `next hop` is still one heading."""
    headings: list[str] = []
    for cell in row.cells:
        if headings and cell and column_named(joined := f"{headings[-1]} {cell}") in ("next_hop", "link"):
            headings[-1] = joined
        else:
            headings.append(cell)
    return (*headings, *[""] * (row.width - len(row.cells)))


def _is_title(row: Row, headings: tuple[str, ...], book: AnswerBook) -> bool:
    """An entry with a mistyped name is none."""
    place = headings.index("cost")
    return not any(map(book.find, row.cells[:place])) and not any(map(is_cost, row.cells[place : place + 1]))


def _read_list(section: Section, headings: tuple[str, ...], book: AnswerBook) -> None:
    last_stamp = None
    for row in section.rows:
        with located(line=row.line):
            cells = section.about | book.fields(headings, row.cells[: len(headings)])
            if len(row.cells) > len(headings) or not (cells["node"] and cells["destination"]):
                raise DvtuiError(f"cannot read the row {excerpt(', '.join(row.cells))}", SHAPES)
            round = read_round(cells["round"]) if "round" in cells else None
            stamp = cells.get("time", round)
            # Of a run on the clock only the last tables count, and of a run with restarts only the last part.
            if "time" in cells or (round == 0 and (last_stamp != 0 or cells["node"] == cells["destination"])):
                given = book.sheets.get(round, {}).get(book.name(cells["node"]), {})
                if book.name(cells["destination"]) in given or (round is None and stamp != last_stamp):
                    book.sheets.clear()
            last_stamp = stamp
            cost, hop = split_cell(cells["cost"], book)
            book.add(round, cells["node"], cells["destination"], cost, cells.get("next_hop") or hop)
