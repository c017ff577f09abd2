import random

import pytest

from dvtui.formats.generating import generate
from dvtui.tui.keys import KEYS
from tests.tui.driving import running


async def test_selection_is_shared():
    async with running("line") as user:
        await user.press("c j j k")
        assert "Table of B" in user.pane("table")
        await user.press("3 up")
        assert "routes to D" in user.pane("view")
        assert "B → C → D" in user.pane("trace")
        await user.press("< < < < >")
        assert "Trace B to B" in user.pane("trace")
        await user.press("v a down right")
        assert "Trace C to C" in user.pane("trace")
        assert "A 0 1/B 2/B 3/B +4/B" in user.pane("view")


async def test_with_short_names_all_five_panes_fit_80_by_24():
    async with running("line", size=(80, 24)) as user:
        for title in ("1 Topology", "2 Map", "3 Table", "4 Events", "5 Trace"):
            assert title in user.screen


async def test_panes_zoom_and_with_long_names_share_a_place_at_80_by_24():
    async with running("abilene", size=(80, 24)) as user:
        assert all(title in user.screen for title in ("1 Topology", "3 Table", "4 Events", "5 Trace"))
        await user.press("tab")
        assert "2 Map" in user.screen and "3 Table" not in user.screen
        await user.press("5 shift+tab z")
        assert "4 Events" in user.screen and "1 Topology" not in user.screen
        await user.press("escape")
        assert "1 Topology" in user.screen
        await user.press("y escape")
        assert "3 Table" in user.screen
        assert user.pane("footer").endswith("? Help q Quit")


async def test_a_cramped_equation_keeps_its_winner_and_its_result():
    async with running("abilene", size=(80, 24)) as user:
        assert "Washington: 9+∞) = ∞" in user.pane("table")
        await user.press("> > > >")
        assert "Washington: 9+0" in user.pane("table")
        assert ") = 9" in user.pane("table")


async def test_the_jump_to_the_links_puts_them_at_the_top():
    async with running("abilene", size=(80, 24)) as user:
        await user.press("right")
        assert user.pane("topology").startswith("Topology 14 links")


async def test_why_names_the_cause_of_a_loop_and_a_trace_shows_no_path_of_one_node():
    async with running("line") as user:
        assert user.pane("trace").endswith("A has no entry for E")
        await user.press("c y")
        assert "believes" not in user.pane("view")
        await user.press("1 right x space")
        assert "believes B. A vector contains costs, not paths" in user.pane("view")


async def test_a_click_chooses_what_is_under_it():
    async with running("abilene", size=(80, 24)) as user:
        await user.press("3 home")
        await user.click("Denver           ∞")
        await user.click("Not yet learned")
        assert "Trace Atlanta to Denver" in user.screen
        await user.press("v")
        await user.click("Chart")
        assert "2 Chart" in user.screen
        await user.press("s")
        await user.click("dv   ")
        await user.click("babel  ")
        await user.press("enter")
        assert "Babel" in user.pane("status")


async def test_the_map_selects_scales_and_pans():
    async with running("abilene") as user:
        await user.press("m left")
        assert "Table of Atlanta" not in user.pane("table")
        await user.press("enter")
        assert f"routes to {user.app.workspace.node}" in user.pane("view")
        whole = user.pane("view")
        await user.press("] ]")
        near = user.pane("view")
        await user.press("L L K")
        assert len({whole, near, user.pane("view")}) == 3
        await user.press("[ [")
        assert user.pane("view") == whole


async def test_why_shows_the_numbers_and_what_was_poisoned():
    async with running("bad-news") as user:
        await user.press("h h c down 3 home enter")
        assert "D(y,x) = min(x: 4+0, z: 1+∞) = 4" in user.pane("view")
        assert "z 1 ∞ ∞ poisoned" in user.pane("view")
        await user.press("m y")
        assert "Why y to x" in user.pane("view")


async def test_the_chart_packets_and_protocol_state():
    async with running("packets") as user:
        await user.press("v p")
        assert "0 → 1 vector" in user.pane("view")
        await user.press("c")
        assert "No packet is in flight" in user.pane("view")
        await user.press("v c left")
        assert "cost to 2" in user.pane("view")
        await user.do("set protocol link-state", "converge")
        await user.press("v s z")
        assert "Dijkstra" in user.pane("view")


async def test_trace_between_hosts():
    async with running("line") as user:
        await user.do("host pc A", "host www E", "converge")
        await user.press("t p enter w w w w enter")
        assert "Did you mean 'www'?" in user.screen
        await user.press("backspace backspace enter 5 z")
        assert "Trace pc to www" in user.pane("trace")
        assert "pc → A → B → C → D → E → www" in user.pane("trace")
        assert "cost 4, 4 hops" in user.pane("trace")


