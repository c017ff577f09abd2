"""A distance vector, and what the horizon rule does to it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

from dvtui.engine.events import Entry
from dvtui.engine.messaging.router import show_cost
from dvtui.model.names import in_order

POISONED = 2**63  # Above every infinity.


@dataclass(frozen=True, slots=True)
class Vector:
    """Only `costs` is sent. The rest helps to explain a vector, and saves comparing two whole ones."""

    costs: dict[str, int]
    left_out: frozenset[str] = frozenset()  # What split horizon hid.
    edition: int = 0  # How often the costs sent over this link have changed. Negative if it was never sent.
    news: tuple[str, ...] = ()  # The destinations that changed in this edition.

    @property
    def kind(self) -> str:
        return "vector"

    @property
    def size(self) -> int:
        return len(self.costs)

    def contents(self) -> list[str]:
        return [f"{name}={show_cost(self.advertised(name))}" for name in in_order(self.costs)]

    def advertised(self, destination: str) -> int | None:
        cost = self.costs.get(destination)
        return None if cost == POISONED else cost

    def withheld(self, destination: str) -> Literal["split", "poison"] | None:
        if destination in self.left_out:
            return "split"
        return "poison" if self.costs.get(destination) == POISONED else None

    def revised(self, names: set[str], table: Mapping[str, Entry], receiver: str, horizon: str) -> Vector:
        """The next vector for `receiver`, from a table in which only `names` may have changed."""
        if not names:
            return self
        costs, left_out, news = self.costs.copy(), set(), []
        for name in names:
            cost, next_hop = table.get(name, (None, None))
            if next_hop == receiver and horizon == "poison":
                cost = POISONED
            elif next_hop == receiver and horizon == "split":
                cost = None
                left_out.add(name)
            if cost == costs.get(name):
                continue
            news.append(name)
            if cost is None:
                del costs[name]
            else:
                costs[name] = cost
        hidden = self.left_out - names | left_out if left_out or self.left_out else self.left_out
        return Vector(costs, hidden, self.edition + bool(news), tuple(news) or self.news)

    def changes_since(self, earlier: Vector) -> Iterable[str]:
        """The destinations whose entries may differ."""
        if self.edition == earlier.edition:
            return ()
        return self.news if self.edition == earlier.edition + 1 else self.costs.keys() | earlier.costs.keys()
