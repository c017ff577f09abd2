"""What a protocol has besides its routes: its neighbours' vectors, its own tables, and packets in flight."""

from dvtui.diagnosis.vectors import vector_table
from dvtui.model.numbers import format_number
from dvtui.model.words import plural
from dvtui.simulation.narration import describe_message
from dvtui.tui.lines import Line, Run, as_cursor, fitted_table, line_width, tabulate, wrap
from dvtui.tui.views.table import Column, join_columns
from dvtui.tui.views.view import FAR, TextView, View, Window, clamp, position_caption
from dvtui.tui.views.why import brief_explanation
from dvtui.tui.workspace import Workspace

_NOTHING_TO_SHOW = "This protocol has no further tables to show. Press v for the other views."


class VectorsView(View):
    """The selected node's own vector and its neighbours', with a column for each destination."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._columns = Window()
        self._first_neighbour = 0

    def applies(self) -> bool:
        return not self._workspace.session.engine.traits.is_link_state

    def draw(self, width: int, height: int) -> list[Line]:
        workspace = self._workspace
        node = workspace.node
        selected = workspace.destination
        if node is None or selected is None:
            self.title = "Vector table"
            return wrap("There are no vectors yet.", width, "muted")
        self.title = f"Vector table of {workspace.label(node)}"
        state = workspace.session.state
        cursor = workspace.destinations.index(selected)
        # Fewer and fewer columns, until they fit.
        for count in range(min(len(workspace.destinations), width // 3), 0, -1):
            in_sight = self._columns.around(cursor, len(workspace.destinations), count)
            lines = self._table(node, workspace.destinations[in_sight.start : in_sight.stop])
            if max(map(line_width, lines)) <= width:
                break
        hidden = len(workspace.destinations) - len(in_sight)
        self.caption = f"←→ {plural(hidden, 'more column')}" if hidden else ""
        heading, own, *neighbours = lines
        self._first_neighbour = clamp(self._first_neighbour, len(neighbours) - (height - 2) + 1)
        lines = [heading, own, *neighbours[self._first_neighbour :]]
        room = height - len(lines) - 1
        if not workspace.session.timeline.can_step_back:  # The equation would have costs that no row has.
            return [*lines, [], *wrap("At first a node knows only its own links.", width, "muted")]
        return [*lines, [], *(brief_explanation(state, node, selected, width, room) if room > 1 else ())]

    def move(self, dx: int, dy: int) -> None:
        self._workspace.shift(0, dx)
        self._first_neighbour = max(0, self._first_neighbour + dy)

    def _table(self, node: str, destinations: list[str]) -> list[Line]:
        workspace = self._workspace
        vectors = vector_table(workspace.session.engine, node, destinations)
        columns = [Column("from\\to", [(workspace.label(name), "") for name in vectors])]
        for name in destinations:
            cells: list[Run] = [(format_number(vector[name]), "") for vector in vectors.values()]
            if name == workspace.destination:
                cells[0] = (f"▸{cells[0][0]}", "selected")
            columns.append(Column(workspace.label(name), cells, is_numeric=True, min_width=3))
        return join_columns(columns, " ", FAR)


class ProtocolStateView(TextView):
    """The selected node's state tables, one below another."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace

    def applies(self) -> bool:
        node = self._workspace.node
        return node is not None and bool(self._workspace.session.engine.state_tables(node))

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

    def applies(self) -> bool:
        return self._workspace.session.state.is_async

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
