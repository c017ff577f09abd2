"""RIP, after RFC 2453: distance vector with timers, and with no memory of second-best routes.

A router sends its whole table every 30 seconds, and what changed soon after it changes. It keeps one route to
each destination, believes whatever its next hop says of it, and gives it up after 180 seconds of silence.
A lost route is advertised at 16 for 120 seconds more, so that the neighbours hear of it.

Section numbers are the RFC's.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from itertools import pairwise
from typing import NamedTuple, cast

from dvtui.engine.events import Entry
from dvtui.engine.interface import Offer
from dvtui.engine.messaging.process import NO_ROUTE, Environment, Incoming, RoutingProcess, format_cost
from dvtui.model.errors import DvtuiError
from dvtui.model.names import sorted_names
from dvtui.model.network import Network, ordered_links
from dvtui.model.numbers import format_number
from dvtui.model.settings import ResolvedSettings, Traits
from dvtui.protocols.vector import POISONED, UNREACHABLE

RIP_INFINITY = 16
UPDATE_JITTER = 5 / 30  # Section 3.8: up to 5 seconds either way, in 30.
TRIGGERED_UPDATE_DELAY = (1, 5)  # Section 3.10.1: seconds from one triggered update to the next.
_LEFT_OUT = UNREACHABLE + 1  # In `last_received`, what split horizon hid.


class Purpose(Enum):
    """Why a datagram is sent. The last three are all Response messages (section 3.9.2)."""

    REQUEST = "request"
    RESPONSE = "response"
    REGULAR_UPDATE = "regular update"
    TRIGGERED_UPDATE = "triggered update"


@dataclass(frozen=True, slots=True)
class Datagram:
    """A RIP message, with a metric for each destination."""

    purpose: Purpose
    infinity: int
    metrics: Mapping[str, int]

    left_out: Collection[str] = ()
    """The destinations that split horizon hid. It is for explanations, and would not cross a real link."""

    @property
    def kind(self) -> str:
        return self.purpose.value

    @property
    def size(self) -> int:
        if self.purpose is Purpose.REQUEST:
            return 1  # Section 3.9.1: a request for the whole table has one entry.
        return len(self.metrics)

    @property
    def is_whole_table(self) -> bool:
        """Whether it carries every route of its sender."""
        return self.purpose in (Purpose.RESPONSE, Purpose.REGULAR_UPDATE)

    def contents(self) -> list[str]:
        if self.purpose is Purpose.REQUEST:
            return ["the whole table"]
        names = sorted_names(self.metrics)
        return [f"{name}={format_cost(min(self.metrics[name], self.infinity))}" for name in names]


class RipTimer(Enum):
    """A router's timers (section 3.8)."""

    REGULAR_UPDATE = auto()
    TRIGGERED_UPDATE = auto()
    EXPIRY = auto()  # One for all routes, set no later than the first time-out or garbage collection.


class LostRoute(NamedTuple):
    """When a route was lost, and what it had cost."""

    lost_at: float
    cost: int


def _check_link_costs(network: Network, infinity: float) -> None:
    if infinity > RIP_INFINITY:
        return
    for link in ordered_links(network):
        for cost in (link.cost_from(link.a), link.cost_from(link.b)):
            if not 1 <= cost < RIP_INFINITY:
                raise DvtuiError(
                    f"link {link} costs {format_number(cost)}, but RIP's link costs run from 1 to 15",
                    "Change the cost, or raise infinity (to a number above 16, or to auto).",
                )


def _format_seconds(seconds: float) -> str:
    return f"{format_number(round(seconds, 1))} s"


