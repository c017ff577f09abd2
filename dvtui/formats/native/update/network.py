"""Updates the `links` and `nodes` of a YAML file, each in the form that the file gives it."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence

from dvtui.formats.native.reader import LINK_MAPPING_KEYS, NODE_KEYS, standard_key
from dvtui.formats.native.update.editor import Editor
from dvtui.formats.native.update.style import Data, Verbatim
from dvtui.formats.native.update.syntax import Element, Entry
from dvtui.formats.native.writer import link_details
from dvtui.model.network import Link, Network, Node, ordered_links, pair

_SIMPLE_NAME = re.compile(r"\w[\w.]*")


class NetworkChange:
    """The network that a file holds, and the one that it is to hold."""

    def __init__(self, old: Network, new: Network) -> None:
        self.old = old
        self.new = new
        self._new_names = _find_renames(old, new)

    def new_name(self, name: str) -> str:
        """Return what a node of the old network is called now."""
        return self._new_names.get(name, name)


def _find_renames(old: Network, new: Network) -> dict[str, str]:
    """Pair each node that went with the one that came, if only those two have the same neighbours."""
    common = old.nodes.keys() & new.nodes.keys()
    gone = _by_neighbours(old, common)
    came = _by_neighbours(new, common)
    return {
        names[0]: came[neighbours][0]
        for neighbours, names in gone.items()
        if len(names) == len(came.get(neighbours, [])) == 1
    }


def _by_neighbours(network: Network, common: set[str]) -> dict[frozenset[str], list[str]]:
    """Group the nodes that are not in both networks by their neighbours that are."""
    neighbours: dict[str, set[str]] = {name: set() for name in network.nodes if name not in common}
    for a, b in network.links:
        for end, other in ((a, b), (b, a)):
            if end in neighbours and other in common:
                neighbours[end].add(other)
    groups = defaultdict(list)
    for name, others in neighbours.items():
        groups[frozenset(others)].append(name)
    return groups


# Links


def links_data(network: Network) -> list[Data]:
    """Return the links for a file that has none yet."""
    return [_shortest_form(link) for link in ordered_links(network)]


def update_links(editor: Editor, section: Element, change: NetworkChange) -> None:
    """Edit a list that holds the old network's links, in their order."""
    removed = set()
    kept = set()
    old_links = list(change.old.links.values())
    for index, (entry, old) in enumerate(zip(section.entries, old_links, strict=True)):
        ends = pair(change.new_name(old.a), change.new_name(old.b))
        if ends in change.new.links:
            kept.add(ends)
            _update_link(editor, entry.value, old, change.new.links[ends])
        else:
            removed.add(index)
    examples = list(zip((entry.value for entry in section.entries), old_links, strict=True))
    added = [
        _new_link_text(editor, link, examples) for ends, link in change.new.links.items() if ends not in kept
    ]
    editor.change_entries(section, removed, added)


def _update_link(editor: Editor, element: Element, old: Link, new: Link) -> None:
    if old == new:
        return
    if element.kind == "mapping":
        editor.update(element, _all_link_keys(old), _all_link_keys(new), _read_link_key)
    elif element.kind == "list":
        editor.update(element, _shortest_form(old), _shortest_form(new))
    else:
        editor.replace(element, _text_form(editor, element, old, new) or _shortest_form(new))


def _new_link_text(editor: Editor, link: Link, examples: Sequence[tuple[Element, Link]]) -> str:
    """Write a link like the last one in the file that needs the same form."""
    alike = (each for each in reversed(examples) if _has_only_cost(each[1]) == _has_only_cost(link))
    example, example_link = next(alike, examples[-1])
    if example.kind == "mapping":
        spellings = {_read_link_key(entry.name): entry.name for entry in example.entries}
        data: Data = {spellings.get(key, key): value for key, value in _mapping_form(link).items()}
    else:
        data = _text_form(editor, example, example_link, link) or _shortest_form(link)
    return editor.style.value(data, example)


def _read_link_key(typed: str) -> str:
    return standard_key(typed, LINK_MAPPING_KEYS)


def _has_only_cost(link: Link) -> bool:
    return link.subnet is None and link_details(link).keys() <= {"cost"}


def _all_link_keys(link: Link) -> dict[str, Data]:
    """Return defaults too, so that `up: false` becomes `up: true` instead of vanishing with its comment."""
    attributes = {"from": "a", "to": "b"}
    return {key: getattr(link, attributes.get(key, key)) for key in LINK_MAPPING_KEYS}


def _mapping_form(link: Link) -> dict[str, Data]:
    subnet = {} if link.subnet is None else {"subnet": link.subnet}
    return {"from": link.a, "to": link.b, **link_details(link), **subnet}


def _shortest_form(link: Link) -> Data:
    return list(_mapping_form(link).values()) if _has_only_cost(link) else _mapping_form(link)


