"""What a reader finds in a file of another format, before it is made into a network."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import NamedTuple

from dvtui.formats.text.cells import number_text
from dvtui.formats.text.rows import Row
from dvtui.model.errors import DvtuiError
from dvtui.model.limits import MAX_LINKS, MAX_NODES
from dvtui.model.network import LINK_KEYS
from dvtui.model.numbers import INFINITY_WORDS, is_number
from dvtui.model.words import excerpt, join_words, plural

# The attributes of a node or an edge: values as the file writes them, under keys in lower case.
Attributes = dict[str, str]

# Enough for each link in both directions, and for parallel links.
MAX_EDGES = 3 * MAX_LINKS

COST_KEYS = ("cost", "weight", "metric")
DISTANCE_KEYS = ("distance", "dist", "length", "km")
BANDWIDTH_KEYS = ("bandwidth", "bw", "linkspeedraw", "capacity", "speed", "linklabel")

Position = tuple[float, float]

_GEOGRAPHIC_KEYS = (("longitude", "latitude"), ("lon", "lat"), ("lng", "lat"))
_RATE = re.compile(
    r"[<>~ ]*(?P<number>[0-9]+(?:\.[0-9]+)?) ?(?P<prefix>[kmgt]?)(?:bps|bit/s|bits?|b/s|(?<=[kmgt])b?)",
    re.IGNORECASE,
)
_MEGABITS_BY_PREFIX = {"": 1e-6, "k": 1e-3, "m": 1, "g": 1e3, "t": 1e6}
_EXPONENT_BY_TIME_UNIT = {"ms": "e-3", "us": "e-6", "s": ""}
_DOWN_WORDS = ("false", "0", "no", "down")


class Edge(NamedTuple):
    """One mention of a link in a file. `directed` is None if the format does not say, as in an edge list."""

    a: str
    b: str
    attributes: Attributes
    line: int | None = None
    directed: bool | None = None
    file: str | None = None


class Interface(NamedTuple):
    """A node's connection to a link or a LAN. Its attributes apply to what the node sends there."""

    node: str
    attributes: Attributes
    line: int | None = None


@dataclass(frozen=True)
class LinkChange:
    """A link's new cost, or None to remove the link. `round` is given if the change is scheduled."""

    a: str
    b: str
    cost: str | None
    line: int | None
    round: str | None = None
    reverse_cost: str | None = None


@dataclass(frozen=True)
class NodeChange:
    """A node that is added or removed."""

    node: str
    is_removal: bool
    line: int


Change = LinkChange | NodeChange


