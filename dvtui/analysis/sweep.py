"""Fails each link, or each node, of a converged network in turn, to find the worst failure."""

import math
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from time import perf_counter

from dvtui.analysis.recovery import Gauge, Recovery
from dvtui.analysis.workers import core_count, share_out
from dvtui.diagnosis.truth import Truth
from dvtui.engine.interface import Pulse
from dvtui.model.actions import Fail
from dvtui.model.errors import DvtuiError
from dvtui.model.limits import DEFAULT_EVENT_LIMIT, DEFAULT_ROUND_LIMIT
from dvtui.model.network import ends, ordered_links
from dvtui.model.scenario import Scenario
from dvtui.simulation.log import Log
from dvtui.simulation.state import State, no_pulse

# All counts to infinity share this much work, in entries recomputed, so that a sweep ends in good time.
_COUNTING_WORK = 40_000_000
_WORK_OF_ANY_STEP = 300
_LEAST_COUNTING_ROUNDS = 50
_FEW_NODES = 30  # With no more, the number of nodes will do for the number of bridges.

_SECONDS_ALONE = 0.3  # How long to work before judging whether the rest is worth workers.
_SECONDS_WORTH_WORKERS = 2.0
_BYTES_FOR_WORKERS = 4 * 2**30


@dataclass(frozen=True)
class Failure:
    """`pairs_cut_off` counts the pairs of live nodes that the failure parts, each pair once.

    `routes_hidden` counts the routes that it leaves possible, but too dear for `infinity`.
    """

    action: Fail
    pairs_cut_off: int
    routes_hidden: int
    recovery: Recovery


def sweep(
    scenario: Scenario,
    nodes: bool = False,
    progress: Callable[[int, int], object] | None = None,
    *,
    limit: int | None = None,
    jobs: int | None = None,
) -> list[Failure]:
    """Each failure, the worst first. The scenario's script plays no part.

    `progress(done, total)` is called often, and may raise to cancel. `limit` is how many steps a count to
    infinity is followed for, and `jobs` the most processes to use.
    """
    truth = Truth(scenario.network)
    links = (ends(link) for link in ordered_links(scenario.network) if truth.is_live(link.a, link.b))
    trials = [Fail(node) for node in truth.live] if nodes else [Fail(a, b) for a, b in links]
    found: dict[Fail, Failure] = {}

    def pulse() -> None:
        if progress:
            progress(len(found), len(trials))

    counts = _counts_to_expect(truth, nodes)
    bench = _Bench(scenario, limit, counts, pulse)
    workers = min(jobs or core_count(), _BYTES_FOR_WORKERS // (3 * bench.state.engine.weight() + 1))
    started = perf_counter()
    for done, action in enumerate(trials):
        spent, left = perf_counter() - started, len(trials) - done
        if (
            done
            and min(workers, left) > 1
            and spent >= _SECONDS_ALONE
            and spent / done * left >= _SECONDS_WORTH_WORKERS
        ):
            prepare = partial(_Bench, Scenario(scenario.network, scenario.settings), limit, counts, no_pulse)
            with closing(share_out(prepare, trials[done:], min(workers, left), pulse)) as failures:
                for failure in failures:
                    found[failure.action] = failure
            break
        found[action] = bench(action)
    pulse()
    return sorted((found[action] for action in trials), key=_severity, reverse=True)


def _counts_to_expect(truth: Truth, nodes: bool) -> int:
    if nodes or len(truth.live) <= _FEW_NODES:
        return max(1, len(truth.live))
    import networkx  # Slow to import.

    return max(
        1, sum(1 for _ in networkx.bridges(networkx.Graph({a: list(b) for a, b in truth.live.items()})))
    )


def _counting_limit(state: State, counts: int) -> int:
    """The steps that one of so many counts can afford, after its failure."""
    live, everyone = state.truth.live, len(state.engine.destinations())
    arcs = sum(map(len, live.values()))
    work = {
        "sync": sum(len(part) * (everyone - len(part)) for part in state.truth.parts if len(part) > 1),
        "sequential": len(live) * arcs,
        "async": len(live),
    }[state.engine.rules.schedule]
    steps = _COUNTING_WORK // counts // (_WORK_OF_ANY_STEP + work)
    if state.timed:
        return min(max(steps, _LEAST_COUNTING_ROUNDS * arcs), DEFAULT_EVENT_LIMIT)
    return min(max(steps, _LEAST_COUNTING_ROUNDS), DEFAULT_ROUND_LIMIT)


def _severity(failure: Failure) -> tuple[float, ...]:
    recovery = failure.recovery
    return (
        failure.pairs_cut_off,
        failure.routes_hidden,
        recovery.stopped != "converged",
        recovery.duration,
        recovery.loops.length,
        recovery.counted_to_infinity,
    )


class _Bench:
    """A converged network. Calling it tries a failure on a copy."""

    def __init__(self, scenario: Scenario, limit: int | None, counts: int, pulse: Pulse) -> None:
        self.state = state = State(scenario.network, scenario.settings)
        self._limit, self._counts, self._pulse = limit, counts, pulse
        gauge = Gauge(state, healthy=False, black_holes=False)
        gauge.count_from_round_zero()
        if (stopped := gauge.run(pulse).stopped) != "converged":
            cause, mend = {
                "alarm": ("a real cost is above the alarm", "Raise alarm, or set it to none."),
                "limit": ("it runs into the limit", "Try protocol dv with schedule sync."),
                "quiet": ("lost messages leave it wrong", "Use links without loss, or protocol rip."),
            }[stopped]
            raise DvtuiError(f"the network does not converge before any failure: {cause}", mend)
        state.log = Log()  # Or every copy would carry it.

    def __call__(self, action: Fail) -> Failure:
        before, state = self.state, self.state.copy()
        gauge = Gauge(state, healthy=True, black_holes=False)
        gauge.apply(action)
        recovery = gauge.run(self._pulse, self._limit or _counting_limit(state, self._counts))
        failed = None if action.b else action.a
        cut_off = _pairs(before.truth, without=failed) - _pairs(state.truth, without=failed)
        hidden = _hidden(state) - _hidden(before) if recovery.stopped == "converged" else 0
        return Failure(action, cut_off, max(0, hidden), recovery)


def _pairs(truth: Truth, without: str | None) -> int:
    return sum(math.comb(len(part) - (without in part), 2) for part in truth.parts)


def _hidden(state: State) -> int:
    return state.truth.route_count - state.engine.route_count()
