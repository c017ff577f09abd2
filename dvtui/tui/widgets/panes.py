"""The five panes: which are visible, which has the focus, and how much room each gets."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import islice
from typing import ClassVar, NamedTuple

from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Horizontal
from textual.message import Message
from textual.widget import Widget

from dvtui.engine.interface import Engine
from dvtui.model.width import max_width
from dvtui.tui.keys import LAYOUT_KEYS, bindings_of
from dvtui.tui.views.changes import ChangesView
from dvtui.tui.views.chart import ChartView
from dvtui.tui.views.events import EventsView
from dvtui.tui.views.map import MapView
from dvtui.tui.views.matrix import MatrixView
from dvtui.tui.views.protocol import PacketsView, ProtocolStateView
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
        self.focus_pane(self.topology)

    def _reset(self, workspace: Workspace) -> None:
        self.topology.view = TopologyView(workspace)
        self.table.view = TableView(workspace)
        self.events.view = EventsView(workspace)
        self.trace.view = TraceView(workspace)
        # Each of pane 2's views keeps its scroll position while another is shown.
        self._views = {name: choice.create(workspace) for name, choice in VIEWS.items()}
        self._switch_view("Map")
        self.current = self.topology
        self._in_shared_place = self.table
        self._is_zoomed = False
        self._workspace = workspace
        self._measured_origins = workspace.session.engine.origins
        self._extent = Extent.of(workspace.session.engine)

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
        return pane_sizes(self._extent, *self.app.size).table_width is not None

    def _view_needs_whole_place(self) -> bool:
        """Return whether pane 2 has another view than the map, on a screen too narrow to spare it room."""
        return self._view_name != "Map" and self.app.size.width < WIDE_SCREEN

    def _shares_place(self) -> bool:
        return not self._has_room_for_both() or self._view_needs_whole_place()

    def arrange_panes(self) -> None:
        """Show the panes that the screen has room for, at their sizes."""
        sizes = pane_sizes(self._extent, *self.app.size)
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
            self.topology: sizes.list_width,
            self.table: None if shares_place else sizes.table_width,
            self.trace: sizes.trace_width,
        }
        for sized_pane, width in widths.items():
            sized_pane.styles.width = "1fr" if self._is_zoomed or width is None else width
        upper_height = min(sizes.upper_height, (self.size.height or self.app.size.height) - _LAST_LOWER_ROWS)
        self._upper.styles.height = "1fr" if self._is_zoomed else max(upper_height, 0)

    def on_mount(self) -> None:
        """Give the panes their sizes before the first frame."""
        self.arrange_panes()

    def on_resize(self) -> None:
        """Make room for a banner that has grown."""
        self.arrange_panes()

    def draw(self) -> None:
        """Draw the visible panes."""
        engine = self._workspace.session.engine
        if engine.origins is not self._measured_origins:  # An edit may have brought longer names.
            self._measured_origins = engine.origins
            self._extent = Extent.of(engine)
            if self.current in (self.view, self.table):
                self._in_shared_place = self.current
            self.arrange_panes()
        for pane in self.panes:
            # Laying out the map can take a tenth of a second, which the first frame need not wait for.
            if pane.display and (self._has_drawn or pane is not self.view):
                pane.draw(self._hint_for(pane))
        if not self._has_drawn:
            self.call_after_refresh(self._after_first_frame)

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


# Sizes. They depend on the network and not on the run, so that nothing moves from step to step.


WIDE_SCREEN = 110
"""From this width on, panes 2 and 3 always stand side by side."""

_BORDERS = 2
_BAR_ROWS = 4  # The status line, the footer and a banner of two lines.
_MIN_LIST_WIDTH = 16  # For its title.
_MIN_TABLE_WIDTH = 32  # For the explanation below it.
_MIN_LOWER_HEIGHT = 5
_MAX_NEIGHBOUR_COLUMNS = 4
_SAMPLE = 2000  # A larger network is judged by this many of its names and links.


@dataclass(frozen=True)
class Extent:
    """What decides how much room the panes need."""

    node_width: int = 1
    destination_width: int = 1
    max_neighbours: int = 0

    has_origins: bool = False
    """Whether a table may say 'connected' or 'given' in place of a next hop."""

    @classmethod
    def of(cls, engine: Engine) -> Extent:
        """Measure the network that the engine runs."""
        network = engine.network
        degrees = Counter(end for link in islice(network.links, _SAMPLE) for end in link)
        return cls(
            max(max_width(islice(network.nodes, _SAMPLE)), 1),
            max(max_width(islice(engine.origins, _SAMPLE)), 1),
            max(degrees.values(), default=0),
            bool(network.subnet_names or network.given),
        )


@dataclass(frozen=True)
class PaneSizes:
    """Widths and heights, borders included. The map and the events take what is left of their rows."""

    list_width: int

    table_width: int | None
    """None if the table and the map do not fit side by side, and share one place."""

    trace_width: int
    upper_height: int


def pane_sizes(extent: Extent, width: int, height: int) -> PaneSizes:
    """Return the sizes of the panes on a screen of this size."""
    list_width = _list_width(extent, width)
    rows = height - _BAR_ROWS
    return PaneSizes(
        list_width,
        _table_width(extent, width - list_width, is_wide=width >= WIDE_SCREEN),
        trace_width=width * 9 // 25,
        upper_height=rows - max(round(rows * 0.28), _MIN_LOWER_HEIGHT),
    )


def _list_width(extent: Extent, screen_width: int) -> int:
    name = max(extent.node_width, extent.destination_width)
    needed = _BORDERS + len("▸ ") + name + len(" down")
    with_links_on_one_line = _BORDERS + len("▸ ") + 2 * extent.node_width + len("– 99")
    if with_links_on_one_line <= screen_width * 0.27:
        needed = max(needed, with_links_on_one_line)
    return min(max(needed, _MIN_LIST_WIDTH, screen_width // 7), screen_width * 3 // 8)


def _table_width(extent: Extent, room: int, is_wide: bool) -> int | None:
    """Return the table's part of the room that it and the map have."""
    via = max(extent.node_width, len("connected") if extent.has_origins else len("via"))
    routes = _BORDERS + len("▸▲ ") + max(extent.destination_width, len("to")) + len(" 11→13 ") + via
    per_neighbour = len("by ") + extent.node_width + 1
    neighbours = min(extent.max_neighbours, _MAX_NEIGHBOUR_COLUMNS)
    if is_wide:
        wanted = routes + len(" not yet │") + neighbours * per_neighbour
        return min(max(wanted, room * 4 // 9), room * 11 // 20)
    minimum = max(routes + len(" ✓") + per_neighbour, _MIN_TABLE_WIDTH)
    wanted = max(routes + len(" ✓") + neighbours * per_neighbour, minimum)
    available = room - (_BORDERS + 22 + 2 * max(extent.node_width, 3))  # What the smallest useful map leaves.
    return min(wanted, available) if minimum <= available else None
