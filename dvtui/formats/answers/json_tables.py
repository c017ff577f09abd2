"""Reads answers in JSON: what a run writes, or just its tables. Python's way to print them works too."""

import json
import re
from collections.abc import Sequence
from typing import Any

from dvtui.formats.answers.keywords import column_roles
from dvtui.formats.answers.lists import unmarked_headings
from dvtui.formats.answers.sheets import SheetBuilder, read_round
from dvtui.formats.answers.vocabulary import Vocabulary, is_cost
from dvtui.formats.text.rows import MismatchError
from dvtui.model.errors import DvtuiError
from dvtui.model.limits import too_deep_error
from dvtui.model.words import excerpt, plural

# An object, or a list of lists or objects. `{0, 2}` and `{{0, 2}, ...}` are the rows of a matrix in C.
_START = re.compile(r"\s*(\{(?!\s*(\{|[0-9.]+\s*[,}\s]))|\[\s*[\[{\]])")
# What Python prints differently from JSON: 'text', inf, None, a number as a key, and a tuple's brackets.
# Text in double quotes is matched first, so that nothing inside it is changed.
_PYTHON_PART = re.compile(
    r""""(\\.|[^"\\])*"|'(?P<quoted>[^'\\]*)'|(?P<word>\b(inf|None)\b|\b[0-9]+(?=\s*:))|(?P<bracket>[()])"""
)
_TYPE_NAMES: dict[type, str] = {dict: "an object", list: "a list", str: "a name or a number"}


def read_json(text: str, builder: SheetBuilder, vocabulary: Vocabulary) -> None:
    """Read a run's whole report, or only its tables."""
    _Reader(builder, vocabulary).read(_parse(text))


def _parse(text: str) -> Any:
    """Return the value in JSON or in Python's printed form. Numbers stay text, since a name may be one."""
    if not _START.match(text):
        raise MismatchError("this is no JSON")
    try:
        return _loads(text)
    except json.JSONDecodeError as error:
        try:
            return _loads(_PYTHON_PART.sub(_as_json, text))
        except json.JSONDecodeError:
            if not re.match(r'\s*(\[\s*)?\{\s*"', text):  # It may be a matrix such as [0, 1, 3].
                raise MismatchError("this is no JSON") from None
        raise DvtuiError(
            f"this is not valid JSON: {error.msg.lower()}", "Correct it there.", line=error.lineno
        ) from None


def _loads(text: str) -> Any:
    entries: dict[tuple[tuple[str, Any], ...], dict[str, Any]] = {}

    def as_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        """Equal entries share one object, since a large file has millions."""
        if len(pairs) == 2 and isinstance(pairs[0][1], str) and isinstance(pairs[1][1], str):
            key = tuple(pairs)
            return entries.get(key) or entries.setdefault(key, _object(pairs))
        return _object(pairs)

    try:
        return json.loads(
            text, parse_int=str, parse_float=str, parse_constant=str, object_pairs_hook=as_object
        )
    except RecursionError:
        raise too_deep_error() from None


def _as_json(match: re.Match[str]) -> str:
    if match["bracket"]:
        return "[" if match["bracket"] == "(" else "]"
    if match["quoted"] is not None or match["word"]:
        return json.dumps(match["word"] or match["quoted"])
    return match[0]


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entries: dict[str, Any] = {}
    for key, value in pairs:
        if entries.setdefault(key, value) != value:
            raise DvtuiError(f"the key {excerpt(key)} is given twice", "Keep one of them.")
    return entries


def _expect(value: Any, expected: type, what: str) -> Any:
    if not isinstance(value, expected):
        raise DvtuiError(
            f"{what} is not {_TYPE_NAMES[expected]}",
            'Write tables like {"A": {"B": {"cost": 3, "next_hop": "B"}}}.',
        )
    return value


def _is_named_table(item: Any) -> bool:
    """Return whether the item is like `{"router": "A", "routes": [...]}`."""
    if not isinstance(item, dict) or len(item) != 2:
        return False
    name, table = item.values()
    return isinstance(name, str) and isinstance(table, list | dict)


