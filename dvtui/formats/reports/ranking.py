"""A sweep's ranked failures as text, JSON, CSV or Markdown."""

import json
from collections.abc import Sequence

from rich.cells import cell_len

from dvtui.analysis.sweep import Failure
from dvtui.formats.reports.figures import (
    Record,
    csv_text,
    duration_heading,
    record_of,
    show_duration,
    show_spell,
)
from dvtui.formats.reports.pages.columns import aligned, fit, markdown_table, row_width, widths_of
from dvtui.model.errors import plural

_COLUMNS = (
    *("rank", "action", "pairs_cut_off", "routes_hidden", "stopped", "unit", "duration"),
    *("messages", "entries", "counted_to_infinity", "loops"),
)
_NAME, _MESSAGES = 1, 5
_NARROWEST_NAME = 8


def ranking_lines(rows: Sequence[Failure], width: int) -> list[str]:
    """A heading, then one line a row. None is wider than `width`."""
    table = _cells(rows)
    if row_width(widths := widths_of(table)) > width:
        for cells in table:
            del cells[_MESSAGES]
        del widths[_MESSAGES]
    excess = max(0, row_width(widths) - width)
    widths[_NAME] = max(widths[_NAME] - excess, min(widths[_NAME], _NARROWEST_NAME))
    for row, cells in zip(rows, table[1:], strict=True):
        cells[_NAME] = _name(row, widths[_NAME])
    return [fit(aligned(cells, widths, left={_NAME, len(widths) - 1}), width) for cells in table]


def ranking_caveats(rows: Sequence[Failure]) -> list[str]:
    """Sentences on the failures that were not followed to their end."""
    mends = {
        "limit": "stopped at the limit, not converged. Raise --limit, or lower infinity.",
        "alarm": "stopped at the alarm, not converged. Set alarm to none to run on.",
    }
    counts = {stopped: sum(row.recovery.stopped == stopped for row in rows) for stopped in mends}
    return [f"{plural(count, 'run')} {mends[stopped]}" for stopped, count in counts.items() if count]


def ranking_markdown(rows: Sequence[Failure]) -> str:
    return "\n".join(markdown_table(_cells(rows), left={_NAME, _MESSAGES + 1})) + "\n"


def ranking_json(rows: Sequence[Failure]) -> str:
    return json.dumps({"failures": _records(rows)}, indent=2, ensure_ascii=False) + "\n"


def ranking_csv(rows: Sequence[Failure]) -> str:
    return csv_text(_COLUMNS, _records(rows))


def _records(rows: Sequence[Failure]) -> list[Record]:
    return [
        {
            "rank": rank,
            "action": str(row.action),
            "pairs_cut_off": row.pairs_cut_off,
            "routes_hidden": row.routes_hidden,
            **record_of(row.recovery),
        }
        for rank, row in enumerate(rows, 1)
    ]


def _cells(rows: Sequence[Failure]) -> list[list[str]]:
    heading = duration_heading([row.recovery for row in rows])
    return [["#", "failure", "cut off", heading, "loops", "messages", "remarks"]] + [
        [
            str(rank),
            _name(row),
            f"{row.pairs_cut_off:,}",
            show_duration(row.recovery),
            show_spell(row.recovery.loops, row.recovery.timed),
            f"{row.recovery.messages:,}",
            _remarks(row),
        ]
        for rank, row in enumerate(rows, 1)
    ]


def _name(row: Failure, width: int | None = None) -> str:
    """A link's two ends share the width, so that neither is lost."""
    a, b = row.action.a, row.action.b
    if b is None or width is None:
        return "–".join(filter(None, (a, b)))
    a = _shortened(a, max((width - 1) // 2, width - 1 - cell_len(b)))
    return f"{a}–{_shortened(b, width - 1 - cell_len(a))}"


def _shortened(name: str, width: int) -> str:
    """Cut in the middle, since routers' names tend to differ in the number at their end."""
    if cell_len(name) <= width or width < _NARROWEST_NAME or not name[-4:].isascii():
        return fit(name, width)
    return fit(name, width - 4) + name[-4:]


def _remarks(row: Failure) -> str:
    stopped = row.recovery.stopped
    remarks = {
        "counts to ∞": row.recovery.counted_to_infinity,
        f"{row.routes_hidden:,} hidden": row.routes_hidden > 0,
        "wrong" if stopped == "quiet" else stopped: stopped != "converged",
    }
    return ", ".join(text for text, applies in remarks.items() if applies)
