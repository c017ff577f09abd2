"""Rewind, undo and redo, as one mechanism: a journal of what was done, checkpoints, and replay."""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise
from time import perf_counter
from typing import NamedTuple

from dvtui.engine.events import EventBatch
from dvtui.engine.interface import ProgressCallback
from dvtui.model.actions import Action, At
from dvtui.model.errors import DvtuiError
from dvtui.simulation.group import Group
from dvtui.simulation.journal import (
    ActionRecord,
    Journal,
    Record,
    ResultRecord,
    SourcedAction,
    StepRecord,
    is_step,
)
from dvtui.simulation.state import State, ignore_progress

_MAX_BYTES = 400 * 2**20
_MAX_CHECKPOINTS = 64
_MIN_SECONDS_APART = 0.02
_WORK_PER_COPY = 10  # Seconds of running for each second of copying.
_BYTES_COPIED_PER_SECOND = 1e9


class _Checkpoint(NamedTuple):
    state: State
    nbytes: int


class Checkpoints:
    """States by their position in the journal. None is taken unless `is_enabled`.

    They are spaced by the time spent, which changes how long a rewind takes but never its result.
    """

    def __init__(self, is_enabled: bool) -> None:
        self.is_enabled = is_enabled
        self._by_position: dict[int, _Checkpoint] = {}
        self._started = 0.0
        self._work_seconds = 0.0  # Since the last checkpoint.
        self._seconds_apart = _MIN_SECONDS_APART

    def __iter__(self) -> Iterator[tuple[int, State]]:
        """Yield each position and its state, which must not be changed."""
        return ((position, checkpoint.state) for position, checkpoint in self._by_position.items())

    def latest_position(self, up_to: int) -> int:
        """Return the position of the last checkpoint up to a position, or 0."""
        return max((position for position in self._by_position if position <= up_to), default=0)

    def restore(self, position: int) -> State | None:
        """Begin a replay at a position. Returns a copy of its checkpoint, or None if it has none."""
        self._work_seconds = 0
        checkpoint = self._by_position.get(position)
        return checkpoint.state.copy() if checkpoint else None

    def discard_after(self, position: int) -> None:
        """Discard the checkpoints of a future that will not happen."""
        self._by_position = {at: kept for at, kept in self._by_position.items() if at <= position}

    def start_work(self) -> None:
        """Note that work begins which a replay would have to repeat."""
        self._started = perf_counter()

    def end_work(self, state: State, position: int) -> None:
        """Note that the work has led to this state, and keep a copy of it if enough has been done."""
        self._work_seconds += perf_counter() - self._started
        if self._work_seconds < self._seconds_apart or not self.is_enabled:
            return
        nbytes = state.nbytes()  # Measured each time, since a state shrinks again after its busiest rounds.
        seconds_needed = _WORK_PER_COPY * nbytes / _BYTES_COPIED_PER_SECOND
        if self._work_seconds < seconds_needed or nbytes > _MAX_BYTES:
            return
        self._work_seconds = 0
        if position not in self._by_position:
            self._keep(state, position, nbytes)

    def _keep(self, state: State, position: int, nbytes: int) -> None:
        while len(self._by_position) >= _MAX_CHECKPOINTS or self._nbytes() + nbytes > _MAX_BYTES:
            del self._by_position[self._least_useful(position)]
        started = perf_counter()
        try:
            self._by_position[position] = _Checkpoint(state.copy(), nbytes)
        except DvtuiError:  # A user's router holds something that cannot be copied. Replay still works.
            self.is_enabled = False
        self._seconds_apart = max(_MIN_SECONDS_APART, _WORK_PER_COPY * (perf_counter() - started))

    def _nbytes(self) -> int:
        return sum(checkpoint.nbytes for checkpoint in self._by_position.values())

    def _least_useful(self, position: int) -> int:
        """Return the checkpoint that saves the least replay for its distance, so near ones stay dense."""
        gaps = {at: at - previous for previous, at in pairwise([0, *sorted(self._by_position)])}
        return min(gaps, key=lambda at: gaps[at] / (abs(position - at) + 1))


