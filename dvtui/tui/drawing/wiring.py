"""Finds the cells of each link. Links never touch a third node, and share a cell only to cross."""

from __future__ import annotations

import heapq
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from dvtui.model.network import Pair
from dvtui.tui.drawing.lines import Cell

_WAYS = ((1, 0), (-1, 0), (0, 1), (0, -1))
_BEND, _CROSSING, _BESIDE_NODE, _BESIDE_LINK, _OFF_CENTRE = 7, 24, 4, 2, 0.6
_SEARCH_LIMIT = 2500


class Box(NamedTuple):
    """The cells of a node's label."""

    left: int
    y: int
    width: int

    @property
    def x(self) -> int:
        return self.left + self.width // 2

    @property
    def right(self) -> int:
        return self.left + self.width - 1

    def cells(self) -> list[Cell]:
        return [(x, self.y) for x in range(self.left, self.right + 1)]


# From a cell of the first node's label to a cell of the second's, both included.
Wire = list[Cell]


def heading(a: Cell, b: Cell) -> Cell:
    return b[0] - a[0], b[1] - a[1]


def bends_of(wire: Wire) -> set[Cell]:
    return {b for a, b, c in zip(wire, wire[1:], wire[2:], strict=False) if heading(a, b) != heading(b, c)}


def slopes(a: Box, b: Box) -> list[tuple[int, int, int]]:
    """The straight ways between labels on two rows, the most central first.

    Each is how far off centre it is, its column in `a`, and its columns per row.
    """
    down, found = abs(b.y - a.y), []
    for slant in (0, 1, -1):
        shift = slant * down
        for x in range(max(a.left, b.left - shift) + 1, min(a.right, b.right - shift)):
            found.append((max(abs(x - a.x), abs(x + shift - b.x)), x, slant))
    return sorted(found)


def wire_up(boxes: Mapping[str, Box], links: Sequence[Pair], width: int, height: int) -> dict[Pair, Wire]:
    """A link for which there is no room is left out."""
    board = _Board(boxes, width, height)
    wires: dict[Pair, Wire] = {}

    def span(link: Pair) -> int:
        a, b = boxes[link[0]], boxes[link[1]]
        return abs(a.x - b.x) + 2 * abs(a.y - b.y)

    for find in (board.straight, board.winding):
        for link in sorted(links, key=span):
            if link not in wires and (wire := find(boxes[link[0]], boxes[link[1]])):
                board.lay(wire)
                wires[link] = wire
    return wires


