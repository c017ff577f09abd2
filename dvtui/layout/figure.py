"""A scene as a figure for paper: lines, boxes and text, in black and white, with no label on another.

The nodes stand as on the map. The figure is enlarged until every label has a place of its own. Room is kept
for what a later moment may add, so that the figures of one run lie on top of each other.

A point is a complex number, x + yj, in typographic points, with y growing downward.
"""

from __future__ import annotations

import cmath
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Literal, NamedTuple

from dvtui.layout.fitting import printed_layout
from dvtui.layout.graph import Graph
from dvtui.layout.scene import Forwarding, NodeState, Scene
from dvtui.layout.shape import Points, natural_shape
from dvtui.model.errors import DvtuiError
from dvtui.model.network import Network, Pair, is_live
from dvtui.model.numbers import format_number
from dvtui.model.width import width_of, wrap

Shade = Literal["black", "gray", "white"]

MAX_NODES = 100
MAX_LINKS = 300

_NAME_SIZE = 11
_LABEL_SIZE = 9.5
_LINE_HEIGHT = 1.3
_NODE_PADDING = 10 + 6j
_MARGIN = 8
_MIN_CAPTION_WIDTH = 260
_ARROW_LENGTH = 9
_SQUARE = 3  # The side of the squares in which taken space is recorded.
_MAP_SIZES = ((79, 20), (130, 40))  # The smaller the map, the larger its text on a page.
_POINTS_PER_CELL = 6 + 10j
_LINK_LENGTH = 70
_GROWTH = 1.1
_MAX_ENLARGEMENTS = 15
_MAX_ENLARGEMENTS_OF_CIRCLE = 35
_BOWS = (0, 20, -20, 35, -35, 55, -55, 80, -80)  # How far a link may bend, to pass a node that is in its way.

# The width of a character, as a share of the font's size, in the widest of the usual sans-serif fonts.
_WIDEST_LETTERS = "mwMW@%∞→—…"
_NARROW_LETTERS = " .,:;'|/!()fijlrtIJ"


class Curve(NamedTuple):
    """A quadratic Bézier curve. It is straight if `control` lies half way."""

    start: complex
    control: complex
    end: complex

    def at(self, share: float) -> complex:
        """Return the point at this share of the way."""
        rest = 1 - share
        return rest * rest * self.start + 2 * rest * share * self.control + share * share * self.end

    def points(self) -> list[complex]:
        """Return points along it, close enough together to miss no square."""
        count = 1 + int((abs(self.control - self.start) + abs(self.end - self.control)) / _SQUARE * 2)
        return [self.at(index / count) for index in range(count + 1)]


class Rectangle(NamedTuple):
    """An upright rectangle. `size` is its width + its height j."""

    centre: complex
    size: complex

    def grown(self, margin: float) -> Rectangle:
        """Return it with a margin on every side."""
        return Rectangle(self.centre, self.size + complex(2 * margin, 2 * margin))

    def contains(self, point: complex) -> bool:
        """Return whether the point is inside."""
        offset = point - self.centre
        return 2 * abs(offset.real) <= self.size.real and 2 * abs(offset.imag) <= self.size.imag

    def corners(self) -> tuple[complex, complex]:
        """Return the top left and the bottom right corner."""
        return self.centre - self.size / 2, self.centre + self.size / 2


class Stroke(NamedTuple):
    """A drawn line."""

    curve: Curve
    width: float
    shade: Shade = "black"
    is_dashed: bool = False


class Arrowhead(NamedTuple):
    """A black triangle."""

    corners: tuple[complex, complex, complex]


class Panel(NamedTuple):
    """A filled rectangle with round corners. A `border` of 0 is none."""

    rectangle: Rectangle
    fill: Shade = "white"
    border: float = 0
    is_dashed: bool = False


class Text(NamedTuple):
    """One line of text. `anchor` says which end of it is at `point`, at half its height."""

    point: complex
    text: str
    size: float
    shade: Shade = "black"
    is_bold: bool = False
    anchor: Literal["start", "middle", "end"] = "middle"

    @property
    def baseline(self) -> complex:
        """The same point, on the line that the letters stand on."""
        return self.point + 0.35j * self.size


Mark = Stroke | Arrowhead | Panel | Text


