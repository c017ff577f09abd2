import json
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import settings as hypothesis_settings
from hypothesis import strategies as st
from rich.cells import cell_len

from dvtui import DvtuiError, Scenario, Simulation, actions, load
from dvtui.analysis.compare import Variant, compare, variants_of
from dvtui.formats.reports.comparison import (
    comparison_csv,
    comparison_json,
    comparison_lines,
    comparison_markdown,
)
from tests.simulation.support import FIVE_NODES, LINE, SQUARE, scenario, shortest_costs
from tests.strategies import WHOLE_COSTS, edit_sequences, networks, run_settings

AS_IT_IS = [Variant("as it is", {})]
HORIZONS = variants_of(["horizon=none,split,poison"])


def titles(comparison):
    return [stage.title for stage in comparison.stages]


def durations(stage):
    return [row.recovery.duration for row in stage.rows]


def watched_run(sim):
    """The oracle: after every step, trace a packet between every two nodes."""
    reachable, samples = shortest_costs(sim.network), []
    names = {*sim.network.nodes, *(name for node in reachable for name in sim.table(node))}
    start = changed = sim.round if sim.time is None else sim.time
    tables = None
    while True:
        now = sim.round if sim.time is None else sim.time
        before, tables = tables, [sim.table(node) for node in reachable]
        if tables != before:
            changed = now
            outcomes = {(a, b): sim.trace(a, b).outcome for a in reachable for b in names}
            loop = "loop" in outcomes.values()
            hole = any(outcomes[a, b] in ("no-route", "link-down") for a in reachable for b in reachable[a])
        samples.append((now, loop, hole))
        if sim.converged or not sim.step().steps:
            break
    end = now if sim.time is None else changed
    spans = [(min(later[0], end) - min(at, end), loop, hole) for (at, loop, hole), later in pairwise(samples)]
    return end - start, *(sum(span[0] for span in spans if span[harm]) for harm in (1, 2)), loop, hole


@hypothesis_settings(max_examples=hypothesis_settings().max_examples * 3 // 2)
@given(
    st.data(),
    networks(min_nodes=3, max_nodes=6, costs=WHOLE_COSTS),
    run_settings(["dv"], infinity=st.sampled_from([20, 5])) | run_settings(infinity=20),
)
def test_durations_agree_with_tracing_every_pair_at_every_step(data, network, settings):
    edits = data.draw(edit_sequences(network, max_size=4, costs=WHOLE_COSTS, silent=True))
    script = [action for edit in edits for action in [actions.Step()] * data.draw(st.booleans()) + [edit]]
    sim = Simulation(Scenario(network, settings))
    if not network.links:
        return
    for stage in compare(Scenario(network, settings, script=script), AS_IT_IS).stages:
        messages = sim.messages if stage.edits else 0
        for edit in stage.edits:
            sim.do(edit)
        (row,) = stage.rows
        found, loops, holes = row.recovery, row.recovery.loops, row.recovery.black_holes
        measured = (found.duration, loops.length, holes.length, loops.remains, holes.remains)
        assert measured == pytest.approx(watched_run(sim), abs=1e-5)
        assert found.messages == sim.messages - messages
        held = {
            node: {name: route.cost for name, route in sim.table(node).items()} for node in sim.network.nodes
        }
        assert row.right == all(held[node] == right for node, right in shortest_costs(sim.network).items())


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
    assert [[row.recovery.timed for row in stage.rows] for stage in stages[1:]] == [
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
    assert (calls == sorted(calls), calls[-1]) == (True, (6, 6))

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
