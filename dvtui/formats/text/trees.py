"""YAML and JSON as trees of text. No value is converted, and size and depth are bounded."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import accumulate
from typing import Any

import yaml

from dvtui.model.errors import DvtuiError
from dvtui.model.limits import MAX_DEPTH, MAX_FILE_BYTES, MAX_JSON_DEPTH, MAX_LINKS, too_deep_error
from dvtui.model.words import excerpt

MAX_VALUES = 20 * MAX_LINKS

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_CURLY_QUOTED = re.compile("[“‘][^“”‘’]*[”’]")  # As a word processor types them.
_NULLS = frozenset({"", "~", "null", "Null", "NULL"})

_NOT_BRACKETS = re.compile(r'[^"\[\]{}]+|"[^"\\]*(?:\\.[^"\\]*)*"?', re.DOTALL)  # Strings count as none.
_COMMENT_LINE = re.compile(r"^[ \t]*(//|#).*", re.MULTILINE)


# YAML as a tree of text with line numbers: no value is converted, and size and depth are bounded.


@dataclass(slots=True)
class Item:
    """A YAML value and its line. For a value in a mapping, that is the line of its key."""

    value: str | list[Item] | dict[str, Item]
    line: int
    plain: bool = False  # Whether it is text written without quotes.

    @property
    def null(self) -> bool:
        """Whether the value is empty, `~` or `null`."""
        return self.plain and self.value in _NULLS

    def text(self, what: str) -> str:
        """Return the value, which must be text. The error calls it `what`."""
        if not isinstance(self.value, str):
            raise self.error(f"{what} is a list or a mapping, not text", "If it is meant as text, quote it.")
        return self.value

    def items(self, what: str, example: str) -> list[Item]:
        """Return the value, which must be a list or null. The error shows `example`."""
        if not self.null and not isinstance(self.value, list):
            raise self.error(f"{what} must be a list", f"Write it like: {example}")
        return self.value if isinstance(self.value, list) else []

    def mapping(self, what: str, example: str) -> dict[str, Item]:
        """Return the value, which must be a mapping or null. The error shows `example`."""
        if not self.null and not isinstance(self.value, dict):
            raise self.error(f"{what} must be keys with values", f"Write it like: {example}")
        return self.value if isinstance(self.value, dict) else {}

    def error(self, cause: str, hint: str) -> DvtuiError:
        """Return an error at this item's line."""
        return DvtuiError(cause, hint, line=self.line)


NOTHING = Item("", 1, plain=True)


def parse_tree(text: str) -> Item:
    """Parse the one YAML document in the text."""
    # PyYAML's own composers recurse without a bound, and the one in C crashes on deep nesting.
    events = _events(text)
    composer = _Composer(events)
    documents = [
        composer.compose(next(events), 0) for event in events if isinstance(event, yaml.DocumentStartEvent)
    ]
    filled = [document for document in documents if not document.null]
    if len(filled) > 1:
        raise filled[1].error("a second YAML document starts here", "Keep one network in a file.")
    return filled[0] if filled else NOTHING


def has_comments(text: str) -> bool:
    """Return whether the YAML has a comment: a # that is part of no value."""
    if "#" not in text:
        return False
    in_values = sum(getattr(event, "value", "").count("#") for event in _events(text))
    return text.count("#") > in_values


def _events(text: str) -> Iterator[Any]:
    try:
        yield from iter(_LOADER(text).get_event, None)
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(error, text) from None
    except (yaml.YAMLError, ValueError, OverflowError) as error:
        reason = getattr(error, "reason", "a character is not allowed")
        raise DvtuiError(f"this is not valid YAML: {reason}", "Remove control characters.") from None


def _syntax_error(error: yaml.MarkedYAMLError, text: str) -> DvtuiError:
    context = error.context or ""
    unclosed = "flow" in context or "quoted" in context or "simple key" in context
    mark = (error.context_mark if unclosed else None) or error.problem_mark
    line = mark.line + 1 if mark else 1
    if "nesting depth" in str(error.problem):  # Newer scanners look ahead, and so meet it first.
        return too_deep_error(line)
    written = "".join(text.split("\n")[line - 1 : line])
    if "\t" in written:
        hint = "Use spaces, not tabs."
    elif unclosed:
        hint = "Look for a missing bracket, quote, comma or colon."
    else:
        hint = "Check the indentation, and quote text that holds a colon or starts with a symbol."
    return DvtuiError(f"this is not valid YAML: {error.problem}", hint, line=line)


@dataclass(frozen=True)
class _Anchor:
    """An item that aliases can repeat, and the size that each repeat adds."""

    item: Item
    values: int
    characters: int


