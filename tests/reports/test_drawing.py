"""Figures, judged from the SVG alone."""

import shutil
import subprocess
from itertools import combinations
from xml.etree import ElementTree

import pytest

import dvtui
from dvtui.formats.generating import generate
from tests.cli.running import LINE, doing
from tests.cli.running import dvtui as command

ODD = [("a_1 & $x", "東京 <b>", 2.5), ("東京 <b>", "50% {c}\\", 3), ("50% {c}\\", "a_1 & $x")]
LOOP = ["converge", "fail A B", "step 2"]


def elements(path, tag):
    return list(ElementTree.parse(path).iter(f"{{http://www.w3.org/2000/svg}}{tag}"))


def texts(path):
    return [text.text for text in elements(path, "text")]


def box_of(text):
    """Return left, top, right and bottom, for letters of 0.6 em: wider than Helvetica's on average."""
    size = float(text.get("font-size"))
    width = 0.6 * size * len(text.text)
    left = float(text.get("x")) - width * {"start": 0, "middle": 0.5, "end": 1}[text.get("text-anchor")]
    return left, float(text.get("y")) - 0.8 * size, left + width, float(text.get("y")) + 0.2 * size


@pytest.mark.parametrize(
    "scenario",
    [
        dvtui.load("abilene").network,
        *(generate(kind, 12, costs=(1, 200)).network for kind in ("random", "star", "grid", "mesh")),
    ],
)
def test_no_label_overlaps_another_or_leaves_the_page(scenario, tmp_path):
    path = tmp_path / "figure.svg"
    dvtui.draw(scenario, path, to=next(iter(scenario.nodes)))
    assert len(texts(path)) == 2 * len(scenario.nodes) + len(scenario.links) + 1
    boxes = [box_of(text) for text in elements(path, "text")]
    for a, b in combinations(boxes, 2):
        assert a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1]
    x, y, width, height = map(float, elements(path, "svg")[0].get("viewBox").split())
    assert all(x <= box[0] and y <= box[1] and box[2] <= x + width and box[3] <= y + height for box in boxes)


def test_a_figure_shows_the_routes_the_failure_and_the_loop_without_colour(tmp_path):
    """The costs are Tanenbaum's, two exchanges after the failure."""
    path = tmp_path / "loop.svg"
    assert command("draw", "-", path, "--to", "a", *doing(*LOOP), input=LINE).exit_code == 0
    assert [text for text in texts(path) if "via" in text] == ["3 via C", "4 via B", "3 via C", "4 via D"]
    assert "Routes to A at round 5. Loop: B → C → B. Down: A–B." in " ".join(texts(path))
    assert sum(line.get("stroke-dasharray") is not None for line in elements(path, "path")) == 1
    assert len(elements(path, "polygon")) == 4
    paints = {shape.get(key) for shape in ElementTree.parse(path).iter() for key in ("fill", "stroke")}
    assert paints <= {None, "none", "#000", "#777", "#fff"}


def test_the_nodes_stay_put_from_one_moment_to_the_next(tmp_path):
    places = []
    for script in (["reset"], ["converge", "fail Denver 'Kansas City'", "step 3"]):
        dvtui.draw(dvtui.load("abilene").network, tmp_path / "f.svg", do=script, to="Seattle")
        names = [text for text in elements(tmp_path / "f.svg", "text") if text.get("font-weight")]
        places.append([(name.text, name.get("x"), name.get("y")) for name in names])
    assert places[0] == places[1]
    assert [path.name for path in tmp_path.iterdir()] == ["f.svg"]


def test_names_stay_text(tmp_path):
    dvtui.draw(ODD, tmp_path / "odd.svg")
    assert {name for link in ODD for name in link[:2]} <= set(texts(tmp_path / "odd.svg"))


def test_another_programs_file_is_kept_and_another_format_is_refused(tmp_path):
    (tmp_path / "paper.tex").write_text("My paper")
    dvtui.draw(ODD, tmp_path / "paper.tex")
    assert (tmp_path / "paper.tex.bak").read_text() == "My paper"
    assert "End the name in .svg or .tex" in command("draw", "line", tmp_path / "figure.png").stderr
    with pytest.raises(dvtui.DvtuiError, match="too large"):
        dvtui.draw(generate("ring", 101), tmp_path / "ring.svg", do="reset")


@pytest.mark.parametrize(
    ("format", "picture"),
    [("text", "(A)────1────(B)"), ("markdown", "```mermaid"), ("latex", "\\begin{tikzpicture}")],
)
def test_a_sheet_shows_the_network_and_its_description(format, picture):
    sheet = dvtui.worksheet(dvtui.load("line"), format=format)
    assert picture in sheet
    assert "Five nodes in a row" in sheet


def has_tikz():
    return shutil.which("kpsewhich") and subprocess.run(["kpsewhich", "tikz.sty"], capture_output=True).stdout


@pytest.mark.skipif(not has_tikz(), reason="needs TeX with TikZ")
@pytest.mark.parametrize("name", ["figure", "slides", "sheet"])
def test_tex_compiles(name, tmp_path):
    dvtui.draw(ODD, tmp_path / "figure.tex", to="東京 <b>")
    slides = r"\documentclass{article}\usepackage{tikz}\begin{document}\input{figure}\end{document}"
    (tmp_path / "slides.tex").write_text(slides)
    (tmp_path / "sheet.tex").write_text(dvtui.worksheet(ODD, format="latex"), encoding="utf-8")
    done = subprocess.run(["pdflatex", "-halt-on-error", name], cwd=tmp_path, capture_output=True, input=b"")
    assert b"(1 page," in done.stdout, done.stdout[-500:]
