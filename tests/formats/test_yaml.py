import pytest
import yaml
from hypothesis import given, settings

from dvtui.formats.native.writer import to_yaml
from dvtui.model import actions
from dvtui.model.network import GivenRoute, Link, Network, Node, Subnet
from dvtui.model.scenario import Scenario, script_place
from dvtui.model.settings import Settings
from tests.formats.reading import costs, read, refusal, said
from tests.model.values import AWKWARD_NAMES, scenarios

TIDY = """\
version: 1
name: Every part
description: |-
  Two
  lines
settings:
  horizon: split
nodes:
  A: {pos: [0, 1.5]}
  B: {}
  'NO': {up: false}
links:
  - [A, B, 3]
  - {from: A, to: 'NO', bandwidth: 100, delay: 0.02}
hosts:
  www.example.com: B
script:
  - fail A B
"""
EVERY_PART = Scenario(
    Network(
        [Link("A", "NO", bandwidth=100, delay=0.02), Link("A", "B", 3)],
        [Node("NO", up=False), Node("A", pos=(0, 1.5))],
        {"www.example.com": "B"},
    ),
    Settings(horizon="split"),
    script=(actions.Fail("A", "B"),),
    name="Every part",
    description="Two\nlines",
)


def test_the_tidy_form():
    assert to_yaml(EVERY_PART) == TIDY
    assert read(TIDY) == EVERY_PART
    assert script_place(read(TIDY, name="net.yaml"), 0) == ("net.yaml", 18)


@settings(max_examples=150)
@given(scenarios)
def test_save_then_load_is_the_identity(scenario):
    text = to_yaml(scenario)
    assert read(text) == scenario
    assert yaml.safe_load(text).get("name", "") == scenario.name


WITH_DESTINATIONS = """\
version: 1
settings:
  destinations: [10.0.1.0/24, N1]
  connected_cost: 1
links:
  - {from: A, to: B, subnet: 10.0.0.0/30}
subnets:
  10.0.0.0/30: {up: false}
  10.0.1.0/24: [A, B]
  lab: {routers: [B], up: false}
given:
  A: {N1: 7, N2: 3 via B}
"""


def test_subnets_and_given_routes_are_read_and_written():
    network = Network(
        [Link("A", "B", subnet="10.0.0.0/30")],
        subnets=[
            Subnet("10.0.0.0/30", up=False),
            Subnet("10.0.1.0/24", ("A", "B")),
            Subnet("lab", ("B",), up=False),
        ],
        given=[GivenRoute("A", "N1", 7), GivenRoute("A", "N2", 3, "B")],
    )
    scenario = Scenario(network, Settings(destinations=("10.0.1.0/24", "N1"), connected_cost=1))
    assert read(WITH_DESTINATIONS) == scenario
    assert to_yaml(scenario) == WITH_DESTINATIONS


@pytest.mark.parametrize("name", [*AWKWARD_NAMES, " a", "all"])
def test_any_name_survives_as_a_destination_or_a_next_hop(name):
    as_router = Network(
        [Link("hub", name)], subnets={"lan": [name]}, given=[GivenRoute("hub", "far", 2.5, name)]
    )
    as_subnet = Network([Link("hub", "rim", subnet=name)], given=[GivenRoute("hub", name, 2)])
    for network in (as_router, as_subnet):
        scenario = Scenario(network, Settings(destinations=(name,)))
        assert read(to_yaml(scenario)) == scenario


@pytest.mark.parametrize("route", ["3 via B", "3/B", "[3, B]", "{cost: 3, next_hop: B}"])
def test_ways_to_write_a_given_route(route):
    network = read(f"links: [[A, B]]\ngiven:\n  A: {{N: {route}, M: inf, A: 0}}").network
    assert list(network.given.values()) == [GivenRoute("A", "N", 3, "B")]


def test_names_without_brackets():
    scenario = read("links: [[1, 2]]\nsubnets:\n  x: 1\n  y: 1, 2\nsettings:\n  destinations: 1,2")
    assert [subnet.routers for subnet in scenario.network.subnets.values()] == [("1",), ("1", "2")]
    assert scenario.settings.destinations == ("1", "2")


def test_names_stay_as_written():
    scenario = read("links: [[NO, 010], [1.10, 10.0.0.1], [null, '[red]R1']]")
    assert set(scenario.network.nodes) == {"NO", "010", "1.10", "10.0.0.1", "null", "[red]R1"}


@pytest.mark.parametrize(
    "text",
    [
        "edges:\n- {source: A, target: B, weight: 2.5}",
        "Routers: [A, B]\nLINKS:\n- A B 2.5",
        "links:\n- A B 2,5",
        "links:\n- A, B, 2.5",
        "links:\n- A - B 2.5",
        "- [A, B, 2.5]",
        "---\n# comment\n  links: [[A, B, 2.5]]\n...",
        '{"links": [["A", "B", 2.5]]}',
        '{"version": 1, "links": [{"source": "A", "target": "B", "cost": 2.5}]}',
        "nodes:\n- name: A\n- B:\nlinks:\n- <<: {cost: 2.5}\n  from: A\n  to: B",
    ],
)
def test_obvious_spellings(text):
    assert read(text).network == Network([Link("A", "B", 2.5)])


