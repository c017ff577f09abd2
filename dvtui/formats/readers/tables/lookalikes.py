"""Tables that look like an edge list with no header, but are, or may be, something else.

Only what can hardly be a network is refused. What merely may be something else is read, with a doubt.
"""

import re
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

from dvtui.formats.drafts.draft import COST_KEYS
from dvtui.formats.readers.tables.columns import SKIP
from dvtui.formats.readers.tables.preamble import counts_in, ends_in, has_title_word
from dvtui.formats.text.cells import is_count, is_host, is_matrix_cell, is_numeric, is_port, is_word
from dvtui.formats.text.rows import MismatchError, Row
from dvtui.formats.text.typos import has_stray_punctuation, is_two_cells
from dvtui.model.numbers import INFINITY_WORDS

# Words that say what a row does. The second kind name nodes too, so they need more evidence.
_COMMAND = re.compile(
    r"up|down|link|connect|(add|del|delete|remove|change|update|set)([_-]?(link|edge|node))?", re.IGNORECASE
)
_ROW_TYPES = frozenset({"node", "edge", "router", "vertex", "switch", "host", "arc", "a", "e", "n", "v"})
_LINK_KEYWORDS = ("up", "link", "connect", "add", "add_link", "addlink", "edge", "arc")
# Words that start titles, but also name places.
_DOUBTFUL_WORDS = ("lab", "test", "case", "part", "task", "question", "figure", "project", "week")
_NOT_NODE_HEADING = re.compile("lat|latitude|lon|longitude|ip|address|port|cost|weight|metric|distance")
_LINK_NUMBER_HEADING = re.compile("(edge|link)[ _]?(id|no|nr|num|number)?|id|no|nr|index")
_COST_WORDS = INFINITY_WORDS | {"-inf", "nan", "null", "n/a", "-1"}
_ENDS_IN_NUMBER = re.compile(
    r"[^:]+([ =][0-9.]+|:[0-9]{1,3}(\.[0-9]+)?)"
)  # But not in a port, as `h:5001` does.
_CALL = re.compile(r"""[\w.]+\((["']|[^)]*$)""")  # With text in quotes, or going on in the next cell.
_PUNCTUATION = ',;:=()[]{}"“”'
_PORT_SPAN = 100

_OPEN_FOLDER = "If each node has a file like this, open their folder."
_KEEP_LINKS = "Keep only the links, as rows of 'from to cost'."
_ADD_HEADER = "If each cell is a name, put the header 'from,to' above them."
_MARK_TITLE = "If it is one, put # before it; else move it down a line."
_MARK_NODE = "If it lists a node's neighbours, put a colon after the node, as in A: B C."


class _Rows:
    """The rows that would be links, and what stands above them."""

    def __init__(self, preamble: list[Row], body: list[Row]) -> None:
        self.all = body
        self.first = body[0]
        self.counts = counts_in(preamble)
        is_header = bool(preamble) and len(preamble[-1].cells) == len(body[0].cells) > 2
        self.header = preamble[-1] if is_header and not any(map(is_numeric, preamble[-1].cells)) else None
        self.firsts = {row.cells[0] for row in body}
        self.seconds = {row.cells[1] for row in body}
        self.names = self.firsts | self.seconds
        self.widths = {len(row.cells) for row in body}
        self.firsts_differ = len(self.firsts) == len(body)
        self.node_tables = list(
            filter(None, (_leading_node_table(body), _leading_node_table(body[::-1])[::-1]))
        )

    def first_if(self, condition: bool) -> Row | None:
        return self.first if condition else None

    def first_with(self, names: set[str]) -> Row | None:
        return next((row for row in self.all if not names.isdisjoint(row.cells[:2])), None) if names else None


# The tests. Each returns the first row that shows the likeness.


def _command(rows: _Rows) -> Row | None:
    for column, others in ((rows.firsts, rows.seconds), (rows.seconds, rows.firsts)):
        commands = set(filter(_COMMAND.fullmatch, column)) - others
        may_be_names = any(map(is_word, others)) or (rows.widths == {3} and not all(map(is_numeric, others)))
        if commands and (commands == column or not may_be_names):
            return rows.first_with(commands)
    return None


def _row_types(rows: _Rows) -> Row | None:
    """A star around `a` is none: its second cells come once each, and are not among its costs."""
    are_types = all(name.casefold() in _ROW_TYPES for name in rows.firsts)
    is_one_word = len(rows.firsts) == 1 and not is_numeric(rows.first.cells[0]) and bool(_whole_delays(rows))
    if len(rows.all) < 2 or not (are_types or is_one_word) or rows.firsts & rows.seconds:
        return None
    thirds = {cell for row in rows.all for cell in row.cells[2:3]}
    are_repeated = len(rows.seconds) < len(rows.all) and all(map(is_numeric, rows.seconds))
    return rows.first_if(are_repeated or not thirds.isdisjoint(rows.seconds))


