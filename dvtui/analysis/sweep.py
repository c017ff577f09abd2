"""Fails each link, or each node, of a converged network in turn, to find the worst failure."""

import math
from collections.abc import Callable, Generator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from time import perf_counter

from dvtui.analysis.recovery import ConvergenceMeter, Recovery
from dvtui.analysis.workers import run_in_workers
from dvtui.diagnosis.shortest_paths import ShortestPaths
from dvtui.engine.interface import ProgressCallback
from dvtui.engine.routers.router import Router
from dvtui.model.actions import Fail
from dvtui.model.errors import DvtuiError
from dvtui.model.limits import DEFAULT_EVENT_LIMIT, DEFAULT_ROUND_LIMIT, core_count
from dvtui.model.network import ends, ordered_links
from dvtui.model.scenario import Scenario
from dvtui.protocols.router_file import load_router
from dvtui.simulation.state import State, ignore_progress

# All counts to infinity share this much work, in entries recomputed, so that a sweep ends in good time.
_TOTAL_COUNTING_WORK = 40_000_000
_WORK_OF_ANY_STEP = 300
_MIN_COUNTING_ROUNDS = 50
_FEW_NODES = 30  # With no more, the number of nodes will do for the number of bridges.

_SECONDS_ALONE = 0.1  # How long to work before judging whether the rest is worth workers.
_SECONDS_WORTH_WORKERS = 2.0
_BYTES_FOR_WORKERS = 4 * 2**30
_ENGINES_PER_WORKER = 3  # The converged one, its copy, and room to work.


@dataclass(frozen=True)
class Failure:
    """What one failure did."""

    action: Fail
    pairs_cut_off: int
    """The pairs of live nodes that can no longer reach each other, each pair once."""
    routes_hidden: int
    """The routes that are still possible, but now cost `infinity` or more."""
    routes_changed: int
    """The live nodes' routes that have another cost or next hop in the end, or are lost."""
    recovery: Recovery
    routes_lost: int | None = None
    """The live nodes' routes for which no path is left. None if the destinations are simply the nodes."""


# The figures that can come before the damage in the ranking, by their keys in JSON.
SORT_KEYS: Mapping[str, Callable[[Failure], float]] = {
    "routes_changed": lambda failure: failure.routes_changed,
    "duration": lambda failure: math.inf if failure.recovery.was_cut_short else failure.recovery.duration,
    "loops": lambda failure: failure.recovery.loops.length,
    "messages": lambda failure: failure.recovery.messages,
}


def sweep(
    scenario: Scenario,
    nodes: bool = False,
    progress: Callable[[int, int], object] | None = None,
    *,
    limit: int | None = None,
    jobs: int | None = None,
    router: type[Router] | str | None = None,
    sort: str | None = None,
) -> list[Failure]:
    """Return the failure of each link, or with `nodes` of each node, the worst first. The script is not run.

    `progress(done, total)` is called often, and may raise to cancel. `limit` is how many steps a count to
    infinity is followed for, and `jobs` the most processes to use. `router` is a user's class or its
    'FILE[:CLASS]'. Other processes can load only the second. `sort` is one of `SORT_KEYS`.
    """
    actions = _failures_to_try(ShortestPaths(scenario.network), nodes)
    failures: dict[Fail, Failure] = {}

    def on_progress() -> None:
        if progress:
            progress(len(failures), len(actions))

    setup = _Setup(
        Scenario(scenario.network, scenario.settings), router, limit, _expected_counts(scenario, nodes)
    )
    with closing(_try_failures(setup, actions, jobs or core_count(), on_progress)) as results:
        for failure in results:
            failures[failure.action] = failure
    on_progress()
    ranked = sorted((failures[action] for action in actions), key=_severity, reverse=True)
    return sorted(ranked, key=SORT_KEYS[sort], reverse=True) if sort else ranked


def _failures_to_try(paths: ShortestPaths, nodes: bool) -> list[Fail]:
    if nodes:
        return [Fail(node) for node in paths.live]
    return [Fail(*ends(link)) for link in ordered_links(paths.network) if paths.is_live(link.a, link.b)]


def _severity(failure: Failure) -> tuple[float, ...]:
    recovery = failure.recovery
    return (
        failure.routes_lost or 0,
        failure.pairs_cut_off,
        failure.routes_hidden,
        recovery.stopped != "converged",
        recovery.duration,
        recovery.loops.length,
        recovery.counted_to_infinity,
    )


@dataclass(frozen=True)
class _Setup:
    """All that a process needs in order to try failures."""

    scenario: Scenario
    router: type[Router] | str | None
    counting_limit: int | None
    expected_counts: int


