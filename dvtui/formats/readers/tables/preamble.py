"""What stands above a network's links: counts, the names of the nodes, and titles."""

import re
from collections import Counter
from collections.abc import Collection
from itertools import pairwise

from dvtui.formats.drafts.draft import Draft
from dvtui.formats.readers.tables.columns import usual_width
from dvtui.formats.text.cells import is_count, is_host, is_matrix_cell, is_numeric, is_word, name_shape
from dvtui.formats.text.rows import MismatchError, Row
from dvtui.model.names import sorted_names
from dvtui.model.network import check_size, pair
from dvtui.model.words import plural

LINK_HINT = "Write each link like A B 3, with quotes around a name that has spaces."

_NODES_LABEL = re.compile(r"(nodes|routers|vertices)( ?[:=] ?| (?=[0-9]+ [0-9]+ [0-9]))", re.IGNORECASE)
_NODE_KEYWORDS = ("node", "Node", "NODE", "router", "ROUTER")  # `Router` may well be a name.
_TITLE_WORD = re.compile(
    r"\b(network|topology|graph|homework|problem|assignment|exercise|example|links|edges|matrix)\b",
    re.IGNORECASE,
)
_WORD_OR_NUMBER = re.compile(r"\w+(?:\.\w+)*")
_STARTS_WITH_LETTERS = re.compile(r"[^\W\d_]{2}")
_NUMBERED_NAME = re.compile(r"([^\W\d]+)[0-9]+")
# A line with this many ordinary words is a sentence, even if it mentions nodes.
_SENTENCE_WORDS = 3
_MAX_TITLES_QUOTED = 4
_MAX_ROWS = 2_000


def has_title_word(text: str) -> bool:
    """Return whether the text has a word that is common in titles and rare as a name, such as `topology`."""
    return _TITLE_WORD.search(text) is not None


def has_nodes_label(row: Row) -> bool:
    """Return whether the row starts like `Nodes: A B C` or `routers = 3`."""
    return any(_NODES_LABEL.match(text) for text in (row.text, row.source))


def is_count_row(row: Row) -> bool:
    """Return whether the row is one count or two."""
    return len(row.cells) <= 2 and all(map(is_count, row.cells))


def counts_in(rows: list[Row]) -> list[int]:
    """Return the counts in those rows that hold nothing else."""
    return [int(cell) for row in rows if is_count_row(row) for cell in row.cells]


def ends_in(rows: list[Row]) -> set[str]:
    """Return the names that the rows have if they are links."""
    return {name for row in rows for name in row.cells[:2]}


# Where the links start, if no header says so.


def first_link_index(rows: list[Row]) -> int:
    """Return the index of the first row that is a link, and not a count, a list of names or a title."""
    with_cost = [row for row in rows if _has_cost(row)]
    pairs = [row for row in rows if len(row.cells) == 2]
    is_alone_above_pairs = len(with_cost) == 1 < len(pairs) and with_cost[0].line < pairs[-1].line
    only_lists_numbers = is_alone_above_pairs and ends_in(pairs).issuperset(with_cost[0].cells)  # 1 2 3 4
    have_costs = bool(with_cost) and 3 * len(with_cost) >= len(pairs) and not only_lists_numbers
    links = with_cost if have_costs else pairs
    if not links:
        return next((index for index, row in enumerate(rows) if not is_count_row(row)), 0)
    uses = Counter(name for row in links for name in row.cells[:2])
    has_counts = False
    for index, row in enumerate(rows[:-1]):
        if len(row.cells) == 1:
            continue
        below = rows[index + 1 :]
        has_shape_of_link = _has_cost(row) if have_costs else len(row.cells) == 2
        if has_shape_of_link:
            uses -= Counter(row.cells[:2])  # Only the links below say which cells are names.
        if is_count_row(row):
            is_above_links = not has_counts and _are_counts(row, below)
            has_counts = True
        elif _is_label(row, uses, have_costs=have_costs):
            is_above_links = True
        elif has_shape_of_link:
            is_above_links = _is_names_like_link(row, below, uses) or _is_title_like_link(row, below, uses)
        else:
            is_above_links = _is_names(row, uses) or not _is_faulty_link(row, uses)
        if not is_above_links or index > _MAX_ROWS:
            return index
    return len(rows) - 1


