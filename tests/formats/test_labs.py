"""containerlab, Kathará, netlab, routesim2 and CS145."""

import json

import pytest

from dvtui import Simulation
from dvtui.formats.loading import load
from tests.formats.reading import costs, read, refusal, said, script

TRIANGLE_AND_TAIL = {"r1 r2": 1, "r1 r3": 1, "r2 r3": 1, "r3 r4": 1}
KATHARA = """LAB_DESCRIPTION="Three on a LAN, and one more"
# r1 is the gateway
r1[0]="A"
r1[image]="kathara/frr"
r1[sysctl]="net.ipv4.ip_forward=1"
r2[0]=A
r3[0]='A/02:42:ac:11:00:02'
r3[1]="B"  # the uplink
r4[0]="B"
r4[1]="C"
"""
CONTAINERLAB = """topology:
  groups: {switches: {kind: ovs-bridge}}
  nodes: {r1: , r2: , r3: , r4: , br1: {kind: bridge}, br2: {group: switches}}
  links:
  - endpoints: [r1:e1, br1:e1]
  - endpoints: [r2:e1, br2:e1]
  - endpoints: [br1:e2, br2:e2]
  - endpoints: [br2:e3, r3:e1]
  - endpoints: [r3:e2, r4:e1]
"""
NODES = "nodes: [r1, r2, r3, r4]\n"


@pytest.mark.parametrize(
    "text",
    [
        KATHARA,
        CONTAINERLAB,
        NODES + "links: [r1-r2-r3, r3-r4, r4]",
        NODES + "links: [[r1, r2, r3], [r3, r4]]",
        NODES + "links:\n- r1:\n  r2:\n  r3:\n  prefix.ipv4: 10.0.0.0/24\n- interfaces: [r3, {node: r4}]",
        NODES + "module: [ospf]\nlinks:\n  core: [r1-r2-r3]\n  edge: [r3-r4]",
        NODES + "defaults.device: frr\nlinks: [r3-r4]\nvlans: {red: {links: [r1-r2-r3]}}",
        "nodes: {r1: , r2: , r3: , r4: , s: {role: bridge}}\nlinks: [r1-s, r2-s, r3-s, r3-r4]",
        "groups: {_auto_create: true, all: {members: [r1, r2, r3, r4]}}\nlinks: [r1-r2-r3, r3-r4]",
    ],
)
def test_routers_on_a_lan_are_one_hop_apart(text):
    scenario = read(text)
    assert costs(scenario) == TRIANGLE_AND_TAIL
    assert list(scenario.network.nodes) == ["r1", "r2", "r3", "r4"]
    assert "Found 1 LAN" in said(scenario)


def test_a_kathara_lab_opens_by_its_folder(tmp_path):
    (tmp_path / "lab.conf").write_text(KATHARA)
    (tmp_path / "r1.startup").write_text("ip address add 10.0.0.1/24 dev eth0")
    assert costs(load(tmp_path)) == TRIANGLE_AND_TAIL


@pytest.mark.parametrize(
    ("text", "links"),
    [
        (NODES + "links:\n- {r1: , r2: , ospf.cost: 5}", {"r1 r2": 5}),
        (NODES + "links:\n- {r1: {ospf: {cost: 2}}, r2: , ospf.cost: 5}", {"r1 r2": (2, 5)}),
        (NODES + "links:\n- {r1.isis.metric: 3, r2: }", {"r1 r2": (3, 10)}),
        (NODES + "provider: clab\nlinks:\n- {group: g, ospf.cost: 4, members: [r1-r2]}", {"r1 r2": 4}),
        ("provider: clab\nnodes: [pe-1, p]\nlinks: [pe-1-p]", {"p pe-1": 1}),
        (CONTAINERLAB + "    vars: {cost: [2, 9]}", TRIANGLE_AND_TAIL | {"r3 r4": (2, 9)}),
    ],
)
def test_costs_and_names_in_labs(text, links):
    assert costs(read(text)) == links


EVENTS = """0 ADD_NODE 1
0 ADD_LINK 1 2 9
0 ADD_LINK 2 1 2
0 ADD_LINK 2 3 2# the last link
1 PRINT "two links"
400 ADD_NODE 4
400 ADD_LINK 4 1 6
10 CHANGE_LINK 1 2 100
900 DELETE_NODE 2
950 DELETE_LINK 2 3
960 ADD_LINK 3 4 1
999 DRAW_PATH 1 3
"""


def test_routesim_events_become_the_script():
    scenario = read(EVENTS)
    assert costs(scenario) == {"1 2": 2, "2 3": 2}
    assert script(scenario) == (
        "converge; link 1 2 100; converge; add 4; link 4 1 6; converge; "
        "remove 2; converge; link 3 4 1; converge"
    )
    assert "Skipped the removal of '2–3' on line 10" in said(scenario)
    simulation = Simulation(scenario)
    for action in scenario.script:
        simulation.do(action)
    assert simulation.table("1")["3"].cost == 6 + 1


def cs145(**changed):
    network = {
        "routers": ["A", "B"],
        "clients": ["a"],
        "links": [["A", "B", 1, 1, 3, 8], ["a", "A", 1, 2, 1, 1]],
        "changes": [[24, ["B", "A", 1, 1, 5, 2], "up"], [12, ["A", "B"], "down"]],
        "visualize": {"locations": {"A": [1, 2]}},
    }
    return json.dumps(network | changed, indent="\t")


