"""Carries out actions. The app, the command line and the library all drive a session."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Literal

from dvtui.diagnosis.explain import Explanation, describe_route, explain
from dvtui.diagnosis.trace import Trace, find_destination, find_next_hop, find_node, trace
from dvtui.diagnosis.verdicts import hidden_route_warning
from dvtui.engine.events import EventBatch, Notice
from dvtui.engine.factory import ProtocolClass
from dvtui.engine.interface import Engine
from dvtui.model import actions
from dvtui.model.actions import Action
from dvtui.model.destinations import check_destinations, without_missing_destinations
from dvtui.model.errors import DvtuiError, ExpectationError, error_location
from dvtui.model.numbers import describe_time
from dvtui.model.scenario import Scenario, file_origin, script_place
from dvtui.simulation.group import Group, in_workable_order
from dvtui.simulation.journal import ActionRecord, Record, ResultRecord, StepRecord, is_step
from dvtui.simulation.narration import summarise_run
from dvtui.simulation.runner import Run, Runner, Stopped
from dvtui.simulation.state import State, ignore_progress
from dvtui.simulation.timeline import Timeline

Result = Run | Trace | Explanation | None

# What a session keeps from the start: the log and checkpoints, only the log, or neither. The results are
# the same, as a rewind or a `why` builds what it lacks by replay.
History = Literal["full", "log", "none"]

_MAX_ROUNDS_JUMPED = 10**12


class Listener:
    """Hears of a run as it goes, so that output can stream. It hears nothing of a rewind."""

    def on_start(self, state: State) -> None:
        """Called when the tables are those of round 0: at first, and after each restart."""

    def on_events(self, state: State, batch: EventBatch, /) -> None:
        """Called for each event batch, once it is logged."""

    def on_step(self, state: State) -> None:
        """Called when a step is over. Its batches are `state.latest_batches`."""

    def on_progress(self) -> None:
        """Called often during long work. It may raise to cancel, which leaves the session consistent."""


class Session:
    """A scenario at work. `router` is a user's class, which stands in for the scenario's protocol.

    An action that is refused, fails in a user's router or is cancelled leaves the session consistent: at
    the state before the edit, or after the last whole step.
    """

    def __init__(
        self,
        scenario: Scenario,
        listener: Listener | None = None,
        router: ProtocolClass | None = None,
        history: History = "full",
    ) -> None:
        later_names = [name for action in scenario.script for name in action.new_names]
        with error_location(file_origin(scenario).file):
            check_destinations(scenario.settings, scenario.network, later_names)
        self.scenario = scenario
        self.listener = listener or Listener()
        self.router = router
        self.counts_from_last_edit = False
        """Whether a run's summary counts rounds from the last edit, instead of from where that run began."""
        make_start = partial(State, scenario.network, scenario.settings, router, keep_log=history != "none")
        self.timeline = Timeline(make_start, keep_checkpoints=history == "full")
        self.listener.on_start(self.state)
        for batch in self.state.start_batches:
            self.listener.on_events(self.state, batch)

    @property
    def state(self) -> State:
        """The current state. A rewind replaces it by another object."""
        return self.timeline.state

    @property
    def engine(self) -> Engine:
        """The engine of the current state."""
        return self.timeline.state.engine

    @property
    def converged(self) -> bool:
        """Whether it is known that no table will change, and that none was left wrong."""
        return self.state.is_idle and self.state.wrong_route_warning() is None

    def rebuild(self) -> None:
        """Make the current state again by replay, with a log, on the engine that is now picked for it."""
        make_start = partial(State, self.scenario.network, self.scenario.settings, self.router)
        self.timeline.rebuild(make_start, self.listener.on_progress)

    # Actions

    def do(self, action: Action, by_user: bool = True) -> Result:
        """Carry out an action. A run, a trace and an explanation are returned."""
        match action:
            case actions.Step() | actions.Converge():
                return self.run(action)
            case actions.Trace(source, destination):
                return trace(self.engine, self.state.shortest_paths, source, destination)
            case actions.Why(node, destination):
                return self.why(node, destination)
            case actions.Expect():
                self._expect(action)
            case actions.Back(count):
                self.timeline.seek(self.timeline.steps_back(count), self.listener.on_progress)
            case _:
                record, batches = self.timeline.perform(action, by_user)
                _tell(self.listener, self.state, record, batches)
        return None

    def do_together(self, edits: Sequence[Action], *, restart: bool = False) -> None:
        """Carry out edits and settings as one action: all or none of them, and one `undo` takes them back.

        With `restart`, the run then starts again at round 0, and keeps what is scheduled.
        """
        changes = [edit for edit in edits if isinstance(edit, actions.Set)]
        if len(changes) == len(edits):
            edits = in_workable_order(changes, self.state.settings, self.state.network, self.router)
        if len(edits) == 1 and not restart:
            self.do(edits[0])
        elif edits:
            self.do(Group(tuple(edits), restart))

    def do_scripted(self, index: int) -> Result:
        """Carry out one action of the scenario's script. An error names its file and line."""
        with error_location(*script_place(self.scenario, index)):
            return self.do(self.scenario.script[index], by_user=False)

    # Steps

    def run(self, action: actions.Step | actions.Converge) -> Run:
        """Carry out a `step` or a `converge`. After a rewind, it replays the future first."""
        state = self.state
        by_message = isinstance(action, actions.Step) and action.by_message and not state.is_async
        if by_message and state.engine.settings.schedule == "sync":
            raise DvtuiError(
                "in sync, all messages of a round go at once", "First do: set schedule sequential"
            )
        start = self.timeline.position
        messages_before = state.engine.messages
        entries_before = state.engine.entries

        stepper = _RecordingStepper(self.timeline, self.listener)
        limit = action.limit if isinstance(action, actions.Converge) else None
        runner = Runner(state, stepper, self.listener.on_progress, limit)
        stepper.replay_up_to_a_step()
        try:
            if isinstance(action, actions.Step):
                stopped = runner.take_steps(action.count, by_message)
            else:
                stopped = runner.converge()
        except BaseException as error:  # A step that was given up has not recovered by itself.
            self.timeline.recover_from(error)
            raise

        summary = summarise_run(state, action, runner, stopped, self.counts_from_last_edit)
        if stopped != "steps" and self.timeline.next_record is None:
            # A replay may run past where the action alone would stop, so then a script must keep its steps.
            self._log_result(stopped, summary, None if stepper.is_replay else action, start)
        return Run(
            action=str(action),
            stopped=stopped,
            rounds=None if state.is_async else runner.rounds,
            steps=runner.steps,
            messages=state.engine.messages - messages_before,
            entries=state.engine.entries - entries_before,
            last_change=runner.last_change if state.is_async else None,
            summary=summary,
        )

    def _log_result(self, stopped: Stopped, summary: str, action: Action | None, start: int) -> None:
        """Log how the run that began at the position `start` ended, unless that has been said already."""
        timeline = self.timeline
        state = self.state
        notices = [Notice("result", summary)]
        warning = None
        if stopped == "quiet":
            warning = state.wrong_route_warning()
        elif stopped == "converged":
            warning = hidden_route_warning(state.engine, state.shortest_paths)
        if warning:
            notices.append(Notice("warning", warning))
        has_new_warning = warning is not None and warning not in state.warnings
        run_length = timeline.position - start
        ends_with_a_step = run_length > 0 and isinstance(timeline.journal.at(timeline.end - 1)[0], StepRecord)
        if has_new_warning or ends_with_a_step:
            record = ResultRecord(tuple(notices), action, run_length)
            _tell(self.listener, state, record, timeline.add_result(record))

    # Moving in time

    def jump(self, when: float, before_edits: bool = False) -> None:
        """Go to a round or a second of the current run: back, or on as far as the run goes.

        With `before_edits`, go to the moment that the round ended, before any edit that followed it.
        """
        if not self.timeline.seek_time(when, self.listener.on_progress):
            self._run_until(when)
        if before_edits and self.engine.clock == when:
            self.timeline.seek(self.timeline.end_of_last_step(), self.listener.on_progress)

    def _run_until(self, when: float) -> None:
        if not self.state.is_async:
            rounds = int(min(max(when - self.engine.clock, 0), _MAX_ROUNDS_JUMPED))
            if rounds:
                self.run(actions.Step(rounds))
            return
        while self._next_second() <= when and self.run(actions.Step()).steps:
            if self.engine.clock > when:  # The events that were due had nothing to show.
                self.do(actions.Back())
                return

    def _next_second(self) -> float:
        """Return when the next event or scheduled action is due."""
        seconds = [scheduled.when for scheduled in self.state.scheduled_actions[:1]]
        next_event = self.engine.next_event()
        if next_event is not None:
            seconds.append(next_event)
        return min(seconds, default=math.inf)

    def undo(self) -> Action | None:
        """Return to just before the last edit. Returns that edit, or None if there is none."""
        return self.timeline.undo(self.listener.on_progress)

    def redo(self) -> Action | None:
        """Take back the last undo. Returns its edit, or None if there is none."""
        return self.timeline.redo(self.listener.on_progress)

    # Questions

    def resolve_entry(self, node: str, destination: str) -> tuple[str, str]:
        """Return the exact names of an entry's node and destination. A host stands for its node."""
        hosts = self.state.network.hosts
        node = find_node(self.engine, node, hosts=True)
        destination = find_destination(self.engine, destination)
        return hosts.get(node, node), hosts.get(destination, destination)

    def why(self, node: str, destination: str) -> Explanation:
        """Explain an entry, and say when it last changed."""
        node, destination = self.resolve_entry(node, destination)
        if not self.state.log.is_kept:
            self.rebuild()
        state = self.state
        log = state.log
        changed_at = log.last_change(node, destination)
        if changed_at is not None:
            history = f"Last changed at {describe_time(changed_at, state.is_async)}."
        elif log.total > len(log.batches):
            history = f"Unchanged since {describe_time(log.batches[0].when, state.is_async)} or earlier."
        else:
            history = "Unchanged since the start."
        explanation = explain(state.engine, state.shortest_paths, node, destination)
        return replace(explanation, changed_at=changed_at, reasons=(*explanation.reasons, history))

    def _expect(self, action: actions.Expect) -> None:
        node, destination = self.resolve_entry(action.node, action.destination)
        via = None if action.via is None else find_next_hop(self.engine, action.via)
        route = self.engine.route(node, destination)
        if route is None:
            holds = action.cost >= self.engine.settings.infinity
        else:
            holds = route.cost == action.cost and via in (None, route.next_hop)
        if not holds:
            when = describe_time(self.state.now, self.state.is_async)
            finding = f"at {when}, {node} has {describe_route(self.engine, node, destination)}"
            failure = ExpectationError(f"'{action}' failed: {finding}")
            failure.finding = finding
            raise failure

    # Saving

    def current_scenario(self) -> Scenario:
        """Return the current network and settings, with no script."""
        network = self.state.network
        settings = without_missing_destinations(self.state.settings, network)
        return replace(self.scenario, network=network, settings=settings, script=())

    def replay_scenario(self, script: Sequence[Action] | None = None) -> Scenario:
        """Return the network as it was opened, with a script: by default, all that was done."""
        start = self.scenario
        if script is None:
            script = [action for action, _ in self.timeline.script()]
        later_names = [name for action in script for name in action.new_names]
        settings = without_missing_destinations(start.settings, start.network, later_names)
        replay = Scenario(start.network, settings, script=tuple(script), exercise=start.exercise)
        return replace(replay, name=start.name, description=start.description)


