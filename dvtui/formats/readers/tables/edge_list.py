"""Edge lists: a row for each link, below any title, counts, list of names or header."""

import re
from dataclasses import dataclass, replace

from dvtui.formats.drafts.draft import Draft, Edge
from dvtui.formats.readers.tables.columns import (
    COLUMNS_EXAMPLE,
    SKIP,
    commented_columns,
    has_header,
    header_columns,
    implied_cost_column,
    usual_width,
)
from dvtui.formats.readers.tables.first_link import first_link_index, first_link_notes
from dvtui.formats.readers.tables.lookalikes import (
    IF_LINKS_HINT,
    columns_hint,
    refuse_doubtful_tables,
    refuse_mixed_keywords,
    refuse_other_tables,
)
from dvtui.formats.readers.tables.odd_names import refuse_odd_names
from dvtui.formats.readers.tables.preamble import LINK_HINT, counts_in, read_preamble
from dvtui.formats.text.cells import is_matrix_cell, is_numeric, is_word
from dvtui.formats.text.escaping import from_csv_cell
from dvtui.formats.text.rows import BLANKS, Row, Table, split_cells, without_end_mark
from dvtui.model.errors import DvtuiError
from dvtui.model.numbers import INFINITY_WORDS
from dvtui.model.words import excerpt, plural

_ARROWS = frozenset({"-", "--", "–", "->", "<->", "→", "↔"})
# Headings of a second column that show that it does not hold nodes.
_NOT_NODE_HEADINGS = frozenset(
    {"lat", "latitude", "lon", "longitude", "ip", "address", "port", "cost", "weight", "metric", "distance"}
)
_MAX_ROWS_ABOVE_HEADER = 10
_NODE_AND_INTERFACE = re.compile(r"(?P<node>[^\W\d][\w-]*)[:.][\w/-]+")


@dataclass(frozen=True)
class _Layout:
    """Which rows are links, and what their columns hold."""

    preamble: list[Row]
    body: list[Row]
    columns: list[str]


def read_edge_list(table: Table, *, is_format_given: bool = False) -> Draft:
    """Read an edge list. If the user gave the format, rows that only may be something else are links too."""
    draft = Draft("an edge list", is_free_text=True)
    rows = _link_rows(table)
    if layout := _layout_from_header(rows):
        draft.cost_key = implied_cost_column(layout.columns, layout.body)
        _add_links(draft, layout)
    else:
        layout = _layout_without_header(table, rows)
        refuse_other_tables(layout.body, counts_in(layout.preamble))
        if not is_format_given:
            refuse_doubtful_tables(layout.body)
            _check_second_heading(layout)
        _check_row_lengths(layout)
        draft.notes += first_link_notes(layout.body)
        if layout.columns[3:] == ["delay"]:
            draft.notes.append("Took the fourth column as the delay in seconds; --columns can say otherwise.")
        draft.links_are_certain = _lists_as_relationships(table, layout.body)
        if not is_format_given and (rows_of_nodes := _without_interfaces(layout.body)):
            example = excerpt(layout.body[0].cells[0])
            draft.notes.append(f"Took names such as {example} for a node and one of its interfaces.")
            layout = replace(layout, body=rows_of_nodes)
        _add_links(draft, layout)
        if not is_format_given:
            refuse_odd_names(draft)
    read_preamble(draft, layout.preamble)
    return draft


def read_named_columns(table: Table, columns: list[str]) -> Draft:
    """Read an edge list whose columns the user has named. Any header of its own is skipped."""
    if "from" not in columns:
        raise DvtuiError("--columns names no column 'from'", f"Write it like: {COLUMNS_EXAMPLE}")
    rows = without_end_mark(table.rows)
    if len(columns) == 2 and not (rows and header_columns(rows[0].cells)):
        start = first_link_index(rows)
    else:
        start = next((index for index, row in enumerate(rows) if _fits(row, columns, rows[-1])), 0)
    layout = _Layout(rows[:start], rows[start:], columns)
    for row in layout.body:
        check_width(row, columns)
    refuse_mixed_keywords(layout.body, columns)
    draft = Draft(f"an edge list with the columns {','.join(columns)}", is_free_text=True)
    _add_links(draft, layout)
    read_preamble(draft, layout.preamble, f"With these columns, a link has {len(columns)} cells.")
    return draft


