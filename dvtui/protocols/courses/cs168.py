"""Berkeley's CS168, from 2022 on: a `DVRouter` with a table of routes to hosts, advertised one at a time.

The advertisements that one event sends out of a port travel together, as a vector.
"""

from __future__ import annotations

import math
from collections import namedtuple
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from types import SimpleNamespace
from typing import Any

from dvtui.engine.events import Route
from dvtui.model.errors import DvtuiError
from dvtui.protocols.courses.course import EVENT_LOGGER, AdapterWithPorts, Course, Peer

INFINITY = 100
FOREVER = math.inf

# The switches of the student's class that a `horizon` sets. Those of `poison` are the course's final test's.
_SWITCHES: Mapping[str, Mapping[str, bool]] = {
    "none": {},
    "split": {"SPLIT_HORIZON": True, "POISON_REVERSE": False},
    "poison": {
        "SPLIT_HORIZON": False,
        "POISON_REVERSE": True,
        "POISON_EXPIRED": True,
        "SEND_ON_LINK_UP": True,
        "POISON_ON_LINK_DOWN": True,
    },
}


# Stand-ins for sim.api and sim.basics


def current_time() -> float:
    return Cs168Adapter.running().called_at


def get_name(entity: object) -> str:
    return getattr(entity, "name", None) or str(entity)


class Timer:
    """What `create_timer` returns. A timer that repeats ends when its target returns False."""

    def __init__(
        self,
        seconds: float,
        target: Callable[..., object],
        recurring: bool = True,
        pass_self: bool = False,
        args: Sequence[object] = (),
        kw: Mapping[str, object] | None = None,
    ) -> None:
        self.seconds = seconds
        self.target = partial(target, *([self] if pass_self else []), *args, **(kw or {}))
        self.recurring = recurring
        self.stopped = False
        Cs168Adapter.running().set_timer(seconds, self)

    def cancel(self) -> None:
        self.stopped = True


class Packet:
    def __init__(self, dst: object = None, src: object = None) -> None:
        self.dst = dst
        self.src = src
        self.ttl = 20
        self.trace: list[Entity] = []

    def __repr__(self) -> str:
        return f"<{type(self).__name__} to {get_name(self.dst)}>"


class Ping(Packet):
    pass


class HostDiscoveryPacket(Packet):
    pass


class Entity:
    name = "Unnamed"

    def send(self, packet: Packet, port: int | Iterable[int] | None = None, flood: bool = False) -> None:
        adapter = Cs168Adapter.running()
        ports = list(port) if isinstance(port, (list, set, tuple)) else [port]
        if flood:
            ports = [other for other in adapter.peers if other not in ports]
        for each in ports:
            adapter.transmit(each, packet)

    def log(self, msg: object, *args: object, level: str = "") -> None:
        print(str(msg) % args if args else msg)

    def get_port_count(self) -> int:
        return len(Cs168Adapter.running().ports)

    def handle_link_up(self, port: int, latency: float) -> None:
        pass

    def handle_link_down(self, port: int) -> None:
        pass

    def __lt__(self, other: Entity) -> bool:
        return self.name < other.name

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name}>"


class HostEntity(Entity):
    def __init__(self, name: str) -> None:
        self.name = name


# Stand-ins for cs168.dv


class RoutePacket(Packet):
    def __init__(self, destination: HostEntity, latency: float) -> None:
        super().__init__()
        self.destination = destination
        self.latency = latency


class Ports:
    def __init__(self) -> None:
        self.link_to_lat: dict[int, float] = {}

    def add_port(self, port: int, latency: float) -> None:
        self.link_to_lat[port] = latency

    def remove_port(self, port: int) -> None:
        del self.link_to_lat[port]

    def get_all_ports(self) -> Iterable[int]:
        return self.link_to_lat.keys()

    def get_latency(self, port: int) -> float:
        return self.link_to_lat[port]

    def get_underlying_dict(self) -> dict[int, float]:
        return self.link_to_lat


class TableEntry(namedtuple("TableEntry", ["dst", "port", "latency", "expire_time"])):
    __slots__ = ()

    @property
    def has_expired(self) -> bool:
        return bool(current_time() > self.expire_time)


class Table(dict[HostEntity, TableEntry]):
    owner: Entity | None = None


