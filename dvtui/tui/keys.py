"""The one table of keys. It feeds the bindings, the footer, the palette, the help and the manual."""

from __future__ import annotations

from collections.abc import Awaitable, Callable
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from dvtui.tui.commands import editing, files, lessons, running, studying, typed, viewing
from dvtui.tui.views.base import FAR

if TYPE_CHECKING:
    from dvtui.tui.app import Dvtui
    from dvtui.tui.board import Hints

    Command = Callable[[Dvtui], Awaitable[None]]


class Key(NamedTuple):
    """`names` are Textual's. They take `commands` in turn, starting again if there are more names."""

    group: str
    shown: str
    names: tuple[str, ...]
    label: str
    meaning: str
    commands: tuple[Command, ...]


def _group(group: str, *rows: tuple[str, str, str, str, Command | list[Command]]) -> list[Key]:
    return [
        Key(group, shown, tuple((names or shown).split()), label, meaning, _several(commands))
        for shown, names, label, meaning, commands in rows
    ]


def _several(commands: Command | list[Command]) -> tuple[Command, ...]:
    return tuple(commands) if isinstance(commands, list) else (commands,)


def _each(command: Callable[..., Awaitable[None]], *values: object) -> list[Command]:
    return [partial(command, value) for value in values]


_DIRECTIONS = ((0, -1), (0, 1), (-1, 0), (1, 0))

# fmt: off
KEYS = [
    *_group(
        "Run",
        ("space", "", "Step", "run one round, or one event", running.step),
        (".", "full_stop", "Message", "run one message of a sequential round", running.step_message),
        ("c", "", "Converge", "run until nothing changes", running.converge),
        ("p", "", "Play", "play or pause", running.play),
        ("+ -", "plus minus equals_sign", "Speed", "play faster or slower", _each(running.speed, 2, 0.5)),
        ("b", "", "Back", "rewind one step", running.back),
        ("g", "", "Go to", "jump to a round or a second", running.go_to),
        ("n", "", "Lesson", "play the next part of the lesson", lessons.next_part),
        ("r", "", "Reset", "return to round 0 on the network as it stands", running.reset),
        ("esc", "escape", "Cancel", "stop a run, or leave a dialog, a zoom or a view", running.cancel),
    ),
    *_group(
        "Edit",
        ("a", "", "Add", "add a link, a node or a host", editing.add),
        ("e", "", "Edit", "edit the selected link, node or host", editing.edit),
        ("x", "", "Fail", "fail or restore the selected link or node", editing.fail_or_restore),
        ("d", "", "Delete", "delete the selected link, node or host", editing.delete),
        ("u", "", "Undo", "return to just before the last edit", editing.undo),
        ("U", "", "Redo", "take back the last undo", editing.redo),
        ("h", "", "Horizon", "cycle none, split horizon and poison reverse", editing.cycle_horizon),
        ("i", "", "Infinity", "set the cost that means unreachable", editing.set_infinity),
        ("s", "", "Settings", "protocol, schedule and all other settings", editing.settings),
        (":", "colon", "Action", "type any action; tab completes", typed.prompt),
    ),
    *_group(
        "Look",
        ("v", "", "Views", "choose a view for pane 2, or a study", viewing.choose_view),
        ("m", "", "Map", "show the map", partial(viewing.show, "Map")),
        ("y", "", "Why", "explain the selected entry", viewing.why),
        ("t", "", "Trace", "trace between two nodes or hosts", viewing.trace),
        ("/", "slash", "Find", "find a node, link or host; in the table, a destination", viewing.find),
        ("f", "", "Filter", "filter the events by node, destination and kind", viewing.filter_log),
        ("C", "", "Compare", "replay the session under each cure, side by side", studying.compare),
        ("S", "", "Sweep", "fail each link or node in turn, and rank them", studying.sweep),
        ("P", "", "Practice", "predict the selected node's next table", studying.practise),
        ("T", "", "Theme", "switch between dark and light", viewing.switch_theme),
    ),
    *_group(
        "Move",
        ("tab", "tab shift+tab", "Pane", "go to the next pane", _each(viewing.next_pane, 1, -1)),
        ("1–5", "1 2 3 4 5", "Pane", "go to a pane", _each(viewing.visit, *range(5))),
        ("z", "", "Zoom", "give the pane the whole screen, or give it back", viewing.zoom),
        ("arrows k j", "up down left right k j", "Move", "move; in pane 1, ← and → jump between sections",
         _each(viewing.move, *_DIRECTIONS)),
        ("pgup pgdn", "pageup pagedown", "Page", "move by a page", _each(viewing.page, -1, 1)),
        ("home end", "", "Ends", "go to the first or last row", _each(viewing.move, (0, -FAR), (0, FAR))),
        ("< >", "less_than_sign greater_than_sign", "Destination", "choose the previous or next destination",
         _each(viewing.next_destination, -1, 1)),
        ("enter", "", "Choose", "edit the item, explain the entry, or on the map, route to the node",
         viewing.choose),
        ("[ ]", "left_square_bracket right_square_bracket", "Scale", "zoom the map out or in",
         _each(viewing.scale_map, -1, 1)),
        ("K J H L", "K J H L shift+up shift+down shift+left shift+right", "Pan",
         "pan the map up, down, left or right", _each(viewing.pan_map, *_DIRECTIONS)),
    ),
    *_group(
        "Files",
        ("o", "", "Open", "open a lesson, a file or an empty network", files.choose_file),
        ("w", "", "Save", "save the network, or the whole session", files.ask_to_save),
        ("E", "", "Export log", "write every event and packet to a file", files.ask_to_export),
        ("?", "question_mark f1", "Help", "show the keys and explain the screen", viewing.show_help),
        ("q", "", "Quit", "quit, asking first if there are unsaved changes", files.quit_app),
    ),
]
# fmt: on

_LABELS = {key.shown: key.label for key in KEYS}


def footer_hints(app: Dvtui) -> tuple[Hints, Hints]:
    """The keys most worth showing now, the best first; and those that always show."""
    desk, labels = app.desk, dict(_LABELS)
    if app.jobs.activity:
        wanted = "esc"
    elif app.player:
        wanted, labels["p"], labels["+/-"] = "p +/- x e", "Pause", labels["+ -"]
    elif not desk.session.state.network.links:
        wanted = "a o : u"
    else:
        wanted = "n " * desk.lesson_goes_on + "space c x v o b y e a h t w : p u s"
        labels["x"] = "Restore" if editing.is_down(desk) else "Fail"
    return [(key, labels[key]) for key in wanted.split()], [(key, labels[key]) for key in "?q"]
