"""The lockstep engine: keeps the arrays in step with the network, and reads routes out of them."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Iterable, Mapping, Sequence

import numpy as np

from dvtui.engine.events import EventBatch, Route
from dvtui.engine.interface import Alternatives, Engine, Offer, ProgressCallback
from dvtui.engine.lockstep.edits import TableEditor
from dvtui.engine.lockstep.packing import Packing, Repacking, RouteArrays
from dvtui.engine.lockstep.readout import PackedChanges, Traffic, find_alternatives, find_loop
from dvtui.engine.lockstep.relaxation import Round
from dvtui.engine.lockstep.tables import Arcs, LinkCosts, OriginRoutes, ReceivedVectors, Tables
from dvtui.model.destinations import heard_routes, origins_of
from dvtui.model.names import sorted_names
from dvtui.model.network import Network, live_costs
from dvtui.model.numbers import MILLION, from_millionths, to_millionths
from dvtui.model.settings import ResolvedSettings, Traits


class Lockstep(Engine):
    """Runs distance vector in synchronous rounds, on arrays. Costs inside it are in millionths.

    Only `_tables` is ever changed in place, so copies share everything else.
    """

    is_lockstep = True

    def __init__(self, network: Network, settings: ResolvedSettings, traits: Traits) -> None:
        self.network = network
        self.settings = settings
        self.traits = traits
        self.origins = origins_of(network, settings)
        self._links: LinkCosts = live_costs(network)
        self._max_link_cost = 0  # No link has cost more.
        self._max_cost_ever = 0  # No table has held a higher cost.
        unit = self._note_costs(self._links) or MILLION
        self._tables = Tables(Packing(list(network.nodes), list(self.origins), unit, self._max_offer()))
        self._origin_routes = OriginRoutes(self.origins, self._packing)
        self._arcs = Arcs(self._links, self._packing)
        self._arcs_are_new = True  # No round has counted their memory yet.
        self._received = ReceivedVectors(settings.horizon)
        self._dirty_nodes: frozenset[str] = frozenset()  # They must recompute their whole tables.
        # The changes that the neighbours have yet to hear of.
        self._unsent = self._tables.write(self._origin_routes.positions, self._origin_routes.keys)
        if settings.start == "neighbours":
            self._learn_of_neighbours()
        for given in heard_routes(network, self.origins):
            self.give(given.node, given.destination, given.via)

    @property
    def _packing(self) -> Packing:
        return self._tables.packing

    def _learn_of_neighbours(self) -> None:
        """Make it so that each node whose name is a destination has advertised that name, at cost 0."""
        packing = self._packing
        arcs = self._arcs
        own_rows = np.array([packing.rows.get(node, -1) for node in packing.nodes], np.intp)
        own_positions = own_rows * packing.node_count + np.arange(packing.node_count)
        still_unsent = self._unsent[~np.isin(self._unsent.positions, own_positions)]

        is_usable = arcs.outward < packing.lowest_key(to_millionths(self.settings.infinity))
        usable = np.flatnonzero(is_usable & (own_rows[arcs.far] >= 0))
        positions = own_rows[arcs.far[usable]] * packing.node_count + arcs.near[usable]
        is_free = self._tables.keys.take(positions) == packing.no_route  # An origin keeps its own route.
        learned = self._tables.write(positions[is_free], arcs.outward[usable][is_free])
        self._unsent = still_unsent.followed_by(learned)

    # Reading

    def destinations(self) -> Sequence[str]:
        return self._packing.destinations

    def route(self, node: str, destination: str) -> Route | None:
        packing = self._packing
        if node not in packing.columns or destination not in packing.rows:
            return None
        return packing.route(self._tables.key(node, destination))

    def table(self, node: str) -> dict[str, Route]:
        packing = self._packing
        if node not in packing.columns:
            return {}
        return packing.routes(packing.destinations, self._tables.keys[:, packing.columns[node]])

    def routes_to(self, destination: str) -> dict[str, Route]:
        packing = self._packing
        if destination not in packing.rows:
            return {}
        return packing.routes(packing.nodes, self._tables.keys[packing.rows[destination]])

    def route_count(self) -> int:
        return int(self._tables.route_counts.sum())

    def changed_entry_count(self, earlier: Engine) -> int:
        assert isinstance(earlier, Lockstep)
        old = earlier._tables
        if old.packing is not self._packing:  # Higher costs have needed wider keys.
            old = old.repacked(Repacking(old.packing, self._packing, str))
        return int(np.count_nonzero(old.keys != self._tables.keys))

    def max_cost(self) -> float:
        return from_millionths(self._tables.max_cost())

    def offers(self, node: str, destination: str) -> list[Offer]:
        return self._received.offers(
            node,
            destination,
            links=self._links.get(node, {}),
            tables=self._tables,
            unsent=self._unsent,
            infinity=self.settings.infinity,
        )

    def alternatives(self, nodes: Sequence[str], destinations: Sequence[str]) -> list[Alternatives]:
        found = find_alternatives(
            nodes,
            destinations,
            tables=self._tables,
            arcs=self._arcs,
            unsent=self._unsent,
            horizon=self._received.horizon,
            infinity=to_millionths(self.settings.infinity),
        )
        exceptions = self._received.nodes_with_exceptions()
        for index, node in enumerate(nodes):
            if node in exceptions:
                [found[index]] = super().alternatives([node], destinations)
        return found

    def route_arrays(self, destination: str) -> RouteArrays:
        """Return every node's route to a destination, without making an object for each."""
        packing = self._packing
        if destination not in packing.rows:
            return packing.route_arrays(np.full(packing.node_count, packing.no_route, packing.dtype))
        return packing.route_arrays(self._tables.keys[packing.rows[destination]])

    def find_loop(self) -> tuple[str, str] | None:
        """Just after a round, return the node and destination of an entry on a forwarding loop, if any."""
        position = find_loop(self._tables, self._unsent)
        return None if position is None else self._packing.entry_at(position)

    # Running

    def step(self, on_progress: ProgressCallback, by_message: bool = False) -> list[EventBatch]:
        on_progress()
        if not self._packing.can_hold(self._max_offer()):
            self._repack(self._packing.unit)
        traffic = Traffic(self._tables, self._arcs, self.settings.horizon)
        dirty_columns = self._packing.columns_of(self._dirty_nodes)
        this_round = Round(self._tables, self._arcs, self._origin_routes, self.settings, dirty_columns)
        changes = this_round.run(self._unsent, on_progress)

        self._unsent = changes
        self._dirty_nodes = frozenset()
        self._received = ReceivedVectors(self.settings.horizon)
        self.is_stable = not changes
        if self.is_stable:
            return []
        self._max_cost_ever = max(self._max_cost_ever, self._packing.max_cost(changes.new))
        self.clock += 1
        self.messages += len(traffic)
        self.entries += traffic.entry_count()
        traffic_nbytes = traffic.nbytes()
        if self._arcs_are_new:
            traffic_nbytes += traffic.shared_nbytes()
            self._arcs_are_new = False
        return [EventBatch(self.clock, (), traffic, PackedChanges(changes, self._packing), traffic_nbytes)]

    # Edits

    def update(self, network: Network, settings: ResolvedSettings, silent: bool = False) -> EventBatch:
        if self._would_choose_differently(settings):
            self._dirty_nodes = frozenset(self._links)
        self.settings = settings
        self.is_stable = False
        old_links = self._links
        old_origins = self.origins
        if network is not self.network:
            self.network = network
            self._links = live_costs(network)
        self.origins = origins_of(network, settings)
        rewired = {node: links for node, links in self._links.items() if links != old_links.get(node)}
        switched_off = old_links.keys() - self._links.keys()
        origins_differ = self.origins != old_origins
        self._update_arrays(rewired | {node: {} for node in switched_off}, origins_differ)

        editor = TableEditor(self._tables, self.origins, settings)
        for node in switched_off:
            editor.clear_table(node)
        if origins_differ:
            self._dirty_nodes |= editor.change_origins(old_origins)
        new_links = set()
        for node, links in rewired.items():
            before = old_links.get(node, {})
            editor.change_links(node, before, links)
            new_links |= {(node, neighbour) for neighbour in links.keys() - before.keys()}
        self._dirty_nodes = self._dirty_nodes.union(rewired)
        self._received = self._received.with_new_links(new_links)
        return self._finish_edit(editor)

    def give(self, node: str, destination: str, via: str | None) -> EventBatch:
        if node not in self._links or destination not in self._packing.rows:
            return EventBatch(self.clock)
        editor = TableEditor(self._tables, self.origins, self.settings)
        if via is None:
            editor.remove_route(node, destination)
        elif via in self._links[node] and via in self.origins.get(destination, ()):
            editor.route_via(node, via, destination, self._links[node][via])
        self._dirty_nodes |= {node}
        self.is_stable = False
        return self._finish_edit(editor)

    def _finish_edit(self, editor: TableEditor) -> EventBatch:
        """Mark an edit's changes as unsent, and return them as its event."""
        changes = editor.changes()
        self._received = self._received.with_costs(editor.advertised_costs)
        self._unsent = self._unsent.followed_by(changes)
        self._max_cost_ever = max(self._max_cost_ever, self._packing.max_cost(changes.new))
        return EventBatch(self.clock, changes=PackedChanges(changes, self._packing))

    def rename(self, old: str, new: str, network: Network) -> None:
        def new_name(name: str) -> str:
            return new if name == old else name

        packing = self._packing
        if old in packing.columns and new in packing.columns:  # A removed node gives up its name and column.
            self._unsent = self._unsent[packing.columns_at(self._unsent.positions) != packing.columns[new]]
        self.network = network
        self.is_stable = False
        self._links = live_costs(network)
        self.origins = {
            new_name(destination): {new_name(router): cost for router, cost in costs.items()}
            for destination, costs in self.origins.items()
        }
        self._repack(packing.unit, new_name)
        self.origins = {name: self.origins[name] for name in self.destinations() if name in self.origins}
        self._received = self._received.renamed(new_name)
        # Node order breaks ties, so the neighbours may now choose differently.
        self._dirty_nodes = frozenset(map(new_name, self._dirty_nodes)).union(self._links.get(new, ()))

    def _would_choose_differently(self, settings: ResolvedSettings) -> bool:
        """Return whether these settings could make a router choose another route from the same vectors."""
        old = self.settings
        if settings.horizon != old.horizon or settings.ties != old.ties:
            return True
        lower_infinity = to_millionths(min(settings.infinity, old.infinity))
        return settings.infinity != old.infinity and self._max_offer() >= lower_infinity

    # Keeping the arrays in step

    def _update_arrays(self, changed_links: LinkCosts, origins_differ: bool) -> None:
        """Take on new links for some nodes, and the current origins. No route changes."""
        packing = self._packing
        nodes = self.network.nodes
        unit = math.gcd(packing.unit, self._note_costs(changed_links))
        has_every_name = nodes.keys() <= packing.columns.keys() and self.origins.keys() <= packing.rows.keys()
        if not (has_every_name and unit == packing.unit and packing.can_hold(self._max_offer())):
            self._repack(unit, nodes=nodes)
            return
        if changed_links:
            self._arcs = Arcs(changed_links, packing, earlier=self._arcs)
            self._arcs_are_new = True
        if origins_differ:
            self._origin_routes = OriginRoutes(self.origins, packing)

    def _repack(self, unit: int, new_name: Callable[[str], str] = str, nodes: Iterable[str] = ()) -> None:
        """Move to a packing that suits the current costs and destinations, and has these nodes too."""
        old = self._packing
        packing = Packing(
            sorted_names({*map(new_name, old.nodes), *nodes}),
            sorted_names({*map(new_name, old.destinations), *self.origins}),
            unit,
            self._max_offer(),
        )
        repacking = Repacking(old, packing, new_name)
        self._tables = self._tables.repacked(repacking)
        self._unsent = self._unsent.repacked(repacking)
        self._origin_routes = OriginRoutes(self.origins, packing)
        self._arcs = Arcs(self._links, packing)
        self._arcs_are_new = True

    def _note_costs(self, links: LinkCosts) -> int:
        """Note the highest costs of these links and the origins. Return the greatest divisor of them all."""
        link_costs = _distinct_costs(links)
        origin_costs = _distinct_costs(self.origins)
        self._max_link_cost = max([self._max_link_cost, *link_costs])
        self._max_cost_ever = max(self._max_cost_ever, self._max_link_cost, *origin_costs)
        return math.gcd(*link_costs, *origin_costs)

    def _max_offer(self) -> int:
        """Return a cost that no offer exceeds, in the last round or the next."""
        return self._max_cost_ever + self._max_link_cost

    # Rewinding

    def copy(self) -> Engine:
        twin = copy.copy(self)
        twin._tables = self._tables.copy()
        return twin

    def nbytes(self) -> int:
        arrays = self._tables.nbytes() + self._unsent.nbytes() + self._arcs.nbytes()
        dictionaries = 100 * self._packing.node_count + 150 * len(self.origins) + 10 * len(self._arcs)
        return 2_000 + arrays + dictionaries


def _distinct_costs(costs_by_name: Mapping[str, Mapping[str, int]]) -> set[int]:
    return {cost for costs in costs_by_name.values() for cost in costs.values()}
