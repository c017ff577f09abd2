"""Cost matrices: a row and a column for each node, below any title, count or header of names."""

import re
from collections.abc import Collection
from dataclasses import dataclass

from dvtui.formats.drafts.draft import Draft, Edge
from dvtui.formats.readers.tables.preamble import has_title_word, skip_titles
from dvtui.formats.text.cells import is_count, is_matrix_cell, is_no_link, is_no_value, is_numeric, is_word
from dvtui.formats.text.rows import MismatchError, Row, Table, without_end_mark
from dvtui.model.errors import DvtuiError, error_location
from dvtui.model.network import check_size
from dvtui.model.numbers import INFINITY_WORDS
from dvtui.model.words import excerpt, join_words, plural

# Numbers that courses use for "no link". With a thousands separator, 9999 looks like a cost of nearly 10.
_LIKE_INFINITY = re.compile("9{2,}|10{3,}|32767|65535|2147483647")
_LIKE_GROUPED_INFINITY = re.compile(r"9{1,3}\.999")
_SQUARE_HINT = "In a cost matrix, give each node one row and one column."
_EDGES_HINT = "If each row is a link, use --input-format edges."
# A header may have a corner of up to this many words.
_MAX_CORNER_CELLS = 3
_MAX_HEADINGS = 8
# How many cells at the start of a row are checked for being numbers.
_SAMPLE_CELLS = 8


@dataclass(frozen=True)
class _Layout:
    """One way to see a table as a matrix."""

    preamble: list[Row]
    body: list[Row]
    # Whether each row starts with its node's name.
    has_row_names: bool
    # The share of rows that have a cell for each row, with no link on the diagonal.
    fit: float

    def cells(self, row: Row) -> list[str]:
        """Return a row's costs, with the empty ones at its end."""
        return _cost_cells(row, len(self.body), has_row_names=self.has_row_names)

    def width(self, row: Row) -> int:
        """Return how many costs the row has room for."""
        return row.width - 1 if self.has_row_names else row.width


def read_matrix(table: Table) -> Draft:
    """Read a matrix whose rows hold the costs from each node."""
    rows = _with_names_first(without_end_mark(table.rows))
    layout = _find_layout(rows)
    if layout.fit < 1:
        _refuse_one_off_square(rows)
    if not table.format and not _is_convincing(layout):
        raise MismatchError("the rows are no square with an empty diagonal")
    check_size(len(layout.body), 0)
    draft = Draft("a cost matrix")
    header = _header(layout)
    row_names, columns = _names(layout, header, draft)
    for name, row in zip(row_names, layout.body, strict=True):
        draft.declare(name, {}, row.line)
    _read_preamble(draft, [row for row in layout.preamble if row is not header])

    means_no_link: dict[str, bool] = {}  # Each spelling is judged only once.
    for name, row in zip(row_names, layout.body, strict=True):
        with error_location(line=row.line):
            cells = _checked_cells(layout, row)
            for column, cell in zip(columns, cells, strict=True):
                if cell not in means_no_link:
                    _check_cell(cell, name, column)
                    means_no_link[cell] = is_no_link(cell)
                if means_no_link[cell]:
                    continue
                if column == name:
                    raise DvtuiError(
                        f"the cost from {name} to itself is {excerpt(cell)}", "In a cost matrix, write 0."
                    )
                draft.add_edge(Edge(name, column, {"cost": cell}, row.line, directed=True))
    _note_large_numbers(draft, means_no_link)
    could_be_edge_list = len(layout.body) <= 4 and not layout.has_row_names and header is None
    if could_be_edge_list and not table.format and all(map(is_numeric, means_no_link)):
        draft.notes.append(_EDGES_HINT)
    return draft


def _refuse_one_off_square(rows: list[Row]) -> None:
    if shape := _one_off_square(rows):
        height, width = shape
        extra = "row" if height > width else "column"
        raise DvtuiError(
            f"this cost matrix has {plural(height, 'row')} and {plural(width, 'column')}",
            f"Remove the extra {extra}, such as a total, or add what is missing.",
            line=rows[-1].line,
        )


