"""Neighbour lists: a node, then its neighbours and perhaps their costs, in any punctuation.

Examples are `A,B,3,C,4`, `A: B(3) C(4)`, `1 | 2:3, 4:1` and `A: B C`.
"""

import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import chain

from dvtui.formats.drafts.draft import Draft, Edge
from dvtui.formats.readers.tables.preamble import has_nodes_label, has_title_word, is_count_row, read_preamble
from dvtui.formats.text.cells import is_no_value, is_numeric, is_word, name_shape
from dvtui.formats.text.rows import Line, MismatchError, Row, Table

_WHOLE_TOKENS = r""""[^"]*"|'[^']*'|[0-9]{1,3}(?:\.[0-9]{1,3}){3}:[0-9]{4,5}"""
_PUNCTUATION = r"""\s,;:=|()\[\]{}<>→"'"""
# Hyphens and slashes are first tried as parts of names and as minus signs, and then as punctuation.
_TOKEN_PATTERNS = (
    re.compile(rf"{_WHOLE_TOKENS}|(?![-–]+(?:[\s>]|$))(?:(?!-+>)[^{_PUNCTUATION}])+"),
    re.compile(rf"{_WHOLE_TOKENS}|[^{_PUNCTUATION}/@–-]+"),
)
_HOST_AND_PORT = re.compile(r"(?<!\S)([^\s,]*[^\s,0-9][^\s,]*),([0-9]{4,5})(?=,[0-9.]+(?!\S)|(?!\S))")
_NODE_WORD = re.compile(r"\s*(node|router|vertex)\s+(?=\w+\s*(:|->|→))", re.IGNORECASE)
_BLANKS = re.compile(r"\s+")
_HEAD_MARK = re.compile("[:|>→=]")
_TITLE = "each node's neighbours"
_HINT = "Write a node and then its neighbours, like A: B 3, C 4."
_MAX_PREAMBLE = 5
_SAMPLE_LINES = 1_000


@dataclass(frozen=True)
class _Entry:
    """A line's names and numbers, and the punctuation after each of them."""

    line: int
    source: str
    tokens: list[str]
    separators: list[str]

    @property
    def node(self) -> str:
        return self.tokens[0]

    @property
    def is_marked(self) -> bool:
        """Whether a colon, a bar or an arrow sets the node apart from its neighbours."""
        first, *others = self.separators
        return _HEAD_MARK.search(first) is not None and others[:1] != [first]  # Not `A | B | 3`.

    @property
    def has_pairs(self) -> bool:
        """Whether the rest of the line is pairs of a name and a cost."""
        return len(self.tokens) % 2 == 1 and all(map(_is_cost, self.tokens[2::2]))

    @property
    def pairs_are_punctuated(self) -> bool:
        """Whether one mark stands within the pairs, and another between them."""
        within = set(self.separators[1::2])
        return len(self.tokens) > 3 and len(within) == 1 and self.separators[2] not in within

    def as_row(self) -> Row:
        return Row(self.line, self.tokens, len(self.tokens), self.source)


def read_without_costs(table: Table) -> Draft:
    """Read lines such as `A: B C`. Unless the format was named, the nodes must name each other."""
    preamble, entries = _split(table, _TOKEN_PATTERNS[0])
    nodes = {entry.node for entry in entries}
    strangers = {name for entry in entries for name in entry.tokens[1:]} - nodes
    may_be_costs = all(entry.has_pairs for entry in entries) or not all(map(str.isalpha, strangers))
    if not (_is_list_without_costs(entries) or (table.format and not may_be_costs)):
        raise _mismatch()
    draft = Draft(_TITLE)
    for entry in entries:
        draft.add_node(entry.node)
        for neighbour in entry.tokens[1:]:
            draft.add_edge(Edge(entry.node, neighbour, {}, entry.line))
    read_preamble(draft, preamble, _HINT)
    return draft


