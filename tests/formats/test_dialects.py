"""Random networks, written in each dialect and read back; and what is said about the reading."""

import json

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dvtui.formats.readers.tables.dialects import DIALECTS
from dvtui.formats.text.rows import MismatchError, split_rows
from dvtui.model.scenario import file_origin
from tests.formats.reading import costs, read, refusal, said

NAMES = [
    list("ABCDEFG"),
    list("0123456"),
    [f"R{number}" for number in range(1, 8)],
    ["Köln", "NO", "010", "Oslo", "Hub", "7", "r2"],
    [f"10.0.0.{number}" for number in range(1, 8)],
]


@st.composite
def networks(draw):
    random = draw(st.randoms(use_true_random=False))
    names = draw(st.sampled_from(NAMES))[: draw(st.integers(3, 7))]
    low, high = draw(st.sampled_from([(1, 9), (1, 100), (1100, 1112)]))
    pairs = [(name, random.choice(names[:index])) for index, name in enumerate(names) if index]
    graph = nx.Graph()
    graph.add_nodes_from(names)
    for a, b in [*pairs, *(random.sample(names, 2) for _ in range(random.randint(0, 4)))]:
        graph.add_edge(a, b, weight=random.randint(low, high))
    return graph


def rows(form, above=(), below=()):
    def write(graph):
        return "\n".join([*above, *(form.format(*link) for link in graph.edges(data="weight")), *below])

    return write


def matrix(graph):
    lines = [[a, *(graph[a][b]["weight"] if b in graph[a] else "inf" for b in graph)] for a in graph]
    return "\n".join(",".join(map(str, cells)) for cells in [["", *graph], *lines])


def neighbours(graph):
    return "\n".join(
        f"{a}: " + ", ".join(f"{b} {link['weight']}" for b, link in graph[a].items()) for a in graph
    )


def servers(graph):
    above = [str(len(graph)), str(graph.size())]
    above += [f"{node} localhost {7000 + index}" for index, node in enumerate(graph)]
    return rows("{} {} {}", above)(graph)


WRITERS = {
    "blanks": ("edges", rows("{} {} {}")),
    "bars": ("edges", rows("{} | {} | {}")),
    "counted": ("edges", lambda graph: rows("{},{},{}", [str(len(graph))])(graph)),
    "header": ("edges", rows("{1};{0};{2}", ["target;source;weight"])),
    "link column": ("edges", rows("| {} – {} | {} |", ["| Link | Cost |", "|---|---|"])),
    "link column with hyphens": ("edges", rows("x,{}-{},{}", ["Area,Link,OSPF cost"])),
    "punctuated": ("edges", rows("c({},{}) = {}")),
    "printed": ("edges", lambda graph: "\n".join(nx.generate_edgelist(graph))),
    "literal": ("edges", lambda graph: json.dumps(nx.to_dict_of_dicts(graph))),
    "matrix": ("matrix", matrix),
    "neighbours": ("neighbours", neighbours),
    "updates": ("updates", lambda graph: rows("{} {} {}", [*graph, "START"], ["END"])(graph)),
    "servers": ("servers", servers),
    "mermaid": ("mermaid", rows("  {0} ---|{2}| {1}", ["graph LR"])),
}


@pytest.mark.parametrize("dialect", WRITERS)
@given(graph=networks())
def test_a_network_is_read_back_with_or_without_its_format_named(dialect, graph):
    format, write = WRITERS[dialect]
    if dialect == "servers":  # There an address is no id.
        graph = nx.relabel_nodes(graph, lambda node: node.replace(".", "_"))
    for scenario in (read(write(graph)), read(write(graph), format=format)):
        network = scenario.network
        assert file_origin(scenario).format == format
        assert (set(network.nodes), len(network.links)) == (set(graph), graph.size())
        assert all(network.link(a, b).cost_from(b) == cost for a, b, cost in graph.edges(data="weight"))


@given(networks())
def test_neighbours_without_costs_are_read_back(graph):
    network = read("\n".join(f"{a}: {', '.join(graph[a])}" for a in graph)).network
    assert {frozenset(ends) for ends in network.links} == set(map(frozenset, graph.edges))


