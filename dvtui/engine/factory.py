"""Picks the engine for a protocol and a schedule."""

from dvtui.engine.interface import Engine
from dvtui.model.errors import DvtuiError
from dvtui.model.limits import MAX_MESSAGING_NODES
from dvtui.model.network import Network
from dvtui.model.settings import Rules


def _in_lockstep(rules: Rules) -> bool:
    return (rules.protocol, rules.schedule) == ("dv", "sync")


def check_fits(network: Network, rules: Rules) -> None:
    if not _in_lockstep(rules) and len(network.nodes) > MAX_MESSAGING_NODES:
        raise DvtuiError(
            f"the network has {len(network.nodes):,} nodes, past the limit of {MAX_MESSAGING_NODES:,} "
            f"for protocol {rules.protocol} with schedule {rules.schedule}",
            "Use protocol dv with schedule sync, or a smaller network.",
        )


def make_engine(network: Network, rules: Rules) -> Engine:
    """Only the engine that is needed is imported, to keep the start quick."""
    check_fits(network, rules)
    if _in_lockstep(rules):
        from dvtui.engine.lockstep import Lockstep

        return Lockstep(network, rules)
    from dvtui.engine.messaging.schedules import SCHEDULES
    from dvtui.engine.protocols import PROTOCOLS

    return SCHEDULES[rules.schedule](network, rules, PROTOCOLS[rules.protocol])
