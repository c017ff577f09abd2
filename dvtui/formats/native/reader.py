"""Reads dvtui's own format."""

import re
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from dvtui.formats.drafts.merging import seconds
from dvtui.formats.drafts.metrics import bandwidth
from dvtui.formats.text.cells import is_numeric, number_text
from dvtui.formats.text.doubts import doubt_about, odd_names
from dvtui.formats.text.yaml_tree import NOTHING, Item, parse_tree, twice
from dvtui.model.actions import Action
from dvtui.model.errors import DvtuiError, excerpt, listing, located, suggest
from dvtui.model.language import parse_action, split_words
from dvtui.model.names import check_name, check_text, in_order
from dvtui.model.network import LINK_KEYS, Link, Network, Node, Pair, check_size, pair
from dvtui.model.numbers import parse_number, parse_switch
from dvtui.model.scenario import Origin, Scenario
from dvtui.model.settings import SETTINGS, Settings, with_settings

VERSION = 1

_FILE_KEYS = ("version", "name", "description", "settings", "nodes", "links", "hosts", "script")
_LINK_KEYS = ("from", "to", *LINK_KEYS)
_SPELLINGS = {
    **dict.fromkeys(["routers", "vertices"], "nodes"),
    **dict.fromkeys(["source", "src"], "from"),
    **dict.fromkeys(["target", "dst", "dest", "destination"], "to"),
    **dict.fromkeys(["weight", "metric"], "cost"),
    "edges": "links",
    "id": "name",
    "position": "pos",
}
_LINK_FORMS = "Write [A, B, 3] or {from: A, to: B, cost: 3}."


def read_yaml(text: str) -> Scenario:
    root = parse_tree(text)
    if isinstance(root.value, list):
        root = Item({"links": root}, root.line)
    entries = root.mapping("the file", "links: [[A, B, 3], [B, C, 1]]")
    _check_version(entries)
    given = _by_key(entries, _FILE_KEYS, "a network file")
    if not given.keys() & {"links", "nodes"}:
        raise DvtuiError("the file has neither 'links' nor 'nodes'", "Add a line such as: links: [[A, B, 3]]")
    part = {key: given.get(key, NOTHING) for key in _FILE_KEYS}
    network, assumptions = _network(part["links"], part["nodes"], part["hosts"])
    script = _lines(part["script"]).items("'script'", "script: [converge, fail A B, converge]")
    return Scenario(
        network,
        _settings(part["settings"]),
        script=tuple(map(_action, script)),
        name=_prose(part["name"], "the name", one_line=True),
        description=_prose(part["description"], "the description", one_line=False),
        assumptions=assumptions,
        _origin=Origin(script_places=tuple((None, item.line) for item in script)),
    )


def _lines(item: Item) -> Item:
    """A block of text, as after `script: |`, is a list of its lines."""
    if not isinstance(item.value, str) or "\n" not in item.value:
        return item
    lines = enumerate((line.strip().removeprefix("- ") for line in item.value.split("\n")), item.line + 1)
    return Item(
        [Item(line, number, plain=True) for number, line in lines if line and line[0] != "#"], item.line
    )


def _check_version(entries: Mapping[str, Item]) -> None:
    """Comes first, because a newer file may well have keys that are unknown here."""
    for key, item in entries.items():
        if key.casefold() == "version":
            with located(line=item.line):
                version = parse_number(item.text("the version"), "the version")
            if version > VERSION:
                raise item.error(
                    f"the file is in format version {version}, but this dvtui reads only version {VERSION}",
                    "Upgrade dvtui.",
                )
            if version != VERSION:
                raise item.error(f"there is no format version {version}", f"Write: version: {VERSION}")


def _by_key(entries: Mapping[str, Item], known: Collection[str], owner: str) -> dict[str, Item]:
    found: dict[str, Item] = {}
    for typed, item in entries.items():
        key = typed if typed in known else re.sub("[- ]", "_", typed.strip().casefold())
        key = key if key in known else _SPELLINGS.get(key, key)
        if key not in known:
            raise item.error(f"{owner} has no key {excerpt(typed)}", _key_mend(typed, known))
        if key in found:
            raise twice(f"the key '{key}'", found[key].line, item.line)
        found[key] = item
    return found


