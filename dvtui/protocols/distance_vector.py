"""Distance vector, as textbooks teach it.

A router keeps the last vector from each neighbour. Its cost to a destination is the least, over its
neighbours, of the link's cost plus the neighbour's advertised cost. That is the Bellman-Ford equation:

    D(x, y) = min over neighbours v of  c(x, v) + D(v, y)

When its table changes, it sends its own vector to its neighbours. The horizon rule says what it tells the
neighbour that a route goes through.

Two speed-ups change no result. A router recomputes only the destinations that an event could have changed
(`_note_changes`), and it builds each vector from the last one, revising only what is `pending`.
"""

from __future__ import annotations

from typing import Any

from dvtui.engine.events import Entry
from dvtui.engine.interface import Offer
from dvtui.engine.messaging.process import Environment, RoutingProcess
from dvtui.model.errors import DvtuiError
from dvtui.model.settings import ResolvedSettings, Traits
from dvtui.protocols.best_route import BestRouteDistanceVector
from dvtui.protocols.vector import POISONED, UNREACHABLE, Vector


class DistanceVector(RoutingProcess[Vector]):
    """A router that runs the distributed Bellman-Ford algorithm."""

    traits = Traits(
        title="distance vector",
        compared_by_default=True,
        own_settings=("horizon", "memory"),
        counts_to_infinity=True,
        plain_bellman_ford=True,
    )
    sends_every_round = True

    def __init__(self, name: str, settings: ResolvedSettings, environment: Environment) -> None:
        super().__init__(name, settings, environment)
        self.received: dict[str, Vector] = {}  # The last vector from each neighbour.
        self.advertised: dict[str, Vector] = {}  # The last vector to each neighbour.

    # The algorithm

    def on_message(self, sender: str, message: Vector) -> None:
        """Keep the neighbour's new vector in place of its last."""
        self._note_changes(sender, message)
        self.received[sender] = message

    def bellman_ford(self, destination: str) -> Entry | None:
        """Return the cheapest route, over all neighbours, of the link's cost plus the advertised cost."""
        routes = []
        for neighbour, link_cost in self.links.items():
            advertised = self.received[neighbour].costs
            if destination in advertised:
                routes.append((link_cost + advertised[destination], neighbour))
        return self.best_route(destination, routes)

    def recompute(self) -> None:
        """Bring the table up to date, and have the neighbours told of any route that changed."""
        routes = self.take_improved()
        for destination in self.take_dirty():
            routes[destination] = self.bellman_ford(destination)
        changed = self.set_routes(routes)
        self.mark_pending(changed)

    def costs_for(self, neighbour: str, pending: set[str]) -> dict[str, int]:
        """Return the costs to advertise to a neighbour, by the horizon rule."""
        horizon = self.settings.horizon
        costs = self.advertised[neighbour].costs.copy()
        for destination in pending:
            route = self.table.get(destination)
            if route is None:
                costs.pop(destination, None)
                continue
            cost, next_hop = route
            if horizon == "none" or next_hop != neighbour:
                costs[destination] = cost
            elif horizon == "split":  # Say nothing of a route to its own next hop.
                costs.pop(destination, None)
            else:  # Poison reverse: tell the next hop that the destination is unreachable.
                costs[destination] = POISONED
        return costs

    def triggered_update(self, neighbour: str, pending: set[str]) -> Vector | None:
        """Return the vector for a neighbour, but only if it differs from the last one sent."""
        last_sent = self.advertised[neighbour]
        vector = self.full_update(neighbour, pending)
        return None if vector.version == last_sent.version else vector

    def full_update(self, neighbour: str, pending: set[str]) -> Vector:
        """Return the vector for a neighbour. With nothing pending, it is the last one again."""
        if pending:
            costs = self.costs_for(neighbour, pending)
            left_out = self.table.keys() - costs.keys() if self.settings.horizon == "split" else ()
            self.advertised[neighbour] = self.advertised[neighbour].followed_by(costs, left_out, pending)
        return self.advertised[neighbour]

    def on_link_change(self, neighbour: str, old_cost: int | None) -> None:
        """Tell a new neighbour everything, and reconsider every route that the neighbour offered."""
        if old_cost is None:
            self.received[neighbour] = Vector()
            self.advertised[neighbour] = Vector()
            self.mark_pending(self.table, neighbour)
        self.dirty.update(self.received[neighbour].costs)
        if neighbour not in self.links:
            del self.received[neighbour]
            del self.advertised[neighbour]

    # The first speed-up

    def _note_changes(self, sender: str, vector: Vector) -> None:
        """Sort the entries that changed in a neighbour's vector by what they can do to the table.

        An offer below the best cost so far is the new best route. A tie, or worse news from the next hop,
        needs Bellman-Ford. Anything else cannot matter.
        """
        link_cost = self.links[sender]
        no_route = (self.infinity, "")
        for destination in vector.changes_since(self.received[sender]):
            cost, next_hop = self.improved.get(destination) or self.table.get(destination, no_route)
            offered = link_cost + vector.costs.get(destination, UNREACHABLE)
            if offered < cost:
                self.improved[destination] = (offered, sender)
            elif offered == cost or sender == next_hop:
                self.dirty.add(destination)

    # For the simulator

    @classmethod
    def class_for(cls, settings: ResolvedSettings) -> type[RoutingProcess[Any]]:
        if settings.memory == "vectors":
            return cls
        if settings.schedule == "async":
            raise DvtuiError(
                "memory best needs vectors to be repeated, and in async they are sent only on a change",
                "Use the schedule sync or sequential; or protocol rip, which repeats them on a timer.",
            )
        return BestRouteDistanceVector

    def on_settings_change(self) -> None:
        for vector in self.received.values():
            self.dirty.update(vector.costs)
        self.mark_pending(self.table)

    def assume_advertised(self, neighbour: str, destination: str, cost: int) -> None:
        self.received[neighbour] = self.received[neighbour].with_assumed_cost(destination, cost)
        self.dirty.add(destination)

    def offer(self, neighbour: str, destination: str) -> Offer:
        vector = self.received[neighbour]
        offer = self.make_offer(neighbour, vector.advertised(destination))
        return offer._replace(withheld=vector.withheld(destination))
