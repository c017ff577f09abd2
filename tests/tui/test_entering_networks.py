"""Typing and pasting a network, and what round 0 then is."""

import pytest

from dvtui import Link, Network, Route, Scenario, Simulation
from dvtui.model.errors import DvtuiError
from dvtui.tui.pasting import read_routes
from tests.tui.driving import running

SMALL = (80, 24)


def costs_of(user):
    return {str(link): link.cost_from(link.a) for link in user.network.links.values()}


async def test_a_typed_network_starts_as_the_same_network_from_a_file():
    async with running(Scenario(), size=SMALL) as user:
        await user.press("a enter u enter v enter 2 enter v enter w enter 3 enter")
        await user.type("w x 1")
        await user.press("enter")
        await user.do("w y 5")
        from_file = Simulation(
            Scenario(Network([("u", "v", 2), ("v", "w", 3), ("w", "x", 1), ("w", "y", 5)]))
        )
        for node in "uvwxy":
            assert dict(user.app.workspace.session.engine.table(node)) == dict(from_file.table(node))
        assert "Link w–y added: cost 5" in user.pane("banner")
        await user.press("u")
        assert list(user.network.nodes) == list("uvwx")


async def test_an_edit_after_a_step_does_not_restart_the_run():
    async with running("line") as user:
        await user.press("space")
        await user.do("A E 1")
        assert "round 1" in user.pane("status")


@pytest.mark.parametrize("keys", ["", ":"])
@pytest.mark.parametrize(
    "text", ["A B 2\nB C 3\n", "  A B C\rA 0 2 inf\rB 2 0 3\rC inf 3 0", "link A B 2\nlink B C 3"]
)
async def test_a_paste_is_one_edit(keys, text):
    async with running(Scenario(), size=SMALL) as user:
        await user.press(keys)
        await user.paste(text)
        assert costs_of(user) == {"A–B": 2, "B–C": 3}
        await user.press("ctrl+z")
        assert not user.network.nodes
        await user.press("U")
        assert len(user.network.links) == 2


@pytest.mark.parametrize("text", ["P Q 2\nQ R 1\nR S -3\n", "link P Q 2\n\nfail P Z"])
async def test_a_bad_line_is_named_and_nothing_is_added(text):
    async with running("line") as user:
        await user.paste(text)
        assert "line 3" in user.pane("banner")
        assert list(user.network.nodes) == list("ABCDE")


async def test_subnets_are_added_failed_edited_and_traced_by_address():
    async with running("line") as user:
        await user.press("right e")
        assert "ubnet" not in user.screen
        await user.press("escape a s")
        await user.type("10.1.0.0/16")
        await user.type("E")
        await user.press("c t enter")
        await user.type("10.1.2.3")
        assert "A → B → C → D → E" in user.pane("trace")
        await user.press("x")
        assert not user.network.subnets["10.1.0.0/16"].up
        await user.press("x e enter")
        await user.type("D, E")
        assert user.network.subnets["10.1.0.0/16"].routers == ("D", "E")
        await user.press("d")
        assert not user.network.subnet_names


async def test_given_vectors_are_typed_or_pasted():
    # Each cost is the least of link cost + vector.
    async with running(Scenario(Network([("C", "B", 6), ("C", "D", 3)]))) as user:
        await user.press("a g B enter")
        await user.type("A 5, F 2")
        await user.press("a g D enter")
        await user.paste("Destination Cost\nA 16\nF 4\n")
        await user.press("enter space")
        engine = user.app.workspace.session.engine
        assert [engine.route("C", name) for name in "AF"] == [Route(11, "B"), Route(7, "D")]


@pytest.mark.parametrize(
    ("text", "routes"),
    [
        ("(5, 0, inf)", ["given B A 5", "given B B 0", "given B C inf"]),
        ("{N1: 7, N2: 3 via A}", ["given B N1 7", "given B N2 3 via A"]),
        ("| N1 | 7 | A |; | N2 | C | 3 |", ["given B N1 7 via A", "given B N2 3 via C"]),
        ("1 7, 2 3", ["given B 1 7", "given B 2 3"]),
    ],
)
def test_routes_are_read_as_exercises_print_them(text, routes):
    assert list(map(str, read_routes("B", text, Network([Link("A", "B"), Link("B", "C")])))) == routes


def test_a_vector_of_the_wrong_length_is_refused():
    with pytest.raises(DvtuiError, match="4 costs for 2 nodes"):
        read_routes("A", "0 1 2 3", Network([Link("A", "B")]))


async def test_a_textbook_says_what_it_set_and_is_one_edit():
    async with running("silent-rip", size=SMALL) as user:
        await user.press("B down down enter")
        assert "Peterson and Davie: nodes take turns, and keep only the best route" in user.pane("banner")
        assert user.app.workspace.session.engine.settings.memory == "best"
        await user.press("u")
        assert user.app.workspace.session.engine.settings.protocol == "rip"


async def test_several_links_on_one_line_of_the_form():
    async with running("line") as user:
        await user.press("o enter a l")
        await user.type("A C 5, B C 1")
        assert [(link.a, link.b, link.cost) for link in user.network.links.values()] == [
            ("A", "C", 5),
            ("B", "C", 1),
        ]


async def test_a_pasted_vector_does_not_turn_given_destinations_into_nodes():
    async with running("given-vectors") as user:
        await user.paste("A: X 3, Y 1")
        assert "press a and then g" in user.pane("banner")
        assert "X" not in user.network.nodes
