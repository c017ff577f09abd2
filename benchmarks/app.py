"""The app, on a real pseudo-terminal of 120×36."""

import os
import select
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from time import perf_counter

from benchmarks.measuring import Row, WrongResultError, against, show_seconds
from benchmarks.networks import INTERNET, random_network, read
from dvtui import Scenario, save

_DVTUI = [sys.executable, "-m", "dvtui"]
_ONE_WIDGET = """
from textual.app import App
from textual.widgets import Static
class One(App):
    def compose(self):
        yield Static("Quit")
One().run()
"""
_DOWN, _RIGHT, _ESCAPE = "\x1b[B", "\x1b[C", "\x1b"
_SILENCE = 0.3


class _Screen:
    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor

    def _read(self, patience: float) -> bytes:
        return (
            os.read(self._descriptor, 2**16)
            if select.select([self._descriptor], [], [], patience)[0]
            else b""
        )

    def until(self, keys: str, text: str) -> float:
        """Seconds from the keys to the text's arrival."""
        started, seen = perf_counter(), b""
        os.write(self._descriptor, keys.encode())
        while text.encode() not in seen:
            if not (more := self._read(60)):
                raise WrongResultError(f"the app never showed '{text}'")
            seen += more
        return perf_counter() - started

    def repaint(self, keys: str) -> tuple[float, int]:
        """Seconds from the keys to the last byte that they cause, and how many bytes those are."""
        started = perf_counter()
        os.write(self._descriptor, keys.encode())
        last, size = started, 0
        while more := self._read(_SILENCE if size or not keys else 60):
            last, size = perf_counter(), size + len(more)
        return last - started, size


@contextmanager
def _running(command: list[str]) -> Iterator[_Screen]:
    ours, theirs = os.openpty()
    subprocess.run(["stty", "rows", "36", "columns", "120"], stdin=theirs, check=True)
    with tempfile.TemporaryDirectory() as state:
        variables = {**os.environ, "TERM": "xterm-256color", "LC_ALL": "C.UTF-8", "XDG_STATE_HOME": state}
        variables.pop("PYTHONDONTWRITEBYTECODE", None)  # An installed package is compiled.
        process = subprocess.Popen(command, stdin=theirs, stdout=theirs, stderr=theirs, env=variables)
        try:
            yield _Screen(ours)
        finally:
            process.kill()
            process.wait()
            os.close(ours)
            os.close(theirs)


def _under(work: str, times: list[float], most: float) -> Row:
    seconds = median(times)
    return Row(work, show_seconds(seconds), "", "", f"< {show_seconds(most)}", seconds < most)


def start(_: Path) -> Iterator[Row]:
    def first_frame(command: list[str], text: str) -> float:
        with _running(command) as screen:
            return screen.until("", text)

    baseline = [sys.executable, "-c", _ONE_WIDGET]
    runs = [(first_frame(_DVTUI, "Table of"), first_frame(baseline, "Quit")) for _ in range(25)]
    ours, plain = map(median, zip(*runs, strict=True))
    yield against("App: start to first frame", ours, plain, 2, "a one-widget app")


def keys(data: Path) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        save(Scenario(random_network(300)), path := Path(folder, "random.yaml"))
        with _running([*_DVTUI, str(path)]) as screen:
            screen.until("", "Table of")
            _, whole = screen.repaint("T")
            yield _under("App: step, 300 nodes", [screen.repaint(" ")[0] for _ in range(9)], 0.05)
            yield _under("App: move, 300 nodes", [screen.repaint(_DOWN)[0] for _ in range(15)], 0.05)
            screen.repaint("3")
            yield _under("App: move in the table", [screen.repaint(_DOWN)[0] for _ in range(15)], 0.05)
            screen.repaint("1" + _RIGHT + _DOWN)
            size = median(screen.repaint(_DOWN)[1] for _ in range(9))
            shown = (f"{size / 1000:.1f} kB", f"{whole / 1000:.1f} kB", f"{size / whole:.2g}×")
            yield Row("App: bytes for a move among links, against a full repaint", *shown, "", None)
    yield from _keys_on_the_internet(data)


def _keys_on_the_internet(data: Path) -> Iterator[Row]:
    nodes = iter(list(read(data, INTERNET).nodes)[1:])
    busy, cancelling = [], []
    with _running([*_DVTUI, str(data / INTERNET)]) as screen:
        screen.until("", "Table of")
        for _ in range(3):
            screen.repaint("r")
            screen.until("c", "converging")
            busy += [screen.until(_DOWN, f"Table of {next(nodes)} ") for _ in range(3)]
            cancelling.append(screen.until(_ESCAPE, "Cancelled"))
        screen.until("c", "Converged")
        screen.repaint("")
        yield _under("App: move, Internet", [screen.repaint(_DOWN)[0] for _ in range(15)], 0.1)
    yield _under("App: move while converging, Internet", busy, 0.1)
    yield _under("App: Escape cancels, Internet", cancelling, 1)
