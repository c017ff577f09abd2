"""The help screen."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import NamedTuple

from dvtui.layout.scene import LEGEND
from dvtui.tui.completion import USAGES
from dvtui.tui.keys import KEY_GROUPS
from dvtui.tui.lines import Line, left, widest, wrap
from dvtui.tui.screens.dialogs.text_page import Reader

Definitions = Sequence[tuple[str, str]]


class _PaneHelp(NamedTuple):
    """What a pane is for, and its signs and main keys. It must fit on one screen."""

    title: str
    signs: Definitions
    keys: Definitions


_PANES = (
    _PaneHelp(
        "1 Topology: the nodes and links. The other panes follow its cursor.",
        (
            ("▸", "the selected node or link"),
            ("✗", "it has failed"),
            ("3/5", "a link's cost, and its cost back"),
        ),
        (
            ("↑ ↓", "select"),
            ("← →", "jump between nodes, links, subnets and hosts"),
            ("a", "add; or paste a list of links"),
            ("e x d", "edit, fail or restore, delete"),
            ("u", "undo"),
        ),
    ),
    _PaneHelp(
        "2 Map: each node's route to the selected destination.",
        [(sign, meaning) for sign, _, meaning in LEGEND],
        (
            ("arrows", "select a node; enter makes it the destination"),
            ("[ ] v", "zoom out, zoom in, other views"),
        ),
    ),
    _PaneHelp(
        "3 Table: the selected node's cost and next hop (via) for each destination.",
        (
            ("by B", "the cost by way of neighbour B"),
            ("*5 =5 (5)", "the chosen cost; an equal one; one that is refused"),
            ("B,C B +1", "next hops of equal cost; packets go to the first"),
            ("+ ✗", "the last step added, or lost, the route"),
            ("▲ ▼ ~", "its cost rose, or fell, or only its next hop changed"),
            ("✓", "the cost is the true shortest path's"),
            ("? not yet", "there is a path, but the node has not learned one"),
            ("! high", "there is a cheaper path"),
            ("! stale", "its path has failed, or become more expensive"),
            ("! loop", "a packet would go round in circles"),
            ("! hidden", "the true cost is at or above infinity"),
        ),
        (("arrows", "select a destination, or scroll the columns"), ("enter y", "explain the entry")),
    ),
    _PaneHelp(
        "4 Events: what has happened, the latest last.",
        (("r4", "in round 4; on the async schedule, a time in seconds"),),
        (
            ("↑ ↓", "scroll; enter selects the event's entry"),
            ("f", "filter"),
            ("E", "write the log to a file"),
        ),
    ),
    _PaneHelp(
        "5 Trace: where a packet from the node to the destination goes now.",
        (
            ("✓ ✗", "it is delivered, or it is not"),
            ("link", "the cost of the link to the next hop"),
            ("cost left", "the cost from there on, as that node's table has it"),
        ),
        (("t enter", "choose the two ends"), ("↑ ↓", "scroll")),
    ),
)
_KEYS_OF_EVERY_PANE = (("space c b", "step, converge, go back"), ("tab z q", "next pane, whole screen, quit"))
_MIN_TERM_WIDTH = 10


class HelpScreen(Reader[None]):
    """Explains the pane with this number, and below it the other panes, the keys and the actions."""

    def __init__(self, pane_number: int) -> None:
        super().__init__("Help", partial(_help_lines, _PANES[pane_number - 1]))


def _help_lines(pane: _PaneHelp, width: int) -> list[Line]:
    lines = [
        *wrap(pane.title, width, "strong"),
        *_definition_lines(dict(pane.signs), width),
        [],
        *_definition_lines(dict([*pane.keys, *_KEYS_OF_EVERY_PANE]), width),
    ]
    sections: dict[str, Iterable[tuple[str, str]]] = {}
    for group, keys in KEY_GROUPS.items():
        sections[f"Keys: {group.lower()}"] = [(key.shown, key.meaning) for key in keys]
    sections |= {other.title: other.signs for other in _PANES if other is not pane}
    sections["Actions, typed after :"] = USAGES.values()
    for title, definitions in sections.items():
        lines += [[], *wrap(title, width, "strong"), *_definition_lines(dict(definitions), width)]
    return [*lines, [], *wrap("ctrl+p lists every command by name.", width, "muted")]


def _definition_lines(meanings: dict[str, str], width: int) -> list[Line]:
    indent = max(_MIN_TERM_WIDTH, widest(meanings)) + 2
    return [
        [(left("" if row else term, indent), "accent"), *line]
        for term, meaning in meanings.items()
        for row, line in enumerate(wrap(meaning, width - indent))
    ]
