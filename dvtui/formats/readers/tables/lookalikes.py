"""Tables that look like an edge list with no header, but are something else. Each is refused by name."""

import re
from collections import defaultdict

from dvtui.formats.readers.tables.columns import COLUMNS_EXAMPLE, SKIP
from dvtui.formats.readers.tables.node_tables import refuse_counted_node_table, refuse_node_table
from dvtui.formats.text.cells import is_count, is_host, is_numeric, is_port, is_word
from dvtui.formats.text.rows import Row
from dvtui.model.errors import DvtuiError
from dvtui.model.numbers import INFINITY_WORDS
from dvtui.model.words import excerpt

IF_LINKS_HINT = "If each row really is a link, name its columns with --columns."

# Words that say what a row does. The second kind name nodes too, so they need more evidence.
_COMMAND = re.compile(
    r"up|down|link|connect|(add|del|delete|remove|change|update|set)([_-]?(link|edge|node))?", re.IGNORECASE
)
_ROW_TYPES = frozenset({"node", "edge", "router", "vertex", "switch", "host", "arc", "a", "e", "n", "v"})
_LINK_KEYWORDS = ("up", "link", "connect", "add", "add_link", "addlink", "edge", "arc")
_KEEP_LINKS_HINT = "Keep only the links, as rows of 'from to cost'."
# Ports that are handed out in turn lie within this range of each other.
_PORT_SPAN = 100


def refuse_other_tables(body: list[Row], counts: list[int]) -> None:
    """Raise if the rows clearly hold keywords, addresses, ports, neighbours or a table of nodes."""
    rows = [row for row in body if len(row.cells) > 1]
    if not rows:
        return
    _refuse_keywords(rows)
    _refuse_addresses(rows)
    refuse_counted_node_table(rows, counts)
    _refuse_ports(rows)
    _refuse_names_as_costs(rows)


def refuse_doubtful_tables(body: list[Row]) -> None:
    """Raise if the rows are more likely something else than links, though they could be links."""
    rows = [row for row in body if len(row.cells) > 1]
    if not rows:
        return
    _refuse_rows_of_one_name(rows)
    refuse_node_table(rows, f"{_KEEP_LINKS_HINT} {IF_LINKS_HINT}")
    _refuse_counts_as_link(rows)


def refuse_mixed_keywords(body: list[Row], columns: list[str]) -> None:
    """Raise if a column that `--columns` skips tells rows of different kinds apart."""
    for index in (index for index, column in enumerate(columns) if column == SKIP):
        rows = [row for row in body if index < len(row.cells) and _is_keyword(row.cells[index])]
        if not rows or len(rows) < len(body):
            continue
        first_keyword = rows[0].cells[index]
        for row in rows:
            if row.cells[index].casefold() != first_keyword.casefold():
                raise DvtuiError(
                    f"this row says {excerpt(row.cells[index])}, but the first says {excerpt(first_keyword)}",
                    "--columns reads every row as a link, so remove the rows of other kinds.",
                    line=row.line,
                )


def columns_hint(rows: list[Row]) -> str:
    """Return advice to use `--columns`, with its value if the cells leave only one choice."""
    if columns := _likely_columns(rows):
        return f"Name the columns, probably as --columns {','.join(columns)}"
    return f"Name the columns in a header, or with an option like {COLUMNS_EXAMPLE}, where - skips one."


def looks_like_ports(rows: list[Row], index: int) -> bool:
    """Return whether a column holds port numbers: close together, or one for each node."""
    if not all(index < len(row.cells) and is_port(row.cells[index]) for row in rows):
        return False
    ports = {int(row.cells[index]) for row in rows}
    if len(ports) < 2:
        return False
    if max(ports) - min(ports) <= min(4 * len(rows), _PORT_SPAN):
        return True
    for node_index in range(index):
        ports_by_node = defaultdict(set)
        for row in rows:
            ports_by_node[row.cells[node_index]].add(row.cells[index])
        is_one_to_one = len(ports_by_node) == len(ports) == sum(map(len, ports_by_node.values()))
        if is_one_to_one and len(rows) >= len(ports) + 2:
            return True
    return False


def _likely_columns(rows: list[Row]) -> list[str]:
    """Return the columns, if only names and a cost remain besides keywords, ports and addresses."""
    if len({len(row.cells) for row in rows}) > 1:
        return []
    columns = [set(cells) for cells in zip(*(row.cells for row in rows), strict=True)]
    used = [index for index, cells in enumerate(columns) if not all(map(is_port, cells))]
    for index, cells in enumerate(columns[:2]):
        if len(cells) == 1 and len(rows) > 1 and min(cells).casefold() in _LINK_KEYWORDS:
            if len(columns[0]) > 1:  # The times of the events differ.
                return []
            used = [later for later in used if later > index]
    if len(used) > 3:
        used = [index for index in used if not all(map(is_host, columns[index]))]
    if len(used) not in (2, 3) or not all(is_numeric(cell) for index in used[2:] for cell in columns[index]):
        return []
    names = dict(zip(used, ("from", "to", "cost"), strict=False))
    return [names.get(index, SKIP) for index in range(len(columns))]


def _is_keyword(cell: str) -> bool:
    return _COMMAND.fullmatch(cell) is not None or cell.casefold() in _ROW_TYPES


