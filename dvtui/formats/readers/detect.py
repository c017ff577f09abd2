"""The format of a file, told from its text, also if it is one that dvtui does not read."""

import re
from contextlib import suppress
from itertools import islice
from typing import Any, NamedTuple

from dvtui.formats.readers import PATTERN_HINT
from dvtui.formats.readers.link_count import check_limits
from dvtui.formats.readers.netlab import is_netlab
from dvtui.formats.readers.tables.edge_list import without_punctuation
from dvtui.formats.readers.tables.literal import is_literal, is_printed_edge
from dvtui.formats.readers.tables.matrix import is_matrix
from dvtui.formats.readers.tables.neighbours import has_neighbours
from dvtui.formats.text.rows import MismatchError, listed_rows, split_rows
from dvtui.formats.text.trees import NOTHING, parse_json, parse_tree, with_lower_case_keys
from dvtui.model.errors import DvtuiError
from dvtui.model.network import LINK_KEYS
from dvtui.model.words import did_you_mean, excerpt

# Only this much of a long file is searched.
_HEAD_CHARACTERS = 100_000
_OPENING_CHARACTERS = 2_000
_SAMPLE_LINES = 50

_COMMENT = re.compile(r"\s*(?:(?:#|//)[^\n]*|/\*.*?\*/)", re.DOTALL)
_DOT_GAP = r"(?:\s|(?:\#|//)[^\n]*\n|/\*(?:[^*]|\*(?!/))*\*/)*"
_DOT_NAME = r"""(?:"(?:\\.|[^"\\])*"(?:\s*\+\s*"[^"]*")*|[^\s{"=/\#]+)"""
_FLOWCHART = r"(?-i:flowchart(?: +[A-Z]{2})?|graph +(?:LR|RL|TD|TB|BT))[ \t]*(?:[;\n]|$)"
_FENCED_FLOWCHART = re.compile(rf"^ *```mermaid\s+(?:%%.*\s+)*(?:{_FLOWCHART})", re.MULTILINE)
_OPENINGS = {
    "graphml": r"<(\?xml|!|(\w+:)?graphml|html|svg|[\w:]+\s+[\w:]+=|[\w:]+>\s*<)",
    "dot": rf"(strict\b{_DOT_GAP})?(di)?graph\b{_DOT_GAP}(?:{_DOT_NAME}{_DOT_GAP})?\{{",
    "mermaid": rf"(?:---\n(?:.*\n)*?---\s+)?(?:%%.*\s+)*(?:{_FLOWCHART})",
    "gml": r'(\w+[ \t]+("[^"]*"|\S+)\s+){0,5}graph\s*\[',
    "kathara": r"LAB_\w+\s*=|machines\s*=\s*\"|[\w.-]+\[\w+\] ?= ?(?![\[{(])",
    "routesim": r"[0-9.]+[ \t]+((ADD|DELETE|CHANGE)_(NODE|LINK)|PRINT|DRAW_\w+|DUMP_\w+)\b",
}

_JSON_START = re.compile(r'\{\s*["}]|\[\s*\{\s*"')
_NODE_LINK_KEY = re.compile(r'"(source|id|directed)"\s*:', re.IGNORECASE)
_OWN_ONLY_KEYS = ("settings", "script", "subnets", "given", "exercise")
_OWN_FILE_KEYS = {
    *_OWN_ONLY_KEYS,
    "version",
    "name",
    "description",
    "hosts",
    "nodes",
    "routers",
    "links",
    "edges",
}
_OWN_LINK_KEYS = {*LINK_KEYS, "subnet", "from", "to", "src", "dst", "dest", "weight", "metric"}
_OWN_NODE_KEYS = {"name", "pos", "position", "up"}

_CONTAINERLAB = re.compile(r"""^["']?topology["']?[ \t]*:[ \t]*(\{|(#.*)?$)""", re.IGNORECASE | re.MULTILINE)
_OWN_YAML_KEY = re.compile(rf"^(version: *1\s|(hosts|{'|'.join(_OWN_ONLY_KEYS)}) *:)", re.MULTILINE)
_NETWORK_KEY = re.compile(
    r"""(^[ \t]*|[{,] ?)["']?(links|edges|nodes|routers|vertices)["']?[ \t]*:""", re.IGNORECASE | re.MULTILINE
)
_OWN_NETWORK_KEY = re.compile(r"""\b(links|edges|nodes|vertices)["']?[ \t]*:""", re.IGNORECASE)
_LINKS_AS_TITLE = re.compile(r"\s*(links|edges):\s*\n(?=\w)", re.IGNORECASE)
_LINKS_AS_BLOCK = re.compile(r"^(links|edges): *\|[-+]? *(#.*)?\n+ ", re.IGNORECASE | re.MULTILINE)
_YAML_COLLECTION = re.compile(r"^[ \t]*-[ \[{]|:\s*[\[{]", re.MULTILINE)
_KEY_AND_COLLECTION = re.compile(r"^\w+: *[&\[{]", re.MULTILINE)
_YAML_LINE = re.compile(r"[^:\n]*:(\s|$)|- |---|\.\.\.|%YAML|[\[\]{}]")
_UNINDENTED_LINE = re.compile(r"^[^\s#].*", re.MULTILINE)


