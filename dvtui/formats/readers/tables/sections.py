"""Courses' files in sections: START/UPDATE/END files and server tables; and files of changes to links."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from itertools import takewhile

from dvtui.formats.drafts.draft import Draft, Edge, LinkChange
from dvtui.formats.readers.tables.edge_list import without_punctuation
from dvtui.formats.readers.tables.preamble import counts_in, is_count_row, skip_titles
from dvtui.formats.text.cells import (
    is_count,
    is_host,
    is_matrix_cell,
    is_no_value,
    is_numeric,
    is_port,
    number_text,
)
from dvtui.formats.text.rows import MismatchError, Row, Table, keyword, without_end_mark
from dvtui.model.errors import DvtuiError, error_location
from dvtui.model.numbers import INFINITY_WORDS
from dvtui.model.words import plural

_START_WORDS = ("start", "distancevector", "linkstate")
_REMOVING_COSTS = (-1, -999)
_NAMES_HINT = "Put only the names of nodes above START."
_SERVERS_HINT = "A server table has two counts, rows of 'id address port', and then rows of 'id id cost'."
_MAX_ROWS_ABOVE_SERVERS = 6


def read_updates(table: Table) -> Draft:
    """Read the names, START and the links; then UPDATE and changes for each batch; and END."""
    if not any(len(row.cells) == 1 and keyword(row) in _START_WORDS for row in table.rows):
        raise MismatchError("there is no line START", "Put it between the names and the links.")
    with suppress(MismatchError):
        table = without_punctuation(table)
    rows = table.rows
    starts = [index for index, row in enumerate(rows) if keyword(row) in _START_WORDS]
    start = starts[-1]  # An earlier one is the name of a node.
    draft = Draft("a START/UPDATE/END file")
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
    skip_titles(draft, headings, _NAMES_HINT, "a name")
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
                f"cannot read {row.quoted} as a link",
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


# Server tables: the counts of servers and neighbours, rows of `id address port`, then rows of `id id cost`.
# Each server has a file like this, which lists all the servers but only its own links.


@dataclass(frozen=True)
class _Sections:
    preamble: list[Row]
    servers: list[Row]
    links: list[Row]


def is_server_table(table: Table) -> bool:
    """Return whether the rows start with servers, and go on with links between their ids."""
    sections = _sections(table)
    if not sections.servers:
        return False
    ids = {row.cells[0] for row in sections.servers}
    if not sections.links:
        return counts_in(sections.preamble) == [len(ids), 0]
    if all(is_host(row.cells[1]) and is_port(row.cells[-1]) for row in sections.servers):
        return any(not ids.isdisjoint(row.cells[:2]) for row in sections.links)
    # With a host's short name or a low port, the rows might be links, unless the count says otherwise.
    return counts_in(sections.preamble)[:1] == [len(ids)] and all(
        row.cells[0] in ids for row in sections.links
    )


def read_server_table(table: Table) -> Draft:
    """Read one server's file."""
    sections = _sections(table)
    if not sections.servers:
        raise DvtuiError("there are no rows of 'id address port'", _SERVERS_HINT)
    draft = Draft("a server table")
    for row in sections.servers:
        draft.declare(row.cells[0], {}, row.line)
    for row in sections.links:
        if len(row.cells) != 3 or not is_matrix_cell(row.cells[2]) or _is_server(row, draft.declared):
            raise DvtuiError(
                f"cannot read {row.quoted} as a link of a server table", _SERVERS_HINT, line=row.line
            )
        a, b, cost = row.cells
        if a not in draft.declared and b not in draft.declared:
            raise DvtuiError(f"the link {row.quoted} names none of the servers", _SERVERS_HINT, line=row.line)
        if a != b and not is_no_value(cost) and cost != "-1":
            draft.add_edge(Edge(a, b, {"cost": cost}, row.line))
    skip_titles(draft, [row for row in sections.preamble if not is_count_row(row)], _SERVERS_HINT, "a count")
    draft.columns = {"address": "'address'", "port": "'port'"}
    draft.doubts += _count_notes(counts_in(sections.preamble), draft, len(sections.links))
    return draft


def read_one_server(table: Table) -> Draft:
    """Read a server's file that was opened without the others."""
    if not table.format and not is_server_table(table):
        raise MismatchError("this is no server table")
    draft = read_server_table(table)
    sources = {edge.a for edge in draft.edges}
    if len(sources) == 1:
        draft.notes.append(
            f"It has only the links of server {min(sources)}; for all, open the folder of these files."
        )
    return draft


def _sections(table: Table) -> _Sections:
    rows = without_end_mark(table.rows)
    start = next(
        (index for index, row in enumerate(rows[:_MAX_ROWS_ABOVE_SERVERS]) if _is_server(row)), len(rows)
    )
    ids = {row.cells[0] for row in takewhile(_is_server, rows[start:])}
    servers = list(takewhile(lambda row: _is_server(row, ids), rows[start:]))
    return _Sections(rows[:start], servers, rows[start + len(servers) :])


def _is_server(row: Row, ids: Collection[str] = ()) -> bool:
    match row.cells:
        case [server_id, host, port] if is_count(port) and not is_host(server_id):
            is_short_host_name = (
                is_count(server_id) and not is_numeric(host) and host not in ids and is_port(port)
            )
            return is_host(host) or is_short_host_name
        case [server_id, host_and_port] if not is_host(server_id.partition(":")[0]):
            host, _, port = host_and_port.rpartition(":")
            return is_host(host) and is_port(port)
    return False


def _count_notes(counts: list[int], draft: Draft, link_rows: int) -> list[str]:
    notes = []
    if counts and counts[0] not in (len(draft.declared), len(draft.nodes)):
        notes.append(f"The file promises {plural(counts[0], 'server')}, but lists {len(draft.declared):,}.")
    if len(counts) > 1 and counts[1] not in (link_rows, len(draft.edges)):
        notes.append(f"The file promises {plural(counts[1], 'link')}, but lists {link_rows:,}.")
    return notes
