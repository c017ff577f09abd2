"""Detects counting to infinity as it starts.

A forwarding loop is not the test: under split horizon, a stale route can travel round a ring with no loop in
the tables at any one time. So each cost that rises is traced back through the costs that it was built on. If
that chain passes through a node twice, the node has taken its own stale route for a real one.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import NamedTuple

from dvtui.diagnosis.shortest_paths import ShortestPaths
from dvtui.diagnosis.trace import follow, loop_of
from dvtui.engine.events import Change, Changes
from dvtui.engine.interface import Engine
from dvtui.model.names import sorted_names
from dvtui.model.numbers import from_millionths, round_cost
from dvtui.model.words import join_words

# These keep the detector cheap at any size. Counting starts beside the failure, while changes are still few.
_MAX_DESTINATIONS = 16
_MAX_LINK_ENDS_FIRST = 4
_MAX_CHANGES = 200
_MAX_CHAINS = 12
_MAX_CHAIN_LENGTH = 400

# For one destination: the next hops that a node had while it held a cost, the latest first.
_NextHopHistory = dict[tuple[str, float], tuple[str, ...]]


class CountToInfinity(NamedTuple):
    """`nodes` raise each other's costs for a destination. Unless `cut_off`, a real path will stop them."""

    destination: str
    nodes: tuple[str, ...]
    cut_off: bool
    is_node: bool = True
    """Whether the destination is a node, and not a subnet or the name of a given route."""

    @property
    def headline(self) -> str:
        """What kind of count it is."""
        return "counting to infinity" if self.cut_off else "counting up"

    @property
    def subject(self) -> str:
        """The destination in words."""
        return f"node {self.destination}" if self.is_node else self.destination

    @property
    def brief(self) -> str:
        """The count in words that name no nodes, as its loop may move to others."""
        end = "which is cut off" if self.cut_off else "until a real path is cheaper"
        return f"{self.headline} for {self.subject}, {end}"

    @property
    def announcement(self) -> str:
        """The line for the log."""
        return f"{self.brief}; first seen at {join_words(list(self.nodes))}"

    def __str__(self) -> str:
        end = "which is cut off" if self.cut_off else "until they reach a real path's cost"
        nodes = join_words(list(self.nodes))
        return f"{self.headline}: {nodes} raise each other's costs for {self.subject}, {end}"


class CountToInfinityDetector:
    """Watches the destinations that an edit may have harmed, until the tables stop changing."""

    def __init__(self) -> None:
        self._watched: dict[str, _NextHopHistory] = {}
        self._found: dict[str, CountToInfinity] = {}
        self._highest_cost = 0.0  # In any table, since a count to infinity was found.

    def copy(self) -> CountToInfinityDetector:
        """Return an independent detector in the same state."""
        twin = CountToInfinityDetector()
        twin._watched = {destination: dict(history) for destination, history in self._watched.items()}
        twin._found = dict(self._found)
        twin._highest_cost = self._highest_cost
        return twin

    @property
    def is_active(self) -> bool:
        """Whether any destination is watched or counting."""
        return bool(self._watched or self._found)

    @property
    def has_found_cut_off(self) -> bool:
        """Whether a count was found that no real path will stop."""
        return any(found.cut_off for found in self._found.values())

    def has_reached_infinity(self, engine: Engine, shortest_paths: ShortestPaths) -> bool:
        """Return whether a count to infinity came within one link of infinity, so that this ended it."""
        link_costs = [
            cost
            for found in self._found.values()
            if found.cut_off
            for node in found.nodes
            for cost in shortest_paths.live.get(node, {}).values()
        ]
        if not link_costs:
            return False
        return self._highest_cost + from_millionths(max(link_costs)) >= engine.settings.infinity

    def watch_after_edit(self, before: ShortestPaths, after: ShortestPaths) -> None:
        """Choose the destinations to watch, the likeliest to count first."""
        link_ends = _with_worse_entries(before.live, after.live)
        with_worse_origins = _with_worse_entries(before.origins, after.origins)
        # What was found may no longer hold. If it does, it is found again.
        doubtful = [
            destination
            for destination, found in self._found.items()
            if found.cut_off == after.reaches(found.nodes[0], destination)
            or not set(found.nodes).isdisjoint(link_ends)
            or destination in with_worse_origins
        ]
        for destination in doubtful:
            del self._found[destination]

        smaller_components = [part for part in after.components[1:] if not set(part).isdisjoint(link_ends)]
        cut_off_nodes = sorted_names(chain.from_iterable(smaller_components))
        nearby_nodes = chain(link_ends[:_MAX_LINK_ENDS_FIRST], cut_off_nodes, link_ends)
        suspects = [*with_worse_origins, *doubtful, *_originating_at(nearby_nodes, before), *self._watched]
        with_origins = [destination for destination, routers in before.origins.items() if routers]
        if link_ends and len(with_origins) <= _MAX_DESTINATIONS:
            suspects += with_origins
        self._watched = {
            destination: self._watched.get(destination, {})
            for destination in islice(dict.fromkeys(suspects), _MAX_DESTINATIONS)
            if destination not in self._found
        }

    def rename(self, old: str, new: str) -> None:
        """Start afresh on the same destinations, as what was recorded uses the old name."""
        self._watched = {new if name == old else name: {} for name in (*self._found, *self._watched)}
        self._found = {}

    def observe(
        self, engine: Engine, shortest_paths: ShortestPaths, step: Sequence[Changes]
    ) -> list[CountToInfinity]:
        """Return the counts that the changes of one step newly reveal. The engine is as they left it."""
        revealed = []
        for destination, batches in self._watched_changes(step).items():
            found = _search(engine, shortest_paths, self._watched[destination], batches)
            if found:
                del self._watched[destination]
                self._found[destination] = found
                revealed.append(found)
        if self._found:
            self._highest_cost = max(self._highest_cost, *(changes.max_cost() for changes in step))
        return revealed

    def _watched_changes(self, step: Sequence[Changes]) -> dict[str, list[list[Change]]]:
        """Return the changes for each watched destination that has any, batch by batch."""
        batches: dict[str, list[list[Change]]] = {}
        for changes in step:
            for destination, selected in changes.by_destination(self._watched).items():
                batches.setdefault(destination, []).append(list(islice(selected, _MAX_CHANGES)))
        if len(batches) < 2:
            return batches
        return {destination: batches[destination] for destination in self._watched if destination in batches}

    def ongoing(self, engine: Engine, shortest_paths: ShortestPaths) -> list[CountToInfinity]:
        """Return the counts that were found, and whose nodes still hold a cost below the true one."""
        return [found for found in self._found.values() if _has_stale_cost(engine, shortest_paths, found)]


