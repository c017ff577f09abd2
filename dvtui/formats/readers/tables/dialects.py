"""The dialects of tables, and the choice among them.

A dialect reads all of a table, or raises. `MismatchError` says that the table is not in that dialect, so the
next is tried. Any other error says that it is, and has a mistake.
"""

import unicodedata
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from dvtui.formats.drafts.draft import Draft
from dvtui.formats.readers.tables import edge_list, literal, matrix, neighbours, sections
from dvtui.formats.text.escaping import csv_cell
from dvtui.formats.text.rows import MismatchError, Table
from dvtui.model.words import excerpt


class Dialect(NamedTuple):
    """A way to write a network, and the values of `--input-format` that it belongs to, its own first."""

    read: Callable[[Table], Draft]
    formats: tuple[str, ...]
    example: str


# Those that a table shows most surely come first. Almost any rows can be taken for links, so they come last.
DIALECTS = (
    Dialect(literal.read_printed_edges, ("edges",), "A B {'weight': 3}"),
    Dialect(edge_list.read_link_column, ("edges",), "Link,Cost\nA–B,3"),
    Dialect(edge_list.read_below_header, ("edges",), "from,to,cost\nA,B,3"),
    Dialect(sections.read_updates, ("updates",), "A\nB\nSTART\nA B 3\nEND"),
    Dialect(sections.read_one_server, ("servers",), "2\n1\nA localhost 7001\nB localhost 7002\nA B 3"),
    Dialect(matrix.read_matrix, ("matrix",), "A B\n0 3\n3 0"),
    Dialect(literal.read_literal, ("edges",), "{'A': {'B': 3}}"),
    Dialect(neighbours.read_without_costs, ("neighbours",), "A: B, C\nB: A"),
    Dialect(partial(neighbours.read_with_costs, min_neighbours=2), ("neighbours", "edges"), "A: B 3, C 4"),
    Dialect(edge_list.read_punctuated, ("edges",), "A-B: 3"),
    Dialect(partial(neighbours.read_with_costs, min_neighbours=1), ("neighbours", "edges"), "A: B 3\nB:"),
    Dialect(edge_list.read_edge_list, ("edges",), "A B 3"),
)

_OWN_CSV_HEADER = ("from,to,cost", '"from","to","cost"')


def read_table(table: Table) -> tuple[Draft, str]:
    """Return the reading of the first dialect that fits, and its format. A named format tries only its own.

    If none fits, the error is that of the dialect which read furthest.
    """
    mismatches = []
    for dialect in DIALECTS:
        if table.format not in (None, *dialect.formats):
            continue
        try:
            draft = dialect.read(table)
            _refuse_punctuation(draft, table)
        except MismatchError as mismatch:
            if mismatch.is_final:
                raise
            mismatches.append(mismatch)
        else:
            draft.texts[None] = table.text
            return draft, dialect.formats[0]
    raise max(reversed(mismatches), key=lambda mismatch: mismatch.line or 0)


def _refuse_punctuation(draft: Draft, table: Table) -> None:
    """Punctuation is a node only if it is in quotes, or as dvtui itself writes such a name in CSV."""
    for name in draft.nodes:
        if not all(map(_is_punctuation, name)) or f'"{name}"' in table.text:
            continue
        if table.text.startswith(_OWN_CSV_HEADER) and csv_cell(name).replace('"', '""') in table.text:
            continue
        raise MismatchError(
            f"{excerpt(name)} is only punctuation, where a node should be",
            "If it is a name, put it in double quotes.",
            line=draft.first_mention(name)[1],
        )


def _is_punctuation(character: str) -> bool:
    category = unicodedata.category(character)
    return category.startswith("P") or category in ("Sm", "Sk")  # Such as | and ^.
