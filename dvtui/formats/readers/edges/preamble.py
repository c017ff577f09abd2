"""What stands above the links of an edge list: a title, counts, or the list of names."""

import re
from collections import Counter
from itertools import chain, pairwise

from dvtui.formats.drafts.draft import Draft
from dvtui.formats.readers.edges.columns import usual_width
from dvtui.formats.text.cells import is_count, is_numeric
from dvtui.formats.text.rows import Row
from dvtui.model.errors import DvtuiError, excerpt, plural
from dvtui.model.network import check_size

LINK_FORM = "Write each link as two names and a cost, such as: A B 3. Put quotes around names with spaces."
_WORD = re.compile(r"[^\W\d_]{2,}\W?")
_TITLE = re.compile(
    r"\b(network|topology|graph|homework|problem|assignment|exercise|example)\b", re.IGNORECASE
)
_LABEL = re.compile(r"(nodes|routers|vertices) ?[:=] ?", re.IGNORECASE)


def split_preamble(rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """The rows above the first link, and the rest."""
    costed = [row for row in rows if len(row.cells) > 2 and is_numeric(row.cells[2])]
    pairs = [row for row in rows if len(row.cells) == 2]
    links = costed if costed and len(costed) * 3 >= len(pairs) else pairs
    if not links:
        return [], rows
    uses = Counter(name for row in links for name in row.cells[:2])
    for index, row in enumerate(rows):
        own = row.cells[:2] if row in links[:3] else []
        known = [uses[cell] > own.count(cell) for cell in row.cells]
        below = rows[index + 1 :]
        if _is_pair_of_counts(row) and below:
            is_preamble = not any(map(_is_pair_of_counts, rows[:index])) and _are_counts(row, below)
        else:
            is_preamble = bool(below) and (
                _is_title(row, below, known, uses)
                or _is_preamble(row, below, known, uses, costed=links is costed)
            )
        if not is_preamble:
            return rows[:index], rows[index:]
    return [], rows


def _is_pair_of_counts(row: Row) -> bool:
    return len(row.cells) == 2 and all(map(is_count, row.cells))


def _are_counts(row: Row, below: list[Row]) -> bool:
    if all(len(other.cells) > 2 for other in below):
        return True
    walk = [row, *below, row]  # A ring that counts down starts with its own counts: 3 2, 2 1, 1 3.
    if all(a.cells[1:] == b.cells[:1] for a, b in pairwise(walk)):
        return False
    nodes = {name for other in below for name in other.cells[:2]}
    return int(row.cells[1]) == len(below) and len(nodes) <= int(row.cells[0])


def _is_title(row: Row, below: list[Row], known: list[bool], uses: Counter[str]) -> bool:
    """A label, or words above links whose names are all letters or numbers."""
    cells = row.cells
    if _LABEL.match(row.text) or (cells[0].endswith(":") and _WORD.fullmatch(cells[0]) and not known[0]):
        return True
    if len(cells) < 2 or known[1]:
        return False
    if known[0]:  # A simple network
        is_prose = len(cells) > 2 and bool(_WORD.fullmatch(cells[1])) and not any(map(is_numeric, cells))
    else:  # Any other words may well be a link.
        is_prose = bool(_WORD.fullmatch(cells[0]) and (is_numeric(cells[1]) or _TITLE.search(row.text)))
    meeting = (other for other in below if other is below[-1] or any(uses[c] > 1 for c in other.cells[:2]))
    return is_prose and not any(_WORD.match(name) for other in meeting for name in other.cells[:2])


def doubt_first_link(body: list[Row]) -> list[str]:
    """A title such as `Lab 3` has the shape of a link."""
    if len(body) < 2 or len(cells := body[0].cells) < 2 or not _WORD.fullmatch(cells[0]):
        return []
    names = {name for row in body[1:] for name in row.cells[:2]}
    if cells[0] in names or (cells[1] in names and not all(map(is_numeric, names))):
        return []
    first = f"line {body[0].line}, {excerpt(body[0].text, 30)}"
    return [f"Took {first}, as a link; if it is a title, put # before it."]


def _is_preamble(row: Row, below: list[Row], known: list[bool], uses: Counter[str], *, costed: bool) -> bool:
    cells = row.cells
    if len(cells) == 1:
        return True
    if len(cells) > 2 and is_numeric(cells[2]) and (costed and len(cells) <= 4):
        names = {name for other in below for name in other.cells[:2]}
        listed = len(cells) != usual_width(below) and names == set(cells)
        return listed or (
            not is_numeric(cells[0])
            and not known[0]
            and len(below) > 1
            and all(map(is_numeric, names))
            and len(cells) > 3
        )
    if uses.keys() <= set(cells) and len(set(cells)) == len(cells) and (costed or len(cells) > 2):
        return len(cells) != 3 or known[2] or len(uses) < 2  # The list of names.
    if len(cells) == 2 and not costed:  # Words above numbers.
        return (
            not any(map(is_numeric, cells))
            and len(below) > 1
            and all(is_numeric(c) for r in below for c in r.cells)
        )
    return not known[0] and not (known[1] and not is_numeric(cells[1]) and len(cells) <= 3)


def read_preamble(draft: Draft, rows: list[Row]) -> None:
    linked = set(draft.nodes)
    rows = [_without_label(row, linked) for row in rows]
    counts = [row for row in rows if len(row.cells) <= 2 and all(map(is_count, row.cells))]
    singles = [row for row in rows if len(row.cells) == 1]
    if linked and linked <= {row.cells[0] for row in singles}:  # The names, one to a line.
        counted = singles[0].cells[0] == str(len(singles) - 1) and singles[0].cells[0] not in linked
        names = singles[counted:]
    else:
        names = [row for row in rows if linked and linked <= set(row.cells) and row not in counts]
    for name in chain.from_iterable(row.cells for row in names):
        draft.nodes.setdefault(name, {})
    counts = [row for row in counts if row not in names]
    for row in rows:
        if row not in names and row not in counts:
            if _resembles_link(row, linked):
                raise DvtuiError(f"cannot read {excerpt(row.text)} as a link", LINK_FORM, line=row.line)
            draft.skip_heading(row)
    del draft.notes[6:]
    if counts:
        _apply_counts(draft, [int(cell) for row in counts for cell in row.cells], counts[0].line)


def _without_label(row: Row, linked: set[str]) -> Row:
    """`Nodes: A, B, C` is the list of names, and `Nodes: 3` their count."""
    first, colon, rest = row.cells[0].replace("=", ":").partition(":")
    if not (_LABEL.match(row.text) or (colon and _WORD.fullmatch(first) and row.cells[0] not in linked)):
        return row
    cells = [name for cell in [rest, *row.cells[1:]] if (name := cell.strip(" ,;:=[]{}"))]
    if not linked <= set(cells):
        cells = re.findall(r"[^\s,;]+", " ".join(cells))
    is_count_of_nodes = _LABEL.match(row.text) and len(cells) == 1 and is_count(cells[0])
    return row._replace(cells=cells) if cells and (linked <= set(cells) or is_count_of_nodes) else row


def _resembles_link(row: Row, linked: set[str]) -> bool:
    """It ends in a number after a node's name, so to skip it might lose a link."""
    if len(row.cells) > 3 and is_numeric(row.cells[-1]) and linked.intersection(row.cells[:-1]):
        return True
    *words, last = re.findall(r"[\w.]+", row.text) or [""]
    ends = words if len(words) == 2 else words[-1:]
    return is_numeric(last) and any(word in linked and not is_numeric(word) for word in ends)


def _apply_counts(draft: Draft, counts: list[int], line: int) -> None:
    nodes, links = len(draft.nodes), len(draft.edges)
    if len(counts) > 1:
        draft.notes.append(f"Took the first two numbers, from line {line}, as the counts of nodes and links.")
        if (
            counts[0] != counts[1]
            and all(str(count) in draft.nodes for count in counts)
            and not draft.edges[0].attributes
        ):
            draft.notes.append("If they are a link, put the header 'from to' above them.")
        if counts[1] != links:
            draft.notes.append(f"The file promises {plural(counts[1], 'link')}, but lists {links:,}.")
    if counts[0] == nodes or counts == [links]:
        return
    first = 0 if "0" in draft.nodes else 1
    if all(
        is_count(name) and name == str(int(name)) and int(name) < first + counts[0] for name in draft.nodes
    ):
        check_size(counts[0], 0)
        for number in range(first, first + counts[0]):
            draft.nodes.setdefault(str(number), {})
        draft.notes.append(
            f"Added {plural(counts[0] - nodes, 'node')} without links, to match the count on line {line}."
        )
    else:
        found = f"{plural(nodes, 'node')} and {plural(links, 'link')}"
        draft.notes.append(f"Line {line} gives a count of {counts[0]:,}, but the file has {found}.")
