"""The result of `grade`, as text and as JSON."""

from collections.abc import Iterator, Sequence
from textwrap import wrap
from typing import Any

from dvtui.analysis.grade.cases import Failure
from dvtui.analysis.grade.grader import Grade
from dvtui.model.edits import describe_link
from dvtui.model.network import Link, ordered_links
from dvtui.model.scenario import Scenario
from dvtui.model.words import join_words, plural, printable
from dvtui.reports.run.rules import describe_attachments


def grade_lines(grade: Grade, width: int, with_stages: bool) -> Iterator[str]:
    """Yield the verdict on one file, its stages if they are wanted, and any failure."""
    yield f"{printable(grade.file)}: {_verdict(grade)}"
    if with_stages and (grade.passed_stages or grade.failed_stage):
        yield ""
        yield from _stage_lines(grade)
    if grade.failure is not None:
        if with_stages:
            yield ""
        yield from _failure_lines(grade, grade.failure, width)


def class_summary(grades: Sequence[Grade]) -> str:
    """Return how many of the routers passed."""
    passed = [grade for grade in grades if grade.failure is None]
    return f"{len(passed)} of {plural(len(grades), 'router')} passed."


def _verdict(grade: Grade) -> str:
    if grade.failure is None:
        messages = sum(stage.messages for stage in grade.passed_stages)
        dv_messages = sum(stage.dv_messages for stage in grade.passed_stages)
        return f"passed all {len(grade.stages)} stages, with {messages:,} messages (dv: {dv_messages:,})"
    if grade.failed_stage is None:
        return "did not load"
    return f"failed stage {len(grade.passed_stages) + 1} of {len(grade.stages)}, {grade.failed_stage.name}"


def _stage_lines(grade: Grade) -> Iterator[str]:
    rows = [("stage", "result", "messages", "built-in dv")]
    for passed in grade.passed_stages:
        rows.append((passed.name, "passed", f"{passed.messages:,}", f"{passed.dv_messages:,}"))
    for stage in grade.stages[len(grade.passed_stages) :]:
        rows.append((stage.name, "FAILED" if stage is grade.failed_stage else "not run", "", ""))
    name_width = max(len(name) for name, *_ in rows)
    for name, result, messages, dv_messages in rows:
        yield f"  {printable(name):{name_width}}  {result:7}  {messages:>8}  {dv_messages:>11}".rstrip()


def _failure_lines(grade: Grade, failure: Failure, width: int) -> Iterator[str]:
    def paragraph(text: str) -> list[str]:
        return wrap(text, width, initial_indent="  ", subsequent_indent="  ", break_long_words=False)

    yield from paragraph(failure.text)
    yield from (f"  {printable(line)}" for line in failure.details.splitlines())
    if failure.case is not None:
        yield from paragraph(_describe_case(failure.case))
    if hint := _hint(grade):
        yield from paragraph(f"Hint: {hint}")


def _hint(grade: Grade) -> str:
    if grade.failure is None or grade.failure.kind != "wrong-table" or grade.failed_stage is None:
        return ""
    return grade.failed_stage.hint


def _describe_case(case: Scenario) -> str:
    network = case.network
    links = [f"{link} ({describe_link(link)})" for link in ordered_links(network)]
    text = f"Smallest case found: {plural(len(network.nodes), 'node')}, in {case.settings.schedule}"
    text += f", with {join_words(links, most=8)}." if links else ", with no links."
    if edits := [str(action) for action in case.script if action.kind not in ("run", "question", "note")]:
        text += f" Then: {'; '.join(edits)}."
    return " ".join([text, *describe_attachments(network)])


def grade_data(grade: Grade) -> dict[str, Any]:
    """Return the grade as JSON values."""
    stages: list[dict[str, Any]] = [
        {"name": stage.name, "result": "passed", "messages": stage.messages, "dv_messages": stage.dv_messages}
        for stage in grade.passed_stages
    ]
    for stage in grade.stages[len(stages) :]:
        result = "failed" if stage is grade.failed_stage else "not-run"
        stages.append({"name": stage.name, "result": result, "messages": None, "dv_messages": None})
    return {
        "file": grade.file,
        "passed": grade.failure is None,
        "stages": stages,
        "failure": None if grade.failure is None else _failure_data(grade, grade.failure),
    }


def _failure_data(grade: Grade, failure: Failure) -> dict[str, Any]:
    return {
        "stage": None if grade.failed_stage is None else grade.failed_stage.name,
        "kind": failure.kind,
        "text": failure.text,
        "details": failure.details,
        "hint": _hint(grade),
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
