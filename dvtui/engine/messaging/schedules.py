"""The engine for each value of the `schedule` setting."""

from dvtui.engine.messaging.clocked import Clocked
from dvtui.engine.messaging.fabric import Fabric
from dvtui.engine.messaging.rounds import Sequential, Synchronous

SCHEDULES: dict[str, type[Fabric]] = {"sync": Synchronous, "sequential": Sequential, "async": Clocked}
