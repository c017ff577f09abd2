"""Tells a file's format from its text."""

import re
from itertools import islice

from dvtui.formats.readers.edges.columns import has_header
from dvtui.formats.readers.edges.literal import is_literal
from dvtui.formats.readers.edges.loose import loose_table
from dvtui.formats.readers.edges.python import is_python_edges
from dvtui.formats.readers.matrix import is_matrix
from dvtui.formats.readers.updates import has_sections
from dvtui.formats.text.punctuation import listed_rows
from dvtui.formats.text.rows import Table, split_rows
from dvtui.model.errors import DvtuiError

_HEAD = 100_000
_COMMENT = re.compile(r"\s*(?:(?:#|//)[^\n]*|/\*.*?\*/)", re.DOTALL)
_XML = re.compile(r"<(\?xml|!|(\w+:)?graphml|html|svg|\w+ xmlns)", re.IGNORECASE)
_DOT = re.compile(r'(strict\s+)?(di)?graph\b\s*("(\\.|[^"\\])*"|[^\s{"=]+)?\s*(//.*\s*)?\{', re.IGNORECASE)
_GML = re.compile(r'(\w+[ \t]+("[^"]*"|\S+)\s+){0,5}graph\s*\[', re.IGNORECASE)
_JSON = re.compile(r'\{\s*["}]|\[\s*\{\s*"')
_TELLING_KEY = re.compile(
    r'"(source|id|directed|settings|script|hosts|version(?=": ?\d))"\s*:', re.IGNORECASE
)
_CONTAINERLAB = re.compile(r"""^["']?topology["']?[ \t]*:[ \t]*(\{|(#.*)?$)""", re.IGNORECASE | re.MULTILINE)
_NETWORK_KEY = re.compile(
    r"""(^[ \t]*|[{,] ?)["']?(links|edges|nodes|routers|vertices)["']?[ \t]*:""", re.IGNORECASE | re.MULTILINE
)
_YAML_COLLECTION = re.compile(r"^[ \t]*-[ \[{]|:\s*[\[{]", re.MULTILINE)
_UNINDENTED = re.compile(r"^[^\s#].*", re.MULTILINE)
_FILLED = re.compile(r"^[ \t]*[^\s#].*", re.MULTILINE)
_YAML_LINE = re.compile(r"[^:\n]*:(\s|$)|- |---|\.\.\.|%YAML|[\[\]{}]")
_UNREAD = {
    "a Mermaid diagram": re.compile(r"(flowchart|graph) +(LR|RL|TD|TB|BT)\b"),
    "a Kathará or Netkit lab": re.compile(r"(LAB_.*\n+)*\w+\[\w+\]="),
    "a REPETITA graph": re.compile(r"NODES \d+\s+label\s"),
    "a Pajek network": re.compile(r"\*(network|vertices)\b", re.IGNORECASE),
    "a Matrix Market file": re.compile("%%MatrixMarket"),
}


def structured_format(text: str) -> str | None:
    """The format, or None if the text can only be rows of cells."""
    start = 0
    while comment := _COMMENT.match(text, start):
        start = comment.end()
    head = text[start:].lstrip()[:_HEAD]
    opening = head[:2000]
    if _XML.match(opening):
        return "graphml"
    if _DOT.match(opening):
        return "dot"
    if _GML.match(opening):
        return "gml"
    for name, pattern in _UNREAD.items():
        if pattern.match(opening):
            raise DvtuiError(
                f"this looks like {name}, which dvtui does not read",
                "Export it as GraphML, or as rows of 'from to cost'.",
            )
    if _JSON.match(head) and _is_node_link(text):
        return "json"
    if _CONTAINERLAB.search(head) and re.search(r"[\s{](nodes|links):", text, re.IGNORECASE):
        return "containerlab"
    return (
        "yaml" if _is_yaml(head) and not is_python_edges(head) and not _only_looks_like_yaml(text) else None
    )


def _only_looks_like_yaml(text: str) -> bool:
    """Such as `A: 0 2 7`, `A-B: 3` or `{"A": {"B": 3}}`. A bare list of links is YAML."""
    if _NETWORK_KEY.search(text):
        return False
    if is_literal(text) or loose_table(text):
        return True
    lines = [line[0] for line in islice(_FILLED.finditer(text), 50)]
    if sum(listed_rows(line) is not None for line in lines) * 2 <= len(lines):
        return False
    return not re.match(r"\s*\[\s*\[", "".join(lines[:2])) or is_matrix(split_rows(text))


def _is_node_link(text: str) -> bool:
    """JSON is YAML too, so it may be in dvtui's own format."""
    keys = {key.casefold() for key in _TELLING_KEY.findall(text)}
    return "directed" in keys or (bool(keys) and keys <= {"source", "id"})


def _is_yaml(head: str) -> bool:
    has_collection = _YAML_COLLECTION.search(head) is not None
    if has_collection and _NETWORK_KEY.search(head):
        return True
    unindented = [line[0] for line in islice(_UNINDENTED.finditer(head), 50)]
    if not unindented or not all(map(_YAML_LINE.match, unindented)):
        return False
    is_title_above_rows = head.count(":") == 1 and "\n" in head.rstrip() and head[0] not in "[{"
    return has_collection or not is_title_above_rows


def table_format(table: Table) -> str:
    if has_header(table):
        return "edges"
    return "updates" if has_sections(table) else "matrix" if is_matrix(table) else "edges"
