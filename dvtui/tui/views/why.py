"""The selected entry, explained: in full for pane 2, and briefly for the foot of the table."""

from itertools import pairwise

from dvtui.diagnosis.explain import Explanation, describe_route, explain
from dvtui.diagnosis.trace import follow
from dvtui.diagnosis.verdicts import is_unknown
from dvtui.engine.events import Route
from dvtui.engine.interface import Offer
from dvtui.model.numbers import format_number
from dvtui.simulation.state import State
from dvtui.tui.lines import Line, first_lines, tabulate, wrap, wrap_equation
from dvtui.tui.views.marks import VERDICT_MARKS
from dvtui.tui.views.view import TextView
from dvtui.tui.workspace import Workspace

_MAX_OFFERS = 200


class WhyView(TextView):
    """The equation, the verdict and the reasons, above a table of what each neighbour offers."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace

    def text(self, width: int) -> list[Line]:
        workspace = self._workspace
        if workspace.node is None or workspace.destination is None:
            self.title = "Why"
            return wrap("There is no entry to explain yet.", width, "muted")
        state = workspace.session.state
        found = workspace.session.why(workspace.node, workspace.destination)
        route = describe_route(state.engine, found.node, found.destination)
        self.title = f"Why {found.node} to {found.destination}: {route}"
        return [
            *wrap_equation(found.equation, width),
            *wrap(found.judgement, width, VERDICT_MARKS[found.verdict].role),
            *wrap(" ".join(found.reasons), width),
            *_cause_of_loop(state, found, width),
            *_offers_table(state, found),
        ]


def _cause_of_loop(state: State, found: Explanation, width: int) -> list[Line]:
    if found.verdict != "looping" or not state.engine.traits.counts_to_infinity:
        return []
    path = follow(state.engine, state.shortest_paths, found.node, found.destination).path
    loop = path[path.index(path[-1]) :]
    beliefs = ", ".join(f"{node} believes {hop}" for node, hop in pairwise(loop))
    cause = "A vector contains costs, not paths, so a node cannot see that an offer leads back to itself."
    return wrap(f"{beliefs}. {cause}", width, "warn")


def _offers_table(state: State, found: Explanation) -> list[Line]:
    is_origin = found.route and found.route.next_hop == found.node
    if is_origin or found.method == "dijkstra":  # Neither takes an offer.
        return []
    rows = [
        [
            offer.neighbour,
            format_number(offer.link_cost),
            *(
                "?" if is_unknown(state.engine, offer, found.route) else format_number(cost)
                for cost in (offer.advertised, offer.total)
            ),
            _outcome(offer, found.route),
        ]
        for offer in state.engine.offers(found.node, found.destination)[:_MAX_OFFERS]
    ]
    return [[], *tabulate(["neighbour", "link", "+ its cost", "= total", ""], rows)] if rows else []


def _outcome(offer: Offer, route: Route | None) -> str:
    """Return what became of an offer, in a word or two."""
    if route and route.next_hop == offer.neighbour:
        return "chosen"
    if offer.withheld:
        return "withheld" if offer.withheld == "split" else "poisoned"
    if offer.refused:
        return "refused"
    return "equal cost" if route and offer.total == route.cost else ""


def brief_explanation(state: State, node: str, destination: str, width: int, height: int) -> list[Line]:
    """Return as much of an entry's explanation as fits. The reasons give way first, then the equation."""
    found = explain(state.engine, state.shortest_paths, node, destination)
    equation = wrap_equation(found.equation, width)
    judgement = wrap(found.judgement, width, VERDICT_MARKS[found.verdict].role)
    is_outdated = _is_outdated(state, found)
    choices = [found.reasons, found.reasons[:1]]
    if not is_outdated:  # Without its first reason, the equation would contradict the table.
        choices.append(())
    for reasons in choices:
        lines = [*equation, *(wrap(" ".join(reasons), width, "muted") if reasons else ()), *judgement]
        if len(lines) <= height:
            return lines
    equation_height = max(height // 2, height - len(judgement))
    equation = wrap_equation(found.equation.removeprefix(f"D({node},{destination}) "), width)
    if is_outdated:
        equation = wrap(f"{node} has yet to recompute this entry.", width, "accent")
    elif len(equation) > equation_height:
        equation = wrap_equation(_shortest_equation(state, found), width)
    equation = first_lines(equation, equation_height, width)
    return equation + first_lines(judgement, height - len(equation), width)


def _is_outdated(state: State, found: Explanation) -> bool:
    """Return whether the equation takes a minimum that the table does not have yet."""
    offers = state.engine.offers(found.node, found.destination)
    totals = [offer.total for offer in offers if offer.total is not None and not offer.refused]
    cost = found.route.cost if found.route else None
    return found.method == "minimum" and min(totals, default=None) != cost


def _shortest_equation(state: State, found: Explanation) -> str:
    """Return the Bellman-Ford equation with only its lowest term, or else the first reason."""
    route = found.route
    offers = state.engine.offers(found.node, found.destination)
    usable = [offer for offer in offers if offer.total is not None and not offer.refused]
    takes_minimum = route and route.next_hop != found.node and found.method == "minimum"
    if not route or not usable or not takes_minimum:
        return found.reasons[0] if found.reasons else found.equation
    best = min(usable, key=lambda offer: (offer.total, offer.neighbour != route.next_hop))
    term = f"{best.neighbour}: {format_number(best.link_cost)}+{format_number(best.advertised)}"
    others = ", …" if len(offers) > 1 else ""
    return f"= min({term}{others}) = {format_number(best.total)}"
