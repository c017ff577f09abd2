"""Subnets, given routes and chosen destinations, through edits, rewinds and saving."""

import pytest

from dvtui import DvtuiError, Route, Simulation
from tests.simulation.support import LINE, PROTOCOLS, SCHEDULES, do, session, simulation, snapshot

LAN = "10.0.1.0/24"
SUBNETS = (f"subnet {LAN} A", "link B C subnet=10.0.2.0/24", "converge")


def test_the_first_subnet_restarts_the_run_with_subnets_as_destinations():
    sim = simulation(LINE, "converge", f"subnet {LAN} A")
    assert (sim.round, sim.table("A"), sim.table("B")) == (0, {LAN: Route(0, "A")}, {})
    sim.converge()
    sim.do(f"remove {LAN}")
    assert (sim.round, list(sim.table("A"))) == (0, ["A", "B"])


def test_a_second_subnet_does_not_restart_it():
    sim = simulation(LINE, f"subnet {LAN} A", "converge", "subnet other E")
    assert (sim.round, sim.table("E")["other"]) == (4, Route(0, "E"))


def test_undo_crosses_that_restart():
    running = session(LINE, "converge")
    before = snapshot(running)
    do(running, f"subnet {LAN} A", "step")
    running.undo()
    assert snapshot(running) == before


def test_an_edit_that_would_restart_cannot_be_scheduled():
    with pytest.raises(DvtuiError, match="set destinations all"):
        simulation(LINE, f"at 5 subnet {LAN} A")
    sim = simulation(LINE, f"at 5 subnet {LAN} A", "converge", destinations="all")
    assert sim.table("E")[LAN] == Route(4, "D")


@pytest.mark.parametrize("failure", ["fail B C", "fail B", "fail 10.0.2.0/24"])
def test_a_subnet_on_a_link_is_down_while_the_link_is(failure):
    sim = simulation(LINE, *SUBNETS, failure, "converge")
    assert not any("10.0.2.0/24" in sim.table(node) for node in "ABCDE")
    sim.do(failure.replace("fail", "restore"))
    sim.converge()
    assert sim.table("E")["10.0.2.0/24"] == Route(2, "D")


def test_a_lost_subnet_counts_to_infinity():
    sim = simulation(LINE, *SUBNETS, f"fail {LAN}", "step 3")
    assert sim.counting == {LAN: ("A", "B")}


def test_a_scheduled_edit_and_the_chosen_list_follow_a_rename():
    script = [
        f"subnet {LAN} A",
        f"set destinations {LAN},E",
        f"at 9 fail {LAN}",
        f"rename {LAN} lan",
        "step 8",
    ]
    sim = simulation(LINE, *script)
    assert list(sim.table("C")) == ["E", "lan"]
    sim.converge()
    assert list(sim.table("C")) == ["E"]


def test_a_removed_destination_leaves_the_list_of_a_saved_network():
    sim = simulation(LINE, "remove E", destinations="A,E")
    assert sim.scenario().settings.destinations == ("A",)


def test_a_given_route_shows_at_once_and_is_taken_back_at_once():
    sim = simulation("A B 2", "given A X 7 via B")
    assert (sim.table("A")["X"], sim.table("B")["X"]) == (Route(7, "B"), Route(5, "B"))
    sim.do("given B X inf")
    assert "X" not in sim.table("B")


def test_the_cost_at_a_given_origin_stays_when_the_link_changes():
    sim = simulation("A B 2", "given A X 7 via B", "link A B 3", "converge")
    assert sim.table("A")["X"] == Route(8, "B")
    sim.do("unlink A B")
    assert sim.table("B")["X"] == Route(5, "B")


def test_a_table_and_a_newer_vector_can_both_be_given_for_round_zero():
    sim = simulation("A B", "given A X 2 via B", "given B X 4", "reset")
    assert (sim.table("A")["X"], sim.table("B")["X"]) == (Route(2, "B"), Route(4, "B"))
    sim.step()
    assert sim.table("A")["X"] == Route(5, "B")


