"""Changed entries, as arrays."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dvtui.engine.interface import Pulse
from dvtui.engine.lockstep.packing import Array, Packing, Repacking

BLOCK = 1 << 16  # Entries handled at once, so that temporary arrays stay in the processor's cache.


@dataclass(frozen=True, slots=True)
class Batch:
    """Places in rising order, as 32-bit integers, with the key of each before and after. It never changes."""

    places: Array
    old: Array
    new: Array

    @staticmethod
    def empty(packing: Packing) -> Batch:
        return Batch(np.empty(0, np.int32), np.empty(0, packing.dtype), np.empty(0, packing.dtype))

    @staticmethod
    def joined(batches: Sequence[Batch], pulse: Pulse = lambda: None) -> Batch:
        if len(batches) == 1:
            return batches[0]
        length, dtype = sum(map(len, batches)), batches[0].new.dtype
        whole, end = Batch(np.empty(length, np.int32), np.empty(length, dtype), np.empty(length, dtype)), 0
        for batch in batches:
            pulse()
            part = slice(end, end := end + len(batch))
            whole.places[part], whole.old[part], whole.new[part] = batch.places, batch.old, batch.new
        return whole

    def __len__(self) -> int:
        return len(self.places)

    def __getitem__(self, which: slice | Array) -> Batch:
        return Batch(self.places[which], self.old[which], self.new[which])

    def before(self, place: int) -> int:
        """How many of the places are below this one."""
        return int(self.places.searchsorted(np.int32(place)))  # A wider type would convert the whole array.

    def find(self, places: Array) -> tuple[Array, Array]:
        """Where each of `places` belongs in the batch, and whether it is there."""
        positions = self.places.searchsorted(places.astype(np.int32))
        if not self:
            return positions, np.zeros(len(places), bool)
        return positions, self.places.take(positions, mode="clip") == places

    def in_order(self) -> Batch:
        is_sorted = (self.places[1:] > self.places[:-1]).all()
        return self if is_sorted else self[self.places.argsort(kind="stable")]

    def followed_by(self, later: Batch) -> Batch:
        """Both as one: the keys before this batch, and those after the later one."""
        if not self or not later:
            return self or later
        positions, found = self.find(later.places)
        new = self.new.copy()
        new[positions[found]] = later.new[found]
        gaps, added = positions[~found], later[~found]
        return Batch(
            np.insert(self.places, gaps, added.places),
            np.insert(self.old, gaps, added.old),
            np.insert(new, gaps, added.new),
        )

    def repacked(self, repacking: Repacking) -> Batch:
        parts = (self[first : first + BLOCK] for first in range(0, len(self) or 1, BLOCK))
        places, keys = repacking.places, repacking.keys
        return Batch.joined([Batch(places(p.places), keys(p.old), keys(p.new)) for p in parts]).in_order()

    def weight(self) -> int:
        return 400 + self.places.nbytes + weight_of(self.old) + weight_of(self.new)


def weight_of(keys: Array) -> int:
    return keys.size * (48 if keys.dtype == object else keys.itemsize)
