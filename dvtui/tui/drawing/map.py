"""The map: keeps a layout, pan and zoom from one drawing to the next."""

from __future__ import annotations

from dvtui.model.errors import plural
from dvtui.model.network import Pair, pair
from dvtui.tui.drawing.layout import MOST_NODES, Layout, capacity, lay_out, magnify
from dvtui.tui.drawing.lines import Canvas, Cell, Line, shorten
from dvtui.tui.drawing.neighbourhood import Graph
from dvtui.tui.drawing.painting import Painter
from dvtui.tui.drawing.scene import Scene
from dvtui.tui.glyphs import to_ascii

__all__ = ["KEY", "MapView", "Scene"]

# What the signs on the map mean: (sign, role, meaning).
KEY = (
    ("[A]", "good", "the destination"),
    ("─3─▶", "accent", "a link, its cost, and the way to the next hop"),
    ("=7", "accent", "a node's cost to the destination"),
    ("━━━▶", "good", "the traced path"),
    ("{A}═▶", "bad", "a routing loop"),
    ("!A!", "warn", "a dead end: traffic gets this far and is dropped"),
    ("╌╌✗╌╌", "bad", "a failed link"),
    ("✗A✗", "bad", "a failed node"),
    ("●", "warn", "a message on its way"),
    ("3/5", "", "the cost rightward (or downward), and back"),
    ("(A +4)", "strong", "a node with four more links than are drawn"),
)

_MOST_ZOOM = 3
_LEAST_WIDTH, _LEAST_HEIGHT = 12, 1


