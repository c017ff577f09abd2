"""Edge lists and cost matrices."""

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.formats.reading import costs, read, refusal, said

PATH = {"A B": 3, "B C": 1.5}


@pytest.mark.parametrize(
    "text",
    [
        "A   B 3\n B C  1.5",
        "A\tB\t3\nB C 1.5",
        "A, B, 3\nB, C, 1.5",
        "A;B;3\nB;C;1,5",
        "A B 3\nB C 1,5",
        'A,B,3\nB,C,"1,5"',
        "A|B|３\nB|C|1.5",
        "sep=;\nA;B;3\nB;C;1.5",
        "# a comment\nA B 3 # dear\n// another\nB C 1.5",
        "Lab 2: my network\nA B 3\nB C 1.5",
        "Links:\n  A B 3\n  B C 1.5",
        "Our network,,\n,,\nSource,Target,Link cost\nA,B,3\nB,C,1.5",
        "weight,note,to,from\n3,old,B,A\n1.5,,C,B",
        "from to km\nA B 3\nB C 1.5",
        ",A,B,3\n,B,C,1.5",
        "3\nA B 3\nB C 1.5",
        "3 2\nA B 3\nB C 1.5",
        "3\nA B C\nA B 3\nB C 1.5\nEOF",
        "A B 3\nB C 1.5\n-1 -1 -1",
        "A -- B 3\nB -- C 1.5",
        "A B 3\nB A 3\nB C 1.5\nC B 1.5",
        "('A', 'B', 3),\n(B, C, 1.5)",
        "A B C\n0 3 0\n3 0 1.5\n0 1.5 0",
        "3\n  A B C\nA 0 3 999\nB 3 0 1.5\nC 9999 1.5 0",
        "Costs\nfrom/to;A;B;C\nA;-;3;-1\nB;3;-;1,5\nC;∞;1,5;-",
        "A,B,C\n,3,\n3,,1.5\n,1.5,",
        "A 0 3 inf\nB 3 0 1.5\nC INF 1.5 0",
        "A B C\n0 3 0\n0 0 1.5\n0 0 0",
        "A, B, C\n0, 3, -1\n3, 0, 1.5\n-1, 1.5, 0",
        "A B C\n0 3 inf\n3 0 1.5\ninf 1.5 0",
        ",C,A,B\nA,inf,0,3\nB,1.5,3,0\nC,0,inf,1.5",
        "Network with 3 routers\nA B 3\nB C 1.5",
        "node A\nnode B\nnode C\nA B 3\nB C 1.5",
        "A B 3\nA C inf\nB C 1.5",
    ],
)
def test_ways_to_write_one_network(text):
    scenario = read(text)
    assert costs(scenario) == PATH
    assert list(scenario.network.nodes) == ["A", "B", "C"]


@pytest.mark.parametrize(
    ("text", "links", "note"),
    [
        ("a,+x b,+y 2\nb,+y c 1", {"a,+x b,+y": 2, "b,+y c": 1}, "an edge list"),
        (
            "Router 1,Router 2\nRouter 2,Router 3",
            {"Router 1 Router 2": 1, "Router 2 Router 3": 1},
            "no costs",
        ),
        ("New York,Boston,3", {"Boston New York": 3}, "costs as stated"),
        ("A B 5\nA B 3\nA A 1", {"A B": 3}, "Merged 1 parallel link into the cheapest; dropped 1 self-loop"),
        ("B A 4\nA B 3", {"A B": (3, 4)}, "different cost each way"),
        ("A B 2\nB C\nC D 2", {"A B": 2, "B C": 1, "C D": 2}, "cost of 1 to 1 link with no cost"),
        ("A B 2\na C 2", {"A B": 2, "a C": 2}, "'A' and 'a' are different nodes"),
        ("# FromNodeId\tToNodeId\tRelationship\n1\t2\t-1\n2\t3\t2", {"1 2": 1, "2 3": 1}, "no costs"),
        ("4\n1 2 5\n2 3 5", {"1 2": 5, "2 3": 5}, "Added 1 node without links"),
        ("1 2 3\n2 3 1\n3 1 2", {"1 2": 3, "2 3": 1, "1 3": 2}, "an edge list"),
        ("1 2\n0 1\n2 0", {"1 2": 1, "0 1": 1, "0 2": 1}, "an edge list"),
        ("0 1 2\n1 0 3\n2 3 0", {"0 1": 1, "0 2": 2, "1 2": 3}, "--input-format edges"),
        ("0 105 9999\n105 0 3\n9999 4 0", {"0 1": 105, "1 2": (3, 4)}, "Took 9999 to mean no link"),
        ("0 9.999\n9.999 0", {"0 1": 9.999}, "Took 9.999 as a real cost"),
        ("0 1 2\n1 0 -1\n2 -1 0", {"0 1": 1, "0 2": 2}, "a cost matrix"),
        ("1, 2, 3\n2, 4, 5", {"1 2": 3, "2 4": 5}, "an edge list"),
        ("X 1 2\n1 0 5\n2 5 0", {"1 2": 5}, "a cost matrix"),
        ("3 9\nA B\nB C", {"A B": 1, "B C": 1}, "promises 9 links, but lists 2"),
        ("2 2\nA B 1\nB C 1\nC D 1", {"A B": 1, "B C": 1, "C D": 1}, "gives a count of 2"),
        ("A B 1200\nB C 3400", {"A B": 1200, "B C": 3400}, "costs as stated"),
        ("0 99\n99 0", {"0 1": 99}, "Took 99 as a real cost"),
    ],
)
def test_what_was_assumed_is_said(text, links, note):
    scenario = read(text)
    assert costs(scenario) == links
    assert note in said(scenario)


