"""The selected node's routing table, with its distance table beside it and a short explanation below."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from dvtui.diagnosis.trace import equal_cost_next_hops
from dvtui.diagnosis.verdicts import is_unknown, judge
from dvtui.engine.events import Route
from dvtui.engine.interface import Engine, Offer
from dvtui.model.destinations import origin_kind
from dvtui.model.numbers import format_number
from dvtui.model.width import width_of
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

_MIN_TEXT_WIDTH = 7  # Less of a protocol's column is not worth showing.
_MAX_NEIGHBOURS = 60  # With more, only the selected row looks at each neighbour.
_MAX_SHORT_HOPS_WIDTH = 8  # 'B,C' and 'B→C' need no more room than a name does.
_MIN_COST_WIDTH = 5  # Room for '9→12', so that the columns stay still from step to step.
_BLANK: Run = ("", "")


class _Spacing(NamedTuple):
    """How much of the table's room goes to what is not its figures."""

    gap: str = " "
    divider: str = " │ "
    has_verdict_words: bool = False
    repeats_by: bool = True
    """Whether each neighbour's heading begins with 'by', or only the first."""
    has_long_hops: bool = False
    """Whether a next hop has the one that it replaced, or those of equal cost, however long they are."""


# The roomiest first. If not even the last has room for all columns, they scroll.
_SPACINGS = (
    _Spacing(gap="  ", has_verdict_words=True, has_long_hops=True),
    _Spacing(has_verdict_words=True),
    _Spacing(),
    _Spacing(divider="│"),
    _Spacing(divider="│", repeats_by=False),
)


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
        self.title = f"Table of {workspace.label(node)}" if node else "Table"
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

        can_scroll = hidden_count < len(columns.neighbours) + len(columns.of_protocol)
        more = f"{'←→' if can_scroll else 'z:'} {plural(hidden_count, 'more column')}" if hidden_count else ""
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
        count = len(columns.neighbours) + len(columns.of_protocol)
        for spacing in _SPACINGS:
            lines = join_columns(columns.routing_table(spacing, width), spacing.gap, width)
            room = width - line_width(lines[0]) - len(spacing.divider)
            shown = columns.fitting(0, spacing, room)
            if len(shown) == count:
                break
        route = self._workspace.session.engine.route(node, selected)
        next_hop = route.next_hop if route else None
        if (node, selected, next_hop, width) != self._followed:
            self._followed = (node, selected, next_hop, width)
            self._first_column = columns.first_to_show(next_hop, spacing, room)
        self._first_column = clamp(self._first_column, count) if len(shown) < count else 0
        shown = columns.fitting(self._first_column, spacing, room)
        if shown:
            rests = join_columns(list(shown.values()), spacing.gap, room)
            divider: Run = (spacing.divider, "muted")
            lines = [[*line, divider, *rest] for line, rest in zip(lines, rests, strict=True)]
        of_protocol = enumerate(columns.of_protocol, start=len(columns.neighbours))
        return lines, count - len(shown), [column for index, column in of_protocol if index not in shown]


