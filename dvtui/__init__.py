"""Simulate distance-vector routing.

>>> import dvtui
>>> sim = dvtui.Simulation(dvtui.load("line"))
>>> sim.converge().rounds
3
>>> sim.table("A")["E"]
Route(cost=4, next_hop='B')
"""

from importlib import import_module

TYPE_CHECKING = False  # Type checkers take this name as true, and importing `typing` would slow the start.

if TYPE_CHECKING:
    from dvtui.diagnosis.explain import Explanation
    from dvtui.diagnosis.trace import Trace
    from dvtui.engine.events import Route
    from dvtui.engine.routers.router import Router
    from dvtui.formats.loading import load
    from dvtui.formats.saving import save
    from dvtui.model import actions
    from dvtui.model.errors import DvtuiError, ExpectationError
    from dvtui.model.network import Link, Network, Node
    from dvtui.model.scenario import Exercise, Scenario
    from dvtui.model.settings import Settings
    from dvtui.reports.drawing import draw
    from dvtui.reports.studies import compare, sweep
    from dvtui.simulation.library import Simulation
    from dvtui.simulation.runner import Run
    from dvtui.teaching.assigning import assign
    from dvtui.teaching.library import check
    from dvtui.teaching.sheet import worksheet

__version__ = "0.1.0"

__all__ = [
    "DvtuiError",
    "Exercise",
    "ExpectationError",
    "Explanation",
    "Link",
    "Network",
    "Node",
    "Route",
    "Router",
    "Run",
    "Scenario",
    "Settings",
    "Simulation",
    "Trace",
    "actions",
    "assign",
    "check",
    "compare",
    "draw",
    "load",
    "save",
    "sweep",
    "worksheet",
]

# Each public name is imported when it is first used, so that a command loads only what it needs.
_MODULES = {
    "DvtuiError": "model.errors",
    "Exercise": "model.scenario",
    "ExpectationError": "model.errors",
    "Explanation": "diagnosis.explain",
    "Link": "model.network",
    "Network": "model.network",
    "Node": "model.network",
    "Route": "engine.events",
    "Router": "engine.routers.router",
    "Run": "simulation.runner",
    "Scenario": "model.scenario",
    "Settings": "model.settings",
    "Simulation": "simulation.library",
    "Trace": "diagnosis.trace",
    "actions": "model.actions",
    "assign": "teaching.assigning",
    "check": "teaching.library",
    "compare": "reports.studies",
    "draw": "reports.drawing",
    "load": "formats.loading",
    "save": "formats.saving",
    "sweep": "reports.studies",
    "worksheet": "teaching.sheet",
}

if not TYPE_CHECKING:  # Otherwise a type checker would accept any misspelt name.

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module 'dvtui' has no attribute {name!r}")
        module = import_module(f"dvtui.{_MODULES[name]}")
        globals()[name] = module if name == "actions" else getattr(module, name)
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
