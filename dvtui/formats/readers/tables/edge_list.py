"""Edge lists: a row for each link, below any title, counts, list of names or header."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace

from dvtui.formats.drafts.draft import COST_KEYS, Draft, Edge
from dvtui.formats.readers.tables.columns import (
    COLUMNS_EXAMPLE,
    SKIP,
    attribute_name,
    commented_columns,
    header_columns,
    implied_cost_column,
    names_both_ends,
    usual_width,
)
from dvtui.formats.readers.tables.lookalikes import check_lookalikes, columns_hint
from dvtui.formats.readers.tables.preamble import LINK_HINT, ends_in, first_link_index, read_preamble
from dvtui.formats.text.cells import is_matrix_cell, is_numeric, is_word
from dvtui.formats.text.escaping import from_csv_cell
from dvtui.formats.text.rows import BLANKS, MismatchError, Row, Table, split_cells, without_end_mark
from dvtui.model.errors import DvtuiError
from dvtui.model.words import excerpt, plural

_ARROWS = frozenset({"-", "--", "–", "->", "<->", "→", "↔"})
_MAX_ROWS_ABOVE_HEADER = 10
_NODE_AND_INTERFACE = re.compile(r"(?P<node>[^\W\d][\w-]*)[:.][\w/-]+")


@dataclass(frozen=True)
class _Layout:
    """Which rows are links, what their columns hold, and the headings of those, if there are any."""

    preamble: list[Row]
    body: list[Row]
    columns: list[str]
    headings: list[str] = field(default_factory=list)


def read_below_header(table: Table) -> Draft:
    """Read an edge list whose first row names a link's two ends and then its cost, as no other table does."""
    columns = header_columns(table.rows[0].cells) if table.rows else []
    if columns[:2] != ["from", "to"] or not set(columns[2:3]).intersection(COST_KEYS):
        raise MismatchError("there is no header")
    ends_with_node = table.rows[-1].width > 1  # The row `End,,` is a node.
    header, *body = table.rows if ends_with_node else without_end_mark(table.rows)
    columns += [SKIP] * (header.width - len(columns))  # Those without a heading.
    return _read(_Layout([], _without_arrows(body), columns, header.cells))


def read_edge_list(table: Table) -> Draft:
    """Read rows of two names, and perhaps a cost and a delay, unless a header says otherwise."""
    rows = _without_arrows(without_end_mark(table.rows))
    if layout := _layout_from_header(rows):
        return _read(layout)
    layout = _layout_without_header(table, rows)
    doubts = [] if table.format else check_lookalikes(layout.preamble, layout.body)
    _check_rows(layout)
    notes = []
    if layout.columns[3:] == ["delay"] and not layout.headings:
        notes.append("Took the fourth column as the delay in seconds.")
    if not table.format and (rows_of_nodes := _without_interfaces(layout.body)):
        notes.append(f"Took names such as {excerpt(layout.body[0].cells[0])} for a node and its interface.")
        layout = replace(layout, body=rows_of_nodes)
    draft = _read(layout)
    draft.notes += notes
    draft.doubts += doubts
    # CAIDA's third column is the relationship of two autonomous systems, and no cost.
    relationships = (["-1"], ["0"], ["1"], ["2"])
    draft.links_are_certain = table.delimiter == "|" and all(
        r.cells[2:3] in relationships for r in layout.body
    )
    return draft


def _read(layout: _Layout, hint: str = LINK_HINT) -> Draft:
    draft = Draft("an edge list")
    if layout.headings:
        draft.cost_key = implied_cost_column(layout.columns, layout.body)
    draft.name_columns(layout.columns, layout.headings, layout.body)
    for row in layout.body:
        if len(row.cells) > len(layout.columns):
            raise _too_wide_error(row, layout)
        cells = {column: cell for column, cell in zip(layout.columns, row.cells, strict=False) if cell}
        cells.pop(SKIP, None)
        a = from_csv_cell(cells.pop("from", ""))
        b = from_csv_cell(cells.pop("to", ""))
        if a and b:
            draft.add_stated_link(Edge(a, b, cells, row.line))
        elif a and not cells and row.width > 1:
            draft.add_node(a)
        else:
            raise MismatchError(f"{row.quoted} is not a whole link", LINK_HINT, line=row.line)
    read_preamble(draft, layout.preamble, hint)
    return draft


def _without_arrows(rows: list[Row]) -> list[Row]:
    """Return the rows without arrows between names, and without the `-1 -1 -1` of programming contests."""
    if rows and rows[-1].cells == ["-1", "-1", "-1"]:
        rows = rows[:-1]
    return [
        row.with_cells([row.cells[0], *row.cells[2:]])
        if len(row.cells) > 2 and row.cells[1] in _ARROWS
        else row
        for row in rows
    ]


