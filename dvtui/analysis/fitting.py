"""Finds the round or the setting under which wrong answers would be right."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

from dvtui.analysis.grade import Answers, missing_answers, wrong_answers
from dvtui.engine.interface import Pulse
from dvtui.model import actions
from dvtui.model.actions import Action
from dvtui.model.errors import DvtuiError
from dvtui.model.numbers import exact
from dvtui.model.settings import RIP_INFINITY, SETTINGS, Value, with_settings
from dvtui.simulation.results import ExpectationError
from dvtui.simulation.session import Listener, Session
from dvtui.simulation.state import State

_MOST_NODES_VARIED = 400
_MOST_NODES_FULLY_VARIED = 40
_ROUNDS_BEYOND_THE_SCRIPT = 30


class Fit(NamedTuple):
    """`round` is None if it is the one that was checked. `since_edit` counts from the last edit before it."""

    settings: Mapping[str, Value]
    round: int | None = None
    since_edit: int | None = None


class _TooLongError(Exception):
    """Under these settings the run is nothing like the one that was checked."""


def find_fits(
    session: Session, answers: Answers, round: int | None, partial: bool, pulse: Pulse
) -> list[Fit]:
    """The explanations that assume the least. Another round counts as much as another setting."""
    most_steps = 10 * len(session.timeline.journal) + 1_000
    fits: list[Fit] = []
    for changes in _variants(session.state, answers):
        if fits and len(changes) > min(map(_distance, fits)):
            break
        scout = _Scout(answers, partial, most_steps, pulse)
        with suppress(_TooLongError, DvtuiError):  # The script may be refused under other settings.
            fit = scout.search(session, changes, round)
            if fit and not _distance(fit):  # Nothing is wrong, but whole tables are missing.
                return []
            fits += [fit] if fit else []
    fits = [fit for fit in fits if _distance(fit) == min(map(_distance, fits))]
    # Any stale cost would fit as infinity, so that is the last resort.
    return [fit for fit in fits if "infinity" not in fit.settings] or fits


def _distance(fit: Fit) -> int:
    return len(fit.settings) + (fit.round is not None)


def _variants(state: State, answers: Answers) -> Iterator[dict[str, Value]]:
    yield {}
    rules, size = state.engine.rules, len(state.network.nodes)
    if size > _MOST_NODES_VARIED:
        return
    keys = ["horizon", "ties"] if state.timed else ["horizon", "schedule", "on_change", "ties"]
    others: list[tuple[str, Value]] = [
        (key, word)
        for key in keys
        for word in SETTINGS[key].words
        if word not in (getattr(rules, key), "async")
        and (word != "sequential" or size <= _MOST_NODES_FULLY_VARIED)
    ]
    # A cost given where there is no path may be the student's own infinity.
    stand_ins = [
        answer.cost
        for node, table in answers.items()
        for name, answer in table.items()
        if answer.cost and not state.truth.connected(node, name)
    ]
    cost = stand_ins[0] if len(set(stand_ins)) == 1 else 0
    is_meant = len(stand_ins) > 1 or cost >= RIP_INFINITY  # One small number is more likely just wrong.
    if is_meant and state.engine.dearest() < cost < rules.infinity:
        others.append(("infinity", exact(cost)))
    yield from (dict([other]) for other in others)
    if size <= _MOST_NODES_FULLY_VARIED:
        yield from (changes for pair in combinations(others, 2) if len(changes := dict(pair)) == 2)


def _sets(action: Action, changes: Mapping[str, Value]) -> bool:
    action = action.action if isinstance(action, actions.At) else action
    return isinstance(action, actions.Set) and action.key in changes


class _Scout(Listener):
    """Runs the script once, and notes each round whose tables the answers fit."""

    def __init__(self, answers: Answers, partial: bool, most_steps: int, pulse: Pulse) -> None:
        self._answers, self._partial, self._steps_left, self._pulse = answers, partial, most_steps, pulse
        self._fitting: dict[int, int | None] = {}
        self._edited_at: int | None = None

    def search(self, checked: Session, changes: Mapping[str, Value], round: int | None) -> Fit | None:
        scenario = checked.scenario
        session = Session(replace(scenario, settings=with_settings(scenario.settings, changes)), self)
        for action in scenario.script:
            if not _sets(action, changes):
                with suppress(ExpectationError):
                    session.do(action)
            if isinstance(action, actions.Edit):
                self._edited_at = int(session.engine.clock) or None
        if round is None and self._fits(session.state):
            return Fit(changes)
        if session.state.timed:
            return None
        target = int(session.state.now) if round is None else round
        session.step(actions.Step(max(0, target - int(session.engine.clock)) + _ROUNDS_BEYOND_THE_SCRIPT))
        if not self._fitting:
            return None
        nearest = min(self._fitting, key=lambda number: abs(number - target))
        if round is not None and nearest == min(round, session.engine.clock):
            return Fit(changes)
        return Fit(changes, nearest, self._fitting[nearest])

    def _fits(self, state: State) -> bool:
        missing = () if self._partial else missing_answers(state, self._answers, self._answers)
        return not any(wrong_answers(state, self._answers)) and not any(missing)

    def pulse(self) -> None:
        self._pulse()

    def started(self, state: State) -> None:
        self._fitting, self._edited_at = {}, None
        self.stepped(state)

    def stepped(self, state: State) -> None:
        self._steps_left -= 1
        if self._steps_left < 0:
            raise _TooLongError
        if not state.timed and not state.engine.in_mid_round and self._fits(state):
            now = int(state.now)
            self._fitting.setdefault(now, None if self._edited_at is None else now - self._edited_at)