def _try_failures(
    setup: _Setup, actions: Sequence[Fail], jobs: int, on_progress: ProgressCallback
) -> Generator[Failure, None, None]:
    """Yield each failure's result, in any order. Workers take over if the rest would take long."""
    try_failure = _FailureTrial(setup, on_progress)
    jobs = min(jobs, _BYTES_FOR_WORKERS // (_ENGINES_PER_WORKER * try_failure.converged.engine.nbytes() + 1))
    if isinstance(setup.router, type):
        jobs = 1
    started = perf_counter()
    for done, action in enumerate(actions):
        seconds = perf_counter() - started
        left = len(actions) - done
        workers = min(jobs, left)
        can_judge = done > 0 and seconds >= _SECONDS_ALONE
        if workers > 1 and can_judge and seconds / done * left >= _SECONDS_WORTH_WORKERS:
            prepare = partial(_FailureTrial, setup, ignore_progress)
            yield from run_in_workers(prepare, actions[done:], workers, on_progress)
            return
        yield try_failure(action)


class _FailureTrial:
    """Converges a network once. Each call then tries one failure on a copy."""

    def __init__(self, setup: _Setup, on_progress: ProgressCallback) -> None:
        self._setup = setup
        self._on_progress = on_progress
        router = load_router(setup.router) if isinstance(setup.router, str) else setup.router
        self.converged = State(setup.scenario.network, setup.scenario.settings, router, keep_log=False)
        meter = ConvergenceMeter(self.converged, is_fault_free=False, finds_black_holes=False)
        meter.count_from_round_zero()
        stopped = meter.run(on_progress).stopped
        if stopped != "converged":
            raise _not_converged_error(self.converged, stopped)

    def __call__(self, action: Fail) -> Failure:
        before = self.converged
        state = before.copy()
        meter = ConvergenceMeter(state, is_fault_free=True, finds_black_holes=False)
        try:
            meter.apply(action)
            limit = self._setup.counting_limit or _counting_limit(state, self._setup.expected_counts)
            recovery = meter.run(self._on_progress, limit)
        except DvtuiError as error:
            if not error.is_refusal:
                error.cause = f"after '{action}', {error.cause}"
            raise

        old_paths = before.shortest_paths
        paths = state.shortest_paths
        failed_node = action.a if action.b is None else None
        pairs_cut_off = _connected_pairs(old_paths, failed_node) - _connected_pairs(paths, failed_node)
        routes_hidden = 0
        if recovery.stopped == "converged":
            routes_hidden = max(0, _missing_routes(state) - _missing_routes(before))
        routes_changed = state.engine.changed_entry_count(before.engine)
        if failed_node is not None:
            routes_changed -= len(before.engine.table(failed_node))
        routes_lost = None
        if not paths.destinations_are_the_nodes:
            routes_lost = old_paths.route_count - paths.route_count
            if failed_node is not None:
                routes_lost -= sum(old_paths.reaches(failed_node, name) for name in old_paths.origins)
        return Failure(action, pairs_cut_off, routes_hidden, routes_changed, recovery, routes_lost)


def _not_converged_error(state: State, stopped: str) -> DvtuiError:
    """Return the error for a network whose first run ended in this way."""
    problem = "the network does not converge before any failure"
    if stopped == "alarm":
        return DvtuiError(f"{problem}: a real cost is above the alarm", "Raise alarm, or set it to none.")
    if state.engine.traits.is_users_own:
        cause = "it runs into the limit" if stopped == "limit" else "it ends with wrong tables"
        return DvtuiError(f"{problem}: {cause}", "Check the router with dvtui grade.")
    if stopped == "limit":
        return DvtuiError(f"{problem}: it runs into the limit", "Try protocol dv with schedule sync.")
    return DvtuiError(f"{problem}: lost messages leave it wrong", "Use links without loss, or protocol rip.")


def _connected_pairs(paths: ShortestPaths, without: str | None) -> int:
    """Return how many pairs of nodes can reach each other, leaving one node's pairs out."""
    sizes = (len(component) - 1 if without in component else len(component) for component in paths.components)
    return sum(math.comb(size, 2) for size in sizes)


def _missing_routes(state: State) -> int:
    return state.shortest_paths.route_count - state.engine.route_count()


def _expected_counts(scenario: Scenario, nodes: bool) -> int:
    """Return about how many of the failures will cut a destination off, and so may count to infinity."""
    live = ShortestPaths(scenario.network).live
    if nodes:
        return max(1, len(live))
    link_subnets = sum(link.subnet is not None for link in scenario.network.links.values())
    if len(live) <= _FEW_NODES:
        return max(1, len(live), link_subnets)
    import networkx  # Slow to import.

    graph = networkx.Graph({node: list(neighbours) for node, neighbours in live.items()})
    return max(1, len(list(networkx.bridges(graph))), link_subnets)


def _counting_limit(state: State, expected_counts: int) -> int:
    """Return how many steps one count to infinity can afford, in a state that has just had its failure."""
    live = state.shortest_paths.live
    arcs = sum(map(len, live.values()))
    work_for_this_count = _TOTAL_COUNTING_WORK // expected_counts
    if state.is_async:
        events = work_for_this_count // (_WORK_OF_ANY_STEP + len(live))
        return min(max(events, _MIN_COUNTING_ROUNDS * arcs), DEFAULT_EVENT_LIMIT)
    is_sync = state.engine.settings.schedule == "sync"
    work_per_round = _entries_that_can_count(state) if is_sync else len(live) * arcs
    rounds = work_for_this_count // (_WORK_OF_ANY_STEP + work_per_round)
    return min(max(rounds, _MIN_COUNTING_ROUNDS), DEFAULT_ROUND_LIMIT)


def _entries_that_can_count(state: State) -> int:
    """Return how many entries have no true route, among the nodes that have a neighbour to count with."""
    paths = state.shortest_paths
    unreachable = len(paths.live) * len(state.engine.destinations()) - paths.route_count
    alone = {node for node, neighbours in paths.live.items() if not neighbours}
    if not alone:
        return unreachable
    own_routes = sum(len(alone & routers.keys()) for routers in paths.origins.values())
    return unreachable - (len(alone) * len(state.engine.destinations()) - own_routes)