def _key_mend(typed: str, known: Collection[str]) -> str:
    if typed.isdecimal() and "cost" in known:  # What is left of {cost: 2,5}.
        return "Write decimals with a point."
    if typed in SETTINGS and "settings" in known:
        return "Put it under 'settings'."
    mend = suggest(typed, known)
    return f"{mend} Links look like: links: [[A, B, 3]]" if "links" in known and "?" not in mend else mend


def _prose(item: Item, what: str, *, one_line: bool) -> str:
    text = "" if item.null else item.text(what)
    text = text.strip("\n") if one_line else text
    with located(line=item.line):
        for line in [text] if one_line else text.expandtabs().split("\n"):
            check_text(line, what)
    return text


def _settings(item: Item) -> Settings:
    settings = Settings()
    for key, value in _by_key(item.mapping("'settings'", "{horizon: split}"), SETTINGS, "'settings'").items():
        if not value.null:
            with located(line=value.line):
                settings = with_settings(settings, {key: number_text(value.text(key))})
    return settings


def _action(item: Item) -> Action:
    with located(line=item.line):
        if isinstance(item.value, dict) and len(item.value) == 1:  # `note Look: a loop`, or `fail: A B`.
            ((start, rest),) = item.value.items()
            return parse_action(f"{start}{':' * (' ' in start)} {rest.text('an action')}")
        return parse_action(item.text("an action"))


def _network(links_item: Item, nodes_item: Item, hosts_item: Item) -> tuple[Network, tuple[str, ...]]:
    link_items = _lines(links_item).items("'links'", "links: [[A, B, 3], [B, C, 1]]")
    nodes = _nodes(nodes_item)
    links: dict[Pair, tuple[Link, int]] = {}
    for item in link_items:
        with located(line=item.line):
            link = _link(item)
        first, line = links.setdefault(pair(link.a, link.b), (link, item.line))
        if first is not link:
            error = twice(f"the link {first}", line, item.line)
            error.mend = "Keep one of them; for a different cost on the way back, give it a reverse_cost."
            raise error
    names = {end for key in links for end in key}.union(node.name for node in nodes)
    check_size(len(names), len(links))
    hosts = {}
    for host, item in hosts_item.mapping("'hosts'", "hosts: {www.example.com: A}").items():
        with located(line=item.line):
            hosts[check_name(host)] = node = item.text(f"the node of host {excerpt(host)}")
            if host in names or node not in names:
                Network(nodes=map(Node, names), hosts={host: node})  # Raises, while the line is known.
    network = Network((link for link, _ in links.values()), nodes, hosts)
    if odd := odd_names(network):
        odd.difference_update(_beyond_doubt(nodes_item), _beyond_doubt(links_item))
    return network, (doubt_about(odd),) if odd else _doubts(network, nodes)


def _beyond_doubt(item: Item) -> Iterator[str]:
    """Keys, and text in quotes."""
    if isinstance(item.value, str):
        yield from [] if item.plain else [item.value]
        return
    if isinstance(item.value, dict):
        yield from item.value
    for part in item.value.values() if isinstance(item.value, dict) else item.value:
        yield from _beyond_doubt(part)


def _doubts(network: Network, listed: list[Node]) -> tuple[str, ...]:
    """A listed node without links, beside a linked one that is not listed, suggests a typing slip."""
    names, linked = {node.name for node in listed}, {end for key in network.links for end in key}
    unlisted = in_order(linked - names)
    if not unlisted or len(unlisted) >= len(names) or any(node != Node(node.name) for node in listed):
        return ()
    return (f"Added {listing(unlisted)}, named in 'links' but not in 'nodes'.",)


