"""Writes a scenario in dvtui's own YAML format: one line for each node, link and action, in node order."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from dvtui.formats.native.reader import VERSION
from dvtui.formats.text.typos import odd_names
from dvtui.model.network import LINK_KEYS, GivenRoute, Link, Network, Node, Subnet, ordered_links
from dvtui.model.scenario import Exercise, Scenario, stated_keys
from dvtui.model.settings import Settings, non_default_settings

# Other YAML readers would take these for something other than text.
_KEYWORDS = frozenset({"yes", "no", "on", "off", "true", "false", "null"})
_PLAIN_NAME = re.compile(
    r"[^\W\d_]([\w .+/()'-]*[\w.+/()'-])?"  # Starts with a letter.
    r"|0|[1-9][0-9]{0,14}"  # A whole number.
    r"|[0-9]+(\.[0-9]+){3}"  # An IPv4 address.
)
_PLAIN_LINE = re.compile(r"[^\W\d_](?!.*(: | #|:$| $)).*")
_IPV4_PREFIX = re.compile(r"[0-9]+(\.[0-9]+){3}/[0-9]+")
_MAX_SIMPLE_KEY_LENGTH = 1000


def to_yaml(scenario: Scenario) -> str:
    """Return the text of a YAML file that holds the scenario."""
    return "".join(f"{line}\n" for line in _lines(scenario))


def link_details(link: Link) -> dict[str, float | bool]:
    """Return those of a link's `LINK_KEYS` that differ from their defaults, with their values."""
    return {key: getattr(link, key) for key in LINK_KEYS if getattr(link, key) != getattr(Link, key)}


def given_route_text(route: GivenRoute) -> str:
    """Return the YAML of a given route's cost and next hop, such as `3 via B`."""
    cost = yaml_value(route.cost)
    if route.via is None:
        return cost
    if yaml_name(route.via) == route.via:
        return f"{cost} via {route.via}"
    return _flow_mapping({"cost": cost, "via": yaml_name(route.via)})


def exercise_keys(exercise: Exercise) -> dict[str, Any]:
    """Return the keys to write. There is always one, since an empty section is easy to overlook."""
    return stated_keys(exercise) or {"next_hops": True}


def _lines(scenario: Scenario) -> Iterator[str]:
    network = scenario.network
    yield f"version: {VERSION}"
    if scenario.name:
        yield f"name: {yaml_line(scenario.name)}"
    if scenario.description:
        yield from _description_lines(scenario.description)
    yield from _section("settings", _settings_lines(scenario.settings))
    yield from _section("nodes", _node_lines(network))
    if network.links:
        yield from _section("links", [f"- {_link_text(link)}" for link in ordered_links(network)])
    else:
        yield "links: []"
    yield from _section(
        "hosts", [f"{yaml_key(host)}: {yaml_name(node)}" for host, node in network.hosts.items()]
    )
    yield from _section("subnets", [_subnet_line(subnet) for subnet in network.subnets.values()])
    yield from _section("given", _given_lines(network))
    yield from _section("script", [f"- {yaml_line(str(action))}" for action in scenario.script])
    if scenario.exercise:
        yield from _section("exercise", _exercise_lines(scenario.exercise))


def _section(key: str, lines: list[str]) -> list[str]:
    """Return the key with the lines indented below it, or nothing if there are no lines."""
    if not lines:
        return []
    return [f"{key}:", *(f"  {line}" for line in lines)]


def _description_lines(text: str) -> list[str]:
    lines = text.removesuffix("\n").split("\n")
    has_blank_edges = not lines[0][:1].strip() or not lines[-1].strip()
    if "\n" not in text or has_blank_edges or needs_escapes(" ".join(lines)):
        return [f"description: {yaml_line(text)}"]
    header = "description: |" if text.endswith("\n") else "description: |-"
    return [header, *(f"  {line}" if line else "" for line in lines)]


def _settings_lines(settings: Settings) -> list[str]:
    return [
        f"{key}: {_names_text(value) if isinstance(value, tuple) else yaml_value(value)}"
        for key, value in non_default_settings(settings).items()
    ]


def _exercise_lines(exercise: Exercise) -> list[str]:
    lines = []
    for key, value in exercise_keys(exercise).items():
        if key == "do":
            lines += _section(key, [f"- {yaml_line(action)}" for action in value])
        else:
            lines.append(f"{key}: {_names_text(value) if isinstance(value, list) else yaml_value(value)}")
    return lines


