"""A comparison as text with bars, JSON, CSV or Markdown."""

import json
from textwrap import wrap

from rich.cells import chop_cells

from dvtui.analysis.compare import Comparison, Row, Stage
from dvtui.analysis.recovery import Recovery
from dvtui.formats.reports.figures import (
    Record,
    csv_text,
    duration_heading,
    record_of,
    show_duration,
    show_spell,
)
from dvtui.formats.reports.pages.columns import (
    GAP,
    GUTTER,
    aligned,
    fit,
    markdown_table,
    row_width,
    widths_of,
)
from dvtui.formats.text.escaping import markdown_cell

_FIGURES = (
    *("stopped", "unit", "duration", "messages", "entries", "counted_to_infinity"),
    *("loops", "black_holes", "right", "refusal"),
)
_SHORTEST_BAR, _LONGEST_BAR = 4, 30


def comparison_lines(comparison: Comparison, width: int, block: str = "█") -> list[str]:
    """No line is wider than `width`. Bars are drawn with `block`, and are left out where there is no room."""
    tables = [_cells(stage) for stage in comparison.stages]
    widths = widths_of([cells for table in tables for cells in table])
    room = width - row_width(widths) - GUTTER
    bar_width = min(room, _LONGEST_BAR) if room >= _SHORTEST_BAR else 0
    # Cutting the names would hide just the values in which variants differ.
    names_apart = row_width(widths) > width
    lines: list[str] = []
    for stage, table in zip(comparison.stages, tables, strict=True):
        lines += _wrapped(f"After {stage.title}" if stage.edits else "From the start", width)
        for row, cells in zip([None, *stage.rows], table, strict=True):
            if row and row.refusal:
                lines += _wrapped(f"{cells[0]:<{0 if names_apart else widths[0]}}  {_refusal(row)}", width, 4)
            elif names_apart:
                lines += [*_wrapped(cells[0], width), GAP + aligned(cells[1:], widths[1:], {5})]
            elif bar_width:
                bar = block * _bar_length(row.recovery, stage, bar_width) if row and row.recovery else ""
                with_bar = [*cells[:2], bar, *cells[2:]], [*widths[:2], bar_width, *widths[2:]]
                lines.append(aligned(*with_bar, left={0, 2, 7}))
            else:
                lines.append(aligned(cells, widths, left={0, 6}))
        lines.append("")
    lines += [line for note in _legend(comparison) for line in _wrapped(note, width)]
    return [fit(line, width) for line in lines]


def comparison_markdown(comparison: Comparison) -> str:
    lines = []
    for stage in comparison.stages:
        table = _cells(stage)
        for row, cells in zip(stage.rows, table[1:], strict=True):
            cells[-1] = cells[-1] or _refusal(row)
        table[0][0] = "variant"
        title = f"After {markdown_cell(stage.title)}" if stage.edits else "From the start"
        lines += [f"## {title}", "", *markdown_table(table, left={0, 6}), ""]
    return "\n".join([*lines, *map(markdown_cell, _legend(comparison))]) + "\n"


def comparison_json(comparison: Comparison) -> str:
    stages = [
        {
            "edits": [str(edit) for edit in stage.edits],
            "variants": [
                {"name": row.variant.name, "settings": dict(row.variant.settings), **_record(row)}
                for row in stage.rows
            ],
        }
        for stage in comparison.stages
    ]
    return json.dumps({"stages": stages, "notes": comparison.notes}, indent=2, ensure_ascii=False) + "\n"


def comparison_csv(comparison: Comparison) -> str:
    records = [
        {"stage": stage.title, "variant": row.variant.name, **_record(row)}
        for stage in comparison.stages
        for row in stage.rows
    ]
    return csv_text(("stage", "variant", *_FIGURES), records)


def _record(row: Row) -> Record:
    if (recovery := row.recovery) is None:
        return {**dict.fromkeys(_FIGURES), "refusal": row.refusal}
    holes = recovery.black_holes.length
    return {**record_of(recovery), "black_holes": holes, "right": row.right, "refusal": None}


def _refusal(row: Row) -> str:
    return f"cannot run: {row.refusal}"


def _cells(stage: Stage) -> list[list[str]]:
    heading = duration_heading([row.recovery for row in stage.rows if row.recovery])
    table = [["", heading, "messages", "entries", "loops", "holes", "end"]]
    for row in stage.rows:
        if (recovery := row.recovery) is None:
            table.append([row.variant.name, *[""] * 6])
            continue
        ended = recovery.stopped in ("converged", "quiet")
        table.append(
            [
                row.variant.name,
                show_duration(recovery)
                + ("" if recovery.timed or heading == "rounds" else _rounds(recovery)),
                f"{recovery.messages:,}",
                f"{recovery.entries:,}",
                show_spell(recovery.loops, recovery.timed),
                show_spell(recovery.black_holes, recovery.timed),
                ("right" if row.right else "wrong") if ended else recovery.stopped,
            ]
        )
    return table


def _rounds(recovery: Recovery) -> str:
    return " round" if recovery.duration == 1 else " rounds"


def _bar_length(recovery: Recovery, stage: Stage, longest: int) -> int:
    """Rounds and seconds each have their own scale. Only nothing at all has no bar."""
    alike = (row.recovery for row in stage.rows if row.recovery and row.recovery.timed == recovery.timed)
    most = max(other.duration for other in alike)
    return max(1, round(longest * recovery.duration / most)) if recovery.duration else 0


def _legend(comparison: Comparison) -> list[str]:
    recoveries = [row.recovery for stage in comparison.stages for row in stage.rows if row.recovery]
    stops = {recovery.stopped for recovery in recoveries}
    legend = {
        "loops, holes: how long any packet circled, or was dropped despite a path.": True,
        "+: it was still so at the end.": any(
            recovery.loops.remains or recovery.black_holes.remains for recovery in recoveries
        ),
        "alarm: not converged. Set alarm to none to run on.": "alarm" in stops,
        "limit: not converged. A lower infinity ends a count sooner.": "limit" in stops,
        "Lost messages left some tables quiet but wrong.": "quiet" in stops,
        "Add an edit, such as a failure, to see the variants recover.": len(comparison.stages) == 1,
    }
    return [*(text for text, applies in legend.items() if applies), *comparison.notes]


def _wrapped(text: str, width: int, indent: int = 0) -> list[str]:
    lines = wrap(text, max(width, indent + 1), subsequent_indent=" " * indent, break_on_hyphens=False)
    return [part for line in lines for part in chop_cells(line, max(width, 2))]
