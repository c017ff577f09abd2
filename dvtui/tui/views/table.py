"""The selected node's routing table, with its distance table beside it and a short explanation below."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

from dvtui.diagnosis.trace import equal_cost_next_hops
from dvtui.diagnosis.verdicts import is_unknown, judge
from dvtui.engine.events import Route
from dvtui.engine.interface import Engine, Offer
from dvtui.model.destinations import origin_kind
from dvtui.model.numbers import format_number
from dvtui.model.width import max_width, truncate_distinct, truncate_middle, width_of
from dvtui.model.words import plural
from dvtui.tui.lines import (
    Line,
    Role,
    Run,
    as_cursor,
    blank_lines,
    first_lines,
    left,
    line_width,
    right,
    widest,
    wrap,
)
from dvtui.tui.views.marks import NO_CHANGE, VERDICT_MARKS, change_mark, cost_text
from dvtui.tui.views.view import View, Window, clamp, position_caption
from dvtui.tui.views.why import brief_explanation
from dvtui.tui.workspace import Workspace

_MIN_NAME_WIDTH = 7
_MAX_NAME_WIDTH = 40
_MIN_WIDTH_FOR_WORDS = 42  # In a narrower pane, a verdict is one sign.
_DIVIDER = " │ "
_NARROW_DIVIDER = "│"

_MAX_NEIGHBOURS = 60  # With more, only the selected row looks at each neighbour.
_MAX_LISTED_HOPS_WIDTH = 8
_MAX_NEIGHBOUR_WIDTH = 12
_MIN_COST_WIDTH = 5  # Room for '9→12', so that the columns stay still from step to step.
_BLANK: Run = ("", "")


class TableView(View):
    """The routing table stays still, while the columns to the right of it scroll."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._window = Window()
        self._in_sight: list[str] = []
        self._first_column = 0
        self._followed: tuple[str, str, str | None, int] | None = None

    def draw(self, width: int, height: int) -> list[Line]:
        workspace = self._workspace
        node = workspace.node
        selected = workspace.destination
        self._in_sight = []
        self.title = f"Table of {truncate_middle(node, width - 15)}" if node else "Table"
        self.caption = ""
        if node is None or selected is None:
            return wrap("The selected node's routing table will show here.", width, "muted")
        state = workspace.session.state
        if not state.network.nodes[node].up:
            return wrap(f"{node} is down, so it has no table. Select it and press x.", width, "bad")

        destinations = workspace.destinations
        foot_height = _foot_height(height, len(destinations))
        row_count = max(height - 1 - foot_height, 1)
        cursor = destinations.index(selected)
        rows = self._window.around(cursor, len(destinations), row_count)
        self._in_sight = destinations[rows.start : rows.stop]
        columns = TableColumns(workspace, node, self._in_sight, selected)
        lines, hidden_count, hidden_of_protocol = self._grid(columns, node, selected, width)
        cursor_row = rows.index(cursor)
        lines[1 + cursor_row] = as_cursor(lines[1 + cursor_row], width)

        more = f"←→ {plural(hidden_count, 'more column')}" if hidden_count else ""
        self.caption = "  ".join(filter(None, [more, position_caption(cursor, len(destinations), row_count)]))
        foot = first_lines(_cells_as_text(hidden_of_protocol, cursor_row, width), foot_height // 2, width)
        foot += brief_explanation(state, node, selected, width, foot_height - len(foot))
        return lines + blank_lines(height - len(lines) - len(foot)) + foot

    def move(self, dx: int, dy: int) -> None:
        self._first_column = max(0, self._first_column + dx)
        self._workspace.shift(0, dy)

    def click(self, x: int, y: int) -> None:
        if 1 <= y <= len(self._in_sight):
            self._workspace.select_entry(self._workspace.node, self._in_sight[y - 1])

    def _grid(
        self, columns: TableColumns, node: str, selected: str, width: int
    ) -> tuple[list[Line], int, list[Column]]:
        """Return the lines, how many columns are out of sight, and which of those are the protocol's."""
        fixed, name_width = self._routing_table(columns, width)
        labels = columns.neighbour_labels(name_width)
        of_protocol = columns.of_protocol()
        count = len(labels) + len(of_protocol)

        @cache  # A hub has a thousand columns, of which only those in sight are built.
        def column_at(index: int) -> Column:
            if index >= len(labels):
                return of_protocol[index - len(labels)]
            neighbour = columns.neighbours[index]
            return columns.through(neighbour, labels[neighbour])

        is_roomy = count < width and (
            sum(column.width + 2 for column in (*fixed, *map(column_at, range(count)))) + 1 <= width
        )
        gap = "  " if is_roomy else " "
        divider = _DIVIDER if width >= _MIN_WIDTH_FOR_WORDS else _NARROW_DIVIDER
        lines = join_columns(fixed, gap, width)
        room = width - line_width(lines[0]) - len(divider)

        route = self._workspace.session.engine.route(node, selected)
        next_hop = route.next_hop if route else None
        if (node, selected, next_hop, width) != self._followed:
            self._followed = (node, selected, next_hop, width)
            chosen = columns.neighbours.index(next_hop) if next_hop in labels else 0
            self._first_column = _first_to_show(chosen, column_at, room) if count else 0
        self._first_column = clamp(self._first_column, count)
        shown = _fitting(range(self._first_column, count), column_at, room, len(gap))
        if shown:
            rests = join_columns([column_at(index) for index in shown], gap, room)
            lines = [[*line, (divider, "muted"), *rest] for line, rest in zip(lines, rests, strict=True)]
        hidden = [column_at(index) for index in range(len(labels), count) if index not in shown]
        return lines, count - len(shown), hidden

    def _routing_table(self, columns: TableColumns, width: int) -> tuple[list[Column], int]:
        """Return the four fixed columns and the width of names, cut until a neighbour's column fits too."""
        costs = columns.costs()
        verdicts = columns.verdicts(in_words=width >= _MIN_WIDTH_FOR_WORDS)
        name_width = min(max_width([*self._in_sight, *columns.neighbours]), _MAX_NAME_WIDTH)
        while True:
            fixed = [columns.destinations(name_width), costs, columns.next_hops(name_width), verdicts]
            one_neighbour = len(" │ by ") + max_width(columns.neighbour_labels(name_width).values())
            excess = sum(column.width + 1 for column in fixed) - 1 + one_neighbour - width
            if excess <= 0 or name_width <= _MIN_NAME_WIDTH:
                return fixed, name_width
            name_width = max(name_width - max(excess // 4, 1), _MIN_NAME_WIDTH)


def _foot_height(height: int, row_count: int) -> int:
    """Return the lines for the explanation: what the rows leave, but a few even if the rows must scroll."""
    if height <= 5:
        return 0
    minimum = 2 if height < 10 else 3 if height < 14 else 4
    return max(minimum, height - 1 - row_count)


def _fitting(indices: range, column_at: Callable[[int], Column], room: int, gap: int) -> list[int]:
    """Return as many of the columns as fit side by side. A long column of text may be cut, if it is first."""
    fitting: list[int] = []
    for index in indices:
        column = column_at(index)
        may_be_cut = not fitting and not column.is_numeric and room >= _MIN_NAME_WIDTH
        if column.width > room and not may_be_cut:
            break
        fitting.append(index)
        room -= column.width + gap
    return fitting


def _first_to_show(chosen: int, column_at: Callable[[int], Column], room: int) -> int:
    """Return the leftmost column from which the chosen one is still in sight."""
    return min(_fitting(range(chosen, -1, -1), column_at, room, gap=1), default=chosen)


def _cells_as_text(columns: list[Column], row: int, width: int) -> list[Line]:
    """Return one row of columns that are out of sight, as running text."""
    cells = [f"{column.heading}: {column.cells[row][0]}" for column in columns if column.cells[row][0]]
    return wrap("; ".join(cells), width) if cells else []


# The columns of one node's table: its routes, its distance table, and the protocol's own.


@dataclass(frozen=True)
class Column:
    """A heading, and one cell for each row in sight."""

    heading: str
    cells: Sequence[Run]
    is_numeric: bool = False
    min_width: int = 0

    @cached_property
    def width(self) -> int:
        """The cells that it needs."""
        return max(self.min_width, widest([self.heading, *(text for text, _ in self.cells)]))


def join_columns(columns: Sequence[Column], gap: str, max_width: int) -> list[Line]:
    """Return the heading line and the rows, with the gap after each column but the last."""
    padded = []
    for column in columns:
        align = right if column.is_numeric else left
        width = min(column.width, max_width)
        after = "" if column is columns[-1] else gap
        heading: Run = (column.heading, "muted")
        padded.append([(align(text, width) + after, role) for text, role in (heading, *column.cells)])
    return [list(line) for line in zip(*padded, strict=True)]


class TableColumns:
    """Builds the columns of the selected node's table, for the destinations in sight."""

    def __init__(self, workspace: Workspace, node: str, destinations: Sequence[str], selected: str) -> None:
        self._workspace = workspace
        self._engine = engine = workspace.session.engine
        self._node = node
        self._selected = selected
        self._routes = {name: engine.route(node, name) for name in destinations}
        self._changes = {name: workspace.change(node, name) for name in destinations}
        self._marks = {
            name: change_mark(change.old, change.new) if change else NO_CHANGE
            for name, change in self._changes.items()
        }
        self.neighbours = [offer.neighbour for offer in engine.offers(node, selected)]
        """Those that have a column in the distance table."""
        detailed = [
            name
            for name, route in self._routes.items()
            if (route is None or route.next_hop != node)
            and (len(self.neighbours) <= _MAX_NEIGHBOURS or name == selected)
        ]
        self._offers = {
            name: {offer.neighbour: offer for offer in engine.offers(node, name)} for name in detailed
        }
        self._equal_hops = {name: equal_cost_next_hops(engine, node, name) for name in detailed}

    def destinations(self, max_name_width: int) -> Column:
        """Return each destination, after the cursor and the sign of its last change."""
        labels = truncate_distinct(self._routes, max_name_width)
        cells = [
            (f"{'▸' if name == self._selected else ' '}{mark} {labels[name]}", role)
            for name, (mark, role) in self._marks.items()
        ]
        return Column("   to", cells)

    def costs(self) -> Column:
        """Return each cost, after the old one if the last step changed it."""
        cells = []
        for name, route in self._routes.items():
            change = self._changes[name]
            text = cost_text(route)
            if change and change.new == route and cost_text(change.old) != text:
                text = f"{cost_text(change.old)}→{text}"
            cells.append((text, self._role_of(name)))
        return Column("cost", cells, is_numeric=True, min_width=_MIN_COST_WIDTH)

    def next_hops(self, max_name_width: int) -> Column:
        """Return each next hop: after the old one if it has moved, and before any others of equal cost."""
        labels = truncate_distinct(self.neighbours[:_MAX_NEIGHBOURS], max_name_width)

        def label(hop: str) -> str:
            return labels.get(hop) or left(hop, max_name_width).rstrip()

        cells = []
        for name, route in self._routes.items():
            if route is None:
                text = "–"
            elif route.next_hop == self._node and name != self._node:
                text = origin_kind(self._engine.network, self._node, name)
            else:
                text = label(route.next_hop)
                if others := [label(hop) for hop in self._equal_hops.get(name, ()) if hop != route.next_hop]:
                    listed = ",".join([text, *others])
                    text = listed if width_of(listed) <= _MAX_LISTED_HOPS_WIDTH else f"{text} +{len(others)}"
                elif (old := self._old_next_hop(name)) and width_of(old + text) < max(2 * max_name_width, 5):
                    text = f"{label(old)}→{text}"
            cells.append((text, self._role_of(name)))
        return Column("via", cells)

    def verdicts(self, in_words: bool) -> Column:
        """Return how each entry compares with the true shortest path."""
        paths = self._workspace.session.state.shortest_paths
        marks = [VERDICT_MARKS[judge(self._engine, paths, self._node, name)] for name in self._routes]
        if in_words:
            return Column("check", [(mark.word, mark.role) for mark in marks])
        return Column("", [(mark.sign, mark.role) for mark in marks])

    def through(self, neighbour: str, label: str) -> Column:
        """Return one column of the distance table: the cost of each destination through the neighbour."""
        cells = [
            _offer_cell(self._engine, self._offers.get(name, {}).get(neighbour), route)
            for name, route in self._routes.items()
        ]
        return Column(f"by {label}", cells, is_numeric=True)

    def neighbour_labels(self, max_name_width: int) -> dict[str, str]:
        """Return each neighbour's name, short enough for a heading."""
        return truncate_distinct(self.neighbours, min(max_name_width, _MAX_NEIGHBOUR_WIDTH))

    def of_protocol(self) -> list[Column]:
        """Return the protocol's own columns, such as a route's age."""
        rows = [self._engine.extra_cells(self._node, name) for name in self._routes]
        return [Column(heading, [(row.get(heading, ""), "") for row in rows]) for heading in rows[0]]

    def _role_of(self, destination: str) -> Role:
        _, role = self._marks[destination]
        return role or ("" if self._routes[destination] else "muted")

    def _old_next_hop(self, destination: str) -> str | None:
        """Return the next hop that the last step replaced, if it did."""
        change = self._changes[destination]
        if change and change.old and change.new and change.new == self._routes[destination]:
            return change.old.next_hop if change.old.next_hop != change.new.next_hop else None
        return None


def _offer_cell(engine: Engine, offer: Offer | None, route: Route | None) -> Run:
    if offer is None:
        return _BLANK
    total = "?" if is_unknown(engine, offer, route) else format_number(offer.total)
    if route and route.next_hop == offer.neighbour:
        return f"*{total}", "strong"
    if offer.refused:
        return f"({total})", "muted"
    if route and offer.total == route.cost:
        return f"={total}", ""
    return total, "muted"
