"""Marks answers against a run, and finds the round or the settings under which wrong ones would be right."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import combinations, islice
from typing import NamedTuple

from dvtui.diagnosis.explain import Explanation, explain
from dvtui.diagnosis.shortest_paths import ShortestPaths
from dvtui.engine.events import Route
from dvtui.engine.interface import Engine, ProgressCallback
from dvtui.model import actions
from dvtui.model.actions import Action
from dvtui.model.errors import DvtuiError
from dvtui.model.limits import DEFAULT_EVENT_LIMIT
from dvtui.model.names import lookup, natural_key, sorted_names
from dvtui.model.numbers import round_cost, to_millionths
from dvtui.model.scenario import Scenario
from dvtui.model.settings import SETTINGS, Value, with_settings
from dvtui.model.textbooks import TEXTBOOKS
from dvtui.model.words import join_words
from dvtui.simulation.player import Observer, play
from dvtui.simulation.session import Session
from dvtui.simulation.state import State

NEXT_HOP_SEPARATOR = " or "  # Between the next hops of an answer that gives several.
NO_NEXT_HOP = "(none)"  # The answer says that there is none, which is right only for a direct route.

_MAX_NODES_FOR_OTHER_SETTINGS = 400
_MAX_NODES_FOR_SLOW_SEARCHES = 40  # Textbooks, pairs of settings, and routers that take one vector at a time.
_ROUNDS_AFTER_SCRIPT = 30
_MIN_LIKELY_INFINITY = 16
_CONVENTIONS = ["horizon", "schedule", "on_change", "ties", "memory", "start"]

SettingChanges = Mapping[str, Value]

_MAX_MISSING_NAMED = 6
_MAX_ENTRIES_ASKED_SINGLY = 20


# Marks single answers against the current routing tables.


class Answer(NamedTuple):
    """What a student has for one entry.

    A `cost` of None means unreachable. A `next_hop` of None was not stated, and is not marked.
    """

    cost: float | None
    next_hop: str | None = None


# By node, then by destination.
Answers = Mapping[str, Mapping[str, Answer]]


class EntryKey(NamedTuple):
    """Names one entry of one routing table."""

    node: str
    destination: str


@dataclass(frozen=True)
class Mark:
    """Whether an answer is right, and the explanation of the simulation's entry."""

    right: bool
    explanation: Explanation


def mark(state: State, node: str, destination: str, cost: float | None, next_hop: str | None) -> Mark:
    """Mark one answer. A cost at infinity means unreachable, and any equal-cost next hop is right."""
    if next_hop:
        next_hop = lookup(next_hop, _router_names(state)) or next_hop
    right = is_right(state.engine, state.shortest_paths, node, destination, Answer(cost, next_hop or None))
    return Mark(right, explain(state.engine, state.shortest_paths, node, destination))


def right_next_hops(engine: Engine, paths: ShortestPaths | None, node: str, destination: str) -> list[str]:
    """Return the entry's next hop and all others of equal cost, by what the node has received so far.

    Some protocols forget, or hold back, the routes that they did not choose. So once the tables are stable,
    the first hop of any of the shortest `paths` counts too.
    """
    route = _current_route(engine, node, destination)
    if route is None:
        return []
    if route.next_hop == node:
        return [node]
    offers = engine.offers(node, destination)
    next_hops = {offer.neighbour for offer in offers if offer.total == route.cost and not offer.refused}
    if paths and engine.is_stable:
        next_hops.update(_neighbours_on_paths(paths, node, destination, route.cost))
    return sorted_names({route.next_hop, *next_hops})


def is_right(
    engine: Engine, paths: ShortestPaths | None, node: str, destination: str, answer: Answer
) -> bool:
    """Return whether the answer has the entry's cost and, if it states a next hop, a right one."""
    route = _current_route(engine, node, destination)
    if route is None:
        return answer.cost is None or answer.cost >= engine.settings.infinity
    if answer.cost is None or not math.isfinite(answer.cost) or round_cost(answer.cost) != route.cost:
        return False
    if answer.next_hop is None or answer.next_hop == route.next_hop:
        return True
    next_hops = set(right_next_hops(engine, paths, node, destination))
    if answer.next_hop == NO_NEXT_HOP:
        return not next_hops.isdisjoint({node, destination})
    return answer.next_hop in next_hops or next_hops.issuperset(answer.next_hop.split(NEXT_HOP_SEPARATOR))


