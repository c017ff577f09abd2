"""Takes routers through the stages, each until its first failure."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field
from functools import partial
from multiprocessing.pool import ThreadPool
from time import monotonic

from dvtui.analysis.grade.cases import Failure, run_case, shrink
from dvtui.analysis.grade.stages import Stage
from dvtui.analysis.workers import Worker, WorkerDiedError
from dvtui.engine.interface import ProgressCallback
from dvtui.engine.routers.errors import RouterError
from dvtui.model.errors import DvtuiError
from dvtui.model.limits import core_count
from dvtui.model.scenario import Scenario
from dvtui.model.words import printable
from dvtui.protocols.router_file import MAX_LOAD_SECONDS, load_router
from dvtui.simulation.player import play

MEMORY_LIMIT_BYTES = 1 << 30
_CASE_SHARE_OF_TIME = 0.2  # So that a hang leaves time to shrink its case.

DEFAULT_TIME_LIMIT = 30
_SECONDS_BETWEEN_PROGRESS_CALLS = 0.1


# Runs one router's file in a process of its own, under limits of time and memory.


class OutOfTimeError(Exception):
    """The file has used up all its time."""


class RouterProcess:
    """The process of the router in `spec`, which is 'FILE[:CLASS]'. It is started again if it is lost."""

    def __init__(self, spec: str, time_limit: float) -> None:
        self._spec = spec
        self._case_seconds = time_limit * _CASE_SHARE_OF_TIME
        self._deadline = monotonic() + time_limit
        self._worker: Worker | None = None

    def start(self) -> Failure | None:
        """Start the process, and return what is wrong if the file does not load."""
        self._worker = Worker(partial(_prepare, self._spec))
        result = self._ask(None, MAX_LOAD_SECONDS + 1)
        return result if isinstance(result, Failure) else None

    def run(self, case: Scenario) -> Failure | int:
        """Return how the router failed the case, or if it passed, how many messages it sent."""
        if self._worker is None and (failure := self.start()):
            return failure
        return self._ask(case, self._case_seconds)

    def close(self) -> None:
        """End the process."""
        if self._worker is not None:
            self._worker.close()
            self._worker = None

    def _ask(self, case: Scenario | None, seconds: float) -> Failure | int:
        assert self._worker is not None
        seconds_left = self._deadline - monotonic()
        if seconds_left <= 0:
            raise OutOfTimeError
        try:
            result: Failure | int | _Refusal = self._worker.ask(case, min(seconds, seconds_left))
        except TimeoutError:
            self.close()
            if seconds_left < seconds:
                raise OutOfTimeError from None
            text = f"It ran for {seconds:g} s, and was stopped. Look for an endless loop, or a sleep."
            return Failure("time-limit", text, case=case)
        except WorkerDiedError:
            self.close()
            text = (
                f"Its process died. It may have exited, or used over {MEMORY_LIMIT_BYTES >> 20} MB of memory."
            )
            return Failure("crash", text, case=case)
        if isinstance(result, _Refusal):
            raise result.error
        return result


class _Refusal:
    """The answer to a case that is not valid. Raised in the worker, the error would end it."""

    def __init__(self, error: DvtuiError) -> None:
        self.error = error


# What follows runs in the worker.


def _prepare(spec: str) -> Callable[[Scenario | None], Failure | int | _Refusal]:
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):  # The limit may be lower already.
            resource.setrlimit(resource.RLIMIT_AS, (MEMORY_LIMIT_BYTES, MEMORY_LIMIT_BYTES))
    return partial(_load_and_run, spec)


def _load_and_run(spec: str, case: Scenario | None) -> Failure | int | _Refusal:
    """Load the file afresh, so that no case sees what an earlier one left in a global, and run any case."""
    try:
        router = load_router(spec)
    except RouterError as error:
        is_in_code = error.line is not None
        return Failure("load" if is_in_code else "bad-file", str(error), error.details)
    try:
        return 0 if case is None else run_case(case, router)
    except DvtuiError as error:
        return _Refusal(error)
    except Exception as error:  # Whatever one router brings about, the other files must still be graded.
        return Failure("crash", printable(f"It broke the simulator: {error!r}"), case=case)


# The stages, in order


@dataclass(frozen=True)
class PassedStage:
    """How many messages a stage took: the router's, and those of the built-in `dv`."""

    name: str
    messages: int
    dv_messages: int


@dataclass
class Grade:
    """The result of one file."""

    file: str
    stages: Sequence[Stage]
    passed_stages: list[PassedStage] = field(default_factory=list)
    failure: Failure | None = None
    failed_stage: Stage | None = None
    """None if the file did not load."""


def grade_files(
    specs: Sequence[str], stages: Sequence[Stage], time_limit: float, on_progress: ProgressCallback
) -> Iterator[Grade]:
    """Yield the grade of each 'FILE[:CLASS]', in order. As many are graded at once as there are cores."""
    dv_messages = [sum(map(_dv_messages, stage.cases)) for stage in stages]
    with ThreadPool(core_count()) as pool:  # Unlike an executor's threads, these do not delay Ctrl-C.
        for result in [pool.apply_async(_grade, (spec, stages, dv_messages, time_limit)) for spec in specs]:
            while not result.ready():
                on_progress()
                result.wait(_SECONDS_BETWEEN_PROGRESS_CALLS)
            yield result.get()


def _dv_messages(case: Scenario) -> int:
    return play(case).session.engine.messages


def _grade(spec: str, stages: Sequence[Stage], dv_messages: Sequence[int], time_limit: float) -> Grade:
    grade = Grade(spec, stages)
    with closing(RouterProcess(spec, time_limit)) as process:
        try:
            grade.failure = process.start()
            for stage, baseline in zip(stages, dv_messages, strict=True):
                if grade.failure:
                    break
                grade.failed_stage = stage
                result = _run_stage(process, stage)
                if isinstance(result, Failure):
                    grade.failure = result
                else:
                    grade.passed_stages.append(PassedStage(stage.name, result, baseline))
                    grade.failed_stage = None
        except OutOfTimeError:
            text = f"It used up its {time_limit:g} s. Make it quicker, or raise --time-limit."
            grade.failure = Failure("time-limit", text)
    return grade


def _run_stage(process: RouterProcess, stage: Stage) -> Failure | int:
    """Return the smallest failure that can be found from the first, or else the number of messages."""
    messages = 0
    for case in stage.cases:
        result = process.run(case)
        if isinstance(result, Failure):
            return _smallest(process, result)
        messages += result
    return messages


def _smallest(process: RouterProcess, failure: Failure) -> Failure:
    def attempt(case: Scenario) -> Failure | None:
        result = process.run(case)
        return result if isinstance(result, Failure) else None

    smallest = failure
    if failure.case is not None and failure.kind != "expectation":
        with suppress(OutOfTimeError):
            for smaller in shrink(failure, attempt):
                smallest = smaller
    return smallest
