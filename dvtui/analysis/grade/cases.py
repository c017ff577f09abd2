"""One case: playing it on a router, saying what went wrong, shrinking it, and saving it."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from string import ascii_uppercase
from typing import Literal

from dvtui.analysis.check import EntryKey
from dvtui.diagnosis.trace import equal_cost_next_hops
from dvtui.diagnosis.verdicts import judge, verdict_facts, wrong_entries
from dvtui.engine.events import Route
from dvtui.engine.factory import ProtocolClass
from dvtui.engine.routers.errors import RouterError
from dvtui.engine.routers.hosting import FLOOD_FIX
from dvtui.model import actions
from dvtui.model.actions import Action
from dvtui.model.edits import apply_edit
from dvtui.model.errors import DvtuiError, ExpectationError
from dvtui.model.network import Link, Network, with_link
from dvtui.model.numbers import format_number
from dvtui.model.scenario import Scenario
from dvtui.model.settings import with_settings
from dvtui.model.words import capitalised, join_words, plural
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
    "time-limit",
    "crash",  # Its process died.
]

# Makes a simpler case. It raises `DvtuiError` if the result would not be a valid network.
Simplification = Callable[[], Scenario]

_MAX_EXPECTATIONS = 12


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


def run_case(case: Scenario, router: ProtocolClass) -> Failure | int:
    """Return how the router failed the case, or if it passed, how many messages it sent."""
    marker = _Marker(case)
    try:
        return play(case, marker, router=router).session.engine.messages
    except _CaseFailedError as failed:
        return failed.failure
    except RouterError as error:
        return Failure("error", str(error), error.details, marker.case_so_far())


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

    def case_so_far(self) -> Scenario:
        """Return the case, up to the action that is being played."""
        return replace(self._case, script=self._case.script[: self._actions_begun])

    def before_action(self, state: State, action: Action) -> None:
        self._actions_begun += 1
        if action.kind == "edit":
            self._edits.append(_describe_edit(state.network, action))

    def after_action(self, state: State, action: Action, result: Result | ExpectationError) -> None:
        if isinstance(result, ExpectationError):
            raise _CaseFailedError(Failure("expectation", str(result), case=self.case_so_far()))
        if isinstance(action, actions.Converge) and isinstance(result, Run):
            if result.stopped != "limit":
                self._check_tables(state)
            elif action.limit is None:
                sent = plural(result.messages, "message")
                text = f"{self._when()}, the routers sent {sent} and did not stop. {FLOOD_FIX}"
                raise _CaseFailedError(Failure("no-convergence", text, case=self.case_so_far()))

    def _when(self) -> str:
        return f"After {join_words(self._edits)}" if self._edits else "From the start"

    def _check_tables(self, state: State) -> None:
        engine = state.engine
        entry = next(wrong_entries(engine, state.shortest_paths), None)
        if entry is not None:
            text = self._describe_wrong_entry(state, *entry)
            raise _CaseFailedError(
                Failure("wrong-table", text, case=self.case_so_far(), wrong_entry=EntryKey(*entry))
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
        facts = verdict_facts(engine, paths, node, destination, judge(engine, paths, node, destination))
        return f"{when}, {node} {has} {held}. {capitalised(facts)}."


def _describe_edit(network: Network, edit: Action) -> str:
    """Return what an edit does to the network, in the past tense."""
    if isinstance(edit, actions.Link) and edit.cost is not None and not edit.options:
        ends = f"{edit.a}–{edit.b}"
        old = network.link(edit.a, edit.b)
        if old is None:
            return f"{ends} was added at cost {format_number(edit.cost)}"
        verb = "rose" if edit.cost > old.cost_from(edit.a) else "fell"
        return f"{ends} {verb} to {format_number(edit.cost)}"
    if isinstance(edit, actions.Fail | actions.Restore):
        return "–".join(edit.names) + (" failed" if isinstance(edit, actions.Fail) else " came back")
    return f"'{edit}'"


# Makes a failing case smaller, one step at a time, for as long as it still fails.


def shrink(failure: Failure, attempt: Callable[[Scenario], Failure | None]) -> Iterator[Failure]:
    """Yield ever smaller failures of the same kind. `attempt` runs a case on the router."""
    assert failure.case is not None
    case: Scenario | None = failure.case
    while case is not None:
        smaller = next(_failures_of_kind(failure, _simpler_cases(case), attempt), None)
        if smaller is None:
            return
        yield smaller
        case = smaller.case


def _failures_of_kind(
    failure: Failure, cases: Iterable[Scenario], attempt: Callable[[Scenario], Failure | None]
) -> Iterator[Failure]:
    for case in cases:
        with suppress(DvtuiError):  # What is left of the script may not fit what is left of the network.
            result = attempt(case)
            if result is not None and result.kind == failure.kind:
                yield result


def _simpler_cases(case: Scenario) -> Iterator[Scenario]:
    # An `expect` holds only on the network that it was written for.
    script = tuple(action for action in case.script if action.kind not in ("question", "note"))
    for simplify in _simplifications(Scenario(case.network, case.settings, script=script)):
        with suppress(DvtuiError):
            yield simplify()


def _simplifications(case: Scenario) -> Iterator[Simplification]:
    """Yield each way to make the case simpler, those that gain most first."""
    network = case.network
    edits = [index for index, action in enumerate(case.script) if action.kind != "run"]
    if len(network.nodes) > 1:
        yield from (partial(_without_node, case, node) for node in reversed(list(network.nodes)))
    yield from (partial(_without_action, case, index) for index in edits)
    if edits and case.script[edits[0]].kind == "edit":
        yield partial(_starting_after, case, edits[0])
    for a, b in network.links:
        yield partial(_without_link, case, a, b)
        yield partial(_merged, case, a, b)
        yield partial(_merged, case, b, a)
    if case.settings.schedule != "sync":
        yield lambda: replace(case, settings=with_settings(case.settings, {"schedule": "sync", "seed": 0}))
    for link in network.links.values():
        if link.reverse_cost is not None:
            yield partial(_with_link, case, replace(link, reverse_cost=None))
        yield from (partial(_with_link, case, replace(link, cost=cost)) for cost in _lower_costs(link.cost))
    for index, action in enumerate(case.script):
        if isinstance(action, actions.Link):
            yield from (partial(_with_edit_cost, case, index, cost) for cost in _lower_costs(action.cost))
    for node, letter in zip(network.nodes, ascii_uppercase, strict=False):
        if node != letter and not any(letter in action.names for action in case.script):
            yield partial(_renamed, case, node, letter)


def _lower_costs(cost: float | None) -> list[int]:
    if cost is None:
        return []
    return sorted({lower for lower in (1, int(cost / 2), int(cost - 1)) if 1 <= lower < cost})


def _changed(case: Scenario, network: Network, script: Iterable[Action]) -> Scenario:
    """Return the case with this network and script, less any `converge` that follows another."""
    kept: list[Action] = []
    for action in script:
        if not (action == actions.Converge() and kept[-1:] == [action]):
            kept.append(action)
    return replace(case, network=network, script=tuple(kept))


def _script_without(case: Scenario, *names: str) -> list[Action]:
    """Return the actions that do not mention all of these names."""
    return [action for action in case.script if not set(names) <= set(action.names)]


def _without_node(case: Scenario, node: str) -> Scenario:
    network = apply_edit(case.network, actions.Remove(node)).network
    return _changed(case, network, _script_without(case, node))


def _without_link(case: Scenario, a: str, b: str) -> Scenario:
    network = apply_edit(case.network, actions.Unlink(a, b)).network
    return _changed(case, network, _script_without(case, a, b))


def _without_action(case: Scenario, index: int) -> Scenario:
    return _changed(case, case.network, case.script[:index] + case.script[index + 1 :])


def _starting_after(case: Scenario, index: int) -> Scenario:
    """Return the case in which this edit is part of the network from the start."""
    network = apply_edit(case.network, case.script[index]).network
    return _without_action(replace(case, network=network), index)


def _merged(case: Scenario, kept: str, gone: str) -> Scenario:
    """Return the case in which one end of a link has taken over the other's links and edits."""
    network = apply_edit(case.network, actions.Remove(gone)).network
    for link in case.network.links.values():
        a, b = (kept if end == gone else end for end in (link.a, link.b))
        if a != b and not network.link(a, b):
            network = with_link(network, replace(link, a=a, b=b))
    return _changed(case, network, _with_name(_script_without(case, kept, gone), gone, kept))


