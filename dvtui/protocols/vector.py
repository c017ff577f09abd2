"""What distance vector and path vector share: keeping the neighbours' vectors, and doing so quickly.

The plain rule is to choose every route again after each message, and to build each vector from the whole
table. Two speed-ups give the same results:

- A router chooses again only for the destinations that an event could have changed (`_note_changes`).
- It builds each vector from the last one, revising only the pending destinations (`revised_routes`).
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, TypeVar

from dvtui.engine.events import Entry
from dvtui.engine.interface import HorizonRule
from dvtui.engine.messaging.process import Environment, RoutingProcess, format_cost
from dvtui.model.names import sorted_names
from dvtui.model.settings import ResolvedSettings

# Both are sent as infinity, and are above any value of that setting.
# They differ so that an explanation can say which it was.
POISONED = 2**63
UNREACHABLE = POISONED + 1

RouteT = TypeVar("RouteT")


@dataclass(frozen=True, slots=True)
class Update(Generic[RouteT]):
    """All that a router tells one neighbour. Only `routes` would cross a real link."""

    routes: dict[str, RouteT] = field(default_factory=dict)

    left_out: Collection[str] = ()
    """The destinations that split horizon hid, for explanations."""

    version: int | None = 0
    """How often the routes sent over this link have changed. None if they were assumed, not sent."""

    changed: Collection[str] = ()
    """The destinations that may differ from the version before."""

    kind: ClassVar[str]

    @property
    def size(self) -> int:
        return len(self.routes)

    def contents(self) -> list[str]:
        return [f"{name}={self.format_route(name)}" for name in sorted_names(self.routes)]

    def format_route(self, destination: str) -> str:
        """Return the route to a destination as users read it."""
        raise NotImplementedError

    def usable_costs(self, receiver: str, destinations: Iterable[str]) -> Mapping[str, int]:
        """Return the costs of the routes that the receiver may use. It covers at least these destinations."""
        raise NotImplementedError

    def changes_since(self, earlier: Update[RouteT]) -> Collection[str]:
        """Return the destinations whose routes may differ from an earlier update's over the same link."""
        if earlier.version is not None:
            if self.version == earlier.version:
                return ()
            if self.version == earlier.version + 1:
                return self.changed
        return self.routes.keys() | earlier.routes.keys()


class Vector(Update[int]):
    """The update of distance vector, in which a route is only a cost."""

    __slots__ = ()
    kind = "vector"

    def format_route(self, destination: str) -> str:
        return format_cost(self.advertised(destination))

    def usable_costs(self, receiver: str, destinations: Iterable[str]) -> Mapping[str, int]:
        return self.routes

    def advertised(self, destination: str) -> int | None:
        """Return the cost to a destination, or None if it is infinite or left out."""
        cost = self.routes.get(destination, UNREACHABLE)
        return cost if cost < POISONED else None

    def withheld(self, destination: str) -> HorizonRule | None:
        """Return the horizon rule that hid the route to a destination, if one did."""
        if destination in self.left_out:
            return "split"
        if self.routes.get(destination) == POISONED:
            return "poison"
        return None


UpdateT = TypeVar("UpdateT", bound=Update[Any])


