"""Commands that study the session: fix, compare, sweep and practice. Their modules load on first use."""

from __future__ import annotations

import re
from functools import partial
from typing import NamedTuple

from dvtui.model import actions
from dvtui.model.actions import Action
from dvtui.model.errors import DvtuiError
from dvtui.model.names import sorted_names
from dvtui.simulation.journal import ActionRecord, is_step
from dvtui.simulation.session import Session
from dvtui.tui.document import edits_in
from dvtui.tui.lines import Line
from dvtui.tui.screens.interface import WorkspaceScreen
from dvtui.tui.workspace import Item, Workspace

_MAX_DIALOG_WIDTH = 120
_DIALOG_MARGIN = 5


class Studies:
    """Runs the main screen's session again in other ways."""

    def __init__(self, screen: WorkspaceScreen) -> None:
        self._screen = screen
        self._jobs = screen.jobs

    @property
    def _workspace(self) -> Workspace:
        return self._screen.workspace

    def _pause_and_require_links(self) -> None:
        self._screen.pause()
        if not self._workspace.session.state.network.links:
            raise DvtuiError("the network has no links yet", "Press a to add one.")

    async def offer_fixes(self) -> None:
        """Ask for a fix, and repeat the last failure with that fix in place from the start."""
        from dvtui.tui.screens.dialogs.menu import Menu, Option

        async def replay(fix: Fix) -> None:
            def show(failure: str) -> None:
                self._screen.say(
                    f"{fix.name}, from convergence: {failure}. Press space or c to watch it.", "accent"
                )

            await self._jobs.run("converging", lambda: replay_with_fix(self._workspace, fix), show)

        self._pause_and_require_links()
        if self._screen.router_spec:
            raise DvtuiError("a fix for your own router goes in its code", "Edit the file, and press R.")
        failure = ", ".join(map(str, last_failure(self._workspace.session).edits))
        options = [Option(fix.name, fix.description, fix, fix.key) for fix in FIXES]
        await self._screen.ask(
            Menu("Replay with a fix", options, f"Converge with the fix, then: {failure}"), replay
        )

    async def compare(self) -> None:
        """Replay the session with each fix, and show the results side by side."""
        from dvtui.analysis.compare import Comparison, compare
        from dvtui.reports.comparison import comparison_lines
        from dvtui.tui.screens.dialogs.text_page import Reader

        def run() -> Comparison:
            scenario = self._workspace.document.whole_session()
            return compare(scenario, None, self._jobs.report_progress, router=self._workspace.router)

        async def show(comparison: Comparison) -> None:
            def write(width: int) -> list[Line]:
                return list(map(_with_coloured_bars, comparison_lines(comparison, width)))

            await self._screen.app.push_screen(Reader[None]("The session so far, with each fix", write))

        self._pause_and_require_links()
        await self._jobs.run("comparing", run, show)

    async def offer_sweeps(self) -> None:
        """Ask whether to fail links or nodes, and rank those failures."""
        from dvtui.tui.screens.dialogs.menu import Menu, Option

        self._pause_and_require_links()
        options = [
            Option("Links", "fail each link in turn", partial(self._sweep, False), "l"),
            Option("Nodes", "fail each node in turn", partial(self._sweep, True), "n"),
            Option(
                "Routes",
                "rank links by the routes changed",
                partial(self._sweep, False, "routes_changed"),
                "r",
            ),
        ]
        await self._screen.ask(Menu("Find the worst failure", options), lambda sweep: sweep())

    async def _sweep(self, fail_nodes: bool, sort: str | None = None) -> None:
        from dvtui.analysis.sweep import sweep
        from dvtui.reports.ranking import ranking_lines
        from dvtui.tui.screens.dialogs.menu import Menu, Option

        width = min(self._screen.app.size.width, _MAX_DIALOG_WIDTH) - _DIALOG_MARGIN

        def rank() -> tuple[str, list[Option[actions.Fail]]]:
            scenario = self._workspace.session.current_scenario()
            rows = sweep(
                scenario, fail_nodes, self._jobs.report_progress, router=self._workspace.router, sort=sort
            )
            lines = ranking_lines(rows, width)
            heading = "\n".join(lines[: -len(rows)])
            return heading, [
                Option(line, "", row.action) for line, row in zip(lines[-len(rows) :], rows, strict=True)
            ]

        async def show(ranking: tuple[str, list[Option[actions.Fail]]]) -> None:
            heading, options = ranking
            menu = Menu("Failures, the worst first: choose one to replay it", options, heading, large=True)
            await self._screen.ask(menu, self._replay_failure)

        await self._jobs.run("sweeping", rank, show)

    async def _replay_failure(self, failure: actions.Fail) -> None:
        def converge_and_fail() -> None:
            session = self._workspace.session
            if not session.converged:
                session.do(actions.Reset())
                session.do(actions.Converge())
            self._workspace.edit([failure])

        def show(_: None) -> None:
            names = tuple(sorted_names(failure.names))
            self._workspace.select_entry(names[0], names[-1])
            self._workspace.select(Item("link" if failure.b else "node", names))
            self._screen.say(
                f"From convergence: {failure}. Press p or space to watch it, and u to undo it.", "accent"
            )

        await self._jobs.run("converging", converge_and_fail, show)

    async def practise(self) -> None:
        """Let the user do the file's exercise, or else predict the selected node's next table."""
        from dvtui.tui.screens.dialogs.practice import Practice

        self._screen.pause()
        node = self._workspace.node
        has_exercise = self._workspace.session.scenario.exercise is not None
        if node and not has_exercise and self._workspace.is_down(Item("node", (node,))):
            raise DvtuiError(f"{node} is down, so it has no table to predict", "Select another node.")
        practice = Practice(self._jobs, self._workspace.session, node)
        await self._screen.ask(practice, lambda _: None)
        await practice.begin()


