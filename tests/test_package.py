import doctest
import inspect
import subprocess
import sys

import dvtui


def test_the_public_surface():
    assert dvtui.__all__ == [
        *(
            "DvtuiError",
            "Exercise",
            "ExpectationError",
            "Explanation",
            "Link",
            "Network",
            "Node",
            "Route",
            "Router",
            "Run",
        ),
        *(
            "Scenario",
            "Settings",
            "Simulation",
            "Trace",
            "actions",
            "assign",
            "check",
            "compare",
            "draw",
            "load",
            "save",
            "sweep",
            "worksheet",
        ),
    ]
    assert set(dvtui.__all__) <= set(dir(dvtui))
    assert not hasattr(dvtui, "Simulator")


def public_things():
    """Yield the name and the value of every public class, function, method and property."""
    things = {name: getattr(dvtui, name) for name in dvtui.__all__}
    things |= {f"actions.{name}": getattr(dvtui.actions, name) for name in dvtui.actions.__all__}
    for name, thing in things.items():
        yield name, thing
        for key, member in vars(thing).items() if inspect.isclass(thing) else ():
            if not key.startswith("_") and (inspect.isfunction(member) or isinstance(member, property)):
                yield f"{name}.{key}", member


def test_every_public_name_has_a_docstring():
    def is_documented(name, thing):
        # A dataclass without a docstring is given its signature as one.
        return thing.__doc__ and not thing.__doc__.startswith(f"{name.split('.')[-1]}(")

    assert [name for name, thing in public_things() if not is_documented(name, thing)] == []


def test_importing_the_package_imports_nothing_else_of_it():
    program = "import sys, dvtui; print(*(name for name in sys.modules if name.startswith('dvtui')))"
    modules = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True)
    assert modules.stdout.split() == ["dvtui"]


def test_the_library_imports_no_front_end():
    program = "import sys, dvtui; dvtui.Simulation(dvtui.load('line')).play(); print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True)
    imported = {name.split(".")[0] for name in modules.stdout.split()}
    assert "dvtui" in imported
    assert not imported & {"textual", "click", "networkx"}


def test_the_examples_in_the_docstrings(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    modules = {dvtui, *(inspect.getmodule(getattr(dvtui, name)) for name in dvtui.__all__)}
    results = [doctest.testmod(module, extraglobs={"dvtui": dvtui}) for module in modules]
    assert sum(result.attempted for result in results) > 15
    assert not any(result.failed for result in results)
