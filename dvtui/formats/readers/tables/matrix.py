"""Cost matrices: a row and a column for each node, below any title, count or header of names."""

import re
from collections.abc import Collection

from dvtui.formats.drafts.draft import Draft, Edge
from dvtui.formats.readers.tables.headings import has_title_word, skip_headings
from dvtui.formats.readers.tables.matrix_layout import (
    Layout,
    column_names,
    find_layout,
    is_one_off_square,
    is_row_of_numbers,
    matrix_rows,
    total_row,
)
from dvtui.formats.text.cells import is_count, is_matrix_cell, is_no_link, is_numeric, is_word
from dvtui.formats.text.rows import Row, Table
from dvtui.model.errors import DvtuiError, error_location
from dvtui.model.network import check_size
from dvtui.model.words import excerpt, join_words, plural

# Numbers that courses use for "no link". With a thousands separator, 9999 looks like a cost of nearly 10.
_LIKE_INFINITY = re.compile("9{2,}|10{3,}|32767|65535|2147483647")
_LIKE_GROUPED_INFINITY = re.compile(r"9{1,3}\.999")
_SQUARE_HINT = "In a cost matrix, give each node one row and one column."
_EDGES_HINT = "If each row is a link, use --input-format edges."
# A header may have a corner of up to this many words.
_MAX_CORNER_CELLS = 3


def read_matrix(table: Table) -> Draft:
    """Read a matrix whose rows hold the costs from each node."""
    rows = matrix_rows(table)
    layout = find_layout(rows)
    _check_square(rows, layout)
    check_size(len(layout.body), 0)
    draft = Draft("a cost matrix", is_free_text=True)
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
    draft.notes += _infinity_notes(means_no_link)
    could_be_edge_list = len(layout.body) <= 4 and not layout.has_row_names and header is None
    if could_be_edge_list and all(map(is_numeric, means_no_link)):
        draft.notes.append(_EDGES_HINT)
    return draft


def _check_square(rows: list[Row], layout: Layout) -> None:
    if total := total_row(rows):
        raise DvtuiError(
            f"the row {excerpt(total.cells[0])} is a total, not a node", "Remove it.", line=total.line
        )
    if layout.fit < 1 and is_one_off_square(rows):
        width = len(rows[-1].cells)
        height = sum(1 for row in rows if len(row.cells) == width and all(map(is_matrix_cell, row.cells)))
        extra = "row" if height > width else "column"
        raise DvtuiError(
            f"this cost matrix has {plural(height, 'row')} and {plural(width, 'column')}",
            f"Remove the extra {extra}, such as a total, or add what is missing.",
            line=rows[-1].line,
        )


def _header(layout: Layout) -> Row | None:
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
    is_words_and_numbers = is_word(row.cells[0]) and any(map(is_numeric, row.cells))  # Lab 3
    is_title = not has_label and (is_words_and_numbers or has_title_word(row.text))
    has_right_length = len(row.cells) == size or (has_label and len(row.cells) == size + 1)
    are_names = all(row.cells) and len(set(row.cells)) == len(row.cells)
    return row if has_right_length and are_names and not is_title else None


def _names(layout: Layout, header: Row | None, draft: Draft) -> tuple[list[str], list[str]]:
    """Return the names of the rows and of the columns, and note where they came from."""
    size = len(layout.body)
    if layout.has_row_names:
        row_names = [row.cells[0] for row in layout.body]
        if header is None:
            return row_names, row_names
        columns = column_names(header, layout.body)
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
        raise DvtuiError(
            f"the columns have {excerpt(extra_columns[0])} where the rows have {excerpt(row_name)}",
            "Give both the same names.",
            line=header.line,
        )
    if extra_columns:
        raise DvtuiError(
            f"the extra column {excerpt(extra_columns[0])} has no row",
            "Remove it, or add its row.",
            line=header.line,
        )
    if extra_rows:
        raise DvtuiError(
            f"the extra row {excerpt(extra_rows[0].cells[0])} has no column",
            "Remove it, or add its column.",
            line=extra_rows[0].line,
        )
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
        if _count(row) is None and is_row_of_numbers(row):
            raise DvtuiError(
                "this row of numbers does not fit the matrix below it", _SQUARE_HINT, line=row.line
            )
    headings = [row for row in rows if _count(row) is None and set(row.cells) != draft.nodes.keys()]
    skip_headings(draft, headings, "part of the matrix", _SQUARE_HINT)


def _checked_cells(layout: Layout, row: Row) -> list[str]:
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


def _infinity_notes(cells: Collection[str]) -> list[str]:
    """Courses spell "no link" in many ways, so say how the large numbers were taken."""
    large = sorted(filter(_LIKE_INFINITY.fullmatch, cells))
    as_no_link = [cell for cell in large if is_no_link(cell)]
    as_costs = sorted(filter(_LIKE_GROUPED_INFINITY.fullmatch, cells))
    notes = []
    if as_no_link:
        notes.append(f"Took {join_words(as_no_link)} to mean no link.")
    else:
        as_costs += large
    if as_costs:
        notes.append(f"Took {join_words(as_costs)} as a real cost; for no link, write inf.")
    return notes