def with_current_loop(
    engine: Engine, shortest_paths: ShortestPaths, found: CountToInfinity
) -> CountToInfinity:
    """Return the count with the nodes of the forwarding loop that it now has, if it has one."""
    for node in found.nodes:
        walk = follow(engine, shortest_paths, node, found.destination)
        if walk.outcome == "loop":
            return found._replace(nodes=tuple(loop_of(walk.path)))
    return found


def _with_worse_entries(
    before: Mapping[str, Mapping[str, int]], after: Mapping[str, Mapping[str, int]]
) -> list[str]:
    """Return the keys of `before` that have lost one of their costs in `after`, or seen it rise."""
    worse = []
    for name, old_costs in before.items():
        new_costs = after.get(name, {})
        if new_costs != old_costs and any(
            new_costs.get(key, math.inf) > cost for key, cost in old_costs.items()
        ):
            worse.append(name)
    return worse


def _originating_at(nodes: Iterator[str], shortest_paths: ShortestPaths) -> list[str]:
    """Return the destinations that have an origin at each node in turn."""
    if shortest_paths.destinations_are_the_nodes:
        return list(nodes)
    by_origin: dict[str, list[str]] = {}
    for destination, routers in shortest_paths.origins.items():
        for router in routers:
            by_origin.setdefault(router, []).append(destination)
    return [destination for node in nodes for destination in by_origin.get(node, ())]


def _has_stale_cost(engine: Engine, shortest_paths: ShortestPaths, found: CountToInfinity) -> bool:
    true_costs = shortest_paths.costs_to(found.destination)
    for node in found.nodes:
        route = engine.route(node, found.destination)
        if route and route.cost < true_costs.get(node, math.inf):
            return True
    return False


def _search(
    engine: Engine, shortest_paths: ShortestPaths, history: _NextHopHistory, batches: list[list[Change]]
) -> CountToInfinity | None:
    """Add one destination's changes to its history, and return the count that they reveal, if any."""
    # A cost may be built on one that a later message of the same round has replaced.
    for change in chain.from_iterable(batches):
        if change.old:
            history.setdefault((change.node, change.old.cost), (change.old.next_hop,))
    for batch in batches:
        rises = []
        for change in batch:
            if change.new is None:
                continue
            earlier = history.get((change.node, change.new.cost), ())
            if not earlier or earlier[0] != change.new.next_hop:
                history[change.node, change.new.cost] = (change.new.next_hop, *earlier[:1])
            if change.old is None or change.new.cost > change.old.cost:
                rises.append(change)
        for change in rises[:_MAX_CHAINS]:
            if found := _count_behind(engine, shortest_paths, history, change):
                return found
    return None


def _count_behind(
    engine: Engine, shortest_paths: ShortestPaths, history: _NextHopHistory, change: Change
) -> CountToInfinity | None:
    """Return the count that a risen cost belongs to, if its chain goes round a loop."""
    cut_off = not shortest_paths.reaches(change.node, change.destination)
    # With a real path to fall back on, one turn of a loop is common and brief, so it takes a second.
    visits_needed = 2 if cut_off else 3
    visits: Counter[str] = Counter()
    walked: list[str] = []
    for node in islice(_chain(engine, shortest_paths, history, change), _MAX_CHAIN_LENGTH):
        visits[node] += 1
        if visits[node] == visits_needed:
            loop = sorted_names(set(walked[walked.index(node) :]))
            is_node = change.destination in engine.network.nodes or shortest_paths.destinations_are_the_nodes
            return CountToInfinity(change.destination, tuple(loop), cut_off, is_node)
        walked.append(node)
    return None


def _chain(
    engine: Engine, shortest_paths: ShortestPaths, history: _NextHopHistory, change: Change
) -> Iterator[str]:
    """Yield the node of a change, then the neighbour whose cost its own was built on, and so on."""
    assert change.new
    node = change.node
    cost = change.new.cost
    has_horizon = engine.settings.horizon != "none"
    previous = None
    while True:
        next_hops = history.get((node, cost))
        if not next_hops:
            route = engine.route(node, change.destination)
            next_hops = (route.next_hop,) if route and route.cost == cost else ()
        if has_horizon:  # What the previous node heard from this one was not a route through itself.
            next_hops = tuple(hop for hop in next_hops if hop != previous)
        if not next_hops:
            return
        yield node
        link_cost = shortest_paths.live.get(node, {}).get(next_hops[0])
        if link_cost is None:
            return
        previous = node
        node = next_hops[0]
        cost = round_cost(cost - from_millionths(link_cost))
