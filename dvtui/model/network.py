"""The network, and the nodes, links, subnets and given routes that it is made of.

Each part checks its own values. A network never changes: an edit makes a new one.
"""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from dvtui.model.errors import DvtuiError, check_type
from dvtui.model.limits import MAX_COST, MAX_INFINITY, MAX_LINKS, MAX_NODES
from dvtui.model.names import check_name, natural_key, sorted_names
from dvtui.model.numbers import (
    MILLION,
    format_number,
    from_millionths,
    is_infinity,
    parse_in_range,
    parse_number,
    parse_switch,
    round_cost,
    to_millionths,
)
from dvtui.model.words import excerpt, plural, suggest

DEFAULT_DELAY = 0.01
REFERENCE_BANDWIDTH = 1000  # In Mbit/s. A link that states only a bandwidth costs this divided by it.

__all__ = [
    "DEFAULT_DELAY",
    "LINK_KEYS",
    "REFERENCE_BANDWIDTH",
    "GivenRoute",
    "Link",
    "Network",
    "Node",
    "Pair",
    "Subnet",
    "all_names",
    "auto_infinity",
    "check_size",
    "ends",
    "is_live",
    "live_costs",
    "ordered_links",
    "origin_cost",
    "pair",
    "parse_cost",
    "with_link",
    "with_parts",
]

Pair = tuple[str, str]
LinkTuple = tuple[str, str] | tuple[str, str, float]
LiveCosts = dict[str, dict[str, int]]

_MIN_AUTO_INFINITY = 16  # RIP's.


def parse_cost(value: object, what: str = "the cost") -> float:
    """Return a link's cost, rounded to six decimals."""
    number = parse_number(value, what)
    if isinstance(number, int) and 0 < number <= MAX_COST:  # The commonest case, kept quick for large files.
        return number
    if number <= 0:
        raise DvtuiError(f"{what} is {value}", "A cost must be above 0.")
    return round_cost(parse_in_range(value, what, 1 / MILLION, MAX_COST))


def parse_given_cost(value: object, what: str = "the given cost") -> float:
    """Return the cost of a given route, which may be 0 or `math.inf`."""
    if is_infinity(value):
        return math.inf
    return round_cost(parse_in_range(value, what, 0, MAX_COST))


def _parse_bandwidth(value: object, what: str) -> float:
    return parse_in_range(value, what, REFERENCE_BANDWIDTH / MAX_COST, REFERENCE_BANDWIDTH * MILLION)


def _parse_delay(value: object, what: str) -> float:
    return parse_in_range(value, what, 0, MILLION)


def _parse_loss(value: object, what: str) -> float:
    return parse_in_range(value, what, 0, 1)


# The keys of a link that hold a number or a switch, each with the function that checks its value.
LINK_KEYS: Mapping[str, Callable[[object, str], float | bool]] = {
    "cost": parse_cost,
    "reverse_cost": parse_cost,
    "bandwidth": _parse_bandwidth,
    "delay": _parse_delay,
    "loss": _parse_loss,
    "up": parse_switch,
}


@dataclass(frozen=True)
class Node:
    """A router. `pos` is (x, y) with y upward, so (longitude, latitude) works too.

    >>> Node("Oslo", pos=(10.7, 59.9)).up
    True
    """

    name: str
    up: bool = field(default=True, kw_only=True)
    pos: tuple[float, float] | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        check_name(self.name)
        if self.pos is not None:
            what = f"the position of {self.name}"
            if len(self.pos) != 2:
                raise DvtuiError(f"{what} is not two numbers", "Write it as [x, y].")
            object.__setattr__(self, "pos", tuple(parse_number(part, what) for part in self.pos))


