"""The lockstep engine against the messaging engine, round by round, and against networkx."""

import math
import tracemalloc
from dataclasses import replace
from itertools import count
from random import Random

import pytest

from dvtui.engine.interface import Engine
from dvtui.engine.lockstep import Lockstep, relaxation
from dvtui.engine.lockstep import relaxation as blocks
from dvtui.engine.messaging.rounds import Synchronous
from dvtui.model import actions
from dvtui.model.destinations import origins_of
from dvtui.model.edits import apply_edit, exact_given
from dvtui.model.network import Link, Network, all_names
from dvtui.model.settings import Settings, resolve_settings
from dvtui.protocols.distance_vector import DistanceVector
from tests.engine.lockstep_cases import (
    CHOICES,
    COSTS,
    NAMES,
    costs_to_origins,
    larger_network,
    random_edit,
    random_settings,
    small_network,
    with_random_origins,
)
from tests.oracle import live_graph


def ignore_progress():
    pass


def resolved(settings, network):
    return resolve_settings(settings, DistanceVector.traits, network)


def lockstep(network, settings):
    return Lockstep(network, resolved(settings, network), DistanceVector.traits)


def both_engines(network, settings):
    theirs = Synchronous(network, resolved(settings, network), DistanceVector)
    theirs.start()
    return lockstep(network, settings), theirs


def state(engine):
    """Return all that can be read from an engine."""
    nodes = [*engine.network.nodes, "nobody"]
    destinations = [*engine.destinations(), "nobody"]
    return {
        "destinations": destinations,
        "origins": list(engine.origins.items()),
        "totals": (engine.clock, engine.messages, engine.entries, engine.is_stable),
        "summary": (engine.route_count(), engine.max_cost()),
        "tables": {node: list(engine.table(node).items()) for node in nodes},
        "routes_to": {name: list(engine.routes_to(name).items()) for name in destinations},
        "routes": [engine.route(node, destinations[0]) for node in nodes],
        "offers": {(node, name): engine.offers(node, name) for node in nodes for name in destinations},
    }


def contents(batch):
    """Return all that can be read from an event batch."""
    traffic = [
        (fate, packet.sender, packet.receiver, packet.message.size, packet.message.contents())
        for fate, packet in batch.traffic
    ]
    return batch.when, traffic, list(batch.changes), batch.changes.max_cost()


def step(engine):
    return [contents(batch) for batch in engine.step(ignore_progress)]


def converge(engine):
    """Run the engine until it is stable, and return the number of rounds."""
    start = engine.clock
    while engine.step(ignore_progress):
        assert engine.clock < start + 5_000
    return engine.clock - start


def edit(engine, action, settings):
    """Apply an edit as a simulation does. Return each changed entry's route before and after."""
    before = engine.network
    network = apply_edit(before, action).network
    changes = list(engine.update(network, resolved(settings, network)).changes)
    if isinstance(action, actions.Given):
        route = exact_given(before, action)
        changes += engine.give(route.node, route.destination, route.via).changes
    net_changes = {}
    for node, destination, old, new in changes:
        first_old, _ = net_changes.get((node, destination), (old, None))
        net_changes[node, destination] = first_old, new
    return {entry: (old, new) for entry, (old, new) in net_changes.items() if old != new}


def vary_the_methods(chance, monkeypatch):
    """Make small networks use every way of relaxing, and several blocks."""
    monkeypatch.setattr(blocks, "USUAL_BLOCK_SIZE", chance.choice([1, 20, 10_000, 10_000]))
    monkeypatch.setattr(relaxation, "PUSH_OVERHEAD", chance.choice([0, 0, 2_000, 10**6]))
    monkeypatch.setattr(relaxation, "MIN_ROWS_PULLED_TOGETHER", chance.choice([1, 100, 100]))


