"""One node. A protocol is a subclass that answers: a message came, a link changed, a timer fired."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Hashable, Iterable, Mapping
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

from dvtui.engine.events import Entry, Message, Notice, Packet
from dvtui.engine.interface import Offer, Sheet
from dvtui.engine.messaging.clock import Clock
from dvtui.model.network import Link
from dvtui.model.numbers import from_millionths, show_number, to_millionths
from dvtui.model.settings import Rules

M = TypeVar("M", bound=Message)

NO_ROUTE: Entry = (2**62, "")  # Dearer than any route.


def show_cost(cost: int | None) -> str:
    return show_number(cost and from_millionths(cost))


class Timer(NamedTuple):
    node: str
    token: Hashable


class Feed(NamedTuple):
    """What an observer knows of the traffic from one neighbour."""

    sender: Any  # Its router.
    link: Link
    arriving: list[Packet]  # In flight, and not fated to be lost.
    doomed: int  # How many of its next messages `lose` has claimed.


class Router(ABC, Generic[M]):
    """Costs are in millionths. Three rules let the engine copy, rename and replay any protocol:

    - State is dicts, sets and lists of values that never change. Only a dict may hold further containers.
    - The only text in state and in messages is the names of nodes.
    - Nothing depends on the order of a set.
    """

    columns: ClassVar[tuple[str, ...]] = ()  # The headings of `detail`.
    counts_to_infinity: ClassVar[bool] = False
    # In rounds, send `everything_for` each round, not just `news_for`.
    repeats_each_round: ClassVar[bool] = False
    # Updates never stop, nor wait for a free link. Failures can be silent, and `is_at_rest` is asked.
    periodic: ClassVar[bool] = False

    def __init__(self, name: str, rules: Rules, clock: Clock) -> None:
        self.name = name
        self.clock = clock
        self.adopt(rules)
        self.links: dict[str, int] = {}  # The cost to each neighbour believed live, in node order.
        self.table: dict[str, Entry] = {name: (0, name)}
        # The neighbours for whom `news_for` may have something, and the nodes that it concerns.
        self.owed: dict[str, set[str]] = {}
        self.stirred = False  # Set when something other than the table changes, so that the round counts.
        self.changes: list[tuple[str, str, Entry | None, Entry | None]] = []
        self.notices: list[Notice] = []
        self.timers: dict[Hashable, int] = {}
        self.stable_storage = 0  # All that outlives a restart. It is filled in before `boot`.

    # What a protocol answers

    def boot(self, at_round_zero: bool) -> None:
        """The node is switched on, and `link_changed` has been called for each of its links."""

    @abstractmethod
    def link_changed(self, neighbour: str, old_cost: int | None) -> None:
        """`links` is already up to date. A new link has no old cost."""

    @abstractmethod
    def rules_changed(self) -> None: ...

    @abstractmethod
    def receive(self, sender: str, message: M) -> None: ...

    @abstractmethod
    def recompute(self) -> None:
        """Bring the table up to date with all of the above. The schedule decides when."""

    @abstractmethod
    def everything_for(self, neighbour: str) -> M:
        """All that the node has to tell a neighbour, news or not."""

    @abstractmethod
    def news_for(self, neighbour: str) -> M | None:
        """Fetched while a neighbour is `owed` and its link is free, so changes meanwhile go together."""

    def timer_fired(self, token: Any) -> None:
        raise NotImplementedError

    def drop_routes_via(self, neighbour: str) -> None:
        """`on_change: drop`, after `link_changed`. The next `recompute` must find other routes."""
        dropped = [destination for destination, (_, hop) in self.table.items() if hop == neighbour]
        for destination in dropped:
            self.set_route(destination, None)
        self.routes_dropped(dropped)

    def routes_dropped(self, destinations: list[str]) -> None:
        self.owe(destinations)

    def is_at_rest(self, feeds: Mapping[str, Feed]) -> bool:
        """For a periodic protocol: whether the table will stay as it is, so long as the neighbours' do.

        This is the observer's question, not the node's. `feeds` are the neighbours that can get through.
        """
        raise NotImplementedError

    # What a protocol shows

    @abstractmethod
    def offer(self, neighbour: str, destination: str) -> Offer: ...

    def detail(self, destination: str) -> tuple[str, ...]:
        """A cell for each of `columns`, or none."""
        return ()

    def remarks(self, destination: str) -> list[str]:
        return []

    def sheets(self) -> list[Sheet]:
        return []

    # What a protocol calls

    def set_route(self, destination: str, entry: Entry | None) -> bool:
        """The only way to change the table. Returns whether it did change."""
        old = self.table.get(destination)
        if entry == old:
            return False
        if entry is None:
            del self.table[destination]
        else:
            self.table[destination] = entry
        self.changes.append((self.name, destination, old, entry))
        return True

    def owe(self, names: Collection[str], to: str | None = None) -> None:
        """Note that a neighbour, or else each one, is to be told about these nodes."""
        for neighbour in (self.links if to is None else [to]) if names else ():
            self.owed.setdefault(neighbour, set()).update(names)

    def take_owed(self, neighbour: str) -> set[str]:
        return self.owed.pop(neighbour, set())

    def cheapest(self, destination: str, candidates: Iterable[Entry]) -> Entry | None:
        """The best of routes that are given in node order of next hop, by `infinity` and `ties`."""
        present = self.table.get(destination) if self.rules.ties == "keep" else None
        best, bound = None, self.infinity
        for entry in candidates:
            if entry[0] < bound or (best and present and entry == (bound, present[1])):
                best, bound = entry, entry[0]
        return best

    def offer_of(self, neighbour: str, advertised: int | None) -> Offer:
        link = self.links[neighbour]
        if advertised is None:
            return Offer(neighbour, from_millionths(link), None, None)
        total = from_millionths(link + advertised) if link + advertised < self.infinity else None
        return Offer(neighbour, from_millionths(link), from_millionths(advertised), total)

    def tell(self, text: str, destination: str | None = None) -> None:
        """Put a sentence in the log, of which the node is the subject."""
        self.notices.append(Notice("protocol", f"{self.name} {text}", (self.name,), destination))

    def set_timer(self, token: Hashable, due: float) -> None:
        """For that second, in `async` only. Replaces a running timer with the same token."""
        self.cancel_timer(token)
        self.timers[token] = self.clock.schedule(max(due, self.clock.now), Timer(self.name, token))

    def cancel_timer(self, token: Hashable) -> None:
        if token in self.timers:
            self.clock.cancel(self.timers.pop(token))

    def adopt(self, rules: Rules) -> None:
        self.rules = rules
        self.infinity = to_millionths(rules.infinity)
