"""Edge lists: a row for each link, under an optional title, count, list of names or header."""

import re
from collections import Counter
from itertools import chain

from dvtui.formats.drafts.draft import Draft, Edge
from dvtui.formats.drafts.metrics import BANDWIDTH_KEYS, COST_KEYS
from dvtui.formats.text.decoding import (
    BLANKS,
    Row,
    Table,
    is_count,
    is_matrix_cell,
    is_numeric,
    split_cells,
    without_end_mark,
)
from dvtui.formats.text.escaping import from_csv_cell
from dvtui.model.errors import DvtuiError, excerpt, plural
from dvtui.model.network import LINK_KEYS, check_size

_NOUN = "(?:node|router|vertex|switch|host|end|endpoint|city|site|as)"
_FROM = re.compile(rf"(from|source|src|origin|start|tail){_NOUN}?(id|name)?|{_NOUN}(id)?[1a]")
_TO = re.compile(rf"(to|target|dst|dest|destination|end|head|neighbou?r){_NOUN}?(id|name)?|{_NOUN}(id)?[2b]")
_NOT_COSTS = {
    *BANDWIDTH_KEYS,
    *LINK_KEYS,
    "relationship",
    "id",
    "key",
    "port",
    "time",
    "timestamp",
    "type",
    "latency",
}
_ARROWS = frozenset({"-", "--", "–", "->", "<->", "→", "↔"})
_FORM = "Write each link as two names and a cost, such as: A B 3. Put quotes around names with spaces."


def read_edge_list(table: Table, *, certain: bool = False) -> Draft:
    """`certain` means that the user named the format, so an odd look is no reason to refuse."""
    draft = Draft("an edge list")
    ends_with_node = has_header(table) and table.rows[-1].width > 1  # It may be named End.
    rows = [_without_arrow(row) for row in (table.rows if ends_with_node else without_end_mark(table.rows))]
    if rows and rows[-1].cells == ["-1"] * 3:  # As programming contests end their input.
        rows.pop()
    header = next((index for index, row in enumerate(rows[:10]) if _columns(row.cells)), None)
    if header is not None and not _names_nodes(rows[header], rows[header + 1 :]):
        above, body, columns = rows[:header], rows[header + 1 :], _columns(rows[header].cells)
        for row in above:
            if len(row.cells) == len(columns) > 2 and is_numeric(row.cells[2]):
                raise DvtuiError("a link comes before the header", "Put the header first.", line=row.line)
        _take_cost_column(columns, body, draft)
    else:
        above, body = _split_preamble(rows)
        columns = _commented_header(table, body) or _unnamed_columns(body, draft)
        if not certain:
            _check_plausible(body)
        body = [_widened(row, len(columns), table) for row in body]
        _check_short_rows(body, columns)
    for row in body:
        _add_row(draft, row, columns)
    _read_preamble(draft, above)
    return draft


def has_header(table: Table) -> bool:
    """Whether the first row starts with a link's two ends and its cost, which no other kind of table does."""
    columns = _columns(table.rows[0].cells) if table.rows else []
    return len(columns) > 2 and columns[:2] == ["from", "to"] and columns[2] in COST_KEYS


def _without_arrow(row: Row) -> Row:
    if len(row.cells) > 2 and row.cells[1] in _ARROWS:
        return Row(row.line, [row.cells[0], *row.cells[2:]], row.width - 1)
    return row


def _columns(cells: list[str]) -> list[str]:
    """The names of the columns, with the ends called `from` and `to`; nothing if this is no header."""
    if len(cells) < 2 or any(map(is_numeric, cells)):
        return []
    columns = [re.sub(r"[\s-]+", "_", cell.casefold()) for cell in cells]
    bare = [re.sub(r"[\W_]", "", column) for column in columns]
    ends = [next((i for i, word in enumerate(bare) if end.fullmatch(word)), None) for end in (_FROM, _TO)]
    for index, column in enumerate(columns):
        if cost := re.fullmatch(rf"(?:link_?|edge_?)?({'|'.join(COST_KEYS)})s?(_?[(\[].*)?", column):
            columns[index] = cost[1]
    if ends[0] is None or ends[1] is None:
        if len(columns) < 3 or columns[2] not in COST_KEYS:
            return []
        ends = [0, 1]
    return [{ends[0]: "from", ends[1]: "to"}.get(index, column) for index, column in enumerate(columns)]


