"""One point in a run. It only moves forward: rewinding is the timeline's job."""

from __future__ import annotations

import copy
import math
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count
from typing import Any

from dvtui.diagnosis.counting import CountToInfinity, CountToInfinityDetector, with_current_loop
from dvtui.diagnosis.shortest_paths import ShortestPaths
from dvtui.diagnosis.verdicts import wrong_route_warning
from dvtui.engine.events import EventBatch, Notice
from dvtui.engine.factory import ProtocolClass, check_fits, make_engine, runs_in_lockstep
from dvtui.engine.interface import Engine, ProgressCallback
from dvtui.model import actions
from dvtui.model.actions import Action
from dvtui.model.destinations import check_destinations, origins_of, switches_auto
from dvtui.model.edits import apply_edit, exact_given, find_link, find_name, with_new_links
from dvtui.model.errors import DvtuiError
from dvtui.model.names import lookup, resolve, sorted_names
from dvtui.model.network import Network, all_names, with_parts
from dvtui.model.numbers import describe_time, format_number
from dvtui.model.settings import (
    ResolvedSettings,
    Settings,
    effective_settings,
    format_setting,
    resolve_settings,
)
from dvtui.model.words import plural
from dvtui.protocols import find_protocol
from dvtui.simulation.group import Group, settings_after
from dvtui.simulation.log import Log

# A RIP router with no neighbour has timers for ever and shows none of them, so a step must give up.
_MAX_UNSEEN_EVENTS = 100
_MAX_EDITS_TOLD_SINGLY = 20


def ignore_progress() -> None:
    """Do nothing: the progress callback for work that cannot be cancelled."""


