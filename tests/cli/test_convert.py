import pytest
from click.testing import CliRunner

from dvtui.cli import main


@pytest.fixture(autouse=True)
def network_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "net.txt").write_text("A B 3\nB C 4\n")


def convert(arguments, **options):
    return CliRunner().invoke(main, ["convert", *arguments.split()], **options)


def test_results_go_to_standard_output_and_assumptions_to_standard_error():
    result = convert("- - --format csv", input="Köln Bern 3".encode("utf-16"))
    assert result.stdout == "from,to,cost\nBern,Köln,3\n"
    assert (
        result.stderr == "Read as an edge list; costs as stated. "
        "2 nodes, 1 link; line 1, 'Köln Bern 3', is the link Köln–Bern at cost 3.\n"
    )


def test_flags_reach_the_file(tmp_path):
    (tmp_path / "changes").write_text("A B -1")
    assert convert("net.txt net.yaml --cost hops --horizon split --changes changes").exit_code == 0
    assert (tmp_path / "net.yaml").read_text() == (
        "version: 1\nsettings:\n  horizon: split\nlinks:\n  - [A, B]\n  - [B, C]\n"
        "script:\n  - converge\n  - unlink A B\n  - converge\n"
    )


def test_it_warns_of_what_is_left_out(tmp_path):
    assert "DOT cannot hold the settings" in convert("net.txt net.dot --infinity 9").stderr
    assert '"A" -- "B"' in (tmp_path / "net.dot").read_text()


def test_a_file_is_replaced_only_with_force(tmp_path):
    (old := tmp_path / "old.yaml").write_text("nodes: [Z]")
    refused = convert("net.txt old.yaml")
    assert (refused.exit_code, old.read_text()) == (2, "nodes: [Z]")
    assert "--force" in refused.stderr
    assert convert("net.txt old.yaml --force").exit_code == 0
    assert "[A, B, 3]" in old.read_text()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("net.txt net.txt --force", "YAML will not be written over it"),
        ("net.txt - --input-format dot", "net.txt, line 1: found 'A'"),
        ("net.txt - --horizon splat", "--horizon: horizon cannot be 'splat'"),
        ("- - --changes -", "cannot both be standard input"),
        ("gone.txt -", "no such file"),
    ],
)
def test_bad_input_ends_with_status_2(arguments, message):
    result = convert(arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_a_script_that_a_flag_breaks_is_left_out():
    text = "links: [[A, B], [B, C]]\nscript: [converge, trace A C]\n"
    result = CliRunner().invoke(main, ["convert", "-", "-", "--destinations", "A"], input=text)
    assert "script" not in result.stdout and "Left out the script" in result.stderr
