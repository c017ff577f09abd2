"""Tables as CSV, written a node at a time."""

import re
from functools import lru_cache
from typing import TextIO

from dvtui.engine.interface import Engine, Pulse
from dvtui.formats.reports.playing import Outcome
from dvtui.formats.reports.run.history import Frame, replay_history
from dvtui.formats.reports.run.options import Options
from dvtui.formats.text.escaping import csv_cell
from dvtui.model.limits import MAX_NODES
from dvtui.model.numbers import show_number

_COLUMNS = "node,destination,cost,next_hop"
# Beyond what CSV demands: what a forgiving reader would take for a comment, a delimiter or brackets.
_NEEDS_QUOTES = re.compile(r'[",;|#%:()\[\]{}]|//|^\s|\s$')


def write_csv(out: TextIO, outcome: Outcome, options: Options, pulse: Pulse) -> None:
    session = outcome.session
    timed = session.state.timed

    def write_tables(engine: Engine, stamp: str) -> None:
        cells = {name: _cell(name) for name in engine.destinations()}
        destinations = options.selection.destinations(engine)
        for node, table in options.selection.tables(engine):
            pulse()
            start = stamp + cells[node]
            if options.blank:
                rows = [f"{start},{cells[name]},,\n" for name in destinations]
            else:
                rows = [
                    f"{start},{cells[name]},{_number(route.cost)},{cells[route.next_hop]}\n"
                    for name, route in table.items()
                ]
            out.write("".join(rows))

    def write_frame(frame: Frame) -> None:
        if frame.timed == timed and not frame.partial:  # One column cannot hold both rounds and seconds.
            write_tables(frame.engine, f"{show_number(frame.when)},")

    if options.tables == "rounds":
        out.write(f"{'time' if timed else 'round'},{_COLUMNS}\n")
        replay_history(session, write_frame, pulse)
    else:
        out.write(f"{_COLUMNS}\n")
        if options.tables == "final":
            write_tables(session.engine, "")


_number = lru_cache(maxsize=MAX_NODES)(show_number)


def _cell(name: str) -> str:
    text = csv_cell(name)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
