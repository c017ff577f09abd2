"""The virtual clock: a heap keyed by time and a counter."""

from __future__ import annotations

import copy
import heapq
from random import Random
from typing import Any

from dvtui.engine.messaging.copying import twin_of


class Clock:
    """The present second, the run's only source of chance, and what is still to come."""

    def __init__(self, seed: int) -> None:
        self.now = 0.0
        self.random = Random(seed)
        self._heap: list[tuple[float, int]] = []
        self._events: dict[int, tuple[float, Any]] = {}
        self._tickets = 0

    def schedule(self, due: float, event: Any) -> int:
        """Returns a ticket to cancel it by. Events due together happen in the order they were scheduled."""
        self._tickets += 1
        self._events[self._tickets] = (due, event)
        heapq.heappush(self._heap, (due, self._tickets))
        return self._tickets

    def cancel(self, ticket: int) -> None:
        self._events.pop(ticket, None)

    def next_due(self) -> float | None:
        while self._heap and self._heap[0][1] not in self._events:
            heapq.heappop(self._heap)
        return self._heap[0][0] if self._heap else None

    def advance(self) -> Any:
        """Move to the next event, and return it."""
        self.next_due()
        self.now, event = self._events.pop(heapq.heappop(self._heap)[1])
        return event

    def due(self, ticket: int) -> float:
        return self._events[ticket][0]

    def copy(self) -> Clock:
        twin = twin_of(self)
        twin.random = copy.copy(self.random)
        return twin