@pytest.mark.parametrize("kind", COSTS)
@pytest.mark.parametrize("seed", range(24))
def test_equals_the_messaging_engine_round_by_round(kind, seed, monkeypatch):
    chance = Random(f"{kind} {seed}")
    vary_the_methods(chance, monkeypatch)
    costs = COSTS[kind]
    has_origins = seed % 3 > 0
    network = small_network(chance, costs[: chance.choice([1, 5, 5])])
    if has_origins:
        network = with_random_origins(chance, network, costs)
    settings = random_settings(chance, network)
    ours, theirs = both_engines(network, settings)
    for _ in range(30):
        assert state(ours) == state(theirs)
        network = ours.network
        move = chance.choices(["step", "edit", "set", "rename"], [10, 8, 2, 1])[0]
        names = sorted(all_names(network))
        unused = [name for name in NAMES if name not in names and name not in ours.destinations()]
        if move == "step":
            for _ in range(chance.choice([1, 1, 4])):
                assert step(ours) == step(theirs)
        elif move == "set":
            key = chance.choice(list(CHOICES))
            settings = replace(settings, **{key: chance.choice(CHOICES[key])})
            our_batch = ours.update(network, resolved(settings, network))
            assert set(our_batch.changes) == set(theirs.update(network, ours.settings).changes)
        elif move == "rename" and names and unused and settings.destinations == "all":
            action = actions.Rename(chance.choice(names), chance.choice(unused))
            network = apply_edit(network, action).network
            ours.rename(action.old, action.new, network)
            theirs.rename(action.old, action.new, network)
        else:
            action = random_edit(chance, network, costs, of_origins=has_origins)
            assert edit(ours, action, settings) == edit(theirs, action, settings)


@pytest.mark.parametrize("seed", range(12))
def test_converges_to_the_shortest_paths_after_every_edit(seed):
    chance = Random(seed)
    costs = [1, 2, 2.5, 4]
    network = with_random_origins(chance, larger_network(40, chance, costs), costs)
    settings = replace(random_settings(chance, network), infinity=100)
    engine = lockstep(network, settings)
    for _ in range(4):
        converge(engine)
        graph = live_graph(engine.network)
        for destination, origins in origins_of(engine.network, engine.settings).items():
            expected = costs_to_origins(graph, origins)
            routes = engine.routes_to(destination)
            assert {node: route.cost for node, route in routes.items()} == expected
            for node in routes.keys() - origins.keys():
                next_hop = routes[node].next_hop
                assert graph[node][next_hop]["weight"] + expected[next_hop] == expected[node]
        edit(engine, random_edit(chance, engine.network, costs, of_origins=True), settings)


@pytest.mark.parametrize("seed", range(10))
def test_reading_in_bulk_agrees_with_reading_each_entry(seed):
    chance = Random(seed)
    costs = [1, 1, 1, 2.5]
    network = with_random_origins(chance, larger_network(10, chance, costs), costs)
    settings = replace(random_settings(chance, network), infinity=16)
    engine = lockstep(network, settings)
    for _ in range(10):
        step(engine)
        edit(engine, random_edit(chance, engine.network, costs, of_origins=True), settings)
        every_entry = (list(engine.network.nodes), engine.destinations())
        assert engine.alternatives(*every_entry) == Engine.alternatives(engine, *every_entry)
        for destination in [*engine.destinations(), "nobody"]:
            nodes, route_costs, next_hops = engine.route_arrays(destination)
            for node, cost, next_hop in zip(nodes, route_costs, next_hops, strict=True):
                route = engine.route(node, destination)
                expected = (route.cost, nodes.index(route.next_hop)) if route else (math.inf, -1)
                assert (cost, next_hop) == expected


def test_more_nodes_than_sixteen_bits_can_count():
    """On a star, the hub is 1 from each leaf, and any other leaf is 2."""
    leaves = 66_000
    network = Network(Link("hub", str(leaf)) for leaf in range(leaves))
    engine = lockstep(network, Settings(destinations=("65999",), horizon="split", infinity=16))
    [batch] = engine.step(ignore_progress)
    assert [change.node for change in batch.changes] == [str(leaf) for leaf in range(leaves - 1)]
    assert (engine.route("65998", "65999").cost, engine.route("hub", "65999").next_hop) == (2, "65999")
    assert (engine.messages, engine.entries) == (2 * leaves, leaves)


