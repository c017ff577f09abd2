"""Runs a user's `Router` as a routing process, converting its costs and explaining its mistakes."""

from __future__ import annotations

import copy
import math
import sys
from collections.abc import Callable, Collection, ItemsView, Iterator, Mapping, Sequence
from functools import partial
from random import Random
from typing import Any, TypeVar

from dvtui.engine.events import Entry, Notice, Route, route_of
from dvtui.engine.interface import Offer
from dvtui.engine.messaging.process import Environment, RoutingProcess
from dvtui.engine.routers.errors import Call, RouterError, explain_exception, users_frames
from dvtui.engine.routers.messages import UserMessage, as_cost, copy_value, kind_of
from dvtui.engine.routers.router import Router, attach
from dvtui.model.errors import DvtuiError
from dvtui.model.numbers import format_number, from_millionths, to_millionths
from dvtui.model.settings import ResolvedSettings
from dvtui.model.words import excerpt, join_words, printable

T = TypeVar("T")


class ReadOnlyMapping(Mapping[str, T]):
    """A read-only view of a dict. Unlike `MappingProxyType`, it can be copied and sent."""

    def __init__(self, values: dict[str, T]) -> None:
        self._values = values

    def __getitem__(self, name: str) -> T:
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __contains__(self, name: object) -> bool:
        return name in self._values

    def items(self) -> ItemsView[str, T]:
        return self._values.items()

    def copy(self) -> dict[str, T]:
        """Return an ordinary dict with the same items."""
        return self._values.copy()

    def __repr__(self) -> str:
        return repr(self._values)


MAX_LINES_PER_CALL = 200
MAX_SENDS_PER_CALL = 20_000
# With this many messages waiting for one link, the network is congested; with many more, it is flooded.
CONGESTED_QUEUE = 1_000
MAX_QUEUE = 100_000
MAX_WAITING_EVENTS = 500_000
# Also a flood: this many calls that send or set a timer, in all routers, with no change to any table.
MIN_FLOOD_CALLS = 20_000
FLOOD_CALLS_PER_PAIR = 4  # In link state, each node passes on what every other has said.

_DEFAULT_SHOWING_METHODS = (Router.advertised, Router.refusal, Router.cells)  # They need no watching.

_FLOOD_FIX = "Send only when something has changed."
_CONGESTION_WARNING = (
    f"over {CONGESTED_QUEUE:,} messages were waiting for a link, so from then on a newer vector replaces "
    "one that still waits"
)


