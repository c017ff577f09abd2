"""Each node's cost over time as a staircase, over a strip of how much changed."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

from rich.cells import cell_len

from dvtui.model.numbers import show_number
from dvtui.tui.drawing.lines import Canvas, Cell, Line, shorten, shorten_apart
from dvtui.tui.glyphs import to_ascii

Steps = Sequence[tuple[float, float | None]]

_MARKERS, _ASCII_MARKERS = "●■◆○□◇*#", "*#o%&@x$"
_ROLES = ("accent", "good", "warn", "", "bad")
_BARS, _ASCII_BARS = "▁▂▃▄▅▆▇█", "..::||##"
_LEAST_WIDTH, _LEAST_HEIGHT = 20, 7
_PEAK_WIDTH = 5  # A margin for the height of the tallest bar.


@dataclass(frozen=True)
class _Frame:
    """The plot's columns and rows, and the times and costs at its edges."""

    left: int
    right: int
    top: int
    bottom: int
    start: float
    end: float
    ceiling: float
    no_route_row: int

    def column(self, when: float) -> int:
        share = (when - self.start) / (self.end - self.start)
        return self.left + int(min(max(share, 0), 1) * (self.right - self.left) + 0.5)

    def row(self, cost: float | None) -> int:
        if cost is None:
            return self.no_route_row
        return self.bottom - int(cost / self.ceiling * (self.bottom - self.top) + 0.5)


def draw_chart(
    series: Mapping[str, Steps],
    activity: Sequence[tuple[float, int]],
    *,
    start: float,
    now: float,
    marks: Iterable[float] = (),
    selected: str | None = None,
    unit: str = "round",
    width: int,
    height: int,
    ascii: bool = False,
) -> list[Line]:
    """`height` lines of `width` cells. Points are (when, cost), in order; a cost of None is no route."""
    canvas = Canvas(width, height)
    if width < _LEAST_WIDTH or height < _LEAST_HEIGHT:
        canvas.write(0, 0, shorten("Too small for the chart", width), "muted")
    else:
        endless = "inf" if ascii else "∞"
        visible = {name: steps for name in series if (steps := _visible(series[name], start, now))}
        pens = _draw_legend(canvas, visible, selected, _ASCII_MARKERS if ascii else _MARKERS, endless)
        shown = {name: visible[name] for name in pens}
        frame = _draw_axes(canvas, height, shown, (start, max(now, start)), unit, endless)
        for when in marks:
            if start <= when <= now:
                for y in range(1, frame.bottom + 1):
                    canvas.put(frame.column(when), y, "┊", "muted")
                canvas.put(frame.column(when), frame.bottom + 1, "▴", "warn")
        # A round lasts until the next, so that the newest cost has a tread of its own.
        last = frame.column(now + 1 if unit == "round" else frame.end)
        _draw_series(canvas, frame, last, shown, pens, selected)
        inside = [(when, count) for when, count in activity if start <= when <= now and count]
        _draw_activity(canvas, frame, height - 1, inside, unit, _ASCII_BARS if ascii else _BARS)
    lines = canvas.lines()
    return [[(to_ascii(text), role) for text, role in line] for line in lines] if ascii else lines


def _visible(steps: Steps, start: float, now: float) -> Steps:
    before = [(start, cost) for when, cost in steps if when <= start]
    return before[-1:] + [(when, cost) for when, cost in steps if start < when <= now]


def _draw_legend(
    canvas: Canvas, series: Mapping[str, Steps], selected: str | None, markers: str, endless: str
) -> dict[str, tuple[str, str]]:
    """The marker and role of each series that fits. The selected one and the busiest come first."""
    ranked = sorted(series, key=lambda name: (name != selected, -len(series[name])))
    if not ranked:
        canvas.write(0, 0, shorten("No costs to show yet", canvas.width), "muted")
        return {}

    def entry(name: str, longest: int) -> tuple[str, str]:
        cost = series[name][-1][1]
        return shorten_apart(ranked[: len(markers)], longest)[name], "=" + (
            endless if cost is None else _brief(cost)
        )

    # Whole names are worth more than a fifth series, and less than a fourth.
    counts = range(min(len(ranked), len(markers)), 0, -1)
    choices = [(count, longest) for count in counts for longest in ((14,) if count > 4 else (14, 7))]
    for count, longest in choices:
        more = f"+{len(ranked) - count:,} more" if count < len(ranked) else ""
        entries = [f"  {''.join(entry(name, longest))}" for name in ranked[:count]]
        if cell_len("  ".join([*entries, more]).rstrip()) <= canvas.width:
            break
    pens, x, chosen = {}, 0, set(ranked[:count])
    for index, name in enumerate(name for name in series if name in chosen):
        pens[name] = markers[index], "strong" if name == selected else _ROLES[index % len(_ROLES)]
        label, cost = entry(name, longest)
        canvas.put(x, 0, *pens[name])
        x = canvas.write(x + 2, 0, label, "selected" if name == selected else "")
        x = canvas.write(x, 0, cost, pens[name][1]) + 2
    canvas.write(x, 0, more, "muted")
    return pens


def _round_step(least: float) -> float:
    """The smallest of 1, 2, 5, 10, 20 ... (or their tenths) that is at least `least`."""
    power = 10.0 ** math.floor(math.log10(max(least, 1e-6)))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= least * (1 - 1e-9))


def _brief(number: float) -> str:
    for size, suffix in ((1e12, "T"), (1e9, "G"), (1e6, "M")):
        if number >= size:
            return f"{number / size:.4g}{suffix}"
    return show_number(number)