class DVRouterBase(Entity):
    TIMER_INTERVAL: float | None = 5
    ROUTE_TTL: float = 15

    def start_timer(self, interval: float | None = None) -> None:
        if seconds := interval or self.TIMER_INTERVAL:
            Timer(seconds, self.handle_timer)

    def handle_rx(self, packet: Packet, port: int) -> None:
        if isinstance(packet, RoutePacket):
            self.expire_routes()
            self.handle_route_advertisement(packet.destination, packet.latency, port)
        elif isinstance(packet, HostDiscoveryPacket):
            self.add_static_route(packet.src, port)
        else:
            self.handle_data_packet(packet, port)

    def handle_timer(self) -> None:
        self.expire_routes()
        self.send_routes(force=True)

    def send_route(self, port: int, dst: HostEntity, latency: float) -> None:
        self.send(RoutePacket(dst, latency), port)

    def s_log(self, format: object, *args: object) -> None:
        self.log(format, *args)

    # The student writes these.

    def add_static_route(self, host: object, port: int) -> None:
        pass

    def handle_route_advertisement(self, route_dst: HostEntity, route_latency: float, port: int) -> None:
        pass

    def handle_data_packet(self, packet: Packet, in_port: int) -> None:
        pass

    def send_routes(self, force: bool = False, single_port: int | None = None) -> None:
        pass

    def expire_routes(self) -> None:
        pass


class Cs168Adapter(AdapterWithPorts):
    """Runs a `DVRouter`. Its routes are those of its table, and data packets must follow them."""

    def __init_subclass__(cls) -> None:
        # By then a route that nobody repeats has expired, and the next timer has noticed.
        cls.quiet_seconds = cls.student_class.ROUTE_TTL + (cls.student_class.TIMER_INTERVAL or 0) + 1
        super().__init_subclass__()

    def create_student(self) -> None:
        self._hosts: dict[str, HostEntity] = {}
        self._heard: dict[str, dict[str, float]] = {}  # Each neighbour's last latency to each host.
        self._vectors: dict[int, dict[str, float]] = {}  # What the current event sends out of each port.
        self._data_ports: list[object] | None = None  # Where the data packet that is being tried was sent.
        self._entries: dict[str, tuple[int, float]] = {}  # The port and the latency that were last read.
        self._last_read: dict[HostEntity, TableEntry] = {}  # The student's table, then.
        self.table = {}
        self.student = self.student_class.__new__(self.student_class)
        self.student.name = self.name
        self.on_settings_change()
        self.call(self.student.__init__)

    def on_settings_change(self) -> None:
        for switch in _SWITCHES["poison"]:
            vars(self.student).pop(switch, None)
        vars(self.student).update(_SWITCHES[self.settings.horizon or "none"])

    def _host_named(self, name: str) -> HostEntity:
        if name not in self._hosts:
            self._hosts[name] = HostEntity(name)
        return self._hosts[name]

    def link_up(self, port: int, peer: Peer, cost: float) -> None:
        self.call(self.student.handle_link_up, port, cost)
        if peer.is_host:
            self.call(self.student.handle_rx, HostDiscoveryPacket(src=self._host_named(peer.name)), port)
        self._finish_event()

    def link_down(self, port: int) -> None:
        self._heard = {name: vector for name, vector in self._heard.items() if name in self.links}
        self.call(self.student.handle_link_down, port)
        self._finish_event()

    def on_message(self, sender: str, message: dict[str, float]) -> None:
        self._heard.setdefault(sender, {}).update(message)
        self.call(self._receive, message, self.ports[Peer(sender)])
        self._finish_event()

    def _receive(self, vector: dict[str, float], port: int) -> None:
        for name, latency in vector.items():
            self.student.handle_rx(RoutePacket(self._host_named(name), latency), port)

    def on_timer(self, timer: Timer) -> None:
        if not timer.stopped and self.call(timer.target) is not False and timer.recurring:
            self.set_timer(timer.seconds, timer)
        self._finish_event()

    def transmit(self, port: Any, packet: Packet) -> None:
        """Carry out the student's `send` for one port."""
        if not isinstance(port, int):
            raise DvtuiError(f"send was given the port {port!r:.60}", "Give it a port's number, or a list.")
        if isinstance(packet, RoutePacket):
            if not isinstance(packet.destination, HostEntity) or not isinstance(packet.latency, int | float):
                advertised = f"{packet.destination!r:.40} at {packet.latency!r:.40}"
                raise DvtuiError(f"it advertised {advertised}", "Give a host first, and then a latency.")
            self._vectors.setdefault(port, {})[packet.destination.name] = packet.latency
        elif self._data_ports is not None:
            self._data_ports.append(port)
        else:
            raise DvtuiError(f"it sent {packet!r:.60}", "Advertise with send_route, or with a RoutePacket.")

    def _finish_event(self) -> None:
        """Send what the student has advertised, and take on the entries that have changed."""
        for port, vector in self._vectors.items():
            if neighbour := self.neighbour_at(port):
                self.send(neighbour, vector)
        self._vectors = {}
        if not self._hosts:  # It is still starting, and has no host from which a data packet could come.
            return
        entries = self._read_table()
        if entries == self._entries:
            return
        for name in {**self._entries, **entries}:
            if entries.get(name) != self._entries.get(name):
                self.table.pop(name, None)
                if route := self._tried_route(name, entries.get(name)):
                    self.table[name] = route
        self._entries = entries

    def _read_table(self) -> dict[str, tuple[int, float]]:
        table = getattr(self.student, "table", None)
        if not isinstance(table, Mapping):
            raise DvtuiError(f"self.table is {table!r:.60}", "Keep it a Table, as the skeleton has it.")
        if table == self._last_read:
            return self._entries
        for host, entry in table.items():
            if entry is not self._last_read.get(host):
                _check_entry(host, entry)
        self._last_read = dict(table)
        return {host.name: (entry.port, entry.latency) for host, entry in table.items()}

    def _tried_route(self, destination: str, entry: tuple[int, float] | None) -> Route | None:
        """Return an entry as a route, once a data packet has shown that the router forwards by it."""
        port, latency = entry or (None, INFINITY)
        if port is None or port in self.peers:  # The course sends no packet while a port is down.
            self._check_forwarding(destination, port if latency < INFINITY else None)
        next_hop = self.next_hop_at(port, destination)
        return Route(latency, next_hop) if next_hop and latency < INFINITY else None

    def _check_forwarding(self, destination: str, port: int | None) -> None:
        """Raise unless a data packet leaves by this port, or with None is dropped."""
        in_port = self.in_port_for(destination)
        if in_port == port:  # Some routers rightly send no packet back the way it came.
            return
        ports: list[object] = []
        self._data_ports = ports
        packet = Ping(self._host_named(destination), self._host_named(self.name))
        self.call(self.student.handle_rx, packet, in_port)
        self._data_ports = None
        if port is None and ports:
            raise DvtuiError(
                f"handle_data_packet forwards a packet for {destination}, to which there is no route",
                "Drop it if the table has no entry, or a latency of INFINITY or more.",
            )
        if port is not None and ports != [port]:
            did = f"sends it out of {ports}" if ports else "drops it"
            raise DvtuiError(
                f"its table has port {port} for {destination}, but given a packet, handle_data_packet {did}",
                "Send the packet out of the entry's port.",
            )

    def advertised(self, neighbour: str, destination: str) -> float | None:
        return self._heard.get(neighbour, {}).get(destination)


