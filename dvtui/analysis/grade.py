"""Marks answers against the tables as they stand."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from dvtui.diagnosis.explain import Explanation
from dvtui.engine.events import Route
from dvtui.model.names import in_order, lookup
from dvtui.model.numbers import exact, to_millionths
from dvtui.simulation.session import Session
from dvtui.simulation.state import State

TIED = " or "  # Between the next hops of an answer that gives several.


class Answer(NamedTuple):
    """A `cost` of None means unreachable. A `next_hop` of None is not stated, and not marked."""

    cost: float | None
    next_hop: str | None = None


# By node, then by destination.
Answers = Mapping[str, Mapping[str, Answer]]


@dataclass(frozen=True)
class Mark:
    right: bool
    explanation: Explanation


def mark(session: Session, node: str, destination: str, cost: float | None, next_hop: str | None) -> Mark:
    """Judge one answer. A cost at infinity means unreachable, and any equally cheap next hop is right."""
    node, destination = session.entry_named(node, destination)
    if next_hop:
        next_hop = lookup(next_hop, session.engine.destinations()) or next_hop
    right = _is_right(session.state, node, destination, Answer(cost, next_hop or None))
    return Mark(right, session.why(node, destination))


def right_hops(state: State, node: str, destination: str) -> list[str]:
    """The entry's next hop and all that are as cheap, by what the node has heard so far."""
    engine = state.engine
    if (route := _held_route(state, node, destination)) is None:
        return []
    if node == destination:
        return [node]
    offers = engine.offers(node, destination)
    hops = {offer.neighbour for offer in offers if offer.total == route.cost and not offer.refused}
    if engine.settled:  # Some protocols forget, or hold back, the routes that they did not choose.
        onward = state.truth.costs_to(destination)
        cost = to_millionths(route.cost)
        for neighbour, link_cost in state.truth.live[node].items():
            if neighbour in onward and link_cost + to_millionths(onward[neighbour]) == cost:
                hops.add(neighbour)
    return in_order({route.next_hop, *hops})


def _held_route(state: State, node: str, destination: str) -> Route | None:
    """None also for a name that is not in the network at this point of the run."""
    nodes = state.network.nodes
    if node in nodes and (destination in nodes or destination in state.engine.destinations()):
        return state.engine.route(node, destination)
    return None


def _is_right(state: State, node: str, destination: str, answer: Answer) -> bool:
    route = _held_route(state, node, destination)
    if route is None or answer.cost is None:
        return route is None and (answer.cost is None or answer.cost >= state.engine.rules.infinity)
    if not math.isfinite(answer.cost) or exact(answer.cost) != route.cost:
        return False
    hop = answer.next_hop
    if hop is None or hop == route.next_hop:
        return True
    hops = set(right_hops(state, node, destination))
    return hop in hops or hops.issuperset(hop.split(TIED))


def wrong_answers(state: State, answers: Answers) -> Iterator[tuple[str, str]]:
    for node, table in answers.items():
        for destination, answer in table.items():
            if not _is_right(state, node, destination, answer):
                yield node, destination


def missing_answers(state: State, answers: Answers, nodes: Collection[str]) -> Iterator[tuple[str, str]]:
    """The routes of these nodes that have no answer. Routes to themselves may be left out, all or none."""
    lists_selves = any(node in table for node, table in answers.items())
    for node in state.network.nodes:
        if node in nodes:
            given = answers.get(node, {})
            for destination in state.engine.table(node):
                if destination not in given and (lists_selves or destination != node):
                    yield node, destination