@dataclass(frozen=True)
class Link:
    """A two-way link between nodes `a` and `b`.

    `reverse_cost` is the cost from `b` to `a`, where it differs. Without a `cost`, the link costs 1000
    divided by its `bandwidth` in Mbit/s, or else 1. `delay` is in seconds, and `loss` is the chance that a
    message is lost. `subnet` names a subnet that is connected to both ends while the link is up.

    >>> Link("A", "B", 2, reverse_cost=9).cost_from("B")
    9
    """

    a: str
    b: str
    cost: float | None = None
    reverse_cost: float | None = field(default=None, kw_only=True)
    bandwidth: float | None = field(default=None, kw_only=True)
    delay: float = field(default=DEFAULT_DELAY, kw_only=True)
    loss: float = field(default=0, kw_only=True)
    up: bool = field(default=True, kw_only=True)
    subnet: str | None = field(default=None, kw_only=True)

    if TYPE_CHECKING:
        # The costs from `a` and from `b`, as engines add them. Set by `__post_init__`; not a field.
        _millionths: tuple[int, int] = field(init=False)

    def __post_init__(self) -> None:
        if check_name(self.a) == check_name(self.b):
            raise DvtuiError(f"a link joins {excerpt(self.a)} to itself", "Name two different nodes.")
        for key, default in _LINK_DEFAULTS:
            value = getattr(self, key)
            if value is not default:
                object.__setattr__(self, key, LINK_KEYS[key](value, f"the {key} of link {self.a}–{self.b}"))
        if self.subnet is not None:
            check_name(self.subnet)
        object.__setattr__(
            self, "_millionths", _in_millionths(self.cost_from(self.a), self.cost_from(self.b))
        )

    def __str__(self) -> str:
        return f"{self.a}–{self.b}"

    def __repr__(self) -> str:
        arguments = [repr(self.a), repr(self.b)]
        for key in (*LINK_KEYS, "subnet"):
            value = getattr(self, key)
            if value != getattr(Link, key):
                arguments.append(f"{key}={value!r}")
        return f"Link({', '.join(arguments)})"

    def cost_from(self, node: str) -> float:
        """Return what it costs `node`, one of the two ends, to cross the link."""
        if node == self.b and self.reverse_cost is not None:
            return self.reverse_cost
        if self.cost is not None:
            return self.cost
        if self.bandwidth is not None:
            return round_cost(REFERENCE_BANDWIDTH / self.bandwidth)
        return 1


_LINK_DEFAULTS = [(key, getattr(Link, key)) for key in LINK_KEYS]


@lru_cache(maxsize=1024)  # Links of equal cost share one tuple, which saves memory in a large network.
def _in_millionths(forward: float, back: float) -> tuple[int, int]:
    return to_millionths(forward), to_millionths(back)


@dataclass(frozen=True)
class Subnet:
    """A destination that is connected to `routers`. It appears in tables, but never forwards.

    A subnet that is only on links needs no such record, except one without routers to say that it is down.
    """

    name: str
    routers: tuple[str, ...] = ()
    up: bool = True

    def __post_init__(self) -> None:
        check_name(self.name)
        routers = [self.routers] if isinstance(self.routers, str) else self.routers
        object.__setattr__(self, "routers", tuple(sorted_names({check_name(name) for name in routers})))


@dataclass(frozen=True)
class GivenRoute:
    """An entry of `node`'s table that an exercise states, with no network behind it.

    Without `via`, `node` is an origin of the destination at `cost`. With `via`, that neighbour is the
    origin, at `cost` less the link's, and `node` has already heard so.
    """

    node: str
    destination: str
    cost: float
    via: str | None = None

    def __post_init__(self) -> None:
        check_name(self.node)
        check_name(self.destination)
        if self.via is not None:
            check_name(self.via)
        what = f"the given cost from {self.node} to {self.destination}"
        object.__setattr__(self, "cost", parse_given_cost(self.cost, what))

    def __str__(self) -> str:
        text = f"{self.node} to {self.destination} at {format_number(self.cost)}"
        return f"{text} via {self.via}" if self.via else text


def pair(a: str, b: str) -> Pair:
    """Return the key of the link between two nodes, whichever is named first."""
    return (a, b) if a < b else (b, a)


