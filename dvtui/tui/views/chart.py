"""The chart of each node's cost to the selected destination, over time."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby, islice
from operator import itemgetter
from typing import Literal, NamedTuple

from dvtui.engine.events import EventBatch, Route
from dvtui.layout.canvas import Canvas
from dvtui.layout.wires import Cell
from dvtui.model.numbers import format_number
from dvtui.model.width import truncate, truncate_distinct, width_of
from dvtui.tui.lines import ASCII_ONLY, Line, Role, wrap
from dvtui.tui.views.view import View
from dvtui.tui.workspace import Workspace

_MAX_BATCHES = 2000
_MAX_SERIES = 12

TimeUnit = Literal["round", "second"]

PEAK_WIDTH = 5
"""The margin on the right, for the height of the tallest bar."""

Series = Sequence[tuple[float, float | None]]
"""The times at which a cost changed, in order, each with the new cost. None means no route."""


class ChartView(View):
    """Works each node's costs out backward, from its current route through the log."""

    caption = "←→ destination  ↑↓ node"

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace

    def draw(self, width: int, height: int) -> list[Line]:
        workspace = self._workspace
        if workspace.node is None or workspace.destination is None:
            self.title = "Chart"
            return wrap("There are no costs to show yet.", width, "muted")
        self.title = f"Chart · cost to {workspace.destination}"
        state = workspace.session.state
        batches = list(islice(reversed(state.log.batches), _MAX_BATCHES))[::-1]
        start = batches[0].when if state.log.total > len(batches) else 0
        chart = Chart(
            self._series(workspace.node, workspace.destination, batches, start),
            start,
            state.now,
            change_counts=[(batch.when, len(batch.changes)) for batch in batches if batch.changes],
            edit_times=[batch.when for batch in batches if _has_edit(batch)],
            selected=workspace.node,
            unit="second" if state.is_async else "round",
        )
        return draw_chart(chart, width, height, ascii_only=ASCII_ONLY.get())

    def move(self, dx: int, dy: int) -> None:
        self._workspace.shift(dy, dx)

    def _series(
        self, selected: str, destination: str, batches: list[EventBatch], start: float
    ) -> dict[str, Series]:
        """Return the costs of the selected node and of those next to it in node order."""
        nodes = self._workspace.nodes
        first = max(0, min(nodes.index(selected), len(nodes) - _MAX_SERIES))
        selections = (
            (batch.when, batch.changes.select(destination=destination)) for batch in batches if batch.changes
        )
        relevant = [(when, changes) for when, changes in selections if changes]
        series: dict[str, Series] = {}
        for node in nodes[first : first + _MAX_SERIES]:
            if node == destination:
                continue
            history = [(when, change) for when, changes in relevant for change in changes.select(node)]
            at_start = (
                history[0][1].old if history else self._workspace.session.engine.route(node, destination)
            )
            series[node] = [
                (start, _cost(at_start)),
                *((when, _cost(change.new)) for when, change in history),
            ]
        return series


def _has_edit(batch: EventBatch) -> bool:
    return any(notice.kind == "edit" for notice in batch.notices)


def _cost(route: Route | None) -> float | None:
    return route.cost if route else None


# The axes of the chart: which cell a time and a cost fall on, and round numbers to label them with.


_NO_ROUTE_ROW = 1
_ROWS_BELOW_PLOT = 3  # The time axis, its labels, and the bars.
_MIN_ROUNDS = 8
_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Axes:
    """The plot's first and last columns and rows, and the times and the cost at its edges."""

    left: int
    right: int
    top: int
    bottom: int
    start: float
    end: float
    max_cost: float

    def column(self, when: float) -> int:
        """Return the column of a time."""
        share = min(max((when - self.start) / (self.end - self.start), 0), 1)
        return self.left + int(share * (self.right - self.left) + 0.5)

    def row(self, cost: float | None) -> int:
        """Return the row of a cost, or of infinity if it is None."""
        if cost is None:
            return _NO_ROUTE_ROW
        return self.bottom - int(cost / self.max_cost * (self.bottom - self.top) + 0.5)