def _header(layout: _Layout) -> Row | None:
    """Return the row that names the columns, if there is one."""
    if not layout.preamble:
        return None
    row = layout.preamble[-1]
    size = len(layout.body)
    if _count(row) is not None:
        return None
    if layout.has_row_names:
        names_a_row = any(other.cells[0] in row.cells for other in layout.body)
        if has_title_word(row.text) and len(row.cells) <= size:
            return None
        return row if names_a_row and size - 1 <= len(row.cells) <= size + _MAX_CORNER_CELLS else None
    has_label = row.cells[0].endswith(":")  # Nodes: A B C
    numbers = row.cells if size <= 3 else row.cells[-1:]
    is_words_and_numbers = is_word(row.cells[0]) and any(map(is_numeric, numbers))  # Lab 3
    is_title = not has_label and (is_words_and_numbers or has_title_word(row.text))
    has_right_length = len(row.cells) == size or (has_label and len(row.cells) == size + 1)
    are_names = all(row.cells) and len(set(row.cells)) == len(row.cells)
    return row if has_right_length and are_names and not is_title else None


def _names(layout: _Layout, header: Row | None, draft: Draft) -> tuple[list[str], list[str]]:
    """Return the names of the rows and of the columns, and note where they came from."""
    size = len(layout.body)
    if layout.has_row_names:
        row_names = [row.cells[0] for row in layout.body]
        if header is None:
            return row_names, row_names
        columns = _column_names(header, layout.body)
        _check_same_names(columns, header, layout.body)
        return row_names, columns
    if header is None:
        draft.notes.append(f"Numbered the nodes 0 to {size - 1}.")
        names = [str(index) for index in range(size)]
    else:
        draft.notes.append(f"Named the nodes from line {header.line}.")
        names = header.cells[-size:]
    return names, names


def _check_same_names(columns: list[str], header: Row, body: list[Row]) -> None:
    row_names = {row.cells[0] for row in body}
    extra_columns = [name for name in columns if name not in row_names]
    extra_rows = [row for row in body if row.cells[0] not in columns]
    if extra_columns and extra_rows:
        row_name = extra_rows[0].cells[0]
        cause = f"the columns have {excerpt(extra_columns[0])} where the rows have {excerpt(row_name)}"
        raise DvtuiError(cause, "Give both the same names.", line=header.line)
    if extra_columns:
        cause = f"the extra column {excerpt(extra_columns[0])} has no row"
        raise DvtuiError(cause, "Remove it, or add its row.", line=header.line)
    if extra_rows:
        cause = f"the extra row {excerpt(extra_rows[0].cells[0])} has no column"
        raise DvtuiError(cause, "Remove it, or add its column.", line=extra_rows[0].line)
    if len(columns) != len(body):
        raise DvtuiError("the header names a node twice", _SQUARE_HINT, line=header.line)


def _count(row: Row) -> int | None:
    """Return the number in a row such as `4` or `4 4`."""
    is_one_number = len(row.cells) <= 2 and len(set(row.cells)) == 1 and is_count(row.cells[0])
    return int(row.cells[0]) if is_one_number else None


def _read_preamble(draft: Draft, rows: list[Row]) -> None:
    size = len(draft.nodes)
    for row in rows:
        if _count(row) not in (None, size):
            raise DvtuiError(
                f"the count is {row.cells[0]}, but the matrix has {plural(size, 'row')}",
                "Correct one of them.",
                line=row.line,
            )
        if _count(row) is None and _is_row_of_numbers(row):
            raise DvtuiError(
                "this row of numbers does not fit the matrix below it", _SQUARE_HINT, line=row.line
            )
    headings = [row for row in rows if _count(row) is None and set(row.cells) != draft.nodes.keys()]
    skip_titles(draft, headings, _SQUARE_HINT, "part of the matrix")


def _checked_cells(layout: _Layout, row: Row) -> list[str]:
    size = len(layout.body)
    cells = layout.cells(row)
    if len(cells) > size or layout.width(row) < size:
        extra = " Remove any extra column, such as a total." if len(cells) > size else ""
        raise DvtuiError(
            f"this row has {plural(layout.width(row), 'cost')}, for {plural(size, 'row')}",
            _SQUARE_HINT + extra,
        )
    return cells


