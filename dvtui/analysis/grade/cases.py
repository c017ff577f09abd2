"""One case: playing it on a router, saying what went wrong, and saving it."""

import math
import random
from dataclasses import dataclass, replace
from typing import Literal

from dvtui.analysis.check import EntryKey
from dvtui.analysis.grade.hints import first_to_go_wrong, hint_for
from dvtui.analysis.grade.shared_state import Variable, fingerprints, with_own_copies
from dvtui.diagnosis.trace import equal_cost_next_hops
from dvtui.diagnosis.verdicts import judge, verdict_facts, wrong_entries
from dvtui.engine.events import Change, Changes, EventBatch, Route
from dvtui.engine.routers.errors import RouterError, watched
from dvtui.engine.routers.messages import UserMessage
from dvtui.engine.routers.router import Router
from dvtui.model import actions
from dvtui.model.actions import Action
from dvtui.model.errors import ExpectationError
from dvtui.model.network import Network
from dvtui.model.numbers import describe_time, format_number
from dvtui.model.scenario import Scenario
from dvtui.model.words import capitalised, join_words, plural
from dvtui.protocols.router_file import RouterFile, load_router_file
from dvtui.simulation.narration import describe_change
from dvtui.simulation.player import Observer, play
from dvtui.simulation.runner import Run
from dvtui.simulation.session import Result
from dvtui.simulation.state import State

FailureKind = Literal[
    "bad-file",  # It cannot be read, or holds no router.
    "load",  # Its code fails when the file is run.
    "wrong-table",
    "expectation",  # An `expect` in an instructor's scenario.
    "error",  # An exception, a broken rule, an endless loop or a flood.
    "no-convergence",
    "shared-state",
    "time-limit",  # A call that could not be stopped, or the end of --time-limit.
    "crash",  # Its process died.
]

_MAX_EXPECTATIONS = 12
# Rounds and events have their usual limits. But one round can carry any number of messages.
_MAX_MESSAGES = 200_000
_MAX_MESSAGES_PER_NODE_AND_LINK = 20


@dataclass(frozen=True)
class Failure:
    """What a router did wrong."""

    kind: FailureKind
    text: str
    details: str = ""
    """What the router printed before an error, and its own frames."""
    case: Scenario | None = None
    """The scenario that shows it, with nothing after the action that failed."""
    wrong_entry: EntryKey | None = None
    hint: str = ""
    wrong_from_cost: float | None = None
    """The cost of a wrong entry, or else its true cost. It may be the router's own idea of infinity."""
    work: float = 0
    """How many steps and messages it took to show. A call that did not return counts as no end of them."""


def run_case(case: Scenario, spec: str) -> Failure | int:
    """Return how the router in 'FILE[:CLASS]' failed the case, or if it passed, how many messages it sent.

    The file is loaded afresh, so that no case sees what an earlier one left in a global.
    """
    file = _load_for_grading(spec)
    before = fingerprints(file)
    marker = _Marker(case)
    result = marker.play(file.router)
    failure = result if isinstance(result, Failure) else None
    has_hung = failure is not None and failure.work == math.inf
    changed = [variable for variable, after in fingerprints(file).items() if after != before.get(variable)]
    if has_hung or not changed:
        return result
    apart = _Marker(case)
    fails_apart = isinstance(apart.play(with_own_copies(_load_for_grading(spec), changed)), Failure)
    goes_the_same_way = apart.history() == marker.history() and fails_apart == (failure is not None)
    return result if goes_the_same_way else _shared_state_failure(changed, failure)


def _load_for_grading(spec: str) -> RouterFile:
    random.seed(0)  # For a router that uses the module, so that its verdict is always the same.
    file = load_router_file(spec)
    if file.course and file.course.asks_only_at_rest:
        file.router.traits = replace(file.router.traits, is_asked_only_at_rest=True)
    return file


def _shared_state_failure(variables: list[Variable], effect: Failure | None) -> Failure:
    shared = join_words(list(dict.fromkeys(map(str, variables))), most=3)
    text = f"The routers share {shared}, and so learn things that no message has told them."
    hint = "Give each router state of its own: set it on self, when the router starts."
    if effect:
        return replace(
            effect, kind="shared-state", text=f"{text} {effect.text}", hint=hint, wrong_from_cost=None
        )
    text += " With a copy for each router, their tables change in other ways."
    return Failure("shared-state", text, hint=hint)  # No table is wrong, so no case could show it.


