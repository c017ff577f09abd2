"""Seals the tests off from the user's environment, and makes property tests repeatable."""

import os

import pytest
from hypothesis import HealthCheck, settings

# Textual reads these when it is imported, and they change every snapshot.
for variable in list(os.environ):
    is_textuals = variable.startswith("TEXTUAL") and not variable.startswith("TEXTUAL_SNAPSHOT")
    if is_textuals or variable in ("NO_COLOR", "FORCE_COLOR", "COLUMNS", "LINES"):
        del os.environ[variable]

settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("DVTUI_EXAMPLES", 60)),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def private_state_folder(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path_factory.mktemp("state")))
