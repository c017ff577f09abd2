"""The main screen: five panes between a status bar and a footer."""

from typing import ClassVar

from textual import on
from textual.app import ComposeResult
from textual.binding import BindingType

from dvtui.model.scenario import Scenario
from dvtui.tui.keys import SCREEN_KEYS, bindings_of
from dvtui.tui.lines import wrap
from dvtui.tui.screens.look_commands import LookCommands
from dvtui.tui.screens.study_commands import StudyCommands
from dvtui.tui.screens.typed_commands import TypedCommands
from dvtui.tui.views.view import View
from dvtui.tui.widgets.bars import Banner, KeyFooter, StatusBar
from dvtui.tui.widgets.events import EventsPane
from dvtui.tui.widgets.layout import PaneLayout
from dvtui.tui.widgets.lines import Lines
from dvtui.tui.widgets.table import TablePane
from dvtui.tui.widgets.topology import TopologyPane
from dvtui.tui.widgets.trace import TracePane
from dvtui.tui.workspace import Source

MIN_WIDTH = 60
MIN_HEIGHT = 16

# What the footer shows after the main keys, as far as there is room.
_USEFUL_ACTIONS = ("add", "back", "open", "choose_view", "show_view('Why')", "undo", "settings", "play")


class MainScreen(TypedCommands, LookCommands, StudyCommands):
    """Puts the widgets together and draws them. Its commands are in the classes that it inherits."""

    AUTO_FOCUS = "#topology"
    BINDINGS: ClassVar[list[BindingType]] = bindings_of(SCREEN_KEYS)

    def __init__(self, scenario: Scenario, source: Source, router_spec: str | None) -> None:
        super().__init__(scenario, source, router_spec)
        self._status_bar = StatusBar(id="status")
        self._banner = Banner(id="banner")
        self._footer = KeyFooter()
        self._too_small_notice = Lines(id="too-small")

    def compose(self) -> ComposeResult:
        """Yield the widgets, from top to bottom."""
        yield self._status_bar
        yield self.panes
        yield self._banner
        yield self._footer
        yield self._too_small_notice

    def on_mount(self) -> None:
        """Draw as soon as the panes have sizes. Waiting for Resize events would cost two empty frames."""
        for widget in self.query(Lines):
            widget.before_first_paint = self._draw_first_frame

    def _draw_first_frame(self) -> None:
        for widget in self.query(Lines):
            widget.before_first_paint = None
        self.jobs.redraw()

    def on_resize(self) -> None:
        """Show what there is room for."""
        width, height = self.app.size
        self._too_small_notice.display = width < MIN_WIDTH or height < MIN_HEIGHT
        self.panes.focus_pane(self.panes.current)

    def on_redraw_requested(self) -> None:
        """Draw the screen, when no job is in the way."""
        self.jobs.redraw()

    @on(PaneLayout.FirstFrameShown)
    async def _finish_start(self) -> None:
        self.jobs.redraw()
        await self.jobs.run("starting", self.workspace.session.finish_start, essential=True)

    @on(TopologyPane.ItemChosen)
    async def _edit_chosen_item(self) -> None:
        await self.run_action("edit")

    @on(TablePane.EntryChosen)
    async def _explain_chosen_entry(self) -> None:
        await self.run_action("show_view('Why')")

    @on(EventsPane.FilterRequested)
    async def _ask_for_filter(self) -> None:
        await self.run_action("filter_events")

    @on(TracePane.EndsRequested)
    async def _ask_for_trace(self) -> None:
        await self.run_action("trace")

    def draw(self) -> None:
        """Draw every widget from the workspace."""
        if not (self.is_mounted and self.app.is_running):
            return
        self.recovery_file.follow(self.workspace.document)
        if self._too_small_notice.display:
            width, height = self.app.size
            sizes = f"The window is {width}×{height}, and dvtui needs {MIN_WIDTH}×{MIN_HEIGHT}."
            self._too_small_notice.show(wrap(f"{sizes} Enlarge it, or press q to quit.", width))
            return
        self.workspace.repair_selection()
        self.panes.draw()
        self._status_bar.draw(self.workspace, self._activity())
        self._banner.draw(self.workspace, self.message, self.jobs.hint)
        self._suggest_keys()
        if self._outdated_view():
            self.call_later(self._update_view)

    def _outdated_view(self) -> View | None:
        """Return the view in pane 2 if it has slow work to do, and no job is running."""
        pane = self.panes.view
        return pane.view if pane.display and not self.jobs.busy and pane.view.needs_update() else None

    async def _update_view(self) -> None:
        if view := self._outdated_view():
            await self.jobs.run("comparing", view.update)

    def _activity(self) -> str:
        if self.playback.is_playing and not self.jobs.activity:
            return f"▸ playing, {self.playback.steps_per_second:g}/s"
        return self.jobs.activity

    def _suggest_keys(self) -> None:
        """Tell the footer which keys are the most useful now."""
        workspace = self.workspace
        labels = {}
        if workspace.is_down(workspace.item):
            labels["fail_or_restore"] = "Restore"
        if self.playback.is_playing:
            labels["play"] = "Pause"
            self._footer.suggest(("play", "play_faster", "play_slower"), labels)
        elif self.jobs.activity:
            self._footer.suggest(("cancel",), labels)
        elif self.router_spec:
            self._footer.suggest(("reload_router", *_USEFUL_ACTIONS), labels)
        elif workspace.has_lesson and not workspace.lesson.is_finished:
            self._footer.suggest(("next_part", *_USEFUL_ACTIONS), labels)
        else:
            self._footer.suggest(_USEFUL_ACTIONS, labels)
