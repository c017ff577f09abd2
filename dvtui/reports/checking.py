"""Marks files of answers against a scenario, and reports the result as text or as data."""

import json
import os
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from dvtui.analysis.check import Answers, CheckResult, Fit, MarkedSheet, Sheets, WrongAnswer, check_sheets
from dvtui.engine.events import Route
from dvtui.engine.interface import ProgressCallback
from dvtui.formats.answers.reader import AnswerFile, parse_answers, read_answers
from dvtui.formats.answers.text import pattern_roles
from dvtui.formats.answers.vocabulary import NetworkOutline
from dvtui.formats.patterns import pattern_texts
from dvtui.model import actions
from dvtui.model.destinations import destination_names
from dvtui.model.errors import DvtuiError
from dvtui.model.names import lookup
from dvtui.model.numbers import describe_time, format_number, parse_whole
from dvtui.model.scenario import Scenario
from dvtui.model.settings import format_setting
from dvtui.model.textbooks import TEXTBOOKS
from dvtui.model.width import align_left, width_of
from dvtui.model.words import excerpt, join_words, plural, printable
from dvtui.reports.pages.text import TextPage
from dvtui.reports.phrases import clock_keys
from dvtui.reports.run.options import names_in
from dvtui.simulation.arguments import Source, as_scenario
from dvtui.simulation.player import Observer, play
from dvtui.simulation.session import Session
from dvtui.simulation.state import ignore_progress

Round = int | Literal["final"] | None
"""Which tables to mark: those of one round, only the last, or all that the answers have."""


def parse_round(value: object) -> Round:
    """Return the value of `--round`."""
    if value is None:
        return None
    if value == "final":
        return "final"
    try:
        return parse_whole(value, "the round", 0)
    except DvtuiError as error:
        raise DvtuiError(error.cause, "Use a whole number from 0, or final.") from None


@dataclass(frozen=True)
class CheckOptions:
    """The command's `--round`, `--partial` and each `--pattern`."""

    round: Round = None
    partial: bool = False
    patterns: Sequence[str] = ()

    def __post_init__(self) -> None:
        for pattern in self.patterns:
            pattern_roles(pattern)


class Checker:
    """A scenario whose script has been played, ready to mark answers.

    Attributes:
        outline: What a reader of answers needs to know.
        script_warnings: Each run that was cut short, and each `expect` that failed.
    """

    def __init__(self, scenario: Scenario, options: CheckOptions, *observers: Observer) -> None:
        self._options = options
        self._outcome = play(scenario, *observers)
        self.outline = _outline_of(self._outcome.session, names_in(scenario))
        failures = [error for _, error in self._outcome.failures]
        self.script_warnings = [*map(str, self._outcome.cut_short), *map(str, failures)]

    def read(self, path: str) -> AnswerFile:
        """Read a file of answers, or standard input for `-`."""
        return read_answers(path, self.outline, self._options.patterns)

    def mark(self, answers: AnswerFile, on_progress: ProgressCallback = ignore_progress) -> CheckResult:
        """Mark the answers in one file."""
        options = self._options
        session = self._outcome.session
        sheets = answers.sheets
        if options.round == "final" or (answers.has_numbered_headings and session.state.is_async):
            sheets = {None: _last_tables(sheets)}
        round = None if options.round == "final" else options.round
        return check_sheets(session, sheets, round, options.partial, on_progress)

    def data(self, answers: AnswerFile, result: CheckResult) -> dict[str, Any]:
        """Return what `--format json` prints for one file."""
        warnings = [*self._outcome.warnings, *answers.warnings, *self.script_warnings]
        return marks_data(result, warnings, [*self._outcome.session.scenario.assumptions, *answers.notes])


def _last_tables(sheets: Sheets) -> Answers:
    """Return each node's table from the last sheet that has one."""
    in_order = sorted(sheets, key=lambda round: (round is None, round))
    return {node: table for round in in_order for node, table in sheets[round].items()}


def _outline_of(session: Session, names: Collection[str]) -> NetworkOutline:
    """Return the outline of a session that has played its script. `names` are all that the script knows."""
    network = session.state.network
    neighbours: dict[str, dict[str, float | None]] = defaultdict(dict, {node: {} for node in network.nodes})
    for action in session.scenario.script:
        if isinstance(edit := action.effect, actions.Link):
            a, b = (lookup(name, names) or name for name in (edit.a, edit.b))
            neighbours[a][b] = neighbours[b][a] = None
    for link in [*network.links.values(), *session.scenario.network.links.values()]:
        neighbours[link.a][link.b] = link.cost_from(link.a)
        neighbours[link.b][link.a] = link.cost_from(link.b)
    destinations = destination_names(network, session.state.settings)
    return NetworkOutline(
        list(network.nodes), destinations, set(names).difference(network.hosts), dict(neighbours)
    )