def test_a_note_may_hold_a_colon():
    assert read("nodes: [A]\nscript:\n- note Look: a loop").script == (actions.Note("Look: a loop"),)


def test_a_link_to_an_unlisted_node_is_pointed_out():
    assert "Added Olso" in said(read("nodes: [Bern, Oslo]\nlinks: [[Bern, Olso]]"))


def test_another_metric_replaces_the_costs():
    assert costs(read(TIDY, cost="hops")) == {"A B": 1, "A NO": 1}


def _aliases(levels):
    lines = [f"k{n}: &k{n} [{', '.join([f'*k{n - 1}'] * 9)}]" for n in range(1, levels)]
    return "\n".join(["k0: &k0 [a]", *lines])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("links:\n- [A, B, 0]", "line 2: the cost of link A–B is 0"),
        ("links:\n- from: A\n  to: B\n  cost: -2", "line 4: the cost of link A–B is -2"),
        ("links:\n- [A, B, ten]", "'ten', which is not a number"),
        ("links:\n- [A, B, 2,5]", "Write decimals with a point"),
        ("links:\n- {from: A, to: B, cost: 2,5}", "Write decimals with a point"),
        ("links:\n- A-B 3", "could be two names"),
        ("links:\n- [A, A]", "line 2: a link joins 'A' to itself"),
        ("links:\n- [A, B]\n- [B, C]\n- [B, A]", "on line 2 and line 4"),
        ("links: []\nname: a\nlinks: []", "on line 1 and line 3"),
        ("links: []\nedges: []", "on line 1 and line 2"),
        ("nodes:\n- A\n- A", "on line 2 and line 3"),
        ("linsk:\n- [A, B]", "line 1: a network file has no key 'linsk'. Did you mean 'links'?"),
        ("nodes: [A]\nhorizon: split", "Put it under 'settings'"),
        ("nodes: [A]\nsettings:\n  horizon: splat", "line 3: horizon cannot be 'splat'"),
        ("nodes: [A]\nhosts:\n  www: B", "line 3: the host 'www' is on 'B'"),
        ("nodes: [A]\nscript:\n- step\n- fial A", "line 4: there is no action 'fial'"),
        ("nodes: [A]\nsubnets:\n  x: [A]\n  y: [Q]\n  z: [R]", "line 4: the subnet 'y' is on 'Q'"),
        ("nodes: [A]\nsubnets:\n  x:", "line 3: the subnet 'x' is on no router"),
        ("nodes: [A]\nsubnets: [x]", "line 2: 'subnets' must be keys with values"),
        ("links:\n- [A, B]\n- {from: B, to: C, subnet: A}", "line 3: 'A' names both a subnet and a node"),
        (
            "nodes: [A, B]\ngiven:\n  A:\n    N: 1\n    M: 2 via B",
            "line 5: the given route A to M at 2 via B",
        ),
        ("nodes: [A]\ngiven:\n  Q: {N: 1}", "line 3: a route is given to 'Q'"),
        ("nodes: [A]\ngiven:\n  A: {N 1}", "line 3: the given route from A to N 1 has no cost"),
        ("nodes: [A]\ngiven:\n  A: {N: far}", "line 3: the given cost from A to N is 'far'"),
        ("future: 1\nversion: 2", "format version 2"),
        ("name: nothing", "neither 'links' nor 'nodes'"),
        ("links:\n- [A, B\n- [B, C]", "line 2: this is not valid YAML"),
        ("links:\n\t- [A, B]", "Use spaces, not tabs"),
        ("nodes: [A]\n---\nnodes: [B]", "second YAML document"),
        ("nodes: !!python/object/apply:os.getcwd []\nlinks: !mine []", "YAML tag"),
        pytest.param("links: " + "[" * 100_000, "limit of 32 levels", id="nesting"),
        pytest.param(_aliases(12), "aliases written out", id="aliases"),
        ("links: &a [*a]", "refers to nothing"),
    ],
)
def test_refusals_name_the_line_and_cause(text, message):
    assert message in refusal(text)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("script:\n- note Watch link #2 fail", "Line 3: YAML takes '#2 fail' for a comment"),
        ("script:\n- note Look: link #2", "Line 3: YAML takes '#2'"),
        ("script:\n- note A long one\n  about step # 3", "Line 4: YAML takes '# 3'"),
        ("name: Lab #3", "Line 2: YAML takes '#3'"),
        ("script:\n- note Watch   # a real comment\n- fail A B #1", ""),
        ("script:\n- 'note Watch link #2'", ""),
        ("script: |\n  note Watch link #2\n  note Done", ""),
        ("script: [note one, converge] #1", ""),
    ],
)
def test_text_that_a_comment_cuts_short_gets_a_warning(text, warning):
    assumptions = " ".join(read(f"links: [[A, B]]\n{text}\n").assumptions)
    assert assumptions.startswith(warning) and bool(assumptions) == bool(warning)
