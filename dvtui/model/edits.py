"""What each edit does to a network: one function for each edit."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from dvtui.model import actions
from dvtui.model.errors import DvtuiError
from dvtui.model.names import caseless, lookup, resolve
from dvtui.model.network import (
    GivenRoute,
    Link,
    Network,
    Node,
    Pair,
    Subnet,
    all_names,
    origin_cost,
    pair,
    with_link,
    with_parts,
)
from dvtui.model.numbers import format_number, round_cost
from dvtui.model.words import excerpt, join_words


class EditResult(NamedTuple):
    """The network after an edit, and what happened in words."""

    network: Network
    description: str


def apply_edit(network: Network, edit: actions.Action) -> EditResult:
    """Apply an action whose `kind` is "edit". Raises `DvtuiError` if the network does not allow it."""
    return _EDITS[type(edit)](network, edit)


def find_link(network: Network, a: str, b: str) -> Pair:
    """Return the key of the link between two typed names, or raise."""
    a = resolve(a, network.nodes)
    b = resolve(b, network.nodes)
    if network.link(a, b) is None:
        raise DvtuiError(
            f"there is no link between {a} and {b}", f"Check the names, or add it with: {actions.Link(a, b)}"
        )
    return pair(a, b)


def find_name(network: Network, typed: str) -> str:
    """Return the exact name of a node, host, subnet or given destination, or raise."""
    return resolve(
        typed, all_names(network), "node, host or subnet" if network.subnet_names else "node or host"
    )


def describe_link(link: Link) -> str:
    """Return a link's cost and whatever else is not the default, as in 'cost 2, 9 back, down'."""
    forward = link.cost_from(link.a)
    back = link.cost_from(link.b)
    details = [f"cost {forward}"]
    if back != forward:
        details.append(f"{back} back")
    if link.bandwidth is not None:
        details.append(f"{link.bandwidth} Mbit/s")
    if link.delay != Link.delay:
        details.append(f"delay {link.delay} s")
    if link.loss > 0:
        details.append(f"loss {link.loss:.0%}")
    if link.subnet is not None:
        details.append(f"subnet {link.subnet}")
    if not link.up:
        details.append("down")
    return ", ".join(details)


# Links


def _link(network: Network, edit: actions.Link) -> EditResult:
    link = _changed_link(network, edit)
    key = pair(link.a, link.b)
    old = network.links.get(key)
    description = f"link {link} {'changed' if old else 'added'}: {describe_link(link)}"
    if old is None or not (old.subnet or network.given):
        return EditResult(with_link(network, link), description)
    links = {**network.links, key: link}.values()
    given = [
        _with_origin_cost(route, link, origin_cost(network, route)) if _crosses(route, key) else route
        for route in network.given.values()
    ]
    subnets = _still_attached(network.subnets.values(), links)
    return EditResult(with_parts(network, links=links, subnets=subnets, given=given), description)


def with_new_links(network: Network, edits: Sequence[actions.Action]) -> Network | None:
    """Return the network after many edits that each add a link, far sooner than `apply_edit` would.

    Returns None unless each adds a link that is new, has no subnet, and spells its nodes exactly.
    """
    links = dict(network.links)
    names = set(network.nodes)
    caseless_names = set(map(caseless, names))
    empty = Network()
    for edit in edits:
        if not isinstance(edit, actions.Link) or edit.names_a_subnet or pair(edit.a, edit.b) in links:
            return None
        for name in {edit.a, edit.b} - names:
            if caseless(name) in caseless_names:
                return None
            names.add(name)
            caseless_names.add(caseless(name))
        links[pair(edit.a, edit.b)] = _changed_link(empty, edit)
    return with_parts(network, links=links.values())


def _changed_link(network: Network, edit: actions.Link) -> Link:
    a = lookup(edit.a, network.nodes) or edit.a
    b = lookup(edit.b, network.nodes) or edit.b
    changes: dict[str, Any] = {
        key: getattr(Link, key) if value is None else value for key, value in edit.options.items()
    }
    if edit.cost is not None:
        changes["cost"] = edit.cost
    if changes.get("subnet"):
        changes["subnet"] = lookup(changes["subnet"], network.subnet_names) or changes["subnet"]
    link = network.link(a, b) or Link(a, b)
    if link.a != a:  # Costs are typed as seen from the first node named, so turn the link round.
        if link.reverse_cost is not None:
            link = replace(link, a=a, b=b, cost=link.reverse_cost, reverse_cost=link.cost_from(b))
        elif "reverse_cost" in changes:
            link = replace(link, a=a, b=b)
    return replace(link, **changes)