class Figure(NamedTuple):
    """What to draw, from the back to the front, and the rectangle that holds it."""

    marks: Sequence[Mark]
    bounds: Rectangle


def text_size(text: str, size: float, is_bold: bool = False) -> complex:
    """Return the most room that the text can be expected to take."""

    def share(char: str) -> float:
        if char in _WIDEST_LETTERS or width_of(char) > 1:
            return 1
        if char in _NARROW_LETTERS:
            return 0.42
        return 0.78 if char.isupper() else 0.64

    return complex(sum(map(share, text)) * size * (1.12 if is_bold else 1), size * _LINE_HEIGHT)


# Finding room


@dataclass
class _Plan:
    """Where each node, link and label goes. Curves run from a pair's first node to its second."""

    nodes: dict[str, Rectangle]
    curves: dict[Pair, Curve] = field(default_factory=dict)
    costs: dict[Pair, list[Rectangle]] = field(default_factory=dict)
    routes: dict[str, Rectangle] = field(default_factory=dict)


class _NoRoomError(Exception):
    """The nodes are too close together."""


class _Planner:
    """Places the links and labels around nodes that stand at given points."""

    def __init__(self, network: Network, centres: Points, route_sizes: Mapping[str, complex]) -> None:
        self._network = network
        self._users: dict[tuple[int, int], set[object]] = defaultdict(set)  # Of each square.
        self.plan = _Plan({name: _node_rectangle(name, centre) for name, centre in centres.items()})
        for name, rectangle in self.plan.nodes.items():
            self._take([rectangle.grown(3)], name)
        for link in network.links:
            self.plan.curves[link] = self._curve_between(link)
        for link, curve in self.plan.curves.items():
            for point in curve.points():
                self._users[_square_of(point)].add(link)
            for name in link if route_sizes else ():  # Room for an arrowhead.
                for square in _squares_in(Rectangle(_arrow_base(self.plan, link, name), 8 + 8j)):
                    self._users[square].add((link, name))
        for link in sorted(network.links, key=self._length):  # Short ones have the least choice.
            self.plan.costs[link] = list(self._place_costs(link))
        for name, size in route_sizes.items():
            self.plan.routes[name] = self._take(_places_around(self.plan.nodes[name], size), name)

    def _length(self, link: Pair) -> float:
        return abs(self.plan.curves[link].end - self.plan.curves[link].start)

    def _take(self, places: Sequence[Rectangle], owner: object) -> Rectangle:
        """Take the first place that nothing but its owner is in."""
        for place in places:
            squares = _squares_in(place)
            if all(self._users[square] <= {owner} for square in squares):
                for square in squares:
                    self._users[square].add(owner if isinstance(owner, str) else place)
                return place
        raise _NoRoomError

    def _curve_between(self, link: Pair) -> Curve:
        start, end = (self.plan.nodes[name].centre for name in link)
        sideways = (end - start) / abs(end - start) * 1j
        for bow in _BOWS:
            curve = Curve(start, (start + end) / 2 + 2 * bow * sideways, end)
            if all(self._users[_square_of(point)] <= set(link) for point in curve.points()):
                return curve
        raise _NoRoomError

    def _place_costs(self, link: Pair) -> Iterator[Rectangle]:
        """Yield a place on the link for its cost: in the middle, or for two costs one toward each end."""
        texts = _cost_texts(self._network, link)
        curve = self.plan.curves[link]
        spans = [(0.5, 0.45)] if len(texts) == 1 else [(0.27, 0.2), (0.73, 0.2)]
        for text, (middle, reach) in zip(texts, spans, strict=True):
            size = text_size(text, _LABEL_SIZE) + 5
            offsets = sorted(range(-30, 31), key=abs)
            yield self._take([Rectangle(curve.at(middle + reach * at / 30), size) for at in offsets], link)


def _node_rectangle(name: str, centre: complex) -> Rectangle:
    size = text_size(name, _NAME_SIZE, is_bold=True) + _NODE_PADDING
    return Rectangle(centre, complex(max(size.real, size.imag), size.imag))


def _square_of(point: complex) -> tuple[int, int]:
    return math.floor(point.real / _SQUARE), math.floor(point.imag / _SQUARE)


