"""The overview: a whole network in fine dots, with only the route, the faults and the selection labelled."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise

import numpy as np
from numpy.typing import NDArray

from dvtui.layout.canvas import Canvas
from dvtui.layout.graph import Graph
from dvtui.layout.positions import Points, drawing_of
from dvtui.layout.scene import Forwarding, MapLevel, NodeState, Scene, Selection
from dvtui.layout.wires import Cell
from dvtui.model.network import Network, Pair
from dvtui.model.width import truncate_distinct, width_of
from dvtui.tui.lines import Role

DOTS_PER_COLUMN = 2
DOTS_PER_ROW = 4

_BLANK_BRAILLE = 0x2800
_BITS = np.array([[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]])  # By row, then column.
_UPPER_HALF = 0x1B

_Points = NDArray[np.complex128]

_ZOOM_STEP = 3
_MAX_NODES_WITHOUT_ZOOM = 100
_MAX_ZOOM = 27
_MAX_STRETCH = 1.35  # How far the shape may be distorted to fill the pane.
_MAX_INK = 0.4  # The share of the dots that links may take. Any more, and the picture is a blot.

_CELLS_PER_MARKED_NODE = 12  # With less room than this, a node is one dot and not a character.
_MAX_NODES_SEARCHED_FOR_LOOPS = 1000
_MAX_FAILURES = 200
_MAX_LABELS = 12
_MAX_LABEL_WIDTH = 16


# Fine drawing with braille characters, each of which is two dots wide and four tall.
#
# A dot is about square. A point is a complex number, x + yj, in dots from the top left.


def cell_of(point: complex) -> Cell:
    """Return the cell that holds the point."""
    return round(point.real) // DOTS_PER_COLUMN, round(point.imag) // DOTS_PER_ROW


def braille(pattern: int) -> str:
    """Return the character that shows a cell's dots."""
    return chr(_BLANK_BRAILLE + pattern)


def ascii_dots(pattern: int) -> str:
    """Return the ASCII character nearest to a cell's dots."""
    if not pattern & _UPPER_HALF:
        return "."
    return ":" if pattern & ~_UPPER_HALF else "'"


