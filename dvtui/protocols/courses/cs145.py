"""Harvard's CS145 and Princeton's COS461: a `DVrouter` or an `LSrouter`, judged by where traceroutes go.

The older skeletons have the same names in camelCase. A packet here answers to both.
"""

from __future__ import annotations

import copy
from collections.abc import Callable
from typing import NamedTuple

from dvtui.model.errors import DvtuiError
from dvtui.protocols.courses.course import AdapterWithPorts, Course, Peer

_HEARTBEAT_MS = 1000
_MS_PER_UNIT_OF_COST = 100
_START_MS = 10**12  # The course counts from 1970, so the first call is always long after `last_time = 0`.
_CLIENT_LINK_COST = 1  # Students' code may take a cost of 0 for no link.


def _camel_case(name: str) -> str:
    first, *others = name.split("_")
    return first + "".join(word.capitalize() for word in others)


def _alias(name: str) -> property:
    return property(lambda self: getattr(self, name), lambda self, value: setattr(self, name, value))


class Packet:
    """Stands in for `packet.Packet`."""

    TRACEROUTE = 1
    ROUTING = 2

    def __init__(
        self,
        kind: int,
        src_addr: object = None,
        dst_addr: object = None,
        content: object = None,
        **camel: object,
    ) -> None:
        self.kind = kind
        self.src_addr = camel.pop("srcAddr", src_addr)
        self.dst_addr = camel.pop("dstAddr", dst_addr)
        self.content = content
        self.route = [self.src_addr]
        if camel:
            raise TypeError(f"Packet() has no argument {next(iter(camel))!r}")

    def copy(self) -> Packet:
        return copy.deepcopy(self)

    @property
    def is_traceroute(self) -> bool:
        return self.kind == Packet.TRACEROUTE

    @property
    def is_routing(self) -> bool:
        return self.kind == Packet.ROUTING

    srcAddr = _alias("src_addr")
    dstAddr = _alias("dst_addr")

    def isTraceroute(self) -> bool:
        return self.is_traceroute

    def isRouting(self) -> bool:
        return self.is_routing

    def getContent(self) -> object:
        return self.content


class RoutingMessage(NamedTuple):
    """A packet on a link, which never changes. The log shows its content."""

    kind: int
    src_addr: object
    dst_addr: object
    content: object

    def __str__(self) -> str:
        return str(self.content)

    def __deepcopy__(self, memo: object) -> RoutingMessage:
        return self


class Router:
    """Stands in for `router.Router`."""

    def __init__(
        self, addr: str, heartbeat_time: int | None = None, heartbeatTime: int | None = None
    ) -> None:
        self.addr = addr
        self.links: dict[int, object] = {}

    def send(self, port: int, packet: Packet) -> None:
        Cs145Adapter.running().transmit(port, packet)

    def handle_packet(self, port: int, packet: Packet) -> None:
        self.send(port, packet)

    def handle_new_link(self, port: int, endpoint: str, cost: float) -> None:
        pass

    def handle_remove_link(self, port: int) -> None:
        pass

    def handle_time(self, time_ms: int) -> None:
        pass


class Link:
    """Stands in for `link.Link`: its two ends and its latencies. Students read it, though told not to."""

    def __init__(self, e1: str, e2: str, l12: float, l21: float, latency: float) -> None:
        self.e1 = e1
        self.e2 = e2
        self.l12 = l12 * latency
        self.l21 = l21 * latency
        self.latency_multiplier = latency


