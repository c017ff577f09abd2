"""Paints a scene onto a layout, in characters. Every state has a shape of its own, as well as a colour."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from itertools import pairwise
from textwrap import dedent
from typing import NamedTuple

from dvtui.layout.canvas import Canvas, Role
from dvtui.layout.fitting import Layout, printed_layout
from dvtui.layout.graph import brief_cost, link_cost_label
from dvtui.layout.scene import Forwarding, Scene
from dvtui.layout.wires import Box, Cell, Wire, bends_of, heading, triples
from dvtui.model.network import Network, Pair, pair
from dvtui.model.width import truncate, truncate_middle, width_of

_SHAPES = "─│╭╮╰╯╲╱"
_ARROWS = {(1, 0): "▶", (-1, 0): "◀", (0, 1): "▼", (0, -1): "▲"}

_MAX_PRINTED_HEIGHT = 20
_MARGINS = (1, 0)  # Text is given a cell of space around it if that is possible.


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


def plain_map(network: Network, width: int, ascii_only: bool) -> list[str]:
    """Return the map of the nodes and links as lines of text, or none if it would not be legible."""
    layout = printed_layout(network, width, _MAX_PRINTED_HEIGHT)
    if layout is None:
        return []
    canvas = Canvas(width, _MAX_PRINTED_HEIGHT)
    paint(Scene(network, ascii_only=ascii_only), layout, canvas)
    lines = ("".join(text for text, _ in line).rstrip() for line in canvas.lines(ascii_only=ascii_only))
    return dedent("\n".join(lines)).strip("\n").split("\n")


class _Painter:
    def __init__(self, scene: Scene, layout: Layout, canvas: Canvas, corner: Cell) -> None:
        self._scene = scene
        self._layout = layout
        self._canvas = canvas
        self._corner = corner
        self._forwarding = Forwarding(scene, layout.boxes)
        self._space = _LabelSpace(layout)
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


class _LabelSpace:
    """The cells of a layout that wires and text have taken. Its methods return where a text should start."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._wires = {cell for wire in layout.wires.values() for cell in wire[1:-1]}
        self._text = {cell for box in layout.boxes.values() for cell in box.cells()}

    def reserve(self, start: Cell, width: int) -> None:
        """Record that text has been written here."""
        x, y = start
        self._text.update((x + offset, y) for offset in range(width))

    def has_text(self, cell: Cell) -> bool:
        """Return whether text has been written on the cell."""
        return cell in self._text

    def on_wire(self, wire: Wire, width: int) -> Cell | None:
        """Return a place on the wire, near its middle and clear of its arrowheads, bends and crossings."""
        usable = set(wire[2:-2]) - self._layout.crossings - bends_of(wire)
        shifts = sorted(range(width), key=lambda shift: abs(2 * shift - width + 1))
        for margin in _MARGINS:
            for x, y in _from_middle(wire):
                if (x, y) not in usable:
                    continue
                is_horizontal = (x - 1, y) in wire
                for shift in shifts[:1] if is_horizontal else shifts:
                    start = (x - shift, y)
                    off_wire = {(start[0] + offset, y) for offset in range(width)} - usable
                    fits = not off_wire if is_horizontal else all(self._is_free(cell, 1) for cell in off_wire)
                    if fits and self._stands_apart(start, width, margin, wire):
                        return start
        return None

    def beside_wire(self, wire: Wire, width: int) -> Cell | None:
        """Return a place next to the wire, near its middle."""
        for margin in _MARGINS:
            for x, y in _from_middle(wire):
                if (x - 1, y) in wire or (x + 1, y) in wire:
                    starts = [(x - width // 2, y - 1), (x - width // 2, y + 1)]
                else:
                    starts = [(x - width, y), (x + 1, y)]
                for start in starts:
                    if self._is_free(start, width) and self._stands_apart(start, width, margin, wire):
                        return start
        return None

    def beside_node(self, box: Box, width: int) -> Cell | None:
        """Return a place right after the node's label, or else above or below it."""
        after = (box.right + 1, box.y)
        end = box.right + 1 + width
        lefts = sorted(range(box.left - width, box.right + 2), key=lambda x: abs(x + width // 2 - box.x))
        for margin in _MARGINS:
            has_gap = not any(self.has_text((end + gap, box.y)) for gap in range(1 + 2 * margin))
            if has_gap and (end, box.y) not in self._wires and self._is_free(after, width):
                return after
            for y in (box.y - 1, box.y + 1):
                for x in lefts:
                    if self._is_free((x, y), width) and self._stands_apart((x, y), width, margin):
                        return x, y
        return None

    def _stands_apart(self, start: Cell, width: int, margin: int, own_wire: Collection[Cell] = ()) -> bool:
        """Return whether a text would be clear of other text and, given a `margin`, of other wires."""
        left, y = start
        if any((x, y) in self._text for x in range(left - 1 - margin, left + width + 1 + margin)):
            return False
        sides = [(left - 1, y), (left + width, y)]
        return not margin or all(cell not in self._wires or cell in own_wire for cell in sides)

    def _is_free(self, start: Cell, width: int) -> bool:
        left, y = start
        grid = self._layout.grid
        if not (0 <= left <= grid.width - width and 0 <= y < grid.height):
            return False
        return not any((x, y) in self._wires or (x, y) in self._text for x in range(left, left + width))


def _from_middle(wire: Wire) -> Iterator[Cell]:
    """Yield the cells between the two labels, from the middle outward."""
    for index in sorted(range(1, len(wire) - 1), key=lambda index: abs(2 * index - len(wire) + 1)):
        yield wire[index]
