"""An app that works on any terminal: slow, colourless, limited to ASCII, or suddenly gone."""

import asyncio
import os
import re
import sys
from collections.abc import Sequence
from contextlib import suppress

from textual import constants, events
from textual.app import App
from textual.driver import Driver
from textual.filter import LineFilter, Monochrome

from dvtui.model.errors import DvtuiError
from dvtui.tui import driver
from dvtui.tui.filters import ASCII_FILTER, NO_COLOUR_FILTER, SIXTEEN_COLOURS_FILTER
from dvtui.tui.textual_private import run_binding

_ASCII_TERMINALS = re.compile(r"(linux|vt\d+|ansi|cons\d+|sun|wsvt\d+|pcansi)(-.*)?")
_MAX_SECONDS_FOR_A_KEY = 2


def check_terminal() -> None:
    """Refuse to start where a full-screen app cannot be seen or cannot be left."""
    hint = "For results as plain text, use: dvtui run NETWORK"
    streams = {"input": sys.stdin, "output": sys.stdout, "error": sys.stderr}
    for name, stream in streams.items():
        if stream is None or not stream.isatty():
            raise DvtuiError(f"the app needs a terminal, and standard {name} is not one", hint)
    if (term := os.environ.get("TERM")) in ("dumb", "unknown"):
        raise DvtuiError(f"the app needs a terminal that can move its cursor, and TERM is {term}", hint)


def ignore_exported_size() -> None:
    """Make Textual ask the terminal for its size. It would prefer COLUMNS and LINES, which go stale."""
    with suppress(OSError):
        if all(os.get_terminal_size()):  # A serial line reports 0×0, and then they are all that there is.
            os.environ.pop("COLUMNS", None)
            os.environ.pop("LINES", None)


def wants_ascii() -> bool:
    """Return whether the encoding, the locale or the kind of terminal rules out box drawing and arrows."""
    if sys.platform == "win32":
        return False
    # Python writes UTF-8 even in the C locale, so its encoding alone does not tell.
    locale = next(filter(None, map(os.environ.get, ("LC_ALL", "LC_CTYPE", "LANG"))), "")
    charset = locale.partition(".")[2].partition("@")[0]
    return (
        locale in ("C", "POSIX")
        or not _is_utf8(charset or "utf-8")
        or not _is_utf8(getattr(sys.__stderr__, "encoding", "utf-8"))
        or _ASCII_TERMINALS.fullmatch(os.environ.get("TERM", "")) is not None
    )


def _is_utf8(encoding: str) -> bool:
    return encoding.lower().replace("-", "").replace("_", "") == "utf8"


class TerminalApp(App[None]):
    """An app that adapts to its terminal, and handles keys strictly in order.

    After a signal or a hang-up, `return_code` is 128 + the signal's number, as a shell would give.
    """

    def __init__(self, *, ascii_only: bool = False) -> None:
        self.ascii_only = ascii_only
        super().__init__()

    async def on_mount(self) -> None:
        """Let the style sheet know of a terminal with 16 colours."""
        if self._has_sixteen_colours:
            self.add_class("sixteen-colours")

    @property
    def _has_sixteen_colours(self) -> bool:
        return self.console.color_system == "standard" and not (self.no_color or self.is_headless)

    def get_driver_class(self) -> type[Driver]:
        """Return our own driver on Unix."""
        if sys.platform != "win32" and constants.DRIVER is None:
            return driver.UnixDriver
        return super().get_driver_class()

    def get_line_filters(self) -> Sequence[LineFilter]:
        """Return the filters that this terminal needs."""
        filters = [each for each in super().get_line_filters() if not isinstance(each, Monochrome)]
        if self.no_color:
            filters.append(NO_COLOUR_FILTER)
        elif self._has_sixteen_colours:
            filters.append(SIXTEEN_COLOURS_FILTER)
        if self.ascii_only:
            filters.append(ASCII_FILTER)
        return filters

    async def on_event(self, event: events.Event) -> None:
        """Finish each key or paste before taking the next, as a slow link delivers them in bursts."""
        if not isinstance(event, events.Key | events.Paste) or event.is_forwarded:
            await super().on_event(event)
            return
        self.app_focus = True
        if not (isinstance(event, events.Key) and await run_binding(self, event.key)):
            await super().on_event(event)
        with suppress(asyncio.TimeoutError):
            await asyncio.wait_for(self._wait_for_bubbling(), _MAX_SECONDS_FOR_A_KEY)

    async def _wait_for_bubbling(self) -> None:
        """Wait until the messages that a key caused have gone from the focused widget up to the screens."""
        widgets = (self.focused or self.screen).ancestors_with_self[:-1]
        for widget in (*widgets, *reversed(self.screen_stack[:-1])):
            handled = asyncio.Event()
            if widget.screen in self.screen_stack and widget.call_later(handled.set):
                await handled.wait()

    def on_signal_received(self, signal: driver.SignalReceived) -> None:
        """Rescue the user's work, and end the app."""
        try:
            self.rescue()
        finally:
            self.exit(return_code=128 + signal.number)

    def rescue(self) -> None:
        """Keep what must outlive the app. It is called once, before a signal or a hang-up ends the app."""
