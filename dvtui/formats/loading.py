"""Opens a network, whatever its format."""

import os
from dataclasses import replace
from pathlib import Path

from dvtui.formats.bundled import bundled
from dvtui.formats.decoding import STDIN_NAME, read_text, split_rows
from dvtui.formats.edge_list import read_edge_list
from dvtui.formats.importing import import_draft, with_metric
from dvtui.formats.yaml_reader import read_yaml
from dvtui.model.errors import DvtuiError, located, suggest
from dvtui.model.scenario import Origin, Scenario, origin_of

INPUT_FORMATS = ("yaml", "edges")


def load(
    source: str | os.PathLike[str],
    *,
    format: str | None = None,
    cost: str = "auto",
    changes: str | os.PathLike[str] | None = None,
) -> Scenario:
    """Read a file, a folder, standard input (`-`) or a bundled topology."""
    name = os.fspath(source)
    file = None if name == "-" else name
    path: str | Path = name
    if file and not Path(name).exists():
        if name not in bundled():
            raise DvtuiError("there is no such file or bundled topology", suggest(name, bundled()), name)
        path, file = bundled()[name], None
    with located(STDIN_NAME if name == "-" else name):
        text = read_text(path).text
        format = format or ("yaml" if "links:" in text or "nodes:" in text else "edges")
        if format == "yaml":
            scenario = read_yaml(text) if cost == "auto" else with_metric(read_yaml(text), cost)
        else:
            scenario = import_draft(read_edge_list(split_rows(text)), cost)
    places = tuple((name, line) for _, line in origin_of(scenario).script_places)
    return replace(scenario, _origin=Origin(file, format, places))
