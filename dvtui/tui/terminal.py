"""An app that stays sound on any terminal: dead, slow, colourless or limited to ASCII."""

from __future__ import annotations

import asyncio
import codecs
import colorsys
import os
import re
import select
import signal
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import lru_cache
from threading import Event
from time import monotonic
from typing import Any

from rich.color import Color as RichColor
from rich.segment import Segment
from rich.style import Style
from textual import constants
from textual._xterm_parser import XTermParser
from textual.app import App
from textual.color import Color
from textual.driver import Driver
from textual.events import Resize
from textual.filter import LineFilter, Monochrome
from textual.message import Message

from dvtui.model.errors import DvtuiError
from dvtui.tui.glyphs import to_ascii

_ASCII_TERMINALS = re.compile(r"(linux|vt\d+|ansi|cons\d+|sun|wsvt\d+|pcansi)(-.*)?")

# Textual crashes on wrapping text to no width. A narrower terminal clips what is drawn for this one.
_LEAST_WIDTH = 16

# How long the rest of a control sequence may trail its start, in seconds.
_SLOW_LINK = 1.0
_OLD_MOUSE_REPORT = re.compile(rb"\x1b\[M...", re.DOTALL)
_UNFINISHED_SEQUENCE = re.compile(rb"\x1b\[(M.{0,2}|[0-?]{0,32}\$?)\Z", re.DOTALL)
_HEADLESS_SEQUENCE = re.compile(rb"\[[0-?A-Z]|O[A-DFHP-S]")


def check_terminal() -> None:
    """Refuse to start where a full-screen app cannot be seen or cannot be left."""
    mend = "For results as plain text, use: dvtui run NETWORK"
    streams = {"input": sys.stdin, "output": sys.stdout, "error": sys.stderr}
    for name, stream in streams.items():
        if stream is None or not stream.isatty():
            raise DvtuiError(f"the app needs a terminal, and standard {name} is not one", mend)
    if (term := os.environ.get("TERM")) in ("dumb", "unknown"):
        raise DvtuiError(f"the app needs a terminal that can move its cursor, and TERM is {term}", mend)


def wants_ascii() -> bool:
    """Whether the encoding, the locale or the kind of terminal rules out box drawing and arrows."""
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
    """After a signal or a hang-up, `return_code` is 128 + the signal's number, as a shell would give."""

    def __init__(self, *, ascii_only: bool = False) -> None:
        self.ascii_only = ascii_only
        self._leaving = False
        super().__init__()

    async def on_mount(self) -> None:
        self.set_class(self._has_sixteen_colours, "sixteen-colours")

    @property
    def _has_sixteen_colours(self) -> bool:
        return self.console.color_system == "standard" and not (self.no_color or self.is_headless)

    def rescue(self) -> None:
        """Called once, on the app's thread, before a signal or a hang-up ends the app."""

    def get_driver_class(self) -> type[Driver]:
        if sys.platform != "win32" and constants.DRIVER is None:
            return _SturdyDriver
        return super().get_driver_class()

    def get_line_filters(self) -> Sequence[LineFilter]:
        filters = [each for each in super().get_line_filters() if not isinstance(each, Monochrome)]
        if self.no_color:
            filters.append(_NO_COLOUR)
        elif self._has_sixteen_colours:
            filters.append(_SIXTEEN_COLOURS)
        return [*filters, _ASCII] if self.ascii_only else filters

    def _leave(self, signal_number: int) -> None:
        if not self._leaving:
            self._leaving = True
            try:
                self.rescue()
            finally:
                self.exit(return_code=128 + signal_number)


class _AsciiFilter(LineFilter):
    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [Segment(to_ascii(text), style, control) for text, style, control in segments]


class _StyleFilter(LineFilter):
    def __init__(self, restyle: Callable[[Style], Style]) -> None:
        super().__init__()
        self._restyle = lru_cache(maxsize=1024)(restyle)

    def apply(self, segments: list[Segment], background: Color) -> list[Segment]:
        return [Segment(text, style and self._restyle(style), control) for text, style, control in segments]


_BLACK, _GREY, _DARK_GREY, _WHITE, _BRIGHT = 0, 7, 8, 15, 8
_HUES = (1, 3, 2, 6, 4, 5)  # Red, yellow, green, cyan, blue, magenta: round the colour wheel.


def _without_colour(style: Style) -> Style:
    """What a coloured background marked, such as a cursor, goes into reverse video."""
    paper = style.bgcolor and style.bgcolor.triplet
    is_marked = paper is not None and _hue(paper.normalized) is not None
    return style + Style(color="default", bgcolor="default", reverse=is_marked or style.reverse)


def _in_sixteen(style: Style) -> Style:
    """The nearest of 16 colours is often grey, or the background itself. This keeps hue and contrast."""
    if not (style.color and style.color.triplet and style.bgcolor and style.bgcolor.triplet):
        return style
    ink, paper = style.color.triplet.normalized, style.bgcolor.triplet.normalized
    paper_light = colorsys.rgb_to_yiq(*paper)[0]
    contrast = abs(colorsys.rgb_to_yiq(*ink)[0] - paper_light)
    dark = paper_light < 0.5
    if (back := _hue(paper)) is not None:
        front = _WHITE if back in (1, 4, 5) else _BLACK
    else:
        back = _BLACK if dark else _WHITE
        if (hue := _hue(ink)) is not None:
            front = hue + _BRIGHT * dark
        elif contrast < 0.02:  # Meant to be unseen, as a blank border is.
            front = back
        elif contrast < 0.4:
            front = _DARK_GREY
        else:
            front = _GREY if dark else _BLACK
    return style + Style.from_color(RichColor.from_ansi(front), RichColor.from_ansi(back))


