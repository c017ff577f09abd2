import pytest
from textual import events

from dvtui import Link, Scenario
from dvtui.model.network import Network
from dvtui.tui.completion import complete
from tests.tui.driving import running


async def test_a_network_is_built_from_empty_in_one_burst_of_keys():
    async with running(Scenario(), size=(80, 24)) as user:
        await user.press(
            "a enter A enter B enter 3 enter B enter X backspace C enter enter enter a n Z enter"
        )
        await user.press("a h p c enter C enter c")
        assert list(user.network.links.values()) == [Link("A", "B", 3), Link("B", "C")]
        assert list(user.network.nodes) == ["A", "B", "C", "Z"]
        assert user.network.hosts == {"pc": "C"}
        assert "untitled*" in user.pane("status")


async def test_a_refused_value_keeps_the_dialog_open():
    async with running("line") as user:
        await user.press("right e 0 enter")
        assert "A cost must be above 0" in user.screen
        await user.press("backspace 2 . 5 tab 7 enter")
        assert user.network.link("A", "B") == Link("A", "B", 2.5, reverse_cost=7)
        assert "A–B 2.5/7" in user.pane("topology")


async def test_fail_restore_delete_undo_redo():
    async with running("line") as user:
        await user.press("x")
        assert "A is down" in user.pane("table")
        assert "x Restore" in user.pane("footer")
        await user.press("x right x")
        assert user.network.nodes["A"].up
        assert "▸✗A–B 1 down" in user.pane("topology")
        await user.press("d")
        assert user.network.link("A", "B") is None
        assert "u to undo it" in user.pane("banner")
        await user.press("u u")
        assert user.network.link("A", "B").up
        await user.press("U")
        assert not user.network.link("A", "B").up


async def test_rename_a_node_and_move_a_host():
    async with running("line") as user:
        await user.type("eSão Paulo")
        assert "Table of São Paulo" in user.pane("table")
        await user.do("host pc B")
        await user.press("enter enter C enter")
        assert user.network.hosts == {"pc": "C"}
        await user.press("x")
        assert "a host cannot fail" in user.pane("banner")


async def test_horizon_infinity_and_settings():
    async with running("line") as user:
        for word in ("split horizon", "poison reverse", "no horizon"):
            await user.press("h")
            assert word in user.pane("status")
        await user.press("i 3 enter c")
        assert "A reaches E at cost 4" in user.pane("banner") or "E reaches A" in user.pane("banner")
        assert "E ∞ – hidden" in user.pane("table")
        await user.press("s right right right down right enter")
        assert "Babel, sequential" in user.pane("status")
        assert "round 0" in user.pane("status")


async def test_the_action_line_completes_refuses_and_remembers():
    async with running("abilene") as user:
        await user.press(": f tab k tab d tab enter")
        assert not user.network.link("Denver", "Kansas City").up
        await user.type(":fail Denvr")
        assert "Did you mean 'Denver'?" in user.screen
        await user.press("escape u : up enter")
        assert not user.network.link("Denver", "Kansas City").up
        await user.do("expect Denver Denver 1")
        assert "failed" in user.pane("banner")


async def test_a_paste_keeps_its_place_among_keys_and_all_its_lines():
    async with running("line") as user:
        pastes = (events.Paste("fail "), events.Paste("A\nB\n"))
        for event in (events.Key("colon", ":"), *pastes, events.Key("enter", None)):
            user.app.post_message(event)
        await user.press("")
        assert user.network.nodes["A"].up and not user.network.link("A", "B").up


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ("re", ["reset", "remove", "rename", "restore"]),
        ("fail B ", ["C", '"New York"']),
        ('trace "new', ['"New York"']),
        ("at 5 set hor", ["horizon"]),
        ("set horizon p", ["poison"]),
        ("link B C 1 de", ["delay="]),
        ("note B", []),
    ],
)
def test_completion(typed, words):
    assert complete(typed, Network([Link("New York", "B"), Link("B", "C")]))[1] == words


async def test_names_that_look_like_markup_stay_text_everywhere():
    names = ["R[/]1", "[red]R1", "$[b]東京"]
    async with running(Scenario(Network([Link(*names[:2]), Link(*names[1:])]))) as user:
        await user.press("c")
        assert all(name in user.pane("topology") for name in names)
        assert f"Table of {names[2]}" in user.screen
        for keys in ("e", "/", "t", "v a", "v c", "y", "S l", "P", ": w h y space"):
            await user.press(keys)
            assert names[2] in user.screen
            await user.press("escape")
        await user.type(":fail [/]")
        assert "'[/]'" in user.screen