def _has_cost(row: Row) -> bool:
    is_sentence = len(row.cells) > 3 and is_word(row.cells[-1]) and has_title_word(row.text)
    return len(row.cells) > 2 and is_numeric(row.cells[2]) and not is_sentence  # Network with 5 routers


def _are_counts(row: Row, below: list[Row]) -> bool:
    """Return whether two numbers are the counts of nodes and links, and not a link themselves."""
    names = ends_in(below)
    if all(len(other.cells) > 2 for other in below) or not any(map(is_numeric, names)):
        return True
    ring = [row, *below, row]  # A ring that counts down starts with its own counts: 3 2, 2 1, 1 3.
    if all(a.cells[1:] == b.cells[:1] for a, b in pairwise(ring)):
        return False
    node_count, link_count = map(int, row.cells)
    if link_count == len(below):
        return len(names) <= node_count
    # The links may be miscounted, if the row could not well be a link.
    is_self_loop = link_count == node_count
    links_one_more_node = link_count == node_count + 1 and row.cells[0] in names
    is_beyond_names = link_count > node_count and row.cells[1] not in names and not links_one_more_node
    return len(names) == node_count and (is_self_loop or is_beyond_names)


def _is_label(row: Row, names: Collection[str], *, have_costs: bool) -> bool:
    """Return whether the row is like `Nodes: A B C` or `node A`."""
    first = row.cells[0]
    declares_node = have_costs and len(row.cells) == 2 and first in _NODE_KEYWORDS
    is_keyword = declares_node or (first.endswith(":") and is_word(first))
    return (is_keyword and first not in names) or has_nodes_label(row)


def _is_names(row: Row, names: Collection[str]) -> bool:
    """Return whether the row lists every name once."""
    cells = set(row.cells)
    has_mistyped_cost = len(row.cells) == 3 and set(names) == set(row.cells[:2])  # `A B x` above `B A 3`
    return len(cells) == len(row.cells) and cells.issuperset(names) and not has_mistyped_cost


def _is_names_like_link(row: Row, below: list[Row], names: Collection[str]) -> bool:
    """Return whether a row such as `1 2 3` lists the names: it has another width, or a link repeats it."""
    cells = row.cells
    if len(cells) == 2 or not _is_names(row, names):
        return False
    is_repeated = any(other.cells[:2] == cells[:2] for other in below)
    is_in_order = cells == sorted_names(cells)
    stands_out = len(cells) != usual_width(below) or (is_in_order and (is_repeated or len(cells) > 3))
    return len(cells) > 4 or (stands_out and len(cells) == len(names))


def _is_title_like_link(row: Row, below: list[Row], uses: Counter[str]) -> bool:
    """Return whether the row is like `Lab 3` or `CS 438 2024`, and of another kind than the links below."""
    first, second, *rest = row.cells
    if first in uses:
        return False
    if len(row.cells) > max(3, usual_width(below)):
        return is_numeric(second) or second not in uses
    is_short_header = not rest and not is_numeric(first) and not is_numeric(second)  # `u v` above numbers
    if is_short_header and len(below) > 1 and all(map(is_numeric, uses)):
        return True
    is_worded = is_word(first) and (is_numeric(second) or has_title_word(row.text))
    # Rows that meet no other may be further titles.
    links = [other for other in below[:_MAX_ROWS] if any(uses[name] > 1 for name in other.cells[:2])]
    names_are_words = any(map(_STARTS_WITH_LETTERS.match, ends_in([*links, below[-1]])))
    return is_worded and second not in uses and not names_are_words


def _is_faulty_link(row: Row, names: Collection[str]) -> bool:
    """Return whether a row without the shape of the links names their nodes, and is no `A simple network`."""
    first, second, *rest = row.cells
    if second in names and not is_numeric(second):
        return first in names or len(rest) < 2
    is_prose = bool(rest) and is_word(second) and not any(map(is_numeric, row.cells))
    return first in names and not (is_prose and not any(map(_STARTS_WITH_LETTERS.match, names)))


