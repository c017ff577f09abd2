"""Reads a scenario from dvtui's own YAML format."""

import math
import re
from bisect import bisect_left
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from dvtui.formats.drafts.draft import bandwidth, seconds
from dvtui.formats.text.cells import is_no_value, is_numeric, number_text
from dvtui.formats.text.trees import NOTHING, Item, duplicate_error, parse_tree
from dvtui.formats.text.typos import doubt_about, odd_names
from dvtui.model.actions import Action
from dvtui.model.errors import DvtuiError, error_location
from dvtui.model.language import parse_action, split_words
from dvtui.model.names import check_name, check_text, sorted_names
from dvtui.model.network import (
    LINK_KEYS,
    GivenRoute,
    Link,
    Network,
    Node,
    Pair,
    Subnet,
    check_size,
    pair,
    with_parts,
)
from dvtui.model.numbers import parse_number, parse_switch
from dvtui.model.scenario import EXERCISE_KEYS, Exercise, FileOrigin, Scenario
from dvtui.model.settings import SETTINGS, Settings, with_settings
from dvtui.model.words import excerpt, join_words, suggest

_OTHER_SPELLINGS = {
    **dict.fromkeys(["routers", "vertices"], "nodes"),
    **dict.fromkeys(["source", "src"], "from"),
    **dict.fromkeys(["target", "dst", "dest", "destination"], "to"),
    **dict.fromkeys(["weight", "metric"], "cost"),
    "edges": "links",
    "id": "name",
    "position": "pos",
    "next_hop": "via",
}

VERSION = 1
FILE_KEYS = (
    "version",
    "name",
    "description",
    "settings",
    "nodes",
    "links",
    "hosts",
    "subnets",
    "given",
    "script",
    "exercise",
)

LINK_MAPPING_KEYS = ("from", "to", *LINK_KEYS, "subnet")

_FORMS_HINT = "Write [A, B, 3] or {from: A, to: B, cost: 3}."

NODE_KEYS = ("pos", "up")

SUBNET_KEYS = ("routers", "up")
GIVEN_ROUTE_KEYS = ("cost", "via")

_COST_AND_VIA = re.compile(r"(?P<cost>[^\s/]+)(\s+via\s+|\s*/\s*)(?P<via>.+)", re.IGNORECASE)
_GIVEN_EXAMPLE = "given: {A: {N1: 7, N2: 3 via B}}"


# The keys of a YAML mapping, in any letter case and under their other spellings.


def standard_key(typed: str, known: Collection[str]) -> str:
    """Return the standard spelling of a key. The result need not be one of the `known` keys."""
    if typed in known:
        return typed
    key = re.sub("[- ]", "_", typed.strip().casefold())
    if key in known:
        return key
    return _OTHER_SPELLINGS.get(key, key)


def by_standard_key(entries: Mapping[str, Item], known: Collection[str], owner: str) -> dict[str, Item]:
    """Return the entries under their standard keys, and refuse a key that is unknown or repeated.

    `owner` is what an error calls the mapping, such as "a link".
    """
    found: dict[str, Item] = {}
    for typed, item in entries.items():
        key = standard_key(typed, known)
        if key not in known:
            raise item.error(f"{owner} has no key {excerpt(typed)}", _unknown_key_hint(typed, known))
        if key in found:
            raise duplicate_error(f"the key '{key}'", found[key].line, item.line)
        found[key] = item
    return found


def _unknown_key_hint(typed: str, known: Collection[str]) -> str:
    if typed.isdecimal() and "cost" in known:  # YAML reads {cost: 2,5} as the keys "cost" and "5".
        return "Write decimals with a point."
    if typed in SETTINGS and "settings" in known:
        return "Put it under 'settings'."
    hint = suggest(typed, known)
    if "links" in known and "?" not in hint:
        return f"{hint} Links look like: links: [[A, B, 3]]"
    return hint


