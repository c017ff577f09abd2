"""GraphML, GML, node-link JSON, DOT and containerlab, and where their costs come from."""

import json

import networkx as nx
import pytest

from tests.formats.reading import costs, read, refusal, said

WRITERS = {
    "graphml": lambda graph: "\n".join(nx.generate_graphml(graph)),
    "gml": lambda graph: "\n".join(nx.generate_gml(graph)),
    "json": lambda graph: json.dumps(nx.node_link_data(graph, edges="edges")),
    "dot": lambda graph: nx.nx_pydot.to_pydot(graph).to_string(),
}
every_writer = pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)


@every_writer
def test_parallel_links_and_self_loops(write):
    graph = nx.MultiGraph()
    graph.add_weighted_edges_from([("NO", "010", 5), ("NO", "010", 2.5), ("NO", "NO", 1), ("010", "Köln", 4)])
    graph.add_node("1.10")
    scenario = read(write(graph))
    assert costs(scenario) == {"010 NO": 2.5, "010 Köln": 4}
    assert "1.10" in scenario.network.nodes
    assert "Merged 1 parallel link into the cheapest; dropped 1 self-loop." in said(scenario)


@every_writer
def test_arcs_become_two_way_links(write):
    graph = nx.DiGraph()
    graph.add_weighted_edges_from([("B", "A", 2), ("A", "B", 1), ("B", "C", 3)])
    scenario = read(write(graph))
    assert costs(scenario) == {"A B": (1, 2), "B C": 3}
    assert "Made 1 one-way link two-way" in said(scenario)


@every_writer
@pytest.mark.parametrize(
    ("metric", "expected"),
    [
        ("auto", [1, 1]),
        ("hops", [1, 1]),
        ("bandwidth", [0.1, 10]),
        ("Toll", [7, 8]),
        ("distance", [10007.6, 111.2]),  # A quarter and a 360th of a great circle of radius 6,371.0088 km.
    ],
)
def test_the_metric_can_be_chosen(write, metric, expected):
    graph = nx.Graph()
    for name, east, north in (("A", 0.0, 90.0), ("B", 0.0, 0.0), ("C", 1.0, 0.0)):
        graph.add_node(name, Longitude=east, Latitude=north)
    graph.add_edge("A", "B", LinkSpeedRaw=1e10, toll=7)
    graph.add_edge("B", "C", capacity="100Mbps", toll=8)
    scenario = read(write(graph), cost=metric)
    assert costs(scenario) == dict(zip(["A B", "B C"], expected, strict=True))
    assert scenario.network.nodes["A"].pos == (0, 90)


def _node_link(nodes, edges):
    return json.dumps({"nodes": nodes, "links": edges})


def test_gaps_in_a_metric_are_filled_and_said():
    lengths = {"B": 0, "C": 30, "D": 50, "E": None}
    text = _node_link([], [{"source": "A", "target": end, "dist": km} for end, km in lengths.items()])
    scenario = read(text, cost="distance")
    assert costs(scenario) == {"A B": 1, "A C": 30, "A D": 50, "A E": 30}
    assert "median distance, 30, to 1 link" in said(scenario)
    assert "Did you mean 'dist'" in refusal(text, cost="dsit")
    assert "no bandwidth for any link" in refusal(text, cost="bandwidth")


def test_repeated_names_get_their_ids_whatever_the_order():
    nodes = [{"id": 7, "name": "None"}, {"id": 3, "name": "None"}, {"id": 5}]
    for listed in (nodes, nodes[::-1]):
        scenario = read(_node_link(listed, [{"source": 7, "target": 5}]))
        assert list(scenario.network.nodes) == ["5", "None_3", "None_7"]
        assert costs(scenario) == {"5 None_7": 1}


YED = """<graphml xmlns:y="y"><key id="g" for="all"/><graph>
<node id="0"><data key="g"><y:ShapeNode><y:NodeLabel>New
York</y:NodeLabel></y:ShapeNode></data></node><node id="1"/>
<edge source="0" target="1"><data key="g"><y:EdgeLabel>4</y:EdgeLabel></data></edge></graph></graphml>"""


