"""Path vector: distance vector in which each route carries its path, the idea behind BGP.

A node refuses a route whose path holds the node itself. So its own stale news can never come back to it, and
nothing counts to infinity. It may still try other stale paths, one after another, before it gives up.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from dvtui.engine.interface import Offer
from dvtui.engine.messaging.clock import Clock
from dvtui.engine.messaging.router import NO_ROUTE, Router, show_cost
from dvtui.model.names import in_order
from dvtui.model.settings import Rules

Path = tuple[str, ...]  # From the node that holds it to the destination, both included.


def show_path(path: Path) -> str:
    return " → ".join(path)


@dataclass(frozen=True, slots=True)
class Paths:
    """Only `routes` is sent. The rest saves comparing two whole vectors."""

    routes: Mapping[str, tuple[int, Path]]
    edition: int = 0  # How often what is sent over this link has changed. Negative if it was never sent.
    news: tuple[str, ...] = ()  # The destinations that changed in this edition.

    @property
    def kind(self) -> str:
        return "path vector"

    @property
    def size(self) -> int:
        return len(self.routes)

    def contents(self) -> list[str]:
        routes = (self.routes[name] for name in in_order(self.routes))
        return [f"{path[-1]}={show_cost(cost)} ({show_path(path)})" for cost, path in routes]

    def changes_since(self, earlier: Paths) -> Iterable[str]:
        if self.edition == earlier.edition:
            return ()
        return (
            self.news if self.edition == earlier.edition + 1 else self.routes.keys() | earlier.routes.keys()
        )


class PathVector(Router[Paths]):
    columns = ("path",)
    repeats_each_round = True

    def __init__(self, name: str, rules: Rules, clock: Clock) -> None:
        super().__init__(name, rules, clock)
        self.routes: dict[str, tuple[int, Path]] = {name: (0, (name,))}
        self.heard: dict[str, Paths] = {}
        self.told: dict[str, Paths] = {}
        self.in_doubt: set[str] = set()  # Destinations to recompute.

    def boot(self, at_round_zero: bool) -> None:
        if at_round_zero:
            for neighbour in self.links:
                self.receive(neighbour, Paths({neighbour: (0, (neighbour,))}, edition=-1))

    def link_changed(self, neighbour: str, old_cost: int | None) -> None:
        if old_cost is None:
            self.heard[neighbour] = self.told[neighbour] = Paths({})
            self.owe(self.table, to=neighbour)
        self.in_doubt.update(self.heard[neighbour].routes)
        if neighbour not in self.links:
            del self.heard[neighbour], self.told[neighbour]

    def routes_dropped(self, destinations: list[str]) -> None:
        self.owe(destinations)
        for name in destinations:
            del self.routes[name]

    def rules_changed(self) -> None:
        self.in_doubt.update(*(paths.routes for paths in self.heard.values()))

    def receive(self, sender: str, message: Paths) -> None:
        for name in message.changes_since(self.heard[sender]):
            cost, next_hop = self.table.get(name, NO_ROUTE)
            if sender == next_hop or self.links[sender] + message.routes.get(name, NO_ROUTE)[0] <= cost:
                self.in_doubt.add(name)
        self.heard[sender] = message

    def recompute(self) -> None:
        sources = [(neighbour, link, self.heard[neighbour].routes) for neighbour, link in self.links.items()]
        for name in self.in_doubt - {self.name}:
            loop_free = [
                (link + route[0], neighbour)
                for neighbour, link, routes in sources
                if (route := routes.get(name)) and self.name not in route[1]
            ]
            best, before = self.cheapest(name, loop_free), self.routes.pop(name, None)
            self.set_route(name, best)
            if best:
                self.routes[name] = best[0], (self.name, *self.heard[best[1]].routes[name][1])
            if self.routes.get(name) != before:  # A new path is news even at the same cost and next hop.
                self.stirred = True
                self.owe([name])
        self.in_doubt.clear()

    def everything_for(self, neighbour: str) -> Paths:
        told, names = self.told[neighbour], self.take_owed(neighbour)
        if news := tuple(name for name in names if self.routes.get(name) != told.routes.get(name)):
            self.told[neighbour] = Paths(self.routes.copy(), told.edition + 1, news)
        return self.told[neighbour]

    def news_for(self, neighbour: str) -> Paths | None:
        before, paths = self.told[neighbour], self.everything_for(neighbour)
        return None if paths is before else paths

    def offer(self, neighbour: str, destination: str) -> Offer:
        cost, path = self.heard[neighbour].routes.get(destination, (None, ()))
        offer = self.offer_of(neighbour, cost)
        return offer._replace(refused=f"its path holds {self.name}") if self.name in path else offer

    def detail(self, destination: str) -> tuple[str, ...]:
        return (show_path(self.routes[destination][1]),) if destination in self.routes else ()

    def remarks(self, destination: str) -> list[str]:
        if destination == self.name:
            return []
        remarks = [f"{self.name} uses and advertises the path {path}." for path in self.detail(destination)]
        for neighbour in self.links:
            _, path = self.heard[neighbour].routes.get(destination, (None, ()))
            if self.name in path:
                remarks.append(
                    f"{neighbour} offers {show_path(path)}. That path holds {self.name}, so it is refused."
                )
        return remarks
