"""Every node's table at once: a row a node, and a column a destination."""

from dvtui.model.numbers import show_number
from dvtui.tui.desk import Desk
from dvtui.tui.drawing.lines import Line
from dvtui.tui.views.base import View, Window
from dvtui.tui.views.table import change_mark
from dvtui.tui.views.text import clip, left, right, widest, wrap

_WIDEST_NAME = 12
_WIDEST_HOP = 7


class MatrixView(View):
    title = "All tables · cost/via"

    def __init__(self, desk: Desk) -> None:
        self._desk, self._down, self._across = desk, Window(), Window()
        self._edges: list[tuple[int, str]] = []  # Where each column in sight ends.

    def draw(self, width: int, height: int) -> list[Line]:
        desk = self._desk
        if desk.node is None or desk.destination is None:
            return wrap("There are no nodes yet.", width, "muted")
        rows = self._down.around(self._desk.nodes.index(desk.node), len(self._desk.nodes), height - 1)
        nodes = [self._desk.nodes[index] for index in rows]
        label = min(max(widest(nodes), len("from")), _WIDEST_NAME)
        lines: list[Line] = [[(left(name, label), "muted")] for name in ["from", *nodes]]
        columns = self._columns_in_sight(nodes, desk.destination, width - label)
        self._edges, edge = [], label
        for destination, cells in columns.items():
            size = widest(text for text, _ in cells)
            for line, (text, role) in zip(lines, cells, strict=True):
                line += [(" ", ""), (right(text, size), role)]
            edge += size + 1
            self._edges.append((edge, destination))
        whole = len(nodes) == len(self._desk.nodes) and len(columns) == len(self._desk.destinations)
        self.caption = "" if whole else "arrows scroll, z zooms"
        return lines

    def _columns_in_sight(self, nodes: list[str], selected: str, room: int) -> dict[str, Line]:
        cursor = self._desk.destinations.index(selected)
        first = min(self._across.top, cursor)
        columns: dict[str, Line] = {}
        # Outward from the cursor: back to where the view began, then on, then further back.
        for stretch in (range(cursor, first - 1, -1), range(cursor + 1, len(self._desk.destinations))):
            for index in stretch:
                cells = self._column(nodes, self._desk.destinations[index])
                size = 1 + widest(text for text, _ in cells)
                if size > room and columns:
                    break
                room -= size
                columns[self._desk.destinations[index]] = cells
                self._across.top = index if index <= cursor else self._across.top
        in_sight = self._desk.destinations[self._across.top :][: len(columns)]
        return {name: columns[name] for name in in_sight}

    def _column(self, nodes: list[str], destination: str) -> Line:
        desk = self._desk
        cells = [(clip(destination, _WIDEST_NAME), "muted")]
        for node in nodes:
            route = desk.session.engine.route(node, destination)
            mark, role = change_mark(desk.change(node, destination, by_node=False))
            text = show_number(route.cost if route else None)
            if route and node != destination:
                text += f"/{clip(route.next_hop, _WIDEST_HOP)}"
            if (node, destination) == (desk.node, desk.destination):
                role = "selected"
            cells.append((mark + text, role or ("" if route else "muted")))
        return cells

    def move(self, dx: int, dy: int) -> None:
        self._desk.shift(dy, dx)

    def click(self, x: int, y: int) -> None:
        destination = next((name for edge, name in self._edges if x < edge), self._desk.destination)
        for node in self._desk.nodes[self._down.top + y - 1 :][: min(y, 1)]:
            self._desk.select_entry(node, destination)
