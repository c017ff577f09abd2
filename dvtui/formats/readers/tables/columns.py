"""What the columns of an edge list hold, according to its header or to `--columns`."""

import re
from collections import Counter
from collections.abc import Sequence

from dvtui.formats.drafts.draft import BANDWIDTH_KEYS, COST_KEYS
from dvtui.formats.text.cells import is_numeric
from dvtui.formats.text.rows import Row, Table
from dvtui.model.errors import DvtuiError, check_type
from dvtui.model.network import LINK_KEYS
from dvtui.model.words import excerpt

# The name of a column that is not used.
SKIP = "-"
COLUMNS_EXAMPLE = "--columns from,to,-,cost"

_NODE = "(?:node|router|vertex|switch|host|end|endpoint|city|site|as)"
_FROM = re.compile(rf"(from|source|src|origin|start|tail){_NODE}?(id|name)?|{_NODE}(id)?[1a]")
_TO = re.compile(rf"(to|target|dst|dest|destination|end|head|neighbou?r){_NODE}?(id|name)?|{_NODE}(id)?[2b]")
_COST = re.compile(rf"(?:link_?|edge_?)?(?P<key>{'|'.join(COST_KEYS)})s?(_?[(\[].*)?")
_PORT = re.compile(r"(^|_)(src|dst|dest|source|udp|tcp)?port")
_KNOWN_COLUMNS = frozenset(
    {*COST_KEYS, *BANDWIDTH_KEYS, *LINK_KEYS}
    | {"from", "to", "relationship", "id", "key", "port", "time", "timestamp", "type", "latency"}
)


def parse_columns(columns: str | Sequence[str]) -> list[str]:
    """Return the columns that the user named, as a list or as text such as `from,to,-,cost`."""
    if not isinstance(columns, list | tuple):
        check_type(columns, str, "the columns")
        columns = re.split(r"\s*,\s*|\s+", str(columns).strip())
    names = [_column_name(str(column).strip()) for column in columns]
    _check_distinct(names, "--columns")
    if "to" not in names:
        raise DvtuiError("--columns names no column 'to'", f"Write it like: {COLUMNS_EXAMPLE}")
    return names


def header_columns(cells: list[str]) -> list[str]:
    """Return the names of the columns, with a link's ends as `from` and `to`; none if this is no header."""
    if len(cells) < 2 or any(map(is_numeric, cells)):
        return []
    columns = [attribute_name(cell) for cell in cells]
    from_index = _first_match(_FROM, columns)
    to_index = _first_match(_TO, columns)
    if from_index is not None and to_index is not None:
        columns[from_index] = "from"
        columns[to_index] = "to"
        return columns
    if len(columns) > 2 and columns[2] in COST_KEYS:
        return ["from", "to", *columns[2:]]
    return []


def names_both_ends(headings: list[str]) -> bool:
    """Return whether two of the headings are like `source` and `target`."""
    return _first_match(_FROM, headings) is not None and _first_match(_TO, headings) is not None


def commented_columns(table: Table, width: int) -> list[str]:
    """Return the columns that the last comment above the rows names, as in SNAP's files; or none."""
    if not table.comments:
        return []
    columns = header_columns(re.split(r"[\s,;|]+", table.comments[-1].strip()))
    return columns if len(columns) == width and _KNOWN_COLUMNS.issuperset(columns) else []


def implied_cost_column(columns: list[str], body: list[Row]) -> str | None:
    """Return the only column besides the ends, if it holds numbers and its name has no other meaning."""
    _check_distinct(columns, "the header")
    others = [column for column in columns if column not in ("from", "to")]
    if len(others) != 1 or others[0] in _KNOWN_COLUMNS or _PORT.search(others[0]):
        return None
    index = columns.index(others[0])
    cells = [row.cells[index] for row in body if index < len(row.cells)]
    return others[0] if sum(map(is_numeric, cells)) > len(cells) / 2 else None


def usual_width(rows: list[Row]) -> int:
    """Return the commonest number of cells among the rows that have several. A tie goes to 3."""
    widths = Counter(len(row.cells) for row in rows if len(row.cells) > 1)
    return max(widths, key=lambda width: (widths[width], width == 3), default=2)


def _column_name(typed: str) -> str:
    if typed in (SKIP, "_", ""):
        return SKIP
    name = attribute_name(typed)
    if _first_match(_FROM, [name]) is not None:
        return "from"
    return name if _first_match(_TO, [name]) is None else "to"


def attribute_name(cell: str) -> str:
    """Return a heading in lower case and with underscores, and `Link cost (ms)` as plain `cost`."""
    name = re.sub(r"[\s-]+", "_", cell.casefold())
    cost = _COST.fullmatch(name)
    return cost["key"] if cost else name


def _first_match(pattern: re.Pattern[str], columns: list[str]) -> int | None:
    letters_only = (re.sub(r"[\W_]", "", column.casefold()) for column in columns)
    return next((index for index, word in enumerate(letters_only) if pattern.fullmatch(word)), None)


def _check_distinct(columns: list[str], owner: str) -> None:
    for column, count in Counter(columns).items():
        if count > 1 and column not in ("", SKIP):
            raise DvtuiError(f"{owner} has two columns named {excerpt(column)}", "Rename one of them.")
