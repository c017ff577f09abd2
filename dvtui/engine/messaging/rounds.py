"""The schedules with rounds: all nodes at once, or one after another."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from typing import Any

from dvtui.engine.events import Moment, Packet, Passage
from dvtui.engine.interface import Pulse
from dvtui.engine.messaging.fabric import Direction, Fabric
from dvtui.engine.messaging.router import Router
from dvtui.model.network import Network
from dvtui.model.settings import Rules


class _InRounds(Fabric):
    def _react_to_edit(self) -> list[Passage]:
        return []

    def _directions(self) -> list[Direction]:
        return [(sender, receiver) for receiver, router in self._routers.items() for sender in router.links]

    def _fetch(self, sender: str, receiver: str) -> Packet | None:
        router = self._routers[sender]
        if router.repeats_each_round:
            return Packet(sender, receiver, router.everything_for(receiver))
        message = router.news_for(receiver) if receiver in router.owed else None
        return None if message is None else Packet(sender, receiver, message)

    def _any_stirred(self) -> bool:
        stirred = any(router.stirred for router in self._routers.values())
        for router in self._routers.values():
            router.stirred = False
        return stirred

    def _count(self, sizes: Sequence[int]) -> None:
        self.messages += len(sizes)
        self.entries += sum(sizes)


class Synchronous(_InRounds):
    """All nodes send from their tables of the round before; then all recompute."""

    def step(self, pulse: Pulse, by_message: bool = False) -> list[Moment]:
        pulse()
        self._any_stirred()
        packets = [packet for direction in self._directions() if (packet := self._fetch(*direction))]
        for packet in packets:
            self._routers[packet.receiver].receive(packet.sender, packet.message)
        for router in self._routers.values():
            router.recompute()
        traffic = [Passage("delivered", packet) for packet in packets]
        moment = self._moment(self.clock + 1, traffic, self._routers.values())
        self.settled = not (self._any_stirred() or moment.changes)
        if self.settled:
            return []
        self.clock += 1
        self._count([packet.message.size for packet in packets])
        return [moment]


class Sequential(_InRounds):
    """In node order, each node takes each neighbour's present message, and recomputes after each."""

    def __init__(self, network: Network, rules: Rules, protocol: type[Router[Any]]) -> None:
        super().__init__(network, rules, protocol)
        self._turns: deque[Direction] = deque()  # What is left of the present round.
        self._round_counts = False
        self._uncounted: list[int] = []  # The sizes of messages, which count only once their round does.

    @property
    def in_mid_round(self) -> bool:
        return bool(self._turns)

    def step(self, pulse: Pulse, by_message: bool = False) -> list[Moment]:
        pulse()
        if not self._turns:
            self._begin_round()
        moments: list[Moment] = []
        while self._turns and not (by_message and moments):
            moment = self._take_turn(*self._turns.popleft())
            self._round_counts |= bool(moment.changes) or any(fate == "lost" for fate, _ in moment.traffic)
            self._uncounted += [packet.message.size for _, packet in moment.traffic]
            if moment.traffic or moment.changes or moment.notices:
                moments.append(moment)
        self._round_counts |= self._any_stirred()
        if self._round_counts:
            self._count(self._uncounted)
            self._uncounted = []
        if not self._turns:
            self.settled = not self._round_counts
            self.clock += self._round_counts
        return moments if by_message or self._round_counts else []

    def _begin_round(self) -> None:
        self._any_stirred()
        self._round_counts, self._uncounted = False, []
        # A node with no neighbour still has a turn, in which it finds that out.
        self._turns.extend(
            (sender, node) for node, router in self._routers.items() for sender in router.links or [node]
        )

    def _take_turn(self, sender: str, receiver: str) -> Moment:
        packet = self._fetch(sender, receiver) if self._is_live(sender, receiver) else None
        return self._hand_over(packet, receiver, self.clock + 1)

    def _hand_over(self, packet: Packet | None, receiver: str, when: float) -> Moment:
        if (router := self._routers.get(receiver)) is None:
            return Moment(when)
        if packet is None:
            router.recompute()
            return self._moment(when, [], [router])
        sender = self._routers[packet.sender]
        if self._is_doomed(packet):
            self._has_lost = True
            return self._moment(when, [Passage("lost", packet)], [sender])
        router.receive(packet.sender, packet.message)
        router.recompute()
        return self._moment(when, [Passage("delivered", packet)], [sender, router])

    def send(self, sender: str, receivers: Sequence[str]) -> list[Moment]:
        router, moments = self._routers[sender], []
        for receiver in receivers:
            packet = Packet(router.name, receiver, router.everything_for(receiver))
            moments.append(self._hand_over(packet, receiver, self.clock + self.in_mid_round))
            self._count([packet.message.size])
        self._round_counts, self.settled = True, False
        return moments

    def _react_to_edit(self) -> list[Passage]:
        self._round_counts = True  # Nodes whose turn has passed have yet to see the edit.
        return []

    def rename(self, old: str, new: str, network: Network) -> None:
        super().rename(old, new, network)
        self._round_counts = True
