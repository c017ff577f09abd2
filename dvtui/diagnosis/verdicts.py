"""Judges next hops, single entries and whole tables against the true shortest paths."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Literal

from dvtui.diagnosis.shortest_paths import ShortestPaths
from dvtui.diagnosis.trace import Walk, follow, loop_of
from dvtui.engine.events import Route
from dvtui.engine.interface import Engine, Offer
from dvtui.model.network import all_names, auto_infinity
from dvtui.model.numbers import format_number, from_millionths, round_cost
from dvtui.model.words import join_words

Verdict = Literal["right", "not-learned", "too-high", "too-low", "looping", "hidden"]

VERDICT_WORDS: dict[Verdict, str] = {
    "right": "right",
    "not-learned": "not yet learned",
    "too-high": "too high",
    "too-low": "too low (stale)",
    "looping": "looping",
    "hidden": "hidden by infinity",
}

# Up to this many destinations, the highest cost of all is found; beyond it, any one that infinity hides.
_MAX_DESTINATIONS_SEARCHED_FULLY = 400


def is_unknown(engine: Engine, offer: Offer, route: Route | None) -> bool:
    """Return whether a user's router may have an offer whose cost cannot be read from its messages."""
    is_used = route is not None and route.next_hop == offer.neighbour
    may_exist = is_used or engine.traits.gives_only_next_hops
    return engine.traits.is_hosted and may_exist and offer.advertised is None


def _is_hidden(engine: Engine, true_cost: float) -> bool:
    """Return whether a path of this cost reaches infinity, so that a right router may have no route."""
    return true_cost + engine.traits.host_link_cost >= engine.settings.infinity


def judge(engine: Engine, shortest_paths: ShortestPaths, node: str, destination: str) -> Verdict:
    """Return the verdict on a node's entry for a destination."""
    route = engine.route(node, destination)
    true_cost = shortest_paths.cost(node, destination)
    if route is None:
        if true_cost is None:
            return "right"
        return "hidden" if _is_hidden(engine, true_cost) else "not-learned"
    walk = follow(engine, shortest_paths, node, destination)
    if walk.outcome == "loop":
        return "looping"
    if true_cost is not None and route.cost > true_cost:
        return "too-high"
    if route.cost == true_cost and _begins_a_shortest_path(shortest_paths, walk, route, destination):
        return "right"
    return "too-low"  # The right cost by way of the wrong neighbour is stale too.


def _begins_a_shortest_path(
    shortest_paths: ShortestPaths, walk: Walk, route: Route, destination: str
) -> bool:
    """Return whether the next hop of a route that has the true cost lies on a shortest path."""
    if len(walk.path) == 1:
        return walk.outcome == "delivered"
    link_costs = [shortest_paths.live[node][next_hop] for node, next_hop in pairwise(walk.path)]
    if walk.outcome == "delivered":  # Usually the path itself settles it, with no further search.
        origin_cost = shortest_paths.origins[destination][walk.path[-1]]
        if from_millionths(sum(link_costs) + origin_cost) == route.cost:
            return True
    onward_cost = shortest_paths.cost(route.next_hop, destination)
    return onward_cost is not None and round_cost(from_millionths(link_costs[0]) + onward_cost) == route.cost


def describe_verdict(
    engine: Engine, shortest_paths: ShortestPaths, node: str, destination: str, verdict: Verdict
) -> str:
    """Return the verdict as a sentence, with the facts behind it."""
    facts = verdict_facts(engine, shortest_paths, node, destination, verdict)
    return f"{VERDICT_WORDS[verdict].capitalize()}: {facts}."


def verdict_facts(
    engine: Engine, shortest_paths: ShortestPaths, node: str, destination: str, verdict: Verdict
) -> str:
    """Return the facts behind a verdict, as a clause."""
    true_cost = shortest_paths.cost(node, destination)
    if true_cost is None:
        facts = _why_unreachable(shortest_paths, node, destination)
    else:
        facts = f"the shortest path costs {format_number(true_cost)}"
    if verdict == "hidden":
        if engine.traits.host_link_cost:
            facts += f", the host's link {format_number(engine.traits.host_link_cost)} more"
        facts += f", and infinity is {format_number(engine.settings.infinity)}"
    outcome, path, routes = follow(engine, shortest_paths, node, destination)
    if outcome == "loop":
        facts = f"packets circle between {join_words(loop_of(path))}; {facts}"
    elif outcome == "link-down" and routes[-1].next_hop == path[-1]:
        facts += f"; {path[-1]} no longer reaches it directly"
    elif outcome == "link-down":
        facts += f"; the route crosses the dead link {path[-1]}–{routes[-1].next_hop}"
    elif verdict == "too-low" and routes and routes[0].cost == true_cost:
        facts += f", but not by way of {routes[0].next_hop}"
    return facts


