import re

from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len

from dvtui.tui.lines import plain
from dvtui.tui.views.chart import Chart, draw_chart

STAIRS = {"B": [(0, 0), (2, 2), (4, 6), (6, None)]}


def chart(series, change_counts=(), *, start=0, now=7, size=(60, 12), ascii_only=False, **options):
    data = Chart(series, start, now, change_counts, **options)
    return [plain(line) for line in draw_chart(data, *size, ascii_only=ascii_only)]


def column_of(rows, when):
    return re.search(rf"(?<= ){when}(?= )", rows[-2]).start()


def test_each_step_is_level_with_its_cost_and_starts_at_its_round():
    rows = chart(STAIRS)
    by_cost = {row.partition("┤")[0].strip(): row for row in rows}
    for when, cost in ((2, "2"), (4, "6"), (6, "∞")):
        assert by_cost[cost].index("╭") == column_of(rows, when)
    assert by_cost["0"].index("╯") == column_of(rows, 2)


def test_the_bars_show_changes_against_their_peak_and_edits_are_marked():
    rows = chart(STAIRS, [(2, 40), (4, 20), (99, 500)], edit_times=[1, 99])
    assert [rows[-1][column_of(rows, when)] for when in (2, 3, 4)] == ["█", " ", "▄"]
    assert rows[-1].endswith(" 40")
    assert [found.start() for found in re.finditer("▴", rows[-3])] == [column_of(rows, 1)]


def test_equal_series_are_told_apart_without_colour():
    rows = chart({"B": STAIRS["B"], "C": STAIRS["B"]})
    markers = re.findall(r"(\S) [BC]=∞", rows[0])
    assert len(set(markers)) == 2
    assert all(marker in "".join(rows[1:]) for marker in markers)


def test_the_legend_keeps_the_selected_node_and_counts_the_rest():
    rows = chart({f"n{index}": [(0, index)] for index in range(30)}, selected="n29")
    assert "n29=29" in rows[0]
    assert rows[0].count("=") + int(re.search(r"\+(\d+) more", rows[0])[1]) == 30
    assert "━" in "".join(rows)


def test_only_the_span_asked_for_is_drawn():
    rows = chart({"B": [(0, 900), (5, 2), (20, 700)]}, start=10, now=15)
    assert "B=2" in rows[0]
    assert not re.search(r"\d\d\d", "".join(rows))


times = st.one_of(st.integers(0, 10_000), st.floats(0, 1e9))
costs = st.one_of(st.none(), st.integers(0, 20), st.floats(0, 1e15))


@given(
    series=st.dictionaries(
        st.sampled_from(["A", "東京", "x" * 60, "[b]"]),
        st.lists(st.tuples(times, costs), max_size=5).map(lambda steps: sorted(steps, key=lambda s: s[0])),
    ),
    change_counts=st.lists(st.tuples(times, st.integers(0, 10**8)), max_size=4),
    span=st.tuples(times, times).map(sorted),
    unit=st.sampled_from(["round", "second"]),
    size=st.tuples(st.integers(0, 120), st.integers(0, 30)),
    ascii_only=st.booleans(),
)
def test_any_history_fills_any_pane_exactly(series, change_counts, span, unit, size, ascii_only):
    width, height = size
    rows = chart(
        series, change_counts, start=span[0], now=span[1], unit=unit, size=size, ascii_only=ascii_only
    )
    assert list(map(cell_len, rows)) == [width] * height
    assert not ascii_only or "".join(rows).isascii()
