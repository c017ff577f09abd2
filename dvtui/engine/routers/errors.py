"""What can go wrong in a user's code: an exception, or a call that does not return."""

import ctypes
import os
import threading
import time
import traceback
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

from dvtui.model.errors import DvtuiError
from dvtui.model.words import printable

T = TypeVar("T")

MAX_CALL_SECONDS = 3.0
_CHECK_INTERVAL = 0.1

_PACKAGE = Path(__file__).resolve().parents[2]
_MAX_FRAMES = 8  # Endless recursion has a thousand.
_MAX_PRINTED_LINES = 10


# Ends a call into a user's code that does not return.
#
# A signal would reach only the main thread, and a trace function would slow every line. So a background
# thread looks at the running calls now and then, and raises an exception in a thread whose call has lasted
# too long.


class CallTimeout(BaseException):
    """Raised inside a call that has lasted too long. `except Exception` does not catch it."""

    seconds = 0.0
    """The limit that the call exceeded."""


class _Watchdog:
    def __init__(self) -> None:
        self.lock = threading.Lock()
        # For each thread in a call: how many seconds it has left. They are counted down a check at a
        # time, and not by the clock, so that a suspended process is not blamed for the time that it slept.
        self.seconds_left: dict[int, float] = {}
        self.is_running = False

    def watch(self) -> None:
        """Check the calls, until there has been none for a while."""
        idle_checks = 0
        while True:
            time.sleep(_CHECK_INTERVAL)
            with self.lock:
                idle_checks = 0 if self.seconds_left else idle_checks + 1
                if idle_checks > 20:
                    self.is_running = False
                    return
                for thread in self.seconds_left:
                    self.seconds_left[thread] -= _CHECK_INTERVAL
                    if self.seconds_left[thread] < 0:
                        _raise_in(thread, CallTimeout)  # At each check, as a bare `except` may swallow it.


_watchdog = _Watchdog()
if hasattr(os, "register_at_fork"):  # A child has none of its parent's threads.
    os.register_at_fork(after_in_child=lambda: _Watchdog.__init__(_watchdog))


def _raise_in(thread: int, exception: type[BaseException]) -> None:
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), ctypes.py_object(exception))


def call_with_time_limit(function: Callable[..., T], *arguments: object, seconds: float | None = None) -> T:
    """Return the function's result, or raise `CallTimeout` if it runs for more than a few seconds."""
    thread = threading.get_ident()
    limit = seconds or MAX_CALL_SECONDS
    with _watchdog.lock:
        _watchdog.seconds_left[thread] = limit
        if not _watchdog.is_running:
            _watchdog.is_running = True
            threading.Thread(target=_watchdog.watch, name="router watchdog", daemon=True).start()
    try:
        return function(*arguments)
    except CallTimeout as timeout:
        timeout.seconds = limit
        raise
    finally:
        with _watchdog.lock:
            _watchdog.seconds_left.pop(thread, None)


# Mistakes, reported with the user's own frames and none of ours


class RouterError(DvtuiError):
    """A user's router raised an exception, or broke a rule. `details` holds its prints and its own frames."""

    is_refusal = False
    details: str = ""


def explain_exception(
    exception: BaseException, file: str | None, situation: str = "", printed: Sequence[str] = ()
) -> RouterError:
    """Return the error to show for an exception in the user's code, which is in `file`.

    `situation` says who was doing what, and `printed` is what that call logged before it failed.
    """
    frames = [frame for frame in traceback.extract_tb(exception.__traceback__) if _is_users(frame.filename)]
    frames = frames[-_MAX_FRAMES:]
    lines = [f"  {line}\n" for line in printed[-_MAX_PRINTED_LINES:]]
    lines += traceback.format_list(frames)
    if isinstance(exception, DvtuiError):
        error = RouterError(exception.cause, exception.mend)
    elif isinstance(exception, CallTimeout):
        cause = f"it ran for {exception.seconds:g} s without returning, and was stopped"
        error = RouterError(cause, "Look for an endless loop.")
    elif isinstance(exception, SyntaxError):
        error = RouterError(
            f"{type(exception).__name__}: {exception.msg}", "", exception.filename, exception.lineno
        )
        lines += traceback.format_exception_only(exception)[:-1]
    else:
        error = RouterError(traceback.format_exception_only(exception)[-1].strip()[:500])

    if frames and error.file is None:
        # The innermost frame may be in a library. The mistake is in the file where the user's code began.
        place = next(frame for frame in reversed(frames) if frame.filename == frames[0].filename)
        error.file = place.filename
        error.line = place.lineno
    error.file = error.file or file
    if situation:
        error.cause = f"{situation}: {error.cause}"
    error.details = "\n".join(map(printable, "".join(lines).rstrip().expandtabs().split("\n")))
    return error


def _is_users(filename: str) -> bool:
    if filename.startswith("<frozen"):
        return False
    path = Path(filename).resolve()
    return not path.is_relative_to(_PACKAGE)
