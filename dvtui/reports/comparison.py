"""A comparison as text with bars, Markdown, JSON or CSV."""

import io
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from dvtui.analysis.compare import Comparison, Row, Stage
from dvtui.analysis.recovery import Recovery
from dvtui.model.grid import GAP, GUTTER, Grid, row_width
from dvtui.model.width import align_left, truncate, wrap
from dvtui.model.words import capitalised, plural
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
    "stopped",
    "unit",
    "duration",
    "messages",
    "entries",
    "counted_to_infinity",
    "loops",
    "black_holes",
    "right",
    "refusal",
)
_MIN_BAR_WIDTH = 4
_MAX_BAR_WIDTH = 30
_BAR_COLUMN = 2  # After the name and the time taken.


class _Table(NamedTuple):
    """The rows of a stage that can be compared: they have one unit of time, and met the same failure."""

    moment: str
    """Such as 'after fail A B, in rounds'."""
    rows: tuple[Row, ...]


class _Section(NamedTuple):
    """A table as it is shown. If an earlier one has the same figures, it only points to that."""

    table: _Table
    same_as: _Table | None


class _Layout(NamedTuple):
    """How the text's tables fit a width."""

    width: int
    column_widths: list[int]
    bar_width: int
    bar_block: str


def comparison_lines(comparison: Comparison, width: int, block: str = "█") -> list[str]:
    """Return the text, no wider than `width`. Bars are drawn with `block`, if there is room for them."""
    sections = _sections(comparison)
    # The tables line up with each other.
    widths_by_table = (_grid(table).widths() for table, _ in sections)
    column_widths = [max(widths) for widths in zip(*widths_by_table, strict=True)]
    room = width - row_width(column_widths) - GUTTER
    bar_width = min(room, _MAX_BAR_WIDTH) if room >= _MIN_BAR_WIDTH else 0
    layout = _Layout(width, column_widths, bar_width, block)

    lines = []
    for table, same_as in sections:
        if same_as:
            lines += wrap(f"{capitalised(table.moment)}: {_the_same_as(same_as)}", width)
        else:
            lines += [*wrap(capitalised(table.moment), width), *_table_lines(table, layout)]
        lines.append("")
    for sentence in _legend(comparison):
        lines += wrap(sentence, width)
    return [truncate(line, width) for line in lines]


def comparison_markdown(comparison: Comparison) -> str:
    """Return a heading and a table for each stage."""
    sections = _sections(comparison)
    text = io.StringIO()
    page = MarkdownPage(text)
    for table, same_as in sections:
        page.heading(capitalised(table.moment))
        if same_as:
            page.paragraph(capitalised(_the_same_as(same_as)))
            continue
        grid = _grid(table)
        rows = [
            [*cells[:-1], _refusal(row)] if row.refusal else cells
            for row, cells in zip(table.rows, grid.rows, strict=True)
        ]
        page.grid(replace(grid, headings=["variant", *grid.headings[1:]], rows=rows))
    page.bullets(_legend(comparison))
    return text.getvalue()


def comparison_data(comparison: Comparison) -> dict[str, Any]:
    """Return every stage as dictionaries and lists: what the JSON holds."""
    stages = []
    for stage in comparison.stages:
        variants = [
            {"name": row.variant.name, "settings": _settings_data(row), **_record(row)} for row in stage.rows
        ]
        stages.append({"edits": [str(edit) for edit in stage.edits], "variants": variants})
    return {"stages": stages, "notes": list(comparison.notes)}


def comparison_json(comparison: Comparison) -> str:
    """Return every stage as JSON."""
    return json_text(comparison_data(comparison))


def comparison_csv(comparison: Comparison) -> str:
    """Return a row for each variant in each stage."""
    records = [
        {"stage": stage.title, "variant": row.variant.name, **_record(row)}
        for stage in comparison.stages
        for row in stage.rows
    ]
    columns = ["stage", "variant", *_RECORD_KEYS]
    if any("ignored_silent" in record for record in records):
        columns.append("ignored_silent")
    return csv_text(columns, records)


def _settings_data(row: Row) -> dict[str, object]:
    settings = row.variant.settings
    return {key: list(value) if isinstance(value, tuple) else value for key, value in settings.items()}


def _record(row: Row) -> Record:
    if row.recovery is None:
        return {**dict.fromkeys(_RECORD_KEYS), "refusal": row.refusal}
    black_holes = row.recovery.black_holes.length
    record = {**record_of(row.recovery), "black_holes": black_holes, "right": row.right, "refusal": None}
    if row.why_not_silent:
        record["ignored_silent"] = True
    return record


# What text and Markdown share


def _sections(comparison: Comparison) -> list[_Section]:
    """Return the tables to show. A stage with the same edits and figures as an earlier one is left out."""
    sections: list[_Section] = []
    for stage in _distinct_stages(comparison):
        for table in _tables_of(stage):
            same_as = next((earlier for earlier, _ in sections if earlier.rows == table.rows), None)
            sections.append(_Section(table, same_as))
    return sections


def _distinct_stages(comparison: Comparison) -> list[Stage]:
    stages = comparison.stages
    return [stage for index, stage in enumerate(stages) if stage not in stages[:index]]


