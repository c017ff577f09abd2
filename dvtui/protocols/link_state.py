"""Link state, the idea behind OSPF and IS-IS.

Each router describes its own links in an advertisement with a sequence number. A router that receives a newer
advertisement than it holds stores it and floods it on, so every database comes to hold the same map. Each
router runs Dijkstra's algorithm on its own database, and keeps the first hop of each path.

An origin uses its own route whatever it hears. So where a destination's origins differ in cost, it has a
tree of its own, in which no path goes on past one of them.

One speed-up changes no result: while links are only added or get cheaper, Dijkstra's algorithm continues from
the routers concerned, instead of starting again.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from dvtui.engine.events import Entry
from dvtui.engine.interface import Offer
from dvtui.engine.messaging.process import Environment, RoutingProcess, format_cost
from dvtui.model.grid import Grid
from dvtui.model.names import natural_key, sorted_names
from dvtui.model.settings import ResolvedSettings, Traits
from dvtui.model.words import plural

MAX_NODE_COLUMNS = 26  # Past this, a step lists what improved, instead of giving each node a column.


class Advertisement(NamedTuple):
    """One router's description of its surroundings: a link-state advertisement."""

    origin: str
    seqno: int
    links: Mapping[str, int]
    destinations: Mapping[str, int]  # Its subnets and given routes, with their costs.
    is_destination: bool = True  # Whether tables list the router itself. With subnets, they may not.

    def supersedes(self, other: Advertisement) -> bool:
        """Return whether this is the newer of two advertisements from one router.

        A restarted router may use a number twice. Then the contents decide, as OSPF's checksum does.
        """
        if self.seqno != other.seqno:
            return self.seqno > other.seqno
        return self._sorted_contents() > other._sorted_contents()

    def _sorted_contents(self) -> tuple[list[tuple[str, int]], list[tuple[str, int]], bool]:
        return sorted(self.links.items()), sorted(self.destinations.items()), self.is_destination

    def has_worse_link_than(self, older: Advertisement) -> bool:
        """Return whether any link of an older advertisement is gone, or costs more."""
        return any(name not in self.links or self.links[name] > cost for name, cost in older.links.items())

    def describe(self) -> str:
        """Return the links, and then the destinations, as 'B=1, C=2'."""
        items = [
            f"{name}={format_cost(costs[name])}"
            for costs in (self.links, self.destinations)
            for name in sorted_names(costs)
        ]
        return ", ".join(items) or "no links"


@dataclass(frozen=True, slots=True)
class LinkStateUpdate:
    """A message with any number of advertisements, by origin."""

    advertisements: Mapping[str, Advertisement]

    @property
    def kind(self) -> str:
        return "link-state update"

    @property
    def size(self) -> int:
        return len(self.advertisements)

    def contents(self) -> list[str]:
        ordered = (self.advertisements[origin] for origin in sorted_names(self.advertisements))
        return [f"{each.origin} #{each.seqno} ({each.describe()})" for each in ordered]


# Dijkstra's algorithm over a link-state database.


Database = Mapping[str, Advertisement]

# For each node that the root reaches: the least cost, and the first hop of every path with that cost.
Tree = dict[str, tuple[int, frozenset[str]]]


def shortest_path_tree(database: Database, root: str) -> Tree:
    """Return the least costs from `root`, with their first hops."""
    tree: Tree = {root: (0, frozenset())}
    extend_tree(tree, database, [root])
    return tree


def extend_tree(tree: Tree, database: Database, nodes: Iterable[str]) -> set[str]:
    """Continue from nodes whose links are new or cheaper. Return the nodes whose entries changed."""
    frontier = sorted([(tree[node][0], node) for node in nodes if node in tree and node in database])
    changed = set()
    while frontier:
        cost, node = heapq.heappop(frontier)
        least_cost, first_hops = tree[node]
        if cost > least_cost:
            continue
        for neighbour, link_cost in database[node].links.items():
            total = cost + link_cost
            known = tree.get(neighbour)
            if known is None or total < known[0]:
                tree[neighbour] = (total, first_hops or frozenset([neighbour]))
            elif total == known[0] and not first_hops <= known[1]:
                tree[neighbour] = (total, first_hops | known[1])
            else:
                continue
            changed.add(neighbour)
            if neighbour in database:
                heapq.heappush(frontier, (total, neighbour))
    return changed


