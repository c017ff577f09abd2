"""Opens a file of answers, tells its kind, and reads those that are a list of rows."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from dvtui.analysis.grade import Answers
from dvtui.formats.answers.book import AnswerBook, read_round
from dvtui.formats.answers.columns import SHAPES, column_named
from dvtui.formats.answers.from_json import read_json
from dvtui.formats.answers.matrix import read_matrix
from dvtui.formats.text.decoding import read_text, source_name
from dvtui.formats.text.rows import Row, split_rows, without_end_mark
from dvtui.model.errors import DvtuiError, excerpt, listing, located, plural

_REQUIRED = ("node", "destination", "cost")
_PLAIN_COLUMNS = {"node": 0, "destination": 1, "cost": 2, "next_hop": 3}
_JSON = re.compile(r"""\s*(\{|\[\s*[\[{\]])""")
_RULE = re.compile(r"^(?=.*[-─=]{3})[-─=+:|┼ \t]+$", re.MULTILINE)
_MARKUP = re.compile(r"\\(.)|\*\*")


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
            _read_rows(_rows(text), nodes, book)
        return AnswerFile(book.sheets or {None: {}}, assumptions)


def _rows(text: str) -> list[Row]:
    lines = _RULE.sub("", text).split("\n")
    barred = [(number, line.strip()) for number, line in enumerate(lines, 1) if line.lstrip().startswith("|")]
    if len(barred) < 2:
        return without_end_mark(split_rows("\n".join(lines)).rows)
    rows = []  # A Markdown table, perhaps among prose.
    for number, line in barred:
        cells = [_MARKUP.sub(r"\1", cell).strip() for cell in re.split(r"(?<!\\)\|", line)[1:]]
        if cells := cells if cells[-1] else cells[:-1]:
            rows.append(Row(number, cells, len(cells)))
    return rows


def _read_rows(rows: list[Row], nodes: Sequence[str], book: AnswerBook) -> None:
    for index, row in enumerate(rows[:20]):
        found = [column_named(cell) for cell in row.cells]
        columns = {column: found.index(column) for column in found if column}
        if len(columns) >= max(2, len(row.cells) / 2) and "cost" in columns:
            if absent := [column for column in _REQUIRED if column not in columns]:
                raise DvtuiError(
                    f"the header has no column {listing(absent, last='or')}", SHAPES, line=row.line
                )
            body = [each for each in rows[index + 1 :] if each.cells != row.cells]
            _read_list(body, columns, row.width, book)
            return
    if not read_matrix(rows, nodes, book):
        if not rows or any(len(row.cells) > len(_PLAIN_COLUMNS) for row in rows):
            raise DvtuiError(
                f"this is neither a list of entries nor a matrix for {plural(len(nodes), 'node')}",
                SHAPES,
                line=rows[0].line if rows else None,
            )
        _read_list(rows, _PLAIN_COLUMNS, len(_PLAIN_COLUMNS), book)


def _read_list(rows: list[Row], columns: Mapping[str, int], width: int, book: AnswerBook) -> None:
    last_stamp = None
    for row in rows:
        with located(line=row.line):
            cells = {column: "".join(row.cells[index : index + 1]) for column, index in columns.items()}
            if len(row.cells) > width or not (cells["node"] and cells["destination"]):
                raise DvtuiError(f"cannot read the row {excerpt(', '.join(row.cells))}", SHAPES)
            round = read_round(cells["round"]) if "round" in cells else None
            stamp = cells.get("time", round)
            # Of a run on the clock only the last tables count, and of a run with restarts only the last part.
            if "time" in cells or (round == 0 and (last_stamp != 0 or cells["node"] == cells["destination"])):
                given = book.sheets.get(round, {}).get(book.name(cells["node"]), {})
                if book.name(cells["destination"]) in given or (round is None and stamp != last_stamp):
                    book.sheets.clear()
            last_stamp = stamp
            book.add(round, cells["node"], cells["destination"], cells["cost"], cells.get("next_hop", ""))