def brief_number(number: float) -> str:
    """Return the number in a few characters, with millions as M and so on."""
    for unit, suffix in ((1e12, "T"), (1e9, "G"), (1e6, "M")):
        if number >= unit:
            return f"{number / unit:.4g}{suffix}"
    return format_number(number)


def draw_axes(
    canvas: Canvas, costs: Sequence[float | None], start: float, now: float, unit: TimeUnit, infinity: str
) -> Axes:
    """Draw and return axes that hold the costs and the times. `infinity` labels the row of no route."""
    finite = [cost for cost in costs if cost is not None]
    are_whole = all(cost == int(cost) for cost in finite)
    top = _NO_ROUTE_ROW + 1 if None in costs else _NO_ROUTE_ROW
    bottom = canvas.height - 1 - _ROWS_BELOW_PLOT
    rows = max(bottom - top, 1)
    # Each row stands for a round amount, so that equal rises make equal steps.
    cost_per_row = _cost_per_row((max(finite, default=0) or 1) / rows, are_whole)
    tick_rows = range(0, bottom - top + 1, _rows_per_tick(cost_per_row, rows, are_whole))
    ticks = {bottom - row: brief_number(row * cost_per_row) for row in tick_rows}
    if None in costs:
        ticks[_NO_ROUTE_ROW] = infinity

    left = max(len("changes"), *map(len, ticks.values())) + 1
    right = canvas.width - 1 - (PEAK_WIDTH if canvas.width >= 40 else 0)
    end = max(now + 1, start + _MIN_ROUNDS) if unit == "round" else now + ((now - start) * 0.04 or 1)
    axes = Axes(left, right, bottom - rows, bottom, start, end, cost_per_row * rows)
    for y in range(1, bottom + 1):
        canvas.write(0, y, ticks.get(y, "").rjust(left - 1) + ("┤" if y in ticks else "│"), "muted")
    _draw_time_axis(canvas, axes, unit)
    return axes


def _draw_time_axis(canvas: Canvas, axes: Axes, unit: TimeUnit) -> None:
    canvas.write(axes.left - 1, axes.bottom + 1, "└" + "─" * (axes.right + 1 - axes.left), "muted")
    canvas.write(0, axes.bottom + 2, unit, "muted")
    label_width = len(brief_number(float(f"{axes.end:.3g}"))) + 3
    min_step = (axes.end - axes.start) * label_width / max(axes.right - axes.left, 1)
    step = _round_up(max(min_step, 1) if unit == "round" else min_step, (1, 2, 5, 10))
    first_free = 0
    for index in range(math.ceil(axes.start / step - _TOLERANCE), math.floor(axes.end / step) + 1):
        x = axes.column(index * step)
        label = brief_number(index * step)
        if first_free <= x <= axes.right + 1 - len(label):
            canvas.put(x, axes.bottom + 1, "┬", "muted")
            first_free = canvas.write(x, axes.bottom + 2, label, "muted") + 1


def _cost_per_row(minimum: float, are_whole: bool) -> float:
    if are_whole and minimum <= 1:
        return 1 / min(int(1 / minimum + _TOLERANCE), 3)
    if are_whole and minimum < 10:
        return _round_up(minimum, (1, 1.5, 2, 3, 4, 5, 6, 8, 10))
    return _round_up(minimum, (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10))


def _rows_per_tick(cost_per_row: float, rows: int, are_whole: bool) -> int:
    if are_whole and cost_per_row < 1:
        return round(1 / cost_per_row)
    return 1 if rows < 6 and cost_per_row != 1.5 else 2


def _round_up(number: float, factors: Sequence[float]) -> float:
    """Return the smallest product of a power of ten and one of the factors that is at least `number`."""
    power = 10.0 ** math.floor(math.log10(max(number, 1e-6)))
    return next(power * factor for factor in factors if power * factor >= number * (1 - _TOLERANCE))


# A step chart of each node's cost over time, above bars of how many routes changed.


