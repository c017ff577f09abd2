"""Nodes, links and hosts. A network never changes: an edit makes a new one."""

from __future__ import annotations

import heapq
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from dvtui.model.errors import DvtuiError, check_type, excerpt
from dvtui.model.limits import MAX_COST, MAX_LINKS, MAX_NODES
from dvtui.model.names import check_name, in_order, natural_key
from dvtui.model.numbers import (
    MILLION,
    exact,
    from_millionths,
    parse_in_range,
    parse_number,
    parse_switch,
    to_millionths,
)

DEFAULT_DELAY = 0.01
REFERENCE_BANDWIDTH = 1000

Pair = tuple[str, str]


def pair(a: str, b: str) -> Pair:
    """The key of the link between two nodes, whichever is named first."""
    return (a, b) if a < b else (b, a)


def parse_cost(value: object, what: str = "the cost") -> float:
    number = parse_number(value, what)
    if isinstance(number, int) and 0 < number <= MAX_COST:  # By far the commonest, in files of any size.
        return number
    if number <= 0:
        raise DvtuiError(f"{what} is {value}", "A cost must be above 0.")
    return exact(parse_in_range(value, what, 1 / MILLION, MAX_COST))


# The optional keys of a link, each with the reader that checks its value.
LINK_KEYS: Mapping[str, Callable[[object, str], float | bool]] = {
    "cost": parse_cost,
    "reverse_cost": parse_cost,
    "bandwidth": lambda value, what: parse_in_range(
        value, what, REFERENCE_BANDWIDTH / MAX_COST, REFERENCE_BANDWIDTH * MILLION
    ),
    "delay": lambda value, what: parse_in_range(value, what, 0, MILLION),
    "loss": lambda value, what: parse_in_range(value, what, 0, 1),
    "up": parse_switch,
}


@dataclass(frozen=True)
class Node:
    """A router. `pos` is (x, y) with y upward, so (longitude, latitude) works too."""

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
    """A two-way link. `cost` and `reverse_cost` are as stated; `cost_from` gives the one in force."""

    a: str
    b: str
    cost: float | None = None
    reverse_cost: float | None = field(default=None, kw_only=True)
    bandwidth: float | None = field(default=None, kw_only=True)
    delay: float = field(default=DEFAULT_DELAY, kw_only=True)
    loss: float = field(default=0, kw_only=True)
    up: bool = field(default=True, kw_only=True)

    def __post_init__(self) -> None:
        if check_name(self.a) == check_name(self.b):
            raise DvtuiError(f"a link joins {excerpt(self.a)} to itself", "Name two different nodes.")
        for key, read in LINK_KEYS.items():
            if (value := getattr(self, key)) is not getattr(Link, key):
                object.__setattr__(self, key, read(value, f"the {key} of link {self}"))

    def __str__(self) -> str:
        return f"{self.a}–{self.b}"

    def cost_from(self, node: str) -> float:
        """What it costs `node` to cross the link."""
        if node == self.b and self.reverse_cost is not None:
            return self.reverse_cost
        if self.cost is not None:
            return self.cost
        return 1 if self.bandwidth is None else exact(REFERENCE_BANDWIDTH / self.bandwidth)

    @cached_property
    def _millionths(self) -> tuple[int, int]:
        return to_millionths(self.cost_from(self.a)), to_millionths(self.cost_from(self.b))


class Network:
    """Nodes by name, in node order; links by `pair`; and each host's node.

    Nodes that only a link names are created.
    """

    def __init__(
        self,
        links: Iterable[Link] = (),
        nodes: Iterable[Node] = (),
        hosts: Mapping[str, str] | None = None,
    ) -> None:
        by_name = {}
        for node in nodes:
            check_type(node, Node, "a node")
            by_name[node.name] = node
        by_pair: dict[Pair, Link] = {}
        for link in links:
            check_type(link, Link, "a link")
            if by_pair.setdefault(pair(link.a, link.b), link) is not link:
                raise DvtuiError(f"the link {link} is given twice", "Keep one of them.")
            for end in (link.a, link.b):
                if end not in by_name:
                    by_name[end] = Node(end)
        check_size(len(by_name), len(by_pair))
        self.nodes: Mapping[str, Node] = {name: by_name[name] for name in in_order(by_name)}
        self.links: Mapping[Pair, Link] = by_pair
        hosts = hosts or {}
        self.hosts: Mapping[str, str] = {host: hosts[host] for host in in_order(map(check_name, hosts))}
        for host, attached in self.hosts.items():
            if host in by_name:
                raise DvtuiError(f"{excerpt(host)} names both a host and a node", "Rename one of them.")
            if attached not in by_name:
                raise DvtuiError(
                    f"the host {excerpt(host)} is on {excerpt(attached)}, which is not a node",
                    "Attach it to a node of the network.",
                )

    def __eq__(self, other: object) -> bool:
        return self is other or (
            isinstance(other, Network)
            and (self.nodes, self.links, self.hosts) == (other.nodes, other.links, other.hosts)
        )

    def __hash__(self) -> int:
        return hash((len(self.nodes), len(self.links)))

    def __repr__(self) -> str:
        return f"<Network of {len(self.nodes)} nodes and {len(self.links)} links>"

    def link(self, a: str, b: str) -> Link | None:
        return self.links.get(pair(a, b))


def check_size(nodes: int, links: int) -> None:
    for count, limit, noun in ((nodes, MAX_NODES, "nodes"), (links, MAX_LINKS, "links")):
        if count > limit:
            raise DvtuiError(
                f"the network has {count:,} {noun}, past the limit of {limit:,}", "Use a smaller part of it."
            )


def ordered_links(network: Network) -> list[Link]:
    """Links in node order of their ends, whatever order they were given in."""
    rank = {name: index for index, name in enumerate(network.nodes)}
    return sorted(network.links.values(), key=lambda link: sorted((rank[link.a], rank[link.b])))


def ends(link: Link) -> Pair:
    """A link's two nodes, in node order."""
    return (link.a, link.b) if natural_key(link.a) < natural_key(link.b) else (link.b, link.a)


def live_costs(network: Network) -> dict[str, dict[str, int]]:
    """For each node that is up: its cost, in millionths, to each neighbour that it can reach now."""
    costs: dict[str, dict[str, int]] = {name: {} for name, node in network.nodes.items() if node.up}
    for link in network.links.values():
        if link.up and link.a in costs and link.b in costs:
            costs[link.a][link.b], costs[link.b][link.a] = link._millionths
    return costs


def safe_infinity(network: Network) -> float:
    """An infinity that hides no real path: above the n − 1 dearest links together, and at least 16."""
    dearest = heapq.nlargest(
        len(network.nodes) - 1, (max(link._millionths) for link in network.links.values())
    )
    return max(16, from_millionths(MILLION + sum(dearest)))
