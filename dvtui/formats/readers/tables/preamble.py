"""The rows above a list of links: counts, the names of the nodes, and headings."""

import re

from dvtui.formats.drafts.draft import Draft
from dvtui.formats.readers.tables.headings import has_title_word, skip_headings
from dvtui.formats.text.cells import is_count, is_word
from dvtui.formats.text.rows import Row
from dvtui.model.network import check_size
from dvtui.model.words import plural

LINK_HINT = "Write each link as two names and a cost, such as: A B 3. Put quotes around names with spaces."
NODES_LABEL = re.compile(r"(nodes|routers|vertices) ?[:=] ?", re.IGNORECASE)

NODE_KEYWORDS = ("node", "Node", "NODE", "router", "ROUTER")  # `Router` may well be a name.


def read_preamble(draft: Draft, rows: list[Row], hint: str = LINK_HINT) -> None:
    """Add what the rows say to a draft that has its links already, or refuse a row that holds other data."""
    linked = set(draft.nodes)
    rows = [_without_label(row, linked) for row in rows]
    name_rows = _name_rows(rows, linked)
    for row in name_rows:
        for name in row.cells:
            draft.add_node(name)
    name_lines = {row.line for row in name_rows}
    others = [row for row in rows if row.line not in name_lines]
    count_rows = [row for row in others if is_count_row(row)]
    # A row that only names a linked node adds nothing.
    headings = [row for row in others if not is_count_row(row) and row.text not in linked]
    skip_headings(draft, headings, "a link", hint)
    if count_rows:
        _apply_counts(draft, counts_in(count_rows), count_rows[0].line)


def is_count_row(row: Row) -> bool:
    """Return whether the row is one count or two."""
    return len(row.cells) <= 2 and all(map(is_count, row.cells))


def counts_in(rows: list[Row]) -> list[int]:
    """Return the counts in those rows that hold nothing else."""
    return [int(cell) for row in rows if is_count_row(row) for cell in row.cells]


def _without_label(row: Row, linked: set[str]) -> Row:
    """Reduce `Nodes: A, B, C` or `node A` to its names, and `Nodes: 3` to its count."""
    first = row.cells[0]
    if len(row.cells) == 2 and first in NODE_KEYWORDS and first not in linked:
        is_count_like = is_count(row.cells[1]) and not all(map(is_count, linked))
        return row if is_count_like else row._replace(cells=row.cells[1:])
    label, colon, rest = first.replace("=", ":").partition(":")
    is_about_nodes = NODES_LABEL.match(row.text) is not None
    if not is_about_nodes and not (colon and is_word(label) and first not in linked):
        return row
    cells = [name for cell in [rest, *row.cells[1:]] if (name := cell.strip(" ,;:=[]{}"))]
    if not linked <= set(cells):
        cells = re.findall(r"[^\s,;]+", " ".join(cells))
    is_count_of_nodes = is_about_nodes and len(cells) == 1 and is_count(cells[0])
    if cells and (linked <= set(cells) or is_count_of_nodes):
        return row._replace(cells=cells)
    return row


def _name_rows(rows: list[Row], linked: set[str]) -> list[Row]:
    """Return the rows that list the nodes: one to a line, or all on one line."""
    if not linked:
        return []
    single_cells = [row for row in rows if len(row.cells) == 1]
    if not linked <= {row.text for row in single_cells}:
        return [row for row in rows if linked <= set(row.cells) and not is_count_row(row)]
    names_are_words = any(map(is_word, linked))
    first, *rest = (
        row
        for row in single_cells
        if row.text in linked or not (has_title_word(row.text) or (is_word(row.text) and not names_are_words))
    )
    is_count_of_rest = first.text == str(len(rest)) and (
        first.text not in linked or _is_repeated(first, rest)
    )
    return rest if is_count_of_rest else [first, *rest]


def _is_repeated(row: Row, others: list[Row]) -> bool:
    return any(other.cells == row.cells for other in others)


def _apply_counts(draft: Draft, counts: list[int], line: int) -> None:
    """Compare the counts with what was read. A lone count may be that of the nodes or of the links."""
    found_nodes = len(draft.nodes)
    found_links = len(draft.edges)
    if len(counts) > 1:
        draft.notes += _notes_on_two_counts(draft, counts, line)
    if counts[0] == found_nodes or counts == [found_links]:
        return
    first_number = 0 if "0" in draft.nodes else 1
    numbers = range(first_number, first_number + counts[0])
    if all(is_count(name) and name == str(int(name)) and int(name) in numbers for name in draft.nodes):
        check_size(len(numbers), 0)
        for number in numbers:
            draft.add_node(str(number))
        added = plural(len(numbers) - found_nodes, "node")
        draft.notes.append(f"Added {added} without links, to match the count on line {line}.")
    else:
        found = f"{plural(found_nodes, 'node')} and {plural(found_links, 'link')}"
        draft.notes.append(f"Line {line} gives a count of {counts[0]:,}, but the file has {found}.")


def _notes_on_two_counts(draft: Draft, counts: list[int], line: int) -> list[str]:
    node_count, link_count, *further = counts
    notes = [f"Took the first two numbers, from line {line}, as the counts of nodes and links."]
    are_nodes = node_count != link_count and all(str(count) in draft.nodes for count in counts)
    if are_nodes and not any(edge.attributes for edge in draft.edges):
        notes.append("If they are a link, put the header 'from to' above them.")
    if link_count != len(draft.edges):
        notes.append(f"The file promises {plural(link_count, 'link')}, but lists {len(draft.edges):,}.")
    if further:
        notes.append(f"Did not use the {plural(len(further), 'number')} after them.")
    return notes
