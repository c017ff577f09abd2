"""Fits a network, or a part of one, into a pane: a box for each node and a wire for each link."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import NamedTuple

from dvtui.layout.graph import Graph, Subgraph, link_cost_label
from dvtui.layout.placement import Lattice, PlacementRequest, place_nodes
from dvtui.layout.wires import Box, Cell, Wire, bends_of, find_wires, heading
from dvtui.model.network import Link, Network, Node, Pair
from dvtui.model.width import max_width

_MAX_PITCH = 24
_MAX_ATTEMPTS = 3
_MAX_STRETCH = 2.5


def magnify(layout: Layout, factor: int) -> Layout:
    """Return the layout on a grid that is `factor` times as wide and as tall."""
    old = layout.grid
    grid = Lattice(old.width * factor, old.height * factor, old.pitch * factor, old.origin)
    centres = {name: (x * factor, y * factor + factor // 2) for name, (x, y) in layout.centres.items()}
    return layout_at(layout.subgraph, grid, layout.max_name_width * factor, centres)


def fill_pane(layout: Layout) -> Layout:
    """Return the layout spread over as much of its pane as it can be with no new flaw.

    A diagonal has only one slope, so the whole is first enlarged evenly. Then the gaps that no diagonal
    spans are stretched.
    """
    grid = layout.grid
    boxes = layout.boxes.values()
    columns = max(box.x for box in boxes) - min(box.x for box in boxes)
    rows = max(box.y for box in boxes) - min(box.y for box in boxes)
    # The margins are for the ends of the outer labels, and the costs that stand beside them.
    label_ends = max(box.right for box in boxes) - min(box.left for box in boxes) + 1 - columns
    max_columns = max(columns, grid.width - label_ends - grid.width // 12)
    max_rows = max(rows, grid.height - 3)
    factor = min(max_columns / max(columns, 1), max_rows / max(rows, 1))
    widest_pitch = max(grid.pitch, min(int(grid.pitch * factor), _MAX_PITCH))
    pitches = [*range(widest_pitch, grid.pitch, -1)][: _MAX_ATTEMPTS - 1]
    for pitch in (*pitches, grid.pitch):
        spread = _spread(layout, pitch / grid.pitch, max_columns, max_rows)
        if spread.flaws <= layout.flaws:
            return spread
    return layout


def _spread(layout: Layout, factor: float, max_columns: int, max_rows: int) -> Layout:
    centres = layout.centres
    slanted = [
        (centres[a], centres[b])
        for (a, b), wire in layout.wires.items()
        if not bends_of(wire) and centres[a][0] != centres[b][0] and centres[a][1] != centres[b][1]
    ]
    new_x = _stretch(
        (x for x, _ in centres.values()), [(a[0], b[0]) for a, b in slanted], factor, max_columns
    )
    new_y = _stretch((y for _, y in centres.values()), [(a[1], b[1]) for a, b in slanted], factor, max_rows)
    moved = {name: (new_x[x], new_y[y]) for name, (x, y) in centres.items()}
    grid, moved = centred(layout.grid, moved, {name: box.width for name, box in layout.boxes.items()})
    return layout_at(layout.subgraph, grid, layout.max_name_width, moved)


def _stretch(
    coordinates: Iterable[int], rigid_spans: list[tuple[int, int]], factor: float, max_length: int
) -> Mapping[int, int]:
    """Return the new value of each coordinate along one axis.

    Every gap grows by `factor`. Those outside the `rigid_spans` also share what is left of `max_length`.
    """
    levels = sorted(set(coordinates))
    gaps = {(low, high): round((high - low) * factor) for low, high in pairwise(levels)}
    flexible = [
        (low, high)
        for low, high in gaps
        if not any(min(span) <= low and high <= max(span) for span in rigid_spans)
    ]
    if flexible:
        spare = max(0, max_length - sum(gaps.values()))
        stretch = min(1 + spare / sum(gaps[gap] for gap in flexible), _MAX_STRETCH)
        for gap in flexible:
            gaps[gap] = int(gaps[gap] * stretch)
    moved = {levels[0]: 0}
    for (low, high), length in gaps.items():
        moved[high] = moved[low] + length
    return moved


MAX_NODES = 60
_MAX_NAME_WIDTH = 20
_MAX_COST_WIDTH = 6
_FEW_NODES = 6
_EFFORT = 60_000
_CELLS_AROUND_COST = 4  # On a horizontal link: an arrowhead and a dash on each side.

# In `Layout.flaws`. Between these, another scale is worth a try.
_FEW_FLAWS = 0.34
_HOPELESS_FLAWS = 12


class _Scale(NamedTuple):
    """How far apart the places of the grid are, and how much of a name is shown."""

    pitch: int
    max_name_width: int


@dataclass(frozen=True)
class Layout:
    """Where everything in a subgraph is drawn."""

    subgraph: Subgraph
    grid: Lattice
    max_name_width: int
    labels: Mapping[str, str]
    boxes: Mapping[str, Box]
    wires: Mapping[Pair, Wire]

    @property
    def centres(self) -> dict[str, Cell]:
        """The middle cell of each node."""
        return {name: (box.x, box.y) for name, box in self.boxes.items()}

    @property
    def missing_links(self) -> int:
        """How many links found no room."""
        return len(self.subgraph.links) - len(self.wires)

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
    def has_overlap(self) -> bool:
        """Whether two nodes share a cell."""
        cells = [cell for box in self.boxes.values() for cell in box.cells()]
        return len(set(cells)) < len(cells)

    @cached_property
    def _bends(self) -> int:
        return sum(len(bends_of(wire)) for wire in self.wires.values())

    @property
    def is_tidy(self) -> bool:
        """Whether every link is drawn, with no crossing and few bends."""
        return not self.missing_links and not self.crossings and self._bends <= 1 + len(self.boxes) // 4

    @cached_property
    def flaws(self) -> float:
        """A score of how hard it is to read. A crossing counts 1."""
        needed = self.subgraph.cost_width + _CELLS_AROUND_COST
        cramped = [wire for wire in self.wires.values() if wire[0][1] == wire[-1][1] and len(wire) < needed]
        shortened = [name for name, label in self.labels.items() if not label.startswith(name)]
        flaws = 10 * self.missing_links + len(self.crossings) + len(cramped)
        score = flaws + len(shortened) / 2 + self._bends / 3
        if self.has_overlap:
            score += 1000
        if self.grid.pitch < 4:  # A cost no longer fits between two arrowheads.
            score += 0.5
        return score


def capacity(width: int, height: int, pitch: int, label_width: float, cost_width: int) -> float:
    """Return how many nodes fit if they are packed in rows."""
    link_width = cost_width + _CELLS_AROUND_COST
    rows = (height - 1) // pitch + 1
    return rows * max(1, (width + link_width) / max(label_width + link_width, 1.6 * pitch))


def lay_out(subgraph: Subgraph, width: int, height: int, earlier: Layout | None = None) -> Layout | None:
    """Return the best layout found, or None if there is too much to fit.

    Nodes stay where they were in `earlier`, unless that makes a tangle.
    """
    best = _amend(subgraph, earlier) if earlier else None
    # The eye soon finds a few nodes again, so for them even one new bend is worth a fresh start.
    tolerance = 0.3 if len(subgraph.neighbours) <= _FEW_NODES else 1
    if best and earlier and best.flaws < earlier.flaws + tolerance:
        return best
    for scale in _scales(subgraph, width, height):
        layout = _fresh(subgraph, width, height, scale)
        if best is None or layout.flaws < best.flaws:
            best = layout
        if not _FEW_FLAWS < best.flaws < _HOPELESS_FLAWS or best.flaws < len(subgraph.links) / 30:
            break
    return None if best is None or best.has_overlap else best


def legible_layout(graph: Graph, width: int, height: int, earlier: Layout | None = None) -> Layout | None:
    """Return a layout of the whole network, if one has every link and few crossings."""
    nodes = len(graph.network.nodes)
    links = len(graph.network.links)
    if not 0 < nodes <= MAX_NODES or links > max(15, 2 * nodes):
        return None
    layout = lay_out(graph.whole(), width, height, earlier)
    if layout and not layout.missing_links and len(layout.crossings) <= max(8, links // 3):
        return layout
    return None


def printed_layout(network: Network, width: int, height: int) -> Layout | None:
    """Return a legible layout for paper. Networks that differ only in their costs share one."""
    widest_cost = max((len(link_cost_label(link, link.a)) for link in network.links.values()), default=1)
    nodes = tuple(Node(name, pos=node.pos) for name, node in network.nodes.items())
    return _printed_layout(nodes, tuple(sorted(network.links)), max(widest_cost, 2), width, height)


@lru_cache(maxsize=16)
def _printed_layout(
    nodes: tuple[Node, ...], links: tuple[Pair, ...], cost_width: int, width: int, height: int
) -> Layout | None:
    cost = 10 ** (min(cost_width, _MAX_COST_WIDTH) - 1)  # It stands for any cost of that width.
    return legible_layout(Graph(Network([Link(a, b, cost) for a, b in links], nodes)), width, height)


def layout_at(subgraph: Subgraph, grid: Lattice, max_name_width: int, centres: Mapping[str, Cell]) -> Layout:
    """Return the layout that has its nodes at these cells."""
    widths = subgraph.label_widths(max_name_width)
    boxes = {name: Box.around(centres[name], width) for name, width in widths.items()}
    wires = find_wires(boxes, subgraph.links, grid.width, grid.height)
    return Layout(subgraph, grid, max_name_width, subgraph.labels(max_name_width), boxes, wires)


def centred(
    grid: Lattice, centres: Mapping[str, Cell], widths: Mapping[str, int], tolerance: int = 0
) -> tuple[Lattice, dict[str, Cell]]:
    """Move the grid and its nodes to the middle of the pane, unless they are within `tolerance` cells."""
    boxes = [Box.around(centre, widths[name]) for name, centre in centres.items()]
    dx = (grid.width - min(box.left for box in boxes) - max(box.right for box in boxes) - 1) // 2
    dy = (grid.height - min(box.y for box in boxes) - max(box.y for box in boxes)) // 2
    if abs(dx) <= tolerance:
        dx = 0
    if abs(dy) <= tolerance:
        dy = 0
    moved = replace(grid, origin=(grid.origin[0] + dx, grid.origin[1] + dy))
    return moved, {name: (x + dx, y + dy) for name, (x, y) in centres.items()}


def _scales(subgraph: Subgraph, width: int, height: int) -> list[_Scale]:
    """Return the few scales that are worth a try, the roomiest first."""
    count = len(subgraph.neighbours)
    if count > MAX_NODES:
        return []
    full_name_width = max(1, min(width - 2, max_width(subgraph.neighbours)))
    roomy = range(_widest_pitch(subgraph, width, height), 2, -1)
    # Each scale with the room that it needs, as a multiple of what tightly packed nodes would take.
    candidates = [
        *((_Scale(pitch, _MAX_NAME_WIDTH), 1.35) for pitch in roomy),
        (_Scale(3, 12), 1.3),
        (_Scale(3, 8), 1.3),
        (_Scale(2, 8), 1.7),
        (_Scale(3, 5), 1.3),
    ]
    found: list[_Scale] = []
    for (pitch, name_width), slack in candidates:
        scale = _Scale(pitch, min(name_width, full_name_width))
        mean_width = sum(subgraph.label_widths(scale.max_name_width).values()) / count
        needed = count * max(slack, min(count / 9, 2.2))
        fits = count == 1 or capacity(width, height, pitch, mean_width, subgraph.cost_width) >= needed
        if fits and scale not in found:
            found.append(scale)
    if subgraph.is_neighbourhood:
        return found[:1]
    return found[: 3 if count < 14 else 2]


def _widest_pitch(subgraph: Subgraph, width: int, height: int) -> int:
    size = _size_of(subgraph)
    rows = int(size.imag) if len(subgraph.neighbours) <= _FEW_NODES else round(size.imag * 1.15)
    pitch = min(6 if height < 26 else 8, (height - 2) / max(rows, 1), width / (2 * size.real + 1))
    return max(int(pitch), 4 if height > 8 else 3)


def _top_left_of(subgraph: Subgraph) -> complex:
    points = subgraph.shape.values()
    return complex(min(point.real for point in points), min(point.imag for point in points))


def _size_of(subgraph: Subgraph) -> complex:
    """Return the width and the height of the subgraph's natural shape, in link lengths."""
    points = subgraph.shape.values()
    bottom_right = complex(max(point.real for point in points), max(point.imag for point in points))
    return bottom_right - _top_left_of(subgraph)


