"""What all of the main screen's commands share."""

import inspect
from collections.abc import Awaitable, Callable, Sequence
from functools import partial
from typing import TypeVar

from textual.screen import Screen

from dvtui.diagnosis.explain import Explanation
from dvtui.diagnosis.trace import Trace
from dvtui.model import actions
from dvtui.model.actions import Action
from dvtui.model.errors import DvtuiError
from dvtui.model.scenario import Scenario
from dvtui.simulation.results import Run
from dvtui.simulation.session import Result, Session
from dvtui.tui.banner import BannerText, describe_edits, describe_run
from dvtui.tui.jobs import JobQueue
from dvtui.tui.lines import Role
from dvtui.tui.playback import Playback
from dvtui.tui.recovery import RecoveryFile
from dvtui.tui.widgets.layout import PaneLayout
from dvtui.tui.workspace import Source, Workspace

Answer = TypeVar("Answer")


class WorkspaceScreen(Screen[None], inherit_bindings=False):
    """A screen with a workspace, the panes that show it, and the queue of jobs that change it.

    Each group of commands is a subclass, and `MainScreen` joins them.
    """

    def __init__(self, scenario: Scenario, source: Source, router_spec: str | None) -> None:
        super().__init__()
        self.router_spec = router_spec
        """The user's own router, as FILE[:CLASS]."""
        self.jobs = JobQueue(self)
        self.workspace = self.new_workspace(scenario, source, quick_start=True)
        self.panes = PaneLayout(self.workspace)
        self.playback = Playback(self)
        self.recovery_file = RecoveryFile()
        self.message: BannerText | None = None

    def new_workspace(self, scenario: Scenario, source: Source, quick_start: bool = False) -> Workspace:
        """Return a workspace at round 0. The user's own router is loaded later, as its code may fail."""
        if self.router_spec is None:
            return Workspace(Session(scenario, self.jobs, quick_start=quick_start), source)
        from dvtui.engine.routers.router import Router  # It does nothing, so it can stand in meanwhile.

        return Workspace(Session(scenario, self.jobs, router=Router), source)

    def draw(self) -> None:
        """Draw the workspace. Call `jobs.redraw` instead, which waits until that is safe."""
        raise NotImplementedError

    def say(self, text: str, role: Role = "") -> None:
        """Show a message in the banner, until the next command."""
        self.message = BannerText(text, role)

    async def show_error(self, error: DvtuiError) -> None:
        """Say why a command was refused."""
        self.playback.pause()
        self.say(f"✗ {error}", "bad")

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
            self.workspace.select_subject_of(edits[-1])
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
                self.playback.pause()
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
