import re

import pytest
from hypothesis import given

from dvtui.model.network import with_parts
from tests.oracle import live_graph
from tests.protocols.harness import Run, assert_shortest_paths, network_of, play, scenarios

SIX = "u v 2, u w 5, u x 1, v w 3, v x 2, w x 3, w y 1, w z 5, x y 1, y z 2"


def test_dijkstras_steps_are_tabulated():
    """The network is Kurose and Ross's. The rows follow from it, with the tie at 2 taken in node order."""
    run = Run(SIX, protocol="link-state")
    run.converge()
    _, steps = run.engine.state_tables("u")
    assert steps.headings == ("step", "N′", "v", "w", "x", "y", "z")
    assert steps.rows == [
        ("0", "u", "2, u (v)", "5, u (w)", "1, u (x)", "∞", "∞"),
        ("1", "ux", "2, u (v)", "4, x (x)", "", "2, x (x)", "∞"),
        ("2", "uxv", "", "4, x (x)", "", "2, x (x)", "∞"),
        ("3", "uxvy", "", "3, y (x)", "", "", "4, y (x)"),
        ("4", "uxvyw", "", "", "", "", "4, y (x)"),
        ("5", "uxvywz", "", "", "", "", ""),
    ]
    assert "u → x → y → z, at cost 4" in run.engine.remarks("u", "z")[0]


def test_the_steps_of_a_large_network_list_what_improved():
    run = Run(", ".join(f"{number} {number + 1} 1" for number in range(30)), protocol="link-state")
    run.converge()
    _, steps = run.engine.state_tables("0")
    assert steps.headings == ("step", "added to N′", "improved")
    assert steps.rows[4] == ("4", "4", "5: 5, 4 (1)")


def test_an_advertisement_travels_one_hop_a_round_and_never_back():
    run = Run("A B 1, B C 2, C D 1", protocol="link-state")
    for origins in ("A", "AB", "ABC", "ABCD"):
        assert "".join(row[0] for row in run.engine.state_tables("A")[0].rows) == origins
        run.step()
    run.converge()
    assert (run.engine.clock, run.engine.entries) == (3, 4 * 3)  # Each of four crosses three links once.
    run.do("fail C D")
    run.converge()
    assert run.engine.state_tables("A")[0].rows == [
        ("A", "1", "B=1", ""),
        ("B", "1", "A=1, C=2", ""),
        ("C", "2", "B=2", ""),
        ("D", "1", "C=1", "unreachable"),
    ]


@pytest.mark.parametrize("schedule", ["sync", "sequential", "async"])
@pytest.mark.parametrize(("before", "after"), [(2, 5), (5, 2)])
def test_a_sequence_number_used_twice_does_not_hide_the_newer_links(schedule, before, after):
    run = Run(f"A B {before}, B C 1, C D 1", protocol="link-state", schedule=schedule)
    run.converge()
    # Only D remembers B's first #1 when B issues another.
    for edit in (
        "fail C D",
        "fail A",
        "fail B",
        "fail C",
        f"link A B {after}",
        "restore A",
        "restore C",
        "restore B",
    ):
        run.do(edit)
    run.converge()
    run.do("restore C D")
    run.converge()
    assert_shortest_paths(run)


@given(scenarios(["link-state"]))
def test_connected_nodes_end_with_each_others_links_and_steps_that_match_the_table(scenario):
    run, script = scenario
    play(run, script)
    run.converge()
    graph = live_graph(run.engine.network)
    for node in graph:
        table, (database, steps) = run.engine.table(node), run.engine.state_tables(node)
        links = {
            name: ", ".join(
                f"{to}={float(graph[name][to]['weight']):.12g}" for to in graph if to in graph[name]
            )
            for name in table
        }
        assert {row[0]: row[2] for row in database.rows if not row[3]} == {
            name: text or "no links" for name, text in links.items()
        }
        first_hop = {}
        for earlier, row in zip(steps.rows, steps.rows[1:], strict=False):
            name = row[1].removeprefix(earlier[1]).strip()
            label = earlier[steps.headings.index(name)]
            cost, predecessor, next_hop = re.fullmatch(r"(.+), (.+) \((.+)\)", label).groups()
            first_hop[name] = first_hop.get(predecessor, name)
            assert next_hop == first_hop[name]
            assert float(cost) == table[name].cost
            assert run.engine.settings.ties == "keep" or first_hop[name] == table[name].next_hop
        assert {node, *first_hop} == table.keys()


def test_a_router_is_a_destination_only_while_tables_list_it():
    run = Run(with_parts(network_of("A B 1, B C 1"), subnets={"lan": ["A"]}), protocol="link-state")
    for edit, entry in (("given A C 7", "1/C"), ("given A C inf", None)):
        run.do(edit)
        run.converge()
        assert run.entry("B", "C") == entry
