"""Checks and converts what the library's callers pass."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from dvtui.engine.routers.router import Router
from dvtui.model.errors import DvtuiError
from dvtui.model.network import Link, Network, Node, Pair, parse_cost
from dvtui.model.scenario import Scenario
from dvtui.model.settings import with_settings
from dvtui.model.textbooks import find_textbook
from dvtui.model.words import excerpt

# A `Scenario`, a `Network`, a networkx graph, or links as `Network` takes them.
Source = Scenario | Network | Iterable[Any]


def as_scenario(source: Source, settings: Mapping[str, object]) -> Scenario:
    """Return a scenario with these settings changed. `textbook` sets a book's, which the others override."""
    if isinstance(source, Scenario):
        scenario = source
    elif isinstance(source, Network):
        scenario = Scenario(source)
    elif is_networkx_graph(source):
        scenario = Scenario(from_networkx(source))
    elif isinstance(source, Iterable) and not isinstance(source, str | bytes | Mapping):
        scenario = Scenario(Network(source))
    else:
        raise DvtuiError(
            "a simulation needs a Scenario, a Network, a networkx graph or a list of links",
            "Read a file with dvtui.load.",
        )
    changes = dict(settings)
    if (textbook := changes.pop("textbook", None)) is not None:
        changes = {**find_textbook(str(textbook)).settings, **changes}
    if not changes:
        return scenario
    return replace(scenario, settings=with_settings(scenario.settings, changes))


def check_router(router: object) -> None:
    """Raise unless the value is None or a subclass of `Router`."""
    if router is not None and not (isinstance(router, type) and issubclass(router, Router)):
        raise DvtuiError(f"the router is {excerpt(repr(router))}", "Pass a subclass of dvtui.Router itself.")


def as_name(name: Any) -> Any:
    """Return a graph's numbered node, or a grid's pair, as the text that it became."""
    return str(name) if type(name) in (int, tuple) else name


# A network from a networkx graph, without importing networkx


def is_networkx_graph(value: object) -> bool:
    """Return whether the value looks like a networkx graph of any kind."""
    return all(hasattr(value, name) for name in ("nodes", "edges", "is_directed", "is_multigraph"))


def from_networkx(graph: Any) -> Network:
    """Return the network of a graph. Its node names become text, and a node's `pos` is kept.

    An edge costs its `weight`, or else its `cost`, or else 1. Of parallel edges the cheapest counts, and a
    loop is ignored, as neither can be on a shortest path. A directed graph must have each edge both ways.
    """
    nodes: dict[str, Node] = {}
    for key, position in graph.nodes(data="pos"):
        name = str(key)
        if name in nodes:
            raise DvtuiError(
                f"two nodes of the graph are both {excerpt(name)} as text", "Relabel one of them."
            )
        nodes[name] = _node(name, position)

    costs = _cheapest_edges(graph)
    links = []
    for (a, b), cost in costs.items():
        if not graph.is_directed():
            links.append(Link(a, b, cost))
        elif (b, a) not in costs:
            raise DvtuiError(
                f"the graph has an edge from {excerpt(a)} to {excerpt(b)} but none back",
                "Links are two-way: add that edge, or pass graph.to_undirected().",
            )
        elif a < b:
            reverse_cost = costs[b, a]
            links.append(Link(a, b, cost, reverse_cost=None if reverse_cost == cost else reverse_cost))
    return Network(links, nodes.values())


def _node(name: str, position: Any) -> Node:
    try:
        return Node(name, pos=position)
    except (DvtuiError, TypeError):  # A position only helps the map, so one that is not (x, y) is left out.
        return Node(name)


def _cheapest_edges(graph: Any) -> dict[Pair, float]:
    costs: dict[Pair, float] = {}
    for source, target, attributes in graph.edges(data=True):
        key = (str(source), str(target))
        if source != target:
            stated = attributes.get("weight", attributes.get("cost", 1))
            cost = parse_cost(stated, f"the weight of edge {source}–{target}")
            costs[key] = min(cost, costs.get(key, cost))
    return costs