def _address_and_port(rows: _Rows) -> Row | None:
    never_meet = len(rows.all) > 1 and rows.firsts_differ and rows.firsts.isdisjoint(rows.seconds)
    for row in rows.all:
        first, second, third, *_ = *row.cells, ""
        is_server = is_port(third) and is_host(second) and (never_meet or not is_host(first))
        if is_server or (is_port(second) and is_host(first)):
            return row
    return None


def _ports_beside_costs(rows: _Rows) -> Row | None:
    """Beside a number in the thousands, only a fraction of a second is a delay."""
    if rows.widths != {4}:
        return None
    are_delays = all(row.cells[3].startswith("0") for row in rows.all)
    return rows.first_if(_are_ports(rows, 3) or (_are_ports(rows, 2) and not are_delays))


def _are_ports(rows: _Rows, index: int) -> bool:
    return min(rows.widths) > index and all(is_port(row.cells[index]) for row in rows.all)


def _node_for_cost(rows: _Rows) -> Row | None:
    if max(rows.widths) != 3:
        return None
    names = {name for name in rows.names if name[:1].isalnum() and not is_matrix_cell(name)}
    return next((row for row in rows.all if not names.isdisjoint(row.cells[2:])), None)


def _link_numbers(rows: _Rows) -> Row | None:
    """The first column counts the rows, and meets a self-loop or goes beyond the nodes."""
    numbers = [row.cells[0] for row in rows.all]
    if rows.widths != {4} or len(numbers) < 3 or not all(map(is_count, numbers)):
        return None
    is_counting = all(int(b) == int(a) + 1 for a, b in pairwise(numbers))
    has_self_loop = any(row.cells[0] == row.cells[1] for row in rows.all)
    thirds = {row.cells[2] for row in rows.all}
    goes_beyond = numbers[-1] not in rows.seconds | thirds and not thirds.isdisjoint(rows.seconds)
    return rows.first_if(is_counting and (has_self_loop or goes_beyond))


def _other_header(rows: _Rows) -> Row | None:
    headings = [cell.casefold() for cell in rows.header.cells] if rows.header else []
    is_coordinates = headings[1:] == ["x", "y"] and is_word(headings[0])
    has_own_column = len(headings) == 4 and _LINK_NUMBER_HEADING.fullmatch(headings[0])
    is_other = is_coordinates or has_own_column or any(map(_NOT_NODE_HEADING.fullmatch, headings[:2]))
    return rows.header if is_other else None


def _name_and_numbers(rows: _Rows) -> Row | None:
    data = [row for row in rows.all if row.cells[-1].casefold() not in COST_KEYS]
    if not data or not all(is_numeric(row.cells[1]) and not is_numeric(row.cells[0]) for row in data):
        return None
    return data[0] if rows.widths == {2} or (rows.firsts_differ and len(rows.all) > 1) else None


def _numbered_neighbours(rows: _Rows) -> Row | None:
    """Below a node's own number or a count, rows of `neighbour cost` that would be links all over."""
    if rows.widths != {2} or len(rows.counts) != 1 or not all(map(is_count, rows.names)):
        return None
    (count,) = rows.counts
    are_numbered_in_turn = max(map(int, rows.names)) <= max(count, len(rows.names))
    are_too_few_to_connect = len(rows.all) < len(rows.names) - 1
    is_miscounted = count not in (len(rows.names), len(rows.all))
    is_list = rows.firsts_differ and not are_numbered_in_turn
    return rows.first_if(is_list and (are_too_few_to_connect or is_miscounted))


def _name_or_cost(rows: _Rows) -> Row | None:
    """Every second cell ends in a number, and no first cell does."""
    is_one_long_name = len(rows.all) == 1 and " " in rows.first.cells[1]
    if rows.widths != {2} or not rows.firsts.isdisjoint(rows.seconds) or is_one_long_name:
        return None
    ends = _ENDS_IN_NUMBER.fullmatch
    return rows.first_if(all(map(ends, rows.seconds)) and not any(map(ends, rows.firsts)))


