"""Plays a scenario's script: an action at a time, or to its end for any number of observers."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from dvtui.diagnosis.explain import Explanation
from dvtui.diagnosis.trace import Trace
from dvtui.engine.events import EventBatch, Notice
from dvtui.engine.factory import ProtocolClass
from dvtui.model import actions
from dvtui.model.actions import Action
from dvtui.model.errors import DvtuiError, ExpectationError
from dvtui.model.scenario import Scenario
from dvtui.model.words import join_words
from dvtui.simulation.journal import Journal
from dvtui.simulation.runner import Run
from dvtui.simulation.session import History, Listener, Result, Session
from dvtui.simulation.state import State

_NO_NOTE = "The script has run up to its first note, or its end."


class PlayedAction(NamedTuple):
    """An action of a script, and its result. That of an `expect` which did not hold is its error."""

    action: Action
    result: Result | ExpectationError


class ScriptPlayer:
    """Carries out the script of a session's scenario, and remembers how far it has come."""

    def __init__(self, session: Session) -> None:
        self.session = session
        self.next_index = 0

    @property
    def next_action(self) -> Action | None:
        """The action to be played next, or None at the end."""
        script = self.session.scenario.script
        return script[self.next_index] if self.next_index < len(script) else None

    @property
    def is_finished(self) -> bool:
        """Whether the whole script has been played."""
        return self.next_action is None

    def play_next(self) -> PlayedAction:
        """Play one action. If it is refused, the error is raised and the action is passed over."""
        action = self.session.scenario.script[self.next_index]
        result: Result | ExpectationError
        try:
            result = self.session.do_scripted(self.next_index)
        except ExpectationError as failure:
            result = failure
        except DvtuiError:
            self.next_index += 1
            raise
        self.next_index += 1
        return PlayedAction(action, result)

    def play_rest(self) -> Iterator[PlayedAction]:
        """Play each remaining action, as it is asked for."""
        while not self.is_finished:
            yield self.play_next()


class Observer(Listener):
    """A listener that also hears of each action of the script."""

    def before_action(self, state: State, action: Action) -> None:
        """Called before each action."""

    def after_action(self, state: State, action: Action, result: Result | ExpectationError) -> None:
        """Called after each action that was not refused."""


@dataclass
class Outcome:
    """The results of a whole script. `failures` pairs each `expect` that did not hold with its error."""

    session: Session
    warnings: list[str]
    runs: list[Run] = field(default_factory=list)
    traces: list[Trace] = field(default_factory=list)
    explanations: list[Explanation] = field(default_factory=list)
    failures: list[tuple[Action, ExpectationError]] = field(default_factory=list)

    @property
    def at_limit(self) -> list[Run]:
        """The runs that stopped at their limit."""
        return [run for run in self.runs if run.stopped == "limit"]

    @property
    def cut_short(self) -> list[Run]:
        """The runs that stopped at their limit or at the alarm."""
        return [run for run in self.runs if run.stopped in ("limit", "alarm")]

    def add(self, action: Action, result: Result | ExpectationError) -> None:
        """File an action's result under its kind."""
        if isinstance(result, Run):
            self.runs.append(result)
        elif isinstance(result, Trace):
            self.traces.append(result)
        elif isinstance(result, Explanation):
            self.explanations.append(result)
        elif isinstance(result, ExpectationError):
            self.failures.append((action, result))


class _Broadcaster(Listener):
    """Passes what it hears on to every observer, and collects the warnings, also across restarts."""

    def __init__(self, observers: Sequence[Observer]) -> None:
        self.warnings: list[str] = []
        self._observers = observers

    def on_start(self, state: State) -> None:
        for observer in self._observers:
            observer.on_start(state)

    def on_events(self, state: State, batch: EventBatch) -> None:
        for notice in batch.notices:
            if notice.kind == "warning" and notice.text not in self.warnings:
                self.warnings.append(notice.text)
        for observer in self._observers:
            observer.on_events(state, batch)

    def on_step(self, state: State) -> None:
        for observer in self._observers:
            observer.on_step(state)

    def on_progress(self) -> None:
        for observer in self._observers:
            observer.on_progress()


def play(scenario: Scenario, *observers: Observer, router: ProtocolClass | None = None) -> Outcome:
    """Play a whole script. A failed `expect` is recorded and the script goes on; a refused action raises."""
    broadcaster = _Broadcaster(observers)
    session = Session(scenario, broadcaster, router, _history_needed(scenario.script))
    outcome = Outcome(session, broadcaster.warnings)
    player = ScriptPlayer(session)
    while (action := player.next_action) is not None:
        for observer in observers:
            observer.before_action(session.state, action)
        result = player.play_next().result
        outcome.add(action, result)
        for observer in observers:
            observer.after_action(session.state, action, result)
    if session.state.scheduled_actions:
        waiting = join_words([f"'{action}'" for action in session.state.scheduled_actions], most=3)
        notice = Notice("warning", f"The run ended before {waiting}. Add a converge to get there.")
        broadcaster.on_events(session.state, EventBatch(session.state.now, [notice]))
    session.listener = Listener()
    return outcome


