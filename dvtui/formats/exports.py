"""Writes a network in other programs' formats, and says what each one leaves out.

A program that reads an export must find the distances that dvtui finds. So links that cannot be used are
left out, and if any cost differs by direction, every link is written as two arcs. Mermaid is only a picture,
so it draws every link once.
"""

import csv
import html
import io
import json
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from dvtui.formats.native.writer import link_details
from dvtui.formats.text.escaping import csv_cell
from dvtui.model.network import LINK_KEYS, Link, Network, Node, is_live, ordered_links
from dvtui.model.numbers import format_number
from dvtui.model.scenario import Scenario
from dvtui.model.settings import non_default_settings
from dvtui.model.words import join_words, plural

Attributes = Mapping[str, float | bool]

# Without quotes, dvtui would take these for a comment, a delimiter or a program's brackets.
_NEEDS_CSV_QUOTES = re.compile(r"[#%;|:()\[\]{}]|//")


class _Edge(NamedTuple):
    """A link, or one direction of it. `details` are its bandwidth, delay and loss, where they are stated."""

    source: str
    target: str
    cost: float
    details: Attributes


def _is_directed(network: Network) -> bool:
    return any(
        link.cost_from(link.a) != link.cost_from(link.b)
        for link in network.links.values()
        if is_live(network, link)
    )


def _edges(network: Network) -> list[_Edge]:
    is_directed = _is_directed(network)
    edges = []
    for link in ordered_links(network):
        if is_live(network, link):
            details = {key: value for key, value in link_details(link).items() if "cost" not in key}
            edges.append(_Edge(link.a, link.b, link.cost_from(link.a), details))
            if is_directed:
                edges.append(_Edge(link.b, link.a, link.cost_from(link.b), details))
    return edges


def _text(value: object) -> str:
    return str(value).lower()


# GraphML


def _graphml(scenario: Scenario) -> Iterator[str]:
    network = scenario.network
    nodes = {node.name: _graphml_node_attributes(node) for node in network.nodes.values()}
    edges = {(edge.source, edge.target): {"weight": edge.cost, **edge.details} for edge in _edges(network)}
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    yield '  <key id="name" for="graph" attr.name="name" attr.type="string"/>'
    for tag, elements in (("node", nodes.values()), ("edge", edges.values())):
        for key in dict.fromkeys(key for attributes in elements for key in attributes):
            value_type = "boolean" if key == "up" else "double"
            yield f'  <key id="{tag}_{key}" for="{tag}" attr.name="{key}" attr.type="{value_type}"/>'
    yield f'  <graph edgedefault="{"directed" if _is_directed(network) else "undirected"}">'
    yield f'    <data key="name">{html.escape(scenario.name)}</data>'
    for name, attributes in nodes.items():
        yield _graphml_element("node", {"id": name}, attributes)
    for (source, target), attributes in edges.items():
        yield _graphml_element("edge", {"source": source, "target": target}, attributes)
    yield "  </graph>\n</graphml>"


def _graphml_node_attributes(node: Node) -> Attributes:
    attributes: dict[str, float | bool] = {}
    if node.pos:
        attributes["x"], attributes["y"] = node.pos
    if not node.up:
        attributes["up"] = False
    return attributes


def _graphml_element(tag: str, names: Mapping[str, str], attributes: Attributes) -> str:
    opening = "".join(f' {key}="{html.escape(name)}"' for key, name in names.items())
    data = "".join(f'<data key="{tag}_{key}">{_text(value)}</data>' for key, value in attributes.items())
    return f"    <{tag}{opening}>{data}</{tag}>"


# DOT


def _dot(scenario: Scenario) -> Iterator[str]:
    network = scenario.network
    keyword, connector = ("digraph", "->") if _is_directed(network) else ("graph", "--")
    yield f"{keyword} {_dot_quoted(scenario.name)} {{"
    for node in network.nodes.values():
        yield _dot_statement(_dot_quoted(node.name), _dot_node_attributes(node))
    for edge in _edges(network):
        attributes = {"label": format_number(edge.cost), "cost": _text(edge.cost)}
        attributes.update((key, _text(value)) for key, value in edge.details.items())
        yield _dot_statement(f"{_dot_quoted(edge.source)} {connector} {_dot_quoted(edge.target)}", attributes)
    yield "}"


def _dot_node_attributes(node: Node) -> dict[str, str]:
    attributes = {}
    if "&" in node.name or "%" in node.name:
        # Graphviz expands entities, and takes an id that starts with % for one of its own.
        attributes["label"] = node.name.replace("&", "&amp;").replace("%", "&#37;")
    if node.pos:
        attributes["pos"] = ",".join(map(_text, node.pos))
    if not node.up:
        attributes.update(up="false", style="dashed")
    return attributes


def _dot_statement(subject: str, attributes: Mapping[str, str]) -> str:
    listed = ", ".join(f"{key}={_dot_quoted(value)}" for key, value in attributes.items())
    return f"  {subject} [{listed}];" if listed else f"  {subject};"


