"""Rewind, undo and redo, as one mechanism: a journal of what was done, checkpoints, and replay."""

from collections.abc import Callable
from itertools import pairwise
from time import perf_counter
from typing import NamedTuple

from dvtui.engine.events import Moment, Notice
from dvtui.engine.interface import Pulse
from dvtui.model import actions
from dvtui.model.actions import Action
from dvtui.simulation.state import State

# Checkpoints are spaced by time spent, which changes how long a rewind takes but never its result.
_CHECKPOINT_BYTES = 400 * 2**20
_MOST_CHECKPOINTS = 64
_LEAST_SECONDS_APART = 0.02
_WORK_PER_COPY = 10
_BYTES_COPIED_A_SECOND = 1e9


class Tick(NamedTuple):
    """A step, or a leap over idle rounds. `ends_at` is None for one that found nothing to do."""

    by_message: bool
    rounds: int
    ends_at: float | None


class Done(NamedTuple):
    """An action other than a step."""

    action: Action
    restarted: bool


class Told(NamedTuple):
    """What was said at the end of a run, which `action` made out of the `ticks` before."""

    notices: list[Notice]
    action: Action | None
    ticks: int


Record = Tick | Done | Told


def is_step(record: Record) -> bool:
    if isinstance(record, Done):
        return isinstance(record.action, actions.Send)
    return isinstance(record, Tick) and record.ends_at is not None