def refusal_of(scenario: Scenario) -> str | None:
    """Return where and why the script would be refused, if it would. A failed `expect` is no refusal."""
    script = scenario.script
    if not any(action.kind in ("schedule", "rewind") for action in script):
        # Then no refusal depends on the clock or the tables, and the runs need not be waited for.
        script = tuple(action for action in script if action.kind != "run" or _is_by_message(action))
    place = "at the start"
    try:
        session = Session(replace(scenario, script=script), history=_history_needed(script))
        for action in script:
            place = f"at '{action}'"
            with suppress(ExpectationError):
                session.do(action)
    except DvtuiError as error:
        return f"{place}: {error.cause}"
    return None


def first_failed_expectation(scenario: Scenario) -> Action | None:
    """Return the script's first `expect` that does not hold, if the script gets that far."""
    if not any(isinstance(action, actions.Expect) for action in scenario.script):
        return None
    with suppress(DvtuiError):
        player = ScriptPlayer(Session(scenario, history=_history_needed(scenario.script)))
        for action, result in player.play_rest():
            if isinstance(result, ExpectationError):
                return action
    return None


def _is_by_message(action: Action) -> bool:
    return isinstance(action, actions.Step) and action.by_message


def _history_needed(script: Sequence[Action]) -> History:
    if any(action.kind == "rewind" for action in script):
        return "full"
    if any(isinstance(action, actions.Why) for action in script):
        return "log"
    return "none"


# A script played as a guided tour. Each note begins a part.


class _PartStart(NamedTuple):
    script_index: int
    history: Journal


class Lesson:
    """Plays the script of a session's scenario a part at a time, whatever the user does in between."""

    def __init__(self, session: Session) -> None:
        self.note = ""
        """The note of the part that was played last."""
        self._session = session
        self._player = ScriptPlayer(session)
        self._part_starts: list[_PartStart] = []
        self._history = Journal()  # Up to the end of the last part.

    @property
    def is_finished(self) -> bool:
        """Whether no part is left to play."""
        return self._player.is_finished

    @property
    def progress(self) -> tuple[int, int]:
        """How many parts have been played, and how many there are."""
        script = self._session.scenario.script
        starts = [index for index, action in enumerate(script) if index == 0 or action.kind == "note"]
        played = [index for index in starts if index < self._player.next_index]
        return len(played), len(starts)

    @property
    def current_note(self) -> str:
        """The last part's note while the run is within that part, and otherwise empty."""
        if not self._part_starts:
            return ""
        is_within = self._part_starts[-1].history.end < self._session.timeline.position <= self._history.end
        return self.note if is_within else ""

    def play_part(self) -> list[PlayedAction]:
        """Play the next part, and return its actions with their results; none if the lesson is over.

        It first goes to where the last part ended, whatever steps, rewinds, resets and undos came since.
        But an edit of the user's own is kept, and the lesson goes on from there.
        """
        if self.is_finished:
            return []
        timeline = self._session.timeline
        if not self._has_edits_outside(self._history):
            timeline.return_to(self._history, self._session.listener.on_progress)
        script_so_far = self._session.scenario.script[: self._player.next_index + 1]
        notes = [action.text for action in script_so_far if isinstance(action, actions.Note)]
        self.note = notes[-1] if notes else _NO_NOTE
        if not self._part_starts or script_so_far[-1].kind == "note":  # Otherwise a cancelled part goes on.
            self._part_starts.append(_PartStart(self._player.next_index, timeline.bookmark()))
        played: list[PlayedAction] = []
        while (action := self._player.next_action) is not None:
            if played and action.kind == "note":
                break
            played.append(self._player.play_next())
            self._history = timeline.bookmark()
        return played

    def replay_previous_part(self) -> list[PlayedAction]:
        """Go back, and play the part before the last one again. Returns none if there is no such part."""
        if len(self._part_starts) < 2:
            return []
        start = self._part_starts[-2]
        if self._has_edits_outside(start.history):
            raise DvtuiError("going back in the lesson would discard your own edits", "Undo them first.")
        self._session.timeline.return_to(start.history, self._session.listener.on_progress)
        del self._part_starts[-2:]
        self._player.next_index = start.script_index
        self._history = start.history
        return self.play_part()

    def _has_edits_outside(self, history: Journal) -> bool:
        """Return whether returning to this history would discard something that the user did."""
        done = self._session.timeline.bookmark().users_actions()
        return done != history.users_actions()[: len(done)]
