"""Settles what no word says: whose table a block without a title is, and which value is which.

Lines of one layout are judged together, by what their columns hold. Which order would earn more marks is
never considered, since a wrong answer would then be read as a right one.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import groupby
from typing import NamedTuple

from dvtui.formats.answers.sheets import LAYOUT_HINT, Block, Layout, Title
from dvtui.formats.answers.vocabulary import DIRECT, Vocabulary, is_cost, is_no_next_hop, is_zero
from dvtui.formats.text.cells import is_numeric
from dvtui.model.errors import DvtuiError, error_location
from dvtui.model.words import excerpt, plural

_MAX_VALUES = 4  # Node, destination, cost and next hop.

# The role of each value, or none for prose; and the reason, if it is not obvious.
_Reading = tuple[Sequence[str | None], str]


class _Entry(NamedTuple):
    """A record, with what its block says about it."""

    line: int
    values: Sequence[str]
    title: Title
    layout: Layout

    @property
    def destination(self) -> str:
        """The destination, if the entry leaves out its node."""
        roles = self.layout.roles
        return self.values[roles.index("destination") if "destination" in roles else 0]


def _entries(blocks: Sequence[Block]) -> list[_Entry]:
    return [_Entry(*record, block.title, block.layout) for block in blocks for record in block.records]


# Whose tables they are, where a program prints one for each node and no titles.


def with_owners(blocks: Sequence[Block], vocabulary: Vocabulary) -> tuple[list[Block], int]:
    """Return the blocks with a node added to the untitled tables, and the number of such tables."""
    result: list[Block] = []
    count = 0
    for may_lack_node, group in groupby(blocks, key=_may_lack_node):
        run = list(group)
        is_tables = may_lack_node and not _is_list(_entries(run), vocabulary)
        tables = _split_tables(run, len(vocabulary.network.nodes)) if is_tables else []
        with error_location(line=run[0].line):
            owners = _owners_by_own_route(tables, vocabulary) or _owners_by_absence(tables, vocabulary)
        if not owners:
            _refuse_if_tables(tables)
            result += run
        for table, owner in zip(tables, vocabulary.spelled(owners), strict=False):
            count += 1  # Negative below, so that it differs from the number of every titled table.
            for layout, entries in groupby(table, key=lambda entry: entry.layout):
                result.append(Block(Title(owner), -count, layout, [entry[:2] for entry in entries]))
    return result, count


def _may_lack_node(block: Block) -> bool:
    roles = block.layout.roles
    names_node = "node" in roles or (roles[0] is None and "destination" in roles)
    return block.title == Title() and not names_node and len(roles) < _MAX_VALUES


def _is_list(entries: Sequence[_Entry], vocabulary: Vocabulary) -> bool:
    """Return whether the lines can be node, destination and cost.

    Lines of destination, next hop and cost cannot: the route to a neighbour would lead from a node to itself.
    """

    def can_be_row(entry: _Entry) -> bool:
        if len(entry.values) < 3 or entry.layout.roles[:2] != (None, None):
            return entry.layout.has_other_words
        node, destination, cost = entry.values
        is_name = vocabulary.find(destination) or (
            vocabulary.resembles_name(destination) and not is_numeric(destination)
        )
        is_own_route_with_cost = (
            node == destination and is_numeric(cost) and not is_zero(cost) and cost != "-1"
        )
        return bool(is_name) and vocabulary.is_entry(cost) and not is_own_route_with_cost

    return all(map(can_be_row, entries)) and "next_hop" not in entries[0].layout.roles


def _split_tables(blocks: Sequence[Block], node_count: int) -> list[list[_Entry]]:
    """Start a table after each header or line of prose, and wherever a destination comes again."""
    entries = _entries(blocks)
    size = node_count - 1
    has_own_routes = any(
        is_zero(entry.values[-1]) and entry.values[0] == entry.values[1] for entry in entries
    )
    if (
        size > 1 and len(entries) == node_count * size and not has_own_routes
    ):  # No destination need come again.
        return [entries[start : start + size] for start in range(0, len(entries), size)]
    tables: list[list[_Entry]] = []
    for _, group in groupby(blocks, key=lambda block: block.table):
        seen: set[str] = set()
        for entry in _entries(list(group)):
            if not seen or entry.destination in seen:
                seen.clear()
                tables.append([])
            seen.add(entry.destination)
            tables[-1].append(entry)
    return tables


def _owners_by_own_route(tables: Sequence[list[_Entry]], vocabulary: Vocabulary) -> list[str]:
    """Return each table's destination at cost 0, if exactly one column has such a cost in every table."""

    def is_own_route(entry: _Entry, column: int) -> bool:
        roles = entry.layout.roles
        cost = entry.values[roles.index("cost") if "cost" in roles else min(column, len(roles) - 1)]
        return is_zero(vocabulary.split_entry(cost).cost)

    found = set()
    for column in (1, 2) if all(len(table) > 1 for table in tables) else ():
        own_routes = [[entry for entry in table if is_own_route(entry, column)] for table in tables]
        if all(len(routes) == 1 for routes in own_routes):
            owners = tuple(vocabulary.name(routes[0].destination) for routes in own_routes)
            if len(set(owners)) == min(len(tables), len(vocabulary.network.nodes)):
                found.add(owners)
    return list(found.pop()) if len(found) == 1 else []


