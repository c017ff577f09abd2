import doctest
import subprocess
import sys

import dvtui


def test_the_public_surface():
    assert dvtui.__all__ == [
        *("DvtuiError", "ExpectationError", "Explanation", "Link", "Network", "Node", "Route", "Run"),
        *("Scenario", "Settings", "Simulation", "Trace", "actions", "load", "save"),
    ]
    assert all(hasattr(dvtui, name) for name in dvtui.__all__)


def test_the_library_imports_no_front_end():
    program = "import sys, dvtui; dvtui.Simulation(dvtui.load('line')).play(); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True)
    imported = {name.split(".")[0] for name in modules.stdout.split()}
    assert "dvtui" in imported
    assert not imported & {"textual", "click", "networkx"}


def test_the_example_in_the_docstring():
    failed, attempted = doctest.testmod(dvtui)
    assert attempted
    assert not failed
