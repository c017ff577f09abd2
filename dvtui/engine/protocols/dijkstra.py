"""Dijkstra's algorithm over a link-state database: once for speed, and once as textbooks tabulate it."""

import heapq
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from dvtui.engine.protocols.advertisement import Advertisement
from dvtui.model.names import natural_key

Database = Mapping[str, Advertisement]
Reach = tuple[int, frozenset[str]]  # The least cost to a node, and the first hop of every path at that cost.


def shortest_paths(database: Database, root: str) -> dict[str, Reach]:
    tree: dict[str, Reach] = {root: (0, frozenset())}
    extend(tree, database, [root])
    return tree


def extend(tree: dict[str, Reach], database: Database, nodes: Iterable[str]) -> set[str]:
    """Go on from nodes whose links are new or cheaper. Returns the nodes whose reach changed."""
    frontier = sorted((tree[node][0], node) for node in nodes if node in tree)
    changed = set()
    while frontier:
        cost, node = heapq.heappop(frontier)
        least, first_hops = tree[node]
        if cost > least or node not in database:
            continue
        for neighbour, link in database[node].links.items():
            total, known = cost + link, tree.get(neighbour)
            if known is None or total < known[0]:
                tree[neighbour] = total, first_hops or frozenset([neighbour])
            elif total == known[0] and not first_hops <= known[1]:
                tree[neighbour] = total, first_hops | known[1]
            else:
                continue
            changed.add(neighbour)
            heapq.heappush(frontier, (total, neighbour))
    return changed


class Step(NamedTuple):
    """The node whose cost became final, and then each tentative node's cost and predecessor."""

    node: str
    tentative: Mapping[str, tuple[int, str]]


def steps(database: Database, root: str, next_hops: Mapping[str, str]) -> Iterator[Step]:
    """Of equal paths, the one that agrees with `next_hops` is taken, or else the first found."""
    tentative: dict[str, tuple[int, str]] = {}
    first_hop: dict[str, str] = {}
    final: set[str] = set()
    node, cost = root, 0
    while True:
        final.add(node)
        for neighbour, link in database[node].links.items() if node in database else ():
            hop, known = first_hop.get(node, neighbour), tentative.get(neighbour)
            wins_tie = hop == next_hops.get(neighbour) != first_hop.get(neighbour)
            if neighbour not in final and (known is None or (cost + link, not wins_tie) < (known[0], True)):
                tentative[neighbour], first_hop[neighbour] = (cost + link, node), hop
        yield Step(node, dict(tentative))
        if not tentative:
            return
        node = min(tentative, key=lambda name: (tentative[name][0], natural_key(name)))
        cost, _ = tentative.pop(node)


def walk_back(database: Database, root: str, first_hop: str, destination: str) -> list[str]:
    """A cheapest path that starts with `first_hop`, found from its far end. Empty if there is none."""
    tree = shortest_paths(database, root)
    if destination not in tree or first_hop not in tree[destination][1]:
        return []
    path = [destination]
    while (node := path[-1]) != first_hop:
        predecessors = (
            name
            for name, (cost, hops) in tree.items()
            if first_hop in hops
            and name in database
            and database[name].links.get(node) == tree[node][0] - cost
        )
        path.append(min(predecessors, key=lambda name: (tree[name][0], natural_key(name))))
    return [root, *reversed(path)]
