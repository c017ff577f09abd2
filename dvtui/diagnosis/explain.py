"""Why a table says what it says, and whether it is right."""

import math
from dataclasses import dataclass
from typing import Literal

from dvtui.diagnosis.shortest_paths import ShortestPaths
from dvtui.diagnosis.trace import equal_cost_next_hops
from dvtui.diagnosis.verdicts import VERDICT_WORDS, Verdict, describe_verdict, judge
from dvtui.engine.events import Route
from dvtui.engine.interface import Comparison, Engine, Offer
from dvtui.model.destinations import OriginKind, origin_kind
from dvtui.model.numbers import format_number, round_cost
from dvtui.model.words import join_words

__all__ = ["VERDICT_WORDS", "Explanation", "Verdict", "describe_route", "explain", "format_route", "judge"]

_MAX_NEIGHBOURS_NAMED = 12  # A hub may have a thousand.


# Where an entry's cost comes from: Bellman-Ford's minimum, one offer, Dijkstra, or a router's own rule.
Method = Literal["minimum", "offer", "dijkstra", "own-rule", "none"]


@dataclass(frozen=True, repr=False)
class Explanation:
    """One entry of a table, explained. `str(explanation)` says all of it in words."""

    node: str
    destination: str
    route: Route | None
    true_cost: float | None
    """The cost of the shortest path, or None if there is no path."""
    verdict: Verdict
    equation: str
    """The Bellman-Ford equation with this entry's numbers; under `memory: best`, the offer that was taken."""
    reasons: tuple[str, ...]
    """Sentences that say how the entry was chosen."""
    judgement: str
    """The verdict as a sentence."""
    changed_at: float | None = None
    """The round or second of the entry's last change, if the log holds one."""
    origin: OriginKind | None = None
    """'connected' or 'given', if the entry is the node's own route to something other than itself."""
    method: Method = "none"
    """What the equation shows."""

    def __str__(self) -> str:
        return "\n  ".join([self._heading(), self.equation, *self.reasons, self.judgement])

    def __repr__(self) -> str:
        return f"<Explanation {self._heading()}; {VERDICT_WORDS[self.verdict]}>"

    def _heading(self) -> str:
        return f"{self.node} to {self.destination}: {format_route(self.route, self.origin)}"


def format_route(route: Route | None, origin: OriginKind | None = None) -> str:
    """Return a route as in '3 via B' or 'no route'; or an origin's own, as in '0, connected'."""
    if route is None:
        return "no route"
    cost = format_number(route.cost)
    return f"{cost}, {origin}" if origin else f"{cost} via {route.next_hop}"


def describe_route(engine: Engine, node: str, destination: str) -> str:
    """Return a node's entry for a destination, as `format_route` words it."""
    return format_route(engine.route(node, destination), _origin_of(engine, node, destination))


def _origin_of(engine: Engine, node: str, destination: str) -> OriginKind | None:
    route = engine.route(node, destination)
    if route and route.next_hop == node != destination:
        return origin_kind(engine.network, node, destination)
    return None


def explain(engine: Engine, shortest_paths: ShortestPaths, node: str, destination: str) -> Explanation:
    """Explain a node's entry for a destination. Both names are exact."""
    route = engine.route(node, destination)
    method: Method = "none"
    if node not in shortest_paths.live:
        working = "∞"
        reasons = [f"{node} is down, so it has no table."]
    elif node == destination:
        working = "0"
        reasons = ["A node reaches itself at no cost."]
    elif route and route.next_hop == node:
        working = format_number(route.cost)
        reasons = [_own_route_reason(shortest_paths, node, destination)]
    elif engine.traits.is_hosted and not _follows_minimum(engine.offers(node, destination), route):
        working = format_number(route.cost if route else None)
        method = "own-rule"
        reasons = _own_rule_reasons(engine, node, destination)
    elif engine.traits.is_link_state:
        method = "dijkstra"
        working = f"{format_number(route.cost if route else None)}, by Dijkstra's algorithm"
        reasons = engine.remarks(node, destination)
        if len(hops := equal_cost_next_hops(engine, node, destination)) > 1:
            reasons.append(f"Paths of equal cost begin with {join_words(list(hops))}.")
    elif engine.settings.memory == "best":
        comparisons = engine.comparisons(node, destination)
        method = "offer"
        working = _offer_taken(comparisons, route)
        reasons = _comparison_reasons(engine, node, destination, comparisons)
    else:
        offers = engine.offers(node, destination)
        method = "minimum" if offers else "none"
        working = _minimum(offers)
        unheard = _unheard_totals(engine, node, destination, offers)
        reasons = [
            *_choice_reasons(engine, node, route, offers, awaits_offers=bool(unheard)),
            *_unheard_offer_reasons(node, route, unheard),
            *_unusable_offer_reasons(engine, node, destination, offers),
            *engine.remarks(node, destination),
        ]
    verdict = judge(engine, shortest_paths, node, destination)
    return Explanation(
        node=node,
        destination=destination,
        route=route,
        true_cost=shortest_paths.cost(node, destination),
        verdict=verdict,
        equation=f"D({node},{destination}) = {working}",
        reasons=tuple(reasons),
        judgement=describe_verdict(engine, shortest_paths, node, destination, verdict),
        origin=_origin_of(engine, node, destination),
        method=method,
    )