async def test_find_and_page_in_a_long_list():
    async with running(generate("ring", 300)) as user:
        await user.type("/27")
        assert "Table of 27 " in user.pane("table")
        await user.type("/300 299")
        await user.press("x")
        assert not user.network.link("299", "300").up
        await user.press("home pagedown")
        one_page_down = user.pane("table")
        assert "Table of 1 " not in one_page_down
        await user.press("pagedown pageup")
        assert user.pane("table") == one_page_down
        await user.press("3")
        await user.type("/150")
        assert " to 150" in user.pane("trace")


async def test_the_log_filters_and_scrolls():
    async with running("line") as user:
        await user.press("c f A tab E enter")
        assert user.pane("events") == "Events · A · to E r3 A: route to E added at 4, via B"
        await user.press("f backspace tab backspace tab right right right enter 4 home")
        assert user.pane("events").startswith("Events · messages r1 B → A: vector delivered: A=1 B=0 C=1 ")
        await user.press("end")
        assert "r3 D → E" in user.pane("events")


async def test_help_palette_and_theme():
    async with running("line", size=(120, 44)) as user:
        await user.press("?")
        seen = ""
        for _ in range(5):
            seen += user.screen
            await user.press("pagedown")
        assert all(key.meaning in seen for key in KEYS)
        await user.press("escape T")
        assert not user.app.current_theme.dark
        commands = {command.title: command for command in user.app.get_system_commands(user.app.main_screen)}
        await commands["Converge"].callback()
        await user.settle()
        assert "converged" in user.pane("status")


async def test_compare_and_sweep():
    async with running("line") as user:
        await user.press("c right x C")
        after = " ".join(user.screen.partition("fail A B")[2].split())
        assert "plain 15" in after and "split horizon 4" in after
        await user.press("escape u S l")
        await user.press("enter")
        assert sum(not link.up for link in user.network.links.values()) == 1
        assert user.network.link("A", "B").up  # A middle link cuts off more pairs than an end one.


async def test_practice_marks_explains_and_scores():
    async with running("in-turn", size=(80, 24)) as user:
        await user.press("P")
        assert "Predict the table of A after round 1" in user.screen and "Topology" not in user.screen
        for answer in ("1 via B", "3/b", "9"):
            await user.type(answer)
        assert "score 2 of 3" in user.screen
        assert "D(A,D) = min(B: 1+1, C: 6+3) = 2" in user.screen
        await user.type("much")
        assert "not a number" in user.screen
        await user.press("ctrl+u r")
        assert "you said" in user.screen and "1 via B" not in user.screen.partition("you said")[2][:60]
        await user.press("escape")
        assert list(user.network.nodes) == list("ABCDE")


async def test_a_failed_node_has_no_table_to_practise_on():
    async with running("line") as user:
        await user.press("x P")
        assert "A is down, so it has no table to predict" in user.pane("banner")
        assert "round 0" in user.pane("status")


async def test_any_size_is_survived():
    async with running("five-nodes") as user:
        await user.press("n n")
        for size in [(1, 1), (59, 30), (200, 15)]:
            await user.pilot.resize_terminal(*size)
            await user.press("space ? escape")
        assert "dvtui needs 60×16" in user.screen
        await user.pilot.resize_terminal(60, 16)
        await user.press("v c v a v p y 3")
        assert "round 8" in user.pane("status")


@pytest.mark.parametrize("network", ["five-nodes", "campus", "silent-rip", "starvation"])
async def test_no_sequence_of_keys_breaks_the_app(network, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    chance = random.Random(network)
    keys = [name for key in KEYS for binding in key.bindings for name in binding.key.split(",")]
    keys = [name for name in keys if name not in ("q", "p", "C", "S")]
    async with running(network, size=(80, 24)) as user:
        for _ in range(10):
            await user.press(" ".join(chance.choices([*keys, *["enter", "escape", "space"] * 4], k=15)))
        await user.press("escape escape")
        assert user.app.screen is user.app.main_screen and user.app.return_code is None


async def test_a_traced_address_shows_its_prefix_or_that_none_matches():
    async with running("subnets", size=(80, 24)) as user:
        await user.do("converge", "trace R1 10.4.0.7")
        assert "10.4.0.7 matches 10.4.0.0/16" in user.pane("trace")
        await user.do("trace R1 9.9.9.9")
        assert "no prefix matches 9.9.9.9" in user.pane("banner")


async def test_an_entry_that_awaits_the_next_round_says_so():
    async with running("abilene", size=(80, 24)) as user:
        await user.do("converge", "fail Denver 'Kansas City'", "trace Denver 'Kansas City'")
        assert "Denver has yet to recompute this entry." in user.pane("table")


async def test_a_finished_count_offers_a_fix_and_the_default_textbook_changes_nothing():
    async with running("line") as user:
        await user.do("textbook kurose")
        assert not user.app.workspace.unsaved
        await user.press("c right x c")
        assert "press F to replay it with a fix" in user.pane("banner")
