"""The stages of a grading. Each is a few cases, and a case is a scenario whose tables must end right."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import combinations, islice
from random import Random
from string import ascii_uppercase

from dvtui.diagnosis.shortest_paths import ShortestPaths
from dvtui.model import actions
from dvtui.model.actions import Action
from dvtui.model.edits import apply_edit
from dvtui.model.language import parse_action
from dvtui.model.network import Network
from dvtui.model.scenario import Scenario
from dvtui.model.settings import Settings, with_settings

# Above the cost of every path here, and low enough for a count to infinity to end soon.
DEFAULT_INFINITY = 64
USUAL_INFINITY = 16  # The lowest that courses set. Only "random networks" has paths that reach it.
_COST_MARGIN = 2  # A path stays this far below infinity, as a course may add the link to a host.

_ASYNC_SEEDS = (1, 2)
_EDITS_PER_RANDOM_NETWORK = 6
_MAX_RANDOM_NODES = 7
_MAX_RANDOM_COST = 9
_LINKS_IN_A_LONG_PATH = 4
_SEEDS_PER_RANDOM_CASE = 20
_WHOLE_PART = re.compile(r"(?<=[ =])\d+")

# Each example is its links and its edits. The routers converge at the start and after each edit, unless the
# example says itself when they run.
_EXAMPLES: dict[str, list[tuple[str, str]]] = {
    "first convergence": [
        ("A B 1", ""),
        ("A B 2, B C 3", ""),
        ("A B 1, B C 1, A C 5", ""),
        ("A B 1, B C 1, C D 1, A D 1", ""),
        ("A B 1, B C 1, C D 1, A D 9, B D 5", ""),
    ],
    "cheaper link": [
        ("A B 5", "link A B 1"),
        ("A B 5, B C 1", "link A B 1"),
        ("A B 1, B C 1, A C 9, C D 1", "link A C 1"),
    ],
    "costlier link": [
        ("A B 1", "link A B 5"),
        ("A B 1, B C 1", "link A B 5"),
        ("A B 1, B C 1, A C 5", "link A B 9"),
        ("A B 1, B C 1, A C 5, C D 1", "link A B 9, link A B 1"),
    ],
    "new link": [
        ("A B 1, B C 1", "link A C 1"),
        ("A B 1, C D 1", "link B C 1"),
        ("A B 1, B C 1", "link C D 2"),
        ("A B 1, B C 1, C D 1", "link A C 4, link B C 9"),
    ],
    "failure": [
        ("A B 1, B C 1, A C 5", "fail A B"),
        ("A B 1, B C 1, C D 1, A D 1", "fail A B"),
        ("A B 1, B C 1, C D 1", "link A C 9, fail B C"),
    ],
    "partition": [
        ("A B 1", "fail A B"),
        ("A B 1, B C 1", "fail A B"),
        ("A B 1, B C 1, C D 1, B D 1", "fail A B"),
        ("A B 1, B C 1, C D 1", "fail A"),
    ],
    "restore": [
        ("A B 1", "fail A B, restore A B"),
        ("A B 1, B C 1, C D 1", "fail B C, restore B C"),
        ("A B 9, B C 1, A C 1", "fail A B, restore A B, fail A C"),
    ],
    "restart": [
        ("A B 1, B C 1", "fail B, restore B"),
        ("A B 1, B C 1, C D 1, A D 1", "fail A, link B C 5, restore A"),
        ("A B 1, B C 1, C D 1", "fail B, fail C D, restore B"),
    ],
    "random networks": [],
    "overlapping edits": [
        ("A B 1, B C 1", "converge, link A C 1, fail A C, converge"),
        ("A B 1, B C 1, A C 5", "fail A B, converge"),
        ("A B 1, B C 1, A C 5", "step, link A B 9, converge"),
        ("A B 1, B C 1, A C 5", "converge, fail A B, restore A B, converge"),
        ("A B 1, B C 1", "converge, fail A B, step, restore A B, converge"),
        ("A B 1, B C 1", "step, fail B C, converge"),
        ("A B 1, B C 1, A C 5, C D 1", "converge, fail A B, step, restore A B, step, fail A B, converge"),
        ("A B 1, B C 1, C D 1", "converge, link A B 5, link A B 2, step, link A B 7, converge"),
        ("A B 1, B C 1, C D 1, A D 1", "converge, link A B 5, fail B C, step, restore B C, converge"),
    ],
    "fractional costs": [
        ("A B 0.5, B C 1.5", ""),
        ("A B 1.4, B C 1.4, A C 2.5", ""),
        ("A B 1.1, B C 1.2, A C 2.4", "link A B 1.7"),
    ],
    "asymmetric costs": [
        ("A B 2 reverse_cost=5, B C 1", ""),
        ("A B 1 reverse_cost=9, B C 1, A C 3", ""),
        ("A B 1, B C 1, C D 1", "link A C 1 reverse_cost=9"),
    ],
}
_SILENT_FAILURE = ("A B 1, B C 1, A C 5", "fail A B silent")
STAGE_NAMES = tuple(_EXAMPLES)
_RANDOM_CASES = {"random networks": 24, "overlapping edits": 12}


@dataclass(frozen=True)
class Rules:
    """What an assignment asks. No case has an edit that belongs to a stage which is skipped."""

    infinity: float = DEFAULT_INFINITY
    skipped: frozenset[str] = frozenset()
    tested_horizon: str | None = None
    """A `horizon` under which some of the cases run."""
    asks_for_expiry: bool = False
    """Whether a link may fail silently, so that routes must time out."""


@dataclass(frozen=True)
class Stage:
    """A group of cases."""

    name: str
    cases: tuple[Scenario, ...]


@cache
def built_in_stages(rules: Rules) -> list[Stage]:
    """Return the stages that these rules ask, the easiest first."""
    stages = []
    for name in STAGE_NAMES:
        if name not in rules.skipped:
            cases = (*_example_cases(name, rules), *_random_cases(name, rules))
            stages.append(Stage(name, cases))
    return [stage for stage in stages if stage.cases]


def own_stage(name: str, scenario: Scenario, infinity: float | None = None) -> Stage:
    """Return a stage for an instructor's scenario. It runs to the end, and any tied next hop is right."""
    script = [
        replace(action, via=None) if isinstance(action, actions.Expect) else action
        for action in scenario.script
    ]
    changes = [action for action in script if action.kind not in ("question", "note")]
    if changes[-1:] != [actions.Converge()]:
        script.append(actions.Converge())
    settings = with_settings(scenario.settings, {"protocol": "dv", "alarm": "none"})
    if settings.infinity is None:
        settings = replace(settings, infinity=infinity)
    return Stage(name, (replace(scenario, settings=settings, script=tuple(script)),))


