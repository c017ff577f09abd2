import os
import re
import subprocess
import sys
from collections import Counter
from dataclasses import replace
from itertools import permutations
from pathlib import Path
from random import Random

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rich.cells import cell_len

from dvtui.engine.events import Route
from dvtui.formats.loading import load
from dvtui.layout.scene import MovingPacket, Scene
from dvtui.model.edits import apply_edit
from dvtui.model.language import parse_action
from dvtui.model.network import Link, Network, Node, pair
from dvtui.tui.lines import ROLES, plain
from dvtui.tui.map.viewport import Viewport
from tests.tui.map.map_reader import links, network, places, text_of

ROOT = Path(__file__).parents[3]
FIVE = network("1 2 3, 1 3 5, 2 3 2, 2 4 4, 3 4 1, 4 5 6")
LINE = network("A B 1, B C 2, C D 3")
CAMPUS = network(
    "border core1, border core2, core1 core2, core1 science 2, core2 science 2, core1 library 2, gym arts 10,"
    "core2 dorms 4, library arts 5, science lab 3, dorms gym 10, core2 admin 2, admin library 3"
)
LESSONS = ["abilene", "bad-news", "five-nodes", "in-turn", "line", "packets", "rfc2453", "seven-nodes"]


def draw(net, size=(52, 17), **scene):
    return Viewport().draw(Scene(net, **scene), *size)


def edited(net, *actions):
    for action in actions:
        net = apply_edit(net, parse_action(action))[0]
    return net


def routes(**table):
    return {name: Route(*route) for name, route in table.items()}.get


def from_graph(graph, prefix=""):
    return Network(
        (Link(f"{prefix}{a}", f"{prefix}{b}") for a, b in graph.edges), (Node(f"{prefix}{n}") for n in graph)
    )


@pytest.mark.parametrize("size", [(52, 17), (55, 10), (78, 20), (118, 32)], ids=str)
@pytest.mark.parametrize("name", [*LESSONS, "campus"])
def test_small_networks_read_back_whole(name, size):
    net = CAMPUS if name == "campus" else load(ROOT / "topologies" / f"{name}.yaml").network
    lines = draw(net, size)
    assert places(lines).keys() == net.nodes.keys()
    read = links(lines)
    assert {pair(*ends) for ends in read} == net.links.keys()
    costs = re.findall(r"\d+", re.sub(r"\(.*?\)", " ", text_of(lines)))
    assert Counter(costs) == Counter(str(link.cost_from(link.a)) for link in net.links.values())
    for ends, passed in read.items():
        if on_the_line := set(re.findall(r"\d", passed)):
            assert on_the_line <= set(str(net.link(*ends).cost_from(ends[0])))


@pytest.mark.parametrize("seed", range(16))
def test_no_link_is_false_and_none_goes_missing_unannounced(seed):
    random = Random(seed)
    count = random.randint(2, 24)
    graph = nx.gnm_random_graph(count, random.randint(1, 2 * count), seed=seed)
    net = from_graph(graph, random.choice(["", "r", "core"]))
    size = random.randint(40, 110), random.randint(8, 30)
    view = Viewport()
    lines = view.draw(Scene(net), *size)
    if view.caption.startswith("overview"):
        view.zoom(1)
        lines = view.draw(Scene(net), *size)
    read = {pair(*ends) for ends in links(lines)}
    assert read <= net.links.keys()
    if not view.caption:
        assert places(lines).keys() == net.nodes.keys()
    for name in places(lines):
        more = re.search(rf"\({name}(?: \+(\d+))?\)", text_of(lines))[1] or 0
        assert sum(name in ends for ends in read) + int(more) == sum(name in ends for ends in net.links)


@settings(max_examples=40)
@given(
    names=st.lists(
        st.sampled_from(
            ["A", "東京", "São Paulo", "e\u0301", "[red]R1", "x" * 60, "x" * 59 + "y", "👩‍💻", "10"]
        ),
        min_size=1,
        unique=True,
    ),
    cost=st.sampled_from([1, 0.000001, 123456.789, 10**8]),
    pos=st.sampled_from([None, 0, 1e-300, 1e300]),
    size=st.tuples(st.integers(0, 70), st.integers(0, 18)),
    zoom=st.integers(-1, 2),
    ascii_only=st.booleans(),
)
def test_any_network_fills_any_pane_exactly(names, cost, pos, size, zoom, ascii_only):
    nodes = [Node(name, pos=None if pos is None else (pos * i, -pos)) for i, name in enumerate(names[1:])]
    net = Network([Link(names[0], name, cost) for name in names[1:]], [Node(names[0]), *nodes])
    scene = Scene(
        net, names[-1], None, names[0], lambda _: Route(cost, names[0]), names, ascii_only=ascii_only
    )
    view = Viewport()
    for _ in range(2):
        lines = view.draw(scene, *size)
        assert [cell_len(plain(line)) for line in lines] == [size[0]] * size[1]
        assert {role for line in lines for _, role in line} <= set(ROLES)
        assert not ascii_only or text_of(lines).isascii()
        view.zoom(zoom)
        view.pan(3, 1)


