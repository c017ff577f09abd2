"""What practice in the app asks: a node's table after the next step, or the tables of an exercise in turn."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

from dvtui.analysis.check import EntryKey
from dvtui.engine.events import EventBatch
from dvtui.engine.interface import ProgressCallback
from dvtui.model import actions
from dvtui.model.errors import DvtuiError
from dvtui.model.numbers import describe_time
from dvtui.model.scenario import Scenario
from dvtui.model.words import capitalised, sentences
from dvtui.reports.run.moments import Tables
from dvtui.simulation.player import Observer
from dvtui.simulation.session import Session
from dvtui.simulation.state import State
from dvtui.teaching.questions import ExerciseRun, Question, ask, exercise_run

_MAX_QUESTIONS = 8
_MAX_EVENTS = 20_000


class Task(NamedTuple):
    """Entries to predict: those of one node's table, or every node's for one destination.

    Attributes:
        text: What to predict, and when.
        state: The run at that moment.
        before: The table before the step of each node that is asked about, and of its neighbours.
        is_last: Whether no task follows.
        next_hops: Whether an answer needs its next hop. With None, one is marked if it is given.
        news: Sentences about the edits since the last task.
        is_final: Whether it asks for the end of a run, which takes the whole network to work out.
        place: How far an exercise has come, such as 'table 2 of 7'.
    """

    text: str
    state: State
    entries: Sequence[EntryKey]
    before: Tables
    is_last: bool
    next_hops: bool | None = None
    news: str = ""
    is_final: bool = False
    place: str = ""


def next_step_task(session: Session, node: str) -> Task:
    """Take a step, and return the task of predicting the node's table after it.

    The step is a round, or in `async` the events until that table changes.
    """
    before = _tables_around(session.state, [node])
    is_last = _take_step(session, node)
    state = session.state
    engine = state.engine
    # The clock does not count a round that changes nothing.
    when = describe_time(state.now + 1 if is_last and not state.is_async else state.now, state.is_async)
    is_present = node in engine.network.nodes  # A scheduled edit may have removed it.
    names = [name for name, origins in engine.origins.items() if is_present and node not in origins]
    after = engine.table(node) if is_present else {}
    changed_first = sorted(names, key=lambda name: before[node].get(name) == after.get(name))
    asked = set(changed_first[:_MAX_QUESTIONS])
    entries = [EntryKey(node, name) for name in names if name in asked]
    what = "the table" if len(asked) == len(names) else f"{_MAX_QUESTIONS} routes"
    return Task(f"{what} of {node} after {when}", state, entries, before, is_last)


def _take_step(session: Session, node: str) -> bool:
    """Take the step, and return whether it was the last."""
    for _ in range(_MAX_EVENTS if session.state.is_async else 1):
        if session.run(actions.Step()).stopped != "steps" or session.state.is_idle:
            return True
        if any(batch.changes.select(node) for batch in session.state.latest_batches):
            break
    return False


def suits_exam(state: State) -> bool:
    """Return whether the next table follows from the last round's alone."""
    return state.engine.traits.counts_to_infinity and state.engine.settings.schedule == "sync"


def _tables_around(state: State, nodes: Iterable[str]) -> Tables:
    """Return the tables of those of the nodes that exist and, where an exam shows them, their neighbours'."""
    engine = state.engine
    names = [node for node in nodes if node in state.network.nodes]
    if suits_exam(state):
        names += [offer.neighbour for node in names for offer in engine.offers(node, node)]
    return {name: engine.table(name) for name in dict.fromkeys(names)}


class _TaskFinder(Observer):
    """Counts an exercise's tables as it plays, and keeps the run as it is at one of them."""

    def __init__(self, run: ExerciseRun, wanted: int, on_progress: ProgressCallback) -> None:
        self.task: Task | None = None
        self.count = 0
        self._wanted = wanted
        self._on_progress = on_progress
        self._options = run.options
        self._previous: State | None = None
        self._news: list[str] = []

    def on_progress(self) -> None:
        self._on_progress()

    def on_events(self, state: State, batch: EventBatch) -> None:
        self._news += [capitalised(notice.text) for notice in batch.notices if notice.kind == "edit"]

    def on_question(self, state: State, question: Question) -> None:
        """Count the moment's tables: one for each node, or one in all if there is one destination."""
        destinations = {entry.destination for entry in question.routes}
        is_by_node = len(destinations) > 1
        for _, group in groupby(question.routes, key=lambda entry: is_by_node and entry.node):
            entries = list(group)
            if self.count == self._wanted:
                self.task = self._task(state, question, entries, is_by_node)
            self.count += 1
        if question.routes:
            self._news = []
        if self.task is None and question.moment.label:
            self._previous = state.copy()

    def _task(self, state: State, question: Question, entries: list[EntryKey], is_by_node: bool) -> Task:
        what = f"the table of {entries[0].node}" if is_by_node else f"the routes to {entries[0].destination}"
        moment = question.moment
        time = moment.heading.removeprefix("At ")
        when = f"at {time[0].lower()}{time[1:]}" if moment.label else "at the end"
        nodes = [entry.node for entry in entries]
        before = _tables_around(self._previous, nodes) if self._previous else {}
        news = sentences(*self._news)
        task = Task(f"{what} {when}", state.copy(), entries, before, is_last=False)
        return task._replace(next_hops=self._options.next_hops, news=news, is_final=moment.label is None)


def exercise_task(scenario: Scenario, index: int, on_progress: ProgressCallback) -> Task:
    """Return the task of one of the tables that the scenario's exercise asks for, counted from 0."""
    run = exercise_run(scenario)
    finder = _TaskFinder(run, index, on_progress)
    ask(run, finder.on_question, finder)
    if finder.task is None:
        raise DvtuiError("the exercise asks for no entry", "Choose other nodes or destinations.")
    return finder.task._replace(
        is_last=index + 1 == finder.count, place=f"table {index + 1} of {finder.count}"
    )
