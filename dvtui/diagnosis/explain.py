"""Why a table says what it says, and whether it is right."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from dvtui.diagnosis.trace import follow, loop_of
from dvtui.diagnosis.truth import Truth
from dvtui.engine.events import Route
from dvtui.engine.interface import Engine, Offer
from dvtui.model.errors import listing
from dvtui.model.numbers import exact, from_millionths, show_number

Verdict = Literal["right", "not-learned", "too-high", "too-low", "looping", "hidden"]

VERDICT_WORDS: dict[Verdict, str] = {
    "right": "right",
    "not-learned": "not yet learned",
    "too-high": "too high",
    "too-low": "too low (stale)",
    "looping": "looping",
    "hidden": "hidden by infinity",
}
_MOST_TERMS = 12  # A hub may have a thousand neighbours.


@dataclass(frozen=True)
class Explanation:
    """One entry, explained. `true_cost` is the shortest path's, or None if there is no path.

    `equation` is the Bellman-Ford line, `reasons` tell how the entry was chosen, and `judgement` is the
    verdict in words. `changed_at` is the round or second of its last change, if the log holds one.
    """

    node: str
    destination: str
    route: Route | None
    true_cost: float | None
    verdict: Verdict
    equation: str
    reasons: tuple[str, ...]
    judgement: str
    changed_at: float | None = None

    def __str__(self) -> str:
        heading = f"{self.node} to {self.destination}: {show_route(self.route)}"
        return "\n  ".join([heading, self.equation, *self.reasons, self.judgement])


def show_route(route: Route | None) -> str:
    return f"{show_number(route.cost)} via {route.next_hop}" if route else "no route"


def judge(engine: Engine, truth: Truth, node: str, destination: str) -> Verdict:
    route, true_cost = engine.route(node, destination), truth.costs_from(node).get(destination)
    if route is None:
        if true_cost is None:
            return "right"
        return "hidden" if true_cost >= engine.rules.infinity else "not-learned"
    outcome, path, _ = follow(engine, truth, node, destination)
    if outcome == "loop":
        return "looping"
    if true_cost is not None and route.cost > true_cost:
        return "too-high"
    if route.cost != true_cost or (outcome == "link-down" and len(path) == 1):
        return "too-low"
    # The right cost by way of the wrong neighbour is stale too. Usually the path settles it.
    links = [truth.live[here][hop] for here, hop in pairwise(path)]
    if outcome == "delivered" and from_millionths(sum(links)) == true_cost:
        return "right"
    onward = truth.costs_from(route.next_hop)[destination]
    return "right" if exact(from_millionths(links[0]) + onward) == true_cost else "too-low"


def explain(engine: Engine, truth: Truth, node: str, destination: str) -> Explanation:
    route, true_cost = engine.route(node, destination), truth.costs_from(node).get(destination)
    verdict = judge(engine, truth, node, destination)
    equation = f"D({node},{destination}) = "
    if node not in truth.live:
        equation, reasons = equation + "∞", [f"{node} is down, so it has no table."]
    elif node == destination:
        equation, reasons = equation + "0", ["A node reaches itself at no cost."]
    else:
        offers = engine.offers(node, destination)
        equation += _minimum(offers, engine.rules.infinity)
        remarks = engine.remarks(node, destination)
        # A protocol that gives its own account of a refusal begins it with the neighbour's name.
        untold = [
            offer
            for offer in offers
            if not (offer.refused and any(remark.startswith(f"{offer.neighbour} ") for remark in remarks))
        ]
        reasons = [
            *_choice(engine, node, route, offers),
            *_left_out(engine, node, destination, untold),
            *remarks,
        ]
    judgement = _judgement(engine, truth, node, destination, verdict)
    return Explanation(node, destination, route, true_cost, verdict, equation, tuple(reasons), judgement)


def _usable(offers: list[Offer]) -> dict[str, float]:
    return {offer.neighbour: offer.total for offer in offers if offer.total is not None and not offer.refused}


def _minimum(offers: list[Offer], infinity: float) -> str:
    if not offers:
        return "∞, as it has no neighbour"
    usable = _usable(offers)
    cheapest = set(sorted(offers, key=lambda offer: usable.get(offer.neighbour, infinity))[:_MOST_TERMS])
    terms = [
        f"{offer.neighbour}: {show_number(offer.link_cost)}+{show_number(offer.advertised)}"
        + " refused" * bool(offer.refused)
        for offer in offers
        if offer in cheapest
    ]
    if len(offers) > len(terms):
        terms.append(f"{len(offers) - len(terms):,} more")
    return f"min({', '.join(terms)}) = {show_number(min(usable.values(), default=None))}"


def _choice(engine: Engine, node: str, route: Route | None, offers: list[Offer]) -> list[str]:
    usable = _usable(offers)
    least = min(usable.values(), default=None)
    best = [neighbour for neighbour, total in usable.items() if total == least]
    if route is None and not best:
        return ["No neighbour offers a usable route."] if offers else []
    if route is None or route.cost != least or route.next_hop not in best:
        if engine.rules.schedule == "async":
            return [f"The table holds {show_route(route)}: {node} has not acted on these numbers."]
        return [f"The table still holds {show_route(route)}: {node} has not recomputed since the edit."]
    if len(best) == 1:
        return [f"{route.next_hop} wins." if len(usable) > 1 else f"Only {route.next_hop} offers a route."]
    rule = "is first in node order" if route.next_hop == best[0] else "was the next hop already"
    return [f"{listing(best)} tie; {route.next_hop} {rule}."]


def _left_out(engine: Engine, node: str, destination: str, offers: list[Offer]) -> list[str]:
    reasons = []
    for offer in offers:
        if offer.withheld == "split" or _keeps_quiet(engine, node, destination, offer):
            reasons.append(f"Split horizon: {offer.neighbour} withholds its route, which runs via {node}.")
        elif offer.withheld == "poison":
            reasons.append(f"Poison reverse: {offer.neighbour} sends ∞, as its route runs via {node}.")
        elif offer.refused:
            reasons.append(f"{node} refuses the route from {offer.neighbour}: {offer.refused}.")
        elif offer.advertised is not None and offer.total is None:
            infinity = show_number(engine.rules.infinity)
            reasons.append(f"By way of {offer.neighbour}, the cost reaches infinity ({infinity}).")
    if len(reasons) > _MOST_TERMS:
        reasons[_MOST_TERMS:] = [f"{len(reasons) - _MOST_TERMS:,} more neighbours offer nothing usable."]
    return reasons


def _keeps_quiet(engine: Engine, node: str, destination: str, offer: Offer) -> bool:
    """In `async`, a route that is withheld from the first changes no vector, so no message tells of it."""
    rules = engine.rules
    if (rules.schedule, rules.horizon, offer.advertised) != ("async", "split", None) or offer.withheld:
        return False
    route = engine.route(offer.neighbour, destination)
    return engine.counts_to_infinity and route is not None and route.next_hop == node


def _judgement(engine: Engine, truth: Truth, node: str, destination: str, verdict: Verdict) -> str:
    true_cost = truth.costs_from(node).get(destination)
    if true_cost is not None:
        fact = f"the shortest path costs {show_number(true_cost)}"
    elif destination not in engine.network.nodes:
        fact = f"{destination} was removed"
    else:
        down = [name for name in (node, destination) if name not in truth.live]
        fact = f"{down[0]} is down" if down else f"{destination} is cut off from {node}"
    if verdict == "hidden":
        fact += f", and infinity is {show_number(engine.rules.infinity)}"
    outcome, path, routes = follow(engine, truth, node, destination)
    if outcome == "loop":
        fact = f"packets circle between {listing(loop_of(path))}; {fact}"
    elif outcome == "link-down":
        fact += f"; the route crosses the dead link {path[-1]}–{routes[-1].next_hop}"
    elif verdict == "too-low" and routes[0].cost == true_cost:
        fact += f", but not by way of {routes[0].next_hop}"
    return f"{VERDICT_WORDS[verdict].capitalize()}: {fact}."
