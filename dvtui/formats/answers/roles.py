"""Settles the roles of the values that no word explains.

Lines of one layout are judged together, by what their columns hold. Which order would earn more marks is
never considered, since a wrong answer would then be read as a right one.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from dvtui.formats.answers.keywords import Role
from dvtui.formats.answers.records import LAYOUT_HINT, Record
from dvtui.formats.answers.vocabulary import DIRECT, Vocabulary, is_no_next_hop, is_zero
from dvtui.model.errors import DvtuiError, error_location
from dvtui.model.words import excerpt, plural

_MAX_VALUES = 4  # Node, destination, cost and next hop.


class Reading(NamedTuple):
    """The role of each value of a layout, and the reason if it is not obvious. A value may have none."""

    roles: Sequence[Role | None]
    reason: str = ""


def settle_roles(records: Sequence[Record], vocabulary: Vocabulary) -> Reading | None:
    """Return how to read records that share a layout and a kind of title, or None if they are only prose."""
    first = records[0]
    roles = list(first.layout.roles)
    _take_late_node_for_next_hop(roles, records, vocabulary)
    open_columns = [
        index for index, role in enumerate(roles) if role is None and not _is_dashes(records, index)
    ]
    if _is_prose(records):
        return None
    needed: list[Role] = []
    if "node" not in roles and _states_node(records, roles, open_columns, vocabulary):
        needed.append("node")
    if "destination" not in roles and not (first.context.destination and len(open_columns) < _MAX_VALUES):
        needed.append("destination")
    for role, column in zip(needed, open_columns, strict=False):
        roles[column] = role
    remaining = open_columns[len(needed) :]
    unplaced: list[Role] = [role for role in ("cost", "next_hop") if role not in roles]
    lacks_cost = "cost" in unplaced and not remaining
    if len(open_columns) < len(needed) or len(remaining) > len(unplaced) or lacks_cost:
        _refuse_unless_prose(first, vocabulary)
        return None
    if len(remaining) == 2:
        return _order_cost_and_next_hop(records, roles, remaining, vocabulary)
    for role, column in zip(unplaced, remaining, strict=False):
        roles[column] = role
    return Reading(roles)


def _is_prose(records: Sequence[Record]) -> bool:
    """Return whether lines with unusual words and no word for the cost are too rare to be entries."""
    layout = records[0].layout
    if not layout.has_other_words or "cost" in layout.roles:
        return False
    return len(records) < 2 * len({record.context.table for record in records})


def _is_dashes(records: Sequence[Record], column: int) -> bool:
    """Return whether a column is only the dash of `A - B 3`."""
    is_inner = 0 < column < len(records[0].values) - 1
    return is_inner and all(record.values[column] in ("-", "--", "–") for record in records)


def _take_late_node_for_next_hop(
    roles: list[Role | None], records: Sequence[Record], vocabulary: Vocabulary
) -> None:
    """In a titled table, take the `from C` of `to B from C` for the next hop."""
    if not records[0].context.node or "next_hop" in roles or not {"node", "destination"} <= set(roles):
        return
    column = roles.index("node")
    is_matrix = column < roles.index("destination")
    if not is_matrix and not _repeats_title(records, column, vocabulary):
        roles[column] = "next_hop"


def _repeats_title(records: Sequence[Record], column: int, vocabulary: Vocabulary) -> bool:
    find = vocabulary.find
    return all(find(record.values[column]) == find(record.context.node or "") for record in records)


def _states_node(
    records: Sequence[Record],
    roles: Sequence[Role | None],
    open_columns: Sequence[int],
    vocabulary: Vocabulary,
) -> bool:
    """Return whether the first unexplained value is the node, as it must be where no title names one."""
    if not records[0].context.node:
        return True
    value_count = len(open_columns) + sum(role is not None for role in roles)
    if value_count >= _MAX_VALUES:
        return True
    if open_columns[:1] != [0] or value_count < 3:
        return False
    if "destination" in roles:
        return True
    is_only_own_route = all(any(map(is_zero, record.values[1:])) for record in records)
    return "next_hop" not in roles and not is_only_own_route and _repeats_title(records, 0, vocabulary)


def _refuse_unless_prose(record: Record, vocabulary: Vocabulary) -> None:
    """Raise for a line that cannot be read, unless it is a sentence with too few values or unusual words."""
    layout = record.layout
    has_subject = record.context.node or record.context.destination
    lacks_node = not has_subject and "cost" in layout.roles and "destination" in layout.roles
    if layout.wording and not lacks_node and (layout.has_other_words or len(record.values) < _MAX_VALUES):
        return
    if layout.source and not has_subject and len(record.values) < _MAX_VALUES:
        cause = "cannot tell whose table this is: it has no title, and no column node"
    else:
        node_count = plural(len(vocabulary.network.nodes), "node")
        values = excerpt(" ".join(record.values))
        cause = f"{values} is neither a list of entries nor a matrix for {node_count}"
    raise DvtuiError(cause, LAYOUT_HINT, line=record.line)


class _Route(NamedTuple):
    """One line's node and destination, and its two values of which one is the next hop."""

    node: str
    destination: str
    values: tuple[str, str]


