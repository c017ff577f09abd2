"""The five panes: which are visible, which has the focus, and how much room each gets."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from heapq import nlargest
from itertools import islice
from typing import ClassVar, NamedTuple

from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Horizontal
from textual.message import Message
from textual.widget import Widget

from dvtui.engine.interface import Engine
from dvtui.model.numbers import format_number
from dvtui.model.width import width_of
from dvtui.tui.keys import LAYOUT_KEYS, bindings_of
from dvtui.tui.views.changes import ChangesView
from dvtui.tui.views.chart import ChartView
from dvtui.tui.views.events import EventsView
from dvtui.tui.views.map import MapView
from dvtui.tui.views.matrix import MatrixView
from dvtui.tui.views.protocol import PacketsView, ProtocolStateView, VectorsView
from dvtui.tui.views.table import TableView
from dvtui.tui.views.topology import TopologyView
from dvtui.tui.views.trace import TraceView
from dvtui.tui.views.view import View
from dvtui.tui.views.why import WhyView
from dvtui.tui.widgets.pane import Pane
from dvtui.tui.workspace import Workspace

_LAST_LOWER_ROWS = 4  # Only a very long message in the banner takes rows from the upper panes.
_PAN_CELLS = {"up": (0, -3), "down": (0, 3), "left": (-6, 0), "right": (6, 0)}


class ViewChoice(NamedTuple):
    """A view that pane 2 can show, with its key and description in the menu of views."""

    create: Callable[[Workspace], View]
    key: str
    description: str


VIEWS: Mapping[str, ViewChoice] = {
    "Map": ViewChoice(MapView, "m", "the network, and each node's next hop"),
    "All tables": ViewChoice(MatrixView, "a", "every node's table, as one matrix"),
    "Vector tables": ViewChoice(VectorsView, "v", "the node's own vector, and its neighbours'"),
    "What changed?": ViewChoice(ChangesView, "d", "each route that differs from before the last edit"),
    "Chart": ViewChoice(ChartView, "c", "each node's cost over time"),
    "Why": ViewChoice(WhyView, "y", "the selected entry, explained"),
    "Packets": ViewChoice(PacketsView, "p", "what is in flight, on the async schedule"),
    "Protocol state": ViewChoice(ProtocolStateView, "s", "Dijkstra's steps, and other tables of a protocol"),
}


class PaneLayout(Widget):
    """Holds the panes in two rows. `current` is the one that gets the cursor keys."""

    BINDINGS: ClassVar[list[BindingType]] = bindings_of(LAYOUT_KEYS)

    class FirstFrameShown(Message):
        """The user can see the app, so the slower work of starting can now be done."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.topology = Pane(View(), 1, id="topology")
        self.view = Pane(View(), 2, id="view")
        self.table = Pane(View(), 3, id="table")
        self.events = Pane(View(), 4, id="events")
        self.trace = Pane(View(), 5, id="trace")
        self.panes = (self.topology, self.view, self.table, self.events, self.trace)
        self._upper = Horizontal(self.topology, self.view, self.table)
        self._lower = Horizontal(self.events, self.trace)
        self._has_drawn = False
        self._reset(workspace)

    def compose(self) -> ComposeResult:
        """Yield the two rows."""
        yield self._upper
        yield self._lower

    def open(self, workspace: Workspace) -> None:
        """Show another workspace, with the panes as they are when the app starts."""
        self._reset(workspace)
        self._measure()
        self.focus_pane(self.topology)

    def _reset(self, workspace: Workspace) -> None:
        self.topology.view = TopologyView(workspace)
        self.table.view = TableView(workspace)
        self.events.view = EventsView(workspace)
        self.trace.view = self._trace_view = TraceView(workspace)
        # Each of pane 2's views keeps its scroll position while another is shown.
        self._views = {name: choice.create(workspace) for name, choice in VIEWS.items()}
        self._switch_view("Map")
        self.current = self.topology
        self._in_shared_place = self.table
        if (textbook := workspace.source.textbook) and textbook.has_vector_tables:
            self._switch_view("Vector tables")
            self._in_shared_place = self.view
        self._is_zoomed = False
        self._workspace = workspace
        self._measured: tuple[object, int] = (None, 0)
        self._extent = Extent.of(workspace.session.engine, _NARROW_SCREEN)
        self._trace_size = (_MIN_EVENTS_WIDTH, _MIN_LOWER_HEIGHT)

    def focus_pane(self, pane: Pane) -> None:
        """Make a pane visible, and give it the focus."""
        self.current = pane
        if pane in (self.view, self.table):
            self._in_shared_place = pane
        if pane is self.table and self._has_room_for_both() and self._view_needs_whole_place():
            self._switch_view("Map")
        self.arrange_panes()
        self.screen.set_focus(pane, scroll_visible=False)

    def show_view(self, name: str) -> None:
        """Show a view in pane 2, and give it the focus."""
        self._switch_view(name)
        self.focus_pane(self.view)

    def close_view(self, name: str) -> None:
        """Put the map back in pane 2, if it shows this view."""
        if self._view_name == name:
            self._switch_view("Map")

    def views_that_apply(self) -> list[str]:
        """Return the names of the views that have something to show now."""
        return [name for name, view in self._views.items() if view.applies()]

    def _switch_view(self, name: str) -> None:
        self._view_name = name
        self.view.view = self._views[name]

    def bring_into_sight(self, pane: Pane) -> None:
        """Make the map or the table visible, unless the user has zoomed in or chosen another view."""
        if self._is_zoomed or (self.view.display and self._view_name != "Map"):
            return
        self._in_shared_place = pane
        if pane is self.view:
            self._switch_view("Map")
        is_displaced = self.current in (self.view, self.table) and self._shares_place()
        self.focus_pane(pane if is_displaced else self.current)

    def leave_zoom_or_view(self) -> None:
        """End a zoom, or else bring back the table if a view has taken its place."""
        if self._is_zoomed:
            self.action_toggle_zoom()
        elif not self.table.display:
            self.focus_pane(self.table)

    def _has_room_for_both(self) -> bool:
        """Return whether the map and the table fit side by side."""
        return upper_widths(self._extent, self.app.size.width).table is not None

    def _view_needs_whole_place(self) -> bool:
        """Return whether pane 2 has another view than the map, on a screen too narrow to spare it room."""
        return self._view_name != "Map" and self.app.size.width < WIDE_SCREEN

    def _shares_place(self) -> bool:
        return not self._has_room_for_both() or self._view_needs_whole_place()

    def arrange_panes(self) -> None:
        """Show the panes that the screen has room for, at their sizes."""
        upper = upper_widths(self._extent, self.app.size.width)
        trace_width, lower_height = self._trace_size
        shares_place = self._shares_place()
        for pane in self.panes:
            if self._is_zoomed:
                pane.display = pane is self.current
            elif shares_place and pane in (self.view, self.table):
                pane.display = pane is self._in_shared_place
            else:
                pane.display = True
        for row in (self._upper, self._lower):
            row.display = not self._is_zoomed or self.current.parent is row
        widths: dict[Pane, int | None] = {
            self.topology: upper.topology,
            self.table: None if shares_place else upper.table,
            self.trace: trace_width,
        }
        for sized_pane, width in widths.items():
            sized_pane.styles.width = "1fr" if self._is_zoomed or width is None else width
        rows = self.app.size.height - _BAR_ROWS
        upper_height = min(rows - lower_height, (self.size.height or rows) - _LAST_LOWER_ROWS)
        self._upper.styles.height = "1fr" if self._is_zoomed else max(upper_height, 0)

    def on_mount(self) -> None:
        """Give the panes their sizes before the first frame."""
        self._measure()
        self.arrange_panes()

    def on_resize(self) -> None:
        """Make room for a banner that has grown."""
        self.arrange_panes()

    def draw(self) -> None:
        """Draw the visible panes."""
        if self._measure():
            if self.current in (self.view, self.table):
                self._in_shared_place = self.current
            self.arrange_panes()
        for pane in self.panes:
            # Laying out the map can take a tenth of a second, which the first frame need not wait for.
            if pane.display and (self._has_drawn or pane is not self.view):
                pane.draw(self._hint_for(pane))
        if not self._has_drawn:
            self.call_after_refresh(self._after_first_frame)

    def _measure(self) -> bool:
        """Find out what the names and the traced path need, and return whether that has changed."""
        before = (self._extent, self._trace_size)
        workspace = self._workspace
        engine = workspace.session.engine
        width, height = self.app.size
        # The list and the table have three names on a line, and a zoomed table only two.
        room = width * 4 // 3 if self._is_zoomed else width
        if self._measured[0] is not engine.origins or self._measured[1] != room:
            self._measured = (engine.origins, room)
            workspace.max_name_width = longest_name(engine, room)
            self._extent = Extent.of(engine, workspace.max_name_width)
        self._trace_size = trace_size(self._trace_view, self._extent, width, height)
        return before != (self._extent, self._trace_size)

    def _after_first_frame(self) -> None:
        if not self._has_drawn:
            self._has_drawn = True
            self.post_message(self.FirstFrameShown())

    def _hint_for(self, pane: Pane) -> str:
        """Return the key that brings back what this pane hides."""
        if self._is_zoomed:
            return "z: all panes"
        if pane is self.table and not self.view.display:
            return f"2: {self._view_name.lower().rstrip('?')}"
        if pane is self.view and not self.table.display:
            return "3: table"
        return ""

    def on_descendant_focus(self) -> None:
        """Follow the focus when a click moves it."""
        if isinstance(self.screen.focused, Pane):
            self.current = self.screen.focused

    def action_show_pane(self, number: int) -> None:
        """Go to the pane with that number."""
        self.focus_pane(self.panes[number - 1])

    def action_next_pane(self) -> None:
        """Go to the next pane."""
        self._cycle_panes(1)

    def action_previous_pane(self) -> None:
        """Go to the previous pane."""
        self._cycle_panes(-1)

    def _cycle_panes(self, distance: int) -> None:
        self.focus_pane(self.panes[(self.panes.index(self.current) + distance) % len(self.panes)])

    def action_toggle_zoom(self) -> None:
        """Give the current pane the whole screen, or give it back."""
        self._is_zoomed = not self._is_zoomed
        self.focus_pane(self.current)

    def action_zoom_map_in(self) -> None:
        """Show less of the map, larger."""
        self._visible_map().viewport.zoom(1)

    def action_zoom_map_out(self) -> None:
        """Show more of the map, smaller."""
        self._visible_map().viewport.zoom(-1)

    def action_pan_map(self, direction: str) -> None:
        """Move the map's window up, down, left or right."""
        self._visible_map().viewport.pan(*_PAN_CELLS[direction])

    def _visible_map(self) -> MapView:
        if self._view_name != "Map" or not self.view.display:
            self.show_view("Map")
        assert isinstance(self.view.view, MapView)
        return self.view.view