def _check_cell(cell: str, row_name: str, column: str) -> None:
    if not is_matrix_cell(cell):
        raise DvtuiError(
            f"the cost of link {row_name}–{column} is {excerpt(cell)}, which is not a number",
            "Write it like 3 or 2.5, or write inf for no link.",
        )


def _note_large_numbers(draft: Draft, cells: Collection[str]) -> None:
    """Courses spell "no link" in many ways, so say how the large numbers were taken."""
    large = sorted(filter(_LIKE_INFINITY.fullmatch, cells))
    as_no_link = [cell for cell in large if is_no_link(cell)]
    as_costs = sorted(filter(_LIKE_GROUPED_INFINITY.fullmatch, cells))
    if as_no_link:
        draft.notes.append(f"Took {join_words(as_no_link)} to mean no link.")
    else:
        as_costs += large
    if as_costs:
        draft.notes.append(f"Took {join_words(as_costs)} as a real cost; for no link, write inf.")


# Which rows are the matrix, and which of their cells are names.


def is_matrix(table: Table) -> bool:
    """Return whether the table is a matrix. One with a mistake still is, so that the error can name it."""
    return _is_convincing(_find_layout(table.rows)) or _one_off_square(table.rows) is not None


def _with_names_first(rows: list[Row]) -> list[Row]:
    """Move a later column that has the rows' names to the front, as after sorting in a spreadsheet."""
    if not 2 < len(rows) <= rows[1].width:
        return rows
    header, *body = rows
    named = [index for index, cell in enumerate(body[0].cells) if not is_matrix_cell(cell)]
    if len(named) != 1 or named == [0] or any(len(row.cells) <= named[0] for row in body):
        return rows
    (column,) = named
    if {row.cells[column] for row in body} != set(_without(header.cells, column)):
        return rows
    return [
        row._replace(
            cells=["".join(row.cells[column : column + 1]), *_without(row.cells, column)], width=body[0].width
        )
        for row in rows
    ]


def _without(cells: list[str], index: int) -> list[str]:
    return cells[:index] + cells[index + 1 :]


def _find_layout(rows: list[Row]) -> _Layout:
    """Return the layout in which most rows fit."""
    layouts = [_Layout([], rows, has_row_names=False, fit=0)]
    named_layouts = []
    max_width = max((row.width for row in rows[: 2 * _MAX_HEADINGS]), default=0)
    for start in range(min(_MAX_HEADINGS, len(rows) - 1)):
        if len(rows) - start > max_width + 1 or sum(map(_is_row_of_numbers, rows[:start])) > 1:
            continue
        preamble = rows[:start]
        body = rows[start:]
        for has_row_names in (False, True):
            layouts.append(_Layout(preamble, body, has_row_names, _fit(body, has_row_names=has_row_names)))
        if preamble and _names_match(preamble[-1], body):
            named_layouts.append(_Layout(preamble, body, has_row_names=True, fit=1))
    best = max(layouts, key=lambda layout: layout.fit)
    for layout in named_layouts:
        has_other_reading = best.fit == 1 or _one_off_square(rows) is not None
        if not (has_other_reading and _header_could_be_costs(layout)):
            return layout
    return best


def _header_could_be_costs(layout: _Layout) -> bool:
    """Where the names are numbers, a first row and column of costs can match each other by chance."""
    header = layout.preamble[-1]
    corner_is_on_diagonal = all(header.cells[0] in layout.cells(row) for row in layout.body)
    return _is_row_of_numbers(header) or (corner_is_on_diagonal and all(map(is_matrix_cell, header.cells)))


def _column_names(header: Row, body: list[Row]) -> list[str]:
    """Return the names in the header of a matrix with named rows, without the text in its corner."""
    width = max(len(row.cells) for row in body) - 1
    row_names = {row.cells[0] for row in body}
    cells = header.cells[-max(width, len(body)) :]
    if len(cells) > width and cells[0] not in row_names:
        return cells[1:]
    return cells


