import pytest

from dvtui import DvtuiError
from dvtui.formats.answers.reader import read_answers
from dvtui.formats.answers.vocabulary import NetworkOutline

COSTS = {
    "A": {"A": 0, "B": 2.5, "C": None},
    "B": {"A": 2.5, "B": 0, "C": None},
    "C": {"A": None, "B": None, "C": 0},
}


@pytest.fixture
def read(tmp_path):
    def reading(text, nodes="ABC", encoding="utf-8"):
        (tmp_path / "answers").write_bytes(text.encode(encoding))
        neighbours = {node: dict.fromkeys(set(nodes) - {node}, 1) for node in nodes}
        outline = NetworkOutline(list(nodes), list(nodes), set(nodes), neighbours)
        return read_answers(str(tmp_path / "answers"), outline).sheets

    return reading


@pytest.mark.parametrize(
    "text",
    [
        "0 2.5 inf\n2.5 0 ∞\n-1 - 0\n",
        "3\n0,2.5,inf\n2.5,0,inf\ninf,inf,0\n",
        "My answers\n\n  A B C\nA 0 2.5 INF\nB 2.5 0 inf\nC inf inf 0\n",
        ";c;b;a\r\nc;0;inf;inf\r\na;inf;2,5;0\r\nb;inf;0;2,5\r\n",
        "A B C\n0 2.5 inf\n2.5 0 inf\ninf inf 0\n",
        "A 0 2.5 inf\nB 2.5 0 inf\nC inf inf 0\n",
        "From\\To  A  B  C\n───────  ─  ─  ─\nA  -  2.5/B*  ∞\nB  2.5/A  -  ∞*\nC  ∞  ∞  -\n",
        "Mine:\n| |A|B|C|\n|-|-|-|---|\n|A|0|**2.5/B**|∞|\n|B|2.5 via A|0|no route|\n|C|∞|∞|0|\nDone.\n",
        "Round 3\n0 2.5 inf\n2.5 0 inf\ninf inf 0\n",
        "CS 438 2024\nTables, at last\n  A B C\nA 0 2.5 inf\nB 2.5 0 inf\nC inf inf 0\n",
        "A: 0 2.5 inf\nB: 2.5 0 inf\nC: inf inf 0\n",
        "A: [0, 2.5, inf]\nB: [2.5, 0, inf]\nC: [inf, inf, 0]\n",
        "[0, 2.5, inf]\n[2.5, 0, inf]\n[inf, inf, 0]\n",
        "{0, 2.5, inf},\n{2.5, 0, inf},\n{inf, inf, 0}\n",
        "  A B C\nA 0,A 2.5,B inf\nB 2.5,A 0,- inf\nC inf inf 0,C\n",
        "A: 0,A 2.5,B inf\nB: (2.5, A) 0 inf\nC: inf inf 0\n",
        "Table of A\nA 0\nB 2.5 B\nC inf\n\nRouter B:\nto cost\nA 2.5\nB 0\nC -\n# Node C\nA -\nB -\nC 0",
        '[[0, 2.5, null], [2.5, 0, Infinity], ["inf", 1e999, 0]]',
    ],
)
def test_a_matrix_in_any_usual_form(read, text):
    tables = read(text)[None]
    assert {node: {name: answer.cost for name, answer in tables[node].items()} for node in tables} == COSTS


