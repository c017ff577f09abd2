"""What has happened in a run, within a fixed amount of memory."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from dvtui.engine.events import Moment, Notice

_MOST_BYTES = 48 * 2**20
_MOST_SUMMARIES = 20_000


class Summary(NamedTuple):
    """What is left of an old moment."""

    when: float
    notices: Sequence[Notice]
    changes: int


class Log:
    """The newest moments whole, and before them, summaries. `total` counts all that were ever added."""

    def __init__(self) -> None:
        self.summaries: deque[Summary] = deque(maxlen=_MOST_SUMMARIES)
        self.moments: deque[Moment] = deque()
        self.total = 0
        self.weight = 0
        self._weights: deque[int] = deque()
        self._renames: tuple[tuple[int, str, str], ...] = ()  # The total at the time, and both names.

    def rename(self, old: str, new: str) -> None:
        self._renames += ((self.total, old, new),)

    def add(self, moment: Moment) -> None:
        self.moments.append(moment)
        self._weights.append(moment.weight())
        self.weight += self._weights[-1]
        self.total += 1
        while self.weight > _MOST_BYTES and len(self.moments) > 1:
            old = self.moments.popleft()
            self.weight -= self._weights.popleft()
            if old.notices or old.changes:
                self.summaries.append(Summary(old.when, old.notices, len(old.changes)))

    def copy(self) -> Log:
        twin = Log()
        twin.summaries, twin.moments = self.summaries.copy(), self.moments.copy()
        twin.total, twin.weight, twin._weights = self.total, self.weight, self._weights.copy()
        twin._renames = self._renames
        return twin

    def last_change(self, node: str, destination: str) -> float | None:
        entry, renames = [node, destination], list(self._renames)
        for age, moment in enumerate(reversed(self.moments)):
            while renames and renames[-1][0] >= self.total - age:
                _, old, new = renames.pop()
                entry = [old if name == new else name for name in entry]
            if moment.changes and moment.changes.select(*entry):
                return moment.when
        return None
