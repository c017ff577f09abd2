"""Server tables: the counts of servers and neighbours, rows of `id address port`, then rows of `id id cost`.

Each server has a file like this, which lists all the servers but only its own links.
"""

from dataclasses import dataclass
from itertools import takewhile

from dvtui.formats.drafts.draft import Draft, Edge
from dvtui.formats.readers.tables.headings import skip_headings
from dvtui.formats.readers.tables.preamble import counts_in, is_count_row
from dvtui.formats.text.cells import is_count, is_host, is_matrix_cell, is_no_value, is_numeric, is_port
from dvtui.formats.text.rows import Row, Table, without_end_mark
from dvtui.model.errors import DvtuiError
from dvtui.model.words import excerpt, plural

_HINT = "A server table has two counts, rows of 'id address port', and then rows of 'id id cost'."
_MAX_PREAMBLE = 6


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
        raise DvtuiError("there are no rows of 'id address port'", _HINT)
    draft = Draft("a server table")
    for row in sections.servers:
        draft.declare(row.cells[0], {}, row.line)
    for row in sections.links:
        if len(row.cells) != 3 or not is_matrix_cell(row.cells[2]) or _is_server(row):
            raise DvtuiError(
                f"cannot read {excerpt(row.text)} as a link of a server table", _HINT, line=row.line
            )
        a, b, cost = row.cells
        if a not in draft.declared and b not in draft.declared:
            raise DvtuiError(f"the link {excerpt(row.text)} names none of the servers", _HINT, line=row.line)
        if a != b and not is_no_value(cost) and cost != "-1":
            draft.add_edge(Edge(a, b, {"cost": cost}, row.line))
    skip_headings(draft, [row for row in sections.preamble if not is_count_row(row)], "a count", _HINT)
    draft.notes += _count_notes(counts_in(sections.preamble), draft, len(sections.links))
    return draft


def only_source(draft: Draft) -> str | None:
    """Return the server that all the links start from, if there is one."""
    sources = {edge.a for edge in draft.edges}
    return sources.pop() if len(sources) == 1 else None


def _sections(table: Table) -> _Sections:
    rows = without_end_mark(table.rows)
    start = next((index for index, row in enumerate(rows[:_MAX_PREAMBLE]) if _is_server(row)), len(rows))
    servers = list(takewhile(_is_server, rows[start:]))
    return _Sections(rows[:start], servers, rows[start + len(servers) :])


def _is_server(row: Row) -> bool:
    match row.cells:
        case [server_id, host, port] if is_count(port) and not is_host(server_id):
            is_short_host_name = is_count(server_id) and not is_numeric(host) and is_port(port)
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