class _CaseFailedError(Exception):
    """Stops a script at the first failure."""

    def __init__(self, failure: Failure) -> None:
        self.failure = failure


class _Marker(Observer):
    """Checks every table after each `converge`."""

    def __init__(self, case: Scenario) -> None:
        self._case = case
        self._actions_begun = 0
        self._edits: list[str] = []  # Those since the tables were last checked, in words.
        self._earlier_tables: dict[str, dict[str, Route]] = {}
        self._changes: list[tuple[float, Changes]] = []
        self._steps = 0
        self._messages = 0
        self._messages_before_action = 0
        self._clock_before_action = 0.0

    def play(self, router: type[Router]) -> Failure | int:
        """Return how the router failed the case, or if it passed, how many messages it sent."""
        try:
            return watched(lambda: play(self._case, self, router=router).session.engine.messages)
        except _CaseFailedError as failed:
            return replace(failed.failure, case=self.case_so_far(), work=self.work)
        except RouterError as error:
            kind: FailureKind = "time-limit" if error.was_given_up else "error"
            work = math.inf if error.is_timeout else self.work
            return Failure(kind, str(error), error.details, self.case_so_far(), work=work)

    @property
    def work(self) -> int:
        """How many steps and messages there have been."""
        return self._steps + self._messages

    def history(self) -> list[tuple[float, Change]]:
        """Return every change to a table, with its time."""
        return [(when, change) for when, changes in self._changes for change in changes]

    def case_so_far(self) -> Scenario:
        """Return the case, up to the action that is being played."""
        return replace(self._case, script=self._case.script[: self._actions_begun])

    def before_action(self, state: State, action: Action) -> None:
        self._actions_begun += 1
        self._messages_before_action = state.engine.messages
        self._clock_before_action = state.now
        if action.kind == "edit":
            self._edits.append(_describe_edit(state.network, action))

    def on_events(self, state: State, batch: EventBatch) -> None:
        if batch.changes:
            self._changes.append((batch.when, batch.changes))

    def on_step(self, state: State) -> None:
        self._steps += 1
        self._messages = state.engine.messages
        sent = self._messages - self._messages_before_action
        size = len(state.network.nodes) * len(state.network.links)
        if sent > _MAX_MESSAGES + _MAX_MESSAGES_PER_NODE_AND_LINK * size:
            raise _CaseFailedError(self._no_convergence(state, sent))

    def after_action(self, state: State, action: Action, result: Result | ExpectationError) -> None:
        state.stop_watching_for_counts()  # Nobody reads this log.
        if isinstance(result, ExpectationError):
            raise _CaseFailedError(Failure("expectation", str(result)))
        if isinstance(action, actions.Converge) and isinstance(result, Run):
            if result.stopped != "limit":
                self._check_tables(state)
            elif action.limit is None:
                raise _CaseFailedError(self._no_convergence(state, result.messages))

    def _no_convergence(self, state: State, messages: int) -> Failure:
        text = f"{self._when()}, the routers sent {plural(messages, 'message')} and did not stop."
        last_entry = None
        halfway = (self._clock_before_action + state.now) / 2
        last_change_at = self._changes[-1][0] if self._changes else 0
        if last_change_at > halfway:  # Then it is not only the messages that go on.
            when, changes = self._changes[-1]
            last_entry = EntryKey(changes[0].node, changes[0].destination)
            text = (
                f"{self._when()}, the tables never stopped changing. The last change was at "
                f"{describe_time(when, state.is_async)}. {describe_change(changes[0], state.network)}."
            )
        highest = _highest_cost_advertised(state)
        hint = ""
        if highest > state.engine.settings.infinity:
            infinity = format_number(state.engine.settings.infinity)
            hint = (
                f"They still advertise a cost of {format_number(highest)}, and infinity is {infinity}. "
                "Take a cost of infinity or more as no route. "
                "If the assignment's infinity is higher, give it with --infinity."
            )
        return Failure("no-convergence", text, wrong_entry=last_entry, hint=hint)

    def _when(self) -> str:
        return f"After {join_words(self._edits)}" if self._edits else "From the start"

    def _check_tables(self, state: State) -> None:
        engine = state.engine
        paths = state.shortest_paths
        if wrong := list(wrong_entries(engine, paths)):
            destination = wrong[0][1]
            nodes = [node for node, name in wrong if name == destination]
            node = first_to_go_wrong(engine, paths, nodes, destination)
            route = engine.route(node, destination)
            is_from_packets = engine.traits.gives_only_next_hops
            raise _CaseFailedError(
                Failure(
                    "wrong-table",
                    self._describe_wrong_entry(state, node, destination),
                    "\n".join(engine.remarks(node, destination)) if is_from_packets else "",
                    wrong_entry=EntryKey(node, destination),
                    hint=hint_for(engine, paths, node, destination),
                    wrong_from_cost=route.cost if route else paths.cost(node, destination),
                )
            )
        self._edits = []
        self._earlier_tables = {node: engine.table(node) for node in state.network.nodes}

    def _describe_wrong_entry(self, state: State, node: str, destination: str) -> str:
        engine = state.engine
        paths = state.shortest_paths
        route = engine.route(node, destination)
        is_unchanged = node in self._earlier_tables and self._earlier_tables[node].get(destination) == route
        has = "still has" if is_unchanged else "has"
        when = self._when() if self._edits else "When the messages stopped"
        if route is None:
            true_cost = format_number(paths.cost(node, destination))
            return f"{when}, {node} {has} no route to {destination}. The shortest path costs {true_cost}."
        held = f"cost {format_number(route.cost)} to {destination}, via {route.next_hop}"
        verdict = judge(engine, paths, node, destination)
        if verdict == "looping" and engine.traits.gives_only_next_hops:
            held = f"a route to {destination}, via {route.next_hop}"
        facts = verdict_facts(engine, paths, node, destination, verdict)
        return f"{when}, {node} {has} {held}. {capitalised(facts)}."