def test_an_empty_network_is_blank():
    view = Viewport()
    assert not text_of(view.draw(Scene(Network()), 30, 5)).strip()
    assert view.node_toward(1, 0) is None


def test_a_chain_is_a_row_with_arrows_and_costs_to_the_destination():
    lines = draw(LINE, destination="D", route=routes(A=(6, "B"), B=(5, "C"), C=(3, "D")))
    assert re.search(r"\(A\)─+1─+▶\(B\)─+2─+▶\(C\)─+3─+▶\[D\]", text_of(lines))
    assert re.search(r"=6 +=5 +=3", text_of(lines))


def test_a_loop_a_trace_and_a_failed_link_differ_without_colour():
    table = routes(A=(6, "B"), B=(5, "C"), C=(7, "B"))
    lines = draw(edited(LINE, "fail C D"), destination="D", route=table, path="ABCB")
    assert re.search(r"\(A\)━+1━+▶\{B\}◀═+2═+▶\{C\}╌+✗╌+\[D\]", text_of(lines))


def test_dead_ends_and_failed_nodes_are_marked():
    into_failure = draw(edited(LINE, "fail C"), destination="D", route=routes(A=(6, "B"), B=(5, "C")))
    assert re.search(r"\(A\)─+1─+▶!B!╌+2╌+▶✗C✗╌+3╌+\[D\]", text_of(into_failure))
    into_ignorance = draw(LINE, destination="D", route=routes(A=(6, "B")))
    assert re.search(r"▶!B!─+2─+\(C\)", text_of(into_ignorance))
    assert text_of(into_ignorance).count("=∞") == 2


def test_a_next_hop_with_no_link_left_is_named():
    assert "=9→Z" in text_of(draw(LINE, destination="D", route=routes(A=(9, "Z"))))


def test_selection_is_in_reverse_video():
    lines = draw(LINE, selected="B", selected_link=("D", "C"))
    assert [text for line in lines for text, role in line if role == "selected"] == ["(B)", "3"]


@pytest.mark.parametrize(("packet", "seen"), [(("A", "B", 0), "(A)●"), (("B", "A", 0), "●(B)")])
def test_packets_start_at_their_sender(packet, seen):
    assert seen in text_of(draw(LINE, packets=[MovingPacket(*packet), MovingPacket("A", "gone", 0.5)]))


@pytest.mark.parametrize(
    ("action", "label"),
    [("link B A 7 reverse_cost=2", "2/7"), ("link A B 0.333333", "≈0.333"), ("link A B 25000000", "25M")],
)
def test_costs_are_short_and_never_misleading(action, label):
    assert f"─{label}─" in text_of(draw(edited(network("A B"), action)))


def test_long_names_stay_distinct():
    net = network("distribution-switch-building-1 distribution-switch-building-2")
    assert sorted(name[-1] for name in places(draw(net))) == ["1", "2"]


def test_positions_are_respected():
    corners = {"A": (5, -5), "B": (-5, -5), "C": (-5, 5), "D": (5, 5)}
    at = places(draw(Network(LINE.links.values(), (Node(name, pos=pos) for name, pos in corners.items()))))
    assert at["C"][0] < at["D"][0] and at["B"][0] < at["A"][0]
    assert at["C"][1] < at["B"][1] and at["D"][1] < at["A"][1]


def test_failures_and_costs_move_nothing():
    view = Viewport()
    before = view.draw(Scene(CAMPUS), 52, 17)
    changed = edited(CAMPUS, "fail core1 core2", "link gym arts 12345", "link lab science 9")
    assert places(view.draw(Scene(changed, "gym"), 52, 17)) == places(before)
    assert view.draw(Scene(CAMPUS), 52, 17) == before


@pytest.mark.parametrize("size", [(30, 12), (54, 22), (100, 30)], ids=str)
@pytest.mark.parametrize("net", [FIVE, LINE, network("A B, B C, C A")], ids=["five", "line", "triangle"])
def test_the_map_fills_its_pane_one_way_or_the_other(net, size):
    rows = text_of(draw(net, size)).split("\n")
    columns = {x for row in rows for x, glyph in enumerate(row) if glyph != " "}
    used_rows = [row for row in rows if row.strip()]
    assert max(columns) - min(columns) >= 0.7 * size[0] or len(used_rows) >= 0.7 * size[1]


