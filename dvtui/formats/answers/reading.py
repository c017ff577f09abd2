"""Reads tables that were worked by hand or by a program: CSV or JSON as a run writes them, or a matrix."""

import json
import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from dvtui.analysis.grade import Answers
from dvtui.formats.answers.book import AnswerBook, read_round
from dvtui.formats.answers.matrix import read_matrix, split_cell
from dvtui.formats.text.decoding import STDIN_NAME, Row, read_text, split_rows, without_end_mark
from dvtui.model.errors import DvtuiError, excerpt, listing, located, plural

_ALIASES = {
    "node": ("node", "from", "source", "src", "router"),
    "destination": ("destination", "dest", "dst", "to", "target"),
    "cost": ("cost", "distance", "dist", "metric"),
    "next_hop": ("nexthop", "next", "hop", "via", "gateway"),
    "round": ("round", "iteration"),
    "time": ("time",),
}
_COLUMN_OF = {alias: column for column, aliases in _ALIASES.items() for alias in aliases}
_REQUIRED = ("node", "destination", "cost")
_PLAIN_COLUMNS = {"node": 0, "destination": 1, "cost": 2, "next_hop": 3}
_JSON = re.compile(r"""\s*(\{|\[\s*[\[{\]])""")
_RULE = re.compile(r"^(?=.*[-─=]{3})[-─=+:|┼ \t]+$", re.MULTILINE)
_MARKUP = re.compile(r"\\(.)|\*\*")
_SHAPES = "Give rows of node, destination, cost and next hop, or a matrix with a row for each node."


class AnswerFile(NamedTuple):
    """`sheets` holds answers by round, and under None those that name no round."""

    sheets: Mapping[int | None, Answers]
    assumptions: tuple[str, ...]


def read_answers(path: str, nodes: Sequence[str], names: Collection[str]) -> AnswerFile:
    """`nodes` are the rows of a matrix that has no labels, and `names` are all that an answer may use."""
    with located(STDIN_NAME if path == "-" else path):
        text, assumptions = read_text(path)
        book = AnswerBook(names)
        if _JSON.match(text):
            _read_json(text, nodes, book)
        else:
            _read_rows(_rows(text), nodes, book)
        return AnswerFile(book.sheets or {None: {}}, assumptions)


def _column(heading: str) -> str | None:
    return _COLUMN_OF.get(re.sub(r"[\W_]", "", heading.casefold()))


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
        found = [_column(cell) for cell in row.cells]
        columns = {column: found.index(column) for column in found if column}
        if len(columns) >= max(2, len(row.cells) / 2) and "cost" in columns:
            if absent := [column for column in _REQUIRED if column not in columns]:
                raise DvtuiError(
                    f"the header has no column {listing(absent, last='or')}", _SHAPES, line=row.line
                )
            body = [each for each in rows[index + 1 :] if each.cells != row.cells]
            _read_list(body, columns, row.width, book)
            return
    if not read_matrix(rows, nodes, book):
        if not rows or any(len(row.cells) > len(_PLAIN_COLUMNS) for row in rows):
            raise DvtuiError(
                f"this is neither a list of entries nor a matrix for {plural(len(nodes), 'node')}",
                _SHAPES,
                line=rows[0].line if rows else None,
            )
        _read_list(rows, _PLAIN_COLUMNS, len(_PLAIN_COLUMNS), book)


def _read_list(rows: list[Row], columns: Mapping[str, int], width: int, book: AnswerBook) -> None:
    last_stamp = None
    for row in rows:
        with located(line=row.line):
            cells = {column: "".join(row.cells[index : index + 1]) for column, index in columns.items()}
            if len(row.cells) > width or not (cells["node"] and cells["destination"]):
                raise DvtuiError(f"cannot read the row {excerpt(', '.join(row.cells))}", _SHAPES)
            round = read_round(cells["round"]) if "round" in cells else None
            stamp = cells.get("time", round)
            # Of a run on the clock only the last tables count, and of a run with restarts only the last part.
            if "time" in cells or (round == 0 and (last_stamp != 0 or cells["node"] == cells["destination"])):
                given = book.sheets.get(round, {}).get(book.name(cells["node"]), {})
                if book.name(cells["destination"]) in given or (round is None and stamp != last_stamp):
                    book.sheets.clear()
            last_stamp = stamp
            book.add(round, cells["node"], cells["destination"], cells["cost"], cells.get("next_hop", ""))


