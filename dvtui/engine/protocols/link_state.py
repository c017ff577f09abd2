"""Link state, the idea behind OSPF and IS-IS.

Each node describes its own links in an advertisement with a sequence number. A node that receives a newer
advertisement than it holds stores it and passes it on, so every database comes to hold the same map. Each
node runs Dijkstra's algorithm on its own database, and keeps the first hop of each path.
"""

from collections.abc import Iterable, Mapping

from dvtui.engine.interface import Offer, Sheet
from dvtui.engine.messaging.clock import Clock
from dvtui.engine.messaging.router import Router, show_cost
from dvtui.engine.protocols import dijkstra
from dvtui.engine.protocols.advertisement import Advertisement, Flood
from dvtui.model.errors import plural
from dvtui.model.names import in_order
from dvtui.model.settings import Rules

MOST_NODE_COLUMNS = 26  # Past this, Dijkstra's steps list what changed instead of giving each node a column.


class LinkState(Router[Flood]):
    def __init__(self, name: str, rules: Rules, clock: Clock) -> None:
        super().__init__(name, rules, clock)
        self.database = {name: Advertisement(name, 0, {})}
        self.tree: dict[str, dijkstra.Reach] = {}  # Empty when Dijkstra must start again.
        self.improved: set[str] = set()  # Origins from which it need only go on.
        self.views: dict[str, dict[str, dijkstra.Reach]] = {}  # Neighbours' trees, cached for `offer`.

    def boot(self, at_round_zero: bool) -> None:
        if not self.links:
            self._originate(1)

    def link_changed(self, neighbour: str, old_cost: int | None) -> None:
        if old_cost is None:  # New neighbours swap databases, which is what heals a partition.
            self.owe(self.database, to=neighbour)
        if (own := self.database[self.name]).links != self.links:
            self._originate(own.seqno + 1)

    def routes_dropped(self, destinations: list[str]) -> None:
        """Neighbours are told of links, never of routes."""

    def rules_changed(self) -> None:
        self.tree = {}

    def receive(self, sender: str, message: Flood) -> None:
        installed, shared = [], []
        for origin, advertisement in message.advertisements.items():
            held = self.database.get(origin)
            if advertisement == held:
                shared.append(origin)
            elif held and held.supersedes(advertisement):  # The sender is behind.
                self.owe([origin], to=sender)
                self.stirred = True
            elif origin == self.name:
                self._originate(advertisement.seqno + 1)
                self.tell(
                    f"meets its advertisement #{advertisement.seqno} from before a restart, and outbids it"
                )
            else:
                self._install(advertisement)
                installed.append(origin)
        self.owe(installed)
        self.owed.get(sender, set()).difference_update(installed, shared)

    def _originate(self, seqno: int) -> None:
        self._install(Advertisement(self.name, seqno, dict(self.links)))
        self.owe([self.name])
        self.tree = {}

    def _install(self, new: Advertisement) -> None:
        old = self.database.get(new.origin)
        if old and any(new.links.get(name, cost + 1) > cost for name, cost in old.links.items()):
            self.tree = {}
        self.database[new.origin] = new
        self.improved.add(new.origin)
        self.views.clear()
        self.stirred = True

    def recompute(self) -> None:
        if not self.tree:
            self.tree = dijkstra.shortest_paths(self.database, self.name)
            self._choose(self.tree.keys() | self.table.keys())
        elif self.improved:
            self._choose(dijkstra.extend(self.tree, self.database, self.improved))
        self.improved.clear()

    def _choose(self, destinations: Iterable[str]) -> None:
        for name in destinations:
            if name != self.name:
                cost, first_hops = self.tree.get(name, (0, ()))
                routes = [(cost, neighbour) for neighbour in self.links if neighbour in first_hops]
                self.set_route(name, self.cheapest(name, routes))

    def everything_for(self, neighbour: str) -> Flood:
        self.take_owed(neighbour)
        return Flood(self.database.copy())

    def news_for(self, neighbour: str) -> Flood | None:
        origins = self.take_owed(neighbour)
        return Flood({origin: self.database[origin] for origin in origins}) if origins else None

    def offer(self, neighbour: str, destination: str) -> Offer:
        """Nobody advertises a distance here: this is the neighbour's, as this node's database gives it."""
        if neighbour not in self.views:
            self.views[neighbour] = dijkstra.shortest_paths(self.database, neighbour)
        reach = self.views[neighbour].get(destination)
        return self.offer_of(neighbour, reach and reach[0])

    def remarks(self, destination: str) -> list[str]:
        me, held = self.name, self.database.get(destination)
        if destination == me:
            return [
                f"{me} floods advertisement #{self.database[me].seqno}: {self.database[me].show_links()}."
            ]
        remarks = [
            f"{me}'s database holds {plural(len(self.database), 'advertisement')}; "
            + (f"that of {destination} is #{held.seqno}." if held else f"none is from {destination}.")
        ]
        entry, tree = self.table.get(destination), dijkstra.shortest_paths(self.database, me)
        if entry and (path := dijkstra.walk_back(self.database, me, entry[1], destination)):
            remarks.append(
                f"Dijkstra's algorithm finds {' → '.join(path)}, at cost {show_cost(tree[destination][0])}. "
                f"Walking back from {destination} gives the first hop, {entry[1]}."
            )
        elif destination not in tree:
            remarks.append(f"No chain of advertised links leads from {me} to {destination}.")
        if not self.tree:
            remarks.append(f"{me} will run Dijkstra's algorithm again at its next turn.")
        return remarks

    def sheets(self) -> list[Sheet]:
        next_hops = {name: hop for name, (_, hop) in self.table.items()}
        steps = list(dijkstra.steps(self.database, self.name, next_hops))
        reached = {step.node for step in steps}
        rows = [
            (each.origin, str(each.seqno), each.show_links(), "" if each.origin in reached else "unreachable")
            for each in map(self.database.__getitem__, in_order(self.database))
        ]
        database = Sheet(f"Link-state database of {self.name}", ("origin", "seqno", "links", "state"), rows)
        return [database, _tabulate(steps)]


def _tabulate(steps: list[dijkstra.Step]) -> Sheet:
    """A cell is the least cost so far and the node before; it is blank once that is final."""
    title = f"Dijkstra's steps at {steps[0].node} (cost, predecessor)"
    others = in_order(step.node for step in steps[1:])
    by_column = len(others) <= MOST_NODE_COLUMNS
    rows, final = [], set()
    before: Mapping[str, tuple[int, str]] = {}
    for number, step in enumerate(steps):
        final.add(step.node)
        shown = (name for name, way in step.tentative.items() if by_column or before.get(name) != way)
        ways = {name: f"{show_cost(step.tentative[name][0])}, {step.tentative[name][1]}" for name in shown}
        if by_column:
            cells = ["" if name in final else ways.get(name, "∞") for name in others]
        else:
            cells = ["; ".join(f"{name}: {ways[name]}" for name in in_order(ways))]
        rows.append((str(number), step.node, *cells))
        before = step.tentative
    return Sheet(title, ("step", "added", *(others if by_column else ["improved"])), rows)