def _names_nodes(row: Row, below: list[Row]) -> bool:
    """`node1 node2` is a link if the rows below go on to use those names."""
    return len(row.cells) == 2 and any(
        set(row.cells) & set(other.cells) for other in below if other.cells != row.cells
    )


def _take_cost_column(columns: list[str], body: list[Row], draft: Draft) -> None:
    for column, count in Counter(filter(None, columns)).items():
        if count > 1:
            raise DvtuiError(f"the header has two columns named {excerpt(column)}", "Rename one of them.")
    others = [index for index, column in enumerate(columns) if column not in ("from", "to")]
    if len(others) == 1 and columns[index := others[0]] not in _NOT_COSTS.union(COST_KEYS):
        cells = [cell for row in body for cell in row.cells[index : index + 1]]
        if sum(map(is_numeric, cells)) * 2 > len(cells):
            draft.notes.append(f"Took the column {excerpt(columns[index])} as the cost.")
            columns[index] += "=cost"


def _commented_header(table: Table, body: list[Row]) -> list[str]:
    """SNAP files name their columns in the last comment."""
    columns = _columns(re.split(r"[\s,;|]+", table.comments[-1].strip())) if table.comments else []
    known = {"from", "to", *_NOT_COSTS, *COST_KEYS}
    return columns if body and len(columns) == len(body[0].cells) and known.issuperset(columns) else []


def _unnamed_columns(body: list[Row], draft: Draft) -> list[str]:
    width = _usual_width(body)
    if width == 4:
        draft.notes.append("Took the fourth column as the delay in seconds.")
    return ["from", "to", "cost", "delay"][: max(3, width)]


def _usual_width(rows: list[Row]) -> int:
    widths = Counter(len(row.cells) for row in rows if len(row.cells) > 1)
    return max(widths, key=lambda width: (widths[width], width == 3), default=2)


