"""The error that dvtui raises."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import ClassVar

from dvtui.model.words import (
    excerpt,
    printable,
)


class DvtuiError(Exception):
    """Bad input or a refused action.

    `cause` says what is wrong and `mend` how to fix it. `file` and `line` say where, if that is known.
    `str(error)` joins them into one message.
    """

    is_refusal: ClassVar[bool] = True
    """Whether it is raised before anything has changed. A failure in a user's router is not."""

    def __init__(self, cause: str, mend: str = "", file: str | None = None, line: int | None = None) -> None:
        super().__init__(cause, mend)
        self.cause = cause
        self.mend = mend
        self.file = file
        self.line = line

    def __str__(self) -> str:
        place = []
        if self.file:
            place.append(self.file)
        if self.line:
            place.append(f"line {self.line}")
        text = f"{', '.join(place)}: {self.cause}" if place else self.cause
        if self.mend:
            text += f". {self.mend}"
        # Errors quote bad input, which must not reach a terminal as control codes.
        return printable(text)


@contextmanager
def error_location(file: str | None = None, line: int | None = None) -> Iterator[None]:
    """Add a file and a line to errors raised inside the block, unless they already have them."""
    try:
        yield
    except DvtuiError as error:
        error.file = error.file or file
        error.line = error.line or line
        raise


def check_type(value: object, kind: type, what: str) -> None:
    """Raise unless the value has this type. It guards the library, whose arguments no parser has checked."""
    if not isinstance(value, kind):
        article = "an" if kind.__name__[0] in "AEIOU" else "a"
        wanted = "text" if kind is str else f"{article} {kind.__name__}"
        raise DvtuiError(f"{what} is {excerpt(repr(value))}", f"Pass {wanted}.")


class ExpectationError(DvtuiError):
    """An `expect` did not hold."""

    finding = ""
    """What the table had instead, in words."""
