"""What happens in a run, as data. It becomes text only when it is shown."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, Protocol

from dvtui.model.numbers import from_millionths

# A route inside an engine: its cost in millionths, and its next hop.
Entry = tuple[int, str]


@dataclass(frozen=True, slots=True)
class Route:
    """One entry of a routing table."""

    cost: float
    next_hop: str


def route_of(entry: Entry) -> Route:
    return Route(from_millionths(entry[0]), str(entry[1]))


class Change(NamedTuple):
    """A route was added (no `old`), changed, or lost (no `new`)."""

    node: str
    destination: str
    old: Route | None
    new: Route | None


class Changes(ABC):
    """The changes of one moment. There may be millions, so each is built only when it is asked for."""

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def __getitem__(self, index: int) -> Change: ...

    @abstractmethod
    def select(self, node: str | None = None, destination: str | None = None) -> Changes:
        """Those in one node's table, or for one destination, or both."""

    @abstractmethod
    def dearest(self) -> float:
        """The greatest finite new cost, or 0."""

    @abstractmethod
    def weight(self) -> int:
        """About how many bytes they hold."""

    def __iter__(self) -> Iterator[Change]:
        return (self[index] for index in range(len(self)))


class ListedChanges(Changes):
    """Changes as (node, destination, old entry, new entry)."""

    def __init__(self, rows: Sequence[tuple[str, str, Entry | None, Entry | None]] = ()) -> None:
        self._rows = rows

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, index: int) -> Change:
        node, destination, old, new = self._rows[index]
        return Change(str(node), str(destination), old and route_of(old), new and route_of(new))

    def select(self, node: str | None = None, destination: str | None = None) -> Changes:
        return ListedChanges(
            [row for row in self._rows if node in (None, row[0]) and destination in (None, row[1])]
        )

    def dearest(self) -> float:
        return from_millionths(max((new[0] for *_, new in self._rows if new), default=0))

    def weight(self) -> int:
        return 170 * len(self._rows)


NO_CHANGES = ListedChanges()


class Message(Protocol):
    """What one node tells a neighbour. It never changes once it is sent."""

    @property
    def kind(self) -> str:
        """A noun, such as 'vector' or 'request'."""

    @property
    def size(self) -> int:
        """How many entries it carries."""

    def contents(self) -> list[str]:
        """Each entry in a few words, in node order. May be empty where they were too many to keep."""


class Packet(NamedTuple):
    """A message on a link. `due` is when it arrives, on the virtual clock."""

    sender: str
    receiver: str
    message: Message
    due: float | None = None


class Passage(NamedTuple):
    """What became of a packet: 'lost' by chance or by request, 'dropped' by a failed link."""

    fate: Literal["sent", "delivered", "lost", "dropped"]
    packet: Packet


class Notice(NamedTuple):
    """Something to tell the reader, and the nodes and the destination that it concerns."""

    kind: Literal["edit", "protocol", "counting", "note", "result", "warning"]
    text: str
    nodes: tuple[str, ...] = ()
    destination: str | None = None


@dataclass(frozen=True, slots=True)
class Moment:
    """All that happened at once: a lock-step round, one message and its effects, a timer, or an edit.

    `when` is the round that it belongs to, or in `async` its second.
    """

    when: float
    notices: Sequence[Notice] = ()
    traffic: Sequence[Passage] = ()
    changes: Changes = NO_CHANGES
    traffic_weight: int = 0

    def weight(self) -> int:
        """About how many bytes it holds."""
        return 200 + 300 * len(self.notices) + self.traffic_weight + self.changes.weight()
