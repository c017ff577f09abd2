"""Cells in columns, measured as a terminal shows them."""

from collections.abc import Collection, Sequence

from rich.cells import cell_len, set_cell_size

from dvtui.formats.text.escaping import markdown_cell

GUTTER = 2
GAP = " " * GUTTER


def fit(text: str, width: int) -> str:
    return text if cell_len(text) <= width else set_cell_size(text, max(0, width - 1)) + "…" * (width > 0)


def width_of(text: str) -> int:
    return len(text) if text.isascii() else cell_len(text)


def flush_left(text: str, width: int) -> str:
    return text + " " * (width - width_of(text))


def flush_right(text: str, width: int) -> str:
    return " " * (width - width_of(text)) + text


def row_width(widths: Sequence[int]) -> int:
    return sum(widths) + GUTTER * (len(widths) - 1)


def widths_of(rows: Sequence[Sequence[str]]) -> list[int]:
    return [max(map(cell_len, column)) for column in zip(*rows, strict=True)]


def aligned(cells: Sequence[str], widths: Sequence[int], left: Collection[int]) -> str:
    padded = (
        (flush_left if column in left else flush_right)(fit(cell, width), width)
        for column, (cell, width) in enumerate(zip(cells, widths, strict=True))
    )
    return GAP.join(padded).rstrip()


def markdown_table(rows: Sequence[Sequence[str]], left: Collection[int]) -> list[str]:
    """The first row holds the headings."""
    lines = [" | ".join(map(markdown_cell, row)) for row in rows]
    lines.insert(1, " | ".join("---" if column in left else "---:" for column in range(len(rows[0]))))
    return [f"| {line} |" for line in lines]
