"""DUAL, held to RFC 7868, section 3."""

import ast
import inspect
from itertools import combinations

import networkx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dvtui
from dvtui.engine.routers.errors import RouterError, _WatchedThread
from dvtui.model import actions
from dvtui.model.network import GivenRoute, with_parts
from dvtui.protocols import dual
from tests.oracle import live_graph
from tests.protocols.harness import Run, assert_shortest_paths, forwarding_loops, network_of, play, scenarios
from tests.strategies import SCHEDULES, networks, run_settings


def forbid_loops(run):
    def check(batches):
        assert forwarding_loops(run.engine) == []

    run.after_each = check


def finish(run):
    while not run.engine.is_stable:
        run.step(by_message=True)


def messages(run, since):
    return [
        f"{packet.sender}>{packet.receiver} {packet.message.value.kind} {' '.join(packet.message.contents())}"
        for _, packet in run.packets("delivered", since)
    ]


def figure_2(schedule="sync"):
    """Return the stable topology of section 3.6, in which C's successor is D."""
    run = Run("N A 1, A B 1, A D 1, C D 1", protocol="dual", schedule=schedule, ties="keep", destinations="N")
    run.converge()
    run.do("link B C 1")
    run.converge()
    return run


@st.composite
def overlapping_changes(draw):
    """Draw a run, and many changes of links and origins, with too few steps between them to converge."""
    network = draw(networks(min_nodes=4, max_nodes=6, connected=True))
    nodes = st.sampled_from(list(network.nodes))
    ends = st.sampled_from(list(combinations(network.nodes, 2)))
    costs = st.sampled_from([1, 2, 3, 8, 0.1])
    change = st.one_of(
        st.builds(lambda pair, cost: actions.Link(*pair, cost), ends, costs),
        st.builds(lambda pair: actions.Unlink(*pair), ends),
        st.builds(actions.Given, nodes, st.just("X"), costs | st.just(float("inf"))),
        st.builds(actions.Set, st.just("infinity"), st.sampled_from([4, 9, 100])),
        st.builds(actions.Step, st.integers(1, 6), by_message=st.just(True)),
    )
    run = Run(network, draw(run_settings(["dual"])))
    return run, draw(st.lists(change, min_size=6, max_size=25))


@pytest.mark.parametrize("loss", [0, 0.2])
@given(data=st.data())
def test_no_step_leaves_a_forwarding_loop(loss, data):
    run, script = data.draw(scenarios(["dual"], ["async"] if loss else SCHEDULES, loss=loss))
    forbid_loops(run)
    play(run, script, by_message=True)
    finish(run)
    if not loss:
        assert_shortest_paths(run)


@given(overlapping_changes())
def test_overlapping_changes_make_no_loop_and_end_passive_at_the_shortest_paths(scenario):
    run, script = scenario
    forbid_loops(run)
    finish(run)
    for action in script:
        try:
            play(run, [action])
        except RouterError:
            raise
        except dvtui.DvtuiError:  # The link or the given route is not there to be removed.
            continue
    finish(run)

    engine = run.engine
    graph = live_graph(engine.network)
    for destination in engine.destinations():
        origins = {node: route.cost for (node, name), route in engine.network.given.items() if name == "X"}
        if destination != "X":
            origins = {destination: 0}
        origins = {node: cost for node, cost in origins.items() if cost < engine.settings.infinity}
        towards = graph.copy()
        towards.remove_edges_from(list(graph.out_edges(origins)))  # An origin uses its own route.
        towards.add_node("sink")
        towards.add_weighted_edges_from((node, "sink", cost) for node, cost in origins.items())
        least = networkx.shortest_path_length(towards, target="sink", weight="weight")
        expected = {node: round(float(cost), 6) for node, cost in least.items() if node != "sink"}
        expected = {node: cost for node, cost in expected.items() if cost < engine.settings.infinity}
        assert {node: route.cost for node, route in engine.routes_to(destination).items()} == expected
        assert all(engine.extra_cells(node, destination)["state"] == "passive" for node in graph)


