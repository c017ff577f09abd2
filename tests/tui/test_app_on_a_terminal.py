"""The whole app on a real pseudo-terminal."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.tui.pty_harness import Terminal

DVTUI = [sys.executable, "-m", "dvtui"]


@pytest.mark.parametrize("ending", ["SIGTERM", "SIGKILL", "hang-up"])
def test_unsaved_work_outlives_the_terminal(ending):
    with Terminal([*DVTUI, "line"], controlling=False) as terminal:
        terminal.wait_for("Quit")
        terminal.type(":link E Zürich 7\r")
        terminal.wait_for("line*")
        if ending == "hang-up":
            terminal.hang_up()
        else:
            if ending == "SIGKILL":
                state = Path(os.environ["XDG_STATE_HOME"])
                terminal.wait_until(lambda: any(state.rglob("*line.yaml")), "the recovery file")
            terminal.signal(getattr(signal, ending))
        assert terminal.wait_for_exit() != 0
    with Terminal(DVTUI) as terminal:
        terminal.wait_for("Recover")
        terminal.press("enter")
        terminal.wait_for("Your work is back")
        assert "Zürich" in terminal.text


def test_an_idle_app_is_silent_and_a_move_repaints_only_what_changed():
    with Terminal([*DVTUI, "line"]) as terminal:
        terminal.wait_for("Quit")
        terminal.press("right")
        terminal.wait_until_quiet()
        terminal.press("down")
        terminal.wait_until(lambda: b"B\xe2\x80\x93C" in terminal.output[-2000:])
        terminal.wait_until_quiet()
        terminal.press("down")
        sent = terminal.read(1).decode()
        assert "C–D" in sent
        assert "Table" not in sent and "Events" not in sent and "Quit" not in sent
        terminal.press(":")
        terminal.wait_for("such as")
        terminal.wait_until_quiet()
        assert terminal.read(1.2) == b""
        terminal.press("escape", "q")
        assert terminal.wait_for_exit() == 0
        assert terminal.is_restored()


def test_a_latin_1_terminal_gets_ascii():
    with Terminal([*DVTUI, "five-nodes"], env={"PYTHONIOENCODING": "latin-1"}) as terminal:
        terminal.wait_for("Quit")
        terminal.type(b"\xe9nnm")
        terminal.wait_for("^ counting to infinity")
        terminal.wait_for("Map")
        terminal.wait_for("8>12")
        assert terminal.output.isascii() and b"\\u2" not in terminal.output


def test_in_sixteen_colours_the_panes_stay_legible_behind_a_dialog():
    with Terminal([*DVTUI, "line"], env={"TERM": "xterm"}) as terminal:
        terminal.wait_for("Quit")
        for key, shown in (("t", "From"), ("\x10", "Search")):
            terminal.press(key)
            terminal.wait_for(shown)
            cell = terminal.screen.buffer[0][terminal.text.index("round 0")]
            assert cell.fg != cell.bg
            terminal.press("escape")


def test_without_colour_a_field_shows_its_cursor_and_what_is_only_suggested():
    with Terminal([*DVTUI, "abilene"], env={"NO_COLOR": "1"}) as terminal:
        terminal.wait_for("Quit")
        terminal.type("tSe")
        terminal.wait_for("From             Seattle")
        y, row = next((y, row) for y, row in enumerate(terminal.screen.display) if "From" in row)
        start = row.index("Seattle")
        terminal.wait_until(lambda: terminal.screen.buffer[y][start + 2].reverse, "the cursor")
        typed, cursor, suggested = (terminal.screen.buffer[y][start + x] for x in (1, 2, 3))
        assert cursor.reverse and suggested.italics and not typed.italics


def test_without_a_terminal_it_points_to_run():
    done = subprocess.run([*DVTUI, "line"], stdin=subprocess.DEVNULL, capture_output=True, text=True)
    assert done.returncode == 2
    assert "dvtui run" in done.stderr


def test_the_flags_for_ascii_and_the_light_theme():
    def drawn(*flags):
        with Terminal([*DVTUI, "line", *flags], env={"COLORTERM": "truecolor"}) as terminal:
            terminal.wait_for("Quit")
            inside_a_pane = terminal.screen.buffer[10][10]
            return terminal.text, sum(bytes.fromhex(inside_a_pane.bg)) / 3

    usual_text, usual_brightness = drawn()
    text, brightness = drawn("--ascii", "--light")
    assert (usual_text.isascii(), text.isascii()) == (False, True)
    assert usual_brightness < 128 < brightness


def test_stale_columns_and_lines_do_not_hide_the_windows_size():
    with Terminal([*DVTUI, "line"], size=(100, 30), env={"COLUMNS": 70, "LINES": 20}) as terminal:
        terminal.wait_for("Quit")
        assert "Quit" in terminal.screen.display[29]
        assert any(row.endswith("╮") for row in terminal.screen.display)
