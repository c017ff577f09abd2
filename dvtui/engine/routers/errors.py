"""Calls a user's code, and explains what can go wrong in it: an exception, or a call that does not return.

Python cannot stop a thread that sleeps, waits, or catches every exception. So a user's code runs in a thread
that can be given up, while the caller watches it.
"""

import io
import os
import sys
import threading
import traceback
from collections.abc import Callable, Sequence
from contextlib import suppress
from contextvars import ContextVar, copy_context
from functools import cache, partial
from pathlib import Path
from queue import Empty, SimpleQueue
from traceback import extract_tb
from typing import Any, NoReturn, TypeVar

from dvtui.model.errors import DvtuiError
from dvtui.model.words import printable

T = TypeVar("T")

MAX_CALL_SECONDS = 3.0
_CHECK_INTERVAL = 0.1
_CHECKS_TO_UNWIND = 3

_PACKAGE = Path(__file__).resolve().parents[2]
_MAX_FRAMES = 8  # Endless recursion has a thousand.
_MAX_PRINTED_LINES = 10
_MAX_PRINTED_CHARACTERS = 200_000

CANCEL_CHECK: ContextVar[Callable[[], None]] = ContextVar("cancel_check", default=lambda: None)
"""Called while a user's code runs. It raises if whoever waits for that code has cancelled."""


# Mistakes, reported with the user's own frames and none of ours


class RouterError(DvtuiError):
    """A user's router raised an exception, or broke a rule. `details` holds its prints and its own frames."""

    is_refusal = False
    details: str = ""
    is_timeout = False
    """Whether a call did not return."""
    was_given_up = False
    """Whether that call could not be stopped, so that its thread is still there."""


class CallTimeout(BaseException):
    """Raised inside a call that has lasted too long. `except Exception` does not catch it."""

    seconds = 0.0
    """The limit that the call exceeded."""
    stack: Sequence[traceback.FrameSummary] = ()
    """Where the call was then."""


def users_frames(exception: BaseException) -> list[traceback.FrameSummary]:
    """Return the frames of the user's code in which an exception arose, the outermost first."""
    stack = exception.stack if isinstance(exception, CallTimeout) else extract_tb(exception.__traceback__)
    return [frame for frame in stack if _is_users(frame.filename)]


@cache
def _is_users(filename: str) -> bool:
    if filename.startswith("<frozen") or filename == threading.__file__:
        return False
    return not Path(filename).resolve().is_relative_to(_PACKAGE)


def explain_exception(
    exception: BaseException, file: str | None, situation: str = "", printed: Sequence[str] = ()
) -> RouterError:
    """Return the error to show for an exception in the user's code, which is in `file`.

    `situation` says who was doing what, and `printed` is what that call logged before it failed.
    """
    frames = users_frames(exception)
    lines = [f"  {line}\n" for line in printed[-_MAX_PRINTED_LINES:]]
    lines += traceback.format_list(frames[-_MAX_FRAMES:])
    if isinstance(exception, DvtuiError):
        error = RouterError(exception.cause, exception.mend)
    elif isinstance(exception, CallTimeout):
        cause = f"it ran for {exception.seconds:g} s without returning, and was stopped"
        error = RouterError(cause, "Look for an endless loop, a sleep or a wait.")
        error.is_timeout = True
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


# One call


class _NoInput(io.StringIO):
    """Standard input for a user's code."""

    def read(self, size: int | None = -1, /) -> NoReturn:
        raise DvtuiError("it asks for input, which nobody can type here", "Take out the call of input().")

    readline = read


_NO_INPUT = _NoInput()


class Call(io.StringIO):
    """One call into a user's code. As a stream, it holds what that code prints.

    `explain` makes the error for an exception, given the lines that were printed.
    """

    def __init__(
        self, explain: Callable[[BaseException, list[str]], RouterError], seconds: float | None = None
    ) -> None:
        super().__init__()
        self.seconds = seconds or MAX_CALL_SECONDS
        self.timeout: CallTimeout | None = None
        self._explain = explain

    def write(self, text: str) -> int:
        """Keep the text, unless there is much already: the call may never end."""
        return super().write(text) if self.tell() < _MAX_PRINTED_CHARACTERS else len(text)

    def run(self, function: Callable[..., T], *arguments: object) -> T:
        """Return the function's result. Raises `RouterError` if it fails, or lasts too long."""
        thread = threading.current_thread()
        if not isinstance(thread, _WatchedThread):
            return watched(partial(self.run, function, *arguments))
        if thread.is_cancelled:
            raise CallTimeout
        streams = sys.stdin, sys.stdout
        try:
            try:
                sys.stdin, sys.stdout = _NO_INPUT, self
                thread.call = self
                result = function(*arguments)
            finally:
                with thread.lock:
                    thread.call = None
        except BaseException as exception:
            raise self.error(self.timeout or exception) from exception
        finally:
            sys.stdin, sys.stdout = streams
        if self.timeout:  # It caught the exception that was to stop it.
            raise self.error(self.timeout)
        return result

    def error(self, exception: BaseException) -> RouterError:
        """Return the error to show for an exception in this call."""
        return self._explain(exception, self.getvalue().splitlines())


