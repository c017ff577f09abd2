import pytest
from hypothesis import given
from hypothesis import strategies as st

from dvtui.protocols.babel import Babel, BabelPacket
from tests.protocols.harness import Run, assert_shortest_paths, forwarding_loops, play, scenarios
from tests.simulation.support import simulation

STARVATION = "S A 1, S B 2, A B 1"


def forbid_loops(run):
    def check(batches):
        assert forwarding_loops(run.engine) == []

    run.after_each = check


@pytest.mark.parametrize(("schedule", "loss"), [("sync", 0), ("sequential", 0), ("async", 0), ("async", 0.2)])
@given(data=st.data())
def test_no_event_leaves_a_forwarding_loop(schedule, loss, data):
    run, script = data.draw(scenarios(["babel"], [schedule], loss=loss))
    forbid_loops(run)
    play(run, script, by_message=True)
    while not run.engine.is_stable:
        run.step(by_message=True)


def test_the_same_check_catches_distance_vector():
    run = Run("A B 1, B C 1", schedule="async")
    run.converge()
    forbid_loops(run)
    with pytest.raises(AssertionError):
        run.do("fail A B")


def test_a_restart_between_two_rounds_makes_no_loop():
    run = Run("A B 1, A D 1, B C 5, C D 5", protocol="babel", schedule="sequential")
    run.converge()
    forbid_loops(run)
    run.do("fail A")
    run.do("restore A")
    run.step(40, by_message=True)
    run.converge()
    assert_shortest_paths(run)


@pytest.mark.parametrize("schedule", ["sync", "sequential", "async"])
def test_a_request_ends_starvation(schedule):
    run = Run(STARVATION, protocol="babel", ties="keep", schedule=schedule)
    run.converge()
    assert run.engine.extra_cells("A", "S") == {"seqno": "0", "feasibility distance": "1 #0"}
    since = len(run.batches)
    run.do("fail S A")
    if schedule != "async":
        run.step(by_message=True)
    assert run.entry("A", "S") is None
    [offer] = run.engine.offers("A", "S")
    assert (offer.link_cost, offer.advertised, offer.total, offer.refused) == (1, 2, 3, "not feasible")
    assert offer.explanation.endswith("A has asked S, by way of B, for number 1.")
    assert ("S", "B", "0", "2", "not feasible") in run.engine.state_tables("A")[1].rows
    run.converge()
    delivered = run.packets("delivered", since)
    asking = [packet[:2] for _, packet in delivered if "request S #1" in packet.message.contents()]
    assert asking == [("A", "B"), ("B", "S")]
    assert run.entry("A", "S") == "3/B"
    assert ("S", "1", "3") in run.engine.state_tables("A")[0].rows


def test_a_feasible_route_is_taken_at_once_with_no_request():
    run = Run("S A 2, S B 1, A B 2", protocol="babel", schedule="async")
    run.converge()
    run.do("fail S A")
    assert run.entry("A", "S") == "3/B"  # B's 1 is below the 2 that A has advertised.
    run.converge()
    assert run.engine.extra_cells("A", "S") == {"seqno": "0", "feasibility distance": "2 #0"}


def test_a_better_route_that_is_not_feasible_is_asked_for():
    run = Run(STARVATION, protocol="babel", schedule="async", ties="keep")
    run.converge()
    run.do("link S A 9")
    assert run.entry("A", "S") == "9/S"
    run.converge()
    assert run.entry("A", "S") == "3/B"


def test_send_repeats_a_lost_request():
    run = Run(STARVATION, protocol="babel", schedule="async", ties="keep")
    run.converge()
    run.engine.lose("A", "B")
    run.do("fail S A")
    run.converge()
    assert run.entry("A", "S") is None
    run.engine.send("A", ["B"])
    run.converge()
    assert run.entry("A", "S") == "3/B"


@pytest.mark.parametrize(("requester", "path"), [("C", ["CB", "BA", "AS"]), ("A", ["AB"])])
def test_a_request_is_forwarded_but_never_back_to_its_requester(requester, path):
    """RFC 8966, section 3.8.1.2. B's only route to S is through A."""

    class Asking(Babel):
        def on_start(self):
            super().on_start()
            if self.name == requester:
                self.send("B", BabelPacket({}, {("S", "S"): 1}))

    links = "S A 1, A B 1" if requester == "A" else "S A 1, A B 1, B C 1"
    run = Run(links, router=Asking)
    run.converge()
    asking = [packet for _, packet in run.packets("delivered") if packet.message.requests]
    assert [packet.sender + packet.receiver for packet in asking] == path


def test_a_request_that_another_origin_has_answered_is_not_forgotten():
    """C answers B with its route to D's given one. When C returns to E's own, B still needs the number."""
    script = ["step", "subnet s2 C", "subnet s3 B", "converge", "given D E 6", "rename s3 Y", "step 6"]
    settings = {
        "protocol": "babel",
        "schedule": "async",
        "ties": "keep",
        "destinations": "all",
        "infinity": 30,
    }
    sim = simulation("A B, B C 2, C D, D A, D E", *script, "link E C 3", "converge", **settings)
    assert sim.table("B")["E"].cost == 2 + 3