@pytest.mark.parametrize("horizon", CHOICES["horizon"])
def test_a_larger_network_gives_the_same_changes_and_vector_sizes(horizon):
    settings = Settings(horizon=horizon)
    ours, theirs = both_engines(larger_network(70, Random(1)), settings)
    for clock in range(10):
        if clock == 5:
            edit(ours, actions.Fail("7"), settings)
            edit(theirs, actions.Fail("7"), settings)
        [batch] = ours.step(ignore_progress)
        [expected] = theirs.step(ignore_progress)
        assert [(*packet[:2], packet.message.size) for _, packet in batch.traffic[:]] == [
            (*packet[:2], packet.message.size) for _, packet in expected.traffic
        ]
        changes = batch.changes
        listed = list(expected.changes)
        assert list(changes) == listed
        assert [changes[index] for index in range(-1, len(changes), 7)] == [listed[-1], *listed[6::7]]
        for node in (None, "12", listed[0].node, "nobody"):
            for destination in (None, "7", listed[0].destination, "nobody"):
                selected = changes.select(node, destination)
                assert list(selected) == list(expected.changes.select(node, destination))
                assert selected.max_cost() == expected.changes.select(node, destination).max_cost()
        with pytest.raises(IndexError):
            changes[len(changes)]


def test_keys_widen_in_mid_run_when_costs_outgrow_them():
    links = [Link("A", "B", 0.000001), Link("B", "C", 30), Link("C", "D", 30), Link("D", "E", 30)]
    ours, theirs = both_engines(Network(links), Settings(infinity=1000))
    narrow = ours.nbytes()
    assert converge(ours) == converge(theirs)
    assert state(ours) == state(theirs)
    assert ours.route("E", "A").cost == 90.000001
    assert ours.nbytes() > narrow


class CancelledError(Exception):
    pass


@pytest.mark.parametrize("cores", [1, 4])
@pytest.mark.parametrize("horizon", CHOICES["horizon"])
def test_a_cancelled_round_changes_nothing(horizon, cores, monkeypatch):
    monkeypatch.setattr(relaxation, "core_count", lambda: cores)
    monkeypatch.setattr(blocks, "USUAL_BLOCK_SIZE", 1)
    monkeypatch.setattr(relaxation, "PUSH_OVERHEAD", 1_000)
    settings = Settings(horizon=horizon, ties="keep")
    ours, theirs = both_engines(larger_network(12, Random(2)), settings)
    for action in (actions.Add("new"), actions.Fail("3"), actions.Link("1", "new", 1)):
        edit(ours, action, settings)
        edit(theirs, action, settings)
        calls = count()

        def cancel_midway(calls=calls):
            if next(calls) == 8:
                raise CancelledError

        with pytest.raises(CancelledError):
            ours.step(cancel_midway)
        assert state(ours) == state(theirs)
        assert step(ours) == step(theirs)


def test_copies_and_past_events_are_not_changed_by_later_rounds():
    settings = Settings(horizon="split", on_change="drop")
    ours, theirs = both_engines(larger_network(12, Random(3)), settings)
    [batch] = ours.step(ignore_progress)
    [expected] = theirs.step(ignore_progress)
    twin = ours.copy()
    edit(ours, actions.Fail("3"), settings)
    converge(ours)
    assert contents(batch) == contents(expected)
    assert state(twin) == state(theirs)
    assert converge(twin) == converge(theirs)
    assert state(twin) == state(theirs)


@pytest.mark.parametrize("horizon", ["none", "split"])
def test_nbytes_is_close_to_the_memory_held(horizon):
    network = larger_network(300, Random(4))
    settings = Settings(horizon=horizon)
    converge(lockstep(network, settings))  # So that lazy imports and caches are not counted.
    tracemalloc.start()
    try:
        engine = lockstep(network, settings)
        batches = [batch for _ in range(5) for batch in engine.step(ignore_progress)]
        with_batches, _ = tracemalloc.get_traced_memory()
        batches_nbytes = sum(batch.nbytes() for batch in batches)
        shared = batches[-1].changes.nbytes()
        del batches
        alone, _ = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert engine.nbytes() == pytest.approx(alone, rel=0.15)
    assert batches_nbytes == pytest.approx(with_batches - alone + shared, rel=0.15)
