"""Whether packets are coming to harm right now: circling in a loop, or dropped though a path exists.

Checking every entry after every step would cost far more than the run. But a harm can begin only at an entry
whose next hop or links have changed, and while one example of it lasts, no other is needed.
"""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import product

from dvtui.diagnosis.truth import Truth
from dvtui.engine.events import Changes
from dvtui.engine.interface import Engine

Place = tuple[str, str]  # A node and a destination.

_MOST_STRAYS = 64
_SEARCH_OVERHEAD = 100  # In entries.
_ENTRIES_SEARCHED_PER_CHANGE = 4  # In the time that it takes to read and check one change.


class Harm(ABC):
    """Watches an engine for as long as its network stays the same. Suspects are read only when needed."""

    def __init__(self, engine: Engine, truth: Truth) -> None:
        self._engine, self._truth = engine, truth
        self._example: Place | None = None
        self._suspects: dict[object, Iterator[Place]] = {}
        self._backlog, self._entries = 0, len(truth.live) * len(engine.destinations())
        main = set(truth.parts[0]) if truth.parts else set()
        self._strays = [name for name in engine.destinations() if name not in main]

    @abstractmethod
    def _occurs_at(self, node: str, destination: str) -> bool: ...

    @abstractmethod
    def _search(self, destination: str) -> Iterator[Place]:
        """Places among which is an example of each harm to this destination."""

    @abstractmethod
    def suspect_edits(self, before: Truth) -> None:
        """The network was `before`, and free of harm."""

    def suspect_all(self) -> None:
        self._suspects, self._backlog = {}, 0
        self._suspect_destinations(self._engine.destinations())

    def suspect_changes(self, changes: Changes) -> None:
        # A count to infinity changes the same entries for thousands of rounds: keep one search, not them all.
        if len(self._strays) <= min(_MOST_STRAYS, len(changes) // 2):
            counts = {name: len(changes.select(destination=name)) for name in self._strays}
            if sum(counts.values()) == len(changes):
                self._suspect_destinations(name for name, count in counts.items() if count)
                return
        self._backlog += len(changes)
        if self._backlog * _ENTRIES_SEARCHED_PER_CHANGE > self._entries + _SEARCH_OVERHEAD:
            self.suspect_all()  # It is now quicker to search afresh.
            return
        self._suspect(
            (node, destination)
            for node, destination, old, new in changes
            if not (old and new and old.next_hop == new.next_hop)
        )

    def is_present(self) -> bool:
        if self._example and self._occurs_at(*self._example):
            return True
        while self._suspects:
            key, places = self._suspects.popitem()
            for place in places:
                if self._occurs_at(*place):
                    self._example, self._suspects[key] = place, places
                    return True
        self._example, self._backlog = None, 0
        return False

    def _suspect(self, places: Iterator[Place]) -> None:
        self._suspects[places] = places

    def _suspect_destinations(self, destinations: Iterable[str]) -> None:
        self._suspects.update((name, self._search(name)) for name in destinations)

    def _suspect_ends(self, having: Truth, lacking: Truth) -> None:
        """The tables at the ends of the links that are live in one network and not in the other."""
        ends = [node for node, links in having.live.items() if links.keys() - lacking.live.get(node, ())]
        self._suspect(product(ends, self._engine.destinations() if ends else ()))


class Loops(Harm):
    def __init__(self, engine: Engine, truth: Truth) -> None:
        super().__init__(engine, truth)
        # For each destination, the nodes just found to lead into no loop, so that no path is walked twice.
        self._cleared: defaultdict[str, set[str]] = defaultdict(set)

    def suspect_edits(self, before: Truth) -> None:
        self._suspect_ends(self._truth, before)

    def is_present(self) -> bool:
        present = super().is_present()
        self._cleared.clear()
        return present

    def _occurs_at(self, node: str, destination: str) -> bool:
        here, seen, cleared = node, set(), self._cleared[destination]
        while here not in cleared:
            if here in seen:
                return here == node
            seen.add(here)
            route = self._engine.route(here, destination)
            if route is None or route.next_hop not in self._truth.live.get(here, ()):
                break
            here = route.next_hop
        cleared |= seen
        return False

    def _search(self, destination: str) -> Iterator[Place]:
        routes = self._engine.routes_to(destination)
        first_reached_from: dict[str, str] = {}
        for start in routes:
            here = start
            while here in routes and here not in first_reached_from:
                first_reached_from[here] = start
                here = routes[here].next_hop
            if first_reached_from.get(here) == start:
                yield here, destination


class SynchronousLoops(Loops):
    """For `dv` in `sync`, where only the last round needs reading.

    After a round, each cost is a link's plus the next hop's of the round before. So the costs on a loop add
    up to more than they did, and some node on every loop has just seen its cost rise.
    """

    def __init__(self, engine: Engine, truth: Truth) -> None:
        super().__init__(engine, truth)
        self._edited_at = engine.clock

    def suspect_changes(self, changes: Changes) -> None:
        if self._engine.clock == self._edited_at:
            super().suspect_changes(changes)
            return
        self._suspects = {}
        self._suspect((node, name) for node, name, old, new in changes if old and new and new.cost > old.cost)


class BlackHoles(Harm):
    def suspect_edits(self, before: Truth) -> None:
        self._suspect_ends(before, self._truth)
        for part in self._truth.parts:
            if not all(before.connected(part[0], node) for node in part):
                self._suspect(place for place in product(part, part) if not before.connected(*place))

    def _occurs_at(self, node: str, destination: str) -> bool:
        if node == destination or not self._truth.connected(node, destination):
            return False
        route = self._engine.route(node, destination)
        return route is None or route.next_hop not in self._truth.live[node]

    def _search(self, destination: str) -> Iterator[Place]:
        return ((node, destination) for node in self._truth.part_with(destination))
