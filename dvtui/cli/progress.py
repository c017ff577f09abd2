"""One line on standard error that shows a long run is alive. Only a terminal gets it."""

import os
import sys
from contextlib import suppress
from time import monotonic
from typing import TextIO, cast

from rich.cells import set_cell_size

from dvtui.cli.streams import is_live_terminal

_SECONDS_BEFORE_SHOWING = 0.5
_SECONDS_BETWEEN_UPDATES = 0.1
_BAR_WIDTH = 20


class Progress:
    """Use it in a `with` block, and call `show` as often as you like. The line is erased at the end."""

    def __init__(self) -> None:
        self._wanted = is_live_terminal()
        self._started = monotonic()
        self._due = self._started + _SECONDS_BEFORE_SHOWING
        self._on_screen = False

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *_: object) -> None:
        self.clear()

    @property
    def is_due(self) -> bool:
        """Whether `show` would draw now, for callers whose text takes work to make."""
        return self._wanted and monotonic() >= self._due

    def show(self, text: str, done: int = 0, total: int = 0) -> None:
        """With a `total`, the text follows a bar and a count."""
        if not self.is_due:
            return
        self._due = monotonic() + _SECONDS_BETWEEN_UPDATES
        if total:
            bar = "#" * (_BAR_WIDTH * min(done, total) // total)
            text = f"[{bar:<{_BAR_WIDTH}}] {done:,}/{total:,}  {text}"
        line = f"{monotonic() - self._started:3.0f} s  {text}"
        self._on_screen = True
        self._draw(set_cell_size(line, _columns() - 1).rstrip())

    def clear(self) -> None:
        """Call it before writing anything else to the terminal."""
        if self._on_screen:
            self._on_screen = False
            self._draw("")

    def postpone(self) -> None:
        self._due = monotonic() + _SECONDS_BEFORE_SHOWING

    def giving_way(self, stream: TextIO) -> TextIO:
        """The stream, such that writing to it first erases the line if they share the terminal."""
        return cast(TextIO, _Erasing(stream, self)) if self._wanted and stream.isatty() else stream

    def _draw(self, line: str) -> None:
        with suppress(OSError):
            print(f"\r{line}\x1b[K", end="", file=sys.stderr, flush=True)


class _Erasing:
    def __init__(self, stream: TextIO, progress: Progress) -> None:
        self._stream, self._progress = stream, progress
        self.flush = stream.flush

    def write(self, text: str) -> int:
        self._progress.clear()
        self._progress.postpone()
        return self._stream.write(text)


def _columns() -> int:
    try:
        return os.get_terminal_size(sys.stderr.fileno()).columns or 80
    except (OSError, ValueError):
        return 80
