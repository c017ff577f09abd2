"""The views that are drawn: the map and the chart."""

from collections.abc import Iterator
from itertools import islice

from dvtui.engine.events import Moment
from dvtui.model.network import pair
from dvtui.tui.desk import Desk
from dvtui.tui.drawing import map as drawing
from dvtui.tui.drawing.chart import draw_chart
from dvtui.tui.drawing.lines import Line
from dvtui.tui.views.base import View
from dvtui.tui.views.pages import selected_trace
from dvtui.tui.views.text import ASCII_ONLY, wrap

_MOST_PACKETS = 400
_MOST_MOMENTS = 2000
_MOST_SERIES = 12


class MapView(View):
    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self.drawing = drawing.MapView()

    def draw(self, width: int, height: int) -> list[Line]:
        desk, engine, found = self._desk, self._desk.session.engine, selected_trace(self._desk)
        self.title = f"Map · routes to {desk.destination}" if desk.destination else "Map"
        if (destination := desk.destination) is None or found is None:
            return wrap("The network will be drawn here.", width, "muted")
        scene = drawing.Scene(
            engine.network,
            selected=desk.node,
            selected_link=pair(*desk.item.names) if desk.item and desk.item.kind == "link" else None,
            destination=destination,
            route=lambda node: engine.route(node, destination),
            path=tuple(found.path),
            packets=tuple(self._packets()),
            ascii=ASCII_ONLY.get(),
        )
        lines = self.drawing.draw(scene, width, height)
        self.caption = self.drawing.caption
        return lines

    def _packets(self) -> Iterator[tuple[str, str, float]]:
        engine = self._desk.session.engine
        for sender, receiver, _, due in engine.packets()[:_MOST_PACKETS]:
            if due is not None and (link := engine.network.link(sender, receiver)):
                slowest = link.delay * (1 + engine.rules.jitter) or 1
                yield sender, receiver, min(max(1 - (due - engine.clock) / slowest, 0), 1)

    def move(self, dx: int, dy: int) -> None:
        self._choose(self.drawing.node_toward((dx > 0) - (dx < 0), (dy > 0) - (dy < 0)))

    def click(self, x: int, y: int) -> None:
        self._choose(self.drawing.node_at(x, y))

    def _choose(self, node: str | None) -> None:
        if node is not None:
            self._desk.select_entry(node, self._desk.destination)


class ChartView(View):
    """Read back from the present tables through the log."""

    def __init__(self, desk: Desk) -> None:
        self._desk = desk

    def draw(self, width: int, height: int) -> list[Line]:
        desk, state = self._desk, self._desk.session.state
        self.title, self.caption = f"Chart · cost to {desk.destination or '…'}", "←→ destination  ↑↓ node"
        if desk.node is None or desk.destination is None:
            return wrap("There are no nodes yet.", width, "muted")
        moments = list(islice(reversed(state.log.moments), _MOST_MOMENTS))
        start = moments[-1].when if state.log.total > len(moments) else 0
        edits = (moment for moment in moments if any(notice.kind == "edit" for notice in moment.notices))
        return draw_chart(
            self._series(desk.node, desk.destination, moments, start),
            [(moment.when, len(moment.changes)) for moment in reversed(moments) if moment.changes],
            start=start,
            now=state.now,
            marks=[moment.when for moment in edits],
            selected=desk.node,
            unit="s" if state.timed else "round",
            width=width,
            height=height,
            ascii=ASCII_ONLY.get(),
        )

    def _series(
        self, selected: str, destination: str, newest_first: list[Moment], start: float
    ) -> dict[str, list[tuple[float, float | None]]]:
        first = max(0, min(self._desk.nodes.index(selected), len(self._desk.nodes) - _MOST_SERIES))
        nodes = [node for node in self._desk.nodes[first:][:_MOST_SERIES] if node != destination]
        found = ((m.when, m.changes.select(destination=destination)) for m in newest_first if m.changes)
        changes = [(when, some) for when, some in found if some]
        series = {}
        for node in nodes:
            route, points = self._desk.session.engine.route(node, destination), []
            for when, some in changes:
                for change in reversed(list(some.select(node))):
                    points.append((when, change.new.cost if change.new else None))
                    route = change.old
            series[node] = [(start, route.cost if route else None), *reversed(points)]
        return series

    def move(self, dx: int, dy: int) -> None:
        self._desk.shift(dy, dx)
