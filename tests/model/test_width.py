import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len

from dvtui.model import width as cells

NAMES = st.lists(st.sampled_from(["a", "7", " ", "東", "e\u0301"]), min_size=1, max_size=20).map("".join)


@pytest.mark.parametrize(
    ("name", "width", "at_the_end", "in_the_middle"),
    [
        ("Adelaide1722", 12, "Adelaide1722", "Adelaide1722"),
        ("Adelaide1722", 9, "Adelaide…", "Adel…1722"),
        ("Adelaide1722", 4, "Ade…", "Ade…"),
        ("東京大学本郷1", 8, "東京大…", "東京…郷1"),
        ("Adelaide1722", 0, "", ""),
    ],
)
def test_a_long_name_is_cut(name, width, at_the_end, in_the_middle):
    assert cells.truncate(name, width) == at_the_end
    assert cells.truncate_middle(name, width) == in_the_middle


@pytest.mark.parametrize(
    ("names", "labels"),
    [
        (["Adelaide,+Australia1722", "Melbourne,+Australia12"], ["Adela…1722", "Melbour…12"]),
        (["switch-north-a", "switch-north-b", "Wellington"], ["swit…rth-a", "swit…rth-b", "Wellington"]),
        (["core-router-east-building", "core-router-west-building"], ["co…east-b…", "co…west-b…"]),
    ],
)
def test_long_names_keep_what_tells_them_apart(names, labels):
    assert list(cells.truncate_distinct(names, 10).values()) == labels


def test_a_short_name_leaves_its_room_to_the_other_end_of_a_link():
    assert cells.truncate_pair("Adelaide1722", "B", 11) == "Adel…1722–B"


@given(NAMES, NAMES, st.integers(0, 25))
def test_nothing_is_wider_than_asked(a, b, width):
    texts = [
        cells.truncate(a, width),
        cells.truncate_middle(a, width),
        cells.truncate_pair(a, b, width),
        *cells.truncate_distinct([a, a + b], width).values(),
    ]
    assert max(map(cell_len, texts)) <= width
    assert max(map(cell_len, cells.wrap(a + b, width + 2))) <= width + 2
