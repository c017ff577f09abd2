"""A file that is refused, or read with a doubt, is shown with the links that its lines give."""

import os
from pathlib import Path

import pytest

from tests.tui.driving import running

KEYWORDS = "r P\nr Q\nl P Q 4\nl Q R 3\n"
PORTS = "A B 5001\nB C 5002\nC A 5000\n"


@pytest.fixture
def file(tmp_path):
    def write(text, name="net.txt"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


def words(user):
    return " ".join(user.screen.split())


async def type_without_enter(user, text):
    await user.press(" ".join("space" if key == " " else key for key in text))


async def test_the_links_follow_the_pattern_as_it_is_typed(file):
    async with running("line", (80, 24)) as user:
        await user.do(f"open {file(KEYWORDS)}")
        assert "✗ net.txt, line" in user.screen
        assert "3 l P Q 4" in words(user)
        await type_without_enter(user, "l {from} {to}")
        assert "3 l P Q 4 → P–Q 1" in words(user)
        await type_without_enter(user, " {cost}")
        assert "3 l P Q 4 → P–Q 4" in words(user)
        assert "3 nodes, 2 links" in user.screen
        assert "A" in user.network.nodes
        await user.press("enter")
        assert {key: link.cost for key, link in user.network.links.items()} == {("P", "Q"): 4, ("Q", "R"): 3}
        await user.press("dollar_sign down enter")
        assert user.network.link("P", "Q").cost_from("P") == 1


async def test_a_refused_file_needs_a_pattern_that_matches_and_escape_changes_nothing(file):
    async with running("line", (80, 24)) as user:
        await user.do(f"open {file(KEYWORDS)}")
        await user.press("enter")
        assert "does not open without a pattern" in user.screen
        await user.type("link {from} {to}")
        assert "no line matches the pattern" in user.screen
        await user.press("escape")
        assert "A" in user.network.nodes
        assert user.pane("banner").startswith("✗")


async def test_a_doubt_is_shown_with_the_links_and_enter_accepts_them(file):
    async with running("line", (80, 24)) as user:
        await user.do(f"open {file(PORTS)}")
        assert "could be two nodes and a port" in words(user)
        assert "1 A B 5001 → A–B 5001" in words(user)
        await user.press("enter")
        assert user.network.link("A", "B").cost == 5001


async def test_a_doubt_about_the_first_file_can_be_corrected(file):
    async with running(file(PORTS), (80, 24)) as user:
        await user.settle()
        await user.type("{from} {to} {}")
        assert user.network.link("A", "B").cost_from("A") == 1


async def test_a_folder_takes_a_title(file, tmp_path):
    file("id = A\npeer B 3\n", "one.ini")
    file("id = B\npeer C 4\n", "two.ini")
    async with running("line", (80, 24)) as user:
        await user.do(f"open {tmp_path}")
        await type_without_enter(user, "peer {to} {cost}")
        await user.press("down")
        await type_without_enter(user, "id = {from}")
        assert "two.ini 2 peer C 4 → B–C 4" in words(user)
        await user.press("enter")
        assert list(user.network.links) == [("A", "B"), ("B", "C")]


async def test_a_clean_file_opens_at_once_and_a_mistake_in_yaml_gets_no_dialog(file):
    async with running("line", (80, 24)) as user:
        await user.do(f"open {file('links: [[A, B, 0]]', 'own.yaml')}")
        assert user.app.screen is user.app.main_screen
        await user.do(f"open {file('X Y 3')}")
        assert user.app.screen is user.app.main_screen
        assert "line 1, 'X Y 3', is the link X–Y at cost 3" in user.pane("banner")


async def test_markup_and_escapes_in_a_file_stay_text(file):
    async with running("line", (80, 24)) as user:
        await user.do(f"open {file('[bold]x[/] ' + chr(27) + '[31m y z w v')}")
        assert "1 [bold]x[/] \\x1b[31m y z w v" in words(user)


async def test_a_paste_names_its_doubts_and_dropped_columns():
    async with running("line") as user:
        await user.paste("from,to,cost,area\nX,Y,2,0")
        assert user.pane("banner").startswith("Added 1 link and 2 nodes. Dropped column 'area'.")


@pytest.mark.parametrize("size", [(80, 24), (120, 36)])
async def test_long_lines_and_their_links_are_shown_whole(file, size):
    line = "12:00 adjacency madrid-university-core-router-01 to paris-telehouse-aggregation-01 metric 2.5 up"
    async with running("line", size) as user:
        await user.do(f"open {file(line)}")
        await type_without_enter(user, "{from} to {to} metric {cost}")
        shown = " ".join(user.screen.replace("│", "").split())
        assert f"{line} → madrid-university-core-router-01–paris-telehouse-aggregation-01 2.5" in shown


async def test_a_fault_far_down_is_in_sight(file):
    links = "".join(f"{'router-' * 6}{n} {'router-' * 6}{n + 1} 3\n" for n in range(40))
    async with running("line", (80, 24)) as user:
        await user.do(f"open {file(links + 'A B three' + chr(10) + links)}")
        assert "41 A B three" in words(user)


@pytest.mark.parametrize("answer", ["", "{from} {to} {}"])
async def test_a_doubt_does_not_hide_work_that_was_cut_off(file, answer):
    folder = Path(os.environ["XDG_STATE_HOME"], "dvtui", "unsaved")
    folder.mkdir(parents=True)
    (folder / "1+1+lab.yaml").write_text("links: [[X, Y, 2]]\n")
    async with running(file(PORTS), (80, 24)) as user:
        await user.settle()
        await user.type(answer)
        assert "Recover unsaved work" in words(user)
        await user.press("r")
        assert list(user.network.nodes) == ["X", "Y"]


@pytest.mark.parametrize(("keys", "label"), [("", "A link's line"), ("down", "A node's title")])
async def test_only_the_label_of_the_focused_field_is_bold(file, keys, label):
    async with running("line", (80, 24)) as user:
        await user.do(f"open {file(KEYWORDS)}")
        await user.press(keys)
        labels = user.app.screen.query(".label")
        assert [str(each.render()) for each in labels if each.styles.text_style.bold] == [label]
