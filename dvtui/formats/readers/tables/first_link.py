"""Where the links start, in an edge list that has no header."""

import re
from collections import Counter
from itertools import pairwise

from dvtui.formats.readers.tables.columns import usual_width
from dvtui.formats.readers.tables.headings import has_title_word
from dvtui.formats.readers.tables.preamble import NODE_KEYWORDS, NODES_LABEL, is_count_row
from dvtui.formats.text.cells import is_numeric, is_word
from dvtui.formats.text.rows import Row
from dvtui.model.errors import DvtuiError
from dvtui.model.names import sorted_names
from dvtui.model.words import excerpt

# Words that start titles, but also name places.
_DOUBTFUL_WORDS = ("lab", "test", "case", "part", "task", "question", "figure", "project", "week")
_STARTS_WITH_LETTERS = re.compile(r"[^\W\d_]{2}")
_MAX_PREAMBLE_SEARCH = 2_000


def first_link_index(rows: list[Row]) -> int:
    """Return the index of the first row that is a link, and not a count, a title or a list of names."""
    with_cost = [row for row in rows if _has_cost(row) and not _is_sentence(row)]
    pairs = [row for row in rows if len(row.cells) == 2]
    links_have_costs = bool(with_cost) and len(with_cost) * 3 >= len(pairs)
    links = with_cost if links_have_costs else pairs
    if not links:
        return 0
    judge = _RowJudge(links, links_have_costs=links_have_costs)
    has_counts = False
    for index, row in enumerate(rows[:-1]):
        if len(row.cells) == 1 or _is_sentence(row):
            continue
        below = rows[index + 1 :]
        if is_count_row(row):
            if has_counts or not _are_counts(row, below):
                return index
            has_counts = True
        elif index > _MAX_PREAMBLE_SEARCH or not judge.is_above_links(row, below):
            return index
    return len(rows) - 1


def first_link_notes(body: list[Row]) -> list[str]:
    """Return a note if the first link starts with a word and meets no other. Refuse a likely title."""
    if len(body) < 2 or len(body[0].cells) < 2 or not is_word(body[0].cells[0]):
        return []
    first = body[0]
    names = _ends(body[1:])
    if first.cells[0] in names or (first.cells[1] in names and not all(map(is_numeric, names))):
        return []
    if has_title_word(first.text) or first.cells[0].casefold() in _DOUBTFUL_WORDS:
        raise DvtuiError(
            f"{excerpt(first.text)} could be a title or a link",
            "If it is a title, put # before it. If it is a link, move it down a line.",
            line=first.line,
        )
    return [
        f"Took line {first.line}, {excerpt(first.text, 30)}, as a link; if it is a title, put # before it."
    ]


def _has_cost(row: Row) -> bool:
    return len(row.cells) > 2 and is_numeric(row.cells[2])


def _is_sentence(row: Row) -> bool:
    """Return whether the row is like `Network with 5 routers`, whose third word is no cost."""
    return len(row.cells) > 3 and is_word(row.cells[-1]) and has_title_word(row.text)


def _ends(rows: list[Row]) -> set[str]:
    return {name for row in rows for name in row.cells[:2]}


def _are_counts(row: Row, below: list[Row]) -> bool:
    """Return whether two numbers are the counts of nodes and links, and not a link themselves."""
    if all(len(other.cells) > 2 for other in below):
        return True
    ring = [row, *below, row]  # A ring that counts down starts with its own counts: 3 2, 2 1, 1 3.
    if all(a.cells[1:] == b.cells[:1] for a, b in pairwise(ring)):
        return False
    node_count, link_count = map(int, row.cells)
    names = _ends(below)
    if not any(map(is_numeric, names)):
        return True
    if link_count == len(below):
        return len(names) <= node_count
    # The links may be miscounted, if the row could not well be a link.
    is_self_loop = link_count == node_count
    links_one_more_node = link_count == node_count + 1 and row.cells[0] in names
    is_beyond_names = link_count > node_count and row.cells[1] not in names and not links_one_more_node
    return len(names) == node_count and (is_self_loop or is_beyond_names)


class _RowJudge:
    """Tells the rows above the links from the links, by whether other links use their cells as names."""

    def __init__(self, links: list[Row], *, links_have_costs: bool) -> None:
        self.first_links = links[:3]
        self.links_have_costs = links_have_costs
        self.uses = Counter(name for row in links for name in row.cells[:2])

    def is_above_links(self, row: Row, below: list[Row]) -> bool:
        """Return whether a row of several cells is a title or the list of names."""
        if self._is_label(row) or self._is_title(row, below):
            return True
        cells = row.cells
        if _has_cost(row) and self.links_have_costs and len(cells) <= 4:
            return self._only_looks_like_link(row, below)
        lists_all_names = self.uses.keys() <= set(cells) and len(set(cells)) == len(cells)
        if lists_all_names and (self.links_have_costs or len(cells) > 2):
            # In `A B x` above links of A and B alone, x is a mistyped cost.
            return len(cells) != 3 or self._is_node(row, 2) or len(self.uses) < 2
        if len(cells) == 2 and not self.links_have_costs:
            is_words = not any(map(is_numeric, cells))
            return is_words and len(below) > 1 and all(is_numeric(cell) for r in below for cell in r.cells)
        ends_at_node = self._is_node(row, 1) and not is_numeric(cells[1]) and len(cells) <= 3
        return not self._is_node(row, 0) and not ends_at_node

    def _is_node(self, row: Row, index: int) -> bool:
        """Return whether a link other than this row has the cell as one of its ends."""
        cell = row.cells[index]
        own_uses = row.cells[:2].count(cell) if row in self.first_links else 0
        return self.uses[cell] > own_uses

    def _is_label(self, row: Row) -> bool:
        first = row.cells[0]
        declares_node = self.links_have_costs and len(row.cells) == 2 and first in NODE_KEYWORDS
        is_word_with_colon = first.endswith(":") and is_word(first)
        if (declares_node or is_word_with_colon) and not self._is_node(row, 0):
            return True
        return NODES_LABEL.match(row.text) is not None

    def _is_title(self, row: Row, below: list[Row]) -> bool:
        """Return whether the row is words, above links whose names are all letters or numbers."""
        cells = row.cells
        if self._is_node(row, 1):
            return False
        if self._is_node(row, 0):  # A simple network
            is_prose = len(cells) > 2 and is_word(cells[1]) and not any(map(is_numeric, cells))
        else:  # Any other words may well be a link.
            is_prose = is_word(cells[0]) and (is_numeric(cells[1]) or has_title_word(row.text))
        if not is_prose:
            return False
        # Rows that meet no other may be further titles.
        links = [other for other in below if any(self.uses[name] > 1 for name in other.cells[:2])]
        return not any(map(_STARTS_WITH_LETTERS.match, _ends([*links, below[-1]])))

    def _only_looks_like_link(self, row: Row, below: list[Row]) -> bool:
        """Return whether a row with a number in its third cell lists the names, or is a title."""
        cells = row.cells
        names = _ends(below)
        if names == set(cells) and len(cells) == len(names):
            is_repeated = any(other.cells[:2] == cells[:2] for other in below)
            is_in_order = cells == sorted_names(names)
            if len(cells) != usual_width(below) or (is_in_order and (is_repeated or len(cells) > 3)):
                return True
        starts_with_text = not is_numeric(cells[0]) and not self._is_node(row, 0)
        return len(cells) == 4 and starts_with_text and len(below) > 1 and all(map(is_numeric, names))
