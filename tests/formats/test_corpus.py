"""What a release read rightly is still read so. The corpus holds each text under what it was written from."""

from pathlib import Path

import pytest
import yaml

from dvtui import check, load


def corpus(name):
    groups = yaml.safe_load((Path(__file__).parent / "corpus" / name).read_text("utf-8"))
    cases = [pytest.param(group, text, id=text[:60]) for group in groups for text in group["texts"]]
    return pytest.mark.parametrize(("group", "text"), cases)


def links_of(group):
    return [(str(a), str(b), cost) for a, b, cost in group["links"]]


@corpus("networks.yaml")
def test_a_network_opens(group, text, tmp_path):
    (tmp_path / "network").write_text(text, "utf-8")
    network = load(tmp_path / "network").network
    links = links_of(group)
    assert set(network.nodes) == {*(name for link in links for name in link[:2]), *group.get("alone", ())}
    assert len(network.links) == len(links)
    for a, b, cost in links:
        assert (network.link(a, b).cost_from(a), network.link(a, b).cost_from(b)) == (cost, cost)


@corpus("answers.yaml")
def test_right_answers_pass(group, text):
    marks = check(links_of(group), text, partial=True)
    assert (marks["passed"], marks["checked"]) == (True, group["entries"])


@corpus("answers.yaml")
def test_the_same_answers_fail_on_dearer_links(group, text):
    marks = check([(a, b, 10 * cost) for a, b, cost in links_of(group)], text, partial=True)
    assert marks["checked"] == group["entries"]
    assert len(marks["wrong"]) == min(group["entries"], 6)
    assert {bool(wrong["given"]["next_hop"]) for wrong in marks["wrong"]} == {group["next_hops"]}