def _foot_height(height: int, row_count: int) -> int:
    """Return the lines for the explanation: what the rows leave, but a few even if the rows must scroll."""
    if height <= 5:
        return 0
    minimum = 2 if height < 10 else 3 if height < 14 else 4
    return max(minimum, height - 1 - row_count)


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
        cells = [engine.extra_cells(node, name) for name in destinations]
        self.of_protocol = [Column(key, [(row.get(key, ""), "") for row in cells]) for key in cells[0]]
        """The protocol's own columns, such as a route's age."""
        paths = workspace.session.state.shortest_paths
        self._verdicts = [VERDICT_MARKS[judge(engine, paths, node, name)] for name in destinations]
        self._offer_cells: dict[str, list[Run]] = {}

    def routing_table(self, spacing: _Spacing, width: int) -> list[Column]:
        """Return the destinations, costs, next hops and verdicts. A tight pane leaves out old values."""
        destinations = self._destinations()
        verdicts = self._verdict_column(spacing)
        for is_tight in (False, True):
            columns = [destinations, self._costs(is_tight), self._next_hops(spacing, is_tight), verdicts]
            if sum(column.width + len(spacing.gap) for column in columns) - len(spacing.gap) <= width:
                break
        return columns

    def fitting(self, first: int, spacing: _Spacing, room: int) -> dict[int, Column]:
        """Return the columns from `first` on that fit beside the routing table, by their indices."""
        fitting: dict[int, Column] = {}
        for index in range(first, len(self.neighbours) + len(self.of_protocol)):
            if index < len(self.neighbours):
                column = self._through(self.neighbours[index], says_by=spacing.repeats_by or not fitting)
            else:
                column = self.of_protocol[index - len(self.neighbours)]
            may_be_cut = not fitting and not column.is_numeric and room >= _MIN_TEXT_WIDTH
            if column.width > room and not may_be_cut:
                break
            fitting[index] = column
            room -= column.width + len(spacing.gap)
        return fitting

    def first_to_show(self, next_hop: str | None, spacing: _Spacing, room: int) -> int:
        """Return the leftmost column from which the next hop's is still in sight."""
        chosen = first = self.neighbours.index(next_hop) if next_hop in self.neighbours else 0
        while first > 0 and chosen in self.fitting(first - 1, spacing, room):
            first -= 1
        return first

    def _destinations(self) -> Column:
        """Return each destination, after the cursor and the sign of its last change."""
        cells = [
            (f"{'▸' if name == self._selected else ' '}{mark} {self._workspace.label(name)}", role)
            for name, (mark, role) in self._marks.items()
        ]
        return Column("   to", cells)

    def _costs(self, is_tight: bool) -> Column:
        """Return each cost, after the old one if the last step changed it."""
        cells = []
        for name, route in self._routes.items():
            change = self._changes[name]
            text = cost_text(route)
            if change and change.new == route and cost_text(change.old) != text and not is_tight:
                text = f"{cost_text(change.old)}→{text}"
            cells.append((text, self._role_of(name)))
        return Column("cost", cells, is_numeric=True, min_width=0 if is_tight else _MIN_COST_WIDTH)

    def _next_hops(self, spacing: _Spacing, is_tight: bool) -> Column:
        """Return each next hop: after the old one if it has moved, and before any others of equal cost."""
        label = self._workspace.label

        def has_room(text: str) -> bool:
            return not is_tight and (spacing.has_long_hops or width_of(text) <= _MAX_SHORT_HOPS_WIDTH)

        cells = []
        for name, route in self._routes.items():
            if route is None:
                text = "–"
            elif route.next_hop == self._node and name != self._node:
                text = origin_kind(self._engine.network, self._node, name)
            else:
                text = label(route.next_hop)
                others = [label(hop) for hop in self._equal_hops.get(name, ()) if hop != route.next_hop]
                if others and has_room(listed := ",".join([text, *others])):
                    text = listed
                elif others and not is_tight:
                    text = f"{text} +{len(others)}"
                elif (old := self._old_next_hop(name)) and has_room(moved := f"{label(old)}→{text}"):
                    text = moved
            cells.append((text, self._role_of(name)))
        return Column("via", cells)

    def _verdict_column(self, spacing: _Spacing) -> Column:
        """Return how each entry compares with the true shortest path."""
        if spacing.has_verdict_words:
            cells = [(mark.word, mark.role) for mark in self._verdicts]
            return Column("check", cells, min_width=widest(mark.word for mark in VERDICT_MARKS.values()))
        return Column("", [(mark.sign, mark.role) for mark in self._verdicts])

    def _through(self, neighbour: str, says_by: bool) -> Column:
        """Return one column of the distance table: the cost of each destination through the neighbour."""
        if neighbour not in self._offer_cells:  # A hub has a thousand, so each is built when it is needed.
            self._offer_cells[neighbour] = [
                _offer_cell(self._engine, self._offers.get(name, {}).get(neighbour), route)
                for name, route in self._routes.items()
            ]
        label = self._workspace.label(neighbour)
        return Column(f"by {label}" if says_by else label, self._offer_cells[neighbour], is_numeric=True)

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