class Rip(RoutingProcess[Datagram]):
    """A RIP version 2 router on point-to-point links."""

    traits = Traits(
        title="RIP",
        summary="Each node sends its table regularly, and its changes at once. It takes a route if it is "
        "cheaper than its own, or if it comes from its next hop.",
        own_settings=("horizon", "update_interval", "timeout", "garbage_time", "triggered", "hold_down"),
        default_settings={"horizon": "poison", "infinity": RIP_INFINITY},
        fixed_settings={"schedule": "async", "ties": "keep"},
        counts_to_infinity=True,
        periodic=True,
        routes_expire=True,
        check_network=_check_link_costs,
    )
    columns = ("age", "state")

    def __init__(self, name: str, settings: ResolvedSettings, environment: Environment) -> None:
        super().__init__(name, settings, environment)
        self.refreshed_at: dict[str, float] = {}  # When each route's next hop last advertised it.
        self.garbage: dict[str, LostRoute] = {}  # The routes that await garbage collection.
        self.held_down: dict[str, LostRoute] = {}
        self.route_change_flags: set[str] = set()
        self.update_interval = settings.update_interval  # The one by which the timer was set.
        self.expiry_due = math.inf  # When the expiry timer is set for.
        # Each neighbour's metrics, for the distance table only. RIP itself keeps no such thing.
        self.last_received: dict[str, dict[str, int]] = {}

    def on_start(self) -> None:
        self._set_update_timer()

    def on_link_change(self, neighbour: str, old_cost: int | None) -> None:
        """Adjust or delete the routes across the link. On a new link, ask for the neighbour's table."""
        new_cost = self.links.get(neighbour)
        for destination, (cost, next_hop) in list(self.table.items()):
            if next_hop != neighbour:
                continue
            if new_cost is None or old_cost is None:
                self._delete_route(destination)
            else:
                self._update_route(destination, cost - old_cost + new_cost, neighbour)
        if new_cost is None:
            del self.last_received[neighbour]
        elif old_cost is None:
            self.last_received[neighbour] = {}
            self.send(neighbour, Datagram(Purpose.REQUEST, self.infinity, {}))  # Section 3.9.1.
            if self.has_restarted:  # A neighbour that never noticed the failure will not ask.
                self.send(neighbour, self._datagram(Purpose.REGULAR_UPDATE, neighbour))

    # Input processing (section 3.9)

    def on_message(self, sender: str, message: Datagram) -> None:
        if message.purpose is Purpose.REQUEST:
            self.send(sender, self._datagram(Purpose.RESPONSE, sender))
        else:
            self._remember(sender, message)
            self._process_response(sender, message.metrics)

    def _process_response(self, sender: str, metrics: Mapping[str, int]) -> None:
        """Section 3.9.2: believe the next hop, and take a cheaper route from anyone else."""
        link_cost = self.links[sender]
        now = self.now
        for destination, advertised in metrics.items():
            metric = link_cost + advertised
            cost, next_hop = self.table.get(destination, NO_ROUTE)
            if sender == next_hop:
                self.refreshed_at[destination] = now
                if metric != cost:
                    self._update_route(destination, metric, sender)
                continue
            if metric > cost or metric >= self.infinity or next_hop == self.name:
                continue
            if destination in self.held_down and self._is_held_down(destination, metric):
                continue
            if metric == cost:
                if not self._is_half_expired(destination):
                    continue
                reason = f"the equal route via {next_hop} is half-way to its time-out"
                self.log(f"moves {destination} to {sender}, as {reason}", destination)
            self.refreshed_at[destination] = now
            self._update_route(destination, metric, sender)

    def _is_half_expired(self, destination: str) -> bool:
        return self.now - self.refreshed_at[destination] >= self.settings.timeout / 2

    def _is_held_down(self, destination: str, metric: int) -> bool:
        """Return whether hold-down, which is not in the RFC, refuses this metric.

        A lost route that comes back as an echo always costs more than it did.
        """
        lost = self.held_down.get(destination)
        return lost is not None and metric > lost.cost and self.now < lost.lost_at + self.settings.hold_down

    def _update_route(self, destination: str, metric: int, next_hop: str) -> None:
        if metric >= self.infinity:
            self._delete_route(destination)
            return
        self.set_route(destination, (metric, next_hop))
        self.route_change_flags.add(destination)
        if destination in self.held_down:
            self._forget_loss(destination)
        if next_hop != self.name:
            self._expire_by(self.refreshed_at[destination] + self.settings.timeout)

    def _delete_route(self, destination: str) -> None:
        """Section 3.8: start garbage collection. The route leaves the table, so it cannot start again."""
        lost = LostRoute(self.now, self.table[destination][0])
        self.set_route(destination, None)
        self.route_change_flags.add(destination)
        self.refreshed_at.pop(destination, None)
        self.garbage[destination] = lost
        self.held_down[destination] = lost
        self._expire_by(self.now + self.settings.garbage_time)

    def _forget_loss(self, destination: str) -> None:
        self.garbage.pop(destination, None)
        self.held_down.pop(destination, None)

    # Timers (section 3.8)

    def on_timer(self, token: RipTimer) -> None:
        if token is RipTimer.REGULAR_UPDATE:
            self._broadcast(Purpose.REGULAR_UPDATE)
            self._set_update_timer()
        elif token is RipTimer.EXPIRY:
            self._collect_garbage()
            self._time_out_routes()
            self._set_expiry_timer()

    def _collect_garbage(self) -> None:
        for destination, lost in list(self.garbage.items()):
            if lost.lost_at + self.settings.garbage_time <= self.now:
                del self.garbage[destination]
                self.log(f"deletes its dead route to {destination}", destination)

    def _time_out_routes(self) -> None:
        for destination, refreshed_at in list(self.refreshed_at.items()):
            if refreshed_at + self.settings.timeout <= self.now:
                _, next_hop = self.table[destination]
                silence = f"{_format_seconds(self.now - refreshed_at)} with no update of it from {next_hop}"
                self.log(f"times out its route to {destination}, after {silence}", destination)
                self._delete_route(destination)

    def _set_update_timer(self) -> None:
        self.update_interval = self.settings.update_interval
        offset = self.environment.random.uniform(-UPDATE_JITTER, UPDATE_JITTER)
        self.set_timer(RipTimer.REGULAR_UPDATE, self.now + self.update_interval * (1 + offset))

    def _set_expiry_timer(self) -> None:
        self.cancel_timer(RipTimer.EXPIRY)
        self.expiry_due = math.inf
        if self.refreshed_at:
            self._expire_by(min(self.refreshed_at.values()) + self.settings.timeout)
        if self.garbage:
            self._expire_by(min(self.garbage.values()).lost_at + self.settings.garbage_time)

    def _expire_by(self, due: float) -> None:
        if due < self.expiry_due:
            self.expiry_due = due
            self.set_timer(RipTimer.EXPIRY, due)

    # Output processing (section 3.10)

    def recompute(self) -> None:
        """Send a triggered update, unless one was sent lately (section 3.10.1). The table is up to date."""
        if (
            self.route_change_flags
            and self.settings.triggered
            and RipTimer.TRIGGERED_UPDATE not in self.timers
        ):
            self._broadcast(Purpose.TRIGGERED_UPDATE)
            delay = self.environment.random.uniform(*TRIGGERED_UPDATE_DELAY)
            self.set_timer(RipTimer.TRIGGERED_UPDATE, self.now + delay)

    def _broadcast(self, purpose: Purpose) -> None:
        for neighbour in self.links:
            datagram = self._datagram(purpose, neighbour)
            if datagram.metrics:
                self.send(neighbour, datagram)
        self.route_change_flags.clear()  # So a regular update replaces a triggered one that was waiting.

    def _datagram(self, purpose: Purpose, neighbour: str) -> Datagram:
        destinations: Collection[str] = self.route_change_flags
        if purpose is not Purpose.TRIGGERED_UPDATE:
            destinations = [*self.table, *self.garbage]
        metrics = self.metrics_for(neighbour, destinations)
        left_out = []
        if self.settings.horizon == "split":
            left_out = [name for name in destinations if name in self.table and name not in metrics]
        return Datagram(purpose, self.infinity, metrics, left_out)

    def metrics_for(self, neighbour: str, destinations: Collection[str]) -> dict[str, int]:
        """Return the metrics to send a neighbour (section 3.10.2), with split horizon (section 3.4.3)."""
        horizon = self.settings.horizon
        metrics = {}
        for destination in destinations:
            if destination in self.table:
                cost, next_hop = self.table[destination]
                if next_hop != neighbour or horizon == "none":
                    metrics[destination] = cost
                elif horizon == "poison":
                    metrics[destination] = POISONED
            elif destination in self.garbage:
                metrics[destination] = UNREACHABLE
        return metrics

    def full_update(self, neighbour: str, pending: set[str]) -> Datagram:
        return self._datagram(Purpose.RESPONSE, neighbour)

    # For the simulator

    def learn_neighbour(self, neighbour: str) -> None:
        """Do nothing: a RIP router learns even its neighbours from messages."""

    def force_route(self, destination: str, entry: Entry | None) -> None:
        if entry is None:
            if destination in self.table:
                self._delete_route(destination)
            return
        cost, next_hop = entry
        if next_hop == self.name:
            self.refreshed_at.pop(destination, None)
        else:
            self.refreshed_at[destination] = self.now
        self._update_route(destination, cost, next_hop)

    def assume_advertised(self, neighbour: str, destination: str, cost: int) -> None:
        self.last_received[neighbour][destination] = cost

    def on_settings_change(self) -> None:
        for destination, (cost, _) in list(self.table.items()):
            if cost >= self.infinity:
                self._delete_route(destination)
        if self.update_interval != self.settings.update_interval:
            self._set_update_timer()
        self._set_expiry_timer()

    def is_stable(self, incoming: Mapping[str, Incoming]) -> bool:
        return is_stable(self, self.refreshed_at, incoming)

    def next_update(self) -> float:
        """Return when the next regular update is due."""
        return self.timer_due(RipTimer.REGULAR_UPDATE)

    def longest_interval(self) -> float:
        """Return the most seconds that can pass between two regular updates."""
        return self.update_interval * (1 + UPDATE_JITTER)

    # Explanations

    def _remember(self, sender: str, datagram: Datagram) -> None:
        metrics = self.last_received[sender]
        if datagram.is_whole_table:
            metrics.clear()
        metrics.update(datagram.metrics)
        if datagram.left_out:
            metrics.update(dict.fromkeys(datagram.left_out, _LEFT_OUT))

    def offer(self, neighbour: str, destination: str) -> Offer:
        metric = self.last_received[neighbour].get(destination, UNREACHABLE)
        if metric == POISONED:
            return self.make_offer(neighbour, None)._replace(withheld="poison")
        if metric == _LEFT_OUT:
            return self.make_offer(neighbour, None)._replace(withheld="split")
        offer = self.make_offer(neighbour, None if metric == UNREACHABLE else metric)
        total = self.links[neighbour] + metric
        cost, next_hop = self.table.get(destination, NO_ROUTE)
        if total >= min(self.infinity, cost) or next_hop == self.name:
            return offer
        if self._is_held_down(destination, total):
            return offer._replace(refused="held down")
        explanation = (
            f"{neighbour} last advertised {format_cost(metric)}, but {self.name} has not kept that route."
        )
        return offer._replace(refused="not remembered", explanation=explanation)

    def extra_cells(self, destination: str) -> list[str]:
        if destination in self.own_destinations:
            return ["", "local"]
        if destination in self.refreshed_at:
            since = self.refreshed_at[destination]
            state = "stale" if self._is_half_expired(destination) else "valid"
        elif self._is_held_down(destination, UNREACHABLE):
            since = self.held_down[destination].lost_at
            state = "hold-down"
        elif destination in self.garbage:
            since = self.garbage[destination].lost_at
            state = "garbage"
        else:
            return []
        return [_format_seconds(self.now - since), state]

    def remarks(self, destination: str) -> list[str]:
        if destination in self.own_destinations:
            wait = _format_seconds(self.next_update() - self.now)
            return [f"{self.name} sends its next regular update in {wait}."]
        remarks = [*self._describe_age(destination), *self._describe_loss(destination)]
        if (
            destination in self.route_change_flags
            and RipTimer.TRIGGERED_UPDATE in self.timers
            and self.settings.triggered
        ):
            wait = _format_seconds(
                min(self.next_update(), self.timer_due(RipTimer.TRIGGERED_UPDATE)) - self.now
            )
            remarks.append(f"Triggered updates are spaced out: the neighbours are told of this in {wait}.")
        remarks.append("RIP keeps only the best route. Any other must be heard again before it can be used.")
        return remarks

    def _describe_age(self, destination: str) -> list[str]:
        if destination not in self.refreshed_at:
            return []
        age = self.now - self.refreshed_at[destination]
        _, next_hop = self.table[destination]
        remarks = [
            f"{next_hop} last confirmed this route {_format_seconds(age)} ago. "
            f"It times out in {_format_seconds(self.settings.timeout - age)} unless {next_hop} does so again."
        ]
        if self._is_half_expired(destination):
            remarks.append("It is half-way to its time-out, so an equal route would now replace it.")
        return remarks

    def _describe_loss(self, destination: str) -> list[str]:
        remarks = []
        if lost := self.garbage.get(destination):
            remaining = _format_seconds(lost.lost_at + self.settings.garbage_time - self.now)
            remarks.append(
                f"{self.name} lost this route {_format_seconds(self.now - lost.lost_at)} ago. "
                f"It advertises it at {format_cost(self.infinity)} for {remaining} more, and then deletes it."
            )
        if self._is_held_down(destination, UNREACHABLE):
            lost = self.held_down[destination]
            remaining = _format_seconds(lost.lost_at + self.settings.hold_down - self.now)
            remarks.append(
                f"Hold-down: for {remaining} more, {self.name} refuses any route "
                f"that costs more than the {format_cost(lost.cost)} that it lost."
            )
        return remarks


