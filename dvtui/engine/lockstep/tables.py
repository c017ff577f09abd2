"""Every node's routing table in one array, with the counts that say how long each vector is."""

from __future__ import annotations

import copy

import numpy as np

from dvtui.engine.lockstep.arcs import Arcs
from dvtui.engine.lockstep.batch import BLOCK, Batch, weight_of
from dvtui.engine.lockstep.packing import Array, Packing, Repacking


class Tables:
    """`keys[destination, node]`. Whoever writes to it passes the changes to `count`."""

    def __init__(self, packing: Packing) -> None:
        self.packing = packing
        self.keys: Array = np.full((packing.size, packing.size), packing.no_route, packing.dtype)
        self.lengths = np.zeros(packing.size, np.intp)  # How many routes each node has.
        # How many of them go through each next hop, at `node × size + hop`. Only split horizon needs it.
        self._uses: Array | None = None

    def write(self, places: Array, keys: Array) -> Batch:
        flat = self.keys.ravel()
        batch = Batch(places.astype(np.int32), flat[places], keys.astype(self.packing.dtype)).in_order()
        flat[places] = keys
        self.count(batch)
        return batch

    def count(self, batch: Batch) -> None:
        packing = self.packing
        nodes = packing.nodes_at(batch.places).astype(np.intp)
        had, has = batch.old != packing.no_route, batch.new != packing.no_route
        np.add.at(self.lengths, nodes, np.subtract(has, had, dtype=np.intp))
        if self._uses is not None:
            np.subtract.at(self._uses, (nodes * packing.size + packing.hops(batch.old))[had], np.uint16(1))
            np.add.at(self._uses, (nodes * packing.size + packing.hops(batch.new))[has], np.uint16(1))

    def vector_sizes(self, arcs: Arcs, horizon: str) -> Array:
        """How many entries the far end of each arc sends to the near end."""
        sizes = self.lengths.astype(np.uint16).take(arcs.far)
        if horizon != "split":
            self._uses = None
            return sizes
        if self._uses is None:
            self._uses = self._count_uses()
        sizes -= self._uses.take(arcs.far * self.packing.size + arcs.near)
        return sizes

    def _count_uses(self) -> Array:
        size = self.packing.size
        uses = np.zeros(size * size, np.uint16)
        for rows in self._blocks():
            keys = self.keys[rows]
            pairs = np.arange(size) * size + self.packing.hops(keys)
            np.add.at(uses, pairs[keys != self.packing.no_route], np.uint16(1))
        return uses

    def dearest(self) -> int:
        return max((self.packing.dearest(self.keys[rows]) for rows in self._blocks()), default=0)

    def repacked(self, repacking: Repacking) -> Tables:
        tables, ranks = Tables(repacking.new), repacking.ranks.astype(np.intp)
        tables.lengths[ranks] = self.lengths
        for rows in self._blocks():
            for rank, keys in zip(ranks[rows], repacking.keys(self.keys[rows]), strict=True):
                tables.keys[rank][ranks] = keys
        return tables

    def _blocks(self) -> list[slice]:
        rows = 1 + BLOCK // (1 + self.packing.size)
        return [slice(first, first + rows) for first in range(0, self.packing.size, rows)]

    def copy(self) -> Tables:
        twin = copy.copy(self)
        twin.keys, twin.lengths = self.keys.copy(), self.lengths.copy()
        twin._uses = None if self._uses is None else self._uses.copy()
        return twin

    def weight(self) -> int:
        return weight_of(self.keys) + self.lengths.nbytes + (0 if self._uses is None else self._uses.nbytes)
