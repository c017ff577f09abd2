"""Moves nodes onto a grid, so that as many links as possible are horizontal, vertical or diagonal.

This is simulated annealing with a fixed seed. A set of cells is a bit mask, an integer with one bit per
cell, which makes "what would this link run into?" a single operation.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from random import Random
from typing import NamedTuple

from dvtui.layout.shape import Neighbours, Points
from dvtui.layout.wires import Box, Cell, slopes
from dvtui.model.network import Pair, pair

# The penalty for each flaw.
_OVERLAP = 1000
_THROUGH_NODE = 9
_BACKWARDS = 6
_CROSSING = 5
_MOVED = 3
_BEND = 2
_CRAMPED = 1.5
_OFF_CENTRE = 0.12

_GOOD_ENOUGH_PER_NODE = 0.15
_START_TEMPERATURES = (1.2, 2.2, 0.7)
_SWEEPS_PER_COOLING = 8
_MASK_MARGIN = 4  # Spare columns on each side of a mask's rows, so that no run of cells wraps around.

Mask = int


@dataclass(frozen=True)
class Lattice:
    """The places for nodes. They are `pitch` cells apart both ways, which suits the slope of ╱ and ╲."""

    width: int
    height: int
    pitch: int
    origin: Cell

    def places(self, label_width: int) -> list[Cell]:
        """Return the places at which a label of this width fits."""
        first = label_width // 2
        last = self.width - (label_width + 1) // 2
        xs = [x for x in range(self.origin[0] % self.pitch, last + 1, self.pitch) if x >= first]
        ys = range(self.origin[1] % self.pitch, self.height, self.pitch)
        return [(x, y) for y in ys for x in xs or [self.width // 2]]


@dataclass(frozen=True)
class PlacementRequest:
    """The nodes to place, and where each would ideally be."""

    label_widths: Mapping[str, int]
    neighbours: Neighbours
    targets: Points

    link_width: int
    """The cells that a horizontal link needs for its cost and its arrowheads."""

    is_geographic: bool = False
    """Whether the targets are real positions, so that east must stay east and north north."""

    already_placed: frozenset[str] = frozenset()
    """The nodes that are on screen at their targets, and should not jump."""


def place_nodes(grid: Lattice, request: PlacementRequest, effort: int) -> dict[str, Cell]:
    """Return the middle cell of each node. `effort` is about how often a link is tried in a new place."""
    return _Annealer(grid, request).run(effort)


class _Option(NamedTuple):
    """A place that a node could take: the penalty for its distance from the target, and its cells."""

    penalty: float
    cells: Mask
    cells_with_margin: Mask


class _Choice(NamedTuple):
    """The place chosen for a node, its whole penalty, and the cells of the node's links from there."""

    penalty: float
    place: Cell
    links: dict[Pair, Mask]


class _LinkShapes(NamedTuple):
    """The ways to draw a link between two places, and its penalty when nothing is in the way."""

    penalty: float
    masks: tuple[Mask, ...]


class _FarEnd(NamedTuple):
    """A neighbour of the node that is being moved."""

    link: Pair
    place: Cell
    label_widths: tuple[int, int]
    outside_label: Mask
    ideal_offset: complex


