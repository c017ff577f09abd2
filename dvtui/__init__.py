"""Simulate distance-vector routing.

>>> sim = Simulation(load("line"))
>>> sim.converge().rounds
3
>>> sim.table("A")["E"]
Route(cost=4, next_hop='B')
"""

from dvtui.diagnosis.explain import Explanation
from dvtui.diagnosis.trace import Trace
from dvtui.engine.events import Route
from dvtui.formats.loading import load
from dvtui.formats.saving import save
from dvtui.model import actions
from dvtui.model.errors import DvtuiError
from dvtui.model.network import Link, Network, Node
from dvtui.model.scenario import Scenario
from dvtui.model.settings import Settings
from dvtui.simulation.library import Simulation
from dvtui.simulation.results import ExpectationError, Run

__version__ = "0.1.0"

__all__ = [
    "DvtuiError",
    "ExpectationError",
    "Explanation",
    "Link",
    "Network",
    "Node",
    "Route",
    "Run",
    "Scenario",
    "Settings",
    "Simulation",
    "Trace",
    "actions",
    "load",
    "save",
]