# The scenario


def read_yaml(text: str) -> Scenario:
    """Return the scenario in the text of a YAML file."""
    sections = read_sections(text)
    link_items = _text_block_as_list(sections["links"]).items("'links'", "links: [[A, B, 3], [B, C, 1]]")
    listed_nodes = read_nodes(sections["nodes"])
    links = read_links(link_items)
    try:
        network = Network(links, listed_nodes)
    except DvtuiError as error:
        error.line = _line_of_misnamed_subnet(links, link_items, listed_nodes)
        raise
    network = with_destinations(network, sections)
    script = _text_block_as_list(sections["script"]).items(
        "'script'", "script: [converge, fail A B, converge]"
    )
    exercise, exercise_actions = _read_exercise(sections["exercise"])
    settings = _read_settings(sections["settings"])
    actions = tuple(map(_read_action, script))
    notes = [item for item, action in zip(script, actions, strict=True) if action.kind == "note"]
    return Scenario(
        network,
        settings,
        script=actions,
        name=_read_name(sections["name"]),
        description=_read_description(sections["description"]),
        exercise=exercise,
        assumptions=(
            *(_odd_name_notes(network, sections) or _unlisted_node_notes(network, listed_nodes)),
            *_cut_text_notes(text, [sections["name"], sections["description"], *notes]),
        ),
        _origin=FileOrigin(
            script_places=tuple((None, item.line) for item in script),
            exercise_line=sections["exercise"].line if exercise else None,
            exercise_places=tuple((None, item.line) for item in exercise_actions),
        ),
    )


def read_sections(text: str) -> dict[str, Item]:
    """Return the value of each of `FILE_KEYS`. One that the file lacks is null."""
    root = parse_tree(text)
    if isinstance(root.value, list):
        root = Item({"links": root}, root.line)
    entries = root.mapping("the file", "links: [[A, B, 3], [B, C, 1]]")
    _check_version(entries)  # First, because a newer file may have keys that are unknown here.
    sections = by_standard_key(entries, FILE_KEYS, "a network file")
    if not sections.keys() & {"links", "nodes"}:
        raise DvtuiError("the file has neither 'links' nor 'nodes'", "Add a line such as: links: [[A, B, 3]]")
    return {key: sections.get(key, NOTHING) for key in FILE_KEYS}


def _check_version(entries: Mapping[str, Item]) -> None:
    for key, item in entries.items():
        if key.casefold() != "version":
            continue
        with error_location(line=item.line):
            version = parse_number(item.text("the version"), "the version")
        if version > VERSION:
            raise item.error(
                f"the file is in format version {version}, but this dvtui reads only version {VERSION}",
                "Upgrade dvtui.",
            )
        if version != VERSION:
            raise item.error(f"there is no format version {version}", f"Write: version: {VERSION}")


def _text_block_as_list(item: Item) -> Item:
    """Turn a block of text, as after `script: |`, into a list of its lines. Leave anything else as it is."""
    if not isinstance(item.value, str) or "\n" not in item.value:
        return item
    items = []
    for number, line in enumerate(item.value.split("\n"), item.line + 1):
        text = line.strip().removeprefix("- ")
        if text and not text.startswith("#"):
            items.append(Item(text, number, plain=True))
    return Item(items, item.line)


def _line_of_misnamed_subnet(links: list[Link], items: list[Item], nodes: list[Node]) -> int | None:
    """Return the line of the first link whose subnet has the name of a node."""
    names = {node.name for node in nodes}
    names.update(end for link in links for end in (link.a, link.b))
    return next((item.line for link, item in zip(links, items, strict=True) if link.subnet in names), None)


def _read_name(item: Item) -> str:
    if item.null:
        return ""
    with error_location(line=item.line):
        return check_text(item.text("the name").strip("\n"), "the name")


