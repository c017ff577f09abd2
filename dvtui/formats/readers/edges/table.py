"""Edge lists: a row for each link, under an optional title, count, list of names or header."""

from dvtui.formats.drafts.draft import Draft, Edge
from dvtui.formats.drafts.metrics import COST_KEYS
from dvtui.formats.readers.edges.columns import (
    commented_columns,
    has_header,
    header_columns,
    implied_cost_column,
    names_nodes,
    unnamed_columns,
    usual_width,
)
from dvtui.formats.readers.edges.preamble import LINK_FORM, doubt_first_link, read_preamble, split_preamble
from dvtui.formats.text.cells import is_matrix_cell, is_numeric
from dvtui.formats.text.escaping import from_csv_cell
from dvtui.formats.text.rows import BLANKS, Row, Table, split_cells, without_end_mark
from dvtui.model.errors import DvtuiError, excerpt

_ARROWS = frozenset({"-", "--", "–", "->", "<->", "→", "↔"})


def read_edge_list(table: Table, *, certain: bool = False) -> Draft:
    """`certain` means that the user named the format, so an odd look is no reason to refuse."""
    draft = Draft("an edge list")
    ends_with_node = has_header(table) and table.rows[-1].width > 1  # It may be named End.
    rows = [_without_arrow(row) for row in (table.rows if ends_with_node else without_end_mark(table.rows))]
    if rows and rows[-1].cells == ["-1"] * 3:  # As programming contests end their input.
        rows.pop()
    header = next((index for index, row in enumerate(rows[:10]) if header_columns(row.cells)), None)
    if header is not None and not names_nodes(rows[header], rows[header + 1 :]):
        above, body, columns = rows[:header], rows[header + 1 :], header_columns(rows[header].cells)
        for row in above:
            if len(row.cells) == len(columns) > 2 and is_numeric(row.cells[2]):
                raise DvtuiError("a link comes before the header", "Put the header first.", line=row.line)
        cost_column = implied_cost_column(columns, body, draft)
    else:
        if table.delimiter == "\t":
            width = usual_width(rows)
            rows = [_widened(row, width) for row in rows]
        (above, body), cost_column = split_preamble(rows), None
        columns = commented_columns(table, body) or unnamed_columns(body, draft)
        if not certain:
            _check_plausible(body)
        _check_short_rows(body, columns)
        draft.notes += doubt_first_link(body)
    for row in body:
        _add_row(draft, row, columns, cost_column)
    read_preamble(draft, above)
    return draft


def _without_arrow(row: Row) -> Row:
    if len(row.cells) > 2 and row.cells[1] in _ARROWS:
        return Row(row.line, [row.cells[0], *row.cells[2:]], row.width - 1)
    return row


def _check_plausible(body: list[Row]) -> None:
    rows = [row.cells for row in body if len(row.cells) > 1]
    insist = "If these are links, add the header 'from to cost', or use --input-format edges."
    named = [cells for cells in rows if cells[-1].casefold() not in COST_KEYS]
    if named and all(
        len(cells) == 2 and is_numeric(cells[1]) and not is_numeric(cells[0]) for cells in named
    ):
        raise DvtuiError("each row has one name and a number, where a link needs two names", insist)
    if len(rows) < 2:
        return
    names = {cells[0] for cells in rows}
    if len(names) == len(rows) and all(is_numeric(cells[1]) and not is_numeric(cells[0]) for cells in rows):
        raise DvtuiError(
            "each row has one name and then numbers, like coordinates or one node's neighbours",
            f"If each node has a file, open the folder. {insist}",
        )
    if all(len(cells) == 2 for cells in rows) and not names.intersection(cells[1] for cells in rows):
        first, second = (
            [" " in cells[side] and is_numeric(cells[side].split()[-1]) for cells in rows] for side in (0, 1)
        )
        if all(second) and not any(first):
            raise DvtuiError(
                f"{excerpt(rows[0][1])} could be a name, or a name and a cost", insist, line=body[0].line
            )


def _widened(row: Row, width: int) -> Row:
    """Tabs and blanks look alike, so people mix them."""
    if len(row.cells) != width > 2:
        cells = split_cells(row.text, BLANKS)
        if (
            len(cells) == width
            and is_numeric(cells[-1])
            and (is_numeric(row.cells[-1]) or " " not in row.cells[0])
        ):
            return Row(row.line, cells, width)
    return row


def _check_short_rows(body: list[Row], columns: list[str]) -> None:
    """Among rows with costs, `A 3` has more likely lost a name than a cost."""
    names = {name for row in body if len(row.cells) > 2 for name in row.cells[:2]}
    for row in body:
        cells = row.cells
        lost_name = len(cells) == 2 and names and is_numeric(cells[1]) and cells[1] not in names
        if (len(cells) == 1 and row.width == 1) or lost_name:
            raise DvtuiError(f"{excerpt(row.text)} is not a whole link", LINK_FORM, line=row.line)
        if len(cells) == 2 and names and not names.intersection(cells):
            raise DvtuiError(
                f"{excerpt(row.text)} has no cost", "Add one, or put # before it.", line=row.line
            )
        if len(cells) == 4 == len(columns) and columns[3] == "delay" and not is_numeric(cells[3]):
            raise DvtuiError(f"cannot read {excerpt(row.text)} as a link", LINK_FORM, line=row.line)
        if len(cells) == 4 == len(columns) and columns[3] == "delay" and cells[3].startswith("-"):
            raise DvtuiError(
                f"the fourth column, {excerpt(cells[3])}, cannot be a delay",
                "If these are changes to a network, give the file to --changes.",
                line=row.line,
            )


def _add_row(draft: Draft, row: Row, columns: list[str], cost_column: str | None) -> None:
    if len(row.cells) > len(columns):
        mend = LINK_FORM
        if len(row.cells) > 4 and all(map(is_matrix_cell, row.cells[1:4])):
            mend = "Name the columns in a header or, for a cost matrix, use --input-format matrix."
        elif len(row.cells) == len(columns) + 1 and all(map(str.isdecimal, row.cells[-2:])):
            mend = "Write decimals with a point, and name any further columns in a header."
        raise DvtuiError(
            f"{excerpt(row.text)} has {len(row.cells)} cells, where a link has {len(columns)}",
            mend,
            line=row.line,
        )
    cells = {column: cell for column, cell in zip(columns, row.cells, strict=False) if cell}
    a, b = from_csv_cell(cells.pop("from", "")), from_csv_cell(cells.pop("to", ""))
    if cost_column is not None and cost_column in cells:
        cells["cost"] = cells[cost_column]
    if a and b:
        draft.add_edge(Edge(a, b, cells, row.line))
    elif a and not cells and row.width > 1:
        draft.nodes.setdefault(a, {})
    else:
        raise DvtuiError(f"{excerpt(row.text)} is not a whole link", LINK_FORM, line=row.line)