# Sizes. Only the trace's depends on the run, so that little moves from step to step.


WIDE_SCREEN = 110
"""From this width on, any view of pane 2 may stand beside the table."""

_NARROW_SCREEN = 80
_BORDERS = 2
_BAR_ROWS = 4  # The status line, the footer and a banner of two lines.
_MIN_NAME_WIDTH = 7
_MIN_LIST_WIDTH = 16  # For its title.
_MIN_TABLE_WIDTH = 32  # For the explanation below it.
_MIN_EVENTS_WIDTH = 26
_MIN_TRACE_WIDTH = 32  # For its outcome on one line.
_MIN_LOWER_HEIGHT = 5
_MAX_NEIGHBOUR_COLUMNS = 4
_SAMPLE = 2000  # A larger network is judged by this many of its names and links.


@dataclass(frozen=True)
class Extent:
    """The widths that decide how much room the panes need."""

    node: int
    destination: int
    next_hop: int
    """The widest node's, or that of 'connected' if a table may say so."""
    link: int
    """Of the shorter end's name and the cost, which share a line of the list."""
    neighbours: int
    """Of the columns of a distance table."""

    @classmethod
    def of(cls, engine: Engine, max_name_width: int) -> Extent:
        """Measure the network that the engine runs."""
        network = engine.network

        def width(name: str) -> int:
            return min(width_of(name), max_name_width)

        columns: defaultdict[str, list[int]] = defaultdict(list)
        link_width = 0
        for (a, b), link in islice(network.links.items(), _SAMPLE):
            columns[a].append(max(width(b), len("by B")) + 1)
            columns[b].append(max(width(a), len("by B")) + 1)
            costs = {format_number(link.cost_from(end)) for end in (a, b)}
            link_width = max(link_width, min(width(a), width(b)) + len(" " + "/".join(costs)))
        node = max(map(width, islice(network.nodes, _SAMPLE)), default=1)
        return cls(
            node=node,
            destination=max(map(width, islice(engine.origins, _SAMPLE)), default=1),
            next_hop=max(node, len("connected" if network.subnet_names or network.given else "via")),
            link=link_width,
            neighbours=max(
                (sum(nlargest(_MAX_NEIGHBOUR_COLUMNS, each)) for each in columns.values()), default=0
            ),
        )

    @property
    def list_width(self) -> int:
        """What the list needs for whole names, with each link on two lines."""
        return max(_BORDERS + len("▸ ") + max(self.node, self.destination, self.link), _MIN_LIST_WIDTH)

    @property
    def routes_width(self) -> int:
        """What the table needs for destinations, costs, next hops and verdicts."""
        return _BORDERS + len("▸▲ ") + max(self.destination, len("to")) + len(" 11→13 ") + self.next_hop + 2

    @property
    def table_width(self) -> int:
        """What the table needs with its neighbours' columns."""
        by = len("by ") if self.node > 1 else 0
        return max(self.routes_width + by + self.neighbours, _MIN_TABLE_WIDTH)


