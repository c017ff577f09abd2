"""The result of a check: as text for a student, as remarks for a gradebook, and as data."""

from collections.abc import Iterator, Sequence
from typing import Any

from dvtui.analysis.check import CheckResult, EntryKey, Fit, WrongAnswer
from dvtui.model.errors import DvtuiError
from dvtui.model.numbers import describe_time, format_number
from dvtui.model.settings import format_setting
from dvtui.model.textbooks import TEXTBOOKS
from dvtui.model.width import align_left, width_of
from dvtui.model.words import join_words, plural, printable
from dvtui.reports.pages.text import TextPage
from dvtui.reports.phrases import clock_keys

_MAX_ENTRIES_NAMED = 6


def write_marks_text(page: TextPage, result: CheckResult) -> None:
    """Write each wrong answer, and then the likely cause and the verdict, where they stay in sight."""
    for sheet in result.sheets:
        when = describe_time(sheet.when, result.is_async)
        if sheet.heading and len(result.sheets) > 1 and (sheet.wrong or sheet.missing):
            page.heading(sheet.heading)
        for wrong in sheet.slips:
            working = [wrong.expected.equation, *wrong.expected.reasons]
            if wrong.own_equation not in ("", wrong.expected.equation):
                working.append(f"Your own tables of the round before give {wrong.own_equation}.")
            page.event(when, _describe_wrong(wrong), working)
        if following := [_entry_of(wrong) for wrong in sheet.wrong if wrong.follows]:
            page.event(when, f"wrong, but right by your own tables of the round before: {_named(following)}")
        missing = sheet.missing - len(sheet.without_next_hop)
        if missing and not (result.partial and (sheet.answered or result.is_exercise)):
            page.event(when, f"missing: {_named(sheet.first_missing, missing)}")
        if sheet.without_next_hop:
            page.event(when, f"no next hop: {_named(sheet.without_next_hop)}")
    if result.is_exercise and (first_slip := " ".join(_slip_sentences(result))):
        page.paragraph(first_slip)
    for sentence in _fit_sentences(result):
        page.paragraph(sentence)
    page.paragraph(_verdict(result) + _partial_hint(result))
    page.end()


def remarks_on(result: CheckResult) -> Iterator[str]:
    """Yield sentences that say where an exercise's points were lost."""
    yield from _slip_sentences(result)
    without_next_hop = sum(len(sheet.without_next_hop) for sheet in result.sheets)
    if missing := result.missing - without_next_hop:
        yield f"{plural(missing, 'entry is', 'entries are')} missing."
    if without_next_hop:
        yield f"{plural(without_next_hop, 'entry has', 'entries have')} no next hop."


def _slip_sentences(result: CheckResult) -> Iterator[str]:
    slips = [(sheet, wrong) for sheet in result.sheets for wrong in sheet.slips]
    if not slips:
        return
    sheet, first = slips[0]
    when = describe_time(sheet.when, result.is_async)
    given, right = _given_and_right(first)
    entry = f"{first.expected.node} to {first.expected.destination}"
    which = "One slip" if len(slips) == 1 else f"{len(slips):,} slips. The first"
    yield f"{which}: at {when}, {entry} should be {right}, not {given}."
    if following := result.points - result.right:
        entries = plural(following, "later entry follows", "later entries follow")
        yield f"{entries} from {'it' if len(slips) == 1 else 'them'}, at no cost."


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
        remarks = _slip_sentences(result) if result.is_exercise else _fit_sentences(result)
        return self._line(path, " ".join([_verdict(result), *remarks, *warnings]))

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
    points = {"points": result.points, "max_points": result.max_points} if result.is_exercise else {}
    return {
        "passed": result.passed,
        **points,
        **clock_keys(result.sheets[-1].when, result.is_async),
        "checked": result.checked,
        "right": result.right,
        "missing": result.missing,
        "wrong": [
            _wrong_data(wrong, None if result.is_async else int(sheet.when))
            | ({"follows": wrong.follows} if result.is_exercise else {})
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
    given, right = _given_and_right(wrong)
    return f"{_named([_entry_of(wrong)])}: you have {given}; the simulation has {right}"


def _given_and_right(wrong: WrongAnswer) -> tuple[str, str]:
    answer, expected, next_hops = wrong.answer, wrong.expected, wrong.next_hops
    given = "no route"
    if answer.cost is not None:
        given = format_number(answer.cost)
        if answer.next_hop:
            given += f" via {answer.next_hop}"
    right = "no route"
    if expected.route and expected.origin:
        right = f"{format_number(expected.route.cost)}, with no next hop"
    elif expected.route:
        right = f"{format_number(expected.route.cost)} via {join_words(next_hops, last='or')}"
    return given, right


def _entry_of(wrong: WrongAnswer) -> EntryKey:
    return EntryKey(wrong.expected.node, wrong.expected.destination)


def _named(entries: Sequence[EntryKey], count: int = 0) -> str:
    """Name the first few of the entries. There are `count` in all, if that is more than are given."""
    names = [f"{node} to {destination}" for node, destination in entries[:_MAX_ENTRIES_NAMED]]
    if more := max(count, len(entries)) - len(names):
        names.append(f"{more:,} more")
    return join_words(names, most=len(names))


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
    if result.is_exercise:
        return f"{result.points:,} of {plural(result.max_points, 'point')}: {', '.join(counts)}."
    first = describe_time(result.sheets[0].when, result.is_async)
    last = describe_time(result.sheets[-1].when, result.is_async)
    span = f"at {first}" if first == last else f"from {first} to {last}"
    return f"{'Passed' if result.passed else 'Failed'}: {', '.join(counts)}, {span}."


def _partial_hint(result: CheckResult) -> str:
    """Suggest --partial if missing entries are the only fault, and nothing else explains them."""
    all_answers_are_right = 0 < result.checked == result.right
    has_fits = any(sheet.fits for sheet in result.sheets)
    if all_answers_are_right and not (result.passed or result.partial or has_fits or result.is_exercise):
        return " To check only what is there, add --partial."
    return ""
