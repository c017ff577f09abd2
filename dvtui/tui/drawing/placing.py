"""Moves nodes onto a lattice, so that as many links as possible are level, upright or diagonal.

This is simulated annealing with a fixed seed. A set of cells is an integer with one bit a cell, which makes
"what would this link run into?" a single operation.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from random import Random

from dvtui.tui.drawing.lines import Cell
from dvtui.tui.drawing.shape import Neighbours, Points
from dvtui.tui.drawing.wiring import Box, slopes

# What each blemish costs.
_OVERLAP, _THROUGH_NODE, _CROSSING, _CRAMPED, _BEND, _BACKWARDS, _MOVED = 1000, 9, 5, 1.5, 2, 6, 3
_OFF_CENTRE = 0.12
_GOOD_ENOUGH = 0.15  # For each node.


@dataclass(frozen=True)
class Lattice:
    """Places are `pitch` cells apart both ways, which is the slope of ╱ and ╲."""

    width: int
    height: int
    pitch: int
    origin: Cell

    def places(self, label_width: int) -> list[Cell]:
        left, right = label_width // 2, self.width - (label_width + 1) // 2
        xs = [x for x in range(self.origin[0] % self.pitch, right + 1, self.pitch) if x >= left]
        ys = range(self.origin[1] % self.pitch, self.height, self.pitch)
        return [(x, y) for y in ys for x in xs or [self.width // 2]]


@dataclass(frozen=True)
class Wishes:
    """Where nodes would like to be, and how much. `room` is the cells that a level link needs."""

    widths: Mapping[str, int]
    neighbours: Neighbours
    targets: Points
    room: int
    geographic: bool = False
    settled: frozenset[str] = frozenset()


class Placer:
    def __init__(self, lattice: Lattice, wishes: Wishes) -> None:
        self._lattice, self._wishes = lattice, wishes
        self._stride = lattice.width + 8
        self._courses: dict[tuple[Cell, Cell, tuple[int, int]], tuple[float, tuple[int, ...]]] = {}
        self._options = {name: self._options_of(name) for name in wishes.widths}
        self.at: dict[str, Cell] = {}
        self._boxes: dict[str, int] = {}
        self._links: dict[tuple[str, str], int] = {}

    def run(self, effort: int) -> dict[str, Cell]:
        """The best of several coolings. `effort` is about how often a link is tried in a new place."""
        wishes, random = self._wishes, Random(0)
        names = sorted(wishes.widths, key=lambda name: name not in wishes.settled)
        trials = sum(len(self._options[name]) * (1 + len(wishes.neighbours[name])) for name in names)
        sweeps = max(3, min(effort // trials, 12 * len(names)))
        coolings = [[0.0] * 2]
        length = min(sweeps, 8)
        for index in range(sweeps // length):
            hottest = (1.2, 2.2, 0.7)[index % 3]
            coolings.append([hottest * max(0, 1 - sweep / (length - 2)) for sweep in range(length)])
        best, least = self.at, math.inf
        for heats in coolings:
            self.at, self._boxes, self._links = {}, {}, {}
            for name in names:
                self._move(name, 0, random, alone=True)
            for heat in heats:
                for name in names:
                    self._move(name, heat, random)
            if (blemishes := self._blemishes()) < least:
                best, least = self.at, blemishes
            if least < _GOOD_ENOUGH * len(names):
                break
        return best

    def _blemishes(self) -> float:
        """Each link is judged from both ends, so counts half."""
        total, random = 0.0, Random(0)
        for name, place in self.at.items():
            own = self._options[name][place]
            total += (self._judge(name, {place: own}, 0, random, False)[0] + own[0]) / 2
        return total

    def _options_of(self, name: str) -> dict[Cell, tuple[float, int, int]]:
        """The places nearest the node's target: what each costs, its cells, and those with a margin."""
        wishes, pitch, width = self._wishes, self._lattice.pitch, self._wishes.widths[name]
        pull = 1.6 if name in wishes.settled else 0.8 if wishes.geographic else 0.3

        def strain(place: Cell) -> float:
            off = complex(*place) - wishes.targets[name]
            moved = _MOVED if name in wishes.settled and off else 0
            return moved + pull * ((off.real / max(2 * pitch, width)) ** 2 + (off.imag / pitch) ** 2)

        is_newcomer = bool(wishes.settled) and name not in wishes.settled
        options = {}
        for x, y in sorted(self._lattice.places(width), key=strain)[: 80 if is_newcomer else 24]:
            left = x - width // 2
            options[x, y] = (
                strain((x, y)),
                self._run(left - 1, y, width + 2),
                self._run(left - 2, y, width + 4),
            )
        return options

    def _move(self, name: str, heat: float, random: Random, alone: bool = False) -> None:
        _, place, links = self._judge(name, self._options[name], heat, random, alone)
        self.at[name], self._boxes[name] = place, self._options[name][place][1]
        self._links.update(links)

    def _judge(
        self,
        name: str,
        options: Mapping[Cell, tuple[float, int, int]],
        heat: float,
        random: Random,
        alone: bool,
    ) -> tuple[float, Cell, dict[tuple[str, str], int]]:
        """The best of the node's options, give or take the heat: its cost, place and links' cells."""
        wishes, boxes, wires = self._wishes, 0, 0
        for other, cells in self._boxes.items():
            boxes |= cells if other != name else 0
        for key, cells in self._links.items():
            wires |= cells if name not in key else 0
        ends = [
            (
                (name, other) if name < other else (other, name),
                self.at[other],
                (wishes.widths[name], wishes.widths[other]),
                ~self._boxes[other],
                wishes.targets[other] - wishes.targets[name],
            )
            for other in ([] if alone else wishes.neighbours[name])
        ]
        best: tuple[float, Cell, dict[tuple[str, str], int]] = (math.inf, (0, 0), {})
        for place, (cost, box, margin) in options.items():
            cost += _OVERLAP * bool(margin & boxes) + _THROUGH_NODE * bool(box & wires)
            if heat:
                cost += heat * math.log(-math.log(random.random() or 0.5))
            taken, links, outside = wires, {}, ~box
            for key, end, widths, beyond, wanted in ends:
                if cost >= best[0]:
                    break
                plain, courses = self._courses.get((place, end, widths)) or self._course(place, end, widths)
                least = math.inf
                for cells in courses:
                    cells &= outside & beyond
                    clash = _THROUGH_NODE if cells & boxes else 0
                    if shared := cells & taken:
                        clash += _CROSSING * min(shared.bit_count(), 2)
                    if clash < least:
                        least, links[key] = clash, cells
                taken |= links[key]
                cost += plain + least
                if wishes.geographic:
                    cost += _contrariness(end[0] - place[0], end[1] - place[1], wanted)
            if cost < best[0]:
                best = cost, place, links
        return best

    def _course(self, a: Cell, b: Cell, widths: tuple[int, int]) -> tuple[float, tuple[int, ...]]:
        """What a link costs with nothing in its way, and the cells of each way to draw it."""
        upper, lower = (Box(x - size // 2, y, size) for (x, y), size in zip((a, b), widths, strict=True))
        if upper.y > lower.y:
            upper, lower = lower, upper
        across, down, left = abs(a[0] - b[0]), lower.y - upper.y, min(a[0], b[0])
        pitch, room, labels = self._lattice.pitch, self._wishes.room, sum(widths) // 2
        courses: tuple[int, ...]
        if not down:
            cost = _CRAMPED * max(0, room - (across - labels)) + 0.3 * (across < 2 * pitch)
            courses = (self._run(left, upper.y, across),)
        elif ways := slopes(upper, lower):
            off_centre, x, slant = ways[0]
            cost = _OFF_CENTRE * off_centre + 0.1 * (not slant)
            courses = (self._fall(x, upper.y, down, slant),)
        else:
            cost = _BEND * (1.5 if across < labels / 2 + 3 else 1)
            courses = (
                self._run(left, upper.y, across) | self._fall(lower.x, upper.y, down + 1, 0),
                self._run(left, lower.y, across) | self._fall(upper.x, upper.y, down + 1, 0),
            )
        length = math.hypot(across / max(2 * pitch, labels + room), down / pitch)
        self._courses[a, b, widths] = found = cost + max(length - 1.15, 0), courses
        return found

    def _run(self, x: int, y: int, length: int) -> int:
        return ((1 << length) - 1) << (y * self._stride + max(x + 4, 0))

    def _fall(self, x: int, y: int, length: int, slant: int) -> int:
        step = self._stride + slant
        cells = ((1 << step * length) - 1) // ((1 << step) - 1)
        if slant:  # Diagonals can cross between cells, so the corners that they pass count too.
            cells |= cells << (self._stride * (self._lattice.height + 1) + min(slant, 0))
        return cells << (y * self._stride + x + 4)


def _contrariness(across: int, down: int, wanted: complex) -> float:
    """The cost of a link that points west where it should point east, or north for south."""
    return _BACKWARDS * ((across * wanted.real < 0) + (down * wanted.imag < 0))
