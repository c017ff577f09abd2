import pytest

from dvtui import DvtuiError, ExpectationError, Link, Network, Scenario, Settings, Simulation, actions
from dvtui.model.limits import MAX_MESSAGING_NODES
from tests.simulation.support import (
    LINE,
    PROTOCOLS,
    SCHEDULES,
    assert_shortest_paths,
    cell,
    column,
    do,
    row,
    session,
    simulation,
    snapshot,
)

in_each_schedule = pytest.mark.parametrize("schedule", SCHEDULES)


@in_each_schedule
def test_at_round_zero_a_node_knows_its_neighbours(schedule):
    sim = simulation("A B 2, B C 3", schedule=schedule)
    assert [row(sim, node) for node in "ABC"] == ["0 2/B -", "2/A 0 3/C", "- 3/B 0"]
    assert (sim.round, sim.time) == ((None, 0) if schedule == "async" else (0, None))
    assert not sim.converged


@in_each_schedule
@pytest.mark.parametrize(
    ("script", "table"),
    [
        (["link A E 2"], "0 1/B 2/B 3/B 2/E"),
        (["link a b 0.5"], "0 0.5/B 1.5/B 2.5/B 3.5/B"),
        (["link B A 1 reverse_cost=3"], "0 3/B 4/B 5/B 6/B"),
        (["link E F bandwidth=100"], "0 1/B 2/B 3/B 4/B 14/B"),
        (["unlink C D"], "0 1/B 2/B - -"),
        (["add F"], "0 1/B 2/B 3/B 4/B -"),
        (["remove D"], "0 1/B 2/B -"),
        (["rename B Z"], "0 2/Z 3/Z 4/Z 1/Z"),
        (["remove E", "rename B E"], "0 2/E 3/E 1/E"),
        (["fail C"], "0 1/B - - -"),
        (["fail D E"], "0 1/B 2/B 3/B -"),
        (["fail C", "step", "restore C"], "0 1/B 2/B 3/B 4/B"),
        (["fail B C", "converge", "restore C B"], "0 1/B 2/B 3/B 4/B"),
        (["set infinity 3"], "0 1/B 2/B - -"),
        (["host www C", "note Nothing changes."], "0 1/B 2/B 3/B 4/B"),
    ],
)
def test_edits(schedule, script, table):
    sim = simulation(LINE, "converge", *script, schedule=schedule)
    assert sim.converge().converged
    assert row(sim, "A") == table
    assert set(sim.table("A")) <= set(sim.network.nodes)


def test_methods_and_typed_actions_do_what_the_text_does():
    typed, text = (
        simulation(LINE),
        simulation(LINE, "link A C 4 delay=1", "fail A B", "step 3", "back", "restore A B"),
    )
    typed.link("A", "C", 4, delay=1)
    typed.fail("A", "B")
    typed.do(actions.Step(3))
    typed.back()
    typed.restore("A", "B")
    assert typed.scenario(replay=True).script == text.scenario(replay=True).script
    assert (typed.network, typed.round) == (text.network, 2)


@pytest.mark.parametrize(("on_change", "held"), [("wait", "1/A 2/B"), ("drop", "- 2/B")])
def test_on_change(on_change, held):
    assert column(simulation(LINE, "converge", "fail A B", on_change=on_change), "A", "BC") == held


def test_a_removed_node_lingers():
    sim = simulation(LINE, "converge", "remove A", "step", "expect B A 3 via C")
    assert "A" not in sim.network.nodes
    assert "A was removed" in sim.why("B", "a").judgement


@pytest.mark.parametrize("script", [["fail C", "restore C"], ["remove C", "link C B"]])
def test_a_new_or_restored_node_knows_only_itself(script):
    assert list(simulation(LINE, "converge", *script).table("C")) == ["C"]


@pytest.mark.parametrize("restart", ["reset", "set schedule sequential", "set protocol path-vector"])
def test_a_restart_keeps_the_network_as_it_stands(restart):
    sim = simulation(LINE, "converge", "fail B C", "step", restart)
    assert (sim.round, sim.messages, row(sim, "B")) == (0, 0, "1/A 0 - - -")


def test_setting_the_present_protocol_does_not_restart():
    assert simulation(LINE, "converge", "set protocol dv", "set schedule sync").round == 3


def test_auto_infinity_rises_when_an_edit_needs_it():
    assert cell(simulation(LINE, "converge", "link A B 500", "converge"), "E", "A") == "503/D"


