"""The tables of routers that give only next hops: a route costs what the path of a packet does."""

from collections.abc import Mapping

from dvtui.engine.events import Entry


def path_entry(
    start: str,
    next_hops: Mapping[str, str | None],
    live_costs: Mapping[str, Mapping[str, int]],
    origins: Mapping[str, int],
) -> Entry | None:
    """Return a node's entry for one destination, which has these next hops and these origins.

    A packet that is dropped gives no entry. One that loops costs its way up to the first node that it
    meets again, so that the loop can be seen.
    """
    first_hop = next_hops[start]
    if first_hop is None:
        return None
    node = start
    cost = 0
    visited = set()
    while node not in visited:
        visited.add(node)
        next_hop = next_hops[node]
        if next_hop == node and node in origins:
            return cost + origins[node], first_hop
        if next_hop is None or next_hop not in live_costs[node]:
            return None
        cost += live_costs[node][next_hop]
        node = next_hop
    return cost, first_hop
