"""Networks as people jot them down: read rightly, or else with the doubt named."""

import pytest

from dvtui.formats.native.writer import to_yaml
from dvtui.model.network import Link, Network, Node
from dvtui.model.scenario import Scenario, file_origin, script_place
from tests.formats.reading import costs, read, refusal, said

PATH = {"A B": 3, "B C": 4}
STYLES = ["{}, {} {}", "{} {}, {}", "{},{} {}", "{} {} {};", "{},{},{};", "{} {} {},", "{},{}:{}", "{} {}:{}"]
STYLES += ["{} {}={}", "{},{}={}", "{} {}({})", "c({},{})={}", "({}, {}) = {}", "{}-{} {}", "{}-{},{}"]
STYLES += ["{}-{}: {}", "{} {}: {}", "{}->{} {}", "{}: {} {}", "{} -> {}: {}", "{}-{}={};"]


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("title", ["", "My network\n"])
@pytest.mark.parametrize("names", ["ABC", "123", ["Bern", "Köln", "Oslo"]])
def test_punctuation_is_no_part_of_a_name(style, title, names):
    a, b, c = names
    scenario = read(f"{title}{style.format(a, b, 3)}\n{style.format(b, c, 4)}\n")
    assert costs(scenario) == {f"{a} {b}": 3, f"{b} {c}": 4}
    assert list(scenario.network.nodes) == list(names)
    assert file_origin(scenario).format == "edges"


@pytest.mark.parametrize(
    "text",
    [
        "A B 3; B C 4",
        "A,B 3\nB,C,4",
        "“A” “B” 3\n“B” “C” 4",
        "A B 3;B C 4",
        "A\tB 3\nB\tC\t4",
        "[A, B, 3],\n[B, C, 4]",
        "(A,B,3), (B,C,4)",
        "Nodes: A B C\n0 3 0\n3 0 4\n0 4 0",
        "A: B 3\nB: A 3, C 4\nC:",
        "B: A(3) C(4)",
        "B: {A: 3, C: 4}",
        '{"A":{"B":3},"B":{"A":3,"C":4},"C":{}}',
        "# mine\ngraph = {\n\t'B': [('A', 3), ('C', 4)],\n}",
        "{'B': {'A': {'weight': 3}, 'C': {'weight': 4}}}",
        '[("A","B",3),("B","C",4)]',
        'edges = [["A", "B", 3], ["B", "C", 4]]',
        "A: 0 3 0\nB: 3 0 4\nC: 0 4 0",
        "A: [0, 3, inf]\nB: [3, 0, 4]\nC: [inf, 4, 0]",
        *(
            f"{title}\nA B 3\nB C 4"
            for title in (
                *("Homework Problem 3", "Network Topology 1", "CS 438 2024", "A simple network", "Nodes: 3"),
                *("Nodes: A B C", "Nodes: A, B, C", "Hosts: A B C", "Nodes = {A,B,C}", "Net\n====="),
                *("From To Cost\n---- -- ----", "CS 438 2024\nHomework Problem 3"),
            )
        ),
        "Nodes: A, B, C\nA,B,3\nB,C,4",
        "Nodes: A, B, C\nLinks:\nA-B 3\nB-C 4",
        *(
            f"Links\n\n| From | To | Cost |\n{rule}\n| A | B | 3 |\n| B | C | 4 |"
            for rule in ("|---|---|---|", "|:--|:-:|--:|", "|-|-|-|")
        ),
        "| |A|B|C|\n|--|--|--|--|\n|A|0|3| |\n|B|3|0|4|\n|C| |4|0|",
        "links: [[“A”, “B”, 3], [B, ‘C’, 4]]",
        "nodes: A, B, C\nlinks:\n- (A, B, 3)\n- ('B', 'C', 4)",
        "nodes: A B C\nlinks: |\n  A B 3\n  B C 4\n",
    ],
)
def test_other_ways_to_write_the_same_network(text):
    scenario = read(text)
    assert (costs(scenario), list(scenario.network.nodes)) == (PATH, ["A", "B", "C"])
    assert "if " not in said(scenario)


@pytest.mark.parametrize(
    "text",
    [
        "Homework Problem 3\n0 2 7\n2 0 1\n7 1 0",
        "0 2 7;\n2 0 1;\n7 1 0;",
        "C = [0 2 7; 2 0 1; 7 1 0];",
        "[[0,2,7],[2,0,1],[7,1,0]]",
        "[\n  [0, 2, 7],\n  [2, 0, 1],\n  [7, 1, 0]\n]",
        "[[0. 2. 7.]\n [2. 0. 1.]\n [7. 1. 0.]]",
        "{0,2,7},\n{2,0,1},\n{7,1,0}",
        "int cost[3][3] = {\n  {0, 2, 7},\n  {2, 0, 1},\n  {7, 1, 0}\n};",
        "[(0, 2, 7), (2, 0, 1), (7, 1, 0)]",
    ],
)
def test_a_matrix_from_a_program(text):
    assert costs(read(text)) == {"0 1": 2, "0 2": 7, "1 2": 1}


