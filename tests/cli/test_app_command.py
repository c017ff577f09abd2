"""What the command line hands to the app. The app itself is replaced by a recorder."""

import pytest

from dvtui.model.scenario import file_origin
from tests.cli.running import dvtui


@pytest.fixture
def opened(monkeypatch, tmp_path):
    """Return the list of scenarios that the app is started with, on what seems to be a terminal."""
    scenarios = []

    class RecordingApp:
        return_code = 0

        def __init__(self, scenario, name, **options):
            scenarios.append(scenario)

        def run(self):
            pass

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("dvtui.tui.app.Dvtui", RecordingApp)
    monkeypatch.setattr("dvtui.tui.terminal.check_terminal", lambda: None)
    monkeypatch.setattr("dvtui.cli.app.can_ask", lambda: True)
    monkeypatch.setattr("gc.freeze", lambda: None)
    return scenarios


def test_a_new_yaml_file_is_offered_and_not_yet_written(opened, tmp_path):
    result = dvtui("new.yaml", "--horizon", "split", input="\n")
    [scenario] = opened
    assert "new.yaml does not exist. Start a new network in it?" in result.output
    assert not scenario.network.nodes
    assert scenario.settings.horizon == "split"
    assert file_origin(scenario).file == "new.yaml"
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(("name", "answer"), [("new.yaml", "n\n"), ("new.dot", ""), ("absent/new.yaml", "")])
def test_any_other_missing_file_is_an_error(opened, name, answer):
    result = dvtui(name, input=answer)
    assert result.exit_code == 2
    assert "there is no such file" in result.stderr
    assert opened == []


def test_the_default_network_takes_the_flags(opened):
    dvtui("--textbook", "ccna")
    [scenario] = opened
    assert scenario.name == "First lesson"
    assert scenario.settings.horizon == "split"
