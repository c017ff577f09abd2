"""Pasting a text gives the network that opening it gives, or says how it differs."""

from dataclasses import replace

import pytest
from hypothesis import given

from dvtui import Scenario
from dvtui.formats.loading import parse
from dvtui.formats.native.writer import to_yaml
from dvtui.model.network import with_parts
from dvtui.simulation.session import Session
from dvtui.tui.pasting import describe_paste, read_paste
from tests.model.values import networks

MATRIX = "  A B C\nA 0 2 5\nB 2 0 0\nC 5 0 0\n"


def paste(text, onto=""):
    """Return the state after a paste, and what the app says of it."""
    session = Session(parse(onto) if onto else Scenario())
    before = session.state.network
    pasted = read_paste(text, before)
    session.do_together(pasted.edits, restart=True)
    return session.state, describe_paste(pasted, before, session.state.network)


@pytest.mark.parametrize(
    "text",
    [
        "a b 1\nA B 5\n",
        "nodes: {P: {up: false}}\nsettings: {horizon: split}\nlinks: [[P, Q, 2], [A, B]]\n"
        "subnets: {lan: {routers: [Q], up: false}}\n",
        "settings: {protocol: rip, infinity: 99}\nlinks: [[A, B, 20]]\n",
        "links: [{from: A, to: B, up: false}]\ngiven: {A: {X: 3 via B}, B: {X: 7}}\n",
    ],
)
def test_a_paste_into_an_empty_network_gives_what_opening_gives(text):
    state, _ = paste(text)
    assert (state.network, state.settings) == (parse(text).network, parse(text).settings)


@given(networks())
def test_so_does_any_network_but_for_its_positions(network):
    if not network.nodes:
        return
    text = to_yaml(Scenario(network))
    opened = parse(text).network
    state, said = paste(text)
    unplaced = with_parts(opened, nodes=[replace(node, pos=None) for node in opened.nodes.values()])
    assert state.network == unplaced or "Took" in said
    assert ("positions" in said) == (unplaced != opened)


@pytest.mark.parametrize(
    "text", [MATRIX, "b a 2\nc a 5", "links: [[A, B, 2], {from: A, to: C, bandwidth: 200}]"]
)
def test_pasted_costs_replace_both_directions(text):
    state, _ = paste(text, "links: [{from: A, to: B, cost: 7, reverse_cost: 9}, [A, C, 3]]")
    links = state.network.links.values()
    assert [(link.cost_from(link.a), link.cost_from(link.b)) for link in links] == [(2, 2), (5, 5)]


@pytest.mark.parametrize(
    ("text", "onto", "words"),
    [
        ("a b 1", "links: [[A, C]]", "Took a for A."),
        (MATRIX, "links: [[B, C]]", "it keeps the link B–C."),
        ("A B 2", "links: [{from: A, to: B, delay: 2, up: false}]", "keeps the delay of A–B and A–B down."),
        ("A B 2", "nodes: {A: {up: false}}", "keeps A down."),
        ("links: [[A, B]]\nsettings: {horizon: split}", "", "Set horizon to split."),
        ("links: [[A, B]]\nscript: [converge]", "", "Left out its script"),
        ("links: [[A, B]]\nsubnets: {lan: A, LAN: B}", "", "Took "),
    ],
)
def test_what_differs_is_said(text, onto, words):
    assert words in paste(text, onto)[1]
