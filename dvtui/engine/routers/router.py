"""The base class of a router that a user writes."""

from __future__ import annotations

from collections.abc import Mapping, MutableMapping, Sequence
from random import Random
from typing import Any, ClassVar, Protocol

from dvtui.engine.events import Route
from dvtui.model.errors import DvtuiError
from dvtui.model.settings import Settings, Traits


class Host(Protocol):
    """The simulator's side of a router."""

    name: str

    @property
    def now(self) -> float: ...

    @property
    def settings(self) -> Settings: ...

    def moment(self) -> int: ...
    def public_infinity(self) -> float: ...
    def public_links(self) -> Mapping[str, float]: ...
    def public_nodes(self) -> Mapping[str, int]: ...
    def public_own_destinations(self) -> Mapping[str, float]: ...
    def public_random(self) -> Random: ...
    def send_copy(self, neighbour: str, message: object) -> None: ...
    def start_timer(self, seconds: float, token: object) -> None: ...
    def log_line(self, text: str) -> None: ...
    def last_advertised(self, neighbour: str, destination: str) -> float | None: ...


class _Nodes:
    """`Router.nodes`. Unlike a property, it gives way if a router uses that name for its own state."""

    def __get__(self, router: Router | None, owner: type) -> Mapping[str, int]:
        return {} if router is None else router._host.public_nodes()


class Router:
    """One router. Subclass it, override the methods that you need, and keep `table` up to date.

    The simulator makes one for each node. Keep its state in ordinary attributes, set in `on_start`.

    >>> import dvtui
    >>> class KnowsItsNeighbours(dvtui.Router):
    ...     def on_start(self):
    ...         for neighbour, cost in self.links.items():
    ...             self.table[neighbour] = dvtui.Route(cost, neighbour)
    >>> sim = dvtui.Simulation(dvtui.Network([("A", "B", 3)]), router=KnowsItsNeighbours)
    >>> sim.table("A")["B"]
    Route(cost=3, next_hop='B')
    """

    title: ClassVar[str] = ""
    """The protocol's name on screen. By default it is the name of the class."""

    summary: ClassVar[str] = ""
    """What a router sends and which route it takes, for the rules on a worksheet."""

    counts_to_infinity: ClassVar[bool] = True
    """Whether to watch for counting to infinity. A loop-free protocol sets it to False."""

    columns: ClassVar[Sequence[str]] = ()
    """The headings of extra columns in the routing table, which `cells` fills."""

    quiet_seconds: ClassVar[float | None] = None
    """With timers that repeat: for how long no table may change before the run has converged.

    By default it is ten times the longest timer.
    """

    table: MutableMapping[str, Route]
    """The route to each destination. At first it holds the router's own destinations.

    An entry whose cost is `infinity` or more counts as no route.
    """

    traits: ClassVar[Traits] = Traits(title="Router", is_hosted=True, is_users_own=True)
    """What the simulator makes of the attributes above. It is set for you."""

    _host: Host

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if not isinstance(cls.columns, list | tuple):
            raise DvtuiError("columns is not a list of headings", 'Write it like: columns = ["age"]')
        cls.traits = Traits(
            title=str(vars(cls).get("title") or cls.__name__),
            summary=str(cls.summary),
            counts_to_infinity=cls.counts_to_infinity,
            is_hosted=True,
            is_users_own=not cls.__module__.startswith("dvtui.protocols."),
            gives_only_next_hops=cls.next_hop_for_packet is not Router.next_hop_for_packet,
            quiet_seconds=cls.quiet_seconds,
        )

    # Events

    def on_start(self) -> None:
        """The router is switched on, with no memory of any earlier life. `links` is filled in."""

    def on_link_change(self, neighbour: str) -> None:
        """A link came up, changed cost or went down. `links` is up to date: a lost neighbour is absent."""

    def on_message(self, sender: str, message: Any) -> None:
        """A neighbour's message arrived. It is a copy, so it is yours to keep or change."""

    def on_timer(self, token: Any) -> None:
        """A timer from `set_timer` expired."""

    def on_destination_change(self, destination: str) -> None:
        """A subnet or given route came or went. `own_destinations` and `table` are up to date."""

    def on_settings_change(self) -> None:
        """A setting changed. With `infinity: auto`, an edit can raise `infinity`."""

    def next_hop_for_packet(self, destination: str) -> str | None:
        """Return the neighbour to forward a packet to, `name` to deliver it here, or None to drop it.

        Define it instead of keeping `table`, if the router knows no costs. It must not change the router.
        """
        raise NotImplementedError

    # What a router has

    nodes = _Nodes()
    """Each node of the network, up or down, with a whole number that is only ever its own. Read-only."""

    @property
    def name(self) -> str:
        """The name of the router's node."""
        return self._host.name

    @property
    def links(self) -> Mapping[str, float]:
        """The cost to each live neighbour, in node order. It is read-only."""
        return self._host.public_links()

    @property
    def own_destinations(self) -> Mapping[str, float]:
        """The cost to each destination that originates here: the node itself, or its subnets. Read-only."""
        return self._host.public_own_destinations()

    @property
    def infinity(self) -> float:
        """The cost at which a destination is unreachable."""
        return self._host.public_infinity()

    @property
    def settings(self) -> Settings:
        """The run's settings, for a router that wants to follow `horizon` or `ties`."""
        return self._host.settings

    @property
    def now(self) -> float:
        """The second on the virtual clock. In rounds, each round is one second."""
        return self._host.now

    @property
    def random(self) -> Random:
        """A source of random numbers that follows the `seed` setting, so that runs can be repeated."""
        return self._host.public_random()

    # What a router calls

    def send(self, neighbour: str, message: Any) -> None:
        """Send a copy of any ordinary value to a live neighbour. In `sync`, it arrives in the next round.

        If it has an attribute or a key `kind`, such as "query", the log calls it that.
        """
        self._host.send_copy(neighbour, message)

    def set_timer(self, seconds: float, token: Any = None) -> None:
        """Have `on_timer(token)` called once, after this many seconds."""
        self._host.start_timer(seconds, token)

    def log(self, text: object) -> None:
        """Put a line in the event log. `print` does the same."""
        self._host.log_line(str(text))

    # What a router may show. None of these may change it.

    def advertised(self, neighbour: str, destination: str) -> float | None:
        """Return a neighbour's own cost to a destination, or None, for the distance table and `why`.

        By default it is read from the neighbour's last message, if that maps destinations to costs or routes.
        """
        return self._host.last_advertised(neighbour, destination)

    def refusal(self, neighbour: str, destination: str) -> str | None:
        """Return in a few words why the router will not use a neighbour's route, or None."""
        return None

    def cells(self, destination: str) -> Sequence[object]:
        """Return an entry's cell for each of `columns`."""
        return ()

    def explain(self, destination: str) -> Sequence[str]:
        """Return sentences about an entry, for `why`."""
        return ()


def attach(router: Router, host: Host) -> None:
    """Connect a new router to the simulator."""
    router._host = host