def _node_table(rows: _Rows) -> Row | None:
    """The first or the last rows give each node a value of another kind, and any others link those nodes."""
    for table in rows.node_tables:
        names = {row.cells[0] for row in table}
        values = [row.cells[1] for row in table]
        has_links = len(table) < len(rows.all)
        are_numbered = all(map(is_count, names)) and max(map(int, names)) <= len(names)
        are_labels = are_numbered and not any(map(is_numeric, values))
        are_addresses = any(
            all(map(test, values)) and not any(map(test, names)) for test in (is_host, is_port)
        )
        is_marked_off = has_links and (rows.counts[:1] == [len(table)] or are_labels or are_addresses)
        # Nodes may well be numbered 10, 20, 30, and then links to further nodes look the same.
        may_be_links = (
            (has_links or len(set(values)) < len(values)) and not are_numbered and all(map(is_count, names))
        )
        are_strangers = len(names.intersection(values)) <= len(table) / 4
        if are_strangers and (is_marked_off or (not may_be_links and _are_scattered(values, names))):
            return table[0]
    return None


def _leading_node_table(rows: list[Row]) -> list[Row]:
    """Return the first rows, if each starts with a new name and the later rows use only those names."""
    by_name: dict[str, Row] = {}
    for row in rows:
        if by_name.setdefault(row.cells[0], row) is not row:
            break
    are_all_names = all(name in by_name for row in rows[len(by_name) :] for name in row.cells[:2])
    return list(by_name.values()) if len(by_name) > 1 and are_all_names else []


def _are_scattered(values: list[str], names: set[str]) -> bool:
    """Return whether numbers are like coordinates, and not like the numbers of further nodes."""
    if not all(map(is_numeric, values)):
        return False
    if not all(map(is_count, values)):
        return not any("." in name for name in names)
    steps = {b - a for a, b in pairwise(sorted(set(map(int, values))))}
    return len(steps) > 1 and max(map(int, values)) > 6 * len(values)


def _three_counts(rows: _Rows) -> Row | None:
    names = ends_in(rows.all[1:])
    node_count, link_count = len(names), len(rows.all) - 1
    is_counts = rows.first.cells[:-1] == [str(node_count), str(link_count)]
    return rows.first_if(is_counts and link_count > node_count > 2 and str(link_count) not in names)


def _lone_first_link(rows: _Rows) -> Row | None:
    """The first row starts with a word, and meets no other."""
    first, second, *_ = rows.first.cells
    if len(rows.all) < 2 or not is_word(first):
        return None
    names = ends_in(rows.all[1:])
    return rows.first_if(first not in names and (second not in names or all(map(is_numeric, names))))


def _title(rows: _Rows) -> Row | None:
    is_title = has_title_word(rows.first.text) or rows.first.cells[0].casefold() in _DOUBTFUL_WORDS
    return _lone_first_link(rows) if is_title else None


def _cost_for_node(rows: _Rows) -> Row | None:
    return rows.first_with({name for name in rows.names if name.casefold() in _COST_WORDS})


def _code(rows: _Rows) -> Row | None:
    return rows.first_with(set(filter(_CALL.match, rows.names)) if rows.widths == {2} else set())


def _stray_punctuation(rows: _Rows) -> Row | None:
    """A name is another with a mark beside it, or most rows have such a mark."""
    odd = set(filter(has_stray_punctuation, rows.names))
    is_syntax = sum(not odd.isdisjoint(row.cells[:2]) for row in rows.all) > max(1, len(rows.all) / 2)
    return rows.first_with({name for name in odd if is_syntax or name.strip(_PUNCTUATION) in rows.names})


def _joined_cells(rows: _Rows) -> Row | None:
    for row in rows.all:
        if len(row.cells) == 2:
            for name, other_end in (row.cells, row.cells[::-1]):
                is_long_name = " " in name and is_word(name.partition(" ")[0])  # Router 1
                if not is_long_name and is_two_cells(name, other_end, rows.names):
                    return row
    return None


def _ports_for_costs(rows: _Rows) -> Row | None:
    """Ports are handed out in turn, so they lie close together."""
    ports = {int(row.cells[2]) for row in rows.all} if _are_ports(rows, 2) else {0}
    return rows.first_if(0 < max(ports) - min(ports) <= min(4 * len(rows.all), _PORT_SPAN))


def _whole_delays(rows: _Rows) -> Row | None:
    return rows.first_if(rows.widths == {4} and all(is_count(row.cells[3]) for row in rows.all))


def _short_node_table(rows: _Rows) -> Row | None:
    for table in rows.node_tables:
        values = {row.cells[1] for row in table if is_numeric(row.cells[1]) and not is_numeric(row.cells[0])}
        if len(values) == len(table):
            return table[0]
    return None


def _links_that_never_meet(rows: _Rows) -> Row | None:
    return rows.first_if(len(rows.names) == 2 * len(rows.all) > 2 and all(map(is_numeric, rows.seconds)))


class Lookalike(NamedTuple):
    """A test, what the row that it finds looks like, an example, and what the user can do."""

    find: Callable[[_Rows], Row | None]
    likeness: str
    example: str
    hint: str = _KEEP_LINKS


