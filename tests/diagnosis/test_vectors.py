import json
import random

import pytest

from dvtui.diagnosis.vectors import vector_table
from dvtui.formats.generating import generate
from dvtui.formats.loading import parse_pasted
from dvtui.model import actions
from dvtui.simulation.session import Session
from tests.cli.running import dvtui

INF = None
# Kurose and Ross's figure, for node x: at the start, after a round, and converged.
BOOK = [
    [[0, 2, 7], [INF, INF, INF], [INF, INF, INF]],
    [[0, 2, 3], [2, 0, 1], [7, 1, 0]],
    [[0, 2, 3], [2, 0, 1], [3, 1, 0]],
]
LINKS = "x y 2\ny z 1\nx z 7\n"


def as_rows(table):
    return [list(vector.values()) for vector in table.values()]


@pytest.mark.parametrize("protocol", ["dv", "path-vector"])
def test_the_books_table(protocol):
    session = Session(parse_pasted(LINKS))
    session.do(actions.Set("protocol", protocol))
    for expected in BOOK:
        assert as_rows(vector_table(session.engine, "x", "xyz")) == expected
        session.do(actions.Step())


@pytest.mark.parametrize("seed", range(10))
def test_a_neighbours_row_is_its_table_of_the_round_before(seed):
    scenario = generate("random", 7, seed=seed, costs=(1, 9))
    names = list(scenario.network.nodes)
    session = Session(scenario)
    for round_number in range(6):
        if round_number == 3:
            session.do(actions.Fail(*random.Random(seed).choice(list(scenario.network.links))))
        before = {name: session.engine.table(name) for name in names}
        session.do(actions.Step())
        for node in names:
            _, *rows = vector_table(session.engine, node, names).items()
            links = [link for link in session.state.network.links.values() if link.up]
            assert {row for row, _ in rows} == {
                ({link.a, link.b} - {node}).pop() for link in links if node in (link.a, link.b)
            }
            for neighbour, vector in rows:
                assert vector == {
                    name: before[neighbour][name].cost if name in before[neighbour] else INF for name in names
                }


def test_the_commands_print_them(tmp_path):
    file = tmp_path / "net.txt"
    file.write_text(LINKS)
    assert (
        as_rows(
            json.loads(dvtui("run", file, "--vector-tables", "--format", "json").stdout)["vector_tables"]["x"]
        )
        == BOOK[2]
    )
    for flags in (
        ["run", "--tables", "rounds", "--vector-tables"],
        ["worksheet", "--solution", "--textbook", "kurose"],
    ):
        text = " ".join(dvtui(flags[0], file, "--node", "x", *flags[1:]).stdout.split())
        for rows in ("x 0 2 7 y ∞ ∞ ∞ z ∞ ∞ ∞", "x 0 2 3 y 2 0 1 z 7 1 0", "x 0 2 3 y 2 0 1 z 3 1 0"):
            assert rows in text
    assert "7 1 0" not in " ".join(dvtui("worksheet", file, "--vector-tables").stdout.split())


def test_check_passes_a_run_that_has_them(tmp_path):
    file = tmp_path / "net.txt"
    file.write_text(LINKS)
    for tables in ("rounds", "final"):
        (tmp_path / "out.txt").write_text(dvtui("run", file, "--vector-tables", "--tables", tables).stdout)
        assert dvtui("check", file, tmp_path / "out.txt").exit_code == 0
