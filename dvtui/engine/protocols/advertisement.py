"""What link-state nodes tell each other."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from dvtui.engine.messaging.router import show_cost
from dvtui.model.names import in_order


class Advertisement(NamedTuple):
    origin: str
    seqno: int
    links: Mapping[str, int]

    def supersedes(self, other: Advertisement) -> bool:
        """A restarted node may use a number twice. Then the contents decide, as OSPF's checksum does."""
        if self.seqno != other.seqno:
            return self.seqno > other.seqno
        return sorted(self.links.items()) > sorted(other.links.items())

    def show_links(self) -> str:
        return (
            ", ".join(f"{name}={show_cost(self.links[name])}" for name in in_order(self.links)) or "no links"
        )


@dataclass(frozen=True, slots=True)
class Flood:
    advertisements: Mapping[str, Advertisement]

    @property
    def kind(self) -> str:
        return "link-state update"

    @property
    def size(self) -> int:
        return len(self.advertisements)

    def contents(self) -> list[str]:
        ordered = (self.advertisements[origin] for origin in in_order(self.advertisements))
        return [f"{each.origin} #{each.seqno} ({each.show_links()})" for each in ordered]
