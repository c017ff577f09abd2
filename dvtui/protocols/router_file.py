"""Loads a user's router from a Python file. This runs the file's code with the user's rights."""

import contextlib
import inspect
import io
import linecache
import sys
from difflib import get_close_matches
from pathlib import Path
from types import ModuleType

from dvtui.engine.routers.errors import CallTimeout, RouterError, call_with_time_limit, explain_exception
from dvtui.engine.routers.router import Router
from dvtui.model.words import excerpt, join_words, suggest

MAX_LOAD_SECONDS = 15  # Long enough to import a large library.


def split_router_spec(spec: str) -> tuple[Path, str | None]:
    """Return the file and the class name of 'FILE' or 'FILE:CLASS'."""
    file, _, class_name = spec.rpartition(":")
    if file and class_name.isidentifier() and not Path(spec).is_file():
        return Path(file).expanduser(), class_name
    return Path(spec).expanduser(), None


def load_router(spec: str) -> type[Router]:
    """Run the file of 'FILE[:CLASS]' afresh, and return its subclass of `Router`."""
    path, class_name = split_router_spec(spec)
    router = _find_router(_run_file(path), path, class_name)
    _refuse_misspelt_callback(router, path)
    return router


def _refuse_misspelt_callback(router: type[Router], path: Path) -> None:
    """Raise at a method such as `on_link_changed`, if nothing calls it and the real one is not defined."""
    callbacks = [name for name in vars(Router) if name.startswith("on_")]
    methods = dict(inspect.getmembers(router, inspect.isfunction))
    undefined = [name for name in callbacks if methods.get(name) is getattr(Router, name)]
    called = {name for method in methods.values() for name in method.__code__.co_names}
    for name, method in methods.items():
        nearest = get_close_matches(name, undefined, n=1, cutoff=0.85)
        if nearest and name not in callbacks and name not in called:
            line = method.__code__.co_firstlineno
            raise RouterError(f"dvtui never calls {name}", f"Did you mean {nearest[0]}?", str(path), line)


def _find_router(module: ModuleType, path: Path, class_name: str | None) -> type[Router]:
    routers = {
        name: value
        for name, value in vars(module).items()
        if inspect.isclass(value) and issubclass(value, Router) and value is not Router
    }
    if class_name is not None:
        if class_name not in routers:
            fix = suggest(class_name, routers) or f"Begin it with: class {class_name}(dvtui.Router):"
            raise RouterError(f"there is no router class named {excerpt(class_name)}", fix, str(path))
        return routers[class_name]

    # A class that another in the file extends is only its base.
    classes = list(dict.fromkeys(routers.values()))
    leaves = [
        each
        for each in classes
        if not any(other is not each and issubclass(other, each) for other in classes)
    ]
    if not leaves:
        raise RouterError("it defines no router", "Begin one with: class MyRouter(dvtui.Router):", str(path))
    if len(leaves) > 1:
        names = [each.__name__ for each in leaves]
        raise RouterError(f"it defines {join_words(names)}", f"Name one, as in: {path}:{names[0]}", str(path))
    return leaves[0]


def _run_file(path: Path) -> ModuleType:
    """Compile the source itself, since a cached copy could hide an edit made within the same second."""
    try:
        source = path.read_bytes()
    except OSError as error:
        raise RouterError(f"it cannot be read: {error.strerror}", "Name a Python file.", str(path)) from None
    linecache.cache.pop(str(path), None)
    module = ModuleType("dvtui_router_" + "".join(char if char.isalnum() else "_" for char in path.stem))
    module.__file__ = str(path)
    sys.modules[module.__name__] = module  # Dataclasses and pickle look it up.
    folder = str(path.resolve().parent)
    sys.path.append(folder)  # It may import the files beside it.
    printed = io.StringIO()
    try:
        code = compile(source, str(path), "exec", dont_inherit=True)
        with contextlib.redirect_stdout(printed):
            call_with_time_limit(exec, code, vars(module), seconds=MAX_LOAD_SECONDS)
    except (Exception, SystemExit, CallTimeout) as exception:
        raise explain_exception(exception, str(path), printed=printed.getvalue().splitlines()) from exception
    finally:
        sys.path.remove(folder)
    return module
