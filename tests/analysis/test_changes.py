import math

import networkx as nx
import pytest

from dvtui import Network, Route, Scenario, Settings
from dvtui.analysis.route_changes import EditComparer
from dvtui.model.language import parse_action
from dvtui.simulation.player import play

LINE = [("A", "B"), ("B", "C"), ("C", "D")]


def played(*script, links=LINE, **settings):
    return play(Scenario(Network(links), Settings(**settings), script=script)).session


def effect_of(*script, **options):
    return EditComparer(played(*script, **options)).compare()


def entries(effect):
    return [change.node + change.destination for change in effect.changes]


@pytest.mark.parametrize(
    "settings", [{}, {"schedule": "sequential"}, {"schedule": "async"}, {"protocol": "link-state"}]
)
def test_the_changed_costs_are_those_of_networkx_and_the_worst_come_first(settings):
    graph = nx.relabel_nodes(nx.random_labeled_tree(12, seed=3), str)
    graph.add_edges_from([("0", "5"), ("2", "9")])
    nx.set_edge_attributes(graph, {(a, b): 0.5 + int(a) * int(b) % 5 for a, b in graph.edges}, "weight")
    graph.add_edge("leaf", "1", weight=1)
    links = list(graph.edges(data="weight"))
    before = dict(nx.all_pairs_dijkstra_path_length(graph))
    graph.remove_edges_from([("leaf", "1"), ("0", "5")])
    graph.add_weighted_edges_from([("3", "7", 0.25), ("new", "4", 2)])
    after = dict(nx.all_pairs_dijkstra_path_length(graph))
    costs = {(a, b): (before.get(a, {}).get(b), after[a].get(b)) for a in graph for b in graph}

    edits = ["fail leaf 1", "fail 0 5", "link 3 7 0.25", "link new 4 2"]
    effect = effect_of("converge", *edits, "converge", links=links, **settings)
    found = {(node, to): (old and old.cost, new and new.cost) for node, to, old, new in effect.changes}

    assert {entry: pair for entry, pair in found.items() if pair[0] != pair[1]} == {
        entry: pair for entry, pair in costs.items() if pair[0] != pair[1]
    }
    rises = [
        (math.inf if new is None else new) - (math.inf if old is None else old) for old, new in found.values()
    ]
    assert rises == sorted(rises, reverse=True)
    assert {math.inf, -math.inf} < set(rises)
    assert effect.changes[-1] == list(effect.changes)[-1]


def test_the_summary_counts_each_kind():
    square = [*LINE, ("D", "A")]
    effect = effect_of("converge", "fail A B", "converge", links=square)
    # A–B goes the long way, and the two pairs of opposite corners avoid it.
    assert entries(effect) == ["AB", "BA", "AC", "BD", "CA", "DB"]
    assert effect.summary == "6 routes changed: 2 more expensive, 4 rerouted at the same cost."
    assert effect.cause == "'fail A B'"


def test_before_convergence_the_summary_says_so():
    assert effect_of("converge", "fail A B").summary == "No route changed so far."


@pytest.mark.parametrize(
    ("script", "edits"),
    [
        (["link A B 2", "step", "link B C 2", "trace A D", "link C D 2"], ["link B C 2", "link C D 2"]),
        (["link A B 2", "step 2", "link B C 2", "step", "back 2"], ["link A B 2"]),
        (["at 5 link A B 2", "at 9 link B C 2", "at 9 link C D 2", "converge"], ["link B C 2", "link C D 2"]),
        (["at 5 link A B 2", "converge", "set horizon split"], ["set horizon split"]),
    ],
)
@pytest.mark.parametrize("schedule", ["sync", "async"])
def test_the_last_group_is_the_edits_with_no_step_between(script, edits, schedule):
    effect = effect_of("converge", *script, schedule=schedule)
    assert [str(edit) for edit in effect.edits] == edits


def test_a_scheduled_edit_is_compared_with_the_round_before_it():
    effect = effect_of("at 9 link C D 5", "converge")
    assert entries(effect) == ["AD", "BD", "CD", "DA", "DB", "DC"]
    assert effect.changes[0][2:] == (Route(3, "B"), Route(7, "B"))


@pytest.mark.parametrize("script", [["converge"], ["fail A B", "reset", "converge"]])
def test_a_run_with_no_edit_has_nothing_to_compare(script):
    assert effect_of(*script) is None


def test_a_rename_changes_no_route():
    assert entries(effect_of("converge", "rename b Y", "rename Y Z", "converge")) == []
    effect = effect_of("converge", "rename D Z", "link C Z 2", "converge")
    assert entries(effect) == ["AZ", "BZ", "CZ", "ZA", "ZB", "ZC"]


def test_a_removed_node_is_told_from_another_that_takes_its_name():
    effect = effect_of("converge", "remove D", "rename A D", "converge")
    assert all("D (removed)" in change[:2] and change.new is None for change in effect.changes)
    assert len(effect.changes) == 7


def test_one_comparer_follows_a_session_through_steps_undo_and_new_edits():
    session = played("converge")
    comparer = EditComparer(session)
    for text in ("link C D 5", "step"):
        session.do(parse_action(text))
    assert entries(comparer.compare()) == ["DA", "DB", "DC", "CD"]  # C believes B, at 3.
    session.undo()
    assert comparer.compare() is None
    for text in ("link A B 5", "converge", "link A B 6", "converge"):
        session.do(parse_action(text))
    assert comparer.compare().changes[0] == ("A", "B", Route(5, "B"), Route(6, "B"))
