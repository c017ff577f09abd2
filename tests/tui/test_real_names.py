"""The panes with names as long as real networks have, and the cursor through edits."""

import re
from pathlib import Path

import pytest

from dvtui import load
from dvtui.formats.loading import parse_pasted
from dvtui.model.scenario import Scenario
from tests.tui.driving import running

HERE = Path(__file__).parent
LONG_NAMES = str(HERE / "long-names.txt")
SIZES = [(80, 24), (100, 30), (120, 36), (200, 50)]


@pytest.mark.parametrize("size", SIZES)
@pytest.mark.parametrize("network", ["abilene", LONG_NAMES])
async def test_no_name_is_cut_in_the_list_the_table_or_the_trace(network, size):
    async with running(network, size=size) as user:
        await user.press("c")
        for node in list(user.network.nodes)[::3]:
            destination = user.app.workspace.destination
            await user.do(f'trace "{node}" "{destination}"')
            found = user.app.workspace.session.engine.route(node, destination)
            assert re.search(rf"{destination} \S*{found.cost} {found.next_hop}", user.pane("table"))
            for pane in ("topology", "table", "trace"):
                assert not re.search(r"\w…|…\w", user.pane(pane))


async def test_a_name_that_must_be_cut_is_cut_one_way():
    names = [f"a-very-long-name-of-a-router-in-{city}-01" for city in ("madrid", "milano", "zurich")]
    network = parse_pasted(f"{names[0]} {names[1]} 1\n{names[1]} {names[2]} 1")
    async with running(network, size=(80, 24)) as user:
        await user.press("c")
        assert len(set(re.findall(r"[\w-]*…[\w…-]+|[\w-]+…", user.pane("topology")))) == 3
        for pane in ("table", "trace"):
            assert set(re.findall(r"[\w-]+…[\w…-]+", user.pane(pane))) <= set(user.pane("topology").split())


@pytest.mark.parametrize(
    ("network", "path"),
    [
        ("abilene", "New York → Chicago → Indianapolis → Kansas City → Denver → Sunnyvale"),
        (LONG_NAMES, "madrid-university → paris-telehouse-01 → paris-telehouse-02 → frankfurt-core-02"),
    ],
)
async def test_the_whole_path_comes_first_at_80_by_24(network, path):
    source, *_, destination = path.split(" → ")
    async with running(network, size=(80, 24)) as user:
        await user.press("c")
        await user.do(f'trace "{source}" "{destination}"')
        assert f"{path} ✓ delivered" in user.pane("trace")
        await user.press("5 z")
        assert "at next hop link cost left" in user.pane("trace")


async def test_a_path_too_long_for_the_screen_keeps_its_ends_and_its_outcome():
    chain = parse_pasted("\n".join(f"router-{n} router-{n + 1} 1" for n in range(1, 90)))
    async with running(chain, size=(80, 24)) as user:
        await user.press("c")
        await user.do("trace router-1 router-90")
        assert re.search("router-1 → .* … → .*router-90 ✓ delivered: cost 89, 89 hops", user.pane("trace"))


async def test_deleting_again_and_again_never_moves_on_to_the_nodes():
    async with running("line") as user:
        await user.press("right down d")
        assert "▸ C–D" in user.pane("topology") and user.pane("topology").count("▸") == 1
        await user.press("d d d d d")
        assert not user.network.links and len(user.network.nodes) == 5
        await user.press("u")
        assert "▸ A–B" in user.pane("topology")


async def test_a_paste_into_an_empty_network_opens_on_a_real_trace():
    async with running(Scenario()) as user:
        await user.paste("u-v 1, u-y 2, v-x 3, v-z 6, x-y 1, x-z 2")
        assert user.pane("banner") == "Added 6 links and 5 nodes. Press u to undo."
        assert "▸ u " in user.pane("topology") and "Trace u to z" in user.pane("trace")
        await user.paste("z w 70\nw u 90")
        assert "▸ u " in user.pane("topology") and "nfinity rose" not in user.screen


