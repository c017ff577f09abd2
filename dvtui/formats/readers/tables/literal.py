"""Networks as a program holds or prints them: `{"A": {"B": 3}}`, `[("A", "B", 3)]` or `A B {'weight': 3}`."""

import re

from dvtui.formats.drafts.draft import Draft, Edge
from dvtui.formats.text.cells import is_matrix_cell, is_numeric
from dvtui.formats.text.rows import ASSIGNMENT, Line, MismatchError, Table, split_cells
from dvtui.formats.text.trees import Item, parse_tree
from dvtui.model.errors import DvtuiError
from dvtui.model.words import excerpt

_COMMENTS = r"(?:\s*#.*\n)*\s*"
_TEXT = r"""(?:"[^"]*"|'[^']*'|\w+)"""
_KEY = rf"""(?!["']?(?:settings|hosts|script)\b){_TEXT}\s*:\s*"""
_ASSIGNED_LISTS = rf"""{ASSIGNMENT}\[\s*\[\s*["']"""
_LIST_OF_TUPLES = rf"(?:{ASSIGNMENT})?\[\s*\("
_DICTIONARY = rf"(?:{ASSIGNMENT})?\{{\s*(?:{_KEY}[\[{{]|(?:{_KEY}{_TEXT}\s*,\s*)+{_KEY}\{{)"
_START = re.compile(rf"{_COMMENTS}(?:{_ASSIGNED_LISTS}|{_LIST_OF_TUPLES}|{_DICTIONARY})")
_LEADING_ASSIGNMENT = re.compile(rf"\A({_COMMENTS}){ASSIGNMENT}")
_QUOTED_OR_MARK = re.compile(r""""[^"\n]*"|'[^'\n]*'|[():\t]""")
_MARK_IN_YAML = {"(": "[", ")": "]", ":": ": ", "\t": " "}

_NEIGHBOUR_KEYS = ("neighbors", "neighbours")
# Keys that describe a node, and are hardly the name of its neighbour.
_DETAIL_KEYS = frozenset(
    {"id", "name", "ip", "address", "port", "cost", "pos", "links", "edges", "lat", "lon"}
)
_FORM = (
    'This is not a format that dvtui reads. Write it like {"A": {"B": 3}, "B": {"C": 1}}, '
    "or describe the lines that hold links with --link-pattern."
)

_NETWORKX_ROW = re.compile(r"(?P<a>[^\s{]+) +(?P<b>[^\s{]*[^\s{:]) +\{(?P<entries>('.*)?)\}")
_TUPLE_ROW = re.compile(r"\((?!.*\), ?\()[^,]*,.*\),?")
_ENTRY = re.compile(r"""'([^']*)': ('[^']*'|"[^"]*"|[^,]*)""")
_MAX_LINE_LENGTH = 2000


def is_literal(text: str) -> bool:
    """Return whether the text starts like a dictionary of nodes or a list of links."""
    return _START.match(text[:2000]) is not None


def read_literal(table: Table) -> Draft:
    """Read a Python or JSON literal, by rewriting it as YAML."""
    if not is_literal(table.text):
        raise MismatchError("this is no dictionary or list")
    text = _LEADING_ASSIGNMENT.sub(r"\1", table.text).rstrip("; \n")
    root = parse_tree(_QUOTED_OR_MARK.sub(lambda found: _MARK_IN_YAML.get(found[0], found[0]), text))
    if isinstance(root.value, list):
        draft = Draft("an edge list")
        for item in root.value:
            draft.add_edge(_edge(_parts(item), item))
        return draft

    draft = Draft("each node's neighbours")
    nodes = root.mapping("the network", '{"A": {"B": 3}}')
    if wrapper := _wrapper_key(nodes):
        draft.notes.append(f"Took the network from the key {excerpt(wrapper)}.")
        nodes = nodes[wrapper].mapping("the network", '{"A": {"B": 3}}')
    for node, details in nodes.items():
        draft.add_node(node)
        for entry in _neighbour_entries(node, details):
            draft.add_edge(_edge([Item(node, entry.line), *_parts(entry)], entry))
    _check_neighbours(draft, set(nodes))
    return draft


