"""The log file: every event and packet, with its round or time."""

import os
import re
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import TextIO

from dvtui.engine.events import EventBatch
from dvtui.engine.factory import ProtocolClass
from dvtui.engine.interface import ProgressCallback
from dvtui.formats.files import replacing
from dvtui.model import actions
from dvtui.model.actions import Action
from dvtui.model.errors import DvtuiError, ExpectationError
from dvtui.model.numbers import describe_time, format_timestamp
from dvtui.model.scenario import Scenario
from dvtui.reports.phrases import describe_settings, describe_size
from dvtui.simulation.narration import narrate
from dvtui.simulation.player import Observer, play
from dvtui.simulation.runner import Run
from dvtui.simulation.session import Result
from dvtui.simulation.state import State, ignore_progress

_LINES_BETWEEN_PROGRESS_CALLS = 2_000
_FIRST_LINE = re.compile(rb".{1,30}  start: [0-9,]+ nodes?, ")


class _AbandonedError(Exception):
    """Raised inside `replacing`, so that the old file stays in place."""


class LogFile(Observer):
    """Writes a run's log while it plays. Use it in a `with` block.

    If the file cannot be written, the run goes on, and `failure` says why afterwards.
    """

    def __init__(self, path: str | os.PathLike[str], on_progress: ProgressCallback = ignore_progress) -> None:
        self._path = path
        self._on_progress = on_progress
        self._exit_stack = ExitStack()
        self._stream: TextIO | None = None
        self.failure: DvtuiError | None = None

    def __enter__(self) -> "LogFile":
        try:
            self._stream = self._exit_stack.enter_context(replacing(self._path))
        except DvtuiError as error:
            self.failure = error
        return self

    def __exit__(self, error_type: object, error: BaseException | None, traceback: object) -> None:
        # What led up to a refused action is worth keeping. Any other error is not this file's to report.
        is_worth_keeping = error is None or isinstance(error, DvtuiError)
        self._close(None if is_worth_keeping else _AbandonedError())

    def _close(self, error: Exception | None) -> None:
        """Put the new file in place, or after an error discard it."""
        self._stream = None
        try:
            with self._exit_stack:
                if error:
                    raise error
        except DvtuiError as failure:
            self.failure = failure
        except _AbandonedError:
            pass

    def on_progress(self) -> None:
        self._on_progress()

    def on_start(self, state: State) -> None:
        self._write_text(state, f"start: {describe_size(state.network)}; {describe_settings(state)}")

    def on_events(self, state: State, batch: EventBatch) -> None:
        self._write(narrate(batch, state.is_async, state.network))

    def after_action(self, state: State, action: Action, result: Result | ExpectationError) -> None:
        if isinstance(action, actions.Back):
            self._write_text(state, f"back to {describe_time(state.now, state.is_async)}")
        elif result is not None and not isinstance(result, Run):  # A run's end is one of its events.
            self._write_text(state, str(result))

    def _write_text(self, state: State, text: str) -> None:
        timestamp = format_timestamp(state.now, state.is_async)
        self._write(f"{timestamp}  {line}" for line in text.split("\n"))

    def _write(self, lines: Iterable[str]) -> None:
        if self._stream is None:
            return
        for count, line in enumerate(lines, 1):
            try:
                self._stream.write(line + "\n")
            except OSError as error:
                self._close(error)
                return
            if count % _LINES_BETWEEN_PROGRESS_CALLS == 0:
                self._on_progress()


def is_log(path: Path) -> bool:
    """Return whether a file begins as a dvtui log does."""
    with path.open("rb") as file:
        return _FIRST_LINE.match(file.read(100)) is not None


def write_log(
    scenario: Scenario,
    path: str | os.PathLike[str],
    on_progress: ProgressCallback = ignore_progress,
    router: ProtocolClass | None = None,
) -> None:
    """Replay the script into a file. If `on_progress` raises, the old file is left as it was."""
    with LogFile(path, on_progress) as log:
        if log.failure is None:
            play(scenario, log, router=router)
    if log.failure:
        raise log.failure
