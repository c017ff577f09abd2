import json
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from random import Random
from typing import NamedTuple

import pytest
from hypothesis import given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st
from rich.cells import cell_len

from dvtui import DvtuiError, Scenario, Simulation, actions, load
from dvtui.analysis.compare import Variant, combined_variants, compare, parse_varied
from dvtui.reports.comparison import (
    comparison_csv,
    comparison_json,
    comparison_lines,
    comparison_markdown,
)
from tests.engine.lockstep_cases import (
    costs_by_node,
    larger_network,
    random_edit,
    random_settings,
    with_random_origins,
)
from tests.simulation.support import FIVE_NODES, LINE, SCHEDULES, SQUARE, scenario, shortest_costs
from tests.strategies import WHOLE_COSTS, edit_sequences, networks, run_settings


def variants_of(texts):
    return combined_variants(parse_varied(texts))


AS_IT_IS = [Variant("as it is", {})]
HORIZONS = variants_of(["horizon=none,split,poison"])


def titles(comparison):
    return [stage.title for stage in comparison.stages]


def durations(stage):
    return [row.recovery.duration for row in stage.rows]


class Sample(NamedTuple):
    """What tracing a packet between every node and every destination found at one time."""

    time: float
    has_loop: bool
    has_black_hole: bool


def clock(sim):
    return sim.round if sim.time is None else sim.time


def traced_run(sim, reachable):
    """The oracle: step to the end, and trace every packet after each step.

    Return the time taken, the time with a loop and with a black hole, and whether each remains.
    """
    names = {name for node in reachable for name in (*reachable[node], *sim.table(node))}
    start = clock(sim)
    last_change = start
    tables = None
    samples = []
    while True:
        previous_tables = tables
        tables = [sim.table(node) for node in reachable]
        if tables != previous_tables:
            last_change = clock(sim)
            outcomes = {(node, name): sim.trace(node, name).outcome for node in reachable for name in names}
            has_loop = "loop" in outcomes.values()
            has_black_hole = any(
                outcomes[node, name] in ("no-route", "link-down")
                for node in reachable
                for name in reachable[node]
            )
        samples.append(Sample(clock(sim), has_loop, has_black_hole))
        if sim.converged or not sim.step().steps:
            break
    end = samples[-1].time if sim.time is None else last_change
    spans = [(min(later.time, end) - min(sample.time, end), sample) for sample, later in pairwise(samples)]
    loops = sum(length for length, sample in spans if sample.has_loop)
    black_holes = sum(length for length, sample in spans if sample.has_black_hole)
    return end - start, loops, black_holes, has_loop, has_black_hole


def assert_agrees_with_tracing(whole, true_costs):
    """`true_costs` returns each live node's true cost to each destination, in a network."""
    sim = Simulation(Scenario(whole.network, whole.settings))
    for stage in compare(whole, AS_IT_IS).stages:
        messages_before = sim.messages if stage.edits else 0
        for edit in stage.edits:
            sim.do(edit)
        expected = true_costs(sim.network)
        (row,) = stage.rows
        loops = row.recovery.loops
        holes = row.recovery.black_holes
        measured = (row.recovery.duration, loops.length, holes.length, loops.remains, holes.remains)
        assert measured == pytest.approx(traced_run(sim, expected), abs=1e-5)
        assert row.recovery.messages == sim.messages - messages_before
        held = {node: {name: route.cost for name, route in sim.table(node).items()} for node in expected}
        assert row.right == (held == expected)


