"""Finds the class attributes and globals that a user's routers change, and gives each router a copy of them.

A counter or a cache that all routers share does no harm. So sharing is a fault only if the run goes
differently with copies.
"""

import copy
import inspect
import pickle
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from random import Random
from typing import Any, NamedTuple

from dvtui.engine.routers.router import Router
from dvtui.protocols.router_file import RouterFile

_UNSET = ...  # The value of a variable that does not exist yet. A deep copy keeps it the same object.
_CALLED_BY_DVTUI = [
    "__init__",
    "next_hop_for_packet",
    *(name for name in vars(Router) if name.startswith("on_")),
]


class Variable(NamedTuple):
    """A module's global, a class's attribute or a function's defaults."""

    module: str
    path: tuple[str, ...]
    """The attributes that lead to it from its module."""

    def __str__(self) -> str:
        *owners, name = self.path
        if name == "__defaults__":
            return f"a default argument of {owners[-1]}"
        return f"the class attribute {'.'.join(self.path)}" if owners else f"the global {name}"


def fingerprints(file: RouterFile) -> dict[Variable, object]:
    """Return for each variable a value that differs once the variable has been changed."""
    return {
        Variable(name, path): _fingerprint(value)
        for name, module in file.modules.items()
        for path, value in _values_in(module, module.__name__, ())
    }


def _values_in(owner: object, module: str, path: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], object]]:
    for name, value in list(vars(owner).items()):  # Pickling an instance adds to its class.
        if inspect.isfunction(value):
            if value.__defaults__:
                yield (*path, name, "__defaults__"), value.__defaults__
        elif inspect.isclass(value):
            if value.__module__ == module and not path:
                yield from _values_in(value, module, (name,))
        elif not name.startswith("__") and not inspect.ismodule(value) and not isinstance(value, Random):
            yield (*path, name), value


def _fingerprint(value: object) -> object:
    with suppress(Exception):
        return pickle.dumps(value)
    with suppress(Exception):  # Such as a `defaultdict` of a lambda.
        return repr(value)
    return None


def with_own_copies(file: RouterFile, variables: Sequence[Variable]) -> type[Router]:
    """Return the file's router, changed so that each node has its own copy of these variables."""
    copies = _Copies(file, variables)

    def with_copies(method: Callable[..., object]) -> Callable[..., object]:
        def call(router: Router, *arguments: object) -> object:
            copies.switch_to(router.name)
            return method(router, *arguments)

        return call

    router = file.router
    methods = {name: with_copies(getattr(router, name)) for name in _CALLED_BY_DVTUI}
    subclass: type[Router] = type(router.__name__, (router,), {**methods, "__module__": router.__module__})
    subclass.traits = router.traits
    return subclass


class _Copies:
    """Each node's values of some variables. Those of the node that runs are in place."""

    def __init__(self, file: RouterFile, variables: Sequence[Variable]) -> None:
        self._places: list[tuple[Any, str]] = []
        for module, (*owners, name) in variables:
            owner: object = file.modules.get(module)
            for attribute in owners:
                owner = getattr(owner, attribute, None)
            if owner is not None:
                self._places.append((owner, name))
        self._initial = self._read()
        self._by_node: dict[str, list[object]] = {}
        self._node: str | None = None

    def _read(self) -> list[object]:
        return [getattr(owner, name, _UNSET) for owner, name in self._places]

    def switch_to(self, node: str) -> None:
        if node == self._node:
            return
        if self._node is not None:
            self._by_node[self._node] = self._read()
        self._node = node
        values = self._by_node.get(node) or copy.deepcopy(self._initial)
        for (owner, name), value in zip(self._places, values, strict=True):
            if value is not _UNSET:
                setattr(owner, name, value)
            elif name in vars(owner):
                delattr(owner, name)
