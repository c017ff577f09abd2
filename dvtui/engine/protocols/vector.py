"""A distance vector, and what the horizon rule does to it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from dvtui.engine.events import Entry
from dvtui.engine.messaging.router import show_cost
from dvtui.model.names import in_order

POISONED = 2**63  # Above every infinity.


@dataclass(frozen=True, slots=True)
class Vector:
    """`left_out` is not sent: it lets an explanation say what split horizon hid."""

    costs: Mapping[str, int]
    left_out: frozenset[str] = frozenset()

    @property
    def kind(self) -> str:
        return "vector"

    @property
    def size(self) -> int:
        return len(self.costs)

    def contents(self) -> list[str]:
        return [f"{name}={show_cost(self.advertised(name))}" for name in in_order(self.costs)]

    def changes_since(self, earlier: Vector) -> list[tuple[str, int]]:
        """The entries that differ. One that has gone is as good as poisoned."""
        now, before = self.costs, earlier.costs
        gone = [(name, POISONED) for name in before.keys() - now.keys()]
        return gone + [(name, cost) for name, cost in now.items() if before.get(name) != cost]

    def advertised(self, destination: str) -> int | None:
        cost = self.costs.get(destination)
        return None if cost == POISONED else cost

    def withheld(self, destination: str) -> Literal["split", "poison"] | None:
        if destination in self.left_out:
            return "split"
        return "poison" if self.costs.get(destination) == POISONED else None


def vector_for(receiver: str, table: Mapping[str, Entry], horizon: str) -> Vector:
    if horizon == "none":
        return Vector({name: cost for name, (cost, _) in table.items()})
    if horizon == "poison":
        return Vector({name: POISONED if hop == receiver else cost for name, (cost, hop) in table.items()})
    costs = {name: cost for name, (cost, hop) in table.items() if hop != receiver}
    return Vector(costs, frozenset(table.keys() - costs.keys()))
