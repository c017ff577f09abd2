"""Answers as JSON: what a run writes, or just its tables."""

import json
from collections.abc import Sequence
from typing import Any

from dvtui.formats.answers.book import AnswerBook, read_round
from dvtui.formats.answers.columns import SHAPES
from dvtui.formats.answers.matrix import split_cell
from dvtui.model.errors import DvtuiError, excerpt, plural


def read_json(text: str, nodes: Sequence[str], book: AnswerBook) -> None:
    try:
        # Numbers stay text, because a name may be one.
        root = json.loads(text, parse_int=str, parse_float=str, parse_constant=str, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        raise DvtuiError(
            f"this is not valid JSON: {error.msg.lower()}", "Mend it there.", line=error.lineno
        ) from None
    except RecursionError:
        raise DvtuiError("the JSON is nested too deeply", SHAPES) from None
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
            fields = book.fields(tuple(record), list(record.values()))
            node = _expect(fields.get("node"), str, "an entry's node")
            destination = _expect(fields.get("destination"), str, "an entry's destination")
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
        fields = book.fields(tuple(entry), list(entry.values()))
        if "cost" not in fields:
            raise DvtuiError(
                f"the entry for {what} has no cost", 'Write it like {"cost": 3, "next_hop": "B"}.'
            )
        entry = [fields["cost"], fields.get("next_hop")]
    cost, hop = entry if isinstance(entry, list) and len(entry) == 2 else (entry, None)
    cost = "inf" if cost is None else _expect(cost, str, f"the cost of {what}").strip()
    if hop is None:
        return split_cell(cost, book)
    hops = hop if isinstance(hop, list) else [hop]
    return cost, "/".join(_expect(each, str, f"the next hop of {what}") for each in hops)
