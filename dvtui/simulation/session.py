"""Carries out actions. The app, the command line and the library all drive a session."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from dvtui.diagnosis.explain import Explanation, explain, show_route
from dvtui.diagnosis.trace import Trace, find_node, trace
from dvtui.diagnosis.truth import hidden_by_infinity
from dvtui.engine.events import Moment, Notice
from dvtui.engine.interface import Engine
from dvtui.model import actions
from dvtui.model.actions import Action
from dvtui.model.errors import DvtuiError, located, plural
from dvtui.model.limits import DEFAULT_EVENT_LIMIT, DEFAULT_ROUND_LIMIT
from dvtui.model.numbers import show_number
from dvtui.model.scenario import Scenario, script_place
from dvtui.simulation.narration import name_when
from dvtui.simulation.results import ExpectationError, Run, Stopped
from dvtui.simulation.state import State, no_pulse
from dvtui.simulation.timeline import Done, Tick, Timeline, Told, is_step

Result = Run | Trace | Explanation | None

_FARTHEST_JUMP = 10**12


class Listener:
    """Hears of a run as it goes, so that output can stream. A rewind is silent."""

    def started(self, state: State) -> None:
        """The tables are those of round 0: at first, and after each restart."""

    def happened(self, state: State, moment: Moment) -> None:
        pass

    def stepped(self, state: State) -> None:
        """A step is over, and its moments are `state.latest`."""

    def pulse(self) -> None:
        """Called often during long work. It may raise to cancel, which leaves the session whole."""


@dataclass
class _Tally:
    """What a run has come to so far."""

    position: int
    messages: int
    entries: int
    replays: bool
    steps: int = 0
    rounds: int = 0
    last_change: float | None = None


class Session:
    def __init__(self, scenario: Scenario, listener: Listener | None = None) -> None:
        self.scenario = scenario
        self.listener = listener or Listener()
        self.timeline = Timeline(lambda: State(scenario.network, scenario.settings))
        self.listener.started(self.state)
        self._announce(self.state.log.moments)

    @property
    def state(self) -> State:
        return self.timeline.state

    @property
    def engine(self) -> Engine:
        return self.state.engine

    @property
    def converged(self) -> bool:
        return self.state.at_rest and self.state.wrong_after_loss() is None

    def do(self, action: Action) -> Result:
        match action:
            case actions.Step():
                return self.step(action)
            case actions.Converge():
                return self.converge(action)
            case actions.Trace(source, destination):
                return trace(self.engine, self.state.truth, source, destination)
            case actions.Why(node, destination):
                return self.why(node, destination)
            case actions.Back(count):
                self.timeline.seek(self.timeline.steps_back(count), self.listener.pulse)
            case actions.Expect():
                self._expect(action)
            case _:
                record = Done(action, self.state.is_restarted_by(action))
                self._report(record, self.timeline.perform(record, no_pulse))
        return None

    def do_scripted(self, index: int) -> Result:
        """One action of the scenario's script. An error names its file and line."""
        with located(*script_place(self.scenario, index)):
            return self.do(self.scenario.script[index])

    # Running

    def step(self, action: actions.Step) -> Run:
        by_message = action.by_message and not self.state.timed
        if by_message and self.engine.rules.schedule == "sync":
            raise DvtuiError(
                "in sync, all messages of a round go at once", "First do: set schedule sequential"
            )
        tally = self._tally()
        while tally.steps < action.count:
            if not self._advance(tally, by_message, action.count - tally.steps):
                return self._finish(action, tally, "converged")
        return self._finish(action, tally, "converged" if self._has_ended() else "steps")

    def converge(self, action: actions.Converge) -> Run:
        timed = self.state.timed
        limit = action.limit or (DEFAULT_EVENT_LIMIT if timed else DEFAULT_ROUND_LIMIT)
        tally = self._tally()
        while not self.state.at_rest or self.timeline.future is not None:
            if (tally.steps if timed else tally.rounds) >= limit and not self._next_is_quiet():
                return self._finish(action, tally, "limit")
            first = not tally.steps
            if not self._advance(tally, False, math.inf):
                break
            if self.state.is_alarming(thoroughly=first):
                return self._finish(action, tally, "alarm")
        return self._finish(action, tally, "converged")

    def _tally(self) -> _Tally:
        timeline, engine = self.timeline, self.engine
        return _Tally(timeline.position, engine.messages, engine.entries, timeline.future is not None)

    def _has_ended(self) -> bool:
        return self.state.at_rest and self.timeline.future is None and self.engine.next_event() is None

    def _next_is_quiet(self) -> bool:
        return self.timeline.future is None and self.state.next_is_quiet(self.listener.pulse)

    def _advance(self, tally: _Tally, by_message: bool, most_rounds: float) -> bool:
        """Take a step, replaying the future if there is one. False if there was nothing to do."""
        timeline, clock = self.timeline, self.engine.clock
        self.listener.pulse()
        self._replay_to_next_step()
        ahead = timeline.future
        idle = 0 if isinstance(ahead, Done) else int(min(self.state.idle_rounds(), most_rounds))
        if isinstance(ahead, Tick) and ahead.rounds > most_rounds:
            timeline.split_leap(timeline.position, int(most_rounds))
        if isinstance(ahead, Done) or (isinstance(ahead, Tick) and (idle or ahead.by_message == by_message)):
            moments: list[Moment] | None = timeline.replay_next(self.listener.pulse)
        else:
            moments = timeline.step(self.listener.pulse, by_message, idle or 1)
        if moments is None:
            return False
        advanced = self.engine.clock - clock
        tally.steps += int(advanced) if idle else 1
        tally.rounds += bool(advanced and moments and not self.engine.settled)
        if any(moment.changes for moment in moments):
            tally.last_change = self.state.now
        self._announce(moments)
        self.listener.stepped(self.state)
        self._replay_to_next_step()
        return True

    def _replay_to_next_step(self) -> None:
        while (record := self.timeline.future) is not None and not is_step(record):
            self._report(record, self.timeline.replay_next(no_pulse))

    def _report(self, record: object, moments: Sequence[Moment]) -> None:
        if isinstance(record, Done) and record.restarted:
            self.listener.started(self.state)
        self._announce(moments)
        if isinstance(record, Done) and is_step(record):
            self.listener.stepped(self.state)

    def _announce(self, moments: Iterable[Moment]) -> None:
        for moment in moments:
            self.listener.happened(self.state, moment)

    def _finish(self, action: Action, tally: _Tally, stopped: Stopped) -> Run:
        timeline, warning = self.timeline, None
        if stopped == "converged":
            warning = self.state.wrong_after_loss()
            stopped = "quiet" if warning else stopped
            warning = warning or hidden_by_infinity(self.engine, self.state.truth)
        summary = self._summary(action, tally, stopped)
        is_news = warning is not None and warning not in self.state.warnings
        if stopped != "steps" and timeline.future is None and (timeline.position > tally.position or is_news):
            notices = [Notice("result", summary), *([Notice("warning", warning)] if warning else [])]
            # A replay may run past where the action alone would stop, so then its steps must stand.
            told = Told(notices, None if tally.replays else action, timeline.position - tally.position)
            if is_news or isinstance(timeline.journal[-1], Tick):  # A replayed run has said it already.
                self._announce(timeline.perform(told, no_pulse))
        timed = self.state.timed
        return Run(
            action=str(action),
            stopped=stopped,
            rounds=None if timed else tally.rounds,
            steps=tally.steps,
            messages=self.engine.messages - tally.messages,
            entries=self.engine.entries - tally.entries,
            last_change=tally.last_change if timed else None,
            summary=summary,
        )

    def _summary(self, action: Action, tally: _Tally, stopped: Stopped) -> str:
        timed, now = self.state.timed, name_when(self.state.now, self.state.timed)
        by_message = isinstance(action, actions.Step) and action.by_message
        if timed or by_message:
            done = plural(tally.steps, "event" if timed else "message")
        else:
            done = plural(tally.steps if stopped == "steps" else tally.rounds, "round")
        match stopped:
            case "steps":
                return f"ran {done}, to {now}"
            case "limit":
                return f"stopped at the limit of {done}, at {now}: not converged"
            case "alarm":
                alarm = show_number(self.engine.rules.alarm)
                return f"alarm after {done}, at {now}: a cost is above {alarm}; not converged"
            case "quiet":
                return f"quiet but wrong after {done}, at {now}"
        if timed:
            changed = tally.last_change is not None
            last = f"last change at {tally.last_change:.3f} s" if changed else "no table changed"
            return f"converged after {done} ({last})"
        quiet = f"round {show_number(self.engine.clock + 1)} changed nothing"
        if isinstance(action, actions.Step) or not tally.rounds:
            return f"converged at {now} ({quiet})"
        return f"converged in {done} ({quiet})"

    # Moving in time

    def jump(self, when: float) -> None:
        """Go to a round or a second of the present run: back, or on as far as the run goes."""
        timeline = self.timeline
        for index in range(timeline.run_start(), len(timeline.journal)):
            record = timeline.journal[index]
            if isinstance(record, Tick) and record.ends_at is not None and record.ends_at > when:
                within = record.rounds - math.ceil(record.ends_at - when) if when >= 0 else 0
                if within > 0:
                    timeline.split_leap(index, within)
                timeline.seek(index + (within > 0), self.listener.pulse)
                return
        timeline.seek(len(timeline.journal), self.listener.pulse)
        if not self.state.timed:
            if when >= self.engine.clock + 1:
                self.step(actions.Step(int(min(when - self.engine.clock, _FARTHEST_JUMP))))
            return
        while self._next_second() <= when and self.step(actions.Step()).steps:
            if self.engine.clock > when:  # The events that were due had nothing to show.
                timeline.seek(timeline.steps_back(1), self.listener.pulse)
                return

    def _next_second(self) -> float:
        due = [self.engine.next_event(), *(item.when for item in self.state.agenda[:1])]
        return min((second for second in due if second is not None), default=math.inf)

    def undo(self) -> Action | None:
        return self.timeline.undo(self.listener.pulse)

    def redo(self) -> Action | None:
        return self.timeline.redo(self.listener.pulse)

    # Asking

    def entry_named(self, node: str, destination: str) -> tuple[str, str]:
        """The exact names of an entry. A host stands for its node."""
        hosts = self.state.network.hosts
        node = find_node(self.engine, node, hosts=True)
        destination = find_node(self.engine, destination, lingering=True, hosts=True)
        return hosts.get(node, node), hosts.get(destination, destination)

    def why(self, node: str, destination: str) -> Explanation:
        node, destination = self.entry_named(node, destination)
        found, log = explain(self.engine, self.state.truth, node, destination), self.state.log
        if (when := log.last_change(node, destination)) is not None:
            history = f"Last changed at {name_when(when, self.state.timed)}."
        elif log.total > len(log.moments):
            history = f"Unchanged since {name_when(log.moments[0].when, self.state.timed)} or earlier."
        else:
            history = "Unchanged since the start."
        return replace(found, changed_at=when, reasons=(*found.reasons, history))

    def _expect(self, action: actions.Expect) -> None:
        node, destination = self.entry_named(action.node, action.destination)
        via = action.via and find_node(self.engine, action.via, lingering=True)
        route = self.engine.route(node, destination)
        if route is None:
            holds = action.cost >= self.engine.rules.infinity
        else:
            holds = route.cost == action.cost and via in (None, route.next_hop)
        if not holds:
            when = name_when(self.state.now, self.state.timed)
            raise ExpectationError(f"'{action}' failed: at {when}, {node} has {show_route(route)}")

    # Saving

    def as_it_stands(self) -> Scenario:
        return replace(self.scenario, network=self.state.network, settings=self.state.settings, script=())

    def as_script(self, with_future: bool = False) -> Scenario:
        """The network as it was opened, and a script that replays all that was done."""
        start = self.scenario
        script = tuple(self.timeline.script(with_future))
        return Scenario(
            start.network, start.settings, script=script, name=start.name, description=start.description
        )
