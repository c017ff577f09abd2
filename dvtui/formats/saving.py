"""Saves a scenario without losing what the file held before."""

import os
from pathlib import Path

from dvtui.formats.writing import replacing
from dvtui.formats.yaml_writer import to_yaml
from dvtui.model.scenario import Scenario

__all__ = ["fingerprint", "save", "to_yaml"]


def save(scenario: Scenario, path: str | os.PathLike[str], *, format: str | None = None) -> tuple[str, ...]:
    with replacing(path) as file:
        file.write(to_yaml(scenario))
    return ()


def fingerprint(path: str | os.PathLike[str]) -> object | None:
    return Path(path).read_bytes() if Path(path).is_file() else None