class _UndoneEdit(NamedTuple):
    """What `redo` needs: the edit, and the journal and position before the undo."""

    action: Action
    journal: Journal
    position: int


class Timeline:
    """A state, and the history that led to it.

    `state` is the result of the journal up to `position`. After a rewind, the rest is the future.
    `make_start` returns the state at position 0.
    """

    def __init__(self, make_start: Callable[[], State], keep_checkpoints: bool = True) -> None:
        self.journal = Journal()
        self.position = 0
        self._make_start = make_start
        self._state: State | None = make_start()
        self._checkpoints = Checkpoints(keep_checkpoints)
        self._undone: list[_UndoneEdit] = []

    @property
    def state(self) -> State:
        """The state at `position`. It is rebuilt if an error has left it half changed."""
        if self._state is None:
            self._state = self.state_at(self.position)
        return self._state

    @property
    def end(self) -> int:
        """The position at the end of the journal."""
        return self.journal.end

    @property
    def next_record(self) -> Record | None:
        """After a rewind, the record that comes next."""
        if self.position == self.journal.end:
            return None
        record, _ = self.journal.at(self.position)
        return record

    def actions_done(self) -> list[tuple[int, ActionRecord]]:
        """Return the record of each action so far other than a step, with the position before it."""
        return [(start, record) for start, record in self.journal.actions() if start < self.position]

    def actions_ahead(self) -> list[tuple[int, ActionRecord]]:
        """Return the record of each action that a rewind has undone, with the position before it."""
        return [(start, record) for start, record in self.journal.actions() if start >= self.position]

    def script(self, with_future: bool = False) -> list[SourcedAction]:
        """Return actions that lead from the beginning to the current state, or to the end of the journal."""
        return self.journal.script(self.end if with_future else self.position)

    # Moving forward

    def step(
        self, on_progress: ProgressCallback, by_message: bool, rounds: int = 1
    ) -> list[EventBatch] | None:
        """Take a new step, or pass idle rounds, as `State.step` does. This discards the future."""
        state = self.state
        was_idle = state.is_idle
        now = state.now if self.position < self.journal.end else 0
        self._checkpoints.start_work()
        try:
            batches = state.step(on_progress, by_message, rounds)
        except BaseException as error:
            self.recover_from(error)
            raise
        if batches is None and was_idle:
            return None
        if self.position < self.journal.end:
            self._discard_future(now)
        ends_at = None if batches is None else state.now
        in_whole_rounds = not by_message and not state.is_async
        if state.done_on_schedule:
            self.journal.append(StepRecord(by_message, 1, ends_at, in_whole_rounds, state.done_on_schedule))
        else:
            self.journal.append_steps(by_message, rounds, ends_at, in_whole_rounds)
        self.position += rounds
        self._checkpoints.end_work(state, self.position)
        return batches

    def perform(self, action: Action, by_user: bool) -> tuple[ActionRecord, list[EventBatch]]:
        """Carry out a new action other than a step, and return its record too. This discards the future."""
        state = self.state
        engine = state.engine
        now = state.now
        self._checkpoints.start_work()
        try:
            batches = state.apply(action)
        except BaseException as error:
            self.recover_from(error, is_half_done=isinstance(action, Group))
            raise
        record = ActionRecord(
            action,
            restarted=state.engine is not engine,
            applied=_taking_effect(action, now),
            still_scheduled=state.scheduled_actions,
            by_user=by_user,
        )
        self._undone.clear()
        self._append(record, now)
        return record, batches

    def add_result(self, record: ResultRecord) -> list[EventBatch]:
        """Log how a run ended."""
        self._checkpoints.start_work()
        batches = self._play_on_current_state(record, ignore_progress)
        self._append(record, self.state.now)
        return batches

    def _append(self, record: Record, time_before: float) -> None:
        if self.position < self.journal.end:
            self._discard_future(time_before)
        self.journal.append(record)
        self.position += record.length
        self._checkpoints.end_work(self.state, self.position)

    def replay_next(self, on_progress: ProgressCallback, max_steps: int = 1) -> list[EventBatch]:
        """Replay the next record or step of the future, or up to `max_steps` idle rounds."""
        record, length = self._next_to_replay(self.state, self.position, max_steps)
        self._checkpoints.start_work()
        batches = self._play_on_current_state(record, on_progress, length)
        self.position += length
        self._checkpoints.end_work(self.state, self.position)
        return batches

    def _next_to_replay(self, state: State, position: int, max_steps: int) -> tuple[Record, int]:
        """Return the record after a position, and how much of it can be replayed at once."""
        record, length_left = self.journal.at(position)
        return record, min(length_left, max_steps, state.idle_rounds() or 1)

    def _play_on_current_state(
        self, record: Record, on_progress: ProgressCallback, length: int = 1
    ) -> list[EventBatch]:
        try:
            return _play(self.state, record, on_progress, length)
        except BaseException as error:
            self.recover_from(error)
            raise

    def recover_from(self, error: BaseException, is_half_done: bool = False) -> None:
        """Drop the state if an error may have left it half changed, so that it is rebuilt when next read.

        A refused action changes nothing, and nor does cancelling a built-in protocol's step.
        """
        if isinstance(error, DvtuiError) and error.is_refusal and not is_half_done:
            return
        is_hosted = self._state is not None and self._state.engine.traits.is_hosted
        if is_half_done or is_hosted or isinstance(error, KeyboardInterrupt):
            self._state = None

    def _discard_future(self, now: float) -> None:
        self.journal.truncate(self.position, now)
        self._checkpoints.discard_after(self.position)
        self._undone.clear()

    # Moving to any position

    def state_at(self, target: int, on_progress: ProgressCallback = ignore_progress) -> State:
        """Return a new, independent state as it was or will be at a position."""
        position = self._checkpoints.latest_position(up_to=target)
        state = self._checkpoints.restore(position) or self._make_start()
        while position < target:
            on_progress()
            record, length = self._next_to_replay(state, position, target - position)
            self._checkpoints.start_work()
            _play(state, record, on_progress, length)
            position += length
            self._checkpoints.end_work(state, position)
        return state

    def seek(self, target: int, on_progress: ProgressCallback) -> None:
        """Go to a position. If `on_progress` raises on the way back, nothing has changed."""
        if self._checkpoints.latest_position(up_to=target) <= self.position <= target:
            while self.position < target:
                on_progress()
                self.replay_next(on_progress, target - self.position)
        else:
            self._checkpoints.is_enabled = True  # One rewind is usually followed by more.
            self._state = self.state_at(target, on_progress)
            self.position = target

    def rebuild(self, make_start: Callable[[], State], on_progress: ProgressCallback) -> None:
        """Replay up to the current position from a start that is made in another way."""
        self._make_start = make_start
        self._checkpoints = Checkpoints(self._checkpoints.is_enabled)
        self._state = self.state_at(self.position, on_progress)

    def run_start(self) -> int:
        """Return the position of round 0 of the current run, which follows the last restart."""
        for start, record in self.journal.before(self.position):
            if isinstance(record, ActionRecord) and record.restarted:
                return start + 1
        return 0

    @property
    def can_step_back(self) -> bool:
        """Whether the current run has a step to rewind."""
        return self.steps_back(1) < self.position

    def steps_back(self, count: int) -> int:
        """Return the position `count` steps ago, or as near to it as the current run goes."""
        target = self.position
        for start, record in self.journal.before(self.position):
            if count == 0 or (isinstance(record, ActionRecord) and record.restarted):
                break
            if is_step(record):
                end = min(start + record.length, self.position)
                steps = min(count, end - start)
                target = end - steps
                count -= steps
        return target

    def end_of_last_step(self) -> int:
        """Return the position just after the last step of the current run, or else its start."""
        run_start = self.run_start()
        for start, record in self.journal.before(self.position):
            if start >= run_start and isinstance(record, StepRecord) and is_step(record):
                return min(start + record.length, self.position)
        return run_start

    def seek_time(self, when: float, on_progress: ProgressCallback) -> bool:
        """Go to the last position by a round or second. Returns False if the journal ends before it."""
        run_start = self.run_start()
        for start, record in self.journal:
            if start < run_start or not isinstance(record, StepRecord):
                continue
            if record.ends_at is None or record.ends_at <= when:
                continue
            end = start + record.length
            if record.in_whole_rounds:
                rounds_too_many = math.ceil(record.ends_at - max(when, -1))
                self.seek(max(start, end - rounds_too_many), on_progress)
            else:
                self._search_for_time(when, start, end, on_progress)
            return True
        self.seek(self.end, on_progress)
        return False

    def _search_for_time(self, when: float, start: int, end: int, on_progress: ProgressCallback) -> None:
        """Go to the last position by `when` within a record of steps, whose times only a replay can tell."""
        known = [*self._checkpoints, (self.position, self.state)]
        early_enough = [position for position, state in known if start < position < end and state.now <= when]
        self.seek(max(early_enough, default=start), on_progress)
        while self.position < end:
            on_progress()
            rounds_left = int(min(max(when - self.state.now, 1), end - self.position))
            self.replay_next(on_progress, rounds_left)
            if self.state.now > when:
                self.seek(self.position - 1, on_progress)
                return

    # Other histories

    def bookmark(self) -> Journal:
        """Return the history up to the current position, for `return_to`."""
        journal = self.journal.copy()
        journal.truncate(self.position, self.state.now)
        return journal

    def return_to(self, bookmark: Journal, on_progress: ProgressCallback) -> None:
        """Take up an earlier history of this session, and go to its end."""
        self._switch_to(bookmark.copy(), on_progress)
        self._undone.clear()
        self.seek(self.end, on_progress)

    def take_up(self, journal: Journal, position: int) -> None:
        """Make a new timeline continue another's history. It is replayed when the state is first read."""
        self.journal = journal.copy()
        self.position = position
        self._state = None

    def _switch_to(self, journal: Journal, on_progress: ProgressCallback) -> None:
        shared = self.journal.shared_length(journal)
        self.seek(min(shared, self.position), on_progress)
        self._checkpoints.discard_after(shared)
        self.journal = journal

    def undo(self, on_progress: ProgressCallback) -> Action | None:
        """Return to just before the last edit, and forget it. Returns that edit, or None if there is none."""
        for start, record in self.journal.before(self.position):
            if isinstance(record, ActionRecord) and record.action.kind != "note":
                undone = _UndoneEdit(record.action, self.journal.copy(), self.position)
                self.seek(start, on_progress)
                self.journal.truncate(start, self.state.now)
                self._checkpoints.discard_after(start)
                self._undone.append(undone)
                return record.action
        return None

    def redo(self, on_progress: ProgressCallback) -> Action | None:
        """Take back the last undo. Returns its edit, or None if there is none."""
        if not self._undone:
            return None
        self._switch_to(self._undone[-1].journal, on_progress)
        undone = self._undone.pop()
        self.seek(undone.position, on_progress)
        return undone.action


def _play(state: State, record: Record, on_progress: ProgressCallback, length: int) -> list[EventBatch]:
    """Apply a record to a state. Of a record of steps, apply one, or `length` idle rounds."""
    if isinstance(record, StepRecord):
        return state.step(on_progress, record.by_message, length) or []
    if isinstance(record, ActionRecord):
        return state.apply(record.action)
    return [batch for notice in record.notices for batch in state.add_notice(notice)]


def _taking_effect(action: Action, now: float) -> tuple[Action, ...]:
    """Return the edits and settings that an action carries out at once."""
    if isinstance(action, Group):
        return action.actions
    if isinstance(action, At) and action.when == now:
        action = action.action
    return (action,) if action.kind in ("edit", "setting") else ()
