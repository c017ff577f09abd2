import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dvtui import Scenario, Simulation
from dvtui.diagnosis import verdicts as audit
from tests.simulation.support import LINE, PROTOCOLS, assert_shortest_paths, shortest_costs, simulation
from tests.strategies import networks, run_settings


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_the_warning_names_a_hidden_pair_and_the_value_that_would_do(protocol):
    sim = simulation("A B 9, B C 9, C D 1", protocol=protocol, infinity=16)
    assert sim.converge().converged
    (warning,) = sim.warnings
    assert re.search(
        r"hides real routes: (A reaches D|D reaches A) at cost 19\. Set infinity to 20,", warning
    )


def test_rip_warns_even_if_steps_have_run_past_convergence():
    assert simulation("A B 9, B C 9", "step 200", "converge", protocol="rip").warnings


def test_a_partition_or_an_unfinished_run_hides_nothing():
    assert not simulation(LINE, "fail B C", "converge", infinity=3).warnings
    assert not simulation(LINE, "step", infinity=3).warnings


@given(networks(), run_settings(["dv"], infinity=st.integers(1, 12)), st.booleans())
def test_it_warns_just_when_a_pair_is_hidden_and_its_advice_works(network, settings, as_if_large):
    sim = Simulation(Scenario(network, settings))
    with pytest.MonkeyPatch.context() as patched:
        patched.setattr(audit, "_MAX_DESTINATIONS_SEARCHED_FULLY", 0 if as_if_large else 400)
        sim.converge()
    farthest = max(cost for found in shortest_costs(network).values() for cost in found.values())
    assert bool(sim.warnings) == (farthest >= settings.infinity)
    for warning in sim.warnings:
        sim.do("set infinity " + re.search(r"Set infinity to ([\d.]+),", warning)[1])
    sim.converge()
    assert_shortest_paths(sim)