def _squares_in(rectangle: Rectangle) -> list[tuple[int, int]]:
    (left, top), (right, bottom) = map(_square_of, rectangle.corners())
    return list(product(range(left, right + 1), range(top, bottom + 1)))


def _places_around(node: Rectangle, size: complex) -> list[Rectangle]:
    """Return places that touch the node: below and above it first, then at its sides and corners."""
    reach = (node.size + size) / 2 + (5 + 3j)
    directions: list[tuple[float, float]] = [(0, 1), (0, -1), (1, 0), (-1, 0)]
    directions += [(side * shift / 4, end) for shift in range(1, 5) for end in (1, -1) for side in (1, -1)]
    directions += [(side, end / 2) for end in (1, -1) for side in (1, -1)]
    return [Rectangle(node.centre + complex(x * reach.real, y * reach.imag), size) for x, y in directions]


def _cost_texts(network: Network, link: Pair) -> list[str]:
    """Return the link's cost or, if it differs by direction, the cost from each end."""
    return list(dict.fromkeys(format_number(network.links[link].cost_from(name)) for name in link))


def _points_leaving(plan: _Plan, link: Pair, name: str) -> list[complex]:
    """Return the points of the link from the edge of one of its nodes onward."""
    points = plan.curves[link].points()[:: 1 if name == link[0] else -1]
    node = plan.nodes[name].grown(1)
    return [point for point in points if not node.contains(point)]


def _arrow_base(plan: _Plan, link: Pair, name: str) -> complex:
    """Return the middle of the base of an arrowhead that points along the link at a node."""
    tip, *others = _points_leaving(plan, link, name)
    return next((point for point in others if abs(point - tip) >= _ARROW_LENGTH), others[-1])


def _arrangements(network: Network) -> Iterator[tuple[Points, int]]:
    """Yield ways to arrange the nodes, the best first, each with how often it is worth enlarging."""
    cell = _POINTS_PER_CELL
    for layout in filter(None, (printed_layout(network, *size) for size in _MAP_SIZES)):
        centres = {name: complex(x * cell.real, y * cell.imag) for name, (x, y) in layout.centres.items()}
        yield centres, _MAX_ENLARGEMENTS
    whole = Graph(network).whole()
    for positions in [whole.positions, {}] if whole.positions else [{}]:  # Real places may crowd together.
        shape = natural_shape(whole.neighbours, positions)
        yield {name: _LINK_LENGTH * point for name, point in shape.items()}, _MAX_ENLARGEMENTS
    count = len(network.nodes)
    circle = (cmath.rect(12 * count, math.tau * index / count) for index in range(count))
    yield dict(zip(network.nodes, circle, strict=True)), _MAX_ENLARGEMENTS_OF_CIRCLE


def _plan(network: Network, route_sizes: Mapping[str, complex]) -> _Plan:
    if not network.nodes:
        raise DvtuiError("the network is empty, so there is nothing to draw", "Add a link first.")
    limits = f"A figure takes up to {MAX_NODES} nodes and {MAX_LINKS} links, if few of them cross."
    if len(network.nodes) <= MAX_NODES and len(network.links) <= MAX_LINKS:
        for centres, enlargements in _arrangements(network):
            for step in range(enlargements):
                enlarged = {name: centre * _GROWTH**step for name, centre in centres.items()}
                try:
                    return _Planner(network, enlarged, route_sizes).plan
                except _NoRoomError:
                    continue
    raise DvtuiError("the network is too large for a figure with labels", f"{limits} Or convert it to .dot.")


# Drawing


def figure_of(scene: Scene, routes: Mapping[str, str], caption: Sequence[str] = ()) -> Figure:
    """Return the scene's figure. `routes` are the texts beside the nodes, and `caption` goes below."""
    network = scene.network
    neighbours = Graph(network).neighbours
    route_sizes = {}
    for name, text in routes.items():
        likely = [text, "no route", *(f"00 via {neighbour}" for neighbour in neighbours[name])]
        route_sizes[name] = max((text_size(each, _LABEL_SIZE) for each in likely), key=abs)
    plan = _plan(network, route_sizes)
    forwarding = Forwarding(scene, network.nodes)

    marks: list[Mark] = []
    for link in plan.curves:
        marks += _link_marks(scene, forwarding, plan, link)
    for link in plan.curves:
        marks += _cost_marks(network, link, plan.costs[link])
    for name, rectangle in plan.nodes.items():
        marks += _node_marks(name, rectangle, forwarding.state_of(name, neighbours[name]))
    for name, text in routes.items():
        marks.append(_route_text(text, plan.nodes[name], plan.routes[name]))

    places = [*plan.nodes.values(), *plan.routes.values()]
    places += [place for costs in plan.costs.values() for place in costs]
    points = [corner for place in places for corner in place.corners()]
    points += [point for curve in plan.curves.values() for point in curve.points()]
    for text_mark in _caption_marks(caption, _around(points)):
        marks.append(text_mark)
        points += Rectangle(text_mark.point, text_size(text_mark.text, text_mark.size)).corners()
    return Figure(marks, _around(points).grown(_MARGIN))


