"""Sheets and free answers as students write them. The line A–B–C has these routes to A."""

import re

import pytest

import dvtui

LINE = dvtui.Network([("A", "B", 2), ("B", "C", 3)])
TO_A = dvtui.Scenario(LINE, exercise=dvtui.Exercise(to="A"))
BLANK_ROWS = "0      _____  _____  _____\n1      _____  _____  _____\n"


def marks(rows, scenario=TO_A):
    sheet = dvtui.worksheet(scenario).replace("Name: ___", "Name: s101 (group B 2)")
    assert BLANK_ROWS in sheet
    return dvtui.check(scenario, sheet.replace(BLANK_ROWS, rows))


@pytest.mark.parametrize(
    ("rows", "points"),
    [
        ("0      0____  2/A__  ∞____\n1      0____  _2/A_  5/B__\n", 4),
        ("0 0 2/a inf\n1 0 2 via A 5 via b\n", 4),
        ("0\t0\t2/A\tinf\n\n\n1\t-\t(2, A)\t5,B\n", 4),
        ("0      _____ 0  _____ 2/A  _____ inf\n1      0 _____  2/A _____  5/B _____\n", 4),
        ("0             2/A    inf\n1             2/A    5/B\n", 4),
        ("0      _____  2/A    inf\n(B tells C now, so 2+3 = 5)\n1      _____  2/A    5/B\n", 4),
        ("0      0      2/A    inf    <- C knows nothing yet\n1      0      2/A    5/B  (2+3)\n", 4),
        ("0      0      2/A\n1      0             5/B\n", 2),
        ("0      0      2/A    inf\n1      0      2/A    five\n", 3),
    ],
)
def test_a_text_sheet_is_marked_as_it_was_filled_in(rows, points):
    result = marks(rows)
    assert (result["points"], result["wrong"]) == (points, [])


def test_a_row_whose_columns_are_in_doubt_is_not_guessed():
    result = marks("0 0 2/A inf\n1 2/A 5/B\n")
    assert (result["points"], result["wrong"]) == (2, [])
    assert "the row '1 2/A 5/B' does not have one entry for each column" in result["warnings"][0]


def test_a_markdown_sheet_may_be_reformatted():
    sheet = dvtui.worksheet(TO_A, format="markdown")
    table = "|Round|A|B|C|\n|:--|:-:|:-:|:-:|\n|0|0|**2/A**|∞|\n|1||2/A|5/B\n"
    assert dvtui.check(TO_A, re.sub(r"\| Round.*", table, sheet, flags=re.DOTALL))["points"] == 4


def test_the_rounds_asked_go_on_past_convergence():
    sheet = dvtui.worksheet(LINE, to="A", rounds=4, do="trace C A")
    assert re.findall(r"^(\d) +_", sheet, re.MULTILINE) == ["0", "1", "2", "3", "4"]
    assert re.search(r"round 4 +which way .*\n\n +_{60}", sheet)
    assert "Tables at round 4" in dvtui.worksheet(LINE, rounds=4, tables="final")


@pytest.mark.parametrize(
    "answers",
    [
        "Student 20240108\n\nRound 0: B=2/A, C=inf\nNow B tells C.\nRound 1: B=2/A, C=5/B\n",
        "Iteration 0\n  B: 2 via A\n  C: unreachable\n\nIteration 1\n  B: 2 via A\n  C: 5 via B\n",
        "# hw1\n- round 0: b 2 (a), c inf (a)\n- round 1: b 2 (a), c 5 (b)\n",
        "node  t=0      t=1\nB     (2,A)    (2,A)\nC     (inf,-)  (5,B)\n",
        "t=0: B = 2 (direct), C = inf\nt=1: B = 2 (A); C = 3+2 = 5 (B)\n",
        "round B C\n0 2/A inf\n1 2A 5B\n",
        "         B    C\nround 0  2/A  $\\infty$\nround 1  2/A  5/B\n",
        "Initially:\nRouter | Cost | Next hop\nB | 2 | A\nC | inf | -\n"
        "After round 1 (B-C was used)\nRouter | Cost | Next hop\nB | 2 | A\nC | 5 | B\n",
        "Round 0\nB = 2 via A\nC = inf\nRound 1\nB = min(2, 3+inf) = 2 via A\nC = 3+2 = 5 via B\n",
        "Round 0,,,\n,A,B,C\nB,2/A,0,3/C\nC,inf,3/B,0\n,,,\nRound 1,,,\n,A,B,C\nB,2/A,0,3/C\nC,5/B,3/B,0\n",
    ],
)
def test_answers_in_a_students_own_layout_need_not_name_the_only_destination(answers):
    assert dvtui.check(TO_A, answers)["points"] == 4


def test_nor_need_they_name_the_only_node():
    table_of_c = dvtui.Scenario(LINE, exercise=dvtui.Exercise(node="C"))
    assert dvtui.check(table_of_c, "Round 0: A=inf, B=3/B\nRound 1: A=5/B, B=3/B\n")["points"] == 4


def test_rounds_that_are_numbered_afresh_are_not_guessed():
    result = dvtui.check(TO_A, "Round 1: B=2/A, C=inf\nRound 0: B=2/A, C=5/B\n")
    assert result["points"] == 2
    assert any("numbered as on the sheet" in note for note in result["assumptions"])