def _with_coloured_bars(text: str) -> Line:
    """Return a line of a report in which the block characters have the accent colour."""
    parts = re.split("([\u2580-\u259f]+)", text)
    return [(part, "accent" if index % 2 else "") for index, part in enumerate(parts)]


# Replaying the last failure with a fix


class Fix(NamedTuple):
    """A setting that shortens or prevents a count to infinity, and its row in the menu."""

    name: str
    key: str
    description: str
    setting: actions.Set


FIXES = (
    Fix("Split horizon", "s", "do not send a route to its own next hop", actions.Set("horizon", "split")),
    Fix("Poison reverse", "p", "send it to its own next hop as infinity", actions.Set("horizon", "poison")),
    Fix("Path vector", "v", "send whole paths, so that loops show", actions.Set("protocol", "path-vector")),
    Fix("Link state", "l", "send the links, not the distances", actions.Set("protocol", "link-state")),
)


class Failure(NamedTuple):
    """The last edits of the network with no step between them, and their position in the journal."""

    position: int
    edits: list[Action]
    later_settings: list[Action]


def last_failure(session: Session) -> Failure:
    """Return the last group of edits in the current run that came after a step."""
    timeline = session.timeline
    edits: list[Action] = []
    settings: list[Action] = []
    run_start = timeline.run_start()
    for start, record in timeline.journal.before(timeline.position):
        if start < run_start:
            break
        if edits and is_step(record):
            return Failure(start + record.length, edits, settings)
        changes = edits_in(record.action) if isinstance(record, ActionRecord) else []
        edits[:0] = [action for action in changes if action.kind != "setting"]
        settings[:0] = [action for action in changes if action.kind == "setting"]
    if edits and all(edit.kind == "schedule" for edit in edits):
        return Failure(run_start, edits, settings)
    raise DvtuiError("there is no failure to replay", "Press c to converge, and then x to fail a link.")


def replay_with_fix(workspace: Workspace, fix: Fix) -> str:
    """Stop just after the last failure has happened again, with the fix in place. Return it in words.

    A fix that is switched on in mid-count cannot break a loop that exists already. So the replay returns
    to before the failure, converges with the fix in place, and only then fails again.
    """
    session = workspace.session
    failure = last_failure(session)
    edits = [edit.effect for edit in failure.edits]
    session.timeline.seek(failure.position, session.listener.on_progress)
    session.do_together([*failure.later_settings, fix.setting], restart=True)
    try:
        session.do(actions.Converge())
    finally:  # Even if the user cancels, the edits must not be lost.
        workspace.edit(edits)
    return ", ".join(map(str, edits))
