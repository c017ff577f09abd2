"""What standard error says while a long run is alive. Only a terminal gets the line of progress."""

import os
import sys
from contextlib import suppress
from time import monotonic
from typing import TextIO, cast

from dvtui.cli.streams import is_live_terminal, print_warning
from dvtui.engine.events import EventBatch
from dvtui.model.numbers import describe_time
from dvtui.model.words import plural
from dvtui.simulation.player import Observer
from dvtui.simulation.state import State

_SECONDS_BEFORE_SHOWING = 0.5
_SECONDS_BETWEEN_UPDATES = 0.1
_BAR_WIDTH = 20


class Progress:
    """The progress line. Use it in a `with` block, which erases it at the end."""

    def __init__(self) -> None:
        self._is_enabled = is_live_terminal()
        self._started_at = monotonic()
        self._next_draw_at = self._started_at + _SECONDS_BEFORE_SHOWING
        self._is_on_screen = False

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *_: object) -> None:
        self.clear()

    @property
    def is_due(self) -> bool:
        """Whether `show` would draw now, for callers whose text takes work to make."""
        return self._is_enabled and monotonic() >= self._next_draw_at

    def show(self, text: str, done: int = 0, total: int = 0) -> None:
        """Draw the line, unless it was drawn a moment ago. With a `total`, it has a bar and a count."""
        if not self.is_due:
            return
        from dvtui.model.width import truncate

        self._next_draw_at = monotonic() + _SECONDS_BETWEEN_UPDATES
        if total:
            bar = "#" * (_BAR_WIDTH * min(done, total) // total)
            text = f"[{bar:<{_BAR_WIDTH}}] {done:,}/{total:,}  {text}"
        line = f"{monotonic() - self._started_at:3.0f} s  {text}"
        self._is_on_screen = True
        self._draw(truncate(line, _terminal_width() - 1))

    def clear(self) -> None:
        """Erase the line. Call it before writing anything else to the terminal."""
        if self._is_on_screen:
            self._is_on_screen = False
            self._draw("")

    def postpone(self) -> None:
        """Stay hidden for a while, because other output shows that the run is alive."""
        self._next_draw_at = monotonic() + _SECONDS_BEFORE_SHOWING

    def wrap_stream(self, stream: TextIO) -> TextIO:
        """Return a stream that erases the line before each write, if the two share a terminal."""
        if self._is_enabled and stream.isatty():
            return cast(TextIO, _ErasingStream(stream, self))
        return stream

    def _draw(self, line: str) -> None:
        with suppress(OSError):
            print(f"\r{line}\x1b[K", end="", file=sys.stderr, flush=True)


class _ErasingStream:
    def __init__(self, stream: TextIO, progress: Progress) -> None:
        self._stream = stream
        self._progress = progress
        self.flush = stream.flush

    def write(self, text: str) -> int:
        self._progress.clear()
        self._progress.postpone()
        return self._stream.write(text)


def _terminal_width() -> int:
    try:
        return os.get_terminal_size(sys.stderr.fileno()).columns or 80
    except (OSError, ValueError):
        return 80


class StatusReporter(Observer):
    """Shows a run's progress, and prints each of its warnings once."""

    def __init__(self, progress: Progress) -> None:
        self._progress = progress
        self._state: State | None = None
        self._warned: set[str] = set()

    def on_start(self, state: State) -> None:
        self._state = state

    def on_step(self, state: State) -> None:
        self._state = state

    def on_events(self, state: State, batch: EventBatch) -> None:
        for notice in batch.notices:
            if notice.kind == "warning" and notice.text not in self._warned:
                self._warned.add(notice.text)
                print_warning(notice.text)

    def on_progress(self) -> None:
        state = self._state
        if state and self._progress.is_due:
            time = describe_time(state.now, state.is_async)
            self._progress.show(f"{time}, {plural(state.engine.messages, 'message')}")
