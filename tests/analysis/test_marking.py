import math

import pytest

from dvtui import Link, Network, Scenario, Settings
from dvtui.analysis.check import mark
from dvtui.model.language import parse_action
from dvtui.simulation.session import Session

SQUARE = "A B 1, B C 1, C D 1, D A 1"
# From A to E: by B in two hops, or as cheaply by C in three.
UNEVEN = "A B 2, B E 1, A C 1, C D 1, D E 1"


def session(links, *script, **settings):
    network = Network(Link(a, b, float(cost)) for a, b, cost in map(str.split, links.split(",")))
    running = Session(Scenario(network, Settings(**settings)))
    for action in script:
        running.do(parse_action(action))
    return running


def right_hops(running, node, destination, cost):
    return [
        hop for hop in running.state.network.nodes if mark(running.state, node, destination, cost, hop).right
    ]


@pytest.mark.parametrize("protocol", ["dv", "rip", "link-state", "path-vector", "babel"])
@pytest.mark.parametrize("schedule", ["sync", "sequential", "async"])
def test_any_equally_cheap_next_hop_is_right(protocol, schedule):
    running = session(SQUARE, "converge", protocol=protocol, schedule=schedule, horizon="poison")
    assert right_hops(running, "A", "C", 2) == ["B", "D"]
    assert right_hops(running, "A", "B", 1) == ["B"]


def test_in_mid_run_a_next_hop_is_right_once_it_has_been_heard_from():
    assert right_hops(session(UNEVEN, "step"), "A", "E", 3) == ["B"]
    assert right_hops(session(UNEVEN, "step 2"), "A", "E", 3) == ["B", "C"]


def test_while_counting_the_stale_cost_is_right_by_either_neighbour():
    running = session("A B 1, B C 1, C D 1, D E 1", "converge", "fail A B", "step 2")
    assert right_hops(running, "C", "A", 4) == ["B", "D"]
    assert not mark(running.state, "C", "A", None, None).right


@pytest.mark.parametrize(
    ("cost", "right"), [(None, True), (math.inf, True), (16, True), (999, True), (15, False)]
)
def test_a_cost_at_infinity_means_unreachable(cost, right):
    running = session("A B 1, C D 1", "converge")
    assert mark(running.state, "A", "C", cost, None).right is right
    assert not mark(running.state, "A", "B", cost, None).right


def test_costs_are_exact_to_six_decimals():
    running = session("A B 0.1, B C 0.2", "converge")
    assert mark(running.state, "A", "C", 0.1 + 0.2, "b").right
    assert not mark(running.state, "A", "C", 0.300001, None).right


def test_a_mark_comes_with_the_bellman_ford_line():
    marked = mark(session(SQUARE, "converge").state, "A", "C", 3, "B")
    assert (marked.right, marked.explanation.equation) == (False, "D(A,C) = min(B: 1+1, D: 1+1) = 2")
