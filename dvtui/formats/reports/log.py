"""The log file: every event and packet, with its round or time."""

import os
import re
from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path
from typing import TextIO

from dvtui.engine.events import Moment
from dvtui.engine.interface import Pulse
from dvtui.formats.reports.playing import Observer, play
from dvtui.formats.reports.wording import describe_settings, describe_size
from dvtui.formats.writing import replacing
from dvtui.model import actions
from dvtui.model.actions import Action
from dvtui.model.errors import DvtuiError
from dvtui.model.scenario import Scenario
from dvtui.simulation.narration import name_when, narrate, show_when
from dvtui.simulation.results import ExpectationError, Run
from dvtui.simulation.session import Result
from dvtui.simulation.state import State, no_pulse

_LINES_A_PULSE = 2_000
_FIRST_LINE = re.compile(rb".{1,30}  start: [0-9,]+ nodes?, ")


class _AbandonedError(Exception):
    """Leaves the old file in place."""


class LogFile(Observer):
    """Use it in a `with` block. If the file fails, the run goes on, and `failure` says why afterwards."""

    def __init__(self, path: str | os.PathLike[str], pulse: Pulse = no_pulse) -> None:
        self._path, self._pulse = path, pulse
        self._open = ExitStack()
        self._stream: TextIO | None = None
        self.failure: DvtuiError | None = None

    def __enter__(self) -> "LogFile":
        try:
            self._stream = self._open.enter_context(replacing(self._path))
        except DvtuiError as error:
            self.failure = error
        return self

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        # What led up to a refused action is worth keeping. Any other error is not this file's to report.
        self._close(None if error is None or isinstance(error, DvtuiError) else _AbandonedError())

    def _close(self, error: Exception | None) -> None:
        self._stream = None
        try:
            with self._open:
                if error:
                    raise error
        except DvtuiError as failure:
            self.failure = failure
        except _AbandonedError:
            pass

    def pulse(self) -> None:
        self._pulse()

    def started(self, state: State) -> None:
        self._tell(state, f"start: {describe_size(state.network)}; {describe_settings(state)}")

    def happened(self, state: State, moment: Moment) -> None:
        self._write(narrate(moment, state.timed))

    def acted(self, state: State, action: Action, result: Result | ExpectationError) -> None:
        if isinstance(action, actions.Back):
            self._tell(state, f"back to {name_when(state.now, state.timed)}")
        elif result is not None and not isinstance(result, Run):  # A run's end is one of its moments.
            self._tell(state, str(result))

    def _tell(self, state: State, text: str) -> None:
        self._write(f"{show_when(state.now, state.timed)}  {line}" for line in text.split("\n"))

    def _write(self, lines: Iterable[str]) -> None:
        if self._stream is None:
            return
        for count, line in enumerate(lines, 1):
            try:
                self._stream.write(line + "\n")
            except OSError as error:
                self._close(error)
                return
            if count % _LINES_A_PULSE == 0:
                self._pulse()


def is_log(path: Path) -> bool:
    with path.open("rb") as file:
        return _FIRST_LINE.match(file.read(100)) is not None


def write_log(scenario: Scenario, path: str | os.PathLike[str], pulse: Pulse = no_pulse) -> None:
    """Replay the script into a file. If `pulse` raises, the old file is left as it was."""
    with LogFile(path, pulse) as log:
        if log.failure is None:
            play(scenario, log)
    if log.failure:
        raise log.failure
