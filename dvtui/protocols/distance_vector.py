"""Distance vector, as textbooks teach it.

A router keeps the last vector from each neighbour. Its cost to a destination is the least, over its
neighbours, of the link's cost plus the neighbour's advertised cost. That is the Bellman-Ford equation:

    D(x, y) = min over neighbours v of  c(x, v) + D(v, y)

When its table changes, it sends its own vector to its neighbours. The horizon rule says what it tells the
neighbour that a route goes through.

The base class keeps the vectors and calls these rules. Under the schedule `sync`, the lockstep engine applies
the same rules to all routers at once, on arrays: so to see an edit to this file run, use `sequential`.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from dvtui.engine.events import Entry
from dvtui.engine.interface import Offer
from dvtui.engine.messaging.process import RoutingProcess
from dvtui.model.settings import ResolvedSettings, Traits
from dvtui.protocols.best_route import BestRouteDistanceVector
from dvtui.protocols.vector import POISONED, Vector, VectorProcess


class DistanceVector(VectorProcess[Vector]):
    """A router that runs the distributed Bellman-Ford algorithm."""

    traits = Traits(
        title="distance vector",
        compared_by_default=True,
        own_settings=("horizon", "memory"),
        counts_to_infinity=True,
        plain_bellman_ford=True,
    )
    empty_update = Vector()

    def bellman_ford(self, destination: str) -> Entry | None:
        """Return the cheapest route, over all neighbours, of the link's cost plus the advertised cost."""
        routes = []
        for neighbour, link_cost in self.links.items():
            advertised = self.received[neighbour].routes
            if destination in advertised:
                routes.append((link_cost + advertised[destination], neighbour))
        return self.best_route(destination, routes)

    def advertise(self, neighbour: str, destinations: Iterable[str]) -> dict[str, int]:
        """Return the costs to tell a neighbour, by the horizon rule."""
        horizon = self.settings.horizon
        costs = {}
        for destination in destinations:
            cost, next_hop = self.table[destination]
            if next_hop != neighbour or horizon == "none":
                costs[destination] = cost
            elif horizon == "split":  # Say nothing of a route to its own next hop.
                continue
            else:  # Poison reverse: tell the next hop that the destination is unreachable.
                costs[destination] = POISONED
        return costs

    def triggered_update(self, neighbour: str, pending: set[str]) -> Vector | None:
        """In `async`: return the vector for a neighbour, but only if it differs from the last one sent."""
        last_sent = self.advertised[neighbour]
        vector = self.full_update(neighbour, pending)
        return None if vector.version == last_sent.version else vector

    # For the simulator

    def offer(self, neighbour: str, destination: str) -> Offer:
        vector = self.received[neighbour]
        offer = self.make_offer(neighbour, vector.advertised(destination))
        return offer._replace(withheld=vector.withheld(destination))

    @classmethod
    def class_for(cls, settings: ResolvedSettings) -> type[RoutingProcess[Any]]:
        return cls if settings.memory == "vectors" else BestRouteDistanceVector
