import math
from itertools import permutations

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dvtui
from dvtui import Scenario, Simulation
from tests.oracle import live_graph
from tests.simulation.support import (
    FIVE_NODES,
    LINE,
    PROTOCOLS,
    SQUARE,
    shortest_costs,
    simulation,
)
from tests.strategies import edit_sequences, networks, run_settings


@pytest.mark.parametrize(
    ("links", "script", "entry", "verdict", "judgement"),
    [
        (LINE, ["converge"], "AC", "right", "Right: the shortest path costs 2."),
        (LINE, [], "AA", "right", "costs 0"),
        (LINE, ["fail A B", "converge"], "CA", "right", "A is cut off from C"),
        (LINE, ["fail A"], "AB", "right", "A is down"),
        (LINE, [], "AC", "not-learned", "Not yet learned: the shortest path costs 2."),
        ("A B, B C, A C 5", [], "AC", "too-high", "Too high: the shortest path costs 2."),
        ("A B, B C, A C 5", ["fail A C"], "AC", "too-high", "crosses the dead link A–C"),
        (LINE, ["converge", "link A B 3"], "CA", "too-low", "Too low (stale): the shortest path costs 4."),
        (LINE, ["converge", "fail A B"], "CA", "too-low", "crosses the dead link B–A"),
        (SQUARE, ["converge", "link B C 2"], "AC", "too-low", "costs 2, but not by way of B"),
        (LINE, ["converge", "fail A B", "step"], "DA", "looping", "packets circle between B and C"),
        (LINE, ["set infinity 4", "converge"], "AE", "hidden", "costs 4, and infinity is 4"),
    ],
)
def test_verdicts(links, script, entry, verdict, judgement):
    found = simulation(links, *script).why(*entry)
    assert found.verdict == verdict
    assert judgement in found.judgement


@pytest.mark.parametrize(
    ("protocol", "equation", "own_terms"),
    [
        ("dv", "min(2: 4+9, 3: 1+7, 5: 6+0) = 6", "Best next hop: 5"),
        ("rip", "min(2: 4+9, 3: 1+∞, 5: 6+0) = 6", "times out"),
        ("link-state", "6, by Dijkstra's algorithm", "Dijkstra"),
        ("path-vector", "min(2: 4+9 refused, 3: 1+7 refused, 5: 6+0) = 6", "2 → 3 → 4 → 5"),
        ("babel", "min(2: 4+9 refused, 3: 1+7 refused, 5: 6+0) = 6", "not feasible"),
    ],
)
def test_the_bellman_ford_line(protocol, equation, own_terms):
    found = simulation(FIVE_NODES, "converge", "step 100", protocol=protocol).do("why 4 5")
    assert found.equation == f"D(4,5) = {equation}"
    assert own_terms in str(found)


def test_a_refusal_is_explained_once():
    reasons = simulation("A B, B C", "converge", protocol="path-vector").why("B", "A").reasons
    assert sum("contains B" in reason for reason in reasons) == 1


@pytest.mark.parametrize("schedule", ["sync", "sequential", "async"])
@pytest.mark.parametrize(("horizon", "said"), [("split", "C withholds its route"), ("poison", "C sends ∞")])
def test_what_the_horizon_withheld(schedule, horizon, said):
    found = simulation(LINE, "converge", horizon=horizon, schedule=schedule).why("B", "A")
    assert found.equation == "D(B,A) = min(A: 1+0, C: 1+∞) = 1"
    assert said in str(found)


@pytest.mark.parametrize(
    ("ties", "said"), [("lowest", "B and D tie; B is first in node order."), ("keep", "D was the next hop")]
)
def test_ties(ties, said):
    sim = simulation(SQUARE, "fail A B", "converge", "restore A B", "converge", ties=ties)
    assert said in sim.why("A", "C").reasons[0]


def test_a_table_that_lags_behind_an_edit_says_so():
    found = simulation(LINE, "converge", "link A B 2").why("A", "C")
    assert found.equation == "D(A,C) = min(B: 2+1) = 3"
    assert "still holds 2 via B" in found.reasons[0]


def test_a_hub_shows_its_best_neighbours():
    links = ", ".join(f"hub n{number} {30 - number}, n{number} far" for number in range(20))
    equation = simulation(links, "converge").why("hub", "far").equation
    assert equation.endswith("n19: 11+1, 8 more) = 12")


@pytest.mark.parametrize("protocol", ["dv", "path-vector"])
def test_when_an_entry_last_changed_also_across_renames(protocol):
    sim = simulation(LINE, "converge", protocol=protocol)
    assert [sim.why("A", name).changed_at for name in "BCDE"] == [None, 1, 2, 3]
    for action in ("rename E X", "rename C E", "rename A Z"):
        sim.do(action)
    assert [sim.why("Z", name).changed_at for name in "BEDX"] == [None, 1, 2, 3]


@given(st.data(), networks(max_nodes=5), run_settings(PROTOCOLS))
def test_right_means_on_a_shortest_path(data, network, settings):
    sim = Simulation(Scenario(network, settings))
    for edit in data.draw(edit_sequences(network, max_size=3)):
        sim.step(data.draw(st.integers(1, 20)))
        sim.do(edit)
    graph, right = live_graph(sim.network), shortest_costs(sim.network)
    for node in right:
        for name in sim.network.nodes.keys() - {node}:
            found, true_cost = sim.why(node, name), right[node].get(name)
            assert found.true_cost == true_cost
            if (route := found.route) is None:
                assert found.verdict == ("right" if true_cost is None else "not-learned")
            elif found.verdict != "looping":
                assert (found.verdict == "right") == (
                    route.cost == true_cost
                    and graph.has_edge(node, route.next_hop)
                    and math.isclose(
                        graph[node][route.next_hop]["weight"] + right[route.next_hop][name], true_cost
                    )
                )


def test_rip_never_says_that_only_one_neighbour_offers_a_route_while_another_ties():
    network = dvtui.load("abilene", cost="hops").network
    hops = dict(nx.all_pairs_shortest_path_length(live_graph(network)))
    unheard = 0
    for seed in range(4):
        sim = dvtui.Simulation(network, protocol="rip", infinity=16, seed=seed)
        sim.converge()
        for node, destination in permutations(network.nodes, 2):
            reasons = " ".join(sim.why(node, destination).reasons)
            ways = [
                near
                for near in hops
                if (hops[node][near], hops[near][destination]) == (1, hops[node][destination] - 1)
            ]
            assert all(way in reasons for way in ways)
            if len(ways) > 1:
                assert "offers a route" not in reasons
                unheard += "has not heard it yet" in reasons
    assert unheard
