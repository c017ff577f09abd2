"""The live links as arrays. A link is two arcs, one from each end."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from dvtui.engine.lockstep.packing import Array, Packing


class Arcs:
    """Sorted by their `near` end, then their `far` end.

    Added to the cost in the far end's key, `outward` gives the key of the near end's route across the arc.
    `inward` does the same in the other direction.
    """

    def __init__(self, live: Mapping[str, Mapping[str, int]], packing: Packing) -> None:
        ranks = packing.ranks
        near = np.array([ranks[node] for node, links in live.items() for _ in links], np.intp)
        far = np.array([ranks[neighbour] for links in live.values() for neighbour in links], np.intp)
        costs = np.array([cost for links in live.values() for cost in links.values()], np.int64)
        order = np.argsort(near * packing.size + far)
        self.near, self.far = near[order], far[order]
        self.stride = self.far - self.near  # From the near end's place in a row to the far end's.
        costs = (costs[order] // packing.unit).astype(packing.dtype) << packing.shift
        opposite = np.argsort(self.far * packing.size + self.near)
        self.outward = costs + self.far.astype(packing.dtype)
        self.inward = self.outward[opposite]
        self.degrees = np.bincount(self.near, minlength=packing.size)
        self.ends = self.degrees.cumsum()

    def __len__(self) -> int:
        return len(self.near)

    def fan_out(self, nodes: Array) -> tuple[Array, Array]:
        """Every arc from each of `nodes`: which of them it leaves, and which arc it is."""
        degrees = self.degrees.take(nodes)
        owners = np.arange(len(nodes)).repeat(degrees)
        arcs = (self.ends.take(nodes) - degrees.cumsum()).take(owners)
        arcs += np.arange(len(arcs))
        return owners, arcs

    def weight(self) -> int:
        return 40 * len(self) + 16 * len(self.degrees)