def _layout_from_header(rows: list[Row]) -> _Layout | None:
    for index, header in enumerate(rows[:_MAX_ROWS_ABOVE_HEADER]):
        if columns := header_columns(header.cells):
            layout = _Layout(rows[:index], rows[index + 1 :], columns, header.cells)
            break
    else:
        return None
    # `node1 node2` is a link, or lists the names, if the rows below go on to use them.
    names = ends_in([row for row in layout.body if row.cells != header.cells])
    are_used = names.issuperset(header.cells[1:]) if len(columns) > 2 else not names.isdisjoint(header.cells)
    if are_used:
        return None
    for row in layout.preamble:
        if (
            len(row.cells) == len(columns) > 2
            and is_numeric(row.cells[2])
            and not names.isdisjoint(row.cells[:2])
        ):
            raise DvtuiError("a link comes before the header", "Put the header first.", line=row.line)
    return layout


def _layout_without_header(table: Table, rows: list[Row]) -> _Layout:
    if table.delimiter == "\t":
        width = usual_width(rows)
        rows = [_split_again_at_blanks(row, width) for row in rows]
    start = first_link_index(rows)
    body = rows[start:]
    if body and (columns := commented_columns(table, len(body[0].cells))):
        return _Layout(rows[:start], body, columns, headings=columns)
    columns = ["from", "to", "cost", "delay"] if usual_width(body) > 3 else ["from", "to", "cost"]
    return _Layout(rows[:start], body, columns)


def _split_again_at_blanks(row: Row, width: int) -> Row:
    """Tabs and blanks look alike, so people mix them."""
    if width <= 2 or len(row.cells) == width:
        return row
    cells = split_cells(row.text, BLANKS)
    may_hold_long_name = " " in row.cells[0] and not is_numeric(row.cells[-1])
    if len(cells) == width and is_numeric(cells[-1]) and not may_hold_long_name:
        return row._replace(cells=cells, width=width)
    return row


def _without_interfaces(body: list[Row]) -> list[Row]:
    """Return rows such as `r1:eth0 r2:eth0` with only their nodes. Return none unless all rows are like that.

    An interface is on one link only, so a name that comes twice is a node's whole name.
    """
    rows = []
    for row in body:
        ends = [found["node"] for found in map(_NODE_AND_INTERFACE.fullmatch, row.cells[:2]) if found]
        if len(set(ends)) < 2:
            return []
        rows.append(row.with_cells([*ends, *row.cells[2:]]))
    return rows if len(ends_in(rows)) < len(ends_in(body)) == 2 * len(body) else []


def _check_rows(layout: _Layout) -> None:
    """Refuse the first row that is no link. A bad cost alone is none, since `--cost` may not need it."""
    names = ends_in([row for row in layout.body if len(row.cells) > 2])
    names_are_words = any(map(is_word, names))

    def is_link(row: Row) -> bool:
        match row.cells:
            case [_, _, _]:
                return True
            case [_]:
                return row.width > 1
            case [a, b] if names:
                is_label = is_word(a) and not names_are_words  # Source A
                has_lost_name = is_numeric(b) and b not in names
                return not is_label and not has_lost_name and not names.isdisjoint(row.cells)
            case [_, _, cost, delay] if layout.columns[3:] == ["delay"]:
                return is_matrix_cell(cost) and is_numeric(delay) and not delay.startswith("-")
        return len(row.cells) <= len(layout.columns)

    if all(map(is_link, layout.body)):
        return
    row = next(row for row in layout.body if not is_link(row) or not all(map(is_matrix_cell, row.cells[2:3])))
    if len(row.cells) > len(layout.columns):
        raise _too_wide_error(row, layout)
    removes_link = len(row.cells) == 4 and row.cells[3].startswith("-")
    hint = "If these are changes to a network, give the file to --changes." if removes_link else LINK_HINT
    raise MismatchError(
        f"cannot read {row.quoted} as a link", columns_hint(layout.body) or hint, line=row.line
    )


def _too_wide_error(row: Row, layout: _Layout) -> MismatchError:
    has_decimal_comma = len(row.cells) == len(layout.columns) + 1 and all(map(str.isdecimal, row.cells[-2:]))
    hint = (
        "Write decimals with a point, and name further columns in a header."
        if has_decimal_comma
        else LINK_HINT
    )
    cause = f"{row.quoted} has {len(row.cells)} cells, where a link has at most {len(layout.columns)}"
    return MismatchError(cause, columns_hint(layout.body) or hint, line=row.line)


