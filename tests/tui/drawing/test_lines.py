from dvtui.tui.drawing.lines import Canvas, shorten


def test_shortening_counts_cells():
    assert [shorten("東京都", width) for width in (6, 5, 4, 1, 0)] == ["東京都", "東京…", "東…", "…", ""]


def test_a_wide_character_cut_by_an_edge_becomes_a_blank():
    canvas = Canvas(4, 1)
    assert canvas.write(-1, 0, "東京都", "good") == 5
    assert canvas.lines() == [[(" 京 ", "good")]]
