"""The base of every protocol: one routing process at one node."""

from __future__ import annotations

import copy
import heapq
import re
from collections import deque
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import fields, is_dataclass, replace
from itertools import count
from operator import itemgetter
from random import Random
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

from dvtui.engine.events import Entry, EntryChange, Message, Notice, Packet
from dvtui.engine.interface import Comparison, Offer
from dvtui.model.grid import Grid
from dvtui.model.names import sorted_names
from dvtui.model.network import Link
from dvtui.model.numbers import format_number, from_millionths, to_millionths
from dvtui.model.settings import ResolvedSettings, Traits

T = TypeVar("T")

_CONTAINERS = (dict, set, list, deque)

MessageT = TypeVar("MessageT", bound=Message)
ProcessT = TypeVar("ProcessT", bound="RoutingProcess[Any]")

NO_ROUTE: Entry = (2**62, "")  # Costs more than any route.

_WHOLE_NUMBER = re.compile("0|[1-9][0-9]{0,17}")

_cost_of = itemgetter(0)


# Copying and relabelling a running engine. Both rest on the rules for state in `RoutingProcess`.


def copy_with_containers(original: T) -> T:
    """Return a copy with containers of its own. The values in them never change, so they are shared."""
    clone = copy.copy(original)
    for attribute, value in vars(original).items():
        setattr(clone, attribute, _copy_container(value))
    return clone


def _copy_container(value: Any) -> Any:
    if not isinstance(value, _CONTAINERS):
        return value
    if isinstance(value, dict) and isinstance(next(iter(value.values()), None), _CONTAINERS):
        return {key: _copy_container(inner) for key, inner in value.items()}
    return value.copy()


def relabel(objects: Iterable[object], old: str, new: str) -> None:
    """Replace a name throughout the objects' attributes. Values may be shared, so they are rebuilt."""
    # By id: each original, kept so that its id is not used again, and what it became.
    rebuilt: dict[int, tuple[Any, Any]] = {}

    def relabelled(value: Any) -> Any:
        if isinstance(value, str | int | float):
            return new if value == old else value
        if id(value) not in rebuilt:
            rebuilt[id(value)] = (value, rebuild(value))
        return rebuilt[id(value)][1]

    def rebuild(value: Any) -> Any:
        if isinstance(value, dict):
            return {relabelled(key): relabelled(inner) for key, inner in value.items()}
        if isinstance(value, tuple | frozenset | set | list | deque):
            build = getattr(value, "_make", type(value))  # A named tuple is built with `_make`.
            return build(map(relabelled, value))
        if is_dataclass(value) and not isinstance(value, type | ResolvedSettings | Traits):
            return type(value)(*(relabelled(getattr(value, field.name)) for field in fields(value)))
        return value

    for holder in objects:
        for attribute, value in list(vars(holder).items()):
            setattr(holder, attribute, relabelled(value))


class EventQueue:
    """Events by the time at which they are due. Those due together keep the order of their scheduling."""

    def __init__(self) -> None:
        self.now = 0.0
        self._heap: list[tuple[float, int]] = []  # Due times and ids. Cancelled ids leave when they surface.
        self._events: dict[int, tuple[float, Any]] = {}  # By id: the due time and the event.
        self._last_id = 0

    def __len__(self) -> int:
        return len(self._events)

    def schedule(self, due: float, event: Any) -> int:
        """Add an event, and return an id to cancel it by."""
        self._last_id += 1
        self._events[self._last_id] = (due, event)
        heapq.heappush(self._heap, (due, self._last_id))
        return self._last_id

    def cancel(self, event_id: int) -> None:
        """Remove an event, if it is still to come."""
        self._events.pop(event_id, None)

    def due(self, event_id: int) -> float:
        """Return when an event is due."""
        return self._events[event_id][0]

    def next_due(self) -> float | None:
        """Return when the next event is due, or None if there is none."""
        while self._heap:
            due, event_id = self._heap[0]
            if event_id in self._events:
                return due
            heapq.heappop(self._heap)
        return None

    def advance(self) -> Any:
        """Move the clock to the next event, and return that event."""
        self.next_due()
        self.now, event_id = heapq.heappop(self._heap)
        return self._events.pop(event_id)[1]

    def advance_to(self, time: float) -> list[Any]:
        """Move the clock to `time`, and return the events that have come due."""
        events = []
        while (due := self.next_due()) is not None and due <= time:
            events.append(self.advance())
        self.now = time
        return events