def _owners_by_absence(tables: Sequence[list[_Entry]], vocabulary: Vocabulary) -> list[str]:
    """Return the one node that each table has no route to, or the nodes in order if each has a table."""
    nodes = vocabulary.network.nodes
    listed = [{vocabulary.find(entry.destination) for entry in table} for table in tables]
    if any(len(names) < len(table) or None in names for names, table in zip(listed, tables, strict=True)):
        return []
    absent = [[node for node in nodes if node not in names] for names in listed]
    if len(nodes) > 2 and all(len(names) == 1 for names in absent):
        return [names[0] for names in absent]
    is_one_each = len(tables) == len(nodes) > 1 and all(map(list.__contains__, absent, nodes))
    return list(nodes) if is_one_each else []


def _refuse_if_tables(tables: Sequence[list[_Entry]]) -> None:
    """Refuse what can only be nodes' tables, so that it is not misread as a list of entries."""
    if tables and all(len(table) > 2 for table in tables):
        first = tables[0][0]
        if not first.layout.has_other_words and all(map(is_cost, first.values[1:])):
            hint = f"Put a title such as 'Table of A' above each table. {LAYOUT_HINT}"
            raise DvtuiError("cannot tell whose table this is", hint, line=first.line)


# Which value is which.


def settle_roles(blocks: Sequence[Block], vocabulary: Vocabulary) -> None:
    """Give each block its roles. Those that share a layout and a kind of title are judged together."""
    groups = defaultdict(list)
    for block in blocks:
        groups[block.layout, bool(block.title.node), bool(block.title.destination)].append(block)
    for group in groups.values():
        roles, reason = _roles_of(group, vocabulary)
        for block in group:
            block.roles, block.reason = roles, reason


def _roles_of(blocks: Sequence[Block], vocabulary: Vocabulary) -> _Reading:
    title, layout = blocks[0].title, blocks[0].layout
    roles = list(layout.roles)
    if (
        title.destination
        and "node" not in roles
        and vocabulary.network.asked
        and _lists_nodes(blocks, vocabulary)
    ):
        roles[roles.index("destination")] = "node"
    entries = _entries(blocks)
    is_rare = len(entries) < 2 * len({block.table for block in blocks})
    if layout.has_other_words and "cost" not in roles and is_rare:
        return (), ""
    if _has_node_for_next_hop(roles, entries, vocabulary):
        roles[roles.index("node")] = "next_hop"
    open_columns = [at for at, role in enumerate(roles) if role is None and not _is_dashes(entries, at)]
    needed = []
    if "node" not in roles and _states_node(entries, roles, open_columns, vocabulary):
        needed.append("node")
    if "destination" not in roles and not (title.destination and len(open_columns) < _MAX_VALUES):
        needed.append("destination")
    remaining = open_columns[len(needed) :]
    unplaced = [role for role in ("cost", "next_hop") if role not in roles]
    if len(open_columns) < len(needed) + ("cost" in unplaced) or len(remaining) > len(unplaced):
        _refuse_unless_prose(entries[0], vocabulary)
        return (), ""
    for role, column in zip([*needed, *unplaced], open_columns, strict=False):
        roles[column] = role
    return _order_cost_and_next_hop(entries, roles, vocabulary) if len(remaining) == 2 else (roles, "")


def _lists_nodes(blocks: Sequence[Block], vocabulary: Vocabulary) -> bool:
    """Under `Routes to A`, the names in `B=3, C=5` are nodes, though they are usually destinations."""
    named = {vocabulary.find(entry.destination) for entry in _entries(blocks)}
    return "destination" in blocks[0].layout.roles and named != {vocabulary.find(blocks[0].title.destination)}


def _is_dashes(entries: Sequence[_Entry], column: int) -> bool:
    """Return whether a column is only the dash of `A - B 3`."""
    is_inner = 0 < column < len(entries[0].values) - 1
    return is_inner and all(entry.values[column] in ("-", "--", "–") for entry in entries)


def _has_node_for_next_hop(
    roles: list[str | None], entries: Sequence[_Entry], vocabulary: Vocabulary
) -> bool:
    """In a titled table, the `from C` of `to B from C` is the next hop."""
    if not entries[0].title.node or "next_hop" in roles or not {"node", "destination"} <= set(roles):
        return False
    column = roles.index("node")
    return column > roles.index("destination") and not _repeats_title(entries, column, vocabulary)


