"""The network as networkx sees it, with exact costs: the tests' independent source of right answers."""

from fractions import Fraction

import networkx as nx


def live_graph(network):
    graph = nx.DiGraph()
    graph.add_nodes_from(name for name, node in network.nodes.items() if node.up)
    for link in network.links.values():
        if link.up and link.a in graph and link.b in graph:
            for near, far in ((link.a, link.b), (link.b, link.a)):
                graph.add_edge(near, far, weight=Fraction(str(link.cost_from(near))))
    return graph
