"""Writes a network in other programs' formats, and says what each one leaves out."""

import csv
import html
import io
import json
import re
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from dvtui.formats.native.writer import link_details
from dvtui.formats.text.escaping import csv_cell
from dvtui.model.errors import listing
from dvtui.model.network import LINK_KEYS, Link, Node, ordered_links
from dvtui.model.numbers import show_number
from dvtui.model.scenario import Scenario
from dvtui.model.settings import stated

Values = dict[str, float | bool]


def _link_values(link: Link, cost_key: str = "cost") -> Values:
    """The cost is always written, because other programs know no default."""
    details = link_details(link)
    details.pop("cost", None)
    return {cost_key: link.cost_from(link.a), **details}


def _node_values(node: Node) -> Values:
    return dict(zip("xy", node.pos or (), strict=False)) | ({} if node.up else {"up": False})


def _text(value: float | bool) -> str:
    return str(value).lower()


def _cost_label(link: Link) -> str:
    return " / ".join(dict.fromkeys(show_number(link.cost_from(end)) for end in (link.a, link.b)))


def _graphml(scenario: Scenario) -> Iterator[str]:
    def element(tag: str, ends: Mapping[str, str], values: Values) -> str:
        own = "".join(f' {key}="{html.escape(name)}"' for key, name in ends.items())
        data = "".join(f'<data key="{tag}_{key}">{_text(value)}</data>' for key, value in values.items())
        return f"    <{tag}{own}>{data}</{tag}>"

    nodes = {node.name: _node_values(node) for node in scenario.network.nodes.values()}
    links = {link: _link_values(link, "weight") for link in ordered_links(scenario.network)}
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    yield '  <key id="name" for="graph" attr.name="name" attr.type="string"/>'
    for tag, rows in (("node", nodes.values()), ("edge", links.values())):
        for key in dict.fromkeys(key for values in rows for key in values):
            kind = "boolean" if key == "up" else "double"
            yield f'  <key id="{tag}_{key}" for="{tag}" attr.name="{key}" attr.type="{kind}"/>'
    yield '  <graph edgedefault="undirected">'
    yield f'    <data key="name">{html.escape(scenario.name)}</data>'
    yield from (element("node", {"id": name}, values) for name, values in nodes.items())
    yield from (
        element("edge", {"source": link.a, "target": link.b}, values) for link, values in links.items()
    )
    yield "  </graph>\n</graphml>"


def _dot(scenario: Scenario) -> Iterator[str]:
    def quoted(text: str) -> str:
        return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'

    def statement(start: str, attributes: dict[str, str], up: bool) -> str:
        attributes |= {} if up else {"up": "false", "style": "dashed"}
        listed = ", ".join(f"{key}={quoted(value)}" for key, value in attributes.items())
        return f"  {start} [{listed}];" if listed else f"  {start};"

    yield f"graph {quoted(scenario.name)} {{"
    for name, node in scenario.network.nodes.items():
        # Graphviz expands entities, and takes an id that starts with % for one of its own.
        label = {"label": name.replace("&", "&amp;").replace("%", "&#37;")} if set("&%") & set(name) else {}
        pos = {"pos": ",".join(map(_text, node.pos))} if node.pos else {}
        yield statement(quoted(name), label | pos, node.up)
    for link in ordered_links(scenario.network):
        values = {key: _text(value) for key, value in _link_values(link).items()}
        yield statement(
            f"{quoted(link.a)} -- {quoted(link.b)}", {"label": _cost_label(link)} | values, link.up
        )
    yield "}"


def _json(scenario: Scenario) -> Iterator[str]:
    def rows(items: list[dict[str, object]]) -> str:
        return "[" + ",".join(f"\n    {json.dumps(item, ensure_ascii=False)}" for item in items) + "\n  ]"

    nodes: list[dict[str, object]] = [
        {"id": name, **({"pos": node.pos} if node.pos else {}), **({} if node.up else {"up": False})}
        for name, node in scenario.network.nodes.items()
    ]
    links: list[dict[str, object]] = [
        {"source": link.a, "target": link.b, **_link_values(link, "weight")}
        for link in ordered_links(scenario.network)
    ]
    yield '{\n  "directed": false,\n  "multigraph": false,'
    yield f'  "graph": {json.dumps({"name": scenario.name}, ensure_ascii=False)},'
    yield f'  "nodes": {rows(nodes)},\n  "edges": {rows(links)}\n}}'


