"""The main screen: five panes between a status bar and a footer, and the command of each key."""

import inspect
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import ClassVar

from textual import events, on
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.message_pump import MessagePump
from textual.screen import Screen
from textual.timer import Timer

from dvtui.diagnosis.explain import Explanation
from dvtui.diagnosis.trace import Trace
from dvtui.engine.factory import avoiding_numpy
from dvtui.model import actions
from dvtui.model.actions import Action
from dvtui.model.edits import apply_edit
from dvtui.model.errors import DvtuiError, ExpectationError
from dvtui.model.language import VERBS, parse_action, split_words
from dvtui.model.numbers import describe_time, parse_in_range
from dvtui.model.scenario import Scenario
from dvtui.model.settings import SETTINGS
from dvtui.model.textbooks import Textbook, find_textbook
from dvtui.model.words import capitalised, sentences
from dvtui.simulation.player import PlayedAction
from dvtui.simulation.runner import Run
from dvtui.simulation.session import Result, Session
from dvtui.tui.banner import BannerText, describe_edits, describe_run
from dvtui.tui.document import path_to_save, typed_path
from dvtui.tui.jobs import JobQueue
from dvtui.tui.keys import SCREEN_KEYS, bindings_of
from dvtui.tui.lines import Role, wrap
from dvtui.tui.recovery_file import RecoveryFile
from dvtui.tui.screens.files import Files
from dvtui.tui.screens.interface import Answer
from dvtui.tui.screens.studies import Studies
from dvtui.tui.views.view import View
from dvtui.tui.widgets.bars import Banner, KeyFooter, StatusBar
from dvtui.tui.widgets.pane import Lines
from dvtui.tui.widgets.panes import PaneLayout
from dvtui.tui.workspace import Item, LogFilter, Source, Workspace

MIN_WIDTH = 60
MIN_HEIGHT = 16

_MAX_TIME = 10**9
_MIN_STEPS_PER_SECOND = 0.25
_MAX_STEPS_PER_SECOND = 64
_ABBREVIATIONS = {"q": "quit", "w": "save", "o": "open"}
_HORIZON_MEANINGS = {
    "none": "No horizon: every route is sent to every neighbour.",
    "split": "Split horizon: a route is not sent to its own next hop.",
    "poison": "Poison reverse: a route is sent to its own next hop as infinity.",
}

Command = Callable[[], Awaitable[None]]


class Playback:
    """A timer on `owner` that calls `step` while it is playing."""

    def __init__(self, owner: MessagePump, step: Callable[[], Awaitable[None]]) -> None:
        self._owner = owner
        self._step = step
        self._timer: Timer | None = None
        self.steps_per_second = 2.0

    @property
    def is_playing(self) -> bool:
        """Whether the timer is running."""
        return self._timer is not None

    def play(self) -> None:
        """Take steps at the current speed, until `pause`."""
        self.pause()
        self._timer = self._owner.set_interval(1 / self.steps_per_second, self._step)

    def pause(self) -> None:
        """Stop the timer, if it is running."""
        if self._timer:
            self._timer.stop()
            self._timer = None

    def scale_speed(self, factor: float) -> None:
        """Multiply the speed, within its limits."""
        speed = self.steps_per_second * factor
        self.steps_per_second = min(max(speed, _MIN_STEPS_PER_SECOND), _MAX_STEPS_PER_SECOND)
        if self.is_playing:
            self.play()


