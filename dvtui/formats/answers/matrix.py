"""Answers as a matrix: a row for each node and a column for each destination."""

import re
from collections.abc import Sequence

from dvtui.formats.answers.book import AnswerBook, is_cost
from dvtui.formats.text.rows import Row
from dvtui.model.errors import DvtuiError, located, plural

_WITH_HOP = re.compile(r"(.+?)\s*(?:/|\s[Vv]ia\s|,(?=\s*[^\s\d]))\s*(.*)|(.+?)\s*\((.*)\)")


def split_cell(cell: str, book: AnswerBook) -> tuple[str, str]:
    """The cost and the next hop of '3', '3/B', '3 via B' or '3 (B)'. A star for a change is dropped."""
    if is_cost(cell.rstrip("*")) or not (found := _WITH_HOP.fullmatch(cell)):
        return cell.rstrip("*"), ""
    cost, hop = (found[1], found[2]) if found[1] else (found[3], found[4])
    return cost, hop if book.find(hop) else hop.rstrip("*")


def read_matrix(rows: Sequence[Row], nodes: Sequence[str], book: AnswerBook) -> bool:
    """False if the rows are no matrix. Without names, rows and columns are `nodes`, in order."""
    widths = [row.width for row in rows[1:]] + [0]
    start = next(
        (index for index, row in enumerate(rows) if _is_in_table(row, widths[index], book)), len(rows)
    )
    if not (rows := rows[start:]):
        return False
    if _is_square(rows, nodes, book):
        labels, columns, body = nodes, nodes, [row.cells for row in rows]
    elif found := _with_header(rows, book):
        labels, columns, body = found
    elif _is_square([row._replace(cells=row.cells[1:]) for row in rows], nodes, book) and _are_labelled(
        rows, book
    ):
        labels = columns = [row.cells[0] for row in rows]
        body = [row.cells[1:] for row in rows]
    else:
        return False
    for row, node, cells in zip(rows[-len(body) :], labels, body, strict=True):
        with located(line=row.line):
            for destination, cell in zip(columns, cells, strict=False):
                book.add(None, node, destination, *split_cell(cell, book))
    return True


def is_entry(cell: str, book: AnswerBook) -> bool:
    return is_cost(split_cell(cell, book)[0])


def _is_in_table(row: Row, next_width: int, book: AnswerBook) -> bool:
    """As opposed to a title, or a count of nodes."""
    first, *rest = row.cells
    if not (book.find(first) or is_entry(first, book)):  # A header's corner, or a title such as Round 3.
        named = sum(bool(book.find(cell)) for cell in rest)
        return named >= max(1 + (next_width > 2), 0.6 * len(rest))
    fitting = sum(bool(book.find(cell)) or is_entry(cell, book) for cell in row.cells[1:])
    return len(row.cells) > 1 and fitting >= 0.6 * (len(row.cells) - 1)


def _is_square(rows: Sequence[Row], nodes: Sequence[str], book: AnswerBook) -> bool:
    """Costs alone, with mostly zeros or dashes on the diagonal."""
    if len(rows) != len(nodes) or any(len(row.cells) != len(nodes) for row in rows):
        return False
    diagonal = [split_cell(row.cells[index], book)[0].strip("0.,-–—") for index, row in enumerate(rows)]
    return diagonal.count("") > len(rows) / 2 and all(is_entry(row.cells[0], book) for row in rows)


def _are_labelled(rows: Sequence[Row], book: AnswerBook) -> bool:
    labels = {book.find(row.cells[0]) for row in rows}
    return None not in labels and len(labels) == len(rows)


def _with_header(
    rows: Sequence[Row], book: AnswerBook
) -> tuple[Sequence[str], Sequence[str], list[list[str]]] | None:
    header, body = rows[0], rows[1:]
    has_corner = book.find(header.cells[0]) is None
    columns = header.cells[has_corner:]
    names = {book.find(cell) for cell in columns}
    if not body or len(names) != len(columns) or (None in names and not has_corner):
        return None
    if not has_corner and _is_square(body, columns, book):
        return columns, columns, [row.cells for row in body]
    # With numbers for names, only the widths tell a header from the first row of a list.
    if not has_corner and not any(row.width == len(columns) + 1 for row in body):
        return None
    if has_corner and header.cells[0] and not any(names):
        return None
    with located(line=header.line):
        columns = [book.name(cell) for cell in columns]
    for row in body:
        # Cells that were left empty still have their delimiters. Between blanks, a gap would shift the rest.
        if len(row.cells) > len(columns) + 1 or row.width < len(columns) + 1:
            raise DvtuiError(
                f"the row has {plural(max(len(row.cells) - 1, 0), 'cost')}, "
                f"but the header names {plural(len(columns), 'destination')}",
                "Write a node's name, then one cost for each column, with inf for no route.",
                line=row.line,
            )
    return [row.cells[0] for row in body], columns, [row.cells[1:] for row in body]