def wrong_answers(state: State, answers: Answers) -> Iterator[EntryKey]:
    """Yield the entries whose answer is wrong."""
    for node, table in answers.items():
        # Asking for a large table whole is far quicker than entry by entry, and nearly all answers equal it.
        routes = (
            state.engine.table(node)
            if len(table) > _MAX_ENTRIES_ASKED_SINGLY and node in state.network.nodes
            else {}
        )
        for destination, answer in table.items():
            route = routes.get(destination)
            if route and route.cost == answer.cost and answer.next_hop in (route.next_hop, None):
                continue
            if not is_right(state.engine, state.shortest_paths, node, destination, answer):
                yield EntryKey(node, destination)


def missing_answers(state: State, answers: Answers, nodes: Collection[str]) -> Iterator[EntryKey]:
    """Yield the routes of these nodes that have no answer.

    The routes from nodes to themselves may be left out, all or none.
    """
    lists_own_routes = any(node in table for node, table in answers.items())
    for node in state.network.nodes:
        if node in nodes:
            answered = answers.get(node, {})
            for destination in state.engine.table(node):
                if destination not in answered and (lists_own_routes or destination != node):
                    yield EntryKey(node, destination)


def _router_names(state: State) -> set[str]:
    """Return the nodes, and the removed ones that may still be a next hop."""
    return {*state.network.nodes, *state.engine.destinations()}


def _neighbours_on_paths(paths: ShortestPaths, node: str, destination: str, cost: float) -> Iterator[str]:
    """Yield the neighbours through which the true cost to the destination is `cost`."""
    true_costs = paths.costs_to(destination)
    for neighbour, link_cost in paths.live[node].items():
        if neighbour not in true_costs:
            continue
        if link_cost + to_millionths(true_costs[neighbour]) == to_millionths(cost):
            yield neighbour


def _current_route(engine: Engine, node: str, destination: str) -> Route | None:
    """Return the node's route, or None, also for a name that is not in the network at this point."""
    nodes = engine.network.nodes
    if node in nodes and (destination in nodes or destination in engine.destinations()):
        return engine.route(node, destination)
    return None


# Finds another round, other settings or a textbook under which wrong answers would be right.


@dataclass(frozen=True)
class Fit:
    """A run that the answers fit.

    Attributes:
        settings: Those that differ from the run that was checked.
        round: None if it is the round that was checked.
        rounds_since_edit: From the last edit before `round`, if there was one.
        textbook: The name of the book whose conventions `settings` are, if they are a book's.
    """

    settings: SettingChanges
    round: int | None = None
    rounds_since_edit: int | None = None
    textbook: str | None = None

    @property
    def differences(self) -> int:
        """How much the fit assumes. Another round, or a textbook, counts as much as one setting."""
        count = 1 if self.textbook else len(self.settings)
        return count if self.round is None else count + 1


class _TooLongError(Exception):
    """Under these settings the run is far longer than the one that was checked."""


def find_fits(
    session: Session, answers: Answers, round: int | None, partial: bool, on_progress: ProgressCallback
) -> list[Fit]:
    """Return the runs that the answers fit and that differ least from the session's."""
    max_steps = 10 * min(session.timeline.end, DEFAULT_EVENT_LIMIT) + 1_000

    def fit_under(changes: SettingChanges) -> Fit | None:
        search = _RoundSearch(answers, partial, max_steps, on_progress)
        with suppress(_TooLongError, DvtuiError):  # The script may be refused under other settings.
            return search.run(session.scenario, changes, round)
        return None

    fits: list[Fit] = []
    for changes in _changes_to_try(session.state, answers):
        if fits and len(changes) > min(fit.differences for fit in fits):
            break
        if fit := fit_under(changes):
            fits.append(fit)
    fits = _closest(fits)
    if fits and fits[0].differences == 0:  # Nothing is wrong, but whole tables are missing.
        return []
    # Any stale cost would fit as infinity, so that is the last resort.
    fits = [fit for fit in fits if "infinity" not in fit.settings] or fits

    textbook_fits = [
        replace(fit, textbook=name)
        for name, changes in _textbooks_to_try(session.state, answers)
        if (fit := fit_under(changes))
    ]
    return fits + [fit for fit in _closest(fits + textbook_fits) if fit.textbook]