def _repeats_title(entries: Sequence[_Entry], column: int, vocabulary: Vocabulary) -> bool:
    return all(
        vocabulary.find(entry.values[column]) == vocabulary.find(entry.title.node) for entry in entries
    )


def _states_node(
    entries: Sequence[_Entry], roles: Sequence[str | None], open_columns: list[int], vocabulary: Vocabulary
) -> bool:
    """Return whether the first unexplained value is the node, as it must be where no title names one."""
    value_count = len(open_columns) + sum(role not in (None, "round", "time") for role in roles)
    if not entries[0].title.node or value_count >= _MAX_VALUES:
        return True
    if open_columns[:1] != [0] or value_count < 3:
        return False
    is_only_own_route = all(any(map(is_zero, entry.values[1:])) for entry in entries)
    repeats_title = (
        "next_hop" not in roles and not is_only_own_route and _repeats_title(entries, 0, vocabulary)
    )
    return "destination" in roles or repeats_title


def _refuse_unless_prose(entry: _Entry, vocabulary: Vocabulary) -> None:
    """Raise for a line that cannot be read, unless it is a sentence with too few values or unusual words."""
    layout = entry.layout
    is_untitled = entry.title == Title()
    lacks_node = is_untitled and "cost" in layout.roles and "destination" in layout.roles
    if layout.wording and not lacks_node and (layout.has_other_words or len(entry.values) < _MAX_VALUES):
        return
    if layout.source and is_untitled and len(entry.values) < _MAX_VALUES:
        cause = "cannot tell whose table this is: it has no title, and no column node"
    else:
        node_count = plural(len(vocabulary.network.nodes), "node")
        cause = (
            f"{excerpt(' '.join(entry.values))} is neither a list of entries nor a matrix for {node_count}"
        )
    raise DvtuiError(cause, LAYOUT_HINT, line=entry.line)


class _Route(NamedTuple):
    """One line's node and destination, and its other two values in one of their two orders."""

    node: str
    destination: str
    cost: str
    next_hop: str


def _order_cost_and_next_hop(
    entries: Sequence[_Entry], roles: list[str | None], vocabulary: Vocabulary
) -> _Reading:
    """Return `roles`, which has the cost first, or the same with the next hop first."""
    routes = []
    for line, values, title, _ in entries:
        typed = {
            "node": title.node,
            "destination": title.destination,
            **dict(zip(roles, values, strict=True)),
        }
        with error_location(line=line):
            node, destination = map(vocabulary.name, (typed["node"], typed["destination"]))
            routes.append(_Route(node, destination, typed["cost"], typed["next_hop"]))
    swapped = [route._replace(cost=route.next_hop, next_hop=route.cost) for route in routes]
    for test, reason in _tests_of_order(vocabulary):
        is_in_order = all(map(test, routes))
        if is_in_order != all(map(test, swapped)):
            other_role = {"cost": "next_hop", "next_hop": "cost"}
            swapped_roles = [other_role.get(role or "", role) for role in roles]
            return (roles if is_in_order else swapped_roles), reason
    is_documented_list = roles[:2] == ["node", "destination"] and not entries[0].layout.wording
    if not is_documented_list and routes != swapped:
        raise DvtuiError(
            "cannot tell which number is the cost and which the next hop",
            'Add a header such as "destination next_hop cost", or say which with '
            '--pattern "{destination} {next_hop} {cost}".',
            line=entries[0].line,
        )
    return roles, "that is the usual order"


def _tests_of_order(vocabulary: Vocabulary) -> list[tuple[Callable[[_Route], bool], str]]:
    """Return tests of whether a route's values can be in this order, surest first, with their reasons."""

    def is_exempt(route: _Route) -> bool:
        is_word = is_no_next_hop(route.next_hop) or DIRECT.fullmatch(route.next_hop) is not None
        return route.node == route.destination or is_word

    def is_neighbour(route: _Route) -> bool:
        is_origin = route.destination not in vocabulary.network.neighbours
        may_be_next_hop = is_origin or vocabulary.find(route.next_hop) != route.node
        return is_exempt(route) or (
            may_be_next_hop and vocabulary.could_be_next_hop(route.node, route.next_hop)
        )

    def is_own_zero(route: _Route) -> bool:
        return route.node != route.destination or is_zero(route.cost)

    return [
        (lambda route: vocabulary.is_entry(route.cost), ""),
        (is_own_zero, "the cost from a node to itself is 0"),
        (is_neighbour, "only that column holds nothing but neighbours"),
        (
            lambda route: is_exempt(route) or vocabulary.is_next_hop(route.next_hop),
            "only that one holds nodes",
        ),
    ]