# Whether a RIP table can still change. Updates never stop, so an outside observer must work it out.
#
# It looks ahead as if chance lost no further packet, since on a lossy link any route may time out.


class _Silence(NamedTuple):
    """At worst: when a neighbour's whole table next arrives, and the longest wait for it after that."""

    next_refresh: float
    longest_gap: float


def is_stable(
    router: RoutingProcess[Datagram], refreshed_at: Mapping[str, float], incoming: Mapping[str, Incoming]
) -> bool:
    """Return whether next hops will confirm every route in time, and nobody offers a better one."""
    tied: set[str] = set()
    next_updates = {}
    for sender, traffic in incoming.items():
        for packet in traffic.arriving:
            if _would_change_table(router, sender, cast(Datagram, packet.message).metrics.items(), tied):
                return False
        next_updates[sender] = traffic.sender.metrics_for(router.name, traffic.sender.table)
        if _would_change_table(router, sender, next_updates[sender].items(), tied):
            return False

    silences = {sender: _worst_silence(router, traffic) for sender, traffic in incoming.items()}
    for destination, last_refresh in refreshed_at.items():
        _, next_hop = router.table[destination]
        if destination not in next_updates.get(next_hop, ()):
            return False
        lifetime = router.settings.timeout
        # Over a lossy link, equal routes trade places for ever. That changes no cost, so it is let pass.
        if destination in tied and not incoming[next_hop].link.loss:
            lifetime /= 2
        silence = silences[next_hop]
        if max(silence.next_refresh - last_refresh, silence.longest_gap) >= lifetime:
            return False
    return True


