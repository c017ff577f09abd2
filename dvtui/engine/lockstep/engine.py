"""The lock-step engine: keeps the arrays in step with the network, and reads routes out of them."""

from __future__ import annotations

import copy
import math
from collections.abc import Iterable, Sequence

import numpy as np

from dvtui.engine.events import Moment, Route
from dvtui.engine.interface import Engine, Offer, Pulse
from dvtui.engine.lockstep.arcs import Arcs
from dvtui.engine.lockstep.batch import Batch
from dvtui.engine.lockstep.changes import PackedChanges
from dvtui.engine.lockstep.packing import Array, Packing, Repacking
from dvtui.engine.lockstep.relaxing import Round
from dvtui.engine.lockstep.tables import Tables
from dvtui.engine.lockstep.traffic import Traffic
from dvtui.model.names import in_order
from dvtui.model.network import Network, live_costs
from dvtui.model.numbers import MILLION, from_millionths, to_millionths
from dvtui.model.settings import Rules


class Lockstep(Engine):
    """Vectors are not stored: what a node last heard is its neighbour's table with `_news` taken back.

    Only `_tables` is ever changed in place, so copies share everything else.
    """

    def __init__(self, network: Network, rules: Rules) -> None:
        self.network, self.rules = network, rules
        self._live = live_costs(network)
        costs = self._link_costs()
        self._dearest_link = max(costs, default=0)
        self._dearest_ever = self._dearest_link  # In millionths. No table has held more.
        self._tables = Tables(Packing(tuple(network.nodes), math.gcd(*costs) or MILLION, self._reach()))
        self._arcs = arcs = Arcs(self._live, self._packing)
        self._stale: frozenset[str] = frozenset()  # Nodes that must recompute their whole table.
        self._unheard: frozenset[tuple[str, str]] = frozenset()  # A node, and a neighbour that is new to it.
        self._heard_horizon = rules.horizon
        self._is_rewired = True
        self._switch_on(self._live)
        usable = arcs.outward < self._packing.least_key(to_millionths(rules.infinity))
        places = arcs.far * self._packing.size + arcs.near
        self._news = self._tables.write(places[usable], arcs.outward[usable])

    @property
    def _packing(self) -> Packing:
        return self._tables.packing

    # Reading

    def destinations(self) -> Sequence[str]:
        return self._packing.names

    def route(self, node: str, destination: str) -> Route | None:
        ranks = self._packing.ranks
        if node not in ranks or destination not in ranks:
            return None
        return self._packing.route(self._tables.keys.item(ranks[destination], ranks[node]))

    def table(self, node: str) -> dict[str, Route]:
        rank = self._packing.ranks.get(node)
        return {} if rank is None else self._packing.routes(self._tables.keys[:, rank])

    def routes_to(self, destination: str) -> dict[str, Route]:
        rank = self._packing.ranks.get(destination)
        return {} if rank is None else self._packing.routes(self._tables.keys[rank])

    def route_count(self) -> int:
        return int(self._tables.lengths.sum())

    def dearest(self) -> float:
        return from_millionths(self._tables.dearest())

    def offers(self, node: str, destination: str) -> list[Offer]:
        packing = self._packing
        neighbours = sorted(self._live.get(node, ()), key=packing.ranks.__getitem__)
        if destination not in packing.ranks:
            return [self._offer(node, neighbour, packing.no_route) for neighbour in neighbours]
        places = packing.ranks[destination] * packing.size + self._ranks_of(neighbours)
        sent = self._tables.keys.take(places)
        positions, found = self._news.find(places)
        sent[found] = self._news.old[positions[found]]
        return [self._offer(node, *heard) for heard in zip(neighbours, sent.tolist(), strict=True)]

    def _offer(self, node: str, neighbour: str, key: int) -> Offer:
        packing, link = self._packing, self._live[node][neighbour]
        offer = Offer(neighbour, from_millionths(link), None, None)
        if key == packing.no_route or (node, neighbour) in self._unheard:
            return offer
        if self._heard_horizon != "none" and key & packing.hop_mask == packing.ranks[node]:
            return offer._replace(withheld="split" if self._heard_horizon == "split" else "poison")
        cost = packing.cost(key)
        total = from_millionths(link + cost) if link + cost < to_millionths(self.rules.infinity) else None
        return offer._replace(advertised=from_millionths(cost), total=total)

    # Running

    def step(self, pulse: Pulse, by_message: bool = False) -> list[Moment]:
        pulse()
        if not self._packing.holds(self._reach()):
            self._repack(self._packing.names, self._packing.unit)
        traffic = Traffic(self._tables, self._arcs, self.rules.horizon)
        stale = self._ranks_of(self._stale)
        self._news = Round(self._tables, self._arcs, self.rules, self._news, stale).run(pulse)
        self._stale, self._unheard = frozenset(), frozenset()
        self._heard_horizon = self.rules.horizon
        self.settled = not self._news
        if self.settled:
            return []
        changes = PackedChanges(self._news, self._packing)
        self._dearest_ever = max(self._dearest_ever, changes.dearest_millionths)
        self.clock += 1
        self.messages += len(traffic)
        self.entries += traffic.entries()
        # Rounds share their lists of senders and receivers, so only the first is charged for them.
        weight = traffic.weight() + 16 * len(traffic) * self._is_rewired
        self._is_rewired = False
        return [Moment(self.clock, (), traffic, changes, weight)]

    # Edits

    def update(self, network: Network, rules: Rules, silent: bool = False) -> Moment:
        if self._would_choose_differently(rules):
            self._stale = frozenset(self._live)
        self.rules, self.settled = rules, False
        if network is self.network:
            return Moment(self.clock)
        before = self._live
        self._rewire(network)
        live = self._live
        changed = [node for node, links in live.items() if links != before.get(node)]
        self._stale = self._stale.union(changed)
        self._unheard = self._unheard.union(
            (node, other) for node in changed for other in live[node].keys() - before.get(node, ())
        )
        batches = [self._switch_on(live.keys() - before.keys())]
        batches += [self._drop(node) for node in before.keys() - live.keys()]
        if rules.on_change == "drop":
            lost = {node: before.get(node, {}).keys() - live[node].keys() for node in changed}
            batches += [self._drop(node, through=hops) for node, hops in lost.items() if hops]
        batch = Batch.joined(batches).in_order()
        self._news = self._news.followed_by(batch)
        return Moment(self.clock, changes=PackedChanges(batch, self._packing))

    def rename(self, old: str, new: str, network: Network) -> None:
        def spelt(name: str) -> str:
            return new if name == old else name

        self.network, self._live, self.settled = network, live_costs(network), False
        names = [spelt(name) for name in self._packing.names]
        self._repack(in_order(names), self._packing.unit, names)
        # Node order breaks ties, so the neighbours may now choose differently.
        self._stale = frozenset(map(spelt, self._stale)).union(self._live.get(new, ()))
        self._unheard = frozenset((spelt(node), spelt(other)) for node, other in self._unheard)

    def _would_choose_differently(self, rules: Rules) -> bool:
        old = self.rules
        if (rules.horizon, rules.ties) != (old.horizon, old.ties):
            return True
        lower = to_millionths(min(rules.infinity, old.infinity))
        return rules.infinity != old.infinity and self._reach() >= lower

    def _rewire(self, network: Network) -> None:
        self.network, self._live = network, live_costs(network)
        packing, costs = self._packing, self._link_costs()
        self._dearest_link = max(costs, default=0)
        added, unit = network.nodes.keys() - packing.ranks.keys(), math.gcd(packing.unit, *costs)
        if added or unit != packing.unit or not packing.holds(self._reach()):
            self._repack(in_order([*packing.names, *added]), unit)
        else:
            self._arcs, self._is_rewired = Arcs(self._live, packing), True

    def _repack(self, names: Sequence[str], unit: int, old_names: Sequence[str] | None = None) -> None:
        packing = Packing(tuple(names), unit, self._reach())
        repacking = Repacking(self._packing, packing, old_names or self._packing.names)
        self._tables, self._news = self._tables.repacked(repacking), self._news.repacked(repacking)
        self._arcs, self._is_rewired = Arcs(self._live, packing), True

    def _switch_on(self, nodes: Iterable[str]) -> Batch:
        ranks = self._ranks_of(nodes)
        return self._tables.write(ranks * self._packing.size + ranks, ranks)

    def _drop(self, node: str, through: Iterable[str] | None = None) -> Batch:
        """Take away all of a node's routes, or those through some neighbours."""
        packing = self._packing
        keys = self._tables.keys[:, packing.ranks[node]]
        if through is None:
            doomed = keys != packing.no_route
        else:
            doomed = np.isin(packing.hops(keys), self._ranks_of(through))
        places = doomed.nonzero()[0] * packing.size + packing.ranks[node]
        return self._tables.write(places, np.full(len(places), packing.no_route, packing.dtype))

    def _ranks_of(self, names: Iterable[str]) -> Array:
        return np.fromiter(map(self._packing.ranks.__getitem__, names), np.intp)

    def _link_costs(self) -> set[int]:
        return {cost for links in self._live.values() for cost in links.values()}

    def _reach(self) -> int:
        """No offer, in the next round or the last, costs more than this."""
        return self._dearest_ever + self._dearest_link

    # Rewinding

    def copy(self) -> Engine:
        twin = copy.copy(self)
        twin._tables = self._tables.copy()
        return twin

    def weight(self) -> int:
        by_name = 250 * self._packing.size + 20 * len(self._arcs)
        return 2_000 + by_name + self._tables.weight() + self._news.weight() + self._arcs.weight()
