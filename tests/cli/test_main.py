import csv
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

import dvtui as library
from dvtui.formats.bundled import bundled
from tests.cli.running import LINE, dvtui, flowed, run

ROOT = Path(__file__).parents[2]
COMMANDS = ["run", "worksheet", "examples", "convert", "generate", "compare", "sweep", "check"]


def start(*args, encoding="utf-8", **streams):
    environment = {**os.environ, "PYTHONIOENCODING": encoding, "PYTHONPATH": str(ROOT)}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **streams}
    return subprocess.Popen([sys.executable, "-m", "dvtui", *args], env=environment, **pipes)


def test_help_lists_the_app_and_every_command():
    result = dvtui("--help")
    assert "dvtui [NETWORK]" in result.stdout
    assert all(f"\n  {name} " in result.stdout for name in COMMANDS)
    assert max(map(len, result.stdout.splitlines())) <= 80


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_has_help(name):
    assert dvtui(name, "-h").stdout.startswith(f"Usage: dvtui {name} ")


def test_version():
    assert dvtui("--version").stdout == f"dvtui {library.__version__}\n"


def test_arguments_without_a_command_go_to_the_app():
    assert "--horizon" in dvtui("line", "--help").stdout


def test_a_mistyped_command_gets_a_suggestion():
    result = dvtui("chekc", "line", "answers.csv")
    assert result.exit_code == 2
    assert "Did you mean 'check'?" in result.stderr


def test_a_file_is_never_taken_for_a_mistyped_command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("runs").write_text(LINE)
    assert dvtui("runs", "--help").exit_code == 0


def test_bad_input_is_one_line_on_standard_error():
    result = dvtui("run", "no-such-file.yaml")
    assert result.exit_code == 2
    assert result.stdout == ""
    assert result.stderr.startswith("Error: no-such-file.yaml: ")
    assert result.stderr.count("\n") == 1


def test_examples_lists_every_topology_within_80_columns():
    listed = dvtui("examples").stdout
    assert max(map(len, listed.splitlines())) <= 80
    for name, path in bundled().items():
        assert flowed(f"{name} {library.load(path).description}").replace("- ", "-") in flowed(
            listed
        ).replace("- ", "-")


def test_ctrl_c_ends_cleanly(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("dvtui.simulation.session.Session.run", interrupt)
    result = run(LINE, "--format", "json")
    assert result.exit_code == 130
    assert result.stdout == ""
    assert result.stderr.endswith("Interrupted.\n")


@pytest.mark.skipif(os.name != "posix", reason="needs a pipe that can be closed first")
def test_a_closed_pipe_ends_quietly():
    reading, writing = os.pipe()
    os.close(reading)
    process = start("run", "line", stdout=writing)
    os.close(writing)
    assert process.communicate()[1] == b""
    assert process.returncode == 141


def test_an_ascii_locale_gets_fallbacks_in_text_and_loses_nothing_in_data():
    def output(*args):
        process = start("run", "-", *args, encoding="ascii")
        out, _ = process.communicate("Zürich 東京 1\nC D 1\n".encode())
        assert process.returncode == 0
        return out

    matrix = output().decode("ascii").splitlines()[-6:]
    assert matrix[2].split() == ["C", "0", "1/D", "inf", "inf"]
    assert matrix[0].index("Z\\xfcrich") == matrix[1].rindex(" ", 0, matrix[0].index("\\u6771") - 2) + 1
    assert json.loads(output("--format", "json"))["tables"]["Zürich"]["東京"]["next_hop"] == "東京"
    assert ["Zürich", "東京", "1", "東京"] in csv.reader(io.StringIO(output("--format", "csv").decode()))


@pytest.mark.skipif(os.name != "posix", reason="needs a limit on the size of files")
def test_unbuffered_output_that_is_cut_short_is_an_error(tmp_path, monkeypatch):
    import resource

    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    monkeypatch.setenv("PYTHONUNBUFFERED", "1")
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    with (tmp_path / "ring.yaml").open("w") as file:
        process = start("generate", "ring", "50", stdout=file, preexec_fn=limit_file_size)
    assert b"file too large" in process.communicate()[1]
    assert process.returncode == 2


INTERRUPTED_IMPORT = """
import signal, sys

class Finder:
    def find_spec(self, name, path, target):
        if name == "{module}":
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt:
                raise {error} from None

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Finder())
from dvtui.__main__ import main
main()
"""


@pytest.mark.parametrize(("module", "error"), [("click", "KeyboardInterrupt"), ("dvtui.cli", "ImportError")])
def test_ctrl_c_during_an_import_prints_no_traceback(module, error):
    program = INTERRUPTED_IMPORT.format(module=module, error=error)
    result = subprocess.run([sys.executable, "-c", program, "run", "line"], capture_output=True, text=True)
    assert result.stderr == "Interrupted.\n"
    assert result.returncode == 130


def test_help_is_a_word_too():
    assert dvtui("help").stdout == dvtui("--help").stdout
    assert dvtui("help", "run").stdout == dvtui("run", "--help").stdout


def test_a_commands_own_options_come_before_the_shared_ones():
    shown = dvtui("run", "--help").stdout
    parts = ["Options:", "--format", "--do ACTION", "Reading NETWORK:", "--cost", "Settings:", "--horizon"]
    places = [shown.index(f"\n{part}" if part.endswith(":") else f"\n  {part}") for part in parts]
    assert places == sorted(places)


@pytest.mark.parametrize("arguments", ["line run", "--horizon split run line"])
def test_a_command_in_the_wrong_place_is_pointed_out(arguments):
    assert "the command 'run' must come first" in dvtui(*arguments.split()).stderr


LISTING_IMPORTS = """
import atexit, sys
from dvtui.__main__ import main
atexit.register(lambda: print(*sys.modules, file=sys.stderr))
main()
"""


def test_a_headless_run_imports_only_what_it_was_asked_for():
    command = [sys.executable, "-c", LISTING_IMPORTS, "run", "line", "--format", "json"]
    imported = subprocess.run(command, capture_output=True, text=True, check=True).stderr.split()
    assert "dvtui.reports.run.data" in imported
    unwanted = ("textual", "rich", "networkx", "dvtui.tui", "dvtui.analysis", "dvtui.formats.saving")
    assert [name for name in imported if name.startswith(unwanted)] == []
