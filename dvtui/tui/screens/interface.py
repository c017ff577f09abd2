"""What the main screen offers to `Files` and `Studies`."""

from collections.abc import Awaitable, Callable
from typing import Protocol, TypeVar

from textual.screen import Screen

from dvtui.model.scenario import Scenario
from dvtui.simulation.player import PlayedAction
from dvtui.tui.banner import BannerText
from dvtui.tui.jobs import Display, JobQueue
from dvtui.tui.recovery_file import RecoveryFile
from dvtui.tui.widgets.panes import PaneLayout
from dvtui.tui.workspace import Source, Workspace

Answer = TypeVar("Answer")


class WorkspaceScreen(Display, Protocol):
    """A screen with a workspace, the panes that show it, and the queue of jobs that change it."""

    workspace: Workspace
    panes: PaneLayout
    jobs: JobQueue
    recovery_file: RecoveryFile
    message: BannerText | None
    router_spec: str | None

    def new_workspace(self, scenario: Scenario, source: Source) -> Workspace:
        """Return a workspace at round 0."""

    def load_router(self) -> None:
        """Load the user's own router, if there is one."""

    def pause(self) -> None:
        """Stop stepping automatically."""

    def show_part(self, part: list[PlayedAction]) -> None:
        """Turn the panes to what a part of a script was about."""

    async def action_practise(self) -> None:
        """Open practice."""

    async def ask(self, dialog: Screen[Answer], then: Callable[[Answer], Awaitable[None] | None]) -> None:
        """Open a dialog, and unless it is cancelled, pass its result to `then`."""
