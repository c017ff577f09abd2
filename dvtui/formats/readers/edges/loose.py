"""Links as people jot them down: `A-B: 3`, `c(A,B) = 3`, `A, B 3`, or a node's neighbours, `A: B 1, C 4`."""

import re
from collections import Counter

from dvtui.formats.readers.edges.columns import header_columns
from dvtui.formats.text.rows import BLANKS, Row, Table, filled_lines
from dvtui.model.errors import excerpt

_MOST_CHARACTERS = 200_000  # More was not typed by hand.
_MOST_HEADINGS = 5
_NAME = r"\w[\w.']*"
_COST = r"(?:\s*[,:=]\s*|\s*\(|\s+)(-?[0-9]+(?:\.[0-9]+)?)\)?"
_LINK = re.compile(rf"(?:\w{{0,6}}\()?({_NAME})(?:\s*(?:,|<?-+>?|[–→↔])\s*|\s+)({_NAME})\)?{_COST}[,;]?")
_NEIGHBOUR = re.compile(rf"(?<![\w.])({_NAME}){_COST}(?![\w.])")
_NODE = re.compile(rf"({_NAME}) ?(?::|->|→)(.*)")
_PLAIN = re.compile(rf"{_NAME}(\s+(?:<?-+>?|[–→↔]))?\s+{_NAME}\s+\S+|{_NAME}\s*,\s*{_NAME}\s*,[^,]+,?")
_BETWEEN = " ,;({}"
_KEYWORD = re.compile("[A-Za-z]+")


def loose_table(text: str) -> Table | None:
    """None unless the whole text reads this way, and some of it in no plainer way."""
    if len(text) > _MOST_CHARACTERS:
        return None
    rows: list[Row] = []
    links: list[list[str]] = []
    styles: set[bool] = set()
    note = ""
    for number, line in ((number, " ".join(line.split())) for number, line in filled_lines(text)[0]):
        if found := _links(line):
            rows += [Row(number, cells, 3) for cells in found]
            links += found
            styles.add("," in line)
            if not note and (len(styles) > 1 or not _PLAIN.fullmatch(line)):
                a, b, cost = found[0]
                note = f"Took line {number}, {excerpt(line, 30)}, to link {a} and {b} at cost {cost}."
        elif links and (node := _NODE.fullmatch(line)) and not node[2].strip(_BETWEEN):
            rows.append(Row(number, [node[1]], 3))
        elif _KEYWORD.fullmatch(line) if links else len(rows) < _MOST_HEADINGS:
            cells = re.split(r"[\s,]+", line)
            if not links and len(header_columns(cells)) == 2:  # It says that there are no costs.
                return None
            rows.append(Row(number, cells, len(cells)))
        else:
            return None
    return Table(rows, BLANKS, [], (note,)) if note and _hang_together(links) else None


def _links(line: str) -> list[list[str]]:
    if len(line) > 500:
        return []
    if link := _LINK.fullmatch(line):
        return [list(link.groups())]
    if (node := _NODE.fullmatch(line)) and not _NEIGHBOUR.sub("", node[2]).strip(_BETWEEN):
        return [[node[1], *neighbour] for neighbour in _NEIGHBOUR.findall(node[2])]
    return []


def _hang_together(links: list[list[str]]) -> bool:
    """`New York,3` and `Hub,Router 1` split the same way, but into links that repeat or never meet."""
    uses = Counter(name for link in links for name in link[:2])
    meet = max(uses.values()) > 1 or all(len(name) <= 2 for name in uses)
    return meet and len({(a, b) for a, b, _ in links}) == len(links)
