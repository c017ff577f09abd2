"""Runs a program on a real pseudo-terminal of 120×36, and times what it prints."""

import os
import select
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from time import perf_counter
from typing import NamedTuple

from benchmarks.measurement import WrongResultError

_TIMEOUT = 60
_SILENCE = 0.25  # With no output for this many seconds, a repaint is over.


class Repaint(NamedTuple):
    """The seconds from a key to the last byte that it caused, and how many bytes it caused."""

    seconds_to_last_byte: float
    nbytes: int


class Terminal:
    """The user's side of a pseudo-terminal."""

    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor

    def _read(self, timeout: float) -> bytes:
        is_ready, _, _ = select.select([self._descriptor], [], [], timeout)
        return os.read(self._descriptor, 2**16) if is_ready else b""

    def _read_until(self, text: str) -> bytes:
        """Return the output up to this text. If the text is empty, any output will do."""
        deadline = perf_counter() + _TIMEOUT
        output = b""
        while not output or text.encode() not in output:
            if perf_counter() > deadline:
                raise WrongResultError(f"the app never showed '{text}'")
            output += self._read(1)
        return output

    def wait_for(self, text: str, keys: str = "") -> float:
        """Press the keys, and return the seconds until the text arrives."""
        started = perf_counter()
        os.write(self._descriptor, keys.encode())
        self._read_until(text)
        return perf_counter() - started

    def press(self, keys: str, text: str = "") -> Repaint:
        """Press the keys, and wait for the text and then for the output to stop."""
        started = perf_counter()
        os.write(self._descriptor, keys.encode())
        nbytes = len(self._read_until(text))
        seconds_to_last_byte = perf_counter() - started
        while output := self._read(_SILENCE):
            seconds_to_last_byte = perf_counter() - started
            nbytes += len(output)
        return Repaint(seconds_to_last_byte, nbytes)

    def wait_for_silence(self) -> None:
        """Discard output until there has been none for a second."""
        while self._read(1):
            pass


@contextmanager
def running(command: list[str]) -> Iterator[Terminal]:
    """Start a command on a new terminal, with no saved state, and end it afterwards."""
    ours, theirs = os.openpty()
    subprocess.run(["stty", "rows", "36", "columns", "120"], stdin=theirs, check=True)
    with tempfile.TemporaryDirectory() as folder:
        variables = {**os.environ, "TERM": "xterm-256color", "LC_ALL": "C.UTF-8"}
        variables |= {"XDG_STATE_HOME": folder, "XDG_CONFIG_HOME": folder}
        for name in ("COLUMNS", "LINES", "PYTHONDONTWRITEBYTECODE"):  # An installed package is compiled.
            variables.pop(name, None)
        process = subprocess.Popen(command, stdin=theirs, stdout=theirs, stderr=theirs, env=variables)
        try:
            yield Terminal(ours)
        finally:
            process.kill()
            process.wait()
            os.close(ours)
            os.close(theirs)
