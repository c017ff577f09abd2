"""Reads files of answers, and marks them against a run or an exercise."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from dvtui.analysis.check import (
    Answers,
    CheckResult,
    SheetKey,
    Sheets,
    check_sheets,
    find_fits,
    round_numbers,
)
from dvtui.engine.interface import ProgressCallback
from dvtui.formats.answers.reader import AnswerFile, read_answers
from dvtui.formats.answers.text import pattern_roles
from dvtui.formats.answers.vocabulary import Asked, NetworkOutline, moment_words
from dvtui.model import actions
from dvtui.model.destinations import destination_names
from dvtui.model.errors import DvtuiError
from dvtui.model.names import lookup, sorted_names
from dvtui.model.numbers import parse_whole
from dvtui.model.scenario import Scenario
from dvtui.model.words import join_words
from dvtui.reports.marks import marks_data
from dvtui.reports.run.options import names_in
from dvtui.simulation.player import Observer, Outcome, play
from dvtui.simulation.session import Session
from dvtui.simulation.state import ignore_progress
from dvtui.teaching.questions import exercise_run, max_points, questions_of

_ONLY_COSTS = "Found no next hops, so marked only the costs."
_NO_EXERCISE = (
    "This is a worksheet. To mark just what it asks, check it against the file of worksheet --save."
)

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
    """A run that has been played, ready to mark answers against.

    Attributes:
        outline: What a reader of answers needs to know.
        script_warnings: Each run that was cut short, and each `expect` that failed.
    """

    def __init__(self, outcome: Outcome, options: CheckOptions) -> None:
        self._options = options
        self._outcome = outcome
        self.outline = _outline_of(outcome.session, names_in(outcome.session.scenario))
        failures = [error for _, error in outcome.failures]
        self.script_warnings = [*map(str, outcome.cut_short), *map(str, failures)]

    def read(self, path: str) -> AnswerFile:
        """Read a file of answers, or standard input for `-`."""
        return self.prepare(read_answers(path, self.outline, self._options.patterns))

    def prepare(self, answers: AnswerFile) -> AnswerFile:
        """Return the answers with their tables filed under the moments that they are marked against."""
        sheets = answers.sheets
        is_async = self._outcome.session.state.is_async
        if self._options.round == "final" or (answers.has_numbered_headings and is_async):
            sheets = {None: _last_tables(sheets)}
        return replace(answers, sheets=sheets, notes=[*answers.notes, *[_NO_EXERCISE] * answers.is_sheet])

    def caveats(self, answers: AnswerFile) -> list[str]:
        """Return what limits the worth of the verdict."""
        return [] if answers.has_next_hops else [_ONLY_COSTS]

    def mark(
        self, answers: AnswerFile, on_progress: ProgressCallback = ignore_progress, is_alone: bool = True
    ) -> CheckResult:
        """Mark prepared answers. Those that are not `is_alone` are one file of many."""
        options = self._options
        round = None if options.round == "final" else options.round
        return check_sheets(self._outcome.session, answers.sheets, round, options.partial, on_progress)

    def data(self, answers: AnswerFile, result: CheckResult) -> dict[str, Any]:
        """Return what `--format json` prints for one file."""
        warnings = [*self._outcome.warnings, *answers.warnings, *self.script_warnings]
        return marks_data(result, warnings, [*self._outcome.session.scenario.assumptions, *answers.notes])


class ExerciseChecker(Checker):
    """Marks exactly the entries that an exercise asks for."""

    def __init__(self, scenario: Scenario, options: CheckOptions, *observers: Observer) -> None:
        self._run = exercise_run(scenario)
        questions, outcome = questions_of(self._run, *observers)
        super().__init__(outcome, options)
        entries = {entry for question in questions for entry in question.routes}
        if not entries:
            raise DvtuiError("the exercise asks for no entry", "Choose other nodes or destinations.")
        moments: dict[str, SheetKey] = {}
        for question in questions:
            for name in (question.moment.heading, question.moment.label or "final"):
                moments[moment_words(name)] = question.key
        nodes, destinations = (sorted_names(set(names)) for names in zip(*entries, strict=True))
        self.asked = Asked(nodes, destinations, moments, self._run.options.next_hops)
        self.outline = replace(self.outline, asked=self.asked)
        self._keys = [question.key for question in questions if question.routes]
        self._marked_keys = self._choose_keys()
        self.max_points = max_points([each for each in questions if each.key in self._marked_keys])

    def _choose_keys(self) -> list[SheetKey]:
        """Return the moments to mark: all, or the one of `--round`."""
        round = self._options.round
        if round is None:
            return self._keys
        if round == "final":
            return self._keys[-1:]
        if round not in self._keys:
            raise DvtuiError(f"the exercise does not ask for round {round}", "Leave out --round.")
        return [round]

    def prepare(self, answers: AnswerFile) -> AnswerFile:
        if self._keys == [None] or self._options.round == "final":
            return replace(answers, sheets={self._keys[-1]: _last_tables(answers.sheets)})
        sheets = {key: sheet for key, sheet in answers.sheets.items() if any(sheet.values())}
        notes = list(answers.notes)
        if untitled := sheets.pop(None, None):
            key = self._marked_keys[-1] if answers.titled_round is None else answers.titled_round
            if key not in sheets and answers.titled_round is None:
                notes.append("Took the tables that name no round for the last that is marked.")
            sheets.setdefault(key, untitled)
        warnings = list(answers.warnings)
        if unasked := [str(round) for round in round_numbers(sheets) if round not in self._keys]:
            warnings.append(f"The sheet does not ask for round {join_words(unasked, last='or')}.")
        return replace(answers, sheets=sheets, notes=notes, warnings=warnings)

    def caveats(self, answers: AnswerFile) -> list[str]:
        has_others = any(table for sheet in answers.sheets.values() for table in sheet.values())
        if has_others and not answers.count_asked(self.asked):
            return ["None of the entries that were read is one that the exercise asks for."]
        return []

    def mark(
        self, answers: AnswerFile, on_progress: ProgressCallback = ignore_progress, is_alone: bool = True
    ) -> CheckResult:
        from dvtui.teaching.points import mark_exercise  # It loads an engine that a plain check may not need.

        session = self._outcome.session
        marked = mark_exercise(self._run, answers.sheets)
        sheets = [marked[key] for key in self._marked_keys]
        # Several slips may be one misunderstanding. Looking for it takes too long for a whole class.
        if is_alone and sum(len(sheet.slips) for sheet in sheets) > 1:
            key = next(key for key in self._marked_keys if marked[key].slips)
            if not isinstance(key, str):
                marked[key].fits = find_fits(session, answers.sheets[key], key, True, on_progress)
        return CheckResult(sheets, session.state.is_async, self._options.partial, is_exercise=True)


def checker_for(scenario: Scenario, options: CheckOptions, *observers: Observer) -> Checker:
    """Return the checker of the scenario's exercise if it has one, and otherwise of its script."""
    if scenario.exercise:
        return ExerciseChecker(scenario, options, *observers)
    return Checker(play(scenario, *observers), options)


def _last_tables(sheets: Sheets) -> Answers:
    """Return each node's table from the last sheet that has one."""
    in_order = [*round_numbers(sheets), *(key for key in sheets if not isinstance(key, int))]
    return {node: table for key in in_order for node, table in sheets[key].items()}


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
