"""Reads a list under a header: one row for each entry, in columns that the header names."""

import re
from collections.abc import Iterable, Sequence

from dvtui.formats.answers.keywords import FILLER_WORDS, TABLE_WORDS, column_roles, heading_role
from dvtui.formats.answers.lines import BLANK, WIDE_GAP, read_row, split_at, splits
from dvtui.formats.answers.sheets import LAYOUT_HINT, Layout
from dvtui.formats.answers.vocabulary import Vocabulary, is_cost
from dvtui.formats.text.rows import without_empty_end
from dvtui.model.errors import DvtuiError
from dvtui.model.words import excerpt

_ANY_HEADING = re.compile("cost|dist|metric|hop|via|weight|delay|length|after|link|line", re.IGNORECASE)
_MAX_WORDS_IN_HEADING = 3


def unmarked_headings(headings: Sequence[str], values: Iterable[object], vocabulary: Vocabulary) -> list[str]:
    """Return the headings of the values that have no role. Refuse if one may be the next hop."""
    roles = column_roles(tuple(headings))
    unmarked = []
    for heading, role, value in zip(headings, roles, values, strict=False):
        if role or not value:
            continue
        if heading_role(heading) == "destination" and headings.count(heading) > 1:
            raise DvtuiError("there are tables side by side", "Put them one below the other.")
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
        self._used_columns = [index for index, role in enumerate(self.roles) if role]
        self._name_columns = [at for at, role in enumerate(self.roles) if role in ("node", "destination")]
        self.names_nodes = len(self._name_columns) == 2
        # In one node's table, the column "Node" holds destinations.
        roles = (None if role == "node" and not self.names_nodes else role for role in self.roles if role)
        self.layout = Layout(tuple(roles), "by their header")

    def values(self, cells: Sequence[str]) -> list[str]:
        """Return the row's values, in the order of `layout`."""
        return [cells[index] for index in self._used_columns]

    def _cost(self, cells: Sequence[str]) -> str:
        return cells[self.roles.index("cost")] if "cost" in self.roles else ""

    def _padded(self, cells: list[str]) -> list[str]:
        return cells + [""] * (len(self.headings) - len(cells))

    def split(self, text: str) -> list[str]:
        """Return a line's cells, with empty ones added up to the width of the header."""
        cells = without_empty_end(self._split(text))
        ends_in_remark = self.roles[-1] is None  # Or a path, which may have blanks in it.
        return self._padded(cells[: len(self.headings)] if ends_in_remark else cells)

    def _split(self, text: str) -> list[str]:
        vocabulary = self._vocabulary
        if self._delimiter not in (BLANK, WIDE_GAP, "\t") and self._delimiter in text:
            return split_at(self._delimiter, text, vocabulary)
        if self._delimiter == "\t" and text.count("\t") == len(self.headings) - 1:
            return split_at("\t", text, vocabulary)
        cells = split_at(WIDE_GAP, text, vocabulary)
        if len(cells) > max(self._used_columns) and self.is_row(self._padded(cells)):
            return cells
        cells = text.split()
        if vocabulary.max_words > 1 or not self.is_row(cells):
            cells = [cell for cell in read_row(text, vocabulary) or split_at(BLANK, text, vocabulary) if cell]
        if len(cells) == len(self.headings) - 1 and "next_hop" in self.roles:
            # Between blanks, a next hop that is left out would shift the cells after it.
            cells.insert(self.roles.index("next_hop"), "")
        return cells

    def is_row(self, cells: Sequence[str]) -> bool:
        """Return whether the cells are a row with nothing wrong in its names and its cost."""
        if len(cells) != len(self.headings) or not any(cells[1:]):
            return False
        has_names = all(self._vocabulary.find(cells[index]) for index in self._name_columns)
        return has_names and self._vocabulary.is_entry(self._cost(cells))

    def faulty_row(self, text: str) -> list[str] | None:
        """Return the cells of a line that is no sound row, if it is meant as one rather than as prose."""
        vocabulary = self._vocabulary
        cells = self.split(text)
        names = [cells[index] for index in self._name_columns]
        if all(map(vocabulary.resembles_name, names)):
            is_row = len(cells) <= len(self.headings) + 1
        else:
            is_delimited = self._delimiter not in (BLANK, WIDE_GAP) and self._delimiter in text
            has_name = any(vocabulary.find(cell) and not is_cost(cell) for cell in cells)
            has_cost = bool(self._cost(cells)) and is_cost(self._cost(cells))
            is_row = has_cost and len(cells) == len(self.headings) and (is_delimited or has_name)
        if is_row and (len(cells) > len(self.headings) or not all(names)):
            raise DvtuiError(f"cannot read the row {excerpt(', '.join(cells))}", LAYOUT_HINT)
        return cells if is_row else None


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
