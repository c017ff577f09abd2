"""Runs work on the session in a thread, one job after another, so that the screen never freezes."""

import asyncio
from collections import deque
from collections.abc import Awaitable, Callable
from contextlib import suppress
from time import monotonic
from typing import Any, NamedTuple, Protocol, TypeVar

from textual.app import App

from dvtui.engine.routers.errors import CANCEL_CHECK
from dvtui.model.errors import DvtuiError
from dvtui.simulation.session import Listener
from dvtui.tui.lines import Role

Result = TypeVar("Result")

# A job this short holds back the next key, and shows no progress.
_SHORT_JOB_SECONDS = 0.06
_SECONDS_BETWEEN_DRAWS = 0.25
_MAX_WAITING_JOBS = 100
_PROGRESS_BAR_CELLS = 10


class Display(Protocol):
    """What the job queue needs from the screen."""

    @property
    def app(self) -> App[Any]:
        """The running app."""

    def draw(self) -> None:
        """Draw the session. No job is changing it during this call."""

    def say(self, text: str, role: Role = "") -> None:
        """Show a message."""

    async def show_error(self, error: DvtuiError) -> None:
        """Show why a job was refused."""


class _JobCancelledError(Exception):
    """Raised inside a job's thread to end it."""


class _Job(NamedTuple):
    label: str
    work: Callable[[], Any]
    then: Callable[[Any], Awaitable[None] | None] | None
    essential: bool


class JobQueue(Listener):
    """Runs jobs in order, each in a thread.

    Only the running job may touch the session. Long work calls `on_progress` often, and there the job
    waits while the screen is drawn, or ends if the user has cancelled it.
    """

    def __init__(self, display: Display) -> None:
        self._display = display
        self._waiting: deque[_Job] = deque()
        self._idle = asyncio.Event()
        self._idle.set()
        self._in_thread = False
        self._cancelled = False
        self._next_draw = 0.0
        self._label = ""
        self._progress_bar = ""

    @property
    def busy(self) -> bool:
        """Whether any job is running or waiting."""
        return not self._idle.is_set()

    @property
    def activity(self) -> str:
        """What the running job is doing, for the status bar."""
        return f"{self._label}…{self._progress_bar}" if self._in_thread else ""

    @property
    def hint(self) -> str:
        """What to say during a long job, so that keys which wait for it do not seem lost."""
        if not self._in_thread:
            return ""
        if essential := [job.label for job in self._waiting if job.essential]:
            return f"{essential[0].capitalize()} comes next. Press esc to stop {self._label} and get to it."
        if self._waiting:
            return "Press esc to stop. Your last keys wait until this is done."
        return "Press esc to stop."

    async def run(
        self,
        label: str,
        work: Callable[[], Result],
        then: Callable[[Result], Awaitable[None] | None] | None = None,
        *,
        essential: bool = False,
        first: bool = False,
    ) -> None:
        """Queue `work`, and wait for it if it is short.

        `then` gets its result on the app's thread, before the next job starts. An error is shown instead.
        An `essential` job, such as a save, keeps its turn when the one ahead of it is cancelled.
        With `first`, it goes ahead of those that wait.
        """
        job = _Job(label, work, then, essential)
        if first:
            self._waiting.appendleft(job)
        elif essential or len(self._waiting) < _MAX_WAITING_JOBS:
            self._waiting.append(job)
        if not self.busy:
            self._idle.clear()
            self._display.app.run_worker(self._run_waiting_jobs(), group="jobs")
            with suppress(asyncio.TimeoutError):
                await asyncio.wait_for(self._idle.wait(), _SHORT_JOB_SECONDS)

    def cancel(self) -> None:
        """End the running job, and drop those that wait, except the essential ones."""
        self._waiting = deque(job for job in self._waiting if job.essential)
        self._cancelled = True

    def redraw(self) -> None:
        """Draw the screen now, or as soon as the running job can pause for it."""
        if self._in_thread:
            self._next_draw = 0
        else:
            self._display.draw()

    def on_progress(self) -> None:
        """Pause the job for a redraw if one is due, and end it if it was cancelled."""
        if self._in_thread and monotonic() >= self._next_draw and not self._cancelled:
            self._display.app.call_from_thread(self._draw_during_job)
        self._raise_if_cancelled()

    def _raise_if_cancelled(self) -> None:
        if self._in_thread and self._cancelled:
            raise _JobCancelledError

    def report_progress(self, done: int, total: int) -> None:
        """Do as `on_progress` does, and show how much of the job is done."""
        filled = _PROGRESS_BAR_CELLS * done // max(total, 1)
        self._progress_bar = f" {'█' * filled}{'░' * (_PROGRESS_BAR_CELLS - filled)} {done:,}/{total:,}"
        self.on_progress()

    def _draw_during_job(self) -> None:
        self._display.draw()
        self._next_draw = monotonic() + _SECONDS_BETWEEN_DRAWS

    async def _run_waiting_jobs(self) -> None:
        try:
            while self._waiting:
                await self._run_job(self._waiting.popleft())
        finally:
            self._idle.set()
        self._display.draw()

    async def _run_job(self, job: _Job) -> None:
        try:
            result = await self._run_in_thread(job)
            if job.then and (rest := job.then(result)) is not None:
                await rest
        except DvtuiError as error:
            await self._display.show_error(error)
        except MemoryError:
            self._display.say("✗ There is not enough memory for that. Save your work, and reset.", "bad")
        except _JobCancelledError:
            self._display.say("Cancelled.", "warn")

    async def _run_in_thread(self, job: _Job) -> Any:
        self._label = job.label
        self._progress_bar = ""
        self._cancelled = False
        self._next_draw = monotonic() + _SHORT_JOB_SECONDS
        self._in_thread = True
        try:
            result = await asyncio.to_thread(self._work_on, job)
        except asyncio.CancelledError:  # The app is closing. The thread runs on until it sees the cancel.
            self.cancel()
            raise
        except BaseException:
            self._in_thread = False
            raise
        self._in_thread = False
        return result

    def _work_on(self, job: _Job) -> Any:
        CANCEL_CHECK.set(self._raise_if_cancelled)  # One step of a user's router may take any time.
        return job.work()
