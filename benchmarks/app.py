"""The app's start and its keys, beside the smallest Textual app that does the same."""

import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import median

from benchmarks.inputs import INTERNET, Inputs
from benchmarks.networks import random_network
from benchmarks.rows import Row, format_seconds, memory_row, time_row
from benchmarks.terminal import Repaint, running
from dvtui import Scenario, save

_DVTUI = [sys.executable, "-m", "dvtui"]
_ONE_WIDGET_SOURCE = """
from textual.app import App
from textual.widgets import Static

class OneWidget(App):
    presses = 0

    def compose(self):
        yield Static("Ready")

    def on_key(self):
        self.presses += 1
        self.query_one(Static).update(f"Pressed {self.presses}")

OneWidget().run()
"""
_ONE_WIDGET = [sys.executable, "-c", _ONE_WIDGET_SOURCE]
_BASELINE_NAME = "a one-widget app"

_DOWN = "\x1b[B"
_RIGHT = "\x1b[C"
_ESCAPE = "\x1b"
_TABLE_TITLE = "Table of"
_PRESSES = 15


def _first_frame(command: list[str], text: str) -> float:
    with running(command) as terminal:
        return terminal.wait_for(text)


def start(inputs: Inputs) -> Iterator[Row]:
    """Yield the row for the time to the first frame. The two apps take turns."""
    ours = []
    baseline = []
    for _ in range(21):
        ours.append(_first_frame(_DVTUI, _TABLE_TITLE))
        baseline.append(_first_frame(_ONE_WIDGET, "Ready"))
    yield time_row("App: start to first frame", median(ours), median(baseline), _BASELINE_NAME)


def keys(inputs: Inputs) -> Iterator[Row]:
    """Yield rows for the time that a key takes to show its effect."""
    with running(_ONE_WIDGET) as terminal:
        terminal.press("", "Ready")
        baseline = _median_time([terminal.press(_DOWN, "Pressed") for _ in range(_PRESSES)])
    yield from _keys_on_300_nodes(baseline)
    yield from _keys_on_the_internet(inputs, baseline)


def _median_time(repaints: Sequence[Repaint]) -> float:
    return median(repaint.seconds_to_last_byte for repaint in repaints)


def _keys_on_300_nodes(baseline: float) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "random.yaml")
        save(Scenario(random_network(300)), path)
        with running([*_DVTUI, str(path)]) as terminal:
            terminal.wait_for(_TABLE_TITLE)
            terminal.wait_for_silence()
            steps = [terminal.press(" ") for _ in range(7)]
            yield time_row("App: step, 300 nodes", _median_time(steps), baseline, _BASELINE_NAME)

            terminal.wait_for("Converged", keys="c")
            terminal.wait_for_silence()
            terminal.press("1" + _RIGHT + _DOWN)
            nbytes = median(terminal.press(_DOWN).nbytes for _ in range(9))
            new_theme = terminal.press("T")
            yield memory_row(
                "App: bytes sent for a move among links", nbytes, new_theme.nbytes, "a full repaint"
            )


def _keys_on_the_internet(inputs: Inputs, baseline: float) -> Iterator[Row]:
    nodes = list(inputs.network(INTERNET).nodes)
    next_nodes = iter(nodes[1:])
    while_busy = []
    cancels = []
    with running([*_DVTUI, str(inputs.path(INTERNET))]) as terminal:
        terminal.wait_for(_TABLE_TITLE)
        for attempt in range(3):
            if attempt > 0:
                terminal.press("r")
            terminal.wait_for_silence()
            terminal.wait_for("converging", keys="c")
            for _ in range(3):
                while_busy.append(terminal.wait_for(f"{_TABLE_TITLE} {next(next_nodes)} ", keys=_DOWN))
            cancels.append(terminal.wait_for("Cancelled", keys=_ESCAPE))
        terminal.wait_for("Converged", keys="c")
        terminal.wait_for_silence()
        moves = [terminal.press(_DOWN, _TABLE_TITLE) for _ in range(_PRESSES)]
    yield time_row("App: move in Internet's node list", _median_time(moves), baseline, _BASELINE_NAME)
    yield time_row("App: move while Internet converges", median(while_busy), baseline, _BASELINE_NAME)
    yield Row("App: Escape cancels that run", format_seconds(median(cancels)))
