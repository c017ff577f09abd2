"""The full-screen app."""

import asyncio
from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from typing import ClassVar, cast

from textual import events
from textual.app import SystemCommand
from textual.binding import Binding, BindingType
from textual.screen import Screen
from textual.timer import Timer

from dvtui.model.errors import DvtuiError
from dvtui.model.scenario import Scenario
from dvtui.tui import recovery
from dvtui.tui.board import Board
from dvtui.tui.commands import files
from dvtui.tui.jobs import Jobs
from dvtui.tui.keys import KEYS, footer_hints
from dvtui.tui.terminal import TerminalApp
from dvtui.tui.views.text import ASCII_ONLY


class _KeyedBoard(Board, inherit_bindings=False):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding(name, f"app.command({index}, {variant})", key.label, show=False)
        for index, key in enumerate(KEYS)
        for variant, name in enumerate(key.names)
    ]

    def on_mount(self) -> None:
        """Draw as soon as the panes have sizes. Waiting to be told of them would cost two empty frames."""
        self.screen_layout_refresh_signal.subscribe(self, self._draw_first_frame, immediate=True)

    def _draw_first_frame(self, _: object) -> None:
        self.screen_layout_refresh_signal.unsubscribe(self)
        cast(Dvtui, self.app).jobs.redraw()


class Dvtui(TerminalApp):
    CSS_PATH = "app.tcss"
    TITLE = "dvtui"

    def __init__(
        self, scenario: Scenario, name: str, *, ascii_only: bool = False, light: bool = False
    ) -> None:
        super().__init__(ascii_only=ascii_only)
        ASCII_ONLY.set(ascii_only)
        self.animation_level = "none"
        self.jobs = Jobs(self, self._draw, self.say)
        self.desk = files.desk_for(self, scenario, name)
        self.board: Board = _KeyedBoard(self.desk)
        self.keys = KEYS
        self.message: tuple[str, str] | None = None
        self.player: Timer | None = None
        self.steps_a_second = 2.0
        self.typed_actions: list[str] = []
        if light:
            self.theme = "textual-light"

    def get_default_screen(self) -> Screen[None]:
        return self.board

    async def on_mount(self) -> None:
        files.tell_assumptions(self)
        await files.offer_recovery(self)

    async def on_event(self, event: events.Event) -> None:
        """Finish each key, or paste, before taking the next.

        Textual lets a key bubble up to its binding while later ones overtake it, so that fast typing, or a
        slow link's burst, lands in a dialog that is not open yet.
        """
        if not isinstance(event, events.Key | events.Paste) or event.is_forwarded:
            await super().on_event(event)
            return
        in_dialog = self.screen is not self.board
        if isinstance(event, events.Key) and (
            await self._check_bindings(event.key, priority=True) or await self._check_bindings(event.key)
        ):
            if in_dialog and self.screen is self.board:
                self.jobs.redraw()
            return
        await super().on_event(event)
        handled = asyncio.Event()
        if self.focused is not None and self.focused.call_later(handled.set):
            with suppress(asyncio.TimeoutError):
                await asyncio.wait_for(handled.wait(), 1)

    async def action_command(self, index: int, variant: int = 0) -> None:
        key = KEYS[index]
        if key.group != "Move" or (self.message and self.message[1] not in ("warn", "bad")):
            self.message = None
        try:
            await key.commands[variant % len(key.commands)](self)
        except DvtuiError as error:
            self.say(f"✗ {error}", "bad")
        self.jobs.redraw()

    async def action_quit(self) -> None:
        await files.quit_app(self)

    def action_help_quit(self) -> None:
        self.call_later(self.action_quit)

    def get_system_commands(self, screen: Screen[object]) -> Iterable[SystemCommand]:
        for index, key in enumerate(KEYS):
            if screen is self.board and len(key.commands) == 1:
                run = partial(self.action_command, index)
                yield SystemCommand(key.label, f"{key.meaning} ({key.shown})", run)
        yield SystemCommand("Themes", "choose from all colour themes", self.action_change_theme)

    def say(self, text: str, role: str = "") -> None:
        self.message = (text, role)

    def on_outdated(self) -> None:
        self.jobs.redraw()

    def _draw(self) -> None:
        if self.board.is_mounted and self.is_running:
            activity = self.jobs.activity or (f"▸ playing, {self.steps_a_second:g}/s" if self.player else "")
            self.board.draw(activity, self.jobs.advice, self.message, *footer_hints(self))

    def rescue(self) -> None:
        self.jobs.cancel()
        if self.desk.unsaved:
            recovery.keep(self.desk.whole_work(), self.desk.title)
