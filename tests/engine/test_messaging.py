"""What holds for every protocol, on every schedule."""

import os
import subprocess
import sys
from collections import defaultdict, deque
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dvtui.model.network import Network
from tests.engine.protocols.harness import Run, assert_shortest_paths, play, scenarios
from tests.oracle import live_graph
from tests.strategies import PROTOCOLS, SCHEDULES, networks, run_settings

ON_ANY_SCHEDULE = [protocol for protocol in PROTOCOLS if protocol != "rip"]
MODELS = [
    (protocol, schedule)
    for protocol in PROTOCOLS
    for schedule in SCHEDULES
    if protocol != "rip" or schedule == "async"
]
every_model = pytest.mark.parametrize(("protocol", "schedule"), MODELS)


def transcript(moments):
    return [
        (
            moment.when,
            list(moment.notices),
            list(moment.changes),
            [(fate, *packet[:2], packet.due, packet.message.contents()) for fate, packet in moment.traffic],
        )
        for moment in moments
    ]


def everything_shown(engine):
    nodes, names = engine.network.nodes, engine.destinations()
    views = (engine.route, engine.offers, engine.detail, engine.remarks)
    cells = [view(node, name) for view in views for node in nodes for name in names]
    return cells, [engine.sheets(node) for node in nodes], engine.clock, engine.messages, engine.entries


