"""Tables of nodes, with their coordinates or addresses, which an edge list's reader would take for links."""

from itertools import pairwise

from dvtui.formats.text.cells import is_count, is_host, is_numeric, name_shape
from dvtui.formats.text.rows import Row
from dvtui.model.errors import DvtuiError
from dvtui.model.words import excerpt


def refuse_counted_node_table(rows: list[Row], counts: list[int]) -> None:
    """Raise if there is a row for each of the counted nodes, and then the links, as Inet writes them."""
    table = _leading_node_table(rows) if counts else []
    if not table or counts[0] != len(table) or len(table) == len(rows):
        return
    names = {row.cells[0] for row in table}
    strangers = [row for row in table if row.cells[1] not in names and is_numeric(row.cells[1])]
    if len(strangers) > len(table) / 2 or (len(table) > 3 and counts[1:2] == [len(rows) - len(table)]):
        raise _node_table_error(table, f"Remove those {len(table):,} rows, and keep the links below them.")


def refuse_node_table(rows: list[Row], hint: str) -> None:
    """Raise if the first or the last rows seem to describe the nodes, though no count says so."""
    for ordered in (rows, rows[::-1]):
        table = _leading_node_table(ordered)
        if table and _describes_nodes(table, is_whole_file=len(table) == len(rows)):
            raise _node_table_error(table, hint)


def _leading_node_table(rows: list[Row]) -> list[Row]:
    """Return the first rows, if each starts with a new name and the later rows use only those names."""
    by_name: dict[str, Row] = {}
    for row in rows:
        if row.cells[0] in by_name:
            break
        by_name[row.cells[0]] = row
    later_rows = rows[len(by_name) :]
    if len(by_name) > 1 and all(name in by_name for row in later_rows for name in row.cells[:2]):
        return list(by_name.values())
    return []


def _describes_nodes(table: list[Row], *, is_whole_file: bool) -> bool:
    """Return whether the second cells differ in kind from the first, or are scattered like coordinates."""
    names = [row.cells[0] for row in table]
    values = [row.cells[1] for row in table]
    if len(set(values).intersection(names)) > len(table) / 4:
        return False
    if {_kind(name) for name in names}.isdisjoint(map(_kind, values)):
        return not is_whole_file or (len(set(values)) > 1 and all(map(is_numeric, values)))
    if len(table) < 3 or not all(map(is_count, names + values)):
        return False
    steps = {second - first for first, second in pairwise(sorted(map(int, set(values))))}
    are_scattered = len(steps) > 1 and max(map(int, values)) > 6 * len(table)
    are_numbered = max(map(int, names)) <= len(table)
    never_meet = is_whole_file and len(set(values)) == len(values)
    return are_scattered and (are_numbered or never_meet)


def _kind(cell: str) -> str:
    if is_host(cell):
        return "address"
    return name_shape(cell.lstrip("-")) if is_numeric(cell) else "text"


def _node_table_error(table: list[Row], hint: str) -> DvtuiError:
    first = min(table, key=lambda row: row.line)
    return DvtuiError(
        f"the rows from {excerpt(first.text)} look like a table of nodes, with coordinates (as from Inet), "
        "addresses or names, and not like links",
        hint,
        line=first.line,
    )
