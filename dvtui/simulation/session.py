"""Carries out actions. The app, the command line and the library all drive a session."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Literal

from dvtui.diagnosis.explain import Explanation, describe_route, explain
from dvtui.diagnosis.trace import Trace, find_destination, find_next_hop, find_node, trace
from dvtui.engine.factory import MAX_QUICK_START_NODES, ProtocolClass
from dvtui.engine.interface import Engine
from dvtui.model import actions
from dvtui.model.actions import Action
from dvtui.model.destinations import check_destinations, without_missing_destinations
from dvtui.model.errors import error_location
from dvtui.model.scenario import Scenario, file_origin, script_place
from dvtui.simulation.group import Group, in_workable_order
from dvtui.simulation.listener import Listener
from dvtui.simulation.narration import describe_time
from dvtui.simulation.recorded_run import RecordedRun, tell_listener
from dvtui.simulation.results import ExpectationError, Run
from dvtui.simulation.state import State
from dvtui.simulation.timeline import Timeline

__all__ = ["History", "Listener", "Result", "Session"]

Result = Run | Trace | Explanation | None

# What a session keeps from the start: the log and checkpoints, only the log, or neither. The results are
# the same, as a rewind or a `why` builds what it lacks by replay.
History = Literal["full", "log", "none"]

_MAX_ROUNDS_JUMPED = 10**12


class Session:
    """A scenario at work. `router` is a user's class, which stands in for the scenario's protocol.

    An action that is refused, fails in a user's router or is cancelled leaves the session consistent: at
    the state before the edit, or after the last whole step.

    With `quick_start`, a small network can be shown before NumPy is loaded; `finish_start` must follow.
    """

    def __init__(
        self,
        scenario: Scenario,
        listener: Listener | None = None,
        router: ProtocolClass | None = None,
        history: History = "full",
        quick_start: bool = False,
    ) -> None:
        later_names = [name for action in scenario.script for name in action.new_names]
        with error_location(file_origin(scenario).file):
            check_destinations(scenario.settings, scenario.network, later_names)
        self.scenario = scenario
        self.listener = listener or Listener()
        self.router = router
        self.counts_from_last_edit = False
        """Whether a run's summary counts rounds from the last edit, instead of from where that run began."""
        make_start = partial(
            State,
            scenario.network,
            scenario.settings,
            router,
            keep_log=history != "none",
            quick_start=quick_start,
        )
        self.timeline = Timeline(make_start, keep_checkpoints=history == "full")
        self._is_start_unfinished = quick_start and len(scenario.network.nodes) <= MAX_QUICK_START_NODES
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

    def finish_start(self) -> None:
        """Move to the engine that suits a network of any size. Without `quick_start`, it does nothing."""
        if self._is_start_unfinished:
            self._rebuild_with_log()

    def _rebuild_with_log(self) -> None:
        make_start = partial(State, self.scenario.network, self.scenario.settings, self.router)
        self.timeline.rebuild(make_start, self.listener.on_progress)
        self._is_start_unfinished = False

    # Actions

    def do(self, action: Action) -> Result:
        """Carry out an action. A run, a trace and an explanation are returned."""
        match action:
            case actions.Step():
                return self.step(action)
            case actions.Converge():
                return self.converge(action)
            case actions.Trace(source, destination):
                return trace(self.engine, self.state.shortest_paths, source, destination)
            case actions.Why(node, destination):
                return self.why(node, destination)
            case actions.Expect():
                self._expect(action)
            case actions.Back(count):
                self.timeline.seek(self.timeline.steps_back(count), self.listener.on_progress)
            case _:
                record, batches = self.timeline.perform(action)
                tell_listener(self.listener, self.state, record, batches)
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
            return self.do(self.scenario.script[index])

    def step(self, action: actions.Step) -> Run:
        """Carry out a `step`."""
        return RecordedRun(self.timeline, self.listener, action, self.counts_from_last_edit).run()

    def converge(self, action: actions.Converge) -> Run:
        """Carry out a `converge`."""
        return RecordedRun(self.timeline, self.listener, action, self.counts_from_last_edit).run()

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
                self.step(actions.Step(rounds))
            return
        while self._next_second() <= when and self.step(actions.Step()).steps:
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

    def with_router(self, router: ProtocolClass) -> Session:
        """Return a new session that has done all that this one has, on another router class."""
        session = Session(self.scenario, self.listener, router)
        for action in self.timeline.script():
            session.do(action)
        return session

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
            self._rebuild_with_log()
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
            found = describe_route(self.engine, node, destination)
            raise ExpectationError(f"'{action}' failed: at {when}, {node} has {found}")

    # Saving

    def current_scenario(self) -> Scenario:
        """Return the current network and settings, with no script."""
        network = self.state.network
        settings = without_missing_destinations(self.state.settings, network)
        return replace(self.scenario, network=network, settings=settings, script=())

    def replay_scenario(self, with_future: bool = False) -> Scenario:
        """Return the network as it was opened, with a script that replays all that was done."""
        start = self.scenario
        script = tuple(self.timeline.script(with_future))
        later_names = [name for action in script for name in action.new_names]
        settings = without_missing_destinations(start.settings, start.network, later_names)
        return Scenario(
            start.network, settings, script=script, name=start.name, description=start.description
        )
