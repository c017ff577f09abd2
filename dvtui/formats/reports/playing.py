"""Plays a scenario's script to its end, for any number of observers."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from dvtui.diagnosis.explain import Explanation
from dvtui.diagnosis.trace import Trace
from dvtui.engine.events import Moment, Notice
from dvtui.model.actions import Action
from dvtui.model.errors import listing
from dvtui.model.scenario import Scenario
from dvtui.simulation.results import ExpectationError, Run
from dvtui.simulation.session import Listener, Result, Session
from dvtui.simulation.state import State


class Observer(Listener):
    """A listener that also hears of each action of the script."""

    def acting(self, state: State, action: Action) -> None:
        pass

    def acted(self, state: State, action: Action, result: Result | ExpectationError) -> None:
        pass


@dataclass
class Outcome:
    """What a script came to. `failures` pairs each `expect` that did not hold with its error."""

    session: Session
    warnings: list[str]
    runs: list[Run] = field(default_factory=list)
    traces: list[Trace] = field(default_factory=list)
    explanations: list[Explanation] = field(default_factory=list)
    failures: list[tuple[Action, ExpectationError]] = field(default_factory=list)

    @property
    def at_limit(self) -> list[Run]:
        return [run for run in self.runs if run.stopped == "limit"]

    @property
    def cut_short(self) -> list[Run]:
        return [run for run in self.runs if run.stopped in ("limit", "alarm")]


class _Audience(Listener):
    def __init__(self, observers: Sequence[Observer]) -> None:
        self._observers = observers
        self.warnings: list[str] = []

    def started(self, state: State) -> None:
        for observer in self._observers:
            observer.started(state)

    def happened(self, state: State, moment: Moment) -> None:
        for notice in moment.notices:
            if notice.kind == "warning" and notice.text not in self.warnings:
                self.warnings.append(notice.text)
        for observer in self._observers:
            observer.happened(state, moment)

    def stepped(self, state: State) -> None:
        for observer in self._observers:
            observer.stepped(state)

    def pulse(self) -> None:
        for observer in self._observers:
            observer.pulse()


def play(scenario: Scenario, *observers: Observer) -> Outcome:
    """A failed `expect` is recorded and the script goes on. A refused action raises."""
    audience = _Audience(observers)
    session = Session(scenario, audience)
    outcome = Outcome(session, audience.warnings)
    for index, action in enumerate(scenario.script):
        for observer in observers:
            observer.acting(session.state, action)
        result: Result | ExpectationError
        try:
            result = session.do_scripted(index)
        except ExpectationError as failure:
            result = failure
            outcome.failures.append((action, failure))
        if isinstance(result, Run):
            outcome.runs.append(result)
        elif isinstance(result, Trace):
            outcome.traces.append(result)
        elif isinstance(result, Explanation):
            outcome.explanations.append(result)
        for observer in observers:
            observer.acted(session.state, action, result)
    if agenda := session.state.agenda:
        waiting = listing([f"'{action}'" for action in agenda], most=3)
        notice = Notice("warning", f"The run ended before {waiting}. Add a converge to get there.")
        audience.happened(session.state, Moment(session.state.now, [notice]))
    session.listener = Listener()
    return outcome