@pytest.mark.parametrize("schedule", SCHEDULES)
def test_section_3_6_involves_only_c_and_d(schedule):
    run = figure_2(schedule)
    assert [run.entry(node, "N") for node in "ABCD"] == ["1/N", "2/A", "3/D", "2/A"]
    since = len(run.batches)
    run.do("fail A D")
    run.converge()
    assert messages(run, since)[:2] == ["D>C query N=∞", "C>D reply N=3"]
    assert messages(run, since)[2:] in (
        [],
        ["D>C update N=4"],
    )  # A last round that changes nothing is not kept.
    assert run.engine.offers("C", "N")[-1].advertised == 4
    assert [run.entry(node, "N") for node in "ABCD"] == ["1/N", "2/A", "3/B", "4/C"]


def test_a_query_spreads_until_no_route_is_left():
    run = Run("N A 1, A D 1, C D 1", protocol="dual", destinations="N", schedule="async")
    run.converge()
    since = len(run.batches)
    run.do("fail A D")
    run.converge()
    assert messages(run, since) == ["D>C query N=∞", "C>D query N=∞", "D>C reply N=∞", "C>D reply N=∞"]
    assert (run.entry("C", "N"), run.entry("D", "N")) == (None, None)


def test_the_table_and_why_show_the_state():
    run = figure_2()
    assert list(run.engine.extra_cells("C", "N").values()) == ["passive", "3", "2", "B", ""]
    assert run.engine.remarks("C", "N")[-1] == "Other feasible successors: B."
    assert [offer.refused for offer in run.engine.offers("D", "N")][1] == "not feasible: 3 is not below 2"
    run.do("fail A D")
    assert list(run.engine.extra_cells("D", "N").values()) == ["active", "2", "", "", "C"]
    assert "awaits a reply from C" in run.engine.remarks("D", "N")[-1]


def test_a_feasible_successor_that_is_not_the_cheapest_does_not_avoid_a_query():
    run = Run("N A 1, A B 1, N B 9, B C 1, N C 2", protocol="dual", destinations="N")
    run.converge()
    run.do("fail A B")
    assert run.engine.extra_cells("B", "N")["state"] == "active"
    run.converge()
    assert run.entry("B", "N") == "3/C"


def test_the_feasible_distance_stays_when_a_feasible_route_gets_worse():
    run = Run("N A 1, A B 1", protocol="dual", destinations="N")
    run.converge()
    run.do("link A B 5")
    assert (run.entry("B", "N"), run.engine.extra_cells("B", "N")["FD"]) == ("6/A", "2")


def test_decimal_costs_tie_exactly():
    run = Run("A B 0.1, B D 0.2, A D 0.3", protocol="dual")
    run.converge()
    assert run.entry("A", "D") == "0.3/B"


def test_it_imports_only_public_names():
    imports = [node for node in ast.parse(inspect.getsource(dual)).body if isinstance(node, ast.ImportFrom)]
    names = {name.name for node in imports if node.module.startswith("dvtui") for name in node.names}
    assert names == {"Route", "Router"}


def test_the_log_tells_queries_replies_and_updates_apart():
    network = with_parts(network_of("A B 10, B D 15, A C 20, C D 15"), given=[GivenRoute("A", "N", 20)])
    run = Run(network, protocol="dual", destinations=["N"])
    run.converge()
    run.batches.clear()
    run.do("fail A B")
    run.converge()
    sent = [
        (sender, receiver, message.kind) for _, (sender, receiver, message, _) in run.packets("delivered")
    ]
    assert sorted(sent) == [("B", "D", "query"), ("D", "B", "reply"), ("D", "C", "update")]


def test_a_run_changes_thread_once_and_not_for_each_message(monkeypatch):
    simulation = dvtui.Simulation(dvtui.load("five-nodes"), protocol="dual")
    waits = []
    wait = _WatchedThread.wait
    monkeypatch.setattr(_WatchedThread, "wait", lambda thread: waits.append(thread) or wait(thread))
    assert simulation.converge().messages > 10
    assert len(waits) == 1