@pytest.mark.parametrize("text", ["u-v 1", "u v 1", "u,v,1", "u v", "u-v 1, v-w 2", "1 2 3", "u -- v: 4"])
async def test_whatever_pastes_can_be_typed_into_the_link_form(text):
    async with running(Scenario()) as user:
        await user.press("a l")
        await user.type(text)
        if text == "u v":  # It could be one name, until the other end is left empty.
            await user.press("enter")
        assert user.network.links == parse_pasted(text).network.links


@pytest.mark.parametrize("name", ["New York", "Router 1", "core-01", "site-a"])
async def test_a_name_in_the_link_form_stays_a_name(name):
    async with running(Scenario()) as user:
        await user.press("a l")
        assert "Bandwidth" not in user.screen
        for text in (name, "B", "2"):
            await user.type(text)
        assert user.network.link(name, "B").cost == 2
        await user.press("down down down")
        assert "Bandwidth" in user.screen


async def test_saving_shows_each_choice_and_says_what_was_left_out(tmp_path):
    async with running(parse_pasted("A B 1\nB C 1")) as user:
        await user.press("space w")
        assert "(*) the current network" in user.screen and "( ) the whole session" in user.screen
        assert "It leaves out the steps so far" in user.screen
        await user.type(str(tmp_path / "a.yaml"))
        assert "the current network, without the steps so far" in user.pane("banner")
        await user.press("w down")
        assert "It leaves out nothing" in user.screen
        await user.press("enter")
        assert load(tmp_path / "a.yaml").script


@pytest.mark.parametrize("size", SIZES)
async def test_the_map_keeps_stated_rows_and_columns(size):
    async with running(str(HERE / "positions.yaml"), size=size) as user:
        await user.press("m")
        rows = user.screen.splitlines()
        place = {
            found[1]: (found.start(), y)
            for y, row in enumerate(rows)
            for found in re.finditer(r"[(\[](\w)[)\]]", row)
        }
        assert place["N"][0] == place["S"][0] > place["M"][0] > place["W"][0]
        assert place["N"][1] < place["M"][1] == place["W"][1] < place["S"][1]


async def test_kurose_shows_vector_tables_and_the_menu_only_views_that_apply():
    async with running(parse_pasted("x y 2\ny z 1\nx z 7"), size=(80, 24)) as user:
        await user.do("textbook kurose")
        assert "x 0 2 ▸7 y ∞ ∞ ∞ z ∞ ∞ ∞" in user.pane("view")
        await user.press("space")
        assert "x 0 2 ▸3 y 2 0 1 z 7 1 0" in user.pane("view")
        await user.press("v")
        assert "Vector tables" in user.screen
        assert not any(view in user.screen for view in ("Packets", "Protocol state", "What changed?"))


async def test_the_exam_level_gives_the_map_and_last_rounds_tables_only():
    async with running(parse_pasted("x y 2\ny z 1\nx z 7"), size=(80, 24)) as user:
        await user.press("P tab")
        screen = " ".join(user.screen.split())
        assert "(y)" in screen and "y 0 1/z" in screen and "z 1/y 0" in screen
        assert "link cost" not in screen and "=3" not in screen
        await user.type("2")
        await user.type("3 y")
        assert "score 2 of 2" in user.screen


@pytest.mark.parametrize(
    ("pane", "sign"), [("1", "e x d"), ("2", "{A}"), ("3", "! hidden"), ("5", "cost left")]
)
async def test_help_begins_with_the_focused_pane_on_one_screen(pane, sign):
    async with running("line", size=(80, 24)) as user:
        await user.press(f"{pane} question_mark")
        assert sign in user.screen and "next pane, whole screen, quit" in user.screen


async def test_the_cursor_and_the_table_agree_after_an_undo_and_a_visit_to_the_links():
    async with running("abilene") as user:
        for keys in ("down d u", "right left"):
            await user.press(keys)
            assert "▸ Chicago" in user.pane("topology") and "Table of Chicago" in user.pane("table")


async def test_practice_takes_the_first_letters_of_a_next_hop_and_keeps_its_marks_in_sight():
    async with running("abilene", size=(80, 24)) as user:
        await user.press("P tab")
        await user.type("10 Ind")
        assert "score 1 of 1" in user.screen and "10 Ind ✓" in " ".join(user.screen.split())
        assert "Links of Atlanta: Houston 11, Indianapolis 7, Washington 9." in user.screen
