"""The `async` schedule: packets take time to cross links, and timers fire, on a virtual clock."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from dvtui.engine.events import Message, Moment, Packet, Passage
from dvtui.engine.interface import Pulse
from dvtui.engine.messaging.fabric import Direction, Fabric
from dvtui.engine.messaging.router import Router, Timer
from dvtui.model.network import Network, pair
from dvtui.model.settings import Rules


class _Arrival(NamedTuple):
    packet: Packet
    lost: bool


class Clocked(Fabric):
    """A router's news is fetched only when the link is free, so changes made meanwhile travel together."""

    def __init__(self, network: Network, rules: Rules, protocol: type[Router[Any]]) -> None:
        super().__init__(network, rules, protocol)
        self._crossing: dict[Direction, dict[int, Packet]] = {}  # By the clock's ticket, oldest first.
        self._next_rest_check = 0.0

    def packets(self) -> list[Packet]:
        in_flight = [item for crossing in self._crossing.values() for item in crossing.items()]
        return [packet for _, packet in sorted(in_flight, key=lambda item: (item[1].due, item[0]))]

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
        traffic, routers = self._fire(event) if isinstance(event, Timer) else self._arrive(event)
        for router in routers:
            traffic += self._flush(router)
        moment = self._moment(self.clock, traffic, routers)
        self._judge_rest(changed=bool(moment.changes))
        return [moment] if traffic or moment.changes or moment.notices else []

    def send(self, sender: str, receivers: Sequence[str]) -> list[Moment]:
        router = self._routers[sender]
        neighbours = map(self._names.__getitem__, receivers)
        traffic = [self._launch(router.name, other, router.everything_for(other)) for other in neighbours]
        self._judge_rest(changed=True)
        return [self._moment(self.clock, traffic, [router])]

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
        for neighbour in router.links if router.owed else ():
            while neighbour in router.owed and (router.name, neighbour) not in self._crossing:
                router.owed.remove(neighbour)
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
        due = max([due, *map(self._time.due, crossing)])  # No overtaking.
        packet = Packet(sender, receiver, message, due)
        lost = self._is_doomed(packet) or (link.loss > 0 and chance.random() < link.loss)
        crossing[self._time.schedule(due, _Arrival(packet, lost))] = packet
        return Passage("sent", packet)

    def _react_to_edit(self) -> list[Passage]:
        traffic = []
        for direction in [direction for direction in self._crossing if not self._is_live(*direction)]:
            for ticket, packet in self._crossing.pop(direction).items():
                self._time.cancel(ticket)
                traffic.append(Passage("dropped", packet))
        for router in self._routers.values():
            router.recompute()
            traffic += self._flush(router)
        self._next_rest_check = self.clock
        self._judge_rest(changed=True)
        return traffic

    def rename(self, old: str, new: str, network: Network) -> None:
        super().rename(old, new, network)
        self._judge_rest(changed=True)

    def _judge_rest(self, changed: bool) -> None:
        if not self._protocol.periodic or not self._routers:
            self.settled = self._time.next_due() is None
        elif changed:
            self.settled = False
        elif not self.settled and self.clock >= self._next_rest_check:
            # The check reads every table, so it is made a few times in an update interval, not at each event.
            self._next_rest_check = self.clock + self.rules.update_interval / 30
            self.settled = self._protocol.at_rest(self._routers, self._live, self.packets())
