"""The result of `grade`: as text, JSON and CSV, and for Gradescope."""

from collections.abc import Iterator, Sequence
from textwrap import wrap
from typing import Any

from dvtui.analysis.grade.cases import Failure
from dvtui.analysis.grade.grader import Grade, StageResult
from dvtui.analysis.grade.stages import STAGE_NAMES
from dvtui.model import actions
from dvtui.model.edits import describe_link
from dvtui.model.network import Link, ordered_links
from dvtui.model.scenario import Scenario
from dvtui.model.words import join_words, plural, printable
from dvtui.reports.figures import csv_text
from dvtui.reports.run.rules import describe_attachments

_GRADESCOPE_WIDTH = 100


def grade_lines(grade: Grade, width: int, with_stages: bool) -> Iterator[str]:
    """Yield the verdict on one file, its stages if they are wanted, and its failures."""
    yield f"{printable(grade.file)}: {_verdict(grade)}"
    if with_stages and not grade.load_failure:
        yield ""
        yield from _stage_lines(grade)
        if grade.course:
            yield ""
            yield from _indented(_paragraph(_describe_course(grade), width - 2))
    if grade.load_failure:
        yield from [""] if with_stages else []
        yield from _indented(_failure_lines(grade.load_failure, width - 2))
    stages_by_lines: dict[tuple[str, ...], list[str]] = {}  # One mistake may fail many stages alike.
    for result in grade.failed:
        assert result.failure
        lines = tuple(_failure_lines(result.failure, width - 2))
        stages_by_lines.setdefault(lines, []).append(printable(result.stage.name))
    for lines, stages in stages_by_lines.items():
        yield from [""] if with_stages else []
        if len(grade.failed) > 1:
            yield from _indented(_paragraph(f"In {join_words(stages, len(stages))}:", width - 2))
        yield from _indented(lines)


def class_summary(grades: Sequence[Grade]) -> str:
    """Return how many of the routers passed."""
    passed = [grade for grade in grades if grade.failure is None]
    return f"{len(passed)} of {plural(len(grades), 'router')} passed."


def _verdict(grade: Grade) -> str:
    stages = len(grade.results)
    if grade.load_failure:
        return "did not load"
    if not grade.failed:
        messages = sum(result.messages or 0 for result in grade.results)
        dv_messages = sum(result.dv_messages or 0 for result in grade.results)
        return f"passed all {plural(stages, 'stage')}, with {messages:,} messages (dv: {dv_messages:,})"
    first = grade.failed[0]
    place = grade.results.index(first)
    if len(grade.failed) == 1 and grade.points == place:
        return f"failed stage {place + 1} of {stages}, {printable(first.stage.name)}"
    return f"passed {grade.points} of {stages} stages"


def _describe_course(grade: Grade) -> str:
    assert grade.course
    text = f"It was graded as a router for {grade.course.name}"
    if not_asked := grade.course.stages_not_asked:
        text += f", which does not ask for {join_words(list(not_asked), last='or')}"
    return f"{text}."


def _stage_lines(grade: Grade) -> Iterator[str]:
    rows = [("stage", "result", "messages", "built-in dv")]
    for result in grade.results:
        name = printable(result.stage.name)
        if result.passed:
            rows.append((name, "passed", f"{result.messages:,}", f"{result.dv_messages:,}"))
        else:
            rows.append((name, "FAILED" if result.failure else "not run", "", ""))
    name_width = max(len(name) for name, *_ in rows)
    for name, outcome, messages, dv_messages in rows:
        yield f"  {name:{name_width}}  {outcome:7}  {messages:>8}  {dv_messages:>11}".rstrip()


def _indented(lines: Sequence[str]) -> list[str]:
    return [f"  {line}" for line in lines]


def _paragraph(text: str, width: int) -> list[str]:
    return wrap(text, width, break_long_words=False, break_on_hyphens=False)


def _failure_lines(failure: Failure, width: int) -> list[str]:
    lines = _paragraph(failure.text, width)
    for line in map(printable, failure.details.splitlines()):
        is_code = line.startswith(" ")
        lines += [line] if is_code else _paragraph(line, width)
    if failure.case is not None:
        lines += _paragraph(_describe_case(failure.case, is_shrunk=failure.kind != "expectation"), width)
    if failure.hint:
        lines += _paragraph(f"Hint: {failure.hint}", width)
    return lines


