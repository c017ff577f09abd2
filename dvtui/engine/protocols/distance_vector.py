"""Distance vector, as textbooks teach it.

A node keeps the last vector from each neighbour. Its cost to a destination is the least, over its neighbours,
of the link's cost plus the neighbour's advertised cost (Bellman-Ford). When its table changes, it tells them.
"""

from dvtui.engine.interface import Offer
from dvtui.engine.messaging.clock import Clock
from dvtui.engine.messaging.router import NO_ROUTE, Router
from dvtui.engine.protocols.vector import POISONED, Vector
from dvtui.model.settings import Rules


class DistanceVector(Router[Vector]):
    counts_to_infinity = True
    repeats_each_round = True

    def __init__(self, name: str, rules: Rules, clock: Clock) -> None:
        super().__init__(name, rules, clock)
        self.heard: dict[str, Vector] = {}
        self.told: dict[str, Vector] = {}
        self.in_doubt: set[str] = set()  # Destinations to recompute.

    def boot(self, at_round_zero: bool) -> None:
        for neighbour in self.links if at_round_zero else ():
            self.receive(neighbour, Vector({neighbour: 0}, edition=-1))

    def link_changed(self, neighbour: str, old_cost: int | None) -> None:
        if old_cost is None:
            self.heard[neighbour] = self.told[neighbour] = Vector({})
            self.owe(self.table, to=neighbour)
        self.in_doubt.update(self.heard[neighbour].costs)
        if neighbour not in self.links:
            del self.heard[neighbour], self.told[neighbour]

    def rules_changed(self) -> None:
        self.in_doubt.update(*(vector.costs for vector in self.heard.values()))
        self.owe(self.table)

    def receive(self, sender: str, message: Vector) -> None:
        link, costs = self.links[sender], message.costs
        for name in message.changes_since(self.heard[sender]):
            cost, next_hop = self.table.get(name, NO_ROUTE)
            if sender == next_hop or link + costs.get(name, POISONED) <= cost:
                self.in_doubt.add(name)  # Other news cannot change the choice.
        self.heard[sender] = message

    def recompute(self) -> None:
        sources = [(neighbour, link, self.heard[neighbour].costs) for neighbour, link in self.links.items()]
        changed = []
        for name in self.in_doubt - {self.name}:
            routes = [(link + costs[name], neighbour) for neighbour, link, costs in sources if name in costs]
            if self.set_route(name, self.cheapest(name, routes)):
                changed.append(name)
        self.in_doubt.clear()
        self.owe(changed)

    def everything_for(self, neighbour: str) -> Vector:
        names = self.take_owed(neighbour)
        self.told[neighbour] = self.told[neighbour].revised(names, self.table, neighbour, self.rules.horizon)
        return self.told[neighbour]

    def news_for(self, neighbour: str) -> Vector | None:
        before, vector = self.told[neighbour], self.everything_for(neighbour)
        return None if vector.edition == before.edition else vector

    def offer(self, neighbour: str, destination: str) -> Offer:
        vector = self.heard[neighbour]
        offer = self.offer_of(neighbour, vector.advertised(destination))
        return offer._replace(withheld=vector.withheld(destination))
