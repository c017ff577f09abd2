"""How a run ended."""

from dataclasses import dataclass
from typing import Literal

from dvtui.model.errors import DvtuiError

Stopped = Literal["converged", "steps", "limit", "alarm", "quiet"]


@dataclass(frozen=True, kw_only=True)
class Run:
    """The result of a `step` or a `converge`. `str(run)` says it in words.

    `rounds` counts those that changed something, and is None in `async`. There, `last_change` is the second
    at which a table last changed in this run, if one did. `stopped` is 'quiet' when nothing more will
    happen, but lost messages have left a table wrong.
    """

    action: str
    stopped: Stopped
    rounds: int | None
    steps: int
    messages: int
    entries: int
    last_change: float | None
    summary: str

    @property
    def converged(self) -> bool:
        return self.stopped == "converged"

    def __str__(self) -> str:
        return self.summary


class ExpectationError(DvtuiError):
    """An `expect` did not hold."""
