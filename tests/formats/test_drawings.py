"""Mermaid flowcharts and GNS3 projects."""

import json

import pytest

from dvtui import Link, Network, Node, Scenario
from dvtui.formats.saving import render
from tests.formats.reading import costs, read, refusal, said

PATH = {"A B": 3, "B C": 4}


@pytest.mark.parametrize(
    "text",
    [
        "graph TD;A---|3|B;B---|4|C;",
        "flowchart LR\n  A -- 3 --- B -- 4 --> C",
        "flowchart\n  A((A)) <-->|3| B{B}\n  B -. 4 .- C[(C)]",
        'flowchart LR\n  x["A"] ===|"3"| y([B])\n  y == 4 ==> z>C]:::far\n  classDef far fill:#f9f',
        "%%{init: {'theme':'dark'}}%%\ngraph LR\n  %% core\n  A ---|cost 3| B\n  B ---|cost=4| C %% slow",
        "---\ntitle: Lab\n---\nflowchart LR\n  subgraph core [The core]\n  direction TB\n"
        "  A ---|3| B\n  end\n  B ---|4| C",
        "```mermaid\ngraph LR\n  A ---|3| B\n  B ---|4| C\n  A ~~~ C\n"
        "  style A fill:#fff\n  linkStyle 0 stroke:red\n```",
        "# Lab\n\nOur network:\n\n```mermaid\ngraph LR\n  A ---|3| B\n  B -.-|4| C\n```\n\nThat is all.",
        'flowchart LR\n  a@{ shape: circle, label: "A" } ---|3| B ---|4| C',
    ],
)
def test_ways_to_draw_one_network(text):
    scenario = read(text)
    assert (costs(scenario), list(scenario.network.nodes)) == (PATH, ["A", "B", "C"])
    assert all(link.up for link in scenario.network.links.values())


def test_an_ampersand_links_each_with_each():
    assert costs(read("graph LR\n  r-1 & r-2 --- x & y")) == dict.fromkeys(
        ["r-1 x", "r-1 y", "r-2 x", "r-2 y"], 1
    )


def test_a_label_that_is_no_number_is_no_cost():
    assert costs(read("graph LR\n  A[R1<br/>core] ---|10.0.0.0/30| B")) == {"B R1 core": 1}


def test_what_dvtui_writes_is_read_back():
    links = [Link("a_b", '"x" <y>', 2, reverse_cost=9), Link("a_b", "São Paulo", 0.5, up=False)]
    network = Network([*links, Link("end", "**#1;`", 3)], [Node("down", up=False)])
    scenario = read(render(Scenario(network), "mermaid")[0])
    assert costs(scenario) == costs(Scenario(network))
    assert scenario.network.nodes == network.nodes
    assert [link.up for link in scenario.network.links.values()].count(False) == 1
    assert not scenario.network.link("a_b", "São Paulo").up


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("graph LR\n  A --- B\n  B -> C", "line 3: cannot read 'B -> C' as part of a Mermaid flowchart"),
        ("graph LR\n  A ---|3 B", "line 2: cannot read"),
        ("graph LR\n  A ---|0| B", "line 2: the label of link A–B is 0"),
        ("graph LR\n  subgraph s\n  A\n  end\n  s --- B", "line 5: an edge ends at the group 's'"),
        ("graph LR\n  A --- B\ngraph TD\n  C --- D", "line 3: a second graph"),
    ],
)
def test_faults_in_a_flowchart(text, message):
    assert message in refusal(text)


def project(types, cables, suspended=()):
    nodes = [
        {"node_id": f"id-{name}", "name": name, "node_type": kind, "x": 10 * index, "y": -5}
        for index, (name, kind) in enumerate(types.items())
    ]
    links = [
        {"nodes": [{"node_id": f"id-{end}"} for end in cable.split()], "suspend": cable in suspended}
        for cable in cables
    ]
    return json.dumps({"name": "lab", "project_id": "1", "topology": {"nodes": nodes, "links": links}})


def test_a_switch_is_a_lan_and_a_cloud_is_outside():
    types = {"R1": "dynamips", "R2": "qemu", "PC": "vpcs", "S": "ethernet_switch", "Net": "cloud"}
    scenario = read(project(types, ["R1 S", "R2 S", "PC S", "R2 Net"]))
    assert costs(scenario) == {"PC R1": 1, "PC R2": 1, "R1 R2": 1}
    assert (scenario.name, scenario.network.nodes["R2"].pos) == ("lab", (10, 5))
    assert "Left out 'Net'" in said(scenario)


def test_a_suspended_link_is_down():
    network = read(project(dict.fromkeys("ABC", "iou"), ["A B", "B C"], suspended=["B C"])).network
    assert (network.link("A", "B").up, network.link("B", "C").up) == (True, False)


def test_a_damaged_project_is_refused():
    assert "ends at no node" in refusal(project({"A": "iou"}, ["A B"]))
    assert "GNS3 2.0 or later" in refusal(
        '{"project_id": "1", "topology": {"nodes": [{"id": 1}], "links": []}}'
    )


@pytest.mark.parametrize(
    "nodes", ["{{- range $i := seq 1 $.count }}\n    r{{ $i }}:\n{{- end }}", '    "r{{ .first }}": {}']
)
def test_a_containerlab_template_is_named_as_one(nodes):
    assert "line 4: this is a containerlab template" in refusal(f"name: lab\ntopology:\n  nodes:\n{nodes}\n")


def test_a_template_in_a_detail_is_no_matter():
    text = 'topology:\n  nodes:\n    a: {cmd: "echo {{ .x }}"}\n    b:\n  links:\n'
    text += '  - endpoints: ["a:e1", "b:e1"]\n'
    assert costs(read(text)) == {"a b": 1}
