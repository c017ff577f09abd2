"""Which destinations a run simulates, and where each of them originates.

A destination is a name with origins: routers that reach it directly, each at a cost. A node originates at
itself, at 0. A subnet originates at its routers, at `connected_cost`. A given route adds one origin.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Literal

from dvtui.model.errors import DvtuiError
from dvtui.model.names import lookup, resolve, sorted_names
from dvtui.model.network import GivenRoute, Network, all_names, is_live, origin_cost, pair
from dvtui.model.numbers import to_millionths
from dvtui.model.settings import ResolvedSettings, Settings
from dvtui.model.words import excerpt

# For each destination: the cost, in millionths, at each of its live origins.
Origins = Mapping[str, Mapping[str, int]]

OriginKind = Literal["self", "connected", "given"]


def destination_names(network: Network, settings: Settings) -> list[str]:
    """Return the destinations that are simulated, in natural order."""
    subnets = set(network.subnet_names)
    given = {destination for _, destination in network.given}
    if not isinstance(settings.destinations, str):
        chosen = settings.destinations
        return sorted_names(
            name for name in chosen if name in network.nodes or name in subnets or name in given
        )
    if not subnets and not given:
        return list(network.nodes)
    if subnets and settings.destinations == "auto":
        return sorted_names(subnets | given)
    return sorted_names({*network.nodes, *subnets, *given})


def check_destinations(settings: Settings, network: Network, later_names: Iterable[str] = ()) -> None:
    """Raise if the `destinations` list has a name that neither the network nor `later_names` has."""
    if isinstance(settings.destinations, str):
        return
    names = all_names(network).union(later_names)
    for typed in settings.destinations:
        name = resolve(typed, names, "destination")
        if name in network.hosts:
            raise DvtuiError(
                f"the destination {excerpt(name)} is a host", f"Name its node, {network.hosts[name]}."
            )


def without_missing_destinations(
    settings: Settings, network: Network, later_names: Iterable[str] = ()
) -> Settings:
    """Return settings that pass `check_destinations`: the list loses what has been removed."""
    if isinstance(settings.destinations, str):
        return settings
    names = all_names(network).union(later_names).difference(network.hosts)
    kept = tuple(typed for typed in settings.destinations if lookup(typed, names))
    return replace(settings, destinations=kept or "auto")


def switches_auto(settings: Settings, before: Network, after: Network) -> bool:
    """Return whether an edit makes `destinations: auto` go from the nodes to the subnets, or back."""
    return settings.destinations == "auto" and bool(before.subnet_names) != bool(after.subnet_names)


def origins_of(network: Network, settings: ResolvedSettings) -> Origins:
    """Return every simulated destination, in natural order, with its live origins.

    A destination may have none: its routers may be down, or their cost may reach infinity.
    """
    origins: dict[str, dict[str, int]] = {name: {} for name in destination_names(network, settings)}
    for destination, router, cost in _stated_origins(network, settings):
        if destination in origins and network.nodes[router].up:
            if cost < settings.infinity:
                origins[destination][router] = to_millionths(cost)
            else:
                origins[destination].pop(router, None)
    for name, routers in origins.items():
        if name in network.nodes and network.nodes[name].up:
            routers[name] = 0
    return origins


def _stated_origins(network: Network, settings: Settings) -> Iterator[tuple[str, str, float]]:
    """Yield (destination, router, cost) for subnets and given routes. A later one overrides an earlier."""
    if network.subnet_names:
        down = {subnet.name for subnet in network.subnets.values() if not subnet.up}
        for subnet in network.subnets.values():
            if subnet.up:
                for router in subnet.routers:
                    yield subnet.name, router, settings.connected_cost
        for link in network.links.values():
            if link.subnet is not None and link.subnet not in down and is_live(network, link):
                yield link.subnet, link.a, settings.connected_cost
                yield link.subnet, link.b, settings.connected_cost
    for route in network.given.values():
        if route.via is not None:
            yield route.destination, route.via, origin_cost(network, route)
    for route in network.given.values():
        if route.via is None:
            yield route.destination, route.node, route.cost


def heard_routes(network: Network, origins: Origins) -> list[GivenRoute]:
    """Return the given routes with `via` that hold now: their link is live and `via` is a live origin."""
    return [
        route
        for route in network.given.values()
        if route.via is not None
        and route.via in origins.get(route.destination, ())
        and is_live(network, network.links[pair(route.node, route.via)])
    ]


def routers_of(network: Network, subnet: str) -> list[str]:
    """Return the routers that a subnet is attached to, directly or by a link, whether or not they are up."""
    routers = set(network.subnets[subnet].routers) if subnet in network.subnets else set()
    for link in network.links.values():
        if link.subnet == subnet:
            routers.update((link.a, link.b))
    return sorted_names(routers)


def origin_kind(network: Network, router: str, destination: str) -> OriginKind:
    """Return why a router is an origin of a destination: the word to show in place of a next hop."""
    if router == destination:
        return "self"
    if destination not in network.subnet_names:
        return "given"
    for route in network.given.values():
        if route.destination == destination and router == (route.via or route.node):
            return "given"
    return "connected"
