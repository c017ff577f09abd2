"""What a program that calls the library may count on."""

import pytest

from dvtui import DvtuiError, Link, Network, Scenario, Simulation, actions
from tests.simulation.support import LINE, SCHEDULES, simulation

PAIR = Network([Link("A", "B", 3)])


@pytest.mark.parametrize(
    "mistake",
    [
        lambda: Network([("A", "B", 3)]),
        lambda: Network([], nodes=["A"]),
        lambda: Scenario(None),
        lambda: Scenario(PAIR, {"horizon": "split"}),
        lambda: Scenario(PAIR, script=[3]),
        lambda: actions.Note(3),
        lambda: Simulation(PAIR).table(["A"]),
        lambda: Simulation(PAIR).trace("A", 1),
    ],
)
def test_an_argument_of_the_wrong_type_is_a_dvtui_error(mistake):
    with pytest.raises(DvtuiError):
        mistake()


def test_a_script_may_be_text():
    assert Scenario(PAIR, script=["fail A B"]).script == (actions.Fail("A", "B"),)


def test_settings_are_those_in_force():
    rip = simulation(LINE, protocol="rip").settings
    assert (rip.schedule, rip.horizon, rip.ties, rip.infinity) == ("async", "poison", "keep", 16)
    plain = simulation("A B 10, B C 20")
    assert (plain.settings.horizon, plain.settings.infinity, plain.infinity) == ("none", "auto", 31)


@pytest.mark.parametrize("schedule", SCHEDULES)
@pytest.mark.parametrize("action", ["host pc A", "set alarm 50", "set seed 4"])
def test_an_edit_that_can_move_no_route_leaves_it_converged(schedule, action):
    assert simulation(LINE, "converge", action, schedule=schedule).converged
    assert not simulation(LINE, "converge", action, "link A B 2", schedule=schedule).converged


def test_a_session_that_converged_again_after_a_rewind_replays_exactly():
    sim = simulation("A B 3", "converge", "step 3", "back", "converge", protocol="rip")
    again = Simulation(sim.scenario(replay=True))
    again.play()
    assert (again.time, again.messages) == (sim.time, sim.messages)


def test_part_of_a_name_is_answered_with_the_names_that_hold_it():
    sim = simulation("Sydney-Australia4067 Sydney-Australia4068, Tokyo Paris")
    with pytest.raises(DvtuiError, match=r"Did you mean 'Sydney\S+7' or 'Sydney\S+8'\?"):
        sim.table("syd")
