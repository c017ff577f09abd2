"""Reads answers that are laid out as a matrix or as vectors: one column for each destination."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import takewhile
from typing import NamedTuple

from dvtui.formats.answers.keywords import ROUND_LABEL, heading_role
from dvtui.formats.answers.lines import splits
from dvtui.formats.answers.vocabulary import Vocabulary, is_cost, is_zero
from dvtui.formats.text.rows import Line, without_empty_end
from dvtui.model.errors import DvtuiError
from dvtui.model.words import plural

_MAX_LIST_WIDTH = 4  # Node, destination, cost and next hop.
_MAX_TABLE_WIDTH = 3  # The same under a title, without the node.


class Matrix(NamedTuple):
    """Each row is a label, which is usually a node, and its cells. Without a header, there is no `corner`."""

    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    corner: str | None = None


class MatrixFinder:
    """Looks for a matrix at a given line. `row_at` returns a line's cells if it holds only values."""

    def __init__(
        self, lines: Sequence[Line], row_at: Callable[[int], list[str] | None], vocabulary: Vocabulary
    ) -> None:
        self._lines = lines
        self._row_at = row_at
        self._vocabulary = vocabulary
        self._nodes = vocabulary.spelled(vocabulary.network.nodes)
        self._destinations = vocabulary.spelled(vocabulary.network.destinations)

    def find(self, start: int, titled_node: str) -> Matrix | None:
        """Return the matrix that begins at this index, if one does. A title above may name a node."""
        row = self._row_at(start)
        if row is None:
            return self._with_header(start)
        if len(row) <= _MAX_LIST_WIDTH + 1 and all(
            (self._row_at(start + at) or [])[1:2] == ["-"] for at in range(3)
        ):
            return None  # A list such as `A - B 3`.
        if titled_node:
            if vector := self._bare_vector(start, titled_node):
                return vector
            if len(row) <= _MAX_TABLE_WIDTH and any(map(is_cost, filter(None, row))):
                return None
        return self._bare_matrix(start) or self._with_header(start) or self._labelled_vectors(start)

    # Without a header

    def _rows_from(self, start: int, width: int, most: int) -> list[list[str]]:
        """Return the rows of this width that follow each other from the index on."""
        rows = (self._row_at(index) or [] for index in range(start, start + most))
        fitting = takewhile(lambda row: width in (len(row), len(without_empty_end(row))), rows)
        return [row[:width] for row in fitting]

    def _bare_matrix(self, start: int) -> Matrix | None:
        """Where more such rows follow, only its diagonal sets a matrix apart from them."""
        size = len(self._nodes)
        square = self._rows_from(start, len(self._destinations), size)
        if len(square) < size or not self._are_vectors(self._nodes, square):
            return None
        is_one_table = [row[0] for row in square] == self._nodes
        has_own_costs = all(self._is_own_cost(row[at]) for at, row in enumerate(square) if at < len(row))
        if (self._row_at(start + size) or is_one_table) and not has_own_costs:
            return None
        return Matrix(
            self._destinations, [[node, *row] for node, row in zip(self._nodes, square, strict=True)]
        )

    def _labelled_vectors(self, start: int) -> Matrix | None:
        rows = self._rows_from(start, len(self._destinations) + 1, len(self._nodes))
        labels = [row[0] for row in rows]
        vectors = [row[1:] for row in rows]
        is_list = len(self._destinations) < _MAX_LIST_WIDTH and len(set(labels)) < len(labels)
        if not rows or is_list or not all(map(self._vocabulary.resembles_name, labels)):
            return None
        if len(set(labels)) == len(self._destinations) and self._has_zero_diagonal(labels, labels, vectors):
            return Matrix(labels, rows)
        return Matrix(self._destinations, rows) if self._are_vectors(labels, vectors) else None

    def _bare_vector(self, start: int, titled_node: str) -> Matrix | None:
        rows = [] if self._row_at(start + 1) else self._rows_from(start, len(self._destinations), 1)
        if rows and not all(map(is_zero, rows[0])) and self._are_vectors([titled_node], rows):
            return Matrix(self._destinations, [[titled_node, *rows[0]]])
        return None

    def _are_vectors(self, nodes: Sequence[str], rows: Sequence[Sequence[str]]) -> bool:
        """Return whether the rows hold only costs. Narrow rows must show that they are not a list's."""
        if not all(self._vocabulary.is_entry(cell) for row in rows for cell in row):
            return False
        split = [list(map(self._vocabulary.split_entry, row)) for row in rows]
        firsts = {tuple(cell.cost for cell in row) for row in split}
        are_destinations = len(firsts) == 1 < len(rows) or firsts == {tuple(self._destinations)}
        if are_destinations and all(
            cell.next_hop for cell in split[0]
        ):  # In `1(0) 2(5)`, 0 and 5 are the costs.
            return False
        could_be_list = len(rows[0]) <= _MAX_LIST_WIDTH and all(self._vocabulary.find(row[0]) for row in rows)
        return not could_be_list or self._has_zero_diagonal(nodes, self._destinations, rows)

    def _has_zero_diagonal(
        self, nodes: Sequence[str], columns: Sequence[str], rows: Sequence[Sequence[str]]
    ) -> bool:
        """Return whether most rows have 0 or a dash in their own node's column."""
        find = self._vocabulary.find
        indexes = {find(name): index for index, name in enumerate(columns)}
        own_cells = [
            row[indexes[find(node)]] for node, row in zip(nodes, rows, strict=True) if find(node) in indexes
        ]
        return sum(map(self._is_own_cost, own_cells)) > len(rows) / 2

    def _is_own_cost(self, cell: str) -> bool:
        return not self._vocabulary.split_entry(cell).cost.strip("0.,-–—")

    # With a header

    def _with_header(self, start: int) -> Matrix | None:
        vocabulary = self._vocabulary
        for cells in map(without_empty_end, self._ways_to_split(start)):
            first = next((at for at, cell in enumerate(cells) if vocabulary.resembles_name(cell)), len(cells))
            columns = cells[first:]
            corner = " ".join(cells[:first])
            are_names = all(map(vocabulary.resembles_name, columns)) and any(map(vocabulary.find, columns))
            if not are_names or len(set(columns)) < len(columns) or (corner and is_cost(corner)):
                continue
            # With numbers for names and no corner, only the widths tell a header from a row of a list.
            is_certain = not any(map(is_cost, columns)) or (first > 0 and (not corner or len(columns) > 2))
            if rows := self._body(start + 1, corner, columns, is_certain=is_certain):
                return Matrix(columns, rows, corner)
        return None

    def _ways_to_split(self, index: int, min_width: int = 0) -> Iterator[list[str]]:
        row = self._row_at(index)
        if row and len(row) >= min_width:
            yield row
        elif index < len(self._lines):
            yield from (cells for _, cells in splits(self._lines[index].text, self._vocabulary))

    def _body(self, start: int, corner: str, columns: list[str], *, is_certain: bool) -> list[list[str]]:
        """Return the rows below a header, or none if they show that it is not one."""
        has_word_labels = heading_role(corner) in ("round", "time", "destination")
        is_title = len(columns) == 1 and (is_cost(columns[0]) or not has_word_labels)  # Round 1
        if is_title and len(self._destinations) > 1:
            return []
        rows: list[list[str]] = []
        while row := self._labelled_row(start + len(rows), len(columns), has_word_labels):
            if rows and row[0] == rows[0][0] and not has_word_labels:
                break
            rows.append(row)
        covers_all = len(columns) == len(self._destinations)
        square = (
            []
            if rows or not (is_certain or covers_all)
            else self._rows_from(start, len(columns), len(columns))
        )
        if len(square) == len(columns) and self._has_zero_diagonal(columns, columns, square):
            return [[label, *cells] for label, cells in zip(columns, square, strict=True)]
        below = without_empty_end(self._row_at(start + len(rows)) or [])
        is_whole = len(rows) >= len(self._nodes) and (is_certain or covers_all)
        if not below or below[-len(columns) :] == columns or is_whole:
            return rows
        if is_certain and (rows or covers_all):
            raise DvtuiError(
                f"the row has {plural(len(below) - 1, 'cost')}, "
                f"but the header names {plural(len(columns), 'destination')}",
                "Write a node's name, then one cost for each column, with inf for no route.",
                line=self._lines[start + len(rows)].number,
            )
        return []

    def _labelled_row(self, index: int, width: int, has_word_labels: bool) -> list[str] | None:
        """Return the line as a label and `width` cells, if it is that."""
        vocabulary = self._vocabulary
        for cells in self._ways_to_split(index, width + 1):
            while len(cells) > width + 1 and not (cells[0] and cells[-1]):
                cells = cells[:-1] if not cells[-1] else cells[1:]
            if len(cells) <= width:
                continue
            label = " ".join(cells[:-width])
            entries = cells[-width:]
            entry_count = sum(map(vocabulary.is_entry, entries))
            is_word_label = has_word_labels and (heading_role(label) or re.match("[0-9]", label))
            is_round = vocabulary.network.asked and ROUND_LABEL.fullmatch(label) and any(entries)
            is_whole = entry_count == width and (
                is_word_label or is_round or vocabulary.resembles_name(label)
            )
            are_next_hops = has_word_labels and heading_role(label) == "next_hop"
            # The bad cell is reported when it is read.
            has_bad_cell = (
                vocabulary.find(label) and 2 * entry_count > width and not all(map(vocabulary.find, entries))
            )
            if is_whole or are_next_hops or has_bad_cell:
                return [label, *entries]
        return None
