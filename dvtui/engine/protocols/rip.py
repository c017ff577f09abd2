"""RIP, after RFC 2453: distance vector with timers, and with no memory of second-best routes.

A node sends its whole table every 30 seconds, and what changed soon after it changes. It keeps one route to
each destination, believes whatever its next hop says of it, and gives it up after 180 seconds of silence.
A lost route is advertised at 16 for 120 seconds more, so that the neighbours hear of it.
"""

from collections.abc import Iterable, Mapping
from enum import Enum, auto
from typing import NamedTuple

from dvtui.engine.interface import Offer
from dvtui.engine.messaging.clock import Clock
from dvtui.engine.messaging.router import NO_ROUTE, Feed, Router, show_cost
from dvtui.engine.protocols import rip_rest
from dvtui.engine.protocols.rip_messages import UNREACHABLE, Datagram, Kind
from dvtui.engine.protocols.vector import POISONED
from dvtui.model.numbers import show_number
from dvtui.model.settings import Rules

UPDATE_JITTER = 5 / 30  # Section 3.8: up to 5 seconds either way, in 30.
DAMPING = (1, 5)  # Section 3.10.1: seconds from one triggered update to the next.
LEFT_OUT = UNREACHABLE + 1  # In `overheard`, what split horizon hid.


class Alarm(Enum):
    UPDATE = auto()
    DAMPING = auto()
    EXPIRY = auto()  # One for all routes, set no later than the first time-out or deletion.


class Lost(NamedTuple):
    at: float
    cost: int


def _seconds(span: float) -> str:
    return f"{show_number(round(span, 1))} s"


