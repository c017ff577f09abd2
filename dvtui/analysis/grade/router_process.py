"""Runs one router's cases in a process of its own, under limits of time and memory."""

import math
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from threading import Thread, active_count
from time import monotonic, sleep
from typing import NamedTuple

from dvtui.analysis.grade.cases import Failure, run_case
from dvtui.analysis.workers import Worker, WorkerDiedError
from dvtui.engine.routers.errors import RouterError
from dvtui.model.errors import DvtuiError
from dvtui.model.scenario import Scenario
from dvtui.model.words import printable
from dvtui.protocols.router_file import load_router

MEMORY_LIMIT_BYTES = 1 << 30
_CASE_SHARE_OF_TIME = 0.2  # So that a hang leaves time for the other stages.
# Events have limits, but a router's calls may grow ever slower. Unlike the clock, this ignores the load.
MAX_PROCESSOR_SECONDS = 120
_MAX_SECONDS_IN_ONE_OPERATION = 10
_MAX_THREADS = 40  # Those that a router leaves add up, case by case, until its process is started again.
_WORK_OF_A_RESTART = 5_000  # About as many messages take as long as starting a process.


class OutOfTimeError(Exception):
    """The file has used up all its time."""

    def __init__(self, seconds: float) -> None:
        super().__init__(f"It used up its {seconds:g} s. Make it quicker, or give it more with --time-limit.")


class RouterProcess:
    """The process of the router in `spec`, which is 'FILE[:CLASS]'. It is started again if it is lost."""

    def __init__(self, spec: str, time_limit: float | None) -> None:
        self._spec = spec
        self._time_limit = time_limit
        self._started = monotonic()
        self._worker: Worker | None = None
        self._is_out_of_processor_time = False

    def start(self) -> Failure | None:
        """Start the process, and return what is wrong if the file does not load."""
        self._worker = Worker(partial(_prepare, self._spec, 0 if self._time_limit else MAX_PROCESSOR_SECONDS))
        result = self._ask(None)
        return result if isinstance(result, Failure) else None

    def run(self, case: Scenario) -> Failure | int:
        """Return how the router failed the case, or if it passed, how many messages it sent."""
        if self._is_out_of_processor_time:
            raise OutOfTimeError(MAX_PROCESSOR_SECONDS)
        if self._worker is None and (failure := self.start()):
            return failure
        return self._ask(case)

    def close(self) -> None:
        """End the process."""
        if self._worker is not None:
            self._worker.close()
            self._worker = None

    def _seconds_for(self, case: Scenario | None) -> float | None:
        """Return how long a case, or else loading, may take by the clock. Raises if no time is left."""
        if self._time_limit is None:
            return None
        seconds_left = self._started + self._time_limit - monotonic()
        if seconds_left <= 0:
            raise OutOfTimeError(self._time_limit)
        return seconds_left if case is None else min(seconds_left, self._time_limit * _CASE_SHARE_OF_TIME)

    def _ask(self, case: Scenario | None) -> Failure | int:
        assert self._worker is not None
        seconds = self._seconds_for(case)
        try:
            answer: _Answer = self._worker.ask(case, seconds)
            result = answer.result
            if case and answer.threads > _MAX_THREADS:
                self.close()
        except TimeoutError:
            self.close()
            self._seconds_for(case)  # Raises if it was the file's time that ran out, and not the case's.
            result = _hang(seconds or 0, case)
        except WorkerDiedError as died:
            self.close()
            if sys.platform != "win32" and died.status == -signal.SIGPROF:
                self._is_out_of_processor_time = True
                raise OutOfTimeError(MAX_PROCESSOR_SECONDS) from None
            result = _death(died.status, case)
        if isinstance(result, DvtuiError):
            raise result
        if isinstance(result, Failure) and result.kind == "time-limit":
            self.close()  # With it goes the thread that was given up.
        return result


def _hang(seconds: float, case: Scenario | None) -> Failure:
    text = f"It ran for {seconds:g} s, and was stopped. Look for an endless loop, or a sleep."
    return Failure("time-limit", text, case=case, work=math.inf)


def _death(status: int, case: Scenario | None) -> Failure:
    if sys.platform != "win32" and status == -signal.SIGALRM:
        return _hang(_MAX_SECONDS_IN_ONE_OPERATION, case)
    text = f"Its process died. It may have exited, or used over {MEMORY_LIMIT_BYTES >> 20} MB of memory."
    return Failure("crash", text, case=case, work=_WORK_OF_A_RESTART)


class _Answer(NamedTuple):
    result: Failure | int | DvtuiError
    """An error means that the case is not valid. Raised in the worker, it would end the process."""
    threads: int


# What follows runs in the worker.


def _prepare(spec: str, processor_seconds: float) -> Callable[[Scenario | None], _Answer]:
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):  # The limit may be lower already.
            resource.setrlimit(resource.RLIMIT_AS, (MEMORY_LIMIT_BYTES, MEMORY_LIMIT_BYTES))
        signal.setitimer(signal.ITIMER_PROF, processor_seconds)  # At 0, there is no limit.
        Thread(target=_postpone_alarm, daemon=True).start()
    return lambda case: _Answer(_load_and_run(spec, case), active_count())


def _postpone_alarm() -> None:
    """Let the system end the process if no thread gets a turn, as during `10 ** 10 ** 10`."""
    while True:
        signal.alarm(_MAX_SECONDS_IN_ONE_OPERATION)
        sleep(1)


def _load_and_run(spec: str, case: Scenario | None) -> Failure | int | DvtuiError:
    """Run a case, or with none only load the file."""
    try:
        if case is None:
            load_router(spec)
            return 0
        return run_case(case, spec)
    except RouterError as error:
        is_in_code = error.line is not None
        return Failure("load" if is_in_code else "bad-file", str(error), error.details)
    except DvtuiError as error:
        return error
    except Exception as error:  # Whatever one router brings about, the other files must still be graded.
        return Failure("crash", printable(f"It broke the simulator: {error!r}"), case=case)
