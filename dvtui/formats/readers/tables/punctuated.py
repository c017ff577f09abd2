"""Links written with punctuation of their own: `A-B: 3`, `c(A,B) = 3`, `A, B 3`, or several on a line."""

import re
from collections import Counter

from dvtui.formats.readers.tables.columns import header_columns
from dvtui.formats.text.punctuation import without_decoration
from dvtui.formats.text.rows import BLANKS, Row, Table, content_lines
from dvtui.model.words import excerpt

_MAX_CHARACTERS = 200_000  # A longer file was not typed by hand.
_MAX_LINK_LENGTH = 500
_MAX_HEADINGS = 5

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
_KEYWORD = re.compile("[A-Za-z]+")


def punctuated_table(text: str) -> Table | None:
    """Return a row for each link, if all of the text reads this way and some of it in no plainer way."""
    if len(text) > _MAX_CHARACTERS:
        return None
    headings: list[Row] = []
    links: list[Row] = []
    rows: list[Row] = []
    first_line = ""
    note = ""
    for number, raw_line in without_decoration(content_lines(text)):
        line = " ".join(raw_line.split())
        if found := [Row(number, cells, 3) for cells in _links(line)]:
            first_line = first_line or line
            changes_delimiter = ("," in line) != ("," in first_line)
            if not note and (changes_delimiter or not _PLAIN_ROW.fullmatch(line)):
                a, b, cost = found[0].cells
                note = f"Took line {number}, {excerpt(line, 30)}, to link {a} and {b} at cost {cost}."
            links += found
            rows += found
        elif links and _KEYWORD.fullmatch(line):
            rows.append(Row(number, [line], 1))
        elif not links and len(headings) < _MAX_HEADINGS:
            cells = re.split(r"[\s,]+", line)
            if len(header_columns(cells)) == 2:  # This header says that there are no costs.
                return None
            headings.append(Row(number, cells, len(cells)))
        else:
            return None
    if not note or not _form_a_network(links):
        return None
    return Table(headings + rows, BLANKS, [], (note,))


def _links(line: str) -> list[list[str]]:
    """Return the two names and the cost of each link on the line, or nothing if any part is no link."""
    if link := _link(line):
        return [link]
    parts = [part.strip() for part in re.split("[,;]", line.rstrip(",;"))]
    styles = {re.sub(r"[\w.'\s]", "", part) for part in parts}
    if len(styles) > 1 or any(_LONG_NAME.fullmatch(part) for part in parts):
        return []
    links = [_link(part) for part in parts]
    return links if all(links) else []


def _link(text: str) -> list[str]:
    if len(text) <= _MAX_LINK_LENGTH:
        for form in _LINK_FORMS:
            if found := form.fullmatch(text):
                return list(found.groups())
    return []


def _form_a_network(links: list[Row]) -> bool:
    """`New York,3` and `Hub,Router 1` split the same way, but into links that repeat or never meet."""
    ends = [(row.cells[0], row.cells[1]) for row in links]
    uses = Counter(name for both in ends for name in both)
    meet = max(uses.values()) > 1 or all(len(name) <= 2 for name in uses)
    return meet and len(set(ends)) == len(ends)