def check_width(row: Row, columns: list[str]) -> None:
    """Raise unless the row has a cell for each of the columns that the user named."""
    if not len(row.cells) <= len(columns) <= row.width:
        raise DvtuiError(
            f"{excerpt(row.text)} has {plural(len(row.cells), 'cell')}, but --columns names {len(columns)}",
            "Name every column, with - for one to skip, and remove rows that are not links.",
            line=row.line,
        )


def _fits(row: Row, columns: list[str], last_row: Row) -> bool:
    """Return whether the row has the width of the columns, and is not a header."""
    has_only_words = not any(map(is_numeric, row.cells))
    is_header = header_columns(row.cells) or (has_only_words and any(map(is_numeric, last_row.cells)))
    return len(row.cells) <= len(columns) <= row.width and not is_header


def _link_rows(table: Table) -> list[Row]:
    """Return the rows without a mark for their end, and without arrows between names."""
    rows = table.rows
    if not (has_header(table) and rows[-1].width > 1):  # The row `End,,` is a node.
        rows = without_end_mark(rows)
    if rows and rows[-1].cells == ["-1", "-1", "-1"]:  # As programming contests end their input.
        rows = rows[:-1]
    return [_without_arrow(row) for row in rows]


def _without_arrow(row: Row) -> Row:
    if len(row.cells) > 2 and row.cells[1] in _ARROWS:
        return Row(row.line, [row.cells[0], *row.cells[2:]], row.width - 1)
    return row


def _layout_from_header(rows: list[Row]) -> _Layout | None:
    for index, header in enumerate(rows[:_MAX_ROWS_ABOVE_HEADER]):
        if columns := header_columns(header.cells):
            layout = _Layout(rows[:index], rows[index + 1 :], columns)
            break
    else:
        return None
    # `node1 node2` is a link if the rows below go on to use those names.
    other_rows = (row for row in layout.body if row.cells != header.cells)
    if len(columns) == 2 and any(cell in header.cells for row in other_rows for cell in row.cells):
        return None
    for row in layout.preamble:
        if len(row.cells) == len(columns) > 2 and is_numeric(row.cells[2]):
            raise DvtuiError("a link comes before the header", "Put the header first.", line=row.line)
    return layout


def _layout_without_header(table: Table, rows: list[Row]) -> _Layout:
    if table.delimiter == "\t":
        width = usual_width(rows)
        rows = [_split_again_at_blanks(row, width) for row in rows]
    start = first_link_index(rows)
    body = rows[start:]
    columns = commented_columns(table, len(body[0].cells)) if body else []
    if not columns:
        columns = ["from", "to", "cost", "delay"] if usual_width(body) > 3 else ["from", "to", "cost"]
    return _Layout(rows[:start], body, columns)


def _split_again_at_blanks(row: Row, width: int) -> Row:
    """Tabs and blanks look alike, so people mix them."""
    if width <= 2 or len(row.cells) == width:
        return row
    cells = split_cells(row.text, BLANKS)
    may_hold_long_name = " " in row.cells[0] and not is_numeric(row.cells[-1])
    if len(cells) == width and is_numeric(cells[-1]) and not may_hold_long_name:
        return Row(row.line, cells, width)
    return row


def _without_interfaces(body: list[Row]) -> list[Row]:
    """Return rows such as `r1:eth0 r2:eth0` with only their nodes. Return none unless all rows are like that.

    An interface is on one link only, so a name that comes twice is a node's whole name.
    """
    rows = []
    for row in body:
        ends = [found["node"] for found in map(_NODE_AND_INTERFACE.fullmatch, row.cells[:2]) if found]
        if len(set(ends)) < 2:
            return []
        rows.append(Row(row.line, [*ends, *row.cells[2:]], row.width))
    names = {name for row in body for name in row.cells[:2]}
    nodes = {name for row in rows for name in row.cells[:2]}
    return rows if len(nodes) < len(names) == 2 * len(body) else []


def _lists_as_relationships(table: Table, body: list[Row]) -> bool:
    """CAIDA's third column is the relationship of two autonomous systems, and no cost."""
    return table.delimiter == "|" and all(row.cells[2:3] in (["-1"], ["0"], ["1"], ["2"]) for row in body)