_SERIES_ROLES: tuple[Role, ...] = ("accent", "good", "warn", "", "bad")
_MIN_WIDTH = 20
_MIN_HEIGHT = 7
_MIN_MARKER_SPACING = 7
_TO_HEAVY = str.maketrans("─│╭╯╮╰", "━┃┏┛┓┗")


@dataclass(frozen=True)
class Chart:
    """What to plot, from the time `start` until `now`."""

    series: Mapping[str, Series]
    start: float
    now: float

    change_counts: Sequence[tuple[float, int]] = ()
    """The times at which routes changed, each with how many did."""

    edit_times: Sequence[float] = ()
    selected: str | None = None
    unit: TimeUnit = "round"


class _Glyphs(NamedTuple):
    markers: str
    bars: str
    infinity: str


_UNICODE = _Glyphs("●■◆○□◇*#", "▁▂▃▄▅▆▇█", "∞")
_ASCII = _Glyphs("*#o%&@x$", "..::||##", "inf")


class _Pen(NamedTuple):
    marker: str
    role: Role


def draw_chart(chart: Chart, width: int, height: int, *, ascii_only: bool = False) -> list[Line]:
    """Return the chart as exactly `height` lines of `width` cells."""
    canvas = Canvas(width, height)
    if width < _MIN_WIDTH or height < _MIN_HEIGHT:
        canvas.write(0, 0, truncate("Too small for the chart", width), "muted")
        return canvas.lines(ascii_only=ascii_only)
    glyphs = _ASCII if ascii_only else _UNICODE
    series = {name: points for name, whole in chart.series.items() if (points := _visible(whole, chart))}
    pens = _draw_legend(canvas, series, chart.selected, glyphs)
    costs = [cost for name in pens for _, cost in series[name]]
    axes = draw_axes(canvas, costs, chart.start, max(chart.now, chart.start), chart.unit, glyphs.infinity)
    _draw_edits(canvas, axes, chart)
    # A round lasts until the next, so that the newest cost has a step of its own.
    last_column = axes.column(chart.now + 1 if chart.unit == "round" else axes.end)
    flat_runs = {
        name: _draw_steps(canvas, axes, series[name], last_column, pens[name].role, name == chart.selected)
        for name in sorted(pens, key=lambda name: name == chart.selected)
    }
    _draw_markers(canvas, flat_runs, pens)
    _draw_bars(canvas, axes, chart, glyphs.bars)
    return canvas.lines(ascii_only=ascii_only)


def _visible(series: Series, chart: Chart) -> Series:
    before = [(chart.start, cost) for when, cost in series if when <= chart.start]
    return before[-1:] + [(when, cost) for when, cost in series if chart.start < when <= chart.now]


def _draw_legend(
    canvas: Canvas, series: Mapping[str, Series], selected: str | None, glyphs: _Glyphs
) -> dict[str, _Pen]:
    """Draw the legend, and return the pen of each series in it. The selected and the busiest come first."""
    if not series:
        canvas.write(0, 0, truncate("No costs to show yet", canvas.width), "muted")
        return {}
    ranked = sorted(series, key=lambda name: (name != selected, -len(series[name])))[: len(glyphs.markers)]
    latest = {name: series[name][-1][1] for name in ranked}
    costs = {name: glyphs.infinity if cost is None else brief_number(cost) for name, cost in latest.items()}
    labels, rest = _legend_labels(costs, len(series), canvas.width)
    pens = {}
    x = 0
    for index, name in enumerate(name for name in series if name in labels):
        role = "strong" if name == selected else _SERIES_ROLES[index % len(_SERIES_ROLES)]
        pens[name] = _Pen(glyphs.markers[index], role)
        canvas.put(x, 0, *pens[name])
        x = canvas.write(x + 2, 0, labels[name], "selected" if name == selected else "")
        x = canvas.write(x, 0, f"={costs[name]}", role) + 2
    canvas.write(x, 0, rest, "muted")
    return pens