# The thread that runs it, and the caller that watches


class _NeverRaised(BaseException):
    """Sent to a thread that was given up. That thread makes the instance, and so sleeps for good."""

    def __init__(self) -> None:
        threading.Event().wait()


class _WatchedThread(threading.Thread):
    """Does one piece of work after another. It is a daemon, and so is a thread that a router starts."""

    def __init__(self) -> None:
        super().__init__(name="user's router", daemon=True)
        self.lock = threading.Lock()
        self.call: Call | None = None
        self.is_cancelled = False
        self.inbox: SimpleQueue[Callable[[], Any]] = SimpleQueue()
        self.outcomes: SimpleQueue[tuple[Any, BaseException | None]] = SimpleQueue()
        self.start()

    def run(self) -> None:
        while True:
            self.outcomes.put(_outcome_of(self.inbox.get()))
            if self.is_cancelled:
                return

    def wait(self) -> tuple[Any, BaseException | None]:
        """Return the work's result or exception. Raises `RouterError` if the thread had to be given up."""
        # Checks are counted, and not the clock, so that a suspended process is not blamed for its sleep.
        call = None
        checks = 0
        while True:
            with suppress(Empty):
                return self.outcomes.get(timeout=_CHECK_INTERVAL)
            if not self.is_cancelled:
                CANCEL_CHECK.get()()
            with self.lock:
                checks = checks + 1 if self.call is call else 0
                call = self.call
                if call is None:
                    continue
                if call.timeout and checks >= _CHECKS_TO_UNWIND:
                    self._raise_inside(_NeverRaised)
                    error = call.error(call.timeout)
                    error.was_given_up = True
                    raise error
                if not call.timeout and (self.is_cancelled or checks * _CHECK_INTERVAL >= call.seconds):
                    self._stop(call)
                    checks = 0

    def _stop(self, call: Call) -> None:
        call.timeout = CallTimeout()
        call.timeout.seconds = call.seconds
        call.timeout.stack = traceback.extract_stack(sys._current_frames()[self.ident or 0])
        self._raise_inside(CallTimeout)

    def _raise_inside(self, exception: type[BaseException]) -> None:
        """Have the thread raise an exception, as soon as it runs Python code."""
        import ctypes

        ctypes.pythonapi.PyThreadState_SetAsyncExc(
            ctypes.c_ulong(self.ident or 0), ctypes.py_object(exception)
        )


def _outcome_of(work: Callable[[], T]) -> tuple[T | None, BaseException | None]:
    try:
        return work(), None
    except BaseException as exception:
        return None, exception


_idle_threads: list[_WatchedThread] = []
if hasattr(os, "register_at_fork"):  # A child has none of its parent's threads.
    os.register_at_fork(after_in_child=_idle_threads.clear)


def has_other_threads() -> bool:
    """Return whether any thread is alive besides this one and those that are watched."""
    others = set(threading.enumerate()) - {threading.current_thread()}
    return not all(isinstance(thread, _WatchedThread) for thread in others)


def watched(work: Callable[[], T]) -> T:
    """Do work in a thread that is given up if a `Call` in it cannot be stopped. The work then never unwinds.

    A `Call` does this by itself. But a change of thread is slow, so wrap any work that makes many calls.
    """
    if isinstance(threading.current_thread(), _WatchedThread):
        return work()
    CANCEL_CHECK.get()()
    try:
        thread = _idle_threads.pop()
    except IndexError:
        thread = _WatchedThread()
    streams = sys.stdin, sys.stdout
    try:
        thread.inbox.put(partial(copy_context().run, work))
        result: T
        result, exception = thread.wait()
    except RouterError:
        sys.stdin, sys.stdout = streams
        raise
    except BaseException:  # Ctrl-C or a cancel. The work must have ended before the caller goes on.
        thread.is_cancelled = True
        thread.inbox.put(lambda: None)  # So that an outcome comes, even if Ctrl-C has swallowed one.
        with suppress(RouterError):
            thread.wait()
        sys.stdin, sys.stdout = streams
        raise
    _idle_threads.append(thread)
    if exception:
        raise exception
    return result
