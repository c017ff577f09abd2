"""Marks answers against an exercise: a point for each entry, and only one point lost for each slip."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from dvtui.analysis.check import (
    NEXT_HOP_SEPARATOR,
    NO_NEXT_HOP,
    Answer,
    Answers,
    EntryKey,
    MarkedSheet,
    SheetKey,
    Sheets,
    WrongAnswer,
    is_right,
    right_next_hops,
)
from dvtui.diagnosis.explain import explain
from dvtui.engine.events import Route
from dvtui.engine.interface import Engine
from dvtui.engine.messaging.rounds import Synchronous
from dvtui.model import actions
from dvtui.model.actions import Action
from dvtui.model.network import Network
from dvtui.model.numbers import round_cost
from dvtui.model.settings import ResolvedSettings
from dvtui.protocols.distance_vector import DistanceVector
from dvtui.simulation.player import Observer
from dvtui.simulation.state import State, ignore_progress
from dvtui.teaching.questions import ExerciseRun, Question, ask

Routes = Mapping[EntryKey, Route | None]


def mark_exercise(run: ExerciseRun, sheets: Sheets) -> dict[SheetKey, MarkedSheet]:
    """Return the marks for each table of the sheet, in its order. `sheets` are filed under the same keys."""
    marker = _Marker(sheets, run.options.next_hops)
    ask(run, marker.on_question, marker)
    return marker.marked


class _Conditions(NamedTuple):
    network: Network
    settings: ResolvedSettings


class _Marker(Observer):
    def __init__(self, sheets: Sheets, needs_next_hops: bool) -> None:
        self.marked: dict[SheetKey, MarkedSheet] = {}
        self._sheets = sheets
        self._needs_next_hops = needs_next_hops
        # The last round, if the student's tables for it differ from the right ones; and those tables.
        self._astray_in_round: int | None = None
        self._own_routes: Routes = {}
        self._conditions: list[_Conditions] = []  # At the end of that round, and after each action since.

    def after_action(self, state: State, action: Action, result: object) -> None:
        self._note_edit(action)
        self._conditions.append(_Conditions(state.network, state.engine.settings))

    def _note_edit(self, action: Action) -> None:
        if isinstance(action, actions.Given | actions.Rename):  # These write to the tables themselves.
            self._astray_in_round = None

    def on_question(self, state: State, question: Question) -> None:
        """Mark one table, and keep it for judging the next."""
        if not question.routes:
            return
        for action in state.done_on_schedule:
            self._note_edit(action)
        now = _Conditions(state.network, state.engine.settings)
        self._conditions.append(now)
        own_run = self._run_on_own_tables(state, question.moment.round)
        answers = dict(self._asked_answers(self._sheets.get(question.key, {}), question))
        self.marked[question.key] = self._mark(state, question, answers, own_run)

        own_routes = {}
        for entry, route in question.routes.items():
            if own_run and self._can_work_out(own_run, entry):
                route = own_run.route(*entry)
            own_routes[entry] = _as_route(answers[entry], route, now) if entry in answers else route
        is_astray = bool(answers) and own_routes != question.routes
        self._astray_in_round = question.moment.round if is_astray else None
        self._own_routes = own_routes
        self._conditions = [now]

    def _asked_answers(self, answers: Answers, question: Question) -> Iterator[tuple[EntryKey, Answer]]:
        for entry in question.routes:
            if answer := answers.get(entry.node, {}).get(entry.destination):
                yield entry, answer if self._needs_next_hops else Answer(answer.cost)

    def _mark(
        self, state: State, question: Question, answers: Mapping[EntryKey, Answer], own_run: Engine | None
    ) -> MarkedSheet:
        engine = state.engine
        wrong = []
        without_next_hop = []
        for entry, answer in answers.items():
            fits_run = is_right(engine, state.shortest_paths, *entry, answer)
            own_step = own_run if own_run and self._can_work_out(own_run, entry) else None
            follows = not fits_run and own_step is not None and is_right(own_step, None, *entry, answer)
            is_route = answer.cost is not None and answer.cost < engine.settings.infinity
            if (fits_run or follows) and is_route and self._needs_next_hops and answer.next_hop is None:
                without_next_hop.append(entry)
            elif not fits_run:
                expected = explain(engine, state.shortest_paths, *entry)
                next_hops = right_next_hops(engine, state.shortest_paths, *entry)
                own_equation = explain(own_step, state.shortest_paths, *entry).equation if own_step else ""
                wrong.append(WrongAnswer(answer, expected, next_hops, follows, own_equation))
        missing = [entry for entry in question.routes if entry not in answers]
        moment = question.moment
        return MarkedSheet(
            when=moment.when,
            answered=len(answers) - len(without_next_hop),
            wrong=wrong,
            missing=len(missing) + len(without_next_hop),
            first_missing=missing,
            without_next_hop=without_next_hop,
            heading=moment.heading if moment.round is None else "",
        )

    def _run_on_own_tables(self, state: State, round: int | None) -> Engine | None:
        """Return an engine that has run this round from the student's tables of the round before.

        There is none if those were right, or if a round is not a function of the tables before it.
        """
        is_distance_vector = "memory" in state.engine.traits.own_settings
        is_next_round = self._astray_in_round is not None and round == self._astray_in_round + 1
        if not (is_next_round and is_distance_vector and state.engine.settings.schedule == "sync"):
            return None
        (network, settings), *later = self._conditions
        engine = Synchronous(network, settings, DistanceVector.class_for(settings))
        engine.start()
        engine.overwrite((*entry, route) for entry, route in self._own_routes.items())
        for network, settings in later:
            if network is not engine.network or settings != engine.settings:
                engine.update(network, settings)
        engine.step(ignore_progress)
        return engine

    def _can_work_out(self, engine: Engine, entry: EntryKey) -> bool:
        """Return whether the sheet asked, in the round before, for all that this entry is computed from."""
        was_up = self._conditions[0].network.nodes
        senders = [offer.neighbour for offer in engine.offers(*entry)]
        return all(
            sender == entry.destination
            or EntryKey(sender, entry.destination) in self._own_routes
            or not (sender in was_up and was_up[sender].up)
            for sender in senders
        )


def _as_route(answer: Answer, expected: Route | None, conditions: _Conditions) -> Route | None:
    """Return an answer as an entry of a table. Where it leaves the next hop open, take the expected one."""
    if answer.cost is None or not math.isfinite(answer.cost) or answer.cost >= conditions.settings.infinity:
        return None
    stated = [] if answer.next_hop in (None, NO_NEXT_HOP) else str(answer.next_hop).split(NEXT_HOP_SEPARATOR)
    if answer.next_hop in conditions.network.nodes:
        stated = [str(answer.next_hop)]
    if expected and (not stated or expected.next_hop in stated):
        return Route(round_cost(answer.cost), expected.next_hop)
    return Route(round_cost(answer.cost), stated[0] if stated else NO_NEXT_HOP)
