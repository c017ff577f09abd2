"""The lines above a table that are only headings. A line of data is never skipped as one."""

import re
from collections import Counter
from collections.abc import Collection

from dvtui.formats.drafts.draft import Draft
from dvtui.formats.text.cells import is_host, is_matrix_cell, is_numeric, is_word, name_shape
from dvtui.formats.text.rows import Row
from dvtui.model.errors import DvtuiError
from dvtui.model.words import excerpt

_TITLE_WORD = re.compile(
    r"\b(network|topology|graph|homework|problem|assignment|exercise|example|links|edges|matrix)\b",
    re.IGNORECASE,
)
_WORD_OR_NUMBER = re.compile(r"\w+(?:\.\w+)*")
_STARTS_WITH_LETTERS = re.compile(r"[^\W\d_]{2}")
# A line with this many ordinary words is a sentence, even if it mentions nodes.
_SENTENCE_WORDS = 3
_MAX_NOTES = 4


def has_title_word(text: str) -> bool:
    """Return whether the text has a word that is common in titles and rare as a name, such as `topology`."""
    return _TITLE_WORD.search(text) is not None


def skip_headings(draft: Draft, rows: list[Row], expected: str, hint: str) -> None:
    """Note that the rows were skipped, or refuse the first that holds data.

    The draft must have its nodes already. The error says that the row cannot be read as `expected`.
    """
    if not rows:
        return
    shapes = {name_shape(name) for name in draft.nodes}
    table_lines = _lines_of_tables(rows, draft.nodes)
    for row in rows:
        if row.line in table_lines or _holds_data(row, draft.nodes, shapes):
            raise DvtuiError(
                f"cannot read {excerpt(row.text)} as {expected}",
                f"{hint} If it is a title, put # before it.",
                line=row.line,
            )
    if len(rows) > _MAX_NOTES:
        draft.notes.append(f"Skipped {len(rows):,} lines of headings, from line {rows[0].line}.")
    else:
        draft.notes += [f"Skipped line {row.line}, {excerpt(row.text, 30)}, as a heading." for row in rows]


def _lines_of_tables(rows: list[Row], nodes: Collection[str]) -> set[int]:
    """Return the lines of rows that are laid out alike, and so form a table of their own."""
    layouts = Counter(_layout(row) for row in rows)
    first_cells = Counter((row.cells[0], _layout(row)) for row in rows)
    about_nodes = [row for row in rows if len(row.cells) > 1 and row.cells[0] in nodes]
    lines = {row.line for row in about_nodes} if len(about_nodes) > 1 else set()
    for row in rows:
        layout = _layout(row)
        if any(layout) and (layouts[layout] > 2 or first_cells[row.cells[0], layout] > 1):
            lines.add(row.line)
    return lines


def _layout(row: Row) -> tuple[bool, ...]:
    return tuple(map(is_numeric, row.cells))


def _holds_data(row: Row, nodes: Collection[str], shapes: set[str]) -> bool:
    cells = row.cells
    tokens = _WORD_OR_NUMBER.findall(row.text)
    names = {token for token in [*tokens, *cells] if token in nodes and not is_numeric(token)}
    words = [token for token in tokens if _STARTS_WITH_LETTERS.match(token) and token not in nodes]
    if len(words) >= _SENTENCE_WORDS and not is_numeric(cells[-1]):
        return False
    has_address = any(is_host(cell) and not cell[0].isalpha() for cell in cells)
    if has_address or len(names) > 1 or all(map(is_matrix_cell, cells)):
        return True
    if not words and ":" in row.text and sum(token in nodes for token in tokens) > 1:
        return True
    if names and is_numeric(tokens[-1] if tokens else ""):
        return True
    return _starts_like_link(cells, shapes)


def _starts_like_link(cells: list[str], shapes: set[str]) -> bool:
    """Return whether the first cells look like the names of nodes, as in `X Y ?` or `Paris Rome 3km`."""
    if not all(name_shape(cell) in shapes for cell in cells[:2]):
        return False
    if len(cells) == 3 and all(len(cell) == 1 and cell.isalpha() for cell in cells):  # The header `u v w`.
        return False
    if any(map(is_word, cells[:2])):
        return len(cells) == 3 and cells[2][0].isdecimal() and not is_numeric(cells[2])
    return not any(len(cell) > 4 and _STARTS_WITH_LETTERS.match(cell) for cell in cells[:2])
