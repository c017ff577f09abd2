"""Distance vector with `memory: best`, as Peterson and Davie, CS168 and RIP teach it.

A router keeps its table and no vectors. It takes one vector at a time, and compares each offer with the route
that it has. It takes an offer that is cheaper, or that comes from its next hop, however bad. So when a route
fails, it has no second-best to fall back on, and must wait until one is advertised again.
"""

from __future__ import annotations

from typing import Literal, NamedTuple

from dvtui.engine.events import Entry, route_of
from dvtui.engine.interface import Comparison, Offer
from dvtui.engine.messaging.process import NO_ROUTE, Environment, RoutingProcess
from dvtui.model.names import natural_key
from dvtui.model.settings import ResolvedSettings, Traits
from dvtui.protocols.vector import POISONED, UNREACHABLE, Vector

Outcome = Literal["cheaper", "next-hop", "tie-taken", "tie-kept", "not-cheaper"]

_TAKEN: tuple[Outcome, ...] = ("cheaper", "next-hop", "tie-taken")


class _Reading(NamedTuple):
    """A vector, with the link's cost and the router's table at the time that it was taken."""

    vector: Vector
    link_cost: int
    table_before: dict[str, Entry]


class BestRouteDistanceVector(RoutingProcess[Vector]):
    """A distance-vector router that remembers only its best route to each destination."""

    traits = Traits(title="distance vector", own_settings=("horizon", "memory"), counts_to_infinity=True)
    sends_every_round = True

    def __init__(self, name: str, settings: ResolvedSettings, environment: Environment) -> None:
        super().__init__(name, settings, environment)
        self.inbox: list[tuple[str, Vector]] = []  # Vectors not yet taken, with their senders.
        self.lost: set[str] = set()  # Destinations that have been lost, to advertise at infinity.
        # The last vector from each neighbour, the oldest first. Only explanations read it.
        self.readings: dict[str, _Reading] = {}

    # The algorithm

    def on_message(self, sender: str, message: Vector) -> None:
        self.inbox.append((sender, message))

    def recompute(self) -> None:
        """Drop the routes that have died, and then take each waiting vector in turn."""
        table = {name: entry for name, entry in self.table.items() if self._is_alive(name, entry)}
        for sender, vector in self.inbox:
            self.readings.pop(sender, None)
            self.readings[sender] = _Reading(vector, self.links[sender], table.copy())
            self._take_vector(table, sender, vector)
        self.inbox.clear()
        if table != self.table:
            self.lost.update(self.table.keys() - table.keys())
            for destination in {*table, *self.table}:
                self.set_route(destination, table.get(destination))

    def _take_vector(self, table: dict[str, Entry], sender: str, vector: Vector) -> None:
        """Compare each offer with the table's route. A destination that is left out is left alone."""
        link_cost = self.links[sender]
        for destination, advertised in vector.routes.items():
            if destination in self.own_destinations:
                continue
            offered = (link_cost + advertised, sender)
            if self._compare(offered, table.get(destination, NO_ROUTE)) not in _TAKEN:
                continue
            if offered[0] < self.infinity:
                table[destination] = offered
            else:
                del table[destination]

    def _compare(self, offered: Entry, current: Entry) -> Outcome:
        offered_cost, sender = offered
        cost, next_hop = current
        if sender == next_hop:
            return "next-hop"
        if offered_cost > cost or offered_cost >= self.infinity:
            return "not-cheaper"
        if offered_cost < cost:
            return "cheaper"
        if self.settings.ties == "lowest" and natural_key(sender) < natural_key(next_hop):
            return "tie-taken"
        return "tie-kept"

    def _is_alive(self, destination: str, entry: Entry) -> bool:
        cost, next_hop = entry
        return destination in self.own_destinations or (next_hop in self.links and cost < self.infinity)

    def full_update(self, neighbour: str, pending: set[str]) -> Vector:
        """Return the vector for a neighbour, by the horizon rule. Lost routes go to all, at infinity."""
        costs = dict.fromkeys(self.lost.difference(self.table), UNREACHABLE)
        left_out = set()
        for destination, (cost, next_hop) in self.table.items():
            if next_hop != neighbour or self.settings.horizon == "none":
                costs[destination] = cost
            elif self.settings.horizon == "poison":
                costs[destination] = POISONED
            else:
                left_out.add(destination)
        return Vector(costs, left_out)

    # For the simulator

    def on_link_change(self, neighbour: str, old_cost: int | None) -> None:
        if neighbour not in self.links:
            self.readings.pop(neighbour, None)

    def on_routes_forced(self, destinations: list[str]) -> None:
        self.lost.update(name for name in destinations if name not in self.table)
        for neighbour, reading in self.readings.items():  # No comparison led to these routes.
            costs = {name: cost for name, cost in reading.vector.routes.items() if name not in destinations}
            self.readings[neighbour] = reading._replace(vector=Vector(costs, reading.vector.left_out))

    def learn_neighbour(self, neighbour: str) -> None:
        self.on_message(neighbour, Vector({neighbour: 0}))

    def offer(self, neighbour: str, destination: str) -> Offer:
        """Return what the neighbour last said, which the router itself has forgotten."""
        if neighbour not in self.readings:
            return self.make_offer(neighbour, None)
        vector, _, table_before = self.readings[neighbour]
        advertised = vector.advertised(destination)
        offer = self.make_offer(neighbour, advertised)._replace(withheld=vector.withheld(destination))
        cost, next_hop = self.table.get(destination, NO_ROUTE)
        if advertised is None or next_hop in (neighbour, self.name):
            return offer
        total = self.links[neighbour] + advertised
        was_passed_over = total > table_before.get(destination, NO_ROUTE)[0]
        if total < self.infinity and (total < cost or (total == cost and was_passed_over)):
            return offer._replace(refused="not remembered")
        return offer

    def comparisons(self, destination: str) -> list[Comparison]:
        if destination in self.own_destinations:
            return []
        comparisons = []
        for neighbour, (vector, link_cost, table_before) in self.readings.items():
            if destination not in vector.routes:
                continue
            previous = table_before.get(destination)
            outcome = self._compare((link_cost + vector.routes[destination], neighbour), previous or NO_ROUTE)
            offer = self.make_offer(neighbour, vector.advertised(destination), link_cost)
            offer = offer._replace(withheld=vector.withheld(destination))
            comparisons.append(Comparison(offer, route_of(previous) if previous else None, outcome))
        return comparisons
