import csv
import io
import json
from pathlib import Path

import networkx as nx
import pytest

import dvtui as library
from dvtui.formats.bundled import bundled
from tests.cli.running import LINE, SQUARE, doing, dvtui, flowed, run, run_json


def test_json_has_the_promised_shape():
    assert run_json("A B 3\n", *doing("converge", "trace A B")) == {
        "converged": True,
        "round": 0,
        "time": None,
        "messages": 0,
        "entries": 0,
        "runs": [
            {
                "action": "converge",
                "rounds": 0,
                "messages": 0,
                "stopped": "converged",
                "entries": 0,
                "last_change": None,
            }
        ],
        "tables": {
            "A": {"A": {"cost": 0, "next_hop": "A"}, "B": {"cost": 3, "next_hop": "B"}},
            "B": {"A": {"cost": 3, "next_hop": "A"}, "B": {"cost": 0, "next_hop": "B"}},
        },
        "traces": [
            {"from": "A", "to": "B", "outcome": "delivered", "path": ["A", "B"], "cost": 3, "delay": 0.01}
        ],
        "explanations": [],
        "failed_expectations": [],
        "warnings": [],
        "assumptions": [
            "Read as an edge list; costs as stated. "
            "2 nodes, 1 link; line 1, 'A B 3', is the link A–B at cost 3."
        ],
    }


def test_async_has_a_time_and_no_rounds():
    found = run_json(LINE, "--schedule", "async")
    assert (found["round"], found["runs"][0]["rounds"]) == (None, None)
    assert 0.03 <= found["runs"][0]["last_change"] <= found["time"]  # Three hops of at least 10 ms.


def test_json_and_csv_hold_the_shortest_paths():
    graph = nx.gnm_random_graph(30, 40, seed=4)
    nx.set_edge_attributes(graph, {(a, b): 0.5 + a * b % 7 for a, b in graph.edges}, "weight")
    network = "".join(f"n{a} n{b} {cost}\n" for a, b, cost in graph.edges(data="weight"))
    expected = {
        (f"n{a}", f"n{b}"): cost
        for a, costs in nx.all_pairs_dijkstra_path_length(graph)
        for b, cost in costs.items()
        if graph.degree[a]
    }
    tables = run_json(network)["tables"]
    assert {(a, b): entry["cost"] for a in tables for b, entry in tables[a].items()} == expected
    header, *rows = csv.reader(io.StringIO(run(network, "--format", "csv").stdout))
    assert header == ["node", "destination", "cost", "next_hop"]
    assert {(a, b): float(cost) for a, b, cost, _ in rows} == expected


def test_csv_keeps_formulas_from_running():
    assert "'=1+1,B,2,B\n" in run("=1+1 B 2\nB C 1\n", "--format", "csv").stdout


@pytest.mark.parametrize("name", bundled())
def test_every_lesson_runs_within_80_columns(name):
    result = dvtui("run", name)
    assert result.exit_code == 0
    assert max(map(len, result.stdout.splitlines())) < 80


def test_the_script_runs_before_each_do_unless_it_is_left_out():
    network = "links: [[A, B], [B, C]]\nscript: [step]\n"

    def actions(*args):
        return [item["action"] for item in run_json(network, *args)["runs"]]

    assert actions() == ["step"]
    assert actions(*doing("step 2")) == ["step", "step 2"]
    assert actions("--no-script") == ["converge"]


def test_every_action_is_parsed_before_any_runs():
    result = run(LINE, *doing("note hello", "converge", "fial A B"))
    assert result.exit_code == 2
    assert result.stdout == ""
    assert "--do 'fial A B': there is no action 'fial'. Did you mean 'fail'?" in result.stderr


@pytest.mark.parametrize("format", ["json", "csv", "markdown", "latex"])
def test_a_refused_action_leaves_no_half_document(format):
    result = run(LINE, "--format", format, "--tables", "rounds", *doing("converge", "fail A E"))
    assert result.exit_code == 2
    assert result.stdout == ""
    assert "no link between A and E" in result.stderr


def test_a_failed_expectation_is_reported_and_the_run_goes_on():
    result = run(LINE, "--format", "json", *doing("expect A E 4", "converge", "expect A E 4"))
    found = json.loads(result.stdout)
    assert (result.exit_code, found["converged"]) == (1, True)
    assert [item["action"] for item in found["failed_expectations"]] == ["expect A E 4"]
    assert "at round 0, A has no route" in result.stderr


@pytest.mark.parametrize(
    ("flags", "last", "stopped", "status"),
    [([], "converge 3", "limit", 3), (["--alarm", "6"], "converge", "alarm", 0), ([], "step", "steps", 0)],
)
def test_a_run_that_stops_short_never_claims_convergence(flags, last, stopped, status):
    script = doing("converge", "fail A B", last)
    result = run(LINE, "--format", "json", *flags, *script)
    found = json.loads(result.stdout)
    assert (result.exit_code, found["converged"], found["runs"][-1]["stopped"]) == (status, False, stopped)
    assert "Converged tables" not in run(LINE, *flags, *script).stdout


