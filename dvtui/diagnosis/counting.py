"""Detects counting to infinity as it starts.

A forwarding loop is not the test: under split horizon, stale news can circle a ring as a pulse, with no loop
in the tables at any one time. So each new cost is traced back through the costs that it was built on. If that
chain passes through a node twice, the node has taken its own old news for a route.
"""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain, islice
from typing import NamedTuple

from dvtui.diagnosis.truth import Truth
from dvtui.engine.events import Change, Changes
from dvtui.engine.interface import Engine
from dvtui.model.errors import listing
from dvtui.model.names import in_order
from dvtui.model.numbers import exact, from_millionths

# These keep the watch cheap at any size. Counting starts beside the failure, while changes are still few.
_MOST_DESTINATIONS = 16
_MOST_CHANGES = 200
_MOST_CHAINS = 12
_LONGEST_CHAIN = 400


class Counting(NamedTuple):
    """`nodes` raise each other's costs. Unless `cut_off`, they stop at the cost of a real path."""

    destination: str
    nodes: tuple[str, ...]
    cut_off: bool

    @property
    def headline(self) -> str:
        return "counting to infinity" if self.cut_off else "counting up"

    def __str__(self) -> str:
        end = "which is cut off" if self.cut_off else "until they reach a real path's cost"
        return (
            f"{self.headline}: {listing(list(self.nodes))} raise each other's costs "
            f"for node {self.destination}, {end}"
        )


class CountingWatch:
    def __init__(self) -> None:
        # For each suspect destination: the next hops that a node had when it held a cost, the latest first.
        self._hops: dict[str, dict[tuple[str, float], tuple[str, ...]]] = {}
        self._found: dict[str, Counting] = {}

    def copy(self) -> "CountingWatch":
        twin = CountingWatch()
        twin._hops = {destination: dict(hops) for destination, hops in self._hops.items()}
        twin._found = dict(self._found)
        return twin

    @property
    def has_found_cut_off(self) -> bool:
        return any(found.cut_off for found in self._found.values())

    def clear(self) -> None:
        self._hops, self._found = {}, {}

    def edited(self, before: Truth, after: Truth) -> None:
        """Suspect the ends of links that got worse, and what they cut off; in a small network, every node."""
        ends = [
            node
            for node, costs in before.live.items()
            if (now := after.live.get(node, {})) != costs
            and any(now.get(other, math.inf) > cost for other, cost in costs.items())
        ]
        gone = [node for node in ends if node not in after.live]
        cut_off = [node for part in after.parts[1:] if not set(part).isdisjoint(ends) for node in part]
        # What was found may no longer hold. If it does, it is found again.
        doubtful = [
            name
            for name, found in self._found.items()
            if found.cut_off == after.connected(found.nodes[0], name) or not set(found.nodes).isdisjoint(ends)
        ]
        for name in doubtful:
            del self._found[name]
        others = before.live if ends and len(before.live) <= _MOST_DESTINATIONS else ()
        suspects = dict.fromkeys(chain(gone, doubtful, ends[:4], in_order(cut_off), ends, self._hops, others))
        self._hops = {
            name: self._hops.get(name, {})
            for name in islice(suspects, _MOST_DESTINATIONS)
            if name not in self._found
        }

    def rename(self, old: str, new: str) -> None:
        self._hops = {new if name == old else name: {} for name in (*self._found, *self._hops)}
        self._found = {}

    def observe(self, engine: Engine, truth: Truth, step: Sequence[Changes]) -> list[Counting]:
        """What the changes of one step newly reveal. The engine is as they left it."""
        news = []
        for destination, hops in list(self._hops.items()):
            selected = (list(islice(each.select(destination=destination), _MOST_CHANGES)) for each in step)
            batches = list(filter(None, selected))
            # A cost may be built on one that a later message of the same round has replaced.
            for change in chain.from_iterable(batches):
                if change.old:
                    hops.setdefault((change.node, change.old.cost), (change.old.next_hop,))
            for batch in batches:
                for node, _, _, new in batch:
                    if new and (earlier := hops.get((node, new.cost), ()))[:1] != (new.next_hop,):
                        hops[node, new.cost] = (new.next_hop, *earlier[:1])
                if found := self._find(engine, truth, batch):
                    del self._hops[destination]
                    self._found[destination] = found
                    news.append(found)
                    break
        return news

    def ongoing(self, engine: Engine, truth: Truth) -> list[Counting]:
        """Those whose nodes still hold a cost below the true one."""
        return [
            found
            for name, found in self._found.items()
            if any(
                (route := engine.route(node, name)) and route.cost < truth.costs_to(name).get(node, math.inf)
                for node in found.nodes
            )
        ]

    def _find(self, engine: Engine, truth: Truth, changes: list[Change]) -> Counting | None:
        rises = (item for item in changes if item.new and (not item.old or item.new.cost > item.old.cost))
        for change in islice(rises, _MOST_CHAINS):
            cut_off = not truth.connected(change.node, change.destination)
            # With a real path to fall back on, one turn of a loop is a common blip, not yet counting.
            visits: Counter[str] = Counter()
            walked: list[str] = []
            for node in islice(self._built_on(engine, truth, change), _LONGEST_CHAIN):
                visits[node] += 1
                if visits[node] == (2 if cut_off else 3):
                    loop = in_order(set(walked[walked.index(node) :]))
                    return Counting(change.destination, tuple(loop), cut_off)
                walked.append(node)
        return None

    def _built_on(self, engine: Engine, truth: Truth, change: Change) -> Iterable[str]:
        assert change.new
        hops, node, cost = self._hops[change.destination], change.node, change.new.cost
        listener = None  # Under a horizon, what it heard from `node` was not a route through itself.
        while True:
            route = engine.route(node, change.destination)
            known = hops.get((node, cost)) or ([route.next_hop] if route and route.cost == cost else [])
            if (hop := next((hop for hop in known if hop != listener), None)) is None:
                return
            yield node
            if (link := truth.live.get(node, {}).get(hop)) is None:
                return
            listener = None if engine.rules.horizon == "none" else node
            node, cost = hop, exact(cost - from_millionths(link))
