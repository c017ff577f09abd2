"""Commands that open, save and quit. None of them may lose the user's work."""

from __future__ import annotations

from collections.abc import Awaitable, Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from textual.screen import Screen

from dvtui.formats.files import fingerprint
from dvtui.model.actions import Expect
from dvtui.model.errors import DvtuiError
from dvtui.model.numbers import describe_time
from dvtui.model.scenario import Scenario, file_origin
from dvtui.model.words import capitalised, join_words, sentences
from dvtui.reports.phrases import describe_partition
from dvtui.simulation.player import PlayedAction
from dvtui.simulation.runner import Run
from dvtui.tui import recovery_file
from dvtui.tui.document import Content, typed_path
from dvtui.tui.lines import Role
from dvtui.tui.screens.interface import WorkspaceScreen
from dvtui.tui.workspace import Source, Workspace

_OTHER_PICTURE_SUFFIXES = (".png", ".pdf", ".jpg", ".jpeg", ".eps")  # Refused, and not given a log.

# What to do once the user's work is safe.
Continuation = Callable[[], Awaitable[None]]


class Files:
    """Opens, saves and quits for the main screen, and recovers unsaved work."""

    def __init__(self, screen: WorkspaceScreen) -> None:
        self._screen = screen
        self._jobs = screen.jobs
        self._quit_menu: Screen[str] | None = None

    @property
    def _workspace(self) -> Workspace:
        return self._screen.workspace

    # Opening

    async def ask_what_to_open(self) -> None:
        """Ask for a lesson, a file or an empty network, and open it."""
        from dvtui.tui.screens.dialogs.open_and_save import FileChoice, FileFinder

        async def open_choice(choice: FileChoice) -> None:
            await (self._open_new(choice.name) if choice.action == "new" else self.open(choice.name))

        await self._screen.ask(FileFinder(), open_choice)

    async def open(self, name: str) -> None:
        """Open a file or a bundled topology."""
        if name == "-":
            raise DvtuiError("the app needs standard input for the keyboard", "Open a file.")
        source = Source(str(typed_path(name)))

        def read() -> Workspace | DvtuiError:
            try:
                return self._read(source)
            except DvtuiError as error:
                if source.may_be_misread(error):
                    return error
                raise

        async def switch_or_ask(result: Workspace | DvtuiError) -> None:
            if isinstance(result, DvtuiError):
                await self.ask_how_to_read(source, result)
            elif doubts := file_origin(result.session.scenario).doubts:
                await self.ask_how_to_read(source, " ".join(doubts), result)
            else:
                await self._switch_when_safe(result)

        await self._jobs.run("opening", read, switch_or_ask, essential=True)

    async def ask_how_to_read(
        self, source: Source, problem: DvtuiError | str, as_guessed: Workspace | None = None
    ) -> None:
        """Show a file that was refused, or read with a doubt, and open it as the user then says."""
        from dvtui.formats.preview import Preview
        from dvtui.tui.screens.dialogs.reading import ReadingDialog

        async def open_with(patterns: tuple[str, ...]) -> None:
            if patterns:
                await self._read_and_switch(replace(source, patterns=patterns))
            elif as_guessed:
                await self._switch_when_safe(as_guessed)

        if isinstance(problem, DvtuiError):  # It stays in sight if the user gives up.
            self._screen.say(f"✗ {problem}", "bad")
        await self._jobs.run(
            "reading",
            partial(Preview, source.name),
            lambda preview: self._screen.ask(ReadingDialog(source.name, preview, problem), open_with),
        )

    async def offer_costs(self) -> None:
        """Ask where the link costs should come from, and read the file again."""
        from dvtui.tui.screens.dialogs.open_and_save import cost_menu

        source = self._workspace.source
        if not self._workspace.session.scenario.network.links:
            raise DvtuiError(
                "these links were not read from a file", "Select one and press e to set its cost."
            )

        async def reopen(cost: str) -> None:
            await self._read_and_switch(replace(source, cost=cost), "Reload")

        await self._jobs.run(
            "reading", source.cost_choices, lambda costs: self._screen.ask(cost_menu(costs), reopen)
        )

    async def _open_new(self, name: str) -> None:
        """Start an empty network, which will be saved under `name` if there is one."""
        workspace = self._screen.new_workspace(Scenario(), Source(name))
        workspace.document.file = typed_path(name) if name else None
        await self._jobs.run("opening", lambda: workspace, self._switch_when_safe, essential=True)

    def _read(self, source: Source) -> Workspace:
        workspace = self._screen.new_workspace(source.load(), source)
        self._jobs.on_progress()  # The user may have cancelled meanwhile.
        return workspace

    async def _read_and_switch(self, source: Source, verb: str = "Open") -> None:
        """Read a workspace in a job. The current one stays until that has worked."""
        switch = partial(self._switch_when_safe, verb=verb)
        await self._jobs.run("opening", partial(self._read, source), switch, essential=True)

    async def _switch_when_safe(self, workspace: Workspace, verb: str = "Open") -> None:
        if self._workspace.unsaved:
            switch = partial(self._jobs.run, "opening", lambda: workspace, self._switch_to, essential=True)
            await self._ask_about_unsaved(verb, switch)
        else:  # At once, so that keys pressed in the meantime reach the new network.
            await self._switch_to(workspace)

    async def _switch_to(self, workspace: Workspace) -> None:
        """Show another workspace in place of the current one."""
        self._screen.pause()
        self._screen.workspace = workspace
        self._screen.message = None
        self._screen.panes.open(workspace)
        await self.introduce()

    async def introduce(self) -> None:
        """Say what to know of a file that has just opened. Resume its session, or start its exercise."""
        workspace = self._workspace
        scenario = workspace.session.scenario
        partition = capitalised(describe_partition(scenario.network) or "")
        notices = sentences(*scenario.assumptions, partition)
        if file_origin(scenario).costs_could_be_chosen:
            notices += " Press $ to choose the costs."
        if notices:
            self._screen.say(notices, "warn" if partition else "")
        if workspace.document.is_saved_session and not workspace.unsaved:  # Restored work has been played.
            await self._jobs.run(
                "replaying the session", self._replay_session, self._show_session, first=True
            )
        elif self._screen.router_spec:
            await self._jobs.run("loading your router", self._screen.load_router, first=True)
        if scenario.exercise and not workspace.unsaved:  # Restored work is its author's.
            if not notices:
                self._screen.say("This file has an exercise. Press P to do it.", "accent")
            await self._screen.action_practise()

    async def resume_again(self) -> None:
        """Play a saved session from its beginning, with the user's router as its file now is."""
        old = self._workspace
        workspace = self._screen.new_workspace(old.session.scenario, old.source)
        await self._jobs.run("reloading", lambda: workspace, self._switch_to)

    def _replay_session(self) -> list[PlayedAction]:
        self._workspace.use_usual_engine()
        self._screen.load_router()
        try:
            return self._workspace.play_next_part()
        finally:
            self._workspace.document.mark_resumed()

    def _show_session(self, part: list[PlayedAction]) -> None:
        session = self._workspace.session
        now = describe_time(session.state.now, session.state.is_async)
        resumed = f"The file's script has been played, to {now}. Press b to rewind it, or u to undo an edit"
        if waiting := session.state.scheduled_actions:
            scheduled = f"Scheduled: {join_words([str(action) for action in waiting], most=3)}"
            resumed = sentences(resumed, scheduled) if session.timeline.can_step_back else scheduled
        role: Role = "accent"
        checks = [result for action, result in part if isinstance(action, Expect)]
        endless = [result for _, result in part if isinstance(result, Run) and result.stopped == "limit"]
        if self._screen.router_spec and endless:
            resumed, role = f"✗ {capitalised(endless[0].summary)}.", "warn"
        elif self._screen.router_spec and checks and not any(checks):
            resumed = f"✓ Every expect holds for {self._screen.router_spec}. {resumed}"
        self._screen.say(sentences(self._screen.message.text if self._screen.message else "", resumed), role)
        self._screen.show_part(part)

    async def _ask_about_unsaved(self, verb: str, then: Continuation) -> Screen[str]:
        from dvtui.tui.screens.dialogs.open_and_save import unsaved_menu

        async def take_answer(answer: str) -> None:
            if answer == "save":
                await self.ask_where_to_save(then)
            elif answer == "discard":
                await then()

        menu = unsaved_menu(self._workspace.document, verb)
        await self._screen.ask(menu, take_answer)
        return menu

    async def quit(self) -> None:
        """Quit, asking first if there are unsaved changes."""

        async def leave() -> None:
            self._jobs.cancel()
            # As a job, so that a save that is waiting for its turn is carried out first.
            await self._jobs.run("quitting", lambda: None, lambda _: self._screen.app.exit(), essential=True)

        self._screen.pause()
        if not self._workspace.unsaved:
            await leave()
        elif self._screen.app.screen is not self._quit_menu:  # Control keys work in dialogs too.
            self._quit_menu = await self._ask_about_unsaved("Quit", leave)

    # Recovering

    async def offer_recovery(self) -> None:
        """Offer to restore the work of an app that was cut off, if there is any."""
        if (path := recovery_file.newest_abandoned()) is None:
            return
        from dvtui.tui.screens.dialogs.open_and_save import recovery_menu

        async def take_answer(answer: str) -> None:
            if answer == "restore":
                await self._jobs.run(
                    "restoring", partial(recovery_file.restore, path, self._screen.new_workspace), show
                )
            elif answer == "discard":
                recovery_file.discard(path)
                await self.offer_recovery()

        async def show(workspace: Workspace) -> None:
            await self._switch_to(workspace)
            self._screen.recovery_file.follow(workspace)
            self._screen.recovery_file.flush()
            recovery_file.discard(path)
            self._screen.say("Your work is back. Press w to save it.", "good")

        await self._screen.ask(recovery_menu(recovery_file.title_of(path)), take_answer)

    # Saving

    async def save_to_open_file(self) -> None:
        """Save to the open file, or ask for a name if there is none."""
        if file := self._workspace.document.file:
            await self.save(file)
        else:
            await self.ask_where_to_save()

    async def ask_where_to_save(self, then: Continuation | None = None) -> None:
        """Ask where to save, and what."""
        from dvtui.tui.screens.dialogs.open_and_save import SaveForm

        await self._screen.ask(
            SaveForm(self._workspace.document), lambda answer: self.save(*answer, then=then)
        )

    async def save(
        self, path: Path, content: Content | None = None, then: Continuation | None = None
    ) -> None:
        """Save, asking before another file is overwritten. `then` follows if nothing is left unsaved."""
        document = self._workspace.document

        async def show(notices: list[str]) -> None:
            saved = f"Saved {path}"
            if document.is_own_file(path) and (written := document.last_content):
                left_out = document.left_out(written)
                saved += f": {written.value}, without {left_out}" if left_out else f": {written.value}"
            self._screen.say(sentences(saved, *notices), "warn" if notices else "good")
            if then and not document.unsaved:
                await then()

        await self._write(
            "saving", partial(document.conflict_at, path), partial(document.save, path, content), show
        )

    async def ask_where_to_export(self) -> None:
        """Ask for a file, and export to it."""
        from dvtui.tui.screens.dialogs.open_and_save import export_form

        await self._screen.ask(export_form(self._workspace.document), self.export)

    async def export(self, path: Path) -> None:
        """Write a figure of this moment, if the name ends like one; or else every event and packet."""
        from dvtui.reports.drawing import FORMAT_BY_SUFFIX, figure_format, figure_text, save_figure
        from dvtui.reports.log import write_log

        is_figure = path.suffix.casefold() in (*FORMAT_BY_SUFFIX, *_OTHER_PICTURE_SUFFIXES)
        format = figure_format(path) if is_figure else None

        def write() -> list[str]:
            session = self._workspace.session
            if format:
                return list(
                    save_figure(figure_text(session.state, self._workspace.destination, format), path)
                )
            write_log(session.replay_scenario(), path, self._jobs.on_progress, session.router)
            return []

        async def show(notices: list[str]) -> None:
            self._screen.say(sentences(f"Wrote {path}", *notices), "good")

        await self._write("exporting", lambda: f"{path} exists." if fingerprint(path) else "", write, show)

    async def _write(
        self,
        label: str,
        find_conflict: Callable[[], str],
        write: Callable[[], list[str]],
        show: Callable[[list[str]], Awaitable[None]],
    ) -> None:
        """Write a file in a job. The disk is checked when the job's turn comes, which may be much later."""
        from dvtui.tui.screens.dialogs.open_and_save import overwrite_menu

        def write_unless_conflict() -> str | list[str]:
            return find_conflict() or write()

        async def overwrite_if(agreed: bool) -> None:
            if agreed:
                await self._jobs.run(label, write, show, essential=True)

        async def show_or_ask(result: str | list[str]) -> None:
            if isinstance(result, str):
                await self._screen.ask(overwrite_menu(result), overwrite_if)
            else:
                await show(result)

        await self._jobs.run(label, write_unless_conflict, show_or_ask, essential=True)
