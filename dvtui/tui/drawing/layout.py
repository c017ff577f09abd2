"""Fits a network, or a part of one, into a pane: a box for each node and a wire for each link."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise

from rich.cells import cell_len

from dvtui.model.network import Pair
from dvtui.tui.drawing.lines import Cell, shorten_apart
from dvtui.tui.drawing.placing import Lattice, Placer, Wishes
from dvtui.tui.drawing.shape import Neighbours, Points, natural_shape
from dvtui.tui.drawing.wiring import Box, Wire, bends_of, heading, wire_up

MOST_NODES = 60
_LONGEST_NAME = 20
_EFFORT = 60_000


@dataclass(frozen=True)
class Part:
    """What to draw. `beyond` counts each node's links that are not in it; `cost_width` is in cells."""

    neighbours: Neighbours
    positions: Mapping[str, complex]
    cost_width: int
    beyond: Mapping[str, int] = field(default_factory=dict)

    @cached_property
    def links(self) -> list[Pair]:
        return [(a, b) for a, others in self.neighbours.items() for b in others if a < b]

    @cached_property
    def shape(self) -> Points:
        # A neighbourhood is laid out afresh at each move of the cursor.
        return natural_shape(self.neighbours, self.positions, hurry=bool(self.beyond))

    def labels(self, longest: int) -> dict[str, str]:
        cut = shorten_apart(self.neighbours, longest)
        return {
            name: f"{label} +{self.beyond[name]}" if self.beyond.get(name) else label
            for name, label in cut.items()
        }


@dataclass(frozen=True)
class Layout:
    part: Part
    lattice: Lattice
    longest: int
    labels: Mapping[str, str]
    boxes: Mapping[str, Box]
    wires: Mapping[Pair, Wire]

    @cached_property
    def missing(self) -> int:
        """How many links found no room."""
        return len(self.part.links) - len(self.wires)

    @cached_property
    def crossings(self) -> set[Cell]:
        """The cells that two links share, or next to which two diagonals cross."""
        uses = Counter(cell for wire in self.wires.values() for cell in wire[1:-1])
        corners = Counter(
            (min(a[0], b[0]), min(a[1], b[1]))
            for wire in self.wires.values()
            for a, b in pairwise(wire)
            if all(heading(a, b))
        )
        return {cell for counts in (uses, corners) for cell, count in counts.items() if count > 1}

    @cached_property
    def overlaps(self) -> bool:
        cells = [cell for box in self.boxes.values() for cell in box.cells()]
        return len(set(cells)) < len(cells)

    @property
    def is_tidy(self) -> bool:
        bends = sum(len(bends_of(wire)) for wire in self.wires.values())
        return not self.missing and not self.crossings and bends <= 1 + len(self.boxes) // 4

    @property
    def flaws(self) -> float:
        bends = sum(len(bends_of(wire)) for wire in self.wires.values())
        cramped = sum(
            wire[0][1] == wire[-1][1] and len(wire) < self.part.cost_width + 4 for wire in self.wires.values()
        )
        cut = sum(not label.startswith(name) for name, label in self.labels.items())
        return (
            1000 * self.overlaps
            + 10 * self.missing
            + len(self.crossings)
            + cramped
            + cut / 2
            + bends / 3
            + (self.lattice.pitch < 4) / 2
        )


