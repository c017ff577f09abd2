"""Commands that open, save and quit. None of them may lose the user's work."""

from collections.abc import Awaitable, Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from dvtui.formats.files import fingerprint
from dvtui.formats.loading import load
from dvtui.model.errors import DvtuiError
from dvtui.model.scenario import Scenario
from dvtui.model.words import capitalised, join_words
from dvtui.reports.phrases import describe_partition
from dvtui.simulation.narration import describe_time
from dvtui.simulation.player import PlayedAction
from dvtui.tui import recovery
from dvtui.tui.banner import sentences
from dvtui.tui.document import Content, typed_path
from dvtui.tui.screens.router_commands import RouterCommands
from dvtui.tui.screens.run_commands import RunCommands
from dvtui.tui.workspace import Source, Workspace

# What to do once the user's work is safe.
Continuation = Callable[[], Awaitable[None]]


class FileCommands(RunCommands, RouterCommands):
    """The keys of the group "Files", and the recovery of unsaved work."""

    # Opening

    async def action_open(self) -> None:
        """Ask for a lesson, a file or an empty network, and open it."""
        from dvtui.tui.screens.dialogs.files import FileChoice, FileFinder

        async def open_choice(choice: FileChoice) -> None:
            await (self.open_new(choice.name) if choice.action == "new" else self.open_file(choice.name))

        await self.ask(FileFinder(), open_choice)

    async def open_file(self, name: str) -> None:
        """Open a file or a bundled topology."""
        if name == "-":
            raise DvtuiError("the app needs standard input for the keyboard", "Open a file.")
        source = Source(str(typed_path(name)))
        await self._open(lambda: self.new_workspace(source.load(), source))

    async def action_choose_costs(self) -> None:
        """Ask where the link costs should come from, and read the file again."""
        from dvtui.tui.screens.dialogs.files import cost_menu

        source = self.workspace.source
        if not self.workspace.session.scenario.network.links:
            raise DvtuiError(
                "these links were not read from a file", "Select one and press e to set its cost."
            )

        async def reopen(cost: str) -> None:
            await self._open(lambda: self.new_workspace(source.load(cost), source), "Reload")

        await self.jobs.run("reading", source.cost_choices, lambda costs: self.ask(cost_menu(costs), reopen))

    async def open_new(self, name: str) -> None:
        """Start an empty network, which will be saved under `name` if there is one."""
        workspace = self.new_workspace(Scenario(), Source(name))
        workspace.document.file = typed_path(name) if name else None
        await self._open(lambda: workspace)

    async def _open(self, read: Callable[[], Workspace], verb: str = "Open") -> None:
        """Read a workspace in a job. The current one stays until that has worked, and its work is safe."""

        def read_unless_cancelled() -> Workspace:
            workspace = read()
            self.jobs.on_progress()
            return workspace

        async def switch_when_safe(workspace: Workspace) -> None:
            if self.workspace.unsaved:
                switch = partial(self.jobs.run, "opening", lambda: workspace, self.switch_to, essential=True)
                await self._ask_about_unsaved(verb, switch)
            else:  # At once, so that keys pressed in the meantime reach the new network.
                await self.switch_to(workspace)

        await self.jobs.run("opening", read_unless_cancelled, switch_when_safe, essential=True)

    async def switch_to(self, workspace: Workspace) -> None:
        """Show another workspace in place of the current one."""
        self.playback.pause()
        self.workspace = workspace
        self.message = None
        self.panes.open(workspace)
        await self.introduce()

    async def introduce(self) -> None:
        """Say what the user should know of a file that has just been opened, and resume a saved session."""
        workspace = self.workspace
        scenario = workspace.session.scenario
        partition = capitalised(describe_partition(scenario.network) or "")
        notices = sentences(*scenario.assumptions, partition)
        if "--cost" in notices:
            notices += " Press $ to choose the costs."
        if notices:
            self.say(notices, "warn" if partition else "")
        if workspace.document.is_saved_session:
            await self.jobs.run("replaying the session", self._replay_session, self._show_session, first=True)
        elif self.router_spec:
            await self.jobs.run("loading your router", self.load_router, first=True)

    def _replay_session(self) -> list[PlayedAction]:
        self.workspace.session.finish_start()
        self.load_router()
        try:
            return self.workspace.play_next_part()
        finally:
            self.workspace.document.mark_resumed()

    def _show_session(self, part: list[PlayedAction]) -> None:
        session = self.workspace.session
        now = describe_time(session.state.now, session.state.is_async)
        resumed = f"The file's script has been played, to {now}. Press b to rewind it, or u to undo an edit"
        if waiting := session.state.scheduled_actions:
            scheduled = f"Scheduled: {join_words([str(action) for action in waiting], most=3)}"
            resumed = sentences(resumed, scheduled) if session.timeline.can_step_back else scheduled
        self.say(sentences(self.message.text if self.message else "", resumed), "accent")
        self.show_part(part)

    async def _ask_about_unsaved(self, verb: str, then: Continuation) -> None:
        from dvtui.tui.screens.dialogs.files import unsaved_menu

        async def take_answer(answer: str) -> None:
            if answer == "save":
                await self.action_save_as(then)
            elif answer == "discard":
                await then()

        await self.ask(unsaved_menu(self.workspace.document, verb), take_answer)

    async def action_quit(self) -> None:
        """Quit, asking first if there are unsaved changes."""

        async def leave() -> None:
            self.jobs.cancel()
            # As a job, so that a save that is waiting for its turn is carried out first.
            await self.jobs.run("quitting", lambda: None, lambda _: self.app.exit(), essential=True)

        self.playback.pause()
        if not self.workspace.unsaved:
            await leave()
        elif self.app.screen.title != "Quit":  # Control keys work in dialogs too.
            await self._ask_about_unsaved("Quit", leave)

    # Recovering

    async def offer_recovery(self) -> None:
        """Offer to restore the work of an app that was cut off, if there is any."""
        if (path := recovery.newest_abandoned()) is None:
            return
        from dvtui.tui.screens.dialogs.files import recovery_menu

        async def take_answer(answer: str) -> None:
            if answer == "restore":
                await self.jobs.run("restoring", partial(self._recover, path), show)
            elif answer == "discard":
                recovery.discard(path)
                await self.offer_recovery()

        async def show(workspace: Workspace) -> None:
            await self.switch_to(workspace)
            self.recovery_file.follow(workspace.document)
            self.recovery_file.flush()
            recovery.discard(path)
            self.say("Your work is back. Press w to save it.", "good")

        await self.ask(recovery_menu(recovery.title_of(path)), take_answer)

    def _recover(self, path: Path) -> Workspace:
        """Return a workspace in which the recovered script counts as the user's own work."""
        kept = load(path)
        start = replace(Scenario(kept.network, kept.settings), name=kept.name, description=kept.description)
        workspace = self.new_workspace(start, Source(recovery.title_of(path)))
        for action in kept.script:
            if action.kind != "question":
                workspace.session.do(action)
        workspace.document.mark_unsaved()
        return workspace

    # Saving

    async def action_save(self) -> None:
        """Save to the open file, or ask for a name if there is none."""
        if file := self.workspace.document.file:
            await self.save(file)
        else:
            await self.action_save_as()

    async def action_save_as(self, then: Continuation | None = None) -> None:
        """Ask where to save, and what."""
        from dvtui.tui.screens.dialogs.files import save_form

        await self.ask(save_form(self.workspace.document), lambda answer: self.save(*answer, then=then))

    async def save(
        self, path: Path, content: Content | None = None, then: Continuation | None = None
    ) -> None:
        """Save, asking before another file is overwritten. `then` follows if nothing is left unsaved."""
        document = self.workspace.document

        async def show(notices: list[str]) -> None:
            is_session = document.is_own_file(path) and document.last_content is Content.SESSION
            saved = f"Saved {path}: the whole session, as a script" if is_session else f"Saved {path}"
            self.say(sentences(saved, *notices), "warn" if notices else "good")
            if then and not document.unsaved:
                await then()

        await self._write(
            "saving", partial(document.conflict_at, path), partial(document.save, path, content), show
        )

    async def action_export_log(self) -> None:
        """Ask for a file, and write every event and packet to it."""
        from dvtui.tui.screens.dialogs.files import export_form

        await self.ask(export_form(self.workspace.document), self.export_log)

    async def export_log(self, path: Path) -> None:
        """Write every event and packet to a file."""
        from dvtui.reports.log import write_log

        def write() -> list[str]:
            session = self.workspace.session
            write_log(session.replay_scenario(), path, self.jobs.on_progress, session.router)
            return []

        async def show(_: list[str]) -> None:
            self.say(f"Wrote {path}.", "good")

        await self._write("exporting", lambda: f"{path} exists." if fingerprint(path) else "", write, show)

    async def _write(
        self,
        label: str,
        find_conflict: Callable[[], str],
        write: Callable[[], list[str]],
        show: Callable[[list[str]], Awaitable[None]],
    ) -> None:
        """Write a file in a job. The disk is checked when the job's turn comes, which may be much later."""
        from dvtui.tui.screens.dialogs.files import overwrite_menu

        def write_unless_conflict() -> str | list[str]:
            return find_conflict() or write()

        async def overwrite_if(agreed: bool) -> None:
            if agreed:
                await self.jobs.run(label, write, show, essential=True)

        async def show_or_ask(result: str | list[str]) -> None:
            if isinstance(result, str):
                await self.ask(overwrite_menu(result), overwrite_if)
            else:
                await show(result)

        await self.jobs.run(label, write_unless_conflict, show_or_ask, essential=True)
