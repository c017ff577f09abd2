"""What the reports of `compare` and `sweep` share: a recovery's figures, as cells and as records."""

import csv
import io
from collections.abc import Mapping, Sequence

from dvtui.analysis.recovery import Recovery, Spell
from dvtui.formats.text.escaping import csv_cell
from dvtui.model.numbers import show_number

Record = Mapping[str, str | float | bool | None]


def show_length(length: float, timed: bool) -> str:
    if not timed:
        return f"{int(length):,}"
    if not length:
        return "0"
    return f"{length:,.{1 if length >= 10 else 3 if length >= 0.001 else 6}f} s"


def show_duration(recovery: Recovery) -> str:
    unfinished = recovery.stopped in ("limit", "alarm")
    return ">" * unfinished + show_length(recovery.duration, recovery.timed)


def show_spell(spell: Spell, timed: bool) -> str:
    return show_length(spell.length, timed) + "+" * spell.remains


def duration_heading(recoveries: Sequence[Recovery]) -> str:
    return "time" if any(recovery.timed for recovery in recoveries) else "rounds"


def record_of(recovery: Recovery) -> Record:
    return {
        "stopped": recovery.stopped,
        "unit": "seconds" if recovery.timed else "rounds",
        "duration": recovery.duration,
        "messages": recovery.messages,
        "entries": recovery.entries,
        "counted_to_infinity": recovery.counted_to_infinity,
        "loops": recovery.loops.length,
    }


def csv_text(columns: Sequence[str], records: Sequence[Record]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([_csv_value(record[column]) for column in columns] for record in records)
    return text.getvalue()


def _csv_value(value: str | float | bool | None) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if value is None or isinstance(value, str):
        return csv_cell(value or "")
    return show_number(value)
