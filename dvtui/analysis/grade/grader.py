"""Takes routers through the stages, each in a process of its own."""

import math
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from multiprocessing.pool import ThreadPool
from threading import Thread, active_count
from time import monotonic, sleep
from typing import NamedTuple

from dvtui.analysis.grade.cases import Failure, run_case
from dvtui.analysis.grade.shrinking import shrink
from dvtui.analysis.grade.stages import (
    DEFAULT_INFINITY,
    USUAL_INFINITY,
    Rules,
    Stage,
    built_in_stages,
    stays_below,
)
from dvtui.analysis.workers import Worker, WorkerDiedError
from dvtui.engine.interface import ProgressCallback
from dvtui.engine.routers.errors import RouterError
from dvtui.model.errors import DvtuiError
from dvtui.model.limits import core_count
from dvtui.model.numbers import format_number
from dvtui.model.scenario import Scenario
from dvtui.model.words import printable
from dvtui.protocols.courses.course import Course
from dvtui.protocols.router_file import course_of, load_router, split_router_spec
from dvtui.simulation.player import play

MEMORY_LIMIT_BYTES = 1 << 30
_CASE_SHARE_OF_TIME = 0.2  # So that a hang leaves time for the other stages.
# Events have limits, but a router's calls may grow ever slower. Unlike the clock, this ignores the load.
MAX_PROCESSOR_SECONDS = 120
_MAX_SECONDS_IN_ONE_OPERATION = 10
_MAX_THREADS = 40  # Those that a router leaves add up, case by case, until its process is started again.
_MAX_WORK_TO_SHRINK = 50_000  # In steps and messages.
_SECONDS_BETWEEN_PROGRESS_CALLS = 0.1


# Runs one router's file in a process of its own.


class OutOfTimeError(Exception):
    """The file has used up all its time."""


class RouterProcess:
    """The process of the router in `spec`, which is 'FILE[:CLASS]'. It is started again if it is lost."""

    def __init__(self, spec: str, time_limit: float | None) -> None:
        self._spec = spec
        self._time_limit = time_limit
        self._started = monotonic()
        self._worker: Worker | None = None
        self._is_out_of_time = False

    def start(self) -> Failure | None:
        """Start the process, and return what is wrong if the file does not load."""
        self._worker = Worker(partial(_prepare, self._spec, 0 if self._time_limit else MAX_PROCESSOR_SECONDS))
        result = self._ask(None)
        return result if isinstance(result, Failure) else None

    def run(self, case: Scenario) -> Failure | int:
        """Return how the router failed the case, or if it passed, how many messages it sent."""
        if self._is_out_of_time:
            raise OutOfTimeError
        if self._worker is None and (failure := self.start()):
            return failure
        return self._ask(case)

    def close(self) -> None:
        """End the process."""
        if self._worker is not None:
            self._worker.close()
            self._worker = None

    def _seconds_left(self) -> float | None:
        if self._time_limit is None:
            return None
        seconds = self._started + self._time_limit - monotonic()
        if seconds <= 0:
            raise OutOfTimeError
        return seconds

    def _ask(self, case: Scenario | None) -> Failure | int:
        assert self._worker is not None
        seconds = self._seconds_left()
        if case and seconds and self._time_limit:
            seconds = min(seconds, self._time_limit * _CASE_SHARE_OF_TIME)
        try:
            answer: _Answer = self._worker.ask(case, seconds)
            result = answer.result
            if case and answer.threads > _MAX_THREADS:
                self.close()
        except TimeoutError:
            self.close()
            self._seconds_left()
            result = _hang(seconds or 0, case)
        except WorkerDiedError as died:
            self.close()
            if sys.platform != "win32" and died.status == -signal.SIGPROF:
                self._is_out_of_time = True
                raise OutOfTimeError from None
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
    return Failure("crash", text, case=case, work=_MAX_WORK_TO_SHRINK / 10)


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


# The stages, in order


@dataclass(frozen=True)
class Assignment:
    """How to grade. What it leaves open, a file's course decides."""

    infinity: float | None = None
    skipped: frozenset[str] = frozenset()
    own_stages: Sequence[Stage] = ()
    keeps_going: bool = False
    """Whether to run every stage, whatever fails."""
    only_points: bool = False
    """Whether to save the work of shrinking cases, and of counting the messages of the built-in `dv`."""
    time_limit: float | None = None

    def stages_for(self, course: Course | None) -> list[Stage]:
        """Return the stages that a router of this course is given."""
        rules = Rules(self.infinity or DEFAULT_INFINITY, self.skipped)
        if course:
            infinity = self.infinity or course.infinity or DEFAULT_INFINITY
            skipped = self.skipped.union(course.stages_not_asked)
            rules = Rules(infinity, skipped, course.tested_horizon, course.routes_expire)
        return [
            *built_in_stages(rules),
            *(stage for stage in self.own_stages if stage.name not in self.skipped),
        ]


