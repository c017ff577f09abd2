"""Every protocol and schedule, with subnets, given routes and edits in mid-run, against networkx."""

import os
import random
from contextlib import suppress
from fractions import Fraction

import networkx as nx
import pytest

import dvtui
from dvtui import DvtuiError, Simulation
from dvtui.simulation.session import Session
from tests.engine.test_messaging import every_model
from tests.oracle import live_graph
from tests.protocols.harness import forwarding_loops
from tests.simulation.support import SCHEDULES, do, scenario, session

SESSIONS = int(os.environ.get("DVTUI_EXAMPLES", 60)) // 5
LINKS = "A B, B C 2, C D, D A, D E"


def random_action(rng):
    a, b = rng.sample("ABCDE", 2)
    subnet = rng.choice(["s1", "s2", "s3"])
    name = rng.choice([a, subnet, "X", "Y"])
    edit = rng.choice(
        [
            f"subnet {subnet} {a}",
            f"subnet {subnet} {a} {b}",
            f"link {a} {b} {rng.randint(1, 3)}",
            f"link {a} {b} subnet={rng.choice([subnet, 'none'])}",
            f"given {b} {name} {rng.choice([0, 1, 4, 'inf'])}",
            f"given {b} {a} {rng.randint(1, 9)}",
            f"given {b} {name} {rng.randint(3, 6)} via {a}",
            f"fail {rng.choice([name, f'{a} {b}'])}",
            f"fail {a} {b} silent",
            f"restore {rng.choice([name, f'{a} {b}'])}",
            f"remove {name}",
            f"unlink {a} {b}",
            f"rename {name} {rng.choice([b, 's4', 'Y', 'Z'])}",
            f"set connected_cost {rng.randint(0, 2)}",
        ]
    )
    others = [f"step {rng.randint(1, 9)}", "converge", "back 2", f"at {rng.randint(0, 12)} {edit}"]
    return rng.choice([edit, edit, rng.choice(others)])


def random_session(protocol, schedule, seed):
    rng = random.Random(f"{protocol} {schedule} {seed}")
    settings = {
        "horizon": rng.choice(["none", "poison"]),
        "on_change": rng.choice(["wait", "drop", "direct"]),
        "start": rng.choice(["neighbours", "self"]),
        "ties": rng.choice(["lowest", "keep"]),
        "destinations": rng.choice(["auto", "auto", "all", "A,C"]),
        "infinity": 30,
    }
    if schedule != "async":
        settings["memory"] = rng.choice(["vectors", "best"])
    running = Session(scenario(LINKS, protocol=protocol, schedule=schedule, **settings))
    for _ in range(14):
        with suppress(DvtuiError):
            do(running, random_action(rng))
    return running


def stated_origins(network, settings):
    """Return the cost at each origin of each destination, straight from the manual's rules."""
    graph = live_graph(network)
    origins = {}
    for link in network.links.values():
        if link.subnet and graph.has_edge(link.a, link.b):
            origins.setdefault(link.subnet, {}).update(
                dict.fromkeys([link.a, link.b], settings.connected_cost)
            )
    for subnet in network.subnets.values():
        origins.setdefault(subnet.name, {}).update(dict.fromkeys(subnet.routers, settings.connected_cost))
        if not subnet.up:
            origins[subnet.name] = {}
    for route in sorted(network.given.values(), key=lambda route: route.via is None):
        link_cost = network.link(route.node, route.via).cost_from(route.node) if route.via else 0
        origins.setdefault(route.destination, {})[route.via or route.node] = route.cost - link_cost
    if settings.destinations != "auto" or not network.subnet_names:
        nodes = network.nodes
    else:
        nodes = network.nodes.keys() & origins.keys()
    for node in nodes:
        origins.setdefault(node, {})[node] = 0
    if isinstance(settings.destinations, tuple):
        return {name: origins.get(name, {}) for name in settings.destinations}
    return origins


def right_tables(network, settings):
    """Return each node's costs, from networkx. An origin's only way out is its own route."""
    tables = {node: {} for node in network.nodes}
    for destination, origins in stated_origins(network, settings).items():
        graph = live_graph(network)
        graph.add_node(())
        for router in origins.keys() & graph.nodes:
            graph.remove_edges_from(list(graph.out_edges(router)))
            graph.add_edge(router, (), weight=Fraction(origins[router]))
        for node, cost in nx.single_source_dijkstra_path_length(graph.reverse(), ()).items():
            if node != ():
                tables[node][destination] = cost
    return tables


@every_model
def test_any_session_ends_at_the_true_costs_and_can_be_saved(protocol, schedule, tmp_path):
    for seed in range(SESSIONS):
        running = random_session(protocol, schedule, seed)
        dvtui.save(running.replay_scenario(), tmp_path / f"session-{seed}.yaml")
        reopened = Simulation(dvtui.load(tmp_path / f"session-{seed}.yaml"))
        reopened.play()
        assert reopened.network == running.state.network
        assert all(reopened.table(node) == running.engine.table(node) for node in reopened.network.nodes)

        assert reopened.converge().converged, seed
        dvtui.save(reopened.scenario(), tmp_path / f"network-{seed}.yaml")
        assert dvtui.load(tmp_path / f"network-{seed}.yaml").network == reopened.network
        for node, costs in right_tables(reopened.network, reopened.settings).items():
            assert {name: route.cost for name, route in reopened.table(node).items()} == costs, seed
            for name, cost in costs.items():
                explanation = reopened.why(node, name)
                assert (explanation.verdict, explanation.true_cost) == ("right", cost), seed
                assert reopened.trace(node, name).cost == cost, seed


def each_step_between(rng, running, edits):
    """Make each edit that is possible, with a few steps after it. Yield at every moment."""
    for edit in edits:
        with suppress(DvtuiError):
            do(running, edit)
        yield
        for _ in range(rng.choice([0, 1, 3, 25])):
            do(running, "step")
            yield


@pytest.mark.parametrize("schedule", SCHEDULES)
def test_dual_never_loops_for_a_destination_whatever_its_origins(schedule):
    for seed in range(SESSIONS):
        rng = random.Random(seed)
        running = session(LINKS, protocol="dual", schedule=schedule, destinations="all", infinity=30)
        edits = [action for _ in range(20) if (action := random_action(rng)) != "converge"]
        for _ in each_step_between(rng, running, edits):
            assert not forwarding_loops(running.engine), seed


@pytest.mark.parametrize("schedule", SCHEDULES)
def test_babel_never_loops_over_nested_prefixes_that_have_one_origin_each(schedule):
    prefixes = ["10.0.0.0/8", "10.1.0.0/16", "10.1.1.0/24"]
    links = ["A B", "B C", "C D", "D A", "D E"]
    for seed in range(SESSIONS):
        rng = random.Random(seed)
        subnets = [f"subnet {prefix} {rng.choice('ABCDE')}" for prefix in prefixes]
        on_change = rng.choice(["wait", "drop"])
        running = session(
            LINKS, *subnets, "converge", protocol="babel", schedule=schedule, on_change=on_change
        )
        targets = [*prefixes, *links, *"ABCDE"]
        edits = [f"{rng.choice(['fail', 'restore'])} {rng.choice(targets)}" for _ in range(8)]
        for _ in each_step_between(rng, running, edits):
            traces = do(running, *(f"trace {node} 10.1.1.1" for node in "ABCDE"))
            assert "loop" not in {trace.outcome for trace in traces}, seed