class Environment:
    """The clock, the run's source of random numbers, and the names that are in use."""

    def __init__(self, seed: int) -> None:
        self.queue = EventQueue()
        self.random = Random(seed)
        self.nodes: dict[str, int] = {}  # Removed ones too, each with a number of its own.
        self.present_nodes: dict[str, int] = {}  # The same, without the removed ones.
        self.destinations: dict[str, int] = {}  # Removed ones too, each with its place in the order.
        self.longest_timer = 0.0  # In seconds, of all that have been set.
        self.moment = 0  # How many event batches there have been. Unlike the clock, an edit moves it on.
        # For users' routers, which may flood the network:
        self.calls_without_progress = 0  # Those that sent or set a timer, since a table last changed.
        self.is_congested = False  # Whether a link has ever had a long queue.

    def set_nodes(self, nodes: Collection[str]) -> None:
        """Note the network's nodes. A new one gets the lowest free number, unless it is named by one."""
        taken = set(self.nodes.values())
        new = [node for node in nodes if node not in self.nodes]
        for node in filter(_WHOLE_NUMBER.fullmatch, new):
            if int(node) not in taken:
                self.nodes[node] = int(node)
                taken.add(int(node))
        free_numbers = (number for number in count() if number not in taken)
        for node in new:
            if node not in self.nodes:
                self.nodes[node] = next(free_numbers)
        self.present_nodes = {node: self.nodes[node] for node in nodes}

    def add_destinations(self, destinations: Iterable[str] = ()) -> None:
        """Note these destinations, and put them all in order."""
        ordered = sorted_names({*self.destinations, *destinations})
        self.destinations = {name: rank for rank, name in enumerate(ordered)}

    def copy(self) -> Environment:
        """Return an independent environment in the same state."""
        clone = copy_with_containers(self)
        clone.queue = copy_with_containers(self.queue)
        clone.random = copy.copy(self.random)
        return clone


# The routing process


def format_cost(cost: int | None) -> str:
    """Return a cost in millionths as users write it. None is infinity."""
    return format_number(None if cost is None else from_millionths(cost))


class Timer(NamedTuple):
    """The event of a timer that expires."""

    node: str
    token: Hashable


class Incoming(NamedTuple):
    """What an outside observer knows of the traffic from one neighbour."""

    sender: Any  # The neighbour's process.
    link: Link
    arriving: list[Packet]  # In flight, and not going to be lost.
    forced_losses: int  # How many of its next messages the `lose` action has claimed.


