"""Checks whole sheets of answers against a run."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from dvtui.analysis.fitting import Fit, find_fits
from dvtui.analysis.grade import Answer, Answers, missing_answers, right_hops, wrong_answers
from dvtui.diagnosis.explain import Explanation, explain
from dvtui.engine.interface import Pulse
from dvtui.model.errors import DvtuiError, listing
from dvtui.model.names import natural_key
from dvtui.simulation.session import Session
from dvtui.simulation.timeline import Tick

_MOST_MISSING_NAMED = 6


class Slip(NamedTuple):
    """A wrong answer, the entry that it should have been, and every next hop that would do."""

    answer: Answer
    entry: Explanation
    next_hops: list[str]


@dataclass
class Marking:
    """One sheet, marked against the tables of round or second `when`."""

    when: float
    timed: bool
    given: int
    slips: list[Slip]
    missing: int = 0
    first_missing: list[tuple[str, str]] = field(default_factory=list)
    fits: list[Fit] = field(default_factory=list)

    def passes(self, partial: bool) -> bool:
        """Even in part, no answers at all are not right answers."""
        return not self.slips and (not self.missing or (partial and self.given > 0))


def check(
    session: Session, sheets: Mapping[int | None, Answers], round: int | None, partial: bool, pulse: Pulse
) -> list[Marking]:
    """Mark the sheet for `round`, or else every sheet. The session has played its script, and is rewound."""
    sheets = _chosen(sheets, round)
    if session.state.timed and set(sheets) != {None}:
        raise DvtuiError(
            "the async schedule has no rounds", "Check the final tables, or use another schedule."
        )
    markings: dict[int | None, Marking] = {}
    if None in sheets:
        markings[None] = _mark_sheet(session, sheets[None], None)
    end = session.timeline.position
    numbers = sorted(number for number in sheets if number is not None)
    for number in numbers:
        pulse()
        _go_to_round(session, number)
        markings[number] = _mark_sheet(session, sheets[number], number)
    order = [*numbers, *([None] if None in sheets else [])]
    # Later rounds build on the first that is wrong, so that is the one to explain.
    for key in order:
        if not markings[key].passes(partial):
            if key is None:
                session.timeline.seek(end, pulse)
            else:
                _go_to_round(session, key)
            if markings[key].given:
                markings[key].fits = find_fits(session, sheets[key], key, partial, pulse)
            break
    return [markings[key] for key in order]


def _chosen(sheets: Mapping[int | None, Answers], round: int | None) -> Mapping[int | None, Answers]:
    numbers = sorted(number for number in sheets if number is not None)
    if round is None:
        # A run's JSON has its last tables twice: on their own, and at the end of the history.
        is_repeated = bool(numbers) and sheets.get(None) == sheets[numbers[-1]]
        return {key: sheet for key, sheet in sheets.items() if not (is_repeated and key == numbers[-1])}
    if numbers and round not in numbers:
        held = listing([str(number) for number in numbers])
        raise DvtuiError(f"the answers have nothing for round {round}", f"Choose from their rounds: {held}.")
    return {round: sheets[round if numbers else None]}


def _go_to_round(session: Session, number: int) -> None:
    """To the moment that the round ended, before any edit that followed it."""
    session.jump(number)
    timeline = session.timeline
    if session.engine.clock == number:
        position, start = timeline.position, timeline.run_start()
        while position > start and not (
            isinstance(record := timeline.journal[position - 1], Tick) and record.ends_at is not None
        ):
            position -= 1
        timeline.seek(position, session.listener.pulse)


def _mark_sheet(session: Session, answers: Answers, round: int | None) -> Marking:
    state = session.state
    wrong = sorted(wrong_answers(state, answers), key=lambda entry: tuple(map(natural_key, entry)))
    slips = [
        Slip(
            answers[node][name], explain(state.engine, state.truth, node, name), right_hops(state, node, name)
        )
        for node, name in wrong
    ]
    given = sum(map(len, answers.values()))
    marking = Marking(state.now if round is None else round, state.timed, given, slips)
    for entry in missing_answers(state, answers, state.network.nodes):
        marking.missing += 1
        if marking.missing <= _MOST_MISSING_NAMED:
            marking.first_missing.append(entry)
    return marking
