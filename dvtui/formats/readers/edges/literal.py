"""Networks as a program holds them: `{"A": {"B": 3}}`, `{"A": [("B", 3)]}` or `[("A", "B", 3)]`."""

import re

from dvtui.formats.drafts.draft import Draft, Edge
from dvtui.formats.text.punctuation import ASSIGNMENT
from dvtui.formats.text.yaml_tree import Item, parse_tree

_COMMENTS = r"(?:\s*#.*\n)*\s*"
_START = re.compile(
    rf"""{_COMMENTS}(?:{ASSIGNMENT}(?=\[\s*\[\s*["']))\[|{_COMMENTS}(?:{ASSIGNMENT})?"""
    r"""(?:\[\s*\(|\{\s*(?!["']?(?:settings|hosts|script)\b)("[^"]*"|'[^']*'|\w+)\s*:\s*[\[{])"""
)
_PREFIX = re.compile(rf"\A({_COMMENTS}){ASSIGNMENT}")
_QUOTED_OR_MARK = re.compile(r""""[^"\n]*"|'[^'\n]*'|[():\t]""")
_AS_YAML = {"(": "[", ")": "]", ":": ": ", "\t": " "}
_FORM = 'Write it like {"A": {"B": 3}, "B": {"C": 1}} or [("A", "B", 3), ("B", "C", 1)].'


def is_literal(text: str) -> bool:
    return _START.match(text[:2000]) is not None


def read_literal(text: str) -> Draft:
    text = _PREFIX.sub(r"\1", text).rstrip("; \n")
    root = parse_tree(_QUOTED_OR_MARK.sub(lambda found: _AS_YAML.get(found[0], found[0]), text))
    if isinstance(root.value, list):
        draft = Draft("an edge list")
        for item in root.value:
            draft.add_edge(_edge(_parts(item), item))
        return draft
    draft = Draft("each node's neighbours")
    for node, neighbours in root.mapping("the network", '{"A": {"B": 3}}').items():
        draft.nodes.setdefault(node, {})
        if isinstance(neighbours.value, dict):
            entries = [
                Item([Item(name, cost.line), cost], cost.line) for name, cost in neighbours.value.items()
            ]
        else:
            entries = neighbours.items(f"the entry for {node}", '{"B": 3}')
        for entry in entries:
            draft.add_edge(_edge([Item(node, entry.line), *_parts(entry)], entry))
    return draft


def _parts(item: Item) -> list[Item]:
    return item.value if isinstance(item.value, list) else [item]


def _edge(parts: list[Item], whole: Item) -> Edge:
    if len(parts) not in (2, 3) or any(isinstance(part.value, list) or part.null for part in parts):
        raise whole.error("a link takes two names and a cost", _FORM)
    a, b, *rest = parts
    given = {"cost": rest[0]} if rest else {}
    if rest and isinstance(rest[0].value, dict):  # As networkx has them.
        given = rest[0].value
    attributes = {key.casefold(): value.text(key) for key, value in given.items()}
    return Edge(a.text("a name"), b.text("a name"), attributes, whole.line)
