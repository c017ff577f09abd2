"""The one table of keys. It feeds the bindings, the footer, the command palette, the help and the manual.

A binding runs the `action_*` method of that name, and its id is what `App.set_keymap` takes.
"""

import re
from collections.abc import Iterable, Mapping, Sequence

from textual.binding import Binding, BindingType


class Key:
    """A row of the help: the keys as they are shown, what they do, and their bindings."""

    def __init__(self, shown: str, meaning: str, *bindings: Binding) -> None:
        self.shown = shown
        self.meaning = meaning
        self.bindings = bindings


def _bind(keys: str, action: str, label: str) -> Binding:
    """Return a binding whose id is its action as one word: `show_pane(2)` has the id `show_pane_2`."""
    return Binding(keys, action, label, id="_".join(re.findall(r"\w+", action.lower())))


RUN_KEYS = (
    Key("space", "run one round, or one event", _bind("space", "step", "Step")),
    Key(".", "run one message of a sequential round", _bind("full_stop", "step_message", "Message")),
    Key("c", "run until nothing changes", _bind("c", "converge", "Converge")),
    Key("p", "play or pause", _bind("p", "play", "Play")),
    Key(
        "+ -",
        "play faster or slower",
        _bind("plus,equals_sign", "play_faster", "Faster"),
        _bind("minus", "play_slower", "Slower"),
    ),
    Key("b", "rewind one step", _bind("b", "back", "Back")),
    Key("g", "jump to a round or a second", _bind("g", "go_to", "Go to")),
    Key("n", "play the next part of the lesson", _bind("n", "next_part", "Lesson")),
    Key("N", "return to the previous part of the lesson", _bind("N", "previous_part", "Previous part")),
    Key("r", "return to round 0 on the current network", _bind("r", "reset", "Reset")),
    Key("esc", "stop a run, or leave a dialog, a zoom or a view", _bind("escape", "cancel", "Cancel")),
)

EDIT_KEYS = (
    Key("a", "add links, a node or a host", _bind("a", "add", "Add")),
    Key("e", "edit the selected item", _bind("e", "edit", "Edit")),
    Key("x", "fail or restore the selected item", _bind("x", "fail_or_restore", "Fail")),
    Key("d", "delete the selected item", _bind("d", "delete", "Delete")),
    Key("u ctrl+z", "return to just before the last edit", _bind("u,ctrl+z", "undo", "Undo")),
    Key("U ctrl+y", "redo the edit that was last undone", _bind("U,ctrl+y", "redo", "Redo")),
    Key("h", "cycle none, split horizon and poison reverse", _bind("h", "cycle_horizon", "Horizon")),
    Key("i", "set the cost that means unreachable", _bind("i", "set_infinity", "Infinity")),
    Key("s", "protocol, schedule and all other settings", _bind("s", "settings", "Settings")),
    Key("B", "follow a textbook's conventions", _bind("B", "choose_textbook", "Textbook")),
    Key(":", "type any action; tab completes", _bind("colon", "type_action", "Action")),
)

LOOK_KEYS = (
    Key("v", "choose a view for pane 2, or compare, sweep or practice", _bind("v", "choose_view", "Views")),
    Key("m", "show the map", _bind("m", "show_view('Map')", "Map")),
    Key("y", "explain the selected entry", _bind("y", "show_view('Why')", "Why")),
    Key(
        "D", "list the routes that the last edit changed", _bind("D", "show_view('What changed?')", "Changes")
    ),
    Key("t", "trace between two nodes or hosts", _bind("t", "trace", "Trace")),
    Key("/", "find a node, link or host; in the table, a destination", _bind("slash", "find", "Find")),
    Key("f", "filter the events by node, destination and kind", _bind("f", "filter_events", "Filter")),
    Key(
        "< >",
        "select the previous or next destination",
        _bind("less_than_sign", "previous_destination", "Previous destination"),
        _bind("greater_than_sign", "next_destination", "Next destination"),
    ),
    Key("F", "replay the last failure with a fix", _bind("F", "replay_with_fix", "Fix")),
    Key("C", "replay the session with each fix, side by side", _bind("C", "compare", "Compare")),
    Key("S", "fail each link or node in turn, and rank them", _bind("S", "sweep", "Sweep")),
    Key("P", "predict a node's next table, or do the exercise", _bind("P", "practise", "Practice")),
    Key("T", "switch between dark and light", _bind("T", "app.toggle_dark", "Theme")),
)

