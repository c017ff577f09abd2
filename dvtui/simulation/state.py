"""One point in a run. It only moves forward: rewinding is the timeline's job."""

from __future__ import annotations

import copy
import math
from collections.abc import Sequence
from dataclasses import replace

from dvtui.diagnosis.counting import CountToInfinity, CountToInfinityDetector, with_current_loop
from dvtui.diagnosis.shortest_paths import ShortestPaths
from dvtui.diagnosis.verdicts import wrong_route_warning
from dvtui.engine.events import EventBatch, Notice
from dvtui.engine.factory import ProtocolClass, runs_in_lockstep
from dvtui.engine.interface import Engine, ProgressCallback
from dvtui.model import actions
from dvtui.model.actions import Action
from dvtui.model.destinations import check_destinations, switches_auto
from dvtui.model.edits import apply_edit, with_new_links
from dvtui.model.errors import DvtuiError
from dvtui.model.network import Network
from dvtui.model.settings import Settings, format_setting
from dvtui.model.words import plural
from dvtui.simulation import agenda
from dvtui.simulation.group import Group
from dvtui.simulation.log import Log
from dvtui.simulation.narration import describe_time
from dvtui.simulation.running_network import RunningNetwork, settings_after

# A RIP router with no neighbour has timers for ever and shows none of them, so a step must give up.
_MAX_UNSEEN_EVENTS = 100
_MAX_EDITS_TOLD_SINGLY = 20


def ignore_progress() -> None:
    """Do nothing: the progress callback for work that cannot be cancelled."""


