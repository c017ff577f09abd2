"""Other people's files, from the folder that DVTUI_REAL_FILES names.

Its FILES.tsv has the columns file, nodes and links. A count of ? is not established, and - marks a file that
is no network by itself.
"""

import csv
import os
from pathlib import Path

import pytest

from dvtui.formats.loading import load
from dvtui.formats.native.writer import to_yaml
from dvtui.model.errors import DvtuiError
from tests.formats.reading import read

FOLDER = os.environ.get("DVTUI_REAL_FILES")
LISTING = Path(FOLDER, "FILES.tsv").read_text("utf-8").splitlines() if FOLDER else []
ROWS = list(csv.DictReader(LISTING, delimiter="\t"))

pytestmark = pytest.mark.skipif(not FOLDER, reason="DVTUI_REAL_FILES names no folder")


@pytest.mark.parametrize("row", [row for row in ROWS if row["nodes"] != "-"], ids=lambda row: row["file"])
def test_a_network_opens_with_its_counts_and_saves_equal(row):
    scenario = load(Path(FOLDER, row["file"]))
    assert row["nodes"] in ("?", str(len(scenario.network.nodes)))
    assert row["links"] in ("?", str(len(scenario.network.links)))
    assert read(to_yaml(scenario)) == scenario


@pytest.mark.parametrize("file", [row["file"] for row in ROWS if row["nodes"] == "-"])
def test_any_other_file_is_refused(file):
    with pytest.raises(DvtuiError):
        load(Path(FOLDER, file))
