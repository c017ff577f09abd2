"""A Textual driver for Unix that survives signals, a hang-up, stray bytes and a slow link."""

import asyncio
import codecs
import os
import re
import select
import signal
import sys
from contextlib import suppress
from threading import Event
from time import monotonic
from typing import Any

from textual import constants
from textual.app import App
from textual.events import Resize
from textual.message import Message

from dvtui.tui.textual_private import XTermParser

# How long the rest of a control sequence may trail its start.
_MAX_SEQUENCE_SECONDS = 1.0
_ESCAPE = b"\x1b"
_OLD_MOUSE_REPORT = re.compile(rb"\x1b\[M...", re.DOTALL)
_UNFINISHED_SEQUENCE = re.compile(rb"\x1b\[(M.{0,2}|[0-?]{0,32}\$?)\Z", re.DOTALL)
_SEQUENCE_WITHOUT_ESCAPE = re.compile(rb"\[[0-?A-Z]|O[A-DFHP-S]")
_STANDARD_ERROR = 2


class SignalReceived(Message):
    """The process was told to end, or its terminal has gone."""

    def __init__(self, number: int) -> None:
        super().__init__()
        self.number = number


class _InputDecoder:
    """Turns bytes into text, whatever they are and however a slow link splits them."""

    def __init__(self, encoding: str) -> None:
        if codecs.lookup(encoding).name == "ascii":
            encoding = "utf-8"
        self._decode = codecs.getincrementaldecoder(encoding)("replace").decode
        self._unfinished = b""
        self._last_read = 0.0
        self._ended_in_escape = False

    def decode(self, data: bytes) -> str:
        """Return the text so far. An unfinished control sequence is held back for the next call."""
        now = monotonic()
        pause = now - self._last_read
        self._last_read = now
        if pause < _MAX_SEQUENCE_SECONDS:
            was_taken_for_escape = self._ended_in_escape and pause > constants.ESCAPE_DELAY
            if was_taken_for_escape and _SEQUENCE_WITHOUT_ESCAPE.match(data):
                data = _ESCAPE + data  # Otherwise the rest of the sequence would be typed as letters.
            else:
                data = self._unfinished + data
        data = _OLD_MOUSE_REPORT.sub(b"", data)
        unfinished = _UNFINISHED_SEQUENCE.search(data)
        self._unfinished = unfinished[0] if unfinished else b""
        self._ended_in_escape = data.endswith(_ESCAPE)
        return self._decode(data.removesuffix(self._unfinished))


class _TerminalOutput:
    """Writes to the terminal, and drops the text once the terminal has gone."""

    def __init__(self, descriptor: int, encoding: str) -> None:
        self._descriptor = descriptor
        self._encoding = encoding
        self._pending: list[str] = []

    def write(self, text: str) -> None:
        self._pending.append(text)

    def flush(self) -> None:
        data = "".join(self._pending).encode(self._encoding, "replace")
        self._pending.clear()
        with suppress(OSError):
            while data:
                select.select([], [self._descriptor], [])
                with suppress(BlockingIOError):
                    data = data[os.write(self._descriptor, data) :]

    def fileno(self) -> int:
        return self._descriptor


class _SelectableEvent(Event):
    """An event that `select` can wait for, so that the input thread need not poll."""

    def __init__(self) -> None:
        super().__init__()
        self.descriptor, self._write_end = os.pipe()

    def set(self) -> None:
        super().set()
        os.write(self._write_end, b".")


if sys.platform != "win32":
    from dvtui.tui.textual_private import AdaptableDriver

    class UnixDriver(AdaptableDriver):
        """Posts `SignalReceived` to the app on a signal or a hang-up, where Textual's would die or spin."""

        exit_event: _SelectableEvent

        def __init__(self, app: App[Any], **options: Any) -> None:
            super().__init__(app, **options)
            self._encoding = getattr(sys.__stderr__, "encoding", "utf-8")
            self.replace_output(_TerminalOutput(_STANDARD_ERROR, self._encoding))
            self.exit_event = _SelectableEvent()
            self._app_loop = asyncio.get_running_loop()
            self._post_to_app = app.post_message
            self._was_signalled = False
            endings = (signal.SIGTERM, signal.SIGHUP, signal.SIGINT, signal.SIGQUIT)
            self._old_handlers = {number: signal.signal(number, self._report_signal) for number in endings}

        def _report_signal(self, number: int, _frame: object = None) -> None:
            if not self._was_signalled:
                self._was_signalled = True
                with suppress(RuntimeError):  # The app has ended already.
                    self._app_loop.call_soon_threadsafe(self._post_to_app, SignalReceived(number))

        def close(self) -> None:
            """Put back the signal handlers."""
            super().close()
            # A hang-up often brings a second SIGHUP, by way of the shell. It must not cut the exit short.
            for number, handler in self._old_handlers.items():
                signal.signal(number, signal.SIG_IGN if self._was_signalled else handler)

        def process_message(self, message: Message) -> None:
            """Pass an event on to the app, but never a size below `MIN_WIDTH`."""
            if isinstance(message, Resize) and message.size.width < self.MIN_WIDTH:
                message = Resize.from_dimensions((self.MIN_WIDTH, message.size.height), None)
            super().process_message(message)

        def run_input_thread(self) -> None:
            """Read keys and the mouse until the app ends or the terminal goes."""
            parser = XTermParser()
            decoder = _InputDecoder(self._encoding)
            timeout = None
            while not self.exit_event.is_set():
                ready = select.select([self.fileno, self.exit_event.descriptor], [], [], timeout)[0]
                if self.exit_event.descriptor in ready:
                    os.read(self.exit_event.descriptor, 1)
                    continue
                messages = list(parser.tick())
                if ready and (data := self._read()) is not None:
                    if not data:
                        self._report_signal(signal.SIGHUP)
                        return
                    if text := decoder.decode(data):
                        messages += parser.feed(text)
                for message in messages:
                    self.process_message(message)
                # Only a lone Escape needs a timer, to tell it from the start of a sequence.
                timeout = constants.ESCAPE_DELAY * 1.05 if ready else None

        def _read(self) -> bytes | None:
            """Return the waiting bytes: empty once the terminal has gone, or None if there are none yet."""
            try:
                return os.read(self.fileno, 4096)
            except BlockingIOError:
                return None
            except OSError:
                return b""
