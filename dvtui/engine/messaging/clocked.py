"""The `async` schedule: packets take time to cross links, and timers fire, on a virtual clock."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from dvtui.engine.events import Message, Moment, Packet, Passage
from dvtui.engine.interface import Pulse
from dvtui.engine.messaging.fabric import Direction, Fabric
from dvtui.engine.messaging.router import Feed, Router, Timer
from dvtui.model.network import Network, pair
from dvtui.model.settings import Rules

_REVIEW = object()  # The event in which every node looks over its table.


class _Arrival(NamedTuple):
    packet: Packet
    lost: bool


class Clocked(Fabric):
    """A router's news is fetched only when the link is free, so changes made meanwhile travel together."""

    def __init__(self, network: Network, rules: Rules, protocol: type[Router[Any]]) -> None:
        super().__init__(network, rules, protocol)
        self._crossing: dict[Direction, dict[int, _Arrival]] = {}  # By the clock's ticket, oldest first.
        self._restless: dict[str, None] = {}  # Under a periodic protocol, nodes not known to be at rest.

    def packets(self) -> list[Packet]:
        in_flight = {
            ticket: item for crossing in self._crossing.values() for ticket, item in crossing.items()
        }
        tickets = sorted(in_flight, key=lambda ticket: (self._time.due(ticket), ticket))
        return [in_flight[ticket].packet for ticket in tickets]

    def next_event(self) -> float | None:
        return self._time.next_due()

    def wait_until(self, clock: float) -> None:
        self.clock = self._time.now = clock

    def start(self) -> list[Moment]:
        super().start()
        return [self._moment(0, self._react_to_edit(), self._routers.values())]

    def step(self, pulse: Pulse, by_message: bool = False) -> list[Moment]:
        if self._time.next_due() is None:
            self.settled = True
            return []
        event = self._time.advance()
        self.clock = self._time.now
        if event is _REVIEW:
            traffic = self._react_to_edit()
            moment = self._moment(self.clock, traffic, self._routers.values())
            return [moment] if traffic or moment.changes else []
        traffic, routers = self._fire(event) if isinstance(event, Timer) else self._arrive(event)
        for router in routers:
            traffic += self._flush(router)
        self._judge_rest(routers)
        moment = self._moment(self.clock, traffic, routers)
        return [moment] if traffic or moment.changes or moment.notices else []

    def send(self, sender: str, receivers: Sequence[str]) -> list[Moment]:
        router = self._routers[sender]
        traffic = [self._launch(sender, other, router.everything_for(other)) for other in receivers]
        self._judge_rest([router])
        return [self._moment(self.clock, traffic, [router])]

    def lose(self, sender: str, receiver: str) -> None:
        super().lose(sender, receiver)
        self._judge_rest_anew()

    def _fire(self, timer: Timer) -> tuple[list[Passage], list[Router[Any]]]:
        router = self._routers[timer.node]
        del router.timers[timer.token]
        router.timer_fired(timer.token)
        router.recompute()
        return [], [router]

    def _arrive(self, arrival: _Arrival) -> tuple[list[Passage], list[Router[Any]]]:
        packet = arrival.packet
        crossing = self._crossing[packet[:2]]
        del crossing[next(iter(crossing))]
        if not crossing:
            del self._crossing[packet[:2]]
        sender, receiver = self._routers[packet.sender], self._routers[packet.receiver]
        if arrival.lost:
            self._has_lost = True
            return [Passage("lost", packet)], [sender]
        receiver.receive(packet.sender, packet.message)
        receiver.recompute()
        return [Passage("delivered", packet)], [receiver, sender]

    def _flush(self, router: Router[Any]) -> list[Passage]:
        traffic = []
        busy = () if router.periodic else self._crossing
        for neighbour in router.links if router.owed else ():
            while neighbour in router.owed and (router.name, neighbour) not in busy:
                if (message := router.news_for(neighbour)) is not None:
                    traffic.append(self._launch(router.name, neighbour, message))
        return traffic

    def _launch(self, sender: str, receiver: str, message: Message) -> Passage:
        self.messages += 1
        self.entries += message.size
        if not self._is_live(sender, receiver):
            return Passage("dropped", Packet(sender, receiver, message))
        link, chance = self.network.links[pair(sender, receiver)], self._time.random
        crossing = self._crossing.setdefault((sender, receiver), {})
        due = self.clock + link.delay * chance.uniform(1, 1 + self.rules.jitter)
        if crossing:
            due = max(due, self._time.due(next(reversed(crossing))))  # No overtaking.
        packet = Packet(sender, receiver, message, due)
        lost = self._is_doomed(packet) or (link.loss > 0 and chance.random() < link.loss)
        arrival = _Arrival(packet, lost)
        crossing[self._time.schedule(due, arrival)] = arrival
        if lost and self._protocol.periodic:
            self._restless[receiver] = None
        return Passage("sent", packet)

    def _react_to_edit(self) -> list[Passage]:
        traffic = []
        for direction in [direction for direction in self._crossing if not self._is_live(*direction)]:
            for ticket, (packet, _) in self._crossing.pop(direction).items():
                self._time.cancel(ticket)
                traffic.append(Passage("dropped", packet))
        for router in self._routers.values():
            router.recompute()
            traffic += self._flush(router)
        self._judge_rest_anew()
        return traffic

    def rename(self, old: str, new: str, network: Network) -> None:
        super().rename(old, new, network)
        self._time.schedule(self.clock, _REVIEW)  # Ties may now fall another way.

    # Convergence

    def _judge_rest_anew(self) -> None:
        if self._protocol.periodic:
            self._restless = dict.fromkeys(self._routers)
        self._judge_rest(list(self._routers.values()))

    def _judge_rest(self, active: list[Router[Any]]) -> None:
        """A node at rest stays so until a table beside it changes, or a message to it is lost."""
        if not self._protocol.periodic:
            self.settled = self._time.next_due() is None
            return
        restless = self._restless
        for router in active:
            if router.changes:
                restless.update(dict.fromkeys([router.name, *self._live[router.name]]))
        # One restless node is proof enough, and it stays so until something happens at it or beside it.
        first = next(iter(restless), "")
        if self.settled or any(first == router.name or first in router.links for router in active):
            while restless and self._is_at_rest(first):
                del restless[first]
                first = next(iter(restless), "")
        self.settled = not restless

    def _is_at_rest(self, node: str) -> bool:
        feeds = {}
        for sender in self._live[node]:
            link = self.network.links[pair(sender, node)]
            arriving = [
                packet for packet, lost in self._crossing.get((sender, node), {}).values() if not lost
            ]
            if link.loss < 1 or arriving:
                feeds[sender] = Feed(
                    self._routers[sender], link, arriving, self._doomed.count((sender, node))
                )
        return self._routers[node].is_at_rest(feeds)
