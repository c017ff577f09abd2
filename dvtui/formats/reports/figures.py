"""What the reports of `compare` and `sweep` share: a recovery's figures, as cells and as records."""

import csv
import io
from collections.abc import Collection, Mapping, Sequence

from rich.cells import cell_len, set_cell_size

from dvtui.analysis.recovery import Recovery, Spell
from dvtui.formats.text.escaping import csv_cell, markdown_cell
from dvtui.model.numbers import show_number

Record = Mapping[str, str | float | bool | None]

GAP = "  "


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


def fit(text: str, width: int) -> str:
    return text if cell_len(text) <= width else set_cell_size(text, max(0, width - 1)) + "…" * (width > 0)


def widths_of(rows: Sequence[Sequence[str]]) -> list[int]:
    return [max(map(cell_len, column)) for column in zip(*rows, strict=True)]


def aligned(cells: Sequence[str], widths: Sequence[int], left: Collection[int]) -> str:
    padded = []
    for column, (cell, width) in enumerate(zip(cells, widths, strict=True)):
        shown = fit(cell, width)
        padding = " " * (width - cell_len(shown))
        padded.append(shown + padding if column in left else padding + shown)
    return GAP.join(padded).rstrip()


def markdown_table(rows: Sequence[Sequence[str]], left: Collection[int]) -> list[str]:
    """The first row holds the headings."""
    lines = [" | ".join(map(markdown_cell, row)) for row in rows]
    lines.insert(1, " | ".join("---" if column in left else "---:" for column in range(len(rows[0]))))
    return [f"| {line} |" for line in lines]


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