def _draw_axes(
    canvas: Canvas,
    height: int,
    shown: Mapping[str, Steps],
    span: tuple[float, float],
    unit: str,
    endless: str,
) -> _Frame:
    start, now = span
    costs = [cost for steps in shown.values() for _, cost in steps]
    finite = [cost for cost in costs if cost is not None]
    top, bottom = 1 + (None in costs), height - 4
    rows = max(bottom - top, 1)
    dearest = max(finite, default=0) or 1
    whole = all(cost == int(cost) for cost in finite)
    # Each row stands for a round amount, so that equal rises make equal stairs.
    per_row = _row_height(dearest / rows, whole)
    rows_a_tick = round(1 / per_row) if whole and per_row < 1 else 1 if rows < 6 and per_row != 1.5 else 2
    ticks = {bottom - row: _brief(row * per_row) for row in range(0, bottom - top + 1, rows_a_tick)}
    if None in costs:
        ticks[1] = endless
    left = max(len("changes"), *map(len, ticks.values())) + 1
    end = max(now + 1, start + 8) if unit == "round" else now + ((now - start) * 0.04 or 1)
    frame = _Frame(
        left,
        canvas.width - 1 - _PEAK_WIDTH * (canvas.width >= 40),
        bottom - rows,
        bottom,
        start,
        end,
        per_row * rows,
        1,
    )
    for y in range(1, bottom + 1):
        canvas.write(0, y, ticks.get(y, "").rjust(left - 1) + ("┤" if y in ticks else "│"), "muted")
    canvas.write(left - 1, bottom + 1, "└" + "─" * (frame.right + 1 - left), "muted")
    canvas.write(0, bottom + 2, "round" if unit == "round" else "second", "muted")
    room = len(_brief(float(f"{end:.3g}"))) + 3
    step = _round_step(max((end - start) * room / max(frame.right - left, 1), unit == "round"))
    free = 0
    for index in range(math.ceil(start / step - 1e-9), math.floor(end / step) + 1):
        x, text = frame.column(index * step), _brief(index * step)
        if free <= x <= frame.right + 1 - len(text):
            canvas.put(x, bottom + 1, "┬", "muted")
            free = canvas.write(x, bottom + 2, text, "muted") + 1
    return frame


def _row_height(least: float, whole: bool) -> float:
    if whole and least <= 1:
        return 1 / min(int(1 / least + 1e-9), 3)
    power = 10.0 ** math.floor(math.log10(max(least, 1e-6)))
    sizes = (power * factor for factor in (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10))
    return next(
        size for size in sizes if size >= least * (1 - 1e-9) and (not whole or size in (1.5, int(size)))
    )


def _draw_series(
    canvas: Canvas,
    frame: _Frame,
    last: int,
    shown: Mapping[str, Steps],
    pens: Mapping[str, tuple[str, str]],
    selected: str | None,
) -> None:
    treads: dict[str, list[list[Cell]]] = {}
    for name in sorted(shown, key=lambda name: name == selected):
        rows = {frame.column(when): frame.row(cost) for when, cost in shown[name]}
        strokes = "━┃┏┛┓┗" if name == selected else "─│╭╯╮╰"
        flat: list[Cell] = []
        y: int | None = None
        for x in range(min(rows, default=last + 1), last + 1):
            was, y = y, rows.get(x, y)
            assert y is not None
            if was is None or was == y:
                canvas.put(x, y, strokes[0], pens[name][1])
                flat.append((x, y))
                continue
            for between in range(min(was, y), max(was, y)):
                canvas.put(x, between, strokes[1], pens[name][1])
            canvas.put(x, y, strokes[2 if y < was else 5], pens[name][1])
            canvas.put(x, was, strokes[3 if y < was else 4], pens[name][1])
        runs = [list(run) for _, run in groupby(flat, lambda cell: cell[1])]
        treads[name] = runs or [[(x, y)] for x, y in rows.items()]
    # Markers go on last and side by side, so that a line hidden under another still shows.
    taken: set[Cell] = set()
    for name, runs in reversed(treads.items()):
        next_x = last + 1
        for run in reversed(runs):
            free = [cell for cell in run if cell not in taken and cell[0] < next_x]
            if free:
                taken.add(free[-1])
                canvas.put(*free[-1], *pens[name])
                next_x = free[-1][0] - 7


def _draw_activity(
    canvas: Canvas, frame: _Frame, y: int, activity: Sequence[tuple[float, int]], unit: str, bars: str
) -> None:
    counts: dict[int, int] = {}
    for when, count in activity:
        x = frame.column(when)
        stop = frame.column(when + 1) if unit == "round" else x
        for column in range(x, max(stop - (stop - x > 2), x + 1)):
            so_far = counts.get(column, 0)
            counts[column] = max(so_far, count) if unit == "round" else so_far + count
    canvas.write(0, y, "changes", "muted")
    most = max(counts.values(), default=0)
    if most and canvas.width - frame.right > _PEAK_WIDTH:
        peak = str(most) if most < 10_000 else f"{most // 1000}k" if most < 10**6 else f"{most // 10**6}M"
        canvas.write(frame.right + 1, y, peak.rjust(_PEAK_WIDTH), "muted")
        canvas.write(frame.right + 1, y - 1, "peak".rjust(_PEAK_WIDTH), "muted")
    for x, count in counts.items():
        canvas.put(x, y, bars[math.ceil(count / most * len(bars)) - 1], "accent")
