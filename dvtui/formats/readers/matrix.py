"""Cost matrices: a row and a column for each node, under an optional title, count or header of names."""

import re
from typing import NamedTuple

from dvtui.formats.drafts.draft import Draft, Edge
from dvtui.formats.text.cells import is_count, is_matrix_cell, is_no_link, is_numeric
from dvtui.formats.text.rows import Row, Table, without_end_mark
from dvtui.model.errors import DvtuiError, excerpt, listing, located, plural
from dvtui.model.network import check_size

_MOST_HEADINGS = 8
_LIKE_INFINITY = re.compile("9{2,}|10{3,}|32767|65535|2147483647")
_NOT_A_MATRIX = "If each row is a link, use --input-format edges."


class _Layout(NamedTuple):
    """`fit` is the share of rows that are as long as the matrix is high, with no link on the diagonal."""

    fit: float
    above: list[Row]
    body: list[Row]
    labelled: bool  # Each row starts with its node's name.


def is_matrix(table: Table) -> bool:
    """A large table with a slip in it is still a matrix, so that the error can name the slip."""
    fit, above, body, labelled = _layout(table)
    if len(body) == 2 and fit == 1:  # Easily the last two links of a list, so ask for more.
        symmetric = _costs(body[0], 2, labelled)[1] == _costs(body[1], 2, labelled)[0]
        return symmetric and not any(sum(map(is_numeric, row.cells)) > 1 for row in above)
    if len(body) == 3 and 0.6 < fit < 1 and not any(map(_is_link, above)):  # Or three links.
        a, b, c = (row.cells[labelled:] for row in body)
        return {len(a), len(b), len(c)} != {3} or (a[1], a[2], b[2]) == (b[0], c[0], c[1])
    return fit == 1 or (len(body) > 3 and fit > 0.7)


def _is_link(row: Row) -> bool:
    return len(row.cells) > 1 and all(map(is_numeric, row.cells))


def _layout(table: Table) -> _Layout:
    rows = without_end_mark(table.rows)
    layouts = [_Layout(0, [], rows, False)]
    widest = max((row.width for row in rows[: 2 * _MOST_HEADINGS]), default=0)
    for start in range(min(_MOST_HEADINGS, len(rows) - 1)):
        above, body = rows[:start], rows[start:]
        if len(body) <= widest and sum(map(_is_link, above)) < 2:
            layouts += [_Layout(_fit(body, labelled), above, body, labelled) for labelled in (False, True)]
    return max(layouts, key=lambda layout: layout.fit)


def _fit(body: list[Row], labelled: bool) -> float:
    size = len(body)
    if labelled and len({row.cells[0] for row in body}) < size:
        return 0
    enough_numbers = min(size - (size > 4), 8)
    fitting = 0
    for index, row in enumerate(body):
        cells = _costs(row, size, labelled)
        diagonal = cells[index].replace(",", ".")
        square = len(cells) == size <= row.width - labelled
        fitting += square and is_no_link(diagonal) and sum(map(is_matrix_cell, cells[:9])) >= enough_numbers
    return fitting / size


def _costs(row: Row, size: int, labelled: bool) -> list[str]:
    cells = row.cells[labelled:]
    return cells + [""] * (size - len(cells))


def read_matrix(table: Table) -> Draft:
    _, above, body, labelled = _layout(table)
    size = len(body)
    check_size(size, 0)
    draft = Draft("a cost matrix")
    names = _names(draft, above, body, labelled)
    for name in names:
        draft.declare(name, {}, body[0].line)
    unlinked: dict[str, bool] = {}
    for name, row in zip(names, body, strict=True):
        with located(line=row.line):
            cells = _costs(row, size, labelled)
            if len(cells) > size or row.width - labelled < size:
                raise DvtuiError(
                    f"this row has {plural(row.width - labelled, 'cost')}, for {plural(size, 'row')}",
                    f"In a cost matrix, give each node one row and one column. {_NOT_A_MATRIX}",
                )
            unlinked |= {cell: is_no_link(cell) for cell in set(cells) - unlinked.keys()}
            for other, cell in zip(names, cells, strict=True):
                if not unlinked[cell]:
                    if other == name:
                        raise DvtuiError(
                            f"the cost from {name} to itself is {excerpt(cell)}",
                            f"In a cost matrix, write 0. {_NOT_A_MATRIX}",
                        )
                    draft.add_edge(Edge(name, other, {"cost": cell}, row.line, directed=True))
    draft.notes += _doubts(unlinked)
    if size <= 4 and not labelled and not any(len(row.cells) > 1 for row in above):
        draft.notes.append(_NOT_A_MATRIX)
    return draft


def _names(draft: Draft, above: list[Row], body: list[Row], labelled: bool) -> list[str]:
    size = len(body)
    labels = [row.cells[0] for row in body] if labelled else []
    header: list[str] = []
    for row in above:
        named = row.cells[-size:]
        spare = 3 if labels else row.cells[0].endswith(":")  # A corner, or a label such as Nodes:
        if len(row.cells) <= 2 and len(set(row.cells)) == 1 and is_count(row.cells[0]):
            if int(row.cells[0]) != size:
                raise DvtuiError(
                    f"the count is {row.cells[0]}, but the matrix has {plural(size, 'row')}",
                    "Correct one of them.",
                    line=row.line,
                )
        elif row is above[-1] and size <= len(row.cells) <= size + spare and _is_header(row, labels):
            header = named
            _check_header(header, labels, row.line)
        elif _is_link(row):
            raise DvtuiError(
                "this row of numbers does not fit the matrix below it", _NOT_A_MATRIX, line=row.line
            )
        else:
            draft.skip_heading(row)
    if header and not labels:
        draft.notes.append(f"Named the nodes from line {above[-1].line}.")
    elif not labels:
        draft.notes.append(f"Numbered the nodes 0 to {size - 1}.")
    return labels or header or [str(index) for index in range(size)]


def _is_header(row: Row, labels: list[str]) -> bool:
    if labels:
        return bool(set(labels) & set(row.cells))
    is_title = (
        is_numeric(row.cells[-1]) and row.cells[0].isalpha() and len(row.cells[0]) > 1
    )  # Lab Exercise 3
    return all(row.cells) and len(row.cells) == len(set(row.cells)) and not is_title


def _check_header(header: list[str], labels: list[str], line: int) -> None:
    for column, label in zip(header, labels, strict=False):
        if column != label:
            raise DvtuiError(
                f"the columns have {excerpt(column)} where the rows have {excerpt(label)}",
                "Give both the same names, in the same order.",
                line=line,
            )


def _doubts(unlinked: dict[str, bool]) -> list[str]:
    """Courses spell "no link" in many ways, so say how large numbers were taken."""
    large = sorted(cell for cell in unlinked if _LIKE_INFINITY.fullmatch(cell))
    as_none, as_costs = ([cell for cell in large if unlinked[cell] is way] for way in (True, False))
    notes = [f"Took {listing(as_none)} to mean no link."] if as_none else []
    if as_costs and not as_none:
        notes.append(f"Took {listing(as_costs)} as a real cost; for no link, write inf.")
    return notes
