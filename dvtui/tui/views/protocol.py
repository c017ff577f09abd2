"""What a protocol does besides routing: its packets in flight, and its own tables, such as Dijkstra's."""

from dvtui.model.words import plural
from dvtui.simulation.narration import describe_message
from dvtui.tui.lines import Line, as_cursor, fitted_table, tabulate, wrap
from dvtui.tui.views.view import TextView, View, Window, clamp, position_caption
from dvtui.tui.workspace import Workspace

_NOTHING_TO_SHOW = (
    "This protocol keeps nothing besides its table. Link state, for one, shows Dijkstra's steps and its "
    "database here. Press s to change the protocol."
)


class ProtocolStateView(TextView):
    """The selected node's state tables, one below another."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace

    def text(self, width: int) -> list[Line]:
        node = self._workspace.node
        self.title = f"Protocol state of {node}" if node else "Protocol state"
        lines: list[Line] = []
        for table in self._workspace.session.engine.state_tables(node) if node else ():
            lines += [*wrap(table.title, width, "strong"), *fitted_table(table, width), []]
        return lines[:-1] or wrap(_NOTHING_TO_SHOW, width, "muted")


class PacketsView(View):
    """Lists packets, the next to arrive first."""

    title = "Packets in flight"

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._window = Window()
        self._cursor = 0

    def draw(self, width: int, height: int) -> list[Line]:
        state = self._workspace.session.state
        packets = state.engine.packets()
        if not packets:
            self.caption = ""
            if state.is_async:
                return wrap("No packet is in flight.", width, "muted")
            return wrap("Packets take time only on the async schedule. Press s to choose it.", width, "muted")
        self._cursor = clamp(self._cursor, len(packets))
        list_height = max(1, height * 2 // 3 - 1)
        position = position_caption(self._cursor, len(packets), list_height)
        self.caption = position or plural(len(packets), "packet")
        in_sight = self._window.around(self._cursor, len(packets), list_height)
        rows = [
            [f"{due:.3f}s", f"{sender} → {receiver}", message.kind, describe_message(message)[:width]]
            for sender, receiver, message, due in packets[in_sight.start : in_sight.stop]
        ]
        heading, *lines = tabulate(["arrives", "link", "kind", "contents"], rows)
        cursor_row = in_sight.index(self._cursor)
        lines[cursor_row] = as_cursor(lines[cursor_row], width)
        contents = wrap(describe_message(packets[self._cursor].message), width, "accent")
        return [heading, *lines, [], *contents][:height]

    def move(self, dx: int, dy: int) -> None:
        self._cursor = max(0, self._cursor + dy)
