"""Phrases and keys that several reports share."""

from dvtui.diagnosis.shortest_paths import ShortestPaths
from dvtui.engine.events import Route
from dvtui.model.destinations import origin_kind
from dvtui.model.names import sorted_names
from dvtui.model.network import Network
from dvtui.model.settings import SETTINGS, format_setting, non_default_settings
from dvtui.model.words import join_words, plural
from dvtui.simulation.state import State


def describe_size(network: Network) -> str:
    """Return the counts, such as '5 nodes, 4 links'. Hosts and subnets are counted only if there are any."""
    counts = [plural(len(network.nodes), "node"), plural(len(network.links), "link")]
    if network.hosts:
        counts.append(plural(len(network.hosts), "host"))
    if network.subnet_names:
        counts.append(plural(len(network.subnet_names), "subnet"))
    if network.given:
        counts.append(plural(len(network.given), "given route"))
    return ", ".join(counts)


def describe_partition(network: Network) -> str | None:
    """Return a sentence that says that the live nodes are not all connected, or None if they are."""
    components = ShortestPaths(network).components
    if len(components) < 2:
        return None
    largest, *others = components
    cut_off = sorted_names(node for component in others for node in component)
    return (
        f"The network is not connected: it has {len(components):,} parts, "
        f"and {join_words(cut_off, 4)} cannot reach {largest[0]}."
    )


def describe_settings(state: State) -> str:
    """Return the settings that were stated, and the others that shape this kind of run."""
    settings = state.engine.settings
    traits = state.engine.traits
    keys = {"protocol", "schedule", "infinity", "ties", *non_default_settings(state.settings)}
    keys |= {"seed", "jitter"} if state.is_async else {"on_change"}
    if "horizon" in traits.own_settings:
        keys.add("horizon")
    if "memory" not in traits.own_settings:
        keys.discard("memory")
    phrases = {key: f"{key} {format_setting(getattr(settings, key))}" for key in SETTINGS if key in keys}
    if traits.is_hosted:  # It reacts to changes in its own way.
        phrases.pop("on_change", None)
    if traits.is_users_own:
        phrases["protocol"] = f"router {traits.title}"
        del phrases["ties"]
    return ", ".join(phrases.values())


def next_hop_text(network: Network, node: str, destination: str, route: Route) -> str:
    """Return a route's next hop, or 'connected' or 'given' if the node is an origin of another name."""
    if route.next_hop == node != destination:
        return origin_kind(network, node, destination)
    return route.next_hop


def clock_keys(when: float, is_async: bool) -> dict[str, float | None]:
    """Return the JSON keys for a point in a run: a round, or in `async` a time."""
    if is_async:
        return {"round": None, "time": when}
    return {"round": int(when), "time": None}