def structured_format(text: str) -> str | None:
    """Return the text's format, or None if it can only be rows of cells. Refuse a format that is not read."""
    start = 0
    while comment := _COMMENT.match(text, start):
        start = comment.end()
    head = text[start:].lstrip()[:_HEAD_CHARACTERS]
    for format, opening in _OPENINGS.items():
        if re.match(opening, head[:_OPENING_CHARACTERS], re.IGNORECASE):
            return format
    if _FENCED_FLOWCHART.search(head):
        return "mermaid"
    if _JSON_START.match(head) and (json_format := _json_format(text)):
        return None if json_format == "edges" else json_format  # A dictionary of nodes is a table.
    if _CONTAINERLAB.search(head) and re.search(r"[\s{](nodes|links):", text, re.IGNORECASE):
        return "containerlab"
    is_yaml = _is_yaml(head) and not is_printed_edge(head.partition("\n")[0])
    title = _LINKS_AS_TITLE.match(text, start)
    if is_yaml and _NETWORK_KEY.search(text, title.end() if title else 0):
        if _is_netlab(text):
            return "netlab"
        return "yaml" if _OWN_NETWORK_KEY.search(text) or _is_own_yaml(text) else None
    refuse_unsupported(text[:_HEAD_CHARACTERS])
    if not is_yaml or _only_looks_like_yaml(text):
        return None
    return "yaml" if head.startswith(("-", "[")) or _is_own_yaml(text) else None


def _is_own_yaml(text: str) -> bool:
    """Return whether text that lacks `links` and `nodes` is YAML at all. Refuse that of another program."""
    try:
        root = parse_tree(text).value
    except DvtuiError:
        return bool(_OWN_YAML_KEY.search(text) or _KEY_AND_COLLECTION.search(text))
    if isinstance(root, dict) and not any(did_you_mean(key, _OWN_FILE_KEYS) for key in root if len(key) > 3):
        key, item = next(iter(root.items()), ("", NOTHING))
        raise item.error(
            f"this YAML is not a format that dvtui reads: it has {excerpt(key)}, and no 'links'",
            f"Write it like links: [[A, B, 3]], or {PATTERN_HINT}.",
        )
    return True


def _json_format(text: str) -> str | None:
    """Return the format of JSON from another program, or None. JSON is YAML too, so it may be dvtui's own."""
    check_limits(text, "json")
    try:
        parsed = parse_json(text)
    except DvtuiError:
        if re.search(r'"clients"\s*:', text):
            return "cs145"
        if '"project_id"' in text or '"node_id"' in text:
            return "gns3"
        return "json" if _NODE_LINK_KEY.search(text) else None
    root = {"links": parsed} if isinstance(parsed, list) else with_lower_case_keys(parsed)
    links = root.get("links") or root.get("edges") or []
    if isinstance(root.get("topology"), dict) and re.search(r'"(node_id|project_id)"', text):
        return "gns3"
    if "directed" in root:
        return "json"
    if not root.keys().isdisjoint(_OWN_ONLY_KEYS) or not isinstance(links, list):
        return None
    if "routers" in root and (
        "clients" in root or any(isinstance(link, list) and len(link) > 4 for link in links)
    ):
        return "cs145"
    if not root.keys() <= _OWN_FILE_KEYS and root.keys().isdisjoint({"links", "edges", "version"}):
        return "edges" if is_literal(text) and not _NETWORK_KEY.search(text) else "json"
    if not all(isinstance(link, dict) for link in links):
        return None
    link_keys = _keys_of(links)
    node_keys = _keys_of(root.get("nodes"))
    if root.get("version") == "1" or isinstance(root.get("hosts"), dict):
        # These mark dvtui's own format, which also knows the usual spellings of node-link JSON.
        link_keys -= {"source", "target"}
        node_keys -= {"id"}
    is_own = root.keys() <= _OWN_FILE_KEYS and link_keys <= _OWN_LINK_KEYS and node_keys <= _OWN_NODE_KEYS
    return None if is_own else "json"


