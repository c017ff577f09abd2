"""Files in the shapes of course projects and tools. `samples.json` has the links of those that open."""

import json
import re
from pathlib import Path

import pytest

from dvtui.formats.loading import load
from dvtui.model.errors import DvtuiError

SAMPLES = Path(__file__).parent / "samples"
# Each link is [a, b, cost] or [a, b, cost, cost back].
LINKS = json.loads(SAMPLES.with_suffix(".json").read_text("utf-8"))
NEED_COLUMNS = ["ports.txt", "up-down.txt"]
# What each refusal must say, and the patterns with which the file opens, if there are any.
REFUSALS = {
    "address-port-cost-folder": ("P.txt, line 1: cannot read 'Q,192.0.2.11,41001,4'", "{to},{},{},{cost}"),
    "brace-triples.txt": ("line 1: .*{P,Q,4};{P,R,11}", "{from},{to},{cost}"),
    "closing-remark.txt": ("line 8: 'A small network", "{from} {to} {cost}"),
    "commands.txt": ("does not know this layout", "{from}-{to}-{cost}"),
    "connections.json": ("JSON is not a format that dvtui reads",),
    "diagram.drawio": ("XML is not a format that dvtui reads",),
    "frr-folder": ("R11/ripd.conf, line 3: this looks like a router's configuration",),
    "inet.txt": ("line 2: '0 120 840' looks like part of a table of nodes",),
    "ios-folder": ("R11.cfg, line 5: this looks like a router's configuration",),
    "keywords.conf": ("line 5: 'LINK N1 N2 6' looks like a command",),
    "lab-2": (
        "line 2: '1,4' looks like a neighbour and its cost.* open their folder",
        "{from}",
        "{to},{cost}",
    ),
    "link-number.txt": ("line 2: '1 1 2 4' looks like a link with its number", "{} {from} {to} {cost}"),
    "mininet_line.py.txt": ("line 1: this looks like a Mininet script",),
    "name-port-folder": ("confP.txt, line 2: '41000' is not the count", "{to} {cost} {}"),
    "named-network.json": ("JSON is not a format that dvtui reads",),
    "own-address-folder": ("rP.txt, line 1: the files' names do not say whose they are",),
    "own-id-folder": ("lab-1, line 1: '1' is not the count", "{to},{cost}"),
    "r-and-l.txt": ("does not know this layout", "l {from} {to} {cost}"),
    "repetita.graph": ("line 1: this looks like a REPETITA graph",),
    "rip-folder": ("config1.txt, line 2: this looks like one RIP daemon's configuration",),
    "rip-ini-folder": (r"1.ini, line 1: cannot read '\[ROUTER\]'",),
    "routelab.topo": ("line 1: .*'0 ADD_NODE 0 1 1'", "ADD_LINK {from} {to} {cost}"),
    "sections.txt": ("does not know this layout", "({from},{to}) delay"),
    "sndlib.txt": ("this looks like an SNDlib network", "( {from} {to} ) {} ("),
    "sndlib.xml": ("XML is not a format that dvtui reads", "<source>{from}</source><target>{to}</target>"),
    "three.brite": ("line 1: this looks like a BRITE topology",),
    "topology.net": ("line 7: this looks like a project of GNS3 0.8",),
    "total-count-folder": ("4100.costs, line 1: '4' is not the count", "{to} {cost}"),
    "tuple-folder": ("node0.txt, line 1: cannot read", "({to},{cost},{})"),
    "upper-triangle.txt": ("line 2: '3 12' is not a whole link",),
}


def assert_has_links(network, links):
    assert set(network.nodes) == {name for link in links for name in link[:2]}
    assert len(network.links) == len(links)
    for a, b, *costs in links:
        link = network.link(a, b)
        assert (link.cost_from(a), link.cost_from(b)) == (costs[0], costs[-1])


@pytest.mark.parametrize("name", [name for name in LINKS if name not in [*NEED_COLUMNS, *REFUSALS]])
def test_a_sample_opens_as_it_is(name):
    assert_has_links(load(SAMPLES / name).network, LINKS[name])


@pytest.mark.parametrize("name", NEED_COLUMNS)
def test_the_suggested_columns_give_the_right_network(name):
    with pytest.raises(DvtuiError) as refused:
        load(SAMPLES / name)
    (columns,) = re.findall(r"--columns (\S+)", str(refused.value))
    assert_has_links(load(SAMPLES / name, columns=columns).network, LINKS[name])


@pytest.mark.parametrize("name", REFUSALS)
@pytest.mark.parametrize("cost", ["auto", "hops"])
def test_any_other_sample_is_refused_with_its_true_reason(name, cost):
    with pytest.raises(DvtuiError, match=REFUSALS[name][0]) as refused:
        load(SAMPLES / name, cost=cost)
    assert not re.search(
        "--(columns|cost|input-format)|name (a|that) file", refused.value.mend, re.IGNORECASE
    )


@pytest.mark.parametrize("name", [name for name, (_, *patterns) in REFUSALS.items() if patterns])
def test_a_refused_sample_points_to_the_pattern_and_opens_with_it(name):
    with pytest.raises(DvtuiError, match="--link-pattern"):
        load(SAMPLES / name)
    assert_has_links(load(SAMPLES / name, pattern=REFUSALS[name][1:]).network, LINKS[name])


def test_every_sample_is_tried():
    assert {path.name for path in SAMPLES.iterdir()} == {*LINKS, *REFUSALS}