class Rip(Router[Datagram]):
    columns = ("age", "state")
    counts_to_infinity = True
    periodic = True

    def __init__(self, name: str, rules: Rules, clock: Clock) -> None:
        super().__init__(name, rules, clock)
        self.refreshed: dict[str, float] = {}  # When each route's next hop last spoke of it.
        self.garbage: dict[str, Lost] = {}
        self.held_down: dict[str, Lost] = {}
        self.flagged: set[str] = set()  # The route change flags.
        self.outbox: dict[str, list[Datagram]] = {}
        self.interval = rules.update_interval  # That by which the update timer was set.
        # For the distance table only. RIP keeps no such thing.
        self.overheard: dict[str, dict[str, int]] = {}

    def boot(self, at_round_zero: bool) -> None:
        self._set_update_timer()

    def link_changed(self, neighbour: str, old_cost: int | None) -> None:
        link = self.links.get(neighbour)
        for name, (cost, next_hop) in list(self.table.items()):
            if next_hop == neighbour:
                self._change(name, cost - old_cost + link if link and old_cost else UNREACHABLE, neighbour)
        if link is None:
            del self.overheard[neighbour], self.outbox[neighbour]
        elif old_cost is None:
            self.overheard[neighbour], self.outbox[neighbour] = {}, []
            self._post(neighbour, Datagram(Kind.REQUEST, self.infinity, {}))  # Section 3.9.1.

    def rules_changed(self) -> None:
        for name, (cost, next_hop) in list(self.table.items()):
            if cost >= self.infinity:
                self._change(name, cost, next_hop)
        if self.interval != self.rules.update_interval:
            self._set_update_timer()
        self._set_expiry_timer()

    # Input

    def receive(self, sender: str, message: Datagram) -> None:
        if message.reason is Kind.REQUEST:
            self._post(sender, self._datagram(Kind.ANSWER, sender))
            return
        if message.is_whole_table:
            self.overheard[sender].clear()
        self.overheard[sender] |= {**message.metrics, **dict.fromkeys(message.left_out, LEFT_OUT)}
        link, now = self.links[sender], self.clock.now
        for name, advertised in message.metrics.items():  # Section 3.9.2.
            metric = link + advertised
            cost, next_hop = self.table.get(name, NO_ROUTE)
            if sender == next_hop:
                self.refreshed[name] = now
                if metric != cost:
                    self._change(name, metric, sender)
            elif metric > cost or metric >= self.infinity or self._holds_down(name, metric):
                continue
            elif metric < cost or self._is_half_expired(name):
                if metric == cost:
                    self.tell(
                        f"moves {name} to {sender}, as the equal route via {next_hop} is going stale", name
                    )
                self.refreshed[name] = now
                self._change(name, metric, sender)

    def _is_half_expired(self, name: str) -> bool:
        return self.clock.now - self.refreshed[name] >= self.rules.timeout / 2

    def _holds_down(self, name: str, metric: int) -> bool:
        """Not in the RFC. An echo of a lost route is always dearer than the route was."""
        lost = self.held_down.get(name)
        return lost is not None and metric > lost.cost and self.clock.now < lost.at + self.rules.hold_down

    def _change(self, name: str, metric: int, next_hop: str) -> None:
        self.flagged.add(name)
        if metric < self.infinity:
            self.garbage.pop(name, None)
            self.held_down.pop(name, None)
            self.set_route(name, (metric, next_hop))
            self._expire_by(self.refreshed[name] + self.rules.timeout)
        else:  # Section 3.8: deletion. The route leaves the table, so further 16s cannot start it again.
            self.garbage[name] = self.held_down[name] = Lost(self.clock.now, self.table[name][0])
            del self.refreshed[name]
            self.set_route(name, None)
            self._expire_by(self.clock.now + self.rules.garbage_time)

    # Timers (section 3.8)

    def timer_fired(self, token: Alarm) -> None:
        if token is Alarm.UPDATE:
            self._broadcast(Kind.REGULAR)
            self._set_update_timer()
        elif token is Alarm.EXPIRY:
            self._expire()

    def _expire(self) -> None:
        now, rules = self.clock.now, self.rules
        for name in [name for name, lost in self.garbage.items() if lost.at + rules.garbage_time <= now]:
            del self.garbage[name]
            self.tell(f"deletes its dead route to {name}", name)
        for name in [name for name, heard_at in self.refreshed.items() if heard_at + rules.timeout <= now]:
            next_hop, silence = self.table[name][1], _seconds(now - self.refreshed[name])
            self.tell(
                f"times out its route to {name}, after {silence} with no word of it from {next_hop}", name
            )
            self._change(name, UNREACHABLE, next_hop)
        self._set_expiry_timer()

    def _set_update_timer(self) -> None:
        self.interval = self.rules.update_interval
        offset = self.clock.random.uniform(-UPDATE_JITTER, UPDATE_JITTER)
        self.set_timer(Alarm.UPDATE, self.clock.now + self.interval * (1 + offset))

    def _set_expiry_timer(self) -> None:
        self.cancel_timer(Alarm.EXPIRY)
        if self.refreshed:
            self._expire_by(min(self.refreshed.values()) + self.rules.timeout)
        if self.garbage:
            self._expire_by(min(self.garbage.values()).at + self.rules.garbage_time)

    def _expire_by(self, due: float) -> None:
        if Alarm.EXPIRY not in self.timers or due < self.clock.due(self.timers[Alarm.EXPIRY]):
            self.set_timer(Alarm.EXPIRY, due)

    # Output (section 3.10)

    def recompute(self) -> None:
        """The table is always up to date. What is left is the triggered update (section 3.10.1)."""
        if self.flagged and self.rules.triggered and Alarm.DAMPING not in self.timers:
            self._broadcast(Kind.TRIGGERED)
            self.set_timer(Alarm.DAMPING, self.clock.now + self.clock.random.uniform(*DAMPING))

    def _broadcast(self, reason: Kind) -> None:
        for neighbour in self.links:
            if (datagram := self._datagram(reason, neighbour)).metrics:
                self._post(neighbour, datagram)
        self.flagged.clear()  # So a regular update takes the place of a triggered one that was waiting.

    def _datagram(self, reason: Kind, neighbour: str) -> Datagram:
        names = self.flagged if reason is Kind.TRIGGERED else self.table.keys() | self.garbage.keys()
        metrics = self.metrics_for(neighbour, names)
        left_out = frozenset(name for name in names - metrics.keys() if name in self.table)
        return Datagram(reason, self.infinity, metrics, left_out)

    def metrics_for(self, neighbour: str, names: Iterable[str] | None = None) -> dict[str, int]:
        """Section 3.10.2, with the split horizon of section 3.4.3."""
        metrics, horizon = {}, self.rules.horizon
        for name in self.table if names is None else names:
            if (entry := self.table.get(name)) is None:
                if name in self.garbage:
                    metrics[name] = UNREACHABLE
            elif entry[1] != neighbour or horizon == "none":
                metrics[name] = entry[0]
            elif horizon == "poison":
                metrics[name] = POISONED
        return metrics

    def _post(self, neighbour: str, datagram: Datagram) -> None:
        self.outbox[neighbour].append(datagram)
        self.owed[neighbour] = set()

    def everything_for(self, neighbour: str) -> Datagram:
        return self._datagram(Kind.ANSWER, neighbour)

    def news_for(self, neighbour: str) -> Datagram:
        if len(self.outbox[neighbour]) == 1:
            self.take_owed(neighbour)
        return self.outbox[neighbour].pop(0)

    # For the observer

    def is_at_rest(self, feeds: Mapping[str, Feed]) -> bool:
        return rip_rest.is_at_rest(self, feeds)

    def next_update(self) -> float:
        return self.clock.due(self.timers[Alarm.UPDATE])

    def longest_interval(self) -> float:
        return self.interval * (1 + UPDATE_JITTER)

    def offer(self, neighbour: str, destination: str) -> Offer:
        metric = self.overheard[neighbour].get(destination, UNREACHABLE)
        if metric in (POISONED, LEFT_OUT):
            return self.offer_of(neighbour, None)._replace(
                withheld="poison" if metric == POISONED else "split"
            )
        offer = self.offer_of(neighbour, None if metric == UNREACHABLE else metric)
        total = self.links[neighbour] + metric
        if total >= min(self.infinity, self.table.get(destination, NO_ROUTE)[0]):
            return offer
        return offer._replace(
            refused="held down" if self._holds_down(destination, total) else "old news, not kept"
        )

    def detail(self, destination: str) -> tuple[str, ...]:
        now = self.clock.now
        if destination in self.refreshed:
            state = "stale" if self._is_half_expired(destination) else "valid"
            return _seconds(now - self.refreshed[destination]), state
        if self._holds_down(destination, UNREACHABLE):
            return _seconds(now - self.held_down[destination].at), "hold-down"
        if destination in self.garbage:
            return _seconds(now - self.garbage[destination].at), "garbage"
        return ("", "local") if destination == self.name else ()

    def remarks(self, destination: str) -> list[str]:
        me, now, rules, remarks = self.name, self.clock.now, self.rules, []
        if destination == me:
            return [f"{me} sends its next regular update in {_seconds(self.next_update() - now)}."]
        if destination in self.refreshed:
            age, next_hop = now - self.refreshed[destination], self.table[destination][1]
            remarks.append(
                f"{next_hop} last confirmed this route {_seconds(age)} ago. "
                f"It times out in {_seconds(rules.timeout - age)} unless {next_hop} does so again."
            )
            if self._is_half_expired(destination):
                remarks.append("It is half-way to its time-out, so an equal route would now replace it.")
        if lost := self.garbage.get(destination):
            remarks.append(
                f"{me} lost this route {_seconds(now - lost.at)} ago. "
                f"It advertises it at {show_cost(self.infinity)} "
                f"for {_seconds(lost.at + rules.garbage_time - now)} more, and then deletes it."
            )
        if self._holds_down(destination, UNREACHABLE):
            lost = self.held_down[destination]
            remarks.append(
                f"Hold-down: for {_seconds(lost.at + rules.hold_down - now)} more, "
                f"{me} refuses any route dearer than the {show_cost(lost.cost)} that it lost."
            )
        if destination in self.flagged and rules.triggered:
            wait = min(self.next_update(), self.clock.due(self.timers[Alarm.DAMPING])) - now
            remarks.append(
                f"Triggered updates are damped: the neighbours are told of this in {_seconds(wait)}."
            )
        return [
            *remarks,
            "RIP keeps only the best route. Any other must be heard again before it can be used.",
        ]
