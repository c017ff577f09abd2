"""What stands above the links of an edge list: a title, counts, or the list of names."""

from collections import Counter
from itertools import chain

from dvtui.formats.drafts.draft import Draft
from dvtui.formats.readers.edges.columns import usual_width
from dvtui.formats.text.cells import is_count, is_numeric
from dvtui.formats.text.rows import Row
from dvtui.model.errors import DvtuiError, excerpt, plural
from dvtui.model.network import check_size

LINK_FORM = "Write each link as two names and a cost, such as: A B 3. Put quotes around names with spaces."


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
        if index == len(rows) - 1 or not _is_preamble(
            row, rows[index + 1 :], known, uses, costed=links is costed
        ):
            return rows[:index], rows[index:]
    return [], rows


def _is_preamble(row: Row, below: list[Row], known: list[bool], uses: Counter[str], *, costed: bool) -> bool:
    cells = row.cells
    if len(cells) == 1:
        return True
    if len(cells) == 2 and all(map(is_count, cells)):
        nodes = {name for other in below for name in other.cells[:2]}
        fits = int(cells[1]) == len(below) and len(nodes) <= int(cells[0])
        return fits or (costed and all(len(other.cells) > 2 for other in below))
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
            if len(row.cells) > 3 and is_numeric(row.cells[-1]) and linked.intersection(row.cells[:-1]):
                raise DvtuiError(f"cannot read {excerpt(row.text)} as a link", LINK_FORM, line=row.line)
            draft.skip_heading(row)
    del draft.notes[6:]
    if counts:
        _apply_counts(draft, [int(cell) for row in counts for cell in row.cells], counts[0].line)


def _apply_counts(draft: Draft, counts: list[int], line: int) -> None:
    nodes, links = len(draft.nodes), len(draft.edges)
    if len(counts) > 1:
        draft.notes.append(f"Took the first two numbers, from line {line}, as the counts of nodes and links.")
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
