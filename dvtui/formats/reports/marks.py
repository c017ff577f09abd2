"""The result of a check, for a student and for an autograder."""

import json
from collections.abc import Iterator, Sequence
from typing import Any, TextIO

from dvtui.analysis.checking import Marking, Slip
from dvtui.analysis.fitting import Fit
from dvtui.formats.reports.pages.text import TextPage
from dvtui.formats.reports.wording import clock_keys
from dvtui.model.errors import listing, plural
from dvtui.model.numbers import show_number
from dvtui.model.settings import show_setting
from dvtui.simulation.narration import name_when


def write_marks_text(page: TextPage, markings: Sequence[Marking], partial: bool) -> None:
    """The likely cause and the result come last, where a long list of slips leaves them in sight."""
    for marking in markings:
        when = name_when(marking.when, marking.timed)
        for slip in marking.slips:
            page.event(when, _complaint(slip), [slip.entry.equation, *slip.entry.reasons])
        if marking.missing and not (partial and marking.given):
            named = [f"{node} to {destination}" for node, destination in marking.first_missing]
            more = [f"{marking.missing - len(named):,} more"] if marking.missing > len(named) else []
            page.event(when, f"missing: {listing([*named, *more], most=len(named) + 1)}")
    for marking in markings:
        subject = (
            f"The answers for {name_when(marking.when, marking.timed)}" if markings[1:] else "The answers"
        )
        for index, words in enumerate(_describe_fits(marking.fits)):
            page.paragraph(f"{'They also' if index else subject} fit {words}.")
    page.paragraph(_verdict(markings, partial))
    page.end()


def _complaint(slip: Slip) -> str:
    answer, entry = slip.answer, slip.entry
    given = "no route" if answer.cost is None else show_number(answer.cost)
    given += f" via {answer.next_hop}" if answer.next_hop and answer.cost is not None else ""
    right = (
        f"{show_number(entry.route.cost)} via {listing(slip.next_hops, last='or')}"
        if entry.route
        else "no route"
    )
    return f"{entry.node} to {entry.destination}: you have {given}; the simulation has {right}"


def _describe_fits(fits: Sequence[Fit]) -> Iterator[str]:
    """Fits that differ only in the value of their first setting are told as one."""
    values: dict[tuple[str, str, str], list[str]] = {}
    for fit in fits:
        shown = [(key, show_setting(value)) for key, value in fit.settings.items()]
        key, value = shown[0] if shown else ("", "")
        rest = "".join(f" and {other} {word}" for other, word in shown[1:])
        when = "" if fit.round is None else f"round {fit.round}"
        if fit.since_edit:
            when += f" ({plural(fit.since_edit, 'round')} after the edit)"
        values.setdefault((when, key, rest), []).append(value)
    for (when, key, rest), words in values.items():
        settings = f"{key} {listing(words, last='or')}{rest}" if key else ""
        yield " with ".join(filter(None, [when or "the same run", settings]))


def _verdict(markings: Sequence[Marking], partial: bool) -> str:
    totals = _totals(markings)
    counts = [f"{totals['right']:,} right", f"{totals['checked'] - totals['right']:,} wrong"]
    counts += [f"{totals['missing']:,} missing"] if totals["missing"] else []
    first, last = (name_when(marking.when, marking.timed) for marking in (markings[0], markings[-1]))
    span = f"at {first}" if first == last else f"from {first} to {last}"
    if all(marking.passes(partial) for marking in markings):
        return f"Passed: {', '.join(counts)}, {span}."
    only_missing = 0 < totals["checked"] == totals["right"] and not any(marking.fits for marking in markings)
    hint = " To check only what is there, add --partial." if only_missing and not partial else ""
    return f"Failed: {', '.join(counts)}, {span}.{hint}"


def _totals(markings: Sequence[Marking]) -> dict[str, int]:
    return {
        "checked": sum(marking.given for marking in markings),
        "right": sum(marking.given - len(marking.slips) for marking in markings),
        "missing": sum(marking.missing for marking in markings),
    }


def write_marks_json(
    out: TextIO, markings: Sequence[Marking], partial: bool, warnings: Sequence[str]
) -> None:
    report = {
        "passed": all(marking.passes(partial) for marking in markings),
        **clock_keys(markings[-1].when, markings[-1].timed),
        **_totals(markings),
        "wrong": [_slip(marking, slip) for marking in markings for slip in marking.slips],
        "fits": [
            {"round": fit.round, "settings": fit.settings} for marking in markings for fit in marking.fits
        ],
        "warnings": warnings,
    }
    out.write(json.dumps(report, indent=2) + "\n")


def _slip(marking: Marking, slip: Slip) -> dict[str, Any]:
    entry = slip.entry
    return {
        "round": None if marking.timed else int(marking.when),
        "node": entry.node,
        "destination": entry.destination,
        "given": {"cost": slip.answer.cost, "next_hop": slip.answer.next_hop},
        "expected": {"cost": entry.route.cost if entry.route else None, "next_hops": slip.next_hops},
        "equation": entry.equation,
        "reasons": entry.reasons,
    }
