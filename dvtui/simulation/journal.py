"""The record of all that was done in a session, from which any earlier state can be rebuilt.

A position counts steps and other records from the beginning. Consecutive steps share one record, so the
journal grows with what the user does, not with the length of a run.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from dvtui.engine.events import Notice
from dvtui.model import actions
from dvtui.model.actions import Action
from dvtui.simulation.group import Group


@dataclass(slots=True)
class StepRecord:
    """`length` steps in a row."""

    by_message: bool
    length: int
    ends_at: float | None
    """The round or second after the last of them; None for a single step that found nothing to do."""
    in_whole_rounds: bool
    """Whether each step after the first moved the clock on by exactly one round."""
    applied: tuple[Action, ...] = ()
    """The scheduled actions that it carried out. A step with any has a record of its own."""


@dataclass(frozen=True)
class ActionRecord:
    """An action other than a step."""

    action: Action
    restarted: bool
    applied: tuple[Action, ...]
    """The edits and settings that took effect in it."""
    still_scheduled: tuple[actions.At, ...]
    by_user: bool = True
    """Whether the user did it, and not the file's script."""
    length = 1


@dataclass(frozen=True)
class ResultRecord:
    """What was said at the end of a run. If `action` is set, it made the `run_length` positions before."""

    notices: tuple[Notice, ...]
    action: Action | None
    run_length: int
    applied = ()
    length = 1


Record = StepRecord | ActionRecord | ResultRecord


class SourcedAction(NamedTuple):
    """An action, and whether the user did it. If not, the file's script did."""

    action: Action
    by_user: bool = True


def is_step(record: Record) -> bool:
    """Return whether `back` counts the record as steps. A `send` is one."""
    if isinstance(record, StepRecord):
        return record.ends_at is not None
    return isinstance(record, ActionRecord) and isinstance(record.action, actions.Send)


class Journal:
    """Records in order. `end` is the position after the last."""

    def __init__(self) -> None:
        self.end = 0
        self._records: list[Record] = []
        self._starts: list[int] = []  # The position before each record.

    def __iter__(self) -> Iterator[tuple[int, Record]]:
        """Yield each record, with the position before it."""
        return zip(self._starts, self._records, strict=True)

    def actions(self) -> list[tuple[int, ActionRecord]]:
        """Return the record of each action other than a step, with the position before it."""
        return [(start, record) for start, record in self if isinstance(record, ActionRecord)]

    def users_actions(self) -> list[Action]:
        """Return what the user did, apart from steps and resets."""
        done = (record.action for _, record in self.actions() if record.by_user)
        return [action for action in done if action.kind != "reset"]

    def append(self, record: Record) -> None:
        """Add a record at the end."""
        self._records.append(record)
        self._starts.append(self.end)
        self.end += record.length

    def append_steps(
        self, by_message: bool, length: int, ends_at: float | None, in_whole_rounds: bool
    ) -> None:
        """Add steps at the end, to the last record if they continue it."""
        last = self._records[-1] if self._records else None
        if (
            isinstance(last, StepRecord)
            and last.by_message == by_message
            and not last.applied
            and last.ends_at is not None
            and ends_at is not None
            and (not in_whole_rounds or ends_at == last.ends_at + length)
        ):
            last.length += length
            last.ends_at = ends_at
            self.end += length
        else:
            self.append(StepRecord(by_message, length, ends_at, in_whole_rounds))

    def at(self, position: int) -> tuple[Record, int]:
        """Return the record that follows a position before `end`, and how much of its length is left."""
        index = bisect_right(self._starts, position) - 1
        record = self._records[index]
        return record, self._starts[index] + record.length - position

    def before(self, position: int) -> Iterator[tuple[int, Record]]:
        """Yield each record that begins before a position, with where it begins, the latest first."""
        for index in reversed(range(bisect_right(self._starts, position - 1))):
            yield self._starts[index], self._records[index]

    def copy(self) -> Journal:
        """Return an independent journal."""
        twin = Journal()
        for record in self._records:
            twin.append(replace(record) if isinstance(record, StepRecord) else record)
        return twin

    def truncate(self, position: int, now: float) -> None:
        """Discard all that follows a position. `now` is the round or second there."""
        kept = bisect_right(self._starts, position - 1)
        del self._records[kept:]
        del self._starts[kept:]
        self.end = position
        if self._records and isinstance(last := self._records[-1], StepRecord):
            length = position - self._starts[-1]
            if length < last.length:
                last.length = length
                last.ends_at = now

    def shared_length(self, other: Journal) -> int:
        """Return a position up to which two journals agree."""
        for (start, mine), (_, theirs) in zip(self, other, strict=False):
            if mine == theirs:
                continue
            if (
                isinstance(mine, StepRecord)
                and isinstance(theirs, StepRecord)
                and mine.by_message == theirs.by_message
            ):
                return start + min(mine.length, theirs.length)
            return start
        return min(self.end, other.end)

    def script(self, end: int) -> list[SourcedAction]:
        """Return actions that lead from the beginning to a position."""
        script: list[SourcedAction] = []
        steps: list[StepRecord] = []  # Those since the last action of the script.
        for start, record in self:
            if start >= end:
                break
            if isinstance(record, StepRecord):
                steps.append(replace(record, length=min(record.length, end - start)))
                continue
            if isinstance(record, ActionRecord):
                script += _as_step_actions(steps)
                _append_action(script, record)
                steps = []
            elif isinstance(record.action, actions.Converge):
                earlier = sum(step.length for step in steps) - record.run_length
                if earlier >= 0:
                    script += [*_as_step_actions(steps, max_steps=earlier), SourcedAction(record.action)]
                    steps = []
        return script + _as_step_actions(steps)


def _append_action(script: list[SourcedAction], record: ActionRecord) -> None:
    """Add a record's action to a script, which has no groups."""
    group = record.action if isinstance(record.action, Group) else Group((record.action,))
    if group.restart and script and script[-1].action == actions.Reset():  # The next one makes it needless.
        script.pop()
    script += [SourcedAction(action, record.by_user) for action in group.actions]
    if group.restart:  # Scheduling again what a reset dropped is no new edit of the user's.
        script += [SourcedAction(action, False) for action in (actions.Reset(), *record.still_scheduled)]


def _as_step_actions(records: list[StepRecord], max_steps: int | None = None) -> list[SourcedAction]:
    """Return as few `step` actions as take the steps of these records, or the first `max_steps` of them."""
    steps_left = sum(record.length for record in records) if max_steps is None else max_steps
    script: list[actions.Step] = []
    for record in records:
        count = min(record.length, steps_left)
        if count == 0:
            break
        steps_left -= count
        if script and script[-1].by_message == record.by_message:
            count += script.pop().count
        script.append(actions.Step(count, by_message=record.by_message))
    return list(map(SourcedAction, script))
