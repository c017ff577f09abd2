"""The tables after each round, for JSON and CSV."""

from collections.abc import Callable
from typing import NamedTuple

from dvtui.engine.interface import Engine, Pulse
from dvtui.formats.reports.playing import Observer, play
from dvtui.model.actions import Action, Edit
from dvtui.simulation.session import Session
from dvtui.simulation.state import State


class Frame(NamedTuple):
    """`when` is a round, or a second. A `partial` frame follows a single message, within a round."""

    engine: Engine
    when: float
    timed: bool
    partial: bool = False


class _Recorder(Observer):
    def __init__(self, record: Callable[[Frame], None], pulse: Pulse) -> None:
        self._record, self._pulse = record, pulse
        self._round = 0

    def pulse(self) -> None:
        self._pulse()

    def started(self, state: State) -> None:
        self._round = 0
        self._record(Frame(state.engine, 0, state.timed))

    def stepped(self, state: State) -> None:
        clock = state.engine.clock
        if not state.timed and clock > self._round:
            for number in range(self._round + 1, int(clock) + 1):  # One step may pass many idle rounds.
                self._record(Frame(state.engine, number, timed=False))
            self._round = int(clock)
        elif any(moment.changes for moment in state.latest):
            self._record(Frame(state.engine, state.now, state.timed, partial=not state.timed))

    def acted(self, state: State, action: Action, result: object) -> None:
        # On the clock, an edit is an event like any other.
        if state.timed and isinstance(action, Edit):
            self._record(Frame(state.engine, state.now, timed=True))


def replay_history(session: Session, record: Callable[[Frame], None], pulse: Pulse) -> None:
    """Run again all that leads to the present state: nothing is stored, and rewound steps are left out."""
    play(session.as_script(), _Recorder(record, pulse))
