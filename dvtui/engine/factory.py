"""Picks the engine for a protocol and a schedule."""

from typing import Any

from dvtui.engine.interface import Engine
from dvtui.engine.messaging.process import RoutingProcess
from dvtui.engine.routers.router import Router
from dvtui.model.destinations import destination_names
from dvtui.model.errors import DvtuiError
from dvtui.model.limits import MAX_MESSAGING_NODES, MAX_TABLE_ENTRIES
from dvtui.model.network import Network
from dvtui.model.settings import ResolvedSettings, Traits

ProtocolClass = type[RoutingProcess[Any]] | type[Router]

MAX_QUICK_START_NODES = 50


def runs_in_lockstep(settings: ResolvedSettings, traits: Traits) -> bool:
    """Return whether the lockstep engine can run this protocol with these settings."""
    return traits.plain_bellman_ford and settings.schedule == "sync" and settings.memory == "vectors"


def check_fits(network: Network, settings: ResolvedSettings, traits: Traits) -> None:
    """Raise if the network is too large for the engine that would run it."""
    nodes = len(network.nodes)
    if nodes > MAX_MESSAGING_NODES and not runs_in_lockstep(settings, traits):
        memory = " and memory best" if settings.memory == "best" else ""
        raise DvtuiError(
            f"the network has {nodes:,} nodes, past the limit of {MAX_MESSAGING_NODES:,} "
            f"for {traits.title} with schedule {settings.schedule}{memory}",
            "Use protocol dv with schedule sync, or a smaller network.",
        )
    destinations = len(destination_names(network, settings))
    if nodes * destinations > MAX_TABLE_ENTRIES:
        examples = ",".join(list(network.nodes)[:2])
        raise DvtuiError(
            f"the network has {nodes:,} nodes, and tables for {destinations:,} destinations "
            f"would be past the limit of {MAX_TABLE_ENTRIES:,} entries",
            f"Choose at most {MAX_TABLE_ENTRIES // nodes:,} destinations, as in: --destinations {examples}",
        )


def make_engine(
    network: Network, settings: ResolvedSettings, protocol: ProtocolClass, quick_start: bool = False
) -> Engine:
    """Return an engine at round 0. Only the one that is needed is imported.

    With `quick_start`, a small network gets the messaging engine, which is ready before NumPy could load.
    """
    check_fits(network, settings, protocol.traits)
    avoids_numpy = quick_start and len(network.nodes) <= MAX_QUICK_START_NODES
    if runs_in_lockstep(settings, protocol.traits) and not avoids_numpy:
        from dvtui.engine.lockstep import Lockstep

        return Lockstep(network, settings, protocol.traits)
    return make_messaging_engine(network, settings, protocol)


def make_messaging_engine(network: Network, settings: ResolvedSettings, protocol: ProtocolClass) -> Engine:
    """Return a messaging engine at round 0, even where the lockstep engine would do."""
    from dvtui.engine.messaging.schedules import SCHEDULES

    if issubclass(protocol, Router):
        from dvtui.engine.routers.hosting import HostedRouterFactory

        return SCHEDULES[settings.schedule](network, settings, HostedRouterFactory(protocol))
    return SCHEDULES[settings.schedule](network, settings, protocol.class_for(settings))