class State:
    """A running network and its scheduled actions. Each method that changes it returns what it logged.

    `router` is a user's class, which stands in for the `protocol` setting. `quick_start` is `make_engine`'s.
    """

    engine: Engine
    latest_batches: Sequence[EventBatch]
    """Those of the last step or edit."""
    start_batches: Sequence[EventBatch]
    """Those of round 0."""

    def __init__(
        self,
        network: Network,
        settings: Settings,
        router: ProtocolClass | None = None,
        keep_log: bool = True,
        quick_start: bool = False,
    ) -> None:
        self.router = router
        self.scheduled_actions: agenda.Agenda = ()
        self.done_on_schedule: tuple[Action, ...] = ()
        """The scheduled actions that the last step carried out."""
        self._keep_log = keep_log
        self._quick_start = quick_start
        self._start(network, settings)

    def _start(
        self, network: Network, settings: Settings, reasons: Sequence[Notice] = ()
    ) -> list[EventBatch]:
        """Begin a run at round 0. If the network cannot run with these settings, nothing changes."""
        self._running = RunningNetwork(network, settings, self.router, Log(self._keep_log), self._quick_start)
        self.engine = self._running.engine
        self.latest_batches = ()
        self.last_edit_at: float | None = None
        """The clock when the network or a setting was last changed in this run."""
        self.auto_ended_count = False
        """Whether the tables have just come to rest because a count reached an `auto` infinity."""
        self._audited_at: int | None = None  # The log's total when `_audit_warning` was computed.
        self._audit_warning: str | None = None
        batches = self._running.start_batches
        if reasons:
            batches = [EventBatch(0, reasons), *batches]
        self.start_batches = batches
        return self._record(batches)

    def copy(self) -> State:
        """Return an independent state."""
        twin = copy.copy(self)
        twin._running = self._running.copy()
        twin.engine = twin._running.engine
        return twin

    def nbytes(self) -> int:
        """Return about how much memory a copy keeps alive."""
        latest = sum(batch.nbytes() for batch in self.latest_batches)
        return self.engine.nbytes() + max(self.log.nbytes, latest)

    # Reading

    @property
    def network(self) -> Network:
        """The network, with the edits so far."""
        return self.engine.network

    @property
    def settings(self) -> Settings:
        """The settings as the user stated them. `engine.settings` has the resolved ones."""
        return self._running.settings

    @property
    def shortest_paths(self) -> ShortestPaths:
        """The true costs of the current network."""
        return self._running.shortest_paths

    @property
    def log(self) -> Log:
        """What has happened since round 0."""
        return self._running.log

    @property
    def warnings(self) -> tuple[str, ...]:
        """Each distinct warning since round 0."""
        return self._running.log.warnings

    @property
    def is_async(self) -> bool:
        """Whether the clock counts seconds instead of rounds."""
        return self.engine.settings.schedule == "async"

    @property
    def now(self) -> float:
        """The current round or second. In the middle of a round, it is that round."""
        return self._running.now

    @property
    def is_idle(self) -> bool:
        """Whether no table can change, and nothing is scheduled."""
        return self.engine.is_stable and not self.scheduled_actions

    @property
    def is_counting_to_infinity(self) -> bool:
        """Whether a count that no real path will stop has been found, since the tables were last stable."""
        return self._running.detector.has_found_cut_off

    def counts_as_found(self) -> list[CountToInfinity]:
        """Return the counts that are still going on, each with the nodes at which it was first seen."""
        return self._running.detector.ongoing(self.engine, self.shortest_paths)

    def counting(self) -> list[CountToInfinity]:
        """Return the counts that are still going on, each with its current forwarding loop if it has one."""
        return [
            with_current_loop(self.engine, self.shortest_paths, found) for found in self.counts_as_found()
        ]

    def next_round_is_empty(self, on_progress: ProgressCallback) -> bool:
        """Return whether only the round that confirms convergence is left. It is tried on a copy."""
        if self.is_async:
            return False
        try:
            twin = self.copy()
            twin.step(on_progress)
        except DvtuiError:  # A user's router may fail there, or be impossible to copy.
            return False
        return twin.is_idle and twin.engine.clock == self.engine.clock

    def exceeds_alarm(self, thoroughly: bool) -> bool:
        """Return whether any finite cost is above the `alarm` setting.

        Unless `thoroughly`, only a cost from the latest step can have crossed it, which is quicker to check.
        """
        alarm = self.engine.settings.alarm
        if alarm is None:
            return False
        if not thoroughly and all(batch.changes.max_cost() <= alarm for batch in self.latest_batches):
            return False
        return self.engine.max_cost() > alarm

    def wrong_route_warning(self) -> str | None:
        """Return a warning if tables that no longer change have a wrong entry."""
        can_end_wrong = self.engine.has_lost_messages or self.engine.settings.memory == "best" or self.router
        if can_end_wrong and self._audited_at != self.log.total:
            self._audit_warning = wrong_route_warning(self.engine, self.shortest_paths)
            self._audited_at = self.log.total
        return self._audit_warning

    def idle_rounds(self) -> int:
        """Return how many rounds will pass with nothing to do before a scheduled action."""
        if not self.scheduled_actions or not self.engine.is_stable or self.is_async:
            return 0
        return max(0, math.ceil(self.scheduled_actions[0].when) - 1 - int(self.engine.clock))

    # Logging

    def add_notice(self, notice: Notice) -> list[EventBatch]:
        """Log a notice at the current time."""
        return self._record([EventBatch(self.now, [notice])])

    def _record(self, batches: list[EventBatch]) -> list[EventBatch]:
        """Log the batches, and after them any count to infinity that they reveal."""
        running = self._running
        if running.detector.is_active:
            changes = [batch.changes for batch in batches if batch.changes]
            if changes:
                for found in running.detector.observe(self.engine, running.shortest_paths, changes):
                    notice = Notice("counting", found.announcement, found.nodes, found.destination)
                    batches.append(EventBatch(batches[-1].when, [notice]))
        running.log.add(batches)
        return batches

    # Steps

    def step(
        self, on_progress: ProgressCallback, by_message: bool = False, rounds: int = 1
    ) -> list[EventBatch] | None:
        """Take one step, or pass up to `rounds` idle rounds. Returns None if there was nothing to do."""
        self.done_on_schedule = ()
        if self.engine.settings.schedule == "async":
            batches = self._next_event()
        else:
            batches = self._next_round(on_progress, by_message, rounds)
        if self.engine.is_stable and self._running.detector.is_active:
            self._note_end_of_counts()
        if batches is not None:
            self.latest_batches = batches
        return batches

    def _note_end_of_counts(self) -> None:
        running = self._running
        reached_infinity = running.detector.has_reached_infinity(self.engine, running.shortest_paths)
        self.auto_ended_count = reached_infinity and running.setting("infinity") == "auto"
        self.stop_watching_for_counts()

    def stop_watching_for_counts(self) -> None:
        """Forget any count to infinity, and look for none until the next edit. Steps are then quicker."""
        self._running.detector = CountToInfinityDetector()

    def _next_round(
        self, on_progress: ProgressCallback, by_message: bool, rounds: int
    ) -> list[EventBatch] | None:
        engine = self.engine
        if idle_rounds := self.idle_rounds():
            engine.wait_until(engine.clock + min(idle_rounds, rounds))
            return []
        if self.is_idle:
            return None
        this_round = engine.clock + 1
        batches = []
        has_edits = False
        while self.scheduled_actions and self.scheduled_actions[0].when <= this_round:
            if engine.in_mid_round:
                break
            batches += self._do_next_scheduled(this_round)
            has_edits = True
        if has_edits:
            on_progress = ignore_progress  # The step is half done, so it is too late to cancel.
        batches += self._record(engine.step(on_progress, by_message))
        if engine.is_stable and (has_edits or self.scheduled_actions):
            engine.wait_until(this_round)  # The round changed no table, but it must still pass.
            return batches
        if engine.is_stable and not batches:
            return None
        return batches

    def _next_event(self) -> list[EventBatch] | None:
        """Run events until one has something to show."""
        engine = self.engine
        for _ in range(_MAX_UNSEEN_EVENTS):
            was_stable = engine.is_stable
            due = engine.next_event()
            if self.scheduled_actions and (due is None or self.scheduled_actions[0].when <= due):
                engine.wait_until(max(engine.clock, self.scheduled_actions[0].when))
                return self._do_next_scheduled(engine.clock)
            if batches := engine.step(ignore_progress):
                return self._record(batches)
            if due is None:
                return None
            if engine.is_stable and not was_stable:
                break
        return []

    def _do_next_scheduled(self, when: float) -> list[EventBatch]:
        scheduled = self.scheduled_actions[0]
        self.scheduled_actions = self.scheduled_actions[1:]
        try:
            batches = [replace(batch, when=when) for batch in self._do_scheduled(scheduled.action)]
            self.done_on_schedule += (scheduled.action,)
        except DvtuiError as error:
            if not is_refusal(error):
                raise
            batches = [EventBatch(when, [Notice("warning", f"'{scheduled}' was refused: {error}")])]
        return self._record(batches)

    def _do_scheduled(self, action: Action) -> list[EventBatch]:
        if self.is_restarted_by(action):
            agenda.rehearse(action, self.network, self._running)  # Raises, and says why.
        return self._apply_now(action)

    def _apply_now(self, action: Action) -> list[EventBatch]:
        batches = self._running.apply(action)
        self.auto_ended_count = False
        if action.kind != "message":
            self.last_edit_at = self.engine.clock
        return batches

    # Actions other than steps

    def apply(self, action: Action) -> list[EventBatch]:
        """Carry out any action that changes the state, apart from a step or a rewind."""
        if isinstance(action, actions.Note):
            return self.add_notice(Notice("note", action.text))
        if isinstance(action, Group):
            return self._apply_group(action)
        if self.is_restarted_by(action):
            return self._restart(action)
        before = self.network
        batches = self._schedule(action) if isinstance(action, actions.At) else self._apply_now(action)
        if isinstance(action, actions.Rename):
            self.scheduled_actions = agenda.after_rename(self.scheduled_actions, action, before)
        self.latest_batches = self._record(batches)
        return list(batches)

    def _apply_group(self, group: Group) -> list[EventBatch]:
        """Carry out a group. If this raises, the state may be half changed."""
        # Many new links are added at once where that gives the same tables as one at a time would.
        settings = self.engine.settings
        can_add_at_once = group.restart or (
            runs_in_lockstep(settings, self.engine.traits) and settings.on_change == "wait"
        )
        network = None
        if can_add_at_once and len(group.actions) > _MAX_EDITS_TOLD_SINGLY:
            network = with_new_links(self.network, group.actions)
        if network is None:
            batches = [batch for action in group.actions for batch in self.apply(action)]
            if group.restart:
                notices = [notice for batch in batches for notice in batch.notices if notice.kind == "edit"]
                return self._start(self.network, self.settings, notices)
        else:
            description = f"{plural(len(group.actions), 'link')} added"
            if group.restart:
                return self._start(network, self.settings, [Notice("edit", description)])
            batches = self._record(self._running.add_links(network, description))
            self.last_edit_at = self.engine.clock
        self.latest_batches = batches
        return list(batches)

    def is_restarted_by(self, action: Action) -> bool:
        """Return whether the action would return the run to round 0."""
        if isinstance(action, actions.Set):
            return action.may_restart and self._running.setting(action.key) != action.value
        if action.kind == "edit" and (self.network.subnet_names or action.names_a_subnet):
            try:
                edited, _ = apply_edit(self.network, action)
            except DvtuiError:
                return False
            return switches_auto(self.settings, self.network, edited)
        return action.may_restart

    def _restart(self, action: Action) -> list[EventBatch]:
        if isinstance(action, actions.Reset):
            batches = self._start(self.network, self.settings, [Notice("edit", "reset to the start")])
            self.scheduled_actions = ()
            return batches
        if isinstance(action, actions.Set):
            if action.key == "protocol" and self.router is not None:
                raise DvtuiError("your own router stands in for the protocol", "Start again without it.")
            settings = settings_after(self.settings, self.engine.traits, action)
            if action.key == "destinations":
                check_destinations(settings, self.network)
            reason = f"{action.key} set to {format_setting(action.value)}: the run starts again"
            return self._start(self.network, settings, [Notice("edit", reason)])
        network, description = apply_edit(self.network, action)
        destinations = "subnets" if network.subnet_names else "nodes"
        reason = f"{description}: the run starts again, with the {destinations} as destinations"
        return self._start(network, self.settings, [Notice("edit", reason, action.names)])

    def _schedule(self, scheduled: actions.At) -> list[EventBatch]:
        agenda.check_time(scheduled, self._running)
        if scheduled.when == self.now:
            return self._do_scheduled(scheduled.action)
        self.scheduled_actions = agenda.with_scheduled(self.scheduled_actions, scheduled, self._running)
        when = describe_time(scheduled.when, self.is_async)
        return [EventBatch(self.now, [Notice("note", f"scheduled for {when}: {scheduled.action}")])]


def is_refusal(error: BaseException) -> bool:
    """Return whether an error refused an action before it changed anything. A router's failure did not."""
    return type(error) is DvtuiError
