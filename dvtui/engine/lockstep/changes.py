"""A batch of changed entries, read as changes."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from dvtui.engine.events import NO_CHANGES, Change, Changes
from dvtui.engine.lockstep.batch import BLOCK, Batch
from dvtui.engine.lockstep.packing import Array, Packing
from dvtui.model.numbers import from_millionths


class PackedChanges(Changes):
    """They are kept by destination, but read by node and then destination, as in the messaging engine."""

    def __init__(self, batch: Batch, packing: Packing) -> None:
        self._batch, self._packing = batch, packing
        self._last_read: tuple[int, Batch] | None = None

    def __len__(self) -> int:
        return len(self._batch)

    def __getitem__(self, index: int) -> Change:
        index = range(len(self))[index]
        node = int(self._ends.searchsorted(index, side="right"))
        read = self._last_read
        if read is None or read[0] != node:
            read = self._last_read = node, self._of_node(node)
        return next(self._unpacked(read[1][np.array([index - self._ends[node]])]))

    def __iter__(self) -> Iterator[Change]:
        if self._is_sparse:
            order = self._packing.nodes_at(self._batch.places).astype(np.uint16).argsort(kind="stable")
            yield from self._unpacked(self._batch[order])
        else:
            for node in range(self._packing.size):
                yield from self._unpacked(self._of_node(node))

    def select(self, node: str | None = None, destination: str | None = None) -> Changes:
        batch, ranks, size = self._batch, self._packing.ranks, self._packing.size
        if any(name is not None and name not in ranks for name in (node, destination)):
            return NO_CHANGES
        if destination is not None:
            first = ranks[destination] * size + (0 if node is None else ranks[node])
            batch = batch[batch.before(first) : batch.before(first + (size if node is None else 1))]
        elif node is not None:
            batch = self._of_node(ranks[node])
        return PackedChanges(batch, self._packing)

    def dearest(self) -> float:
        return from_millionths(self.dearest_millionths)

    @cached_property
    def dearest_millionths(self) -> int:
        return self._packing.dearest(self._batch.new)

    def weight(self) -> int:
        return 300 + self._batch.weight()

    @cached_property
    def _ends(self) -> Array:
        """How many changes belong to each node and those before it. It spares sorting them all."""
        counts = np.zeros(self._packing.size, np.intp)
        for first in range(0, len(self), BLOCK):
            nodes = self._packing.nodes_at(self._batch.places[first : first + BLOCK])
            counts += np.bincount(nodes, minlength=len(counts))
        return counts.cumsum()

    @property
    def _is_sparse(self) -> bool:
        """Whether reading them all is quicker than searching for each entry of one table."""
        return len(self) < 16 * self._packing.size

    def _of_node(self, node: int) -> Batch:
        size = self._packing.size
        if self._is_sparse:
            return self._batch[self._packing.nodes_at(self._batch.places) == node]
        positions, found = self._batch.find(np.arange(size) * size + node)
        return self._batch[positions[found]]

    def _unpacked(self, batch: Batch) -> Iterator[Change]:
        names, route = self._packing.names, self._packing.route
        for place, old, new in zip(
            batch.places.tolist(), batch.old.tolist(), batch.new.tolist(), strict=True
        ):
            destination, node = divmod(place, len(names))
            yield Change(names[node], names[destination], route(old), route(new))