def check(
    scenario: Source,
    answers: str | os.PathLike[str] | Mapping[Any, Any],
    *,
    round: Round = None,
    partial: bool = False,
    pattern: str | Sequence[str] = (),
    **settings: object,
) -> dict[str, Any]:
    """Mark routing tables, and return what `dvtui check --format json` prints.

    Args:
        scenario: As for `Simulation`. Its script is played, or else one `converge`.
        answers: A file's path; the text of a file, if it has a line break; or a mapping by node and
            destination to a cost, a pair of cost and next hop, or a `Route`.
        round: Check against the tables at the end of this round. With "final", only the last of the
            answers' rounds is marked, against the tables that the run ends with.
        partial: Let entries be missing.
        pattern: One or more descriptions of a line, such as "to {destination} cost {cost}".
        settings: Any settings, which override the scenario's. `textbook` sets those of a book.

    >>> marks = check([("A", "B", 2), ("B", "C", 3)], {"A": {"B": 2, "C": (4, "B")}}, partial=True)
    >>> marks["right"], marks["wrong"][0]["equation"]
    (1, 'D(A,C) = min(B: 2+3) = 5')
    """
    patterns = pattern_texts(pattern)
    options = CheckOptions(parse_round(round), partial, patterns)
    chosen = as_scenario(scenario, settings)
    if not chosen.script:
        chosen = replace(chosen, script=(actions.Converge(),))
    checker = Checker(chosen, options)
    if isinstance(answers, Mapping):
        answer_file = parse_answers(json.dumps(_as_plain_data(answers), default=str), checker.outline)
        answer_file = replace(answer_file, notes=[])
    elif isinstance(answers, str) and "\n" in answers:
        answer_file = parse_answers("\n".join(answers.splitlines()), checker.outline, patterns)
    elif isinstance(answers, str | os.PathLike):
        answer_file = checker.read(os.fspath(answers))
    else:
        raise DvtuiError(f"the answers are {excerpt(repr(answers))}", "Pass a path, text or a mapping.")
    return checker.data(answer_file, checker.mark(answer_file))


def _as_plain_data(value: object) -> object:
    """Return tables as JSON can hold them: with dicts for mappings, and text for their keys."""
    if isinstance(value, Mapping):
        return {str(key): _as_plain_data(item) for key, item in value.items()}
    if isinstance(value, Route):
        return {"cost": value.cost, "next_hop": value.next_hop}
    return value


# The result of a check: as text for a student, and as data for an autograder.


def write_marks_text(page: TextPage, result: CheckResult) -> None:
    """Write each wrong answer, and then the likely cause and the verdict, where they stay in sight."""
    for sheet in result.sheets:
        when = describe_time(sheet.when, result.is_async)
        for wrong in sheet.wrong:
            page.event(when, _describe_wrong(wrong), [wrong.expected.equation, *wrong.expected.reasons])
        if sheet.missing and not (result.partial and sheet.answered):
            page.event(when, _describe_missing(sheet))
    for sentence in _fit_sentences(result):
        page.paragraph(sentence)
    page.paragraph(_verdict(result) + _partial_hint(result))
    page.end()


class ClassList:
    """Words the result of each of many files as one line, and counts them."""

    def __init__(self, paths: Sequence[str]) -> None:
        self.passed = 0
        self.failed = 0
        self.unread = 0
        self._width = max(width_of(printable(path)) for path in paths)

    def add_marked(self, path: str, result: CheckResult, warnings: Sequence[str]) -> str:
        """Count a file that was marked, and return its line."""
        if result.passed:
            self.passed += 1
        else:
            self.failed += 1
        return self._line(path, " ".join([_verdict(result), *_fit_sentences(result), *warnings]))

    def add_unread(self, path: str, error: DvtuiError) -> str:
        """Count a file that was refused, and return its line."""
        self.unread += 1
        return self._line(path, f"Not marked: {DvtuiError(error.cause, line=error.line)}.")

    def summary(self) -> str:
        """Return the counts, and how to learn more."""
        counts = f"{self.passed:,} passed, {self.failed:,} failed"
        if self.unread:
            counts += f", {self.unread:,} not marked"
        hint = " Check one file alone for the details." if self.failed or self.unread else ""
        return f"{counts}.{hint}"

    def _line(self, path: str, text: str) -> str:
        return f"{align_left(printable(path), self._width)}  {printable(text)}"