def read_with_costs(table: Table, min_neighbours: int) -> Draft:
    """Read lines such as `A: B 3, C 4`, of which one has at least `min_neighbours`.

    Unless the format was named, they must be unlike the rows of an edge list.
    """
    for pattern in _TOKEN_PATTERNS:
        preamble, entries = _split(table, pattern)
        is_named = table.format == "neighbours" and all(entry.has_pairs for entry in entries)
        has_enough = any(len(entry.tokens) > 2 * min_neighbours and entry.has_pairs for entry in entries)
        if has_enough and (is_named or _is_list_with_costs(entries)):
            break
    else:
        raise _mismatch()
    draft = Draft(_TITLE)
    for entry in entries:
        if not entry.has_pairs:
            text = entry.as_row().quoted
            error = MismatchError(f"cannot read {text} as a node and its neighbours", _HINT, line=entry.line)
            error.is_final = min_neighbours > 1
            raise error
        draft.add_node(entry.node)
        for neighbour, cost in zip(entry.tokens[1::2], entry.tokens[2::2], strict=True):
            draft.add_node(neighbour)
            if not is_no_value(cost) and not (neighbour == entry.node and cost == "0"):
                draft.add_edge(Edge(entry.node, neighbour, {"cost": cost}, entry.line))
    read_preamble(draft, preamble, _HINT)
    return draft


def has_neighbours(table: Table) -> bool:
    """Return whether the lines are each a node and its neighbours."""
    lists = [_split(table, pattern)[1] for pattern in _TOKEN_PATTERNS]
    return _is_list_without_costs(lists[0]) or any(map(_is_list_with_costs, lists))


def _mismatch() -> MismatchError:
    return MismatchError("the lines are not each a node and its neighbours", _HINT)


def _split(table: Table, pattern: re.Pattern[str]) -> tuple[list[Row], list[_Entry]]:
    """Return the counts and titles, and an entry for each node, with any cost after its neighbour."""
    lines = _without_node_word(_with_ports_in_names(table.lines))
    if table.format != "neighbours" and _is_long_edge_list(lines, pattern):  # No need to split it all.
        return [], []
    entries = _without_degrees(_join_blocks(_entries(lines, pattern)))
    start = _first_entry(entries)
    return [entry.as_row() for entry in entries[:start]], _with_costs_last(entries[start:])


def _is_long_edge_list(lines: list[Line], pattern: re.Pattern[str]) -> bool:
    """Return whether the first lines have the length of links, and many lines start with the same node."""
    sample = lines[_MAX_PREAMBLE:_SAMPLE_LINES]
    if len(lines) <= _SAMPLE_LINES or not all(2 <= len(pattern.findall(text)) <= 4 for _, text in sample):
        return False
    nodes = [token[0] for _, text in lines if (token := pattern.search(text))]
    return len(nodes) - len(set(nodes)) > _MAX_PREAMBLE


def _is_cost(token: str) -> bool:
    return is_numeric(token) or (len(token) > 1 and is_no_value(token)) or token == "∞"


def _are_distinct(names: list[str]) -> bool:
    return len(set(names)) == len(names)


def _entries(lines: list[Line], pattern: re.Pattern[str]) -> list[_Entry]:
    entries = []
    for number, text in lines:
        if tokens := [token.strip("\"'") for token in pattern.findall(text)]:
            separators = [_BLANKS.sub(" ", gap) for gap in pattern.split(text)[1:]]
            entries.append(_Entry(number, text, tokens, separators))
    if entries and [token.casefold() for token in entries[-1].tokens] in (["end"], ["eof"]):
        entries.pop()
    return entries


def _with_ports_in_names(lines: list[Line]) -> list[Line]:
    """If every word is `host,port` or `host,port,cost`, make each host and port one name."""
    if not all(len(_HOST_AND_PORT.findall(text)) == len(text.split()) for _, text in lines):
        return lines
    # Each name is quoted, and an arrow marks the first as the node.
    return [
        Line(number, " -> ".join(_HOST_AND_PORT.sub(r'"\1:\2"', text).split(maxsplit=1)))
        for number, text in lines
    ]


