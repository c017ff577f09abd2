"""Writes dvtui's own format: one line for each node, link and action, in node order."""

import re
import unicodedata
from collections.abc import Iterator, Mapping

from dvtui.formats.native.reader import VERSION
from dvtui.formats.text.doubts import odd_names
from dvtui.model.network import LINK_KEYS, Link, Network, Node, ordered_links
from dvtui.model.scenario import Scenario
from dvtui.model.settings import stated

# Other YAML readers would take these for something other than text.
_KEYWORDS = frozenset({"yes", "no", "on", "off", "true", "false", "null"})
_PLAIN_NAME = re.compile(r"[^\W\d_]([\w .+/()'-]*[\w.+/()'-])?|0|[1-9][0-9]{0,14}|[0-9]+(\.[0-9]+){3}")
_PLAIN_LINE = re.compile(r"[^\W\d_](?!.*(: | #|:$| $)).*")


def to_yaml(scenario: Scenario) -> str:
    return "".join(f"{line}\n" for line in _lines(scenario))


def link_details(link: Link) -> dict[str, float | bool]:
    """The keys of a link that differ from their defaults."""
    return {key: getattr(link, key) for key in LINK_KEYS if getattr(link, key) != getattr(Link, key)}


def _lines(scenario: Scenario) -> Iterator[str]:
    network = scenario.network
    yield f"version: {VERSION}"
    if scenario.name:
        yield f"name: {_line(scenario.name)}"
    if scenario.description:
        yield from _description(scenario.description)
    yield from _section(
        "settings", [f"{key}: {_value(value)}" for key, value in stated(scenario.settings).items()]
    )
    yield from _nodes(network)
    yield from _section("links", [f"- {_link(link)}" for link in ordered_links(network)]) or ["links: []"]
    yield from _section("hosts", [f"{_key(host)}: {_name(node)}" for host, node in network.hosts.items()])
    yield from _section("script", [f"- {_line(str(action))}" for action in scenario.script])


def _section(key: str, lines: list[str]) -> list[str]:
    return [f"{key}:", *(f"  {line}" for line in lines)] if lines else []


def _description(text: str) -> list[str]:
    lines = text.removesuffix("\n").split("\n")
    if (
        "\n" not in text
        or not lines[0][:1].strip()
        or not lines[-1].strip()
        or not _is_literal(" ".join(lines))
    ):
        return [f"description: {_line(text)}"]
    return ["description: |" + "-" * (text[-1] != "\n"), *(line and f"  {line}" for line in lines)]


def _nodes(network: Network) -> list[str]:
    nodes = network.nodes.values()
    if any(node.pos or not node.up for node in nodes) or odd_names(network):  # A key is beyond doubt.
        return _section("nodes", [f"{_key(node.name)}: {_flow(_node_details(node))}" for node in nodes])
    if len({end for key in network.links for end in key}) < len(nodes):
        return _section("nodes", [f"- {_name(node.name)}" for node in nodes])
    return []


def _node_details(node: Node) -> dict[str, str]:
    pos = {"pos": f"[{_value(node.pos[0])}, {_value(node.pos[1])}]"} if node.pos else {}
    return pos | ({} if node.up else {"up": "false"})


def _link(link: Link) -> str:
    details = {key: _value(value) for key, value in link_details(link).items()}
    if details.keys() <= {"cost"}:
        return f"[{', '.join([_name(link.a), _name(link.b), *details.values()])}]"
    return _flow({"from": _name(link.a), "to": _name(link.b), **details})


def _flow(entries: Mapping[str, str]) -> str:
    return "{" + ", ".join(f"{key}: {value}" for key, value in entries.items()) + "}"


def _value(value: object) -> str:
    if (
        isinstance(value, float)
        and "e" in str(value)
        and float(fixed := f"{value:.12f}".rstrip("0")) == value
    ):
        return fixed
    return str(value).lower()


def _name(name: str) -> str:
    plain = _is_literal(name) and _PLAIN_NAME.fullmatch(name) and name.casefold() not in _KEYWORDS
    return name if plain else _quoted(name)


def _key(name: str) -> str:
    """YAML wants a key of over 1,024 characters, which escapes can make, to be announced."""
    return text if len(text := _name(name)) < 1000 else f"? {text}\n  "


def _line(text: str) -> str:
    plain = _is_literal(text) and _PLAIN_LINE.fullmatch(text) and text.casefold() not in _KEYWORDS
    return text if plain else _quoted(text)


def _is_literal(text: str) -> bool:
    """Whether it reads back as it stands: reading tidies invisible characters and separate accents."""
    return text.isprintable() and unicodedata.is_normalized("NFC", text)


def _quoted(text: str) -> str:
    if _is_literal(text):
        return "'" + text.replace("'", "''") + "'"
    return '"' + text.encode("unicode_escape").decode().replace('"', '\\"') + '"'