def _split_preamble(rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """The rows above the first link, and the rest."""
    costed = [row for row in rows if len(row.cells) > 2 and is_numeric(row.cells[2])]
    pairs = [row for row in rows if len(row.cells) == 2]
    links = costed if costed and len(costed) * 3 >= len(pairs) else pairs
    if not links:
        return [], rows
    uses = Counter(name for row in links for name in row.cells[:2])
    for index, row in enumerate(rows):
        own = row.cells[:2] if row in links[:3] else []
        known = [uses[cell] > own.count(cell) for cell in row.cells]
        if index == len(rows) - 1 or not _is_preamble(
            row, rows[index + 1 :], known, uses, costed=links is costed
        ):
            return rows[:index], rows[index:]
    return [], rows


def _is_preamble(row: Row, below: list[Row], known: list[bool], uses: Counter[str], *, costed: bool) -> bool:
    cells = row.cells
    if len(cells) == 1:
        return True
    if len(cells) == 2 and all(map(is_count, cells)):
        nodes = {name for other in below for name in other.cells[:2]}
        fits = int(cells[1]) == len(below) and len(nodes) <= int(cells[0])
        return fits or (costed and all(len(other.cells) > 2 for other in below))
    if len(cells) > 2 and is_numeric(cells[2]) and (costed and len(cells) <= 4):
        names = {name for other in below for name in other.cells[:2]}
        listed = len(cells) != _usual_width(below) and names == set(cells)
        return listed or (
            not is_numeric(cells[0])
            and not known[0]
            and len(below) > 1
            and all(map(is_numeric, names))
            and len(cells) > 3
        )
    if uses.keys() <= set(cells) and len(set(cells)) == len(cells) and (costed or len(cells) > 2):
        return len(cells) != 3 or known[2] or len(uses) < 2  # The list of names.
    if len(cells) == 2 and not costed:  # Words above numbers.
        return (
            not any(map(is_numeric, cells))
            and len(below) > 1
            and all(is_numeric(c) for r in below for c in r.cells)
        )
    return not known[0] and not (known[1] and not is_numeric(cells[1]) and len(cells) <= 3)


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


def _widened(row: Row, width: int, table: Table) -> Row:
    """Tabs and blanks look alike, so people mix them."""
    if table.delimiter == "\t" and len(row.cells) != width:
        cells = split_cells(" ".join(row.cells), BLANKS)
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
            raise DvtuiError(f"{excerpt(' '.join(cells))} is not a whole link", _FORM, line=row.line)
        if len(cells) == 2 and names and not names.intersection(cells):
            raise DvtuiError(
                f"{excerpt(' '.join(cells))} has no cost", "Add one, or put # before it.", line=row.line
            )
        if len(cells) == 4 == len(columns) and columns[3] == "delay" and not is_numeric(cells[3]):
            raise DvtuiError(f"cannot read {excerpt(' '.join(cells))} as a link", _FORM, line=row.line)
        if len(cells) == 4 == len(columns) and columns[3] == "delay" and cells[3].startswith("-"):
            raise DvtuiError(
                f"the fourth column, {excerpt(cells[3])}, cannot be a delay",
                "If these are changes to a network, give the file to --changes.",
                line=row.line,
            )


def _add_row(draft: Draft, row: Row, columns: list[str]) -> None:
    if len(row.cells) > len(columns):
        mend = _FORM
        if len(row.cells) > 4 and all(map(is_matrix_cell, row.cells[1:4])):
            mend = "Name the columns in a header or, for a cost matrix, use --input-format matrix."
        elif len(row.cells) == len(columns) + 1 and all(map(str.isdecimal, row.cells[-2:])):
            mend = "Write decimals with a point, and name any further columns in a header."
        raise DvtuiError(
            f"{excerpt(' '.join(row.cells))} has {len(row.cells)} cells, where a link has {len(columns)}",
            mend,
            line=row.line,
        )
    cells = {column: cell for column, cell in zip(columns, row.cells, strict=False) if cell}
    a, b = from_csv_cell(cells.pop("from", "")), from_csv_cell(cells.pop("to", ""))
    for column in [column for column in cells if column.endswith("=cost")]:
        cells["cost"] = cells[column.removesuffix("=cost")] = cells.pop(column)
    if a and b:
        draft.add_edge(Edge(a, b, cells, row.line))
    elif a and not cells and row.width > 1:
        draft.nodes.setdefault(a, {})
    else:
        raise DvtuiError(f"{excerpt(' '.join(row.cells))} is not a whole link", _FORM, line=row.line)


def _read_preamble(draft: Draft, rows: list[Row]) -> None:
    linked = set(draft.nodes)
    counts = [row for row in rows if len(row.cells) <= 2 and all(map(is_count, row.cells))]
    singles = [row for row in rows if len(row.cells) == 1]
    if linked and linked <= {row.cells[0] for row in singles}:  # The names, one to a line.
        counted = singles[0].cells[0] == str(len(singles) - 1) and singles[0].cells[0] not in linked
        names = singles[counted:]
    else:
        names = [row for row in rows if linked and linked <= set(row.cells) and row not in counts]
    for name in chain.from_iterable(row.cells for row in names):
        draft.nodes.setdefault(name, {})
    counts = [row for row in counts if row not in names]
    for row in rows:
        if row not in names and row not in counts:
            if len(row.cells) > 3 and is_numeric(row.cells[-1]) and linked.intersection(row.cells[:-1]):
                raise DvtuiError(
                    f"cannot read {excerpt(' '.join(row.cells))} as a link", _FORM, line=row.line
                )
            draft.notes.append(f"Skipped line {row.line}, {excerpt(' '.join(row.cells), 30)}, as a heading.")
    del draft.notes[6:]
    if counts:
        _apply_counts(draft, [int(cell) for row in counts for cell in row.cells], counts[0].line)


def _apply_counts(draft: Draft, counts: list[int], line: int) -> None:
    nodes, links = len(draft.nodes), len(draft.edges)
    if len(counts) > 1:
        draft.notes.append(f"Took the first two numbers, from line {line}, as the counts of nodes and links.")
        if counts[1] != links:
            draft.notes.append(f"The file promises {plural(counts[1], 'link')}, but lists {links:,}.")
    if counts[0] == nodes or counts == [links]:
        return
    first = 0 if "0" in draft.nodes else 1
    if all(
        is_count(name) and name == str(int(name)) and int(name) < first + counts[0] for name in draft.nodes
    ):
        check_size(counts[0], 0)
        for number in range(first, first + counts[0]):
            draft.nodes.setdefault(str(number), {})
        draft.notes.append(
            f"Added {plural(counts[0] - nodes, 'node')} without links, to match the count on line {line}."
        )
    else:
        found = f"{plural(nodes, 'node')} and {plural(links, 'link')}"
        draft.notes.append(f"Line {line} gives a count of {counts[0]:,}, but the file has {found}.")
