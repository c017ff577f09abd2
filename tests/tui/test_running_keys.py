"""The figures for the line are Tanenbaum's, and those for in-turn were worked by hand."""

from tests.tui.driving import running


async def test_step_marks_what_changed_and_back_takes_it_back():
    async with running("line") as user:
        await user.press("space")
        assert "round 1" in user.pane("status")
        assert "+ C ∞→2 B ✓" in user.pane("table")
        assert "E ∞ – not yet" in user.pane("table")
        after_one = user.pane("table"), user.pane("events")
        await user.press("space b")
        assert (user.pane("table"), user.pane("events")) == after_one
        assert "rewound" in user.pane("status")
        await user.press("b b")
        assert "start of the run" in user.pane("banner")


async def test_converge_reset_and_go_to():
    async with running("line") as user:
        await user.press("c")
        assert "Converged in 3 rounds from the start (round 4 changed nothing)" in user.pane("banner")
        assert "A → B → C → D → E" in user.pane("trace")
        await user.type("g2")
        assert "round 2" in user.pane("status")
        assert "no route" in user.pane("trace")
        await user.type("g50")
        assert "Nothing changes after round 3" in user.pane("banner")
        await user.press("r")
        assert "round 0" in user.pane("status")


async def test_counting_is_named_and_the_panes_turn_to_it():
    async with running("line") as user:
        await user.press("c right x space")
        assert "counting to infinity for node A" in user.pane("status")
        assert "Table of B" in user.pane("table")
        assert "▲ A 1→3 A→C loop" in user.pane("table")
        assert "B → C → B" in user.pane("trace")
        await user.press("c")
        assert "Converged in 15 rounds from the last edit" in user.pane("banner")
        assert "counting" not in user.pane("status")


async def test_one_message_at_a_time():
    async with running("in-turn") as user:
        await user.press(".")
        assert "▼ C 6→3" in user.pane("table")
        assert "B → A: vector delivered" in user.pane("events")
        await user.press(".")
        assert "+ E ∞→13 C" in user.pane("table")


async def test_play_runs_to_convergence_and_pauses():
    async with running("line") as user:
        await user.press("- - - p")
        assert "playing, 0.25/s" in user.pane("status")
        await user.press("p")
        assert "playing" not in user.pane("status")
        await user.press("+ + + + + + + + p")
        await user.wait_until(lambda: "✓ converged" in user.pane("status"))
        assert not user.app.main_screen.playback.is_playing


async def test_what_was_said_of_an_edit_goes_once_play_moves_on():
    async with running("line") as user:
        await user.press("c right x + + p")
        await user.wait_until(lambda: "Counting to infinity" in user.pane("banner"))


async def test_rounds_are_counted_from_the_start_whatever_keys_ran_them():
    async with running("line") as user:
        await user.press("space space c")
        assert "Converged in 3 rounds from the start" in user.pane("banner")
        assert "converged in 3 rounds from the start" in user.pane("events")


async def test_the_hint_at_a_count_replays_the_failure_with_a_fix():
    async with running("line") as user:
        await user.press("c right x space space")
        assert "F to replay it with a fix" in user.pane("banner")
        await user.press("F s c")
        assert "Converged in 4 rounds from the last edit" in user.pane("banner")
        assert not user.network.link("A", "B").up


async def test_the_footer_always_has_the_main_keys_and_follows_a_keymap():
    async with running("line", size=(60, 16)) as user:
        assert user.pane("footer") == "space Step c Converge e Edit x Fail t Trace w Save ? Help"
        user.app.set_keymap({"converge": "V"})
        await user.press("c")
        assert "round 0" in user.pane("status")
        await user.press("V")
        assert "round 3" in user.pane("status") and "V Converge" in user.pane("footer")