def _check_entry(host: object, entry: object) -> None:
    if isinstance(host, HostEntity) and isinstance(entry, TableEntry) and entry.dst is host:
        is_timed = isinstance(entry.expire_time, int | float)
        if isinstance(entry.port, int) and isinstance(entry.latency, int | float) and is_timed:
            return
    raise DvtuiError(
        f"self.table has {entry!r:.100} for {host!r:.40}",
        "Map each host to a TableEntry of that host, a port, a latency and a time.",
    )


_API: list[Any] = [current_time, get_name, Packet, Entity, HostEntity]
_DV: list[Any] = [RoutePacket, Ports, Table, TableEntry, DVRouterBase, HostEntity, current_time, get_name]

COURSE = Course(
    name="CS168",
    package="cs168",
    base=DVRouterBase,
    modules={
        "sim.api": {
            **{each.__name__: each for each in _API},
            "create_timer": Timer,
            "NullAddress": None,
            "simlog": EVENT_LOGGER,
            "userlog": EVENT_LOGGER,
            "netvis": SimpleNamespace(selected=None, a=None, b=None),
        },
        "sim.basics": {"Ping": Ping, "HostDiscoveryPacket": HostDiscoveryPacket, "BasicHost": HostEntity},
        "cs168.dv": {**{each.__name__: each for each in _DV}, "INFINITY": INFINITY, "FOREVER": FOREVER},
    },
    adapter=Cs168Adapter,
    infinity=INFINITY,
    routes_expire=True,
    tested_horizon="poison",
)