def _own_route_reason(shortest_paths: ShortestPaths, node: str, destination: str) -> str:
    if node not in shortest_paths.origins.get(destination, ()):
        return f"{node} no longer reaches {destination} directly, and has not recomputed since the edit."
    if origin_kind(shortest_paths.network, node, destination) == "connected":
        return f"{destination} is connected to {node}, which uses that route whatever it hears."
    return f"This route was given, and {node} uses it whatever it hears."


def _shortened(reasons: list[str]) -> list[str]:
    """Return reasons, one for each neighbour, cut to a length that can be read."""
    if len(reasons) <= _MAX_NEIGHBOURS_NAMED:
        return reasons
    rest = len(reasons) - _MAX_NEIGHBOURS_NAMED
    return [*reasons[:_MAX_NEIGHBOURS_NAMED], f"{rest:,} more neighbours offer nothing better."]


# A router that keeps its neighbours' vectors takes the minimum over them.


def _usable_totals(offers: list[Offer]) -> dict[str, float]:
    """Return the cost by way of each neighbour whose offer the router may use."""
    return {offer.neighbour: offer.total for offer in offers if offer.total is not None and not offer.refused}


def _term(offer: Offer) -> str:
    term = f"{offer.neighbour}: {format_number(offer.link_cost)}+{format_number(offer.advertised)}"
    return f"{term} refused" if offer.refused else term


def _minimum(offers: list[Offer]) -> str:
    """Return the right-hand side of the Bellman-Ford equation, as in 'min(B: 1+2, C: 4+0) = 3'."""
    if not offers:
        return "∞, as it has no neighbour"
    totals = _usable_totals(offers)
    by_cost = sorted(offers, key=lambda offer: totals.get(offer.neighbour, math.inf))
    shown = set(by_cost[:_MAX_NEIGHBOURS_NAMED])
    terms = [_term(offer) for offer in offers if offer in shown]
    if len(offers) > len(terms):
        terms.append(f"{len(offers) - len(terms):,} more")
    return f"min({', '.join(terms)}) = {format_number(min(totals.values(), default=None))}"


def _unheard_totals(engine: Engine, node: str, destination: str, offers: list[Offer]) -> dict[str, float]:
    """Return the cost by way of each neighbour whose present route waits for a periodic update.

    Such a protocol has converged once no update can change a table, which may be before these have arrived.
    """
    totals = {}
    for offer in offers if engine.traits.periodic else ():
        route = engine.route(offer.neighbour, destination)
        if route and route.next_hop != node and route.cost != offer.advertised:
            totals[offer.neighbour] = round_cost(offer.link_cost + route.cost)
    return {neighbour: total for neighbour, total in totals.items() if total < engine.settings.infinity}


def _unheard_offer_reasons(node: str, route: Route | None, unheard: dict[str, float]) -> list[str]:
    reasons = []
    for neighbour, total in unheard.items():
        ties = route is not None and total == route.cost and neighbour != route.next_hop
        outcome = f"ties at {format_number(total)}" if ties else f"gives {format_number(total)}"
        reasons.append(f"{neighbour} now has a route that {outcome}, but {node} has not heard it yet.")
    return _shortened(reasons)


def _choice_reasons(
    engine: Engine, node: str, route: Route | None, offers: list[Offer], awaits_offers: bool
) -> list[str]:
    totals = _usable_totals(offers)
    least = min(totals.values(), default=None)
    best = [neighbour for neighbour, total in totals.items() if total == least]
    verb = "has so far offered" if awaits_offers else "offers"
    if route is None and not best:
        return [f"No neighbour {verb} a usable route."] if offers else []
    if route is None or route.cost != least or route.next_hop not in best:
        if engine.settings.schedule == "async":
            return [f"The table holds {format_route(route)}: {node} has not acted on these numbers."]
        return [f"The table still holds {format_route(route)}: {node} has not recomputed since the edit."]
    if len(best) > 1 and engine.traits.is_hosted:
        return [f"Equal-cost next hops: {join_words(best)} tie; {node} chose {route.next_hop}."]
    if len(best) > 1:
        is_by_order = route.next_hop == best[0] and not engine.traits.periodic
        rule = "is first in node order" if is_by_order else "was the next hop already"
        return [f"Equal-cost next hops: {join_words(best)} tie; {route.next_hop} {rule}."]
    if len(totals) > 1:
        return [f"Best next hop: {route.next_hop}."]
    if any(offer.advertised is not None for offer in offers if offer.neighbour != route.next_hop):
        return [f"Only {route.next_hop} {verb} a usable route."]
    return [f"Only {route.next_hop} {verb} a route."]


