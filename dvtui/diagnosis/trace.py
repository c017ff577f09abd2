"""Following the tables, hop by hop, as a packet would."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal

from dvtui.diagnosis.truth import Truth
from dvtui.engine.events import Route
from dvtui.engine.interface import Engine
from dvtui.model.errors import listing, plural
from dvtui.model.names import check_name, resolve
from dvtui.model.network import pair
from dvtui.model.numbers import exact, show_number

Outcome = Literal["delivered", "loop", "no-route", "link-down"]


@dataclass(frozen=True)
class Trace:
    """Where a packet goes. `cost` and `delay` (seconds) are None unless it is delivered.

    `path` holds the nodes that it reaches; in a loop, it ends with the first repeated one.
    `summary` is the outcome in words, and `steps` has each look-up and forwarding decision.
    """

    source: str
    destination: str
    outcome: Outcome
    path: list[str] = field(hash=False)
    cost: float | None
    delay: float | None
    summary: str
    steps: tuple[str, ...]

    def __str__(self) -> str:
        return f"trace {self.source} to {self.destination}: {' → '.join(self.path)}; {self.summary}"


def find_node(engine: Engine, typed: str, *, lingering: bool = False, hosts: bool = False) -> str:
    """The exact name of a node, or if allowed, of a removed node that lingers or of a host."""
    network = engine.network
    if check_name(typed) in network.nodes:
        return typed
    names = [*(engine.destinations() if lingering else network.nodes), *(network.hosts if hosts else ())]
    return resolve(typed, names, "node or host" if hosts and network.hosts else "node")


def follow(engine: Engine, truth: Truth, start: str, goal: str) -> tuple[Outcome, list[str], list[Route]]:
    """The outcome, the nodes reached, and the entries used."""
    path, seen = [start], {start}
    routes: list[Route] = []
    while (route := engine.route(path[-1], goal)) is not None:
        if path[-1] == goal:
            return "delivered", path, routes
        routes.append(route)
        if not truth.is_live(path[-1], route.next_hop):
            return "link-down", path, routes
        path.append(route.next_hop)
        if route.next_hop in seen:
            return "loop", path, routes
        seen.add(route.next_hop)
    return "no-route", path, routes


def loop_of(path: list[str]) -> list[str]:
    """The nodes on the loop with which a path ends."""
    return path[path.index(path[-1]) : -1]


def trace(engine: Engine, truth: Truth, source: str, destination: str) -> Trace:
    network = engine.network
    source = find_node(engine, source, hosts=True)
    destination = find_node(engine, destination, lingering=True, hosts=True)
    start, goal = network.hosts.get(source, source), network.hosts.get(destination, destination)
    outcome, path, routes = follow(engine, truth, start, goal)
    steps = [f"look-up: {destination} is attached to {goal}"] if goal != destination else []
    if start != source:
        steps.append(f"{source} hands the packet to {start}")
    steps += [
        f"{node} forwards to {route.next_hop} (its cost to {goal} is {show_number(route.cost)})"
        for node, route in zip(path, routes, strict=False)
    ]
    cost = delay = None
    if outcome == "delivered":
        links = [(node, network.links[pair(node, hop)]) for node, hop in pairwise(path)]
        cost = exact(sum(link.cost_from(node) for node, link in links))
        delay = exact(sum(link.delay for _, link in links))
        summary = (
            f"delivered: cost {show_number(cost)}, {plural(len(links), 'hop')}, "
            f"delay {show_number(delay * 1000)} ms"
        )
        if goal != destination:
            steps.append(f"{goal} delivers to {destination}")
    elif outcome == "loop":
        summary = f"loop between {listing(loop_of(path))}"
    elif outcome == "link-down":
        summary = f"dead link: {path[-1]} forwards to {routes[-1].next_hop}, which it cannot reach"
    elif network.nodes[path[-1]].up:
        summary = f"no route: {path[-1]} has no entry for {goal}"
    else:
        summary = f"no route: {path[-1]} is down"
    return Trace(source, destination, outcome, path, cost, delay, summary, tuple(steps))
