"""What an exercise asks: the run that it stands for, and the entries at each moment of that run."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from dvtui.analysis.check import EntryKey, SheetKey
from dvtui.engine.events import Route
from dvtui.model import actions
from dvtui.model.errors import DvtuiError, error_location
from dvtui.model.scenario import (
    Exercise,
    Placed,
    Scenario,
    file_origin,
    placed_exercise,
    placed_script,
    with_exercise,
    with_script,
)
from dvtui.model.settings import effective_settings
from dvtui.protocols import traits_of
from dvtui.reports.run.moments import Moment, MomentWatcher
from dvtui.reports.run.options import ReportOptions, Selection
from dvtui.simulation.player import Observer, Outcome, play
from dvtui.simulation.state import State

_MAX_ENTRIES_PER_ROUND = 900
_MAX_ROUNDS_AFTER_EDIT = 20  # Unless the exercise says otherwise. A count to infinity can take hundreds.


class ExerciseRun(NamedTuple):
    """An exercise as a run: a scenario with the script to play, and which of its tables to show."""

    scenario: Scenario
    options: ReportOptions


class Question(NamedTuple):
    """A moment of the run, and the right route of each entry that is asked then. None is no route."""

    moment: Moment
    routes: dict[EntryKey, Route | None]
    down_nodes: Sequence[str]
    """Those that the sheet lists, although they have no table now."""

    @property
    def key(self) -> SheetKey:
        """What the answers to it are filed under."""
        return self.moment.label if self.moment.round is None else self.moment.round


def exercise_run(scenario: Scenario) -> ExerciseRun:
    """Return the run of the scenario's exercise, or of the default one."""
    exercise = scenario.exercise or Exercise()
    origin = file_origin(scenario)
    has_rounds = (
        effective_settings(scenario.settings, traits_of(scenario.settings.protocol))["schedule"] != "async"
    )
    with error_location(origin.file if origin.exercise_line else None, origin.exercise_line):
        if exercise.rounds and not has_rounds:
            raise DvtuiError("the async schedule has no rounds", "Leave out --rounds.")
        script, closing_run = _script(exercise_actions(scenario), exercise.rounds, has_rounds)
        scenario = with_script(scenario, script)
        selection = Selection.of(scenario, exercise.node, exercise.to)
        entry_count = selection.initial_entry_count(scenario)
        if entry_count > _MAX_ENTRIES_PER_ROUND:
            raise DvtuiError(
                f"the sheet would have {entry_count:,} entries to fill in for each round",
                "Choose some with --node or --to.",
            )
    options = ReportOptions(
        tables=exercise.tables or ("rounds" if has_rounds else "final"),
        selection=selection,
        distance_tables=exercise.distance_tables,
        vector_tables=exercise.vector_tables,
        details=exercise.details,
        next_hops=exercise.next_hops,
        is_sheet=True,
        whole_step=closing_run if exercise.rounds else None,
    )
    return ExerciseRun(scenario, options)


def exercise_actions(scenario: Scenario) -> list[Placed]:
    """Return the exercise's actions, after the file's script if it follows that, without notes and checks."""
    follows_script = scenario.exercise is not None and scenario.exercise.script
    script = [*(placed_script(scenario) if follows_script else ()), *placed_exercise(scenario)]
    return [placed for placed in script if not isinstance(placed[0], actions.Note | actions.Expect)]


def self_contained(scenario: Scenario) -> Scenario:
    """Return the scenario without its script, which may give answers away. The exercise stays the same."""
    return with_script(with_exercise(scenario, exercise_actions(scenario), script=False), [])


def _script(steps: Sequence[Placed], rounds: int | None, has_rounds: bool) -> tuple[list[Placed], int | None]:
    """Return the steps with a run before a first edit and after a last one, and the last run's index."""
    nowhere = (None, None)
    script = list(steps)
    kinds = [action.kind for action, _ in script if action.kind != "question"]
    if kinds and kinds[0] == "edit" and not isinstance(script[0][0], actions.Given):
        script.insert(0, (actions.Converge(), nowhere))
    if kinds and kinds[-1] in ("run", "message") and not rounds:
        return script, None
    if has_rounds and "edit" in kinds:
        rounds = rounds or _MAX_ROUNDS_AFTER_EDIT
    # Closing questions are about the tables that the sheet ends with.
    end = len(script)
    while end and script[end - 1][0].kind == "question":
        end -= 1
    script.insert(end, (actions.Step(rounds) if rounds else actions.Converge(), nowhere))
    return script, end


class _Asker(MomentWatcher):
    def __init__(self, options: ReportOptions, on_question: Callable[[State, Question], None]) -> None:
        super().__init__(options)
        self._on_question = on_question

    def on_moment(self, state: State, moment: Moment) -> None:
        # The tables straight after an edit are room for working: they mostly repeat those before it.
        tables = {} if moment.follows_edit else moment.tables or {}
        down_nodes = [node for node in tables if not state.network.nodes[node].up]
        routes = {
            EntryKey(node, destination): table.get(destination)
            for node, table in tables.items()
            for destination in moment.destinations
            if destination != node and node not in down_nodes
        }
        self._on_question(state, Question(moment, routes, down_nodes))


def ask(run: ExerciseRun, on_question: Callable[[State, Question], None], *observers: Observer) -> Outcome:
    """Play an exercise, and pass on each table of its sheet with the state of that moment."""
    asker = _Asker(replace(run.options, blank=True), on_question)
    outcome = play(run.scenario, *observers, asker)
    run.options.selection.check_destinations(outcome.session.engine)
    asker.finish(outcome.session)
    return outcome


def questions_of(run: ExerciseRun, *observers: Observer) -> tuple[list[Question], Outcome]:
    """Return all the questions of an exercise, and how its run went."""
    questions: list[Question] = []
    outcome = ask(run, lambda _, question: questions.append(question), *observers)
    return questions, outcome


def max_points(questions: Sequence[Question]) -> int:
    """Return how many entries are asked. Each is worth a point."""
    return sum(len(question.routes) for question in questions)