class Network:
    """Routers and the links between them, with any hosts, subnets and given routes.

    A link is a `Link`, or a tuple `(a, b)` or `(a, b, cost)`. Nodes that only a link names are created.
    `hosts` maps each host to its node, and `subnets` each subnet to its routers.

    >>> Network([("A", "B", 2), ("B", "C")], subnets={"10.0.0.0/24": ["C"]})
    <Network of 3 nodes, 2 links and 1 subnet>
    """

    nodes: Mapping[str, Node]
    """By name, in node order."""
    links: Mapping[Pair, Link]
    """By the names of their ends, sorted as plain text. `link` finds one from either end."""
    hosts: Mapping[str, str]
    """The node that each host is attached to."""
    subnets: Mapping[str, Subnet]
    """The subnets that are attached to routers, by name. A link names its own."""
    subnet_names: tuple[str, ...]
    """Every subnet, those on links included, in natural order."""
    given: Mapping[Pair, GivenRoute]
    """The given routes, by node and destination."""

    def __init__(
        self,
        links: Iterable[Link | LinkTuple] = (),
        nodes: Iterable[Node | str] = (),
        hosts: Mapping[str, str] | None = None,
        subnets: Iterable[Subnet] | Mapping[str, Subnet | Iterable[str]] = (),
        given: Iterable[GivenRoute] | Mapping[Pair, GivenRoute] = (),
    ) -> None:
        self.links = _index_links(links)
        self.nodes = _index_nodes(nodes, self.links)
        check_size(len(self.nodes), len(self.links))
        self.hosts = _index_hosts(hosts or {}, self.nodes)
        on_links = {link.subnet for link in self.links.values() if link.subnet is not None}
        self.subnets = _index_subnets(subnets, self.nodes, on_links)
        self.subnet_names = tuple(sorted_names(on_links.union(self.subnets)))
        for name in self.subnet_names:
            if name in self.nodes or name in self.hosts:
                other = "node" if name in self.nodes else "host"
                raise DvtuiError(f"{excerpt(name)} names both a subnet and a {other}", "Rename one of them.")
        self.given = _index_given(given, self)
        # Every edit needs these two, so they are kept once they have been worked out.
        self._live_costs: LiveCosts | None = None
        self._longest_path: int | None = None

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Network) and self._parts() == other._parts())

    def _parts(self) -> tuple[object, ...]:
        return self.links, self.nodes, self.hosts, self.subnets, self.given

    def __getstate__(self) -> dict[str, Any]:
        """Leave what was worked out from the network out of copies and pickles."""
        return {**vars(self), "_live_costs": None, "_longest_path": None}

    def __hash__(self) -> int:
        return hash((len(self.nodes), len(self.links)))

    def __repr__(self) -> str:
        parts = [plural(len(self.nodes), "node"), plural(len(self.links), "link")]
        if self.subnet_names:
            parts.append(plural(len(self.subnet_names), "subnet"))
        return f"<Network of {', '.join(parts[:-1])} and {parts[-1]}>"

    def link(self, a: str, b: str) -> Link | None:
        """Return the link between two nodes, or None."""
        return self.links.get(pair(a, b))

    def to_networkx(self) -> Any:
        """Return every node and the live links as a networkx graph, with each cost as `weight`.

        It is a `DiGraph` if some cost differs by direction, and otherwise a `Graph`.

        >>> Network([("A", "B", 2)]).to_networkx().edges["B", "A"]
        {'weight': 2}
        """
        import networkx

        links = [link for link in self.links.values() if is_live(self, link)]
        is_directed = any(link.cost_from(link.a) != link.cost_from(link.b) for link in links)
        graph = networkx.DiGraph() if is_directed else networkx.Graph()
        for node in self.nodes.values():
            attributes = {"pos": node.pos} if node.pos else {}
            graph.add_node(node.name, **attributes)
        for link in links:
            graph.add_edge(link.a, link.b, weight=link.cost_from(link.a))
            if is_directed:
                graph.add_edge(link.b, link.a, weight=link.cost_from(link.b))
        return graph


# Building and checking


def _as_name(name: Any) -> Any:
    """Return a whole number as text, so that tuples can use numbered nodes."""
    return str(name) if type(name) is int else name


def _as_link(item: object) -> Link:
    if not isinstance(item, tuple | list) or len(item) not in (2, 3):
        raise DvtuiError(f"a link is {excerpt(repr(item))}", "Pass a Link, (a, b) or (a, b, cost).")
    return Link(_as_name(item[0]), _as_name(item[1]), *item[2:])


def _index_links(links: Iterable[Link | LinkTuple]) -> dict[Pair, Link]:
    by_pair: dict[Pair, Link] = {}
    for item in links:
        link = item if isinstance(item, Link) else _as_link(item)
        if by_pair.setdefault(pair(link.a, link.b), link) is not link:
            raise DvtuiError(f"the link {link} is given twice", "Keep one of them.")
    return by_pair