def _renamed(case: Scenario, old: str, new: str) -> Scenario:
    network = apply_edit(case.network, actions.Rename(old, new)).network
    return _changed(case, network, _with_name(case.script, old, new))


def _with_name(script: Iterable[Action], old: str, new: str) -> list[Action]:
    return [action.with_names(lambda name: new if name == old else name) for action in script]


def _with_link(case: Scenario, link: Link) -> Scenario:
    return replace(case, network=with_link(case.network, link))


def _with_edit_cost(case: Scenario, index: int, cost: int) -> Scenario:
    script = list(case.script)
    edit = script[index]
    assert isinstance(edit, actions.Link)
    script[index] = replace(edit, cost=cost)
    return replace(case, script=tuple(script))


# Turns a failure into a scenario to save, whose `expect` lines a right router meets.


def counterexample(failure: Failure) -> Scenario:
    """Return the failure's case, with a note before each edit, and at its end what the tables should say."""
    case = failure.case
    assert case is not None
    script: list[Action] = [actions.Note("The routers start, and converge.")]
    for action in case.script:
        if action.kind == "edit":
            script.append(actions.Note(f"The edit '{action}' is made, and the routers converge again."))
        script.append(action)
    if failure.kind != "expectation":
        if script[-1] != actions.Converge():
            script.append(actions.Converge())
        # The built-in dv shows what is right.
        state = play(Scenario(case.network, case.settings, script=tuple(script))).session.state
        entries = [failure.wrong_entry] if failure.wrong_entry else _all_entries(state)[:_MAX_EXPECTATIONS]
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