def _text_form(editor: Editor, example: Element, old: Link, new: Link) -> Verbatim | None:
    """Write `new` with the punctuation of a link such as `A B 3` or `(A, B, 3)`, if that can hold it."""
    new_names = {new.a, new.b} - {old.a, old.b}
    if example.entries or not _has_only_cost(new) or not all(map(_SIMPLE_NAME.fullmatch, new_names)):
        return None
    parts = re.fullmatch(
        rf"(?P<opening>\W*){re.escape(old.a)}(?P<between>\W+){re.escape(old.b)}"
        r"((?P<before_cost>\W+?)[\d.]([\d.,e-]*\d)?)?(?P<closing>\W*)",
        editor.text[example.start : example.end],
    )
    if parts is None:
        return None
    text = parts["opening"] + new.a + parts["between"] + new.b
    if new.cost is not None:
        text += parts["before_cost"] or (", " if "," in parts["between"] else " ")
        text += editor.style.value(new.cost)
    return Verbatim(text + parts["closing"])


# Nodes


def nodes_to_list(change: NetworkChange, listed: Sequence[str]) -> list[Node]:
    """Return the nodes that the file must list: those that it lists now and still exist, then the others."""
    nodes = change.new.nodes
    still_listed = [nodes[name] for name in map(change.new_name, listed) if name in nodes]
    listed_names = {node.name for node in still_listed}
    lists_all = bool(listed) and len(listed) == len(change.old.nodes)
    linked = {end for ends in change.new.links for end in ends}
    others = [
        node
        for name, node in nodes.items()
        if name not in listed_names and (lists_all or name not in linked or _details(node))
    ]
    return still_listed + others


def nodes_data(nodes: Sequence[Node]) -> Data:
    """Return the value of a `nodes` section that is written anew."""
    if any(map(_details, nodes)):
        return {node.name: _details(node) for node in nodes}
    return [node.name for node in nodes]


def update_nodes(editor: Editor, section: Element, listed: Sequence[str], change: NetworkChange) -> None:
    """Edit a section that holds the `listed` nodes, in that order."""
    wanted = nodes_to_list(change, listed)
    if wanted == [change.old.nodes[name] for name in listed]:
        return
    if not section.entries:
        editor.replace(section, _line_of_names(section, wanted) or nodes_data(wanted))
        return
    removed = set()
    for index, (entry, name) in enumerate(zip(section.entries, listed, strict=True)):
        if new := change.new.nodes.get(change.new_name(name)):
            _update_node(editor, entry, change.old.nodes[name], new)
        else:
            removed.add(index)
    new_nodes = wanted[len(listed) - len(removed) :]
    added = [_new_node_text(editor, node, section.entries[-1]) for node in new_nodes]
    editor.change_entries(section, removed, added)


def _line_of_names(section: Element, nodes: Sequence[Node]) -> Verbatim | None:
    """Write `A, B, C` or `A B C` again, if that is how the section stands and it can hold the nodes."""
    are_simple = all(_SIMPLE_NAME.fullmatch(node.name) and not _details(node) for node in nodes)
    if section.kind != "scalar" or not section.value or len(nodes) < 2 or not are_simple:
        return None
    separator = ", " if "," in section.value else " "
    return Verbatim(separator.join(node.name for node in nodes))


def _update_node(editor: Editor, entry: Entry, old: Node, new: Node) -> None:
    if old == new:
        return
    if keyed := _entry_keyed_by_name(entry):
        editor.rename_key(keyed, new.name)
        if keyed.value.kind == "mapping":
            editor.update(keyed.value, _all_node_keys(old), _all_node_keys(new), _read_node_key)
        else:
            editor.update(keyed.value, _details(old), _details(new))
    elif entry.value.kind == "mapping":
        old_keys = {"name": old.name, **_all_node_keys(old)}
        editor.update(entry.value, old_keys, {"name": new.name, **_all_node_keys(new)}, _read_node_key)
    else:
        editor.replace(entry.value, _list_form(new))


def _new_node_text(editor: Editor, node: Node, example: Entry) -> str:
    if keyed := _entry_keyed_by_name(example):
        return editor.style.entry(node.name, _details(node), keyed.value)
    if example.value.kind != "mapping":
        return editor.style.value(_list_form(node), example.value)
    spellings = {_read_node_key(entry.name): entry.name for entry in example.value.entries}
    return editor.style.value({spellings.get("name", "name"): node.name, **_details(node)}, example.value)


def _entry_keyed_by_name(entry: Entry) -> Entry | None:
    """Return the `A: {...}` of a node, whether it stands in a mapping or after a dash."""
    if entry.key:
        return entry
    inner = entry.value.entries
    if len(inner) == 1 and (inner[0].value.kind == "mapping" or not inner[0].value.value):
        return inner[0]
    return None


def _read_node_key(typed: str) -> str:
    return standard_key(typed, ("name", *NODE_KEYS))


def _all_node_keys(node: Node) -> dict[str, Data]:
    return {"pos": list(node.pos) if node.pos else None, "up": node.up}


def _details(node: Node) -> Mapping[str, Data]:
    defaults = _all_node_keys(Node(node.name))
    return {key: value for key, value in _all_node_keys(node).items() if value != defaults[key]}


def _list_form(node: Node) -> Data:
    return {"name": node.name, **_details(node)} if _details(node) else node.name
