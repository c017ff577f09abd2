"""Finds the cells of each link. Links never touch a third node, and share a cell only to cross."""

from __future__ import annotations

import heapq
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from dvtui.model.network import Pair

Cell = tuple[int, int]
"""A column and a row, counted from the top left."""

Wire = list[Cell]
"""The cells of a link, from one in the first node's label to one in the second's, both included."""

Heading = tuple[int, int]
"""A step from a cell to one beside it."""

_HEADINGS = ((1, 0), (-1, 0), (0, 1), (0, -1))

# Penalties, in cells of length.
_BEND = 7
_CROSSING = 24
_BESIDE_NODE = 4
_BESIDE_LINK = 2
_OFF_CENTRE = 1.6

_MAX_SEARCH_STATES = 2500


class Box(NamedTuple):
    """The cells of a node's label."""

    left: int
    y: int
    width: int

    @classmethod
    def around(cls, centre: Cell, width: int) -> Box:
        """Return the box of this width whose middle is `centre`."""
        return cls(centre[0] - width // 2, centre[1], width)

    @property
    def x(self) -> int:
        """The middle column."""
        return self.left + self.width // 2

    @property
    def right(self) -> int:
        """The last column."""
        return self.left + self.width - 1

    def cells(self) -> list[Cell]:
        """Return the cells from left to right."""
        return [(x, self.y) for x in range(self.left, self.right + 1)]


class Slope(NamedTuple):
    """A straight line from one label to another on a different row."""

    off_centre: int
    start_column: int
    columns_per_row: int


def heading(a: Cell, b: Cell) -> Heading:
    """Return the step that leads from `a` to `b`."""
    return b[0] - a[0], b[1] - a[1]


def triples(wire: Wire) -> Iterator[tuple[Cell, Cell, Cell]]:
    """Yield each cell between the two labels, with the cells before and after it."""
    return zip(wire, wire[1:], wire[2:], strict=False)


def bends_of(wire: Wire) -> set[Cell]:
    """Return the cells at which the wire turns."""
    return {cell for before, cell, after in triples(wire) if heading(before, cell) != heading(cell, after)}


def slopes(a: Box, b: Box) -> list[Slope]:
    """Return the vertical and diagonal lines from `a` to `b`, the most central first."""
    rows = abs(b.y - a.y)
    found = []
    for columns_per_row in (0, 1, -1):
        shift = columns_per_row * rows
        for x in range(max(a.left, b.left - shift) + 1, min(a.right, b.right - shift)):
            found.append(Slope(max(abs(x - a.x), abs(x + shift - b.x)), x, columns_per_row))
    return sorted(found)


def find_wires(boxes: Mapping[str, Box], links: Sequence[Pair], width: int, height: int) -> dict[Pair, Wire]:
    """Return a wire for each link that there is room for. Straight and short ones are laid first."""
    grid = _WireGrid(boxes, width, height)
    wires: dict[Pair, Wire] = {}

    def length(link: Pair) -> int:
        a, b = (boxes[end] for end in link)
        return abs(a.x - b.x) + 2 * abs(a.y - b.y)

    for find in (grid.find_straight, grid.find_winding):
        for link in sorted(links, key=length):
            if link not in wires and (wire := find(boxes[link[0]], boxes[link[1]])):
                grid.add(wire)
                wires[link] = wire
    return wires


class _Port(NamedTuple):
    """A free cell beside a label, and the heading that leaves the label through it."""

    cell: Cell
    outward: Heading
    penalty: float


_SearchState = tuple[Cell, Heading]


class _Candidate(NamedTuple):
    """An entry in the queue of the A* search."""

    estimated_total: float
    cost: float
    state: _SearchState
    previous: _SearchState | None
    has_arrived: bool = False


class _WireGrid:
    """The cells that labels and wires have taken so far."""

    def __init__(self, boxes: Mapping[str, Box], width: int, height: int) -> None:
        self._width = width
        self._height = height
        self._blocked = {cell for box in boxes.values() for cell in box.cells()}
        self._beside_labels = {(x, box.y) for box in boxes.values() for x in (box.left - 1, box.right + 1)}
        self._wire_headings: dict[Cell, Heading] = {}
        self._penalties: dict[Cell, float] = {
            (x, y): _BESIDE_NODE
            for box in boxes.values()
            for x in range(box.left - 1, box.right + 2)
            for y in (box.y - 1, box.y, box.y + 1)
        }

    def add(self, wire: Wire) -> None:
        """Mark the wire's cells as taken."""
        for before, cell, after in triples(wire):
            step = heading(before, cell)
            # Ends are kept for arrowheads, and a crossing on a bend would read as a junction.
            if cell in (wire[1], wire[-2]) or step != heading(cell, after) or cell in self._wire_headings:
                self._blocked.add(cell)
            self._wire_headings[cell] = step
            for dx, dy in _HEADINGS:
                self._penalties.setdefault((cell[0] + dx, cell[1] + dy), _BESIDE_LINK)

    def find_straight(self, a: Box, b: Box) -> Wire | None:
        """Return a horizontal, vertical or diagonal wire, if one is clear."""
        if a.y != b.y:
            dy = 1 if b.y > a.y else -1
            rows = range(abs(b.y - a.y) + 1)
            choices = [[(x + dx * row, a.y + dy * row) for row in rows] for _, x, dx in slopes(a, b)]
        elif a.x < b.x:
            choices = [[(x, a.y) for x in range(a.right, b.left + 1)]]
        else:
            choices = [[(x, a.y) for x in range(a.left, b.right - 1, -1)]]
        return next((wire for wire in choices if len(wire) > 2 and self._is_clear(wire)), None)

    def _is_clear(self, wire: Wire) -> bool:
        if wire[1] in self._wire_headings or wire[-2] in self._wire_headings:
            return False
        # A wire that passes right beside a label could be taken to end there.
        if not self._beside_labels.isdisjoint(wire[2:-2]):
            return False
        step = heading(wire[0], wire[1])
        return all(self._may_enter(cell, step) for cell in wire[1:-1])

    def _may_enter(self, cell: Cell, step: Heading) -> bool:
        """Return whether the cell is free, or holds a wire that this step would cross."""
        parallel = (step, (-step[0], -step[1]))
        return cell not in self._blocked and self._wire_headings.get(cell) not in parallel

    def _is_inside(self, cell: Cell) -> bool:
        return 0 <= cell[0] < self._width and 0 <= cell[1] < self._height

    def _ports(self, box: Box) -> list[_Port]:
        sideways = box.width / 2
        ports = [
            _Port((box.left - 1, box.y), (-1, 0), sideways),
            _Port((box.right + 1, box.y), (1, 0), sideways),
        ]
        for x, y in box.cells():
            penalty = _OFF_CENTRE * abs(x - box.x)
            if x in (box.left, box.right):
                penalty += box.width // 2 + 1
            ports += [_Port((x, y + dy), (0, dy), penalty) for dy in (-1, 1)]
        return [
            port
            for port in ports
            if self._is_inside(port.cell)
            and port.cell not in self._blocked
            and port.cell not in self._wire_headings
        ]

    def find_winding(self, a: Box, b: Box) -> Wire | None:
        """Return a wire with bends, by an A* search over cells and headings."""
        goals = {(cell, (-dx, -dy)): penalty for cell, (dx, dy), penalty in self._ports(b)}
        queue = [
            _Candidate(penalty + _estimate(cell, b), penalty, (cell, outward), None)
            for cell, outward, penalty in self._ports(a)
        ]
        heapq.heapify(queue)
        came_from: dict[_SearchState, _SearchState | None] = {}
        while goals and queue and len(came_from) < _MAX_SEARCH_STATES:
            _, cost, state, previous, has_arrived = heapq.heappop(queue)
            if has_arrived:
                return _trace_back(state, came_from)
            if state in came_from:
                continue
            came_from[state] = previous
            if state in goals:
                heapq.heappush(queue, _Candidate(cost + goals[state], cost, state, state, has_arrived=True))
            for onward, step_cost in self._steps_from(state, may_turn=previous is not None):
                if onward not in came_from:
                    total = cost + step_cost
                    heapq.heappush(queue, _Candidate(total + _estimate(onward[0], b), total, onward, state))
        return None

    def _steps_from(self, state: _SearchState, may_turn: bool) -> Iterator[tuple[_SearchState, float]]:
        """Yield each next state and its cost. A row counts double, as a cell is twice as tall as wide."""
        (x, y), ahead = state
        steps = [ahead]
        if may_turn and (x, y) not in self._wire_headings:
            steps += [(ahead[1], ahead[0]), (-ahead[1], -ahead[0])]
        for step in steps:
            dx, dy = step
            cell = (x + dx, y + dy)
            if not self._is_inside(cell) or not self._may_enter(cell, step):
                continue
            if dy and cell in self._beside_labels:
                continue
            cost = 1 + abs(dy) + self._penalties.get(cell, 0)
            if step != ahead:
                cost += _BEND
            if cell in self._wire_headings:
                cost += _CROSSING
            yield (cell, step), cost


def _estimate(cell: Cell, goal: Box) -> float:
    """Return about what it costs to get from the cell to the label."""
    columns = max(goal.left - cell[0], cell[0] - goal.right, 0)
    rows = abs(cell[1] - goal.y)
    return 1.1 * (columns + 2 * rows) + (_BEND if columns and rows else 0)


def _trace_back(last: _SearchState, came_from: Mapping[_SearchState, _SearchState | None]) -> Wire | None:
    """Return the wire that the search found, unless it crosses itself."""
    (x, y), (dx, dy) = last
    wire = [(x + dx, y + dy)]
    state: _SearchState | None = last
    while state:
        (x, y), (dx, dy) = state
        wire.append((x, y))
        state = came_from[state]
    wire.append((x - dx, y - dy))
    return wire[::-1] if len(set(wire)) == len(wire) else None