def _describe_case(case: Scenario, is_shrunk: bool) -> str:
    network = case.network
    links = [f"{link} ({describe_link(link)})" for link in ordered_links(network)]
    title = "Smallest case found" if is_shrunk else "The case"
    text = f"{title}: {plural(len(network.nodes), 'node')}, in {case.settings.schedule}"
    if case.settings.horizon:
        text += f", under --horizon {case.settings.horizon}"
    text += f", with {join_words(links, most=8)}." if links else ", with no links."
    script = [action for action in case.script if action.kind not in ("question", "note")]
    converges_around_each_edit = all(action == actions.Converge() for action in script[::2])
    if converges_around_each_edit:
        script = script[1::2]
    if script:
        text += f" Then: {'; '.join(map(str, script))}."
    return " ".join([text, *describe_attachments(network)])


def grades_csv(grades: Sequence[Grade]) -> str:
    """Return a row for each file. A stage is 1 or 0, or empty if the file's course does not ask it."""
    names = dict.fromkeys(result.stage.name for grade in grades for result in grade.results)
    stages = [name for name in STAGE_NAMES if name in names] + [
        name for name in names if name not in STAGE_NAMES
    ]
    rows = [
        {
            **dict.fromkeys(stages),
            **{result.stage.name: int(result.passed) for result in grade.results},
            "file": grade.file,
            "points": grade.points,
            "max_points": len(grade.results),
        }
        for grade in grades
    ]
    return csv_text(["file", "points", "max_points", *stages], rows)


def gradescope_results(grades: Sequence[Grade]) -> dict[str, Any]:
    """Return Gradescope's `results.json` for one submission, with a test for each stage of each router."""
    tests = []
    for grade in grades:
        for result in grade.results:
            failure = grade.load_failure or result.failure
            output = "Passed." if result.passed else "Not run."
            tests.append(
                {
                    "name": result.stage.name if len(grades) == 1 else f"{grade.file}: {result.stage.name}",
                    "score": int(result.passed),
                    "max_score": 1,
                    "status": "passed" if result.passed else "failed",
                    "output": "\n".join(_failure_lines(failure, _GRADESCOPE_WIDTH)) if failure else output,
                    "output_format": "text",
                }
            )
    return {
        "score": sum(grade.points for grade in grades),
        "output": "\n".join(f"{printable(grade.file)}: {_verdict(grade)}" for grade in grades),
        "output_format": "text",
        "tests": tests,
    }


def grade_data(grade: Grade) -> dict[str, Any]:
    """Return the grade as JSON values."""
    first_stage = grade.failed[0].stage.name if grade.failed else None
    return {
        "file": grade.file,
        "passed": grade.failure is None,
        "course": grade.course and grade.course.name,
        "points": grade.points,
        "max_points": len(grade.results),
        "stages": [_stage_data(result) for result in grade.results],
        "failure": grade.failure and _failure_data(grade.failure, first_stage),
    }


def _stage_data(result: StageResult) -> dict[str, Any]:
    outcome = "failed" if result.failure else "not-run"
    return {
        "name": result.stage.name,
        "result": "passed" if result.passed else outcome,
        "messages": result.messages,
        "dv_messages": result.dv_messages,
        "failure": result.failure and _failure_data(result.failure, result.stage.name),
    }


def _failure_data(failure: Failure, stage: str | None) -> dict[str, Any]:
    return {
        "stage": stage,
        "kind": failure.kind,
        "text": failure.text,
        "details": failure.details,
        "hint": failure.hint,
        "case": None if failure.case is None else _case_data(failure.case),
    }


def _link_data(link: Link) -> list[object]:
    """Return the ends and the cost, and the cost back if it differs."""
    return [link.a, link.b, *dict.fromkeys([link.cost_from(link.a), link.cost_from(link.b)])]


def _case_data(case: Scenario) -> dict[str, Any]:
    return {
        "nodes": list(case.network.nodes),
        "links": [_link_data(link) for link in ordered_links(case.network)],
        "schedule": case.settings.schedule,
        "script": [str(action) for action in case.script],
    }