def _closest(fits: list[Fit]) -> list[Fit]:
    """Return the fits that assume least."""
    fewest = min((fit.differences for fit in fits), default=0)
    return [fit for fit in fits if fit.differences == fewest]


def _textbooks_to_try(state: State, answers: Answers) -> Iterator[tuple[str, SettingChanges]]:
    """Yield each textbook for this protocol whose conventions differ from the run's, with the differences."""
    if state.is_async or len(state.network.nodes) > _MAX_NODES_FOR_SLOW_SEARCHES:
        return
    highest_cost = max(_costs_given(state, answers, reachable=True), default=0)
    for name, textbook in TEXTBOOKS.items():
        infinity = textbook.settings["infinity"]
        if isinstance(infinity, int) and highest_cost >= infinity:
            continue  # Any cost that high would pass as "unreachable".
        changes = {
            key: value
            for key, value in textbook.settings.items()
            if value not in (getattr(state.settings, key), getattr(state.engine.settings, key))
        }
        if changes and "protocol" not in changes:
            yield name, changes


def _changes_to_try(state: State, answers: Answers) -> Iterator[SettingChanges]:
    """Yield no change, then each single setting, then each pair, as far as the network's size allows."""
    yield {}
    size = len(state.network.nodes)
    if size > _MAX_NODES_FOR_OTHER_SETTINGS:
        return
    alternatives = list(_other_values(state))
    if infinity := _students_infinity(state, answers):
        alternatives.append({"infinity": infinity})
    yield from alternatives
    if size <= _MAX_NODES_FOR_SLOW_SEARCHES:
        for first, second in combinations(alternatives, 2):
            if first.keys() != second.keys():
                yield {**first, **second}


def _other_values(state: State) -> Iterator[SettingChanges]:
    """Yield each other value of the settings on which textbooks and courses differ."""
    keys = ["horizon", "ties"] if state.is_async else _CONVENTIONS
    skipped = {"async"}
    if len(state.network.nodes) > _MAX_NODES_FOR_SLOW_SEARCHES:
        skipped.update(("sequential", "best"))
    for key in keys:
        for word in SETTINGS[key].words:
            if word != getattr(state.engine.settings, key) and word not in skipped:
                yield {key: word}
    if state.network.subnet_names:  # Cisco counts from 0, and RFC 2453 from 1.
        yield {"connected_cost": 0 if state.settings.connected_cost else 1}


def _costs_given(state: State, answers: Answers, reachable: bool) -> list[float]:
    """Return the costs above 0 in the answers for the destinations that can, or cannot, be reached."""
    return [
        answer.cost
        for node, table in answers.items()
        for destination, answer in table.items()
        if answer.cost and state.shortest_paths.reaches(node, destination) == reachable
    ]


def _students_infinity(state: State, answers: Answers) -> float | None:
    """Return the one cost that the answers give wherever there is no path, if it could be an infinity."""
    costs = _costs_given(state, answers, reachable=False)
    if len(set(costs)) != 1:
        return None
    cost = costs[0]
    if len(costs) == 1 and cost < _MIN_LIKELY_INFINITY:  # One small number is more likely just wrong.
        return None
    return round_cost(cost) if state.engine.max_cost() < cost < state.engine.settings.infinity else None