# Columns that the user has named


def read_named_columns(table: Table, columns: list[str]) -> Draft:
    """Read an edge list whose columns the user has named. Any header of its own is skipped."""
    if "from" not in columns:
        raise DvtuiError("--columns names no column 'from'", f"Write it like: {COLUMNS_EXAMPLE}")
    rows = without_end_mark(table.rows)
    if len(columns) == 2 and not (rows and header_columns(rows[0].cells)):
        start = first_link_index(rows)
    else:
        start = next((index for index, row in enumerate(rows) if _fits(row, columns, rows[-1])), 0)
    for row in rows[start:]:
        check_width(row, columns)
    draft = _read(_Layout(rows[:start], rows[start:], columns), f"A link has {len(columns)} cells here.")
    draft.title = f"an edge list with the columns {','.join(columns)}"
    draft.texts[None] = table.text
    return draft


def check_width(row: Row, columns: list[str]) -> None:
    """Raise unless the row has a cell for each of the columns that the user named."""
    if not len(row.cells) <= len(columns) <= row.width:
        raise DvtuiError(
            f"{row.quoted} has {plural(len(row.cells), 'cell')}, but --columns names {len(columns)}",
            "Name every column, with - for one to skip. To skip rows too, use --link-pattern instead.",
            line=row.line,
        )


def _fits(row: Row, columns: list[str], last_row: Row) -> bool:
    """Return whether the row has the width of the columns, and is not a header."""
    has_only_words = not any(map(is_numeric, row.cells))
    is_header = header_columns(row.cells) or (has_only_words and any(map(is_numeric, last_row.cells)))
    return len(row.cells) <= len(columns) <= row.width and not is_header


# One column for the link, as in `| A–B | 3 |`

_DASH = re.compile(r"\s+(?:-+|<?[-=]+>|[–—→↔⇄⇔⟷])\s+|\s*(?:--+>?|<?[-=]+>|[–—→↔⇄⇔⟷])\s*")
_LINK_HEADING = re.compile("(link|edge|connection)s?", re.IGNORECASE)
_COST_HEADING = re.compile(rf"(?!reverse)(\w+_)?({'|'.join(COST_KEYS)})\b.*")  # Such as ospf_cost.


def read_link_column(table: Table) -> Draft:
    """Read a table in which one column has both ends of each link. Without a header, a cost follows it."""
    rows = without_end_mark(table.rows) if table.delimiter != BLANKS else []
    for column in range(len(rows[-1].cells) if rows else 0):
        start = len(rows)
        while start and _two_ends(rows[start - 1], column):
            start -= 1
        preamble, body = rows[:start], rows[start:]
        has_header = bool(preamble and body) and preamble[-1].width == body[0].width
        headings = preamble.pop().cells if has_header else []
        if body and _is_link_column(body, column, headings):
            return _read_link_column(_Layout(preamble, body, [], headings), column)
    raise MismatchError("no column has both ends of each link")


def _read_link_column(layout: _Layout, column: int) -> Draft:
    def in_two(cells: list[str], parts: list[str]) -> list[str]:
        return [*cells[:column], *parts, *cells[column + 1 :]]

    columns = in_two(list(map(attribute_name, layout.headings)) or ["link", "cost"], ["from", "to"])
    body = [row.with_cells(in_two(row.cells, _two_ends(row, column))) for row in layout.body]
    draft = _read(
        _Layout(layout.preamble, body, columns, layout.headings and in_two(layout.headings, ["", ""]))
    )
    draft.cost_key = next(filter(_COST_HEADING.fullmatch, columns), draft.cost_key)
    return draft


def _two_ends(row: Row, column: int) -> list[str]:
    """Return the names on the two sides of a cell's dash or arrow, or else of its only hyphen; or none."""
    cell = "".join(row.cells[column : column + 1])
    ends = _DASH.split(cell) if _DASH.search(cell) else cell.split("-")
    return ends if len(ends) == 2 and all(ends) else []


def _is_link_column(rows: list[Row], column: int, headings: list[str]) -> bool:
    """A hyphen may be part of a name, as in `r-1`, so it parts two only under a heading that allows it."""
    have_dashes = all(_DASH.search(row.cells[column]) for row in rows)
    if not headings:
        return have_dashes and all(len(row.cells) == 2 and is_numeric(row.cells[1]) for row in rows)
    if len(headings) <= max(column, 1) or names_both_ends(headings) or any(map(is_numeric, headings)):
        return False
    if _LINK_HEADING.fullmatch(headings[column]):
        return True
    if not all(any(map(is_numeric, row.cells)) for row in rows):
        return False
    if have_dashes:
        return not any(_DASH.search(cell) for row in rows for cell in row.cells[column + 1 : column + 2])
    ends = [_two_ends(row, column) for row in rows]
    return len(headings) == 2 and all(is_numeric(a) == is_numeric(b) for a, b in ends) and _meet(ends)


