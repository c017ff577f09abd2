"""Standard output and error in any locale, and how every command ends."""

import codecs
import io
import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

import click

from dvtui.model.errors import DvtuiError

FAILED, BAD_INPUT, AT_LIMIT = 1, 2, 3
INTERRUPTED, PIPE_CLOSED = 130, 141  # As a shell reports SIGINT and SIGPIPE.

_STAND_INS = {"∞": "inf", "→": "->", "–": "-", "—": "-", "−": "-", "×": "x", "…": "...", "─": "-", "·": "."}
_HANDLER = "dvtui-stand-in"


def _stand_in(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    missing = error.object[error.start : error.end]
    return "".join(_STAND_INS.get(char) or ascii(char)[1:-1] for char in missing), error.end


codecs.register_error(_HANDLER, _stand_in)


def as_shown(text: str) -> str:
    """The text as standard output can show it, so that columns can be measured."""
    encoding = sys.stdout.encoding or "utf-8"
    return text if text.isascii() else text.encode(encoding, _HANDLER).decode(encoding)


def text_width() -> int:
    """The terminal's width, within reason. Text for a file or a pipe is always the same."""
    return max(40, min(160, shutil.get_terminal_size().columns)) if sys.stdout.isatty() else 80


def lossless_stdout() -> TextIO:
    """Standard output in UTF-8 whatever the locale, for formats that programs read."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace", newline="")
    return sys.stdout


def is_live_terminal() -> bool:
    """Whether standard error is a terminal that can rewrite a line."""
    return sys.stderr.isatty() and os.environ.get("TERM") != "dumb"


def complain(problem: object, kind: str = "Error") -> None:
    with suppress(OSError):
        erase = "\r\x1b[K" if is_live_terminal() else ""  # A progress line may be showing.
        print(f"{erase}{kind}: {problem}", file=sys.stderr, flush=True)


def _abandon_stdout() -> None:
    """Python flushes it on the way out, and would report the same failure again."""
    with suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@contextmanager
def ending_cleanly() -> Iterator[None]:
    """Turn bad input, Ctrl-C and output that cannot be written into an exit status."""
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:  # Closed by the caller.
            setattr(sys, name, io.TextIOWrapper(io.FileIO(os.devnull, "w"), encoding="utf-8"))
        if isinstance(stream := getattr(sys, name), io.TextIOWrapper) and stream.errors != _HANDLER:
            stream.reconfigure(errors=_HANDLER)
    try:
        try:
            yield
        finally:
            sys.stdout.flush()
    except DvtuiError as error:
        complain(error)
        sys.exit(BAD_INPUT)
    except (KeyboardInterrupt, click.Abort):
        with suppress(OSError):
            print("Interrupted.", file=sys.stderr)
        sys.exit(INTERRUPTED)
    except BrokenPipeError:
        _abandon_stdout()
        sys.exit(PIPE_CLOSED)
    except OSError as error:
        _abandon_stdout()
        reason = (error.strerror or str(error)).lower()
        complain(DvtuiError(reason, file=error.filename) if error.filename else f"cannot go on: {reason}")
        sys.exit(BAD_INPUT)
