"""How runs are counted and how they end, and scheduled edits."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dvtui import DvtuiError, Network, Scenario, Simulation
from tests.simulation.support import (
    LINE,
    SCHEDULES,
    SQUARE,
    assert_shortest_paths,
    cell,
    column,
    row,
    simulation,
)
from tests.strategies import edit_sequences, networks, run_settings

in_each_schedule = pytest.mark.parametrize("schedule", SCHEDULES)
in_rounds = pytest.mark.parametrize("schedule", ["sync", "sequential"])


def test_the_quiet_round_is_not_counted():
    sim = simulation(LINE)
    run = sim.step(3)
    assert (run.stopped, run.rounds, run.messages, sim.converged) == ("steps", 3, 24, False)
    for _ in range(2):
        run = sim.step()
        assert (run.stopped, run.rounds, run.messages) == ("converged", 0, 0)
        assert (sim.round, sim.messages, sim.converged) == (3, 24, True)


def test_a_limit_that_is_just_enough_converges():
    assert simulation(LINE).converge(3).stopped == "converged"


@in_each_schedule
def test_a_limit_never_claims_convergence(schedule):
    sim = simulation(LINE, "converge", "fail A B", schedule=schedule, infinity=1000)
    run = sim.converge(20)
    assert (run.stopped, run.steps, run.converged, sim.converged) == ("limit", 20, False, False)
    assert "not converged" in str(run)


def test_the_default_limit_is_ten_thousand_rounds():
    run = simulation("A B, B C", "converge", "fail A B", infinity=10**6, schedule="sequential").converge()
    assert (run.stopped, run.rounds) == ("limit", 10_000)


@in_each_schedule
def test_the_alarm_stops_after_the_first_step_that_leaves_a_cost_above_it(schedule):
    sim = simulation(LINE, "converge", "fail A B", schedule=schedule, alarm=8)

    def max_cost():
        return max(route.cost for node in "ABCDE" for route in sim.table(node).values())

    assert sim.converge().stopped == "alarm"
    assert max_cost() > 8
    sim.back()
    assert max_cost() <= 8
    assert sim.step(3).stopped == "steps"
    sim.do("set alarm none")
    assert sim.converge().converged


@in_rounds
def test_a_scheduled_edit_comes_at_the_start_of_its_round(schedule):
    sim = simulation(SQUARE, "at 9 link A B 2", "step 8", schedule=schedule)
    assert (sim.round, sim.network.link("A", "B").cost, sim.converged) == (8, None, False)
    sim.step()
    assert (sim.round, cell(sim, "A", "B")) == (9, "2/B")


def test_idle_rounds_move_the_clock_but_do_not_count():
    sim = simulation(LINE, "at 1000000 fail A B")
    run = sim.converge(18)
    assert (run.stopped, run.rounds, sim.round) == ("converged", 3 + 15, 1_000_014)


def test_in_async_a_scheduled_edit_is_an_event_at_its_second():
    sim = simulation(SQUARE, "converge", "at 7.5 fail A B", schedule="async")
    assert not sim.converged
    sim.step()
    assert (sim.time, sim.network.link("A", "B").up) == (7.5, False)


@pytest.mark.parametrize("settings", [*({"schedule": name} for name in SCHEDULES), {"protocol": "rip"}])
def test_scheduled_edits_go_by_time_and_may_build_on_each_other(settings):
    script = ("at 90 link E F 9", "at 50 link E F 2", "at 90 link E F 3", "at 70 fail F", "at 80 restore F")
    assert cell(simulation(LINE, *script, "converge", **settings), "A", "F") == "7/B"


@in_each_schedule
def test_an_edit_scheduled_for_now_happens_at_once(schedule):
    assert not simulation(LINE, "at 0 fail A", schedule=schedule).network.nodes["A"].up


@in_each_schedule
def test_a_scheduled_edit_that_can_no_longer_be_made_warns(schedule):
    sim = simulation(LINE, "at 9 fail A B", "unlink A B", schedule=schedule)
    assert sim.converge().converged
    assert len(sim.warnings) == 1
    assert "'at 9 fail A B' was refused" in sim.warnings[0]


@in_each_schedule
def test_a_scheduled_edit_follows_a_rename(schedule):
    sim = simulation("A B, B C", "at 9 link a B 5", "rename A X", "converge", schedule=schedule)
    assert row(sim, "C") == "1/B 0 6/B"


def test_reset_forgets_scheduled_edits():
    assert simulation(LINE, "at 9 fail A", "reset", "converge").round == 3


def test_loss_can_leave_async_quiet_but_wrong():
    sim = simulation("A B, B C", "converge", "lose B C", "link A B 2", schedule="async")
    run = sim.converge()
    assert (run.stopped, run.converged, sim.converged) == ("quiet", False, False)
    assert str(run).startswith("quiet but wrong")
    assert "for A, C has 2 via B, and the true cost is 3" in sim.warnings[0]
    sim.do("send B C")
    assert (sim.converge().stopped, sim.converged) == ("converged", True)


def test_the_right_cost_by_the_wrong_neighbour_is_quiet_but_wrong():
    sim = simulation(SQUARE, "converge", schedule="async", horizon="split")
    for action in ("lose B A", "link B C 2"):
        sim.do(action)
    assert (sim.converge().stopped, column(sim, "C", "AB")) == ("quiet", "2/B 2/C")
    assert "no shortest path goes through B" in sim.warnings[0]


@given(st.data(), networks(), run_settings())
def test_any_run_ends_at_the_shortest_paths(data, network, settings):
    sim = Simulation(Scenario(network, settings))
    for edit in data.draw(edit_sequences(network, max_size=4, silent=True)):
        sim.step(data.draw(st.integers(1, 12)))
        sim.do(edit)
    assert sim.converge().converged
    assert_shortest_paths(sim)
    assert all("'silent' was ignored" in warning for warning in sim.warnings)


@given(st.data(), networks(max_nodes=5), run_settings())
def test_the_order_of_a_file_plays_no_part(data, network, settings):
    shuffled = Network(data.draw(st.permutations(list(network.links.values()))), network.nodes.values())
    sims = [Simulation(Scenario(each, settings)) for each in (network, shuffled)]
    for edit in data.draw(edit_sequences(network, max_size=2)):
        seen = [
            (sim.step(8), sim.counting, [sim.table(node) for node in sim.network.nodes], sim.do(edit))
            for sim in sims
        ]
        assert seen[0] == seen[1]


@pytest.mark.parametrize("protocol", ["dv", "path-vector", "babel", "link-state", "dual"])
def test_a_protocol_without_a_time_out_says_that_it_ignores_silent(protocol):
    [warning] = simulation(LINE, "at 2 fail A B silent", "converge", protocol=protocol).warnings
    assert warning.startswith("'silent' was ignored") and "no time-out" in warning


def test_rip_ignores_silent_only_for_a_subnet():
    sim = simulation(LINE, "subnet lan A", "converge", "fail B C silent", protocol="rip")
    assert not sim.warnings
    sim.do("fail lan silent")
    assert "its own subnet" in sim.warnings[0]


@pytest.mark.parametrize(
    "settings", [{"protocol": "babel"}, {"schedule": "async"}, {"memory": "best"}, {"protocol": "dual"}]
)
def test_subnets_count_towards_the_size_of_every_engine(settings):
    links = [(f"n{number}", f"n{number + 1}") for number in range(999)]
    network = Network(links, subnets={f"s{number}": ["n0"] for number in range(5001)})
    with pytest.raises(DvtuiError, match=r"limit of 5,000,000 entries .* at most 5,000 .* s0,s1"):
        Simulation(network, **settings)
