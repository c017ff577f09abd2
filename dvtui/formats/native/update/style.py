"""Spells a value as YAML, in the style of an example from the same file."""

from collections.abc import Mapping
from dataclasses import dataclass
from textwrap import indent
from typing import TypeAlias

from dvtui.formats.native.update.syntax import Element, Kind
from dvtui.formats.native.writer import yaml_destination, yaml_line, yaml_quoted, yaml_value


@dataclass(frozen=True)
class Verbatim:
    """Text that is YAML already."""

    text: str


# In a mapping, None stands for a key that is left out.
Data: TypeAlias = "str | float | bool | Verbatim | list[Data] | Mapping[str, Data] | None"


class Style:
    """The habits of one file. Text of several lines is indented as if it began in column 0."""

    def __init__(self, text: str, root: Element) -> None:
        self._text = text
        self._is_json = root.is_flow and any(entry.key and entry.key.quote == '"' for entry in root.entries)
        self._root = root

    def value(self, data: Data, example: Element | None = None, *, is_flow: bool = False) -> str:
        """Return a value, with the quotes, brackets and spacing of the example."""
        if example and example.is_flow:
            is_flow = True
        if isinstance(data, Verbatim):
            return data.text
        if isinstance(data, str):
            return self._string(data, example, is_flow)
        if isinstance(data, list | Mapping):
            return self._collection(data, example, is_flow)
        return yaml_value(data)

    def entry(self, key: str, data: Data, example: Element | None = None, *, is_flow: bool = False) -> str:
        """Return `key: value`, with a value like the example."""
        text = self.value(data, example, is_flow=is_flow)
        if _is_block_like(data, example):
            return f"{self.key(key)}:\n{indent(text, self._indentation('mapping'))}"
        return f"{self.key(key)}: {text}"

    def key(self, key: str, example: Element | None = None) -> str:
        """Return a key, with the quotes of the example."""
        return self._string(key, example, is_flow=True)

    def section(self, key: str, data: Data) -> str:
        """Return a new key of the file, with one line for each of its entries."""
        if self._root.is_flow or not isinstance(data, list | Mapping):
            return self.entry(key, data, is_flow=self._root.is_flow)
        if isinstance(data, list):
            lines = [f"- {self.value(item)}" for item in data]
        else:
            lines = [self.entry(name, item) for name, item in data.items() if item is not None]
        indentation = self._indentation("list" if isinstance(data, list) else "mapping")
        return f"{key}:\n" + indent("\n".join(lines), indentation)

    def column(self, position: int) -> int:
        """Return the column of a position in the text, counted from 0."""
        return position - (self._text.rfind("\n", 0, position) + 1)

    def _string(self, text: str, example: Element | None, is_flow: bool) -> str:
        if example and example.kind == "line":
            return text
        if example and example.quote and yaml_destination(example.value) == example.value:
            return yaml_quoted(text, example.quote)  # The example has quotes without needing them.
        if self._is_json:
            return yaml_quoted(text, '"')
        if is_flow or yaml_destination(text) == text:
            return yaml_destination(text)
        return yaml_line(text)

    def _collection(
        self, data: "list[Data] | Mapping[str, Data]", example: Element | None, is_flow: bool
    ) -> str:
        is_block = _is_block_like(data, example)
        examples = example.entries if example else []
        if isinstance(data, list):
            first = examples[0].value if examples else None
            parts = [self.value(item, first, is_flow=not is_block) for item in data]
            if is_block:
                return "\n".join(f"- {part}" for part in parts)
            return f"[{self._joined(parts, example)}]"
        by_key = {entry.name: entry.value for entry in examples}
        parts = [
            self.entry(key, item, by_key.get(key), is_flow=not is_block)
            for key, item in data.items()
            if item is not None
        ]
        return "\n".join(parts) if is_block else f"{{{self._joined(parts, example)}}}"

    def _joined(self, parts: list[str], example: Element | None) -> str:
        """Return what goes between the brackets, spaced like the example."""
        if not parts or not example or not example.is_flow or not example.entries:
            return ", ".join(parts)
        padding = " " if self._text.startswith(" ", example.start + 1) else ""
        return padding + self.separator(example).join(parts) + padding

    def separator(self, collection: Element) -> str:
        """Return the comma between two entries on one line of a flow collection, with its space if any."""
        entries = collection.entries
        is_tight = len(entries) > 1 and self._text[entries[0].end : entries[1].start] == ","
        return "," if is_tight else ", "

    def _indentation(self, kind: Kind) -> str:
        """Return how far the file indents a section. Only a list can do without."""
        for section in self._root.entries:
            if section.value.entries and not section.value.is_flow:
                width = self.column(section.value.entries[0].start) - self.column(section.start)
                if width > 0 or kind == "list":
                    return " " * width
        return "  "


def _is_block_like(data: Data, example: Element | None) -> bool:
    """Return whether the example has one line for each entry, and the data can be written that way."""
    if example is None or example.is_flow:
        return False
    if isinstance(data, Mapping):
        return example.kind == "mapping" and any(item is not None for item in data.values())
    return isinstance(data, list) and example.kind == "list" and bool(data)