def _why_unreachable(shortest_paths: ShortestPaths, node: str, destination: str) -> str:
    network = shortest_paths.network
    if destination not in shortest_paths.origins and destination not in all_names(network):
        return f"{destination} was removed"
    if node not in shortest_paths.live:
        return f"{node} is down"
    if shortest_paths.origins.get(destination):
        return f"{destination} is cut off from {node}"
    if destination in network.nodes or destination in network.subnet_names:
        return f"{destination} is down"
    return f"no router that is up has a given route to {destination}"


# Checks of all the tables at the end of a run, and the warnings that they lead to.


def wrong_entries(engine: Engine, shortest_paths: ShortestPaths) -> Iterator[tuple[str, str]]:
    """Yield each (node, destination) whose entry is not on a shortest path, as far as infinity allows."""
    for destination in engine.destinations():
        costs = shortest_paths.costs_to(destination)
        routes = engine.routes_to(destination)
        origins = shortest_paths.origins.get(destination, {})
        for node, links in shortest_paths.live.items():
            route = routes.get(node)
            true_cost = costs.get(node, math.inf)
            if route is None:
                is_right = _is_hidden(engine, true_cost)
            elif node in origins:
                is_right = route == Route(true_cost, node)
            elif route.cost == true_cost and route.next_hop in links:
                is_right = (
                    round_cost(from_millionths(links[route.next_hop]) + costs[route.next_hop]) == true_cost
                )
            else:
                is_right = False
            if not is_right:
                yield node, destination


def wrong_route_warning(engine: Engine, shortest_paths: ShortestPaths) -> str | None:
    """Return a warning that names a wrong entry and its cause, if tables that no longer change have one."""
    entry = next(wrong_entries(engine, shortest_paths), None)
    if entry is None:
        return None
    fault = _describe_fault(engine, shortest_paths, *entry)
    if engine.has_lost_messages:
        return f"lost messages left the network quiet but wrong: {fault}"
    if engine.settings.memory == "best":
        return f"the network is quiet but wrong: {fault}. {_why_memory_keeps_it(engine)}"
    return f"the routers have gone quiet with a wrong table: {fault}"


def _describe_fault(engine: Engine, shortest_paths: ShortestPaths, node: str, destination: str) -> str:
    route = engine.route(node, destination)
    true_cost = shortest_paths.cost(node, destination)
    truth = f"the true cost is {format_number(true_cost)}"
    if route is None:
        return f"for {destination}, {node} has no route, and {truth}"
    held = f"for {destination}, {node} has {format_number(route.cost)} via {route.next_hop}"
    outcome, path, _ = follow(engine, shortest_paths, node, destination)
    if outcome == "loop":
        return f"{held}, which leads into a loop between {join_words(loop_of(path))}, and {truth}"
    if route.cost == true_cost:
        return f"{held}, but no shortest path goes through {route.next_hop}"
    return f"{held}, and {truth}"


def _why_memory_keeps_it(engine: Engine) -> str:
    rule = "With memory best, a route stays as it is while its next hop's vectors leave the destination out"
    if engine.settings.horizon == "split":
        return (
            f"{rule}, as split horizon makes them do. Set horizon to poison, or use rip, whose routes expire."
        )
    return f"{rule}. Use memory vectors, or rip, whose routes expire."


def hidden_route_warning(engine: Engine, shortest_paths: ShortestPaths) -> str | None:
    """Return a warning if converged tables lack a real route because its cost reaches infinity."""
    routes = engine.route_count()
    tables_are_full = routes == len(engine.network.nodes) * len(shortest_paths.origins)
    if tables_are_full or routes == shortest_paths.route_count:
        return None
    infinity = engine.settings.infinity
    searches_fully = len(shortest_paths.origins) <= _MAX_DESTINATIONS_SEARCHED_FULLY
    highest = 0.0
    example = ""
    for destination in _outermost_first(shortest_paths):
        costs = shortest_paths.costs_to(destination)
        farthest = max(costs, key=costs.__getitem__)
        if costs[farthest] > highest:
            highest = costs[farthest]
            example = f"{farthest} reaches {destination} at cost {format_number(highest)}"
        if _is_hidden(engine, highest) and not searches_fully:
            break
    if not _is_hidden(engine, highest):
        return None
    if searches_fully:
        enough: float = math.floor(highest + engine.traits.host_link_cost) + 1
    else:
        enough = auto_infinity(engine.network, engine.settings.connected_cost)
    return (
        f"infinity {format_number(infinity)} hides real routes: {example}. "
        f"Set infinity to {format_number(enough)}, or to auto."
    )


def _outermost_first(shortest_paths: ShortestPaths) -> list[str]:
    """Return the destinations that have an origin, those likely to be far from other nodes first."""
    distances: dict[str, float] = {}
    for component in shortest_paths.components:
        distances.update(shortest_paths.distances_from(component[0]))
    nearest_origin = {
        destination: min(distances[router] for router in routers)
        for destination, routers in shortest_paths.origins.items()
        if routers
    }
    return sorted(nearest_origin, key=nearest_origin.__getitem__, reverse=True)