def _tables_of(stage: Stage) -> list[_Table]:
    """Return a table for each unit of time, and apart from those, for the rows that ignored `silent`."""
    has_both_units = len({recovery.is_async for recovery in _recoveries(stage.rows)}) > 1

    def moment_of(row: Row) -> str:
        moment = f"after {stage.title}" if stage.edits else "from the start"
        if row.recovery and has_both_units:
            moment += ", in seconds" if row.recovery.is_async else ", in rounds"
        if row.why_not_silent:
            moment += ", with 'silent' ignored"
        return moment

    first_that_ran = next((row for row in stage.rows if row.recovery), stage.rows[0])
    rows_by_moment: dict[str, list[Row]] = {}
    for row in stage.rows:
        rows_by_moment.setdefault(moment_of(row if row.recovery else first_that_ran), []).append(row)
    return [_Table(moment, tuple(rows)) for moment, rows in rows_by_moment.items()]


def _the_same_as(table: _Table) -> str:
    return f"the same figures as {table.moment}."


def _refusal(row: Row) -> str:
    return f"cannot run: {row.refusal}"


def _recoveries(rows: Sequence[Row]) -> list[Recovery]:
    return [row.recovery for row in rows if row.recovery]


def _grid(table: _Table) -> Grid:
    unit = unit_of(_recoveries(table.rows))
    figures = [f"{unit}\ntaken", "messages\nsent", "entries\nsent", f"{unit}\nlooping", f"{unit}\ndropping"]
    headings = ["", *figures, "final\ntables"]
    return Grid(
        "",
        headings,
        [_cells(row, len(headings)) for row in table.rows],
        number_columns=range(1, len(figures) + 1),
    )


def _cells(row: Row, column_count: int) -> list[str]:
    """Return a row's cells. A variant that could not run has only its name."""
    recovery = row.recovery
    if recovery is None:
        return [row.variant.name, *[""] * (column_count - 1)]
    verdict = "right" if row.right else "wrong"
    return [
        row.variant.name,
        format_time_taken(recovery),
        f"{recovery.messages:,}",
        f"{recovery.entries:,}",
        format_fault(recovery.loops, recovery.is_async),
        format_fault(recovery.black_holes, recovery.is_async),
        recovery.stopped if recovery.was_cut_short else verdict,
    ]


def _legend(comparison: Comparison) -> list[str]:
    """Return the sentences that go under the tables."""
    rows = [row for stage in comparison.stages for row in stage.rows]
    recoveries = _recoveries(rows)
    endings = {recovery.stopped for recovery in recoveries}
    legend = [
        "looping: some packets went round a forwarding loop.",
        "dropping: some packets were dropped, although a path existed.",
    ]
    if any(recovery.ends_with_fault for recovery in recoveries):
        legend.append("+: it was still so at the end.")
    if "alarm" in endings:
        legend.append("alarm: not converged. Set alarm to none to run on.")
    if "limit" in endings:
        legend.append("limit: not converged. A lower infinity ends a count sooner.")
    if "quiet" in endings:
        legend.append("wrong: the tables stopped changing, but not at the shortest paths.")
    if any(row.recovery and row.recovery.stopped == "converged" and not row.right for row in rows):
        legend.append("wrong: infinity hides some routes.")
    if repeats := len(comparison.stages) - len(_distinct_stages(comparison)):
        legend.append(f"Not shown: {plural(repeats, 'stage')} with the same edits and figures as one above.")
    if len(comparison.stages) == 1:
        legend.append("Add an edit, such as a failure, to see the variants recover.")
    return [*legend, *comparison.notes]


# Text


def _table_lines(table: _Table, layout: _Layout) -> list[str]:
    grid = _grid(table)
    widths = layout.column_widths
    # Then each name gets a line of its own, as a cut would hide just the values in which variants differ.
    is_too_wide = row_width(widths) > layout.width
    if is_too_wide:
        figures = grid.with_columns(range(1, len(widths)), "")
        grid_lines = [GAP + line for line in figures.lines(widths[1:])]
    elif layout.bar_width:
        grid_lines = _with_bars(grid, table, layout).lines(
            [*widths[:_BAR_COLUMN], layout.bar_width, *widths[_BAR_COLUMN:]]
        )
    else:
        grid_lines = grid.lines(widths)
    heading_count = len(grid.heading_rows())
    lines = grid_lines[:heading_count]
    for row, line in zip(table.rows, grid_lines[heading_count:], strict=True):
        if row.recovery is None:
            name = align_left(row.variant.name, 0 if is_too_wide else widths[0])
            lines += wrap(name + GAP + _refusal(row), layout.width, indent="    ")
        elif is_too_wide:
            lines += [*wrap(row.variant.name, layout.width), line]
        else:
            lines.append(line)
    return lines


def _with_bars(grid: Grid, table: _Table, layout: _Layout) -> Grid:
    bars = [layout.bar_block * _bar_length(row.recovery, table, layout.bar_width) for row in table.rows]
    headings, *rows = (
        [*cells[:_BAR_COLUMN], bar, *cells[_BAR_COLUMN:]]
        for cells, bar in zip([grid.headings, *grid.rows], ["", *bars], strict=True)
    )
    number_columns = [index if index < _BAR_COLUMN else index + 1 for index in grid.number_columns]
    return Grid("", headings, rows, number_columns=number_columns)


def _bar_length(recovery: Recovery | None, table: _Table, max_length: int) -> int:
    """Return the length of a run's bar: at least 1, unless it took no time."""
    if recovery is None or not recovery.duration:
        return 0
    longest = max(other.duration for other in _recoveries(table.rows))
    return max(1, round(max_length * recovery.duration / longest))
