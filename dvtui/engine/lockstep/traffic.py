"""The vectors of one round. No engine needs them as objects, so each is built only when it is read."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import overload

from dvtui.engine.events import Packet, Passage
from dvtui.engine.lockstep.arcs import Arcs
from dvtui.engine.lockstep.batch import weight_of
from dvtui.engine.lockstep.packing import Array
from dvtui.engine.lockstep.tables import Tables
from dvtui.model.numbers import show_number

MOST_NODES_WITH_CONTENTS = 32


@dataclass(frozen=True, slots=True)
class _Vector:
    size: int
    shown: tuple[str, ...]
    kind: str = "vector"

    def contents(self) -> list[str]:
        return list(self.shown)


class Traffic(Sequence[Passage]):
    """What the tables send as they stand, by receiver and then sender."""

    def __init__(self, tables: Tables, arcs: Arcs, horizon: str) -> None:
        self._packing, self._horizon = tables.packing, horizon
        self._receivers, self._senders = arcs.near, arcs.far
        self._sizes = tables.vector_sizes(arcs, horizon)
        self._keys: Array | None = None
        if tables.packing.size <= MOST_NODES_WITH_CONTENTS:
            self._keys = tables.keys.copy()

    def __len__(self) -> int:
        return len(self._sizes)

    @overload
    def __getitem__(self, index: int) -> Passage: ...

    @overload
    def __getitem__(self, index: slice) -> list[Passage]: ...

    def __getitem__(self, index: int | slice) -> Passage | list[Passage]:
        if isinstance(index, slice):
            return [self[each] for each in range(len(self))[index]]
        names = self._packing.names
        sender, receiver = names[self._senders[index]], names[self._receivers[index]]
        vector = _Vector(int(self._sizes[index]), tuple(self._shown(self._senders[index], receiver)))
        return Passage("delivered", Packet(sender, receiver, vector))

    def _shown(self, sender: int, receiver: str) -> Iterator[str]:
        if self._keys is None:
            return
        for name, route in self._packing.routes(self._keys[:, sender]).items():
            if self._horizon == "none" or route.next_hop != receiver:
                yield f"{name}={show_number(route.cost)}"
            elif self._horizon == "poison":
                yield f"{name}={show_number(None)}"

    def entries(self) -> int:
        return int(self._sizes.sum(dtype="int64"))

    def weight(self) -> int:
        return 400 + self._sizes.nbytes + (0 if self._keys is None else weight_of(self._keys))
