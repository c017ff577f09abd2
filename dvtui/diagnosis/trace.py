"""Following the tables, hop by hop, as a packet would."""

import ipaddress
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal, NamedTuple

from dvtui.diagnosis.shortest_paths import ShortestPaths
from dvtui.engine.events import Route
from dvtui.engine.interface import Engine
from dvtui.model.errors import DvtuiError
from dvtui.model.names import check_name, lookup, resolve, sorted_names
from dvtui.model.network import all_names, pair
from dvtui.model.numbers import format_number, from_millionths, round_cost
from dvtui.model.words import excerpt, join_words, plural

Outcome = Literal["delivered", "loop", "no-route", "link-down"]

_MAX_FORKS_NAMED = 3


# Finds what a typed name or address stands for in a run.


def find_node(engine: Engine, typed: str, *, hosts: bool = False) -> str:
    """Return the exact name of a node, or with `hosts` that of a node or a host."""
    network = engine.network
    if check_name(typed) in network.nodes:
        return typed
    if typed in network.subnet_names:
        raise DvtuiError(f"{excerpt(typed)} is a subnet, so it has no table", "Name one of its routers.")
    if hosts and network.hosts:
        return resolve(typed, [*network.nodes, *network.hosts], "node or host")
    return resolve(typed, network.nodes)


def find_next_hop(engine: Engine, typed: str) -> str:
    """Return the exact name of a node, which may have been removed and still be in a table."""
    if check_name(typed) in engine.network.nodes:
        return typed
    return resolve(typed, {*engine.network.nodes, *engine.destinations()})


def find_destination(engine: Engine, typed: str) -> str:
    """Return the exact name of a destination or a host. Raises if it is a name that is not simulated."""
    network = engine.network
    simulated = engine.destinations()
    if check_name(typed) in simulated:
        return typed
    if network.subnet_names or network.given:
        noun = "destination"
    else:
        noun = "node or host" if network.hosts else "node"
    name = resolve(typed, all_names(network).union(simulated), noun)
    destination = network.hosts.get(name, name)
    if destination in simulated:
        return name
    if engine.settings.destinations == "auto":
        hint = "Where there are subnets, tables hold no routes to nodes. To add them: set destinations all"
    else:
        hint = "Add it to the destinations setting."
    raise DvtuiError(f"{excerpt(destination)} is not a destination of this run", hint)


def matching_prefixes(engine: Engine, typed: str) -> list[str] | None:
    """Return the destinations that are prefixes of an IP address, the longest first.

    Returns None if `typed` is not an address, or is itself a name, or no destination is a prefix.
    """
    try:
        address = ipaddress.ip_address(check_name(typed))
    except ValueError:
        return None
    destinations = engine.destinations()
    if lookup(typed, all_names(engine.network).union(destinations)):
        return None
    prefixes = {name: prefix for name in destinations if (prefix := _as_prefix(name))}
    if not prefixes:
        return None
    matching = [name for name, prefix in prefixes.items() if address in prefix]
    return sorted(matching, key=lambda name: prefixes[name].prefixlen, reverse=True)


def _as_prefix(name: str) -> ipaddress.IPv4Network | ipaddress.IPv6Network | None:
    if "/" not in name:
        return None
    try:
        return ipaddress.ip_network(name, strict=False)
    except ValueError:
        return None


# The trace


class Hop(NamedTuple):
    """One node's forwarding decision."""

    node: str
    next_hop: str
    link_cost: float | None
    """None if the link is down."""
    cost_left: float
    """The cost to the destination, as the node's table has it."""


@dataclass(frozen=True, repr=False)
class Trace:
    """Where a packet goes. `str(trace)` says it in one line."""

    source: str
    destination: str
    """For an address, the prefix that it matched last, or the address itself if it matched none."""
    outcome: Outcome
    path: list[str] = field(hash=False)
    """The nodes that the packet reaches. In a loop, it ends with the first that is repeated."""
    cost: float | None
    """The cost of the links crossed plus the origin's own, or None unless the packet is delivered."""
    delay: float | None
    """In seconds, or None unless the packet is delivered."""
    summary: str
    """The outcome in words."""
    steps: tuple[str, ...]
    """Each look-up and forwarding decision in words."""
    forks: Mapping[str, tuple[str, ...]] = field(default_factory=dict, hash=False)
    """For each node on the path that has several equal-cost next hops, all of them."""
    address: str | None = None
    """The IP address that was traced, if it was one."""
    hops: tuple[Hop, ...] = ()
    """The forwarding decisions, as values."""

    def __str__(self) -> str:
        target = self.address or self.destination
        return f"trace {self.source} to {target}: {' → '.join(self.path)}; {self.summary}"

    def __repr__(self) -> str:
        return f"<Trace {str(self).removeprefix('trace ')}>"


class Walk(NamedTuple):
    """A packet's outcome, the nodes that it reached, and the entry by which each one sent it on."""

    outcome: Outcome
    path: list[str]
    routes: list[Route]


def follow(engine: Engine, shortest_paths: ShortestPaths, start: str, *destinations: str) -> Walk:
    """Follow the tables from `start`. Each node uses the first of `destinations` that it has a route to."""
    path = [start]
    seen = {start}
    routes: list[Route] = []
    while True:
        node = path[-1]
        destination, route = _first_route(engine, node, destinations)
        if route is None:
            return Walk("no-route", path, routes)
        if route.next_hop == node and node in shortest_paths.origins.get(destination, ()):
            return Walk("delivered", path, routes)
        routes.append(route)
        if not shortest_paths.is_live(node, route.next_hop):  # Also the stale entry of a former origin.
            return Walk("link-down", path, routes)
        path.append(route.next_hop)
        if route.next_hop in seen:
            return Walk("loop", path, routes)
        seen.add(route.next_hop)


