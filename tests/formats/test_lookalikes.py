"""Tables that are not plain edge lists: read as what they are, read with --columns, or refused."""

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dvtui.formats.readers.tables.lookalikes import DOUBTED, REFUSED
from dvtui.model.errors import DvtuiError
from dvtui.model.scenario import file_origin
from tests.formats.reading import costs, read, refusal, said

STAR = {"A B": 3, "A C": 4}
# What stands after the node, between its neighbours, and for each neighbour with its cost.
STYLES = [
    (",", ",", "{},{}"),
    (" ", " ", "{} {}"),
    (": ", ", ", "{} {}"),
    (": ", " ", "{}({})"),
    (" | ", ", ", "{}:{}"),
    (" -> ", ", ", "({}, {})"),
    (": ", "; ", "{}={}"),
    ("\t", "\t", "{}/{}"),
]


@given(
    st.sampled_from(STYLES),
    st.sampled_from(["{}", "R{}", "r-{}", "10.0.0.{}"]),
    st.sampled_from(["", "Lab 3 topology\n", "6\n"]),
    st.randoms(use_true_random=False),
)
def test_neighbour_lists_in_any_punctuation(style, name, preamble, random):
    after_node, between, neighbour = style
    if "-" in name and "/" in neighbour:
        name = "R{}"  # A slash is punctuation only where hyphens are too.
    graph = nx.connected_watts_strogatz_graph(6, 2, 0.5, seed=random.randrange(1000))
    weights = {edge: random.randint(1, 30) for edge in sorted(map(tuple, map(sorted, graph.edges)))}
    nx.set_edge_attributes(graph, weights, "weight")
    lines = []
    for node in graph:
        entries = [
            neighbour.format(name.format(other), link["weight"]) for other, link in graph[node].items()
        ]
        lines.append(name.format(node) + after_node + between.join(entries))
    expected = {f"{name.format(a)} {name.format(b)}": weight for (a, b), weight in weights.items()}
    assert costs(read(preamble + "\n".join(lines))) == expected


@pytest.mark.parametrize(
    ("text", "links"),
    [
        ("A,B,3,C,4\nB\nC", STAR),
        ("A B-3 C-4", STAR),
        ("A: A 0, B 3, C 4\nB: A 3, B 0, C inf", STAR),
        ("A 2 B 3 C 4\nB 1 A 3\nC 1 A 4", STAR),
        ("A:\n  B: 3\n  C: 4\nB:\n  A: 3\nC:\n  A: 4", STAR),
        ('{"A": {"port": 5000, "neighbors": {"B": 3, "C": 4}}}', STAR),
        ('{"graph": {"A": {"B": 3, "C": 4}, "B": {"A": 3}}}', STAR),
        ("A-B:3, A-C:4", STAR),
        ("A: B, C\nB: A", {"A B": 1, "A C": 1}),
        ("1 2 3\n2 1\n3 1", {"1 2": 1, "1 3": 1}),
        ("1: 2 3\n2: 1 3\n3: 1 2", {"1 2": 1, "1 3": 1, "2 3": 1}),
        ("pc,5001 pc,5002,7\npc,5002 pc,5001,7", {"pc:5001 pc:5002": 7}),
    ],
)
def test_other_neighbour_lists(text, links):
    assert costs(read(text)) == links


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("A,B,3,C,4\nB,A,3\nC,A", "line 3: cannot read 'C,A' as a node and its neighbours"),
        ("A,B,3,C,-4\nB,A,3", "line 1: the cost of link A–C is -4"),
        ("A B C\nB C D", "line 1: 'A B C' looks like a link with a node where"),
        ("A B 4 5001\nB C 2 7002", "--columns from,to,cost,-"),
        ("A 192.0.2.1 5001\nB 192.0.2.1 5002", "line 1: 'A 192.0.2.1 5001' looks like a server's address"),
        ("link A B 3\nlink B C 4", "--columns -,from,to,cost"),
        ("e 1 2\ne 2 3\ne 3 1", "line 1: 'e 1 2' looks like a row that starts with a keyword"),
        ("0 UP 1 2\n9 DOWN 1 2", "line 1: '0 UP 1 2' looks like a command or an event"),
        (
            "0 120 840\n1 530 910\n2 770 260\n0 1 4\n1 2 6",
            "line 1: '0 120 840' looks like part of a table of nodes",
        ),
        (
            "0 1 4\n1 2 6\n0 1.5 2.5\n1 3.5 9.5\n2 7.5 2.5",
            "line 3: '0 1.5 2.5' looks like part of a table of nodes",
        ),
        ("3\n1 565 575\n2 25 185\n3 345 750", "line 2: '1 565 575' looks like part of a table of nodes"),
        ("1 Bern\n2 Oslo\n#\n1 2", "line 1: '1 Bern' looks like part of a table of nodes"),
        ("id x y\n1 2 3\n2 3 1", "line 1: 'id x y' looks like the header of another kind"),
        ("3 4 1\n1 2 5\n2 3 5\n3 1 5\n1 3 5", "line 1: '3 4 1' looks like two counts"),
        ("inf 6 1\n4 2 1\n6 4 1\n2 6 1", "line 1: 'inf 6 1' looks like a row of a cost matrix"),
        ("connect('a', 'b')\nconnect('b', 'c')", "line 1: 'connect('a', 'b')' looks like a piece of code"),
        ("A; B 3\nB; C 4\nC A 1", "line 1: 'A; B 3' looks like a link with stray punctuation"),
        ("X Y ?\nA B 3", "line 1: cannot read 'X Y ?' as a link"),
        ("Paris Rome 3km\nBern Oslo 2", "line 1: cannot read 'Paris Rome 3km' as a link"),
        ("1 Bern\n2 Oslo\n1 2 5", "line 1: '1 Bern' looks like part of a table of nodes"),
        ("Z\nA B 3", "line 1: cannot read 'Z' as a link"),
        ("A B 3\nB C 4\nSource A", "line 3: cannot read 'Source A' as a link"),
        ('{"A": ["192.0.2.1", 5000], "B": ["192.0.2.2", 5000]}', "'5000' looks like a detail of 'A'"),
        ('{"A": {"port": 5000}, "B": {"port": 5001}}', "'port' looks like a detail of 'A'"),
        ("$ns duplex-link $n0 $n1 1Mb 10ms DropTail", "an ns-2 script"),
    ],
)
def test_what_is_not_a_link_is_never_read_as_one(text, message):
    assert message in refusal(text)
    assert "--cost hops" not in refusal(text)


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("A,B,5001,3\nA,C,5002,4", "from,to,-,cost"),
        ("3 2\nsrc dst port km\nA B 5001 3\nA C 5002 4\nEND", "Source, Target, _, weight"),
        ("3 B A\n4 C A", ["cost", "to", "from"]),
        ("link A B 3\nlink A C 4", "-,from,to,cost"),
    ],
)
def test_named_columns(text, columns):
    assert costs(read(text, columns=columns)) == STAR


