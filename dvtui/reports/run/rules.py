"""The network and the rules of a run in a student's words, enough to work out its tables by hand."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from dvtui.model import actions
from dvtui.model.actions import Action
from dvtui.model.destinations import destination_names
from dvtui.model.edits import describe_link
from dvtui.model.names import sorted_names
from dvtui.model.network import Network, ordered_links
from dvtui.model.numbers import format_number
from dvtui.model.settings import effective_settings
from dvtui.model.words import join_words
from dvtui.simulation.state import State

SCHEDULE_RULES = {
    "sync": "In each round, all nodes send their tables as they were at the end of the round before. "
    "Then all of them recompute.",
    "sequential": "In each round, the nodes take turns, in the order of their names. Each takes its "
    "neighbours' updates one at a time, in that order too. So later nodes see what earlier ones have just "
    "learned.",
    "async": "There are no rounds: messages take time to cross a link.",
}
_MEMORY_RULES = {
    "vectors": "A node keeps the latest costs that each neighbour sent. To recompute, it adds the cost of "
    "the link to each neighbour's cost, and takes the lowest sum. That neighbour is the next hop.",
    "best": "A node keeps only its own table. It adds the cost of the link to each cost that a neighbour "
    "sends. It takes that route if it is cheaper than its own, or if it comes from its next hop.",
}
_TIE_RULES = {
    "lowest": "If several next hops are equally cheap, the one whose name comes first wins.",
    "keep": "If several next hops are equally cheap, a node keeps the one that it has.",
}
_HORIZON_RULES = {
    "none": "There is no split horizon: a node sends all its routes to every neighbour.",
    "split": "Split horizon: a node does not send a route to the neighbour that is its next hop.",
    "poison": "Poison reverse: a node sends a route to the neighbour that is its next hop with cost ∞.",
}
_ON_CHANGE_RULES = {
    "wait": "When a link changes or fails, no table changes until the next round.",
    "drop": "When a link fails, its two ends drop the routes across it at once. All else waits for the next "
    "round.",
    "direct": "When a link fails, its two ends drop the routes across it at once. When its cost changes, "
    "each end at once updates its entry for the other end, if that uses the link or the link is now cheaper.",
}
_LEFT_OUT_RULES = {
    "vectors": "If a neighbour's table leaves a destination out, there is no route through that neighbour.",
    "best": "If a neighbour's table leaves a destination out, that entry does not change. A node that has "
    "lost a route sends it to every neighbour with cost ∞.",
}


def describe_links(network: Network) -> str:
    """Return a sentence that lists each link with its cost."""
    links = (f"{link} ({describe_link(link).removeprefix('cost ')})" for link in ordered_links(network))
    return f"Links, with their costs: {', '.join(links)}."


def describe_attachments(network: Network) -> Iterator[str]:
    """Yield a sentence each for the hosts, the subnets and every node's given routes, where there are any."""
    if network.hosts:
        yield f"Hosts: {', '.join(f'{host} on {node}' for host, node in network.hosts.items())}."
    if network.subnet_names:
        yield f"Subnets: {'; '.join(_describe_subnet(network, name) for name in network.subnet_names)}."
    given: dict[str, list[str]] = defaultdict(list)
    for route in network.given.values():
        via = f" via {route.via}" if route.via else ""
        given[route.node].append(f"{route.destination} at {format_number(route.cost)}{via}")
    for node in sorted_names(given):
        yield f"Given routes of {node}: {', '.join(given[node])}."


def _describe_subnet(network: Network, name: str) -> str:
    subnet = network.subnets.get(name)
    places = sorted_names(subnet.routers) if subnet else []
    places += [f"the link {link}" for link in ordered_links(network) if link.subnet == name]
    text = f"{name} on {join_words(places, len(places))}"
    if subnet and not subnet.up:
        text += " (down)"
    return text