@dataclass
class StageResult:
    """How a router did in one stage. A stage that has not been run has neither messages nor a failure."""

    stage: Stage
    failure: Failure | None = None
    messages: int | None = None
    dv_messages: int | None = None
    """How many the built-in `dv` sends."""

    @property
    def passed(self) -> bool:
        """Whether it was run, and passed."""
        return self.messages is not None


@dataclass
class Grade:
    """The result of one file. A stage is a point."""

    file: str
    course: Course | None
    results: list[StageResult] = field(default_factory=list)
    load_failure: Failure | None = None

    @property
    def points(self) -> int:
        """How many stages it passed."""
        return sum(result.passed for result in self.results)

    @property
    def failed(self) -> list[StageResult]:
        """The results of the stages that it failed."""
        return [result for result in self.results if result.failure]

    @property
    def failure(self) -> Failure | None:
        """What went wrong first."""
        return self.load_failure or next((result.failure for result in self.failed), None)


def grade_files(
    specs: Sequence[str], assignment: Assignment, on_progress: ProgressCallback
) -> Iterator[Grade]:
    """Yield the grade of each 'FILE[:CLASS]', in order. As many are graded at once as there are cores."""
    dv_messages: dict[int, int] = {}  # By the id of a stage, which all the files of a course share.
    grades = []
    for spec in specs:
        course = course_of(split_router_spec(spec)[0])
        stages = assignment.stages_for(course)
        if not stages:
            raise DvtuiError("every stage is skipped", "Skip fewer, or add one with --scenario.")
        grades.append(Grade(spec, course, [StageResult(stage) for stage in stages]))
    for stage in assignment.own_stages:  # A script that cannot be played is the instructor's to mend.
        dv_messages[id(stage)] = _dv_messages(stage)
    with ThreadPool(core_count()) as pool:  # Unlike an executor's threads, these do not delay Ctrl-C.
        for grade, task in [(grade, pool.apply_async(_grade, (grade, assignment))) for grade in grades]:
            while not task.ready():
                on_progress()
                task.wait(_SECONDS_BETWEEN_PROGRESS_CALLS)
            task.get()
            for result in grade.results:
                if result.passed and not assignment.only_points:
                    if id(result.stage) not in dv_messages:
                        dv_messages[id(result.stage)] = _dv_messages(result.stage)
                    result.dv_messages = dv_messages[id(result.stage)]
            yield grade


def _dv_messages(stage: Stage) -> int:
    return sum(play(case).session.engine.messages for case in stage.cases)


def _grade(grade: Grade, assignment: Assignment) -> None:
    """Fill in the results."""
    current = None
    with closing(RouterProcess(grade.file, assignment.time_limit)) as process:
        try:
            grade.load_failure = process.start()
            for current in grade.results:
                if grade.load_failure or (grade.failure and not assignment.keeps_going):
                    return
                outcome = _run_cases(process, current.stage.cases)
                if isinstance(outcome, int):
                    current.messages = outcome
                else:
                    current.failure = (
                        outcome if assignment.only_points else _examined(process, outcome, current.stage)
                    )
        except OutOfTimeError:
            seconds = assignment.time_limit or MAX_PROCESSOR_SECONDS
            text = f"It used up its {seconds:g} s. Make it quicker, or give it more with --time-limit."
            if current:
                current.failure = Failure("time-limit", text)
            else:
                grade.load_failure = Failure("time-limit", text)


def _run_cases(process: RouterProcess, cases: Sequence[Scenario]) -> Failure | int:
    """Return the first failure, or else the number of messages."""
    messages = 0
    for case in cases:
        result = process.run(case)
        if isinstance(result, Failure):
            return result
        messages += result
    return messages


def _examined(process: RouterProcess, failure: Failure, stage: Stage) -> Failure:
    """Return the smallest failure that can be found from this one, with a hint if infinity is its cause."""
    if failure.case is None or failure.kind == "expectation":
        return failure
    work = failure.work
    infinity = failure.case.settings.infinity
    bound = infinity if isinstance(infinity, int | float) and stays_below(failure.case, infinity) else None

    def attempt(case: Scenario) -> Failure | None:
        nonlocal work
        if work > _MAX_WORK_TO_SHRINK or (bound and not stays_below(case, bound)):
            return None
        result = process.run(case)
        if isinstance(result, int):
            return None
        work += result.work
        return result

    with suppress(OutOfTimeError):
        for smaller in shrink(failure, attempt):
            failure = smaller
        return _with_infinity_hint(process, failure, stage)
    return failure


def _with_infinity_hint(process: RouterProcess, failure: Failure, stage: Stage) -> Failure:
    """Point to --infinity, if the whole stage passes once the cost that went wrong counts as infinity."""
    cost = failure.wrong_from_cost
    if cost is None or cost < USUAL_INFINITY - 1:
        return failure
    cases = [replace(case, settings=replace(case.settings, infinity=cost)) for case in stage.cases]
    if isinstance(_run_cases(process, cases), Failure):
        return failure
    infinity = format_number(cost)
    hint = f"It fails only from cost {infinity} up. "
    hint += f"If that is the assignment's infinity, add: --infinity {infinity}"
    return replace(failure, hint=hint)
