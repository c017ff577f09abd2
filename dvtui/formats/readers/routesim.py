"""The event files of routesim2, with rows such as `0 ADD_LINK 1 2 10`."""

from itertools import groupby
from typing import NamedTuple

from dvtui.formats.drafts.draft import Change, Draft, Edge, LinkChange, NodeChange
from dvtui.formats.text.cells import is_numeric, number_text
from dvtui.formats.text.rows import MismatchError, content_lines
from dvtui.model.errors import error_location
from dvtui.model.network import Pair, pair
from dvtui.model.words import excerpt, plural, suggest

# The commands that change the network, each with the names of its arguments.
_EDIT_COMMANDS = {
    "ADD_NODE": ("NODE",),
    "DELETE_NODE": ("NODE",),
    "ADD_LINK": ("NODE", "NODE", "LATENCY"),
    "CHANGE_LINK": ("NODE", "NODE", "LATENCY"),
    "DELETE_LINK": ("NODE", "NODE"),
}
_DISPLAY_COMMANDS = (
    "PRINT",
    "DRAW_TOPOLOGY",
    "DRAW_PATH",
    "DRAW_TREE",
    "DUMP_NODE",
    "DUMP_SIM",
    "DUMP_TABLE",
)


class _Event(NamedTuple):
    time: float
    change: Change


def read_routesim(text: str) -> Draft:
    """Read the earliest events as the network, and each later time's events as a batch of changes."""
    events = []
    display_count = 0
    for number, line in content_lines(text):
        with error_location(line=number):
            event = _event(line.partition("#")[0].split(), number)
        if event:
            events.append(event)
        else:
            display_count += 1
    events.sort(key=lambda event: event.time)
    batches = [
        [event.change for event in batch] for _, batch in groupby(events, key=lambda event: event.time)
    ]

    while len(batches) > 1 and not any(isinstance(change, LinkChange) for change in batches[0]):
        batches[:2] = [batches[0] + batches[1]]  # The nodes may come a moment before their links.

    draft = Draft("a routesim2 event file", changes=batches[1:])
    if batches:
        _build_network(draft, batches[0])
    if display_count:
        draft.notes.append(f"Left out {plural(display_count, 'command')} for drawing or printing.")
    return draft


def _event(words: list[str], line: int) -> _Event | None:
    """Return the event on a line, or None if it only draws or prints."""
    if len(words) < 2 or not is_numeric(words[0]):
        raise MismatchError(
            f"cannot read {excerpt(' '.join(words))} as a routesim2 event",
            "Write it like: 0 ADD_LINK 1 2 10.",
        )
    time = float(number_text(words[0]))
    command = words[1].upper()
    arguments = words[2:]
    if command in _DISPLAY_COMMANDS:
        return None
    if command not in _EDIT_COMMANDS:
        hint = suggest(command, [*_EDIT_COMMANDS, *_DISPLAY_COMMANDS])
        raise MismatchError(f"routesim2 has no command {excerpt(words[1])}", hint)
    expected = _EDIT_COMMANDS[command]
    if len(arguments) != len(expected):
        raise MismatchError(
            f"in routesim2, {command} takes {plural(len(expected), 'value')}, not {len(arguments)} "
            f"as in {excerpt(' '.join(words))}",
            f"Write it like: TIME {command} {' '.join(expected)}.",
        )
    if command.endswith("NODE"):
        return _Event(time, NodeChange(arguments[0], command == "DELETE_NODE", line))
    is_removal = command == "DELETE_LINK" or (command == "CHANGE_LINK" and arguments[2] == "-1")
    return _Event(time, LinkChange(arguments[0], arguments[1], None if is_removal else arguments[2], line))


def _build_network(draft: Draft, changes: list[Change]) -> None:
    """Apply changes to an empty network. A later cost for a link replaces an earlier one."""
    edges: dict[Pair, Edge] = {}
    for change in changes:
        match change:
            case NodeChange(node, is_removal=False):
                draft.add_node(node)
            case NodeChange(node):
                draft.nodes.pop(node, None)
                edges = {key: edge for key, edge in edges.items() if node not in key}
            case LinkChange(a, b, str(cost)):
                draft.add_node(a)
                draft.add_node(b)
                edges[pair(a, b)] = Edge(a, b, {"cost": cost}, change.line, directed=False)
            case LinkChange(a, b):
                edges.pop(pair(a, b), None)
    for edge in edges.values():
        draft.add_edge(edge)
