"""Drives a messaging engine without a simulation, and judges it by NetworkX's shortest paths."""

from fractions import Fraction

import networkx
from hypothesis import strategies as st

from dvtui.engine.messaging.schedules import SCHEDULES
from dvtui.engine.protocols import PROTOCOLS
from dvtui.model import actions
from dvtui.model.edits import apply_edit
from dvtui.model.language import parse_action
from dvtui.model.network import Link, Network
from dvtui.model.settings import Settings, rules_for, with_settings
from tests import strategies
from tests.oracle import live_graph

_PAUSES = [
    *map(actions.Step, (150, 150, 1, 2, 5, 20)),
    *(actions.Step(count, by_message=True) for count in (1, 4)),
    *map(parse_action, ("set horizon split", "set horizon none", "set ties lowest", "set seed 7")),
]


def network_of(text, **options):
    """From 'A B 1, B C 2'."""
    rows = (row.split() for row in text.split(","))
    return Network(Link(a, b, float(cost), **options) for a, b, cost in rows)


class Run:
    def __init__(self, network, settings=None, **changes):
        network = network_of(network) if isinstance(network, str) else network
        self.settings = with_settings(settings or Settings(), changes)
        rules = rules_for(self.settings, network)
        self.engine = SCHEDULES[rules.schedule](network, rules, PROTOCOLS[rules.protocol])
        self.moments = self.engine.start()
        self.after_each = lambda moments: None

    def _keep(self, moments):
        self.moments += moments
        self.after_each(moments)
        return moments

    def do(self, action):
        action = parse_action(action) if isinstance(action, str) else action
        engine, network = self.engine, self.engine.network
        if isinstance(action, actions.Set):
            self.settings = with_settings(self.settings, {action.key: action.value})
        else:
            network, _ = apply_edit(network, action)
        if isinstance(action, actions.Rename):
            engine.rename(action.old, action.new, network)
            return self._keep([])
        rules = rules_for(self.settings, network, engine.rules.infinity)
        return self._keep([engine.update(network, rules, getattr(action, "silent", False))])

    def step(self, count=1, by_message=False):
        steps = (self._keep(self.engine.step(lambda: None, by_message)) for _ in range(count))
        return [moment for moments in steps for moment in moments]

    def converge(self, limit=100_000):
        """Returns how many rounds or seconds it took."""
        began = self.engine.clock
        for _ in range(limit):
            if self.engine.settled:
                return self.engine.clock - began
            self.step()
        raise AssertionError("it did not converge")

    def wait(self, seconds):
        """Returns the moments of that time."""
        end, moments = self.engine.clock + seconds, []
        while (due := self.engine.next_event()) is not None and due <= end:
            moments += self.step()
        self.engine.wait_until(end)
        return moments

    def entry(self, node, destination):
        route = self.engine.route(node, destination)
        return route and f"{route.cost}/{route.next_hop}"

    def tables(self):
        return {node: self.engine.table(node) for node in self.engine.network.nodes}

    def packets(self, fate="sent", since=0):
        """Each with its time."""
        moments = self.moments[since:]
        return [(each.when, packet) for each in moments for how, packet in each.traffic if how == fate]


@st.composite
def scenarios(
    draw, protocols=strategies.PROTOCOLS, schedules=strategies.SCHEDULES, loss=0, renames=True, **fixed
):
    """A run, and a script for `play`: edits and settings, with some steps or none between them."""
    network = draw(strategies.networks(min_nodes=3, loss=loss))
    kinds = [kind for kind in strategies.EDIT_KINDS if renames or kind != "rename"]
    script = []
    for edit in draw(strategies.edit_sequences(network, kinds=kinds, silent=True)):
        script += [draw(st.sampled_from(_PAUSES)), edit]
    script.append(draw(st.sampled_from(_PAUSES)))
    return Run(network, draw(strategies.run_settings(protocols, schedules, **fixed))), script


def play(run, script, by_message=False):
    for item in script:
        if isinstance(item, actions.Step):
            for _ in range(item.count):
                run.step(by_message=by_message or item.by_message)
                if run.engine.settled:
                    break
        else:
            run.do(item)


def assert_shortest_paths(run):
    network, rules = run.engine.network, run.engine.rules
    graph = live_graph(network)
    least = dict(networkx.all_pairs_dijkstra_path_length(graph))
    for node, table in run.tables().items():
        expected = {name: cost for name, cost in least.get(node, {}).items() if cost < rules.infinity}
        assert {name: Fraction(str(route.cost)) for name, route in table.items()} == expected, node
        for name in table.keys() - {node}:
            best = [
                hop
                for hop in network.nodes
                if hop in graph[node] and graph[node][hop]["weight"] + least[hop][name] == expected[name]
            ]
            assert table[name].next_hop in (best if rules.ties == "keep" else best[:1]), (node, name)


def forwarding_loops(engine):
    """The destinations for which following next hops goes round."""
    loops = []
    for destination in engine.destinations():
        routes = engine.routes_to(destination)
        for node in routes:
            for _ in routes:
                node = routes[node].next_hop if node in routes else destination
            if node != destination and node in routes:
                loops.append(destination)
                break
    return loops