class MainScreen(Screen[None], inherit_bindings=False):
    """A workspace, the panes that show it, and the queue of jobs that change it.

    Each key of `SCREEN_KEYS` runs one of its `action_` methods. Dialogs are imported on first use.
    """

    AUTO_FOCUS = "#topology"
    BINDINGS: ClassVar[list[BindingType]] = bindings_of(SCREEN_KEYS)

    def __init__(self, scenario: Scenario, source: Source, router_spec: str | None) -> None:
        super().__init__()
        self.router_spec = router_spec
        """The user's own router, as FILE[:CLASS]."""
        self.jobs = JobQueue(self)
        with avoiding_numpy():  # Loading it would hold back the first frame by a tenth of a second.
            self.workspace = self.new_workspace(scenario, source)
        self.panes = PaneLayout(self.workspace)
        self.playback = Playback(self, self._play_one_step)
        self.files = Files(self)
        self.studies = Studies(self)
        self.recovery_file = RecoveryFile(lambda text: self.call_later(self._add_warning, text))
        self.message: BannerText | None = None
        self._typed_lines: list[str] = []
        self._last_part_asked_why = False
        self._status_bar = StatusBar(id="status")
        self._banner = Banner(id="banner")
        self._footer = KeyFooter()
        self._too_small_notice = Lines(id="too-small")

    def new_workspace(self, scenario: Scenario, source: Source) -> Workspace:
        """Return a workspace at round 0. The user's own router is loaded later, as its code may fail."""
        if self.router_spec is None:
            return Workspace(Session(scenario, self.jobs), source)
        from dvtui.engine.routers.router import Router  # It does nothing, so it can stand in meanwhile.

        return Workspace(Session(scenario, self.jobs, router=Router), source)

    # Drawing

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
        await self.jobs.run("starting", self.workspace.use_usual_engine, essential=True)

    def draw(self) -> None:
        """Draw every widget. Call `jobs.redraw` instead, which waits until that is safe."""
        if not (self.is_mounted and self.app.is_running):
            return
        self.recovery_file.follow(self.workspace)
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
        """Tell the footer which keys are needed now."""
        workspace = self.workspace
        labels = {}
        needed: tuple[str, ...] = ()
        if workspace.is_down(workspace.item):
            labels["fail_or_restore"] = "Restore"
        if self.playback.is_playing:
            labels["play"] = "Pause"
            needed = ("play", "play_faster", "play_slower")
        elif self.jobs.activity:
            needed = ("cancel",)
        elif self.router_spec:
            needed = ("reload_router",)
        elif workspace.has_lesson and 0 < workspace.lesson.progress[0] < workspace.lesson.progress[1]:
            needed = ("next_part",)
        self._footer.suggest(needed, labels)

    # What all commands share

    def say(self, text: str, role: Role = "") -> None:
        """Show a message in the banner, until the next command."""
        self.message = BannerText(text, role)

    def _add_warning(self, text: str) -> None:
        self.say(sentences(text, self.message.text if self.message else ""), "warn")
        self.jobs.redraw()

    async def show_error(self, error: DvtuiError) -> None:
        """Say why a command was refused. A mistake in the user's own router also gets a dialog."""
        self.pause()
        self.say(f"✗ {error}", "bad")
        if self.router_spec is None:
            return
        from dvtui.engine.routers.errors import RouterError
        from dvtui.tui.screens.dialogs.text_page import RouterErrorDialog

        if isinstance(error, RouterError):
            self.jobs.cancel()  # Steps that wait would only meet the same error.
            if not isinstance(self.app.screen, RouterErrorDialog):
                await self.ask(RouterErrorDialog(error), lambda _: self.action_reload_router())

    async def ask(self, dialog: Screen[Answer], then: Callable[[Answer], Awaitable[None] | None]) -> None:
        """Open a dialog, and unless it is cancelled, pass its result to `then`."""

        async def take_answer(answer: Answer | None) -> None:
            try:
                if answer is not None and inspect.isawaitable(rest := then(answer)):
                    await rest
            except DvtuiError as error:
                await self.show_error(error)
            self.jobs.redraw()

        await self.app.push_screen(dialog, take_answer)

    async def edit(self, edits: Sequence[Action], message: str = "") -> None:
        """Make edits as one step of undo. Then show `message`, or else say what they did."""

        def show(_: None) -> None:
            self.workspace.select_subject_of(edits)
            self.say(message or describe_edits(self.workspace.session.state, edits), "accent")

        if edits:
            await self.jobs.run("editing", lambda: self.workspace.edit(edits), show)

    async def perform(self, action: Action) -> None:
        """Carry out any action, and show its result."""
        if action.kind in ("edit", "setting", "schedule"):
            await self.edit([action])
            return
        label = "converging" if isinstance(action, actions.Converge) else "working"
        await self.jobs.run(label, lambda: self.workspace.session.do(action), partial(self._show, action))

    def _show(self, action: Action, result: Result) -> None:
        state = self.workspace.session.state
        if isinstance(result, Run):
            self.workspace.follow_counting()
            if result.stopped != "steps":
                self.pause()
                self.message = describe_run(state, result)
        elif isinstance(result, Trace | Explanation):
            self.show_answer(result)
        elif isinstance(action, actions.Expect):
            self.say(f"✓ {action} holds.", "good")
        elif isinstance(action, actions.Note):
            self.say(action.text, "accent")
        elif isinstance(action, actions.Reset | actions.Lose):
            self.say(describe_edits(state, [action]), "accent")

    def show_answer(self, answer: Trace | Explanation) -> None:
        """Turn the panes to the result of a `trace` or a `why`."""
        workspace = self.workspace
        if isinstance(answer, Trace):
            if answer.address == answer.destination:
                raise DvtuiError(f"no prefix matches {answer.address}", "A router would drop the packet.")
            workspace.select_entry(*workspace.session.resolve_entry(answer.source, answer.destination))
            workspace.trace_ends = (answer.source, answer.address or answer.destination)
        else:
            workspace.select_entry(answer.node, answer.destination)
            self.panes.show_view("Why")

    # Running

    async def action_step(self) -> None:
        """Run one round, or one event."""
        await self.perform(actions.Step())

    async def action_step_message(self) -> None:
        """Run one message of a sequential round."""
        await self.perform(actions.Step(by_message=True))

    async def action_converge(self) -> None:
        """Run until nothing changes."""
        await self.perform(actions.Converge())

    async def action_reset(self) -> None:
        """Return to round 0 on the current network."""
        self.pause()
        await self.perform(actions.Reset())

    async def action_back(self) -> None:
        """Rewind one step."""

        def rewind() -> None:
            if not self.workspace.session.timeline.can_step_back:
                raise DvtuiError("this is the start of the run", "Press u to undo an edit or a reset.")
            self.workspace.session.do(actions.Back())

        self.pause()
        await self.jobs.run("rewinding", rewind)

    async def action_go_to(self) -> None:
        """Ask for a round or a second, and jump to it."""
        from dvtui.tui.screens.dialogs.form import Field, Form

        label = "Second" if self.workspace.session.state.is_async else "Round"
        fields = {"time": Field(label, hint="In the past or the future.")}
        await self.ask(Form("Go to", fields, lambda values: self.parse_time(values["time"])), self.jump_to)

    def parse_time(self, typed: str) -> float:
        """Return the round or the second that the user typed."""
        what = "the second" if self.workspace.session.state.is_async else "the round"
        return parse_in_range(typed, what, 0, _MAX_TIME)

    async def jump_to(self, when: float) -> None:
        """Rewind or run to a round or a second."""

        def show(_: None) -> None:
            state = self.workspace.session.state
            if state.now < when and state.is_idle:
                self.say(f"Nothing changes after {describe_time(state.now, state.is_async)}.")

        await self.jobs.run("jumping", lambda: self.workspace.session.jump(when), show)

    def action_cancel(self) -> None:
        """Stop what is running, or else leave a zoom or a view."""
        if self.jobs.busy or self.playback.is_playing:
            self.pause()
            self.jobs.cancel()
        else:
            self.panes.leave_zoom_or_view()

    # Playing

    def action_play(self) -> None:
        """Start or stop stepping automatically."""
        if self.playback.is_playing:
            self.pause()
        else:
            self.playback.play()

    def pause(self) -> None:
        """Stop stepping automatically."""
        self.playback.pause()

    def action_play_faster(self) -> None:
        """Double the speed of play."""
        self._scale_speed(2)

    def action_play_slower(self) -> None:
        """Halve the speed of play."""
        self._scale_speed(0.5)

    def _scale_speed(self, factor: float) -> None:
        self.playback.scale_speed(factor)
        self.say(f"Play speed: {self.playback.steps_per_second:g} steps a second.")

    async def _play_one_step(self) -> None:
        if self.is_active and not self.jobs.busy:
            self.message = None  # It was about an earlier step.
            await self.action_step()

    # Lessons

    async def action_next_part(self) -> None:
        """Play the next part of the lesson."""

        def show(part: list[PlayedAction]) -> None:
            if part:
                self._show_new_part(part)
            elif self.workspace.has_lesson:
                self.say("The lesson is over. Press N to go back a part, or o for a list of lessons.")
            else:
                self.say("This network has no lesson. Press o for a list of lessons.")

        self.pause()
        await self.jobs.run("playing the lesson", lambda: self.workspace.play_next_part(), show)

    async def action_previous_part(self) -> None:
        """Return to the previous part of the lesson."""
        self.pause()
        await self.jobs.run("rewinding", lambda: self.workspace.replay_previous_part(), self._show_new_part)

    def _show_new_part(self, part: list[PlayedAction]) -> None:
        # The key may have waited for a long run, whose result would now hide the part's note.
        is_warning_or_error = self.message is not None and self.message.role in ("warn", "bad")
        if not is_warning_or_error:
            self.message = None
        self.show_part(part)

    def show_part(self, part: list[PlayedAction]) -> None:
        """Turn the panes to the last entry that a part names, and to the last thing that it edits."""
        workspace = self.workspace
        workspace.follow_counting()
        if self._last_part_asked_why:
            self.panes.close_view("Why")
        self._last_part_asked_why = any(isinstance(result, Explanation) for _, result in part)
        failures = [played for played in part if isinstance(played.result, ExpectationError)]
        for action, result in [*part, *failures[:1]]:  # The first failure is the one to end on.
            with suppress(DvtuiError):  # The part may have gone on to rename or remove the node.
                if isinstance(result, Trace | Explanation):
                    self.show_answer(result)
                elif isinstance(action, actions.Expect):
                    workspace.select_entry(*workspace.session.resolve_entry(action.node, action.destination))
            if isinstance(result, ExpectationError):
                text = f"{workspace.present_note} ✗ {result}.".strip()
                if workspace.document.own_edits():
                    text += " Your edits have changed the lesson; o opens it again."
                self.say(text, "warn")
        edits = [action for action, _ in part if action.kind == "edit"]
        item = workspace.subject_of(edits[-1]) if edits else None
        if item and item.kind != "node":  # The selected node is the one whose table the part is about.
            workspace.item = item
        # Where the map and the table share a place, a new edit or a loop is best seen on the map.
        changes_map = any(not isinstance(edit, actions.Subnet | actions.Given) for edit in edits)
        is_about_map = changes_map or workspace.session.state.counting()
        self.panes.bring_into_sight(self.panes.view if is_about_map else self.panes.table)

    # Editing

    async def action_add(self) -> None:
        """Ask what to add, and open its form."""
        from dvtui.tui.screens.dialogs import edit_forms

        menu = edit_forms.add_menu(self.workspace, self.edit)
        await self.ask(menu, lambda create_form: self.ask(create_form(), self.edit))

    async def action_edit(self) -> None:
        """Open the form of the selected item."""
        from dvtui.tui.screens.dialogs import edit_forms

        await self.ask(edit_forms.item_form(self.workspace, self.workspace.selected_item()), self.edit)

    async def action_fail_or_restore(self) -> None:
        """Fail the selected item, or restore it if it is down."""
        item = self.workspace.selected_item()
        if item.kind == "host":
            raise DvtuiError("a host cannot fail", "Fail its node, or press d to delete it.")

        def toggle() -> str:
            # Which it is to be is known only now, after the jobs that were ahead of this one.
            edit = actions.Restore(*item.names) if self.workspace.is_down(item) else actions.Fail(*item.names)
            self.workspace.edit([edit])
            return describe_edits(self.workspace.session.state, [edit])

        await self.jobs.run("editing", toggle, lambda text: self.say(text, "accent"))

    async def action_delete(self) -> None:
        """Delete the selected item."""
        kind, names = self.workspace.selected_item()
        await self.perform(actions.Unlink(*names) if kind == "link" else actions.Remove(*names))

    async def action_undo(self) -> None:
        """Return to just before the last edit."""

        def show(undone: Action | None) -> None:
            self.workspace.hide_note()
            if undone and undone.kind == "edit" and (item := self.workspace.subject_of(undone)):
                self.workspace.select(item)
            self.say(f"Undid: {undone}. Press U to redo it." if undone else "There is no edit to undo.")

        await self.jobs.run("undoing", lambda: self.workspace.session.undo(), show)

    async def action_redo(self) -> None:
        """Redo the edit that was last undone."""

        def show(redone: object) -> None:
            self.say(f"Redid: {redone}." if redone else "There is nothing to redo.")

        await self.jobs.run("redoing", lambda: self.workspace.session.redo(), show)

    async def action_cycle_horizon(self) -> None:
        """Go from no horizon to split horizon, to poison reverse, and round again."""

        def cycle() -> str:
            horizons = SETTINGS["horizon"].words
            current = horizons.index(self.workspace.session.engine.settings.horizon)
            horizon = horizons[(current + 1) % len(horizons)]
            self.workspace.edit([actions.Set("horizon", horizon)])
            traits = self.workspace.session.engine.traits
            if self.router_spec:
                return f"Horizon set to {horizon}. Your router follows it only if it reads self.settings."
            if "horizon" not in traits.own_settings:
                return f"Horizon set to {horizon}, but {traits.title} does not use it."
            return f"{_HORIZON_MEANINGS[horizon]} It applies from the next step."

        await self.jobs.run("editing", cycle, lambda text: self.say(text, "accent"))

    async def action_set_infinity(self) -> None:
        """Ask for the cost that means unreachable."""
        from dvtui.tui.screens.dialogs.settings import settings_form

        await self.ask(settings_form(self.workspace.session.state, "Infinity", ["infinity"]), self.edit)

    async def action_settings(self) -> None:
        """Open the form of all settings."""
        from dvtui.tui.screens.dialogs.settings import settings_form

        await self.ask(settings_form(self.workspace.session.state, "Settings"), self.edit)

    async def action_choose_textbook(self) -> None:
        """Ask for a textbook, and follow its conventions."""
        from dvtui.tui.screens.dialogs.settings import textbook_menu

        await self.ask(textbook_menu(), self.follow_textbook)

    async def follow_textbook(self, textbook: Textbook) -> None:
        """Take a textbook's settings, and say what it does differently."""
        from dvtui.tui.screens.dialogs.settings import setting_edits

        edits = setting_edits(self.workspace.session.state, textbook.settings)
        self.say(str(textbook), "accent")
        await self.edit(edits, str(textbook))
        if textbook.has_vector_tables:
            self.panes.show_view("Vector tables")

    async def on_paste(self, event: events.Paste) -> None:
        """Take text that was pasted on the panes."""
        await self.paste(event.text)
        self.jobs.redraw()

    async def paste(self, text: str) -> None:
        """Add pasted links, a matrix or edits, all as one step of undo. A bad line refuses them all."""
        from dvtui.tui.pasting import describe_paste, read_paste

        def add() -> tuple[Sequence[Action], str]:
            before = self.workspace.session.state.network
            pasted = read_paste(text, before)
            self.workspace.edit(pasted.edits)
            return pasted.edits, describe_paste(pasted, before, self.workspace.session.state.network)

        def show(result: tuple[Sequence[Action], str]) -> None:
            edits, summary = result
            self.workspace.select_subject_of(edits)
            self.say(sentences(capitalised(summary), "Press u to undo"), "accent")

        await self.jobs.run("pasting", add, show)

    # Typed commands

    async def action_type_action(self) -> None:
        """Open the `:` line."""
        from dvtui.tui.screens.dialogs.prompt import Prompt

        prompt = Prompt(self.workspace.session.state.network, self._typed_lines, self._command_for)
        await self.ask(prompt, lambda command: command())

    def _command_for(self, text: str) -> Command:
        """Return the command for a line, or raise so that the line can be corrected."""
        from dvtui.tui.completion import APP_VERBS
        from dvtui.tui.pasting import read_links_with_costs

        if len(text.splitlines()) > 1:
            return partial(self.paste, text)
        word, _, rest = text.partition(" ")
        verb = _ABBREVIATIONS.get(word, word.casefold())
        # A node may be called w, so `w z 5` is a link; `save z 5` is not.
        is_verb = word.casefold() in VERBS.keys() | APP_VERBS
        if not is_verb and (links := read_links_with_costs(text, self.workspace.session.state.network)):
            return partial(self.edit, links)
        if verb in APP_VERBS:
            return self._app_command(verb, rest.strip())
        action = parse_action(text)
        if isinstance(action, actions.Edit) and not self.jobs.busy:
            apply_edit(self.workspace.session.state.network, action)
        return partial(self.perform, action)

    def _app_command(self, verb: str, argument: str) -> Command:
        if argument.startswith(("'", '"')):
            argument = " ".join(split_words(argument))
        match verb:
            case "quit":
                return self.action_quit
            case "goto":
                return partial(self.jump_to, self.parse_time(argument))
            case "open":
                return partial(self.files.open, argument) if argument else self.action_open
            case "save":
                return partial(self.files.save, path_to_save(argument)) if argument else self.action_save
            case "textbook" if argument:
                return partial(self.follow_textbook, find_textbook(argument))
            case "textbook":
                return self.action_choose_textbook
        if not argument:
            raise DvtuiError("export needs a file name", "Write: export run.log, or export figure.svg")
        return partial(self.files.export, typed_path(argument))

    # Looking

    def action_show_view(self, name: str) -> None:
        """Show a view in pane 2."""
        self.panes.show_view(name)

    def action_show_table(self) -> None:
        """Go to the table."""
        self.panes.focus_pane(self.panes.table)

    async def action_choose_view(self) -> None:
        """Ask for a view or a study, and show it."""
        from dvtui.tui.screens.dialogs.selection import view_menu

        await self.ask(view_menu(self.panes.views_that_apply()), self.run_action)

    def action_previous_destination(self) -> None:
        """Select the destination above."""
        self.workspace.shift(0, -1)

    def action_next_destination(self) -> None:
        """Select the destination below."""
        self.workspace.shift(0, 1)

    async def action_trace(self) -> None:
        """Ask for two ends, and trace between them."""
        from dvtui.tui.screens.dialogs.selection import trace_form

        await self.ask(trace_form(self.workspace), lambda ends: self.perform(actions.Trace(*ends)))

    async def action_find(self) -> None:
        """Ask for part of a name, and select what has it."""
        from dvtui.tui.screens.dialogs.selection import item_finder

        is_in_table = self.panes.current is self.panes.table

        def select(item: Item) -> None:
            if is_in_table and item.kind != "link" and item.names[0] in self.workspace.destinations:
                self.workspace.select_entry(self.workspace.node, item.names[0])
            elif self.workspace.exists(item):
                self.workspace.select(item)
            else:  # A given destination is only in the tables.
                self.workspace.select_entry(self.workspace.node, item.names[0])

        await self.ask(item_finder(self.workspace), select)

    async def action_filter_events(self) -> None:
        """Ask which events the log should show."""
        from dvtui.tui.screens.dialogs.selection import filter_form

        def apply(log_filter: LogFilter) -> None:
            self.workspace.log_filter = log_filter

        await self.ask(filter_form(self.workspace), apply)

    async def action_help(self) -> None:
        """Show the keys, and explain the screen."""
        from dvtui.tui.screens.help import HelpScreen

        await self.app.push_screen(HelpScreen(self.panes.current.number or 1))

    # Studies

    async def action_replay_with_fix(self) -> None:
        """Repeat the last failure, with a fix in place from the start."""
        await self.studies.offer_fixes()

    async def action_compare(self) -> None:
        """Replay the session with each fix, and show the results side by side."""
        await self.studies.compare()

    async def action_sweep(self) -> None:
        """Fail each link or node in turn, and rank those failures."""
        await self.studies.offer_sweeps()

    async def action_practise(self) -> None:
        """Let the user predict the selected node's next table."""
        await self.studies.practise()

    # Files

    async def action_open(self) -> None:
        """Open a lesson, a file or an empty network."""
        await self.files.ask_what_to_open()

    async def action_choose_costs(self) -> None:
        """Read the file again with other link costs."""
        await self.files.offer_costs()

    async def action_save(self) -> None:
        """Save to the open file, or ask for a name if there is none."""
        await self.files.save_to_open_file()

    async def action_save_as(self) -> None:
        """Ask where to save, and what."""
        await self.files.ask_where_to_save()

    async def action_export_log(self) -> None:
        """Write every event and packet to a file."""
        await self.files.ask_where_to_export()

    async def action_quit(self) -> None:
        """Quit, asking first if there are unsaved changes."""
        await self.files.quit()

    async def action_reload_router(self) -> None:
        """Run the router's file again, and replay the session on the new code."""
        if self.router_spec is None:
            raise DvtuiError("there is no router of your own to reload", "Start dvtui with --router FILE.")

        def show(_: None) -> None:
            state = self.workspace.session.state
            now = describe_time(state.now, state.is_async)
            self.say(f"Reloaded {self.router_spec}, and replayed the session to {now}.", "good")

        self.pause()
        if self.workspace.document.is_as_resumed:  # Its `expect` lines then say whether the fix has worked.
            await self.files.resume_again()
        else:
            await self.jobs.run("reloading", self.load_router, show)

    def load_router(self) -> None:
        """Load the router's file again, and replay the session with it. Only a job may call this."""
        from dvtui.protocols.router_file import load_router

        if self.router_spec is not None:
            self.workspace.replay_on(load_router(self.router_spec))
