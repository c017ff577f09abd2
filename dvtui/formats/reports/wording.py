"""Phrases and keys that several reports share."""

from dvtui.model.errors import plural
from dvtui.model.network import Network
from dvtui.model.settings import SETTINGS, show_setting, stated
from dvtui.simulation.state import State


def describe_size(network: Network) -> str:
    hosts = f", {plural(len(network.hosts), 'host')}" if network.hosts else ""
    return f"{plural(len(network.nodes), 'node')}, {plural(len(network.links), 'link')}{hosts}"


def describe_settings(state: State) -> str:
    """Those that were stated, and the others that shape this kind of run."""
    rules = state.engine.rules
    keys = {"protocol", "schedule", "infinity", "ties", *stated(state.settings)}
    keys |= {"seed", "jitter"} if state.timed else {"on_change"}
    keys |= {"horizon"} if rules.protocol in ("dv", "rip") else set()
    return ", ".join(f"{key} {show_setting(getattr(rules, key))}" for key in SETTINGS if key in keys)


def clock_keys(when: float, timed: bool) -> dict[str, float | None]:
    return {"round": None, "time": when} if timed else {"round": int(when), "time": None}
