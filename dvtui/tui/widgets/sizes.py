"""Shares the screen among the panes, by what the network's names need.

The sizes depend on the network and not on the state of the run, so that nothing moves from step to step.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from itertools import islice

from dvtui.engine.interface import Engine
from dvtui.model.width import max_width

WIDE_SCREEN = 110
"""From this width on, panes 2 and 3 always stand side by side."""

_BORDERS = 2
_BAR_ROWS = 4  # The status line, the footer and a banner of two lines.
_MIN_LIST_WIDTH = 16  # For its title.
_MIN_TABLE_WIDTH = 32  # For the explanation below it.
_MIN_LOWER_HEIGHT = 5
_MAX_NEIGHBOUR_COLUMNS = 4
_SAMPLE = 2000  # A larger network is judged by this many of its names and links.


@dataclass(frozen=True)
class Content:
    """What decides how much room the panes need."""

    node_width: int = 1
    destination_width: int = 1
    max_neighbours: int = 0

    has_origins: bool = False
    """Whether a table may say 'connected' or 'given' in place of a next hop."""

    @classmethod
    def of(cls, engine: Engine) -> Content:
        """Measure the network that the engine runs."""
        network = engine.network
        degrees = Counter(end for link in islice(network.links, _SAMPLE) for end in link)
        return cls(
            max(max_width(islice(network.nodes, _SAMPLE)), 1),
            max(max_width(islice(engine.origins, _SAMPLE)), 1),
            max(degrees.values(), default=0),
            bool(network.subnet_names or network.given),
        )


@dataclass(frozen=True)
class PaneSizes:
    """Widths and heights, borders included. The map and the events take what is left of their rows."""

    list_width: int

    table_width: int | None
    """None if the table and the map do not fit side by side, and share one place."""

    trace_width: int
    upper_height: int


def pane_sizes(content: Content, width: int, height: int) -> PaneSizes:
    """Return the sizes of the panes on a screen of this size."""
    list_width = _list_width(content, width)
    rows = height - _BAR_ROWS
    return PaneSizes(
        list_width,
        _table_width(content, width - list_width, is_wide=width >= WIDE_SCREEN),
        trace_width=width * 9 // 25,
        upper_height=rows - max(round(rows * 0.28), _MIN_LOWER_HEIGHT),
    )


def _list_width(content: Content, screen_width: int) -> int:
    name = max(content.node_width, content.destination_width)
    needed = _BORDERS + len("▸ ") + name + len(" down")
    with_links_on_one_line = _BORDERS + len("▸ ") + 2 * content.node_width + len("– 99")
    if with_links_on_one_line <= screen_width * 0.27:
        needed = max(needed, with_links_on_one_line)
    return min(max(needed, _MIN_LIST_WIDTH, screen_width // 7), screen_width * 3 // 8)


def _table_width(content: Content, room: int, is_wide: bool) -> int | None:
    """Return the table's part of the room that it and the map have."""
    via = max(content.node_width, len("connected") if content.has_origins else len("via"))
    routes = _BORDERS + len("▸▲ ") + max(content.destination_width, len("to")) + len(" 11→13 ") + via
    per_neighbour = len("by ") + content.node_width + 1
    neighbours = min(content.max_neighbours, _MAX_NEIGHBOUR_COLUMNS)
    if is_wide:
        wanted = routes + len(" not yet │") + neighbours * per_neighbour
        return min(max(wanted, room * 4 // 9), room * 11 // 20)
    minimum = max(routes + len(" ✓") + per_neighbour, _MIN_TABLE_WIDTH)
    wanted = max(routes + len(" ✓") + neighbours * per_neighbour, minimum)
    available = room - (
        _BORDERS + 22 + 2 * max(content.node_width, 3)
    )  # What the smallest useful map leaves.
    return min(wanted, available) if minimum <= available else None