class State:
    """An engine at work on a network, with its true costs, its log and its scheduled actions.

    Each method that changes it returns what it logged. One that refuses an action has changed nothing.
    `router` is a user's class, which stands in for the `protocol` setting.
    """

    engine: Engine
    settings: Settings
    """As the user stated them. `engine.settings` has the resolved ones."""
    shortest_paths: ShortestPaths
    log: Log
    latest_batches: Sequence[EventBatch]
    """Those of the last step or edit."""
    start_batches: Sequence[EventBatch]
    """Those of round 0."""

    def __init__(
        self, network: Network, settings: Settings, router: ProtocolClass | None = None, keep_log: bool = True
    ) -> None:
        self.scheduled_actions: tuple[actions.At, ...] = ()
        """In the order in which they are due."""
        self.done_on_schedule: tuple[Action, ...] = ()
        """The scheduled actions that the last step carried out."""
        self._router = router
        self._keep_log = keep_log
        self._start(network, settings)

    def _start(
        self, network: Network, settings: Settings, reasons: Sequence[Notice] = ()
    ) -> list[EventBatch]:
        """Begin a run at round 0. If the network cannot run with these settings, nothing changes."""
        protocol = self._router or find_protocol(settings.protocol)
        resolved = resolve_settings(settings, protocol.traits, network)
        earlier_network = _before_overriding_routes(network)
        engine = make_engine(earlier_network, resolved, protocol)
        batches = engine.start()
        if earlier_network is not network:
            batches.append(engine.update(network, resolved))
        if reasons:
            batches.insert(0, EventBatch(0, reasons))

        self.engine = engine
        self.settings = settings
        self.shortest_paths = ShortestPaths(network, engine.origins)
        self.log = Log(self._keep_log)
        self.start_batches = batches
        self.latest_batches = ()
        self.last_edit_at: float | None = None
        """The clock when the network or a setting was last changed in this run."""
        self.auto_ended_count = False
        """Whether the tables have just come to rest because a count reached an `auto` infinity."""
        self._detector = CountToInfinityDetector()
        self._highest_auto_infinity = 0.0  # Edits only ever raise it.
        self._audited_at: int | None = None  # The log's total when `_audit_warning` was computed.
        self._audit_warning: str | None = None
        return self._record(batches)

    def copy(self) -> State:
        """Return an independent state."""
        twin = copy.copy(self)
        twin.engine = self.engine.copy()
        twin.log = self.log.copy()
        twin._detector = self._detector.copy()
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
    def warnings(self) -> tuple[str, ...]:
        """Each distinct warning since round 0."""
        return self.log.warnings

    @property
    def is_async(self) -> bool:
        """Whether the clock counts seconds instead of rounds."""
        return self.engine.settings.schedule == "async"

    @property
    def now(self) -> float:
        """The current round or second. In the middle of a round, it is that round."""
        return self.engine.clock + 1 if self.engine.in_mid_round else self.engine.clock

    def setting(self, key: str) -> Any:
        """Return a setting with the protocol's defaults filled in. `infinity` may still be 'auto'."""
        return effective_settings(self.settings, self.engine.traits)[key]

    @property
    def is_idle(self) -> bool:
        """Whether no table can change, and nothing is scheduled."""
        return self.engine.is_stable and not self.scheduled_actions

    @property
    def is_counting_to_infinity(self) -> bool:
        """Whether a count that no real path will stop has been found, since the tables were last stable."""
        return self._detector.has_found_cut_off

    def counts_as_found(self) -> list[CountToInfinity]:
        """Return the counts that are still going on, each with the nodes at which it was first seen."""
        return self._detector.ongoing(self.engine, self.shortest_paths)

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
        engine = self.engine
        keeps_only_best = engine.settings.memory == "best"
        can_end_wrong = engine.has_lost_messages or keeps_only_best or engine.traits.is_users_own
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
        if self._detector.is_active:
            changes = [batch.changes for batch in batches if batch.changes]
            if changes:
                for found in self._detector.observe(self.engine, self.shortest_paths, changes):
                    notice = Notice(
                        "counting", found.announcement, found.nodes, found.destination, found.brief
                    )
                    batches.append(EventBatch(batches[-1].when, [notice]))
        self.log.add(batches)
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
        if self.engine.is_stable and self.engine.traits.gives_only_next_hops and self.wrong_route_warning():
            self.engine.wait_for_hidden_counts()
        if self.engine.is_stable and self._detector.is_active:
            self._note_end_of_counts()
        if batches is not None:
            self.latest_batches = batches
        return batches

    def _note_end_of_counts(self) -> None:
        reached_infinity = self._detector.has_reached_infinity(self.engine, self.shortest_paths)
        self.auto_ended_count = reached_infinity and self.setting("infinity") == "auto"
        self.stop_watching_for_counts()

    def stop_watching_for_counts(self) -> None:
        """Forget any count to infinity, and look for none until the next edit. Steps are then quicker."""
        self._detector = CountToInfinityDetector()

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
            self._rename_in_scheduled(action, before)
        self.latest_batches = self._record(batches)
        return list(batches)

    def _apply_now(self, action: Action) -> list[EventBatch]:
        """Carry out an edit, a `set` that does not restart the run, a `send` or a `lose`."""
        match action:
            case actions.Set():
                batches = [self._set(action)]
            case actions.Send() | actions.Lose():
                batches = self._send_or_lose(action)
            case actions.Rename():
                batches = self._rename(action)
            case actions.Given():
                batches = self._give(action)
            case _:
                batches = [self._edit(action)]
        self.auto_ended_count = False
        if action.kind != "message":
            self.last_edit_at = self.engine.clock
        return batches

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
            batches = self._record([self._update(network, self.settings, Notice("edit", description))])
            self.last_edit_at = self.engine.clock
        self.latest_batches = batches
        return list(batches)

    def is_restarted_by(self, action: Action) -> bool:
        """Return whether the action would return the run to round 0."""
        if isinstance(action, actions.Set):
            return action.may_restart and self.setting(action.key) != action.value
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
            if action.key == "protocol" and self.engine.traits.is_users_own:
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

    # Edits and settings

    def _set(self, action: actions.Set) -> EventBatch:
        settings = settings_after(self.settings, self.engine.traits, action)
        text = f"{action.key} set to {format_setting(action.value)}"
        used = effective_settings(settings, self.engine.traits)[action.key]
        if used != action.value:
            text += f", but {settings.protocol} always uses {used}"
        return self._update(self.engine.network, settings, Notice("edit", text))

    def _edit(self, edit: Action) -> EventBatch:
        warnings = []
        if isinstance(edit, actions.Fail) and (reason := self.why_not_silent(edit)):
            edit = replace(edit, silent=False)
            warnings.append(Notice("warning", f"'silent' was ignored: {reason}"))
        network, description = apply_edit(self.engine.network, edit)
        names = tuple(_exact_or_typed(name, self.engine.network.nodes) for name in edit.names)
        silent = isinstance(edit, actions.Fail) and edit.silent
        batch = self._update(network, self.settings, Notice("edit", description, names), silent)
        return replace(batch, notices=[*batch.notices, *warnings])

    def why_not_silent(self, failure: actions.Fail) -> str | None:
        """Return why a failure that is meant to be silent would be sensed at once, if it would."""
        traits = self.engine.traits
        if not failure.silent:
            return None
        if (
            failure.b is None
            and _exact_or_typed(failure.a, all_names(self.network)) in self.network.subnet_names
        ):
            return "a router senses the failure of its own subnet at once"
        if self.engine.has_silent_failures:
            return None
        if traits.routes_expire:
            return f"{traits.title} can miss a failure only on the async schedule"
        return f"{traits.title} has no time-out, so it senses a failure at once"

    def _update(
        self, network: Network, settings: Settings, notice: Notice, silent: bool = False
    ) -> EventBatch:
        """Hand a new network or new settings to the engine, and return the batch that tells of it."""
        engine = self.engine
        was_auto = self.setting("infinity") == "auto"
        if was_auto:
            self._highest_auto_infinity = engine.settings.infinity
        resolved = resolve_settings(settings, engine.traits, network, self._highest_auto_infinity)
        check_fits(network, resolved, engine.traits)
        self.settings = settings
        if network == engine.network and resolved == engine.settings:
            return EventBatch(self.now, [notice])

        notices = [notice]
        if was_auto and self.setting("infinity") == "auto" and resolved.infinity > engine.settings.infinity:
            old = format_number(engine.settings.infinity)
            new = format_number(resolved.infinity)
            notices.append(
                Notice("edit", f"infinity rose from {old} to {new}, so that it hides no real path", brief="")
            )
        before = self.shortest_paths
        old_settings = engine.settings
        was_stable = engine.is_stable
        batch = engine.update(network, resolved, silent)
        if network is not before.network or engine.origins != before.origins:
            self.shortest_paths = ShortestPaths(network, engine.origins)
        if was_stable and self._has_moved_no_route(before, old_settings):
            engine.is_stable = True
        if self.shortest_paths is not before and engine.traits.counts_to_infinity:
            self._detector.watch_after_edit(before, self.shortest_paths)
        return replace(batch, when=self.now, notices=[*notices, *batch.notices])

    def _has_moved_no_route(self, before: ShortestPaths, old: ResolvedSettings) -> bool:
        """Return whether the edit just made cannot change a table, as attaching a host cannot."""
        after = self.shortest_paths
        if replace(self.engine.settings, alarm=old.alarm, seed=old.seed) != old:
            return False
        if old.schedule == "async" and before.network.links != after.network.links:
            return False  # On a clock, delay and loss matter too.
        return before.origins == after.origins and before.live == after.live

    def _give(self, action: actions.Given) -> list[EventBatch]:
        route = exact_given(self.engine.network, action)
        if not self.engine.network.nodes[route.node].up:
            raise DvtuiError(f"{route.node} is down", "Restore it first.")
        if route.via and self.engine.network.link(route.node, route.via):
            self._check_is_live(route.node, route.via)
        batches = [self._edit(action)]
        if route.node == route.destination or route.destination not in self.engine.destinations():
            return batches
        is_heard = route.cost < self.engine.settings.infinity and route.via is not None
        if is_heard and route.via not in self.shortest_paths.origins.get(route.destination, ()):
            return batches  # The destinations setting leaves it out.
        given = self.engine.give(route.node, route.destination, route.via if is_heard else None)
        self.engine.is_stable = False
        return [*batches, replace(given, when=self.now)]

    def _rename(self, action: actions.Rename) -> list[EventBatch]:
        before = self.engine.network
        network, description = apply_edit(before, action)
        old = find_name(before, action.old)
        notice = Notice("edit", description, (old, action.new))
        if old in before.hosts:
            return [self._update(network, self.settings, notice)]
        taken = self.engine.destinations()
        if action.new in taken:  # A removed destination of that name may still be in the tables.
            self._relabel(action.new, _label_for_removed(action.new, taken), before)
        listed = self.engine.settings.destinations
        if not isinstance(listed, str):
            listed = tuple(dict.fromkeys(action.new if name == old else name for name in listed))
            self.settings = replace(self.settings, destinations=listed)
            self.engine.settings = replace(self.engine.settings, destinations=listed)
        was_simulated = old in self.shortest_paths.origins
        self._relabel(old, action.new, network)
        self.shortest_paths = ShortestPaths(network, origins_of(network, self.engine.settings))
        batches = [EventBatch(self.now, [notice])]
        if action.new in self.shortest_paths.origins and not was_simulated:  # The list named it already.
            batches.append(replace(self.engine.update(network, self.engine.settings), when=self.now))
        return batches

    def _relabel(self, old: str, new: str, network: Network) -> None:
        self.engine.rename(old, new, network)
        self._detector.rename(old, new)
        self.log.rename(old, new)

    # Single messages

    def _message_ends(self, action: actions.Send | actions.Lose, network: Network) -> tuple[str, str | None]:
        """Return the exact names of the sender and any receiver, or raise if `network` has no such link."""
        if self.engine.settings.schedule == "sync":
            raise DvtuiError(
                f"'{action}' needs single messages, but in sync all nodes send at once",
                "First do: set schedule sequential",
            )
        if isinstance(action, actions.Send) and self.engine.traits.is_hosted:
            raise DvtuiError(
                f"'{action}' has nothing to send, as {self.engine.traits.title} decides that for itself",
                "Use step instead.",
            )
        sender = resolve(action.sender, network.nodes)
        if action.receiver is None:
            return sender, None
        find_link(network, sender, action.receiver)
        return sender, resolve(action.receiver, network.nodes)

    def _send_or_lose(self, action: actions.Send | actions.Lose) -> list[EventBatch]:
        sender, receiver = self._message_ends(action, self.engine.network)
        if receiver is None:
            if sender not in self.shortest_paths.live:
                raise DvtuiError(f"{sender} is down", "Restore it first.")
            return self.engine.send(sender, sorted_names(self.shortest_paths.live[sender]))
        self._check_is_live(sender, receiver)
        if isinstance(action, actions.Send):
            return self.engine.send(sender, [receiver])
        self.engine.lose(sender, receiver)
        text = f"the next message from {sender} to {receiver} will be lost"
        return [EventBatch(self.now, [Notice("edit", text, (sender, receiver))])]

    def _check_is_live(self, a: str, b: str) -> None:
        if not self.shortest_paths.is_live(a, b):
            raise DvtuiError(f"the link {a}–{b} is down", "Restore it first.")

    # Scheduled actions

    def _schedule(self, scheduled: actions.At) -> list[EventBatch]:
        when = describe_time(scheduled.when, self.is_async)
        if not self.is_async and not float(scheduled.when).is_integer():
            raise DvtuiError(f"there is no {when}", "Use a whole number.")
        if scheduled.when < self.now:
            now = describe_time(self.now, self.is_async)
            raise DvtuiError(f"{when} has passed: the clock is at {now}", "Choose a later one, or go back.")
        if scheduled.when == self.now:
            return self._do_scheduled(scheduled.action)
        self._check_will_be_allowed(scheduled)
        self.scheduled_actions = tuple(sorted((*self.scheduled_actions, scheduled), key=lambda at: at.when))
        return [EventBatch(self.now, [Notice("note", f"scheduled for {when}: {scheduled.action}")])]

    def _check_will_be_allowed(self, scheduled: actions.At) -> None:
        """Raise if the action is sure to be refused when it is due."""
        network = self.network
        try:
            self._rehearse(scheduled.action, network)
        except DvtuiError:  # It may depend on an earlier scheduled edit.
            for earlier in self.scheduled_actions:
                if earlier.when <= scheduled.when:
                    with suppress(DvtuiError):
                        network = self._rehearse(earlier.action, network)
            self._rehearse(scheduled.action, network)

    def _rehearse(self, action: Action, network: Network) -> Network:
        """Return the network as a scheduled action would leave it, or raise if it would be refused."""
        if isinstance(action, actions.Send | actions.Lose):
            self._message_ends(action, network)
        if action.kind != "edit":
            return network
        edited, _ = apply_edit(network, action)
        if switches_auto(self.settings, network, edited):
            raise DvtuiError(
                f"'{action}' cannot be scheduled, as it would change the destinations and so restart the run",
                "First do: set destinations all",
            )
        return edited

    def _do_next_scheduled(self, when: float) -> list[EventBatch]:
        scheduled = self.scheduled_actions[0]
        self.scheduled_actions = self.scheduled_actions[1:]
        try:
            batches = [replace(batch, when=when) for batch in self._do_scheduled(scheduled.action)]
            self.done_on_schedule += (scheduled.action,)
        except DvtuiError as error:
            if not error.is_refusal:
                raise
            batches = [EventBatch(when, [Notice("warning", f"'{scheduled}' was refused: {error}")])]
        return self._record(batches)

    def _do_scheduled(self, action: Action) -> list[EventBatch]:
        if self.is_restarted_by(action):
            self._rehearse(action, self.network)  # Raises, and says why.
        return self._apply_now(action)

    def _rename_in_scheduled(self, rename: actions.Rename, before: Network) -> None:
        """Keep each scheduled action meaning the same thing, now that a name has changed."""
        old = find_name(before, rename.old)
        names = all_names(before)

        def translate(typed: str) -> str:
            return rename.new if _exact_or_typed(typed, names) == old else typed

        self.scheduled_actions = tuple(at.with_names(translate) for at in self.scheduled_actions)


def _exact_or_typed(typed: str, names: Collection[str]) -> str:
    """Return the one name that `typed` stands for, or else `typed` itself."""
    try:
        return lookup(typed, names) or typed
    except DvtuiError:
        return typed


def _label_for_removed(name: str, taken: Collection[str]) -> str:
    labels = (f"{name} (removed)" if number == 1 else f"{name} (removed {number})" for number in count(1))
    return next(label for label in labels if label not in taken)


def _before_overriding_routes(network: Network) -> Network:
    """Return the network without the given routes that override what another router has heard.

    An exercise may give B a route via C, and also a different cost in C's vector. Round 0 then begins on
    this network and moves to the whole one, so that B has heard the earlier cost.
    """
    heard = {(route.via, route.destination) for route in network.given.values()}
    kept = [route for key, route in network.given.items() if route.via is not None or key not in heard]
    if len(kept) == len(network.given):
        return network
    return with_parts(network, given=kept)
