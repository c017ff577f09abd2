"""Programs written for each release, and files saved by it, keep working with the same values."""

import json

import pytest

from tests.release.first import program as first
from tests.release.second import program as second


def differences(recorded, now, place=""):
    """Yield where a recorded value has changed or gone. A mapping may gain keys, unless it is a table."""
    if isinstance(recorded, dict) and isinstance(now, dict):
        is_table = "/tables/" in f"{place}/" and "cost" not in recorded
        for key in {*recorded, *now} if is_table else recorded:
            yield from differences(recorded.get(key, "absent"), now.get(key, "absent"), f"{place}/{key}")
    elif isinstance(recorded, list) and isinstance(now, list) and len(recorded) == len(now):
        for index, (old, new) in enumerate(zip(recorded, now, strict=True)):
            yield from differences(old, new, f"{place}/{index}")
    elif recorded != now:
        yield f"{place}: {recorded!r} became {now!r}"


@pytest.mark.parametrize("program", [first, second], ids=["105a0bb", "efca1da"])
def test_the_results_are_those_of_the_release(program):
    recorded = json.loads((program.HERE / "recorded.json").read_text(encoding="utf-8"))
    assert list(differences(recorded, program.results())) == []
