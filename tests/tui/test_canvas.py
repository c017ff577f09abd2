import numpy as np

from dvtui.layout.canvas import Canvas
from dvtui.tui.map.overview import DotGrid, ascii_dots, braille


def test_a_wide_character_cut_by_an_edge_becomes_a_blank():
    canvas = Canvas(4, 1)
    assert canvas.write(-1, 0, "東京都", "good") == 5
    assert canvas.lines() == [[(" 京 ", "good")]]


def test_lines_become_the_braille_characters_that_look_like_them():
    dots = DotGrid(2, 2)
    dots.draw_lines(starts=np.array([-9 + 0j, 0 + 4j, 3 + 7j]), ends=np.array([9 + 0j, 0 + 7j, 3 + 7j]))
    patterns = dots.patterns()
    cells = [(0, 0), (1, 0), (0, 1), (1, 1)]
    assert "".join(braille(patterns[cell]) for cell in cells) == "⠉⠉⡇⢀"
    assert "".join(ascii_dots(patterns[cell]) for cell in cells) == "'':."
