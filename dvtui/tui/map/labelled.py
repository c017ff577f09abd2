"""The two labelled maps: of a whole network, and of the neighbourhood of one node."""

from __future__ import annotations

from dvtui.layout.canvas import Canvas
from dvtui.layout.fitting import Layout, capacity, fill_pane, lay_out, magnify
from dvtui.layout.graph import Graph
from dvtui.layout.painter import paint
from dvtui.layout.scene import MapLevel, Scene, Selection
from dvtui.layout.wires import Cell
from dvtui.model.network import Pair, pair
from dvtui.model.width import truncate_middle
from dvtui.model.words import plural


class _LabelledMap(MapLevel):
    _layout: Layout | None = None
    _corner: Cell = (0, 0)

    def node_toward(self, start: str | None, dx: int, dy: int) -> str | None:
        centres = self._layout.centres if self._layout else {}
        if start is None or start not in centres:
            return next(iter(centres), None)
        if dx == dy == 0:
            return None
        # Turned so that the real part is the distance ahead, and the imaginary part that to the side.
        direction = complex(dx, dy) / abs(complex(dx, dy))
        start_x, start_y = centres[start]
        offsets = {
            name: complex(x - start_x, 2 * (y - start_y)) / direction for name, (x, y) in centres.items()
        }
        ahead = {
            name: offset.real + 2 * abs(offset.imag) for name, offset in offsets.items() if offset.real > 0
        }
        return min(ahead, key=ahead.__getitem__, default=None)

    def node_at(self, x: int, y: int) -> str | None:
        cell = (x + self._corner[0], y + self._corner[1])
        boxes = self._layout.boxes if self._layout else {}
        return next((name for name, box in boxes.items() if cell in box.cells()), None)


class WholeMap(_LabelledMap):
    """Every node and link, `zoom` times as large as fits the pane."""

    def __init__(self, layout: Layout, zoom: int) -> None:
        self._compact_layout = layout
        self._zoom = zoom
        self._followed: Selection | None = None

    def draw(self, scene: Scene, canvas: Canvas) -> None:
        if self._layout is None:
            compact = self._compact_layout
            self._layout = fill_pane(compact) if self._zoom == 1 else magnify(compact, self._zoom)
        notes = [] if self._zoom == 1 else [f"zoom {self._zoom}x"]
        if self._layout.missing_links:
            notes.append(f"{plural(self._layout.missing_links, 'link')} not drawn")
        self.caption = ", ".join(notes)
        self._scroll(scene, self._layout, canvas)
        paint(scene, self._layout, canvas, self._corner)

    def pan(self, dx: int, dy: int) -> None:
        self._corner = (self._corner[0] + dx, self._corner[1] + dy)

    def _scroll(self, scene: Scene, layout: Layout, canvas: Canvas) -> None:
        x, y = self._corner
        if scene.selection != self._followed and (box := layout.boxes.get(scene.focus)):
            if not x + 4 <= box.left <= box.right < x + canvas.width - 4:
                x = box.x - canvas.width // 2
            if not y + 2 <= box.y < y + canvas.height - 2:
                y = box.y - canvas.height // 2
        self._followed = scene.selection
        self._corner = (
            min(max(x, 0), layout.grid.width - canvas.width),
            min(max(y, 0), layout.grid.height - canvas.height),
        )


class NeighbourhoodMap(_LabelledMap):
    """As much as fits around the selected node. `density` scales how many nodes that is."""

    def __init__(self, graph: Graph, density: float) -> None:
        self._graph = graph
        self._density = density
        self._centre = ""
        self._followed: Selection | None = None
        self._panned_to: str | None = None

    def draw(self, scene: Scene, canvas: Canvas) -> None:
        if scene.selection != self._followed:
            self._followed = scene.selection
            self._panned_to = None
        centre = self._panned_to or scene.focus
        link = pair(*scene.selected_link) if scene.selected_link and centre in scene.selected_link else None
        if not self._shows(centre, link):
            self._centre = centre
            self._layout = self._lay_out(scene, link, canvas)
        self.caption = f"around {truncate_middle(centre, 20)}"
        if self._layout:
            paint(scene, self._layout, canvas)

    def pan(self, dx: int, dy: int) -> None:
        """Centre the view on the next node in that direction."""
        if node := self.node_toward(self._panned_to or self._centre, dx, dy):
            self._panned_to = node
            self._layout = None

    def _shows(self, centre: str, link: Pair | None) -> bool:
        """Return whether the last layout shows all that is asked for, so that the view can stay still."""
        if self._layout is None:
            return False
        subgraph = self._layout.subgraph
        has_centre = centre == self._centre or subgraph.hidden_links.get(centre) == 0
        return has_centre and (link is None or link in subgraph.links)

    def _lay_out(self, scene: Scene, link: Pair | None, canvas: Canvas) -> Layout | None:
        """Return the largest neighbourhood that can be drawn tidily."""
        wanted = list(link or ())
        if scene.has_routes and scene.route and (route := scene.route(self._centre)):
            wanted.append(route.next_hop)
        wanted += scene.path
        places = capacity(canvas.width, canvas.height, 3, self._graph.typical_width(self._centre) + 3, 0)
        max_nodes = max(2, int(min(places / 3.4, 16) * self._density))
        extra_links = min(max_nodes // 3, 2)
        while max_nodes:
            subgraph = self._graph.neighbourhood(self._centre, wanted, max_nodes, extra_links)
            layout = lay_out(subgraph, canvas.width, canvas.height)
            if layout and layout.is_tidy:
                return fill_pane(layout)
            max_nodes = max_nodes * 3 // 4
            extra_links //= 2
        return None