def _without_node_word(lines: list[Line]) -> list[Line]:
    """Make `0: 1 4` of `Node 0: 1 4`, if every line begins like that."""
    if not all(_NODE_WORD.match(text) for _, text in lines):
        return lines
    return [Line(number, _NODE_WORD.sub("", text, count=1)) for number, text in lines]


def _join_blocks(entries: list[_Entry]) -> list[_Entry]:
    """Join a node on a line of its own with the lines of `neighbour cost` below it, if all are like that."""
    heads = {entry.node for entry in entries if len(entry.tokens) == 1}
    pairs = [entry for entry in entries if len(entry.tokens) == 2 and _is_cost(entry.tokens[1])]
    is_blocks = len(heads) > 1 and len(heads) + len(pairs) == len(entries) and len(entries[0].tokens) == 1
    has_several_blocks = (
        is_blocks and bool(pairs) and max(e.line for e in entries if len(e.tokens) == 1) > pairs[0].line
    )
    if not has_several_blocks or sum(pair.node in heads for pair in pairs) < len(pairs) / 2:
        return entries
    joined: list[_Entry] = []
    for entry in entries:
        if len(entry.tokens) == 1:
            joined.append(_Entry(entry.line, entry.source, [entry.node], [":"]))
        else:
            joined[-1].tokens.extend(entry.tokens)
            joined[-1].separators.extend([" ", ","])
    return joined


def _without_degrees(entries: list[_Entry]) -> list[_Entry]:
    """Remove the number of neighbours, if every line has it after the node: `A 2 B 3 C 4`."""
    lines = [entry for entry in entries if not is_count_row(entry.as_row()) or entry.tokens[1:] == ["0"]]
    if not all(entry.tokens[1:2] == [f"{len(entry.tokens) / 2 - 1:g}"] for entry in lines):
        return entries
    if not any(len(entry.tokens) > 4 for entry in lines):
        return entries
    numbers = {entry.line for entry in lines}
    return [
        replace(entry, tokens=[entry.node, *entry.tokens[2:]], separators=entry.separators[1:])
        if entry.line in numbers
        else entry
        for entry in entries
    ]


def _with_costs_last(entries: list[_Entry]) -> list[_Entry]:
    """Swap each pair of `A: (4, B) (9, C)`, if only that makes the nodes name each other."""
    if not all(len(entry.tokens) % 2 == 1 for entry in entries):
        return entries
    firsts = {name for entry in entries for name in entry.tokens[1::2]}
    seconds = {entry.node: entry.tokens[2::2] for entry in entries}
    has_several_pairs = any(len(names) > 1 for names in seconds.values())
    if (
        len(seconds) < len(entries)
        or firsts <= seconds.keys()
        or not (has_several_pairs and _is_mutual(seconds))
    ):
        return entries
    swapped = (chain.from_iterable(zip(e.tokens[2::2], e.tokens[1::2], strict=True)) for e in entries)
    return [
        replace(entry, tokens=[entry.node, *pairs]) for entry, pairs in zip(entries, swapped, strict=True)
    ]


def _first_entry(entries: list[_Entry]) -> int:
    """Return the index of the first line that is not a count or a title."""
    for index, entry in enumerate(entries[:_MAX_PREAMBLE]):
        if not _is_count_or_title(entry, entries[index + 1 :]):
            return index
    return 0


