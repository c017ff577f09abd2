"""The two labelled maps: of a whole network, and of the neighbourhood of one node."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

from dvtui.layout.fitting import Layout, capacity, fill_pane, lay_out, magnify
from dvtui.layout.graph import Graph, brief_cost, link_cost_label
from dvtui.layout.labels import LabelSpace
from dvtui.layout.wires import Box, Cell, Wire, heading, triples
from dvtui.model.network import Pair, pair
from dvtui.model.width import truncate, truncate_middle, width_of
from dvtui.model.words import plural
from dvtui.tui.canvas import Canvas
from dvtui.tui.lines import Role
from dvtui.tui.map.scene import Forwarding, MapLevel, Scene, Selection

_SHAPES = "─│╭╮╰╯╲╱"
_ARROWS = {(1, 0): "▶", (-1, 0): "◀", (0, 1): "▼", (0, -1): "▲"}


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


# Paints a scene onto a layout. Every state has a shape of its own, as well as a colour.


class _Pen(NamedTuple):
    """The glyph for each of `_SHAPES`, in Unicode and in ASCII."""

    glyphs: str
    ascii_glyphs: str


_THIN = _Pen(_SHAPES, "-|..''\\/")
_HEAVY = _Pen("━┃┏┓┗┛╲╱", "######\\/")
_DOUBLE = _Pen("═║╔╗╚╝╲╱", "=H++++\\/")
_BROKEN = _Pen("╌╎╭╮╰╯··", ".:......")


class _LinkStyle(NamedTuple):
    pen: _Pen
    role: Role

    @property
    def prominence(self) -> tuple[bool, bool]:
        """At a crossing, the more prominent link passes over the other."""
        return self.role != "muted", self.pen != _THIN


def paint(scene: Scene, layout: Layout, canvas: Canvas, corner: Cell = (0, 0)) -> None:
    """Draw the scene on the canvas, with the layout's cell `corner` at the top left."""
    _Painter(scene, layout, canvas, corner).paint()


