"""Paints a scene onto a layout. Every state has a shape of its own, as well as a role."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import pairwise

from rich.cells import cell_len

from dvtui.engine.events import Route
from dvtui.model.network import Link, Pair, pair
from dvtui.model.numbers import show_number
from dvtui.tui.drawing.layout import Layout
from dvtui.tui.drawing.lines import Canvas, Cell, shorten
from dvtui.tui.drawing.scene import Scene
from dvtui.tui.drawing.wiring import Box, Wire, bends_of, heading

# Level, upright, the four corners, and the two diagonals.
_THIN, _HEAVY, _DOUBLE, _BROKEN = "─│╭╮╰╯╲╱", "━┃┏┓┗┛╲╱", "═║╔╗╚╝╲╱", "╌╎╭╮╰╯··"
_ASCII_STROKES = {_THIN: "-|..''\\/", _HEAVY: "######\\/", _DOUBLE: "=H++++\\/", _BROKEN: ".:......"}
_ARROWS = {(1, 0): "▶", (-1, 0): "◀", (0, 1): "▼", (0, -1): "▲"}
_LONGEST_WALK = 64


def show_cost(cost: float) -> str:
    """Exact if that is short; else rounded, and marked as such."""
    if len(text := show_number(cost)) <= 6:
        return text
    size, suffix = next((unit for unit in ((1e9, "G"), (1e6, "M")) if cost >= unit[0]), (1, ""))
    text = f"{cost / size:.3g}" if cost / size < 999 else f"{cost / size:.0f}"
    return ("" if float(text) * size == cost else "≈") + text + suffix


def cost_label(link: Link, first: str) -> str:
    """Where the two ways differ, the cost from `first` comes first."""
    there, back = link.cost_from(first), link.cost_from(link.b if first == link.a else link.a)
    return show_cost(there) if there == back else f"{show_cost(there)}/{show_cost(back)}"


class Painter:
    def __init__(self, scene: Scene, layout: Layout, canvas: Canvas, corner: Cell) -> None:
        self._scene, self._layout, self._canvas, self._corner = scene, layout, canvas, corner
        self._routes: dict[str, Route | None] = {}
        self._has_routes = scene.route is not None and scene.destination is not None
        self._looping = self._find_loops()
        self._traced = {pair(a, b) for a, b in pairwise(scene.path)}
        self._wired = {cell for wire in layout.wires.values() for cell in wire[1:-1]}
        self._lettered = {cell for box in layout.boxes.values() for cell in box.cells()}

    def paint(self) -> None:
        wires = self._layout.wires
        looks = {key: self._look(key) for key in wires}
        # At a crossing, the link that matters more passes over the other.
        for key in sorted(wires, key=lambda key: (looks[key][1] != "muted", looks[key][0] != _THIN)):
            self._stroke(wires[key], *looks[key])
        for key in sorted(wires, key=lambda key: len(wires[key])):
            self._cost(key, looks[key][1])
        for key in wires:
            self._arrows(key, looks[key][1])
        for name, box in self._layout.boxes.items():
            self._node(name, box)
        for key, wire in wires.items():
            if looks[key][0] in (_HEAVY, _DOUBLE):
                self._thicken(wire, looks[key][1])
        if self._has_routes:
            for name, box in self._layout.boxes.items():
                self._badge(name, box)
        self._packets()

    # What the routes come to

    def _route(self, name: str) -> Route | None:
        if name not in self._routes:
            node, ask = self._scene.network.nodes.get(name), self._scene.route
            self._routes[name] = ask(name) if ask and self._has_routes and node and node.up else None
        return self._routes[name]

    def _next_hop(self, name: str) -> str | None:
        route = self._route(name)
        return route.next_hop if route and route.next_hop != name else None

    def _find_loops(self) -> set[str]:
        looping: set[str] = set()
        seen: set[str] = set()
        for start in self._layout.boxes:
            walk: list[str] = []
            name: str | None = start
            while name is not None and name not in seen and len(walk) < _LONGEST_WALK:
                seen.add(name)
                walk.append(name)
                hop = self._next_hop(name)
                name = hop if hop is not None and self._is_live(name, hop) else None
            if name is not None and name in walk:
                looping.update(walk[walk.index(name) :])
        return looping

    def _is_live(self, a: str, b: str) -> bool:
        network = self._scene.network
        link = network.link(a, b)
        return link is not None and link.up and network.nodes[a].up and network.nodes[b].up

    def _users(self, key: Pair) -> list[str]:
        return [a for a, b in (key, key[::-1]) if self._next_hop(a) == b]

    def _look(self, key: Pair) -> tuple[str, str]:
        users = self._users(key)
        if not self._is_live(*key):
            return _BROKEN, "muted" if self._scene.network.links[key].up else "bad"
        if self._looping.intersection(users):
            return _DOUBLE, "bad"
        if key in self._traced:
            return _HEAVY, "good"
        return _THIN, "accent" if users else "muted" if self._has_routes else ""

    # Links

    def _put(self, cell: Cell, glyph: str, role: str) -> None:
        self._canvas.put(cell[0] - self._corner[0], cell[1] - self._corner[1], glyph, role)

    def _write(self, cell: Cell, text: str, role: str) -> None:
        self._lettered.update((cell[0] + offset, cell[1]) for offset in range(cell_len(text)))
        self._canvas.write(cell[0] - self._corner[0], cell[1] - self._corner[1], text, role)

    def _stroke(self, wire: Wire, strokes: str, role: str) -> None:
        strokes = _ASCII_STROKES[strokes] if self._scene.ascii else strokes
        for before, cell, after in zip(wire, wire[1:], wire[2:], strict=False):
            dx, dy = heading(cell, after)
            if (dx, dy) == heading(before, cell):
                index = 0 if not dy else 1 if not dx else 6 if dx == dy else 7
            else:
                index = 2 + (before[0] + after[0] < 2 * cell[0]) + 2 * (before[1] + after[1] < 2 * cell[1])
            self._put(cell, strokes[index], role)

    def _thicken(self, wire: Wire, role: str) -> None:
        """There are no heavy diagonals, so draw two side by side."""
        dx, dy = heading(wire[0], wire[1])
        for x, y in wire[1:-1] if dx and dy else ():
            if (x, y) not in self._lettered and self._is_blank(x + 1, y, 1):
                self._write((x + 1, y), "╲" if dx == dy else "╱", role)

    def _arrows(self, key: Pair, role: str) -> None:
        wire, users = self._layout.wires[key], self._users(key)
        for user in users:
            tip, node = (wire[-2], wire[-1]) if user == key[0] else (wire[1], wire[0])
            dx, dy = heading(tip, node)
            arrow = "↕" if len(wire) == 3 and len(users) == 2 else _ARROWS[0 if dy else dx, dy]
            self._write(tip, arrow, role if self._is_live(*key) else "bad")

    def _cost(self, key: Pair, role: str) -> None:
        wire, link = self._layout.wires[key], self._scene.network.links[key]
        chosen = self._scene.selected_link is not None and pair(*self._scene.selected_link) == key
        text = cost_label(link, key[0] if wire[0] < wire[-1] else key[1]) if link.up else "✗"
        role = "selected" if chosen else "" if role == "accent" else role
        is_full = len(wire) <= 5 and link.up and len(self._users(key)) == 2  # Of arrowheads.
        for shown in (text, "…"):
            if spot := next(self._spots(wire, len(shown), is_full), None):
                self._write(spot, shown, role)
                return

    def _spots(self, wire: Wire, size: int, is_full: bool) -> Iterator[Cell]:
        """Where a label could start, the best first: on the link near its middle, or else beside it."""
        middle = sorted(range(1, len(wire) - 1), key=lambda index: abs(2 * index - len(wire) + 1))
        own = set([] if is_full else wire[2:-2]) - self._layout.crossings - bends_of(wire)
        shifts = sorted(range(size), key=lambda shift: abs(2 * shift - size + 1))
        for margin in (1, 0):
            for x, y in (wire[index] for index in middle if wire[index] in own):
                level = (x - 1, y) in wire
                for left in (x - shift for shift in (shifts[:1] if level else shifts)):
                    cells = [(column, y) for column in range(left, left + size)]
                    if self._stands_apart(left, y, size, margin, wire) and all(
                        cell in own or (not level and self._is_blank(*cell, 1)) for cell in cells
                    ):
                        yield left, y
        for margin in (1, 0):
            for x, y in (wire[index] for index in middle):
                level = (x - 1, y) in wire or (x + 1, y) in wire
                beside = (
                    [(x - size // 2, y - 1), (x - size // 2, y + 1)] if level else [(x - size, y), (x + 1, y)]
                )
                for left, row in beside:
                    if self._is_blank(left, row, size) and self._stands_apart(left, row, size, margin, wire):
                        yield left, row

    def _stands_apart(self, left: int, y: int, size: int, margin: int, wire: Iterable[Cell]) -> bool:
        """Clear of other text, and with a `margin`, of other links."""
        if any((x, y) in self._lettered for x in range(left - 1 - margin, left + size + 1 + margin)):
            return False
        sides = [(left - 1, y), (left + size, y)]
        return not margin or all(cell not in self._wired or cell in wire for cell in sides)

    def _is_blank(self, left: int, y: int, size: int) -> bool:
        lattice = self._layout.lattice
        return (0 <= left <= lattice.width - size and 0 <= y < lattice.height) and not any(
            (x, y) in self._wired or (x, y) in self._lettered for x in range(left, left + size)
        )

    def _packets(self) -> None:
        for sender, receiver, share in self._scene.packets:
            key = pair(sender, receiver)
            if wire := self._layout.wires.get(key):
                cells = [cell for cell in wire[1:-1] if cell not in self._lettered]
                along = min(max(share if sender == key[0] else 1 - share, 0), 1)
                if cells:
                    self._put(cells[round(along * (len(cells) - 1))], "●", "warn")

    # Nodes

    def _node(self, name: str, box: Box) -> None:
        scene = self._scene
        brackets, role = "()", "strong"
        if not scene.network.nodes[name].up:
            brackets, role = "✗✗", "bad"
        elif name == scene.destination:
            brackets, role = "[]", "good"
        elif name in self._looping:
            brackets, role = "{}", "bad"
        elif self._has_routes and self._is_dead_end(name):
            brackets, role = "!!", "warn"
        text = brackets[0] + self._layout.labels[name] + brackets[1]
        self._write((box.left, box.y), text, "selected" if name == scene.selected else role)

    def _is_dead_end(self, name: str) -> bool:
        """Whether traffic dies here: its route leads nowhere, or it has none and a neighbour relies on it."""
        if (hop := self._next_hop(name)) is not None:
            return not self._is_live(name, hop)
        others = self._layout.part.neighbours[name]
        return any(self._next_hop(other) == name and self._is_live(name, other) for other in others)

    def _badge(self, name: str, box: Box) -> None:
        """The node's cost to the destination, and its next hop where no arrow can show it."""
        if name == self._scene.destination or not self._scene.network.nodes[name].up:
            return
        route, hop = self._route(name), self._next_hop(name)
        text = "=" + (show_cost(route.cost) if route else "inf" if self._scene.ascii else "∞")
        role = "bad" if name in self._looping else "accent" if route else "warn"
        texts = [text]
        if hop is not None and pair(name, hop) not in self._layout.wires:
            texts = [f"{text}→{shorten(hop, 12)}", f"→{shorten(hop, 6)}", text]
        for text in texts:
            size = cell_len(text)
            lefts = sorted(range(box.left - size, box.right + 2), key=lambda x: abs(x + size // 2 - box.x))
            spots = [(box.right + 1, box.y), *((x, box.y + dy) for dy in (-1, 1) for x in lefts)]
            for margin in (1, 0):
                for x, y in spots:
                    apart = (
                        not any((x + size + gap, y) in self._lettered for gap in range(1 + 2 * margin))
                        and (x + size, y) not in self._wired
                        if y == box.y
                        else self._stands_apart(x, y, size, margin, ())
                    )
                    if apart and self._is_blank(x, y, size):
                        self._write((x, y), text, role)
                        return