# These are bound on `PaneLayout`.
LAYOUT_KEYS = (
    Key(
        "tab",
        "go to the next pane",
        _bind("tab", "next_pane", "Next pane"),
        _bind("shift+tab", "previous_pane", "Previous pane"),
    ),
    Key("1–5", "go to a pane", *(_bind(digit, f"show_pane({digit})", f"Pane {digit}") for digit in "12345")),
    Key("z", "give the pane the whole screen, or give it back", _bind("z", "toggle_zoom", "Zoom")),
    Key(
        "[ ]",
        "zoom the map out or in",
        _bind("left_square_bracket", "zoom_map_out", "Zoom the map out"),
        _bind("right_square_bracket", "zoom_map_in", "Zoom the map in"),
    ),
    Key(
        "K J H L",
        "pan the map up, down, left or right",
        _bind("K,shift+up", "pan_map('up')", "Pan up"),
        _bind("J,shift+down", "pan_map('down')", "Pan down"),
        _bind("H,shift+left", "pan_map('left')", "Pan left"),
        _bind("L,shift+right", "pan_map('right')", "Pan right"),
    ),
)

# These are bound on each `Pane`.
PANE_KEYS = (
    Key(
        "arrows k j",
        "move; in pane 1, ← and → jump between sections",
        _bind("up,k", "cursor_up", "Up"),
        _bind("down,j", "cursor_down", "Down"),
        _bind("left", "cursor_left", "Left"),
        _bind("right", "cursor_right", "Right"),
    ),
    Key(
        "pgup pgdn",
        "move by a page",
        _bind("pageup", "page_up", "Page up"),
        _bind("pagedown", "page_down", "Page down"),
    ),
    Key(
        "home end",
        "go to the first or last row",
        _bind("home", "first_row", "First row"),
        _bind("end", "last_row", "Last row"),
    ),
    Key(
        "enter",
        "edit the item; explain or go to the entry; on the map, route to the node",
        _bind("enter", "choose", "Choose"),
    ),
)

FILE_KEYS = (
    Key("o", "open a lesson, a file or an empty network", _bind("o", "open", "Open")),
    Key("w", "save the network, or the whole session", _bind("w", "save_as", "Save")),
    Key("ctrl+s", "save to the open file without asking", _bind("ctrl+s", "save", "Save now")),
    Key("$", "read the file again with other link costs", _bind("dollar_sign", "choose_costs", "Costs")),
    Key("R", "reload your own router, and replay the session", _bind("R", "reload_router", "Reload")),
    Key("E", "write the log; or a figure, as .svg or .tex", _bind("E", "export_log", "Export")),
    Key("?", "show the keys and explain the screen", _bind("question_mark,f1", "help", "Help")),
    Key("q", "quit, asking first if there are unsaved changes", _bind("q", "quit", "Quit")),
)

KEY_GROUPS: Mapping[str, Sequence[Key]] = {
    "Run": RUN_KEYS,
    "Edit": EDIT_KEYS,
    "Look": LOOK_KEYS,
    "Move": LAYOUT_KEYS + PANE_KEYS,
    "Files": FILE_KEYS,
}
SCREEN_KEYS = RUN_KEYS + EDIT_KEYS + LOOK_KEYS + FILE_KEYS
KEYS = [key for group in KEY_GROUPS.values() for key in group]


def bindings_of(keys: Iterable[Key]) -> list[BindingType]:
    """Return the keys' bindings, as a widget's `BINDINGS`."""
    return [binding for key in keys for binding in key.bindings]