def _refuse_keywords(rows: list[Row]) -> None:
    for index in (0, 1):
        cells = {row.cells[index] for row in rows}
        other_ends = {row.cells[1 - index] for row in rows}
        commands = set(filter(_COMMAND.fullmatch, cells)) - other_ends
        if commands and (commands == cells or not any(map(is_word, other_ends))):
            keywords = commands
        elif index == 0 and _are_row_types(cells, other_ends, rows):
            keywords = cells
        else:
            continue
        first = next(row for row in rows if row.cells[index] in keywords)
        raise DvtuiError(
            f"{excerpt(first.cells[index])} looks like a keyword in a list of commands or events, not a node",
            columns_hint(rows) if _likely_columns(rows) else _KEEP_LINKS_HINT,
            line=first.line,
        )


def _are_row_types(first_cells: set[str], second_cells: set[str], rows: list[Row]) -> bool:
    """Return whether every row starts with its type, as in `edge 1 2`. A star around `a` does not."""
    if len(rows) < 2 or not all(map(_is_keyword, first_cells)) or first_cells & second_cells:
        return False
    if any(len(row.cells) > 3 and not is_numeric(row.cells[2]) for row in rows):
        return True
    names_recur = any(cell in second_cells for row in rows for cell in row.cells[2:3])
    return names_recur or (len(second_cells) < len(rows) and all(map(is_numeric, second_cells)))


def _refuse_addresses(rows: list[Row]) -> None:
    for row in rows:
        cells = row.cells
        is_server = len(cells) > 2 and is_port(cells[2]) and is_host(cells[1]) and not is_host(cells[0])
        if is_server or (is_port(cells[1]) and is_host(cells[0])):
            raise DvtuiError(
                f"{excerpt(row.text)} looks like a server's address and port, not a link",
                f"If each node has a file, open the folder. {IF_LINKS_HINT}",
                line=row.line,
            )


def _refuse_ports(rows: list[Row]) -> None:
    for index in (2, 3):
        # Two whole numbers are hardly a cost and a delay in seconds, if one of them is in the thousands.
        is_beside_count = all(
            len(row.cells) == 4 and is_port(row.cells[index]) and all(map(is_count, row.cells[2:]))
            for row in rows
        )
        if is_beside_count or looks_like_ports(rows, index):
            raise DvtuiError(
                f"column {index + 1} looks like port numbers, such as {rows[0].cells[index]}, "
                f"not {'costs' if index == 2 else 'delays'}",
                columns_hint(rows),
                line=rows[0].line,
            )


def _refuse_names_as_costs(rows: list[Row]) -> None:
    with_text = [row for row in rows if len(row.cells) == 3 and not is_numeric(row.cells[2])]
    names = {name for row in rows for name in row.cells[:2]} if with_text else set()
    for row in with_text:
        if (
            row.cells[2] in names
            and row.cells[2][:1].isalnum()
            and row.cells[2].casefold() not in INFINITY_WORDS
        ):
            hint = "If it lists a node's neighbours, put a colon after the node on every line, as in A: B C"
            if is_numeric(row.cells[0]) != is_numeric(row.cells[1]):
                columns = "cost,from,to" if is_numeric(row.cells[0]) else "from,cost,to"
                hint = f"Name the columns, probably as --columns {columns}"
            cause = f"{excerpt(row.text)} has a node where a link has its cost"
            raise DvtuiError(cause, hint, line=row.line)


def _refuse_rows_of_one_name(rows: list[Row]) -> None:
    first_cells = {row.cells[0] for row in rows}
    data = [row for row in rows if row.cells[-1].casefold() not in ("cost", "weight", "metric")]
    if data and all(is_numeric(row.cells[1]) and not is_numeric(row.cells[0]) for row in data):
        if all(len(row.cells) == 2 for row in data):
            cause = "each row has one name and a number, where a link needs two names"
        elif len(first_cells) == len(rows) > 1:
            cause = "each row has one name and then numbers, like coordinates or one node's neighbours"
        else:
            return
        raise DvtuiError(
            cause, f"If each node has a file, open the folder. {IF_LINKS_HINT}", line=data[0].line
        )
    is_two_sided = all(len(row.cells) == 2 and row.cells[1] not in first_cells for row in rows)
    may_have_costs = all(_ends_in_number(row.cells[1]) and not _ends_in_number(row.cells[0]) for row in rows)
    if is_two_sided and may_have_costs and (len(rows) > 1 or " " not in rows[0].cells[1]):
        raise DvtuiError(
            f"{excerpt(rows[0].cells[1])} could be a name, or a name and a cost",
            IF_LINKS_HINT,
            line=rows[0].line,
        )


def _ends_in_number(cell: str) -> bool:
    *rest, last = re.split("[ :=]", cell)
    is_address_with_port = ":" in cell and is_port(last)
    return bool(rest) and is_numeric(last) and not is_address_with_port and not is_host(cell)


def _refuse_counts_as_link(rows: list[Row]) -> None:
    first, *rest = rows
    if len(first.cells) != 3 or first.cells[1] != str(len(rest)):
        return
    names = {name for row in rest for name in row.cells[:2]}
    has_more_links_than_nodes = len(rest) > len(names) > 2
    if first.cells[0] == str(len(names)) and has_more_links_than_nodes and first.cells[1] not in names:
        raise DvtuiError(
            f"{excerpt(first.text)} looks like the counts of nodes and links and one more number, not a link",
            f"Remove the third number. {IF_LINKS_HINT}",
            line=first.line,
        )