def _dot_quoted(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


# Node-link JSON


def _json(scenario: Scenario) -> Iterator[str]:
    network = scenario.network
    nodes = [_json_node(node) for node in network.nodes.values()]
    edges: list[Mapping[str, object]] = [
        {"source": edge.source, "target": edge.target, "weight": edge.cost, **edge.details}
        for edge in _edges(network)
    ]
    yield "{"
    yield f'  "directed": {_text(_is_directed(network))},'
    yield '  "multigraph": false,'
    yield f'  "graph": {json.dumps({"name": scenario.name}, ensure_ascii=False)},'
    yield f'  "nodes": {_json_list(nodes)},'
    yield f'  "edges": {_json_list(edges)}'
    yield "}"


def _json_node(node: Node) -> Mapping[str, object]:
    attributes: dict[str, object] = {"id": node.name}
    if node.pos:
        attributes["pos"] = node.pos
    if not node.up:
        attributes["up"] = False
    return attributes


def _json_list(items: list[Mapping[str, object]]) -> str:
    """Return a list with one item on each line."""
    return "[" + ",".join(f"\n    {json.dumps(item, ensure_ascii=False)}" for item in items) + "\n  ]"


# CSV


def _csv(scenario: Scenario) -> Iterator[str]:
    edges = _edges(scenario.network)
    stated = {key for edge in edges for key in edge.details}
    detail_keys = [key for key in LINK_KEYS if key in stated]
    yield _csv_line(["from", "to", "cost", *detail_keys])
    for edge in edges:
        details = [_text(edge.details.get(key, "")) for key in detail_keys]
        yield _csv_line([edge.source, edge.target, _text(edge.cost), *details])
    linked = {end for edge in edges for end in (edge.source, edge.target)}
    for name in scenario.network.nodes:
        if name not in linked:
            yield _csv_line([name, "", "", *("" for _ in detail_keys)])


def _csv_line(cells: list[str]) -> str:
    line = io.StringIO()
    needs_quotes = _NEEDS_CSV_QUOTES.search("".join(cells))
    writer = csv.writer(line, lineterminator="", quoting=csv.QUOTE_ALL if needs_quotes else csv.QUOTE_MINIMAL)
    writer.writerow(map(csv_cell, cells))
    return line.getvalue()


# Mermaid


def _mermaid(scenario: Scenario) -> Iterator[str]:
    # Names are only labels, with symbols as character codes, so that none is read as syntax.
    ids = {name: f"n{number}" for number, name in enumerate(scenario.network.nodes, 1)}
    yield "flowchart LR"
    for name, node in scenario.network.nodes.items():
        label = re.sub(r"(?!\b[./-]\b)[^\w ]|_", lambda symbol: f"#{ord(symbol[0])};", name)
        yield f'  {ids[name]}(["{label}"])'
        if not node.up:
            yield f"  style {ids[name]} stroke-dasharray: 4"
    for link in ordered_links(scenario.network):
        line = "---" if link.up else "-.-"
        yield f'  {ids[link.a]} {line}|"{_costs_label(link)}"| {ids[link.b]}'


def _costs_label(link: Link) -> str:
    """Return `2`, or `2 / 9` if the cost back differs."""
    return " / ".join(dict.fromkeys(format_number(link.cost_from(end)) for end in (link.a, link.b)))


@dataclass(frozen=True)
class Export:
    """A format that dvtui writes for other programs.

    Attributes:
        lines: Yields the lines of the file.
        cannot_hold: What it leaves out, besides what only YAML holds.
        is_picture: Whether it is only drawn, so that it can show links that are down.
    """

    title: str
    suffixes: tuple[str, ...]
    lines: Callable[[Scenario], Iterator[str]]
    cannot_hold: tuple[str, ...] = ()
    is_picture: bool = False


EXPORTS: Mapping[str, Export] = {
    "graphml": Export("GraphML", (".graphml",), _graphml),
    "dot": Export("DOT", (".dot", ".gv"), _dot),
    "json": Export("Node-link JSON", (".json",), _json),
    "csv": Export("CSV", (".csv",), _csv, cannot_hold=("the name", "positions", "which nodes are down")),
    "mermaid": Export(
        "Mermaid",
        (".mmd", ".mermaid"),
        _mermaid,
        cannot_hold=("the name", "positions", "bandwidths", "delays", "losses"),
        is_picture=True,
    ),
}


def export_notices(scenario: Scenario, export: Export) -> tuple[str, ...]:
    """Return sentences that say how the export differs from the scenario."""
    network = scenario.network
    notices = []
    if lost := _parts_left_out(scenario, export):
        notices.append(f"{export.title} cannot hold {join_words(lost, most=len(lost), last='or')}; YAML can.")
    down = [str(link) for link in ordered_links(network) if not is_live(network, link)]
    if down and export.is_picture:
        notices.append("Links and nodes that are down are drawn with dashes.")
    elif down:
        links = plural(len(down), "link that is down", "links that are down")
        notices.append(f"Left out {links}, so that no path uses one: {join_words(down, most=4)}.")
    if _is_directed(network) and not export.is_picture:
        notices.append("A cost differs by direction, so each link is written as two arcs, one each way.")
    return tuple(notices)


def _parts_left_out(scenario: Scenario, export: Export) -> list[str]:
    network = scenario.network
    link_keys = {key for link in network.links.values() for key in link_details(link)}
    held_by_some_formats = {
        "the name": scenario.name,
        "positions": any(node.pos for node in network.nodes.values()),
        "which nodes are down": not all(node.up for node in network.nodes.values()),
        "bandwidths": "bandwidth" in link_keys,
        "delays": "delay" in link_keys,
        "losses": "loss" in link_keys,
    }
    held_by_yaml_only = {
        "the description": scenario.description,
        "the settings": non_default_settings(scenario.settings),
        "the hosts": network.hosts,
        "the subnets": network.subnet_names,
        "the given routes": network.given,
        "the script": scenario.script,
        "the exercise": scenario.exercise,
    }
    return [
        *(part for part in export.cannot_hold if held_by_some_formats[part]),
        *(part for part, value in held_by_yaml_only.items() if value),
    ]
