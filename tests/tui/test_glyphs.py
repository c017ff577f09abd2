from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len

import dvtui
from dvtui.layout.canvas import to_ascii


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("╭─┬─╮│┃", "+-+-+||"),
        ("A–B → C ▲", "A-B > C ^"),
        ("São Paulo, Łódź, Malmo\u0308", "Sao Paulo, Lodz, Malmo"),
        ("東京 Ω", "???? ?"),
    ],
)
def test_stand_ins(text, expected):
    assert to_ascii(text) == expected


@given(st.text(st.characters(exclude_categories=["Cc", "Cs"])))
def test_any_text_becomes_ascii_of_the_same_width(text):
    assert to_ascii(text).isascii()
    assert len(to_ascii(text)) == cell_len(text)


def test_every_glyph_in_the_app_has_a_stand_in():
    files = [
        file for name in ("tui", "layout") for file in Path(dvtui.__file__).with_name(name).rglob("*.py")
    ]
    glyphs = {glyph for file in files for glyph in file.read_text("utf-8") if not glyph.isascii()}
    assert "▶" in glyphs
    assert {glyph for glyph in glyphs if "?" in to_ascii(glyph)} == set()
