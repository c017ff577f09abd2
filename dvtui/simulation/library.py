"""The library's face of a session."""

from collections.abc import Mapping

from dvtui.diagnosis.explain import Explanation
from dvtui.diagnosis.trace import Trace, find_node, trace
from dvtui.engine.events import Route
from dvtui.model import actions
from dvtui.model.actions import Action
from dvtui.model.errors import DvtuiError
from dvtui.model.language import as_action
from dvtui.model.network import Network
from dvtui.model.scenario import Scenario
from dvtui.model.settings import Settings, in_force
from dvtui.simulation.results import Run
from dvtui.simulation.session import Session


class Simulation:
    """A run of a scenario, or of a network with default settings. It starts at round 0.

    A refused action raises `DvtuiError` and changes nothing.
    """

    def __init__(self, scenario: Scenario | Network) -> None:
        if not isinstance(scenario, Scenario | Network):
            raise DvtuiError("a simulation needs a Scenario or a Network", "Read a file with dvtui.load.")
        self._session = Session(Scenario(scenario) if isinstance(scenario, Network) else scenario)

    def do(self, action: Action | str) -> Run | Trace | Explanation | None:
        """Carry out an action, typed or as text. Runs, traces and explanations are returned."""
        return self._session.do(as_action(action))

    def play(self) -> list[Run | Trace | Explanation]:
        """Carry out the scenario's script, and return its results."""
        results = map(self._session.do_scripted, range(len(self._session.scenario.script)))
        return [result for result in results if result is not None]

    def step(self, count: int = 1) -> Run:
        return self._session.step(actions.Step(count))

    def converge(self, limit: int | None = None) -> Run:
        return self._session.converge(actions.Converge(limit))

    def back(self, count: int = 1) -> None:
        """Rewind, at most to round 0. Stepping on replays what was done; an edit starts a new future."""
        self.do(actions.Back(count))

    def reset(self) -> None:
        self.do(actions.Reset())

    def link(self, a: str, b: str, cost: float | None = None, **options: float | bool | None) -> None:
        self.do(actions.Link(a, b, cost, options))

    def fail(self, a: str, b: str | None = None, *, silent: bool = False) -> None:
        self.do(actions.Fail(a, b, silent=silent))

    def restore(self, a: str, b: str | None = None) -> None:
        self.do(actions.Restore(a, b))

    def table(self, node: str) -> Mapping[str, Route]:
        """The node's reachable destinations, in node order, as they are now."""
        return self._session.engine.table(find_node(self._session.engine, node))

    def distances(self, node: str, destination: str) -> Mapping[str, float | None]:
        """A row of the node's distance table: the cost by way of each neighbour, or None."""
        offers = self._session.engine.offers(*self._session.entry_named(node, destination))
        return {str(offer.neighbour): offer.total for offer in offers}

    def trace(self, source: str, destination: str) -> Trace:
        return trace(self._session.engine, self._session.state.truth, source, destination)

    def why(self, node: str, destination: str) -> Explanation:
        return self._session.why(node, destination)

    def scenario(self, *, replay: bool = False) -> Scenario:
        """The network as it stands; or with `replay`, as it began, with a script of all that was done."""
        return self._session.as_script() if replay else self._session.as_it_stands()

    @property
    def network(self) -> Network:
        return self._session.state.network

    @property
    def settings(self) -> Settings:
        """With what the protocol implies filled in."""
        return Settings(**in_force(self._session.state.settings))

    @property
    def infinity(self) -> float:
        """The number in force, also when the setting is `auto`."""
        return self._session.engine.rules.infinity

    @property
    def round(self) -> int | None:
        """None in `async`."""
        return None if self._session.state.timed else int(self._session.engine.clock)

    @property
    def time(self) -> float | None:
        """The virtual clock's second; None in rounds."""
        return self._session.engine.clock if self._session.state.timed else None

    @property
    def messages(self) -> int:
        return self._session.engine.messages

    @property
    def converged(self) -> bool:
        """Whether it is known that no table will change, and that none was left wrong by a loss."""
        return self._session.converged

    @property
    def counting(self) -> Mapping[str, tuple[str, ...]]:
        """For each destination found counting to infinity, the nodes that feed each other."""
        return {found.destination: found.nodes for found in self._session.state.counting()}

    @property
    def warnings(self) -> tuple[str, ...]:
        return self._session.state.warnings