def _node_lines(network: Network) -> list[str]:
    """Return a line for every node, or none if the links already say all that there is to say."""
    nodes = network.nodes.values()
    # The reader does not take an odd name for a typo if it is a key.
    if any(node.pos or not node.up for node in nodes) or odd_names(network):
        return [f"{yaml_key(node.name)}: {_node_details_text(node)}" for node in nodes]
    linked_names = {end for ends in network.links for end in ends}
    if len(linked_names) < len(nodes):
        return [f"- {yaml_name(node.name)}" for node in nodes]
    return []


def _node_details_text(node: Node) -> str:
    details = {}
    if node.pos:
        x, y = node.pos
        details["pos"] = f"[{yaml_value(x)}, {yaml_value(y)}]"
    if not node.up:
        details["up"] = "false"
    return _flow_mapping(details)


def _link_text(link: Link) -> str:
    details = {key: yaml_value(value) for key, value in link_details(link).items()}
    if link.subnet is not None:
        details["subnet"] = yaml_destination(link.subnet)
    entries = {"from": yaml_name(link.a), "to": yaml_name(link.b), **details}
    if details.keys() <= {"cost"}:
        return f"[{', '.join(entries.values())}]"
    return _flow_mapping(entries)


def _subnet_line(subnet: Subnet) -> str:
    key = _destination_key(subnet.name)
    if subnet.up:
        return f"{key}: {_names_text(subnet.routers)}"
    details = {"routers": _names_text(subnet.routers)} if subnet.routers else {}
    return f"{key}: {_flow_mapping({**details, 'up': 'false'})}"


def _given_lines(network: Network) -> list[str]:
    tables: dict[str, dict[str, str]] = defaultdict(dict)
    for route in network.given.values():
        tables[route.node][_destination_key(route.destination)] = given_route_text(route)
    return [f"{yaml_key(node)}: {_flow_mapping(table)}" for node, table in tables.items()]


def _destination_key(name: str) -> str:
    return name if yaml_destination(name) == name else yaml_key(name)


def _names_text(names: Iterable[str]) -> str:
    return f"[{', '.join(map(yaml_destination, names))}]"


def _flow_mapping(entries: Mapping[str, str]) -> str:
    return "{" + ", ".join(f"{key}: {value}" for key, value in entries.items()) + "}"


# Spells names, numbers and lines of text as YAML that any reader takes back unchanged.


def yaml_value(value: object) -> str:
    """Return a number, a boolean or a setting's word. A small number is written out in full."""
    if isinstance(value, float) and "e" in str(value):
        fixed_point = f"{value:.12f}".rstrip("0")
        if float(fixed_point) == value:
            return fixed_point
    return str(value).lower()


def yaml_name(name: str) -> str:
    """Return a name, in quotes if it needs them anywhere in a file, brackets included."""
    return name if _can_be_plain(name, _PLAIN_NAME) else yaml_quoted(name)


def yaml_destination(name: str) -> str:
    """Return a name as `yaml_name` does, except that an IPv4 prefix gets no quotes."""
    return name if _IPV4_PREFIX.fullmatch(name) else yaml_name(name)


def yaml_key(name: str) -> str:
    """Return a name as a key. Escapes can make one so long that YAML needs a `?` before it."""
    text = yaml_name(name)
    return text if len(text) < _MAX_SIMPLE_KEY_LENGTH else f"? {text}\n  "


def yaml_line(text: str) -> str:
    """Return text that has the rest of its line to itself, in quotes if it needs them."""
    return text if _can_be_plain(text, _PLAIN_LINE) else yaml_quoted(text)


def yaml_quoted(text: str, quote: str = "'") -> str:
    """Return text in these quotes, or in double quotes if it needs escapes."""
    if needs_escapes(text):
        escaped = text.encode("unicode_escape").decode()
    elif quote == "'":
        return "'" + text.replace("'", "''") + "'"
    else:
        escaped = text.replace("\\", "\\\\")
    return '"' + escaped.replace('"', '\\"') + '"'


def needs_escapes(text: str) -> bool:
    """Return whether reading a file would alter the text: it has invisible characters or separate accents."""
    return not (text.isprintable() and unicodedata.is_normalized("NFC", text))


def _can_be_plain(text: str, pattern: re.Pattern[str]) -> bool:
    return bool(pattern.fullmatch(text)) and text.casefold() not in _KEYWORDS and not needs_escapes(text)
