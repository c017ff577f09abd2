import re
from dataclasses import replace

import networkx as nx
import pytest
from rich.cells import cell_len

from dvtui.engine.events import Route
from dvtui.layout.scene import Scene
from dvtui.model.network import Link, Network, Node
from dvtui.tui.lines import plain
from dvtui.tui.map.viewport import Viewport
from tests.tui.map.map_reader import links, places, text_of
from tests.tui.map.test_map import edited, from_graph, routes

SIZE = (56, 14)
SIDE = 12


def grid(keep=lambda x, y: True, without_position=()):
    """Return a square grid of nodes named x_y, each at that position."""
    graph = nx.grid_2d_graph(SIDE, SIDE)
    graph = graph.subgraph(node for node in graph if keep(*node))
    names = {(x, y): f"{x}_{y}" for x, y in graph}
    nodes = [Node(name, pos=None if name in without_position else pos) for pos, name in names.items()]
    return Network([Link(names[a], names[b]) for a, b in graph.edges], nodes)


def inked(lines):
    return {(x, y) for y, line in enumerate(lines) for x, glyph in enumerate(plain(line)) if glyph != " "}


def cell_of(glyph, lines):
    [cell] = [(plain(line).index(glyph), y) for y, line in enumerate(lines) if glyph in plain(line)]
    return cell


@pytest.mark.parametrize("ascii_only", [False, True])
def test_geography_keeps_its_shape(ascii_only):
    letter_l = grid(lambda x, y: x < 4 or y < 4)
    view = Viewport()
    lines = view.draw(Scene(letter_l, ascii_only=ascii_only), *SIZE)
    assert view.caption.startswith("overview")
    assert text_of(lines).isascii() == ascii_only
    cells = inked(lines)
    middle = SIZE[0] // 2, SIZE[1] // 2
    assert {(x > middle[0], y < middle[1]) for x, y in cells} == {
        (False, True),
        (False, False),
        (True, False),
    }
    assert {y for _, y in cells} == set(range(SIZE[1]))


def test_a_node_without_a_position_lies_among_its_neighbours():
    scene = Scene(grid(), "3_8")
    guessed = Viewport().draw(replace(scene, network=grid(without_position=["3_8"])), *SIZE)
    assert cell_of("●", guessed) == cell_of("●", Viewport().draw(scene, *SIZE))


def test_a_ring_without_positions_is_round():
    cells = inked(Viewport().draw(Scene(from_graph(nx.cycle_graph(200))), 40, 20))
    radii = [abs(complex(x - 19.5, 2 * (y - 9.5))) for x, y in cells]
    assert 16 < min(radii) < max(radii) < 22


def test_only_the_selection_the_destination_the_loop_and_failures_are_labelled():
    table = routes(**{"0_0": (9, "1_0"), "1_0": (8, "0_0"), "8_2": (5, "9_2"), "9_2": (4, "8_2")})
    network = edited(grid(), "fail 5_8")
    scene = Scene(network, "0_11", None, "11_11", table, ["0_11"])
    text = text_of(Viewport().draw(scene, 100, 30))
    labels = set(re.findall(r".\d+_\d+.", text))
    assert labels == {"(0_11)", "[11_11]", "{0_0}", "{1_0}", "{8_2}", "{9_2}", "✗5_8✗"}


def test_a_route_and_a_failed_link_show_without_colour():
    path = [f"{x}_0" for x in range(SIDE)]
    scene = Scene(
        edited(grid(), "fail 5_8 6_8"), path[0], None, path[-1], lambda _: None, path, ascii_only=True
    )
    rows = text_of(Viewport().draw(scene, *SIZE)).split("\n")
    assert re.search(r"\*(#+\*){11}", rows[-1])
    assert [row.count("x") for row in rows if "x" in row] == [1]


def test_arrows_and_clicks_find_nodes():
    view = Viewport()
    lines = view.draw(Scene(grid(), "4_4"), *SIZE)
    directions = [(1, 0), (-1, 0), (0, -1), (0, 1)]
    assert [view.node_toward(*direction) for direction in directions] == ["5_4", "3_4", "4_5", "4_3"]
    assert view.node_at(*cell_of("●", lines)) == "4_4"
    assert view.node_at(0, 0) is None


def test_zooming_in_keeps_the_selection_in_sight_and_ends_at_the_labelled_map():
    view = Viewport()
    scene = Scene(grid(), "11_0")
    captions = []
    for _ in range(3):
        lines = view.draw(scene, *SIZE)
        assert "11_0" in places(lines)
        captions.append(view.caption.split()[0])
        view.zoom(1)
    assert captions == ["overview", "zoom", "around"]
    assert ("11_0", "10_0") in links(lines)


def test_a_dense_network_says_that_links_are_left_out_and_asks_for_few_routes():
    asked = []

    def route(name):
        asked.append(name)
        return Route(1, "0")

    view = Viewport()
    view.draw(Scene(from_graph(nx.gnm_random_graph(1200, 4000, seed=1)), "1", None, "0", route), *SIZE)
    assert "short links only" in view.caption
    assert len(asked) < 10


@pytest.mark.parametrize("size", [(12, 1), (13, 2), (40, 9)], ids=str)
@pytest.mark.parametrize("graph", [nx.empty_graph(70), nx.complete_graph(8), nx.star_graph(150)], ids=str)
def test_odd_networks_fill_any_pane_exactly(graph, size):
    view = Viewport()
    for _ in range(3):
        lines = view.draw(Scene(from_graph(graph, "東京"), "東京1"), *size)
        assert [cell_len(plain(line)) for line in lines] == [size[0]] * size[1]
        view.zoom(1)
        view.pan(500, -500)