def _fresh(subgraph: Subgraph, width: int, height: int, scale: _Scale) -> Layout:
    """Stretch the natural shape over the pane, and move each node to a place on the grid near there."""
    pitch = scale.pitch
    widths = subgraph.label_widths(scale.max_name_width)
    mean_width = sum(widths.values()) / len(widths)
    link_width = subgraph.cost_width + _CELLS_AROUND_COST
    size = _size_of(subgraph)

    columns_per_link = math.ceil((mean_width + link_width) / pitch) * pitch
    columns_per_link = max(columns_per_link, (3 if subgraph.positions else 2) * pitch)
    columns = min(width - mean_width - 1, size.real * columns_per_link)
    # What is squeezed sideways needs more rows.
    squeeze = max(1, size.real * (mean_width + link_width) / max(columns, 1))
    available_rows = (height - 1) // pitch
    grid_rows = min(available_rows, round(size.imag * (1.4 if subgraph.positions else 1) * squeeze))
    left = (width - columns) / 2
    top = (height - 1) % pitch // 2 + (available_rows - grid_rows) // 2 * pitch

    corner = _top_left_of(subgraph)
    targets = {
        name: complex(
            left + (point - corner).real / (size.real or 1) * columns,
            top + (point - corner).imag / (size.imag or 1) * grid_rows * pitch,
        )
        for name, point in subgraph.shape.items()
    }
    grid = Lattice(width, height, pitch, (round(left), top))
    is_geographic = len(set(subgraph.positions.values())) > 1 and not subgraph.is_neighbourhood
    request = PlacementRequest(widths, subgraph.neighbours, targets, link_width, is_geographic)
    effort = _EFFORT // 6 if subgraph.is_neighbourhood else _EFFORT
    stated = _on_stated_grid(subgraph, grid, request) if is_geographic else None
    grid, centres = centred(grid, stated or place_nodes(grid, request, effort), widths)
    return layout_at(subgraph, grid, scale.max_name_width, centres)


