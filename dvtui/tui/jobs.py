"""Runs work on the session in a thread, one job after another, so that the screen never freezes."""

import asyncio
from collections import deque
from collections.abc import Awaitable, Callable
from contextlib import suppress
from time import monotonic
from typing import Any, NamedTuple, TypeVar

from textual.app import App

from dvtui.model.errors import DvtuiError
from dvtui.simulation.session import Listener

Result = TypeVar("Result")

_PATIENCE = 0.06  # A job this short holds back the next key, and shows no progress.
_SECONDS_BETWEEN_DRAWS = 0.25
_MOST_WAITING = 100


class _CancelledError(Exception):
    pass


class _Job(NamedTuple):
    label: str
    work: Callable[[], Any]
    then: Callable[[Any], Awaitable[None] | None] | None
    lasting: bool


class Jobs(Listener):
    """While a job runs, the session is its own: it lends it to the screen at each pulse, and waits."""

    def __init__(self, app: App[None], draw: Callable[[], None], say: Callable[[str, str], None]) -> None:
        self._app, self._draw, self._say = app, draw, say
        self._waiting: deque[_Job] = deque()
        self._idle = asyncio.Event()
        self._idle.set()
        self._in_thread = self._cancelled = False
        self._next_draw = 0.0
        self._label = self._share = ""

    @property
    def busy(self) -> bool:
        return not self._idle.is_set()

    @property
    def activity(self) -> str:
        return f"{self._label}…{self._share}" if self._in_thread else ""

    @property
    def advice(self) -> str:
        """What to say while a job takes long, so that keys which wait for it do not seem lost."""
        if not self._in_thread:
            return ""
        if lasting := [job.label for job in self._waiting if job.lasting]:
            return f"{lasting[0].capitalize()} comes next. Press esc to stop {self._label} and get to it."
        return "Press esc to stop." + " Your last keys wait until this is done." * bool(self._waiting)

    async def run(
        self,
        label: str,
        work: Callable[[], Result],
        then: Callable[[Result], Awaitable[None] | None] | None = None,
        *,
        lasting: bool = False,
    ) -> None:
        """`then` gets the result on the app's thread. A refusal is shown instead.

        A `lasting` job keeps its turn when one ahead of it is cancelled.
        """
        if lasting or len(self._waiting) < _MOST_WAITING:
            self._waiting.append(_Job(label, work, then, lasting))
        if not self.busy:
            self._idle.clear()
            self._app.run_worker(self._work_through(), group="jobs")
            with suppress(asyncio.TimeoutError):
                await asyncio.wait_for(self._idle.wait(), _PATIENCE)

    def cancel(self) -> None:
        self._waiting = deque(job for job in self._waiting if job.lasting)
        self._cancelled = True

    def redraw(self) -> None:
        if self._in_thread:
            self._next_draw = 0
        else:
            self._draw()

    def pulse(self) -> None:
        if self._in_thread and monotonic() >= self._next_draw and not self._cancelled:
            self._app.call_from_thread(self._draw_at_pulse)
        if self._in_thread and self._cancelled:
            raise _CancelledError

    def progress(self, done: int, total: int) -> None:
        bars = 10 * done // max(total, 1)
        self._share = f" {'█' * bars}{'░' * (10 - bars)} {done:,}/{total:,}"
        self.pulse()

    def _draw_at_pulse(self) -> None:
        self._draw()
        self._next_draw = monotonic() + _SECONDS_BETWEEN_DRAWS

    async def _work_through(self) -> None:
        try:
            while self._waiting:
                await self._do(self._waiting.popleft())
        finally:
            self._idle.set()
        self._draw()

    async def _do(self, job: _Job) -> None:
        self._label, self._share, self._cancelled = job.label, "", False
        self._next_draw, self._in_thread = monotonic() + _PATIENCE, True
        try:
            try:
                result = await asyncio.to_thread(job.work)
            except asyncio.CancelledError:  # The app is closing, and waits for the thread.
                self.cancel()
                raise
            except BaseException:
                self._in_thread = False
                raise
            self._in_thread = False
            if job.then and (rest := job.then(result)) is not None:
                await rest
        except DvtuiError as error:
            self._say(f"✗ {error}", "bad")
        except MemoryError:
            self._say("✗ There is not enough memory for that. Save your work, and reset.", "bad")
        except _CancelledError:
            self._say("Cancelled.", "warn")
