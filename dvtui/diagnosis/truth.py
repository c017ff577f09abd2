"""The true shortest paths of a network, which tables are judged against."""

import heapq
import math
from collections.abc import Iterator, Mapping
from functools import cached_property, lru_cache

from dvtui.engine.interface import Engine
from dvtui.model.network import Network, live_costs, safe_infinity
from dvtui.model.numbers import exact, from_millionths, show_number

# Up to this many nodes, the farthest pair of all is found; beyond it, any pair that infinity hides.
_EXHAUSTIVE_NODES = 400


class Truth:
    """Computed on demand, since most runs never ask."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.costs_from = lru_cache(maxsize=16)(lambda node: self._dijkstra(node, inward=False))
        self.costs_to = lru_cache(maxsize=32)(lambda node: self._dijkstra(node, inward=True))

    @cached_property
    def live(self) -> Mapping[str, Mapping[str, int]]:
        return live_costs(self.network)

    @cached_property
    def parts(self) -> list[list[str]]:
        """The groups of live nodes that can reach each other, the largest first."""
        parts, seen = [], set()
        for start in self.live:
            if start not in seen:
                seen.add(start)
                part = [start]
                for node in part:
                    fresh = [other for other in self.live[node] if other not in seen]
                    seen.update(fresh)
                    part += fresh
                parts.append(part)
        return sorted(parts, key=len, reverse=True)

    @property
    def route_count(self) -> int:
        """How many routes the tables should hold together."""
        return sum(len(part) ** 2 for part in self.parts)

    @cached_property
    def _part_of(self) -> dict[str, int]:
        return {node: index for index, part in enumerate(self.parts) for node in part}

    def part_with(self, node: str) -> list[str]:
        """The nodes that it can reach; none, if it is down."""
        return self.parts[self._part_of[node]] if node in self._part_of else []

    def connected(self, a: str, b: str) -> bool:
        return self._part_of.get(a, -1) == self._part_of.get(b, -2)

    def is_live(self, a: str, b: str) -> bool:
        link = self.network.link(a, b)
        return link is not None and link.up and self.network.nodes[a].up and self.network.nodes[b].up

    def _dijkstra(self, start: str, inward: bool) -> Mapping[str, float]:
        live = self.live
        done: dict[str, float] = {}
        frontier = [(0, start)] if start in live else []
        while frontier:
            cost, node = heapq.heappop(frontier)
            if node not in done:
                done[node] = from_millionths(cost)
                for other, link in live[node].items():
                    if other not in done:
                        heapq.heappush(frontier, (cost + (live[other][node] if inward else link), other))
        return done


def left_wrong(engine: Engine, truth: Truth) -> str | None:
    """For tables at rest after losses: a warning, if a cost or a next hop is not a shortest path's."""
    for node, destination in wrong_entries(engine, truth):
        route, true_cost = engine.route(node, destination), truth.costs_from(node).get(destination)
        held = f"{show_number(route.cost)} via {route.next_hop}" if route else "no route"
        fact = f"and the true cost is {show_number(true_cost)}"
        if route and route.cost == true_cost:
            fact = f"but no shortest path goes through {route.next_hop}"
        return f"lost messages left the network quiet but wrong: for {destination}, {node} has {held}, {fact}"
    return None


def wrong_entries(engine: Engine, truth: Truth) -> Iterator[tuple[str, str]]:
    """Each (node, destination) that is not on a shortest path, as far as infinity lets it be."""
    for destination in engine.destinations():
        costs, routes = truth.costs_to(destination), engine.routes_to(destination)
        for node in truth.live:
            route, cost = routes.get(node), costs.get(node, math.inf)
            if route is None:
                is_right = cost >= engine.rules.infinity
            else:
                link = from_millionths(truth.live[node].get(route.next_hop, 0))
                by_next_hop = exact(link + costs[route.next_hop]) if link and cost < math.inf else None
                is_right = node == destination or route.cost == cost == by_next_hop
            if not is_right:
                yield node, destination


def hidden_by_infinity(engine: Engine, truth: Truth) -> str | None:
    """For converged tables: a warning, if infinity hides a pair that is connected."""
    infinity = engine.rules.infinity
    if (routes := engine.route_count()) == len(engine.network.nodes) ** 2 or routes == truth.route_count:
        return None
    exhaustive = len(truth.live) <= _EXHAUSTIVE_NODES
    farthest = (0.0, "", "")
    for node in _outermost_first(truth):
        costs = truth.costs_from(node)
        other = max(costs, key=costs.__getitem__)
        if costs[other] > farthest[0]:
            farthest = (costs[other], node, other)
        if farthest[0] >= infinity and not exhaustive:
            break
    cost, node, other = farthest
    if cost < infinity:
        return None
    enough = math.floor(cost) + 1 if exhaustive else safe_infinity(truth.network)
    return (
        f"infinity {show_number(infinity)} hides real routes: {node} reaches {other} at cost "
        f"{show_number(cost)}. Set infinity to {show_number(enough)}, or to auto."
    )


def _outermost_first(truth: Truth) -> Iterator[str]:
    for part in truth.parts:
        yield from reversed(list(truth.costs_from(part[0])))
