"""A comparison as text with bars, Markdown, JSON or CSV."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from dvtui.analysis.compare import Comparison, Row, Stage
from dvtui.analysis.recovery import Recovery
from dvtui.formats.text.escaping import markdown_cell
from dvtui.model.width import align_left, truncate, wrap
from dvtui.model.words import capitalised, plural
from dvtui.reports.figures import (
    Heading,
    Record,
    csv_text,
    format_fault,
    format_time_taken,
    heading_rows,
    json_text,
    record_of,
    unit_of,
)
from dvtui.reports.pages.columns import GAP, GUTTER, aligned, markdown_table, row_width, widths_of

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
_NAME_HEADING = Heading("", "")  # The column of the variants' names has none in text.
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
    all_cells = []
    for stage in comparison.stages:
        all_cells += [*heading_rows(_headings(stage)), *_cells(stage)]
    column_widths = widths_of(all_cells)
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
    lines = []
    for stage, same_as in sections:
        lines += [f"## {markdown_cell(_title(stage))}", ""]
        if same_as:
            lines.append(markdown_cell(capitalised(_the_same_as(same_as))))
        else:
            table = [["variant" if each is _NAME_HEADING else str(each) for each in _headings(stage)]]
            for row, cells in zip(stage.rows, _cells(stage), strict=True):
                table.append([*cells[:-1], _refusal(row)] if row.refusal else cells)
            lines += markdown_table(table, left={0, len(table[0]) - 1})
        lines.append("")
    lines += [f"- {markdown_cell(sentence)}" for sentence in _legend(comparison, sections)]
    return "\n".join(lines) + "\n"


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


def _headings(stage: Stage) -> list[Heading]:
    unit = unit_of(_recoveries([stage]))
    return [
        _NAME_HEADING,
        Heading(unit, "taken"),
        Heading("messages", "sent"),
        Heading("entries", "sent"),
        Heading(unit, "looping"),
        Heading(unit, "dropping"),
        Heading("final", "tables"),
    ]


def _cells(stage: Stage) -> list[list[str]]:
    """Return the cells of each row. A variant that could not run has only its name."""
    headings = _headings(stage)
    has_seconds = unit_of(_recoveries([stage])) == "time"
    table = []
    for row in stage.rows:
        recovery = row.recovery
        if recovery is None:
            table.append([row.variant.name, *("" for _ in headings[1:])])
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
    lines = []
    for cells in heading_rows(_headings(stage)):
        lines += _row_lines(cells, "", layout)
    for row, cells in zip(stage.rows, _cells(stage), strict=True):
        if row.recovery is None:
            name = align_left(cells[0], 0 if _is_too_wide(layout) else layout.column_widths[0])
            lines += wrap(name + GAP + _refusal(row), layout.width, indent="    ")
        else:
            bar = layout.bar_block * _bar_length(row.recovery, stage, layout.bar_width)
            lines += _row_lines(cells, bar, layout)
    return lines


def _is_too_wide(layout: _Layout) -> bool:
    return row_width(layout.column_widths) > layout.width


def _row_lines(cells: list[str], bar: str, layout: _Layout) -> list[str]:
    widths = layout.column_widths
    if _is_too_wide(layout):
        # The name gets a line of its own, as cutting it would hide just the values in which variants differ.
        name, *figures = cells
        name_lines = wrap(name, layout.width) if name else []
        return [*name_lines, GAP + aligned(figures, widths[1:], left={len(figures) - 1})]
    if not layout.bar_width:
        return [aligned(cells, widths, left={0, len(cells) - 1})]
    cells = [*cells[:_BAR_COLUMN], bar, *cells[_BAR_COLUMN:]]
    widths = [*widths[:_BAR_COLUMN], layout.bar_width, *widths[_BAR_COLUMN:]]
    return [aligned(cells, widths, left={0, _BAR_COLUMN, len(cells) - 1})]


def _bar_length(recovery: Recovery, stage: Stage, max_length: int) -> int:
    """Return the length of a run's bar: at least 1, unless it took no time. Each unit has its own scale."""
    if not recovery.duration:
        return 0
    longest = max(other.duration for other in _recoveries([stage]) if other.is_async == recovery.is_async)
    return max(1, round(max_length * recovery.duration / longest))
