import io
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from random import Random

import pytest
from hypothesis import given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st
from rich.cells import cell_len

from dvtui import DvtuiError, Scenario, Simulation
from dvtui.analysis import sweep as sweeping
from dvtui.analysis.compare import Variant, compare
from dvtui.analysis.sweep import sweep
from dvtui.analysis.workers import _start_worker
from dvtui.engine.routers.errors import RouterError
from dvtui.model.edits import apply_edit
from dvtui.protocols.router_file import load_router
from dvtui.reports.ranking import ranking_caveats, ranking_lines, ranking_markdown
from tests.analysis.user_routers import CRASHES_ON_A_LOST_LINK, TEXTBOOK_ROUTER
from tests.engine.lockstep_cases import costs_by_node, larger_network, random_settings, with_random_origins
from tests.oracle import live_graph
from tests.simulation.support import FIVE_NODES, LINE, SQUARE, scenario, shortest_costs
from tests.strategies import WHOLE_COSTS, networks, run_settings


@pytest.fixture
def started(monkeypatch):
    """Every process that is started."""
    processes = []
    start = subprocess.Popen

    def noting(*arguments, **options):
        processes.append(start(*arguments, **options))
        return processes[-1]

    monkeypatch.setattr(subprocess, "Popen", noting)
    return processes


@pytest.fixture
def any_job_is_large(monkeypatch):
    monkeypatch.setattr(sweeping, "_SECONDS_ALONE", 0)
    monkeypatch.setattr(sweeping, "_SECONDS_WORTH_WORKERS", 0)


def pairs(network):
    return {frozenset((a, b)) for a, reached in shortest_costs(network).items() for b in reached if a != b}


