"""Where a wrong table begins, and what the router's own messages say about its cause."""

from collections.abc import Sequence

from dvtui.diagnosis.shortest_paths import ShortestPaths
from dvtui.engine.events import Route
from dvtui.engine.interface import Engine, Offer
from dvtui.engine.routers.messages import UserMessage
from dvtui.model.numbers import format_number, round_cost


def first_to_go_wrong(engine: Engine, paths: ShortestPaths, nodes: Sequence[str], destination: str) -> str:
    """Return, of the nodes whose entry is wrong, one that has not merely believed another of them."""

    def rank(node: str) -> tuple[bool, float]:
        route = engine.route(node, destination)
        true_cost = paths.cost(node, destination)
        if route and (true_cost is None or route.cost <= true_cost):
            return False, route.cost
        return True, true_cost or 0

    return min(nodes, key=rank)


def hint_for(engine: Engine, paths: ShortestPaths, node: str, destination: str) -> str:
    """Return a fact that accounts for a wrong entry, and the rule that it breaks; or else nothing."""
    route = engine.route(node, destination)
    true_cost = paths.cost(node, destination)
    if node in paths.origins.get(destination, ()):
        if engine.traits.course or engine.traits.gives_only_next_hops:
            return ""
        return f"{destination} is in {node}'s self.own_destinations. Keep those in the table, via self.name."
    offers = {offer.neighbour: offer for offer in engine.offers(node, destination)}
    if route and route.next_hop != node and route.next_hop not in paths.live[node]:
        if route.next_hop in offers:
            return f"{node} no longer hears from {route.next_hop}, but its route has not expired."
        return f"{node} has lost its link to {route.next_hop}, and still uses it. Forget a lost neighbour."
    if (
        route
        and route.next_hop in offers
        and (hint := _on_next_hop(engine, node, destination, route, offers))
    ):
        return hint
    if true_cost is None or (route and route.cost < true_cost):
        return ""
    for neighbour, offer in offers.items():
        onward_cost = paths.cost(neighbour, destination)
        if onward_cost is not None and round_cost(offer.link_cost + onward_cost) == true_cost:
            return _on_best_neighbour(engine, node, destination, offer, onward_cost)
    return ""


def _on_next_hop(engine: Engine, node: str, destination: str, route: Route, offers: dict[str, Offer]) -> str:
    """Return what is wrong between a node and the next hop that it uses."""
    next_hop = route.next_hop
    offer = offers[next_hop]
    if offer.advertised is None:
        if _leaves_out(engine, next_hop, node, destination) and engine.route(next_hop, destination) is None:
            return (
                f"{next_hop}'s last vector leaves {destination} out, but {node} still routes that way. "
                "A new vector replaces the old one."
            )
        return ""
    if offer.total != route.cost:
        link_cost, advertised = format_number(offer.link_cost), format_number(offer.advertised)
        return (
            f"The link to {next_hop} costs {link_cost}, and {next_hop} last advertised {advertised}, "
            f"which do not add up to {format_number(route.cost)}. Add the two exactly, whenever one changes."
        )
    return _on_old_advertisement(engine, node, destination, offer)


def _on_best_neighbour(engine: Engine, node: str, destination: str, offer: Offer, onward_cost: float) -> str:
    """Return why a node does not use the neighbour that is on its shortest path."""
    neighbour = offer.neighbour
    if engine.last_message(neighbour, node) is None:
        return (
            f"{neighbour} has sent {node} nothing since their link came up. "
            "A new neighbour needs to hear all, even what has not changed."
        )
    if offer.advertised == onward_cost:
        link_cost, advertised = format_number(offer.link_cost), format_number(offer.advertised)
        return (
            f"The link to {neighbour} costs {link_cost}, and {neighbour} last advertised {advertised}, "
            f"but {node} does not use that route."
        )
    if offer.advertised is not None or _leaves_out(engine, neighbour, node, destination):
        return _on_old_advertisement(engine, node, destination, offer)
    return ""


def _on_old_advertisement(engine: Engine, node: str, destination: str, offer: Offer) -> str:
    neighbour = offer.neighbour
    route = engine.route(neighbour, destination)
    if (route.cost if route else None) == offer.advertised:
        return ""
    has = f"cost {format_number(route.cost)}" if route else "no route"
    told = "none" if offer.advertised is None else format_number(offer.advertised)
    return (
        f"{neighbour} has {has} to {destination}, but the last cost that it sent to {node} was {told}. "
        "Advertise each change."
    )


def _leaves_out(engine: Engine, sender: str, receiver: str, destination: str) -> bool:
    """Return whether the last message was a vector with its sender in it, but not this destination."""
    message = engine.last_message(sender, receiver)
    if engine.traits.course or not isinstance(message, UserMessage):
        return False
    return message.cost_to(sender) == 0 and message.cost_to(destination) is None