REFUSED = (
    Lookalike(_command, "a command or an event, with a keyword", "0 UP 1 2\n9 DOWN 1 2"),
    Lookalike(_row_types, "a row that starts with a keyword", "e 1 2\ne 2 3\ne 3 1"),
    Lookalike(_address_and_port, "a server's address and port", "A 192.0.2.1 5001", _OPEN_FOLDER),
    Lookalike(_ports_beside_costs, "a link with a port number beside its cost", "A B 4 5001\nB C 2 7002"),
    Lookalike(_node_for_cost, "a link with a node where its cost should be", "A B C\nB C D", _MARK_NODE),
    Lookalike(_link_numbers, "a link with its number before it", "1 1 2 4\n2 1 3 9\n3 2 3 3"),
    Lookalike(_other_header, "the header of another kind of table", "id x y\n1 2 3\n2 3 1"),
    Lookalike(_name_and_numbers, "one name and numbers, not two names", "B 3\nC 4", _OPEN_FOLDER),
    Lookalike(_numbered_neighbours, "a neighbour and its cost", "2\n1,4\n3,3\n4,12", _OPEN_FOLDER),
    Lookalike(_name_or_cost, "a name, and a name with a cost", "Hub,Router 1\nHub,Router 2", _ADD_HEADER),
    Lookalike(_node_table, "part of a table of nodes", "1 565 575\n2 25 185\n3 345 750"),
    Lookalike(_three_counts, "two counts and one more number", "3 4 1\n1 2 5\n2 3 5\n3 1 5\n1 3 5"),
    Lookalike(_title, "a title", "Lab 3\n1 2\n2 3", _MARK_TITLE),
    Lookalike(_cost_for_node, "a row of a cost matrix", "inf 6 1\n4 2 1\n6 4 1\n2 6 1"),
    Lookalike(_code, "a piece of code", "join('a', 'b')\njoin('b', 'c')"),
    Lookalike(_stray_punctuation, "a link with stray punctuation in a name", "A; B 3\nB; C 4\nC A 1"),
    Lookalike(_joined_cells, "a link in which two cells ran together", "A B:3\nB C"),
)
DOUBTED = (
    Lookalike(_lone_first_link, "a title", "Hub Core 3\nA B 1", "if it is a title, put # before it"),
    Lookalike(_ports_for_costs, "two nodes and a port", "A B 5001\nB C 5002", "if so, use --cost hops"),
    Lookalike(_whole_delays, "a row with other columns", "1 2 4 10\n1 3 2 10", "--columns can name them"),
    Lookalike(_short_node_table, "a node's coordinates", "A 1 5\nB 2 3\nA B 1", "if so, remove those rows"),
    Lookalike(_links_that_never_meet, "a neighbour and a cost", "4101 4\n4102 11", "if so, open its folder"),
)


def check_lookalikes(preamble: list[Row], body: list[Row]) -> list[str]:
    """Raise if the rows can hardly be links. Else return the doubts about them."""
    links = [row for row in body if len(row.cells) > 1]
    if not links:
        return []
    rows = _Rows(preamble, links)
    for find, likeness, _, hint in REFUSED:
        if row := find(rows):
            raise MismatchError(
                f"{row.quoted} looks like {likeness}", columns_hint(links) or hint, line=row.line
            )
    return [
        f"Took line {row.line}, {row.quoted}, as a link, but it could be {likeness}; {hint}."
        for find, likeness, _, hint in DOUBTED
        if (row := find(rows))
    ]


def columns_hint(rows: list[Row]) -> str:
    """Return the value for `--columns`, if only names and a cost remain besides a keyword and ports."""
    if len({len(row.cells) for row in rows}) > 1:
        return ""
    columns = [set(cells) for cells in zip(*(row.cells for row in rows), strict=True)]
    used = [index for index, cells in enumerate(columns) if not all(map(is_port, cells))]
    for index, cells in enumerate(columns[:2]):
        is_keyword = len(cells) == 1 and len(rows) > 1 and min(cells).casefold() in _LINK_KEYWORDS
        if is_keyword and len(columns[0]) == 1:  # Events at different times are no one network.
            used = [later for later in used if later > index]
    costs = [index for index in used if all(map(is_numeric, columns[index]))][-1:] if len(used) == 3 else []
    ends = [index for index in used if index not in costs]
    names = dict(zip([*ends, *costs], ("from", "to", "cost"), strict=False))
    named = [names.get(index, SKIP) for index in range(len(columns))]
    is_as_read = named == ["from", "to", "cost"][: len(named)]
    if len(ends) != 2 or is_as_read or columns[ends[0]].isdisjoint(columns[ends[1]]):
        return ""
    return f"Name the columns, probably as --columns {','.join(named)}"
