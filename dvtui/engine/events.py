"""What happens in a run, as data. It becomes text only when it is shown."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple, Protocol

from dvtui.model.numbers import from_millionths

# A route inside an engine: its cost in millionths, and its next hop.
# It is a bare tuple because a run makes millions of them.
Entry = tuple[int, str]

# A change inside an engine: the node, the destination, the old entry and the new entry.
EntryChange = tuple[str, str, Entry | None, Entry | None]


@dataclass(frozen=True, slots=True)
class Route:
    """One entry of a routing table: the cost to a destination, and the neighbour to forward to.

    A router's route to one of its own destinations has the router itself as the next hop.
    """

    cost: float
    next_hop: str


def route_of(entry: Entry) -> Route:
    """Return an engine's entry as the `Route` that users see."""
    cost, next_hop = entry
    return Route(from_millionths(cost), str(next_hop))


class Change(NamedTuple):
    """A route that was added (no `old`), changed, or lost (no `new`)."""

    node: str
    destination: str
    old: Route | None
    new: Route | None


class Changes(ABC):
    """The table changes of one event batch. There may be millions, so each is built only when it is read."""

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def __getitem__(self, index: int) -> Change: ...

    @abstractmethod
    def select(self, node: str | None = None, destination: str | None = None) -> Changes:
        """Return the changes in one node's table, or for one destination, or both."""

    @abstractmethod
    def max_cost(self) -> float:
        """Return the highest finite new cost, or 0."""

    @abstractmethod
    def nbytes(self) -> int:
        """Return about how much memory the changes take."""

    def by_destination(self, wanted: Collection[str]) -> dict[str, Changes]:
        """Return the changes for each of the wanted destinations that has any."""
        selections = {destination: self.select(destination=destination) for destination in wanted}
        return {destination: selected for destination, selected in selections.items() if selected}

    def __iter__(self) -> Iterator[Change]:
        return (self[index] for index in range(len(self)))


class ListedChanges(Changes):
    """Changes that are held in lists, one for each node. They are put in order only when they are read."""

    def __init__(self, by_node: Sequence[list[EntryChange]], destination_ranks: Mapping[str, int]) -> None:
        self._by_node = by_node
        self._destination_ranks = destination_ranks
        self._length = sum(map(len, by_node))

    @cached_property
    def _in_order(self) -> list[EntryChange]:
        ranks = self._destination_ranks
        return [row for rows in self._by_node for row in sorted(rows, key=lambda row: ranks[row[1]])]

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, index: int) -> Change:
        node, destination, old, new = self._in_order[index]
        old_route = route_of(old) if old else None
        new_route = route_of(new) if new else None
        return Change(str(node), str(destination), old_route, new_route)

    def select(self, node: str | None = None, destination: str | None = None) -> Changes:
        by_node = self._by_node
        if node is not None:
            by_node = [rows for rows in by_node if rows and rows[0][0] == node]
        if destination is not None:
            by_node = [[row for row in rows if row[1] == destination] for rows in by_node]
        return ListedChanges(by_node, self._destination_ranks)

    def by_destination(self, wanted: Collection[str]) -> dict[str, Changes]:
        groups: dict[str, dict[str, list[EntryChange]]] = {}  # By destination, and then by node.
        for rows in self._by_node:
            for row in rows:
                if row[1] in wanted:
                    groups.setdefault(row[1], {}).setdefault(row[0], []).append(row)
        return {
            destination: ListedChanges(list(by_node.values()), self._destination_ranks)
            for destination, by_node in groups.items()
        }

    def max_cost(self) -> float:
        new_costs = (new[0] for rows in self._by_node for _, _, _, new in rows if new)
        return from_millionths(max(new_costs, default=0))

    def nbytes(self) -> int:
        return 170 * self._length


NO_CHANGES = ListedChanges((), {})


class Message(Protocol):
    """What one node tells a neighbour. It never changes once it is sent."""

    @property
    def kind(self) -> str:
        """A noun, such as 'vector' or 'request'."""

    @property
    def size(self) -> int:
        """How many entries it carries."""

    def contents(self) -> list[str]:
        """Return each entry in a few words, in node order, or nothing if they were too many to keep."""


class Packet(NamedTuple):
    """A message on a link. `due` is when it arrives, on the virtual clock."""

    sender: str
    receiver: str
    message: Message
    due: float | None = None


class PacketEvent(NamedTuple):
    """What happened to a packet. It is 'lost' by chance or on request, and 'dropped' by a failed link."""

    fate: Literal["sent", "delivered", "lost", "dropped"]
    packet: Packet


class Notice(NamedTuple):
    """A sentence for the log, with the nodes and the destination that it concerns."""

    kind: Literal["edit", "protocol", "counting", "note", "result", "warning"]
    text: str
    nodes: tuple[str, ...] = ()
    destination: str | None = None
    brief: str | None = None
    """What the app shows, if that is less than `text`. It may be nothing."""


@dataclass(frozen=True, slots=True)
class EventBatch:
    """Everything that happened at once: a synchronous round, one message and its effects, a timer or an edit.

    `when` is its round, or in `async` its second. `traffic_nbytes` is about how much memory `traffic` takes.
    """

    when: float
    notices: Sequence[Notice] = ()
    traffic: Sequence[PacketEvent] = ()
    changes: Changes = NO_CHANGES
    traffic_nbytes: int = 0

    def nbytes(self) -> int:
        """Return about how much memory the batch takes."""
        return 200 + 300 * len(self.notices) + self.traffic_nbytes + self.changes.nbytes()
