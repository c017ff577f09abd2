"""Short ways to build simulations, read them, and ask networkx for the right answer."""

import networkx as nx

from dvtui import Link, Network, Scenario, Settings, Simulation
from dvtui.model.language import parse_action
from dvtui.simulation.narration import narrate
from dvtui.simulation.session import Session
from tests.oracle import live_graph

LINE = "A B, B C, C D, D E"
FIVE_NODES = "1 2 3, 1 3 5, 2 3 2, 2 4 4, 3 4 1, 4 5 6"
SQUARE = "A B, B C, C D, D A"
SCHEDULES = ("sync", "sequential", "async")
PROTOCOLS = ("dv", "rip", "link-state", "path-vector", "babel", "dual")


def scenario(links, *script, **settings):
    """`links` reads 'A B 3, B C'."""
    network = Network(Link(*words.split()) for words in links.split(","))
    return Scenario(network, Settings(**settings), script=tuple(map(parse_action, script)))


def simulation(links, *script, **settings):
    sim = Simulation(scenario(links, *script, **settings))
    sim.play()
    return sim


def session(links, *script, **settings):
    made = Session(scenario(links, **settings))
    do(made, *script)
    return made


def do(made, *script):
    return [made.do(parse_action(action)) for action in script]


def cell(sim, node, destination):
    route = sim.table(node).get(destination)
    return "-" if route is None else "0" if node == destination else f"{route.cost}/{route.next_hop}"


def row(sim, node):
    return " ".join(cell(sim, node, destination) for destination in sim.network.nodes)


def column(sim, destination, nodes):
    return " ".join(cell(sim, node, destination) for node in nodes)


def costs(cells):
    return " ".join(text.split("/")[0] for text in cells.split())


def snapshot(made):
    """All that a user can see of a session."""
    state, engine = made.state, made.engine
    names = list(engine.destinations())
    return {
        "network": state.network,
        "settings": (state.settings, engine.settings),
        "clock": (state.now, engine.clock, engine.messages, engine.entries),
        "tables": {node: engine.table(node) for node in names},
        "offers": [engine.offers(node, name) for node in state.network.nodes for name in names],
        "packets": [(*packet[:2], packet.due, packet.message.contents()) for packet in engine.packets()],
        "agenda": state.scheduled_actions,
        "counting": state.counting(),
        "at rest": state.is_idle,
        "log": [line for moment in state.log.batches for line in narrate(moment, state.is_async)],
    }


def shortest_costs(network):
    lengths = nx.all_pairs_dijkstra_path_length(live_graph(network))
    return {node: {name: float(cost) for name, cost in found.items()} for node, found in lengths}


def assert_shortest_paths(sim):
    for node, right in shortest_costs(sim.network).items():
        assert {name: route.cost for name, route in sim.table(node).items()} == right
        assert {name: sim.trace(node, name).cost for name in right} == right