def test_cs145_changes_become_the_script():
    scenario = read(cs145())
    assert costs(scenario) == {"A B": (3, 8), "A a": 1}
    assert script(scenario) == "converge; unlink A B; converge; link B A 5 reverse_cost=2; converge"
    assert scenario.network.nodes["A"].pos == (1, -2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('r1[0]="A"\nr2 A', "line 2: cannot read 'r2 A' as a line of a Kathará lab"),
        ('r1[0]="A"\nr1[0]="B"', "line 2: 'r1[0]' is given twice"),
        (NODES + "links:\n- r1-r2\n- r2-r5", "line 4: 'r5' is not among the nodes of this netlab topology"),
        (
            NODES + "plugin: [fabric]\nfabric: {leafs: 4}\nlinks: []",
            "line 3: this netlab topology uses 'fabric'",
        ),
        ("0 ADD_LINK 1 2 3\n0 ADD_LINK 1 2 10 10", "line 2: in routesim2, ADD_LINK takes 3 values, not 4"),
        ("0 ADD_LINK 1 2 3\n5 ADD_LNK 1 3 1", "line 2: routesim2 has no command 'ADD_LNK'"),
        (cs145(links=[["A", "B", 3]]), "cannot read '[A, B, 3]' as a link of CS145 JSON"),
        (cs145(changes=[[5, ["A", "B"], "flap"]]), "as a change in CS145 JSON"),
    ],
)
def test_refusals_name_the_line_and_cause(text, message):
    assert message in refusal(text)


OSPF = "module: [ospf, vlan]\n" + NODES
RED = "vlans: {red: {ospf.cost: 7}, blue: {ospf.cost: 4}}\n"


@pytest.mark.parametrize(
    ("text", "links"),
    [
        # OSPF divides 100 Mbit/s by the bandwidth, which is in kbit/s, and IS-IS has a fixed default.
        (OSPF + "links:\n- {r1: , r2: , bandwidth: 1000}\n- r2-r3", {"r1 r2": 100, "r2 r3": 1}),
        (
            OSPF + "ospf.reference_bandwidth: 10000\nlinks:\n- {r1: , r2: , bandwidth: 100000}\n- r2-r3",
            {"r1 r2": 100, "r2 r3": 10},
        ),
        (OSPF + "links:\n- {r1: , r2: , bandwidth: 1000, ospf.cost: 3}", {"r1 r2": 3}),
        (
            "module: [isis]\n" + NODES + "links: [r1-r2, {r1: , r3: , isis.metric: 15}]",
            {"r1 r2": 10, "r1 r3": 15},
        ),
        (OSPF + "vlans: {red: {ospf.cost: 7, links: [r1-r2]}}\nlinks: [r2-r3]", {"r1 r2": 7, "r2 r3": 1}),
        (OSPF + RED + "links:\n- {r1: , r2: , vlan.access: red}", {"r1 r2": 7}),
        (OSPF + RED + "links:\n- {r1: , r2: , vlan.trunk: [red, blue]}", {"r1 r2": 4}),
        (OSPF + RED + "links:\n- {r1.vlan.trunk.red.ospf.cost: 2, r2.vlan.access: red}", {"r1 r2": (2, 7)}),
        (
            OSPF
            + RED
            + "groups: {g: {members: [r1], vlans.red.ospf.cost: 9}}\nlinks: [{r1: , r2: , vlan.access: red}]",
            {"r1 r2": (9, 7)},
        ),
        (
            OSPF + "groups: {v: {type: vlan, members: [red], ospf.cost: 6}}\nvlans: {red: {links: [r1-r2]}}",
            {"r1 r2": 6},
        ),
    ],
)
def test_netlab_costs_are_those_that_the_routers_would_use(text, links):
    assert costs(read(text)) == links


def test_a_netlab_bandwidth_can_give_the_costs():
    scenario = read(NODES + "provider: clab\nlinks:\n- {r1: , r2: , bandwidth: 100000}", cost="bandwidth")
    assert (scenario.network.link("r1", "r2").bandwidth, costs(scenario)) == (100, {"r1 r2": 10})


@pytest.mark.parametrize(
    "nodes",
    [
        "nodes: {r1: , r2: , r3: , r4: , h1: {device: linux}}",
        "nodes: {r1: , r2: , r3: , r4: , h1: {role: host}}",
        "nodes: [r1, r2, r3, r4, h1]\ngroups: {hosts: {members: [h*], device: linux}}",
        "nodes: [r1, r2, r3, r4, h1]\ngroups: {in: ['~h.'], out: {members: [in], role: host}}",
        "nodes: [r1, r2, r3, r4, h1]\ndefaults.device: linux\ngroups: {r: {members: ['r?'], role: router}}",
    ],
)
def test_netlab_hosts_do_not_forward(nodes):
    scenario = read(f"module: [ospf]\n{nodes}\nlinks: [r1-r2, r2-r3, r3-r4, h1-r1, h1-r4]")
    assert (costs(scenario), scenario.network.hosts) == ({"r1 r2": 1, "r2 r3": 1, "r3 r4": 1}, {"h1": "r1"})
    assert "attached h1 to r1" in said(scenario)


@pytest.mark.parametrize("kind", ["vlan", "vrf"])
def test_netlab_groups_of_vlans_and_vrfs_hold_no_routers(kind):
    groups = f"groups: {{_auto_create: true, all: [r1, r2], some: {{type: {kind}, members: [red]}}}}"
    assert list(read(f"{groups}\nlinks: [r1-r2]").network.nodes) == ["r1", "r2"]