def _index_nodes(nodes: Iterable[Node | str], links: Iterable[Pair]) -> dict[str, Node]:
    by_name = {}
    for item in nodes:
        node = item if isinstance(item, Node) else Node(_as_name(item))
        by_name[node.name] = node
    for link_ends in links:
        for name in link_ends:
            if name not in by_name:
                by_name[name] = Node(name)
    return {name: by_name[name] for name in sorted_names(by_name)}


def _check_is_node(name: str, nodes: Mapping[str, Node], subject: str) -> None:
    if name not in nodes:
        hint = suggest(str(name), nodes) or "Add the node first."
        raise DvtuiError(f"{subject} {excerpt(name)}, which is not a node", hint)


def _index_hosts(hosts: Mapping[str, str], nodes: Mapping[str, Node]) -> dict[str, str]:
    for host, node in hosts.items():
        if check_name(host) in nodes:
            raise DvtuiError(f"{excerpt(host)} names both a host and a node", "Rename one of them.")
        _check_is_node(node, nodes, f"the host {excerpt(host)} is on")
    return {host: hosts[host] for host in sorted_names(hosts)}


def _index_subnets(subnets: Any, nodes: Mapping[str, Node], on_links: set[str]) -> dict[str, Subnet]:
    if isinstance(subnets, Mapping):
        subnets = [item if isinstance(item, Subnet) else Subnet(name, item) for name, item in subnets.items()]
    by_name: dict[str, Subnet] = {}
    for subnet in subnets:
        check_type(subnet, Subnet, "a subnet")
        subject = f"the subnet {excerpt(subnet.name)}"
        if subnet.name in by_name:
            raise DvtuiError(f"{subject} is given twice", "List all of its routers in one place.")
        if not subnet.routers and subnet.name not in on_links:
            raise DvtuiError(f"{subject} is on no router", "Name at least one.")
        for router in subnet.routers:
            _check_is_node(router, nodes, f"{subject} is on")
        if subnet.routers or not subnet.up:  # Otherwise its links say all that there is to say.
            by_name[subnet.name] = subnet
    return {name: by_name[name] for name in sorted_names(by_name)}


def _index_given(routes: Any, network: Network) -> dict[Pair, GivenRoute]:
    by_entry: dict[Pair, GivenRoute] = {}
    by_next_hop: dict[Pair, GivenRoute] = {}
    for route in routes.values() if isinstance(routes, Mapping) else routes:
        check_type(route, GivenRoute, "a given route")
        _check_given(route, network)
        if route.cost == math.inf or route.node == route.destination:
            continue  # A printed table has such entries, but they add nothing.
        if by_entry.setdefault((route.node, route.destination), route) is not route:
            raise DvtuiError(
                f"the route from {route.node} to {route.destination} is given twice", "Keep one of them."
            )
        if route.via is not None:
            other = by_next_hop.setdefault((route.via, route.destination), route)
            if origin_cost(network, other) != origin_cost(network, route):
                raise DvtuiError(
                    f"the given routes {other} and {route} disagree about the cost from {route.via}",
                    "Correct one of them, or give the later one in the script.",
                )
    order = sorted(by_entry, key=lambda entry: (natural_key(entry[0]), natural_key(entry[1])))
    return {entry: by_entry[entry] for entry in order}


def _check_given(route: GivenRoute, network: Network) -> None:
    _check_is_node(route.node, network.nodes, "a route is given to")
    subject = f"the given route {route}"
    if route.destination in network.hosts:
        raise DvtuiError(f"{subject} leads to a host", "Name a node, a subnet or a new name.")
    if route.node == route.destination:
        if route.cost != 0:
            raise DvtuiError(f"{subject} leads to the node itself", "A node always reaches itself at 0.")
        return
    if route.via is None or route.cost == math.inf:
        return
    link = network.link(route.node, route.via)
    if link is None:
        raise DvtuiError(
            f"{subject} needs a link between {route.node} and {route.via}", "Add it, or name a neighbour."
        )
    link_cost = format_number(link.cost_from(route.node))
    if origin_cost(network, route) < 0:
        raise DvtuiError(f"{subject} costs less than the link {link}", f"Give it at least {link_cost}.")
    if route.via == route.destination and origin_cost(network, route) != 0:
        raise DvtuiError(
            f"{subject} is the link {link}, which costs {link_cost}", "Make the two costs equal."
        )


