"""Picks the engine for a protocol and a schedule."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from dvtui.engine.interface import Engine
from dvtui.engine.messaging.process import RoutingProcess
from dvtui.engine.routers.router import Router
from dvtui.model.actions import quote
from dvtui.model.destinations import destination_names
from dvtui.model.errors import DvtuiError
from dvtui.model.limits import (
    MAX_MESSAGING_ENTRIES,
    MAX_MESSAGING_NODES,
    MAX_MESSAGING_OFFERS,
    MAX_TABLE_ENTRIES,
)
from dvtui.model.names import join_names
from dvtui.model.network import Network
from dvtui.model.settings import ResolvedSettings, Traits

ProtocolClass = type[RoutingProcess[Any]] | type[Router]

_MAX_NODES_WITHOUT_NUMPY = 50
_is_avoiding_numpy = ContextVar("is_avoiding_numpy", default=False)


def runs_in_lockstep(settings: ResolvedSettings, traits: Traits) -> bool:
    """Return whether the lockstep engine can run this protocol with these settings."""
    return traits.plain_bellman_ford and settings.schedule == "sync" and settings.memory == "vectors"


def check_fits(network: Network, settings: ResolvedSettings, traits: Traits) -> None:
    """Raise if the network is too large for the engine that would run it."""
    nodes = len(network.nodes)
    model = ""
    max_entries = MAX_TABLE_ENTRIES
    if not runs_in_lockstep(settings, traits):
        memory = " and memory best" if settings.memory == "best" else ""
        model = f" for {traits.title} with schedule {settings.schedule}{memory}"
        if nodes > MAX_MESSAGING_NODES:
            raise DvtuiError(
                f"the network has {nodes:,} nodes, past the limit of {MAX_MESSAGING_NODES:,}{model}",
                "Use protocol dv with schedule sync, or a smaller network.",
            )
        arcs = max(1, 2 * len(network.links))
        max_entries = min(MAX_MESSAGING_ENTRIES, MAX_MESSAGING_OFFERS * nodes // arcs)
    destinations = destination_names(network, settings)
    if nodes * len(destinations) > max_entries:
        examples = quote(join_names(destinations[:2]))
        raise DvtuiError(
            f"the network has {nodes:,} nodes, and tables for {len(destinations):,} destinations "
            f"would be past the limit of {max_entries:,} entries{model}",
            f"Choose at most {max_entries // nodes:,} destinations, as in: --destinations {examples}",
        )


@contextmanager
def avoiding_numpy() -> Iterator[None]:
    """Give small networks the messaging engine, which is ready before NumPy could load.

    It suits a first frame. A network that may grow should then be given its usual engine.
    """
    token = _is_avoiding_numpy.set(True)
    try:
        yield
    finally:
        _is_avoiding_numpy.reset(token)


def is_usual_engine(engine: Engine) -> bool:
    """Return whether the engine is the one that `make_engine` picks when NumPy is not being avoided."""
    return engine.is_lockstep == runs_in_lockstep(engine.settings, engine.traits)


def make_engine(network: Network, settings: ResolvedSettings, protocol: ProtocolClass) -> Engine:
    """Return an engine at round 0. Only the one that is needed is imported."""
    check_fits(network, settings, protocol.traits)
    avoids_numpy = _is_avoiding_numpy.get() and len(network.nodes) <= _MAX_NODES_WITHOUT_NUMPY
    if runs_in_lockstep(settings, protocol.traits) and not avoids_numpy:
        from dvtui.engine.lockstep import Lockstep

        return Lockstep(network, settings, protocol.traits)
    return make_messaging_engine(network, settings, protocol)


def make_messaging_engine(network: Network, settings: ResolvedSettings, protocol: ProtocolClass) -> Engine:
    """Return a messaging engine at round 0, even where the lockstep engine would do."""
    from dvtui.engine.messaging.event_driven import EventDrivenEngine
    from dvtui.engine.messaging.rounds import Sequential, Synchronous

    schedules = {"sync": Synchronous, "sequential": Sequential, "async": EventDrivenEngine}
    make: Callable[..., Engine] = schedules[settings.schedule]
    if issubclass(protocol, Router):
        from dvtui.engine.routers.hosting import HostedRouterFactory

        return make(network, settings, HostedRouterFactory(protocol))
    return make(network, settings, protocol.class_for(settings))
