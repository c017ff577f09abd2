"""What RIP nodes tell each other (RFC 2453, section 3.6)."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum

from dvtui.engine.messaging.router import show_cost
from dvtui.engine.protocols.vector import POISONED
from dvtui.model.names import in_order

# Both this and POISONED are sent as infinity. They differ so that an explanation can say which it was.
UNREACHABLE = POISONED + 1


class Kind(Enum):
    REQUEST = "request"
    ANSWER = "response"
    REGULAR = "regular update"
    TRIGGERED = "triggered update"


@dataclass(frozen=True, slots=True)
class Datagram:
    """`left_out` is not sent: it lets an explanation say what split horizon hid."""

    reason: Kind
    infinity: int
    metrics: Mapping[str, int]
    left_out: frozenset[str] = frozenset()

    @property
    def kind(self) -> str:
        return self.reason.value

    @property
    def size(self) -> int:
        return 1 if self.reason is Kind.REQUEST else len(self.metrics)  # Section 3.9.1.

    @property
    def is_whole_table(self) -> bool:
        return self.reason in (Kind.ANSWER, Kind.REGULAR)

    def contents(self) -> list[str]:
        if self.reason is Kind.REQUEST:
            return ["the whole table"]
        return [
            f"{name}={show_cost(min(self.metrics[name], self.infinity))}" for name in in_order(self.metrics)
        ]
