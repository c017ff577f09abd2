"""The format of a file, told from its text."""

import re
from itertools import islice
from typing import Any

from dvtui.formats.readers.link_count import check_limits
from dvtui.formats.readers.netlab import is_netlab
from dvtui.formats.readers.tables.literal import is_literal
from dvtui.formats.readers.tables.matrix_layout import is_matrix
from dvtui.formats.readers.tables.neighbours import find_neighbour_list
from dvtui.formats.readers.tables.punctuated import punctuated_table
from dvtui.formats.readers.tables.python_edges import is_python_edges
from dvtui.formats.readers.unsupported import refuse_unsupported
from dvtui.formats.text.punctuation import listed_rows
from dvtui.formats.text.rows import split_rows
from dvtui.formats.text.trees import parse_json, with_lower_case_keys
from dvtui.model.errors import DvtuiError
from dvtui.model.network import LINK_KEYS

# Only this much of a long file is searched.
_HEAD_CHARACTERS = 100_000
_OPENING_CHARACTERS = 2_000
_SAMPLE_LINES = 50

_COMMENT = re.compile(r"\s*(?:(?:#|//)[^\n]*|/\*.*?\*/)", re.DOTALL)
_DOT_GAP = r"(?:\s|(?:\#|//)[^\n]*\n|/\*(?:[^*]|\*(?!/))*\*/)*"
_DOT_NAME = r"""(?:"(?:\\.|[^"\\])*"(?:\s*\+\s*"[^"]*")*|[^\s{"=/\#]+)"""
_OPENINGS = {
    "graphml": r"<(\?xml|!|(\w+:)?graphml|html|svg|\w+ xmlns)",
    "dot": rf"(strict\b{_DOT_GAP})?(di)?graph\b{_DOT_GAP}(?:{_DOT_NAME}{_DOT_GAP})?\{{",
    "gml": r'(\w+[ \t]+("[^"]*"|\S+)\s+){0,5}graph\s*\[',
    "kathara": r"LAB_\w+\s*=|machines\s*=\s*\"|[\w.-]+\[\w+\] ?= ?(?![\[{(])",
    "routesim": r"[0-9.]+[ \t]+((ADD|DELETE|CHANGE)_(NODE|LINK)|PRINT|DRAW_\w+|DUMP_\w+)\b",
}

_JSON_START = re.compile(r'\{\s*["}]|\[\s*\{\s*"')
_NODE_LINK_KEY = re.compile(r'"(source|id|directed)"\s*:', re.IGNORECASE)
_OWN_ONLY_KEYS = ("settings", "script", "subnets", "given")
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
_OWN_YAML_KEY = re.compile(r"^(version: *1\s|(settings|script|hosts|subnets|given) *:)", re.MULTILINE)
_NETWORK_KEY = re.compile(
    r"""(^[ \t]*|[{,] ?)["']?(links|edges|nodes|routers|vertices)["']?[ \t]*:""", re.IGNORECASE | re.MULTILINE
)
_LINKS_AS_TITLE = re.compile(r"\s*(links|edges):\s*\n(?=\w)", re.IGNORECASE)
_YAML_COLLECTION = re.compile(r"^[ \t]*-[ \[{]|:\s*[\[{]", re.MULTILINE)
_YAML_LINE = re.compile(r"[^:\n]*:(\s|$)|- |---|\.\.\.|%YAML|[\[\]{}]")
_UNINDENTED_LINE = re.compile(r"^[^\s#].*", re.MULTILINE)
_CONTENT_LINE = re.compile(r"^[ \t]*[^\s#].*", re.MULTILINE)


def structured_format(text: str) -> str | None:
    """Return the text's format, or None if it can only be rows of cells. Refuse a format that is not read."""
    start = 0
    while comment := _COMMENT.match(text, start):
        start = comment.end()
    head = text[start:].lstrip()[:_HEAD_CHARACTERS]
    for format, opening in _OPENINGS.items():
        if re.match(opening, head[:_OPENING_CHARACTERS], re.IGNORECASE):
            return format
    if _JSON_START.match(head) and (json_format := _json_format(text)):
        return json_format
    if _CONTAINERLAB.search(head) and re.search(r"[\s{](nodes|links):", text, re.IGNORECASE):
        return "containerlab"
    is_yaml = _is_yaml(head) and not is_python_edges(head)
    title = _LINKS_AS_TITLE.match(text, start)
    if is_yaml and _NETWORK_KEY.search(text, title.end() if title else 0):
        return "netlab" if _is_netlab(text) else "yaml"
    refuse_unsupported(text[:_HEAD_CHARACTERS])
    return "yaml" if is_yaml and not _only_looks_like_yaml(text) else None


def _json_format(text: str) -> str | None:
    """Return the format of JSON from another program, or None. JSON is YAML too, so it may be dvtui's own."""
    check_limits(text, "json")
    try:
        parsed = parse_json(text)
    except DvtuiError:
        if re.search(r'"clients"\s*:', text):
            return "cs145"
        return "json" if _NODE_LINK_KEY.search(text) else None
    root = {"links": parsed} if isinstance(parsed, list) else with_lower_case_keys(parsed)
    links = root.get("links") or root.get("edges") or []
    if "directed" in root:
        return "json"
    if not root.keys().isdisjoint(_OWN_ONLY_KEYS) or not isinstance(links, list):
        return None
    if "routers" in root and (
        "clients" in root or any(isinstance(link, list) and len(link) > 4 for link in links)
    ):
        return "cs145"
    if root.keys().isdisjoint({"links", "edges"}) or not all(isinstance(link, dict) for link in links):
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
    has_collection = _YAML_COLLECTION.search(head) is not None
    if has_collection and _NETWORK_KEY.search(head):
        return True
    unindented = [line[0] for line in islice(_UNINDENTED_LINE.finditer(head), _SAMPLE_LINES)]
    if not unindented or not all(map(_YAML_LINE.match, unindented)):
        return False
    is_title_above_rows = head.count(":") == 1 and "\n" in head.rstrip() and head[0] not in "[{"
    return has_collection or not is_title_above_rows


def _only_looks_like_yaml(text: str) -> bool:
    """Return whether the text is like `A: 0 2 7`, `A-B: 3` or `{"A": {"B": 3}}`. A list of links is YAML."""
    if is_literal(text) or punctuated_table(text):
        return True
    lines = [line[0] for line in islice(_CONTENT_LINE.finditer(text), _SAMPLE_LINES)]
    opening = "".join(lines[:2]).lstrip()
    if not opening.startswith(("-", "[")) and find_neighbour_list(text):
        return True
    if sum(listed_rows(line) is not None for line in lines) <= len(lines) / 2:
        return False
    return not re.match(r"\[\s*\[", opening) or is_matrix(split_rows(text))