@pytest.mark.parametrize(
    "text",
    [
        "node,destination,cost,next_hop\nA,C,3,B\n",
        "Homework 2\nNext hop;Cost;To;From\nb;3,0;c;a\n",
        "# mine\nA C 3 B\n",
        "My answers\nA C 3 via B\n",
        "node destination cost next hop\nA C 3 B\n",
        "Routing table for A\nDest Next hop Cost\nC B 3\n",
        "from,to,cost,outgoing link\nA,C,3,A-B\n",
        "node,destination,cost,next_hop\nA,B,,\nnode,destination,cost,next_hop\nA,C,3,B\nA,C,3,B\n",
        ",A,B,C\nA,,,3 (B)\n",
        '{"tables": {"A": {"C": {"cost": 3, "next_hop": "B"}}}}',
        '{"A": {"C": [3, "B"]}}',
        '[{"source": "A", "dest": "C", "cost": "3", "nextHop": "B"}]',
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_an_entry_in_any_usual_form(read, text, encoding):
    assert read(text, encoding=encoding) == {None: {"A": {"C": (3, "B")}}}


@pytest.mark.parametrize(
    "text",
    [
        "0 1 4\n1 0 3\n4 3 0\n",
        "1 2 3\n1 0 1 4\n2 1 0 3\n3 4 3 0\n",
        "1 2 3\n0 1 4\n1 0 3\n4 3 0\n",
        "1 2 1\n1 3 4\n2 3 3\n",
    ],
)
def test_numbers_for_names_are_told_from_costs(read, text):
    tables = read(text, "123")[None]
    assert (tables["1"]["2"].cost, tables["1"]["3"].cost, tables["2"]["3"].cost) == (1, 4, 3)


@pytest.mark.parametrize(
    "heading", ["next router", "nxt_hop", "next node", "first hop", "neighbor", "link", "outgoing link", "NH"]
)
def test_the_next_hop_under_its_usual_names(read, heading):
    for text in (f"node,to,cost,{heading}\nA,C,3,B", f'{{"A": {{"C": {{"cost": 3, "{heading}": "B"}}}}}}'):
        assert read(text) == {None: {"A": {"C": (3, "B")}}}


def test_one_table_of_numbers_is_no_matrix(read):
    tables = read("Table of 1\n0 1 0\n1 0 1\n2 4 2\n", "012")[None]
    assert tables == {"1": {"0": (1, "0"), "1": (0, "1"), "2": (4, "2")}}


def test_rounds_are_kept_apart_and_only_the_last_run_counts(read):
    rows = ["round,node,destination,cost", "0,A,B,9", "1,A,B,8", "2,A,B,7", "0,A,B,1", "1,A,B,2"]
    assert read("\n".join(rows)) == {0: {"A": {"B": (1, None)}}, 1: {"A": {"B": (2, None)}}}


def test_on_the_clock_only_the_last_tables_count(read):
    assert read("time,node,destination,cost\n0,A,C,9\n0.5,A,B,1\n") == {None: {"A": {"B": (1, None)}}}


@pytest.mark.parametrize(
    ("text", "cause", "line"),
    [
        ("node,destination,cost\nA,B,1\nA,Q,2\n", "no node named 'Q'", 3),
        ("node,destination,cost\nA,B,one\n", "'one' is not a number", 2),
        ("node,destination,cost\nA,B,-3\n", "below 0", 2),
        ("node,destination,cost\nA,B,2,5\n", "cannot read the row", 2),
        ("node;destination;cost\nA;B;1,200\n", "could be 1.200 or 1200", 2),
        ("node,destination,cost\nA,B,1\nA,B,2\n", "two different answers", 3),
        ("destination,cost,next_hop\nB,1,B\n", "no column node", 2),
        ("node,destination,cost,whither\nA,B,1,C\n", "cannot tell what 'whither' holds", 2),
        ('{"A": {"B": {"cost": 1, "whither": "C"}}}', "cannot tell what 'whither' holds", None),
        ("Table of A\nB 1\nTable of B\nQ 1\nA 1\n", "no node named 'Q'", 4),
        ("Q B 1\nA B 1\n", "no node named 'Q'", 1),
        ("A B C\nA 0 1 2\nB 1 0\n", "has 2 costs", 3),
        ("0 1 2 3 4\n1 0 1 2 3\n", "nor a matrix for 3 nodes", 1),
        ('{"A": {\n"B": }}', "not valid JSON", 2),
        ('{"A": {"B": {"next_hop": "B"}}}', "has no cost", None),
        ('{"A": {"B": true}}', "the cost of A to B", None),
        ('{"A": {"B": 1, "B": 2}}', "given twice", None),
        ('{"runs": []}', "no tables", None),
        ("[[0, 1], [1, 0]]", "has 2 items", None),
        pytest.param("[" * 100_000, "nesting is past the limit", None, id="deep"),
    ],
)
def test_a_mistake_gets_its_cause_and_line(read, text, cause, line):
    with pytest.raises(DvtuiError, match=cause) as caught:
        read(text)
    assert (caught.value.line, bool(caught.value.file), bool(caught.value.mend)) == (line, True, True)


@pytest.mark.parametrize(
    "text",
    [
        "A to C: cost 3, path A->B->C\n",
        "A to C: cost 3, path B -> C\n",
        "from A to C cost 3 hops A B\n",
        "Node A Routing Table\n- (3) -> Node C; Next hop -> Node B\n",
        '[{"router": "A", "routes": [{"dest": "C", "metric": 3, "via": "B"}]}]',
    ],
)
def test_a_path_or_a_sentence_gives_the_next_hop(read, text):
    assert read(text) == {None: {"A": {"C": (3, "B")}}}
