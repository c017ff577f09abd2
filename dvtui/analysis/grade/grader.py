"""Takes routers through the stages, and examines their failures."""

from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from multiprocessing.pool import ThreadPool

from dvtui.analysis.grade.cases import Failure
from dvtui.analysis.grade.router_process import OutOfTimeError, RouterProcess
from dvtui.analysis.grade.shrinking import shrink
from dvtui.analysis.grade.stages import (
    DEFAULT_INFINITY,
    STAGE_NAMES,
    USUAL_INFINITY,
    Rules,
    Stage,
    built_in_stages,
    stays_below,
)
from dvtui.engine.interface import ProgressCallback
from dvtui.model.errors import DvtuiError
from dvtui.model.limits import core_count
from dvtui.model.numbers import format_number
from dvtui.model.scenario import Scenario
from dvtui.protocols.courses.course import Course
from dvtui.protocols.router_file import course_of, split_router_spec
from dvtui.simulation.player import play

_LOWEST_INFINITY_SUGGESTED = USUAL_INFINITY - 1  # A course may add the link to a host.
_MAX_WORK_TO_SHRINK = 50_000  # In steps and messages.
_SECONDS_BETWEEN_PROGRESS_CALLS = 0.1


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
    with closing(RouterProcess(grade.file, assignment.time_limit)) as process:
        try:
            grade.load_failure = process.start()
        except OutOfTimeError as error:
            grade.load_failure = Failure("time-limit", str(error))
        if grade.load_failure:
            return
        for result in grade.results:
            try:
                outcome = _run_cases(process, result.stage.cases)
            except OutOfTimeError as error:
                result.failure = Failure("time-limit", str(error))
                return
            if isinstance(outcome, int):
                result.messages = outcome
                continue
            result.failure = outcome if assignment.only_points else _examined(process, outcome, result.stage)
            if not assignment.keeps_going:
                return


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

    def attempt(case: Scenario) -> Failure | None:
        nonlocal work
        if work > _MAX_WORK_TO_SHRINK or not _is_fair(case, stage):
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


def _is_fair(case: Scenario, stage: Stage) -> bool:
    """Return whether a shrunk case is one that its stage could ask. Taking out a link may lengthen a path."""
    infinity = case.settings.infinity
    if stage.name not in STAGE_NAMES or not isinstance(infinity, int | float):  # An instructor's own.
        return True
    return stays_below(case, infinity)


def _with_infinity_hint(process: RouterProcess, failure: Failure, stage: Stage) -> Failure:
    """Point to --infinity, if the whole stage passes once the cost that went wrong counts as infinity."""
    cost = failure.wrong_from_cost
    if cost is None or cost < _LOWEST_INFINITY_SUGGESTED:
        return failure
    cases = [replace(case, settings=replace(case.settings, infinity=cost)) for case in stage.cases]
    if isinstance(_run_cases(process, cases), Failure):
        return failure
    infinity = format_number(cost)
    hint = f"It fails only from cost {infinity} up. "
    hint += f"If that is the assignment's infinity, add: --infinity {infinity}"
    return replace(failure, hint=hint)
