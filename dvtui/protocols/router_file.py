"""Loads a user's router from a Python file. This runs the file's code with the user's rights."""

import builtins
import inspect
import linecache
import re
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from difflib import get_close_matches
from functools import lru_cache
from importlib.machinery import PathFinder
from pathlib import Path
from types import CodeType, ModuleType
from typing import NamedTuple, TypeVar

from dvtui.engine.routers.errors import Call, RouterError, explain_exception
from dvtui.engine.routers.router import Router
from dvtui.model.words import excerpt, join_words, suggest
from dvtui.protocols.courses import COURSES
from dvtui.protocols.courses.course import Course

T = TypeVar("T")

MAX_LOAD_SECONDS = 15  # Long enough to import a large library.

# A file is searched and not parsed, so that one with a syntax error still belongs to its course.
_IMPORT = re.compile(
    r"(?:^|;)[ \t]*(?:from[ \t]+(\w+)[\w.]*[ \t]+import\b|import[ \t]+([^#;\n]+))", re.MULTILINE
)


class RouterFile(NamedTuple):
    """A router, the modules of the user's own that were run for it, and its course."""

    router: type[Router]
    modules: Mapping[str, ModuleType]
    course: Course | None


def split_router_spec(spec: str) -> tuple[Path, str | None]:
    """Return the file and the class name of 'FILE' or 'FILE:CLASS'."""
    file, _, class_name = spec.rpartition(":")
    if file and class_name.isidentifier() and not Path(spec).is_file():
        return Path(file).expanduser(), class_name
    return Path(spec).expanduser(), None


def load_router(spec: str) -> type[Router]:
    """Run the file of 'FILE[:CLASS]' and its helpers afresh, and return its router."""
    return load_router_file(spec).router


def load_router_file(spec: str) -> RouterFile:
    """Do as `load_router` does, and return the modules too."""
    path, class_name = split_router_spec(spec)
    course = course_of(path)
    importer = _Importer(path, course)
    module = importer.run_main_file()
    if course:
        router = course.router_for(_find_class(module, course.base, path, class_name))
    else:
        router = _find_class(module, Router, path, class_name)
        _refuse_misspelt_callback(router, path)
    return RouterFile(router, importer.own_modules, course)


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


def _find_class(module: ModuleType, base: type[T], path: Path, class_name: str | None) -> type[T]:
    base_name = "dvtui.Router" if base is Router else base.__name__
    routers = {
        name: value
        for name, value in vars(module).items()
        if inspect.isclass(value) and issubclass(value, base) and value is not base
    }
    if class_name is not None:
        if class_name not in routers:
            fix = suggest(class_name, routers) or f"Begin it with: class {class_name}({base_name}):"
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
        raise RouterError("it defines no router", f"Begin one with: class MyRouter({base_name}):", str(path))
    if len(leaves) > 1:
        names = [each.__name__ for each in leaves]
        raise RouterError(f"it defines {join_words(names)}", f"Name one, as in: {path}:{names[0]}", str(path))
    return leaves[0]


# What can be told of a file without running it


def source_text(path: Path) -> str:
    """Return the text of a Python file, or nothing if it cannot be read."""
    try:
        return path.read_text(encoding="utf-8-sig", errors="replace")
    except (OSError, ValueError):
        return ""


def _source_file(stem: Path) -> Path | None:
    """Return the file of the module or the package at this path, which has no suffix."""
    return next(filter(Path.is_file, [stem / "__init__.py", stem.with_name(f"{stem.name}.py")]), None)


def imported_names(path: Path) -> set[str]:
    """Return the top-level modules that a file imports, itself or through the helpers beside it."""
    names: set[str] = set()
    files = [path]
    for file in files:  # The list grows as it is read.
        for package, listed in _IMPORT.findall(source_text(file)):
            found = {package} if package else set(re.findall(r"(?:^|,)\s*(\w+)", listed))
            files += filter(None, (_source_file(path.parent / name) for name in found - names - {"dvtui"}))
            names |= found
    return names


def course_of(path: Path) -> Course | None:
    """Return the course that a file was written for, by its imports."""
    names = imported_names(path)
    if "dvtui" in names:  # Then a `router` or a `packet` is a helper of the user's own.
        return None
    return next((course for course in COURSES if course.package in names), None)


# Running it


@lru_cache(maxsize=32)
def _compiled(source: bytes, path: Path) -> CodeType:
    """Compile the source itself, since a cached copy could hide an edit made within the same second."""
    return compile(source, str(path), "exec", dont_inherit=True)


