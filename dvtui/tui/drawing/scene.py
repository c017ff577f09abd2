"""What the map is asked to show."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from dvtui.engine.events import Route
from dvtui.model.network import Network, Pair


@dataclass(frozen=True)
class Scene:
    """`route` gives a node's route to `destination`. A packet is (sender, receiver, share of the way)."""

    network: Network
    selected: str | None = None
    selected_link: Pair | None = None
    destination: str | None = None
    route: Callable[[str], Route | None] | None = None
    path: Sequence[str] = ()
    packets: Sequence[tuple[str, str, float]] = ()
    ascii: bool = False