class _Board:
    def __init__(self, boxes: Mapping[str, Box], width: int, height: int) -> None:
        self._width, self._height = width, height
        self._closed = {cell for box in boxes.values() for cell in box.cells()}
        self._flanks = {(x, box.y) for box in boxes.values() for x in (box.left - 1, box.right + 1)}
        self._crossable: dict[Cell, Cell] = {}
        self._tolls: dict[Cell, float] = {
            (x, y): _BESIDE_NODE
            for box in boxes.values()
            for x in range(box.left - 1, box.right + 2)
            for y in (box.y - 1, box.y, box.y + 1)
        }

    def lay(self, wire: Wire) -> None:
        for before, cell, after in zip(wire, wire[1:], wire[2:], strict=False):
            way = heading(before, cell)
            # Ends are kept for arrowheads, and a crossing on a bend would read as a junction.
            if cell in (wire[1], wire[-2]) or way != heading(cell, after) or cell in self._crossable:
                self._closed.add(cell)
            self._crossable[cell] = way
            for dx, dy in _WAYS:
                self._tolls.setdefault((cell[0] + dx, cell[1] + dy), _BESIDE_LINK)

    def straight(self, a: Box, b: Box) -> Wire | None:
        across, down = b.x - a.x, b.y - a.y
        sideways, step = (across > 0) - (across < 0), 1 if down > 0 else -1
        if not down:
            start, stop = (a.right, b.left) if across > 0 else (a.left, b.right)
            choices = [[(x, a.y) for x in range(start, stop + sideways, sideways)]]
        else:
            rows = range(abs(down) + 1)
            choices = [[(x + slant * row, a.y + step * row) for row in rows] for _, x, slant in slopes(a, b)]
        return next((wire for wire in choices if len(wire) > 2 and self._is_clear(wire)), None)

    def _is_clear(self, wire: Wire) -> bool:
        way = heading(wire[0], wire[1])
        ends_are_free = wire[1] not in self._crossable and wire[-2] not in self._crossable
        return (
            ends_are_free
            and not self._grazes(wire)
            and all(self._may_enter(cell, way) for cell in wire[1:-1])
        )

    def _grazes(self, wire: Wire) -> bool:
        """Whether it passes so close to a label that it could be taken to end there."""
        return any(cell in self._flanks for cell in wire[2:-2])

    def _may_enter(self, cell: Cell, way: Cell) -> bool:
        return cell not in self._closed and self._crossable.get(cell) not in (way, (-way[0], -way[1]))

    def _ports(self, box: Box) -> Iterator[tuple[Cell, Cell, float]]:
        """Each free cell next to the label, the way out through it, and how poor a choice it is."""
        ports = [((box.left - 1, box.y), (-1, 0), 0.0), ((box.right + 1, box.y), (1, 0), 0.0)]
        for x, y in box.cells():
            poor = (box.width // 2 + 1) * (x in (box.left, box.right)) + (1 + _OFF_CENTRE) * abs(x - box.x)
            ports += [((x, y + dy), (0, dy), poor - box.width / 2) for dy in (-1, 1)]
        for (x, y), way, poor in ports:
            inside = 0 <= x < self._width and 0 <= y < self._height
            if inside and (x, y) not in self._closed and (x, y) not in self._crossable:
                yield (x, y), way, poor + box.width / 2

    def winding(self, a: Box, b: Box) -> Wire | None:
        """A* over (cell, heading). A step down counts double, as a cell is twice as tall as wide."""
        goals = {(cell, (-dx, -dy)): poor for cell, (dx, dy), poor in self._ports(b)}
        left, right = b.left, b.right

        def estimate(x: int, y: int) -> float:
            across, down = max(left - x, x - right, 0), abs(y - b.y)
            return 1.1 * (across + 2 * down) + (_BEND if across and down else 0)

        State = tuple[Cell, Cell]  # noqa: N806
        queue: list[tuple[float, float, State, State | None, bool]] = [
            (poor + estimate(*cell), poor, (cell, way), None, False) for cell, way, poor in self._ports(a)
        ]
        heapq.heapify(queue)
        came_from: dict[State, State | None] = {}
        while goals and queue and len(came_from) < _SEARCH_LIMIT:
            _, cost, state, previous, arrived = heapq.heappop(queue)
            (x, y), way = state
            if arrived:
                wire, back = [(x + way[0], y + way[1])], previous
                while back:
                    wire.append(back[0])
                    way, back = back[1], came_from[back]
                wire.append((wire[-1][0] - way[0], wire[-1][1] - way[1]))
                return wire[::-1] if len(set(wire)) == len(wire) else None
            if state in came_from:
                continue
            came_from[state] = previous
            if state in goals:
                heapq.heappush(queue, (cost + goals[state], cost, state, state, True))
            may_turn = previous is not None and (x, y) not in self._crossable
            for turn in (way, (way[1], way[0]), (-way[1], -way[0])) if may_turn else (way,):
                cell = (x + turn[0], y + turn[1])
                inside = 0 <= cell[0] < self._width and 0 <= cell[1] < self._height
                if inside and (cell, turn) not in came_from and self._may_enter(cell, turn):
                    if turn[1] and cell in self._flanks:
                        continue
                    total = cost + 1 + abs(turn[1]) + self._tolls.get(cell, 0)
                    total += _BEND * (turn != way) + _CROSSING * (cell in self._crossable)
                    heapq.heappush(queue, (total + estimate(*cell), total, (cell, turn), state, False))
        return None