def _check_second_heading(layout: _Layout) -> None:
    """Refuse rows below a header such as `id x y` or `name ip port`."""
    if not layout.preamble or not layout.body:
        return
    header = layout.preamble[-1]
    headings = [cell.casefold() for cell in header.cells]
    is_header = len(headings) == len(layout.body[0].cells) > 2 and not any(map(is_numeric, headings))
    is_coordinates = headings[1:] == ["x", "y"] and is_word(headings[0])
    if is_header and (is_coordinates or not _NOT_NODE_HEADINGS.isdisjoint(headings[:2])):
        raise DvtuiError(
            f"the header {excerpt(header.text)} does not start with two nodes, as that of an edge list does",
            IF_LINKS_HINT,
            line=header.line,
        )


def _check_row_lengths(layout: _Layout) -> None:
    """Refuse a row that has lost a name, or whose fourth cell is not a delay."""
    odd_rows = [row for row in layout.body if len(row.cells) != 3]
    if not odd_rows:
        return
    names = {name for row in layout.body if len(row.cells) > 2 for name in row.cells[:2]}
    names_are_words = any(map(is_word, names))
    for row in odd_rows:
        cells = row.cells
        if row.width == 1:
            raise _incomplete_link_error(row)
        if len(cells) == 2 and names:
            is_label = is_word(cells[0]) and not names_are_words  # Source A
            if is_label or (is_numeric(cells[1]) and cells[1] not in names):
                raise _incomplete_link_error(row)
            if names.isdisjoint(cells):
                raise DvtuiError(
                    f"{excerpt(row.text)} has no cost", "Add one, or put # before it.", line=row.line
                )
        if len(cells) == 4 and layout.columns[3:] == ["delay"]:
            _check_delay(row, layout.body)


def _check_delay(row: Row, body: list[Row]) -> None:
    if not is_matrix_cell(row.cells[2]) or not is_numeric(row.cells[3]):
        raise DvtuiError(
            f"cannot read {excerpt(row.text)} as a link", _too_wide_hint(row, body), line=row.line
        )
    if row.cells[3].startswith("-"):
        raise DvtuiError(
            f"the fourth column, {excerpt(row.cells[3])}, cannot be a delay",
            "If these are changes to a network, give the file to --changes.",
            line=row.line,
        )


def _add_links(draft: Draft, layout: _Layout) -> None:
    infinite_count = 0
    for row in layout.body:
        if len(row.cells) > len(layout.columns):
            raise DvtuiError(
                f"{excerpt(row.text)} has {len(row.cells)} cells, where a link has {len(layout.columns)}",
                _too_wide_hint(row, layout.body),
                line=row.line,
            )
        cells = {column: cell for column, cell in zip(layout.columns, row.cells, strict=False) if cell}
        cells.pop(SKIP, None)
        a = from_csv_cell(cells.pop("from", ""))
        b = from_csv_cell(cells.pop("to", ""))
        if a and b and cells.get("cost", "").casefold() in INFINITY_WORDS:
            draft.add_node(a)
            draft.add_node(b)
            infinite_count += 1
        elif a and b:
            draft.add_edge(Edge(a, b, cells, row.line))
        elif a and not cells and row.width > 1:
            draft.add_node(a)
        else:
            raise _incomplete_link_error(row)
    if infinite_count:
        draft.notes.append(f"Took {plural(infinite_count, 'row')} with an infinite cost to mean no link.")


def _too_wide_hint(row: Row, body: list[Row]) -> str:
    """Guess why a row has more cells than a link."""
    if len(row.cells) > 4 and all(map(is_matrix_cell, row.cells[1:])) and len(body) <= len(row.cells) + 1:
        return f"If this is a cost matrix, give each node one row and one column. {IF_LINKS_HINT}"
    if len(body) > 1 and all(len(other.cells) == len(row.cells) for other in body):
        return columns_hint(body)
    if len(row.cells) <= 5 and all(map(str.isdecimal, row.cells[-2:])):
        return f"Write decimals with a point. {IF_LINKS_HINT}"
    return LINK_HINT


def _incomplete_link_error(row: Row) -> DvtuiError:
    return DvtuiError(f"{excerpt(row.text)} is not a whole link", LINK_HINT, line=row.line)