def _highest_cost_advertised(state: State) -> float:
    """Return the highest finite cost in the last vectors that crossed the links."""
    messages = (
        state.engine.last_message(sender, receiver)
        for receiver, senders in state.shortest_paths.live.items()
        for sender in senders
    )
    vectors = [message for message in messages if isinstance(message, UserMessage)]
    costs = (vector.cost_to(name) for vector in vectors for name in state.engine.destinations())
    return max((cost for cost in costs if cost is not None and cost < math.inf), default=0)


def _describe_edit(network: Network, edit: Action) -> str:
    """Return what an edit does to the network, in the past tense."""
    if isinstance(edit, actions.Link) and edit.cost is not None and not edit.options:
        ends = f"{edit.a}–{edit.b}"
        old = network.link(edit.a, edit.b)
        if old is None:
            return f"{ends} was added at cost {format_number(edit.cost)}"
        verb = "rose" if edit.cost > old.cost_from(edit.a) else "fell"
        return f"{ends} {verb} to {format_number(edit.cost)}"
    if isinstance(edit, actions.Fail) and edit.silent:
        return "–".join(edit.names) + " failed silently"
    if isinstance(edit, actions.Fail | actions.Restore):
        return "–".join(edit.names) + (" failed" if isinstance(edit, actions.Fail) else " came back")
    return f"'{edit}'"


# Turns a failure into a scenario to save, whose `expect` lines a right router meets.


def counterexample(failure: Failure) -> Scenario:
    """Return the failure's case, ending in what the tables should say.

    It has no notes, so that the app plays it at once, and opens on the failure.
    """
    case = failure.case
    assert case is not None
    script = [action for action in case.script if action.kind != "note"]
    if failure.kind != "expectation":
        if script[-1:] != [actions.Converge()]:
            script.append(actions.Converge())
        # The built-in dv shows what is right.
        state = play(Scenario(case.network, case.settings, script=tuple(script))).session.state
        entries = [failure.wrong_entry] if failure.wrong_entry else _all_entries(state)[:_MAX_EXPECTATIONS]
        if failure.wrong_entry:
            script.append(actions.Why(*failure.wrong_entry))
        script += [_expectation(state, node, destination) for node, destination in entries]
    name = "A case that the router fails"
    description = f"A small network on which the router fails. {failure.text}"
    return Scenario(case.network, case.settings, script=tuple(script), name=name, description=description)


def _all_entries(state: State) -> list[EntryKey]:
    """Return each live node with each destination."""
    destinations = state.engine.destinations()
    return [EntryKey(node, name) for node in state.shortest_paths.live for name in destinations]


def _expectation(state: State, node: str, destination: str) -> actions.Expect:
    """Return the right entry, with its next hop unless several tie."""
    cost = state.shortest_paths.cost(node, destination)
    if cost is None or cost >= state.engine.settings.infinity:
        return actions.Expect(node, destination, math.inf)
    next_hops = equal_cost_next_hops(state.engine, node, destination)
    return actions.Expect(node, destination, cost, next_hops[0] if len(next_hops) == 1 else None)
