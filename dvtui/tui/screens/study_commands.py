"""Commands that study the session: fix, compare, sweep and practice. Their modules load on first use."""

import re

from dvtui.model import actions
from dvtui.model.errors import DvtuiError
from dvtui.model.names import sorted_names
from dvtui.tui.lines import Line
from dvtui.tui.screens.base import WorkspaceScreen
from dvtui.tui.workspace import Item

_MAX_DIALOG_WIDTH = 120
_DIALOG_MARGIN = 5


class StudyCommands(WorkspaceScreen):
    """The keys that run the session again in other ways."""

    def _pause_and_require_links(self) -> None:
        self.playback.pause()
        if not self.workspace.session.state.network.links:
            raise DvtuiError("the network has no links yet", "Press a to add one.")

    async def action_replay_with_fix(self) -> None:
        """Ask for a fix, and repeat the last failure with that fix in place from the start."""
        from dvtui.tui.fixes import FIXES, Fix, last_failure, replay_with_fix
        from dvtui.tui.screens.dialogs.menu import Menu, Option

        async def replay(fix: Fix) -> None:
            def show(failure: str) -> None:
                self.say(f"{fix.name}, from convergence: {failure}. Press space or c to watch it.", "accent")

            await self.jobs.run("converging", lambda: replay_with_fix(self.workspace, fix), show)

        self._pause_and_require_links()
        if self.router_spec:
            raise DvtuiError("a fix for your own router goes in its code", "Edit the file, and press R.")
        failure = ", ".join(map(str, last_failure(self.workspace.session).edits))
        options = [Option(fix.name, fix.description, fix, fix.key) for fix in FIXES]
        await self.ask(Menu("Replay with a fix", options, f"Converge with the fix, then: {failure}"), replay)

    async def action_compare(self) -> None:
        """Replay the session with each fix, and show the results side by side."""
        from dvtui.analysis.compare import Comparison, compare
        from dvtui.reports.comparison import comparison_lines
        from dvtui.tui.screens.dialogs.reader import Reader

        def run() -> Comparison:
            scenario = self.workspace.document.whole_session()
            return compare(scenario, None, self.jobs.report_progress, router=self.workspace.router)

        async def show(comparison: Comparison) -> None:
            def write(width: int) -> list[Line]:
                return list(map(_with_coloured_bars, comparison_lines(comparison, width)))

            await self.app.push_screen(Reader[None]("The session so far, with each fix", write))

        self._pause_and_require_links()
        await self.jobs.run("comparing", run, show)

    async def action_sweep(self) -> None:
        """Ask whether to fail links or nodes, and rank those failures."""
        from dvtui.tui.screens.dialogs.menu import Menu, Option

        self._pause_and_require_links()
        options = [
            Option("Links", "fail each link in turn", False, "l"),
            Option("Nodes", "fail each node in turn", True, "n"),
        ]
        await self.ask(Menu("Find the worst failure", options), self._sweep)

    async def _sweep(self, fail_nodes: bool) -> None:
        from dvtui.analysis.sweep import sweep
        from dvtui.reports.ranking import ranking_lines
        from dvtui.tui.screens.dialogs.menu import Menu, Option

        width = min(self.app.size.width, _MAX_DIALOG_WIDTH) - _DIALOG_MARGIN

        def rank() -> tuple[str, list[Option[actions.Fail]]]:
            scenario = self.workspace.session.current_scenario()
            rows = sweep(scenario, fail_nodes, self.jobs.report_progress, router=self.workspace.router)
            lines = ranking_lines(rows, width)
            heading = "\n".join(lines[: -len(rows)])
            return heading, [
                Option(line, "", row.action) for line, row in zip(lines[-len(rows) :], rows, strict=True)
            ]

        async def show(ranking: tuple[str, list[Option[actions.Fail]]]) -> None:
            heading, options = ranking
            menu = Menu("Failures, the worst first: choose one to replay it", options, heading, large=True)
            await self.ask(menu, self._replay_failure)

        await self.jobs.run("sweeping", rank, show)

    async def _replay_failure(self, failure: actions.Fail) -> None:
        def converge_and_fail() -> None:
            session = self.workspace.session
            if not session.converged:
                session.do(actions.Reset())
                session.do(actions.Converge())
            self.workspace.edit([failure])

        def show(_: None) -> None:
            names = tuple(sorted_names(failure.names))
            self.workspace.select_entry(names[0], names[-1])
            self.workspace.select(Item("link" if failure.b else "node", names))
            self.say(
                f"From convergence: {failure}. Press p or space to watch it, and u to undo it.", "accent"
            )

        await self.jobs.run("converging", converge_and_fail, show)

    async def action_practise(self) -> None:
        """Let the user predict the selected node's next table."""
        from dvtui.tui.screens.dialogs.practice import Practice

        self.playback.pause()
        node = self.workspace.node
        if node and self.workspace.is_down(Item("node", (node,))):
            raise DvtuiError(f"{node} is down, so it has no table to predict", "Select another node.")
        practice = Practice(self.jobs, self.workspace.session, node)
        await self.ask(practice, lambda _: None)
        await practice.begin()


def _with_coloured_bars(text: str) -> Line:
    """Return a line of a report in which the block characters have the accent colour."""
    parts = re.split("([\u2580-\u259f]+)", text)
    return [(part, "accent" if index % 2 else "") for index, part in enumerate(parts)]
