import codecs
import gzip
import re
import unicodedata
from random import Random

import pytest

from dvtui.formats.bundled import bundled
from dvtui.formats.loading import cost_choices, load, parse_pasted
from dvtui.model.errors import DvtuiError
from dvtui.model.limits import MAX_NODES
from dvtui.model.scenario import file_origin
from tests.formats.reading import CITIES, FIXTURES, costs, read, refusal, said

every_fixture = pytest.mark.parametrize("fixture", FIXTURES, ids=lambda file: file.name)

AS_SAVED = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16, big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-le"),
    "Windows-1252": lambda text: text.encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "no last newline": str.rstrip,
    "blank rows": lambda text: "\n" + text.replace("\n", "\n\n"),
    "blanks after lines": lambda text: text.replace("\n", "  \n"),
    "one accent apart": lambda text: text.replace("ö", unicodedata.normalize("NFD", "ö"), 1),
    "no-break spaces": lambda text: text.replace(" ", "\xa0"),
    "Markdown fence": lambda text: f"```text\n{text}```\n",
    "keys in capitals": lambda text: re.sub(
        r"\b(links|nodes?|edge|from|to|cost|weight|label|source|target|inf)\b",
        lambda key: key[0].upper(),
        text,
    ),
}


@every_fixture
def test_the_format_is_told_from_the_content(fixture, tmp_path):
    (unnamed := tmp_path / "network").write_bytes(fixture.read_bytes())
    scenario = load(unnamed)
    by_suffix = {".yaml": "yaml", ".yml": "containerlab", ".txt": fixture.stem, ".csv": fixture.stem}
    assert file_origin(scenario).format == by_suffix.get(fixture.suffix, fixture.suffix[1:])
    assert file_origin(scenario).file == str(unnamed)
    assert costs(scenario) == CITIES


@every_fixture
def test_files_as_people_save_them(fixture):
    text = fixture.read_text("utf-8")
    for way, saved in AS_SAVED.items():
        assert costs(read(saved(text))) == CITIES, way


@every_fixture
def test_a_damaged_file_gives_a_network_or_a_refusal(fixture):
    random, clean = Random(fixture.name), fixture.read_bytes()
    pieces = [
        *re.findall(rb"\w+|.", clean, re.DOTALL),
        *b"-1 0 1e999 nan \xff \0 & * ' \\ <! \xc2\xb2".split(),
    ]
    refused = 0
    for _ in range(250):
        data = bytearray(clean)
        for _ in range(random.randint(1, 3)):
            at = random.randrange(len(data) + 1)
            data[at : at + random.choice([0, 1, 1, 4, 30])] = random.choice([b"", random.choice(pieces)])
        try:
            read(bytes(data), cost=random.choice(["auto"] * 6 + ["hops", "distance", "bandwidth"]))
        except DvtuiError as error:
            refused += 1
            assert error.mend, error
    assert 0 < refused < 250


def test_a_guessed_encoding_is_said(tmp_path):
    (file := tmp_path / "old.txt").write_bytes("Köln Bern 1".encode("cp1252"))
    assert "Windows-1252" in said(load(file))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"\x89PNG\r\n\x1a\n\0\0", "binary"),
        (gzip.compress(b"A B 1"), "gunzip"),
        ("Köln A 1\nKöln B 1\n".encode() + "Köln C 1".encode("cp1252"), "line 3: the text is damaged"),
        (b" " * (32 * 2**20 + 1), "limit of 32 MB"),
        ("# nothing else", "no nodes or links"),
        ("sequenceDiagram\nA->>B: hello", "Mermaid"),
        ("p sp 2 1\na 1 2 5", "DIMACS"),
        ("NODES 2\nlabel x y\na 0 0\nb 0 0", "REPETITA"),
        ("*Vertices 2\n1 a\n2 b\n*Edges\n1 2", "Pajek"),
        ("<?xml version='1.0'?><gexf/>", "not GraphML"),
    ],
    ids=range(10),
)
def test_what_is_no_network_is_refused(content, message):
    assert message in refusal(content)


def test_an_empty_file_is_refused(tmp_path):
    (tmp_path / "empty").write_text("\n")
    with pytest.raises(DvtuiError, match="empty: the file is empty"):
        load(tmp_path / "empty")


def test_a_mistyped_path_gets_the_nearest_name(tmp_path):
    (tmp_path / "campus.yaml").touch()
    with pytest.raises(DvtuiError, match=r"no such file.*Did you mean 'campus.yaml'"):
        load(tmp_path / "campos.yaml")


def test_a_file_hides_a_bundled_topology_but_a_folder_does_not(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "line").mkdir()
    assert file_origin(load("line")).file is None
    assert load("line") == load(bundled()["line"])
    (tmp_path / "line").rmdir()
    (tmp_path / "line").write_text("X Y 2")
    assert costs(load("line")) == {"X Y": 2}


def test_an_unknown_format_is_refused():
    with pytest.raises(DvtuiError, match="Did you mean 'graphml'"):
        load("line", format="grapml")


def test_pasted_text_is_read_like_a_file():
    assert costs(parse_pasted("u\xa0v 2\rv w 3\r")) == {"u v": 2, "v w": 3}
    with pytest.raises(DvtuiError, match="line 2: the cost of link v–w"):
        parse_pasted("u v 2\nv w -3")


def test_the_choices_of_cost_are_those_that_work(tmp_path):
    file = tmp_path / "links.csv"
    file.write_text("from,to,cost,toll,km,height\nA,B,1,5,80,-4\nB,C,2,6,90,7")
    assert cost_choices(file) == ("auto", "hops", "distance", "toll")


@pytest.mark.parametrize(
    ("start", "link"),
    [
        ("", "router{} router{} 3\n"),
        ("graph {\n", "router{} -- router{};\n"),
        ("graph [\n", "edge [ source {} target {} ]\n"),
        ("<graphml><graph>\n", '<edge source="{}" target="{}"/>\n'),
        ('{"links": [\n', '{{"source": "r{}", "target": "r{}"}},\n'),
        ("links:\n", "- [router{}, router{}]\n"),
    ],
    ids=["edges", "dot", "gml", "graphml", "json", "yaml"],
)
def test_reading_stops_at_the_limit(start, link):
    """The syntax error in the first link is never reached."""
    links = "".join(link.format(2 * number, 2 * number + 1) for number in range(MAX_NODES))
    assert f"past the limit of {MAX_NODES:,} nodes" in refusal(f"{start}]] ?\n{links}")
