"""Reads link changes: a file of their own, or a network with START, UPDATE and END."""

from dvtui.formats.drafts.draft import Change, Draft, Edge
from dvtui.formats.text.cells import is_numeric, number_text
from dvtui.formats.text.rows import Row, Table, keyword, without_end_mark
from dvtui.model.errors import DvtuiError, excerpt, located
from dvtui.model.numbers import INFINITY_WORDS

_START_WORDS = ("start", "distancevector", "linkstate")
_FORM = "Write each as 'a b cost', where a cost of -1 removes the link."


def has_sections(table: Table) -> bool:
    return any(keyword(row) in _START_WORDS for row in table.rows)


def read_sections(table: Table) -> Draft:
    """Names, START, links, then for each batch UPDATE and links, and END."""
    rows = table.rows
    starts = [index for index, row in enumerate(rows) if keyword(row) in _START_WORDS]
    if not starts:
        raise DvtuiError("there is no line START", "Put it between the names and the links.")
    start = starts[-1]  # An earlier one is the name of a node.
    draft = Draft("a START/UPDATE/END file")
    _read_names(draft, rows[:start], {name for row in rows[start:] for name in row.cells[:2]})
    for row in without_end_mark(rows[start + 1 :]):
        if keyword(row) == "update":
            draft.updates.append([])
        elif keyword(row) == "end":
            raise DvtuiError("there is more after this END", "Keep one network in a file.", line=row.line)
        elif draft.updates:
            draft.updates[-1].append(_change(row, 3))
        elif (link := _change(row, 3)).cost is not None:
            draft.add_edge(Edge(link.a, link.b, {"cost": link.cost}, row.line))
    return draft


def _read_names(draft: Draft, rows: list[Row], used: set[str]) -> None:
    for row in rows:
        is_link = len(row.cells) == 3 and is_numeric(row.cells[2]) and not is_numeric(row.cells[0])
        if is_link and used.intersection(row.cells):
            raise DvtuiError("a link comes before START", "Put only names above it.", line=row.line)
        if len(row.cells) == 1 or used.intersection(row.cells):
            for name in row.cells:
                draft.declare(name, {}, row.line)
        else:
            draft.skip_heading(row)


def read_changes(table: Table) -> list[list[Change]]:
    """Rows of `a b cost`, each a batch of its own, or one batch of `round a b cost`."""
    rows = without_end_mark(table.rows)
    while len(rows) > 1 and _is_heading(rows[0], rows[-1]):
        rows = rows[1:]
    timed = bool(rows) and len(rows[0].cells) > 3
    changes = [_change(row, 3 + timed) for row in rows]
    return [changes] if timed else [[change] for change in changes]


def _is_heading(row: Row, last: Row) -> bool:
    """A title, a count or a header, but not a change whose cost is mistyped."""
    if len(row.cells) == len(last.cells):
        return row.cells[-1].casefold().endswith(("cost", "weight", "metric"))
    return len(row.cells) == 1 or not any(map(is_numeric, row.cells))


def _change(row: Row, width: int) -> Change:
    with located(line=row.line):
        if len(row.cells) != width or not all(row.cells):
            form = _FORM if width == 3 else _FORM.replace("a b", "round a b")
            raise DvtuiError(f"cannot read {excerpt(row.text)} as a link", form)
        *when, a, b, cost = row.cells
        removes = cost.casefold() in INFINITY_WORDS or (
            is_numeric(cost) and float(number_text(cost)) in (-1, -999)
        )
        return Change(a, b, None if removes else cost, row.line, *when)