def _read_json(text: str, nodes: Sequence[str], book: AnswerBook) -> None:
    try:
        # Numbers stay text, because a name may be one.
        root = json.loads(text, parse_int=str, parse_float=str, parse_constant=str, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        raise DvtuiError(
            f"this is not valid JSON: {error.msg.lower()}", "Mend it there.", line=error.lineno
        ) from None
    except RecursionError:
        raise DvtuiError("the JSON is nested too deeply", _SHAPES) from None
    if not isinstance(root, dict) or not {"tables", "history", "runs"} & (root.keys() - {*nodes}):
        _read_tables(root, None, nodes, book)
        return
    if "tables" not in root and "history" not in root:
        raise DvtuiError("the JSON holds no tables", "Write it without --tables none.")
    for item in _expect(root.get("history", []), list, "the history"):
        frame = _expect(item, dict, "an item of the history")
        if frame.get("round") is None:  # On the clock, only the last tables count.
            book.sheets.clear()
        elif not frame.get("partial"):
            round = read_round(_expect(frame["round"], str, "a round"))
            if round == 0:
                book.sheets.clear()
            _read_tables(frame.get("tables"), round, nodes, book)
    if "tables" in root:
        _read_tables(root["tables"], None, nodes, book)


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entries: dict[str, Any] = {}
    for key, value in pairs:
        if entries.setdefault(key, value) != value:
            raise DvtuiError(f"the key {excerpt(key)} is given twice", "Keep one of them.")
    return entries


def _expect(value: Any, kind: type, what: str) -> Any:
    if not isinstance(value, kind):
        words: dict[type, str] = {dict: "an object", list: "a list", str: "a name or a number"}
        raise DvtuiError(
            f"{what} is not {words[kind]}", 'Write tables like {"A": {"B": {"cost": 3, "next_hop": "B"}}}.'
        )
    return value


def _read_tables(tables: Any, round: int | None, nodes: Sequence[str], book: AnswerBook) -> None:
    book.sheets.setdefault(round, {})
    if isinstance(tables, list) and all(isinstance(record, dict) for record in tables):
        for record in tables:
            fields = {_column(key): value for key, value in record.items()}
            node, destination = (_expect(fields.get(key), str, f"an entry's {key}") for key in _REQUIRED[:2])
            book.add(round, node, destination, *_entry(record, f"{node} to {destination}", book))
        return
    for node, table in _by_name(tables, nodes, "the set of tables").items():
        book.sheets[round].setdefault(book.name(node), {})
        for destination, entry in _by_name(table, nodes, f"the table of {node}").items():
            book.add(round, node, destination, *_entry(entry, f"{node} to {destination}", book))


def _by_name(value: Any, nodes: Sequence[str], what: str) -> dict[str, Any]:
    if isinstance(value, list):
        if len(value) != len(nodes):
            raise DvtuiError(
                f"{what} has {plural(len(value), 'item')}, but the network has {plural(len(nodes), 'node')}",
                "Give one for each node, in node order.",
            )
        return dict(zip(nodes, value, strict=True))
    return dict(_expect(value, dict, what))


def _entry(entry: Any, what: str, book: AnswerBook) -> tuple[str, str]:
    """An object, a pair or a bare cost. Null is no route."""
    if isinstance(entry, dict):
        fields = {_column(key): value for key, value in entry.items()}
        if "cost" not in fields:
            raise DvtuiError(
                f"the entry for {what} has no cost", 'Write it like {"cost": 3, "next_hop": "B"}.'
            )
        entry = [fields["cost"], fields.get("next_hop")]
    cost, hop = entry if isinstance(entry, list) and len(entry) == 2 else (entry, None)
    cost = "inf" if cost is None else _expect(cost, str, f"the cost of {what}").strip()
    if hop is None:
        return split_cell(cost, book)
    return cost, _expect(hop, str, f"the next hop of {what}")
