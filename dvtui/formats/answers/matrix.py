"""Reads answers that are laid out as a matrix or as vectors: one column for each destination."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from dvtui.formats.answers.cells import Line, splits, without_empty_end
from dvtui.formats.answers.keywords import heading_role
from dvtui.formats.answers.vocabulary import Vocabulary, is_cost, is_zero
from dvtui.model.errors import DvtuiError
from dvtui.model.words import plural

_MAX_LIST_WIDTH = 4  # Node, destination, cost and next hop.
_MAX_TABLE_WIDTH = 3  # The same under a title, without the node.


class MatrixRow(NamedTuple):
    """A row's label, as typed, and its cells. The label is usually a node."""

    line: int
    label: str
    cells: Sequence[str]


@dataclass(frozen=True)
class Matrix:
    """A matrix, and how many of the file's lines it takes. `corner` is the text above the labels."""

    columns: Sequence[str]
    rows: Sequence[MatrixRow]
    line_count: int
    has_header: bool = False
    corner: str = ""


class MatrixFinder:
    """Looks for a matrix at a given line. `row_at` returns a line's cells if it holds only values."""

    def __init__(
        self, lines: Sequence[Line], row_at: Callable[[int], list[str] | None], vocabulary: Vocabulary
    ) -> None:
        self._lines = lines
        self._row_at = row_at
        self._vocabulary = vocabulary
        self._nodes = vocabulary.network.nodes
        self._destinations = vocabulary.network.destinations
        # A matrix without labels is in the network's order, however the answers number their nodes.
        self._spelling = {name: spelling for spelling, name in vocabulary.spellings.items()}

    def find(self, start: int, titled_node: str | None) -> Matrix | None:
        """Return the matrix that begins at this index, if one does. A title above may name a node."""
        row = self._row_at(start)
        if row is None:
            return self._with_header(start)
        if titled_node is None:
            return self._bare_matrix(start) or self._with_header(start) or self._labelled_vectors(start)
        if vector := self._bare_vector(start, titled_node):
            return vector
        if len(row) <= _MAX_TABLE_WIDTH and any(map(is_cost, filter(None, row))):
            return None
        return self._bare_matrix(start) or self._with_header(start) or self._labelled_vectors(start)

    # Without a header

    def _rows_from(self, start: int, width: int, most: int) -> list[list[str]]:
        """Return the rows of this width that follow each other from the index on."""
        rows: list[list[str]] = []
        while len(rows) < most and start + len(rows) < len(self._lines):
            row = self._row_at(start + len(rows))
            if row is None or width not in (len(row), len(without_empty_end(row))):
                break
            rows.append(row[:width])
        return rows

    def _is_continued(self, index: int) -> bool:
        """Return whether the line at this index is one more row of the same paragraph."""
        if index >= len(self._lines) or self._lines[index].starts_paragraph:
            return False
        return self._row_at(index) is not None

    def _bare_matrix(self, start: int) -> Matrix | None:
        rows = self._rows_from(start, len(self._destinations), most=len(self._nodes))
        if len(rows) < len(self._nodes) or self._is_continued(start + len(rows)):
            return None
        if not self._are_vectors(self._nodes, self._destinations, rows):
            return None
        lists_nodes = [self._vocabulary.find(row[0]) for row in rows] == list(self._nodes)
        if lists_nodes and not all(
            self._is_own_cost(row[index]) for index, row in enumerate(rows[: len(rows[0])])
        ):
            return None  # It is one node's table, with the destinations down the side.
        return self._matrix(start, self._spelled(self._nodes), self._spelled(self._destinations), rows)

    def _labelled_vectors(self, start: int) -> Matrix | None:
        rows = self._rows_from(start, len(self._destinations) + 1, most=len(self._nodes))
        labels = [row[0] for row in rows]
        nodes = [self._vocabulary.find(label) or label for label in labels]
        vectors = [row[1:] for row in rows]
        if not rows or not all(map(self._vocabulary.resembles_name, labels)):
            return None
        if len(rows[0]) <= _MAX_LIST_WIDTH and len(set(nodes)) < len(nodes):
            return None
        if sorted(nodes) == sorted(self._destinations) and self._has_zero_diagonal(nodes, nodes, vectors):
            return self._matrix(start, labels, labels, vectors)
        if self._are_vectors(nodes, self._destinations, vectors):
            return self._matrix(start, labels, self._spelled(self._destinations), vectors)
        return None

    def _bare_vector(self, start: int, titled_node: str) -> Matrix | None:
        rows = self._rows_from(start, len(self._destinations), most=1)
        if not rows or self._is_continued(start + 1) or all(map(is_zero, rows[0])):
            return None
        if self._are_vectors([self._vocabulary.find(titled_node) or ""], self._destinations, rows):
            return self._matrix(start, [titled_node], self._spelled(self._destinations), rows)
        return None

    def _are_vectors(
        self, nodes: Sequence[str], columns: Sequence[str], rows: Sequence[Sequence[str]]
    ) -> bool:
        """Return whether the rows hold only costs. Narrow rows must show that they are not a list's."""
        if not rows or not all(self._vocabulary.is_entry(cell) for row in rows for cell in row):
            return False
        could_be_list = len(columns) <= _MAX_LIST_WIDTH and all(self._vocabulary.find(row[0]) for row in rows)
        return not could_be_list or self._has_zero_diagonal(nodes, columns, rows)

    def _has_zero_diagonal(
        self, nodes: Sequence[str], columns: Sequence[str], rows: Sequence[Sequence[str]]
    ) -> bool:
        """Return whether most rows have 0 or a dash in their own node's column."""
        indexes = {name: index for index, name in enumerate(columns)}
        own_cells = [row[indexes[node]] for node, row in zip(nodes, rows, strict=True) if node in indexes]
        return sum(map(self._is_own_cost, own_cells)) > len(rows) / 2

    def _is_own_cost(self, cell: str) -> bool:
        return not self._vocabulary.split_entry(cell).cost.strip("0.,-–—")

    def _spelled(self, names: Sequence[str]) -> list[str]:
        return [self._spelling.get(name, name) for name in names]

    def _matrix(
        self, start: int, labels: Sequence[str], columns: Sequence[str], rows: Sequence[Sequence[str]]
    ) -> Matrix:
        lines = self._lines[start : start + len(rows)]
        labelled = zip(lines, labels, rows, strict=True)
        return Matrix(
            columns, [MatrixRow(line.number, label, row) for line, label, row in labelled], len(rows)
        )

    # With a header

    def _with_header(self, start: int) -> Matrix | None:
        for corner, columns in self._possible_headers(start):
            rows = self._body(start + 1, corner, columns)
            if rows:
                return Matrix(columns, rows, 1 + len(rows), has_header=True, corner=corner or "")
        return None

    def _possible_headers(self, index: int) -> Iterator[tuple[str | None, list[str]]]:
        """Yield the corner, if there is one, and the names, for each way to split the line."""
        vocabulary = self._vocabulary
        row = self._row_at(index)
        for cells in [row] if row else (cells for _, cells in splits(self._lines[index].text, vocabulary)):
            cells = without_empty_end(cells)
            first = next((at for at, cell in enumerate(cells) if vocabulary.resembles_name(cell)), len(cells))
            columns = cells[first:]
            is_header = all(map(vocabulary.resembles_name, columns)) and any(map(vocabulary.find, columns))
            corner = " ".join(cells[:first]) if first else None
            if is_header and len(set(columns)) == len(columns) and not (corner and is_cost(corner)):
                yield corner, columns

    def _body(self, start: int, corner: str | None, columns: Sequence[str]) -> list[MatrixRow]:
        """Return the rows below a header, or none if they show that it is not one."""
        names = [self._vocabulary.find(column) or column for column in columns]
        has_word_labels = heading_role(corner or "") in ("round", "time", "destination")
        if len(columns) == 1 and not has_word_labels and len(self._destinations) > 1:
            return []
        rows: list[MatrixRow] = []
        for index in range(start, len(self._lines)):
            row = self._labelled_row(index, len(columns), has_word_labels)
            if row is None or (rows and row.label == rows[0].label and not has_word_labels):
                break
            rows.append(row)
        # With numbers for names and no corner, only the widths tell a header from a row of a list.
        is_certain = not any(map(is_cost, columns)) or corner == "" or (corner and len(columns) > 2)
        if not rows:
            square = self._rows_from(start, len(columns), most=len(columns))
            covers_all = is_certain or len(columns) == len(self._destinations)
            if covers_all and len(square) == len(columns) and self._has_zero_diagonal(names, names, square):
                return list(self._matrix(start, columns, columns, square).rows)
        end = start + len(rows)
        if (
            self._is_continued(end)
            and list(columns) != without_empty_end(self._row_at(end) or [])[-len(columns) :]
        ):
            if is_certain and (rows or len(columns) == len(self._destinations)):
                self._refuse_row(end, len(columns))
            return []
        return rows

    def _labelled_row(self, index: int, width: int, has_word_labels: bool) -> MatrixRow | None:
        """Return the line as a label and `width` cells, if it is that."""
        vocabulary = self._vocabulary
        number, text, _ = self._lines[index]
        row = self._row_at(index)
        for cells in [row] if row and len(row) > width else (cells for _, cells in splits(text, vocabulary)):
            while len(cells) > width + 1 and not (cells[0] and cells[-1]):
                cells = cells[:-1] if not cells[-1] else cells[1:]
            if len(cells) <= width:
                continue
            label = " ".join(cells[:-width])
            entries = cells[-width:]
            if has_word_labels and heading_role(label) == "next_hop":
                return MatrixRow(number, label, entries)
            is_word_label = has_word_labels and (heading_role(label) or re.match("[0-9]", label))
            if (is_word_label or vocabulary.resembles_name(label)) and all(map(vocabulary.is_entry, entries)):
                return MatrixRow(number, label, entries)
            if len(cells) == width + 1 and vocabulary.find(label) and not all(map(vocabulary.find, entries)):
                is_mostly_entries = 2 * sum(map(vocabulary.is_entry, entries)) > width
                if is_mostly_entries:  # The bad cell is reported when it is read.
                    return MatrixRow(number, label, entries)
        return None

    def _refuse_row(self, index: int, column_count: int) -> None:
        cost_count = len(without_empty_end(self._row_at(index) or [])) - 1
        raise DvtuiError(
            f"the row has {plural(cost_count, 'cost')}, "
            f"but the header names {plural(column_count, 'destination')}",
            "Write a node's name, then one cost for each column, with inf for no route.",
            line=self._lines[index].number,
        )
