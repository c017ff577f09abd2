"""Reads a list under a header: one row for each entry, in columns that the header names."""

import re
from collections.abc import Iterable, Sequence

from dvtui.formats.answers.cells import BLANK, WIDE_GAP, read_row, split_at, splits, without_empty_end
from dvtui.formats.answers.keywords import FILLER_WORDS, TABLE_WORDS, Role, column_roles, heading_role
from dvtui.formats.answers.records import LAYOUT_HINT, Layout
from dvtui.formats.answers.vocabulary import Vocabulary, is_cost
from dvtui.formats.text.cells import number_text
from dvtui.model.errors import DvtuiError
from dvtui.model.numbers import parse_whole
from dvtui.model.words import excerpt

_ENTRY_ROLES: tuple[Role, ...] = ("node", "destination", "cost", "next_hop")
_ANY_HEADING = re.compile("cost|dist|metric|hop|via|weight|delay|length|after|link|line", re.IGNORECASE)
_MAX_WORDS_IN_HEADING = 3


def read_round(text: str) -> int:
    """Return the number of a round."""
    return parse_whole(number_text(text), "the round", 0)


def unmarked_headings(headings: Sequence[str], values: Iterable[object], vocabulary: Vocabulary) -> list[str]:
    """Return the headings of the values that have no role. Refuse if one may be the next hop."""
    roles = column_roles(tuple(headings))
    unmarked = []
    for heading, role, value in zip(headings, roles, values, strict=False):
        if role or not value:
            continue
        could_be_name = isinstance(value, str) and vocabulary.find(value) and heading.casefold() != "path"
        if could_be_name and "next_hop" not in roles:
            raise DvtuiError(
                f"cannot tell what {excerpt(heading)} holds",
                "If it is the next hop, call it next_hop; else remove it.",
            )
        unmarked.append(heading)
    return unmarked