class _RecordingStepper:
    """Takes the steps of one run in a timeline, and tells the listener of each."""

    def __init__(self, timeline: Timeline, listener: Listener) -> None:
        self._timeline = timeline
        self._listener = listener
        self.is_replay = self.has_steps_to_replay
        """Whether the run began after a rewind."""

    @property
    def has_steps_to_replay(self) -> bool:
        return self._timeline.position < self._timeline.journal.end

    def step(self, by_message: bool, max_rounds: int) -> list[EventBatch] | None:
        timeline = self._timeline
        state = timeline.state
        on_progress = self._listener.on_progress
        ahead = timeline.next_record
        # Rounds in which nothing can happen are taken all at once.
        is_send_ahead = isinstance(ahead, ActionRecord)
        idle_rounds = 0 if is_send_ahead else min(state.idle_rounds(), max_rounds)
        # After a rewind the future is replayed, unless the user now steps by message instead, or by round.
        is_other_kind_ahead = isinstance(ahead, StepRecord) and ahead.by_message != by_message
        if ahead is None or (is_other_kind_ahead and not idle_rounds):
            batches = timeline.step(on_progress, by_message, idle_rounds or 1)
        else:
            batches = timeline.replay_next(on_progress, idle_rounds or 1)
        if batches is None:
            return None
        for batch in batches:
            self._listener.on_events(state, batch)
        self._listener.on_step(state)
        if self.is_replay:
            self.replay_up_to_a_step()
        return batches

    def replay_up_to_a_step(self) -> None:
        """Replay the edits and notices that come before the next step of the future."""
        timeline = self._timeline
        while (record := timeline.next_record) is not None and not is_step(record):
            _tell(self._listener, timeline.state, record, timeline.replay_next(ignore_progress))


def _tell(listener: Listener, state: State, record: Record, batches: Iterable[EventBatch]) -> None:
    """Tell the listener of a record that is not an ordinary step."""
    if isinstance(record, ActionRecord) and record.restarted:
        listener.on_start(state)
    for batch in batches:
        listener.on_events(state, batch)
    if isinstance(record, ActionRecord) and is_step(record):
        listener.on_step(state)
