"""The lock-step engine against the messaging engine, round by round, and against networkx."""

from dataclasses import replace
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
    graph = nx.gnm_random_graph(60, 110, seed)
    network = Network(
        Link(str(a), str(b), chance.choice(costs), reverse_cost=chance.choice(costs)) for a, b in graph.edges
    )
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