@pytest.mark.parametrize(
    ("text", "links", "note"),
    [
        ("Lab 3\nA B\nB C", ["A B", "B C"], "Skipped line 1"),
        ("My network\nA B\nB C", ["A B", "B C"], "Skipped line 1"),
        ("Hub Core 3\nA B 1", ["A B", "Core Hub"], "if it is a title"),
        ("3 2\n2 1\n1 3", ["1 2", "1 3", "2 3"], "an edge list"),
        ("4 3\n2 1\n1 3\n1 4", ["1 2", "1 3", "1 4"], "If they are a link"),
        ("3 2\n2 1\n3 1", ["1 2", "1 3"], "If they are a link"),
        ("=1+1 B 2\nB C 1", ["=1+1 B", "B C"], "Took '=1+1' as the name"),
        ("A,,\nB,,", [], "no links"),
        ("a-1, b-1 3\nb-1, c-1 4", ["a-1 b-1", "b-1 c-1"], "is the link a-1–b-1 at cost 3"),
        ("Bern Oslo 1\nOslo. Riga 2", ["Bern Oslo", "Oslo. Riga"], "'Oslo' and 'Oslo.' are different nodes"),
        ("links: [[Bern, Oslo], [Oslo., Riga]]", ["Bern Oslo", "Oslo. Riga"], "Took 'Oslo.' as the name"),
        ("- [A, B 3]\n- [B, C, 4]", ["A B 3", "B C"], "Took 'B 3' as the name"),
        ("- [A B, 3]\n- [B, C, 4]", ["3 A B", "B C"], "Took 'A B' as the name"),
        ("nodes: [A B C]\nlinks: [[A, B]]", ["A B"], "Took 'A B C' as the name"),
    ],
)
def test_a_doubt_is_named(text, links, note):
    scenario = read(text)
    assert sorted(costs(scenario)) == links
    assert note in said(scenario)


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("r-1 r-2 3\nr-2 r-3 4", ["r-1", "r-2", "r-3"]),
        ("h:80 h:81\nh:81 fe80::", ["fe80::", "h:80", "h:81"]),
        ("Server,Server 2,3\nServer 2,Lab (old),1", ["Lab (old)", "Server", "Server 2"]),
        ("New York;Los Angeles;3", ["Los Angeles", "New York"]),
        ("Core Router 1;Edge Router 2", ["Core Router 1", "Edge Router 2"]),
        ("Hub A 3\nA B 1", ["A", "B", "Hub"]),
        ("A B 1\nC D 1\nD E 1", ["A", "B", "C", "D", "E"]),
        ("0 1 5\n1 0 5\n1 2 3", ["0", "1", "2"]),
        ("[[1, 2, 3], [2, 3, 4]]", ["1", "2", "3"]),
        ("- [Router 1, Router 2]\n- [Router 2, Hub, 4]", ["Hub", "Router 1", "Router 2"]),
        ("- [A, 'B 3']\n- [B, C, 4]", ["A", "B", "B 3", "C"]),
    ],
)
def test_ordinary_names_raise_no_doubt(text, names):
    scenario = read(text)
    assert list(scenario.network.nodes) == names
    assert len(scenario.assumptions) <= 1


def test_odd_names_that_were_saved_load_without_a_word():
    scenario = Scenario(Network([Link("A", "B 3"), Link("A B", "3"), Link("B", "“C”")], [Node("A B C")]))
    loaded = read(to_yaml(scenario))
    assert (loaded, loaded.assumptions) == (scenario, ())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0 2 7\n2 0 1\n7 1 1", "line 3: the cost from 2 to itself is '1'. In a cost matrix"),
        ("0 2 7\n2 0\n7 1 0", "line 2: this row has 2 costs, for 3 rows. In a cost matrix"),
        ("A: 0 2 7\nB: 2 5 1\nC: 7 1 0", "line 2: the cost from B to itself"),
        ("New York,Boston 3\nBoston,Salem,4", "line 1: cannot read"),
        ("Lab 3\n1 2\n2 3", "line 1: 'Lab 3' looks like a title"),
        ("Problem Set 3\nBern Oslo 1\nOslo Riga 2", "line 1: 'Problem Set 3' looks like a title"),
        ("A B:3\nB C", "line 1: 'A B:3' looks like a link in which two cells ran together"),
        ("New York,3\nLos Angeles,4", "one name and numbers"),
        ("Hub,Router 1\nHub,Router 2", "a name, and a name with a cost"),
        ("A-B: 3\nB-C: 0", "line 2: the cost of link B–C is 0"),
        ('{"A": {"B": 1},\n "B": {"C": [1]}}', "line 2: a link takes two names and a cost"),
        ("lnks: [[1, 2, 3], [2, 3, 4]]", "Did you mean 'links'?"),
        ("links: [{from: A, to: B, bandwidth: fast}]", "'fast', which is not a number"),
    ],
)
def test_a_refusal_gives_the_true_cause(text, message):
    assert message in refusal(text)


def test_yaml_takes_units_and_a_script_as_a_block():
    scenario = read(
        "links: [{from: A, to: B, bandwidth: 1 Gbps, delay: 20 ms}]\nscript: |\n  step\n\n  fail A B\n"
    )
    link = scenario.network.link("A", "B")
    assert (link.bandwidth, link.delay) == (1000, 0.02)
    assert list(map(str, scenario.script)) == ["step", "fail A B"]
    assert script_place(scenario, 1)[1] == 5
