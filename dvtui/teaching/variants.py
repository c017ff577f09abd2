"""Searches for link costs under which an exercise is as hard as wanted: for a class, or for an exam."""

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from functools import cache, partial
from itertools import product
from random import Random
from time import perf_counter
from typing import NamedTuple

from dvtui.analysis.workers import run_in_workers
from dvtui.engine.events import EventBatch
from dvtui.model import actions
from dvtui.model.actions import Action
from dvtui.model.errors import DvtuiError
from dvtui.model.limits import MAX_COST, core_count
from dvtui.model.network import Link, ordered_links, with_parts
from dvtui.model.numbers import from_millionths, to_millionths
from dvtui.model.scenario import Scenario
from dvtui.model.words import plural
from dvtui.reports.run.options import Selection
from dvtui.simulation.player import Observer, play
from dvtui.simulation.runner import Run
from dvtui.simulation.state import State
from dvtui.teaching.questions import ExerciseRun, exercise_run, max_points, questions_of

# Called with how many of how many are done.
CountCallback = Callable[[int, int], None]

_MAX_ATTEMPTS = 2_000
_MAX_WORK = 200_000_000  # In entries, over all steps of all attempts.
_ENTRIES_PER_STEP = 5_000  # About as much work as a step takes in the smallest network.
_SHARE_OF_CHANGES = 0.2  # By how much two exercises may differ in the entries that change.
_ATTEMPTS_TO_CHANGE_ALL = 15
_SECONDS_WORTH_WORKERS = 3
_STUDENTS_TIMED = 5

# A cost moves by up to a third, or by 3 if that is more. Later attempts widen that, up to six times.
_MIN_COST_SPREAD = 3
_MAX_WIDENING = 6
_ATTEMPTS_PER_WIDENING = 40


class _Tie(NamedTuple):
    """Where next hops are equally cheap: for a destination that is asked or any, once settled or ever."""

    is_asked: bool
    is_settled: bool


_ALL_TIES = {_Tie(is_asked, is_settled) for is_asked in (False, True) for is_settled in (False, True)}


@dataclass
class _Difficulty:
    """What makes an exercise hard."""

    runs: list[tuple[int | None, str]] = field(default_factory=list)
    """How many rounds each run took, and why it stopped."""
    counts_up: bool = False
    counts_to_infinity: bool = False
    has_warning: bool = False
    """Such as that infinity hides a real route."""
    steps: int = field(default=0, compare=False)
    changes: int = 0
    ties: set[_Tie] = field(default_factory=set)

    def is_like(self, original: "_Difficulty") -> bool:
        """Return whether it is as hard as the original. The measuring has seen to the ties."""
        tolerance = max(1, _SHARE_OF_CHANGES * original.changes)
        has_as_many_changes = abs(self.changes - original.changes) <= tolerance
        return has_as_many_changes and replace(self, changes=original.changes, ties=original.ties) == original


class _TieError(Exception):
    """The run has a tie that it must not have."""


class _Meter(Observer):
    """Measures a run's difficulty, and ends the run at a tie that is not allowed."""

    def __init__(self, selection: Selection, allowed_ties: set[_Tie]) -> None:
        self.difficulty = _Difficulty()
        self._selection = selection
        self._allowed_ties = allowed_ties

    def on_events(self, state: State, batch: EventBatch) -> None:
        difficulty = self.difficulty
        difficulty.counts_up |= any(notice.kind == "counting" for notice in batch.notices)
        difficulty.counts_to_infinity |= state.is_counting_to_infinity
        selection = self._selection
        nodes = selection.nodes(state.engine) if selection.only_nodes else [None]
        destinations = selection.destinations(state.engine) if selection.only_destinations else [None]
        difficulty.changes += sum(len(batch.changes.select(*entry)) for entry in product(nodes, destinations))

    def on_step(self, state: State) -> None:
        if not state.is_async:
            self._note_ties(state, is_settled=False)

    def after_action(self, state: State, action: Action, result: object) -> None:
        if isinstance(result, Run):
            self.difficulty.runs.append((result.rounds, result.stopped))
            self.difficulty.steps += result.steps
            self._note_ties(state, is_settled=True)

    def _note_ties(self, state: State, is_settled: bool) -> None:
        engine = state.engine
        kinds = {tie for tie in _ALL_TIES if is_settled or not tie.is_settled}
        if kinds <= self.difficulty.ties:
            return
        alternatives = engine.alternatives(list(engine.network.nodes), engine.destinations())
        tied = {destination for by_destination in alternatives for destination in by_destination}
        has_asked_tie = not tied.isdisjoint(self._selection.destinations(engine))
        self.difficulty.ties.update(tie for tie in kinds if tied and (has_asked_tie or not tie.is_asked))
        if not self.difficulty.ties <= self._allowed_ties:
            raise _TieError