def test_why_says_that_a_route_is_connected_or_given():
    sim = simulation(LINE, f"subnet {LAN} A", "given B X 7", connected_cost=1)
    assert str(sim.why("A", LAN)).startswith(f"A to {LAN}: 1, connected")
    assert str(sim.why("B", "X")).startswith("B to X: 7, given")


def test_each_router_forwards_by_its_own_longest_prefix():
    sim = simulation(LINE, "subnet 10.0.0.0/8 E", "converge", "subnet 10.1.0.0/16 B")
    assert sim.trace("A", "10.1.2.3").path == ["A", "B"]  # A has only the short prefix, but B has both.
    assert sim.trace("C", "10.1.2.3").destination == "10.0.0.0/8"
    sim.converge()
    assert sim.trace("C", "10.1.2.3").destination == "10.1.0.0/16"
    assert sim.trace("C", "192.0.2.1").outcome == "no-route"


@pytest.mark.parametrize(
    ("action", "message"),
    [
        ("subnet A B", "both a subnet and a node"),
        ("subnet other Q", "no node named 'Q'"),
        (f"link A {LAN}", "both a subnet and a node"),
        (f"host www {LAN}", "no node named"),
        (f"add {LAN}", "taken"),
        (f"trace {LAN} A", "is a subnet"),
        ("why A B", "set destinations all"),
        ("given A X 3 via C", "needs a link between A and C"),
        ("given A X 0.5 via B", "costs less than the link"),
        ("given A A 3", "reaches itself at 0"),
        ("given A X -1", "from 0"),
        ("set destinations A,Q", "no destination named 'Q'"),
    ],
)
def test_a_refusal_changes_nothing(action, message):
    running = session(LINE, *SUBNETS)
    before = snapshot(running)
    with pytest.raises(DvtuiError, match=message):
        do(running, action)
    assert snapshot(running) == before


def test_an_unknown_name_in_the_list_is_refused_at_the_start():
    with pytest.raises(DvtuiError, match="Did you mean 'Oslo'"):
        Simulation([("Oslo", "Rome")], destinations=["Olso"])


@pytest.mark.parametrize("schedule", SCHEDULES)
@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_a_path_ends_at_an_origin_whose_own_route_is_dearer(protocol, schedule):
    if protocol == "rip":
        schedule = "async"
    sim = simulation("A B, B C", "given B A 9", "reset", "converge", protocol=protocol, schedule=schedule)
    assert sim.table("C")["A"] == Route(1 + 9, "B")
    sim.do("link C A 4")
    sim.converge()
    assert sim.table("C")["A"] == Route(4, "A")


OVERLAPPING = ("subnet 10.0.0.0/8 A", "subnet 10.1.0.0/16 C", "converge", "fail B C")


def test_babel_holds_a_retracted_prefix_until_no_neighbour_uses_it():
    """RFC 8966, sections 2.8 and 3.5.4."""
    sim = simulation("A B, B C", *OVERLAPPING, "step", protocol="babel")
    trace = sim.trace("A", "10.1.0.1")
    assert (trace.outcome, trace.path, trace.destination) == ("no-route", ["A", "B"], "10.1.0.0/16")
    assert "B has retracted 10.1.0.0/16" in trace.summary
    assert sim.trace("B", "10.1.0.1").path == ["B"]
    assert sim.trace("B", "10.2.0.1").outcome == "delivered"
    sim.converge()
    assert sim.trace("B", "10.1.0.1").path == ["B", "A"]


def test_the_loops_that_the_manual_admits_to():
    """DUAL has no such hold, and Babel is loop-free only for each origin (RFC 8966, section 2.7)."""
    assert simulation("A B, B C", *OVERLAPPING, protocol="dual").trace("A", "10.1.0.1").outcome == "loop"
    two_origins = simulation("A B", "link A B subnet=lan", "converge", "fail lan", "step", protocol="babel")
    assert two_origins.trace("A", "lan").outcome == "loop"