def walk_back(database: Database, root: str, first_hop: str, end: str) -> list[str]:
    """Return a cheapest path that starts with `first_hop`, found from its far end. Empty if there is none."""
    tree = shortest_path_tree(database, root)
    if end not in tree or first_hop not in tree[end][1]:
        return []
    path = [end]
    while (node := path[-1]) != first_hop:
        node_cost, _ = tree[node]
        predecessors = [
            (cost, natural_key(name), name)
            for name, (cost, first_hops) in tree.items()
            if first_hop in first_hops
            and name in database
            and database[name].links.get(node) == node_cost - cost
        ]
        path.append(min(predecessors)[-1])
    return [root, *reversed(path)]


# Dijkstra's algorithm step by step, tabulated as textbooks print it.


class Label(NamedTuple):
    """The best path to a node that has been found so far."""

    cost: int
    predecessor: str
    next_hop: str

    def __str__(self) -> str:
        return f"{format_cost(self.cost)}, {self.predecessor} ({self.next_hop})"


class Step(NamedTuple):
    """The node that joined N′, the set of nodes whose cost is final, and the labels of the others."""

    added: str
    tentative: Mapping[str, Label]


def dijkstra_steps(database: Database, root: str, next_hops: Mapping[str, str]) -> Iterator[Step]:
    """Yield each step. Of equal paths, take the one that agrees with `next_hops`, or else the first found."""
    tentative: dict[str, Label] = {}
    final: set[str] = set()
    node = root
    label = Label(0, root, root)
    while True:
        final.add(node)
        links = database[node].links if node in database else {}
        for neighbour, link_cost in links.items():
            next_hop = neighbour if node == root else label.next_hop
            candidate = Label(label.cost + link_cost, node, next_hop)
            if neighbour not in final and _is_better(
                candidate, tentative.get(neighbour), next_hops.get(neighbour)
            ):
                tentative[neighbour] = candidate
        yield Step(node, dict(tentative))
        if not tentative:
            return
        node = min(tentative, key=lambda name: (tentative[name].cost, natural_key(name)))
        label = tentative.pop(node)


def _is_better(candidate: Label, known: Label | None, wanted_next_hop: str | None) -> bool:
    if known is None or candidate.cost < known.cost:
        return True
    return candidate.cost == known.cost and candidate.next_hop == wanted_next_hop != known.next_hop


def tabulate(steps: list[Step]) -> Grid:
    """Return a row for each step. A node's cell is its label, and is blank once the node is in N′."""
    title = f"Dijkstra's steps at {steps[0].added}: cost, predecessor (next hop)"
    others = sorted_names(step.added for step in steps[1:])
    if len(others) > MAX_NODE_COLUMNS:
        return Grid(title, ("step", "added to N′", "improved"), list(_improvement_rows(steps)))

    separator = "" if all(len(step.added) == 1 for step in steps) else " "
    final = []
    rows = []
    for number, step in enumerate(steps):
        final.append(step.added)
        cells = ["" if name in final else str(step.tentative.get(name, "∞")) for name in others]
        rows.append((str(number), separator.join(final), *cells))
    return Grid(title, ("step", "N′", *others), rows)


def _improvement_rows(steps: list[Step]) -> Iterator[tuple[str, str, str]]:
    before: Mapping[str, Label] = {}
    for number, step in enumerate(steps):
        improved = sorted_names(name for name, label in step.tentative.items() if label != before.get(name))
        yield str(number), step.added, "; ".join(f"{name}: {step.tentative[name]}" for name in improved)
        before = step.tentative


# The router


