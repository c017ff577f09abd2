"""What the reports of `compare` and `sweep` share: a recovery's figures, as cells and as records."""

import csv
import io
import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Literal

from dvtui.analysis.recovery import Duration, Recovery
from dvtui.formats.text.escaping import csv_cell
from dvtui.model.numbers import format_number

# A row of CSV, or an object of JSON.
Record = dict[str, str | float | bool | None]


def unit_of(recoveries: Iterable[Recovery]) -> Literal["rounds", "time"]:
    """Return the word that heads a column of lengths of time."""
    return "time" if any(recovery.is_async for recovery in recoveries) else "rounds"


def format_time_taken(recovery: Recovery) -> str:
    """Return how long a run took, after '>' if it was cut short."""
    length = _format_length(recovery.duration, recovery.is_async)
    return f">{length}" if recovery.was_cut_short else length


def format_fault(fault: Duration, is_async: bool) -> str:
    """Return how long a fault lasted, before '+' if it was still there at the end."""
    length = _format_length(fault.length, is_async)
    return f"{length}+" if fault.remains else length


def _format_length(length: float, is_async: bool) -> str:
    if not is_async or length == 0:
        return f"{int(length):,}"
    if length >= 10:
        return f"{length:,.1f} s"
    return f"{length:.3f} s" if length >= 0.001 else f"{length:.6f} s"


def record_of(recovery: Recovery) -> Record:
    """Return the figures that both commands report."""
    return {
        "stopped": recovery.stopped,
        "unit": "seconds" if recovery.is_async else "rounds",
        "duration": recovery.duration,
        "messages": recovery.messages,
        "entries": recovery.entries,
        "counted_to_infinity": recovery.counted_to_infinity,
        "loops": recovery.loops.length,
    }


def json_text(data: Mapping[str, object]) -> str:
    """Return a report's data as indented JSON."""
    return json.dumps(data, indent=2, ensure_ascii=False) + "\n"


def csv_text(columns: Sequence[str], records: Sequence[Record]) -> str:
    """Return these columns of the records as CSV, under a header."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([_csv_value(record.get(column)) for column in columns] for record in records)
    return text.getvalue()


def _csv_value(value: str | float | bool | None) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if value is None or isinstance(value, str):
        return csv_cell(value or "")
    return format_number(value)
