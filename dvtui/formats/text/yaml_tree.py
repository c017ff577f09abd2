"""YAML as a tree of text with line numbers: no value is converted, and size and depth are bounded."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import yaml

from dvtui.formats.text.nesting import MAX_DEPTH, too_deep
from dvtui.model.errors import DvtuiError, excerpt
from dvtui.model.limits import MAX_FILE_BYTES, MAX_LINKS

MAX_VALUES = 20 * MAX_LINKS

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_CURLY_QUOTED = re.compile("[“‘][^“”‘’]*[”’]")  # As a word processor types them.
_NULLS = frozenset({"", "~", "null", "Null", "NULL"})


@dataclass(slots=True)
class Item:
    """A value and its line, which in a mapping is the line of its key."""

    value: str | list[Item] | dict[str, Item]
    line: int
    plain: bool = False  # Text without quotes.

    @property
    def null(self) -> bool:
        return self.plain and self.value in _NULLS

    def text(self, what: str) -> str:
        if not isinstance(self.value, str):
            raise self.error(f"{what} is a list or a mapping, not text", "If it is meant as text, quote it.")
        return self.value

    def items(self, what: str, example: str) -> list[Item]:
        if not self.null and not isinstance(self.value, list):
            raise self.error(f"{what} must be a list", f"Write it like: {example}")
        return self.value if isinstance(self.value, list) else []

    def mapping(self, what: str, example: str) -> dict[str, Item]:
        if not self.null and not isinstance(self.value, dict):
            raise self.error(f"{what} must be keys with values", f"Write it like: {example}")
        return self.value if isinstance(self.value, dict) else {}

    def error(self, cause: str, mend: str) -> DvtuiError:
        return DvtuiError(cause, mend, line=self.line)


NOTHING = Item("", 1, plain=True)


def parse_tree(text: str) -> Item:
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
    """A # that is in no value is in a comment."""
    marks = text.count("#")
    return marks > 0 and marks > sum(getattr(event, "value", "").count("#") for event in _events(text))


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
        return too_deep(line)
    written = "".join(text.split("\n")[line - 1 : line])
    if "\t" in written:
        mend = "Use spaces, not tabs."
    elif unclosed:
        mend = "Look for a missing bracket, quote, comma or colon."
    else:
        mend = "Check the indentation, and quote text that holds a colon or starts with a symbol."
    return DvtuiError(f"this is not valid YAML: {error.problem}", mend, line=line)


@dataclass
class _Composer:
    """Counts values and characters as if aliases were written out."""

    events: Iterator[Any]
    anchors: dict[str, tuple[Item, int, int]] = field(default_factory=dict)
    values: int = 0
    characters: int = 0

    def compose(self, event: Any, depth: int) -> Item:
        kind, line = type(event), event.start_mark.line + 1
        values, characters = self.values, self.characters
        self.values += 1
        if getattr(event, "tag", None) and not event.tag.startswith("tag:yaml.org,2002:"):
            raise DvtuiError(f"{excerpt(event.tag)} is read as a YAML tag", "Put it in quotes.", line=line)
        if kind is yaml.ScalarEvent:
            self.characters += len(event.value)
            item = Item(event.value, line, not event.style)
            if item.plain and not event.value.isascii() and _CURLY_QUOTED.fullmatch(event.value):
                item = Item(event.value[1:-1], line)
        elif kind is yaml.AliasEvent:
            return self._alias(event.anchor, line)
        elif depth >= MAX_DEPTH:
            raise too_deep(line)
        else:
            children = self._children(depth + 1)
            item = Item(children if kind is yaml.SequenceStartEvent else _paired(children), line)
            self._check_size(line)
        if event.anchor:
            self.anchors[event.anchor] = item, self.values - values, self.characters - characters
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

    def _alias(self, anchor: str, line: int) -> Item:
        if anchor not in self.anchors:
            raise DvtuiError(
                f"the alias {excerpt('*' + anchor)} refers to nothing above it",
                "If it is a name, put it in quotes.",
                line=line,
            )
        item, values, characters = self.anchors[anchor]
        self.values += values
        self.characters += characters
        self._check_size(line)
        return Item(item.value, line, item.plain)

    def _check_size(self, line: int) -> None:
        if self.values > MAX_VALUES or self.characters > MAX_FILE_BYTES:
            raise DvtuiError(
                f"with its aliases written out, the file is past the limit of {MAX_VALUES:,} values "
                f"or {MAX_FILE_BYTES >> 20} MB",
                "Use fewer aliases, or a smaller network.",
                line=line,
            )


def _paired(children: list[Item]) -> dict[str, Item]:
    mapping: dict[str, Item] = {}
    merged: dict[str, Item] = {}
    for key, item in zip(children[::2], children[1::2], strict=True):
        name, item.line = key.text("a key"), key.line
        if name == "<<" and key.plain:
            for source in item.value if isinstance(item.value, list) else [item]:
                merged = source.mapping("a merge", "<<: *defaults") | merged
        elif mapping.setdefault(name, item) is not item:
            raise twice(f"the key {excerpt(name)}", mapping[name].line, key.line)
    return merged | mapping


def twice(what: str, first: int, second: int) -> DvtuiError:
    where = f"on line {first} and line {second}" if first != second else "on this line"
    return DvtuiError(f"{what} is given twice, {where}", "Keep one of them.", line=second)
