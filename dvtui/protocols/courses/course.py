"""What a course's module declares, and what the adapters share."""

from __future__ import annotations

import logging
from collections.abc import Callable, Mapping
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple, TypeVar, cast

from dvtui.engine.routers.router import Router
from dvtui.model.errors import DvtuiError

T = TypeVar("T")
AdapterT = TypeVar("AdapterT", bound="Adapter")

_running: ContextVar[Adapter | None] = ContextVar("running_adapter", default=None)


@dataclass(frozen=True, kw_only=True)
class Course:
    """A course's simulator, as far as a student's file can see it, and the rules of its assignment."""

    name: str
    package: str
    """A file that imports this belongs to the course."""
    base: type
    """The stand-in for the class that students extend."""
    modules: Mapping[str, Mapping[str, object]]
    """What each of the course's modules holds, by its dotted name."""
    adapter: type[Adapter]
    infinity: float | None = None
    host_link_cost: float = 0
    stages_not_asked: tuple[str, ...] = ()
    asks_only_at_rest: bool = False
    """Whether its tests ask for next hops only once the messages have stopped, and only to live nodes."""
    routes_expire: bool = False
    """Whether routers must notice a silent failure, by a time-out."""
    tested_horizon: str | None = None
    """The `horizon` that gives what the course's own tests switch on."""
    given_routers: tuple[str, ...] = ()
    """The names of the example routers that come with its skeleton."""

    def router_for(self, student_class: type) -> type[Router]:
        """Return the `Router` that runs a student's class."""
        attributes = {"student_class": student_class, "__module__": student_class.__module__}
        router = cast("type[Router]", type(student_class.__name__, (self.adapter,), attributes))
        defaults = {} if self.infinity is None else {"infinity": self.infinity}
        router.traits = replace(
            router.traits,
            course=self.name,
            default_settings=defaults,
            host_link_cost=self.host_link_cost,
            routes_expire=self.routes_expire,
        )
        return router


class Adapter(Router):
    """A router that passes its events on to an instance of a student's class."""

    student_class: ClassVar[Any]
    student: Any
    called_at: float
    """`now`, at the start of the running call. It is quicker to read, and students ask for it often."""

    @property
    def moment(self) -> int:
        """A number that is the same for all that happens together, and higher for all that happens later."""
        return self._host.moment()

    def call(self, method: Callable[..., T], *arguments: object, **keywords: object) -> T:
        """Call the student's code, so that the stand-ins which it uses can find this adapter."""
        _running.set(self)
        self.called_at = self.now
        return method(*arguments, **keywords)

    @classmethod
    def running(cls: type[AdapterT]) -> AdapterT:
        """Return the adapter whose student's code is running."""
        adapter = _running.get()
        if not isinstance(adapter, cls):
            raise DvtuiError("it uses the simulator outside a router's method", "Move that line into one.")
        return adapter


class Peer(NamedTuple):
    """What a port leads to: a neighbour, or the host that stands for a destination."""

    name: str
    is_host: bool = False


class AdapterWithPorts(Adapter):
    """For a course that numbers a router's links, and routes only to hosts.

    Each node has a host, and one more for each of its other destinations. A link whose cost changes goes
    down, and comes up again.
    """

    first_port: ClassVar[int] = 0

    def on_start(self) -> None:
        self.ports: dict[Peer, int] = {}  # Those that are down too, so that a link gets its old port back.
        self.peers: dict[int, Peer] = {}  # Only those that are up.
        self.create_student()
        for neighbour in self.links:
            self.on_link_change(neighbour)
        for destination in dict.fromkeys([self.name, *self.own_destinations]):
            self.on_destination_change(destination)

    def on_link_change(self, neighbour: str) -> None:
        self._reconnect(Peer(neighbour), self.links.get(neighbour))

    def on_destination_change(self, destination: str) -> None:
        cost = 0 if destination == self.name else self.own_destinations.get(destination)
        self._reconnect(Peer(destination, is_host=True), cost)

    def _reconnect(self, peer: Peer, cost: float | None) -> None:
        port = self.ports.setdefault(peer, self.first_port + len(self.ports))
        if self.peers.pop(port, None):
            self.link_down(port)
        if cost is not None:
            self.peers[port] = peer
            self.link_up(port, peer, cost)

    def neighbour_at(self, port: object) -> str | None:
        """Return the live neighbour that a port leads to, if it leads to one."""
        peer = self.peers.get(port) if isinstance(port, int) else None
        return peer.name if peer and not peer.is_host and peer.name in self.links else None

    def in_port_for(self, destination: str) -> int:
        """Return a port by which a data packet could come. It is not the way to the destination."""
        own_host = self.ports[Peer(self.name, is_host=True)]
        if destination != self.name:
            return own_host
        return next((port for port in self.peers if port != own_host), own_host)

    def next_hop_at(self, port: object, destination: str) -> str | None:
        """Return where a packet goes that is sent out of a port: to a neighbour, `name`, or nowhere."""
        for peer, peers_port in self.ports.items():
            if peers_port == port and not peer.is_host:
                return peer.name
        is_delivered = port is not None and port == self.ports.get(Peer(destination, is_host=True))
        return self.name if is_delivered else None

    def create_student(self) -> None:
        """Set `student`."""
        raise NotImplementedError

    def link_up(self, port: int, peer: Peer, cost: float) -> None:
        """Tell the student of a link that came up."""
        raise NotImplementedError

    def link_down(self, port: int) -> None:
        """Tell the student of a link that went down."""
        raise NotImplementedError


class _ToEventLog(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        print(record.getMessage())


EVENT_LOGGER = logging.getLogger("dvtui.student")
"""The logger that a course gives its routers. Lines from `info` up go to the event log."""
EVENT_LOGGER.setLevel(logging.INFO)
EVENT_LOGGER.addHandler(_ToEventLog())
EVENT_LOGGER.propagate = False
