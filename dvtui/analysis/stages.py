"""Reduces a script to what can be done alike under any settings: its edits, in batches."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import groupby

from dvtui.engine.interface import Pulse
from dvtui.model import actions
from dvtui.model.actions import Action
from dvtui.model.edits import apply_edit
from dvtui.model.errors import located
from dvtui.model.scenario import Scenario, script_place
from dvtui.simulation.session import Listener, Session

Batch = tuple[Action, ...]

_RUNS = (actions.Step, actions.Converge)
_QUESTIONS = (actions.Expect, actions.Trace, actions.Why, actions.Note)


def batches_of(scenario: Scenario, varied: Collection[str], pulse: Pulse) -> list[Batch]:
    """The edits between one run and the next. Sets of a `varied` key and single messages are left out."""
    if any(isinstance(action, actions.At | actions.Back) for action in scenario.script):
        script = list(_as_it_happened(scenario, pulse))
    else:
        script = list(_checked(scenario))
    kept = (
        action
        for action in script
        if not isinstance(action, (*_QUESTIONS, actions.Send, actions.Lose))
        and not (isinstance(action, actions.Set) and action.key in varied)
    )
    return [tuple(batch) for is_run, batch in groupby(kept, lambda act: isinstance(act, _RUNS)) if not is_run]


def _checked(scenario: Scenario) -> Iterator[Action]:
    """A mistake in the script is an error, and not every variant's reason for not running."""
    network = scenario.network
    for index, action in enumerate(scenario.script):
        if isinstance(action, actions.Edit):
            with located(*script_place(scenario, index)):
                network, _ = apply_edit(network, action)
        yield action


class _Pulsing(Listener):
    def __init__(self, pulse: Pulse) -> None:
        self._pulse = pulse

    def pulse(self) -> None:
        self._pulse()


def _as_it_happened(scenario: Scenario, pulse: Pulse) -> Iterator[Action]:
    """Only a run can tell which edits a `back` takes back, and between which others an `at` falls."""
    session = Session(scenario, _Pulsing(pulse))
    for index, action in enumerate(scenario.script):
        if not isinstance(action, _QUESTIONS):
            session.do_scripted(index)
    script = session.as_script().script
    session = Session(replace(scenario, script=()), _Pulsing(pulse))
    for action in script:
        waiting = session.state.agenda
        session.do(action)
        if isinstance(action, _RUNS):
            yield action
            yield from _in_turn(waiting[: len(waiting) - len(session.state.agenda)])
        elif not isinstance(action, actions.At):
            yield action
        elif len(session.state.agenda) == len(waiting):  # It was due at once.
            yield action.action
    yield actions.Converge()
    yield from _in_turn(session.state.agenda)


def _in_turn(scheduled: tuple[actions.At, ...]) -> Iterator[Action]:
    for _, together in groupby(scheduled, lambda item: item.when):
        yield from (item.action for item in together)
        yield actions.Converge()