# What the rows above the links say.


def read_preamble(draft: Draft, rows: list[Row], hint: str = LINK_HINT) -> None:
    """Add what the rows say to a draft that has its links already, or refuse a row that holds other data."""
    linked = set(draft.nodes)
    rows = [_split_anywhere(_without_label(row, linked), linked) for row in rows]
    name_rows = _name_rows(rows, linked)
    for row in name_rows:
        for name in row.cells:
            draft.add_node(name)
    name_lines = {row.line for row in name_rows}
    others = [row for row in rows if row.line not in name_lines]
    # A row that only names a linked node adds nothing.
    skip_titles(draft, [row for row in others if not is_count_row(row) and row.text not in linked], hint)
    if count_rows := [row for row in others if is_count_row(row)]:
        _apply_counts(draft, counts_in(count_rows), count_rows[0].line)


def _without_label(row: Row, linked: set[str]) -> Row:
    """Reduce `Nodes: A, B, C` or `node A` to its names, and `Nodes: 3` to its count."""
    first = row.cells[0]
    if len(row.cells) == 2 and first in _NODE_KEYWORDS and first not in linked:
        is_count_like = is_count(row.cells[1]) and not all(map(is_count, linked))
        return row if is_count_like else row._replace(cells=row.cells[1:])
    label, colon, rest = first.replace("=", ":").partition(":")
    is_about_nodes = has_nodes_label(row)
    if not is_about_nodes and not (colon and is_word(label) and first not in linked):
        return row
    cells = [name for cell in [rest, *row.cells[1:]] if (name := cell.strip(" ,;:=[]{}"))]
    cells = _split_anywhere(row._replace(cells=cells), linked).cells
    is_count_of_nodes = is_about_nodes and len(cells) == 1 and is_count(cells[0])
    if cells and (linked <= set(cells) or is_count_of_nodes):
        return row._replace(cells=cells)
    return row


def _split_anywhere(row: Row, linked: set[str]) -> Row:
    """Counts and names may have another delimiter than the links."""
    cells = re.findall(r"[^\s,;|]+", row.text)
    are_names = linked <= set(cells) and not linked <= set(row.cells)
    are_counts = len(cells) == 2 and all(map(is_count, cells))
    return row._replace(cells=cells) if are_names or are_counts else row


def _name_rows(rows: list[Row], linked: set[str]) -> list[Row]:
    """Return the rows that list the nodes: one to a line, or all on one line."""
    if not linked:
        return []
    single_cells = [row for row in rows if len(row.cells) == 1]
    if not linked <= {row.text for row in single_cells}:
        lists = [row for row in rows if has_nodes_label(row) or not is_count_row(row)]
        return [row for row in lists if linked <= set(row.cells)]
    names_are_words = any(map(is_word, linked))
    first, *rest = (
        row
        for row in single_cells
        if row.text in linked or not (has_title_word(row.text) or (is_word(row.text) and not names_are_words))
    )
    is_name = first.text in linked and not any(row.cells == first.cells for row in rest)
    return rest if first.text == str(len(rest)) and not is_name else [first, *rest]


def _apply_counts(draft: Draft, counts: list[int], line: int) -> None:
    """Compare the counts with what was read. A lone count may be that of the nodes or of the links."""
    found_nodes = len(draft.nodes)
    found_links = len(draft.edges)
    if len(counts) > 1:
        _note_two_counts(draft, counts, line)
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
        draft.doubts.append(f"Line {line} gives a count of {counts[0]:,}, but the file has {found}.")