def _measure(scenario: Scenario, selection: Selection, allowed_ties: set[_Tie]) -> _Difficulty:
    meter = _Meter(selection, allowed_ties)
    meter.difficulty.has_warning = bool(play(scenario, meter).warnings)
    return meter.difficulty


def _attempts_for(scenario: Scenario, steps: int) -> int:
    """Return when to give up: sooner for a large network or a long run, but never by the clock."""
    work = max(steps, 1) * (_ENTRIES_PER_STEP + len(scenario.network.nodes) ** 2)
    return max(2 * _ATTEMPTS_TO_CHANGE_ALL, min(_MAX_ATTEMPTS, _MAX_WORK // work))


# A variant for each student


_Links = tuple[Link, ...]


class _Variant(NamedTuple):
    """The links of a variant, and its solution as one value."""

    links: _Links
    solution: object


class _Search:
    """Finds variants of one exercise, by a random walk from the original that each student takes alone.

    A move draws new costs for some links, and is taken if the exercise stays as hard. The first move tries
    all links, and each refusal halves their number. So even where few costs will do, most of them change.
    """

    def __init__(self, scenario: Scenario, seed: int) -> None:
        self._seed = seed
        self._run = exercise_run(scenario)
        self._difficulty = _measure(self._run.scenario, self._run.options.selection, _ALL_TIES)
        self.original_solution, self._max_points = _solution_of(self._run)
        self._links = tuple(ordered_links(scenario.network))
        costs = [to_millionths(link.cost_from(end)) for link in self._links for end in (link.a, link.b)]
        # New costs have no more decimals than the old ones.
        self._unit = next(
            10**power for power in range(6, -1, -1) if not any(cost % 10**power for cost in costs)
        )
        # A small network has few costs to choose from, so its students keep trying the same.
        self._is_as_hard = cache(self._measures_the_same)
        self._variant = cache(self._solve)

    def __call__(self, student: str) -> tuple[str, _Variant | None]:
        return student, next(self.variants(student), None)

    def variants(self, student: str) -> Iterator[_Variant]:
        """Yield the variants on the student's walk, from when each cost has changed or had its chance."""
        random = Random(f"{self._seed} {student}")
        links = self._links
        indexes = range(len(links))
        unchanged = list(indexes)
        count = len(links)
        for attempt in range(_attempts_for(self._run.scenario, self._difficulty.steps) if links else 0):
            chosen = random.sample(unchanged or indexes, min(count, len(unchanged or indexes)))
            widening = min(1 + attempt / _ATTEMPTS_PER_WIDENING, _MAX_WIDENING)
            new = {index: self._with_new_costs(self._links[index], random, widening) for index in chosen}
            moved = tuple(new.get(index, link) for index, link in enumerate(links))
            if self._is_as_hard(moved):
                links = moved
                unchanged = [index for index in unchanged if index not in new]
            else:
                count = (count + 1) // 2
            if attempt >= _ATTEMPTS_TO_CHANGE_ALL or not unchanged:
                unchanged = []
                count = random.randint(1, len(links))
                if variant := self._variant(links):
                    yield variant

    def _with_new_costs(self, link: Link, random: Random, widening: float) -> Link:
        def near(cost: float) -> float:
            units = to_millionths(cost) // self._unit
            spread = round(max(_MIN_COST_SPREAD, units / 3) * widening)
            highest = min(units + spread, to_millionths(MAX_COST) // self._unit)
            return from_millionths(random.randint(max(1, units - spread), highest) * self._unit)

        forward, back = link.cost_from(link.a), link.cost_from(link.b)
        return replace(link, cost=near(forward), reverse_cost=None if back == forward else near(back))

    def _scenario_with(self, links: _Links) -> Scenario:
        return replace(self._run.scenario, network=with_parts(self._run.scenario.network, links=links))

    def _measures_the_same(self, links: _Links) -> bool:
        try:
            difficulty = _measure(
                self._scenario_with(links), self._run.options.selection, self._difficulty.ties
            )
        except (_TieError, DvtuiError):  # A given route may be cheaper than its link now is.
            return False
        return difficulty.is_like(self._difficulty)

    def _solve(self, links: _Links) -> _Variant | None:
        solution, points = _solution_of(self._run._replace(scenario=self._scenario_with(links)))
        return _Variant(links, solution) if points == self._max_points else None


def _solution_of(run: ExerciseRun) -> tuple[object, int]:
    """Return a value that two variants share only if their solutions are the same; and its points."""
    questions, _ = questions_of(run)
    routes = [route for question in questions for route in question.routes.values()]
    solution = tuple(route if run.options.next_hops or route is None else route.cost for route in routes)
    return solution, max_points(questions)


def find_variants(
    scenario: Scenario, students: Sequence[str], seed: int, on_count: CountCallback
) -> dict[str, Scenario]:
    """Return for each student the exercise with other costs: as hard, and with a solution of its own."""
    search = _Search(scenario, seed)
    firsts: dict[str, _Variant] = {}
    found = _first_variants(search, scenario, students, seed, lambda: on_count(len(firsts), len(students)))
    with closing(found):
        for student, variant in found:
            if variant is None:
                raise _too_few_error(0, len(students))
            firsts[student] = variant

    taken = {search.original_solution}
    variants: dict[str, Scenario] = {}
    for student in students:  # In the roster's order, so that a later student never displaces an earlier one.
        on_count(len(variants), len(students))
        chosen: _Variant | None = firsts[student]
        if firsts[student].solution in taken:
            others = search.variants(student)
            chosen = next((other for other in others if other.solution not in taken), None)
        if chosen is None:
            raise _too_few_error(len(variants), len(students))
        taken.add(chosen.solution)
        variants[student] = replace(scenario, network=with_parts(scenario.network, links=chosen.links))
    return variants


def _first_variants(
    search: _Search, scenario: Scenario, students: Sequence[str], seed: int, on_progress: Callable[[], None]
) -> Generator[tuple[str, _Variant | None], None, None]:
    """Yield each student's first variant, in any order. Workers take over if the rest would take long."""
    started = perf_counter()
    for done, student in enumerate(students):
        on_progress()
        seconds_left = (perf_counter() - started) / max(done, 1) * (len(students) - done)
        if done >= _STUDENTS_TIMED and core_count() > 1 and seconds_left >= _SECONDS_WORTH_WORKERS:
            yield from run_in_workers(
                partial(_Search, scenario, seed), students[done:], core_count(), on_progress
            )
            return
        yield search(student)


def _too_few_error(found: int, wanted: int) -> DvtuiError:
    how_many = f"only {plural(found, 'variant')}" if found else "too few variants"
    return DvtuiError(
        f"found {how_many} as hard as the exercise, for {plural(wanted, 'student')}; nothing was written",
        "Use more links or a higher infinity, or end a count to infinity early with --rounds.",
    )


# A network for an exam


def find_network(
    make: Callable[[int], Scenario], seed: int, rounds: int | None, no_ties: bool, on_count: CountCallback
) -> Scenario:
    """Return a network that converges in these rounds, and has no ties if so wanted. `make` takes a seed."""
    scenario = make(seed)
    random = Random(seed)
    attempts = _attempts_for(scenario, rounds or len(scenario.network.nodes))
    tried = set()
    for attempt in range(attempts):
        on_count(attempt, attempts)
        links = tuple(scenario.network.links.values())
        if links not in tried:
            tried.add(links)
            with suppress(_TieError):
                converging = replace(scenario, script=(actions.Converge(),))
                [(rounds_taken, _)] = _measure(converging, Selection(), set() if no_ties else _ALL_TIES).runs
                if rounds in (None, rounds_taken):
                    return scenario
        scenario = make(random.randrange(10**9))
    wanted = [f"converges in {plural(rounds, 'round')}"] if rounds is not None else []
    wanted += ["has no ties"] if no_ties else []
    raise DvtuiError(
        f"found no such network that {' and '.join(wanted)}, among {len(tried):,}",
        "Try a wider range of --costs, or another kind or size.",
    )
