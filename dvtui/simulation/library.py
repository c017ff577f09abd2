"""`Simulation`, the library's view of a session."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from itertools import islice
from typing import Any

from dvtui.diagnosis.explain import Explanation, describe_route
from dvtui.diagnosis.trace import Trace, equal_cost_next_hops, find_node, trace
from dvtui.engine.events import Route
from dvtui.engine.interface import Engine
from dvtui.engine.routers.router import Router
from dvtui.model import actions
from dvtui.model.actions import Action
from dvtui.model.errors import ExpectationError
from dvtui.model.language import as_action
from dvtui.model.network import Network
from dvtui.model.numbers import describe_time, format_number
from dvtui.model.scenario import Scenario
from dvtui.model.settings import Settings, effective_settings
from dvtui.model.words import plural
from dvtui.simulation.arguments import Source, as_name, as_scenario, check_router
from dvtui.simulation.player import ScriptPlayer
from dvtui.simulation.runner import Run
from dvtui.simulation.session import Session

_MAX_NODES_SHOWN = 30
_MAX_DESTINATIONS_SHOWN = 30
_MAX_ROUTES_SHOWN = 200


class Simulation:
    """A run of a network, which starts at round 0. A refused action raises `DvtuiError` and changes nothing.

    Args:
        scenario: A `Scenario`, a `Network`, a networkx graph, or a list of links.
        router: A subclass of `Router`, to run in place of the scenario's protocol.
        settings: Any settings, which override the scenario's. `textbook` sets those of a book.

    >>> sim = Simulation([("A", "B", 1), ("B", "C", 2)], horizon="poison")
    >>> sim.converge()
    <Run: converged in 1 round (round 2 changed nothing)>
    >>> sim.table("A")["C"]
    Route(cost=3, next_hop='B')
    """

    def __init__(self, scenario: Source, router: type[Router] | None = None, **settings: object) -> None:
        check_router(router)
        self._session = Session(as_scenario(scenario, settings), router=router, history="log")

    # Acting

    def do(self, action: Action | str) -> Run | Trace | Explanation | None:
        """Carry out an action, as text or from `dvtui.actions`. A run, trace or explanation is returned.

        >>> sim = Simulation([("A", "B")])
        >>> sim.do("link B C 4")
        >>> sim.do("converge").rounds
        2
        """
        return self._session.do(as_action(action))

    def play(self) -> list[Run | Trace | Explanation]:
        """Carry out the scenario's script, and return its results. A failed `expect` raises."""
        results = []
        for _, result in ScriptPlayer(self._session).play_rest():
            if isinstance(result, ExpectationError):
                raise result
            if result is not None:
                results.append(result)
        return results

    def step(self, count: int = 1) -> Run:
        """Run `count` rounds, or in `async` that many events."""
        return self._session.run(actions.Step(count))

    def converge(self, limit: int | None = None) -> Run:
        """Run until nothing changes, or for at most `limit` rounds or events."""
        return self._session.run(actions.Converge(limit))

    def back(self, count: int = 1) -> None:
        """Rewind, at most to round 0. Stepping on replays what was done; an edit discards the later steps."""
        self.do(actions.Back(count))

    def reset(self) -> None:
        """Return to round 0 on the current network."""
        self.do(actions.Reset())

    def link(self, a: str, b: str, cost: float | None = None, **options: float | bool | str | None) -> None:
        """Add or change a link. `options` are the other arguments of `Link`; None clears one."""
        self.do(actions.Link(as_name(a), as_name(b), cost, options))

    def fail(self, a: str, b: str | None = None, *, silent: bool = False) -> None:
        """Take down the node or subnet `a`, or the link to `b`. RIP finds a `silent` failure by time-out."""
        self.do(actions.Fail(as_name(a), as_name(b), silent=silent))

    def restore(self, a: str, b: str | None = None) -> None:
        """Bring back up the node or subnet `a`, or the link to `b`."""
        self.do(actions.Restore(as_name(a), as_name(b)))

    # Asking

    def table(self, node: str) -> Mapping[str, Route]:
        """Return the node's current route to each destination that it can reach, in natural order."""
        engine = self._session.engine
        node = find_node(engine, as_name(node))
        return Table(engine.table(node).items(), node)

    def distances(self, node: str, destination: str) -> Mapping[str, float | None]:
        """Return a row of the node's distance table: the cost by way of each neighbour, or None."""
        offers = self._session.engine.offers(*self._entry(node, destination))
        return {str(offer.neighbour): offer.total for offer in offers}

    def next_hops(self, node: str, destination: str) -> tuple[str, ...]:
        """Return the entry's next hop and every other that is as cheap, in node order."""
        return equal_cost_next_hops(self._session.engine, *self._entry(node, destination))

    def trace(self, source: str, destination: str) -> Trace:
        """Follow the current tables, as a packet would. `destination` may be a host or an IP address.

        >>> Simulation([("A", "B"), ("B", "C")]).trace("A", "C")
        <Trace A to C: A; no route: A has no entry for C>
        """
        state = self._session.state
        return trace(state.engine, state.shortest_paths, as_name(source), as_name(destination))

    def why(self, node: str, destination: str) -> Explanation:
        """Explain an entry, and judge it against the true shortest path.

        >>> Simulation([("A", "B", 2)]).why("A", "B").equation
        'D(A,B) = min(B: 2+0) = 2'
        """
        return self._session.why(as_name(node), as_name(destination))

    def _entry(self, node: str, destination: str) -> tuple[str, str]:
        return self._session.resolve_entry(as_name(node), as_name(destination))

    def scenario(self, *, replay: bool = False) -> Scenario:
        """Return the current network; or with `replay`, the first, with a script of all that was done."""
        return self._session.replay_scenario() if replay else self._session.current_scenario()

    @property
    def network(self) -> Network:
        """The network, with the edits so far."""
        return self._session.state.network

    @property
    def settings(self) -> Settings:
        """The current settings, with the protocol's defaults filled in."""
        return Settings(**effective_settings(self._session.state.settings, self._session.engine.traits))

    @property
    def infinity(self) -> float:
        """The cost at which a destination is unreachable: a number, also when the setting is `auto`."""
        return self._session.engine.settings.infinity

    @property
    def round(self) -> int | None:
        """The current round; None in `async`."""
        return None if self._session.state.is_async else int(self._session.engine.clock)

    @property
    def time(self) -> float | None:
        """The second on the virtual clock in `async`; otherwise None."""
        return self._session.engine.clock if self._session.state.is_async else None

    @property
    def messages(self) -> int:
        """How many messages were sent since round 0."""
        return self._session.engine.messages

    @property
    def converged(self) -> bool:
        """Whether it is known that no table will change, and that none was left wrong."""
        return self._session.converged

    @property
    def counting(self) -> Mapping[str, tuple[str, ...]]:
        """For each destination found counting to infinity, the nodes that raise each other's costs."""
        return {found.destination: found.nodes for found in self._session.state.counts_as_found()}

    @property
    def warnings(self) -> tuple[str, ...]:
        """The warnings since round 0, such as that infinity hides a real route."""
        return self._session.state.warnings

    # Showing and pickling

    def __repr__(self) -> str:
        return f"<Simulation of {self._describe()}>"

    def _repr_html_(self) -> str:
        return tables_html(self._session.engine, self._describe())

    def _describe(self) -> str:
        state = self._session.state
        parts = [
            plural(len(state.network.nodes), "node"),
            state.engine.traits.title,
            describe_time(state.now, state.is_async),
        ]
        if self.converged:
            parts.append("converged")
        return ", ".join(parts)

    def __getstate__(self) -> dict[str, Any]:
        """Return the history instead of the tables: it is far smaller, and replays to the same state."""
        session = self._session
        return {
            "scenario": session.scenario,
            "router": session.router,
            "journal": session.timeline.journal,
            "position": session.timeline.position,
        }

    def __setstate__(self, saved: dict[str, Any]) -> None:
        self._session = Session(saved["scenario"], router=saved["router"], history="log")
        self._session.timeline.take_up(saved["journal"], saved["position"])