def test_a_used_diagonal_is_one_line():
    table = routes(**{"1": (9, "2"), "2": (6, "3"), "3": (4, "4"), "4": (5, "3")})
    text = text_of(draw(FIVE, destination="5", route=table, path="12343"))
    assert re.search("[╲╱]", text)
    assert not re.search("╲╲|╱╱", text)


def test_the_routers_of_a_subnet_are_marked_and_it_is_named_beside_them():
    table = routes(A=(3, "B"), B=(2, "C"), C=(0, "C"), D=(0, "D"))
    text = text_of(draw(LINE, destination="10.1.0.0/16", origins="CD", route=table))
    assert re.search(r"\(B\)─+2─+▶\[C\]─+3─+\[D\]", text)
    assert "10.1.0.0/16" in text


@pytest.mark.parametrize("action", ["link 5 6", "add Z", "remove 1", "unlink 2 3", "rename 3 X"])
def test_a_small_edit_keeps_the_other_nodes_in_formation(action):
    view = Viewport()
    before = places(view.draw(Scene(FIVE), 52, 17))
    after = places(view.draw(Scene(edited(FIVE, action)), 52, 17))
    assert after.keys() == edited(FIVE, action).nodes.keys()
    for a, b in permutations(after.keys() & before.keys(), 2):
        for axis in (0, 1):
            assert (after[a][axis] < after[b][axis]) == (before[a][axis] < before[b][axis])


def test_layout_depends_on_neither_line_order_nor_hashing():
    assert draw(Network(reversed(list(CAMPUS.links.values())))) == draw(CAMPUS)
    program = (
        "from dvtui.model.network import *; from dvtui.tui.map.viewport import *;"
        f"print(ascii(Viewport().draw(Scene(Network({list(CAMPUS.links.values())})), 52, 17)))"
    )
    other = subprocess.check_output(
        [sys.executable, "-c", program], env={**os.environ, "PYTHONHASHSEED": "7"}
    )
    assert other.decode().strip() == ascii(draw(CAMPUS))


def test_arrow_keys_reach_every_node_and_the_mouse_finds_each():
    view = Viewport()
    reached = ["lab"]
    for name in reached:
        at = places(view.draw(Scene(CAMPUS, name), 52, 17))
        assert view.node_at(*at[name]) == name
        for dx, dy in ((1, 0), (-1, 0), (0, 1), (0, -1)):
            if other := view.node_toward(dx, dy):
                assert (at[other][0] - at[name][0]) * dx + (at[other][1] - at[name][1]) * dy > 0
                if other not in reached:
                    reached.append(other)
    assert set(reached) == CAMPUS.nodes.keys()
    assert view.node_at(-1, -1) is None


def test_zoom_follows_the_selection_and_pan_leaves_it():
    view = Viewport()
    scene = Scene(LINE, "A")
    whole = view.draw(scene, 52, 17)
    view.zoom(2)
    assert "D" not in places(view.draw(scene, 52, 17))
    assert view.caption == "zoom 3x"
    view.pan(1000, 0)
    at = places(view.draw(scene, 52, 17))
    assert "A" not in at and view.node_at(*at["D"]) == "D"
    assert "B" in places(view.draw(replace(scene, selected="B"), 52, 17))
    view.zoom(-9)
    assert (view.draw(scene, 52, 17), view.caption) == (whole, "")


def test_a_large_network_shows_a_neighbourhood_with_the_next_hop():
    graph = nx.star_graph(1400)
    nx.add_path(graph, range(1400, 10_000))
    view = Viewport()
    view.zoom(4)
    asked = []

    def route(name):
        asked.append(name)
        return Route(1, "1400" if name == "0" else "1401" if name == "1400" else "0")

    scene = Scene(from_graph(graph), "0", None, "9999", route)
    lines = view.draw(scene, 52, 17)
    assert view.caption == "around 0"
    assert ("1400", "0") in links(lines)
    assert len(asked) < 50
    scene = Scene(scene.network, "0")
    assert {"4999", "5000", "5001"} <= places(view.draw(replace(scene, selected="5000"), 52, 17)).keys()
    lines = view.draw(replace(scene, selected_link=("7000", "7001")), 52, 17)
    assert ("7000", "7001") in links(lines)
    assert view.caption == "around 7000"


def test_a_neighbourhood_pans_and_zooms_out():
    view = Viewport()
    view.zoom(9)
    scene = Scene(from_graph(nx.path_graph(200)), "100")
    first = places(view.draw(scene, 52, 17))
    view.zoom(-1)
    assert len(places(view.draw(scene, 52, 17))) > len(first)
    ahead = view.node_toward(1, 0)
    view.pan(8, 0)
    view.draw(scene, 52, 17)
    assert view.caption == f"around {ahead}"