# What the rules allow


def cost_unit(case: Scenario) -> int:
    """Return the least whole cost of a case. Costs grow with infinity, so that a count takes no longer."""
    infinity = case.settings.infinity
    return _unit(infinity) if isinstance(infinity, int | float) else 1


def _unit(infinity: float) -> int:
    return max(1, int(infinity // DEFAULT_INFINITY))


def _networks(case: Scenario) -> Iterator[Network]:
    """Yield the network at the start, and after each edit."""
    network = case.network
    yield network
    for action in case.script:
        if action.kind == "edit":
            network = apply_edit(network, action).network
            yield network


def stays_below(case: Scenario, infinity: float) -> bool:
    """Return whether every link and every shortest path of the case is safely below this infinity."""
    for network in _networks(case):
        paths = ShortestPaths(network)
        costs = [cost for node in paths.live for cost in paths.costs_to(node).values()]
        costs += [link.cost_from(end) for link in network.links.values() for end in (link.a, link.b)]
        if max(costs, default=0) > infinity - _COST_MARGIN:
            return False
    return True


def _stages_of(edit: Action, network: Network) -> set[str]:
    """Return the stages that first ask for such an edit as this one."""
    if isinstance(edit, actions.Link):
        link = network.link(edit.a, edit.b)
        if link is None:
            return {"new link"}
        return {"costlier link" if (edit.cost or 0) > link.cost_from(edit.a) else "cheaper link"}
    if isinstance(edit, actions.Restore):
        return {"restore" if edit.b else "restart"}
    after = apply_edit(network, edit).network
    cuts_off = ShortestPaths(after).route_count < ShortestPaths(network).route_count
    return {"failure", "partition"} if cuts_off else {"failure"}


def _is_asked(case: Scenario, rules: Rules) -> bool:
    if "partition" in rules.skipped and len(ShortestPaths(case.network).components) > 1:
        return False
    edits = [action for action in case.script if action.kind == "edit"]
    return not any(stages & rules.skipped for stages in map(_stages_of, edits, _networks(case)))


# Examples


def _all_settings(rules: Rules) -> list[Settings]:
    """Return `sync`, and then `async` with each seed."""
    in_rounds = Settings(infinity=rules.infinity)
    first, second = (replace(in_rounds, schedule="async", seed=seed) for seed in _ASYNC_SEEDS)
    return [in_rounds, first, replace(second, horizon=rules.tested_horizon)]


def _example_cases(name: str, rules: Rules) -> Iterator[Scenario]:
    examples = _EXAMPLES[name]
    unit = _unit(rules.infinity)
    if name == "failure" and rules.asks_for_expiry:
        examples = [*examples, _SILENT_FAILURE]
    if name == "random networks":  # Chance seldom makes a path that is nearly as long as infinity allows.
        longest = int(rules.infinity) - _COST_MARGIN
        examples = [(f"A B {longest // 2}, B C {longest - longest // 2}", "")]
        unit = 1
    cases = []
    for links, script in examples:
        network = Network()
        for link in links.split(","):
            network = apply_edit(network, _parse_scaled(f"link {link}", unit)).network
        listed = [_parse_scaled(action, unit) for action in script.split(",") if action]
        has_runs = any(action.kind == "run" for action in listed)
        case = Scenario(network, script=tuple(listed if has_runs else _converging(listed)))
        if _is_asked(case, rules) and stays_below(case, rules.infinity):
            cases.append(case)
    return (replace(case, settings=settings) for settings in _all_settings(rules) for case in cases)


def _parse_scaled(text: str, unit: int) -> Action:
    """Return an action whose costs have their whole parts in this unit."""
    return parse_action(_WHOLE_PART.sub(lambda whole: str(int(whole[0]) * unit), text))


def _converging(edits: Iterable[Action]) -> list[Action]:
    """Return a script that converges at the start and after each edit."""
    script: list[Action] = [actions.Converge()]
    for edit in edits:
        script += [edit, actions.Converge()]
    return script


# Random cases


def _random_cases(name: str, rules: Rules) -> Iterator[Scenario]:
    count = _RANDOM_CASES.get(name, 0)
    overlaps = name == "overlapping edits"
    unit = math.ceil(rules.infinity / DEFAULT_INFINITY)  # Most of a grading's time goes into these counts.
    infinity = min(rules.infinity, USUAL_INFINITY * unit) if overlaps else rules.infinity
    highest_cost = max(1, min(_MAX_RANDOM_COST, int(infinity) // unit // _LINKS_IN_A_LONG_PATH))
    costs = range(unit, (highest_cost + 1) * unit, unit)
    cases = map(partial(_random_case, rules, costs, overlaps), range(count * _SEEDS_PER_RANDOM_CASE))
    return islice((case for case in cases if stays_below(case, infinity)), count)


def _random_case(rules: Rules, costs: Sequence[int], overlaps: bool, seed: int) -> Scenario:
    """Return a connected network and some edits. Even seeds run in `sync`, and odd ones in `async`."""
    random = Random(seed)
    names = ascii_uppercase[: random.randint(5, _MAX_RANDOM_NODES)]
    tree = [(random.choice(names[:index]), names[index]) for index in range(1, len(names))]
    pairs = sorted({*tree, *random.sample(list(combinations(names, 2)), 4)})
    network = Network((a, b, random.choice(costs)) for a, b in pairs)

    # A count to infinity among overlapping edits multiplies the messages of a right router, without bound.
    avoided = rules.skipped | {"partition"} if overlaps else rules.skipped
    edits = []
    edited = network
    for _ in range(_EDITS_PER_RANDOM_NETWORK):
        choices = _edits_to_choose_from(edited, random, random.choice(costs))
        if asked := [edit for edit in choices if not _stages_of(edit, edited) & avoided]:
            edits.append(random.choice(asked))
            edited = apply_edit(edited, edits[-1]).network
    settings = Settings(
        infinity=rules.infinity,
        schedule="async" if seed % 2 else "sync",
        seed=seed,
        horizon=rules.tested_horizon if seed // 2 % 2 else None,
    )
    script = _overlapping(edits, random, settings) if overlaps else _converging(edits)
    return Scenario(network, settings, script=tuple(script))


def _edits_to_choose_from(network: Network, random: Random, cost: int) -> list[Action]:
    """Return a change of cost, a new link, a failure of a link and of a node, and every possible return."""
    node = random.choice(list(network.nodes.values()))
    link = random.choice(list(network.links.values()))
    a, b = random.sample(list(network.nodes), 2)
    edits: list[Action] = [actions.Link(link.a, link.b, cost), actions.Link(a, b, cost)]
    if link.up:
        edits.append(actions.Fail(link.a, link.b))
    if node.up:
        edits.append(actions.Fail(node.name))
    edits += [actions.Restore(each.a, each.b) for each in network.links.values() if not each.up]
    edits += [actions.Restore(each.name) for each in network.nodes.values() if not each.up]
    return edits


def _overlapping(edits: Sequence[Action], random: Random, settings: Settings) -> list[Action]:
    """Return a script in which each edit comes while the routers are still busy with those before."""
    most_steps = 12 if settings.schedule == "async" else 2
    script: list[Action] = random.choice([[], [actions.Converge()]])
    for edit in edits:
        script.append(edit)
        if steps := random.randint(0, most_steps):
            script.append(actions.Step(steps))
    return [*script, actions.Converge()]
