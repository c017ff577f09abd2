"""The lock-step engine against the messaging engine, round by round, and against networkx."""

import tracemalloc
from dataclasses import replace
from itertools import count
from random import Random

import networkx as nx
import pytest

from dvtui.engine.lockstep import Lockstep, relaxing
from dvtui.engine.messaging.rounds import Synchronous
from dvtui.engine.protocols.distance_vector import DistanceVector
from dvtui.model import actions
from dvtui.model.edits import apply_edit
from dvtui.model.network import Link, Network, Node, live_costs
from dvtui.model.numbers import from_millionths
from dvtui.model.settings import Settings, rules_for

NAMES = ["1", "2", "10", "A", "b", "C", "r9", "r10", "São Paulo", "Z"]
COSTS = {
    "equal": [1],
    "small": [1, 1, 2, 3, 7],
    "decimal": [2, 0.1, 0.2, 0.3, 1.5],
    "wide": [1, 4, 0.000001, 5000],
    "huge": [0.000001, 99_999_999.999999, 100_000_000],
}
CHOICES = {
    "horizon": ["none", "split", "poison"],
    "ties": ["lowest", "keep"],
    "on_change": ["wait", "drop"],
    "infinity": ["auto", "auto", 0.25, 4, 7.5, 16, 10**12],
}


def carry_on():
    pass


def random_network(chance, costs):
    names = chance.sample(NAMES, chance.randint(0, 8))
    density = chance.uniform(0.2, 0.7)
    links = [
        Link(a, b, chance.choice(costs), reverse_cost=chance.choice([None, None, *costs[:2]]))
        for a in names
        for b in names
        if a < b and chance.random() < density
    ]
    return Network(links, [Node(name, up=chance.random() < 0.95) for name in names])


def larger_network(nodes, chance, costs=(1, 2, 3)):
    graph = nx.gnm_random_graph(nodes, 2 * nodes, chance)
    return Network(
        Link(str(a), str(b), chance.choice(costs), reverse_cost=chance.choice(costs)) for a, b in graph.edges
    )


def random_settings(chance):
    return Settings(**{key: chance.choice(values) for key, values in CHOICES.items()})


def random_edit(chance, network, costs):
    edits = [actions.Link(*chance.sample(NAMES, 2), chance.choice(costs))]
    edits += [actions.Add(name) for name in NAMES if name not in network.nodes][:1]
    if network.nodes:
        node = chance.choice(list(network.nodes))
        edits += [actions.Fail(node), actions.Remove(node)]
    if network.links:
        ends = chance.choice(list(network.links))
        edits += [actions.Fail(*ends)] * 2 + [
            actions.Unlink(*ends),
            actions.Link(*ends, chance.choice(costs)),
        ]
    edits += [actions.Restore(name) for name, node in network.nodes.items() if not node.up]
    edits += [actions.Restore(*ends) for ends, link in network.links.items() if not link.up]
    return chance.choice(edits)


def state(engine):
    names = [*engine.destinations(), "nobody"]
    return {
        "names": names,
        "totals": (engine.clock, engine.messages, engine.entries, engine.settled),
        "summary": (engine.route_count(), engine.dearest()),
        "tables": [list(engine.table(name).items()) for name in names],
        "routes_to": [list(engine.routes_to(name).items()) for name in names],
        "routes": [engine.route(name, names[0]) for name in names],
        "offers": {(a, b): engine.offers(a, b) for a in names for b in names},
    }


def story(moment):
    traffic = [
        (fate, packet.sender, packet.receiver, packet.message.size, packet.message.contents())
        for fate, packet in moment.traffic
    ]
    return moment.when, traffic, list(moment.changes), moment.changes.dearest()


def both_engines(network, rules):
    engines = Lockstep(network, rules), Synchronous(network, rules, DistanceVector)
    for engine in engines:
        engine.start()
    return engines


@pytest.mark.parametrize("kind", COSTS)
@pytest.mark.parametrize("seed", range(20))
def test_equals_the_messaging_engine_round_by_round(kind, seed, monkeypatch):
    chance, costs = Random(f"{kind} {seed}"), COSTS[kind]
    monkeypatch.setattr(relaxing, "USUAL_BLOCK", chance.choice([1, 20, 10_000]))
    # Networks this small would otherwise always have their rows pulled whole.
    monkeypatch.setattr(relaxing, "BLOCK_OVERHEAD", chance.choice([0, 0, 2_000, 10**6]))
    network, settings = random_network(chance, costs[: chance.choice([1, 5, 5])]), random_settings(chance)
    ours, theirs = both_engines(network, rules_for(settings, network))
    for _ in range(30):
        assert state(ours) == state(theirs)
        move = chance.choices(["step", "edit", "set", "rename"], [10, 6, 2, 1])[0]
        unused = [name for name in NAMES if name not in ours.destinations()]
        if move == "step":
            for _ in range(chance.choice([1, 1, 4])):
                assert list(map(story, ours.step(carry_on))) == list(map(story, theirs.step(carry_on)))
        elif move == "rename" and unused and network.nodes:
            old, new = chance.choice(list(network.nodes)), chance.choice(unused)
            network, _ = apply_edit(network, actions.Rename(old, new))
            ours.rename(old, new, network)
            theirs.rename(old, new, network)
        else:
            if move == "set":
                key = chance.choice(list(CHOICES))
                settings = replace(settings, **{key: chance.choice(CHOICES[key])})
            else:
                network, _ = apply_edit(network, random_edit(chance, network, costs))
            rules = rules_for(settings, network)
            assert set(ours.update(network, rules).changes) == set(theirs.update(network, rules).changes)


