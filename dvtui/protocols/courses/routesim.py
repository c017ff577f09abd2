"""Northwestern's routesim2: a subclass of `Node`, which has a number for a name and gives only next hops."""

from dvtui.model.errors import DvtuiError
from dvtui.model.words import excerpt
from dvtui.protocols.courses.course import EVENT_LOGGER, Adapter, Course

_NONE = -1  # The latency of a link that is gone, and the next hop where there is no path.
_TICKS_PER_MOMENT = 1000  # No node has more links than that.


class Node:
    """Stands in for `simulator.node.Node`."""

    def __init__(self, id: int) -> None:
        self.id = id
        self.neighbors: list[int] = []
        self.logging = EVENT_LOGGER

    def link_has_been_updated(self, neighbor: int, latency: float) -> None:
        pass

    def process_incoming_routing_message(self, m: object) -> None:
        pass

    def get_next_hop(self, destination: int) -> int | None:
        return None

    def send_to_neighbors(self, message: object) -> None:
        adapter = RoutesimAdapter.running()
        for neighbour in adapter.links:
            adapter.send(neighbour, message)

    def send_to_neighbor(self, neighbor: int, message: object) -> None:
        adapter = RoutesimAdapter.running()
        if (name := adapter.names.get(neighbor)) in adapter.links:
            adapter.send(str(name), message)

    def get_time(self) -> int:
        return RoutesimAdapter.running().time


class Link:
    """Stands in for `simulator.node.Link`."""

    def __init__(self, node1: int, node2: int, latency: float) -> None:
        self.node1 = node1
        self.node2 = node2
        self.latency = latency


class RoutesimAdapter(Adapter):
    """Runs a `Node`. Its id is the node's number in `nodes`."""

    counts_to_infinity = False  # No cost can be seen.

    def on_start(self) -> None:
        self.ids: dict[str, int] = {}  # Of every neighbour so far: a removed one is no longer in `nodes`.
        self.names: dict[int, str] = {}
        self.time = self.moment * _TICKS_PER_MOMENT
        for destination in self.own_destinations:
            self.on_destination_change(destination)
        self.student = self.call(self.student_class, self.nodes[self.name])
        for neighbour in self.links:
            self._learn_id(neighbour)
        for neighbour in self.links:
            self.on_link_change(neighbour)

    def on_destination_change(self, destination: str) -> None:
        if destination in self.own_destinations and destination != self.name:
            raise DvtuiError(
                f"it would have to advertise {excerpt(destination)}, but routesim2 has only routes to nodes",
                "Use a network without subnets and given routes.",
            )

    def on_link_change(self, neighbour: str) -> None:
        self._learn_id(neighbour)
        # Students order their messages by `get_time`, so links that change together take a tick each.
        self.time = max(self.time + 1, self.moment * _TICKS_PER_MOMENT)
        self.call(self.student.link_has_been_updated, self.ids[neighbour], self.links.get(neighbour, _NONE))

    def on_message(self, sender: str, message: object) -> None:
        self.time = max(self.time, self.moment * _TICKS_PER_MOMENT)
        self.call(self.student.process_incoming_routing_message, message)

    def next_hop_for_packet(self, destination: str) -> str | None:
        if destination == self.name:
            return self.name
        if destination not in self.nodes:
            return None
        next_hop = self.call(self.student.get_next_hop, self.nodes[destination])
        if next_hop is None or next_hop == _NONE:
            return None
        if not isinstance(next_hop, int) or next_hop not in self.names:
            raise DvtuiError(
                f"get_next_hop({self.nodes[destination]}) returned {next_hop!r:.60}, not a neighbour",
                "Return a neighbour's id as an int, or -1 if there is no path.",
            )
        return self.names[next_hop]

    def explain(self, destination: str) -> list[str]:
        numbered = [name for name in dict.fromkeys([self.name, destination]) if name in self.nodes]
        ids = [f"{name} is node {self.nodes[name]}" for name in numbered if name != str(self.nodes[name])]
        return [f"In the router's code, {' and '.join(ids)}."] if ids else []

    def _learn_id(self, neighbour: str) -> None:
        if neighbour not in self.ids:
            self.ids[neighbour] = self.nodes[neighbour]
            self.names[self.nodes[neighbour]] = neighbour


COURSE = Course(
    name="routesim2",
    package="simulator",
    base=Node,
    modules={"simulator.node": {"Node": Node, "Link": Link}},
    adapter=RoutesimAdapter,
    stages_not_asked=("restart", "fractional costs", "asymmetric costs"),
    asks_only_at_rest=True,
    given_routers=("Generic_Node",),
)
