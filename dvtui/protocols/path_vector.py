"""Path vector: distance vector in which each route carries its path, the idea behind BGP.

A router refuses a route whose path already contains the router itself. So its own stale route can never come
back to it, and nothing counts to infinity. It may still try other stale paths, one after another, before it
gives up.

As in `distance_vector.py`, only the destinations that an event could have changed are recomputed.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

from dvtui.engine.events import Entry
from dvtui.engine.interface import Offer
from dvtui.engine.messaging.process import Environment, RoutingProcess, format_cost
from dvtui.model.names import sorted_names
from dvtui.model.settings import ResolvedSettings, Traits
from dvtui.protocols.vector import UNREACHABLE

Path = tuple[str, ...]  # From the router that has the route to the destination's origin, both included.
PathRoute = tuple[int, Path]  # A cost and a path.

_WITHDRAWN: PathRoute = (UNREACHABLE, ())


def format_path(path: Path) -> str:
    """Return a path as 'A → B → C'."""
    return " → ".join(path)


@dataclass(frozen=True, slots=True)
class PathUpdate:
    """A router's cost and path to each destination. Only `routes` would cross a real link."""

    routes: dict[str, PathRoute] = field(default_factory=dict)

    version: int | None = 0
    """How often the routes sent over this link have changed. None if they were assumed, not sent."""

    changed: Collection[str] = ()
    """The destinations that may differ from the version before."""

    @property
    def kind(self) -> str:
        return "path vector"

    @property
    def size(self) -> int:
        return len(self.routes)

    def contents(self) -> list[str]:
        lines = []
        for destination in sorted_names(self.routes):
            cost, path = self.routes[destination]
            lines.append(f"{destination}={format_cost(cost)} ({format_path(path)})")
        return lines

    def changes_since(self, earlier: PathUpdate) -> Collection[str]:
        """Return the destinations whose routes may differ from an earlier update's over the same link."""
        if earlier.version is not None:
            if self.version == earlier.version:
                return ()
            if self.version == earlier.version + 1:
                return self.changed
        return self.routes.keys() | earlier.routes.keys()


class PathVector(RoutingProcess[PathUpdate]):
    """A router that advertises the whole path of each route."""

    traits = Traits(
        title="path vector",
        summary="Each node sends its routes to its neighbours, each with its whole path. A node takes the "
        "cheapest route whose path does not contain the node itself.",
        compared_by_default=True,
    )
    columns = ("path",)
    sends_every_round = True

    def __init__(self, name: str, settings: ResolvedSettings, environment: Environment) -> None:
        super().__init__(name, settings, environment)
        self.routes: dict[str, PathRoute] = {}  # The table, with paths in place of next hops.
        self.received: dict[str, PathUpdate] = {}  # The last update from each neighbour.
        self.advertised: dict[str, PathUpdate] = {}  # The last update to each neighbour.

    # The algorithm

    def on_message(self, sender: str, message: PathUpdate) -> None:
        """Keep the neighbour's new routes in place of its last."""
        self._note_changes(sender, message)
        self.received[sender] = message

    def best_loop_free_route(self, destination: str) -> Entry | None:
        """Return the cheapest route whose path does not contain this router."""
        loop_free = []
        for neighbour, link_cost in self.links.items():
            routes = self.received[neighbour].routes
            if destination in routes:
                cost, path = routes[destination]
                if self.name not in path:
                    loop_free.append((link_cost + cost, neighbour))
        return self.best_route(destination, loop_free)

    def recompute(self) -> None:
        """Bring the table up to date. A new path is a change even at the same cost and next hop."""
        entries = self.take_improved()
        for destination in self.take_dirty():
            entries[destination] = self.best_loop_free_route(destination)
        self.set_routes(entries)
        if changed := self._update_paths(entries):
            self.state_changed = True
            self.mark_pending(changed)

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
        return None if update is last_sent else update

    def full_update(self, neighbour: str, pending: set[str]) -> PathUpdate:
        """Return every route with its path. With nothing pending, it is the last update again."""
        last_sent = self.advertised[neighbour]
        if pending and self.routes != last_sent.routes:
            version = (last_sent.version or 0) + 1
            self.advertised[neighbour] = PathUpdate(self.routes.copy(), version, tuple(pending))
        return self.advertised[neighbour]

    def on_link_change(self, neighbour: str, old_cost: int | None) -> None:
        """Tell a new neighbour everything, and reconsider every route that the neighbour offered."""
        if old_cost is None:
            self.received[neighbour] = PathUpdate()
            self.advertised[neighbour] = PathUpdate()
            self.mark_pending(self.table, neighbour)
        self.dirty.update(self.received[neighbour].routes)
        if neighbour not in self.links:
            del self.received[neighbour]
            del self.advertised[neighbour]

    def _note_changes(self, sender: str, update: PathUpdate) -> None:
        """Sort the routes that changed in a neighbour's update by what they can do to the table."""
        link_cost = self.links[sender]
        no_route = (self.infinity, "")
        for destination in update.changes_since(self.received[sender]):
            cost, next_hop = self.improved.get(destination) or self.table.get(destination, no_route)
            advertised, path = update.routes.get(destination, _WITHDRAWN)
            offered = link_cost + advertised
            if offered < cost and self.name not in path:
                self.improved[destination] = (offered, sender)
            elif offered <= cost or sender == next_hop:
                self.dirty.add(destination)

    # For the simulator

    def on_start(self) -> None:
        self._update_paths(self.table)

    def on_routes_forced(self, destinations: list[str]) -> None:
        super().on_routes_forced(destinations)
        self._update_paths(destinations)

    def on_settings_change(self) -> None:
        for update in self.received.values():
            self.dirty.update(update.routes)

    def assume_advertised(self, neighbour: str, destination: str, cost: int) -> None:
        routes = {**self.received[neighbour].routes, destination: (cost, (neighbour,))}
        self.received[neighbour] = PathUpdate(routes, version=None)
        self.dirty.add(destination)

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
