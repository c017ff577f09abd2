"""An engine at work on a network, and what edits, settings and single messages do to it."""

from __future__ import annotations

import copy
from collections.abc import Collection
from dataclasses import replace
from itertools import count
from typing import Any

from dvtui.diagnosis.counting import CountToInfinityDetector
from dvtui.diagnosis.shortest_paths import ShortestPaths
from dvtui.engine.events import EventBatch, Notice
from dvtui.engine.factory import ProtocolClass, check_fits, make_engine
from dvtui.model import actions
from dvtui.model.actions import Action
from dvtui.model.destinations import origins_of
from dvtui.model.edits import apply_edit, exact_given, find_link, find_name
from dvtui.model.errors import DvtuiError
from dvtui.model.names import lookup, resolve, sorted_names
from dvtui.model.network import Network, with_parts
from dvtui.model.numbers import format_number
from dvtui.model.settings import (
    ResolvedSettings,
    Settings,
    Traits,
    effective_settings,
    format_setting,
    resolve_settings,
    with_settings,
)
from dvtui.protocols import find_protocol
from dvtui.simulation.log import Log


class RunningNetwork:
    """The engine of one run, with all that must follow its edits: true costs, the detector and the log.

    A method that raises `DvtuiError` for bad input has changed nothing.
    """

    def __init__(
        self, network: Network, settings: Settings, router: ProtocolClass | None, log: Log, quick_start: bool
    ) -> None:
        protocol = router or find_protocol(settings.protocol)
        resolved = resolve_settings(settings, protocol.traits, network)
        earlier_network = _before_overriding_routes(network)
        self.settings = settings
        self.engine = make_engine(earlier_network, resolved, protocol, quick_start)
        self.log = log
        self.detector = CountToInfinityDetector()
        self.start_batches = self.engine.start()
        if earlier_network is not network:
            self.start_batches.append(self.engine.update(network, resolved))
        self.shortest_paths = ShortestPaths(network, self.engine.origins)
        self._highest_auto_infinity = 0.0  # Edits only ever raise it.

    def copy(self) -> RunningNetwork:
        """Return an independent copy."""
        twin = copy.copy(self)
        twin.engine = self.engine.copy()
        twin.log = self.log.copy()
        twin.detector = self.detector.copy()
        return twin

    @property
    def now(self) -> float:
        """The round or second that an event belongs to: in the middle of a round, that round."""
        if self.engine.in_mid_round:
            return self.engine.clock + 1
        return self.engine.clock

    def setting(self, key: str) -> Any:
        """Return a setting with the protocol's defaults filled in. `infinity` may still be 'auto'."""
        return effective_settings(self.settings, self.engine.traits)[key]

    def apply(self, action: Action) -> list[EventBatch]:
        """Carry out an edit, a `set` that does not restart the run, a `send` or a `lose`."""
        match action:
            case actions.Set():
                return [self._set(action)]
            case actions.Send() | actions.Lose():
                return self._send_or_lose(action)
            case actions.Rename():
                return self._rename(action)
            case actions.Given():
                return self._give(action)
            case _:
                return [self._edit(action)]

    # Settings and edits

    def _set(self, action: actions.Set) -> EventBatch:
        settings = settings_after(self.settings, self.engine.traits, action)
        text = f"{action.key} set to {format_setting(action.value)}"
        used = effective_settings(settings, self.engine.traits)[action.key]
        if used != action.value:
            text += f", but {settings.protocol} always uses {used}"
        return self._update(self.engine.network, settings, Notice("edit", text))

    def _edit(self, edit: Action) -> EventBatch:
        if isinstance(edit, actions.Fail) and not self.engine.traits.periodic:
            edit = replace(edit, silent=False)  # Other protocols sense their links.
        network, description = apply_edit(self.engine.network, edit)
        names = tuple(exact_or_typed(name, self.engine.network.nodes) for name in edit.names)
        silent = isinstance(edit, actions.Fail) and edit.silent
        return self._update(network, self.settings, Notice("edit", description, names), silent)

    def add_links(self, network: Network, description: str) -> list[EventBatch]:
        """Take on a network that has more links, in one update of the engine."""
        return [self._update(network, self.settings, Notice("edit", description))]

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
                Notice("edit", f"infinity rose from {old} to {new}, so that it hides no real path")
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
            self.detector.watch_after_edit(before, self.shortest_paths)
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

    # Renaming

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
        self.detector.rename(old, new)
        self.log.rename(old, new)

    # Single messages

    def message_ends(self, action: actions.Send | actions.Lose, network: Network) -> tuple[str, str | None]:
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
        sender, receiver = self.message_ends(action, self.engine.network)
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


def settings_after(settings: Settings, traits: Traits, action: actions.Set) -> Settings:
    """Return settings as a `set` would leave them, or raise if the protocol has another schedule."""
    fixed_schedule = traits.fixed_settings.get("schedule")
    if action.key == "schedule" and fixed_schedule not in (None, action.value):
        raise DvtuiError(
            f"{settings.protocol} runs only on the {fixed_schedule} schedule", "Set another protocol first."
        )
    return with_settings(settings, {action.key: action.value})


def exact_or_typed(typed: str, names: Collection[str]) -> str:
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
