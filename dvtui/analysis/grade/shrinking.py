"""Makes a failing case smaller, one step at a time, for as long as it still fails."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from string import ascii_uppercase

from dvtui.analysis.grade.cases import Failure
from dvtui.analysis.grade.stages import cost_unit
from dvtui.model import actions
from dvtui.model.actions import Action
from dvtui.model.edits import apply_edit
from dvtui.model.errors import DvtuiError
from dvtui.model.network import Link, Network, with_link
from dvtui.model.scenario import Scenario
from dvtui.model.settings import with_settings

# Makes a simpler case. It raises `DvtuiError` if the result would not be a valid network.
Simplification = Callable[[], Scenario]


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
    unit = cost_unit(case)
    edits = [index for index, action in enumerate(case.script) if action.kind != "run"]
    if len(network.nodes) > 1:
        yield from (partial(_without_node, case, node) for node in reversed(list(network.nodes)))
    yield from (partial(_without_action, case, index) for index in edits)
    steps = [index for index, action in enumerate(case.script) if isinstance(action, actions.Step)]
    yield from (partial(_without_action, case, index) for index in steps)
    if edits and case.script[edits[0]].kind == "edit":
        yield partial(_starting_after, case, edits[0])
    for a, b in network.links:
        yield partial(_without_link, case, a, b)
        yield partial(_merged, case, a, b)
        yield partial(_merged, case, b, a)
    if case.settings.schedule != "sync":
        yield lambda: replace(case, settings=with_settings(case.settings, {"schedule": "sync", "seed": 0}))
    if case.settings.horizon is not None:
        yield lambda: replace(case, settings=replace(case.settings, horizon=None))
    for link in network.links.values():
        if link.reverse_cost is not None:
            yield partial(_with_link, case, replace(link, reverse_cost=None))
        yield from (
            partial(_with_link, case, replace(link, cost=cost)) for cost in _lower_costs(link.cost, unit)
        )
    for index, action in enumerate(case.script):
        if isinstance(action, actions.Link):
            yield from (
                partial(_with_edit_cost, case, index, cost) for cost in _lower_costs(action.cost, unit)
            )
    for node, letter in zip(network.nodes, ascii_uppercase, strict=False):
        if node != letter and not any(letter in action.names for action in case.script):
            yield partial(_renamed, case, node, letter)


def _lower_costs(cost: float | None, unit: int) -> list[int]:
    if cost is None:
        return []
    return sorted({lower for lower in (unit, int(cost / 2), int(cost - 1)) if unit <= lower < cost})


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