def test_a_row_with_one_name_is_a_node_without_links():
    assert list(read("from,to,cost\nA,B,1\nEnd,,").network.nodes) == ["A", "B", "End"]


def test_a_fourth_column_is_the_delay():
    assert read("1 2 5 0.25\n2 3 5 0.5").network.link("2", "3").delay == 0.5


def test_a_named_format_overrides_the_look():
    assert costs(read("0 1\n1 0", format="edges")) == {"0 1": 1}
    assert costs(read("A 1 5\nB 2 6", format="edges")) == {"1 A": 5, "2 B": 6}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("A B 3\nB C 0", "line 2: the cost of link B–C is 0"),
        ("A B -3\nB C 1", "line 1: the cost of link A–B is -3"),
        ("A B three\nB C 1", "'three', which is not a number"),
        ("A B 1,000", "could be 1.000 or 1000"),
        ("A,B,2,5\nB,C,1", "Write decimals with a point"),
        ("A B 3\nB 4\nB C 1", "line 2: cannot read 'B 4' as a link"),
        ("New York Boston 3\nBoston Salem 4", "line 1: cannot read"),
        ("A, 150, 300\nB, 350, 100", "one name and numbers"),
        ("to,cost\nB,3\nB,4", "line 2: 'B,3' looks like one name and numbers"),
        ("10 1 2 -1\n20 2 3 -1", "--changes"),
        ("from,to,cost,cost\nA,B,1,2", "two columns named 'cost'"),
        ("0 1 2 4\n1 0 3 4\n2 3 0\n4 4 4 0", "line 3: this row has 3 costs, for 4 rows"),
        ("0 1 2 4\n1 7 3 4\n2 3 0 1\n4 4 1 0", "line 2: the cost from 1 to itself is '7'"),
        ("0 1 ?\n1 0 3\n? 3 0", "'?' is only punctuation"),
        ("0 ? 0 0 1\n2 0 5 0 0\n0 5 0 4 0\n0 0 4 0 1\n1 0 0 1 0", "line 1: the cost of link 0–1 is '?'"),
        (",A,B,C,Sum\nA,0,1,2,3\nB,1,0,3,4\nC,2,3,0,5", "line 1: the extra column 'Sum' has no row"),
        (",A,B,C\nA,0,1,2\nB,1,0,3\nC,2,3,0\nTotal,3,4,5", "line 5: the extra row 'Total' has no column"),
        (",A,B,C\nA,0,1,2\nB,1,0,3\nC,2,3,0\nMean,1,1,2", "line 5: the extra row 'Mean' has no column"),
        ("A 0 1 2\nB 1 0 3\nC 2 3 0\nTotal 3 4 5", "4 rows and 3 columns. Remove the extra row"),
        ("0 1 2\n1 0 3\n2 3 0\n3 4 5", "4 rows and 3 columns. Remove the extra row"),
        ("0 1 2 3\n1 0 3 4\n2 3 0 5", "3 rows and 4 columns. Remove the extra column"),
        ("4\n0 1 2\n1 0 3\n2 3 0", "line 1: the count is 4, but the matrix has 3 rows"),
        (",A,D,C\nA,0,1,2\nB,1,0,3\nC,2,3,0", "columns have 'D' where the rows have 'B'"),
    ],
)
def test_refusals_name_the_line_and_cause(text, message):
    assert message in refusal(text)


@st.composite
def graphs(draw):
    graph = nx.gnm_random_graph(
        draw(st.integers(3, 8)), draw(st.integers(1, 12)), seed=draw(st.integers(0, 999))
    )
    for _, _, attributes in graph.edges(data=True):
        attributes["weight"] = draw(st.integers(1, 9))
    return graph


@given(graphs(), st.sampled_from([" ", "\t", ",", ";"]), st.booleans())
def test_numbered_nodes_are_never_misread(graph, delimiter, counted):
    weights = {f"{a} {b}": weight for a, b, weight in graph.edges(data="weight")}
    count = [str(len(graph))] * counted
    matrix = [delimiter.join(map(str, row)) for row in nx.to_numpy_array(graph, dtype=int)]
    for lines in (
        count + matrix,
        count + list(nx.generate_edgelist(graph, delimiter, data=["weight"])),
        nx.generate_edgelist(graph),
    ):
        assert costs(read("\n".join(lines))) == weights


@pytest.mark.parametrize(
    "text", ["C,B,A,\n7,3,0,A\n1,0,3,B\n0,1,7,C\n", "B,node,A,C\n3,A,0,7\n0,B,3,1\n1,C,7,0\n"]
)
def test_the_names_of_a_matrixs_rows_may_be_in_any_column(text):
    assert costs(read(text)) == {"A B": 3, "A C": 7, "B C": 1}
