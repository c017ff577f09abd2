"""Rows of cells in aligned columns, as plain text or Markdown."""

from collections.abc import Collection, Sequence

from dvtui.formats.text.escaping import markdown_cell
from dvtui.model.width import align_left, align_right, max_width, truncate

GUTTER = 2
GAP = " " * GUTTER


def row_width(widths: Sequence[int]) -> int:
    """Return the width of a row whose columns have these widths, with the gaps between them."""
    return sum(widths) + GUTTER * (len(widths) - 1)


def widths_of(rows: Sequence[Sequence[str]]) -> list[int]:
    """Return the width of each column's widest cell."""
    return [max_width(column) for column in zip(*rows, strict=True)]


def aligned(cells: Sequence[str], widths: Sequence[int], left: Collection[int]) -> str:
    """Return one row of text. The columns whose indexes are in `left` align left, and the others right."""
    padded = []
    for column, (cell, width) in enumerate(zip(cells, widths, strict=True)):
        align = align_left if column in left else align_right
        padded.append(align(truncate(cell, width), width))
    return GAP.join(padded).rstrip()


def markdown_table(rows: Sequence[Sequence[str]], left: Collection[int]) -> list[str]:
    """Return the lines of a Markdown table. The first row holds the headings."""
    lines = [" | ".join(map(markdown_cell, row)) for row in rows]
    rules = ["---" if column in left else "---:" for column in range(len(rows[0]))]
    lines.insert(1, " | ".join(rules))
    return [f"| {line} |" for line in lines]