def _read_description(item: Item) -> str:
    if item.null:
        return ""
    description = item.text("the description")
    with error_location(line=item.line):
        for line in description.expandtabs().split("\n"):
            check_text(line, "the description")
    return description


def _read_settings(section: Item) -> Settings:
    entries = section.mapping("'settings'", "{horizon: split}")
    settings = Settings()
    for key, item in by_standard_key(entries, SETTINGS, "'settings'").items():
        if not item.null:
            with error_location(line=item.line):
                settings = with_settings(settings, {key: _read_setting(key, item)})
    return settings


def _read_setting(key: str, item: Item) -> str | list[str]:
    if key != "destinations":
        return number_text(item.text(key))
    if isinstance(item.value, str):
        return item.value
    return [name.text("a destination") for name in item.items("'destinations'", "[A, B]")]


def _read_action(item: Item) -> Action:
    with error_location(line=item.line):
        if isinstance(item.value, dict) and len(item.value) == 1:
            # YAML takes a line with a colon for a mapping. The colon belongs to the text in
            # `note Look: a loop`, and not in `fail: A B`.
            ((before_colon, after_colon),) = item.value.items()
            separator = ": " if " " in before_colon else " "
            return parse_action(before_colon + separator + after_colon.text("an action"))
        return parse_action(item.text("an action"))


def _read_exercise(section: Item) -> tuple[Exercise | None, list[Item]]:
    """Return the exercise, if the file has one, and the items of its `do`."""
    if section is NOTHING:
        return None, []
    entries = section.mapping("'exercise'", "exercise: {to: [A], do: [fail A B], rounds: 4}")
    exercise = Exercise()
    actions: list[Item] = []
    for key, item in by_standard_key(entries, EXERCISE_KEYS, "'exercise'").items():
        if item.null:
            continue
        value: Any
        if key == "do":
            actions = _one_or_many(_text_block_as_list(item), key, "[fail A B]")
            value = list(map(_read_action, actions))
        elif key in ("node", "to"):
            value = [name.text("a name") for name in _one_or_many(item, key, "[A, B]")]
        else:
            value = item.text(f"'{key}'")
        with error_location(line=item.line):
            exercise = replace(exercise, **{key: value})
    return exercise, actions


def _one_or_many(item: Item, key: str, example: str) -> list[Item]:
    return [item] if isinstance(item.value, str) else item.items(f"'{key}'", f"{key}: {example}")


def _cut_text_notes(text: str, prose: Sequence[Item]) -> Iterator[str]:
    """Yield a warning for each unquoted text that a comment cuts short, such as `note See link #2`."""
    if " #" not in text:
        return
    lines = text.split("\n")
    for item in prose:
        if isinstance(item.value, dict):  # A note with a colon.
            item = next(iter(item.value.values()))
        if not item.plain or item.null or not isinstance(item.value, str) or " #" in item.value:
            continue
        last_word = item.value.split()[-1]
        numbers = range(item.line, len(lines) + 1)  # The text may go on over several lines.
        number = next((each for each in numbers if last_word in lines[each - 1]), item.line)
        kept, mark, cut = lines[number - 1].partition(" #")
        is_set_off = kept.endswith(" ") and cut.startswith(" ")  # As a comment usually is.
        if mark and kept.rstrip().endswith(last_word) and not is_set_off:
            comment = excerpt("#" + cut.rstrip(), 30)
            yield f"Line {number}: YAML takes {comment} for a comment. To keep it, quote the whole text."


def _odd_name_notes(network: Network, sections: Mapping[str, Item]) -> tuple[str, ...]:
    """Return a note about names that look like a missing comma, if there are any."""
    names = odd_names(network)
    if names:
        names.difference_update(_deliberate_text(sections["nodes"]), _deliberate_text(sections["links"]))
    return (doubt_about(names),) if names else ()