def _would_change_table(
    router: RoutingProcess[Datagram], sender: str, metrics: Iterable[tuple[str, int]], tied: set[str]
) -> bool:
    """Return whether these metrics would change a route. Add those that only equal one to `tied`."""
    link_cost = router.links[sender]
    no_route = (router.infinity, "")
    for destination, advertised in metrics:
        cost, next_hop = router.table.get(destination, no_route)
        metric = link_cost + advertised
        if sender == next_hop:
            if metric != cost:
                return True
        elif metric == cost:
            tied.add(destination)
        elif metric < cost and next_hop != router.name:
            return True
    return False


def _worst_silence(router: RoutingProcess[Datagram], traffic: Incoming) -> _Silence:
    link = traffic.link
    if link.loss == 1:
        return _Silence(math.inf, math.inf)
    jitter = link.delay * router.settings.jitter
    interval = traffic.sender.longest_interval()
    next_sent = traffic.sender.next_update() + traffic.forced_losses * interval
    next_arrival = next_sent + link.delay + jitter
    arrivals = []
    for packet in traffic.arriving:
        assert packet.due is not None
        next_arrival = max(next_arrival, packet.due)  # No packet overtakes another.
        if cast(Datagram, packet.message).is_whole_table:
            arrivals.append(packet.due)
    arrivals.append(next_arrival)
    gaps = [later - earlier for earlier, later in pairwise(arrivals)]
    return _Silence(arrivals[0], max([interval + jitter, *gaps]))
