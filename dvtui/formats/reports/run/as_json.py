"""A run as JSON, written a node at a time. It is pure ASCII, so it survives any locale."""

import json
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import count
from typing import Any, TextIO

from dvtui.diagnosis.explain import Explanation
from dvtui.diagnosis.trace import Trace
from dvtui.engine.interface import Engine, Pulse
from dvtui.formats.reports.playing import Outcome
from dvtui.formats.reports.run.history import Frame, replay_history
from dvtui.formats.reports.run.options import Options
from dvtui.formats.reports.wording import clock_keys
from dvtui.simulation.results import Run


def write_json(out: TextIO, outcome: Outcome, options: Options, pulse: Pulse) -> None:
    session, writer = outcome.session, _TableWriter(out, options, pulse)
    engine = session.engine
    totals = {
        "converged": session.converged,
        **clock_keys(session.state.now, session.state.timed),
        "messages": engine.messages,
        "entries": engine.entries,
    }
    out.write("{" + ",".join(f'\n  "{key}": {json.dumps(value)}' for key, value in totals.items()))
    _write_list(out, "runs", map(_run, outcome.runs))
    if options.tables != "none":
        writer.write_tables(engine, "  ")
    if options.tables == "rounds":
        out.write(',\n  "history": [')
        replay_history(session, writer.write_frame, pulse)
        out.write("\n  ]")
    _write_list(out, "traces", map(_trace, outcome.traces))
    _write_list(out, "explanations", map(_explanation, outcome.explanations))
    failures = ({"action": str(action), "message": str(error)} for action, error in outcome.failures)
    _write_list(out, "failed_expectations", failures)
    _write_list(out, "warnings", outcome.warnings)
    out.write("\n}\n")


def _write_list(out: TextIO, key: str, items: Iterable[object]) -> None:
    lines = ",".join(f"\n    {json.dumps(item)}" for item in items)
    out.write(f',\n  "{key}": [{lines}\n  ]' if lines else f',\n  "{key}": []')


def _run(run: Run) -> dict[str, Any]:
    keys = ("action", "rounds", "messages", "stopped", "entries", "last_change")
    return {key: getattr(run, key) for key in keys}


def _trace(trace: Trace) -> dict[str, Any]:
    keys = ("outcome", "path", "cost", "delay")
    return {"from": trace.source, "to": trace.destination, **{key: getattr(trace, key) for key in keys}}


def _explanation(found: Explanation) -> dict[str, Any]:
    return {
        "node": found.node,
        "destination": found.destination,
        "cost": found.route and found.route.cost,
        "next_hop": found.route and found.route.next_hop,
        "true_cost": found.true_cost,
        "verdict": found.verdict,
        "equation": found.equation,
        "reasons": [*found.reasons, found.judgement],
    }


class _TableWriter:
    def __init__(self, out: TextIO, options: Options, pulse: Pulse) -> None:
        self._out, self._options, self._pulse = out, options, pulse
        self._frames = count()
        self._quoted = lru_cache(maxsize=None)(json.dumps)

    def write_frame(self, frame: Frame) -> None:
        keys: Mapping[str, object] = clock_keys(frame.when, frame.timed) | (
            {"partial": True} if frame.partial else {}
        )
        self._out.write(f"{',' if next(self._frames) else ''}\n    {json.dumps(keys)[:-1]}")
        self.write_tables(frame.engine, "      ")
        self._out.write("}")

    def write_tables(self, engine: Engine, indent: str) -> None:
        self._write_by_node("tables", self._routes(engine), indent)
        if self._options.distance_tables:
            self._write_by_node("distance_tables", self._distances(engine), indent)

    def _write_by_node(self, key: str, texts: Iterable[tuple[str, str]], indent: str) -> None:
        self._out.write(f',\n{indent}"{key}": {{')
        for index, (node, text) in enumerate(texts):
            self._pulse()
            self._out.write(f"{',' if index else ''}\n{indent}  {self._quoted(node)}: {text}")
        self._out.write(f"\n{indent}}}")

    def _routes(self, engine: Engine) -> Iterator[tuple[str, str]]:
        quoted = {name: self._quoted(name) for name in engine.destinations()}
        for node, table in self._options.selection.tables(engine):
            entries = [
                f'{quoted[name]}: {{"cost": {route.cost}, "next_hop": {quoted[route.next_hop]}}}'
                for name, route in table.items()
            ]
            yield node, f"{{{', '.join(entries)}}}"

    def _distances(self, engine: Engine) -> Iterator[tuple[str, str]]:
        selection = self._options.selection
        for node in selection.nodes(engine):
            table = {
                name: {offer.neighbour: offer.total for offer in engine.offers(node, name)}
                for name in selection.destinations(engine)
                if name != node
            }
            yield node, json.dumps(table)