def _deliberate_text(item: Item) -> Iterator[str]:
    """Yield the keys and the quoted values, which a missing comma cannot have produced."""
    if isinstance(item.value, dict):
        yield from item.value
        for value in item.value.values():
            yield from _deliberate_text(value)
    elif isinstance(item.value, list):
        for value in item.value:
            yield from _deliberate_text(value)
    elif not item.plain:
        yield item.value


def _unlisted_node_notes(network: Network, listed_nodes: list[Node]) -> tuple[str, ...]:
    """Return a note about the few nodes that a plain list of names lacks, since they may be typos."""
    listed_names = {node.name for node in listed_nodes}
    unlisted = sorted_names(network.nodes.keys() - listed_names)
    lists_only_names = all(node == Node(node.name) for node in listed_nodes)
    if lists_only_names and 0 < len(unlisted) < len(listed_names):
        return (f"Added {join_words(unlisted)}, named in 'links' but not in 'nodes'.",)
    return ()


# Reads the links of a YAML file. Each is a list, a mapping or a line of text.


def read_links(items: Iterable[Item]) -> list[Link]:
    """Return the links in the order of the file, and refuse one that is given twice."""
    links: list[Link] = []
    lines: dict[Pair, int] = {}
    for item in items:
        with error_location(line=item.line):
            link = _read_link(item)
        ends = pair(link.a, link.b)
        if ends in lines:
            first = next(other for other in links if pair(other.a, other.b) == ends)
            raise item.error(
                duplicate_error(f"the link {first}", lines[ends], item.line).cause,
                "Keep one of them; for a different cost on the way back, give it a reverse_cost.",
            )
        lines[ends] = item.line
        links.append(link)
    return links


def _read_link(item: Item) -> Link:
    if isinstance(item.value, dict):
        return _link_from_mapping(item.value)
    if isinstance(item.value, list):
        return _link_from_words([part.text("a name or cost") for part in item.value])
    return _link_from_words(_split_link_text(item.value))


def _link_from_mapping(entries: Mapping[str, Item]) -> Link:
    items = by_standard_key(entries, LINK_MAPPING_KEYS, "a link")
    for end in ("from", "to"):
        if end not in items:
            raise DvtuiError(f"a link has no '{end}'", _FORMS_HINT)
    a = items.pop("from").text("a name")
    b = items.pop("to").text("a name")
    details: dict[str, Any] = {}
    if subnet := items.pop("subnet", None):
        details["subnet"] = subnet.text("a link's subnet")
    for key, item in items.items():
        with error_location(line=item.line):
            value = _without_unit(key, item.text(key))
            details[key] = LINK_KEYS[key](value, f"the {key} of link {a}–{b}")
    return Link(a, b, **details)


def _without_unit(key: str, text: str) -> str | float:
    """Convert `1 Gbps` to Mbit/s and `20 ms` to seconds."""
    if key == "bandwidth" and not is_numeric(text):
        return bandwidth({key: text}) or text
    if key == "delay" and is_numeric(seconds(text)):
        return seconds(text)
    return number_text(text)


def _link_from_words(words: list[str]) -> Link:
    if len(words) == 2:
        return Link(words[0], words[1])
    if len(words) == 3:
        cost: Any = number_text(words[2])  # Link parses and checks it.
        return Link(words[0], words[1], cost)
    has_decimal_comma = len(words) == 4 and words[2].isdecimal() and words[3].isdecimal()
    raise DvtuiError(
        f"a link takes two names and a cost, not {excerpt(', '.join(words))}",
        "Write decimals with a point." if has_decimal_comma else _FORMS_HINT,
    )