def _unlink(network: Network, edit: actions.Unlink) -> EditResult:
    key = find_link(network, edit.a, edit.b)
    links = dict(network.links)
    removed = links.pop(key)
    edited = with_parts(
        network,
        links=links.values(),
        subnets=_still_attached(network.subnets.values(), links.values()),
        given=_given_without_links(network, {key}),
    )
    return EditResult(edited, f"link {removed} removed")


# Nodes, hosts and subnets


def _add(network: Network, edit: actions.Add) -> EditResult:
    if edit.name in network.nodes or edit.name in network.hosts or edit.name in network.subnet_names:
        raise _name_taken_error(edit.name)
    edited = with_parts(network, nodes=[*network.nodes.values(), Node(edit.name)])
    return EditResult(edited, f"node {edit.name} added")


def _host(network: Network, edit: actions.Host) -> EditResult:
    node = resolve(edit.node, network.nodes)
    edited = with_parts(network, hosts={**network.hosts, edit.name: node})
    return EditResult(edited, f"host {edit.name} attached to {node}")


def _subnet(network: Network, edit: actions.Subnet) -> EditResult:
    name = lookup(edit.name, network.subnet_names) or edit.name
    routers = tuple(resolve(router, network.nodes) for router in edit.routers)
    subnet = replace(network.subnets.get(name, Subnet(name)), routers=routers)
    edited = with_parts(network, subnets={**network.subnets, name: subnet})
    return EditResult(edited, f"subnet {name} attached to {join_words(list(subnet.routers))}")


def _remove(network: Network, edit: actions.Remove) -> EditResult:
    name = find_name(network, edit.name)
    lost_links = {key for key in network.links if name in key}
    links = [
        replace(link, subnet=None) if link.subnet == name else link
        for key, link in network.links.items()
        if key not in lost_links
    ]
    subnets = [
        replace(subnet, routers=tuple(router for router in subnet.routers if router != name))
        for subnet in network.subnets.values()
        if subnet.name != name
    ]
    given = _given_without_links(network, lost_links)
    edited = Network(
        links,
        [node for node in network.nodes.values() if node.name != name],
        {host: node for host, node in network.hosts.items() if name not in (host, node)},
        _still_attached(subnets, links),
        [route for route in given if name not in (route.node, route.destination)],
    )
    return EditResult(edited, f"{_noun_for(network, name)} {name} removed")


def _rename(network: Network, edit: actions.Rename) -> EditResult:
    old = find_name(network, edit.old)
    if edit.new in all_names(network):
        raise _name_taken_error(edit.new)
    return EditResult(renamed(network, old, edit.new), f"{old} renamed to {edit.new}")


def renamed(network: Network, old: str, new: str) -> Network:
    """Return the network with one exact name replaced wherever it occurs."""

    def translate(name: Any) -> Any:
        return new if name == old else name

    links = [
        replace(link, a=translate(link.a), b=translate(link.b), subnet=translate(link.subnet))
        if old in (link.a, link.b, link.subnet)
        else link
        for link in network.links.values()
    ]
    nodes = [replace(node, name=new) if node.name == old else node for node in network.nodes.values()]
    hosts = {translate(host): translate(node) for host, node in network.hosts.items()}
    subnets = [
        Subnet(translate(subnet.name), tuple(map(translate, subnet.routers)), subnet.up)
        for subnet in network.subnets.values()
    ]
    given = [
        GivenRoute(translate(route.node), translate(route.destination), route.cost, translate(route.via))
        for route in network.given.values()
    ]
    return Network(links, nodes, hosts, subnets, given)


def _name_taken_error(name: str) -> DvtuiError:
    return DvtuiError(f"the name {excerpt(name)} is taken", "Choose another.")


def _noun_for(network: Network, name: str) -> str:
    if name in network.nodes:
        return "node"
    if name in network.hosts:
        return "host"
    return "subnet" if name in network.subnet_names else "destination"


def _still_attached(subnets: Iterable[Subnet], links: Iterable[Link]) -> list[Subnet]:
    """Return the subnets that are still on a router or on one of `links`."""
    on_links = {link.subnet for link in links}
    return [subnet for subnet in subnets if subnet.routers or subnet.name in on_links]


