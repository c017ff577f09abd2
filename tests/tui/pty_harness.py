"""Runs a command on a real pseudo-terminal, and reads its screen through a terminal emulator."""

import fcntl
import os
import select
import signal
import struct
import subprocess
import termios
import time
from pathlib import Path

import pyte

ROOT = Path(__file__).parents[2]
KEYS = {
    "up": "\x1b[A",
    "down": "\x1b[B",
    "right": "\x1b[C",
    "left": "\x1b[D",
    "escape": "\x1b",
    "enter": "\r",
}
PATIENCE = 30


class Terminal:
    """Use it in a `with` block. In `env`, None removes a variable.

    With `controlling=False` the command gets no SIGHUP when the terminal hangs up.
    """

    def __init__(self, command, *, size=(80, 24), env=None, cwd=None, controlling=True):
        self.output = b""
        self.screen = pyte.Screen(*size)
        self._stream = pyte.ByteStream(self.screen)
        self._master, slave = os.openpty()
        self._set_size(*size)
        self._first_modes = termios.tcgetattr(self._master)
        usual = {"TERM": "xterm-256color", "LC_ALL": "C.UTF-8", "COLORTERM": None, "PYTHONPATH": str(ROOT)}
        variables = {**os.environ, **usual, "COLUMNS": None, "LINES": None, **(env or {})}
        self.process = subprocess.Popen(
            [str(word) for word in command],
            stdin=slave,
            stdout=slave,
            stderr=slave,
            cwd=cwd,
            env={name: str(value) for name, value in variables.items() if value is not None},
            start_new_session=True,
            preexec_fn=(lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0)) if controlling else None,
        )
        os.close(slave)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def close(self):
        self.process.kill()
        self.hang_up()
        self.process.wait()

    @property
    def text(self):
        """What is on the screen now."""
        return "\n".join(self.screen.display)

    def type(self, keys):
        """Send text, or raw bytes."""
        os.write(self._master, keys.encode() if isinstance(keys, str) else keys)

    def press(self, *keys):
        for key in keys:
            self.type(KEYS.get(key, key))
            if key == "escape":  # Or the next key would join it in a sequence.
                self.read(0.3)

    def read(self, seconds):
        """All that the command writes in that time."""
        start, deadline = len(self.output), time.monotonic() + seconds
        while (left := deadline - time.monotonic()) > 0:
            self._pump(left)
        return self.output[start:]

    def wait_until(self, condition, what="the condition"):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            ended = self.process.poll() is not None
            if not self._pump(0.05) and ended and not condition():
                raise AssertionError(f"the command ended before {what}:\n{self.text}")
            assert time.monotonic() < deadline, f"gave up waiting for {what}:\n{self.text}"

    def wait_for(self, text):
        self.wait_until(lambda: text in self.text, repr(text))

    def wait_until_gone(self, text):
        self.wait_until(lambda: text not in self.text, f"{text!r} to go")

    def wait_until_quiet(self, seconds=0.5):
        self.wait_until(lambda: not self.read(seconds), "the output to stop")

    def wait_for_exit(self):
        """The exit status."""
        self.wait_until(lambda: self.process.poll() is not None, "the exit")
        while self._pump(0):
            pass
        return self.process.returncode

    def resize(self, columns, rows):
        self.screen.resize(rows, columns)
        self._set_size(columns, rows)
        self.signal(signal.SIGWINCH)

    def signal(self, number):
        self.process.send_signal(number)

    def hang_up(self):
        if self._master is not None:
            os.close(self._master)
            self._master = None

    def cpu_seconds(self):
        """The processor time that the command has used. Linux only."""
        fields = Path(f"/proc/{self.process.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    def is_restored(self):
        """Whether echo and the cursor are back, and the alternate screen and mouse reports are off."""

        def is_on(mode):
            return self.output.rfind(b"\x1b[?%dh" % mode) > self.output.rfind(b"\x1b[?%dl" % mode)

        same_modes = termios.tcgetattr(self._master) == self._first_modes
        return same_modes and not self.screen.cursor.hidden and not any(map(is_on, (1049, 1000, 1003, 2004)))

    def _set_size(self, columns, rows):
        fcntl.ioctl(self._master, termios.TIOCSWINSZ, struct.pack("HHHH", rows, columns, 0, 0))

    def _pump(self, seconds):
        try:
            if self._master is not None and not select.select([self._master], [], [], seconds)[0]:
                return False
            data = b"" if self._master is None else os.read(self._master, 65536)
        except OSError:  # Linux's way to say that the other end is closed.
            data = b""
        if not data:
            time.sleep(min(seconds, 0.02))
        self.output += data
        # The emulator does not know this request of the kitty keyboard protocol, and would print its tail.
        self._stream.feed(data.replace(b"\x1b[<u", b""))
        return bool(data)