def converge(engine):
    start = engine.clock
    while engine.step(carry_on):
        assert engine.clock < start + 5_000
    return engine.clock - start


@pytest.mark.parametrize("seed", range(12))
def test_converges_to_the_shortest_paths_after_every_edit(seed):
    chance, costs = Random(seed), [1, 2, 2.5, 4]
    network = larger_network(60, chance, costs)
    settings = replace(random_settings(chance), infinity="auto")
    engine = Lockstep(network, rules_for(settings, network))
    for _ in range(4):
        converge(engine)
        live = live_costs(network)
        oracle = nx.DiGraph({a: {b: {"weight": cost} for b, cost in live[a].items()} for a in live})
        distances = dict(nx.all_pairs_dijkstra_path_length(oracle))
        for node in network.nodes:
            table, expected = engine.table(node), distances.get(node, {})
            assert {name: route.cost for name, route in table.items()} == {
                name: from_millionths(cost) for name, cost in expected.items()
            }
            for name in table.keys() - {node}:
                hop = table[name].next_hop
                assert live[node][hop] + distances[hop][name] == expected[name]
        network, _ = apply_edit(network, random_edit(chance, network, costs))
        engine.update(network, rules_for(settings, network))


@pytest.mark.parametrize("horizon", CHOICES["horizon"])
def test_a_larger_network_gives_the_same_changes_and_vector_sizes(horizon):
    network = larger_network(70, Random(1))
    ours, theirs = both_engines(network, rules_for(Settings(horizon=horizon), network))
    for clock in range(10):
        if clock == 5:
            network, _ = apply_edit(network, actions.Fail("7"))
            ours.update(network, ours.rules)
            theirs.update(network, theirs.rules)
        [moment], [expected] = ours.step(carry_on), theirs.step(carry_on)
        assert [(*packet[:2], packet.message.size) for _, packet in moment.traffic[:]] == [
            (*packet[:2], packet.message.size) for _, packet in expected.traffic
        ]
        changes, listed = moment.changes, list(expected.changes)
        assert list(changes) == listed
        assert [changes[index] for index in range(-1, len(changes), 7)] == [listed[-1], *listed[6::7]]
        for node in (None, "12", listed[0].node, "nobody"):
            for destination in (None, "7", listed[0].destination, "nobody"):
                selected = changes.select(node, destination)
                assert list(selected) == list(expected.changes.select(node, destination))
                assert selected.dearest() == expected.changes.select(node, destination).dearest()
        with pytest.raises(IndexError):
            changes[len(changes)]


def test_keys_widen_in_mid_run_when_costs_outgrow_them():
    links = [Link("A", "B", 0.000001), Link("B", "C", 30), Link("C", "D", 30), Link("D", "E", 30)]
    network = Network(links)
    ours, theirs = both_engines(network, rules_for(Settings(infinity=1000), network))
    narrow = ours.weight()
    assert converge(ours) == converge(theirs)
    assert state(ours) == state(theirs)
    assert ours.route("E", "A").cost == 90.000001
    assert ours.weight() > narrow


class CancelledError(Exception):
    pass


@pytest.mark.parametrize("horizon", CHOICES["horizon"])
def test_a_cancelled_round_changes_nothing(horizon, monkeypatch):
    monkeypatch.setattr(relaxing, "USUAL_BLOCK", 1)
    monkeypatch.setattr(relaxing, "BLOCK_OVERHEAD", 1_000)
    network = larger_network(12, Random(2))
    ours, theirs = both_engines(network, rules_for(Settings(horizon=horizon, ties="keep"), network))
    for edit in (actions.Add("new"), actions.Fail("3"), actions.Link("1", "new", 1)):
        network, _ = apply_edit(network, edit)
        ours.update(network, ours.rules)
        theirs.update(network, theirs.rules)
        pulses = count()

        def cancel_midway(pulses=pulses):
            if next(pulses) == 8:
                raise CancelledError

        with pytest.raises(CancelledError):
            ours.step(cancel_midway)
        assert state(ours) == state(theirs)
        assert list(map(story, ours.step(carry_on))) == list(map(story, theirs.step(carry_on)))


def test_copies_and_past_moments_are_not_changed_by_later_rounds():
    network = larger_network(12, Random(3))
    ours, theirs = both_engines(network, rules_for(Settings(horizon="split", on_change="drop"), network))
    [moment], [expected] = ours.step(carry_on), theirs.step(carry_on)
    twin = ours.copy()
    ours.update(apply_edit(network, actions.Fail("3"))[0], ours.rules)
    converge(ours)
    assert story(moment) == story(expected)
    assert state(twin) == state(theirs)
    assert converge(twin) == converge(theirs)
    assert state(twin) == state(theirs)


@pytest.mark.parametrize("horizon", ["none", "split"])
def test_weights_are_close_to_the_memory_held(horizon):
    network = larger_network(300, Random(4))
    rules = rules_for(Settings(horizon=horizon), network)
    converge(Lockstep(network, rules))  # So that lazy imports and caches are not counted.
    tracemalloc.start()
    try:
        engine = Lockstep(network, rules)
        moments = [moment for _ in range(5) for moment in engine.step(carry_on)]
        both, moments_weight = tracemalloc.get_traced_memory()[0], sum(item.weight() for item in moments)
        shared = moments[-1].changes.weight()
        del moments
        alone = tracemalloc.get_traced_memory()[0]
    finally:
        tracemalloc.stop()
    assert engine.weight() == pytest.approx(alone, rel=0.15)
    assert moments_weight == pytest.approx(both - alone + shared, rel=0.15)