class VectorProcess(RoutingProcess[UpdateT]):
    """A router that keeps the last update from each neighbour, and chooses its routes from them."""

    sends_every_round = True

    empty_update: UpdateT
    """What a neighbour that has said nothing yet has said."""

    def __init__(self, name: str, settings: ResolvedSettings, environment: Environment) -> None:
        super().__init__(name, settings, environment)
        self.received: dict[str, UpdateT] = {}  # The last update from each neighbour.
        self.advertised: dict[str, UpdateT] = {}  # The last update to each neighbour.

    # What a protocol supplies

    def bellman_ford(self, destination: str) -> Entry | None:
        """Return the best route to a destination, from what the neighbours last said."""
        raise NotImplementedError

    def advertise(self, neighbour: str, destinations: Iterable[str]) -> dict[str, Any]:
        """Return what to tell a neighbour of these destinations, all of which are in the table."""
        raise NotImplementedError

    def install(self, routes: Mapping[str, Entry | None]) -> list[str]:
        """Put routes in the table, and return the destinations of which the neighbours must be told."""
        return self.set_routes(routes)

    def direct_route(self, neighbour: str, cost: int) -> Any:
        """Return how a neighbour advertises one of its own destinations."""
        return cost

    # Receiving

    def on_message(self, sender: str, message: UpdateT) -> None:
        """Keep the neighbour's new update in place of its last."""
        self._note_changes(sender, message)
        self.received[sender] = message

    def _note_changes(self, sender: str, update: UpdateT) -> None:
        """Sort the routes that changed in a neighbour's update by what they can do to the table.

        An offer below the best cost so far is the new best route. A tie, or worse news from the next hop,
        needs Bellman-Ford. Anything else cannot matter.
        """
        link_cost = self.links[sender]
        no_route = (self.infinity, "")
        changed = update.changes_since(self.received[sender])
        costs = update.usable_costs(self.name, changed)
        for destination in changed:
            cost, next_hop = self.improved.get(destination) or self.table.get(destination, no_route)
            offered = link_cost + costs.get(destination, UNREACHABLE)
            if offered < cost:
                self.improved[destination] = (offered, sender)
            elif offered == cost or sender == next_hop:
                self.dirty.add(destination)

    def recompute(self) -> None:
        """Bring the table up to date, and have the neighbours told of any route that changed."""
        routes = self.take_improved()
        for destination in self.take_dirty():
            routes[destination] = self.bellman_ford(destination)
        self.mark_pending(self.install(routes))

    # Sending

    def full_update(self, neighbour: str, pending: set[str]) -> UpdateT:
        """Return the update for a neighbour. It has a new version only if its routes differ from the last."""
        last_sent = self.advertised[neighbour]
        if not pending:
            return last_sent
        routes = self.revised_routes(neighbour, pending)
        left_out = self.table.keys() - routes.keys() if len(routes) < len(self.table) else ()
        if routes == last_sent.routes:
            update = type(last_sent)(last_sent.routes, left_out, last_sent.version, last_sent.changed)
        else:
            update = type(last_sent)(routes, left_out, (last_sent.version or 0) + 1, tuple(pending))
        self.advertised[neighbour] = update
        return update

    def revised_routes(self, neighbour: str, pending: set[str]) -> dict[str, Any]:
        """Return the routes last sent to a neighbour, with those that are pending brought up to date."""
        routes = self.advertised[neighbour].routes.copy()
        revised = self.advertise(neighbour, self.table.keys() & pending)
        routes.update(revised)
        if len(revised) < len(pending):
            for destination in pending.difference(revised):
                routes.pop(destination, None)
        return routes

    # Changes from outside

    def on_link_change(self, neighbour: str, old_cost: int | None) -> None:
        """Tell a new neighbour everything, and reconsider every route that the neighbour offered."""
        if old_cost is None:
            self.received[neighbour] = self.empty_update
            self.advertised[neighbour] = self.empty_update
            self.mark_pending(self.table, neighbour)
        self.dirty.update(self.received[neighbour].routes)
        if neighbour not in self.links:
            del self.received[neighbour]
            del self.advertised[neighbour]

    def on_settings_change(self) -> None:
        for update in self.received.values():
            self.dirty.update(update.routes)
        self.mark_pending(self.table)

    def assume_advertised(self, neighbour: str, destination: str, cost: int) -> None:
        update = self.received[neighbour]
        routes = {**update.routes, destination: self.direct_route(neighbour, cost)}
        self.received[neighbour] = type(update)(routes, set(update.left_out) - {destination}, version=None)
        self.dirty.add(destination)