def _order_cost_and_next_hop(
    records: Sequence[Record], roles: list[Role | None], columns: Sequence[int], vocabulary: Vocabulary
) -> Reading:
    routes = [_route(record, roles, columns, vocabulary) for record in records]
    for test, reason in _tests_of_next_hops(vocabulary):
        passing = [side for side in (0, 1) if all(test(route, side) for route in routes)]
        if len(passing) == 1:
            roles[columns[passing[0]]] = "next_hop"
            roles[columns[1 - passing[0]]] = "cost"
            return Reading(roles, reason)
    is_documented_list = roles[:2] == ["node", "destination"] and not records[0].layout.wording
    if not is_documented_list and any(route.values[0] != route.values[1] for route in routes):
        raise DvtuiError(
            "cannot tell which number is the cost and which the next hop",
            'Add a header such as "destination next_hop cost", or say which with '
            '--pattern "{destination} {next_hop} {cost}".',
            line=records[0].line,
        )
    roles[columns[0]] = "cost"
    roles[columns[1]] = "next_hop"
    return Reading(roles, "that is the usual order")


def _route(
    record: Record, roles: Sequence[Role | None], columns: Sequence[int], vocabulary: Vocabulary
) -> _Route:
    by_role = dict(zip(roles, record.values, strict=True))
    with error_location(line=record.line):
        node = vocabulary.name(by_role.get("node") or record.context.node or "")
        destination = vocabulary.name(by_role.get("destination") or record.context.destination or "")
    return _Route(node, destination, (record.values[columns[0]], record.values[columns[1]]))


def _tests_of_next_hops(vocabulary: Vocabulary) -> list[tuple[Callable[[_Route, int], bool], str]]:
    """Return tests of whether one side of a route can be its next hop, surest first, with their reasons."""

    def other_is_cost(route: _Route, side: int) -> bool:
        return vocabulary.is_entry(route.values[1 - side])

    def is_exempt(route: _Route, side: int) -> bool:
        value = route.values[side]
        is_word = is_no_next_hop(value) or DIRECT.fullmatch(value) is not None
        return route.node == route.destination or is_word

    def is_name(route: _Route, side: int) -> bool:
        return is_exempt(route, side) or vocabulary.is_next_hop(route.values[side])

    def other_is_own_zero(route: _Route, side: int) -> bool:
        return route.node != route.destination or is_zero(route.values[1 - side])

    def is_neighbour(route: _Route, side: int) -> bool:
        neighbours = vocabulary.network.neighbours.get(route.node, ())
        is_origin = route.destination not in vocabulary.network.neighbours
        next_hop = vocabulary.find(route.values[side])
        return is_exempt(route, side) or next_hop in neighbours or (is_origin and next_hop == route.node)

    return [
        (other_is_cost, ""),
        (other_is_own_zero, "the cost from a node to itself is 0"),
        (is_neighbour, "only that column holds nothing but neighbours"),
        (is_name, "only that column holds nothing but nodes"),
    ]