class LinkState(RoutingProcess[LinkStateUpdate]):
    """A router that floods advertisements. What is `pending` for a neighbour is the origins of those."""

    traits = Traits(
        title="link state",
        is_link_state=True,
        summary="Each node advertises its own links to its neighbours, and passes on each new advertisement "
        "that it receives. It runs Dijkstra's algorithm on all the links that it has heard of.",
        compared_by_default=True,
    )

    def __init__(self, name: str, settings: ResolvedSettings, environment: Environment) -> None:
        super().__init__(name, settings, environment)
        self.database = {name: Advertisement(name, 0, {}, {})}
        self.advertisers: dict[str, dict[str, int]] = {}  # For each subnet or given name: routers and costs.
        self.with_unequal_origins: set[str] = set()  # The destinations that need a tree of their own.
        self.tree: Tree = {}  # Empty when Dijkstra's algorithm must start again.
        self.changed_routers: set[str] = set()  # The routers from which it need only continue.
        self.neighbours_trees: dict[str, Tree] = {}  # A cache for the distance table.

    # Originating

    def on_start(self) -> None:
        if not self.links:
            self._originate(1)

    def on_link_change(self, neighbour: str, old_cost: int | None) -> None:
        if old_cost is None:  # New neighbours exchange databases, which is what heals a partition.
            self.mark_pending(self.database, neighbour)
        self._originate_if_changed()

    def on_origin_change(self, destination: str) -> None:
        self._originate_if_changed()

    def _own_advertisement(self, seqno: int) -> Advertisement:
        destinations = {name: cost for name, cost in self.own_destinations.items() if name != self.name}
        return Advertisement(
            self.name, seqno, dict(self.links), destinations, self.name in self.own_destinations
        )

    def _originate_if_changed(self) -> None:
        current = self.database[self.name]
        if self._own_advertisement(current.seqno) != current:
            self._originate(current.seqno + 1)

    def _originate(self, seqno: int) -> None:
        self._install({self.name: self._own_advertisement(seqno)})
        self.tree = {}

    # Flooding

    def on_message(self, sender: str, message: LinkStateUpdate) -> None:
        """Store and flood each advertisement that is newer than the one held."""
        newer = {}
        sender_is_behind = []
        for origin, received in message.advertisements.items():
            held = self.database.get(origin)
            if held is None:
                newer[origin] = received
            elif received is held or received == held:
                continue
            elif held.supersedes(received):
                sender_is_behind.append(origin)
            elif origin == self.name:
                self._originate(received.seqno + 1)
                self.log(
                    f"receives its advertisement #{received.seqno} from before a restart, and replaces it"
                )
                sender_is_behind.append(origin)
            else:
                newer[origin] = received
        if newer:
            self._install(newer)
        if sender in self.pending:  # The sender needs nothing that it has just sent.
            self.pending[sender].difference_update(message.advertisements)
        if sender_is_behind:
            self.mark_pending(sender_is_behind, sender)
            self.state_changed = True

    def _install(self, advertisements: dict[str, Advertisement]) -> None:
        """Put advertisements in the database, and mark them for flooding."""
        for origin, new in advertisements.items():
            old = self.database.get(origin)
            if old and new.has_worse_link_than(old):
                self.tree = {}
            if new.destinations or (old and old.destinations):
                self._index_destinations(old, new)
            if new.is_destination != (origin in self.table):
                self.dirty.add(origin)
        self.database.update(advertisements)
        if self.advertisers:
            for origin in advertisements.keys() & self.advertisers.keys():  # Its name is a given route too.
                self._compare_origins(origin)
                self.dirty.add(origin)
        self.changed_routers.update(advertisements)
        self.mark_pending(advertisements)
        self.neighbours_trees.clear()
        self.state_changed = True

    def _index_destinations(self, old: Advertisement | None, new: Advertisement) -> None:
        if old:
            for destination in old.destinations:
                del self.advertisers[destination][old.origin]
            self.dirty.update(old.destinations)
        for destination, cost in new.destinations.items():
            self.advertisers.setdefault(destination, {})[new.origin] = cost
        self.dirty.update(new.destinations)
        for destination in {*new.destinations, *(old.destinations if old else ())}:
            self._compare_origins(destination)

    def _compare_origins(self, destination: str) -> None:
        if len(set(self._origins(destination).values())) > 1:
            self.with_unequal_origins.add(destination)
        else:
            self.with_unequal_origins.discard(destination)

    def triggered_update(self, neighbour: str, pending: set[str]) -> LinkStateUpdate | None:
        if not pending:
            return None
        return LinkStateUpdate({origin: self.database[origin] for origin in pending})

    def full_update(self, neighbour: str, pending: set[str]) -> LinkStateUpdate:
        return LinkStateUpdate(self.database.copy())

    # Choosing routes

    def recompute(self) -> None:
        """Bring the shortest-path tree up to date, and then the routes that rest on what changed in it."""
        if not self.tree:
            self.tree = shortest_path_tree(self.database, self.name)
            self.dirty.update(self.tree, self.table, self.advertisers)
        elif self.changed_routers:
            changed_nodes = extend_tree(self.tree, self.database, self.changed_routers)
            self.dirty.update(changed_nodes, self.with_unequal_origins)
            if self.advertisers:
                for node in changed_nodes.intersection(self.database):
                    self.dirty.update(self.database[node].destinations)
        self.changed_routers.clear()
        destinations = self.take_dirty() & self.environment.destinations.keys()
        self.set_routes({destination: self._route_to(destination) for destination in destinations})

    def _route_to(self, destination: str) -> Entry | None:
        if destination in self.advertisers:
            cost, first_hops = self._nearest_origins(self._tree_for(destination), destination)
        elif destination in self.tree and self._is_destination(destination):
            cost, first_hops = self.tree[destination]
        else:
            return None
        if len(first_hops) == 1 and cost < self.infinity:
            (first_hop,) = first_hops
            return cost, first_hop
        return self.best_route(destination, [(cost, hop) for hop in self.links if hop in first_hops])

    def _origins(self, destination: str) -> dict[str, int]:
        """Return the cost at each router that lists a destination, or that is the destination."""
        advertisers = self.advertisers.get(destination, {})
        is_router = destination in self.environment.nodes and self._is_destination(destination)
        return {**advertisers, destination: 0} if is_router else advertisers

    def _is_destination(self, router: str) -> bool:
        return router not in self.database or self.database[router].is_destination

    def _database_for(self, destination: str) -> Database:
        """Return the advertisements whose links can carry a destination's packets."""
        if destination not in self.with_unequal_origins:
            return self.database  # A path past an origin costs more than one that ends there.
        origins = self._origins(destination)
        return {router: each for router, each in self.database.items() if router not in origins}

    def _tree_for(self, destination: str) -> Tree:
        if destination in self.with_unequal_origins:
            return shortest_path_tree(self._database_for(destination), self.name)
        return self.tree

    def _origin_costs(self, tree: Tree, destination: str) -> dict[str, int]:
        """Return the cost to a destination by way of each of its origins that a tree reaches."""
        origins = self._origins(destination)
        return {origin: tree[origin][0] + cost for origin, cost in origins.items() if origin in tree}

    def _nearest_origins(self, tree: Tree, destination: str) -> tuple[int, frozenset[str]]:
        """Return the least cost to a destination, and the first hops of the paths with that cost."""
        costs = self._origin_costs(tree, destination)
        least = min(costs.values(), default=0)
        first_hops = (tree[origin][1] for origin, cost in costs.items() if cost == least)
        return least, frozenset().union(*first_hops)

    # For the simulator

    def on_routes_forced(self, destinations: list[str]) -> None:
        self.dirty.update(destinations)  # Neighbours are told of links, never of routes.

    def on_settings_change(self) -> None:
        self.tree = {}

    def offer(self, neighbour: str, destination: str) -> Offer:
        """Return the neighbour's cost as this router's database gives it: nobody advertises a distance."""
        if destination in self.with_unequal_origins:
            tree = shortest_path_tree(self._database_for(destination), neighbour)
        elif neighbour in self.neighbours_trees:
            tree = self.neighbours_trees[neighbour]
        else:
            tree = self.neighbours_trees[neighbour] = shortest_path_tree(self.database, neighbour)
        costs = self._origin_costs(tree, destination)
        return self.make_offer(neighbour, min(costs.values(), default=None))

    def remarks(self, destination: str) -> list[str]:
        if destination in self.own_destinations:
            own = self.database[self.name]
            return [f"{self.name} floods advertisement #{own.seqno}: {own.describe()}."]
        remarks = [*self._describe_path(destination), self._describe_database(destination)]
        if destination in self.with_unequal_origins:
            remarks.append("Each origin uses its own route, so no path goes on past one.")
        if not self.tree:
            remarks.append(f"{self.name} will run Dijkstra's algorithm again at its next turn.")
        return remarks

    def _describe_database(self, destination: str) -> str:
        size = f"{self.name}'s database holds {plural(len(self.database), 'advertisement')}"
        if advertisers := self.advertisers.get(destination):
            return f"{size}; {destination} is listed by {', '.join(sorted_names(advertisers))}."
        if destination in self.database:
            return f"{size}; that of {destination} is #{self.database[destination].seqno}."
        if destination in self.environment.nodes:
            return f"{size}; none is from {destination}."
        return f"{size}; none lists {destination}."

    def _describe_path(self, destination: str) -> list[str]:
        database = self._database_for(destination)
        costs = self._origin_costs(shortest_path_tree(database, self.name), destination)
        if not costs:
            return [f"No chain of advertised links leads from {self.name} to {destination}."]
        if destination not in self.table:
            return []
        _, next_hop = self.table[destination]
        for origin in sorted(costs, key=lambda name: (costs[name], natural_key(name))):
            if path := walk_back(database, self.name, next_hop, origin):
                return [
                    f"Dijkstra's algorithm finds {' → '.join(path)}, at cost {format_cost(costs[origin])}. "
                    f"Walking back from {origin} gives the first hop, {next_hop}."
                ]
        return []

    def state_tables(self) -> list[Grid]:
        next_hops = {destination: next_hop for destination, (_, next_hop) in self.table.items()}
        steps = list(dijkstra_steps(self.database, self.name, next_hops))
        reached = {step.added for step in steps}
        rows = []
        for origin in sorted_names(self.database):
            advertisement = self.database[origin]
            state = "" if origin in reached else "unreachable"
            rows.append((origin, str(advertisement.seqno), advertisement.describe(), state))
        headings = ("origin", "seqno", "links", "state")
        return [Grid(f"Link-state database of {self.name}", headings, rows), tabulate(steps)]
