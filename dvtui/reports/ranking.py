"""A sweep's ranked failures as text, Markdown, JSON or CSV."""

import io
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from dvtui.analysis.sweep import Failure
from dvtui.model.grid import Grid, row_width
from dvtui.model.width import truncate, truncate_middle, truncate_pair
from dvtui.model.words import plural
from dvtui.reports.figures import (
    Record,
    csv_text,
    format_fault,
    format_time_taken,
    json_text,
    record_of,
    unit_of,
)
from dvtui.reports.pages.markdown import MarkdownPage

_RECORD_KEYS = (
    "rank",
    "action",
    "pairs_cut_off",
    "routes_hidden",
    "stopped",
    "unit",
    "duration",
    "messages",
    "entries",
    "counted_to_infinity",
    "loops",
)
_NAME_COLUMN = 1
_MESSAGES_COLUMN = 6
_MIN_NAME_WIDTH = 8


def ranking_lines(failures: Sequence[Failure], width: int) -> list[str]:
    """Return two lines of headings, then one line for each failure. None is wider than `width`."""
    grid = _grid(failures)
    if row_width(grid.widths()) > width:
        grid = grid.with_columns(
            [index for index in range(len(grid.headings)) if index != _MESSAGES_COLUMN], ""
        )
    widths = grid.widths()
    excess = row_width(widths) - width
    if excess > 0 and widths[_NAME_COLUMN] > _MIN_NAME_WIDTH:
        widths[_NAME_COLUMN] = max(widths[_NAME_COLUMN] - excess, _MIN_NAME_WIDTH)
        names = [_short_name(failure, widths[_NAME_COLUMN]) for failure in failures]
        rows = [[rank, name, *rest] for (rank, _, *rest), name in zip(grid.rows, names, strict=True)]
        grid = replace(grid, rows=rows)
    return [truncate(line, width) for line in grid.lines(widths)]


def ranking_caveats(failures: Sequence[Failure]) -> list[str]:
    """Return sentences on the failures that were not followed to their end."""
    endings = [failure.recovery.stopped for failure in failures]
    caveats = []
    if count := endings.count("limit"):
        hint = "Raise --limit, or lower infinity."
        caveats.append(f"{plural(count, 'run')} stopped at the limit, not converged. {hint}")
    if count := endings.count("alarm"):
        hint = "Set alarm to none to run on."
        caveats.append(f"{plural(count, 'run')} stopped at the alarm, not converged. {hint}")
    return caveats


def ranking_markdown(failures: Sequence[Failure]) -> str:
    """Return one Markdown table."""
    text = io.StringIO()
    MarkdownPage(text).grid(_grid(failures))
    return text.getvalue()


def ranking_data(failures: Sequence[Failure]) -> dict[str, Any]:
    """Return the failures as dictionaries and lists: what the JSON holds."""
    return {"failures": _records(failures)}


def ranking_json(failures: Sequence[Failure]) -> str:
    """Return the failures as JSON."""
    return json_text(ranking_data(failures))


def ranking_csv(failures: Sequence[Failure]) -> str:
    """Return a row for each failure."""
    columns = (*_RECORD_KEYS, "routes_lost") if _counts_routes(failures) else _RECORD_KEYS
    return csv_text((*columns, "routes_changed"), _records(failures))


def _counts_routes(failures: Sequence[Failure]) -> bool:
    """Return whether the damage is counted in routes, because the destinations are not simply the nodes."""
    return any(failure.routes_lost is not None for failure in failures)


def _records(failures: Sequence[Failure]) -> list[Record]:
    records = []
    for rank, failure in enumerate(failures, start=1):
        record: Record = {
            "rank": rank,
            "action": str(failure.action),
            "pairs_cut_off": failure.pairs_cut_off,
            "routes_hidden": failure.routes_hidden,
            **record_of(failure.recovery),
        }
        if failure.routes_lost is not None:
            record["routes_lost"] = failure.routes_lost
        record["routes_changed"] = failure.routes_changed
        records.append(record)
    return records


def _grid(failures: Sequence[Failure]) -> Grid:
    unit = unit_of(failure.recovery for failure in failures)
    fails_nodes = any(failure.action.b is None for failure in failures)
    headings = [
        "#",
        "failed\nnode" if fails_nodes else "failed\nlink",
        "routes\nlost" if _counts_routes(failures) else "node pairs\ncut off",
        "routes\nchanged",
        f"{unit}\ntaken",
        f"{unit}\nlooping",
        "messages\nsent",
        "remarks",
    ]
    return Grid("", headings, _cells(failures), number_columns=(0, 2, 3, 4, 5, 6))


def _cells(failures: Sequence[Failure]) -> list[list[str]]:
    rows = []
    for rank, failure in enumerate(failures, start=1):
        recovery = failure.recovery
        damage = failure.pairs_cut_off if failure.routes_lost is None else failure.routes_lost
        rows.append(
            [
                str(rank),
                "–".join(failure.action.names),
                f"{damage:,}",
                f"{failure.routes_changed:,}",
                format_time_taken(recovery),
                format_fault(recovery.loops, recovery.is_async),
                f"{recovery.messages:,}",
                _remarks(failure),
            ]
        )
    return rows


def _short_name(failure: Failure, width: int) -> str:
    action = failure.action
    return truncate_middle(action.a, width) if action.b is None else truncate_pair(action.a, action.b, width)


def _remarks(failure: Failure) -> str:
    recovery = failure.recovery
    remarks = []
    if recovery.counted_to_infinity:
        remarks.append("counts to ∞")
    if failure.routes_hidden:
        remarks.append(f"∞ hides {plural(failure.routes_hidden, 'route')}")
    if recovery.was_cut_short:
        remarks.append(recovery.stopped)
    elif recovery.stopped == "quiet":
        remarks.append("ends wrong")
    return ", ".join(remarks)