@dataclass
class _Composer:
    """Builds items from the parser's events, and counts their size as if aliases were written out."""

    events: Iterator[Any]
    anchors: dict[str, _Anchor] = field(default_factory=dict)
    values: int = 0
    characters: int = 0

    def compose(self, event: Any, depth: int) -> Item:
        """Return the item that starts with this event."""
        kind = type(event)
        line = event.start_mark.line + 1
        values_before = self.values
        characters_before = self.characters
        self.values += 1
        if getattr(event, "tag", None) and not event.tag.startswith("tag:yaml.org,2002:"):
            raise DvtuiError(f"{excerpt(event.tag)} is read as a YAML tag", "Put it in quotes.", line=line)
        if kind is yaml.ScalarEvent:
            self.characters += len(event.value)
            item = Item(event.value, line, plain=not event.style)
            if item.plain and not event.value.isascii() and _CURLY_QUOTED.fullmatch(event.value):
                item = Item(event.value[1:-1], line)
        elif kind is yaml.AliasEvent:
            return self._alias(event.anchor, line)
        elif depth >= MAX_DEPTH:
            raise too_deep_error(line)
        else:
            children = self._children(depth + 1)
            item = Item(children if kind is yaml.SequenceStartEvent else _as_mapping(children), line)
            self._check_size(line)
        if event.anchor:
            self.anchors[event.anchor] = _Anchor(
                item, self.values - values_before, self.characters - characters_before
            )
        return item

    def _children(self, depth: int) -> list[Item]:
        children: list[Item] = []
        for event in self.events:
            if isinstance(event, yaml.CollectionEndEvent):
                break
            if len(children) == MAX_LINKS:
                raise children[0].error(
                    f"this list is past the limit of {MAX_LINKS:,} entries", "Use a smaller part of it."
                )
            children.append(self.compose(event, depth))
        return children

    def _alias(self, name: str, line: int) -> Item:
        if name not in self.anchors:
            raise DvtuiError(
                f"the alias {excerpt('*' + name)} refers to nothing above it",
                "If it is a name, put it in quotes.",
                line=line,
            )
        anchor = self.anchors[name]
        self.values += anchor.values
        self.characters += anchor.characters
        self._check_size(line)
        return replace(anchor.item, line=line)

    def _check_size(self, line: int) -> None:
        if self.values > MAX_VALUES or self.characters > MAX_FILE_BYTES:
            raise DvtuiError(
                f"with its aliases written out, the file is past the limit of {MAX_VALUES:,} values "
                f"or {MAX_FILE_BYTES >> 20} MB",
                "Use fewer aliases, or a smaller network.",
                line=line,
            )


def _as_mapping(children: list[Item]) -> dict[str, Item]:
    """Pair keys with values, and carry out `<<` merges."""
    mapping: dict[str, Item] = {}
    merged: dict[str, Item] = {}
    for key, item in zip(children[::2], children[1::2], strict=True):
        name = key.text("a key")
        item.line = key.line
        if name == "<<" and key.plain:
            sources = item.value if isinstance(item.value, list) else [item]
            for source in sources:
                merged = source.mapping("a merge", "<<: *defaults") | merged
        elif mapping.setdefault(name, item) is not item:
            raise duplicate_error(f"the key {excerpt(name)}", mapping[name].line, key.line)
    return merged | mapping


def duplicate_error(what: str, first: int, second: int) -> DvtuiError:
    """Return the error for something that is given on line `first` and again on line `second`."""
    where = f"on line {first} and line {second}" if first != second else "on this line"
    return DvtuiError(f"{what} is given twice, {where}", "Keep one of them.", line=second)


# JSON with its numbers kept as text, so that the name 1.10 does not become 1.1.


def parse_json(text: str) -> Any:
    """Parse JSON, in which whole lines may be comments. An object may not repeat a key."""
    if "#" in text or "//" in text:
        text = _COMMENT_LINE.sub("", text)
    _check_depth(text)
    try:
        return json.loads(text, parse_int=str, parse_float=str, parse_constant=str, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        raise DvtuiError(
            f"this is not valid JSON: {error.msg.lower()} (column {error.colno})",
            "Look for a missing or extra comma, quote or bracket.",
            line=error.lineno,
        ) from None


def _check_depth(text: str) -> None:
    """Raise if JSON nests too deeply. Python's own limit depends on its version and on the stack's size."""
    brackets = _NOT_BRACKETS.sub("", text)
    if max(accumulate(1 if bracket in "[{" else -1 for bracket in brackets), default=0) > MAX_JSON_DEPTH:
        raise too_deep_error()


def with_lower_case_keys(value: Any) -> dict[str, Any]:
    """Return a JSON object with its keys in lower case. Any other value gives an empty one."""
    return {key.casefold(): inner for key, inner in value.items()} if isinstance(value, dict) else {}


def json_excerpt(value: Any) -> str:
    """Return the start of a parsed value, for a message."""
    return excerpt(json.dumps(value, ensure_ascii=False).replace('"', ""))


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entries: dict[str, Any] = {}
    for key, value in pairs:
        if key in entries:
            raise DvtuiError(f"the key {excerpt(key)} is given twice in one object", "Keep one of them.")
        entries[key] = value
    return entries
