"""Path vector: distance vector in which each route carries its path, the idea behind BGP.

A router refuses a route whose path already contains the router itself. So its own stale route can never come
back to it, and nothing counts to infinity. It may still try other stale paths, one after another, before it
gives up.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from dvtui.engine.events import Entry
from dvtui.engine.interface import Offer
from dvtui.engine.messaging.process import Environment, format_cost
from dvtui.model.settings import ResolvedSettings, Traits
from dvtui.protocols.vector import Update, VectorProcess

Path = tuple[str, ...]  # From the router that has the route to the destination's origin, both included.
PathRoute = tuple[int, Path]  # A cost and a path.


def format_path(path: Path) -> str:
    """Return a path as 'A → B → C'."""
    return " → ".join(path)


class PathUpdate(Update[PathRoute]):
    """The update of path vector, in which a route is a cost and a path."""

    __slots__ = ()
    kind = "path vector"

    def format_route(self, destination: str) -> str:
        cost, path = self.routes[destination]
        return f"{format_cost(cost)} ({format_path(path)})"

    def usable_costs(self, receiver: str, destinations: Iterable[str]) -> Mapping[str, int]:
        costs = {}
        for destination in destinations:
            route = self.routes.get(destination)
            if route and receiver not in route[1]:
                costs[destination] = route[0]
        return costs


class PathVector(VectorProcess[PathUpdate]):
    """A router that advertises the whole path of each route."""

    traits = Traits(
        title="path vector",
        summary="Each node sends its routes to its neighbours, each with its whole path. A node takes the "
        "cheapest route whose path does not contain the node itself.",
        compared_by_default=True,
    )
    columns = ("path",)
    empty_update = PathUpdate()

    def __init__(self, name: str, settings: ResolvedSettings, environment: Environment) -> None:
        super().__init__(name, settings, environment)
        self.routes: dict[str, PathRoute] = {}  # The table, with paths in place of next hops.

    # The algorithm

    def bellman_ford(self, destination: str) -> Entry | None:
        """Return the cheapest route whose path does not contain this router."""
        loop_free = []
        for neighbour, link_cost in self.links.items():
            routes = self.received[neighbour].routes
            if destination in routes:
                cost, path = routes[destination]
                if self.name not in path:
                    loop_free.append((link_cost + cost, neighbour))
        return self.best_route(destination, loop_free)

    def install(self, routes: Mapping[str, Entry | None]) -> list[str]:
        """A new path is a change even at the same cost and next hop."""
        self.set_routes(routes)
        changed = self._update_paths(routes)
        if changed:
            self.state_changed = True
        return changed

    def _update_paths(self, destinations: Iterable[str]) -> list[str]:
        """Make `routes` agree with the table, and return the destinations for which that changed it."""
        changed = []
        for destination in destinations:
            if destination not in self.table:
                if self.routes.pop(destination, None):
                    changed.append(destination)
                continue
            cost, next_hop = self.table[destination]
            path: Path = (self.name,)
            if next_hop != self.name:
                path += self.received[next_hop].routes[destination][1]
            route = (cost, path)
            if route != self.routes.get(destination):
                self.routes[destination] = route
                changed.append(destination)
        return changed

    def triggered_update(self, neighbour: str, pending: set[str]) -> PathUpdate | None:
        """Return the update for a neighbour, but only if it differs from the last one sent."""
        last_sent = self.advertised[neighbour]
        update = self.full_update(neighbour, pending)
        return None if update.version == last_sent.version else update

    def advertise(self, neighbour: str, destinations: Iterable[str]) -> dict[str, PathRoute]:
        """Return the routes with their paths. No horizon rule is needed, so all neighbours hear the same."""
        return {destination: self.routes[destination] for destination in destinations}

    def revised_routes(self, neighbour: str, pending: set[str]) -> dict[str, PathRoute]:
        return self.routes.copy()  # They are the same for all, so copying is quicker than revising.

    # For the simulator

    def on_start(self) -> None:
        self._update_paths(self.table)

    def on_routes_forced(self, destinations: list[str]) -> None:
        super().on_routes_forced(destinations)
        self._update_paths(destinations)

    def direct_route(self, neighbour: str, cost: int) -> PathRoute:
        return (cost, (neighbour,))

    def offer(self, neighbour: str, destination: str) -> Offer:
        cost, path = self.received[neighbour].routes.get(destination, (None, ()))
        offer = self.make_offer(neighbour, cost)
        if self.name not in path:
            return offer
        return offer._replace(
            refused=f"its path already contains {self.name}",
            explanation=(
                f"{neighbour} offers {format_path(path)}. "
                f"That path already contains {self.name}, so it is refused."
            ),
        )

    def extra_cells(self, destination: str) -> list[str]:
        if destination not in self.routes:
            return []
        _, path = self.routes[destination]
        return [format_path(path)]

    def remarks(self, destination: str) -> list[str]:
        if destination in self.own_destinations:
            return []
        return [f"{self.name} uses and advertises the path {path}." for path in self.extra_cells(destination)]