def _with_fixed_settings(scenario: Scenario, changes: SettingChanges) -> Scenario:
    """Return the scenario with these settings, and without the actions that would change them again."""

    def sets_one(action: Action) -> bool:
        if isinstance(action, actions.At):
            action = action.action
        return isinstance(action, actions.Set) and action.key in changes

    script = tuple(action for action in scenario.script if not sets_one(action))
    return replace(scenario, settings=with_settings(scenario.settings, changes), script=script)


class _RoundSearch(Observer):
    """Plays the script once, runs on a little, and notes each round whose tables the answers fit."""

    def __init__(
        self, answers: Answers, partial: bool, max_steps: int, on_progress: ProgressCallback
    ) -> None:
        self._answers = answers
        self._partial = partial
        self._steps_left = max_steps
        self._on_progress = on_progress
        self._last_edit_round: int | None = None
        # For each round that fits, the number of rounds since the last edit.
        self._fitting_rounds: dict[int, int | None] = {}

    def run(self, scenario: Scenario, changes: SettingChanges, round: int | None) -> Fit | None:
        """Return the fit nearest to `round`, or to the end of the script, under the changed settings."""
        session = play(_with_fixed_settings(scenario, changes), self).session
        if round is None and self._fits(session.state):
            return Fit(changes)
        if session.state.is_async:
            return None
        target = int(session.state.now) if round is None else round
        session.listener = self
        session.run(actions.Step(max(0, target - int(session.engine.clock)) + _ROUNDS_AFTER_SCRIPT))
        if not self._fitting_rounds:
            return None
        nearest = min(self._fitting_rounds, key=lambda number: abs(number - target))
        if round is not None and nearest == min(round, session.engine.clock):
            return Fit(changes)
        return Fit(changes, nearest, self._fitting_rounds[nearest])

    def _fits(self, state: State) -> bool:
        if any(wrong_answers(state, self._answers)):
            return False
        return self._partial or not any(missing_answers(state, self._answers, nodes=self._answers))

    def on_progress(self) -> None:
        self._on_progress()

    def before_action(self, state: State, action: Action) -> None:
        if isinstance(action, actions.Edit):
            self._last_edit_round = int(state.engine.clock) or None

    def on_start(self, state: State) -> None:
        self._fitting_rounds = {}
        self._last_edit_round = None
        self.on_step(state)

    def on_step(self, state: State) -> None:
        self._steps_left -= 1
        if self._steps_left < 0:
            raise _TooLongError
        if not state.is_async and not state.engine.in_mid_round and self._fits(state):
            now = int(state.now)
            since_edit = None if self._last_edit_round is None else now - self._last_edit_round
            self._fitting_rounds.setdefault(now, since_edit)


# Whole sheets. A sheet holds the tables of one round, or the final ones.


# A round; None for the final tables; or the label of another moment that an exercise asks about.
SheetKey = int | str | None
Sheets = Mapping[SheetKey, Answers]


class WrongAnswer(NamedTuple):
    """A wrong answer, the entry that it should have been, and every next hop that would be right."""

    answer: Answer
    expected: Explanation
    next_hops: list[str]
    follows: bool = False
    """Whether it is what the rules give from the student's own tables of the round before."""
    own_equation: str = ""
    """What those tables give, if they were wrong."""


@dataclass
class MarkedSheet:
    """One sheet, marked against the tables of round or second `when`."""

    when: float
    answered: int
    wrong: list[WrongAnswer]
    missing: int
    first_missing: list[EntryKey]
    fits: list[Fit] = field(default_factory=list)
    without_next_hop: Sequence[EntryKey] = ()
    """Entries that count as missing because an exercise asks for their next hop."""
    heading: str = ""
    """What an exercise calls these tables, if not a round."""

    @property
    def slips(self) -> list[WrongAnswer]:
        """The wrong answers that no earlier one explains."""
        return [wrong for wrong in self.wrong if not wrong.follows]

    def passes(self, partial: bool) -> bool:
        """Return whether all is right. With `partial`, entries may be missing, but not all of them."""
        may_miss_entries = partial and self.answered > 0
        return not self.slips and (may_miss_entries or not self.missing)


