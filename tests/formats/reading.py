"""What the tests of the readers share."""

from pathlib import Path

import pytest

from dvtui.formats.files import decode
from dvtui.formats.loading import parse
from dvtui.model.errors import DvtuiError
from dvtui.model.network import ends

FIXTURES = sorted(file for file in (Path(__file__).parent / "fixtures").iterdir() if file.is_file())
# The network in every fixture.
CITIES = {"Bern Köln": 3, "Bern Oslo": 7, "Köln Oslo": 2.5, "Oslo Riga": 12}


def read(content, **options):
    return parse(decode(content if isinstance(content, bytes) else content.encode()).text, **options)


def costs(scenario):
    """Each link's cost, or its two costs, under its ends in node order."""
    found = {}
    for link in scenario.network.links.values():
        forward, back = map(link.cost_from, ends(link))
        found[" ".join(ends(link))] = forward if forward == back else (forward, back)
    return found


def said(scenario):
    return " ".join(scenario.assumptions)


def refusal(content, **options):
    with pytest.raises(DvtuiError) as refused:
        read(content, **options)
    return str(refused.value)


def script(scenario):
    return "; ".join(map(str, scenario.script))