def _note_two_counts(draft: Draft, counts: list[int], line: int) -> None:
    node_count, link_count, *further = counts
    note = f"Took the first two numbers, from line {line}, as the counts of nodes and links."
    are_nodes = node_count != link_count and all(str(count) in draft.nodes for count in counts)
    if are_nodes and not any(edge.attributes for edge in draft.edges):
        draft.doubts.append(f"{note} If they are a link, put the header 'from to' above them.")
    else:
        draft.notes.append(note)
    if link_count not in (len(draft.edges), len({pair(edge.a, edge.b) for edge in draft.edges})):
        draft.doubts.append(
            f"The file promises {plural(link_count, 'link')}, but lists {len(draft.edges):,}."
        )
    if further:
        draft.notes.append(f"Did not use the {plural(len(further), 'number')} after them.")


# Titles. A line of data is never skipped as one.


def skip_titles(draft: Draft, rows: list[Row], hint: str, expected: str = "a link") -> None:
    """Note that the rows were skipped, or refuse the first that holds data.

    The draft must have its nodes already. The error says that the row cannot be read as `expected`.
    """
    if not rows:
        return
    shapes = {name_shape(name) for name in draft.nodes}
    table_lines = _lines_of_tables(rows, draft.nodes)
    for row in rows:
        if row.line in table_lines or _holds_data(row, draft.nodes, shapes):
            raise MismatchError(
                f"cannot read {row.quoted} as {expected}",
                f"{hint} Put # before a title.",
                line=row.line,
            )
    if len(rows) > _MAX_TITLES_QUOTED:
        draft.notes.append(f"Skipped {len(rows):,} lines of headings, from line {rows[0].line}.")
    else:
        draft.notes += [f"Skipped line {row.line}, {row.quoted}, as a heading." for row in rows]


def _lines_of_tables(rows: list[Row], nodes: Collection[str]) -> set[int]:
    """Return the lines of rows that are laid out alike, and so form a table of their own."""
    layouts = {row.line: tuple(map(is_numeric, row.cells)) for row in rows}
    layout_uses = Counter(layouts.values())
    keyword_uses = Counter((row.cells[0], layouts[row.line]) for row in rows)
    about_nodes = [row for row in rows if len(row.cells) > 1 and row.cells[0] in nodes]
    lines = {row.line for row in about_nodes} if len(about_nodes) > 1 else set()
    for row in rows:
        layout = layouts[row.line]
        if any(layout) and (layout_uses[layout] > 2 or keyword_uses[row.cells[0], layout] > 1):
            lines.add(row.line)
    return lines


def _holds_data(row: Row, nodes: Collection[str], shapes: set[str]) -> bool:
    cells = row.cells
    tokens = _WORD_OR_NUMBER.findall(row.text)
    names = {token for token in [*tokens, *cells] if token in nodes and not is_numeric(token)}
    words = [token for token in tokens if _STARTS_WITH_LETTERS.match(token) and token not in nodes]
    if len(words) >= _SENTENCE_WORDS and not is_numeric(cells[-1]):
        return False
    if len(cells) == 1 and (numbered := _NUMBERED_NAME.fullmatch(cells[0])):  # Q1 above R1 and R2 is a title.
        return any(name.startswith(numbered[1]) for name in nodes)
    has_address = any(is_host(cell) and not cell[0].isalpha() for cell in cells)
    has_numbered_nodes = sum(token in nodes for token in tokens) > (3 if words else 1)  # 1: 2, 3
    has_node_and_cost = bool(names) and bool(tokens) and is_numeric(tokens[-1])
    if has_address or len(names) > 1 or has_numbered_nodes or has_node_and_cost:
        return True
    return all(map(is_matrix_cell, cells)) or _starts_like_link(cells, shapes)


def _starts_like_link(cells: list[str], shapes: set[str]) -> bool:
    """Return whether the first cells look like the names of nodes, as in `X Y ?` or `Paris Rome 3km`."""
    is_short_header = len(cells) == 3 and all(len(cell) == 1 and cell.isalpha() for cell in cells)  # u v w
    if is_short_header or not all(name_shape(cell) in shapes for cell in cells[:2]):
        return False
    if any(map(is_word, cells[:2])):
        return len(cells) == 3 and cells[2][:1].isdecimal() and not is_numeric(cells[2])
    return not any(len(cell) > 4 and _STARTS_WITH_LETTERS.match(cell) for cell in cells[:2])