def capacity(width: int, height: int, pitch: int, label_width: float, cost_width: int) -> float:
    """How many nodes fit if they are packed in rows."""
    room = cost_width + 4
    return ((height - 1) // pitch + 1) * max(1, (width + room) / max(label_width + room, 1.6 * pitch))


def lay_out(part: Part, width: int, height: int, earlier: Layout | None = None) -> Layout | None:
    """None if there is too much to fit. Nodes stay where they were in `earlier`, unless that is a tangle."""
    kept = _amend(part, earlier) if earlier else None
    # A few nodes are quickly found again, so for them even one new bend is worth a fresh start.
    if kept and earlier and kept.flaws < earlier.flaws + (0.3 if len(part.neighbours) < 7 else 1):
        return kept
    best = kept
    for pitch, longest in _scales(part, width, _usable(height)):
        layout = _fresh(part, width, height, pitch, longest)
        if best is None or layout.flaws < best.flaws:
            best = layout
        if not 0.34 < best.flaws < 12 or best.flaws < len(part.links) / 30:  # Fine, or past mending.
            break
    return None if best is None or best.overlaps else best


def magnify(layout: Layout, factor: int) -> Layout:
    old = layout.lattice
    lattice = Lattice(old.width * factor, old.height * factor, old.pitch * factor, old.origin)
    centres = {name: (box.x * factor, box.y * factor + factor // 2) for name, box in layout.boxes.items()}
    return _wired(layout.part, lattice, layout.longest * factor, centres)


def _scales(part: Part, width: int, height: int) -> Iterator[tuple[int, int]]:
    """The few pitches and name lengths that are worth a try, the roomiest first."""
    count = len(part.neighbours)
    if count > MOST_NODES:
        return
    tall = _extent([point.imag for point in part.shape.values()])
    wide = _extent([point.real for point in part.shape.values()])
    widest = min(
        6 if height < 26 else 8,
        (height - 2) / max(int(tall) if count < 7 else round(tall * 1.15), 1),
        width / (2 * wide + 1),
    )
    widest = max(int(widest), 4 if height > 8 else 3)
    found: list[tuple[int, int]] = []
    for longest, pitches, slack in (
        (_LONGEST_NAME, range(widest, 2, -1), 1.35),
        (12, (3,), 1.3),
        (8, (3,), 1.3),
        (8, (2,), 1.7),
        (5, (3,), 1.3),
    ):
        longest = max(1, min(longest, width - 2, max(map(cell_len, part.neighbours))))
        mean = sum(cell_len(label) + 2 for label in part.labels(longest).values()) / count
        for pitch in pitches:
            fits = (
                count == 1
                or capacity(width, height, pitch, mean, part.cost_width)
                >= max(slack, min(count / 9, 2.2)) * count
            )
            if fits and (pitch, longest) not in found:
                found.append((pitch, longest))
    yield from found[: 1 if part.beyond else 3 if count < 14 else 2]


def _usable(height: int) -> int:
    """Heights go in steps, so that a line of text coming and going below the map seldom rearranges it."""
    return height if height < 10 else 10 if height < 13 else 13 if height < 17 else height - (height - 17) % 7


def _extent(values: list[float]) -> float:
    return max(values) - min(values)


def _widths(part: Part, longest: int) -> dict[str, int]:
    return {name: cell_len(label) + 2 for name, label in part.labels(longest).items()}


def _fresh(part: Part, width: int, full_height: int, pitch: int, longest: int) -> Layout:
    height = _usable(full_height)
    widths, room = _widths(part, longest), part.cost_width + 4
    mean = sum(widths.values()) / len(widths)
    xs, ys = [point.real for point in part.shape.values()], [point.imag for point in part.shape.values()]
    stride = math.ceil((mean + room) / pitch) * pitch
    across = min(width - mean - 1, _extent(xs) * max((3 if part.positions else 2) * pitch, stride))
    # What is squeezed sideways needs the more rows.
    squeeze = max(1, _extent(xs) * (mean + room) / max(across, 1))
    rows = min((height - 1) // pitch, round(_extent(ys) * (1.4 if part.positions else 1) * squeeze))
    left, top = (width - across) / 2, (height - 1) % pitch // 2 + ((height - 1) // pitch - rows) // 2 * pitch
    targets = {
        name: complex(
            left + (point.real - min(xs)) / (_extent(xs) or 1) * across,
            top + (point.imag - min(ys)) / (_extent(ys) or 1) * rows * pitch,
        )
        for name, point in part.shape.items()
    }
    lattice = Lattice(width, height, pitch, (round(left), top))
    geographic = len(set(part.positions.values())) > 1 and not part.beyond
    centres = Placer(lattice, Wishes(widths, part.neighbours, targets, room, geographic)).run(
        _EFFORT // (6 if part.beyond else 1)
    )
    lattice, centres = _centred(replace(lattice, height=full_height), centres, widths)
    return _wired(part, lattice, longest, centres)


def _centred(
    lattice: Lattice, centres: Mapping[str, Cell], widths: Mapping[str, int], leeway: int = 0
) -> tuple[Lattice, dict[str, Cell]]:
    """All moved together to the middle of the pane, unless they are within `leeway` cells of it."""
    first = min(x - widths[name] // 2 for name, (x, _) in centres.items())
    last = max(x + (widths[name] + 1) // 2 for name, (x, _) in centres.items())
    rows = [y for _, y in centres.values()]
    offsets = (lattice.width - first - last) // 2, (lattice.height - min(rows) - max(rows)) // 2
    dx, dy = (offset * (abs(offset) > leeway) for offset in offsets)
    moved = replace(lattice, origin=(lattice.origin[0] + dx, lattice.origin[1] + dy))
    return moved, {name: (x + dx, y + dy) for name, (x, y) in centres.items()}


def _amend(part: Part, earlier: Layout) -> Layout | None:
    stay = {name: complex(box.x, box.y) for name, box in earlier.boxes.items() if name in part.neighbours}
    moved = any(part.positions.get(name) != earlier.part.positions.get(name) for name in stay)
    if moved or len(stay) < max(2, len(part.neighbours) - 2) or len(part.neighbours) > MOST_NODES:
        return None
    # A node that appears as another goes has most likely been renamed.
    vacated = [complex(box.x, box.y) for name, box in earlier.boxes.items() if name not in stay]
    targets = dict(stay)
    for name, others in part.neighbours.items():
        if name not in stay:
            near = vacated or [stay[other] for other in others if other in stay] or list(stay.values())
            targets[name] = sum(near) / len(near) + (not vacated)
    was_cut = any(cell_len(name) > earlier.longest for name in earlier.boxes)
    longest = earlier.longest if was_cut else max(1, min(_LONGEST_NAME, earlier.lattice.width - 2))
    wishes = Wishes(
        _widths(part, longest), part.neighbours, targets, part.cost_width + 4, settled=frozenset(stay)
    )
    centres = Placer(earlier.lattice, wishes).run(_EFFORT // 4)
    lattice, centred = _centred(earlier.lattice, centres, wishes.widths, earlier.lattice.pitch // 2)
    return _wired(part, lattice, longest, centred)


def _wired(part: Part, lattice: Lattice, longest: int, centres: Mapping[str, Cell]) -> Layout:
    widths = _widths(part, longest)
    boxes = {name: Box(centres[name][0] - size // 2, centres[name][1], size) for name, size in widths.items()}
    wires = wire_up(boxes, part.links, lattice.width, lattice.height)
    return Layout(part, lattice, longest, part.labels(longest), boxes, wires)
