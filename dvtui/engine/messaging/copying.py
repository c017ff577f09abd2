"""Copies of a running engine, for rewinding. A copy can relabel a node wherever a protocol has put its name."""

import io
import pickle
from collections.abc import Mapping
from typing import Any, TypeVar

T = TypeVar("T")


class Name(str):
    """A node's name, told apart from other text so that a copy can replace it."""

    __slots__ = ()

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return Name, (str(self),)


def deep_copy(state: T, renamed: Mapping[str, str]) -> T:
    class Relabeller(pickle.Unpickler):
        def find_class(self, module: str, name: str) -> Any:
            found = super().find_class(module, name)
            return (lambda text: Name(renamed.get(text, text))) if found is Name else found

    # Several times quicker than copy.deepcopy. The bytes never leave this function.
    copied: T = Relabeller(io.BytesIO(pickle.dumps(state, pickle.HIGHEST_PROTOCOL))).load()
    return copied
