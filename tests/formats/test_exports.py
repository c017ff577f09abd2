import csv
import json

import networkx as nx
import pydot
import pytest
from hypothesis import given

from dvtui.formats.saving import render
from dvtui.formats.text.escaping import csv_cell, markdown_cell
from dvtui.model import actions
from dvtui.model.network import Link, Network, Node
from dvtui.model.scenario import Scenario
from tests.formats.reading import costs, read
from tests.model.values import AWKWARD_NAMES, networks, visible_names

STAR = Scenario(Network(Link("hub", name, 2.5) for name in AWKWARD_NAMES))


def details(scenario):
    links = scenario.network.links
    return costs(scenario), {
        key: (link.bandwidth, link.delay, link.loss, link.up) for key, link in links.items()
    }


@pytest.mark.parametrize("format", ["graphml", "dot", "json", "csv"])
@given(networks(visible_names, hosts=False))
def test_an_export_reads_back(format, network):
    back = read(render(Scenario(network), format)[0])
    assert details(back) == details(Scenario(network))
    assert list(back.network.nodes) == list(network.nodes)
    assert format == "csv" or back.network.nodes == network.nodes


@pytest.mark.parametrize("format", ["graphml", "dot", "json", "csv"])
def test_awkward_names_read_back(format):
    assert costs(read(render(STAR, format)[0])) == costs(STAR)


@pytest.mark.parametrize(
    ("format", "reader"),
    [
        ("graphml", nx.parse_graphml),
        ("json", lambda text: nx.node_link_graph(json.loads(text), edges="edges")),
    ],
)
def test_networkx_reads_the_export(format, reader):
    graph = reader(render(STAR, format)[0])
    assert dict(graph["hub"]) == {name: {"weight": 2.5} for name in AWKWARD_NAMES}


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_pydot_reads_the_export():
    (graph,) = pydot.graph_from_dot_data(render(STAR, "dot")[0])
    assert [edge.get("label") for edge in graph.get_edges()] == ['"2.5"'] * len(AWKWARD_NAMES)
    assert len(graph.get_nodes()) == len(AWKWARD_NAMES) + 1


def test_graphviz_is_told_to_draw_a_name_as_written():
    text = render(Scenario(Network([Link("%1", "&lt;")])), "dot")[0]
    assert '"%1" [label="&#37;1"]' in text
    assert '"&lt;" [label="&amp;lt;"]' in text


def test_no_csv_cell_is_a_formula():
    cells = [cell for row in csv.reader(render(STAR, "csv")[0].splitlines()) for cell in row]
    assert "'=1+1" in cells
    assert not [cell for cell in cells if cell.startswith(tuple("=+-@"))]


def test_escapes():
    assert [csv_cell(text) for text in ("R1", " =A1", "+1", "a=b")] == ["R1", "' =A1", "'+1", "a=b"]
    assert markdown_cell("a|b *c* <d> e_f _g") == r"a\|b \*c\* \<d\> e_f \_g"


def test_mermaid_takes_no_name_for_syntax():
    network = Network([Link("end", '"]<b>', 2, reverse_cost=3, up=False)], [Node("end", up=False)])
    assert render(Scenario(network), "mermaid")[0].splitlines() == [
        "flowchart LR",
        '  n1(["#34;#93;#60;b#62;"])',
        '  n2(["end"])',
        "  style n2 stroke-dasharray: 4",
        '  n2 -.-|"2 / 3"| n1',
    ]


@pytest.mark.parametrize(
    ("format", "notices"),
    [
        ("yaml", ()),
        ("dot", ("DOT cannot hold the hosts or the script; YAML can.",)),
        ("csv", ("CSV cannot hold positions, the hosts or the script; YAML can.",)),
        ("mermaid", ("Mermaid cannot hold positions, delays, the hosts or the script; YAML can.",)),
    ],
)
def test_what_a_format_cannot_hold_is_said(format, notices):
    network = Network([Link("A", "B", delay=1)], [Node("A", pos=(0, 0))], {"www": "A"})
    assert render(Scenario(network, script=(actions.Step(),)), format)[1] == notices
    assert render(STAR, format)[1] == ()


@pytest.mark.parametrize("name", [")", "(1", "[1]", "A:", "A: 1", "x = {1", "--", "A B 1;", "Nodes: 1"])
def test_a_name_that_looks_like_punctuation_reads_back_from_csv(name):
    for network in (Network([Link(name, "9", 2)]), Network(nodes=[Node(name)])):
        back = read(render(Scenario(network), "csv")[0])
        assert (costs(back), back.network.nodes) == (costs(Scenario(network)), network.nodes)