class MapView:
    """Shows the whole network if it fits, and otherwise the selected node's neighbourhood.

    Everything but `draw` refers to the last drawing. `caption` says how that differs from the plain whole.
    """

    def __init__(self) -> None:
        self.caption = ""
        self._graph: Graph | None = None
        self._wholes: dict[Cell, Layout | None] = {}
        self._before_edit: dict[Cell, Layout | None] = {}
        self._magnified: tuple[Layout, int, Layout] | None = None
        self._nearby: tuple[tuple[Cell, int], str, Layout] | None = None
        self._layout: Layout | None = None
        self._zoom = 0
        self._size = self._corner = (0, 0)
        self._focus: str | None = None
        self._selected: str | None = None
        self._follow = True

    def draw(self, scene: Scene, width: int, height: int) -> list[Line]:
        """`height` lines of `width` cells."""
        canvas, self.caption, self._layout = Canvas(width, height), "", None
        if scene.network.nodes and width >= _LEAST_WIDTH and height >= _LEAST_HEIGHT:
            self._layout = self._arrange(scene, (width, height))
        if self._layout:
            self._scroll(self._layout)
            Painter(scene, self._layout, canvas, self._corner).paint()
        elif scene.network.nodes:
            canvas.write(0, 0, shorten("Too small for the map", width), "muted")
        lines = canvas.lines()
        return [[(to_ascii(text), role) for text, role in line] for line in lines] if scene.ascii else lines

    def pan(self, dx: int, dy: int) -> None:
        """Move the view by so many cells; in a neighbourhood, to the next node that way."""
        if self._is_partial():
            self._focus = self._toward(self._focus, dx, dy) or self._focus
            self._nearby = None
        else:
            self._corner = (self._corner[0] + dx, self._corner[1] + dy)

    def zoom(self, steps: int) -> None:
        """In, or if negative out. A neighbourhood holds fewer nodes or more."""
        least, most = (-1, 1) if self._is_partial() else (0, _MOST_ZOOM)
        self._zoom, self._follow = min(max(self._zoom + steps, least), most), True

    def node_toward(self, dx: int, dy: int) -> str | None:
        """The node that an arrow key should select. y grows downward."""
        return self._toward(self._selected, dx, dy)

    def node_at(self, x: int, y: int) -> str | None:
        x, y = x + self._corner[0], y + self._corner[1]
        boxes = self._layout.boxes if self._layout else {}
        return next((name for name, box in boxes.items() if box.y == y and box.left <= x <= box.right), None)

    def _is_partial(self) -> bool:
        return bool(self._layout and self._layout.part.beyond)

    def _toward(self, start: str | None, dx: int, dy: int) -> str | None:
        boxes = self._layout.boxes if self._layout else {}
        if start is None or start not in boxes or not (dx or dy):
            return None if start in boxes else next(iter(boxes), None)
        way = complex(dx, dy) / abs(complex(dx, dy))
        offsets = {
            name: complex(box.x - boxes[start].x, 2 * (box.y - boxes[start].y)) / way
            for name, box in boxes.items()
        }
        ahead = {name: off.real + 2 * abs(off.imag) for name, off in offsets.items() if off.real > 0}
        return min(ahead, key=ahead.__getitem__, default=None)

    def _arrange(self, scene: Scene, size: Cell) -> Layout | None:
        if self._graph is None or not self._graph.adopt(scene.network):
            self._graph, self._nearby = Graph(scene.network), None
            self._before_edit, self._wholes = self._wholes, {}
        nodes = scene.network.nodes
        if scene.selected != self._selected or self._focus not in nodes:
            self._focus = scene.selected if scene.selected in nodes else next(iter(nodes))
            self._follow = True
        self._follow |= size != self._size
        self._selected, self._size = scene.selected, size
        notes = []
        if layout := self._whole(self._graph, size):
            if self._zoom > 0:
                if not self._magnified or self._magnified[:2] != (layout, self._zoom):
                    self._magnified = layout, self._zoom, magnify(layout, self._zoom + 1)
                layout = self._magnified[2]
                notes.append(f"zoom {self._zoom + 1}x")
        else:
            centre, link = self._centre(scene)
            if layout := self._around(self._graph, scene, size, centre, link):
                notes.append(f"around {shorten(centre, 20)}")
        if layout and layout.missing:
            notes.append(f"{plural(layout.missing, 'link')} not drawn")
        self.caption = ", ".join(notes)
        return layout

    def _whole(self, graph: Graph, size: Cell) -> Layout | None:
        if size not in self._wholes:
            nodes, links = len(graph.network.nodes), len(graph.network.links)
            layout = None
            if nodes <= MOST_NODES and links <= max(15, 2 * nodes):
                layout = lay_out(graph.whole(), *size, self._before_edit.get(size))
            is_legible = layout and not layout.missing and len(layout.crossings) <= max(8, links // 3)
            if len(self._wholes) > 8:  # A window is being dragged to a new size.
                del self._wholes[next(iter(self._wholes))]
            self._wholes[size] = layout if is_legible else None
        return self._wholes[size]

    def _centre(self, scene: Scene) -> tuple[str, Pair | None]:
        """The node that a neighbourhood is built around, and the selected link if there is one."""
        assert self._focus is not None
        if scene.selected_link is None or scene.network.link(*scene.selected_link) is None:
            return self._focus, None
        link = pair(*scene.selected_link)
        has_panned = scene.selected is not None and self._focus != scene.selected
        return self._focus if has_panned or self._focus in link else link[0], link

    def _around(
        self, graph: Graph, scene: Scene, size: Cell, centre: str, link: Pair | None
    ) -> Layout | None:
        if self._nearby and self._nearby[0] == (size, self._zoom):
            # The view stays still for as long as it shows all that was asked for.
            _, old_centre, layout = self._nearby
            is_complete = centre == old_centre or layout.part.beyond.get(centre) == 0
            if is_complete and (link is None or centre not in link or link in layout.part.links):
                return layout
        route = scene.route(centre) if scene.route and scene.destination is not None else None
        wanted = [*(link or ()), *([route.next_hop] if route else []), *scene.path]
        fit = capacity(*size, 3, graph.typical_width(centre) + 3, 0)
        most = max(2, int(min(fit / 3.4, 16) * 1.5 ** -min(self._zoom, 1)))
        spare = min(most // 3, 2)
        while most:
            found = lay_out(graph.around(centre, wanted, most, spare), *size)
            if found and found.is_tidy:
                self._nearby = (size, self._zoom), centre, found
                return found
            most, spare = most * 3 // 4, spare // 2
        return None

    def _scroll(self, layout: Layout) -> None:
        (x, y), (width, height) = self._corner, self._size
        if self._follow and (box := layout.boxes.get(self._focus or "")):
            if not x + 4 <= box.left <= box.right < x + width - 4:
                x = box.x - width // 2
            if not y + 2 <= box.y < y + height - 2:
                y = box.y - height // 2
        self._follow = False
        self._corner = (
            min(max(x, 0), layout.lattice.width - width),
            min(max(y, 0), layout.lattice.height - height),
        )