@pytest.mark.parametrize(
    ("text", "links"),
    [
        (YED, {"1 New York": 4}),
        (_node_link([{"name": "A"}, {"name": "B"}], [{"source": 0, "target": 1}]), {"A B": 1}),
        (_node_link([{"id": 1, "label": "A"}, {"id": 2}], [{"from": 1, "to": 2, "label": "6"}]), {"2 A": 6}),
        ('// note\n{"edges": [{"source": 1.10, "target": [0, 1]}]}', {"0,1 1.10": 1}),
        ("graph { a -- b -- c [weight=2] }", {"a b": 2, "b c": 2}),
        ("/* x */ STRICT Graph { {a b} -- c; a:p:n -- b:q }", {"a b": 1, "a c": 1, "b c": 1}),
        ("graph { edge [cost=2]; { edge [cost=5]; a -- b } b -- c }", {"a b": 5, "b c": 2}),
        (
            r'graph { a [label="R\n\N"]; b [label=<<b>x</b>>]; a -- b -- "c\"" + "d" }',
            {"R a x": 1, 'c"d x': 1},
        ),
        ('graph [ # x\n node [ id 1 label "R&D" ] node [ id 2 ] edge [ source 1 target 2 ] ]', {"2 R&D": 1}),
    ],
)
def test_dialects(text, links):
    assert costs(read(text)) == links


@pytest.mark.parametrize(
    ("text", "links"),
    [
        ("strict graph { a -- b [weight=2]; b -- a [weight=5] }", {"a b": 5}),
        ("strict graph { a -- b [weight=2]; edge [weight=1]; a -- b }", {"a b": 2}),
        ("strict digraph { a -> b [weight=2]; b -> a [weight=5]; a -> b }", {"a b": (2, 5)}),
        ("graph { subgraph s { a } subgraph s { { b } } x -- subgraph s {} }", {"a x": 1, "b x": 1}),
        ("graph { subgraph s { edge [cost=4] } a -- b; subgraph s { b -- c } }", {"a b": 1, "b c": 4}),
        ("digraph { b -> a [cost=3, dir=back]; b -> a [cost=8] }", {"a b": (3, 8)}),
        ('strict /* 1 */ graph // 2\n "G" /* 3 */\n# 4\n{ a -- b }', {"a b": 1}),
        (
            "graph { a [label=<R<sub>1</sub>>]; b [label=<x<br/>y>]; a -- b [label=<<b>7</b>>] }",
            {"R1 x y": 7},
        ),
        (
            'graph { a [label=<<table><tr><td port="e">e0</td><td>R1</td></tr></table>>]; a:e -- b }',
            {"b R1": 1},
        ),
        ('graph { node [shape=record]; a [label="{R1|{<e> e0|<f> e1}}"]; a:e -- b }', {"b R1": 1}),
        ('graph { node [shape=record]; a [label="<e> e0|<f> e1"]; b [label="<p> B"]; a -- b }', {"a B": 1}),
        ("graph { a -- b [label=5, weight=1]; b -- c [label=7, weight=2] }", {"a b": 1, "b c": 2}),
        ("graph { a -- b [label=5, weight=3]; b -- c }", {"a b": 3, "b c": 1}),
    ],
)
def test_the_rules_of_dot(text, links):
    assert costs(read(text)) == links


@pytest.mark.parametrize(
    "text",
    [
        """<graphml xmlns:y="y"><graph><node id="g"><graph>
        <node id="A"><data key="d"><y:Geometry x="0" y="10" width="20" height="20"/></data></node>
        <node id="B"><data key="d"><y:Geometry x="85" y="185" width="30" height="30"/></data></node>
        </graph></node><edge source="A" target="{end}"/></graph></graphml>""",
        """Creator "yFiles" graph [ node [ id "g" isGroup 1 ]
        node [ id "A" gid "g" graphics [ x 10 y 20 ] ]
        node [ id "B" gid "g" graphics [ x 100 y 200 ] ]
        edge [ source "A" target "{end}" ] ]""",
    ],
    ids=["graphml", "gml"],
)
def test_a_drawing_from_yed_keeps_its_positions_but_not_its_groups(text):
    nodes = read(text.format(end="B")).network.nodes
    assert {name: node.pos for name, node in nodes.items()} == {"A": (10, -20), "B": (100, -200)}
    assert "line 4: an edge ends at the group 'g'" in refusal(text.format(end="g"))