def _nodes(item: Item) -> list[Node]:
    if isinstance(item.value, dict):
        entries = [Item({name: details}, details.line) for name, details in item.value.items()]
    elif isinstance(item.value, str) and (
        len(names := re.split(r"\s*,\s*" if "," in item.value else r"\s+", item.value.strip())) > 1
    ):
        entries = [Item(name, item.line, plain=True) for name in names]
    else:
        entries = item.items("'nodes'", "nodes: [A, B, C]")
    check_size(len(entries), 0)
    nodes: dict[str, tuple[Node, int]] = {}
    for entry in entries:
        with located(line=entry.line):
            node = _node(entry, keyed=isinstance(item.value, dict))
        first, line = nodes.setdefault(node.name, (node, entry.line))
        if first is not node:
            raise twice(f"the node {excerpt(node.name)}", line, entry.line)
    return [node for node, _ in nodes.values()]


def _node(item: Item, *, keyed: bool) -> Node:
    if not isinstance(item.value, dict):
        return Node(item.text("a node's name"))
    values = list(item.value.values())
    if keyed or (len(values) == 1 and (values[0].null or isinstance(values[0].value, dict))):
        (name,) = item.value
        given = _by_key(
            values[0].mapping(f"node {excerpt(name)}", "A: {pos: [0, 1]}"), ("pos", "up"), "a node"
        )
    else:
        given = _by_key(item.value, ("name", "pos", "up"), "a node")
        if "name" not in given:
            raise DvtuiError("a node has no name", "Write it like: {name: A, pos: [0, 1]}")
        name = given["name"].text("a node's name")
    details: dict[str, Any] = {}
    if "up" in given:
        details["up"] = parse_switch(given["up"].text("'up'"), f"'up' of node {excerpt(name)}")
    if "pos" in given and not given["pos"].null:
        details["pos"] = [number_text(part.text("'pos'")) for part in given["pos"].items("'pos'", "[0, 1]")]
    return Node(name, **details)


def _link(item: Item) -> Link:
    if isinstance(item.value, dict):
        given = _by_key(item.value, _LINK_KEYS, "a link")
        for end in ("from", "to"):
            if end not in given:
                raise DvtuiError(f"a link has no '{end}'", _LINK_FORMS)
        a, b = given.pop("from").text("a name"), given.pop("to").text("a name")
        details: dict[str, Any] = {}
        for key, value in given.items():
            with located(line=value.line):
                details[key] = LINK_KEYS[key](
                    _without_unit(key, value.text(key)), f"the {key} of link {a}–{b}"
                )
        return Link(a, b, **details)
    if isinstance(item.value, list):
        words = [part.text("a name or cost") for part in item.value]
    else:
        words = _link_words(item.value)
    if len(words) not in (2, 3):
        decimal_comma = len(words) == 4 and words[2].isdecimal() and words[3].isdecimal()
        raise DvtuiError(
            f"a link takes two names and a cost, not {excerpt(', '.join(words))}",
            "Write decimals with a point." if decimal_comma else _LINK_FORMS,
        )
    cost: Any = number_text(words[2]) if len(words) == 3 else None
    return Link(words[0], words[1], cost)


def _without_unit(key: str, text: str) -> str | float:
    if key == "bandwidth" and not is_numeric(text):
        return bandwidth({key: text}) or text
    return seconds(text) if key == "delay" and is_numeric(seconds(text)) else number_text(text)


def _link_words(text: str) -> list[str]:
    """`A B 3`, `A, B, 3`, `(A, B, 3)` or `A - B 3`."""
    if found := re.fullmatch(r"\(([^()]*,[^()]*)\),?", text):
        return [re.sub(r"""^(["'])(.*)\1$""", r"\2", word.strip()) for word in found[1].split(",")]
    words = [str(word) for word in split_words(text)]
    if (
        "," in text
        and text[0] not in "\"'"
        and not all("," not in word or is_numeric(word) for word in words)
    ):
        return [word.strip() for word in text.split(",")]
    if len(words) > 2 and words[1] in ("-", "--", "–", "<->"):
        del words[1]
    if len(words) == 2 and is_numeric(words[1]) and re.fullmatch(r"\w+[-–]\w+", words[0]):
        raise DvtuiError(f"{excerpt(text)} could be two names, or a link and its cost", _LINK_FORMS)
    return words