class _Annealer:
    def __init__(self, grid: Lattice, request: PlacementRequest) -> None:
        self._grid = grid
        self._request = request
        self._bits_per_row = grid.width + 2 * _MASK_MARGIN
        self._random = Random(0)
        self._known_shapes: dict[tuple[Cell, Cell, tuple[int, int]], _LinkShapes] = {}
        self._options = {name: self._options_of(name) for name in request.label_widths}
        self._places: dict[str, Cell] = {}
        self._label_cells: dict[str, Mask] = {}
        self._link_cells: dict[Pair, Mask] = {}

    def run(self, effort: int) -> dict[str, Cell]:
        """Return the best placement of several coolings."""
        request = self._request
        names = sorted(request.label_widths, key=lambda name: name not in request.already_placed)
        best: dict[str, Cell] = {}
        least_penalty = math.inf
        for temperatures in self._coolings(effort):
            self._places = {}
            self._label_cells = {}
            self._link_cells = {}
            for name in names:
                self._move(name, [], temperature=0)
            for temperature in temperatures:
                for name in names:
                    self._move(name, self._far_ends(name), temperature)
            if (penalty := self._total_penalty()) < least_penalty:
                best = self._places
                least_penalty = penalty
            if least_penalty < _GOOD_ENOUGH_PER_NODE * len(names):
                break
        return best

    def _coolings(self, effort: int) -> list[list[float]]:
        """Return the temperature of each sweep of each cooling. The first cooling starts cold."""
        neighbours = self._request.neighbours
        trials = sum(len(options) * (1 + len(neighbours[name])) for name, options in self._options.items())
        sweeps = max(3, min(effort // trials, 12 * len(self._options)))
        length = min(sweeps, _SWEEPS_PER_COOLING)
        coolings = [[0.0, 0.0]]
        for index in range(sweeps // length):
            start = _START_TEMPERATURES[index % len(_START_TEMPERATURES)]
            coolings.append([start * max(0, 1 - sweep / (length - 2)) for sweep in range(length)])
        return coolings

    def _total_penalty(self) -> float:
        total = 0.0
        for name, place in self._places.items():
            option = self._options[name][place]
            with_links = self._choose(name, {place: option}, self._far_ends(name), temperature=0).penalty
            total += (with_links + option.penalty) / 2  # Each link is counted from both ends.
        return total

    def _options_of(self, name: str) -> dict[Cell, _Option]:
        """Return the places nearest the node's target."""
        request = self._request
        pitch = self._grid.pitch
        width = request.label_widths[name]
        is_placed = name in request.already_placed
        pull = 0.8 if request.is_geographic else 0.3
        if is_placed:
            pull = 1.6

        def penalty(place: Cell) -> float:
            offset = complex(*place) - request.targets[name]
            moved = _MOVED if is_placed and offset else 0
            return moved + pull * ((offset.real / max(2 * pitch, width)) ** 2 + (offset.imag / pitch) ** 2)

        is_newcomer = bool(request.already_placed) and not is_placed
        options = {}
        for x, y in sorted(self._grid.places(width), key=penalty)[: 80 if is_newcomer else 24]:
            left = x - width // 2
            options[x, y] = _Option(
                penalty((x, y)),
                self._row_mask(left - 1, y, width + 2),
                self._row_mask(left - 2, y, width + 4),
            )
        return options

    def _far_ends(self, name: str) -> list[_FarEnd]:
        request = self._request
        return [
            _FarEnd(
                pair(name, other),
                self._places[other],
                (request.label_widths[name], request.label_widths[other]),
                ~self._label_cells[other],
                request.targets[other] - request.targets[name],
            )
            for other in request.neighbours[name]
        ]

    def _move(self, name: str, far_ends: list[_FarEnd], temperature: float) -> None:
        choice = self._choose(name, self._options[name], far_ends, temperature)
        self._places[name] = choice.place
        self._label_cells[name] = self._options[name][choice.place].cells
        self._link_cells.update(choice.links)

    def _cells_of_others(self, name: str) -> tuple[Mask, Mask]:
        """Return the cells of the other nodes' labels, and of the links that do not end at this node."""
        labels = 0
        for other, cells in self._label_cells.items():
            if other != name:
                labels |= cells
        links = 0
        for link, cells in self._link_cells.items():
            if name not in link:
                links |= cells
        return labels, links

    def _choose(
        self, name: str, options: Mapping[Cell, _Option], far_ends: list[_FarEnd], temperature: float
    ) -> _Choice:
        """Return the best of the options, after adding noise in proportion to the temperature."""
        other_labels, other_links = self._cells_of_others(name)
        best = _Choice(math.inf, (0, 0), {})
        for place, (penalty, label, label_with_margin) in options.items():
            if label_with_margin & other_labels:
                penalty += _OVERLAP
            if label & other_links:
                penalty += _THROUGH_NODE
            if temperature:
                penalty += temperature * math.log(-math.log(self._random.random() or 0.5))
            taken = other_links
            links = {}
            for link, far_place, label_widths, outside_far_label, ideal_offset in far_ends:
                if penalty >= best.penalty:
                    break
                key = (place, far_place, label_widths)
                shapes = self._known_shapes.get(key) or self._link_shapes(*key)
                least_clash = math.inf
                for cells in shapes.masks:
                    cells &= ~label & outside_far_label
                    clash = _THROUGH_NODE if cells & other_labels else 0
                    if shared := cells & taken:
                        clash += _CROSSING * min(shared.bit_count(), 2)
                    if clash < least_clash:
                        least_clash = clash
                        links[link] = cells
                taken |= links[link]
                penalty += shapes.penalty + least_clash
                if self._request.is_geographic:
                    penalty += _direction_penalty(place, far_place, ideal_offset)
            if penalty < best.penalty:
                best = _Choice(penalty, place, links)
        return best

    def _link_shapes(self, a: Cell, b: Cell, label_widths: tuple[int, int]) -> _LinkShapes:
        upper = Box.around(a, label_widths[0])
        lower = Box.around(b, label_widths[1])
        if upper.y > lower.y:
            upper, lower = lower, upper
        left = min(a[0], b[0])
        columns = abs(a[0] - b[0])
        rows = lower.y - upper.y
        pitch = self._grid.pitch
        link_width = self._request.link_width
        inside_labels = sum(label_widths) // 2
        masks: tuple[Mask, ...]
        if rows == 0:
            penalty = _CRAMPED * max(0, link_width - (columns - inside_labels))
            if columns < 2 * pitch:
                penalty += 0.3
            masks = (self._row_mask(left, upper.y, columns),)
        elif straight := slopes(upper, lower):
            off_centre, x, columns_per_row = straight[0]
            penalty = _OFF_CENTRE * off_centre
            if columns_per_row == 0:
                penalty += 0.1
            masks = (self._slope_mask(x, upper.y, rows, columns_per_row),)
        else:
            penalty = _BEND * (1.5 if columns < inside_labels / 2 + 3 else 1)
            masks = (
                self._row_mask(left, upper.y, columns) | self._slope_mask(lower.x, upper.y, rows + 1, 0),
                self._row_mask(left, lower.y, columns) | self._slope_mask(upper.x, upper.y, rows + 1, 0),
            )
        length = math.hypot(columns / max(2 * pitch, inside_labels + link_width), rows / pitch)
        shapes = _LinkShapes(penalty + max(length - 1.15, 0), masks)
        self._known_shapes[a, b, label_widths] = shapes
        return shapes

    def _row_mask(self, x: int, y: int, length: int) -> Mask:
        """Return `length` cells rightward from (x, y)."""
        return ((1 << length) - 1) << (y * self._bits_per_row + max(x + _MASK_MARGIN, 0))

    def _slope_mask(self, x: int, y: int, length: int, columns_per_row: int) -> Mask:
        """Return `length` cells downward from (x, y)."""
        step = self._bits_per_row + columns_per_row
        cells = ((1 << step * length) - 1) // ((1 << step) - 1)  # One bit in every `step`.
        if columns_per_row:
            # Diagonals can cross between cells, so the corners that they pass go in a second layer of bits.
            cells |= cells << (self._bits_per_row * (self._grid.height + 1) + min(columns_per_row, 0))
        return cells << (y * self._bits_per_row + x + _MASK_MARGIN)


def _direction_penalty(start: Cell, end: Cell, ideal_offset: complex) -> float:
    """Return the penalty for a link that points west where it should point east, or north for south."""
    penalty = 0
    if (end[0] - start[0]) * ideal_offset.real < 0:
        penalty += _BACKWARDS
    if (end[1] - start[1]) * ideal_offset.imag < 0:
        penalty += _BACKWARDS
    return penalty