@pytest.mark.parametrize("name", ["hosts", "settings", "script", "version", "topology", "subnets", "clients"])
def test_node_link_attributes_may_have_any_name(name):
    nodes = [{"id": "A", name: 1}, {"id": "B"}]
    assert costs(read(_node_link(nodes, [{"source": "A", "target": "B", "weight": 4, name: 1}]))) == {
        "A B": 4
    }


LAB = "topology:\n  nodes: {r1: , r2: }\n  links:\n  - endpoints: [r1:e1, r2:e1]\n  - "


@pytest.mark.parametrize("link", ["endpoints: [r1:e2, host:e1]", "{type: vxlan, endpoint: {node: r1}}"])
def test_links_that_leave_a_lab_are_left_out(link):
    scenario = read(LAB + link)
    assert list(scenario.network.nodes) == ["r1", "r2"]
    assert "Left out 1 link" in said(scenario)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('<!DOCTYPE g [<!ENTITY a "aa">]><graphml>&a;</graphml>', "declares an XML entity"),
        ("\n<graphml>\n<graph>\n</graphml>", "line 4: this is not valid XML"),
        ('<graphml><graph>\n<edge source="a"/></graph></graphml>', "line 2: <edge> has no 'target'"),
        ("<graphml><graph><hyperedge/></graph></graphml>", "hyperedge"),
        ("<graphml><graph/>\n<graph/></graphml>", "line 2: a second graph"),
        (
            "graph [\nnode [ id 1 ]\nnode [ id 1 ] ]",
            "line 3: the id '1' is given to two nodes, first on line 2",
        ),
        ("graph [\nnode [ id 1 ]", "line 1: this [ is never closed"),
        ("graph [\nedge [ source 1 target 2 weight 0 ] ]", "line 2: the weight of link 1–2 is 0"),
        ('{"edges": [\n{"source": 1, "target": 2},\n]}', "this is not valid JSON"),
        ('{"edges": [{"source": 1, "target": 2, "cost": 1, "cost": 2}]}', "'cost' is given twice"),
        ('{"edges": [{"source": 1, "target": 2, "cost": NaN}]}', "not a number"),
        ('{"edges": [{"source": 1}]}', "names no 'target'"),
        ("graph {\na -- \n}", "line 3: found '}'"),
        ('graph {\na -- "b\n}', "line 2: a quote or a comment is never closed"),
        ("graph { a }\ngraph { b }", "line 2: a second graph"),
        (LAB + "endpoints: [r1:e2, r22:e2]", "line 5: 'r22' is not among the nodes. Did you mean 'r2'?"),
    ],
)
def test_refusals_name_the_line_and_cause(text, message):
    assert message in refusal(text)


@pytest.mark.parametrize(
    ("start", "level"),
    [
        ("<graphml>", "<a>"),
        ("graph [", " a ["),
        ('{"id": ', "["),
        ("graph {", "{"),
        ("topology: {nodes: ", "["),
    ],
)
def test_deep_nesting_is_refused(start, level):
    assert "limit of 32 levels" in refusal(start + level * 50_000)


def test_a_short_file_cannot_make_millions_of_links():
    group = "{" + " ".join(map(str, range(5000))) + "}"
    assert "limit of 500,000 links" in refusal(f"graph {{ {group} -- {group} }}")


@pytest.mark.parametrize("edge", ["A -- x=y", "x=y -- A", "A, x=y -- B", "A -- B --"])
def test_a_dot_edge_that_lacks_an_end_is_refused(edge):
    assert "where DOT needs" in refusal(f"graph {{ {edge}; B -- C }}")


def test_json_has_the_same_limit_on_every_python():
    def nested(depth):
        extra = "[" * depth + '"]]] [[["' + "]" * depth
        return f'{{"directed": false, "extra": {extra}, "links": [{{"source": "A", "target": "B"}}]}}'

    assert list(read(nested(400)).network.nodes) == ["A", "B"]
    assert "nesting is past the limit" in refusal(nested(600))
