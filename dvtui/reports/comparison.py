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


class _Section(NamedTuple):
    """A stage as it is shown. If an earlier one has the same figures, it only points to that."""

    stage: Stage
    same_as: Stage | None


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
    widths_by_stage = (_grid(stage).widths() for stage in comparison.stages)
    column_widths = [max(widths) for widths in zip(*widths_by_stage, strict=True)]
    room = width - row_width(column_widths) - GUTTER
    bar_width = min(room, _MAX_BAR_WIDTH) if room >= _MIN_BAR_WIDTH else 0
    layout = _Layout(width, column_widths, bar_width, block)

    lines = []
    for stage, same_as in sections:
        if same_as:
            lines += wrap(f"{_title(stage)}: {_the_same_as(same_as)}", width)
        else:
            lines += [*wrap(_title(stage), width), *_table_lines(stage, layout)]
        lines.append("")
    for sentence in _legend(comparison, sections):
        lines += wrap(sentence, width)
    return [truncate(line, width) for line in lines]


def comparison_markdown(comparison: Comparison) -> str:
    """Return a heading and a table for each stage."""
    sections = _sections(comparison)
    text = io.StringIO()
    page = MarkdownPage(text)
    for stage, same_as in sections:
        page.heading(_title(stage))
        if same_as:
            page.paragraph(capitalised(_the_same_as(same_as)))
            continue
        grid = _grid(stage)
        rows = [
            [*cells[:-1], _refusal(row)] if row.refusal else cells
            for row, cells in zip(stage.rows, grid.rows, strict=True)
        ]
        page.grid(replace(grid, headings=["variant", *grid.headings[1:]], rows=rows))
    page.bullets(_legend(comparison, sections))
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
    return csv_text(("stage", "variant", *_RECORD_KEYS), records)


def _settings_data(row: Row) -> dict[str, object]:
    settings = row.variant.settings
    return {key: list(value) if isinstance(value, tuple) else value for key, value in settings.items()}


def _record(row: Row) -> Record:
    if row.recovery is None:
        return {**dict.fromkeys(_RECORD_KEYS), "refusal": row.refusal}
    black_holes = row.recovery.black_holes.length
    return {**record_of(row.recovery), "black_holes": black_holes, "right": row.right, "refusal": None}


# What text and Markdown share


def _sections(comparison: Comparison) -> list[_Section]:
    """Return the stages to show. One with the same edits and figures as an earlier one is left out."""
    sections: list[_Section] = []
    for stage in comparison.stages:
        if any(stage == section.stage for section in sections):
            continue
        same_as = next((section.stage for section in sections if section.stage.rows == stage.rows), None)
        sections.append(_Section(stage, same_as))
    return sections


def _title(stage: Stage) -> str:
    return f"After {stage.title}" if stage.edits else "From the start"


def _the_same_as(stage: Stage) -> str:
    when = f"after {stage.title}" if stage.edits else "from the start"
    return f"the same figures as {when}."


def _refusal(row: Row) -> str:
    return f"cannot run: {row.refusal}"


def _recoveries(stages: Sequence[Stage]) -> list[Recovery]:
    return [row.recovery for stage in stages for row in stage.rows if row.recovery]


def _grid(stage: Stage) -> Grid:
    unit = unit_of(_recoveries([stage]))
    figures = [f"{unit}\ntaken", "messages\nsent", "entries\nsent", f"{unit}\nlooping", f"{unit}\ndropping"]
    headings = ["", *figures, "final\ntables"]
    return Grid("", headings, _cells(stage, len(headings)), number_columns=range(1, len(figures) + 1))


def _cells(stage: Stage, column_count: int) -> list[list[str]]:
    """Return the cells of each row. A variant that could not run has only its name."""
    has_seconds = unit_of(_recoveries([stage])) == "time"
    table = []
    for row in stage.rows:
        recovery = row.recovery
        if recovery is None:
            table.append([row.variant.name, *[""] * (column_count - 1)])
            continue
        time_taken = format_time_taken(recovery)
        if has_seconds and not recovery.is_async:
            time_taken += " round" if recovery.duration == 1 else " rounds"
        verdict = "right" if row.right else "wrong"
        table.append(
            [
                row.variant.name,
                time_taken,
                f"{recovery.messages:,}",
                f"{recovery.entries:,}",
                format_fault(recovery.loops, recovery.is_async),
                format_fault(recovery.black_holes, recovery.is_async),
                recovery.stopped if recovery.was_cut_short else verdict,
            ]
        )
    return table


def _legend(comparison: Comparison, sections: Sequence[_Section]) -> list[str]:
    """Return the sentences that go under the tables."""
    recoveries = _recoveries(comparison.stages)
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
    rows = [row for stage in comparison.stages for row in stage.rows]
    if any(row.recovery and row.recovery.stopped == "converged" and not row.right for row in rows):
        legend.append("wrong: infinity hides some routes.")
    if repeats := len(comparison.stages) - len(sections):
        legend.append(f"Not shown: {plural(repeats, 'stage')} with the same edits and figures as one above.")
    if len(comparison.stages) == 1:
        legend.append("Add an edit, such as a failure, to see the variants recover.")
    return [*legend, *comparison.notes]


# Text


def _table_lines(stage: Stage, layout: _Layout) -> list[str]:
    grid = _grid(stage)
    widths = layout.column_widths
    # Then each name gets a line of its own, as a cut would hide just the values in which variants differ.
    is_too_wide = row_width(widths) > layout.width
    if is_too_wide:
        figures = grid.with_columns(range(1, len(widths)), "")
        table = [GAP + line for line in figures.lines(widths[1:])]
    elif layout.bar_width:
        table = _with_bars(grid, stage, layout).lines(
            [*widths[:_BAR_COLUMN], layout.bar_width, *widths[_BAR_COLUMN:]]
        )
    else:
        table = grid.lines(widths)
    heading_count = len(grid.heading_rows())
    lines = table[:heading_count]
    for row, line in zip(stage.rows, table[heading_count:], strict=True):
        if row.recovery is None:
            name = align_left(row.variant.name, 0 if is_too_wide else widths[0])
            lines += wrap(name + GAP + _refusal(row), layout.width, indent="    ")
        elif is_too_wide:
            lines += [*wrap(row.variant.name, layout.width), line]
        else:
            lines.append(line)
    return lines


def _with_bars(grid: Grid, stage: Stage, layout: _Layout) -> Grid:
    bars = [layout.bar_block * _bar_length(row.recovery, stage, layout.bar_width) for row in stage.rows]
    headings, *rows = (
        [*cells[:_BAR_COLUMN], bar, *cells[_BAR_COLUMN:]]
        for cells, bar in zip([grid.headings, *grid.rows], ["", *bars], strict=True)
    )
    number_columns = [index if index < _BAR_COLUMN else index + 1 for index in grid.number_columns]
    return Grid("", headings, rows, number_columns=number_columns)


def _bar_length(recovery: Recovery | None, stage: Stage, max_length: int) -> int:
    """Return the length of a run's bar: at least 1, unless it took no time. Each unit has its own scale."""
    if recovery is None or not recovery.duration:
        return 0
    longest = max(other.duration for other in _recoveries([stage]) if other.is_async == recovery.is_async)
    return max(1, round(max_length * recovery.duration / longest))