def _split_link_text(text: str) -> list[str]:
    """Return the names and the cost in `A B 3`, `A, B, 3`, `(A, B, 3)` or `A - B 3`."""
    if as_tuple := re.fullmatch(r"\(([^()]*,[^()]*)\),?", text):
        return [re.sub(r"""^(["'])(.*)\1$""", r"\2", word.strip()) for word in as_tuple[1].split(",")]
    words = [str(word) for word in split_words(text)]
    has_separating_comma = any("," in word and not is_numeric(word) for word in words)
    if has_separating_comma and text[0] not in "\"'":
        return [word.strip() for word in text.split(",")]
    if len(words) > 2 and words[1] in ("-", "--", "–", "<->"):
        del words[1]
    if len(words) == 2 and is_numeric(words[1]) and re.fullmatch(r"\w+[-–]\w+", words[0]):
        raise DvtuiError(f"{excerpt(text)} could be two names, or a link and its cost", _FORMS_HINT)
    return words


# Reads the nodes of a YAML file: a list, a mapping from name to details, or a line of names.


def read_nodes(section: Item) -> list[Node]:
    """Return the nodes in the order of the file, and refuse one that is given twice."""
    items = _node_items(section)
    check_size(len(items), 0)
    nodes = []
    lines: dict[str, int] = {}
    for item in items:
        with error_location(line=item.line):
            node = _read_node(item, name_is_key=isinstance(section.value, dict))
        if node.name in lines:
            raise duplicate_error(f"the node {excerpt(node.name)}", lines[node.name], item.line)
        lines[node.name] = item.line
        nodes.append(node)
    return nodes


def split_names(text: str) -> list[str]:
    """Return the names in `A, B, C` or `A B C`."""
    return re.split(r"\s*,\s*" if "," in text else r"\s+", text.strip())


def _node_items(section: Item) -> list[Item]:
    """Return one item for each node, whichever form the section has."""
    if isinstance(section.value, dict):
        return [Item({name: details}, details.line) for name, details in section.value.items()]
    if isinstance(section.value, str):
        names = split_names(section.value)
        if len(names) > 1:
            return [Item(name, section.line, plain=True) for name in names]
    return section.items("'nodes'", "nodes: [A, B, C]")


def _read_node(item: Item, *, name_is_key: bool) -> Node:
    """Read `A`, `A: {pos: [0, 1]}` or `{name: A, pos: [0, 1]}`."""
    if not isinstance(item.value, dict):
        return Node(item.text("a node's name"))
    if len(item.value) == 1:
        ((name, details),) = item.value.items()
        if name_is_key or details.null or isinstance(details.value, dict):
            entries = details.mapping(f"node {excerpt(name)}", "A: {pos: [0, 1]}")
            return _node_with_details(name, by_standard_key(entries, NODE_KEYS, "a node"))
    items = by_standard_key(item.value, ("name", *NODE_KEYS), "a node")
    if "name" not in items:
        raise DvtuiError("a node has no name", "Write it like: {name: A, pos: [0, 1]}")
    return _node_with_details(items["name"].text("a node's name"), items)


def _node_with_details(name: str, items: Mapping[str, Item]) -> Node:
    details: dict[str, Any] = {}
    if "up" in items:
        details["up"] = parse_switch(items["up"].text("'up'"), f"'up' of node {excerpt(name)}")
    if "pos" in items and not items["pos"].null:
        coordinates = items["pos"].items("'pos'", "[0, 1]")
        details["pos"] = [number_text(coordinate.text("'pos'")) for coordinate in coordinates]
    return Node(name, **details)


# Reads the `hosts`, `subnets` and `given` of a YAML file, and adds them to its network.


class _Host(NamedTuple):
    name: str
    node: str


class _Addition(NamedTuple):
    """Something to add to the network, and the line that states it."""

    line: int
    part: _Host | Subnet | GivenRoute


def with_destinations(network: Network, sections: Mapping[str, Item]) -> Network:
    """Return the network with the hosts, subnets and given routes of the file's sections."""
    additions = [
        *_read_hosts(sections["hosts"]),
        *_read_subnets(sections["subnets"], network),
        *_read_given(sections["given"]),
    ]
    if not additions:
        return network
    if isinstance(result := _try_adding(network, additions), Network):
        return result
    # The network does not know about lines, so search for the first addition that it refuses.
    index = bisect_left(
        range(len(additions)),
        True,
        key=lambda last: isinstance(_try_adding(network, additions[: last + 1]), DvtuiError),
    )
    with error_location(line=additions[index].line):
        return _add(network, additions[: index + 1])