@every_model
@settings(max_examples=settings().max_examples // 3)
@given(data=st.data())
def test_any_edits_end_at_the_shortest_paths(protocol, schedule, data):
    run, script = data.draw(scenarios([protocol], [schedule]))
    play(run, script)
    run.converge()
    assert_shortest_paths(run)


@every_model
@pytest.mark.parametrize(
    "script",
    [
        ["fail C D", "...", "link A B 4", "link E F 3", "fail A C", "...", "restore C D"],
        ["link A B 2", "...", "link A B 3", "...", "fail B", "link A B 1", "...", "restore B"],
        ["link B C 5", "...", "fail C D", "fail B", "restore B", "link A B 7", "...", "restore C D"],
        ["remove F", "...", "link F A 1"],
    ],
    ids=["healed partition", "restart", "restart in a partition", "removed and added"],
)
def test_old_news_does_not_outlive_a_partition_or_a_restart(protocol, schedule, script):
    network = "A B 1, B C 1, A C 3, C D 1, D E 1, E F 1, D F 3"
    run = Run(network, protocol=protocol, schedule=schedule, infinity="auto")
    for line in ["...", *script, "..."]:
        if line == "...":
            run.converge()
            assert_shortest_paths(run)
        else:
            run.do(line)


@every_model
def test_infinity_hides_a_cost_of_16_and_not_15(protocol, schedule):
    run = Run("A B 14, B C 1, C D 1", protocol=protocol, schedule=schedule, infinity=16)
    run.converge()
    assert (run.entry("A", "C"), run.entry("A", "D")) == ("15/B", None)
    for infinity, entries in [(17, ("15/B", "16/B")), (15, (None, None))]:
        run.do(f"set infinity {infinity}")
        run.converge()
        assert (run.entry("A", "C"), run.entry("A", "D")) == entries


@pytest.mark.parametrize(("protocol", "schedule"), [model for model in MODELS if model[0] != "rip"])
def test_a_new_name_can_move_a_tie(protocol, schedule):
    run = Run("A B 1, A C 1, B D 1, C D 1", protocol=protocol, schedule=schedule)
    run.converge()
    assert run.entry("A", "D") == "2/B"
    run.do("rename B Z")
    run.converge()
    assert (run.entry("A", "D"), run.entry("A", "Z"), run.entry("A", "B")) == ("2/C", "1/Z", None)


@every_model
def test_worse_news_from_the_next_hop_is_believed(protocol, schedule):
    run = Run("A B 1, B C 1", protocol=protocol, schedule=schedule)
    run.converge()
    run.do("link A B 5")
    run.converge()
    assert run.entry("C", "A") == "6/B"


@given(scenarios(schedules=["async"], loss=0.1, renames=False))
def test_a_link_keeps_order_and_nothing_crosses_it_once_failed(scenario):
    run, script = scenario
    crossing = defaultdict(deque)

    def watch(moments):
        graph = live_graph(run.engine.network)
        for moment in moments:
            for fate, packet in moment.traffic:
                queue = crossing[packet[:2]]
                assert graph.has_edge(*packet[:2]) == (fate != "dropped")
                if fate == "sent":
                    delay = run.engine.network.link(*packet[:2]).delay
                    assert packet.due >= moment.when + delay
                    queue.append(packet)
                elif packet.due is not None:  # Else it was sent into a link that had failed silently.
                    assert queue.popleft() == packet
                    assert fate == "dropped" or moment.when == packet.due
        assert all(graph.has_edge(*direction) for direction, queue in crossing.items() if queue)
        dues = [packet.due for packet in run.engine.packets()]
        assert dues == sorted(packet.due for queue in crossing.values() for packet in queue)

    watch(run.moments)
    run.after_each = watch
    play(run, script)


@given(scenarios(schedules=["sync", "sequential"], protocols=ON_ANY_SCHEDULE))
def test_nothing_crosses_a_failed_link_in_rounds(scenario):
    run, script = scenario

    def watch(moments):
        graph = live_graph(run.engine.network)
        assert all(graph.has_edge(*packet[:2]) for moment in moments for _, packet in moment.traffic)

    run.after_each = watch
    play(run, script)


@given(scenarios(renames=False))
def test_the_changes_add_up_to_the_tables(scenario):
    run, script = scenario
    routes = {(node, name): route for node, table in run.tables().items() for name, route in table.items()}
    run.moments = []
    play(run, script)
    for moment in run.moments:
        for node, name, old, new in moment.changes:
            assert routes.pop((node, name), None) == old != new
            if new:
                routes[node, name] = new
    tables = run.tables()
    assert routes == {(node, name): route for node in tables for name, route in tables[node].items()}
    assert run.engine.route_count() == len(routes)


@given(scenarios(loss=0.1), st.integers(0, 12))
def test_a_copy_is_exact_and_independent(scenario, cut):
    run, script = scenario
    play(run, script[:cut])
    twin, rules, before = run.engine.copy(), run.settings, everything_shown(run.engine)
    outcomes = []
    for engine in (run.engine, twin):
        run.engine, run.settings, run.moments = engine, rules, []
        assert everything_shown(engine) == before
        play(run, script[cut:])
        run.step(5)
        outcomes.append((transcript(run.moments), everything_shown(engine), engine.settled))
    assert outcomes[0] == outcomes[1]


@given(networks(loss=0.1), run_settings())
def test_the_order_of_a_file_plays_no_part(network, chosen):
    backwards = Network(reversed(network.links.values()), reversed(network.nodes.values()))
    runs = [Run(each, chosen) for each in (network, backwards)]
    for run in runs:
        run.step(20)
    assert transcript(runs[0].moments) == transcript(runs[1].moments)


def fingerprint():
    for protocol, schedule in MODELS:
        run = Run("A B 1, A C 1, B C 1, B D 1, C D 1, D E 2, C E 3", protocol=protocol, schedule=schedule)
        for action in ("link D E 4", "rename B Z", "fail D silent", "restore D", "fail E"):
            run.converge()
            run.do(action)
            run.step(2)
            print(everything_shown(run.engine))
        print(transcript(run.moments))


def test_the_hash_seed_plays_no_part():
    command = [sys.executable, "-c", "from tests.engine.test_messaging import fingerprint; fingerprint()"]
    outputs = {
        subprocess.check_output(
            command,
            cwd=Path(__file__).parents[2],
            env=os.environ | {"PYTHONHASHSEED": seed, "PYTHONUTF8": "1"},
        )
        for seed in "12"
    }
    assert len(outputs) == 1


@given(scenarios(protocols=ON_ANY_SCHEDULE))
def test_the_distance_table_explains_every_converged_route(scenario):
    run, script = scenario
    play(run, script)
    run.converge()
    tables = run.tables()
    for node, table in tables.items():
        for name in set(run.engine.destinations()) - {node}:
            offers = run.engine.offers(node, name)
            usable = {each.neighbour: each.total for each in offers if each.total and not each.refused}
            route = table.get(name)
            assert min(usable.values(), default=None) == (route and route.cost)
            assert route is None or usable[route.next_hop] == route.cost
            for offer in offers:
                theirs = tables[offer.neighbour].get(name)
                assert offer.advertised == (None if offer.withheld or not theirs else theirs.cost)


@every_model
def test_extra_columns_are_the_same_for_every_entry(protocol, schedule):
    run = Run("A B 1, B C 1", protocol=protocol, schedule=schedule)
    run.do("fail C")
    run.converge()
    assert len({tuple(run.engine.detail(node, name)) for node in "ABC" for name in "ABC"}) == 1


@every_model
def test_only_plain_distance_vectors_count_to_infinity(protocol, schedule):
    run = Run(
        "A B 1, B C 1, B D 1, C D 1", protocol=protocol, schedule=schedule, horizon="none", triggered=False
    )
    run.converge()
    run.moments = []
    run.do("fail A B")
    if protocol == "rip":  # B's news of the loss may outrun every echo.
        run.engine.send("C", ["B"])
    run.converge()
    dearest = max(moment.changes.dearest() for moment in run.moments)
    assert run.engine.counts_to_infinity == (dearest > 4) == (protocol in ("dv", "rip"))
