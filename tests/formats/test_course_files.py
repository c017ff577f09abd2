"""Updates, files of changes, and folders with a file for each node."""

import pytest

from dvtui.formats.loading import load
from dvtui.model.errors import DvtuiError
from dvtui.model.scenario import script_place
from tests.formats.reading import costs, read, refusal, said, script

SECTIONS = "X\nY\nZ\nW\n{}\nX Y 3\nY Z 4\nX W -1\nupdate\nX Z 1\nZ Y -1\nUPDATE\nW Y -1\nEnd"


@pytest.mark.parametrize("start", ["START", "DistanceVector"])
def test_updates_are_one_batch_after_convergence(start):
    scenario = read(SECTIONS.format(start))
    assert list(scenario.network.nodes) == ["W", "X", "Y", "Z"]
    assert costs(scenario) == {"X Y": 3, "Y Z": 4}
    assert script(scenario) == "converge; link X Z 1; unlink Z Y; converge"
    assert "Skipped the removal of 'W–Y' on line 13" in said(scenario)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("START\nA B\nEND", "line 2: cannot read 'A B' as a link"),
        ("START\nA B 1\nUPDATE\nA B 0", "line 4: the cost of link A–B is 0"),
        ("A B 3\nSTART\nB C 4", "line 1: a link comes before START"),
        ("START\nA B 1\nEND\nB C 1", "line 3: there is more after this END"),
    ],
)
def test_faults_in_sections(text, message):
    assert message in refusal(text)


@pytest.fixture
def changed(tmp_path):
    def load_with(changes, network="1 2 1\n2 3 1\n3 2 5"):
        (tmp_path / "net").write_text(network)
        (tmp_path / "changes").write_text(changes)
        return load(tmp_path / "net", changes=tmp_path / "changes")

    return load_with


@pytest.mark.parametrize(
    ("changes", "actions"),
    [
        ("1 2 -999\r\n1 3 2,5", "converge; unlink 1 2; converge; link 1 3 2.5; converge"),
        ("from,to,cost\n2,3,4", "converge; link 2 3 4 reverse_cost=none; converge"),
        ("20 1 2 7\n10 1 2 -1", "at 10 unlink 1 2; at 20 link 1 2 7; converge"),
    ],
)
def test_changes_become_the_script(changed, changes, actions):
    assert script(changed(changes)) == actions


def test_an_empty_file_of_changes_is_pointed_out(changed):
    assert changed("").script == ()
    assert "lists none" in said(changed(""))


def test_changes_follow_a_script_and_keep_their_own_lines(changed, tmp_path):
    scenario = changed("\nA C -1", network="links: [[A, B]]\nscript: [link A C]")
    assert script(scenario) == "link A C; converge; unlink A C; converge"
    assert script_place(scenario, 0) == (str(tmp_path / "net"), 2)
    assert script_place(scenario, 2) == (str(tmp_path / "changes"), 2)


@pytest.mark.parametrize("changes", ["1 2 1\n1 2 x", "1 2 1\n5 1 2 1", "1 2 1\n1 1 1", "1 1 2 1\nsoon 1 2 1"])
def test_a_fault_in_changes_names_that_file(changed, changes):
    with pytest.raises(DvtuiError, match="changes, line 2"):
        changed(changes)


def write_folder(folder, pattern, **changes):
    files = {"R1": "1\nR2 2 5002", "R2": "R2 5002\n2\nR1 2 5001\nR10 6.5 5010", "R10": "R2 4"} | changes
    for node, text in files.items():
        (folder / pattern.format(node, node.lower())).write_text(text)


@pytest.mark.parametrize("pattern", ["config{0}.txt", "{1}.dat", "{0}", "router_{0}_links.cfg"])
def test_a_folder_with_a_file_for_each_node(tmp_path, pattern):
    write_folder(tmp_path, pattern)
    (tmp_path / "README.md").write_text("Run each router in a window of its own.")
    scenario = load(tmp_path)
    assert costs(scenario) == {"R1 R2": 2, "R2 R10": (6.5, 4)}
    assert len(scenario.network.nodes) == 3
    assert "Skipped 'README.md'" in said(scenario)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2\nR2 2", "line 1: '2' is not the count"),
        ("1\nR2 x", "line 2: cannot read"),
        ("R2 0", "line 1: the cost"),
    ],
)
def test_a_fault_in_a_folder_names_the_file(tmp_path, text, message):
    write_folder(tmp_path, "{0}.txt", R1=text)
    with pytest.raises(DvtuiError, match=f"R1.txt, {message}"):
        load(tmp_path)


def test_any_other_folder_is_refused(tmp_path):
    (tmp_path / "net.txt").write_text("A B 3")
    with pytest.raises(DvtuiError, match="does not hold a file for each node"):
        load(tmp_path)