@hypothesis_settings(max_examples=hypothesis_settings().max_examples * 3 // 2)
@given(
    st.data(),
    networks(min_nodes=3, max_nodes=6, costs=WHOLE_COSTS).filter(lambda network: network.links),
    run_settings(["dv"], infinity=st.sampled_from([20, 5])) | run_settings(infinity=20),
)
def test_durations_agree_with_tracing_every_pair_at_every_step(data, network, settings):
    script = []
    for edit in data.draw(edit_sequences(network, max_size=4, costs=WHOLE_COSTS, silent=True)):
        if data.draw(st.booleans()):
            script.append(actions.Step())
        script.append(edit)
    assert_agrees_with_tracing(Scenario(network, settings, script=script), shortest_costs)


@pytest.mark.parametrize("seed", range(30))
def test_durations_agree_with_tracing_for_subnets_given_routes_and_chosen_destinations(seed):
    chance = Random(seed)
    costs = [1, 2, 3]
    start = with_random_origins(chance, larger_network(6, chance, costs), costs)
    settings = replace(
        random_settings(chance, start), infinity=24, schedule=chance.choice(["sync", "sync", *SCHEDULES])
    )
    edited = Simulation(Scenario(start, settings))
    script = []
    for _ in range(5):
        edit = random_edit(chance, edited.network, costs, of_origins=True)
        if not isinstance(edit, actions.Remove):  # A destination that is gone cannot be traced.
            with suppress(DvtuiError):
                edited.do(edit)
                script += [actions.Converge(), edit]
    assert_agrees_with_tracing(
        Scenario(start, settings, script=script), lambda network: costs_by_node(network, settings)
    )


def test_the_cures_on_five_nodes():
    five_nodes = scenario(FIVE_NODES, "fail 4 5", on_change="drop", alarm=100, infinity=1000)
    start, failure = compare(five_nodes).stages
    assert durations(start)[:3] == [3, 3, 3]
    assert durations(failure)[:3] == [91, 37, 37]
    assert [row.recovery.stopped for row in failure.rows] == ["alarm"] * 3 + ["converged"] * 3
    assert [row.recovery.counted_to_infinity for row in failure.rows] == [True] * 3 + [False] * 3
    assert [row.right for row in failure.rows] == [False] * 3 + [True] * 3


def test_traffic_is_counted_by_hand():
    """On A–B–C, one round has vectors of 2, 3, 3 and 2 entries. Split horizon leaves one out of each."""
    (start,) = compare(scenario("A B, B C"), HORIZONS).stages
    assert [(row.recovery.messages, row.recovery.entries) for row in start.rows] == [(4, 10), (4, 6), (4, 10)]


def test_steps_expectations_and_sets_of_a_varied_key_spoil_nothing():
    script = (
        "step",
        "expect A B 9",
        "set horizon split",
        "fail A B",
        "step 2",
        "set horizon none",
        "converge 1",
    )
    comparison = compare(scenario(LINE, *script), HORIZONS)
    assert titles(comparison) == ["start", "fail A B"]
    assert durations(comparison.stages[1]) == [15, 4, 4]


def test_a_setting_made_after_the_first_edit_does_not_reach_back():
    start, failure = compare(scenario(LINE, "fail A B", "set infinity 3"), AS_IT_IS).stages
    assert start.rows[0].right, "with infinity 3 from the start, A would have no route to E"
    assert not failure.rows[0].right


def test_a_setting_made_before_any_edit_holds_from_the_start():
    comparison = compare(scenario(LINE, "set infinity 30", "converge", "fail A B"), HORIZONS)
    assert [durations(stage)[0] for stage in comparison.stages] == [3, 29]


@pytest.mark.parametrize(
    ("script", "stages"),
    [
        (
            ["fail A B", "note Both.", "fail C D", "step", "restore A B"],
            ["fail A B; fail C D", "restore A B"],
        ),
        (["at 9 restore A B", "at 5 fail A B", "at 5 fail C"], ["fail A B; fail C", "restore A B"]),
        (["at 2 fail A B", "step 3", "restore A B"], ["fail A B", "restore A B"]),
        (["at 0 fail A"], ["fail A"]),
        (["fail A B", "set infinity 30"], ["fail A B; set infinity 30"]),
        (["fail A B", "reset"], ["fail A B; reset"]),
        (["step", "fail A B", "step", "back 2", "fail C D"], ["fail C D"]),
        (["fail A B", "step", "reset"], ["fail A B", "reset"]),
    ],
)
def test_stages(script, stages):
    assert titles(compare(scenario(LINE, *script), AS_IT_IS)) == ["start", *stages]


def test_what_is_left_out_is_noted():
    script = ("send A", "restore A B", "step", "at 9 fail A B", "unlink A B")
    comparison = compare(scenario(LINE, *script, schedule="sequential"), AS_IT_IS)
    assert titles(comparison) == ["start", "unlink A B"]
    assert [note.split("'")[1] for note in comparison.notes] == ["restore A B", "fail A B", "send"]


def test_a_network_built_from_nothing_starts_once_it_is_built():
    built = Scenario(script=scenario(LINE, "link A B", "link B C", "converge", "fail A B").script)
    assert titles(compare(built, AS_IT_IS)) == ["start", "fail A B"]


def test_a_change_of_schedule_changes_the_unit_and_leaves_rip_alone():
    script = ("fail A B", "step", "set schedule async", "step", "set schedule sequential")
    stages = compare(scenario(SQUARE, *script), variants_of(["protocol=dv,rip"])).stages
    assert [[row.recovery.is_async for row in stage.rows] for stage in stages[1:]] == [
        [False, True],
        [True, True],
        [False, True],
    ]


def test_a_variant_that_cannot_run_says_why_and_the_others_go_on():
    comparison = compare(scenario(LINE, "link A B 20", "step", "fail C"), variants_of(["protocol=rip,dv"]))
    assert [[row.right for row in stage.rows] for stage in comparison.stages] == [
        [True, True],
        *[[False, True]] * 2,
    ]
    assert "RIP's link costs" in comparison.stages[2].rows[0].refusal
    for text in (
        " ".join(" ".join(comparison_lines(comparison, 76)).split()),
        *(write(comparison) for write in (comparison_csv, comparison_json, comparison_markdown)),
    ):
        assert text.count("RIP's link costs run from 1 to 15") == 2


def test_hidden_routes_and_lost_messages_end_wrong():
    (hidden,) = compare(scenario(LINE, infinity=4), AS_IT_IS).stages[0].rows
    assert (hidden.right, hidden.recovery.stopped, hidden.recovery.black_holes.remains) == (
        False,
        "converged",
        True,
    )
    (lossy,) = (
        compare(scenario(LINE, "link A B loss=1", "link C D 2", schedule="async"), AS_IT_IS).stages[1].rows
    )
    assert (lossy.right, lossy.recovery.stopped) == (False, "quiet")


def test_progress_runs_to_its_total_and_can_cancel():
    calls = []
    compare(scenario(LINE, "fail A B"), HORIZONS, lambda *call: calls.append(call))
    assert len(calls) > 15 + 4 + 4
    assert calls == sorted(calls)
    assert calls[-1] == (6, 6)

    def cancel(done, total):
        if done == 3:
            raise DvtuiError("cancelled")

    with pytest.raises(DvtuiError, match="cancelled"):
        compare(scenario(LINE, "fail A B"), HORIZONS, cancel)


@pytest.mark.parametrize(
    "choices",
    [
        ["horizon"],
        ["horizon="],
        ["horison=none"],
        ["horizon=none,up"],
        ["seed=" + ",".join(map(str, range(201)))],
    ],
)
def test_bad_variants(choices):
    with pytest.raises(DvtuiError):
        variants_of(choices)


def test_the_text_fits_any_width_and_its_bars_are_to_scale():
    comparison = compare(
        load("line"), variants_of(["horizon=none,split", "on-change=wait", "ties=lowest,keep"])
    )
    for width in (1, 20, 50, 76, 200):
        assert max(map(cell_len, comparison_lines(comparison, width))) <= width
    assert "horizon=split on_change=wait ties=keep" in comparison_lines(comparison, 76)
    bars = [line.count("█") for line in comparison_lines(comparison, 200) if line.startswith("horizon")]
    assert bars[4:8] == [30, 30, 8, 8]


def test_names_stay_text_in_every_format():
    comparison = compare(scenario("=A| *B*, *B* 東京", "fail =A| *B*"), AS_IT_IS)
    assert json.loads(comparison_json(comparison))["stages"][1]["edits"] == ["fail =A| *B*"]
    assert "## After fail =A\\| \\*B\\*" in comparison_markdown(comparison)
    assert "After fail =A| *B*" in comparison_lines(comparison, 76)


def test_identical_stages_are_shown_once_but_all_are_in_the_data():
    script = ["converge", "fail A B", "converge", "restore A B"] * 3 + ["converge", "reset"]
    comparison = compare(scenario(LINE, *script), HORIZONS)
    lines = comparison_lines(comparison, 80)
    assert [line for line in lines if line.startswith(("After", "Not shown"))] == [
        "After fail A B",
        "After restore A B",
        "After reset: the same figures as from the start.",
        "Not shown: 4 stages with the same edits and figures as one above.",
    ]
    assert comparison_markdown(comparison).count("## After fail A B") == 1
    assert len(json.loads(comparison_json(comparison))["stages"]) == 8
    assert len(comparison_csv(comparison).splitlines()) == 1 + 8 * 3