def longest_name(engine: Engine, screen_width: int) -> int:
    """Return the width up to which names can be whole in both the list and the table."""

    def is_too_long(name_width: int) -> bool:
        extent = Extent.of(engine, name_width)
        return extent.list_width + extent.routes_width > screen_width

    if not is_too_long(screen_width):
        return screen_width
    return max(bisect_left(range(screen_width), True, key=is_too_long) - 1, _MIN_NAME_WIDTH)


class UpperWidths(NamedTuple):
    """Widths, borders included. The map takes what is left of the row."""

    topology: int
    table: int | None
    """None if the table and the map do not fit side by side, and share one place."""


def upper_widths(extent: Extent, width: int) -> UpperWidths:
    """Return the widths of the upper panes. The map never leaves the table less than it has at 80 columns."""
    map_width = _BORDERS + 2 * max(extent.node, 3) + (22 if width < WIDE_SCREEN else 14)
    least_table = max(min(extent.table_width, _NARROW_SCREEN - extent.list_width), extent.routes_width)
    has_room_for_both = extent.list_width + map_width + least_table <= width
    spare = width - extent.table_width - (map_width if has_room_for_both else 0)
    with_links_on_one_line = _BORDERS + len("▸ ") + 2 * extent.node + len("– 99")
    wanted = max(with_links_on_one_line if with_links_on_one_line <= width // 4 else 0, width // 7)
    topology = max(extent.list_width, wanted if wanted <= spare else 0)
    if not has_room_for_both:
        return UpperWidths(topology, None)
    room = width - topology
    roomy = extent.table_width + len(" not yet  by ") if width >= WIDE_SCREEN else extent.table_width
    return UpperWidths(topology, min(max(roomy, room * 4 // 9), room - map_width))


def trace_size(view: TraceView, extent: Extent, width: int, height: int) -> tuple[int, int]:
    """Return the size of the trace's pane, which takes from the events what the whole path needs."""
    rows = height - _BAR_ROWS
    usual_height = max(round(rows * 0.28), _MIN_LOWER_HEIGHT)
    hop_table = _BORDERS + 2 * extent.node + len("    link  left")
    usual_width = max(width * 9 // 25, min(max(hop_table, _MIN_TRACE_WIDTH), width // 2))
    for trace_width in (usual_width, width // 2, max(width - _MIN_EVENTS_WIDTH, width // 2)):
        needed = _BORDERS + view.needed_height(trace_width - _BORDERS)
        if needed <= usual_height:
            break
    return trace_width, max(usual_height, min(needed, rows // 2))