def test_send_and_lose_replay_a_chosen_order():
    sim = simulation(LINE, "send B C", schedule="sequential")
    assert column(sim, "A", "CD") == "2/B -"
    for action in ("lose C D", "send C"):
        sim.do(action)
    assert (cell(sim, "D", "A"), cell(sim, "B", "D")) == ("-", "2/C")
    assert sim.converge().converged
    assert_shortest_paths(sim)


def test_a_silent_failure_is_found_by_time_out():
    sim = simulation("A B, B C", "converge", "fail A B silent", protocol="rip")
    failed_at = sim.time
    assert cell(sim, "B", "A") == "1/A"
    assert 140 < sim.converge().last_change - failed_at < 190
    assert column(sim, "A", "BC") == "- -"


@pytest.mark.parametrize("holds", ["expect A C 2", "expect a c 2.0 via b", "expect A E inf", "expect A E 16"])
def test_an_expectation_that_holds(holds):
    assert simulation(LINE, "step").do(holds) is None


@pytest.mark.parametrize("fails", ["expect A C 3", "expect A C 2 via C", "expect A C inf", "expect A E 4"])
def test_an_expectation_that_fails(fails):
    with pytest.raises(ExpectationError, match=r"at round 1, A has (2 via B|no route)"):
        simulation(LINE, "step").do(fails)


REFUSED_ANYWHERE = [
    *("link A A", "link A B 0", "link A www", "unlink A C", "add A", "add www", "remove Z", "rename A B"),
    *("rename Z Y", "host A B", "host h Z", "fail Z", "fail A C", "restore A C", "set horizon up", "step 0"),
    *("at 900 fail Z", "at 0 fail A B", "at 900 reset", "send Z", "send A C", "send D E", "lose D E"),
    *("trace A Z", "why Z A", "expect A B 7", "expect A B 1 via Z", "jump 3", ""),
]


@pytest.mark.parametrize(
    ("settings", "also"),
    [
        ({}, ["send A", "lose A B", "step message", "at 5.5 fail A B", "at 9 send A", "set protocol rip"]),
        ({"schedule": "sequential"}, ["at 5.5 fail A B", "set protocol rip"]),
        ({"schedule": "async"}, ["set protocol rip"]),
        ({"protocol": "rip", "infinity": 99}, ["set schedule sync", "set infinity 16"]),
    ],
)
def test_a_refused_action_changes_nothing(settings, also):
    script = ("host www C", "fail D E", "step 3", "link B D 2", "step", "back 2")
    made, untouched = (session(LINE + ", B F 20", *script, **settings) for _ in range(2))
    for action in REFUSED_ANYWHERE + also:
        with pytest.raises(DvtuiError):
            do(made, action)
        assert snapshot(made) == snapshot(untouched), action
    assert do(made, "converge") == do(untouched, "converge")
    assert made.state.network.link("B", "D"), "the rewound future is kept too"
    assert snapshot(made) == snapshot(untouched)


def test_too_many_nodes_for_messages_are_refused():
    star = Network(Link("hub", str(number)) for number in range(MAX_MESSAGING_NODES))
    with pytest.raises(DvtuiError, match="past the limit of 1,000"):
        Simulation(Scenario(star, Settings(schedule="async")))
    sim = Simulation(star)
    with pytest.raises(DvtuiError, match="past the limit of 1,000"):
        sim.do("set protocol babel")
    assert sim.scenario().settings == Settings()


@pytest.mark.parametrize(
    "misuse",
    [
        lambda sim: Simulation("line"),
        lambda sim: sim.do(3),
        lambda sim: sim.do(actions.Action()),
        lambda sim: sim.table(1),
        lambda sim: sim.trace("A", None),
        lambda sim: sim.fail(1, 2),
        lambda sim: sim.fail(None),
        lambda sim: sim.step(1.5),
        lambda sim: sim.converge(0),
        lambda sim: sim.link("A", "B", colour=3),
    ],
)
def test_misuse_of_the_library_is_a_dvtui_error(misuse):
    with pytest.raises(DvtuiError):
        misuse(simulation(LINE))


@pytest.mark.parametrize("protocol", PROTOCOLS)
def test_a_network_can_be_built_from_nothing(protocol):
    sim = Simulation(Scenario(settings=Settings(protocol=protocol)))
    for action in ("converge", "step", "back", "add A", "step 3", "converge", "link A B", "link B C"):
        sim.do(action)
    assert sim.converge().converged
    assert row(sim, "A") == "0 1/B 2/B"