def test_a_named_column_is_an_attribute():
    scenario = read("A B 7 20ms\nB C 8 1s", columns="from,to,toll,delay", cost="toll")
    assert costs(scenario) == {"A B": 7, "B C": 8}
    assert scenario.network.link("A", "B").delay == 0.02


@pytest.mark.parametrize(
    ("text", "columns", "message"),
    [
        ("A B 1 3\nA C 4", "from,to,-,cost", "line 2: 'A C 4' has 3 cells, but --columns names 4"),
        ("A C 4\nA B 1 3", "from,to,-,cost", "line 1: cannot read 'A C 4' as a link"),
        ("A B 3", "from,cost", "no column 'to'"),
        ("A B 3", "-,to,cost", "no column 'from'"),
        ("A B 3", "from,to,to", "two columns named 'to'"),
        ("A B 3", 3, "the columns is '3'"),
        ("graph { a -- b }", "from,to", "has 6 cells, but --columns names 2"),
    ],
)
def test_faults_with_named_columns(text, columns, message):
    assert message in refusal(text, columns=columns)


@pytest.mark.parametrize("lookalike", REFUSED, ids=lambda lookalike: lookalike.likeness)
def test_the_example_of_a_refused_lookalike_is_named_as_one(lookalike):
    message = refusal(lookalike.example)
    assert f"looks like {lookalike.likeness}" in message
    assert "--link-pattern" in message


@pytest.mark.parametrize("lookalike", DOUBTED, ids=lambda lookalike: lookalike.likeness)
def test_mere_doubt_is_a_note_unless_the_format_is_named(lookalike):
    scenario = read(lookalike.example)
    assert len(scenario.network.links) == len(lookalike.example.splitlines())
    assert any(f"could be {lookalike.likeness}" in doubt for doubt in file_origin(scenario).doubts)
    assert f"could be {lookalike.likeness}" in said(scenario)
    named = read(lookalike.example, format="edges")
    assert (named, file_origin(named).doubts, "could be" in said(named)) == (scenario, (), False)


@pytest.mark.parametrize(
    ("text", "links"),
    [
        ("A 192.0.2.1 5001", {"192.0.2.1 A": 5001}),
        ("e 1 2\ne 2 3", {"1 e": 2, "2 e": 3}),
        ("1 565 575\n2 25 185\n3 345 750", {"1 565": 575, "2 25": 185, "3 345": 750}),
        ("up down 1\nup set 2", {"down up": 1, "set up": 2}),
        ("import x 3\nx y 2", {"import x": 3, "x y": 2}),
        ("r1:a r2:a 5\nr2:b r3:a 3", {"r1:a r2:a": 5, "r2:b r3:a": 3}),
    ],
)
@pytest.mark.parametrize(
    "said_by_user", [{"format": "edges"}, {"columns": "from,to,cost"}, {"pattern": "{from} {to} {cost}"}]
)
def test_nothing_is_guessed_once_the_user_has_said(text, links, said_by_user):
    assert costs(read(text, **said_by_user)) == links


@pytest.mark.parametrize(
    "text", ["A | 3\nB | 4 5", "A B 1\nB * 2", "A => B\nB => C", "from to cost\nA ? 1", "A: B 1, & 2"]
)
@pytest.mark.parametrize("format", [None, "edges"])
def test_punctuation_is_never_a_node(text, format):
    try:
        names = read(text, format=format).network.nodes
    except DvtuiError as error:
        assert error.line
    else:
        assert all(any(map(str.isalnum, name)) for name in names)


def test_punctuation_in_quotes_is_a_name():
    assert costs(read('A "*" 1\n"*" B 2')) == {"* A": 1, "* B": 2}


@pytest.mark.parametrize("block", ["n{0}\nn{1} 3\nn{2} 3", "Node n{0}: n{1} 3, n{2} 3"])
def test_a_long_list_of_neighbours_is_no_edge_list(block):
    size = 1200
    ring = read("\n".join(block.format(node, (node + 1) % size, (node - 1) % size) for node in range(size)))
    assert list(costs(ring).values()) == [3] * size
    assert len(ring.network.nodes) == size
