import pytest

from dvtui import DvtuiError, load
from tests.cli.running import dvtui
from tests.formats.reading import costs, read, refusal, said

PATH = {"A B": 3, "B C": 4}


@pytest.mark.parametrize(
    ("text", "pattern", "links"),
    [
        ("12:00 LINK  A B 3 up\nlink B C 4", "link {from} {to} {cost}", PATH),
        ("edges = [(A, B, 3), (B, C, 4)]", "({from},{to},{cost})", PATH),
        ("A to B: 3\n4 from B to C", ["{from} to {to}: {cost}", "{cost} from {from} to {to}"], PATH),
        ("[A]\npeer B 3\n[B]\npeer C 4", ["[{from}]", "peer {to} {cost}"], PATH),
        ("B: A 3, C 4", ["{from}:", "{to} {cost}"], PATH),
        ("router B has A at 3 and C at 4", ["router {from}", "{to} at {cost}"], PATH),
        ("add(A, B)\n# add(A, C)\nadd(B, C)", "add({from}, {to})", {"A B": 1, "B C": 1}),
        ("9 A B 3 9 B C 4", "{} {from} {to} {cost}", PATH),
        ("l A B 2,5\nl B C inf\nl C D 1e1", "l {from} {to} {cost}", {"A B": 2.5, "C D": 10}),
        ("New York -> São Paulo: 3", "{from} -> {to}: {cost}", {"New York São Paulo": 3}),
        ("r-1 - 10.0.0.1 3\n\"a b\" - 'c' 4", "{from} - {to} {cost}", {"10.0.0.1 r-1": 3, "a b c": 4}),
        ("दिल्ली,मुंबई,3", "{from},{to},{cost}", {"दिल्ली मुंबई": 3}),
        ('<e a="A" b="B" w="3"/><e a="B" b="C" w="4"/>', 'a="{from}" b="{to}" w="{cost}"', PATH),
        ("graph { A -- B }", "{ {from} -- {to} }", {"A B": 1}),
    ],
)
def test_a_pattern_finds_the_links(text, pattern, links):
    assert costs(read(text, pattern=pattern)) == links


def test_other_lines_are_skipped_and_counted():
    scenario = read("A lab\n\nl A B 3\nr C\nl B C x\n", pattern="l {from} {to} {cost}")
    assert "2 nodes, 1 link; line 3, 'l A B 3', is the link A–B at cost 3." in said(scenario)
    assert "Skipped 3 lines that no pattern matches, from line 1, 'A lab'." in said(scenario)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("A B 3", {"pattern": "l {from} {to}"}, "no line matches the pattern"),
        ("A,B,5001,3", {"pattern": "{from},{to},{cost}"}, "no line matches the pattern"),
        ("A B 5001 3", {"pattern": "{from} {to} {cost}"}, "no line matches the pattern"),
        ("A B 3", {"pattern": "{from} {to} {weight}"}, "unknown field {weight}"),
        ("A B 3", {"pattern": "{from} {from} {to}"}, "{from} twice"),
        ("A B 3", {"pattern": "{from} {cost}"}, "needs {to}"),
        ("A B 3", {"pattern": ""}, "needs {to}"),
        ("A B 3", {"pattern": "{from}"}, "only titles"),
        ("A B 3", {"pattern": 3}, "the pattern is '3'"),
        ("B 3", {"pattern": "{to} {cost}"}, "no {from}"),
        ("B 3\n[A]", {"pattern": ["[{from}]", "{to} {cost}"]}, "line 1: no title above 'B 3'"),
        ("A B 1\nA C 0", {"pattern": "{from} {to} {cost}"}, "line 2: the cost of link A–C is 0"),
        ("A B 3", {"pattern": "{from} {to}", "columns": "from,to"}, "Give one of them"),
        ("A B 3", {"pattern": "{from} {to}", "format": "dot"}, "the format is dot"),
    ],
)
def test_faults(text, options, message):
    assert message in refusal(text, **options)


def write(folder, **files):
    for name, text in files.items():
        (folder / f"{name}.cfg").write_text(text)


def test_in_a_folder_a_title_gives_the_node_in_place_of_the_name(tmp_path):
    write(tmp_path, one="id = A\npeer B 3", two="id = B\npeer C 4\nport 9", notes="nothing")
    scenario = load(tmp_path, pattern=["id = {from}", "peer {to} {cost}"])
    assert costs(scenario) == PATH
    assert "line 2 of one.cfg, 'peer B 3', is the link A–B at cost 3" in said(scenario)
    assert "Skipped 'notes.cfg'. Skipped 1 line that no pattern matches, from line 3 of two.cfg" in said(
        scenario
    )


def test_in_a_folder_a_title_does_not_reach_into_the_next_file(tmp_path):
    write(tmp_path, a="id = A\npeer B 3", b="peer C 4")
    with pytest.raises(DvtuiError, match=r"b\.cfg, line 1: no title"):
        load(tmp_path, pattern=["id = {from}", "peer {to} {cost}"])


def test_a_folder_and_its_files_do_not_point_at_each_other(tmp_path):
    write(tmp_path, x="192.0.2.1 7001\n192.0.2.1 7002 3", y="192.0.2.1 7002\n192.0.2.1 7001 3")
    with pytest.raises(DvtuiError, match="open their folder"):
        load(tmp_path / "x.cfg")
    with pytest.raises(DvtuiError, match="--link-pattern") as refused:
        load(tmp_path)
    assert "that file" not in refused.value.mend
    write(tmp_path, whole="A B 3\nB C 4")
    with pytest.raises(DvtuiError, match=r"If 'whole\.cfg' is the network, name that file"):
        load(tmp_path)


@pytest.mark.parametrize("command", [["run"], ["compare"], ["sweep"], ["worksheet"], ["convert", "-"]])
def test_each_command_takes_patterns(command):
    patterns = ["--link-pattern", "[{from}]", "--link-pattern", "peer {to} {cost}"]
    result = dvtui(command[0], "-", *command[1:], *patterns, input="[A]\npeer B 3\n[B]\npeer C 4\n")
    assert result.exit_code == 0
    assert "3 nodes, 2 links; line 2, 'peer B 3', is the link A–B at cost 3" in result.stderr


def test_any_text_may_be_several_words_before_the_end_of_the_line():
    assert costs(read("A is next to B", pattern="{from} {} {to}")) == {"A B": 1}


def test_a_pattern_that_fits_no_part_of_a_long_line_is_refused():
    line = "A B C " * 5000  # Trying every end for each {} would never finish.
    assert "no line matches" in refusal(line, pattern="{} {} {from} {} {to} {} cost {cost}")
