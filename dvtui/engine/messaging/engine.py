"""The routing processes of a network, kept in step with its edits. Each schedule is a subclass."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import zip_longest
from sys import intern
from typing import Any, Protocol

from dvtui.engine.events import (
    NO_CHANGES,
    EventBatch,
    ListedChanges,
    Message,
    Notice,
    PacketEvent,
    Route,
    route_of,
)
from dvtui.engine.interface import Comparison, Engine, Offer
from dvtui.engine.messaging.forwarding import path_entry
from dvtui.engine.messaging.process import Environment, RoutingProcess, Timer, copy_with_containers, relabel
from dvtui.model.destinations import heard_routes, origins_of
from dvtui.model.grid import Grid
from dvtui.model.names import sorted_names
from dvtui.model.network import Network, live_costs
from dvtui.model.numbers import from_millionths, to_millionths
from dvtui.model.settings import ResolvedSettings, Traits

Process = RoutingProcess[Any]
Direction = tuple[str, str]  # A sender and a receiver.


class ProcessFactory(Protocol):
    """Makes the process of each node. A subclass of `RoutingProcess` is one."""

    @property
    def traits(self) -> Traits: ...

    @property
    def columns(self) -> Sequence[str]: ...

    def __call__(self, name: str, settings: ResolvedSettings, environment: Environment) -> Process: ...


# Timers may repeat for ever. Tables count as stable once they have outlasted this many of the longest.
IDLE_TIMER_PERIODS = 10
# Next hops stay the same while costs count up behind them, so wrong ones get this many times as long.
HIDDEN_COUNT_FACTOR = 20


class MessagingEngine(Engine):
    """Holds a routing process for each node that is up."""

    def __init__(self, network: Network, settings: ResolvedSettings, protocol: ProcessFactory) -> None:
        self.network = network
        self.settings = settings
        self.traits = protocol.traits
        self._protocol = protocol
        self._environment = Environment(settings.seed)
        self._processes: dict[str, Process] = {}  # In node order.
        self._live_costs: dict[str, dict[str, int]] = {}
        self._unnoticed_failures: set[Direction] = set()  # Links that failed silently.
        self._forced_losses: list[Direction] = []  # Where `lose` has claimed the next message.
        self._has_lost_messages = False
        self._stable_storage: dict[str, int] = {}  # Of the nodes that are down.
        self._last_activity = 0.0  # When a table last changed, or an edit was made.
        self._waits_for_hidden_counts_since: float | None = None  # It holds while that is the last activity.
        self._has_new_network = False  # Whether next hops have yet to be followed on it.

    # Reading

    def destinations(self) -> Sequence[str]:
        return list(self._environment.destinations)

    def route(self, node: str, destination: str) -> Route | None:
        process = self._processes.get(node)
        if process is None or destination not in process.table:
            return None
        return route_of(process.table[destination])

    def table(self, node: str) -> dict[str, Route]:
        if node not in self._processes:
            return {}
        table = self._processes[node].table
        return {name: route_of(table[name]) for name in self._environment.destinations if name in table}

    def routes_to(self, destination: str) -> dict[str, Route]:
        return {
            node: route_of(process.table[destination])
            for node, process in self._processes.items()
            if destination in process.table
        }

    def route_count(self) -> int:
        return sum(len(process.table) for process in self._processes.values())

    def changed_entry_count(self, earlier: Engine) -> int:
        assert isinstance(earlier, MessagingEngine)
        count = 0
        for node in self.network.nodes:
            old, new = (
                each._processes[node].table if node in each._processes else {} for each in (earlier, self)
            )
            count += len({destination for destination, _ in old.items() ^ new.items()})
        return count

    def max_cost(self) -> float:
        costs = (cost for process in self._processes.values() for cost, _ in process.table.values())
        return from_millionths(max(costs, default=0))

    def offers(self, node: str, destination: str) -> list[Offer]:
        if node not in self._processes:
            return []
        process = self._processes[node]
        return [process.offer(neighbour, destination) for neighbour in process.links]

    def comparisons(self, node: str, destination: str) -> list[Comparison]:
        return self._processes[node].comparisons(destination) if node in self._processes else []

    def extra_cells(self, node: str, destination: str) -> dict[str, str]:
        cells = self._processes[node].extra_cells(destination) if node in self._processes else ()
        return dict(zip_longest(self._protocol.columns, cells, fillvalue=""))

    def remarks(self, node: str, destination: str) -> list[str]:
        return self._processes[node].remarks(destination) if node in self._processes else []

    def state_tables(self, node: str) -> list[Grid]:
        return self._processes[node].state_tables() if node in self._processes else []

    def last_message(self, sender: str, receiver: str) -> Message | None:
        return self._processes[receiver].last_message(sender)

    @property
    def has_lost_messages(self) -> bool:
        return self._has_lost_messages

    @property
    def has_timers(self) -> bool:
        return self._environment.longest_timer > 0

    # Edits

    def start(self) -> list[EventBatch]:
        self._take_on_network(self.network, silent=False, is_edit=False)
        if self.settings.start == "neighbours":
            for process in self._processes.values():
                for neighbour in process.links:
                    if neighbour in self.origins:
                        process.learn_neighbour(neighbour)
                process.recompute()
        for given in heard_routes(self.network, self.origins):
            self._force_given_route(given.node, given.destination, given.via)
        for process in self._processes.values():
            process.changes.clear()  # The tables of round 0 are the starting point, not changes.
        batch = self._collect(0, self._react_to_edit(), self._processes.values())
        return [batch] if batch.notices or self.settings.schedule == "async" else []

    def update(self, network: Network, settings: ResolvedSettings, silent: bool = False) -> EventBatch:
        if settings != self.settings:
            self._take_on_settings(settings)
        before = list(self._processes.values())
        self._take_on_network(network, silent and self.has_silent_failures, is_edit=True)
        switched_off = [process for process in before if process.name not in self._processes]
        return self._finish_edit([*switched_off, *self._processes.values()])

    def give(self, node: str, destination: str, via: str | None) -> EventBatch:
        self._force_given_route(node, destination, via)
        return self._finish_edit(self._processes.values())

    def overwrite(self, routes: Iterable[tuple[str, str, Route | None]]) -> None:
        """Put routes in the tables, each with its node and destination, whether the protocol would or not."""
        for node, destination, route in routes:
            if destination not in self._environment.destinations:  # It was removed, and lingers.
                self._environment.add_destinations([destination])
            process = self._processes[node]
            if destination not in process.own_destinations:
                process.force_route(
                    destination, (to_millionths(route.cost), route.next_hop) if route else None
                )

    def _finish_edit(self, processes: Iterable[Process]) -> EventBatch:
        self.is_stable = False
        self._last_activity = self.clock
        return self._collect(self.clock, self._react_to_edit(), processes)

    @abstractmethod
    def _react_to_edit(self) -> list[PacketEvent]:
        """Do what the schedule does straight after an edit, and return the traffic that it causes."""

    def _take_on_settings(self, settings: ResolvedSettings) -> None:
        if settings.seed != self.settings.seed:
            self._environment.random.seed(settings.seed)
        self.settings = settings
        for process in self._processes.values():
            process.use_settings(settings)
            process.on_settings_change()

    def _take_on_network(self, network: Network, silent: bool, is_edit: bool) -> None:
        """Switch processes on and off, and tell each of its links and its own destinations."""
        self.network = network
        self.origins = origins_of(network, self.settings)
        self._has_new_network = True
        self._environment.set_nodes(network.nodes)
        # With one object for each name, the protocols' many look-ups are quicker.
        self._environment.add_destinations(map(intern, self.origins))
        self._live_costs = {
            intern(node): {intern(neighbour): cost for neighbour, cost in costs.items()}
            for node, costs in live_costs(network).items()
        }
        self._track_unnoticed_failures(silent)

        running = self._processes
        for process in running.values():
            if process.name not in self._live_costs:
                self._switch_off(process)
        self._processes = {
            node: running.get(node) or self._protocol(node, self.settings, self._environment)
            for node in self._live_costs
        }

        own_destinations = self._destinations_by_origin()
        for node, process in self._processes.items():
            old_links = process.links
            if node in running:
                self._update_own_destinations(process, own_destinations[node])
                self._update_links(process)
            else:
                self._switch_on(process, own_destinations[node])
            if is_edit:
                self._apply_on_change(process, old_links)

    def _destinations_by_origin(self) -> dict[str, dict[str, int]]:
        by_origin: dict[str, dict[str, int]] = {node: {} for node in self._live_costs}
        for destination, origins in self.origins.items():
            for node, cost in origins.items():
                by_origin[node][intern(destination)] = cost
        return by_origin

    def _track_unnoticed_failures(self, silent: bool) -> None:
        candidates = self._unnoticed_failures
        if silent:
            candidates = {
                (node, other) for node, process in self._processes.items() for other in process.links
            }
        self._unnoticed_failures = {
            (node, neighbour)
            for node, neighbour in candidates
            if node in self._live_costs
            and not self._is_live(node, neighbour)
            and self.network.link(node, neighbour)
        }

    def _switch_on(self, process: Process, own_destinations: dict[str, int]) -> None:
        process.has_restarted = process.name in self._stable_storage
        process.stable_storage = self._stable_storage.pop(process.name, 0)
        process.own_destinations = own_destinations
        for destination, cost in own_destinations.items():
            process.set_route(destination, (cost, process.name))
        self._update_links(process)
        process.on_start()

    def _switch_off(self, process: Process) -> None:
        self._stable_storage[process.name] = process.stable_storage
        for token in list(process.timers):
            process.cancel_timer(token)
        for destination in list(process.table):
            process.set_route(destination, None)

    def _update_own_destinations(self, process: Process, new: dict[str, int]) -> None:
        old = process.own_destinations
        process.own_destinations = new
        drops_at_once = self.settings.on_change != "wait" or self.settings.schedule == "async"
        for destination in _differing_keys(old, new):
            if destination in new:
                process.force_route(destination, (new[destination], process.name))
            elif drops_at_once:
                process.force_route(destination, None)
            process.on_origin_change(destination)

    def _update_links(self, process: Process) -> None:
        old = process.links
        new = {
            neighbour: cost
            for neighbour, cost in old.items()
            if (process.name, neighbour) in self._unnoticed_failures
        }
        new.update(self._live_costs[process.name])
        if new == old:
            return
        process.links = {neighbour: new[neighbour] for neighbour in sorted_names(new)}
        for neighbour in _differing_keys(old, new):
            process.on_link_change(neighbour, old.get(neighbour))
            if neighbour not in new:
                process.pending.pop(neighbour, None)
                process.outbox.pop(neighbour, None)

    def _apply_on_change(self, process: Process, old_links: dict[str, int]) -> None:
        """Make the changes that the `on_change` setting wants at once, without waiting for a round."""
        if self.settings.on_change == "wait":
            return
        for neighbour in _differing_keys(old_links, process.links):
            if neighbour not in process.links:
                if self.settings.schedule != "async":  # There, the node recomputes at once anyway.
                    process.drop_routes_via(neighbour)
            elif self.settings.on_change == "direct" and neighbour in self.origins:
                process.use_direct_link(neighbour)

    def _force_given_route(self, node: str, destination: str, via: str | None) -> None:
        process = self._processes.get(node)
        origins = self.origins.get(destination, {})
        if process is None or destination not in self._environment.destinations:
            return
        if via is None:
            if node not in origins:
                process.forget_given_route(destination)
        elif via in process.links and via in origins:
            process.force_route_via(via, destination, origins[via])

    def rename(self, old: str, new: str, network: Network) -> None:
        if self.traits.is_hosted:  # Nobody can tell which text in a user's state is a name.
            self._switch_all_off()
        environment = self._environment
        relabel([self, environment, environment.queue, *self._processes.values()], old, new)
        environment.add_destinations()
        self.network = network
        self.origins = {name: self.origins[name] for name in sorted_names(self.origins)}
        self._processes = {node: self._processes[node] for node in sorted_names(self._processes)}
        for process in self._processes.values():
            process.links = {neighbour: process.links[neighbour] for neighbour in sorted_names(process.links)}
            process.on_settings_change()  # Node order breaks ties, and it may have changed.
        if self.traits.is_hosted:
            self._take_on_network(network, silent=False, is_edit=False)
        self.is_stable = False
        self._last_activity = self.clock

    def _switch_all_off(self) -> None:
        for process in self._processes.values():
            self._switch_off(process)
        self._processes = {}

    # Messages and timers

    def lose(self, sender: str, receiver: str) -> None:
        self._forced_losses.append((sender, receiver))

    def _take_forced_loss(self, direction: Direction) -> bool:
        """Return whether `lose` has claimed the next message in this direction, and use up that claim."""
        if direction not in self._forced_losses:
            return False
        self._forced_losses.remove(direction)
        return True

    def _is_live(self, sender: str, receiver: str) -> bool:
        return receiver in self._live_costs.get(sender, ())

    def _fire(self, timer: Timer) -> Process:
        process = self._processes[timer.node]
        del process.timers[timer.token]
        process.on_timer(timer.token)
        return process

    def _timers_have_no_effect(self, longest_transit: float) -> bool:
        """Return whether timers are running, but have long since stopped changing any table."""
        if self.traits.quiet_seconds is None:
            quiet_seconds = IDLE_TIMER_PERIODS * (self._environment.longest_timer + longest_transit)
        else:
            quiet_seconds = self.traits.quiet_seconds + longest_transit
        if self._waits_for_hidden_counts_since == self._last_activity:
            quiet_seconds *= HIDDEN_COUNT_FACTOR
        if self.clock - self._last_activity < quiet_seconds:
            return False
        return any(process.timers for process in self._processes.values())

    def _collect(self, when: float, traffic: list[PacketEvent], processes: Iterable[Process]) -> EventBatch:
        """Return a batch with this traffic, and what these processes have done since the last one."""
        if self.traits.gives_only_next_hops:
            processes = self._follow_next_hops(when, list(processes))
        self._environment.moment += 1
        ranks = self._environment.destinations
        changes = []
        notices: list[Notice] = []
        for process in processes:
            if process.changes:
                changes.append(process.changes)
                process.changes = []
                self._last_activity = when
            if process.notices:
                notices += sorted(process.notices, key=lambda notice: ranks.get(notice.destination or "", -1))
                process.notices = []
        nbytes = 0
        for _, packet in traffic:
            nbytes += 300 + 40 * packet.message.size
        return EventBatch(
            when, notices, traffic, ListedChanges(changes, ranks) if changes else NO_CHANGES, nbytes
        )

    # Routers that give only next hops

    def _follow_next_hops(self, when: float, involved: list[Process]) -> list[Process]:
        """Make every table say where packets go. Return these processes, and any others that it changes."""
        asked: Collection[str] = self.origins
        to_ask = list(self._processes.values()) if self._has_new_network else involved
        if self.traits.is_asked_only_at_rest:
            if self._environment.queue or any(process.outbox for process in self._processes.values()):
                return involved
            asked = self._live_destinations()
            to_ask = list(self._processes.values())
        moved = set(self._environment.destinations) if self._has_new_network else set()
        for process in to_ask:
            moved.update(process.ask_next_hops(asked, is_after_edit=self._has_new_network))
        self._has_new_network = False
        if not moved:
            return involved
        self._last_activity = when
        self.is_stable = self.is_stable and not self._environment.queue
        for destination in sorted_names(moved):
            next_hops = {node: process.next_hop(destination) for node, process in self._processes.items()}
            origins = self.origins.get(destination, {})
            for node, process in self._processes.items():
                process.set_route(destination, path_entry(node, next_hops, self._live_costs, origins))
        return [*involved, *self._processes.values()]

    def wait_for_hidden_counts(self) -> None:
        if self._environment.queue and self._waits_for_hidden_counts_since != self._last_activity:
            self._waits_for_hidden_counts_since = self._last_activity
            self.is_stable = False

    def raise_forwarding_error(self) -> None:
        for process in self._processes.values():
            process.raise_forwarding_error(self._live_destinations())

    def _live_destinations(self) -> list[str]:
        return [destination for destination, origins in self.origins.items() if origins]

    # Rewinding

    def copy(self) -> Engine:
        clone = copy_with_containers(self)
        clone._environment = self._environment.copy()
        clone._processes = {node: each.copy(clone._environment) for node, each in self._processes.items()}
        return clone

    def nbytes(self) -> int:
        # Each router keeps about two tables of its own, and one for each neighbour.
        tables = 2 * len(self._processes) + 2 * len(self.network.links)
        return 20_000 + 50 * tables * len(self.origins)


def _differing_keys(old: Mapping[str, int], new: Mapping[str, int]) -> list[str]:
    """Return, in order, the names that were added, were removed or have another cost."""
    if old == new:
        return []
    return sorted_names(name for name in {*old, *new} if old.get(name) != new.get(name))
