"""Every node's table at once: one row per node, and one column per destination."""

from dvtui.model.destinations import origin_kind
from dvtui.tui.lines import Line, Run, left, right, widest, wrap
from dvtui.tui.views.marks import NO_CHANGE, change_mark, cost_text
from dvtui.tui.views.view import View, Window
from dvtui.tui.workspace import Workspace

_MAX_NODE_WIDTH = 12  # A node's name may stand in every cell.
_WIDTH_FOR_WHOLE_NAMES = 90

_Column = list[Run]


class MatrixView(View):
    """Shows each entry as cost/next hop. The arrows move the selected entry."""

    title = "All tables · cost/via"

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._rows = Window()
        self._first_column = 0
        self._node_width = _MAX_NODE_WIDTH
        self._nodes_in_sight: list[str] = []
        self._column_ends: dict[str, int] = {}

    def draw(self, width: int, height: int) -> list[Line]:
        workspace = self._workspace
        if workspace.node is None or workspace.destination is None:
            self._nodes_in_sight = []
            return wrap("There are no tables yet.", width, "muted")
        self._node_width = width if width >= _WIDTH_FOR_WHOLE_NAMES else _MAX_NODE_WIDTH
        rows = self._rows.around(workspace.nodes.index(workspace.node), len(workspace.nodes), height - 1)
        nodes = self._nodes_in_sight = workspace.nodes[rows.start : rows.stop]
        labels = ["from", *map(self._label, nodes)]
        x = widest(labels)
        lines: list[Line] = [[(left(label, x), "muted")] for label in labels]
        columns = self._columns_in_sight(workspace.destination, width - x)
        self._column_ends = {}
        for destination, column in columns.items():
            column_width = _width_of(column)
            for line, (text, role) in zip(lines, column, strict=True):
                line += [(" ", ""), (right(text, column_width), role)]
            x += 1 + column_width
            self._column_ends[destination] = x
        is_whole = len(nodes) == len(workspace.nodes) and len(columns) == len(workspace.destinations)
        self.caption = "" if is_whole else "arrows scroll, z zooms"
        return lines

    def move(self, dx: int, dy: int) -> None:
        self._workspace.shift(dy, dx)

    def click(self, x: int, y: int) -> None:
        if 1 <= y <= len(self._nodes_in_sight):
            under_click = (name for name, end in self._column_ends.items() if x < end)
            destination = next(under_click, self._workspace.destination)
            self._workspace.select_entry(self._nodes_in_sight[y - 1], destination)

    def _columns_in_sight(self, selected: str, room: int) -> dict[str, _Column]:
        """Return the columns that fit: from the selected one back to the first in sight, then onward."""
        destinations = self._workspace.destinations
        cursor = destinations.index(selected)
        backward = range(cursor, min(self._first_column, cursor) - 1, -1)
        columns: dict[int, _Column] = {}
        for indices in (backward, range(cursor + 1, len(destinations))):
            for index in indices:
                column = self._column(destinations[index])
                if columns and 1 + _width_of(column) > room:
                    break
                room -= 1 + _width_of(column)
                columns[index] = column
        self._first_column = min(columns)
        return {destinations[index]: columns[index] for index in sorted(columns)}

    def _label(self, name: str) -> str:
        workspace = self._workspace
        is_node = name in workspace.session.state.network.nodes
        return workspace.label(name, self._node_width) if is_node else workspace.label(name)

    def _column(self, destination: str) -> _Column:
        workspace = self._workspace
        engine = workspace.session.engine
        routes = {node: engine.route(node, destination) for node in self._nodes_in_sight}
        column: _Column = [(self._label(destination), "muted")]
        for node, route in routes.items():
            change = workspace.change(node, destination, by_node=False)
            mark, role = change_mark(change.old, change.new) if change else NO_CHANGE
            text = cost_text(route)
            if route and route.next_hop != node:
                text += f"/{self._label(route.next_hop)}"
            elif route and node != destination:
                text += f"/{origin_kind(engine.network, node, destination)}"
            if (node, destination) == (workspace.node, workspace.destination):
                role = "selected"
            column.append((mark + text, role or ("" if route else "muted")))
        return column


def _width_of(column: _Column) -> int:
    return widest(text for text, _ in column)
