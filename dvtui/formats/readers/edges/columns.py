"""What the columns of an edge list hold: from its header, a comment, or their number."""

import re
from collections import Counter

from dvtui.formats.drafts.draft import Draft
from dvtui.formats.drafts.metrics import BANDWIDTH_KEYS, COST_KEYS
from dvtui.formats.text.cells import is_numeric
from dvtui.formats.text.rows import Row, Table
from dvtui.model.errors import DvtuiError, excerpt
from dvtui.model.network import LINK_KEYS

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


def has_header(table: Table) -> bool:
    """Whether the first row starts with a link's two ends and its cost, which no other kind of table does."""
    columns = header_columns(table.rows[0].cells) if table.rows else []
    return len(columns) > 2 and columns[:2] == ["from", "to"] and columns[2] in COST_KEYS


def header_columns(cells: list[str]) -> list[str]:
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


def names_nodes(row: Row, below: list[Row]) -> bool:
    """`node1 node2` is a link if the rows below go on to use those names."""
    return len(row.cells) == 2 and any(
        set(row.cells) & set(other.cells) for other in below if other.cells != row.cells
    )


def implied_cost_column(columns: list[str], body: list[Row], draft: Draft) -> str | None:
    """A column of numbers that must be the cost, though its name does not say so."""
    for column, count in Counter(filter(None, columns)).items():
        if count > 1:
            raise DvtuiError(f"the header has two columns named {excerpt(column)}", "Rename one of them.")
    others = [index for index, column in enumerate(columns) if column not in ("from", "to")]
    if len(others) == 1 and columns[index := others[0]] not in _NOT_COSTS.union(COST_KEYS):
        cells = [cell for row in body for cell in row.cells[index : index + 1]]
        if sum(map(is_numeric, cells)) * 2 > len(cells):
            draft.notes.append(f"Took the column {excerpt(columns[index])} as the cost.")
            return columns[index]
    return None


def commented_columns(table: Table, body: list[Row]) -> list[str]:
    """SNAP files name their columns in the last comment."""
    columns = header_columns(re.split(r"[\s,;|]+", table.comments[-1].strip())) if table.comments else []
    known = {"from", "to", *_NOT_COSTS, *COST_KEYS}
    return columns if body and len(columns) == len(body[0].cells) and known.issuperset(columns) else []


def unnamed_columns(body: list[Row], draft: Draft) -> list[str]:
    width = usual_width(body)
    if width == 4:
        draft.notes.append("Took the fourth column as the delay in seconds.")
    return ["from", "to", "cost", "delay"][: max(3, width)]


def usual_width(rows: list[Row]) -> int:
    widths = Counter(len(row.cells) for row in rows if len(row.cells) > 1)
    return max(widths, key=lambda width: (widths[width], width == 3), default=2)
