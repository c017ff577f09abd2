"""The help screen."""

from collections.abc import Iterable

from dvtui.tui.completion import USAGES
from dvtui.tui.keys import KEY_GROUPS
from dvtui.tui.lines import Line, left, widest, wrap
from dvtui.tui.map.scene import LEGEND
from dvtui.tui.screens.dialogs.text_page import Reader

_INTRODUCTION = (
    "Each node tells its neighbours its cost to every destination, and keeps the cheapest offer. "
    "Select a node in pane 1 and a destination in pane 3: the other panes follow."
)
_PANES = (
    ("1 Topology", "nodes, links and hosts; a, e, x and d edit them, and pasted links are added"),
    ("2 Map", "each node's next hop, as an arrow; v puts other views here"),
    ("3 Table", "the selected node's routes; 'by X' is the cost by way of neighbour X"),
    ("4 Events", "what happened, and in which round"),
    ("5 Trace", "where a packet from the node to the destination goes now"),
)
_TABLE_SIGNS = (
    ("+ ✗", "the last step added, or lost, the route"),
    ("▲ ▼ ~", "its cost rose, or fell, or only its next hop changed"),
    ("*5 =5 (5)", "the chosen neighbour's cost; an equal one; one that the protocol refuses"),
    ("B,C", "next hops of equal cost; packets go to the first"),
    ("✓", "the cost is the true shortest path's"),
    ("not yet ?", "there is a path, but the node has not learned one"),
    ("!", "in a narrow pane, any of the following"),
    ("high", "there is a cheaper path"),
    ("stale", "too low: its path has failed or become more expensive"),
    ("loop", "a packet would go round in circles"),
    ("hidden", "the true cost is at or above infinity"),
)
_MIN_TERM_WIDTH = 10


class HelpScreen(Reader[None]):
    """Explains the panes, the keys, the signs and the actions."""

    def __init__(self) -> None:
        super().__init__("Help", _help_lines)


def _help_lines(width: int) -> list[Line]:
    sections: dict[str, Iterable[tuple[str, str]]] = {"The screen": _PANES}
    for group, keys in KEY_GROUPS.items():
        sections[f"Keys: {group.lower()}"] = [(key.shown, key.meaning) for key in keys]
    sections["Signs in a table"] = _TABLE_SIGNS
    sections["Signs on the map"] = [(sign, meaning) for sign, _, meaning in LEGEND]
    sections["Actions, typed after :"] = USAGES.values()
    lines = wrap(_INTRODUCTION, width)
    for title, definitions in sections.items():
        lines += [[], [(title, "strong")], *_definition_lines(dict(definitions), width)]
    return [*lines, [], *wrap("ctrl+p lists every command by name.", width, "muted")]


def _definition_lines(meanings: dict[str, str], width: int) -> list[Line]:
    indent = max(_MIN_TERM_WIDTH, widest(meanings)) + 2
    return [
        [(left("" if row else term, indent), "accent"), *line]
        for term, meaning in meanings.items()
        for row, line in enumerate(wrap(meaning, width - indent))
    ]