class DotGrid:
    """The dots of `width` by `height` cells. Whatever is drawn outside it is dropped."""

    def __init__(self, width: int, height: int) -> None:
        self._dots = np.zeros((height * DOTS_PER_ROW, width * DOTS_PER_COLUMN), dtype=bool)

    def plot(self, points: _Points) -> None:
        """Set the dot nearest each point."""
        xs = np.round(points.real).astype(int)
        ys = np.round(points.imag).astype(int)
        rows, columns = self._dots.shape
        inside = (xs >= 0) & (xs < columns) & (ys >= 0) & (ys < rows)
        self._dots[ys[inside], xs[inside]] = True

    def draw_lines(self, starts: _Points, ends: _Points, spacing: int = 1) -> None:
        """Draw a straight line from each start to its end, with a dot every `spacing` dots."""
        spans = ends - starts
        steps = np.ceil(np.maximum(np.abs(spans.real), np.abs(spans.imag)) / spacing).astype(int)
        line = np.repeat(np.arange(len(spans)), steps + 1)
        first_dot_of_line = np.cumsum(steps + 1) - (steps + 1)
        step = np.arange(len(line)) - first_dot_of_line[line]
        self.plot(starts[line] + spans[line] * step / np.maximum(steps[line], 1))

    def patterns(self) -> dict[Cell, int]:
        """Return the dots of each cell that has any, as the bits of a braille character."""
        by_cell = self._dots.reshape(len(self._dots) // DOTS_PER_ROW, DOTS_PER_ROW, -1, DOTS_PER_COLUMN)
        patterns = np.einsum("yrxc,rc->yx", by_cell, _BITS)
        ys, xs = np.nonzero(patterns)
        cells = zip(xs.tolist(), ys.tolist(), strict=True)
        return dict(zip(cells, patterns[ys, xs].tolist(), strict=True))


# The overview


def overviews(graph: Graph, width: int, height: int) -> list[MapLevel]:
    """Return the overview of the whole network, and for a large one, closer views."""
    zooms = [1]
    while len(graph.network.nodes) / zooms[-1] ** 2 > _MAX_NODES_WITHOUT_ZOOM and zooms[-1] < _MAX_ZOOM:
        zooms.append(zooms[-1] * _ZOOM_STEP)
    return [Overview(graph, width, height, zoom) for zoom in zooms]


class Overview(MapLevel):
    """The network at `zoom` times the size that fits the pane."""

    def __init__(self, graph: Graph, width: int, height: int, zoom: int) -> None:
        self._graph = graph
        self._width = width
        self._height = height
        self._zoom = zoom
        self._names = list(graph.network.nodes)
        self._drawing = drawing_of(graph)
        self._size = complex(width * DOTS_PER_COLUMN - 1, height * DOTS_PER_ROW - 1)
        self._points = _fitted(self._drawing.points, self._size) * zoom
        self._corner = 0j
        self._followed: Selection | None = None
        self._background: Background | None = None
        self._failures: Failures | None = None

    def draw(self, scene: Scene, canvas: Canvas) -> None:
        self._scroll(scene)
        if self._background is None or self._background.corner != self._corner:
            self._background = self._draw_background()
        if self._failures is None or self._failures.network is not scene.network:
            self._failures = Failures.of(scene.network)
        OverviewPainter(self._points_of, scene, canvas).paint(self._background, self._failures)
        title = "overview" if self._zoom == 1 else f"zoom {self._zoom}x"
        left_out = "" if self._background.has_every_link else ", short links only"
        self.caption = f"{title}{left_out}  ] zooms in"

    def pan(self, dx: int, dy: int) -> None:
        self._corner += complex(dx * DOTS_PER_COLUMN, dy * DOTS_PER_ROW)

    def node_toward(self, start: str | None, dx: int, dy: int) -> str | None:
        if start is None or dx == dy == 0:
            return None
        # Turned so that the real part is the distance ahead, and the imaginary part that to the side.
        offsets = (self._points - self._points[self._graph.index[start]]) / complex(dx, dy)
        distances = np.where(offsets.real >= 1, offsets.real + 2 * np.abs(offsets.imag), np.inf)
        return self._names[distances.argmin()] if np.isfinite(distances.min()) else None

    def node_at(self, x: int, y: int) -> str | None:
        click = complex((x + 0.5) * DOTS_PER_COLUMN, (y + 0.5) * DOTS_PER_ROW) - (0.5 + 0.5j)
        distances = np.abs(self._points - self._corner - click)
        return self._names[distances.argmin()] if distances.min() <= 2 * DOTS_PER_ROW else None

    def _points_of(self, names: Iterable[str]) -> Points:
        """Return where the nodes are, in dots from the top left of the pane."""
        return self._points[[self._graph.index[name] for name in names]] - self._corner

    def _scroll(self, scene: Scene) -> None:
        """Centre a newly selected node that is near the edge, and keep the view on the network."""
        if scene.selection != self._followed:
            self._followed = scene.selection
            from_middle = self._points_of([scene.focus])[0] - self._size / 2
            if max(abs(from_middle.real) / self._size.real, abs(from_middle.imag) / self._size.imag) > 0.35:
                self._corner += from_middle
        limit = self._size * (self._zoom - 1)
        x = min(max(self._corner.real, 0), limit.real)
        y = min(max(self._corner.imag, 0), limit.imag)
        self._corner = complex(round(x), round(y))

    def _draw_background(self) -> Background:
        points = self._points - self._corner
        starts = points[self._drawing.starts]
        ends = points[self._drawing.ends]
        near = np.flatnonzero(_may_cross(starts, ends, self._size))
        lengths = np.minimum(np.abs(ends[near] - starts[near]), abs(self._size)) + 1
        shortest_first = np.argsort(lengths, kind="stable")
        ink = _MAX_INK * self._size.real * self._size.imag
        drawn = near[shortest_first[np.cumsum(lengths[shortest_first] - 1) <= ink]]

        dots = DotGrid(self._width, self._height)
        dots.plot(points)
        node_cells = set(dots.patterns())
        dots.draw_lines(starts[drawn], ends[drawn])
        return Background(self._corner, dots.patterns(), node_cells, len(drawn) == len(near))


def _fitted(points: Points, size: complex) -> Points:
    """Return the points scaled to fill an area of this size, and centred in it."""
    xs = points.real - points.real.min()
    ys = points.imag - points.imag.min()
    x_scale = size.real / max(xs.max(), 1e-9)
    y_scale = size.imag / max(ys.max(), 1e-9)
    limit = min(x_scale, y_scale) * _MAX_STRETCH
    xs = xs * min(x_scale, limit)
    ys = ys * min(y_scale, limit)
    fitted: Points = xs + (size.real - xs.max()) / 2 + 1j * (ys + (size.imag - ys.max()) / 2)
    return fitted


def _may_cross(starts: Points, ends: Points, size: complex) -> NDArray[np.bool_]:
    """Return for each line whether the rectangle around it overlaps an area of this size."""
    crosses: NDArray[np.bool_] = (
        (np.maximum(starts.real, ends.real) >= -1)
        & (np.minimum(starts.real, ends.real) <= size.real + 1)
        & (np.maximum(starts.imag, ends.imag) >= -1)
        & (np.minimum(starts.imag, ends.imag) <= size.imag + 1)
    )
    return crosses


# Paints one frame of the overview.


@dataclass(frozen=True)
class Failures:
    """What is down in a network."""

    network: Network
    links: list[Pair]
    nodes: list[str]

    @classmethod
    def of(cls, network: Network) -> Failures:
        """Return the first failed links and nodes: as many as a picture can show."""
        links = (key for key, link in network.links.items() if not link.up)
        nodes = (name for name, node in network.nodes.items() if not node.up)
        return cls(network, list(islice(links, _MAX_FAILURES)), list(islice(nodes, _MAX_FAILURES)))


@dataclass(frozen=True)
class Background:
    """The part of the picture that only panning changes: the dots of each cell, and the cells with nodes."""

    corner: complex
    patterns: dict[Cell, int]
    node_cells: set[Cell]
    has_every_link: bool


class OverviewPainter:
    """Draws one frame: the background, then lines and marks over it, then labels where there is room."""

    def __init__(self, points_of: Callable[[Iterable[str]], Points], scene: Scene, canvas: Canvas) -> None:
        """`points_of` returns where nodes are, in dots from the top left of the canvas."""
        self._points_of = points_of
        self._scene = scene
        self._canvas = canvas
        self._marked: set[Cell] = set()
        self._lined: set[Cell] = set()

    def paint(self, background: Background, failures: Failures) -> None:
        """Draw everything. What is drawn later matters more, and hides what lies under it."""
        scene = self._scene
        nodes = scene.network.nodes
        beside_failures = [end for link in failures.links for end in link]
        sources = nodes if len(nodes) <= _MAX_NODES_SEARCHED_FOR_LOOPS else beside_failures
        forwarding = Forwarding(scene, [*scene.path, *sources])
        loop = sorted(forwarding.on_loop)
        origins = [name for name in (scene.destination, *scene.origins) if name and name in nodes]
        selected = [scene.selected] if scene.selected else []

        self._draw_background(background)
        self._draw_links(failures.links, "bad", ".", spacing=2)
        self._draw_links(list(pairwise(scene.path)), "good", "#")
        self._draw_links([(name, forwarding.next_hop(name) or name) for name in loop], "bad", "=")
        if scene.selected_link:
            self._draw_links([scene.selected_link], "warn", "+")

        self._mark(self._points_of(scene.path), "●", "good")
        self._mark(self._points_of(loop), "◎", "bad")
        self._mark(self._points_of(failures.nodes), "✗", "bad")
        self._mark(self._points_of(origins), "■", "good")
        self._mark(self._points_of(selected), "●", "strong")
        starts, ends = self._ends_of(failures.links)
        self._mark((starts + ends) / 2, "✗", "bad")

        important = [*selected, *origins[:2], *loop[:4], *(scene.selected_link or ()), *scene.path[-1:]]
        self._draw_labels([*important, *failures.nodes[:4], *beside_failures[:4]], forwarding)

    def _draw_background(self, background: Background) -> None:
        cells = self._canvas.width * self._canvas.height
        is_roomy = len(background.node_cells) * _CELLS_PER_MARKED_NODE <= cells
        node_glyph = "o" if self._scene.ascii_only else "•"
        for cell, pattern in background.patterns.items():
            glyph = ascii_dots(pattern) if self._scene.ascii_only else braille(pattern)
            if cell not in background.node_cells:
                self._canvas.put(*cell, glyph, "muted")
            else:
                self._canvas.put(*cell, node_glyph if is_roomy else glyph)

    def _ends_of(self, links: Sequence[Pair]) -> tuple[Points, Points]:
        return self._points_of(a for a, _ in links), self._points_of(b for _, b in links)

    def _draw_links(self, links: Sequence[Pair], role: Role, ascii_glyph: str, spacing: int = 1) -> None:
        """Draw links in place of the background of the cells that they pass through."""
        if not links:
            return
        dots = DotGrid(self._canvas.width, self._canvas.height)
        dots.draw_lines(*self._ends_of(links), spacing)
        for cell, pattern in dots.patterns().items():
            self._canvas.put(*cell, ascii_glyph if self._scene.ascii_only else braille(pattern), role)
            self._lined.add(cell)

    def _mark(self, points: Points, glyph: str, role: Role) -> None:
        for cell in map(cell_of, points.tolist()):
            self._canvas.put(*cell, glyph, role)
            self._marked.add(cell)

    def _draw_labels(self, important: list[str], forwarding: Forwarding) -> None:
        """Label the important nodes and, in a large pane, the others on the path."""
        scene = self._scene
        budget = min(2 + self._canvas.width * self._canvas.height // 150, _MAX_LABELS)
        names = list(dict.fromkeys([*important, *scene.path]))[:budget]
        labels = truncate_distinct(names, min(_MAX_LABEL_WIDTH, self._canvas.width // 3))
        for name, point in zip(names, self._points_of(names).tolist(), strict=True):
            state = forwarding.state_of(name, scene.path[-2:-1] if name in scene.path[-1:] else ())
            text = state.bracket(labels[name])
            role: Role = "good" if state is NodeState.ORDINARY and name in scene.path else state.role
            if name == scene.selected:
                role = "selected"
            if start := self._place_for(cell_of(point), width_of(text), may_hide_lines=name in important):
                self._canvas.write(*start, text, role)
                self._marked.update(_cells_from(start, width_of(text)))

    def _place_for(self, node: Cell, width: int, may_hide_lines: bool) -> Cell | None:
        """Return where a label beside the node should start, so that it hides the least."""
        x, y = node
        canvas = self._canvas
        if not (0 <= x < canvas.width and 0 <= y < canvas.height):
            return None
        lefts = (min(max(x - width // 2, 0), canvas.width - width), x, x - width + 1)
        starts = [(x + 1, y), (x - width, y), *((left, y + dy) for left in lefts for dy in (-1, 1))]
        hidden = {
            start: len(self._lined.intersection(_cells_from(start, width)))
            for start in starts
            if 0 <= start[0] <= canvas.width - width
            and 0 <= start[1] < canvas.height
            and self._marked.isdisjoint(_cells_from(start, width))
        }
        best = min(hidden, key=hidden.__getitem__, default=None)
        return best if best and (may_hide_lines or not hidden[best]) else None


def _cells_from(start: Cell, width: int) -> list[Cell]:
    return [(start[0] + offset, start[1]) for offset in range(width)]
