"""A run as JSON or CSV, written one node at a time."""

import json
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from typing import Any, NamedTuple, TextIO

from dvtui.diagnosis.explain import Explanation
from dvtui.diagnosis.trace import Trace
from dvtui.diagnosis.vectors import vector_table
from dvtui.engine.events import Change, Route
from dvtui.engine.interface import Engine, ProgressCallback
from dvtui.formats.text.escaping import csv_name
from dvtui.model.actions import Action, Edit
from dvtui.model.names import sorted_names
from dvtui.model.numbers import format_number
from dvtui.reports.phrases import clock_keys
from dvtui.reports.run.options import ReportOptions
from dvtui.simulation.player import Observer, Outcome, play
from dvtui.simulation.runner import Run
from dvtui.simulation.session import Session
from dvtui.simulation.state import State

_COLUMNS = "node,destination,cost,next_hop"
_CHANGE_COLUMNS = "node,destination,cost_before,next_hop_before,cost_after,next_hop_after"

# Millions of entries share a few thousand costs.
_format_cost = lru_cache(maxsize=10_000)(format_number)


class Snapshot(NamedTuple):
    """The engine at one point of a run. It must be read at once, because the run goes on."""

    engine: Engine

    when: float
    """A round, or in `async` a second."""

    is_async: bool

    partial: bool = False
    """Whether it follows a single message, within a round."""


def replay_history(
    session: Session, on_snapshot: Callable[[Snapshot], None], on_progress: ProgressCallback
) -> None:
    """Run again all that led to the session's current state, and report each round as it ends.

    A replay stores no tables, and leaves out the steps that were rewound.
    """
    play(session.replay_scenario(), _SnapshotTaker(on_snapshot, on_progress), router=session.router)


class _SnapshotTaker(Observer):
    def __init__(self, on_snapshot: Callable[[Snapshot], None], on_progress: ProgressCallback) -> None:
        self._on_snapshot = on_snapshot
        self._on_progress = on_progress
        self._last_round = 0

    def on_progress(self) -> None:
        self._on_progress()

    def on_start(self, state: State) -> None:
        self._last_round = 0
        self._on_snapshot(Snapshot(state.engine, 0, state.is_async))

    def on_step(self, state: State) -> None:
        clock = state.engine.clock
        if not state.is_async and clock > self._last_round:
            for number in range(self._last_round + 1, int(clock) + 1):  # One step may pass many idle rounds.
                self._on_snapshot(Snapshot(state.engine, number, is_async=False))
            self._last_round = int(clock)
        elif any(batch.changes for batch in state.latest_batches):
            self._on_snapshot(Snapshot(state.engine, state.now, state.is_async, partial=not state.is_async))

    def after_action(self, state: State, action: Action, result: object) -> None:
        # In async, an edit is an event like any other.
        if state.is_async and isinstance(action, Edit):
            self._on_snapshot(Snapshot(state.engine, state.now, is_async=True))


# JSON. It is pure ASCII, so it survives any locale.


def write_json(out: TextIO, outcome: Outcome, options: ReportOptions, on_progress: ProgressCallback) -> None:
    """Write the whole report as one JSON object."""
    session = outcome.session
    totals = {
        "converged": session.converged,
        **clock_keys(session.state.now, session.state.is_async),
        "messages": session.engine.messages,
        "entries": session.engine.entries,
    }
    out.write("{" + ",".join(f'\n  "{key}": {json.dumps(value)}' for key, value in totals.items()))
    _write_list(out, "runs", map(_run_record, outcome.runs))
    table_writer = _JsonTableWriter(out, options, on_progress)
    if options.tables == "changes":
        from dvtui.reports.run.changes import changed_entries  # It needs NumPy.

        _write_list(out, "changes", map(_change_record, changed_entries(session, options, on_progress)))
    elif options.tables != "none":
        table_writer.write_tables(session.engine, indent="  ")
    if options.tables == "rounds":
        out.write(',\n  "history": [')
        replay_history(session, table_writer.write_snapshot, on_progress)
        out.write("\n  ]")
    _write_list(out, "traces", map(_trace_record, outcome.traces))
    _write_list(out, "explanations", map(_explanation_record, outcome.explanations))
    failures = ({"action": str(action), "message": str(error)} for action, error in outcome.failures)
    _write_list(out, "failed_expectations", failures)
    _write_list(out, "warnings", outcome.warnings)
    _write_list(out, "assumptions", session.scenario.assumptions)
    out.write("\n}\n")


def _write_list(out: TextIO, key: str, items: Iterable[object]) -> None:
    """Write one more key of the top object, with one item of its list on each line."""
    out.write(f',\n  "{key}": [')
    separator = ""
    for item in items:
        out.write(f"{separator}\n    {json.dumps(item)}")
        separator = ","
    out.write("\n  ]" if separator else "]")


def _run_record(run: Run) -> dict[str, Any]:
    return {
        "action": run.action,
        "rounds": run.rounds,
        "messages": run.messages,
        "stopped": run.stopped,
        "entries": run.entries,
        "last_change": run.last_change,
    }


def _change_record(change: Change) -> dict[str, Any]:
    return {
        "node": change.node,
        "destination": change.destination,
        "before": _route_record(change.old),
        "after": _route_record(change.new),
    }


def _route_record(route: Route | None) -> dict[str, Any] | None:
    return {"cost": route.cost, "next_hop": route.next_hop} if route else None


def _trace_record(trace: Trace) -> dict[str, Any]:
    record: dict[str, Any] = {
        "from": trace.source,
        "to": trace.destination,
        "outcome": trace.outcome,
        "path": trace.path,
        "cost": trace.cost,
        "delay": trace.delay,
    }
    if trace.address:
        record["address"] = trace.address
    if trace.forks:
        record["forks"] = dict(trace.forks)
    return record