@hypothesis_settings(max_examples=hypothesis_settings().max_examples // 4)
@given(networks(min_nodes=3, max_nodes=5, costs=WHOLE_COSTS), run_settings(), st.booleans())
def test_each_row_is_what_replaying_its_failure_gives(network, settings, nodes):
    rows = sweep(Scenario(network, settings), nodes)
    graph = live_graph(network)
    assert len({row.action for row in rows}) == (len(graph) if nodes else len(graph.edges) // 2)
    if not network.links:
        return
    for row in rows:
        sim = Simulation(Scenario(network, settings))
        sim.converge()
        messages = sim.messages
        sim.do(row.action)
        run = sim.converge()
        assert row.recovery.messages == sim.messages - messages
        assert row.recovery.is_async or row.recovery.duration == run.rounds
        parted = pairs(network) - pairs(sim.network)
        assert row.pairs_cut_off == sum(not (nodes and row.action.a in pair) for pair in parted)
        compared = compare(Scenario(network, settings, script=[row.action]), [Variant("", {})])
        assert row.recovery.loops == compared.stages[1].rows[0].recovery.loops
    ranks = [(row.pairs_cut_off, row.recovery.duration, row.recovery.loops.length) for row in rows]
    assert ranks == sorted(ranks, reverse=True)


@pytest.mark.parametrize("seed", range(8))
def test_with_other_destinations_failures_rank_by_the_routes_that_are_lost(seed):
    chance = Random(seed)
    network = with_random_origins(chance, larger_network(6, chance), [1, 2])
    settings = replace(random_settings(chance, network), infinity=24)
    rows = sweep(Scenario(network, settings), nodes=seed % 2 == 0)
    before = costs_by_node(network, settings)
    for row in rows:
        after = costs_by_node(apply_edit(network, row.action).network, settings)
        assert row.routes_lost == sum(len(before[node].keys() - after[node].keys()) for node in after)
    lost = [row.routes_lost for row in rows]
    assert lost == sorted(lost, reverse=True)


def test_the_worst_failure_of_five_nodes(started):
    worst, *others = sweep(scenario(FIVE_NODES, "fail 1", on_change="drop", alarm=100, infinity=1000))
    assert (str(worst.action), worst.pairs_cut_off, worst.recovery.duration) == ("fail 4 5", 4, 91)
    assert ranking_lines([worst], 76)[-1].endswith("counts to ∞, alarm")
    assert not any(row.pairs_cut_off or row.recovery.counted_to_infinity for row in others)
    assert not started, "a small job needs no workers"


def test_what_is_down_already_is_not_tried():
    sim = Simulation(scenario(LINE, "fail A", "fail D E"))
    sim.play()
    assert {str(row.action) for row in sweep(sim.scenario())} == {"fail B C", "fail C D"}
    assert len(sweep(sim.scenario(), nodes=True)) == 4
    assert sweep(Scenario()) == []
    assert len(ranking_lines([], 76)) == 2


def test_routes_that_reach_infinity_are_reported():
    rows = sweep(scenario(SQUARE, infinity=3))
    assert [(row.pairs_cut_off, row.routes_hidden) for row in rows] == [(0, 2)] * 4
    assert ranking_lines(rows, 76)[-1].endswith("∞ hides 2 routes")


def test_only_a_count_to_infinity_is_cut_short_and_the_output_says_so():
    ring = ", ".join(f"{number} {(number + 1) % 9}" for number in range(9))
    worst, *others = rows = sweep(scenario(ring + ", 0 leaf", infinity=10**6), limit=3)
    assert (worst.recovery.stopped, worst.recovery.duration) == ("limit", 3)
    assert all(row.recovery.stopped == "converged" and row.recovery.duration > 3 for row in others)
    assert ranking_lines(rows, 76)[2].split()[4:6] == [">3", "2+"]
    assert ranking_caveats(rows) == [
        "1 run stopped at the limit, not converged. Raise --limit, or lower infinity."
    ]


def test_the_more_entries_count_the_sooner_a_count_is_cut_short(monkeypatch):
    monkeypatch.setattr(sweeping, "_TOTAL_COUNTING_WORK", 100_000)
    rings = [f"{side}{number} {side}{(number + 1) % 16}" for side in "ab" for number in range(16)]
    halves, leaf, *others = sweep(scenario(", ".join([*rings, "a0 b0", "a1 leaf"]), infinity=10**6), jobs=1)
    assert (halves.pairs_cut_off, leaf.pairs_cut_off) == (17 * 16, 32)
    assert 50 <= halves.recovery.duration < leaf.recovery.duration < 200
    assert all(row.recovery.stopped == "converged" for row in others)


def test_a_network_that_does_not_converge_is_refused():
    with pytest.raises(DvtuiError, match="above the alarm"):
        sweep(scenario(LINE, alarm=2))


def test_workers_give_the_same_rows_from_a_thread_with_no_real_output(started, any_job_is_large, monkeypatch):
    five_nodes = scenario(FIVE_NODES, schedule="async", seed=3)
    calls = []
    alone = sweep(five_nodes, jobs=1)
    monkeypatch.setattr(sys, "stdout", io.StringIO())
    monkeypatch.setattr(sys, "stderr", io.StringIO())
    with ThreadPoolExecutor() as thread:
        assert (
            thread.submit(sweep, five_nodes, False, lambda *call: calls.append(call), jobs=2).result()
            == alone
        )
    assert calls == sorted(calls)
    assert calls[-1] == (6, 6)
    assert [process.poll() is not None for process in started] == [True, True]


def test_workers_load_a_users_router_from_its_file(started, any_job_is_large, tmp_path):
    path = tmp_path / "router.py"
    path.write_text(TEXTBOOK_ROUTER + "\nimport os\nos.write(1, b'this must not reach the pipe')\n")
    alone = sweep(scenario(FIVE_NODES), router=load_router(str(path)), jobs=2)
    assert not started, "a class cannot be sent to another process"
    assert sweep(scenario(FIVE_NODES), router=str(path), jobs=2) == alone
    assert len(started) == 2


def test_a_routers_mistake_in_a_worker_names_the_failure_and_the_line(started, any_job_is_large, tmp_path):
    path = tmp_path / "router.py"
    path.write_text(CRASHES_ON_A_LOST_LINK)
    with pytest.raises(
        RouterError, match=r"router.py, line \d+: after 'fail D E', .*ZeroDivisionError"
    ) as raised:
        sweep(scenario(LINE), router=str(path), jobs=2)
    assert "1 / 0" in raised.value.details
    assert started


def test_no_worker_outlives_a_cancel(started, any_job_is_large):
    def cancel(done, total):
        if started:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sweep(scenario(LINE), progress=cancel, jobs=2)
    assert [process.poll() is not None for process in started] == [True, True]


def test_a_worker_that_dies_is_an_error_and_not_a_hang(started, any_job_is_large):
    with pytest.raises(DvtuiError, match="a worker process died"):
        sweep(scenario(LINE), progress=lambda *_: started and started[0].kill(), jobs=2)
    assert all(process.poll() is not None for process in started)


def test_a_worker_ends_when_its_caller_is_gone():
    with _start_worker() as process:
        process.stdin.close()
        assert process.wait(60) == 0


def test_one_line_a_row_at_any_width():
    rows = sweep(
        scenario("Frankfurt-am-Main-core-4031 Frankfurt-am-Main-core-6578, 東京|東京東京東京東京 *B*")
    )
    rows[0] = replace(rows[0], pairs_cut_off=1_234_567)
    for width in (0, 10, 40, 60, 76, 200):
        lines = ranking_lines(rows, width)
        assert len(lines) == 4
        assert max(map(cell_len, lines)) <= width
    text = " ".join(ranking_lines(rows, 76))
    assert "4031–" in text
    assert "6578" in text
    assert "\\*B\\*–東京\\|" in ranking_markdown(rows)


@hypothesis_settings(max_examples=hypothesis_settings().max_examples // 4)
@given(networks(max_nodes=5, costs=WHOLE_COSTS), run_settings(), st.booleans())
def test_routes_changed_are_those_in_which_two_simulations_differ(network, settings, nodes):
    before = Simulation(Scenario(network, settings))
    before.converge()
    for row in sweep(Scenario(network, settings), nodes, jobs=1):
        after = Simulation(Scenario(network, settings))
        after.converge()
        after.do(row.action)
        after.converge()
        live = [node for node in network.nodes if after.network.nodes[node].up]
        differing = [
            before.table(node).get(name) != after.table(node).get(name)
            for node in live
            for name in network.nodes
        ]
        assert row.routes_changed == sum(differing)