def test_a_warning_goes_to_standard_error_and_into_json_and_outlives_a_reset():
    result = run(LINE, "--infinity", "3", "--format", "json", *doing("converge", "reset"))
    [warning] = json.loads(result.stdout)["warnings"]
    assert "infinity 3 hides" in warning
    assert f"Warning: {warning}" in result.stderr


def test_why_is_in_json():
    [found] = run_json(SQUARE, *doing("converge", "why A C"))["explanations"]
    assert (found["equation"], found["verdict"]) == ("D(A,C) = min(B: 1+1, D: 1+1) = 2", "right")


def test_node_and_to_narrow_the_tables():
    script = doing("link E F 2", "host www F", "converge")
    tables = run_json(LINE, *script, "--node", "b", "--node", "F", "--to", "www")["tables"]
    assert tables == {"B": {"F": {"cost": 5, "next_hop": "C"}}, "F": {"F": {"cost": 0, "next_hop": "F"}}}
    assert "there is no node named 'Q'" in run(LINE, "--node", "Q").stderr


def test_tables_none():
    assert "tables" not in run_json(LINE, "--tables", "none")
    assert flowed(run(LINE, "--tables", "none").stdout).endswith("(round 4 changed nothing); 24 messages")


def test_distance_tables_in_json():
    found = run_json("x y 4\ny z 1\nx z 50\n", "--distance-tables", "--node", "x")
    assert found["distance_tables"] == {"x": {"y": {"y": 4, "z": 51}, "z": {"y": 5, "z": 50}}}


@pytest.mark.parametrize(
    "flags",
    [
        ["--blank", "--format", "json"],
        ["--details", "--format", "csv"],
        ["--distance-tables", "--tables", "none"],
        ["--log", "-"],
    ],
)
def test_flags_that_would_be_ignored_are_refused(flags):
    result = run(LINE, *flags)
    assert result.exit_code == 2
    assert result.stdout == ""
    assert flags[0] in result.stderr


def test_save_writes_the_final_network(tmp_path):
    run(LINE, *doing("fail A B", "set horizon split"), "--save", tmp_path / "net.yaml")
    saved = library.load(tmp_path / "net.yaml")
    assert (saved.network.link("A", "B").up, saved.settings.horizon, saved.script) == (False, "split", ())


@pytest.mark.parametrize("flag", ["--log", "--save"])
def test_a_file_that_cannot_be_written_does_not_cost_the_result(flag, tmp_path):
    result = run(LINE, "--format", "json", flag, tmp_path / "absent" / "file")
    assert (result.exit_code, json.loads(result.stdout)["round"]) == (2, 3)
    assert "Create its folder first." in result.stderr


def test_the_log_never_replaces_the_network(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("net.txt").write_text(LINE)
    assert dvtui("run", "net.txt", "--log", "./net.txt").exit_code == 2
    assert Path("net.txt").read_text() == LINE


def test_the_row_of_a_single_message_keeps_the_names_whole():
    network = 'A "after the B" 1\n"after the B" C 1\n'
    flags = ("--schedule", "async", "--tables", "rounds", "--node", "A")
    assert "s, after the B → A" in run(network, *flags).stdout


@pytest.mark.parametrize(
    ("flags", "warning"),
    [
        (["--format", "csv", "--alarm", "2"], "alarm"),
        (doing("at 20 fail A B"), "The run ended before 'at 20 fail A B'"),
        (["--protocol", "rip", "--schedule", "sequential"], "rip always runs with schedule async"),
    ],
)
def test_what_did_not_go_as_asked_is_said(flags, warning):
    result = run(LINE, *flags)
    assert result.exit_code == 0
    assert warning in result.stderr.partition("Warning")[2]


def test_a_plain_run_has_no_warning():
    assert "Warning" not in run(LINE, "--protocol", "rip", *doing("at 20 fail A B", "converge")).stderr


@pytest.mark.parametrize("name", ["A", "Z"])
def test_a_node_stays_chosen_through_a_rename(name):
    script = doing("step", "rename A Z", "step")
    rows = run(LINE, *script, "--format", "csv", "--tables", "rounds", "--to", name).stdout.splitlines()
    assert {"0,B,A,1,A", "1,C,A,2,B", "2,D,Z,3,C"} <= set(rows)


def test_a_name_that_is_used_again_goes_with_its_new_node():
    tables = run_json(LINE, *doing("rename A Z", "link A E", "converge"), "--node", "Z")["tables"]
    assert list(tables) == ["Z"]


def test_routes_to_a_host_among_subnets_need_its_node_as_a_destination():
    network = "links: [[R1, R2]]\nsubnets: {lan: R1}\nhosts: {www: R2}\n"
    assert "Name 'R2' in --destinations" in flowed(run(network, "--to", "www").stderr)
    tables = run_json(network, "--to", "www", "--destinations", "R2")["tables"]
    assert tables["R1"] == {"R2": {"cost": 1, "next_hop": "R2"}}