class Cs145Adapter(AdapterWithPorts):
    """Runs a student's router, with a client at it and a heartbeat each second."""

    first_port = 1
    counts_to_infinity = False  # No cost can be seen.
    quiet_seconds = 3

    def create_student(self) -> None:
        self._heartbeats = 0
        self._traceroute_ports: list[int] | None = None  # Where the traceroute that is being tried was sent.
        self.student = self.call(self.student_class, self._address(Peer(self.name)), _HEARTBEAT_MS)
        self.set_timer(_HEARTBEAT_MS / 1000)

    def _address(self, peer: Peer) -> str:
        """Return an address in the course's style, on which some students rely: router A has the client a."""
        if peer.name not in self.nodes:
            return f"net {peer.name}"
        address = peer.name if peer.name.isupper() else f"R{self.nodes[peer.name]} {peer.name.upper()}"
        return address.lower() if peer.is_host else address

    def _method(self, name: str) -> Callable[..., object]:
        method: Callable[..., object] = getattr(self.student, _camel_case(name), None) or getattr(
            self.student, name
        )
        return method

    def link_up(self, port: int, peer: Peer, cost: float) -> None:
        endpoint = self._address(peer)
        link_cost = cost + _CLIENT_LINK_COST if peer.is_host else cost
        link = Link(self._address(Peer(self.name)), endpoint, link_cost, link_cost, _MS_PER_UNIT_OF_COST)
        self._students_links()[port] = link
        self.call(self._method("handle_new_link"), port, endpoint, link_cost)

    def link_down(self, port: int) -> None:
        self._students_links().pop(port, None)
        self.call(self._method("handle_remove_link"), port)

    def _students_links(self) -> dict[int, object]:
        """Return the dict in which the course keeps a router's links, even if the student uses it too."""
        links = getattr(self.student, "links", None)
        return links if isinstance(links, dict) else {}

    def on_message(self, sender: str, message: RoutingMessage) -> None:
        self.call(self._method("handle_packet"), self.ports[Peer(sender)], Packet(*message))

    def on_timer(self, token: None) -> None:
        self.set_timer(_HEARTBEAT_MS / 1000)
        self._heartbeats += 1
        # A real clock is always a little late, so a test with > fires as one with >= does.
        self.call(self._method("handle_time"), _START_MS + self._heartbeats * (_HEARTBEAT_MS + 1))

    def transmit(self, port: int, packet: Packet) -> None:
        """Carry out the student's `send`. As in the course, a port that is down takes nothing."""
        if not isinstance(packet, Packet):
            raise DvtuiError(
                f"send was given {packet!r:.60}", "Call it as self.send(port, packet), with a Packet."
            )
        if packet.content and not isinstance(packet.content, str):
            raise DvtuiError("the content of a packet is not a string", "Encode it, as with json.dumps.")
        if self._traceroute_ports is not None:
            if packet.is_traceroute:
                self._traceroute_ports.append(port)
        elif neighbour := self.neighbour_at(port):
            self.send(
                neighbour, RoutingMessage(packet.kind, packet.src_addr, packet.dst_addr, packet.content)
            )

    def next_hop_for_packet(self, destination: str) -> str | None:
        source = self._address(Peer(self.name, is_host=True))
        traceroute = Packet(Packet.TRACEROUTE, source, self._address(Peer(destination, is_host=True)))
        if destination == self.name and not self.links:
            return self.name  # No packet can come.
        ports: list[int] = []
        self._traceroute_ports = ports
        try:
            self.call(self._method("handle_packet"), self.in_port_for(destination), traceroute)
        finally:
            self._traceroute_ports = None
        if len(ports) > 1:
            raise DvtuiError(
                f"it sent a traceroute for {traceroute.dst_addr} out of {len(ports)} ports",
                "Send it out of one, or drop it.",
            )
        return self.next_hop_at(ports[0], destination) if ports else None

    def explain(self, destination: str) -> list[str]:
        client = self._address(Peer(destination, is_host=True))
        return [f"In the router's code, the destination is the client {client!r}."]


COURSE = Course(
    name="CS145",
    package="router",
    base=Router,
    modules={"router": {"Router": Router}, "packet": {"Packet": Packet}, "link": {"Link": Link}},
    adapter=Cs145Adapter,
    infinity=16,
    host_link_cost=_CLIENT_LINK_COST,
    stages_not_asked=("restart", "fractional costs"),
)
