"""What the rest of dvtui may ask of an engine, whichever it is."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

from dvtui.engine.events import Moment, Packet, Route
from dvtui.model.network import Network
from dvtui.model.settings import Rules

# Called now and then during long work, so that a front end can show progress, or raise to cancel.
Pulse = Callable[[], None]


class Offer(NamedTuple):
    """The way to a destination through one live neighbour: a cell of the distance table.

    `advertised` is the neighbour's own cost as last heard, or None. `total` is None if there is no such
    route or it reaches infinity. `withheld` is the horizon rule that hid a route, and `refused` says in a
    few words why the protocol will not use one that it did hear.
    """

    neighbour: str
    link_cost: float
    advertised: float | None
    total: float | None
    withheld: Literal["split", "poison"] | None = None
    refused: str | None = None


class Sheet(NamedTuple):
    """A table of a protocol's own state, such as a link-state database."""

    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]


class Engine(ABC):
    """Runs one protocol on one schedule. Names are exact; a node that is down has an empty table.

    `clock` is the number of counted rounds, or in `async` the second. `messages` and `entries` total what was
    sent in rounds that counted. `settled` means that it is known that no table can still change.
    """

    network: Network
    rules: Rules
    clock: float = 0
    messages: int = 0
    entries: int = 0
    settled: bool = False

    # Reading

    @abstractmethod
    def destinations(self) -> Sequence[str]:
        """Every node, and every removed one that may linger in a table, in node order."""

    @abstractmethod
    def route(self, node: str, destination: str) -> Route | None: ...

    @abstractmethod
    def table(self, node: str) -> dict[str, Route]:
        """The node's routes, in node order."""

    @abstractmethod
    def routes_to(self, destination: str) -> dict[str, Route]:
        """The route of each node that has one, in node order."""

    @abstractmethod
    def route_count(self) -> int:
        """How many routes all tables hold together, each node's route to itself included."""

    @abstractmethod
    def dearest(self) -> float:
        """The greatest finite cost in any table, or 0."""

    @abstractmethod
    def offers(self, node: str, destination: str) -> list[Offer]:
        """One for each neighbour that the node believes live, in node order."""

    def detail(self, node: str, destination: str) -> dict[str, str]:
        """The protocol's extra columns of an entry, such as its path or age. The keys are always the same."""
        return {}

    def remarks(self, node: str, destination: str) -> list[str]:
        """Sentences that explain an entry in the protocol's own terms."""
        return []

    def sheets(self, node: str) -> list[Sheet]:
        return []

    def packets(self) -> list[Packet]:
        """Those in flight, the next to arrive first."""
        return []

    @property
    def in_mid_round(self) -> bool:
        """Whether single messages have begun a sequential round and not finished it."""
        return False

    @property
    def counts_to_infinity(self) -> bool:
        """Whether the protocol can take its own stale news for a route."""
        return True

    @property
    def has_lost_messages(self) -> bool:
        return False

    # Running

    def start(self) -> list[Moment]:
        """Called once, before anything else: what happens at round 0."""
        return []

    @abstractmethod
    def step(self, pulse: Pulse, by_message: bool = False) -> list[Moment]:
        """Run a round, or an event. With `by_message`, one message of a sequential round.

        A round that changes nothing returns no moments, leaves the clock and the totals alone, and sets
        `settled`. An event with nothing to show returns none either. If `pulse` raises, nothing has changed.
        """

    def send(self, sender: str, receivers: Sequence[str]) -> list[Moment]:
        """Only `sender` sends now, to these live neighbours. Not in `sync`."""
        raise NotImplementedError

    def lose(self, sender: str, receiver: str) -> None:
        """Lose the next message from `sender` to `receiver`. Not in `sync`."""
        raise NotImplementedError

    def next_event(self) -> float | None:
        """In `async`, the second of the next event, if there is one."""
        return None

    def wait_until(self, clock: float) -> None:
        """Move the clock on over a stretch in which nothing happens."""
        self.clock = clock

    @abstractmethod
    def update(self, network: Network, rules: Rules, silent: bool = False) -> Moment:
        """Take on an edited network or new rules, of the same protocol and schedule.

        In rounds, tables are left alone until the next round, except that a node that goes down loses its
        table, a new or restored one knows only itself, and `on_change: drop` drops routes across a lost link.
        """

    @abstractmethod
    def rename(self, old: str, new: str, network: Network) -> None:
        """Relabel a destination everywhere. `new` is no destination yet; `network` is as it is afterwards."""

    # Rewinding

    @abstractmethod
    def copy(self) -> Engine:
        """An independent engine in exactly the same state."""

    @abstractmethod
    def weight(self) -> int:
        """About how many bytes a copy takes."""