class ListHeader:
    """The header of a list, which knows how to split the rows below it."""

    def __init__(self, headings: Sequence[str], delimiter: str, vocabulary: Vocabulary) -> None:
        self.headings = headings
        self.roles = column_roles(tuple(headings))
        self._delimiter = delimiter
        self._vocabulary = vocabulary
        self._entry_columns = [index for index, role in enumerate(self.roles) if role in _ENTRY_ROLES]
        self._name_columns = [
            index for index, role in enumerate(self.roles) if role in ("node", "destination")
        ]
        roles = [self.roles[index] for index in self._entry_columns]
        if "destination" not in roles:  # In one node's table, the column "Node" holds destinations.
            roles[roles.index("node")] = None
        self.layout = Layout(tuple(roles), source="by their header")

    def cell(self, cells: Sequence[str], role: Role) -> str | None:
        """Return the row's cell that has this role, or None if there is no such column."""
        return cells[self.roles.index(role)] if role in self.roles else None

    def entry_values(self, cells: Sequence[str]) -> list[str]:
        """Return the row's values, in the order of `layout`."""
        return [cells[index] for index in self._entry_columns]

    def split(self, text: str) -> list[str]:
        """Return a line's cells, with empty ones added up to the width of the header."""
        cells = without_empty_end(self._split(text))
        if (
            len(cells) > len(self.headings) and self.roles[-1] is None
        ):  # A path or a remark, with blanks in it.
            del cells[len(self.headings) :]
        return cells + [""] * (len(self.headings) - len(cells))

    def _split(self, text: str) -> list[str]:
        vocabulary = self._vocabulary
        if self._delimiter not in (BLANK, WIDE_GAP, "\t") and self._delimiter in text:
            return split_at(self._delimiter, text, vocabulary)
        if self._delimiter == "\t" and text.count("\t") == len(self.headings) - 1:
            return split_at("\t", text, vocabulary)
        cells = split_at(WIDE_GAP, text, vocabulary)
        if self._is_aligned_row(cells):
            return cells
        cells = text.split()
        if vocabulary.max_words > 1 or not self.is_row(cells):
            cells = [cell for cell in read_row(text, vocabulary) or split_at(BLANK, text, vocabulary) if cell]
        if len(cells) == len(self.headings) - 1 and "next_hop" in self.roles:
            # Between blanks, a next hop that is left out would shift the cells after it.
            cells.insert(self.roles.index("next_hop"), "")
        return cells

    def _is_aligned_row(self, cells: list[str]) -> bool:
        """Return whether cells that were split at wide gaps are a row. Unmarked columns may be empty."""
        if len(cells) <= max(self._entry_columns):
            return False
        return self.is_row(cells + [""] * (len(self.headings) - len(cells)))

    def is_row(self, cells: Sequence[str]) -> bool:
        """Return whether the cells are a row with nothing wrong in its names and its cost."""
        if len(cells) != len(self.headings) or not any(cells[1:]):
            return False
        has_names = all(self._vocabulary.find(cells[index]) for index in self._name_columns)
        return has_names and self._vocabulary.is_entry(self.cell(cells, "cost") or "")

    def is_faulty_row(self, text: str, cells: Sequence[str]) -> bool:
        """Return whether a line that is not a sound row is meant as one, rather than as prose."""
        names = [cells[index] for index in self._name_columns]
        if all(map(self._vocabulary.resembles_name, names)):
            return len(without_empty_end(list(cells))) <= len(self.headings) + 1
        is_delimited = self._delimiter not in (BLANK, WIDE_GAP) and self._delimiter in text
        cost = self.cell(cells, "cost") or ""
        has_name = any(self._vocabulary.find(cell) and not is_cost(cell) for cell in cells)
        return (
            bool(cost) and is_cost(cost) and len(cells) == len(self.headings) and (is_delimited or has_name)
        )

    def check_row(self, cells: Sequence[str]) -> None:
        """Raise if the row has too many cells or lacks a name."""
        if len(cells) > len(self.headings) or not all(cells[index] for index in self._name_columns):
            raise DvtuiError(f"cannot read the row {excerpt(', '.join(cells))}", LAYOUT_HINT)


def read_list_header(text: str, vocabulary: Vocabulary) -> ListHeader | None:
    """Return the header that the line is, or None."""
    if not _ANY_HEADING.search(text):
        return None
    for delimiter, cells in splits(text, vocabulary):
        if delimiter == "\t" and "\t\t" in text:  # The tabs only line the columns up.
            cells = [cell for cell in cells if cell]
        if delimiter == BLANK:
            cells = _join_headings(re.findall(r"[^\s\W][\w-]*|\(\w+\)", text))
            if not {*FILLER_WORDS, *TABLE_WORDS}.isdisjoint(
                cell.casefold() for cell in cells if cell != "Path"
            ):
                continue
        if _are_headings(cells, vocabulary):
            return ListHeader(cells, delimiter, vocabulary)
    return None


def _join_headings(words: list[str]) -> list[str]:
    """Make one heading of `next hop` or `total cost`."""
    headings = []
    while words:
        sizes = range(min(_MAX_WORDS_IN_HEADING, len(words)), 1, -1)
        size = next((size for size in sizes if heading_role(" ".join(words[:size]))), 1)
        headings.append(" ".join(words[:size]))
        words = words[size:]
    return headings


def _are_headings(cells: Sequence[str], vocabulary: Vocabulary) -> bool:
    roles = [role for role in column_roles(tuple(cells)) if role]
    others = [cell for cell in cells if cell and not heading_role(cell)]
    if any(vocabulary.find(cell) or re.search(r"\b[0-9]", cell) or is_cost(cell) for cell in others):
        return False
    has_name_column = "node" in roles or "destination" in roles
    has_answer_column = "cost" in roles or ("next_hop" in roles and not others)
    return has_name_column and has_answer_column and len(roles) >= min(3, len(cells) / 2)
