"""A route as one integer, its key, so that a single `minimum` picks both the cost and the next hop.

From the top, a key holds the cost, a tie bit, and the next hop's rank in node order. The tie bit is clear in
every table. Under `ties: keep` it is set on offers that are not from the present next hop, so they lose ties.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dvtui.engine.events import Route
from dvtui.model.numbers import from_millionths

Array = NDArray[Any]

# Each type, and the bits that a key may fill: one is left so that adding a link cannot overflow.
# The last is Python's own integers, which are slow but keep huge costs with six decimals exact.
_WIDTHS: Sequence[tuple[type, int]] = ((np.int32, 30), (np.int64, 62), (object, 126))


class Packing:
    """The narrowest keys for these names and for costs up to `dearest`, in steps of `unit` millionths.

    The entry of a node for a destination has the place `destination × size + node`, by their ranks.
    """

    def __init__(self, names: Sequence[str], unit: int, dearest: int) -> None:
        self.names = names
        self.ranks = {name: rank for rank, name in enumerate(names)}
        self.size = len(names)
        self.unit = unit
        self.tie_bit = 1 << self.size.bit_length()
        self.hop_mask = self.tie_bit - 1
        self.shift = self.tie_bit.bit_length()
        self.cost_mask = -1 << self.shift
        needed = (dearest // unit + 1 << self.shift).bit_length()
        self.dtype, bits = next(width for width in _WIDTHS if needed <= width[1])
        self.no_route = (1 << bits) - 1 - self.tie_bit  # Its next hop is the rank of no node.

    def holds(self, cost: int) -> bool:
        return cost // self.unit < self.no_route >> self.shift

    def least_key(self, cost: int) -> int:
        """Keys below this one are the routes that cost less than `cost` millionths."""
        return min(-(-cost // self.unit) << self.shift, self.no_route & self.cost_mask)

    def cost(self, key: int) -> int:
        """In millionths."""
        return (key >> self.shift) * self.unit

    def route(self, key: int) -> Route | None:
        if key == self.no_route:
            return None
        return Route(from_millionths(self.cost(key)), self.names[key & self.hop_mask])

    def routes(self, keys: Array) -> dict[str, Route]:
        """A row or a column of the tables, by name."""
        listed = keys.tolist()
        routes = {key: self.route(key) for key in set(listed)}
        return {name: route for name, key in zip(self.names, listed, strict=True) if (route := routes[key])}

    def dearest(self, keys: Array) -> int:
        """The greatest finite cost in millionths, or 0."""
        greatest = keys.max(initial=0)
        if greatest == self.no_route:
            greatest = (keys * (keys != self.no_route)).max()
        return self.cost(int(greatest))

    def hops(self, keys: Array) -> Array:
        return np.asarray(keys & self.hop_mask, np.intp)

    def nodes_at(self, places: Array) -> Array:
        nodes: Array = places - places // self.size * self.size  # Several times quicker than `%`.
        return nodes


class Repacking:
    """Carries places and keys over to a packing with other names, a finer unit or wider keys."""

    def __init__(self, old: Packing, new: Packing, names: Sequence[str]) -> None:
        """`names` are those of `old`, as `new` spells them."""
        self.old, self.new = old, new
        self.ranks = np.array([new.ranks[name] for name in names], np.int32)
        self._hop_moves = np.zeros(old.tie_bit, np.int32)
        self._hop_moves[: old.size] = self.ranks - np.arange(old.size)

    def places(self, places: Array) -> Array:
        rows = self.ranks.take(places // self.old.size)
        moved: Array = rows * self.new.size + self.ranks.take(self.old.nodes_at(places))
        return moved

    def keys(self, keys: Array) -> Array:
        old, new = self.old, self.new
        if (old.dtype, old.shift, old.unit) == (new.dtype, new.shift, new.unit):
            moved: Array = keys + self._hop_moves.take(old.hops(keys))
            return moved
        costs: Array = (keys >> old.shift).astype(new.dtype) * (old.unit // new.unit << new.shift)
        packed: Array = costs + self.ranks.take(old.hops(keys), mode="clip").astype(new.dtype)
        packed[keys == old.no_route] = new.no_route
        return packed