class _Painter:
    def __init__(self, scene: Scene, layout: Layout, canvas: Canvas, corner: Cell) -> None:
        self._scene = scene
        self._layout = layout
        self._canvas = canvas
        self._corner = corner
        self._forwarding = Forwarding(scene, layout.boxes)
        self._space = LabelSpace(layout)
        self._traced_links = {pair(a, b) for a, b in pairwise(scene.path)}

    def paint(self) -> None:
        wires = self._layout.wires
        styles = {link: self._style_of(link) for link in wires}
        for link in sorted(wires, key=lambda link: styles[link].prominence):
            self._draw_wire(wires[link], styles[link])
        for link in sorted(wires, key=lambda link: len(wires[link])):  # Short ones have the least choice.
            self._draw_link_cost(link, styles[link].role)
        for link in wires:
            self._draw_arrowheads(link, styles[link].role)
        for name, box in self._layout.boxes.items():
            self._draw_node(name, box)
        if self._scene.has_routes:
            for name, box in self._layout.boxes.items():
                self._draw_route(name, box)
        self._draw_packets()

    def _put(self, cell: Cell, glyph: str, role: Role) -> None:
        self._canvas.put(cell[0] - self._corner[0], cell[1] - self._corner[1], glyph, role)

    def _write(self, start: Cell, text: str, role: Role) -> None:
        self._space.reserve(start, width_of(text))
        self._canvas.write(start[0] - self._corner[0], start[1] - self._corner[1], text, role)

    # Links

    def _style_of(self, link: Pair) -> _LinkStyle:
        senders = self._forwarding.senders_on(link)
        if not self._forwarding.is_live(*link):
            return _LinkStyle(_BROKEN, "muted" if self._scene.network.links[link].up else "bad")
        if self._forwarding.on_loop.intersection(senders):
            return _LinkStyle(_DOUBLE, "bad")
        if link in self._traced_links:
            return _LinkStyle(_HEAVY, "good")
        if senders:
            return _LinkStyle(_THIN, "accent")
        return _LinkStyle(_THIN, "muted" if self._scene.has_routes else "")

    def _draw_wire(self, wire: Wire, style: _LinkStyle) -> None:
        glyphs = style.pen.ascii_glyphs if self._scene.ascii_only else style.pen.glyphs
        for before, cell, after in triples(wire):
            self._put(cell, glyphs[_SHAPES.index(_shape(before, cell, after))], style.role)

    def _draw_arrowheads(self, link: Pair, role: Role) -> None:
        senders = self._forwarding.senders_on(link)
        for sender in senders:
            wire = self._wire_from(sender, link)
            dx, dy = heading(wire[-2], wire[-1])
            arrow = _ARROWS[0, dy] if dy else _ARROWS[dx, 0]
            if len(wire) == 3 and len(senders) == 2:  # Both arrowheads fall on one cell.
                arrow = "↕"
            self._write(wire[-2], arrow, role if self._forwarding.is_live(*link) else "bad")

    def _wire_from(self, end: str, link: Pair) -> Wire:
        wire = self._layout.wires[link]
        return wire if end == link[0] else wire[::-1]

    def _draw_link_cost(self, key: Pair, link_role: Role) -> None:
        wire = self._layout.wires[key]
        link = self._scene.network.links[key]
        first_end = key[0] if wire[0] < wire[-1] else key[1]
        cost = link_cost_label(link, first_end) if link.up else "✗"
        role: Role = "" if link_role == "accent" else link_role
        if self._scene.selected_link and pair(*self._scene.selected_link) == key:
            role = "selected"
        # Between two arrowheads, a cost would leave nothing of a short link to see.
        is_crowded = len(wire) <= 5 and link.up and len(self._forwarding.senders_on(key)) == 2
        for text in (cost, "…"):
            start = None if is_crowded else self._space.on_wire(wire, len(text))
            if start := start or self._space.beside_wire(wire, len(text)):
                self._write(start, text, role)
                return

    def _draw_packets(self) -> None:
        for sender, receiver, progress in self._scene.packets:
            link = pair(sender, receiver)
            if link not in self._layout.wires:
                continue
            cells = [cell for cell in self._wire_from(sender, link)[1:-1] if not self._space.has_text(cell)]
            if cells:
                self._put(cells[round(progress * (len(cells) - 1))], "●", "warn")

    # Nodes

    def _draw_node(self, name: str, box: Box) -> None:
        state = self._forwarding.state_of(name, self._layout.subgraph.neighbours[name])
        role = "selected" if name == self._scene.selected else state.role
        self._write((box.left, box.y), state.bracket(self._layout.labels[name]), role)

    def _draw_route(self, name: str, box: Box) -> None:
        """Write the node's route beside it, in the longest form that there is room for."""
        if name == self._scene.destination or not self._scene.network.nodes[name].up:
            return
        role: Role = "accent" if self._forwarding.route(name) else "warn"
        if name in self._forwarding.on_loop:
            role = "bad"
        elif self._scene.is_origin(name):
            role = "good"
        for text in self._route_texts(name):
            if start := self._space.beside_node(box, width_of(text)):
                self._write(start, text, role)
                return

    def _route_texts(self, name: str) -> list[str]:
        """Return the node's cost, with its subnet or a next hop that no arrow shows; the longest first."""
        scene = self._scene
        route = self._forwarding.route(name)
        if route is None:
            return ["=inf" if scene.ascii_only else "=∞"]
        cost = f"={brief_cost(route.cost)}"
        if scene.is_origin(name) and scene.destination:
            attached = truncate_middle(scene.destination, 18)
            return [f"{attached}{cost}" if route.cost else attached, cost]
        hop = self._forwarding.next_hop(name)
        if hop is not None and pair(name, hop) not in self._layout.wires:
            return [f"{cost}→{truncate_middle(hop, 12)}", f"→{truncate(hop, 6)}", cost]
        return [cost]


def _shape(before: Cell, cell: Cell, after: Cell) -> str:
    """Return the one of `_SHAPES` that joins the cell to those before and after it."""
    dx, dy = heading(cell, after)
    if (dx, dy) == heading(before, cell):
        if dx and dy:
            return "╲" if dx == dy else "╱"
        return "─" if dx else "│"
    opens_left = min(before[0], after[0]) < cell[0]
    opens_up = min(before[1], after[1]) < cell[1]
    if opens_up:
        return "╯" if opens_left else "╰"
    return "╮" if opens_left else "╭"