def _explanation_record(explanation: Explanation) -> dict[str, Any]:
    route = explanation.route
    return {
        "node": explanation.node,
        "destination": explanation.destination,
        "cost": route.cost if route else None,
        "next_hop": route.next_hop if route else None,
        "true_cost": explanation.true_cost,
        "verdict": explanation.verdict,
        "equation": explanation.equation,
        "reasons": [*explanation.reasons, explanation.judgement],
    }


def _ties_key(*next_hops: str) -> str:
    """Return the text that adds equal-cost next hops to an entry."""
    return f', "equal_cost_next_hops": {json.dumps(sorted_names(next_hops))}'


class _JsonTableWriter:
    """Writes tables as text directly, which is several times faster than building them for `json.dump`."""

    def __init__(self, out: TextIO, options: ReportOptions, on_progress: ProgressCallback) -> None:
        self._out = out
        self._options = options
        self._on_progress = on_progress
        self._snapshot_separator = ""
        self._quote = lru_cache(maxsize=None)(json.dumps)
        self._ties_key = lru_cache(maxsize=10_000)(_ties_key)

    def write_snapshot(self, snapshot: Snapshot) -> None:
        """Write one item of the history."""
        keys = clock_keys(snapshot.when, snapshot.is_async)
        if snapshot.partial:
            keys["partial"] = True
        unclosed = json.dumps(keys).removesuffix("}")
        self._out.write(f"{self._snapshot_separator}\n    {unclosed}")
        self._snapshot_separator = ","
        self.write_tables(snapshot.engine, indent="      ")
        self._out.write("}")

    def write_tables(self, engine: Engine, indent: str) -> None:
        """Write the keys that hold tables, into an object that is already open."""
        self._write_by_node("tables", self._routing_tables(engine), indent)
        if self._options.distance_tables:
            self._write_by_node("distance_tables", self._distance_tables(engine), indent)
        if self._options.vector_tables:
            self._write_by_node("vector_tables", self._vector_tables(engine), indent)

    def _write_by_node(self, key: str, node_texts: Iterable[tuple[str, str]], indent: str) -> None:
        self._out.write(f',\n{indent}"{key}": {{')
        separator = ""
        for node, text in node_texts:
            self._on_progress()
            self._out.write(f"{separator}\n{indent}  {self._quote(node)}: {text}")
            separator = ","
        self._out.write(f"\n{indent}}}")

    def _routing_tables(self, engine: Engine) -> Iterator[tuple[str, str]]:
        quote = self._quote
        selection = self._options.selection
        for (node, table), others in zip(
            selection.tables(engine), selection.alternatives(engine), strict=True
        ):
            ties = {name: self._ties_key(table[name].next_hop, *hops) for name, hops in others.items()}
            entries = [
                f'{quote(name)}: {{"cost": {route.cost}, "next_hop": {quote(route.next_hop)}'
                f"{ties.get(name, '')}}}"
                for name, route in table.items()
            ]
            yield node, "{" + ", ".join(entries) + "}"

    def _distance_tables(self, engine: Engine) -> Iterator[tuple[str, str]]:
        selection = self._options.selection
        destinations = selection.destinations(engine)
        for node in selection.nodes(engine):
            table = {
                name: {offer.neighbour: offer.total for offer in engine.offers(node, name)}
                for name in destinations
                if name != node
            }
            yield node, json.dumps(table)

    def _vector_tables(self, engine: Engine) -> Iterator[tuple[str, str]]:
        selection = self._options.selection
        destinations = selection.destinations(engine)
        for node in selection.nodes(engine):
            yield node, json.dumps(vector_table(engine, node, destinations))


# CSV


def write_csv(out: TextIO, outcome: Outcome, options: ReportOptions, on_progress: ProgressCallback) -> None:
    """Write the tables that the options ask for, with one row per entry."""
    session = outcome.session
    is_async = session.state.is_async
    quote = lru_cache(maxsize=None)(csv_name)

    def write_tables(engine: Engine, prefix: str) -> None:
        destinations = options.selection.destinations(engine)
        for node, table in options.selection.tables(engine):
            on_progress()
            start = prefix + quote(node)
            if options.blank:
                rows = [f"{start},{quote(name)},,\n" for name in destinations]
            else:
                rows = [
                    f"{start},{quote(name)},{_format_cost(route.cost)},{quote(route.next_hop)}\n"
                    for name, route in table.items()
                ]
            out.write("".join(rows))

    def write_snapshot(snapshot: Snapshot) -> None:
        # One column cannot hold both rounds and seconds.
        if snapshot.is_async == is_async and not snapshot.partial:
            write_tables(snapshot.engine, prefix=f"{format_number(snapshot.when)},")

    def route_cells(route: Route | None) -> str:
        return f"{_format_cost(route.cost)},{quote(route.next_hop)}" if route else ","

    if options.tables == "changes":
        from dvtui.reports.run.changes import changed_entries  # It needs NumPy.

        out.write(f"{_CHANGE_COLUMNS}\n")
        for node, destination, old, new in changed_entries(session, options, on_progress):
            out.write(f"{quote(node)},{quote(destination)},{route_cells(old)},{route_cells(new)}\n")
    elif options.tables == "rounds":
        out.write(f"{'time' if is_async else 'round'},{_COLUMNS}\n")
        replay_history(session, write_snapshot, on_progress)
    else:
        out.write(f"{_COLUMNS}\n")
        if options.tables == "final":
            write_tables(session.engine, prefix="")