class _Importer:
    """Runs a router's file, and takes the place of `import` in it and in its helpers.

    So each load has helpers and stand-ins of its own, also inside a method, and no other code can see them.
    """

    def __init__(self, path: Path, course: Course | None) -> None:
        self.own_modules: dict[str, ModuleType] = {}
        """The file and its helpers, by the names under which they are imported."""
        self._path = path
        self._folder = path.parent if not path.is_symlink() else path.resolve().parent
        self._prefix = "dvtui_router_" + re.sub(r"\W", "_", path.stem)
        self._builtins = {**vars(builtins), "__import__": self._import}
        self._stand_ins: dict[str, ModuleType] = {}
        for name, contents in (course.modules if course else {}).items():
            vars(self._stand_in(name)).update(contents)

    def _stand_in(self, name: str) -> ModuleType:
        if name not in self._stand_ins:
            self._stand_ins[name] = ModuleType(name)
            package, _, last = name.rpartition(".")
            if package:
                setattr(self._stand_in(package), last, self._stand_ins[name])
        return self._stand_ins[name]

    def run_main_file(self) -> ModuleType:
        """Run the router's file, and return its module."""
        path = self._path
        try:
            if path.is_dir():
                raise RouterError("it is a folder", "Name a Python file that defines a router.", str(path))
            path.read_bytes()
        except OSError as error:
            raise RouterError(
                f"it cannot be read: {error.strerror}", "Name a Python file.", str(path)
            ) from None
        call = Call(lambda error, printed: explain_exception(error, str(path), "", printed), MAX_LOAD_SECONDS)
        folder = str(self._folder.resolve())
        sys.path.append(folder)  # For `importlib`, and for a helper that is not Python source.
        try:
            return call.run(self._run, path.stem, self._prefix, path)
        finally:
            with suppress(ValueError):
                sys.path.remove(folder)

    def _run(self, name: str, private_name: str, path: Path | None) -> ModuleType:
        """Make a module from its file. A folder without an `__init__.py` has none."""
        module = ModuleType(private_name)
        vars(module).update(__builtins__=self._builtins, __file__=path and str(path))
        is_package = path is None or path.name == "__init__.py"
        module.__package__ = name if is_package else name.rpartition(".")[0]
        sys.modules[private_name] = module  # Dataclasses and pickle look it up.
        self.own_modules[name] = module
        if path:
            linecache.cache.pop(str(path), None)
            try:
                exec(_compiled(path.read_bytes(), path), vars(module))
            except BaseException:
                del self.own_modules[name]
                raise
        return module

    def _import(
        self,
        name: str,
        globals: Mapping[str, object] | None = None,
        locals: Mapping[str, object] | None = None,
        fromlist: Sequence[str] | None = (),
        level: int = 0,
    ) -> ModuleType:
        if level and globals and globals["__package__"]:
            package = str(globals["__package__"]).rsplit(".", level - 1)[0]
            name, level = f"{package}.{name}".rstrip("."), 0
        top = name.partition(".")[0]
        if level or not (top in self._stand_ins or self._is_helper(top)):
            return builtins.__import__(name, globals, locals, fromlist, level)
        module = self._module(name)
        for item in fromlist or ():
            if not hasattr(module, item) and top not in self._stand_ins and self._exists(f"{name}.{item}"):
                self._module(f"{name}.{item}")
        return module if fromlist else self._module(top)

    def _stem(self, name: str) -> Path:
        return self._folder.joinpath(*name.split("."))

    def _exists(self, name: str) -> bool:
        return self._stem(name).is_dir() or _source_file(self._stem(name)) is not None

    def _is_helper(self, name: str) -> bool:
        """Return whether a top-level name means a file beside the router. An installed module comes first."""
        if name == "dvtui" or name in sys.stdlib_module_names:
            return False
        if name in self.own_modules and name != self._path.stem:
            return True
        if not self._exists(name):
            return False
        elsewhere = [entry for entry in sys.path if Path(entry).resolve() != self._folder.resolve()]
        return PathFinder.find_spec(name, elsewhere) is None

    def _module(self, name: str) -> ModuleType:
        """Return a stand-in or a helper, and run the helper if this is its first import."""
        package, _, last = name.rpartition(".")
        parent = self._module(package) if package else None
        if module := self._stand_ins.get(name) or self.own_modules.get(name):
            return module
        if name.partition(".")[0] in self._stand_ins or not self._exists(name):
            raise ModuleNotFoundError(f"No module named {name!r}", name=name)
        private_name = f"{self._prefix}__{name.replace('.', '__')}"
        module = self._run(name, private_name, _source_file(self._stem(name)))
        if parent:
            setattr(parent, last, module)
        return module
