"""Updates, files of changes, and folders with a file for each node."""

import pytest

from dvtui.formats.loading import load
from dvtui.model.errors import DvtuiError
from dvtui.model.scenario import script_place
from tests.formats.reading import costs, read, refusal, said

SECTIONS = "X\nY\nZ\nW\n{}\nX Y 3\nY Z 4\nX W -1\nupdate\nX Z 1\nZ Y -1\nUPDATE\nW Y -1\nEnd"


def script(scenario):
    return "; ".join(map(str, scenario.script))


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
    [("2\nR2 2", "line 1: the count is 2"), ("1\nR2 x", "line 2: cannot read"), ("R2 0", "line 1: the cost")],
)
def test_a_fault_in_a_folder_names_the_file(tmp_path, text, message):
    write_folder(tmp_path, "{0}.txt", R1=text)
    with pytest.raises(DvtuiError, match=f"R1.txt, {message}"):
        load(tmp_path)


def test_any_other_folder_is_refused(tmp_path):
    (tmp_path / "net.txt").write_text("A B 3")
    with pytest.raises(DvtuiError, match="does not hold a file for each node"):
        load(tmp_path)