@pytest.mark.parametrize(
    ("row", "columns"),
    [("{to} 500{to} {cost}", "to,-,cost"), ("{node} {to} {cost}", "from,to,cost")],
)
def test_other_columns_in_a_folder_are_refused_until_they_are_named(tmp_path, row, columns):
    for node, neighbours in {1: {2: 4, 3: 9}, 2: {1: 4}, 3: {1: 9}}.items():
        rows = [row.format(node=node, to=to, cost=cost) for to, cost in neighbours.items()]
        (tmp_path / f"node{node}.txt").write_text("\n".join(rows))
    with pytest.raises(DvtuiError, match=f"node1.txt, line 1: .*--columns {columns}$"):
        load(tmp_path)
    assert costs(load(tmp_path, columns=columns)) == {"1 2": 4, "1 3": 9}


def test_a_file_is_not_skipped_for_its_name_alone(tmp_path):
    write_folder(tmp_path, "config{0}.txt")
    (tmp_path / "configR10.txt").rename(tmp_path / "Config_R10.txt")
    with pytest.raises(DvtuiError, match=r"Config_R10\.txt: this looks like the file of node R10"):
        load(tmp_path)


SERVERS = "3\n{count}\n1 {host} 7001\n2 {host} 7002\n3 {host} 7003\n"


@pytest.mark.parametrize("host", ["192.0.2.1", "localhost", "lab.example.edu", "2001:db8::1", "lab7"])
def test_a_server_table(host):
    scenario = read(SERVERS.format(count="2 # neighbours", host=host) + "1 1 0\n1 2 6\n1 3 inf")
    assert costs(scenario) == {"1 2": 6}
    assert list(scenario.network.nodes) == ["1", "2", "3"]
    assert "only the links of server 1" in said(scenario)


def test_a_miscounted_server_table_still_opens():
    scenario = read(SERVERS.format(count=3, host="192.0.2.1") + "1 2 6\n1 3 2")
    assert costs(scenario) == {"1 2": 6, "1 3": 2}
    assert "promises 3 links, but lists 2" in said(scenario)


@pytest.mark.parametrize(
    ("last_rows", "message"),
    [
        ("2 1 6\n2 3", "s2.txt, line 7: cannot read '2 3'"),
        ("2 1 6\n8 9 1", "s2.txt, line 7: the link '8 9 1' names none of the servers"),
        ("1 2 5", "s2.txt, line 6: the link from 1 to 2 has another cost in s1.txt"),
    ],
)
def test_faults_in_a_folder_of_server_tables(tmp_path, last_rows, message):
    servers = SERVERS.format(count=1, host="192.0.2.1")
    (tmp_path / "s1.txt").write_text(servers + "1 2 6")
    (tmp_path / "s2.txt").write_text(servers + last_rows)
    with pytest.raises(DvtuiError, match=message):
        load(tmp_path)


@pytest.mark.parametrize(
    "text",
    [
        "1: (4,2) (9,3)\n2: (4,1) (2,3)\n3: (9,1) (2,2)\n",
        "Node 1: 2 4, 3 9\nNode 2: 1 4, 3 2\nNode 3: 1 9, 2 2\n",
        'graph { 1 -- 2 [label="cost=4"]; 2 -- 3 [label="10.0.0.0/30\\ncost 2"]; 1 -- 3 [label="cost: 9"] }',
        'graph { 1 -- 2 [label="4"]; 2 -- 3 [label="2"]; 1 -- 3 [label="9 (backup)"] }',
        "0 ADD_NODE 1\n1 ADD_LINK 1 2 4\n1 ADD_LINK 2 3 2\n1 ADD_LINK 1 3 9\n50 DELETE_LINK 1 2\n",
    ],
)
def test_a_triangle_in_less_usual_forms(text):
    assert costs(read(text)) == {"1 2": 4, "2 3": 2, "1 3": 9}


@pytest.mark.parametrize("text", ["A:e0 B:e0 5\nB:e1 C:e0 3\n", "A.1 B.1 5\nB.2 C.1 3\n"])
def test_an_interface_is_no_node(text):
    assert costs(read(text)) == {"A B": 5, "B C": 3}


def test_a_name_with_a_colon_that_comes_twice_is_a_node():
    assert costs(read("a:1 b:1 5\nb:1 a:2 3\n")) == {"a:1 b:1": 5, "a:2 b:1": 3}


def test_labels_with_a_unit_are_offered_as_costs():
    text = 'graph { A -- B [label="4 ms"]; B -- C [label="7 ms"] }'
    assert "--cost can take label" in said(read(text))
    assert costs(read(text, cost="label")) == {"A B": 4, "B C": 7}


def test_a_cost_between_the_names_calls_for_columns():
    assert "--columns from,cost,to" in refusal("A 4 B\nB 5 C\nA 12 C\n")