# Failures


def _fail(network: Network, edit: actions.Fail) -> EditResult:
    edited, subject = _set_up(network, edit, up=False)
    return EditResult(edited, f"{subject} failed silently" if edit.silent else f"{subject} failed")


def _restore(network: Network, edit: actions.Restore) -> EditResult:
    edited, subject = _set_up(network, edit, up=True)
    return EditResult(edited, f"{subject} restored")


def _set_up(network: Network, edit: actions.Fail | actions.Restore, up: bool) -> tuple[Network, str]:
    """Return the network with a link, node or subnet up or down, and the words that name it."""
    if edit.b is not None:
        link = network.links[find_link(network, edit.a, edit.b)]
        return with_link(network, replace(link, up=up)), f"link {link}"
    if network.subnet_names:
        name = resolve(edit.a, {*network.nodes, *network.subnet_names}, "node or subnet")
    else:
        name = resolve(edit.a, network.nodes)
    if name in network.nodes:
        nodes = {**network.nodes, name: replace(network.nodes[name], up=up)}
        return with_parts(network, nodes=nodes.values()), f"node {name}"
    subnet = replace(network.subnets.get(name, Subnet(name)), up=up)
    return with_parts(network, subnets={**network.subnets, name: subnet}), f"subnet {name}"


# Given routes. The cost at an origin is fixed when it is given, whatever later happens to the link.


def exact_given(network: Network, edit: actions.Given) -> GivenRoute:
    """Return the route that a `given` action states, with the exact names of what exists already."""
    node = resolve(edit.node, network.nodes)
    destination = lookup(edit.destination, all_names(network)) or edit.destination
    via = None if edit.via is None else resolve(edit.via, network.nodes)
    return GivenRoute(node, destination, edit.cost, via)


def _given(network: Network, edit: actions.Given) -> EditResult:
    route = exact_given(network, edit)
    with_parts(network, given=[route])  # Raises if the route is impossible, whatever else is given.
    destination = route.destination
    routes = dict(network.given)
    routes.pop((route.node, destination), None)
    if route.cost == math.inf:
        kept = [
            other for other in routes.values() if (other.via, other.destination) != (route.node, destination)
        ]
        return EditResult(
            with_parts(network, given=kept), f"{route.node} has no given route to {destination}"
        )

    description = f"{route.node} is given a route to {destination} at {format_number(route.cost)}"
    if route.via is not None and route.node != destination:
        description += f", via {route.via}"
        # This is the latest word on the neighbour's cost, so it replaces what other routes said of it.
        cost = origin_cost(network, route)
        for key, other in list(routes.items()):
            if (other.via, other.destination) == (route.via, destination):
                routes[key] = _with_origin_cost(other, network.links[pair(other.node, route.via)], cost)
            elif key == (route.via, destination) and other.via is None:
                routes[key] = replace(other, cost=cost)
    return EditResult(with_parts(network, given=[*routes.values(), route]), description)


def _crosses(route: GivenRoute, key: Pair) -> bool:
    return route.via is not None and pair(route.node, route.via) == key


def _with_origin_cost(route: GivenRoute, link: Link, cost: float) -> GivenRoute:
    """Return a route across `link` whose next hop has this cost."""
    return replace(route, cost=round_cost(link.cost_from(route.node) + cost))


def _given_without_links(network: Network, lost_links: set[Pair]) -> list[GivenRoute]:
    """Return the given routes once some links are gone. A next hop across one stays an origin."""
    routes = {
        key: route
        for key, route in network.given.items()
        if route.via is None or pair(route.node, route.via) not in lost_links
    }
    for key, route in network.given.items():
        if key not in routes and route.via is not None:
            at_origin = GivenRoute(route.via, route.destination, origin_cost(network, route))
            routes.setdefault((route.via, route.destination), at_origin)
    return list(routes.values())


_EDITS: Mapping[type, Callable[[Network, Any], EditResult]] = {
    actions.Link: _link,
    actions.Unlink: _unlink,
    actions.Add: _add,
    actions.Host: _host,
    actions.Subnet: _subnet,
    actions.Given: _given,
    actions.Remove: _remove,
    actions.Rename: _rename,
    actions.Fail: _fail,
    actions.Restore: _restore,
}