def _one_off_square(rows: list[Row]) -> tuple[int, int] | None:
    """Return the height and width, if the rows would be a matrix but for one more row or column."""
    have_names = not any(is_matrix_cell(row.cells[0]) for row in rows)
    costs = [row.cells[1:] if have_names else row.cells for row in rows[:200]]
    costs = [cells for cells in costs if len(cells) > 2 and all(map(is_matrix_cell, cells))]
    if len(costs) < 3 or len(rows) > len(costs) + 2 or len({len(cells) for cells in costs}) > 1:
        return None
    height, width = len(costs), len(costs[0])
    diagonal = [costs[index][index] for index in range(min(height, width))]
    is_empty = all(cell == "0" or is_no_value(cell) for cell in diagonal)
    return (height, width) if abs(width - height) == 1 and is_empty else None


def _is_row_of_numbers(row: Row) -> bool:
    """Return whether the row has several cells, all numbers."""
    return len(row.cells) > 1 and all(map(is_numeric, row.cells))


def _is_convincing(layout: _Layout) -> bool:
    """A small matrix could be the last links of an edge list, so it needs more evidence than a large one."""
    size = len(layout.body)
    if any(row.cells[1:-1] == ["-"] for row in layout.preamble):  # u - v
        return False
    if size == 2 and layout.fit == 1:
        first, second = map(layout.cells, layout.body)
        has_words_on_diagonal = all(cell and is_no_value(cell) for cell in (first[0], second[1]))
        is_below_links = any(sum(map(is_numeric, row.cells)) > 1 for row in layout.preamble)
        if [row.text for row in layout.preamble[-2:-1]] == ["2"]:  # A count, and then the names.
            is_below_links = False
        is_symmetric = first[1] == second[0]
        return _has_two_named_columns(layout) or (
            (is_symmetric or has_words_on_diagonal) and not is_below_links
        )
    if size == 3 and 0.6 < layout.fit < 1 and not any(map(_is_row_of_numbers, layout.preamble)):
        a, b, c = (row.cells[1:] if layout.has_row_names else row.cells for row in layout.body)
        is_ragged = {len(a), len(b), len(c)} != {3}
        return is_ragged or (a[1], a[2], b[2]) == (b[0], c[0], c[1])
    return layout.fit == 1 or (size > 3 and layout.fit > 0.7)


def _has_two_named_columns(layout: _Layout) -> bool:
    if not layout.has_row_names or not layout.preamble:
        return False
    header = layout.preamble[-1]
    is_link = len(header.cells) > 2 and _is_row_of_numbers(header)
    return not is_link and _names_match(header, layout.body)


def _fit(body: list[Row], *, has_row_names: bool) -> float:
    size = len(body)
    if has_row_names and len({row.cells[0] for row in body}) < size:
        return 0
    min_width = size + 1 if has_row_names else size
    # A large matrix may have one mistyped cell in a row.
    min_numbers = min(size - 1 if size > 4 else size, _SAMPLE_CELLS)
    fitting = 0
    for index, row in enumerate(body):
        cells = _cost_cells(row, size, has_row_names=has_row_names)
        is_square = len(cells) == size and row.width >= min_width
        numbers = sum(map(is_matrix_cell, cells[: _SAMPLE_CELLS + 1]))
        if is_square and _is_empty_diagonal(cells[index]) and numbers >= min_numbers:
            fitting += 1
    return fitting / size


def _names_match(header: Row, body: list[Row]) -> bool:
    """Return whether the header names most of the rows, in any order, and none has a link to itself."""
    by_name = {row.cells[0]: row for row in body}
    columns = _column_names(header, body)
    shared = [(index, by_name[name]) for index, name in enumerate(columns, 1) if name in by_name]
    if len(by_name) < len(body) or len(shared) < max(2, len(body) - 1, len(columns) - 1):
        return False
    if any(name.casefold() in INFINITY_WORDS or not any(map(str.isalnum, name)) for name in by_name):
        return False
    if "-" in columns:  # The rows are links such as `A - B`.
        return False
    if not all(sum(map(is_matrix_cell, row.cells[1:3])) == len(row.cells[1:3]) for row in body):
        return False
    return all(
        row.width > len(shared) and (index >= len(row.cells) or _is_empty_diagonal(row.cells[index]))
        for index, row in shared
    )


def _is_empty_diagonal(cell: str) -> bool:
    return is_no_link(cell.replace(",", "."))


def _cost_cells(row: Row, size: int, *, has_row_names: bool) -> list[str]:
    cells = row.cells[1:] if has_row_names else row.cells
    return cells + [""] * (size - len(cells))