def check_size(nodes: int, links: int) -> None:
    """Raise if a network of this size is past the limits."""
    for count, limit, noun in ((nodes, MAX_NODES, "nodes"), (links, MAX_LINKS, "links")):
        if count > limit:
            raise DvtuiError(
                f"the network has {count:,} {noun}, past the limit of {limit:,}", "Use a smaller part of it."
            )


def with_parts(network: Network, **parts: Any) -> Network:
    """Return a network in which some arguments of `Network` are replaced, and the others are kept."""
    kept = {
        "links": network.links.values(),
        "nodes": network.nodes.values(),
        "hosts": network.hosts,
        "subnets": network.subnets,
        "given": network.given,
    }
    arguments: dict[str, Any] = kept | parts
    return Network(**arguments)


def with_link(network: Network, link: Link) -> Network:
    """Return the network with this link added, or in place of the one between the same nodes."""
    key = pair(link.a, link.b)
    old = network.links.get(key)
    links = {**network.links, key: link}
    if old is None or old.subnet != link.subnet or network.given:
        return with_parts(network, links=links.values())
    changed = copy.copy(network)  # Nothing else can be affected, so a large network is not checked again.
    changed.links = links
    if link._millionths == old._millionths and (link.a, link.b) == (old.a, old.b):
        changed._longest_path = network._longest_path
        if network._live_costs is not None and not link.up:
            changed._live_costs = _without_link(network._live_costs, link)
    return changed


def _without_link(costs: LiveCosts, link: Link) -> LiveCosts:
    """Return live costs less one link. The entries of other nodes are shared."""
    remaining = dict(costs)
    for node, other_end in ((link.a, link.b), (link.b, link.a)):
        if node in costs:
            remaining[node] = {
                neighbour: cost for neighbour, cost in costs[node].items() if neighbour != other_end
            }
    return remaining


# Questions about a network


def all_names(network: Network) -> set[str]:
    """Return the name of every node, host, subnet and given destination."""
    given = (destination for _, destination in network.given)
    return {*network.nodes, *network.hosts, *network.subnet_names, *given}


def ordered_links(network: Network) -> list[Link]:
    """Return the links in node order of their ends, whatever order they were given in."""
    rank = {name: index for index, name in enumerate(network.nodes)}
    return sorted(network.links.values(), key=lambda link: sorted((rank[link.a], rank[link.b])))


def ends(link: Link) -> Pair:
    """Return a link's two nodes, in node order."""
    return (link.a, link.b) if natural_key(link.a) < natural_key(link.b) else (link.b, link.a)


def is_live(network: Network, link: Link) -> bool:
    """Return whether the link and both of its ends are up."""
    return link.up and network.nodes[link.a].up and network.nodes[link.b].up


def live_costs(network: Network) -> LiveCosts:
    """Return, for each node that is up, its cost in millionths to each neighbour over a live link.

    The result is shared, so it must not be changed.
    """
    if network._live_costs is None:
        costs: LiveCosts = {name: {} for name, node in network.nodes.items() if node.up}
        for link in network.links.values():
            if link.up and link.a in costs and link.b in costs:
                costs[link.a][link.b], costs[link.b][link.a] = link._millionths
        network._live_costs = costs
    return network._live_costs


def origin_cost(network: Network, route: GivenRoute) -> float:
    """Return the cost at the origin of a given route: its own cost, less the link to `via` if it has one."""
    if route.via is None:
        return route.cost
    link = network.links[pair(route.node, route.via)]
    return round_cost(route.cost - link.cost_from(route.node))


def auto_infinity(network: Network, connected_cost: float = 0) -> float:
    """Return an infinity that hides no real route, and is at least 16.

    It is 1 more than the n − 1 most expensive links and the highest cost at an origin, all together.
    """
    if network._longest_path is None:
        link_costs = sorted((max(link._millionths) for link in network.links.values()), reverse=True)
        network._longest_path = sum(link_costs[: len(network.nodes) - 1])
    origin_costs = [origin_cost(network, route) for route in network.given.values()]
    if network.subnet_names:
        origin_costs.append(connected_cost)
    highest = network._longest_path + to_millionths(max(origin_costs, default=0))
    return min(max(_MIN_AUTO_INFINITY, from_millionths(highest + MILLION)), MAX_INFINITY)