class HostedRouter(RoutingProcess[UserMessage]):
    """The routing process that stands between the engine and one `Router`."""

    def __init__(
        self, name: str, settings: ResolvedSettings, environment: Environment, factory: HostedRouterFactory
    ) -> None:
        super().__init__(name, settings, environment)
        # The user's own `__init__` is called later, so that it needs no `super()` and can read `links`.
        self.router = factory.router_class.__new__(factory.router_class)
        self.factory = factory
        self.has_started = False
        self.costs_by_neighbour: dict[str, float] = {}
        # A route over a dead link is wrong, but it is a route: the verdicts and the tracer will show it.
        self.possible_next_hops = {name}
        self.last_messages: dict[str, UserMessage] = {}
        self.checked_table: dict[str, Route] = {}  # The router's table after its last call.
        self.timer_tokens: dict[int, Any] = {}  # The user's token for each running timer.
        self.timers_set = 0
        self.sends_in_call = 0
        self.lines_in_call = 0
        self.random: Random | None = None
        self.last_timer_at: float | None = None
        self.held_vectors: dict[str, UserMessage] = {}  # Under congestion: those that wait for a free link.

        # For a router that gives only next hops:
        self.next_hops: dict[str, str | None] = {}
        self.forwarding_errors: dict[str, RouterError] = {}
        self.may_have_new_next_hops = False

    # Events, passed on to the router

    def on_start(self) -> None:
        attach(self.router, self)
        self.router.table = {name: route_of(entry) for name, entry in self.table.items()}
        self.checked_table = dict(self.router.table)
        self.has_started = True
        self._handle("being created", type(self.router).__init__, self.router)
        self._handle("starting", self.router.on_start)

    def on_link_change(self, neighbour: str, old_cost: int | None) -> None:
        # The dict is changed in place, so that a view of it that the router has kept stays true.
        self.costs_by_neighbour.clear()
        self.costs_by_neighbour.update({name: from_millionths(cost) for name, cost in self.links.items()})
        self.possible_next_hops.add(neighbour)
        if neighbour not in self.links:
            self.last_messages.pop(neighbour, None)
            self.held_vectors.pop(neighbour, None)
        if self.has_started:
            self.environment.calls_without_progress = 0
            self._handle(
                f"handling a change of its link to {neighbour}", self.router.on_link_change, neighbour
            )

    def on_message(self, sender: str, message: UserMessage) -> None:
        self.last_messages[sender] = message
        self._handle(
            f"handling a message from {sender}",
            lambda: self.router.on_message(sender, copy_value(message.value)),
        )

    def on_timer(self, token: int) -> None:
        if self.now != self.last_timer_at:  # Timers may repeat for ever, so long as time passes.
            self.environment.calls_without_progress = 0
        self.last_timer_at = self.now
        self._handle("handling a timer", self.router.on_timer, self.timer_tokens.pop(token))

    def on_origin_change(self, destination: str) -> None:
        route = self.router.table.get(destination)
        if destination not in self.own_destinations and route is not None and route.next_hop == self.name:
            self.force_route(destination, None)
        self._handle(f"handling a change to {destination}", self.router.on_destination_change, destination)

    def on_settings_change(self) -> None:
        self.checked_table = {}  # What counts as a route depends on infinity.
        self._handle("handling a change of settings", self.router.on_settings_change)

    def force_route(self, destination: str, entry: Entry | None) -> None:
        self.set_route(destination, entry)
        for table in (self.router.table, self.checked_table):
            if entry is None:
                table.pop(destination, None)
            else:
                table[destination] = route_of(entry)

    # A user's router learns its routes in its own way, whatever `start`, `on_change` and `given` say.

    def forget_given_route(self, destination: str) -> None:
        pass

    def force_route_via(self, neighbour: str, destination: str, advertised: int) -> None:
        pass

    def drop_routes_via(self, neighbour: str) -> None:
        pass

    # What the router calls

    def moment(self) -> int:
        return self.environment.moment

    def public_infinity(self) -> float:
        return self.settings.infinity

    def public_links(self) -> Mapping[str, float]:
        return ReadOnlyMapping(self.costs_by_neighbour)

    def public_nodes(self) -> Mapping[str, int]:
        return ReadOnlyMapping(self.environment.present_nodes)

    def public_own_destinations(self) -> Mapping[str, float]:
        return ReadOnlyMapping({name: from_millionths(cost) for name, cost in self.own_destinations.items()})

    def public_random(self) -> Random:
        if self.random is None:
            self.random = Random(f"{self.settings.seed} {self.name}")
        return self.random

    def send_copy(self, neighbour: str, message: object) -> None:
        if not isinstance(neighbour, str) or neighbour not in self.links:
            neighbours = f"Its neighbours are {join_words(list(self.links))}" if self.links else "It has none"
            raise DvtuiError(
                f"it sent to {excerpt(neighbour)}, which is not a live neighbour",
                f"{neighbours}: send only to those in self.links.",
            )
        self.sends_in_call += 1
        environment = self.environment
        events = len(environment.queue)
        queue = len(self.outbox.get(neighbour, ()))
        if self.sends_in_call > MAX_SENDS_PER_CALL:
            raise DvtuiError(
                f"it sent a flood of over {MAX_SENDS_PER_CALL:,} messages in one call", _FLOOD_FIX
            )
        if queue > MAX_QUEUE or events > MAX_WAITING_EVENTS:
            raise DvtuiError(
                "a flood of messages is waiting",
                "They multiply if each is answered at once. Send from a timer, once for many changes.",
            )
        is_queue_long = queue > CONGESTED_QUEUE or events > CONGESTED_QUEUE * len(environment.nodes)
        copied = UserMessage(copy_value(message), kind_of(message))
        if is_queue_long or environment.is_congested:
            self._send_under_congestion(neighbour, copied)
        else:
            self.send(neighbour, copied)

    def _send_under_congestion(self, neighbour: str, message: UserMessage) -> None:
        """Hold a vector until its link is free, so that a newer one can replace it.

        A router that answers each change at once is right, but its messages can multiply in every round.
        """
        is_vector = message.is_vector(self.environment.destinations.keys() | self.environment.nodes.keys())
        held = self.held_vectors.pop(neighbour, None)
        if held and not (is_vector and message.covers(held)):
            self.send(neighbour, held)
        if not is_vector:
            self.send(neighbour, message)
            return
        self.held_vectors[neighbour] = message
        self.mark_pending([self.name], neighbour)
        self.state_changed = True
        if not self.environment.is_congested:
            self.environment.is_congested = True
            self.notices.append(Notice("warning", _CONGESTION_WARNING))

    def triggered_update(self, neighbour: str, pending: set[str]) -> UserMessage | None:
        return self.held_vectors.pop(neighbour, None)

    def start_timer(self, seconds: float, token: object) -> None:
        if as_cost(seconds) is None or seconds == math.inf:
            raise DvtuiError(
                f"it set a timer for {excerpt(repr(seconds))} seconds", "Use a number from 0 up."
            )
        if len(self.environment.queue) > MAX_WAITING_EVENTS:
            raise DvtuiError(
                "the routers are setting a flood of timers", "Set one timer each time one expires."
            )
        self.timers_set += 1
        self.timer_tokens[self.timers_set] = token
        self.set_timer(self.timers_set, self.now + seconds)

    def log_line(self, text: str) -> None:
        for line in text.splitlines():
            self.lines_in_call += 1
            if self.lines_in_call > MAX_LINES_PER_CALL:
                return
            if self.lines_in_call == MAX_LINES_PER_CALL:
                line = "(further lines are left out)"
            self.notices.append(Notice("protocol", f"{self.name}: {printable(line[:1000])}", (self.name,)))

    def last_advertised(self, neighbour: str, destination: str) -> float | None:
        message = self.last_messages.get(neighbour)
        return None if message is None else message.cost_to(destination)

    # Calling the router

    def _handle(self, activity: str, method: Callable[..., object], *arguments: object) -> None:
        """Call one of the router's event methods, and take on what it did to its table."""
        self.lines_in_call = 0
        call = Call(partial(self._explain, activity, len(self.notices)))
        call.run(self._run_event, method, arguments)
        if call.tell():
            self.log_line(call.getvalue())

    def _run_event(self, method: Callable[..., object], arguments: Sequence[object]) -> None:
        self.sends_in_call = 0
        timers_before = self.timers_set
        method(*arguments)
        is_progress_seen = not self.factory.traits.is_asked_only_at_rest
        if is_progress_seen and (self.sends_in_call or self.timers_set != timers_before):
            self._check_for_flood()
        if self.factory.traits.gives_only_next_hops:
            self.may_have_new_next_hops = True
        else:
            self._take_table()

    def _explain(
        self, activity: str, earlier_notices: int, exception: BaseException, printed: list[str]
    ) -> RouterError:
        """Return the error for an exception in a call, before which there were so many notices."""
        lines = [notice.text for notice in self.notices[earlier_notices:]]
        lines += [f"{self.name}: {line[:1000]}" for line in printed]
        if self.factory.traits.course and (frames := users_frames(exception)):
            activity = f"in {frames[0].name}"  # The student knows the course's methods, and not our events.
        is_async = self.settings.schedule == "async"
        when = f"{self.now:.3f} s" if is_async else f"round {format_number(self.now)}"
        return explain_exception(exception, self._file(), f"at {when}, {self.name} was {activity}", lines)

    def _file(self) -> str | None:
        """Return the file that defines the router. There is none for a class typed at a prompt."""
        module = sys.modules.get(type(self.router).__module__)
        return getattr(module, "__file__", None)

    def _check_for_flood(self) -> None:
        environment = self.environment
        environment.calls_without_progress += 1
        calls = environment.calls_without_progress
        if calls > MIN_FLOOD_CALLS + FLOOD_CALLS_PER_PAIR * len(environment.nodes) ** 2:
            raise DvtuiError(f"a flood of {calls - 1:,} messages and timers has changed no table", _FLOOD_FIX)

    def _take_table(self) -> None:
        """Find what changed in the router's table, check it, and copy it to the engine's."""
        table = self.router.table
        if not isinstance(table, Mapping):
            raise DvtuiError(
                f"its table is {excerpt(repr(table))}", "Keep it a dict of destination to Route."
            )
        checked = self.checked_table
        if table == checked and (checked or not self.table):
            return
        self.environment.calls_without_progress = 0  # Even if the entry is one that is not simulated.
        for destination in self.table.keys() - table.keys():
            self.set_route(destination, None)
        for destination, route in table.items():
            if route is None or route is not checked.get(destination):
                entry = _checked_entry(
                    destination, route, self.environment, self.infinity, self.possible_next_hops
                )
                self.set_route(destination, entry)
        self.checked_table = dict(table)

    # A router that gives only next hops

    def ask_next_hops(self, destinations: Collection[str], is_after_edit: bool) -> list[str]:
        if not (self.may_have_new_next_hops or (is_after_edit and self.has_started)):
            return []
        self.may_have_new_next_hops = False
        self.forwarding_errors = {}
        explain = partial(self._explain, "forwarding a packet", len(self.notices))
        old = self.next_hops
        self.next_hops = new = Call(explain).run(
            lambda: {name: self._ask_next_hop(name, explain) for name in destinations}
        )
        if new == old:
            return []
        self.environment.calls_without_progress = 0
        return [name for name, next_hop in new.items() if next_hop != old.get(name)]

    def _ask_next_hop(
        self, destination: str, explain: Callable[[BaseException, list[str]], RouterError]
    ) -> str | None:
        """Return a next hop. A mistake is only kept: it may pass, once the router has heard more."""
        try:
            next_hop = self.router.next_hop_for_packet(destination)
            if next_hop is not None:
                _check_next_hop(destination, next_hop, self.possible_next_hops)
        except (Exception, SystemExit) as exception:
            self.forwarding_errors[destination] = explain(exception, [])
            return None
        return next_hop

    def next_hop(self, destination: str) -> str | None:
        return self.next_hops.get(destination)

    def raise_forwarding_error(self, destinations: Collection[str]) -> None:
        for destination, error in self.forwarding_errors.items():
            if destination in destinations:
                raise copy.copy(error)  # Whoever catches it may add to its words.

    def _forwarding_remarks(self, destination: str) -> list[str]:
        if destination in self.forwarding_errors:
            return [str(self.forwarding_errors[destination])]
        if destination in self.table:
            return ["It gives only next hops. A cost is that of a packet's path, until it arrives or loops."]
        if next_hop := self.next_hop(destination):
            return [f"{self.name} forwards to {next_hop}, but the packet never arrives."]
        return []

    # What the router shows

    def _ask(self, method: Callable[..., T], *arguments: object) -> T | RouterError:
        """Call one of the router's showing methods. The screen must stay up, so an error is returned."""
        if getattr(method, "__func__", None) in _DEFAULT_SHOWING_METHODS:
            return method(*arguments)
        if self.factory.showing_timeout:  # The screen asks for many cells, and would wait for each.
            return self.factory.showing_timeout
        situation = f"{self.name} was explaining an entry"
        notices = list(self.notices)
        call = Call(lambda exception, _: explain_exception(exception, self._file(), situation))
        try:
            return call.run(method, *arguments)
        except RouterError as error:
            if error.is_timeout:
                self.factory.showing_timeout = error
            return error
        finally:
            self.notices = notices  # Looking at a run must not change it.

    def last_message(self, sender: str) -> UserMessage | None:
        return self.last_messages.get(sender)

    def offer(self, neighbour: str, destination: str) -> Offer:
        advertised = self._ask(self.router.advertised, neighbour, destination)
        cost = as_cost(advertised)
        if cost is None or cost >= self.settings.infinity:
            return self.make_offer(neighbour, None)
        refusal = self._ask(self.router.refusal, neighbour, destination)
        offer = self.make_offer(neighbour, to_millionths(cost))
        return offer._replace(refused=printable(str(refusal))) if refusal else offer

    def extra_cells(self, destination: str) -> Sequence[str]:
        count = len(self.router.columns)
        if not count:
            return []
        cells = self._ask(lambda: [printable(str(cell)) for cell in self.router.cells(destination)])
        return ["error"] * count if isinstance(cells, RouterError) else cells[:count]

    def remarks(self, destination: str) -> list[str]:
        remarks = self._ask(lambda: _as_lines(self.router.explain(destination)))
        if isinstance(remarks, RouterError):
            return [str(remarks)]
        if self.factory.traits.gives_only_next_hops:
            remarks = self._forwarding_remarks(destination) + remarks
        problems: list[object] = [self._ask(self.router.cells, destination)]
        problems += [self._ask(self.router.advertised, neighbour, destination) for neighbour in self.links]
        return remarks + [str(problem) for problem in problems if isinstance(problem, RouterError)][:1]

    # Rewinding

    def copy(self, environment: Environment) -> HostedRouter:
        clone = super().copy(environment)
        # The router refers to this process, and may hold a view of its links.
        copies = {id(self): clone, id(self.costs_by_neighbour): clone.costs_by_neighbour}
        try:
            clone.router, clone.timer_tokens, clone.random = copy.deepcopy(
                (self.router, self.timer_tokens, self.random), copies
            )
        except Exception as exception:
            raise RouterError(
                f"the state of {self.name} cannot be copied: {exception}",
                "Keep open files, generators and locks out of the router's attributes.",
            ) from exception
        return clone