def _legend_labels(costs: Mapping[str, str], total: int, width: int) -> tuple[dict[str, str], str]:
    """Return labels for as many of the first series as fit on a line, and a note of how many do not."""
    for count in range(len(costs), 0, -1):
        rest = f"+{total - count:,} more" if count < total else ""
        # Whole names are worth more than a fifth series, and less than a fourth.
        for name_width in (14,) if count > 4 else (14, 7):
            labels = truncate_distinct(list(costs)[:count], name_width)
            entries = [f"  {label}={costs[name]}" for name, label in labels.items()]
            if width_of("  ".join([*entries, rest]).rstrip()) <= width:
                return labels, rest
    return labels, rest


def _draw_edits(canvas: Canvas, axes: Axes, chart: Chart) -> None:
    for when in chart.edit_times:
        if chart.start <= when <= chart.now:
            for y in range(1, axes.bottom + 1):
                canvas.put(axes.column(when), y, "┊", "muted")
            canvas.put(axes.column(when), axes.bottom + 1, "▴", "warn")


def _draw_steps(
    canvas: Canvas, axes: Axes, series: Series, last_column: int, role: Role, is_heavy: bool
) -> list[list[Cell]]:
    """Draw one series, and return the cells of each of its flat runs."""

    def put(x: int, y: int, glyph: str) -> None:
        canvas.put(x, y, glyph.translate(_TO_HEAVY) if is_heavy else glyph, role)

    rows = {axes.column(when): axes.row(cost) for when, cost in series}
    flat: list[Cell] = []
    y = rows[min(rows)]
    for x in range(min(rows), last_column + 1):
        previous_y = y
        y = rows.get(x, y)
        if y == previous_y:
            put(x, y, "─")
            flat.append((x, y))
            continue
        for between in range(min(previous_y, y), max(previous_y, y)):
            put(x, between, "│")
        rises = y < previous_y
        put(x, y, "╭" if rises else "╰")
        put(x, previous_y, "╯" if rises else "╮")
    return [list(run) for _, run in groupby(flat, itemgetter(1))]


def _draw_markers(canvas: Canvas, flat_runs: dict[str, list[list[Cell]]], pens: Mapping[str, _Pen]) -> None:
    """Put markers on the flat runs, side by side, so that a series hidden under another still shows."""
    taken: set[Cell] = set()
    for name, runs in reversed(flat_runs.items()):
        limit = canvas.width
        for run in reversed(runs):
            if free := [cell for cell in run if cell not in taken and cell[0] < limit]:
                taken.add(free[-1])
                canvas.put(*free[-1], *pens[name])
                limit = free[-1][0] - _MIN_MARKER_SPACING


def _draw_bars(canvas: Canvas, axes: Axes, chart: Chart, bars: str) -> None:
    y = canvas.height - 1
    counts = _counts_by_column(axes, chart)
    canvas.write(0, y, "changes", "muted")
    peak = max(counts.values(), default=0)
    if peak and canvas.width - axes.right > PEAK_WIDTH:
        canvas.write(axes.right + 1, y - 1, "peak".rjust(PEAK_WIDTH), "muted")
        canvas.write(axes.right + 1, y, _brief_count(peak).rjust(PEAK_WIDTH), "muted")
    for x, count in counts.items():
        canvas.put(x, y, bars[math.ceil(count / peak * len(bars)) - 1], "accent")


def _counts_by_column(axes: Axes, chart: Chart) -> dict[int, int]:
    """Return each column's changes: those of its busiest round, or the sum over its seconds."""
    counts: dict[int, int] = {}
    for when, count in chart.change_counts:
        if not count or not chart.start <= when <= chart.now:
            continue
        x = axes.column(when)
        if chart.unit == "second":
            counts[x] = counts.get(x, 0) + count
            continue
        width = max(axes.column(when + 1) - x, 1)
        if width > 2:  # There is room for a gap between bars.
            width -= 1
        for column in range(x, x + width):
            counts[column] = max(counts.get(column, 0), count)
    return counts


def _brief_count(count: int) -> str:
    if count >= 1_000_000:
        return f"{count // 1_000_000}M"
    return f"{count // 1000}k" if count >= 10_000 else str(count)