# Links with punctuation of their own: `A-B: 3`, `c(A,B) = 3`, `A, B 3`, or several on a line

_MAX_PUNCTUATED_CHARACTERS = 200_000  # A longer file was not typed by hand.
_MAX_LINK_LENGTH = 500
_MAX_TITLES = 5
_NAME = r"\w[\w.']*"
_HYPHENATED_NAME = r"\w[\w.']*(?:-[\w.']+)*"
_ARROW = r"<?-+>?|[–→↔]"
_COST = r"(?:\s*[,:=]\s*|\s*\(|\s+)(-?[0-9]+(?:\.[0-9]+)?)\)?"
_LINK_FORMS = (
    re.compile(rf"(?:\w{{0,6}}\()?({_NAME})(?:\s*(?:,|{_ARROW})\s*|\s+)({_NAME})\)?{_COST}[,;]?"),
    re.compile(
        rf"(?:\w{{0,6}}\()?({_HYPHENATED_NAME}) ?(?:[,:→]|->)[ (]*({_HYPHENATED_NAME})\)?{_COST}[,;]?"
    ),
)
# A row that splits into the right cells without any of this.
_PLAIN_ROW = re.compile(
    rf"{_HYPHENATED_NAME}(\s+(?:{_ARROW}))?\s+{_HYPHENATED_NAME}\s+\S+"
    rf"|{_HYPHENATED_NAME}\s*,\s*{_HYPHENATED_NAME}\s*,[^,]+,?"
)
# Among other cells, `Core Router 1` is a name.
_LONG_NAME = re.compile(r"[^\W\d]{2,} [^\W\d]+ [0-9]+")


def read_punctuated(table: Table) -> Draft:
    """Read links with punctuation of their own."""
    return read_edge_list(without_punctuation(table))


def without_punctuation(table: Table) -> Table:
    """Return the table with a row for each link, if all of it reads this way and some in no plainer way."""
    if len(table.text) > _MAX_PUNCTUATED_CHARACTERS:
        raise MismatchError("the text is too long")
    rows: list[Row] = []
    links: list[list[str]] = []
    link_lines: list[str] = []
    for number, text in table.lines:
        line = " ".join(text.split())
        words = re.findall(r"[^\s,]+", line) or [line]
        is_keyword = bool(links) and line.isalpha()  # UPDATE
        is_title = not links and len(rows) < _MAX_TITLES and len(header_columns(words)) != 2
        if found := _links_on(line):
            rows += [Row(number, cells, 3, line) for cells in found]
            links += found
            link_lines.append(line)
        elif is_keyword or is_title:
            rows.append(Row(number, words, len(words), line))
        else:
            is_punctuated = len(links) > 1 and not all(map(_PLAIN_ROW.fullmatch, link_lines))
            raise MismatchError(
                f"cannot read {excerpt(line)} as a link", LINK_HINT, line=number if is_punctuated else None
            )
    is_plain = all(map(_PLAIN_ROW.fullmatch, link_lines)) and len({"," in line for line in link_lines}) < 2
    if is_plain or not _meet([link[:2] for link in links]):
        raise MismatchError("the links have no punctuation of their own")
    return replace(table, rows=rows, delimiter=BLANKS, comments=[])


def _links_on(line: str) -> list[list[str]]:
    """Return the two names and the cost of each link on the line, or nothing if any part is no link."""
    for separator in ("\n", ";", "[,;]"):
        parts = [part.strip() for part in re.split(separator, line.rstrip(",;"))]
        styles = {re.sub(r"[\w.'\s]", "", part) for part in parts}
        has_long_name = len(parts) > 1 and any(map(_LONG_NAME.fullmatch, parts))
        if len(styles) == 1 and not has_long_name and all(links := [_link(part) for part in parts]):
            return links
    return []


def _link(text: str) -> list[str]:
    if len(text) <= _MAX_LINK_LENGTH:
        for form in _LINK_FORMS:
            if found := form.fullmatch(text):
                return list(found.groups())
    return []


def _meet(links: list[list[str]]) -> bool:
    """`New York,3` and `Hub,Router 1` split the same way, but into links that repeat or never meet."""
    uses = Counter(name for ends in links for name in ends)
    have_common_end = max(uses.values()) > 1 or all(len(name) <= 2 for name in uses)
    return have_common_end and len(set(map(tuple, links))) == len(links)