def _around(points: Sequence[complex]) -> Rectangle:
    low = complex(min(point.real for point in points), min(point.imag for point in points))
    high = complex(max(point.real for point in points), max(point.imag for point in points))
    return Rectangle((low + high) / 2, high - low)


def _route_text(text: str, node: Rectangle, place: Rectangle) -> Text:
    """Return the text in its place, as near its node as can be in any font."""
    half_width = place.size.real / 2
    offset = (place.centre - node.centre).real
    if abs(offset) <= half_width:
        slack = half_width - text_size(text, _LABEL_SIZE).real / 2
        return Text(place.centre - max(-slack, min(offset, slack)), text, _LABEL_SIZE)
    if offset > 0:
        return Text(place.centre - half_width, text, _LABEL_SIZE, anchor="start")
    return Text(place.centre + half_width, text, _LABEL_SIZE, anchor="end")


def _link_marks(scene: Scene, forwarding: Forwarding, plan: _Plan, link: Pair) -> Iterator[Mark]:
    curve = plan.curves[link]
    senders = forwarding.senders_on(link)
    if not forwarding.is_live(*link):
        yield Stroke(curve, 0.8, is_dashed=True)
    elif forwarding.on_loop.intersection(senders):
        yield Stroke(curve, 3.6)
        yield Stroke(curve, 1.4, "white")
    elif senders:
        yield Stroke(curve, 1.6)
    else:
        yield Stroke(curve, 0.8, "gray" if scene.has_routes else "black")
    for sender in senders:
        receiver = link[1] if sender == link[0] else link[0]
        tip = _points_leaving(plan, link, receiver)[0]
        base = _arrow_base(plan, link, receiver)
        half_width = (tip - base) * 0.45j
        yield Arrowhead((tip, base + half_width, base - half_width))


def _cost_marks(network: Network, link: Pair, places: Sequence[Rectangle]) -> Iterator[Mark]:
    """Yield the link's costs, or in their place a cross if it has failed."""
    for text, place in zip(_cost_texts(network, link), places, strict=True):
        yield Panel(place)
        if network.links[link].up:
            shade: Shade = "black" if is_live(network, network.links[link]) else "gray"
            yield Text(place.centre, text, _LABEL_SIZE, shade)
            continue
        for arm in (4 + 4j, 4 - 4j):
            yield Stroke(Curve(place.centre - arm, place.centre, place.centre + arm), 1.8)


def _node_marks(name: str, rectangle: Rectangle, state: NodeState) -> Iterator[Mark]:
    is_origin = state is NodeState.ORIGIN
    has_failed = state is NodeState.FAILED
    yield Panel(rectangle, "black" if is_origin else "white", border=1, is_dashed=has_failed)
    if state is NodeState.ON_LOOP:
        yield Panel(rectangle.grown(-2), border=1)
    shade: Shade = "white" if is_origin else "gray" if has_failed else "black"
    yield Text(rectangle.centre, name, _NAME_SIZE, shade, is_bold=True)


def _caption_marks(caption: Sequence[str], drawing: Rectangle) -> Iterator[Text]:
    characters = int(max(drawing.size.real, _MIN_CAPTION_WIDTH) / text_size("n", _LABEL_SIZE).real)
    lines = [line for sentence in caption for line in wrap(sentence, characters)]
    for number, line in enumerate(lines, 1):
        below = drawing.size.imag / 2 + 4 + number * _LABEL_SIZE * _LINE_HEIGHT
        yield Text(drawing.centre + below * 1j, line, _LABEL_SIZE)