def _unusable_offer_reasons(engine: Engine, node: str, destination: str, offers: list[Offer]) -> list[str]:
    reasons = (_why_unusable(engine, node, destination, offer) for offer in offers)
    return _shortened([reason for reason in reasons if reason])


def _why_unusable(engine: Engine, node: str, destination: str, offer: Offer) -> str | None:
    neighbour = offer.neighbour
    if offer.explanation:
        return offer.explanation
    if offer.withheld == "split" or _is_withheld_silently(engine, node, destination, offer):
        return f"Split horizon: {neighbour} withholds its route, which runs via {node}."
    if offer.withheld == "poison":
        return f"Poison reverse: {neighbour} sends ∞, as its route runs via {node}."
    if offer.refused:
        return f"{node} refuses the route from {neighbour}: {offer.refused}."
    if offer.advertised is not None and offer.total is None:
        return (
            f"By way of {neighbour}, the cost reaches infinity ({format_number(engine.settings.infinity)})."
        )
    return None


def _is_withheld_silently(engine: Engine, node: str, destination: str, offer: Offer) -> bool:
    """Return whether split horizon hides a route without any message having said so.

    In `async`, a route that is withheld from the start changes no vector, so none is sent.
    """
    settings = engine.settings
    if settings.schedule != "async" or settings.horizon != "split" or not engine.traits.counts_to_infinity:
        return False
    if offer.advertised is not None or offer.withheld or engine.traits.is_hosted:
        return False
    route = engine.route(offer.neighbour, destination)
    return route is not None and route.next_hop == node


# A router that a user wrote chooses by its own rule, which may or may not be the minimum.


def _follows_minimum(offers: list[Offer], route: Route | None) -> bool:
    """Return whether the offers that are known account for the route."""
    totals = _usable_totals(offers)
    if route is None:
        return not totals and any(offer.advertised is not None for offer in offers)
    return route.cost == totals.get(route.next_hop) == min(totals.values())


def _own_rule_reasons(engine: Engine, node: str, destination: str) -> list[str]:
    reasons = [f"{node} chooses its routes by the rule of {engine.traits.title}."]
    offers = [offer for offer in engine.offers(node, destination) if offer.advertised is not None]
    if offers:
        reasons.append(f"What its neighbours last advertised gives {_minimum(offers)}.")
    return [
        *reasons,
        *_unusable_offer_reasons(engine, node, destination, offers),
        *engine.remarks(node, destination),
    ]


# A router that keeps only its best route compares each offer with that route.


def _offer_taken(comparisons: list[Comparison], route: Route | None) -> str:
    """Return the sum that the entry came from, as in 'B: 1+2 = 3'."""
    cost = route.cost if route else None
    for comparison in reversed(comparisons):
        offer = comparison.offer
        is_source = offer.neighbour == route.next_hop if route else comparison.outcome == "next-hop"
        if is_source and offer.total == cost:
            return f"{_term(offer)} = {format_number(cost)}"
    return format_number(cost)


def _comparison_reasons(
    engine: Engine, node: str, destination: str, comparisons: list[Comparison]
) -> list[str]:
    reasons = [_describe_comparison(comparison) for comparison in comparisons]
    if not comparisons:
        reasons.append(f"{node} has had no offer for {destination} to compare.")
    compared = {comparison.offer.neighbour for comparison in comparisons}
    silent = [offer for offer in engine.offers(node, destination) if offer.neighbour not in compared]
    reasons += _unusable_offer_reasons(engine, node, destination, silent)
    return [*_shortened(reasons), f"{node} keeps only its best route, and compares each offer with that."]


def _describe_comparison(comparison: Comparison) -> str:
    offer = comparison.offer
    sum_offered = f"{format_number(offer.link_cost)}+{format_number(offer.advertised)}"
    offered = f"{offer.neighbour} offered {sum_offered} = {format_number(offer.total)}"
    if offer.withheld == "poison":
        offered += " (poison reverse)"
    previous = format_route(comparison.previous)
    match comparison.outcome:
        case "next-hop" if comparison.previous and comparison.previous.cost == offer.total:
            return f"{offered}: it is the next hop, and its cost is unchanged."
        case "next-hop":
            return f"{offered}: it was the next hop, so this replaced {previous}."
        case "cheaper" if comparison.previous is None:
            return f"{offered}: taken, as there was no route."
        case "cheaper":
            return f"{offered}: cheaper than {previous}, so it was taken."
        case "tie-taken":
            return f"{offered}: equal to {previous}, and taken, as {offer.neighbour} is first in node order."
        case "tie-kept":
            return f"{offered}: equal to {previous}, which was kept."
        case _ if comparison.previous is None:
            return f"{offered}: not a usable route."
        case _:
            return f"{offered}: not cheaper than {previous}, so it was ignored."
