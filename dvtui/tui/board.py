"""The main screen: five panes between a status line and a footer."""

from collections.abc import Callable, Mapping, Sequence

from textual.app import ComposeResult
from textual.containers import Horizontal
from textual.screen import Screen

from dvtui.tui.desk import Desk
from dvtui.tui.drawing.lines import Line
from dvtui.tui.panes import Lines, Outdated, Pane
from dvtui.tui.views.bars import footer_line, guidance, status_line
from dvtui.tui.views.base import View
from dvtui.tui.views.events import EventsView
from dvtui.tui.views.matrix import MatrixView
from dvtui.tui.views.pages import PacketsView, StateView, TraceView, WhyView
from dvtui.tui.views.pictures import ChartView, MapView
from dvtui.tui.views.table import TableView
from dvtui.tui.views.text import widest, wrap
from dvtui.tui.views.topology import TopologyView

LEAST_WIDTH, LEAST_HEIGHT = 60, 16
_WIDE = 110  # From here on, the stage and the table stand side by side; below it, they share a place.
_LONG_NAME = 14
_BANNER_ROWS, _MOST_BANNER_ROWS = 2, 6

# What pane 2, the stage, can show.
STAGE_VIEWS: Mapping[str, Callable[[Desk], View]] = {
    "Map": MapView,
    "All tables": MatrixView,
    "Chart": ChartView,
    "Why": WhyView,
    "Packets": PacketsView,
    "Protocol state": StateView,
}

Hints = Sequence[tuple[str, str]]


class Board(Screen[None]):
    AUTO_FOCUS = "#topology"

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        names = ("topology", "stage", "table", "events", "trace")
        self.panes = [Pane(View(), number, id=name) for number, name in enumerate(names, 1)]
        self.topology, self.stage, self.table, self.events, self.trace = self.panes
        self._status, self._banner, self._footer, self._apology = (
            Lines(id=name) for name in ("status", "banner", "footer", "apology")
        )
        self._rows = Horizontal(*self.panes[:3], id="upper"), Horizontal(*self.panes[3:], id="lower")
        self._shared_place = self.table
        self.zoomed = self._has_shown = False
        self.stage_name = "Map"
        self.lay_out(desk)

    def compose(self) -> ComposeResult:
        yield from (self._status, *self._rows, self._banner, self._footer, self._apology)

    def lay_out(self, desk: Desk) -> None:
        self._desk = desk
        self.set_class(widest(desk.nodes) > _LONG_NAME, "long-names")
        self.views = {name: view(desk) for name, view in STAGE_VIEWS.items()}
        views = TopologyView(desk), self.views[self.stage_name], TableView(desk), EventsView(desk)
        for pane, view in zip(self.panes, (*views, TraceView(desk)), strict=True):
            pane.view = view

    @property
    def current(self) -> Pane:
        return self.focused if isinstance(self.focused, Pane) else self.topology

    def visit(self, pane: Pane) -> None:
        if pane in (self.stage, self.table):
            self._shared_place = pane
        self._arrange(pane)
        self.set_focus(pane, scroll_visible=False)

    def put_on_stage(self, name: str) -> None:
        self.stage_name, self.stage.view = name, self.views[name]
        self.visit(self.stage)

    def on_resize(self) -> None:
        self.visit(self.current)

    def _arrange(self, current: Pane) -> None:
        width, height = self.app.size
        too_small = width < LEAST_WIDTH or height < LEAST_HEIGHT
        self.set_class(width < _WIDE, "narrow")
        self.set_class(self.zoomed, "zoomed")
        self._apology.display = too_small
        for pane in self.panes:
            crowded_out = width < _WIDE and pane in (self.stage, self.table) and pane != self._shared_place
            pane.display = pane is current if self.zoomed else not crowded_out
        for row in self._rows:
            row.display = not self.zoomed or current.parent is row

    def draw(
        self, activity: str, advice: str, message: tuple[str, str] | None, hints: Hints, always: Hints
    ) -> None:
        width, height = self.app.size
        if self._apology.display:
            sizes = f"The window is {width}×{height}, and dvtui needs {LEAST_WIDTH}×{LEAST_HEIGHT}."
            self._apology.show(wrap(f"{sizes} Enlarge it, or press q to quit.", width))
            return
        self._desk.mend_selection()
        for pane in self.panes:
            if pane.display and (pane is not self.stage or self._has_shown):
                pane.draw(self._aside(pane))
        if not self._has_shown:
            self.call_after_refresh(self._after_first_frame)
        self._status.show([status_line(self._desk, activity, width)])
        self._footer.show([footer_line(hints, always, width)])
        text, role = message or guidance(self._desk, width, advice)
        lines: list[Line] = [[(" ", ""), *line] for line in wrap(text, width - 2, role)]
        self._banner.styles.height = min(max(len(lines), _BANNER_ROWS), _MOST_BANNER_ROWS)
        self._banner.show(lines)

    def _after_first_frame(self) -> None:
        """Laying out the map can take a tenth of a second, which the other panes need not wait for."""
        self._has_shown = True
        self.post_message(Outdated())

    def _aside(self, pane: Pane) -> str:
        """How to reach what is out of sight."""
        if self.zoomed:
            return "z: all panes"
        if pane is self.table and not self.stage.display:
            return f"2: {self.stage_name.lower()}"
        return "3: table" if pane is self.stage and not self.table.display else ""