def _add(network: Network, additions: Sequence[_Addition]) -> Network:
    parts = [addition.part for addition in additions]
    return with_parts(
        network,
        hosts={part.name: part.node for part in parts if isinstance(part, _Host)},
        subnets=[part for part in parts if isinstance(part, Subnet)],
        given=[part for part in parts if isinstance(part, GivenRoute)],
    )


def _try_adding(network: Network, additions: Sequence[_Addition]) -> Network | DvtuiError:
    try:
        return _add(network, additions)
    except DvtuiError as error:
        return error


def _read_hosts(section: Item) -> Iterator[_Addition]:
    for host, item in section.mapping("'hosts'", "hosts: {www.example.com: A}").items():
        with error_location(line=item.line):
            yield _Addition(
                item.line, _Host(check_name(host), item.text(f"the node of host {excerpt(host)}"))
            )


def _read_subnets(section: Item, network: Network) -> Iterator[_Addition]:
    for name, item in section.mapping("'subnets'", "subnets: {10.0.1.0/24: [A]}").items():
        with error_location(line=item.line):
            if not isinstance(item.value, dict):
                yield _Addition(item.line, Subnet(name, _read_routers(item, network)))
                continue
            details = by_standard_key(item.value, SUBNET_KEYS, "a subnet")
            routers = _read_routers(details["routers"], network) if "routers" in details else ()
            is_up = True
            if "up" in details:
                is_up = parse_switch(details["up"].text("'up'"), f"'up' of subnet {excerpt(name)}")
            yield _Addition(item.line, Subnet(name, routers, is_up))


def _read_routers(item: Item, network: Network) -> tuple[str, ...]:
    """Read `[A, B]`, `A` or `A, B`."""
    if not isinstance(item.value, str):
        return tuple(router.text("a router's name") for router in item.items("a subnet's routers", "[A, B]"))
    if item.value in network.nodes:
        return (item.value,)
    return () if item.null else tuple(split_names(item.value))


def _read_given(section: Item) -> Iterator[_Addition]:
    for node, table in section.mapping("'given'", _GIVEN_EXAMPLE).items():
        for destination, item in table.mapping(f"what is given to {excerpt(node)}", _GIVEN_EXAMPLE).items():
            with error_location(line=item.line):
                yield _Addition(item.line, _read_given_route(node, destination, item))


def _read_given_route(node: str, destination: str, item: Item) -> GivenRoute:
    """Read `7`, `3 via B`, `3/B`, `[3, B]` or `{cost: 3, via: B}`."""
    subject = f"the given route from {node} to {destination}"
    via = None
    if isinstance(item.value, dict):
        details = by_standard_key(item.value, GIVEN_ROUTE_KEYS, "a given route")
        cost_text = details["cost"].text("a cost") if "cost" in details else ""
        if "via" in details:
            via = details["via"].text("'via'")
    elif isinstance(item.value, list):
        if len(item.value) != 2:
            raise DvtuiError(f"{subject} is not a cost and a next hop", "Write it like 7 or 3 via B.")
        cost_text, via = (part.text("a cost or a name") for part in item.value)
    elif found := _COST_AND_VIA.fullmatch(item.value):
        cost_text, via = found.group("cost", "via")
    else:
        cost_text = item.value
    if not cost_text:
        raise DvtuiError(f"{subject} has no cost", "Write it like 7 or 3 via B, with a colon before it.")
    cost: Any = math.inf if is_no_value(cost_text) else number_text(cost_text)  # GivenRoute checks it.
    return GivenRoute(node, destination, cost, via)