def marks_data(result: CheckResult, warnings: Sequence[str], assumptions: Sequence[str]) -> dict[str, Any]:
    """Return what `--format json` prints for one file of answers."""
    return {
        "passed": result.passed,
        **clock_keys(result.sheets[-1].when, result.is_async),
        "checked": result.checked,
        "right": result.right,
        "missing": result.missing,
        "wrong": [
            _wrong_data(wrong, None if result.is_async else int(sheet.when))
            for sheet in result.sheets
            for wrong in sheet.wrong
        ],
        "fits": [_fit_data(fit) for sheet in result.sheets for fit in sheet.fits if not fit.textbook],
        "textbooks": [
            {"textbook": fit.textbook, **_fit_data(fit)}
            for sheet in result.sheets
            for fit in sheet.fits
            if fit.textbook
        ],
        "warnings": list(warnings),
        "assumptions": list(assumptions),
    }


def _fit_data(fit: Fit) -> dict[str, Any]:
    return {"round": fit.round, "settings": dict(fit.settings)}


def _wrong_data(wrong: WrongAnswer, round: int | None) -> dict[str, Any]:
    expected = wrong.expected
    return {
        "round": round,
        "node": expected.node,
        "destination": expected.destination,
        "given": {"cost": wrong.answer.cost, "next_hop": wrong.answer.next_hop},
        "expected": {"cost": expected.route.cost if expected.route else None, "next_hops": wrong.next_hops},
        "equation": expected.equation,
        "reasons": list(expected.reasons),
    }


def _describe_wrong(wrong: WrongAnswer) -> str:
    answer, expected, next_hops = wrong
    given = "no route"
    if answer.cost is not None:
        given = format_number(answer.cost)
        if answer.next_hop:
            given += f" via {answer.next_hop}"
    right = "no route"
    if expected.route and next_hops == [expected.node] != [expected.destination]:
        right = f"{format_number(expected.route.cost)}, with no next hop"
    elif expected.route:
        right = f"{format_number(expected.route.cost)} via {join_words(next_hops, last='or')}"
    return f"{expected.node} to {expected.destination}: you have {given}; the simulation has {right}"


def _describe_missing(sheet: MarkedSheet) -> str:
    entries = [f"{node} to {destination}" for node, destination in sheet.first_missing]
    if sheet.missing > len(entries):
        entries.append(f"{sheet.missing - len(entries):,} more")
    return f"missing: {join_words(entries, most=len(entries))}"


def _fit_sentences(result: CheckResult) -> Iterator[str]:
    for sheet in result.sheets:
        subject = "The answers"
        if len(result.sheets) > 1:
            subject += f" for {describe_time(sheet.when, result.is_async)}"
        setting_fits = [fit for fit in sheet.fits if not fit.textbook]
        for description in [*_describe_fits(setting_fits), *_describe_textbooks(sheet.fits)]:
            yield f"{subject} fit {description}."
            subject = "They also"


def _describe_textbooks(fits: Sequence[Fit]) -> Iterator[str]:
    """Name the textbooks among the fits, together if they fit the same round."""
    books_by_round: dict[str, list[str]] = {}
    for fit in fits:
        if fit.textbook:
            book = f"{TEXTBOOKS[fit.textbook].title} (--textbook {fit.textbook})"
            books_by_round.setdefault(_describe_round(fit), []).append(book)
    for round, books in books_by_round.items():
        yield f"{round} with the conventions of {join_words(books, last='or')}"


def _describe_fits(fits: Sequence[Fit]) -> Iterator[str]:
    """Describe each fit. Those that differ only in the value of their first setting are described as one."""
    values_by_wording: dict[tuple[str, str], list[str]] = {}
    for fit in fits:
        if not fit.settings:
            yield _describe_round(fit)
            continue
        (first_key, first_value), *others = fit.settings.items()
        before = f"{_describe_round(fit)} with {first_key} "
        after = "".join(f" and {key} {format_setting(value)}" for key, value in others)
        values_by_wording.setdefault((before, after), []).append(format_setting(first_value))
    for (before, after), values in values_by_wording.items():
        yield before + join_words(values, last="or") + after


def _describe_round(fit: Fit) -> str:
    if fit.round is None:
        return "the same run"
    if fit.rounds_since_edit:
        return f"round {fit.round} ({plural(fit.rounds_since_edit, 'round')} after the edit)"
    return f"round {fit.round}"


def _verdict(result: CheckResult) -> str:
    counts = [f"{result.right:,} right", f"{result.checked - result.right:,} wrong"]
    if result.missing:
        counts.append(f"{result.missing:,} missing")
    first = describe_time(result.sheets[0].when, result.is_async)
    last = describe_time(result.sheets[-1].when, result.is_async)
    span = f"at {first}" if first == last else f"from {first} to {last}"
    return f"{'Passed' if result.passed else 'Failed'}: {', '.join(counts)}, {span}."


def _partial_hint(result: CheckResult) -> str:
    """Suggest --partial if missing entries are the only fault, and nothing else explains them."""
    all_answers_are_right = 0 < result.checked == result.right
    has_fits = any(sheet.fits for sheet in result.sheets)
    if all_answers_are_right and not (result.passed or result.partial or has_fits):
        return " To check only what is there, add --partial."
    return ""
