"""Changes to links: a file of their own, or a network in sections between START, UPDATE and END."""

from dvtui.formats.drafts.draft import Draft, Edge, LinkChange
from dvtui.formats.readers.tables.headings import skip_headings
from dvtui.formats.text.cells import is_numeric, number_text
from dvtui.formats.text.rows import Row, Table, keyword, without_end_mark
from dvtui.model.errors import DvtuiError, error_location
from dvtui.model.numbers import INFINITY_WORDS
from dvtui.model.words import excerpt

_START_WORDS = ("start", "distancevector", "linkstate")
_REMOVING_COSTS = (-1, -999)
_NAMES_HINT = "Put only the names of nodes above START."


def has_sections(table: Table) -> bool:
    """Return whether a row says START, or one of the words that stand for it."""
    return any(len(row.cells) == 1 and keyword(row) in _START_WORDS for row in table.rows)


def read_sections(table: Table) -> Draft:
    """Read the names, START and the links; then UPDATE and changes for each batch; and END."""
    rows = table.rows
    starts = [index for index, row in enumerate(rows) if keyword(row) in _START_WORDS]
    if not starts:
        raise DvtuiError("there is no line START", "Put it between the names and the links.")
    start = starts[-1]  # An earlier one is the name of a node.
    draft = Draft("a START/UPDATE/END file", is_free_text=True)
    linked = {name for row in rows[start:] for name in row.cells[:2]}
    headings = _declare_names(draft, rows[:start], linked)
    for row in without_end_mark(rows[start + 1 :]):
        if keyword(row) == "update":
            draft.changes.append([])
            continue
        if keyword(row) == "end":
            raise DvtuiError("there is more after this END", "Keep one network in a file.", line=row.line)
        link = _change(row, has_round=False)
        if draft.changes:
            draft.changes[-1].append(link)
        elif link.cost is not None:
            draft.add_edge(Edge(link.a, link.b, {"cost": link.cost}, row.line))
    skip_headings(draft, headings, "a name", _NAMES_HINT)
    return draft


def read_changes(table: Table) -> list[LinkChange]:
    """Read rows of `a b cost`, or of `round a b cost`."""
    rows = without_end_mark(table.rows)
    while len(rows) > 1 and _is_heading(rows[0], rows[-1]):
        rows = rows[1:]
    return [_change(row, has_round=len(rows[0].cells) > 3) for row in rows]


def _declare_names(draft: Draft, rows: list[Row], linked: set[str]) -> list[Row]:
    """Declare the nodes that the rows name, and return the other rows."""
    others = []
    for row in rows:
        names_linked_node = not linked.isdisjoint(row.cells)
        is_link = len(row.cells) == 3 and is_numeric(row.cells[2]) and not is_numeric(row.cells[0])
        if is_link and names_linked_node:
            raise DvtuiError("a link comes before START", _NAMES_HINT, line=row.line)
        is_count = row is rows[0] and row.text == str(len(rows) - 1) and not names_linked_node
        if is_count:
            continue
        if len(row.cells) == 1 or names_linked_node:
            for name in row.cells:
                draft.declare(name, {}, row.line)
        else:
            others.append(row)
    return others


def _is_heading(row: Row, last_row: Row) -> bool:
    """Return whether the row is a title, a count or a header, and not a change with a mistyped cost."""
    if len(row.cells) == len(last_row.cells):
        return row.cells[-1].casefold().endswith(("cost", "weight", "metric"))
    return len(row.cells) == 1 or not any(map(is_numeric, row.cells))


def _change(row: Row, *, has_round: bool) -> LinkChange:
    form = "round a b cost" if has_round else "a b cost"
    with error_location(line=row.line):
        if len(row.cells) != len(form.split()) or not all(row.cells):
            raise DvtuiError(
                f"cannot read {excerpt(row.text)} as a link",
                f"Write each as '{form}', where a cost of -1 removes the link.",
            )
        a, b, cost = row.cells[-3:]
        return LinkChange(
            a, b, None if _removes_link(cost) else cost, row.line, row.cells[0] if has_round else None
        )


def _removes_link(cost: str) -> bool:
    return cost.casefold() in INFINITY_WORDS or (
        is_numeric(cost) and float(number_text(cost)) in _REMOVING_COSTS
    )