class Timeline:
    """`state` is the result of the first `position` records. The rest are the future, after a rewind."""

    def __init__(self, beginning: Callable[[], State]) -> None:
        self._beginning = beginning
        self.state = beginning()
        self.journal: list[Record] = []
        self.position = 0
        self._checkpoints: dict[int, tuple[State, int]] = {}
        self._undone: list[tuple[int, list[Record], int]] = []
        self._work = 0.0
        self._copy_seconds = 0.0

    @property
    def future(self) -> Record | None:
        return self.journal[self.position] if self.position < len(self.journal) else None

    def step(self, pulse: Pulse, by_message: bool, rounds: int = 1) -> list[Moment] | None:
        was_at_rest, started = self.state.at_rest, perf_counter()
        moments = self.state.step(pulse, by_message, rounds)
        if moments is not None or not was_at_rest:
            self._write(Tick(by_message, rounds, None if moments is None else self.state.now), started)
        return moments

    def perform(self, record: Done | Told, pulse: Pulse) -> list[Moment]:
        started = perf_counter()
        moments = _play(self.state, record, pulse)
        self._write(record, started)
        if isinstance(record, Done):
            self._undone.clear()
        return moments

    def replay_next(self, pulse: Pulse) -> list[Moment]:
        started = perf_counter()
        moments = _play(self.state, self.journal[self.position], pulse)
        self.position += 1
        self._consider_checkpoint(self.state, self.position, started)
        return moments

    def forget_future(self) -> None:
        if self.future is not None:
            self._cut(self.position)
            self._undone.clear()

    def _write(self, record: Record, started: float) -> None:
        self.forget_future()
        self.journal.append(record)
        self.position += 1
        self._consider_checkpoint(self.state, self.position, started)

    def _cut(self, position: int) -> None:
        del self.journal[position:]
        self._checkpoints = {at: kept for at, kept in self._checkpoints.items() if at <= position}

    def seek(self, target: int, pulse: Pulse) -> None:
        """If `pulse` raises on the way back, nothing has changed."""
        start = max((at for at in self._checkpoints if at <= target), default=0)
        if start <= self.position <= target:
            while self.position < target:
                pulse()
                self.replay_next(pulse)
            return
        state = self._checkpoints[start][0].copy() if start else self._beginning()
        self._work = 0
        for position in range(start, target):
            pulse()
            started = perf_counter()
            _play(state, self.journal[position], pulse)
            self._consider_checkpoint(state, position + 1, started)
        self.state, self.position = state, target

    def return_to(self, journal: list[Record], pulse: Pulse) -> None:
        """Take up an earlier journal of this session, and go to its end."""
        past = self.journal[: self.position]
        differing = (at for at, (one, other) in enumerate(zip(past, journal, strict=False)) if one != other)
        shared = next(differing, min(len(past), len(journal)))
        self.seek(shared, pulse)
        self.forget_future()
        self.journal += journal[shared:]
        self.seek(len(journal), pulse)

    def run_start(self) -> int:
        """The position of round 0 of the present run."""
        for index in reversed(range(self.position)):
            if isinstance(record := self.journal[index], Done) and record.restarted:
                return index + 1
        return 0

    def steps_back(self, count: int) -> int:
        """The position `count` steps ago, or as near as the present run goes."""
        target = self.position
        for index in reversed(range(self.position)):
            record = self.journal[index]
            if not count or (isinstance(record, Done) and record.restarted):
                break
            if is_step(record):
                steps = record.rounds if isinstance(record, Tick) else 1
                if steps > count:
                    self.split_leap(index, steps - count)
                    return index + 1
                target, count = index, count - steps
        return target

    def split_leap(self, index: int, rounds: int) -> None:
        """Make a position within a leap over idle rounds, after so many of them."""
        leap = self.journal[index]
        assert isinstance(leap, Tick) and leap.ends_at is not None
        rest = leap.rounds - rounds
        for later, record in enumerate(self.journal[index:], index):
            if isinstance(record, Told) and later - record.ticks <= index:
                self.journal[later] = record._replace(ticks=record.ticks + 1)
        first = leap._replace(rounds=rounds, ends_at=leap.ends_at - rest)
        self.journal[index : index + 1] = first, leap._replace(rounds=rest)

        def moved(position: int) -> int:
            return position + (position > index)

        self.position = moved(self.position)
        self._checkpoints = {moved(at): kept for at, kept in self._checkpoints.items()}
        if self._undone and index < self._undone[-1][0]:
            self._undone = [(at + 1, records, position + 1) for at, records, position in self._undone]

    def undo(self, pulse: Pulse) -> Action | None:
        """Return to just before the last edit, and forget it."""
        for index in reversed(range(self.position)):
            record, position = self.journal[index], self.position
            if isinstance(record, Done) and not isinstance(record.action, actions.Note):
                self.seek(index, pulse)
                self._undone.append((index, self.journal[index:], position))
                self._cut(index)
                return record.action
        return None

    def redo(self, pulse: Pulse) -> Action | None:
        if not self._undone:
            return None
        self.seek(self._undone[-1][0], pulse)
        index, records, position = self._undone.pop()
        self._cut(index)
        self.journal += records
        self.seek(position, pulse)
        assert isinstance(records[0], Done)
        return records[0].action

    def _consider_checkpoint(self, state: State, position: int, started: float) -> None:
        self._work += perf_counter() - started
        if self._work < max(_LEAST_SECONDS_APART, _WORK_PER_COPY * self._copy_seconds):
            return
        weight = state.weight()
        if self._work < _WORK_PER_COPY * weight / _BYTES_COPIED_A_SECOND:
            return
        self._work = 0
        if weight > _CHECKPOINT_BYTES or position in self._checkpoints:
            return
        while (
            len(self._checkpoints) >= _MOST_CHECKPOINTS
            or weight + sum(size for _, size in self._checkpoints.values()) > _CHECKPOINT_BYTES
        ):
            del self._checkpoints[self._least_useful(position)]
        started = perf_counter()
        self._checkpoints[position] = state.copy(), weight
        self._copy_seconds = perf_counter() - started

    def _least_useful(self, position: int) -> int:
        """The checkpoint that saves the least replay for its distance: near ones stay dense."""
        gaps = {at: at - before for before, at in pairwise([0, *sorted(self._checkpoints)])}
        return min(gaps, key=lambda at: gaps[at] / (abs(position - at) + 1))

    def script(self, with_future: bool = False) -> list[Action]:
        """Actions that lead from the beginning to the present state, or on to the end of the journal."""
        script: list[Action] = []
        ticks: list[Tick] = []
        for record in self.journal[: None if with_future else self.position]:
            if isinstance(record, Tick):
                ticks.append(record)
            elif isinstance(record, Done):
                script += [*_as_steps(ticks), record.action]
                ticks = []
            elif isinstance(record.action, actions.Converge) and record.ticks <= len(ticks):
                script += [*_as_steps(ticks[: len(ticks) - record.ticks]), record.action]
                ticks = []
        return script + _as_steps(ticks)


def _as_steps(ticks: list[Tick]) -> list[Action]:
    counts: list[tuple[bool, int]] = []
    for tick in ticks:
        earlier = counts.pop()[1] if counts and counts[-1][0] == tick.by_message else 0
        counts.append((tick.by_message, earlier + tick.rounds))
    return [actions.Step(count, by_message=by_message) for by_message, count in counts]


def _play(state: State, record: Record, pulse: Pulse) -> list[Moment]:
    if isinstance(record, Tick):
        return state.step(pulse, record.by_message, record.rounds) or []
    if isinstance(record, Done):
        return state.apply(record.action)
    return [moment for notice in record.notices for moment in state.tell(notice)]