class RoutingProcess(Generic[MessageT]):
    """One protocol at one node. A subclass overrides the methods that it needs: each has a safe default.

    Costs are whole numbers of millionths, so that ties are exact. Three rules let the engine copy, rename
    and replay a process:

    - State is dicts, sets and lists of values that never change. Only a dict may hold further containers.
    - The only text in state and in messages is the names of nodes and destinations.
    - Nothing depends on the order of a set.
    """

    traits: ClassVar[Traits] = Traits()

    columns: ClassVar[Sequence[str]] = ()
    """The headings of `extra_cells`."""

    sends_every_round: ClassVar[bool] = False
    """Whether each round carries a `full_update`, instead of a `triggered_update` when there is one."""

    def __init_subclass__(cls) -> None:
        # A subclass may choose routes differently, which the lockstep engine would not know.
        if "traits" not in vars(cls):
            cls.traits = replace(cls.traits, plain_bellman_ford=False)

    @classmethod
    def class_for(cls, settings: ResolvedSettings) -> type[RoutingProcess[Any]]:
        """Return the class that runs the protocol under these settings. Raises if none does."""
        return cls

    def __init__(self, name: str, settings: ResolvedSettings, environment: Environment) -> None:
        self.name = name
        self.environment = environment
        self.use_settings(settings)

        # The engine keeps these up to date.
        self.links: dict[str, int] = {}  # The cost to each neighbour believed live, in node order.
        self.own_destinations: dict[str, int] = {}  # The cost to each that originates here.
        self.stable_storage = 0  # All that outlives a restart.
        self.has_restarted = False

        self.table: dict[str, Entry] = {}  # Change it only through `set_route` or `set_routes`.
        self.dirty: set[str] = set()  # Destinations whose routes must be chosen again.
        # New routes that are known to be the best without choosing again, unless they are also `dirty`.
        self.improved: dict[str, Entry | None] = {}
        self.state_changed = False  # Set it when something besides the table changes, so the round counts.
        self.timers: dict[Hashable, int] = {}  # The event id of each running timer, by token.

        # The engine empties these.
        self.pending: dict[str, set[str]] = {}  # For each neighbour, what its next update must cover.
        self.outbox: dict[str, list[MessageT]] = {}
        self.changes: list[EntryChange] = []
        self.notices: list[Notice] = []

    # Events

    def on_start(self) -> None:
        """The node is switched on. `on_link_change` has been called for each of its links."""

    def on_link_change(self, neighbour: str, old_cost: int | None) -> None:
        """A link came up (no old cost), changed its cost, or went down. `links` is already up to date."""

    def on_origin_change(self, destination: str) -> None:
        """The node gained or lost one of its own destinations, or the cost to it changed."""
        self.dirty.add(destination)

    def on_routes_forced(self, destinations: list[str]) -> None:
        """The engine has set or removed these routes, as an edit asked. `recompute` may replace them."""
        self.dirty.update(destinations)
        self.mark_pending(destinations)

    def on_settings_change(self) -> None:
        """A setting changed, or a rename changed the node order."""

    def on_message(self, sender: str, message: MessageT) -> None:
        """A message arrived from a neighbour."""

    def on_timer(self, token: Any) -> None:
        """A timer from `set_timer` expired."""

    def assume_advertised(self, neighbour: str, destination: str, cost: int) -> None:
        """Act as if the neighbour had advertised one of its own destinations at this cost."""

    def recompute(self) -> None:
        """Bring the table up to date with the events above. The schedule decides when."""

    # Updates, which the engine fetches when a link is free, so that changes made meanwhile go together

    def triggered_update(self, neighbour: str, pending: set[str]) -> MessageT | None:
        """Return the message that tells a neighbour of what `mark_pending` has marked, if one is needed."""
        return None

    def full_update(self, neighbour: str, pending: set[str]) -> MessageT | None:
        """Return a message with all that the node has to tell a neighbour, changed or not."""
        return None

    def is_stable(self, incoming: Mapping[str, Incoming]) -> bool:
        """For a periodic protocol: return whether the table will stay as it is, if the neighbours' do.

        This is an observer's question, not the node's. `incoming` has the neighbours that can get through.
        """
        return not any(traffic.arriving for traffic in incoming.values())

    # For a protocol that gives only next hops

    def ask_next_hops(self, destinations: Collection[str], is_after_edit: bool) -> list[str]:
        """Find out where packets now go, and return the destinations whose next hops have changed."""
        return []

    def next_hop(self, destination: str) -> str | None:
        """Return what `ask_next_hops` found."""
        return None

    def raise_forwarding_error(self, destinations: Collection[str]) -> None:
        """Raise if `ask_next_hops` met a mistake for one of these destinations."""

    # What a protocol shows

    def last_message(self, sender: str) -> MessageT | None:
        """For a user's router: return the last message from a neighbour, since their link came up."""
        return None

    def offer(self, neighbour: str, destination: str) -> Offer:
        """Return a cell of the distance table."""
        return self.make_offer(neighbour, None)

    def comparisons(self, destination: str) -> list[Comparison]:
        """For a router that keeps only its best route: return how it judged the last offers."""
        return []

    def extra_cells(self, destination: str) -> Sequence[str]:
        """Return a cell for each of `columns`, or none."""
        return ()

    def remarks(self, destination: str) -> list[str]:
        """Return sentences that explain an entry in the protocol's own terms."""
        return []

    def state_tables(self) -> list[Grid]:
        """Return the tables that the protocol keeps besides the routing table."""
        return []

    # What a protocol calls

    @property
    def now(self) -> float:
        """The second on the virtual clock, or the number of the round."""
        return self.environment.queue.now

    def set_route(self, destination: str, entry: Entry | None) -> bool:
        """Set or remove an entry of the table, and return whether that changed it."""
        old = self.table.get(destination)
        if entry == old:
            return False
        if entry is None:
            del self.table[destination]
        else:
            self.table[destination] = entry
        self.changes.append((self.name, destination, old, entry))
        return True

    def set_routes(self, entries: Mapping[str, Entry | None]) -> list[str]:
        """Set or remove entries of the table, and return the destinations whose routes that changed."""
        table = self.table
        changed = []
        for destination, entry in entries.items():
            old = table.get(destination)
            if entry == old:
                continue
            if entry is None:
                del table[destination]
            else:
                table[destination] = entry
            self.changes.append((self.name, destination, old, entry))
            changed.append(destination)
        return changed

    def best_route(self, destination: str, routes: Sequence[Entry]) -> Entry | None:
        """Return the cheapest of routes that are in node order of next hop, by `infinity` and `ties`."""
        if not routes:
            return None
        best = min(routes, key=_cost_of)
        if best[0] >= self.infinity:
            return None
        if self.settings.ties == "keep" and destination in self.table:
            via_current_hop = (best[0], self.table[destination][1])
            if via_current_hop in routes:
                return via_current_hop
        return best

    def take_dirty(self) -> set[str]:
        """Empty `dirty`, and return it without the node's own destinations, whose routes are fixed."""
        dirty = self.dirty.difference(self.own_destinations)
        self.dirty.clear()
        return dirty

    def take_improved(self) -> dict[str, Entry | None]:
        """Empty `improved`, and return it without the node's own destinations."""
        improved = self.improved
        self.improved = {}
        for destination in self.own_destinations:
            improved.pop(destination, None)
        return improved

    def mark_pending(self, names: Collection[str], neighbour: str | None = None) -> None:
        """Note that the next update to a neighbour, or else to each one, must cover these names."""
        if not names:
            return
        for receiver in self.links if neighbour is None else [neighbour]:
            if receiver in self.pending:
                self.pending[receiver].update(names)
            else:
                self.pending[receiver] = set(names)

    def send(self, neighbour: str, message: MessageT) -> None:
        """Send a message as it is: at once in `async`, or else in the next round or turn."""
        self.outbox.setdefault(neighbour, []).append(message)
        self.state_changed = True

    def set_timer(self, token: Hashable, due: float) -> None:
        """Have `on_timer` called at that time. It replaces a running timer with the same token."""
        self.cancel_timer(token)
        self.timers[token] = self.environment.queue.schedule(max(due, self.now), Timer(self.name, token))
        self.environment.longest_timer = max(self.environment.longest_timer, due - self.now)

    def cancel_timer(self, token: Hashable) -> None:
        """Stop a timer, if it is running."""
        if token in self.timers:
            self.environment.queue.cancel(self.timers.pop(token))

    def timer_due(self, token: Hashable) -> float:
        """Return when a running timer will expire."""
        return self.environment.queue.due(self.timers[token])

    def log(self, predicate: str, destination: str | None = None) -> None:
        """Put a sentence in the event log. The node's name is put before it, as its subject."""
        self.notices.append(Notice("protocol", f"{self.name} {predicate}", (self.name,), destination))

    def make_offer(self, neighbour: str, advertised: int | None, link_cost: int | None = None) -> Offer:
        """Return the cell of the distance table for an advertised cost, by default over the current link."""
        if link_cost is None:
            link_cost = self.links[neighbour]
        if advertised is None:
            return Offer(neighbour, from_millionths(link_cost), None, None)
        total = link_cost + advertised
        finite_total = from_millionths(total) if total < self.infinity else None
        return Offer(neighbour, from_millionths(link_cost), from_millionths(advertised), finite_total)

    # What the engine calls

    def use_settings(self, settings: ResolvedSettings) -> None:
        """Take on new settings."""
        self.settings = settings
        self.infinity = to_millionths(settings.infinity)

    def learn_neighbour(self, neighbour: str) -> None:
        """At round 0 under `start: neighbours`: know that a neighbour reaches itself at no cost."""
        self.assume_advertised(neighbour, neighbour, 0)

    def force_route(self, destination: str, entry: Entry | None) -> None:
        """Set or remove a route because an edit says so."""
        self.set_route(destination, entry)
        self.on_routes_forced([destination])

    def forget_given_route(self, destination: str) -> None:
        """Remove the entry at once, because `given` has taken it back."""
        self.force_route(destination, None)

    def force_route_via(self, neighbour: str, destination: str, advertised: int) -> None:
        """Hear a neighbour's cost to one of its own destinations, and use it unless this is an origin too."""
        self.assume_advertised(neighbour, destination, advertised)
        if destination not in self.own_destinations:
            cost = self.links[neighbour] + advertised
            self.force_route(destination, (cost, neighbour) if cost < self.infinity else None)

    def use_direct_link(self, neighbour: str) -> None:
        """Under `on_change: direct`: route to a neighbour over its link, if that was used or is cheaper."""
        cost, next_hop = self.table.get(neighbour, NO_ROUTE)
        if next_hop == neighbour or self.links[neighbour] < cost:
            self.force_route_via(neighbour, neighbour, 0)

    def drop_routes_via(self, neighbour: str) -> None:
        """Remove every route that has this next hop."""
        dropped = [destination for destination, (_, next_hop) in self.table.items() if next_hop == neighbour]
        for destination in dropped:
            self.set_route(destination, None)
        if dropped:
            self.on_routes_forced(dropped)

    def copy(self: ProcessT, environment: Environment) -> ProcessT:
        """Return an independent process in the same state, for a copy of the engine."""
        clone = copy_with_containers(self)
        clone.environment = environment
        return clone