class HostedRouterFactory:
    """Makes a process for each node, around a new instance of a user's class."""

    def __init__(self, router_class: type[Router]) -> None:
        self.traits = router_class.traits
        self.columns = [printable(str(heading)) for heading in router_class.columns]
        self.router_class = router_class
        self.showing_timeout: RouterError | None = None
        """The error of the first showing method that did not return. None is called after that."""

    def __call__(self, name: str, settings: ResolvedSettings, environment: Environment) -> HostedRouter:
        return HostedRouter(name, settings, environment, self)


def _as_lines(remarks: Sequence[str] | str | None) -> list[str]:
    lines = [remarks] if isinstance(remarks, str) else remarks or []
    return [printable(str(line)) for line in lines]


def _checked_entry(
    destination: str, route: object, environment: Environment, infinity: int, next_hops: Collection[str]
) -> Entry | None:
    """Return a router's route as an entry, or None if it counts as no route. Raises if it is bad."""
    if destination not in environment.destinations and destination not in environment.nodes:
        raise DvtuiError(
            f"its table has an entry for {destination!r:.60}, which is not a destination",
            "Use the names of nodes or subnets as keys, as text.",
        )
    if not isinstance(route, Route) or as_cost(route) is None:
        raise DvtuiError(
            f"its table has {route!r:.60} for {excerpt(destination)}, which is not a route",
            "Use dvtui.Route(cost, next_hop), with a cost from 0 up. Delete the entry for no route.",
        )
    if destination not in environment.destinations:
        return None  # A node, where only subnets or chosen destinations are simulated.
    if route.cost == math.inf or (cost := to_millionths(route.cost)) >= infinity:
        return None
    _check_next_hop(destination, route.next_hop, next_hops)
    return cost, route.next_hop


def _check_next_hop(destination: str, next_hop: object, possible: Collection[str]) -> None:
    if not isinstance(next_hop, str) or next_hop not in possible:
        raise DvtuiError(
            f"its route to {destination} has the next hop {next_hop!r:.60}, which is not a neighbour",
            "Use a name from self.links, or self.name for the router's own destinations.",
        )