def _wrapper_key(entries: dict[str, Item]) -> str | None:
    """Return the key that holds the network, like `config` in `{"type": "topo", "config": {...}}`."""
    collections = {key: item.value for key, item in entries.items() if not isinstance(item.value, str)}
    if len(collections) != 1:
        return None
    ((key, inner),) = collections.items()
    if not isinstance(inner, dict) or any(isinstance(item.value, str) for item in inner.values()):
        return None
    # In {"A": {"B": {"weight": 3}}}, A is a node. In a wrapper, the inner nodes name each other.
    neighbours = (entry for node, item in inner.items() for entry in _neighbour_entries(node, item))
    names = (part.value for entry in neighbours for part in _parts(entry)[:1])
    return key if any(isinstance(name, str) and name in inner for name in names) else None


def _neighbour_entries(node: str, details: Item) -> list[Item]:
    """Return an item for each neighbour: its name, or a list of its name and its cost."""
    if isinstance(details.value, str) and not details.null:
        raise details.error(f"{excerpt(node)} has no list of neighbours", _FORM)
    if not isinstance(details.value, dict):
        return _parts(details) if details.value and not details.null else []
    for key, item in details.value.items():
        if key.casefold() in _NEIGHBOUR_KEYS:
            return _neighbour_entries(node, item)
    return [Item([Item(name, cost.line), cost], cost.line) for name, cost in details.value.items()]


def _check_neighbours(draft: Draft, listed: set[str]) -> None:
    """Refuse a dictionary that gives each node's address or position, and not its neighbours."""
    names_are_numbers = any(map(is_numeric, listed))
    is_coordinates = len(listed) > 2 and {edge.b for edge in draft.edges} == {"x", "y"}
    for edge in draft.edges:
        is_stray_number = is_numeric(edge.b) and not names_are_numbers and not edge.attributes
        if edge.b not in listed and (edge.b.casefold() in _DETAIL_KEYS or is_stray_number or is_coordinates):
            raise DvtuiError(
                f"{excerpt(edge.b)} looks like a detail of {excerpt(edge.a)}, not its neighbour",
                _FORM,
                line=edge.line,
            )


def _parts(item: Item) -> list[Item]:
    return item.value if isinstance(item.value, list) else [item]


def _edge(parts: list[Item], whole: Item) -> Edge:
    has_names = all(isinstance(part.value, str) for part in parts[:2])
    if len(parts) not in (2, 3) or not has_names or any(isinstance(p.value, list) or p.null for p in parts):
        raise whole.error("a link takes two names and a cost", _FORM)
    given: dict[str, Item] = {}
    if len(parts) == 3:  # A cost, or attributes as networkx has them.
        given = parts[2].value if isinstance(parts[2].value, dict) else {"cost": parts[2]}
    attributes = {key.casefold(): item.value for key, item in given.items() if isinstance(item.value, str)}
    if len(attributes) < len(given) or not is_matrix_cell(attributes.get("cost", "")):
        raise whole.error("a link takes two names and a cost", _FORM)
    return Edge(parts[0].text("a name"), parts[1].text("a name"), attributes, whole.line)


# A link on each line, as networkx prints them, or as tuples


def is_printed_edge(line: str) -> bool:
    """Return whether the line is like `A B {'weight': 3}` or `('A', 'B', 3)`."""
    forms = (_NETWORKX_ROW, _TUPLE_ROW)
    return len(line) <= _MAX_LINE_LENGTH and any(form.fullmatch(line.strip()) for form in forms)


def read_printed_edges(table: Table) -> Draft:
    """Read a link from each line."""
    if not table.lines or not is_printed_edge(table.lines[0].text):
        raise MismatchError("the links are not as Python prints them")
    draft = Draft("an edge list")
    for line in table.lines:
        draft.add_edge(_printed_edge(line))
    return draft


def _printed_edge(line: Line) -> Edge:
    text = line.text.strip()
    if is_printed_edge(text):
        if row := _NETWORKX_ROW.fullmatch(text):
            attributes = {key.casefold(): _unquoted(value) for key, value in _ENTRY.findall(row["entries"])}
            return Edge(row["a"], row["b"], attributes, line.number)
        match [_unquoted(cell) for cell in split_cells(text.rstrip(",")[1:-1], ",")]:
            case [a, b]:
                return Edge(a, b, {}, line.number)
            case [a, b, cost]:
                return Edge(a, b, {"cost": cost}, line.number)
    hint = "Write each like (A, B, 3) or A B {'weight': 3}."
    raise MismatchError(f"cannot read {excerpt(text)} as a link", hint, line=line.number)


def _unquoted(text: str) -> str:
    is_quoted = len(text) > 1 and text[0] == text[-1] and text[0] in "'\""
    return text[1:-1] if is_quoted else text
