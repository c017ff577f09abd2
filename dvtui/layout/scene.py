"""What the map is asked to show, and where packets go in it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

from dvtui.engine.events import Route
from dvtui.layout.canvas import Canvas, Role
from dvtui.model.network import Network, Pair

Selection = tuple[str | None, Pair | None]
"""The selected node and the selected link."""

_MAX_HOPS = 64  # How far packets are followed in search of a loop.

# A sign, its role and its meaning.
LEGEND: tuple[tuple[str, Role, str], ...] = (
    ("[A]", "good", "the destination, or a router that it is attached to"),
    ("─3─▶", "accent", "a link, its cost, and the way to the next hop"),
    ("=7", "accent", "a node's cost to the destination"),
    ("━━━▶", "good", "the traced path"),
    ("{A}═▶", "bad", "a routing loop"),
    ("!A!", "warn", "a dead end: packets get this far and are dropped"),
    ("╌╌✗╌╌", "bad", "a failed link"),
    ("✗A✗", "bad", "a failed node"),
    ("●", "warn", "a message on its way; in the overview, a node on the traced path"),
    ("3/5", "", "the cost rightward (or downward), and back"),
    ("(A +4)", "strong", "a node with four more links than are drawn"),
)


class MovingPacket(NamedTuple):
    """A packet on a link. `progress` runs from 0 at the sender to 1 at the receiver."""

    sender: str
    receiver: str
    progress: float


@dataclass(frozen=True)
class Scene:
    """A network, what is selected in it, and the routes to one destination."""

    network: Network
    selected: str | None = None
    selected_link: Pair | None = None
    destination: str | None = None

    route: Callable[[str], Route | None] | None = None
    """Returns a node's route to the destination."""

    path: Sequence[str] = ()
    """The nodes that a traced packet visits."""

    origins: Collection[str] = ()
    """The routers that reach the destination directly, such as those that a subnet is attached to."""

    packets: Sequence[MovingPacket] = ()
    ascii_only: bool = False

    @property
    def has_routes(self) -> bool:
        """Whether there are routes to draw, and not only the network."""
        return self.route is not None and self.destination is not None

    @property
    def selection(self) -> Selection:
        """What is selected. The view follows it when it changes."""
        return self.selected, self.selected_link

    @property
    def focus(self) -> str:
        """The node to keep in sight: an end of the selected link, or else the selected node."""
        if self.selected_link and self.selected not in self.selected_link:
            return min(self.selected_link)
        return self.selected or next(iter(self.network.nodes))

    def is_origin(self, node: str) -> bool:
        """Return whether packets for the destination end their way at this node."""
        return node == self.destination or node in self.origins


class MapLevel(ABC):
    """One way to draw the map, at one zoom and one size. All but `draw` refer to the last drawing."""

    caption = ""
    """How the drawing differs from a plain map of the whole network."""

    @abstractmethod
    def draw(self, scene: Scene, canvas: Canvas) -> None:
        """Draw the scene, moving the view if the selection has changed and is out of sight."""

    @abstractmethod
    def pan(self, dx: int, dy: int) -> None:
        """Move the view by this many cells."""

    @abstractmethod
    def node_toward(self, start: str | None, dx: int, dy: int) -> str | None:
        """Return the node that an arrow key leads to from `start`. y grows downward."""

    @abstractmethod
    def node_at(self, x: int, y: int) -> str | None:
        """Return the node that a click on this cell means."""


# Works out from a scene's routes where packets go: which links are in use, and where they loop or stop.


class NodeState(Enum):
    """What a node is to packets for the destination. The value is the brackets around its name."""

    ORDINARY = "()"
    ORIGIN = "[]"
    ON_LOOP = "{}"
    DEAD_END = "!!"
    FAILED = "✗✗"

    @property
    def role(self) -> Role:
        """The role in which such a node is drawn."""
        return _NODE_ROLES[self]

    def bracket(self, label: str) -> str:
        """Return the label between this state's brackets."""
        return self.value[0] + label + self.value[1]


_NODE_ROLES: dict[NodeState, Role] = {
    NodeState.ORDINARY: "strong",
    NodeState.ORIGIN: "good",
    NodeState.ON_LOOP: "bad",
    NodeState.DEAD_END: "warn",
    NodeState.FAILED: "bad",
}


class Forwarding:
    """Each node's next hop. Routes are looked up only when needed, since a network may be very large."""

    def __init__(self, scene: Scene, sources: Iterable[str]) -> None:
        """Find the loops that packets from `sources` run into."""
        self._scene = scene
        self._routes: dict[str, Route | None] = {}
        self.on_loop = self._find_loops(sources) if scene.has_routes else set()

    def route(self, name: str) -> Route | None:
        """Return the node's route to the destination."""
        if name not in self._routes:
            node = self._scene.network.nodes.get(name)
            look_up = self._scene.route if self._scene.has_routes else None
            self._routes[name] = look_up(name) if look_up and node and node.up else None
        return self._routes[name]

    def next_hop(self, name: str) -> str | None:
        """Return the neighbour that the node forwards to, if it forwards at all."""
        route = self.route(name)
        return route.next_hop if route and route.next_hop != name else None

    def is_live(self, a: str, b: str) -> bool:
        """Return whether a link joins the two nodes, and it and both of them are up."""
        network = self._scene.network
        link = network.link(a, b)
        return link is not None and link.up and network.nodes[a].up and network.nodes[b].up

    def senders_on(self, link: Pair) -> list[str]:
        """Return the ends of the link that forward across it."""
        a, b = link
        return [sender for sender, receiver in ((a, b), (b, a)) if self.next_hop(sender) == receiver]

    def state_of(self, name: str, neighbours: Iterable[str]) -> NodeState:
        """Return the node's state. `neighbours` are those that might forward to it."""
        if not self._scene.network.nodes[name].up:
            return NodeState.FAILED
        if self._scene.is_origin(name):
            return NodeState.ORIGIN
        if name in self.on_loop:
            return NodeState.ON_LOOP
        if self._is_dead_end(name, neighbours):
            return NodeState.DEAD_END
        return NodeState.ORDINARY

    def _is_dead_end(self, name: str, neighbours: Iterable[str]) -> bool:
        """Return whether its next hop is out of reach, or it has none while a neighbour relies on it."""
        if (hop := self.next_hop(name)) is not None:
            return not self.is_live(name, hop)
        return any(self.next_hop(other) == name and self.is_live(name, other) for other in neighbours)

    def _find_loops(self, sources: Iterable[str]) -> set[str]:
        on_loop: set[str] = set()
        visited: set[str] = set()
        for source in sources:
            path: list[str] = []
            name: str | None = source
            while name is not None and name not in visited and len(path) < _MAX_HOPS:
                visited.add(name)
                path.append(name)
                hop = self.next_hop(name)
                name = hop if hop is not None and self.is_live(name, hop) else None
            if name is not None and name in path:
                on_loop.update(path[path.index(name) :])
        return on_loop