def _csv(scenario: Scenario) -> Iterator[str]:
    """A node without links gets a row of its own."""
    network = scenario.network
    links = {link: _link_values(link) for link in ordered_links(network)}
    used = {"cost"}.union(*links.values())
    columns = [key for key in LINK_KEYS if key in used]
    rows = [["from", "to", *columns]]
    for link, values in links.items():
        rows.append([link.a, link.b, *(_text(values[key]) if key in values else "" for key in columns)])
    linked = {end for key in network.links for end in key}
    rows += [[name, *[""] * (len(columns) + 1)] for name in network.nodes if name not in linked]
    for row in rows:  # Quotes keep these from being taken for comments, delimiters or a program's brackets.
        line, quoted = io.StringIO(), re.search(r"[#%;|:()\[\]{}]|//", "".join(row))
        writer = csv.writer(line, lineterminator="", quoting=csv.QUOTE_ALL if quoted else csv.QUOTE_MINIMAL)
        writer.writerow(map(csv_cell, row))
        yield line.getvalue()


def _mermaid(scenario: Scenario) -> Iterator[str]:
    """Names are only labels, with symbols as character codes, so that none is read as syntax."""
    ids = {name: f"n{index}" for index, name in enumerate(scenario.network.nodes, 1)}
    yield "flowchart LR"
    for name, node in scenario.network.nodes.items():
        label = re.sub(r"(?!\b[./-]\b)[^\w ]|_", lambda symbol: f"#{ord(symbol[0])};", name)
        yield f'  {ids[name]}(["{label}"])'
        if not node.up:
            yield f"  style {ids[name]} stroke-dasharray: 4"
    for link in ordered_links(scenario.network):
        yield f'  {ids[link.a]} {"---" if link.up else "-.-"}|"{_cost_label(link)}"| {ids[link.b]}'


class Export(NamedTuple):
    title: str
    suffixes: tuple[str, ...]
    lines: Callable[[Scenario], Iterator[str]]
    lacks: tuple[str, ...] = ()  # Besides what only YAML holds.


EXPORTS: Mapping[str, Export] = {
    "graphml": Export("GraphML", (".graphml",), _graphml),
    "dot": Export("DOT", (".dot", ".gv"), _dot),
    "json": Export("Node-link JSON", (".json",), _json),
    "csv": Export("CSV", (".csv",), _csv, ("the name", "positions", "which nodes are down")),
    "mermaid": Export(
        "Mermaid", (".mmd", ".mermaid"), _mermaid, ("the name", "positions", "bandwidths", "delays", "losses")
    ),
}


def left_out(scenario: Scenario, export: Export) -> tuple[str, ...]:
    """A notice of what this scenario has and the format cannot hold, if there is any."""
    nodes, links = scenario.network.nodes.values(), scenario.network.links.values()
    details = {key for link in links for key in link_details(link)}
    only_in_yaml = {
        "the description": scenario.description,
        "the settings": stated(scenario.settings),
        "the hosts": scenario.network.hosts,
        "the script": scenario.script,
    }
    in_some = {
        "the name": scenario.name,
        "positions": any(node.pos for node in nodes),
        "which nodes are down": not all(node.up for node in nodes),
        "bandwidths": "bandwidth" in details,
        "delays": "delay" in details,
        "losses": "loss" in details,
    }
    lost = [part for part in export.lacks if in_some[part]] + [
        part for part, has in only_in_yaml.items() if has
    ]
    return (f"{export.title} cannot hold {listing(lost, most=9, last='or')}; YAML can.",) if lost else ()