def _first_route(engine: Engine, node: str, destinations: Sequence[str]) -> tuple[str, Route | None]:
    """Return the first destination for which a node has an entry, and the route. A held entry has none."""
    for destination in destinations:
        if route := engine.route(node, destination):
            return destination, route
        if destination != destinations[-1] and _is_held(engine, node, destination):
            return destination, None
    return "", None


def _is_held(engine: Engine, node: str, prefix: str) -> bool:
    """Return whether a node holds a prefix that it has lost as unreachable (RFC 8966, section 3.5.4).

    It does so until no neighbour has it as the next hop. A real router learns that from acknowledgements.
    """
    if not engine.traits.holds_retracted_prefixes:
        return False
    routes = (engine.route(offer.neighbour, prefix) for offer in engine.offers(node, prefix))
    return any(route and route.next_hop == node for route in routes)


def loop_of(path: list[str]) -> list[str]:
    """Return the nodes on the loop with which a path ends, in node order."""
    return sorted_names(path[path.index(path[-1]) : -1])


def trace(engine: Engine, shortest_paths: ShortestPaths, source: str, destination: str) -> Trace:
    """Trace a packet from a node or a host to a destination, a host or an IP address, as they were typed."""
    hosts = engine.network.hosts
    source = find_node(engine, source, hosts=True)
    start = hosts.get(source, source)
    steps = []

    candidates = matching_prefixes(engine, destination)
    address = None if candidates is None else destination
    if candidates is None:
        destination = find_destination(engine, destination)
        candidates = [hosts.get(destination, destination)]
        if destination in hosts:
            steps.append(f"look-up: {destination} is attached to {hosts[destination]}")
    elif candidates:
        steps.append(f"look-up: the longest prefix that matches {address} is {candidates[0]}")
    if source in hosts:
        steps.append(f"{source} hands the packet to {start}")

    walk = follow(engine, shortest_paths, start, *candidates)
    last_node = walk.path[-1]
    forks = {}
    hops = []
    for node, route in zip(walk.path, walk.routes, strict=False):
        if route.next_hop == node:
            continue
        used, _ = _first_route(engine, node, candidates)
        steps.append(
            f"{node} forwards to {route.next_hop} (its cost to {used} is {format_number(route.cost)})"
        )
        is_live = shortest_paths.is_live(node, route.next_hop)
        link_cost = engine.network.links[pair(node, route.next_hop)].cost_from(node) if is_live else None
        hops.append(Hop(node, route.next_hop, link_cost, route.cost))
        next_hops = equal_cost_next_hops(engine, node, used)
        if len(next_hops) > 1:
            forks[node] = next_hops
    last_used, _ = _first_route(engine, last_node, candidates)
    if address and candidates:
        destination = last_used or candidates[0]

    cost = None
    delay = None
    if walk.outcome == "delivered":
        links = [engine.network.links[pair(*hop)] for hop in pairwise(walk.path)]
        origin_cost = from_millionths(shortest_paths.origins[last_used][last_node])
        link_costs = (link.cost_from(node) for node, link in zip(walk.path, links, strict=False))
        cost = round_cost(sum(link_costs) + origin_cost)
        delay = round_cost(sum(link.delay for link in links))
        summary = (
            f"delivered: cost {format_number(cost)}, {plural(len(links), 'hop')}, "
            f"delay {format_number(delay * 1000)} ms"
        )
        if destination != last_node:
            steps.append(f"{last_node} delivers to {destination}")
    elif walk.outcome == "no-route" and last_used:
        summary = f"no route: {last_node} has retracted {last_used}, and may not use a shorter prefix yet"
    else:
        summary = _describe_failure(engine, walk, address or candidates[0])
    if forks:
        summary += f"; {describe_forks(forks)}"
    return Trace(
        source,
        destination,
        walk.outcome,
        walk.path,
        cost,
        delay,
        summary,
        tuple(steps),
        forks,
        address,
        tuple(hops),
    )


def describe_forks(forks: Mapping[str, tuple[str, ...]]) -> str:
    """Return where a packet could take another next hop of equal cost."""
    places = [f"{node} ({join_words(list(hops), last='or')})" for node, hops in forks.items()]
    return f"could fork at {join_words(places, most=_MAX_FORKS_NAMED)}"


def _describe_failure(engine: Engine, walk: Walk, target: str) -> str:
    last_node = walk.path[-1]
    if walk.outcome == "loop":
        return f"loop between {join_words(loop_of(walk.path))}"
    if walk.outcome == "link-down":
        next_hop = walk.routes[-1].next_hop
        if next_hop == last_node:
            return f"dead link: {last_node} no longer reaches {target} directly"
        return f"dead link: {last_node} forwards to {next_hop}, which it cannot reach"
    if engine.network.nodes[last_node].up:
        return f"no route: {last_node} has no entry for {target}"
    return f"no route: {last_node} is down"


def equal_cost_next_hops(engine: Engine, node: str, destination: str) -> tuple[str, ...]:
    """Return the entry's next hop, and each other neighbour whose usable offer costs the same, in node order.

    There are none if the node has no route, or is an origin of the destination.
    """
    route = engine.route(node, destination)
    if route is None or route.next_hop == node:
        return ()
    offers = engine.offers(node, destination)
    tied = {offer.neighbour for offer in offers if offer.total == route.cost and not offer.refused}
    return tuple(map(str, sorted_names({route.next_hop, *tied})))