def exercise_rules(state: State, script: Sequence[Action]) -> Iterator[str]:
    """Yield each rule that decides the answers, for a script that begins in this state."""
    settings = state.engine.settings
    traits = state.engine.traits
    effects = [action.effect for action in script]
    edits = [effect for effect in effects if effect.kind == "edit"]
    yield f"The protocol is {traits.title}. {traits.summary}".rstrip()
    yield from _start_rules(state)
    yield from _origin_rules(state, edits)
    yield from _exchange_rules(state)
    if any(not isinstance(edit, actions.Given) for edit in edits) and not state.is_async:
        reacts_at_once = "When a link changes or fails, its two ends react at once."
        yield reacts_at_once if traits.is_hosted else _ON_CHANGE_RULES[settings.on_change]
    if any(isinstance(effect, actions.Send) for effect in effects) and not state.is_async:
        yield "'A → B' means that A sends its current table to B, and B recomputes. Nothing else is sent."
    # An automatic infinity hides no real path, so it matters only once a cost can count upward.
    if edits or state.settings.infinity not in (None, "auto") or "infinity" in traits.default_settings:
        rule = f"A cost of {format_number(settings.infinity)} or more means no route, and is written ∞."
        is_auto = effective_settings(state.settings, traits)["infinity"] == "auto"
        may_rise = is_auto and any(not isinstance(edit, actions.Fail | actions.Restore) for edit in edits)
        yield f"{rule} If an edit raises that limit, the sheet says so." if may_rise else rule


def _start_rules(state: State) -> Iterator[str]:
    """Yield what the destinations are, and what a node knows of them at the start."""
    network = state.network
    settings = state.engine.settings
    destinations = destination_names(network, settings)
    if not isinstance(settings.destinations, str):
        yield f"The only destinations are {join_words(destinations, len(destinations))}."
    known = []
    if any(name in network.nodes for name in destinations):
        known.append("itself (at cost 0)")
        if settings.start == "neighbours" and not state.engine.traits.is_hosted:
            known.append("its neighbours (at the cost of the link)")
    if network.subnet_names:
        known.append(f"its own subnets (at cost {format_number(settings.connected_cost)})")
    if network.given:
        known.append("its given routes")
    start = "At the start" if state.is_async else "At round 0"
    yield f"{start}, a node knows only {join_words(known)}."


def _origin_rules(state: State, edits: Sequence[Action]) -> Iterator[str]:
    """Yield the rules for subnets and given routes, if the network or the edits have any."""
    network = state.network
    if network.subnet_names or any(isinstance(edit, actions.Subnet) for edit in edits):
        yield "A node always keeps its route to its own subnet. Write 'connected' for the next hop."
    if edits and any(link.subnet for link in network.links.values()):
        yield "A subnet on a link belongs to both of its ends, and is down while the link is."
    given_next_hops = [route.via for route in network.given.values()]
    given_next_hops += [edit.via for edit in edits if isinstance(edit, actions.Given)]
    if any(given_next_hops):
        yield "A given route via a neighbour also gives that neighbour a route, at that cost less the link's."
    if given_next_hops:
        yield "A node always keeps a given route that names no next hop. Write 'given' for the next hop."


def _exchange_rules(state: State) -> Iterator[str]:
    """Yield who sends what and when, and what a node does with it."""
    settings = state.engine.settings
    own_settings = state.engine.traits.own_settings
    exchanges_vectors = "memory" in own_settings
    if exchanges_vectors or state.is_async:
        yield SCHEDULE_RULES[settings.schedule]
    elif settings.schedule == "sync":
        yield "What a node sends in one round is based on what it knew at the end of the round before."
    else:
        yield "In each round, the nodes take turns, in the order of their names."
    if exchanges_vectors:
        yield _MEMORY_RULES[settings.memory]
    if settings.memory == "best" and settings.schedule == "sync":
        yield "A node takes its neighbours' tables one at a time, in the order of their names."
    yield _TIE_RULES[settings.ties]
    if "horizon" in own_settings:
        yield _HORIZON_RULES[settings.horizon]
    if exchanges_vectors and settings.horizon == "split":
        yield _LEFT_OUT_RULES[settings.memory]