@pytest.mark.parametrize("dialect", DIALECTS, ids=lambda dialect: dialect.example)
def test_each_dialect_is_the_first_to_fit_its_example(dialect):
    table = split_rows(dialect.example)
    for earlier in DIALECTS[: DIALECTS.index(dialect)]:
        with pytest.raises(MismatchError):
            earlier.read(table)
    assert dialect.read(table).edges[0][:2] == ("A", "B")


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("# lab\n3\nA  B 3\nB C 4", "3 nodes, 2 links; line 3, 'A B 3', is the link A–B at cost 3."),
        ("A,A\nB,C", "3 nodes, 1 link; line 2, 'B,C', is the link B–C at cost 1."),
        ("A B C\n0 3 7\n3 0 1\n7 1 0", "line 2, '0 3 7', is the links A–B at cost 3 and A–C at cost 7."),
        ("A: B 3, C 4, D 5, E 6", "5 nodes, 4 links; line 1, 'A: B 3, C 4, D 5, E 6', is the links A–B"),
        ("X\nY\nSTART\nX Y 2.5\nEND", "2 nodes, 1 link; line 4, 'X Y 2.5', is the link X–Y at cost 2.5."),
        ("{'A': {'B': 3}}", "line 1, '{'A': {'B': 3}}', is the link A–B at cost 3."),
    ],
)
def test_the_counts_and_one_line_are_shown_beside_its_meaning(text, shown):
    assert shown in said(read(text))


@pytest.mark.parametrize(
    ("text", "options", "dropped"),
    [
        ("from,to,cost,Area,delay,Note\nA,B,3,0,1,old", {}, "Dropped columns 'Area' and 'Note'."),
        ("from,to,cost,toll\nA,B,3,5", {"cost": "toll"}, "Dropped column 'cost'."),
        ("from,to,cost,\nA,B,3,x", {}, "Dropped column 4 ('x')."),
        ("A B 5001 3 x", {"columns": "from,to,-,cost,-"}, "Dropped columns 3 ('5001') and 5 ('x')."),
        (
            "| # | Link | Subnet | Cost |\n|-|-|-|-|\n| 1 | A-B | lan | 3 |",
            {},
            "Dropped columns '#' and 'Subnet'.",
        ),
        ("2\n1\nA localhost 7001\nB localhost 7002\nA B 3", {}, "Dropped columns 'address' and 'port'."),
    ],
)
def test_every_dropped_column_is_named(text, options, dropped):
    assert dropped in said(read(text, **options))


def test_a_column_that_is_used_is_not_called_dropped():
    assert "Dropped" not in said(read("from,to,km,,bandwidth,up\nA,B,3,,100,true", cost="distance"))


@pytest.mark.parametrize(
    ("text", "links"),
    [
        (
            "| Link | Cost |\n|-|-|\n| New York – r-1 | 3 |\n| **r-1 ↔ r-2** | `4` |",
            {"New York r-1": 3, "r-1 r-2": 4},
        ),
        ("Lien;Coût\nA-B;2,5\nB-C;4", {"A B": 2.5, "B C": 4}),
        ("| Link | Subnet |\n|-|-|\n| R1-R2 | 10.0.0.0/30 |", {"R1 R2": 1}),
        ("| A–B | 3 |\n| B–C | 4 |", {"A B": 3, "B C": 4}),
        ("Site,Peer,Cost\nr-a,hub,3\nr-b,hub,4", {"hub r-a": 3, "hub r-b": 4}),
    ],
)
def test_one_column_for_the_link(text, links):
    assert costs(read(text)) == links


@pytest.mark.parametrize(
    ("text", "quoted"),
    [
        ("A-B: 3\nB-C: 4\nand so on and so on", "line 3: cannot read 'and so on and so on'"),
        ("x P Q\nx Q R\nx R P S T", "line 1: cannot read 'x P Q'"),
        ("A,B,red\nB,C,blue", "line 1: the cost of link A–B is 'red', which is not a number, in 'A,B,red'"),
        ("ROUTERS: 1 2 3\nENLACE: 1 2 2\nENLACE: 2 3 3", "line "),
    ],
)
def test_an_unknown_layout_says_so_and_points_to_the_pattern(text, quoted):
    message = refusal(text)
    assert quoted in message
    assert "does not know this layout" in message
    assert "--link-pattern" in message


@pytest.mark.parametrize(
    "text",
    [
        "<net>\n<link a='A' b='B'/>\n</net>",
        '{"name": "app", "scripts": {"test": "run"}}',
        '{"nodes": ["A", "B"], "edges": [{"ends": ["A", "B"]}]}',
        '{"lab": {"routers": ["A"], "links": [["A", "B"]]}}',
        "services:\n  web:\n    image: nginx\n    ports: [80]",
    ],
)
def test_unknown_xml_json_or_yaml_is_no_bad_edge_list(text):
    assert "not a format that dvtui reads" in refusal(text)