def _hue(rgb: tuple[float, float, float]) -> int | None:
    """The basic colour of the same hue, or None for what is nearly grey."""
    if max(rgb) - min(rgb) < 0.22:
        return None
    return _HUES[int(colorsys.rgb_to_hsv(*rgb)[0] * 6 + 0.6) % 6]


_ASCII = _AsciiFilter()
_NO_COLOUR, _SIXTEEN_COLOURS = _StyleFilter(_without_colour), _StyleFilter(_in_sixteen)


class _Keyboard:
    """Turns bytes into text, whatever they are and however a slow link splits them."""

    def __init__(self, encoding: str) -> None:
        known = "utf-8" if codecs.lookup(encoding).name == "ascii" else encoding
        self._decode = codecs.getincrementaldecoder(known)("replace").decode
        self._held = b""
        self._last_read = 0.0
        self._after_escape = False

    def text(self, data: bytes, now: float, escape_delay: float) -> str:
        pause, self._last_read = now - self._last_read, now
        if pause < _SLOW_LINK:
            # Its start has gone out as the Escape key; the rest must not go out as letters.
            late = self._after_escape and pause > escape_delay and _HEADLESS_SEQUENCE.match(data)
            data = (b"\x1b" if late else self._held) + data
        data = _OLD_MOUSE_REPORT.sub(b"", data)
        unfinished = _UNFINISHED_SEQUENCE.search(data)
        self._held = unfinished[0] if unfinished else b""
        self._after_escape = data.endswith(b"\x1b")
        return self._decode(data.removesuffix(self._held))


class _Screen:
    """Output that outlives its terminal. Textual's writer dies on an error, and then the app blocks."""

    def __init__(self, descriptor: int, encoding: str) -> None:
        self._descriptor, self._encoding = descriptor, encoding
        self._waiting: list[str] = []

    def write(self, text: str) -> None:
        self._waiting.append(text)

    def flush(self) -> None:
        data = "".join(self._waiting).encode(self._encoding, "replace")
        self._waiting.clear()
        with suppress(OSError):
            while data:
                select.select([], [self._descriptor], [])
                with suppress(BlockingIOError):
                    data = data[os.write(self._descriptor, data) :]

    def fileno(self) -> int:
        return self._descriptor


class _Doorbell(Event):
    """An event that `select` can wait for, so that the input thread need not poll."""

    def __init__(self) -> None:
        super().__init__()
        self.descriptor, self._button = os.pipe()

    def set(self) -> None:
        super().set()
        os.write(self._button, b".")

    def close(self) -> None:
        os.close(self.descriptor)
        os.close(self._button)


if sys.platform != "win32":
    from textual.drivers.linux_driver import LinuxDriver

    class _SturdyDriver(LinuxDriver):
        exit_event: _Doorbell

        def __init__(self, app: TerminalApp, **options: Any) -> None:
            super().__init__(app, **options)
            self._encoding = getattr(self._file, "encoding", "utf-8")
            self._file = _Screen(2, self._encoding)  # type: ignore[assignment]
            self.exit_event = _Doorbell()
            self._app_loop = asyncio.get_running_loop()
            self._terminal_app = app
            endings = (signal.SIGTERM, signal.SIGHUP, signal.SIGINT, signal.SIGQUIT)
            self._old_handlers = {number: signal.signal(number, self._leave) for number in endings}

        def _leave(self, signal_number: int, _frame: object = None) -> None:
            with suppress(RuntimeError):  # The app has ended already.
                self._app_loop.call_soon_threadsafe(self._terminal_app._leave, signal_number)

        def close(self) -> None:
            super().close()
            # A hang-up often brings a second SIGHUP, by way of the shell. It must not cut the exit short.
            for number, handler in self._old_handlers.items():
                signal.signal(number, signal.SIG_IGN if self._terminal_app._leaving else handler)

        def _get_terminal_size(self) -> tuple[int, int]:
            width, height = super()._get_terminal_size()
            return max(width, _LEAST_WIDTH), height

        def process_message(self, message: Message) -> None:
            if isinstance(message, Resize) and message.size.width < _LEAST_WIDTH:
                message = Resize.from_dimensions((_LEAST_WIDTH, message.size.height), None)
            super().process_message(message)

        def run_input_thread(self) -> None:
            parser, keyboard = XTermParser(self._debug), _Keyboard(self._encoding)
            timeout = None
            while not self.exit_event.is_set():
                ready = select.select([self.fileno, self.exit_event.descriptor], [], [], timeout)[0]
                if self.exit_event.descriptor in ready:
                    os.read(self.exit_event.descriptor, 1)
                    continue
                messages = list(parser.tick())
                if ready and (data := self._read()) is not None:
                    if not data:
                        self._leave(signal.SIGHUP)
                        return
                    if text := keyboard.text(data, monotonic(), constants.ESCAPE_DELAY):
                        messages += parser.feed(text)
                for message in messages:
                    self.process_message(message)
                # Only a lone Escape needs a timer, to tell it from the start of a sequence.
                timeout = constants.ESCAPE_DELAY * 1.05 if ready else None

        def _read(self) -> bytes | None:
            """Empty once the terminal has gone; None if there was nothing to read after all."""
            try:
                return os.read(self.fileno, 4096)
            except BlockingIOError:
                return None
            except OSError:
                return b""