def _on_stated_grid(subgraph: Subgraph, grid: Lattice, request: PlacementRequest) -> dict[str, Cell] | None:
    """Return each node exactly in its row and column, if its author drew the network on a grid that fits.

    Annealing would trade such an arrangement for straighter links.
    """
    positions = subgraph.positions
    if len(positions) < len(subgraph.neighbours):
        return None
    columns = _grid_lines([point.real for point in positions.values()])
    rows = _grid_lines([point.imag for point in positions.values()])
    if columns is None or rows is None:
        return None
    widest = max(request.label_widths.values())
    pitch = grid.pitch
    least_step = widest + request.link_width
    x_step = min((grid.width - widest) // max(*columns.values(), 1), max(least_step + pitch, 3 * pitch))
    y_step = min((grid.height - 2) // max(*rows.values(), 1), x_step)
    if x_step < least_step - 1 or y_step < 2:
        return None
    if y_step >= least_step:  # Equal steps make the diagonals straight.
        x_step = y_step
    return {
        name: (columns[point.real] * x_step, rows[point.imag] * y_step) for name, point in positions.items()
    }


def _grid_lines(coordinates: list[float]) -> dict[float, int] | None:
    """Return how many equal steps each coordinate is from the least, or None if they are not on a grid."""
    distinct = sorted(set(coordinates))
    step = min((b - a for a, b in pairwise(distinct)), default=1)
    steps = {value: (value - distinct[0]) / step for value in distinct}
    is_on_grid = all(math.isclose(count, round(count), abs_tol=1e-6) for count in steps.values())
    return {value: round(count) for value, count in steps.items()} if is_on_grid else None


def _amend(subgraph: Subgraph, earlier: Layout) -> Layout | None:
    """Return a layout with the nodes of `earlier` left in place, unless too much has changed."""
    nodes = subgraph.neighbours
    kept = {name: complex(*centre) for name, centre in earlier.centres.items() if name in nodes}
    has_moved = any(subgraph.positions.get(name) != earlier.subgraph.positions.get(name) for name in kept)
    if has_moved or len(kept) < max(2, len(nodes) - 2) or len(nodes) > MAX_NODES:
        return None
    # A node that appears as another goes has most likely been renamed.
    vacated = [complex(*centre) for name, centre in earlier.centres.items() if name not in kept]
    targets = dict(kept)
    for name, others in nodes.items():
        if name in kept:
            continue
        if vacated:
            targets[name] = sum(vacated) / len(vacated)
        else:
            near = [kept[other] for other in others if other in kept] or list(kept.values())
            targets[name] = sum(near) / len(near) + 1  # To the right of them, other things being equal.
    max_name_width = earlier.max_name_width
    if max_width(earlier.boxes) <= max_name_width:  # Nothing was shortened, so a new name need not be.
        max_name_width = max(1, min(_MAX_NAME_WIDTH, earlier.grid.width - 2))
    widths = subgraph.label_widths(max_name_width)
    link_width = subgraph.cost_width + _CELLS_AROUND_COST
    request = PlacementRequest(widths, nodes, targets, link_width, already_placed=frozenset(kept))
    centres = place_nodes(earlier.grid, request, _EFFORT // 4)
    grid, centres = centred(earlier.grid, centres, widths, tolerance=earlier.grid.pitch // 2)
    return layout_at(subgraph, grid, max_name_width, centres)
