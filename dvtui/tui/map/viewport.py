"""The map as a whole: chooses how to draw a network at each zoom, and remembers that between drawings."""

from __future__ import annotations

from dataclasses import dataclass

from dvtui.layout.canvas import Canvas
from dvtui.layout.fitting import Layout, legible_layout
from dvtui.layout.graph import Graph
from dvtui.layout.scene import MapLevel, Scene
from dvtui.model.width import truncate
from dvtui.tui.lines import Line
from dvtui.tui.map.labelled import NeighbourhoodMap, WholeMap

_MIN_WIDTH = 12
_WHOLE_MAP_ZOOMS = (1, 2, 3, 4)
_NEIGHBOURHOOD_DENSITIES = (1.0, 0.66)
_MAX_REMEMBERED_SIZES = 8

_Size = tuple[int, int]


@dataclass(frozen=True)
class _Levels:
    """The ways to draw one network at one size, from the farthest to the nearest."""

    levels: list[MapLevel]
    whole_layout: Layout | None = None


class Viewport:
    """Shows the labelled map of the whole network if that fits.

    Otherwise it shows the overview, from which zooming in leads to the labelled map of a neighbourhood.
    All methods but `draw` refer to the last drawing.
    """

    def __init__(self) -> None:
        self._graph: Graph | None = None
        self._by_size: dict[_Size, _Levels] = {}
        self._before_edit: dict[_Size, _Levels] = {}
        self._level: MapLevel | None = None
        self._selected: str | None = None
        self._zoom = 0

    @property
    def caption(self) -> str:
        """How the drawing differs from a plain map of the whole network."""
        return self._level.caption if self._level else ""

    @property
    def is_labelled(self) -> bool:
        """Whether the last drawing had names and link costs, and was not an overview of dots."""
        return isinstance(self._level, NeighbourhoodMap | WholeMap)

    def draw(self, scene: Scene, width: int, height: int) -> list[Line]:
        """Return exactly `height` lines of `width` cells."""
        canvas = Canvas(width, height)
        self._level = None
        self._selected = scene.selected
        if scene.network.nodes and (width < _MIN_WIDTH or height < 1):
            canvas.write(0, 0, truncate("Too small for the map", width), "muted")
        elif scene.network.nodes:
            levels = self._levels(scene, (width, height))
            self._zoom = min(self._zoom, len(levels) - 1)
            self._level = levels[self._zoom]
            self._level.draw(scene, canvas)
        return canvas.lines(ascii_only=scene.ascii_only)

    def zoom(self, steps: int) -> None:
        """Zoom in, or if `steps` is negative, out."""
        self._zoom = max(self._zoom + steps, 0)

    def pan(self, dx: int, dy: int) -> None:
        """Move the view by this many cells; in a neighbourhood, to the next node in that direction."""
        if self._level:
            self._level.pan(dx, dy)

    def node_toward(self, dx: int, dy: int) -> str | None:
        """Return the node that an arrow key should select. y grows downward."""
        return self._level.node_toward(self._selected, dx, dy) if self._level else None

    def node_at(self, x: int, y: int) -> str | None:
        """Return the node that a click on this cell should select."""
        return self._level.node_at(x, y) if self._level else None

    def _levels(self, scene: Scene, size: _Size) -> list[MapLevel]:
        if self._graph is None or not self._graph.matches(scene.network):
            self._graph = Graph(scene.network)
            self._before_edit = self._by_size
            self._by_size = {}
        self._graph.network = scene.network
        if size not in self._by_size:
            if len(self._by_size) > _MAX_REMEMBERED_SIZES:  # A window is being dragged to a new size.
                del self._by_size[next(iter(self._by_size))]
            self._by_size[size] = self._make_levels(self._graph, size)
        return self._by_size[size].levels

    def _make_levels(self, graph: Graph, size: _Size) -> _Levels:
        earlier = self._before_edit[size].whole_layout if size in self._before_edit else None
        if layout := legible_layout(graph, *size, earlier):
            return _Levels([WholeMap(layout, zoom) for zoom in _WHOLE_MAP_ZOOMS], layout)
        # The overview needs NumPy, which a small network should not have to wait for.
        from dvtui.tui.map.overview import overviews

        neighbourhoods = [NeighbourhoodMap(graph, density) for density in _NEIGHBOURHOOD_DENSITIES]
        return _Levels([*overviews(graph, *size), *neighbourhoods])
