"""The text of the help screen."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import TYPE_CHECKING

from dvtui.tui.completion import USAGES
from dvtui.tui.drawing.lines import Line
from dvtui.tui.drawing.map import KEY
from dvtui.tui.views.text import left, widest, wrap

if TYPE_CHECKING:
    from dvtui.tui.keys import Key

_IDEA = (
    "Each node tells its neighbours its cost to every destination, and keeps the cheapest offer. "
    "Select a node in pane 1 and a destination in pane 3: the other panes follow."
)
_PANES = (
    ("1 Topology", "nodes, links and hosts; a, e, x and d edit them"),
    ("2 Map", "each node's next hop, as an arrow; v puts other views here"),
    ("3 Table", "the selected node's routes; 'by X' is the cost by way of neighbour X"),
    ("4 Events", "what happened, and in which round"),
    ("5 Trace", "where a packet from the node to the destination goes now"),
)
_SIGNS = (
    ("+ ✗", "the last step added, or lost, the route"),
    ("▲ ▼ ~", "its cost rose, or fell, or only its next hop moved"),
    ("*5 (5)", "the chosen neighbour's cost; one that the protocol refuses"),
    ("✓", "the cost is the true shortest path's"),
    ("not yet", "there is a path, but the node has not learned one"),
    ("high", "there is a cheaper path"),
    ("stale", "too low: it rests on a path that has gone or got dearer"),
    ("loop", "a packet would go round in circles"),
    ("hidden", "the true cost is at or above infinity"),
)


def help_text(keys: Sequence[Key], width: int) -> list[Line]:
    groups = {name: [(key.shown, key.meaning) for key in some] for name, some in groupby(keys, _group_of)}
    sections = {
        "The screen": _PANES,
        **{f"Keys: {name.lower()}": rows for name, rows in groups.items()},
        "Signs in a table": _SIGNS,
        "Signs on the map": [(sign, meaning) for sign, _, meaning in KEY],
        "Actions, typed after :": USAGES.values(),
    }
    lines = wrap(_IDEA, width)
    for title, rows in sections.items():
        lines += [[], [(title, "strong")], *_definitions(rows, width)]
    return [*lines, [], *wrap("ctrl+p lists every command by name.", width, "muted")]


def _group_of(key: Key) -> str:
    return key.group


def _definitions(rows: Iterable[tuple[str, str]], width: int) -> list[Line]:
    terms = dict(rows)
    indent = max(10, widest(terms)) + 2
    return [
        [(left("" if row else term, indent), "accent"), *line]
        for term, meaning in terms.items()
        for row, line in enumerate(wrap(meaning, width - indent))
    ]
