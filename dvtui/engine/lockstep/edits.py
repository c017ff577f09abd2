"""What an edit does to the tables at once, before the next round."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from dvtui.engine.lockstep.packing import Array
from dvtui.engine.lockstep.tables import Batch, Tables, VectorEntry
from dvtui.model.destinations import Origins
from dvtui.model.numbers import to_millionths
from dvtui.model.settings import ResolvedSettings


class TableEditor:
    """Makes one edit's changes to the tables, and collects them. It takes the new origins and settings."""

    def __init__(self, tables: Tables, origins: Origins, settings: ResolvedSettings) -> None:
        self._tables = tables
        self._packing = tables.packing
        self._origins = origins
        self._on_change = settings.on_change
        self._infinity = to_millionths(settings.infinity)
        self._changes = Batch.empty(tables.packing)
        self.advertised_costs: dict[VectorEntry, int] = {}  # What nodes have heard ahead of the next round.

    def changes(self) -> Batch:
        """Return the changes so far, each entry once."""
        return self._changes.without_unchanged()

    def clear_table(self, node: str) -> None:
        """Remove all of the routes of a node that has gone down."""
        keys = self._tables.keys[:, self._packing.columns[node]]
        self._remove_routes(node, np.flatnonzero(keys != self._packing.no_route))

    def change_origins(self, old_origins: Origins) -> set[str]:
        """Give new origins their routes, and let lost ones react. Return the routers that lost one."""
        packing = self._packing
        keys: dict[int, int] = {}
        losers = set()
        for destination, router, cost in _differences(old_origins, self._origins):
            if cost is not None:
                keys[packing.position(router, destination)] = packing.key(cost, router)
                continue
            losers.add(router)
            if self._on_change != "wait":
                keys[packing.position(router, destination)] = packing.no_route
        self._write(keys)
        return losers

    def change_links(self, node: str, old_links: Mapping[str, int], links: Mapping[str, int]) -> None:
        """Let a live node react to the changes in its links, as far as `on_change` asks."""
        if self._on_change == "wait":
            return
        if lost := old_links.keys() - links.keys():
            self._remove_routes_via(node, lost)
        if self._on_change == "direct":
            for neighbour, cost in links.items():
                if cost != old_links.get(neighbour) and neighbour in self._origins:
                    self._take_direct_route(node, neighbour, cost)

    def route_via(self, node: str, neighbour: str, destination: str, link_cost: int) -> None:
        """Let a node hear a neighbour's cost to one of its own destinations, and use that route."""
        advertised = self._origins[destination][neighbour]
        self.advertised_costs[node, neighbour, destination] = advertised
        cost = link_cost + advertised
        if cost < self._infinity:
            self._write_unless_origin(node, destination, self._packing.key(cost, neighbour))
        else:
            self.remove_route(node, destination)

    def remove_route(self, node: str, destination: str) -> None:
        """Remove a node's route, unless it is an origin."""
        self._write_unless_origin(node, destination, self._packing.no_route)

    def _take_direct_route(self, node: str, neighbour: str, link_cost: int) -> None:
        """Route to a neighbour across its link, if the entry used that link or the link is cheaper."""
        packing = self._packing
        key = self._tables.key(node, neighbour)
        is_cheaper = key == packing.no_route or link_cost < packing.cost(key)
        if is_cheaper or packing.is_via(key, neighbour):
            self.route_via(node, neighbour, neighbour, link_cost)

    def _remove_routes_via(self, node: str, next_hops: Iterable[str]) -> None:
        packing = self._packing
        keys = self._tables.keys[:, packing.columns[node]]
        rows = np.flatnonzero(np.isin(packing.next_hops(keys), packing.columns_of(next_hops)))
        self._remove_routes(node, rows)

    def _remove_routes(self, node: str, rows: Array) -> None:
        packing = self._packing
        positions = rows * packing.node_count + packing.columns[node]
        self._write_arrays(positions, np.full(len(rows), packing.no_route, packing.dtype))

    def _write_unless_origin(self, node: str, destination: str, key: int) -> None:
        if node not in self._origins.get(destination, ()):
            self._write({self._packing.position(node, destination): key})

    def _write(self, keys: Mapping[int, int]) -> None:
        """Write each key at its position."""
        self._write_arrays(np.array(list(keys), np.intp), np.array(list(keys.values()), self._packing.dtype))

    def _write_arrays(self, positions: Array, keys: Array) -> None:
        self._changes = self._changes.followed_by(self._tables.write(positions, keys))


def _differences(old: Origins, new: Origins) -> Iterator[tuple[str, str, int | None]]:
    """Yield the destination, the router and the new cost of each origin that differs. A lost one has None."""
    for destination in old.keys() | new.keys():
        old_costs = old.get(destination, {})
        new_costs = new.get(destination, {})
        if old_costs != new_costs:
            for router in old_costs.keys() | new_costs.keys():
                if old_costs.get(router) != new_costs.get(router):
                    yield destination, router, new_costs.get(router)