# Routing tables as HTML, for notebooks. Every name is escaped.


class Table(dict[str, Route]):
    """One node's routes by destination: a plain dict that a notebook shows as a table."""

    def __init__(self, routes: Iterable[tuple[str, Route]] = (), node: str = "") -> None:
        super().__init__(routes)
        self._node = node

    def _repr_html_(self) -> str:
        rows = [
            [destination, format_number(route.cost), "–" if route.next_hop == self._node else route.next_hop]
            for destination, route in islice(self.items(), _MAX_ROUTES_SHOWN)
        ]
        caption = f"Table of {self._node}"
        if len(self) > len(rows):
            caption += f": the first {len(rows)} of {len(self):,} routes"
        return _html_table(caption, ["destination", "cost", "next hop"], rows)


def tables_html(engine: Engine, caption: str) -> str:
    """Return all the tables as one grid, with a row for each node and a column for each destination."""
    nodes = list(islice(engine.network.nodes, _MAX_NODES_SHOWN))
    destinations = list(engine.destinations()[:_MAX_DESTINATIONS_SHOWN])
    if len(nodes) < len(engine.network.nodes) or len(destinations) < len(engine.destinations()):
        caption += f" (the first {len(nodes)} nodes and {len(destinations)} destinations)"
    rows = [[node, *(_cell(engine, node, destination) for destination in destinations)] for node in nodes]
    return _html_table(caption, ["from \\ to", *destinations], rows)


def _cell(engine: Engine, node: str, destination: str) -> str:
    route = engine.route(node, destination)
    if route is None:
        return "∞"
    if node == destination:
        return format_number(route.cost)
    return describe_route(engine, node, destination)


def _html_table(caption: str, headings: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """Return a table whose first column holds headings too."""
    # The classes stop a notebook from reading a name between two dollar signs as mathematics.
    lines = ['<table class="tex2jax_ignore mathjax_ignore">', f"<caption>{escape(caption)}</caption>"]
    lines.append("<tr>" + "".join(f"<th>{escape(heading)}</th>" for heading in headings) + "</tr>")
    for first, *others in rows:
        cells = "".join(f"<td>{escape(cell)}</td>" for cell in others)
        lines.append(f"<tr><th>{escape(first)}</th>{cells}</tr>")
    lines.append("</table>")
    return "\n".join(lines)