def _is_count_or_title(entry: _Entry, below: list[_Entry]) -> bool:
    row = entry.as_row()
    if is_count_row(row) and not entry.is_marked:
        # Two numbers are a node and its neighbour, unless the node has another line or the rest has costs.
        has_other_line = any(other.node == entry.node for other in below)
        return len(row.cells) == 1 or has_other_line or all(other.has_pairs for other in below)
    names = {other.node for other in below} | {name for other in below for name in other.tokens[1::2]}
    is_sentence = has_title_word(row.text) and not entry.has_pairs and row.cells[1] not in names
    if below and is_sentence:  # A simple network
        return True
    if not below or entry.node in names:
        return False
    if has_nodes_label(row):
        return True
    if len(row.cells) == 1:
        return has_title_word(row.text) or name_shape(entry.node) not in set(map(name_shape, names))
    names_neighbour = row.cells[1] in names and not is_numeric(row.cells[1])
    return is_word(entry.node) and not names_neighbour and not (entry.is_marked and entry.has_pairs)


def _is_list_with_costs(all_entries: list[_Entry]) -> bool:
    """A few bad lines do not count against the list, so that the error can name them."""
    entries = [entry for entry in all_entries if entry.has_pairs]
    if len(entries) < len(all_entries) / 2 or not any(len(entry.tokens) > 1 for entry in entries):
        return False
    is_marked = all(entry.is_marked for entry in entries)
    if not is_marked and not any(len(entry.tokens) > 3 for entry in entries):
        return False
    neighbours = {entry.line: entry.tokens[1::2] for entry in entries}
    if not all(map(_are_distinct, neighbours.values())):
        return False
    nodes = [entry.node for entry in all_entries]
    mentions = Counter(name for names in neighbours.values() for name in names)
    strangers = mentions.keys() - set(nodes)
    if not any(map(is_numeric, mentions)):
        # In rows such as `A B 3 delay 5`, the word is no neighbour.
        shapes = set(map(name_shape, nodes))
        keywords = [
            name for name in strangers if name_shape(name) not in shapes and mentions[name] > len(entries) / 2
        ]
        return is_marked or not keywords

    # Numbers could be anything, so they need more evidence.
    mostly_have_lines = len(strangers) <= len(mentions) / 2
    if any(entry.pairs_are_punctuated for entry in entries):
        return is_marked or mostly_have_lines
    if not _are_distinct(nodes):
        return False
    if (is_marked and not strangers) or _is_mutual({entry.node: entry.tokens[1::2] for entry in entries}):
        return True
    is_ragged = len({len(entry.tokens) for entry in entries}) > 1
    ends = {name for entry in entries[1:] for name in entry.tokens[:2]}
    starts_with_all_names = sorted(entries[0].tokens) == sorted(ends)
    return is_ragged and mostly_have_lines and len(entries) == len(all_entries) and not starts_with_all_names


def _is_list_without_costs(entries: list[_Entry]) -> bool:
    neighbours = {entry.node: entry.tokens[1:] for entry in entries}
    if len(neighbours) < len(entries) or all(len(names) < 2 for names in neighbours.values()):
        return False
    if not all(_are_distinct([node, *names]) for node, names in neighbours.items()):
        return False
    is_marked = all(entry.is_marked for entry in entries)
    mentioned = {name for names in neighbours.values() for name in names}
    if _is_mutual(neighbours):
        # `1 2 3`, `2 3 1`, `3 1 2` is as likely three links with their costs.
        is_triangle = [len(entry.tokens) for entry in entries] == [3, 3, 3]
        return is_marked or not is_triangle or not any(map(is_numeric, mentioned))
    if any(map(is_numeric, mentioned)):
        has_odd_lines = sum(not entry.has_pairs for entry in entries) > len(entries) / 2
        return is_marked and has_odd_lines and mentioned <= neighbours.keys()
    return is_marked and not mentioned.isdisjoint(neighbours)


def _is_mutual(neighbours: dict[str, list[str]]) -> bool:
    """Return whether every neighbour has a line of its own, which names the node in turn."""
    arcs = {(node, name) for node, names in neighbours.items() for name in names}
    return all((name, node) in arcs for node, name in arcs)