@dataclass(frozen=True)
class CheckResult:
    """The marked sheets of one file of answers, in the order of the run."""

    sheets: Sequence[MarkedSheet]
    is_async: bool
    partial: bool
    is_exercise: bool = False

    @property
    def passed(self) -> bool:
        """Whether every sheet passes. With `partial`, whole rounds of an exercise may be missing."""
        if self.is_exercise and self.partial:
            return 0 < self.points == self.checked
        return all(sheet.passes(self.partial) for sheet in self.sheets)

    @property
    def checked(self) -> int:
        """The number of entries that have an answer."""
        return sum(sheet.answered for sheet in self.sheets)

    @property
    def right(self) -> int:
        """The number of entries whose answer is right."""
        return self.checked - sum(len(sheet.wrong) for sheet in self.sheets)

    @property
    def points(self) -> int:
        """The number of entries that are right, or that follow from an earlier mistake."""
        return self.checked - sum(len(sheet.slips) for sheet in self.sheets)

    @property
    def max_points(self) -> int:
        """The number of entries that an exercise asks for."""
        return self.checked + self.missing

    @property
    def missing(self) -> int:
        """The number of routes that have no answer."""
        return sum(sheet.missing for sheet in self.sheets)


def check_sheets(
    session: Session, sheets: Sheets, round: int | None, partial: bool, on_progress: ProgressCallback
) -> CheckResult:
    """Mark the sheet for `round`, or else every sheet.

    The session has played its script. It is rewound to each round in turn, and left at the script's end.
    """
    sheets = _sheets_to_mark(sheets, round)
    is_async = session.state.is_async
    if is_async and set(sheets) != {None}:
        raise DvtuiError(
            "the async schedule has no rounds", "Check the final tables, or use another schedule."
        )
    script_end = session.timeline.position
    marked: list[MarkedSheet] = []
    for number in [*round_numbers(sheets), None]:
        on_progress()
        if number is None:
            session.timeline.seek(script_end, on_progress)
        else:
            session.jump(number, before_edits=True)
        if number in sheets:
            sheet = _mark_sheet(session, sheets[number], number)
            # Later rounds build on the first that is wrong, so that is the one to explain.
            is_first_failure = not sheet.passes(partial) and all(other.passes(partial) for other in marked)
            if is_first_failure and sheet.answered:
                sheet.fits = find_fits(session, sheets[number], number, partial, on_progress)
            marked.append(sheet)
    return CheckResult(marked, is_async, partial)


def round_numbers(sheets: Sheets) -> list[int]:
    """Return the rounds that have a sheet, in order."""
    return sorted(key for key in sheets if isinstance(key, int))


def _sheets_to_mark(sheets: Sheets, round: int | None) -> Sheets:
    numbers = round_numbers(sheets)
    if round is None:
        # A run's JSON has its final tables twice: on their own, and at the end of the history.
        if numbers and sheets.get(None) == sheets[numbers[-1]]:
            return {number: sheet for number, sheet in sheets.items() if number != numbers[-1]}
        return sheets
    if not numbers:
        return {round: sheets[None]}
    if round not in numbers:
        listed = join_words([str(number) for number in numbers])
        raise DvtuiError(
            f"the answers have nothing for round {round}", f"Choose from their rounds: {listed}."
        )
    return {round: sheets[round]}


def _mark_sheet(session: Session, answers: Answers, round: int | None) -> MarkedSheet:
    state = session.state
    wrong_entries = sorted(wrong_answers(state, answers), key=lambda entry: tuple(map(natural_key, entry)))
    wrong = [
        WrongAnswer(
            answers[node][destination],
            explain(state.engine, state.shortest_paths, node, destination),
            right_next_hops(state.engine, state.shortest_paths, node, destination),
        )
        for node, destination in wrong_entries
    ]
    missing = missing_answers(state, answers, state.network.nodes)
    first_missing = list(islice(missing, _MAX_MISSING_NAMED))
    return MarkedSheet(
        when=state.now if round is None else round,
        answered=sum(map(len, answers.values())),
        wrong=wrong,
        missing=len(first_missing) + sum(1 for _ in missing),
        first_missing=first_missing,
    )