def _keys_of(objects: Any) -> set[str]:
    """Return all the keys, in lower case, of a list of objects or of the objects within one."""
    items = list(objects.values()) if isinstance(objects, dict) else objects
    if not isinstance(items, list):
        return set()
    return {key.casefold() for item in items if isinstance(item, dict) for key in item}


def _is_netlab(text: str) -> bool:
    if len(text) > _HEAD_CHARACTERS or _OWN_YAML_KEY.search(text):
        return False
    return is_netlab(text)


def _is_yaml(head: str) -> bool:
    has_collection = bool(_YAML_COLLECTION.search(head) or _LINKS_AS_BLOCK.search(head))
    if has_collection and _NETWORK_KEY.search(head):
        return True
    unindented = [line[0] for line in islice(_UNINDENTED_LINE.finditer(head), _SAMPLE_LINES)]
    if not unindented or not all(map(_YAML_LINE.match, unindented)):
        return False
    is_title_above_rows = head.count(":") == 1 and "\n" in head.rstrip() and head[0] not in "[{"
    return has_collection or not is_title_above_rows


def _only_looks_like_yaml(text: str) -> bool:
    """Return whether the text is like `A: 0 2 7`, `A-B: 3` or `{"A": {"B": 3}}`. A list of links is YAML."""
    if is_literal(text):
        return True
    table = split_rows(text)
    with suppress(MismatchError):
        return bool(without_punctuation(table))
    lines = [line.text for line in table.lines[:_SAMPLE_LINES]]
    opening = "".join(lines[:2]).lstrip()
    if not opening.startswith(("-", "[")) and has_neighbours(table):
        return True
    if sum(listed_rows(line) is not None for line in lines) <= len(lines) / 2:
        return False
    return not re.match(r"\[\s*\[", opening) or is_matrix(table)


# Formats that dvtui recognises but does not read, so that a refusal can name them.

_EXPORT = "Export it as GraphML, or as rows of 'from to cost'."
_DESCRIBE = f"If each link is on one line, {PATTERN_HINT}; else copy the links to rows of 'from to cost'."


class _Signature(NamedTuple):
    """A format, a pattern that only its files match, and what the user can do."""

    name: str
    pattern: str
    hint: str = _DESCRIBE


_SIGNATURES = (
    _Signature("a Mermaid diagram that is no flowchart", r"^(sequence|class|state|er)Diagram\b"),
    _Signature(
        "a project of GNS3 0.8 or Dynagen",
        r"^[ \t]*\[\[ROUTER ",
        "Open it in GNS3 2.0 or later, and save it.",
    ),
    _Signature("a REPETITA graph", r"^NODES \d+\s+label\s"),
    _Signature("a Pajek network", r"(?i:^\*(network|vertices)\b)", _EXPORT),
    _Signature("a Matrix Market file", r"^%%MatrixMarket", _EXPORT),
    _Signature("a LEDA graph", r"^LEDA\.GRAPH", _EXPORT),
    _Signature("an SNDlib network", r"^(\?SNDlib|LINKS \($)"),
    _Signature("a GT-ITM graph", r"^GRAPH \(#nodes"),
    _Signature("a TSPLIB problem", r"^(NODE_COORD|EDGE_WEIGHT)_SECTION"),
    _Signature("a DIMACS graph", r"^p (sp|edge|col|max|min) +\d+ +\d+"),
    _Signature("a BRITE topology", r"^Topology: *\( *\d+ Nodes"),
    _Signature("a Mininet script", r"^[ \t]*(from|import) mininet\b|\.addLink *\("),
    _Signature("an ns-2 script", r"^[ \t]*\$\w+ (du|sim)plex-link "),
    _Signature("an OMNeT++ network", r"^[ \t]*submodules:"),
    _Signature("one RIP daemon's configuration", r"(?i:^[ \t]*input[-_ ]ports\b)"),
    _Signature("a router's configuration", r"^(router (rip|ospf|bgp|eigrp)\b|[ \t]+ip address \d)"),
    _Signature("a C program", r"^#include *[<\"]"),
    _Signature("a Java program", r"^(import [\w.*]+;|public class \w)"),
    _Signature("a Python program", r"^(from [\w.]+ import |import [\w.]+( as \w+)?$|[ \t]*def \w+\()"),
    _Signature("a file with a merge conflict", r"^<<<<<<< ", "Keep one of the two versions."),
)


def refuse_unsupported(text: str) -> None:
    """Raise if the start of a file shows it to be in a format that dvtui does not read."""
    for signature in _SIGNATURES:
        if found := re.search(signature.pattern, text, re.MULTILINE):
            raise DvtuiError(
                f"this looks like {signature.name}, which dvtui does not read",
                signature.hint,
                line=text.count("\n", 0, found.start()) + 1,
            )