@dataclass
class Draft:
    """The nodes, edges and later changes in a file, and notes for the user on how it was read."""

    # The format, as in "Read as ...".
    title: str
    # By the id that edges use. A `label` or `name` among the attributes replaces the id as the node's name.
    nodes: dict[str, Attributes] = field(default_factory=dict)
    edges: list[Edge] = field(default_factory=list)
    # The id of the node that each host is attached to.
    hosts: dict[str, str] = field(default_factory=dict)
    name: str = ""
    notes: list[str] = field(default_factory=list)
    # Notes on what may have been misread.
    doubts: list[str] = field(default_factory=list)
    # Batches of changes. The network converges before and after each.
    changes: list[list[Change]] = field(default_factory=list)
    # The line of each node that the file lists on its own.
    declared: dict[str, int | None] = field(default_factory=dict)
    # The attribute that holds the costs, if it is not the usual one.
    cost_key: str | None = None
    # Whether a bad cost leaves no doubt about the links, so that an error may suggest `--cost hops`.
    links_are_certain: bool = False
    # If the file is a table: its text, under None, or in a folder each file's, so that lines can be quoted.
    texts: dict[str | None, str] = field(default_factory=dict)
    # What to call each column besides the links' ends, by its attribute, in case it is not used.
    columns: dict[str, str] = field(default_factory=dict)
    # The rows that mean "no link".
    infinite_rows: int = 0

    def declare(self, node: str, attributes: Attributes, line: int | None = None) -> None:
        """Add a node, in a format that lists each node once."""
        if node in self.declared:
            first = f", first on line {self.declared[node]}" if line else ""
            raise DvtuiError(f"the id {excerpt(node)} is given to two nodes{first}", "Change one.", line=line)
        self.declared[node] = line
        self.add_node(node).update(attributes)

    def add_node(self, node: str) -> Attributes:
        """Add a node unless it is there already, and return its attributes."""
        if node not in self.nodes:
            if len(self.nodes) == MAX_NODES:
                raise past_limit_error(MAX_NODES, "nodes")
            self.nodes[node] = {}
        return self.nodes[node]

    def add_edge(self, edge: Edge) -> None:
        """Add an edge, and any of its nodes that are new."""
        self.check_room_for(1)
        self.edges.append(edge)
        self.add_node(edge.a)
        self.add_node(edge.b)

    def add_stated_link(self, edge: Edge) -> None:
        """Add the edge in a row of a table, or only its nodes if its cost is infinite."""
        if edge.attributes.get("cost", "").casefold() in INFINITY_WORDS:
            self.add_node(edge.a)
            self.add_node(edge.b)
            self.infinite_rows += 1
        else:
            self.add_edge(edge)

    def name_columns(self, columns: Sequence[str], headings: Sequence[str], rows: Sequence[Row]) -> None:
        """Name each column that holds something by its heading, or else by its number and first cell."""
        for index, column in enumerate(columns):
            first = next((row.cells[index] for row in rows if any(row.cells[index : index + 1])), None)
            if first is not None and column not in ("from", "to"):
                heading = headings[index] if index < len(headings) else ""
                key = column if column.strip("-") else str(index)
                self.columns[key] = excerpt(heading, 30) if heading else f"{index + 1} ({excerpt(first, 30)})"

    def first_mention(self, node: str) -> tuple[str | None, int | None]:
        """Return the file and line where a node first appears."""
        if node not in self.declared:
            for edge in self.edges:
                if node in (edge.a, edge.b):
                    return edge.file, edge.line
        return None, self.declared.get(node)

    def quote(self, edge: Edge) -> str:
        """Return the line of a table that an edge is from, with single blanks."""
        number = edge.line or 1
        return excerpt(" ".join(self.texts[edge.file].split("\n", number)[number - 1].split()), 40)

    def add_lan(self, interfaces: Sequence[Interface]) -> None:
        """Link every two nodes on a LAN, so that they are one hop apart. Two nodes make a plain link."""
        if math.comb(len(interfaces), 2) > MAX_LINKS:
            raise past_limit_error(MAX_LINKS, "links")
        for first, second in combinations(interfaces, 2):
            if first.attributes == second.attributes:
                self.add_edge(Edge(first.node, second.node, first.attributes, first.line, directed=False))
            else:
                self.add_edge(Edge(first.node, second.node, first.attributes, first.line, directed=True))
                self.add_edge(Edge(second.node, first.node, second.attributes, second.line, directed=True))

    def check_room_for(self, edges: int) -> None:
        """Raise if this many more edges would pass the limit."""
        if len(self.edges) + edges > MAX_EDGES:
            raise past_limit_error(MAX_LINKS, "links")


def past_limit_error(limit: int, things: str) -> DvtuiError:
    """Return the error for a file whose reading stopped at the limit on nodes or links."""
    return DvtuiError(f"the network is past the limit of {limit:,} {things}", "Use a smaller part of it.")


def second_graph_error(line: int) -> DvtuiError:
    """Return the error for a file that holds more than one graph."""
    return DvtuiError("a second graph starts here", "Keep one network in a file.", line=line)


# The values that other formats keep in attributes: bandwidth, delay, position and state.


def bandwidth(attributes: Attributes) -> float | None:
    """Return the bandwidth in Mbit/s, from the first attribute that holds a usable one."""
    for key in BANDWIDTH_KEYS:
        if key in attributes and (megabits := _megabits(key, attributes[key])):
            try:
                return LINK_KEYS["bandwidth"](megabits, key)
            except DvtuiError:
                continue
    return None


def _megabits(key: str, text: str) -> float | None:
    """A bare number is in Mbit/s. The Topology Zoo's is in bit/s, as is a capacity of a million or more."""
    if rate := _RATE.fullmatch(text.strip()):
        return float(rate["number"]) * _MEGABITS_BY_PREFIX[rate["prefix"].lower()]
    if not is_number(text) or key == "linklabel":
        return None
    number = float(text)
    is_in_bits = key == "linkspeedraw" or (key in ("capacity", "speed") and number >= 1e6)
    return number / 1e6 if is_in_bits else number


def seconds(text: str) -> str:
    """Return a time such as `20 ms` as a number of seconds, still as text."""
    for unit, exponent in _EXPONENT_BY_TIME_UNIT.items():
        if text.endswith(unit):
            return number_text(text.removesuffix(unit)) + exponent
    return number_text(text)