class _Reader:
    """Adds the tables in a JSON value to a `SheetBuilder`."""

    def __init__(self, builder: SheetBuilder, vocabulary: Vocabulary) -> None:
        self._builder = builder
        self._vocabulary = vocabulary
        self._entries: dict[int, tuple[str, str]] = {}  # By identity, so that a shared one is read once.

    def read(self, root: Any) -> None:
        """Read the value that the text holds."""
        nodes = self._vocabulary.network.nodes
        report_keys = {"tables", "history", "runs"}.difference(nodes)
        is_run_report = isinstance(root, dict) and not report_keys.isdisjoint(root)
        if not is_run_report:
            self._read_tables(root, None)
            return
        if root.get("changes") and "tables" not in root:
            self._read_tables(
                [self._after(change) for change in _expect(root["changes"], list, "the changes")], None
            )
        elif "tables" not in root and "history" not in root:
            raise DvtuiError("the JSON holds no tables", "Write it without --tables none.")
        for item in _expect(root.get("history", []), list, "the history"):
            self._read_history_item(_expect(item, dict, "an item of the history"))
        if "tables" in root:
            self._read_tables(root["tables"], None)

    def _after(self, change: Any) -> dict[str, Any]:
        """Return the entry that a change of `--tables changes` has made."""
        names = {key: _expect(change, dict, "a change").get(key) for key in ("node", "destination")}
        return {**names, "cost": None, **_expect(change.get("after") or {}, dict, "a change's route")}

    def _read_history_item(self, item: dict[str, Any]) -> None:
        if item.get("round") is None or item.get("partial"):  # Only the ends of rounds can be marked.
            return
        round = read_round(_expect(item["round"], str, "a round"))
        if round == 0:  # After a restart, only the last part of the run counts.
            self._builder.sheets.clear()
        self._read_tables(item.get("tables"), round)

    def _read_tables(self, tables: Any, round: int | None) -> None:
        network = self._vocabulary.network
        self._builder.begin(round)
        if isinstance(tables, list) and tables and all(map(_is_named_table, tables)):
            tables = dict(table.values() for table in tables)
        if isinstance(tables, list) and all(isinstance(record, dict) for record in tables):
            for record in tables:
                fields = self._fields(record)
                node = _expect(fields.get("node"), str, "an entry's node")
                destination = _expect(fields.get("destination"), str, "an entry's destination")
                self._add(node, destination, record)
            return
        for node, table in self._by_name(tables, network.nodes, "the set of tables").items():
            self._builder.sheets[round].setdefault(self._vocabulary.name(node), {})
            for destination, entry in self._by_name(
                table, network.destinations, f"the table of {node}"
            ).items():
                self._add(node, destination, entry)

    def _by_name(self, value: Any, names: Sequence[str], what: str) -> dict[str, Any]:
        """Return an object as it is, and a list with `names` as its keys."""
        if not isinstance(value, list):
            return dict(_expect(value, dict, what))
        if value and all(isinstance(item, dict) and "destination" in self._fields(item) for item in value):
            return {_expect(self._fields(item)["destination"], str, "a destination"): item for item in value}
        if len(value) != len(names):
            raise DvtuiError(
                f"{what} has {plural(len(value), 'item')}, but the network has {len(names):,}",
                "Give one for each node, in node order.",
            )
        return dict(zip(self._vocabulary.spelled(names), value, strict=True))

    def _fields(self, record: dict[str, Any]) -> dict[str, Any]:
        """Return an object's values by role, and add the keys that have none to `unmarked_headings`."""
        roles = column_roles(tuple(record))
        if None in roles:
            headings = unmarked_headings(list(record), record.values(), self._vocabulary)
            self._builder.unmarked_headings.update(dict.fromkeys(headings))
        return {role: value for role, value in zip(roles, record.values(), strict=True) if role}

    def _add(self, node: str, destination: str, entry: Any) -> None:
        """Add an object, a pair or a bare cost. Null is no route."""
        if id(entry) not in self._entries:
            self._entries[id(entry)] = self._cost_and_next_hop(entry, f"{node} to {destination}")
        self._builder.add(node, destination, *self._entries[id(entry)])

    def _cost_and_next_hop(self, entry: Any, subject: str) -> tuple[str, str]:
        cost = entry
        next_hop = None
        if isinstance(entry, dict):
            fields = self._fields(entry)
            if "cost" not in fields:
                raise DvtuiError(
                    f"the entry for {subject} has no cost", 'Write it like {"cost": 3, "next_hop": "B"}.'
                )
            cost = fields["cost"]
            next_hop = fields.get("next_hop")
        elif isinstance(entry, list) and len(entry) == 2:
            has_next_hop_first = isinstance(entry[0], str) and not is_cost(entry[0])
            cost, next_hop = reversed(entry) if has_next_hop_first else entry
        cost = "inf" if cost is None else _expect(cost, str, f"the cost of {subject}").strip()
        next_hops = next_hop if isinstance(next_hop, list) else [next_hop or ""]
        next_hop_text = "/".join(_expect(each, str, f"the next hop of {subject}") for each in next_hops)
        return cost, next_hop_text
