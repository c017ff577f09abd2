"""The routers of a network, kept in step with its edits. Each schedule is a subclass."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from itertools import zip_longest
from sys import intern
from typing import Any

from dvtui.engine.events import ListedChanges, Moment, Packet, Passage, Route, route_of
from dvtui.engine.interface import Engine, Offer, Sheet
from dvtui.engine.messaging.clock import Clock
from dvtui.engine.messaging.copying import relabel, twin_of
from dvtui.engine.messaging.router import Router
from dvtui.model.names import in_order
from dvtui.model.network import Network, live_costs
from dvtui.model.numbers import from_millionths
from dvtui.model.settings import Rules

Direction = tuple[str, str]  # A sender and a receiver.


class Fabric(Engine):
    def __init__(self, network: Network, rules: Rules, protocol: type[Router[Any]]) -> None:
        self.network, self.rules = network, rules
        self._protocol = protocol
        self._time = Clock(rules.seed)
        self._rank: dict[str, int] = {}  # Every destination, in node order.
        self._routers: dict[str, Router[Any]] = {}
        self._live: dict[str, dict[str, int]] = {}
        self._unnoticed: set[Direction] = set()  # Links that failed silently.
        self._doomed: list[Direction] = []  # Where `lose` has claimed the next message.
        self._has_lost = False
        self._restarts_from: dict[str, int] = {}  # The `stable_storage` of nodes that went down.

    # Reading

    def destinations(self) -> Sequence[str]:
        return list(self._rank)

    def route(self, node: str, destination: str) -> Route | None:
        entry = self._routers[node].table.get(destination) if node in self._routers else None
        return entry and route_of(entry)

    def table(self, node: str) -> dict[str, Route]:
        table = self._routers[node].table if node in self._routers else {}
        return {name: route_of(table[name]) for name in self._rank if name in table}

    def routes_to(self, destination: str) -> dict[str, Route]:
        entries = ((name, router.table.get(destination)) for name, router in self._routers.items())
        return {name: route_of(entry) for name, entry in entries if entry}

    def route_count(self) -> int:
        return sum(len(router.table) for router in self._routers.values())

    def dearest(self) -> float:
        costs = (cost for router in self._routers.values() for cost, _ in router.table.values())
        return from_millionths(max(costs, default=0))

    def offers(self, node: str, destination: str) -> list[Offer]:
        router = self._routers.get(node)
        return [router.offer(neighbour, destination) for neighbour in router.links] if router else []

    def detail(self, node: str, destination: str) -> dict[str, str]:
        cells = self._routers[node].detail(destination) if node in self._routers else ()
        return dict(zip_longest(self._protocol.columns, cells, fillvalue=""))

    def remarks(self, node: str, destination: str) -> list[str]:
        return self._routers[node].remarks(destination) if node in self._routers else []

    def sheets(self, node: str) -> list[Sheet]:
        return self._routers[node].sheets() if node in self._routers else []

    @property
    def counts_to_infinity(self) -> bool:
        return self._protocol.counts_to_infinity

    @property
    def has_lost_messages(self) -> bool:
        return self._has_lost

    # Edits

    def start(self) -> list[Moment]:
        self._rewire(self.network, silent=False, at_round_zero=True)
        for router in self._routers.values():
            router.recompute()
            router.changes.clear()  # The tables of round 0 are the starting point, not changes.
        return []

    def update(self, network: Network, rules: Rules, silent: bool = False) -> Moment:
        if rules != self.rules:
            if rules.seed != self.rules.seed:
                self._time.random.seed(rules.seed)
            self.rules = rules
            for router in self._routers.values():
                router.adopt(rules)
                router.rules_changed()
        self.settled = False
        before = list(self._routers.values())
        self._rewire(network, silent and self._protocol.periodic, at_round_zero=False)
        traffic = self._react_to_edit()
        gone = [router for router in before if router.name not in self._routers]
        return self._moment(self.clock, traffic, [*gone, *self._routers.values()])

    @abstractmethod
    def _react_to_edit(self) -> list[Passage]: ...

    def _rewire(self, network: Network, silent: bool, at_round_zero: bool) -> None:
        self.network = network
        self._arrange(network.nodes)
        # One object for each name makes the protocols' many look-ups quicker.
        self._live = {
            intern(node): {intern(neighbour): cost for neighbour, cost in costs.items()}
            for node, costs in live_costs(network).items()
        }
        old = self._routers
        for router in old.values():
            if router.name not in self._live:
                self._switch_off(router)
        self._routers = {
            node: old.get(node) or self._protocol(node, self.rules, self._time) for node in self._live
        }
        suspects = self._unnoticed
        if silent:
            suspects = {(node, neighbour) for node, router in old.items() for neighbour in router.links}
        self._unnoticed = {
            (node, neighbour)
            for node, neighbour in suspects
            if node in self._live and neighbour not in self._live[node] and network.link(node, neighbour)
        }
        for node, router in self._routers.items():
            self._tell_of_links(router)
            if node not in old:
                router.changes.append((node, node, None, router.table[node]))
                router.stable_storage = self._restarts_from.pop(node, 0)
                router.boot(at_round_zero)

    def _switch_off(self, router: Router[Any]) -> None:
        self._restarts_from[router.name] = router.stable_storage
        for token in list(router.timers):
            router.cancel_timer(token)
        for destination in list(router.table):
            router.set_route(destination, None)

    def _tell_of_links(self, router: Router[Any]) -> None:
        old = router.links
        believed = {other: cost for other, cost in old.items() if (router.name, other) in self._unnoticed}
        believed |= self._live[router.name]
        if believed == old:
            return
        router.links = {neighbour: believed[neighbour] for neighbour in in_order(believed)}
        for neighbour in in_order(old | believed):
            if old.get(neighbour) != believed.get(neighbour):
                router.link_changed(neighbour, old.get(neighbour))
            if neighbour not in believed:
                router.take_owed(neighbour)
                if self.rules.on_change == "drop" and self.rules.schedule != "async":
                    router.drop_routes_via(neighbour)

    def _arrange(self, nodes: Iterable[str] = ()) -> None:
        self._rank = {name: rank for rank, name in enumerate(in_order({*nodes, *self._rank}))}

    def rename(self, old: str, new: str, network: Network) -> None:
        relabel([self, self._time, *self._routers.values()], old, new)
        self.network = network
        self._arrange()
        self._routers = {name: self._routers[name] for name in in_order(self._routers)}
        for router in self._routers.values():
            router.links = {neighbour: router.links[neighbour] for neighbour in in_order(router.links)}
            router.rules_changed()  # Node order breaks ties, and it may have changed.
        self.settled = False

    # Messages

    def lose(self, sender: str, receiver: str) -> None:
        self._doomed.append((sender, receiver))

    def _is_doomed(self, packet: Packet) -> bool:
        if doomed := packet[:2] in self._doomed:
            self._doomed.remove(packet[:2])
        return doomed

    def _is_live(self, sender: str, receiver: str) -> bool:
        return receiver in self._live.get(sender, ())

    def _moment(self, when: float, traffic: list[Passage], routers: Iterable[Router[Any]]) -> Moment:
        """Gather what these routers have done since they were last asked."""
        rank, rows, notices = self._rank, [], []
        for router in routers:
            if router.changes or router.notices:
                rows += sorted(router.changes, key=lambda row: rank[row[1]])
                notices += sorted(router.notices, key=lambda notice: rank.get(notice.destination or "", -1))
                router.changes, router.notices = [], []
        weight = sum(300 + 40 * passage.packet.message.size for passage in traffic)
        return Moment(when, notices, traffic, ListedChanges(rows), weight)

    # Rewinding

    def copy(self) -> Engine:
        twin = twin_of(self)
        twin._time = self._time.copy()
        for name, router in self._routers.items():
            twin._routers[name] = twin_of(router)
            twin._routers[name].clock = twin._time
        return twin

    def weight(self) -> int:
        per_router = (len(router.table) * (2 + len(router.links)) for router in self._routers.values())
        return 20_000 + 50 * sum(per_router)