def is_up(attributes: Attributes) -> bool:
    """Return whether the node or link is up, as it is unless its attribute `up` denies it."""
    return attributes.get("up", "").casefold() not in _DOWN_WORDS


def position(attributes: Attributes) -> Position | None:
    """Return a node's longitude and latitude, or else its x and y."""
    if not attributes:
        return None
    return geographic_position(attributes) or _coordinates(attributes, [("x", "y")])


def geographic_position(attributes: Attributes) -> Position | None:
    """Return a node's longitude and latitude."""
    return _coordinates(attributes, _GEOGRAPHIC_KEYS)


def screen_position(x: str, y: str) -> Attributes:
    """Return the attributes for a point in a drawing, where y grows downward."""
    return {"x": x, "y": str(0 - float(y))} if is_number(y) else {}


def _coordinates(attributes: Attributes, key_pairs: Iterable[tuple[str, str]]) -> Position | None:
    for keys in key_pairs:
        x, y = (attributes.get(key, "").replace(",", ".") for key in keys)
        if all(is_number(part) and abs(float(part)) < 1e300 for part in (x, y)):
            return float(x), float(y)
    return None


# The groups of GraphML and GML: boxes drawn around nodes, which are no routers themselves.


def remove_groups(draft: Draft, groups: Collection[str]) -> None:
    """Remove the nodes with these ids from the draft. No edge may end at one."""
    if not groups:
        return
    for edge in draft.edges:
        for end in (edge.a, edge.b):
            if end in groups:
                raise DvtuiError(
                    f"an edge ends at the group {excerpt(draft.nodes[end].get('label', end))}",
                    "A group is no router, so attach the edge to a node inside it.",
                    line=edge.line,
                )
    for group in groups:
        del draft.nodes[group]
    draft.notes.append(f"Left out {plural(len(groups), 'group')}, and kept the nodes inside.")


# The links of a lab in which some nodes are bridges, which join their links into one LAN.


def add_links(
    draft: Draft, links: Iterable[list[Interface]], bridges: Collection[str] = (), hosts: Collection[str] = ()
) -> None:
    """Add links, each given by its interfaces. Routers on the same link or bridge become neighbours."""
    lan_of = {bridge: bridge for bridge in bridges}  # Each LAN goes by the name of one of its bridges.
    on_bridge: dict[str, list[Interface]] = defaultdict(list)
    lans: list[list[Interface]] = []
    for interfaces in links:
        routers = [interface for interface in interfaces if interface.node not in lan_of]
        joined = {lan_of[interface.node] for interface in interfaces if interface.node in lan_of}
        if not joined:
            lans.append(routers)
            continue
        name = min(joined)
        on_bridge[name] += routers
        for other in sorted(joined - {name}):
            on_bridge[name] += on_bridge.pop(other, [])
            lan_of.update({bridge: name for bridge, lan in lan_of.items() if lan == other})
    bridged = list(on_bridge.values())
    if hosts:
        _attach_hosts(draft, [*lans, *bridged], hosts)
        lans, bridged = (
            [[each for each in lan if each.node not in hosts] for lan in group] for group in (lans, bridged)
        )
    shared_lans = sum(len(lan) > 2 for lan in lans) + sum(len(lan) > 1 for lan in bridged)
    for lan in [*lans, *bridged]:
        draft.add_lan(lan)
    if shared_lans:
        draft.notes.append(f"Found {plural(shared_lans, 'LAN')}, and made the nodes on a LAN one hop apart.")


def _attach_hosts(draft: Draft, lans: Iterable[list[Interface]], hosts: Collection[str]) -> None:
    """Attach each host to the first router that it shares a LAN with, as its default gateway."""
    routers_of: dict[str, list[str]] = {host: [] for host in hosts}
    for lan in lans:
        routers = [interface.node for interface in lan if interface.node not in routers_of]
        for interface in lan:
            if interface.node in routers_of:
                routers_of[interface.node] += routers
    draft.hosts.update({host: routers[0] for host, routers in routers_of.items() if routers})
    if draft.hosts:
        draft.notes.append(f"Found {plural(len(draft.hosts), 'host')}. Hosts do not forward.")
    if several := [
        f"{host} to {routers[0]}" for host, routers in routers_of.items() if len(set(routers)) > 1
    ]:
        draft.notes.append(f"A host has one router here: attached {join_words(several, most=3)}.")
    if alone := [host for host in hosts if host not in draft.hosts]:
        draft.notes.append(f"Left out {join_words(alone, most=3)}, with no router on the same link.")
