"""The one error type, and help in wording it."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class DvtuiError(Exception):
    """Bad input or a refused action: its cause, how to mend it, and where it is."""

    def __init__(self, cause: str, mend: str = "", file: str | None = None, line: int | None = None) -> None:
        super().__init__(cause, mend)
        self.cause = cause
        self.mend = mend
        self.file = file
        self.line = line

    def __str__(self) -> str:
        place = ", ".join(filter(None, [self.file, f"line {self.line}" if self.line else None]))
        text = ": ".join(filter(None, [place, self.cause])) + (f". {self.mend}" if self.mend else "")
        # Errors quote bad input, which must not reach a terminal as control codes.
        return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


@contextmanager
def located(file: str | None = None, line: int | None = None) -> Iterator[None]:
    """Give errors raised inside a file and a line, unless they already have them."""
    try:
        yield
    except DvtuiError as error:
        error.file = error.file or file
        error.line = error.line or line
        raise


def check_type(value: object, kind: type, what: str) -> None:
    """For the library's callers, whose arguments no parser has checked."""
    if not isinstance(value, kind):
        wanted = "text" if kind is str else f"a {kind.__name__}"
        raise DvtuiError(f"{what} is {excerpt(repr(value))}", f"Pass {wanted}.")


def excerpt(value: object, width: int = 60) -> str:
    """The user's text in quotes, cut short enough for a message."""
    text = str(value)
    return f"'{text}'" if len(text) <= width else f"'{text[:width]}...'"


def suggest(word: str, choices: Iterable[str]) -> str:
    """A mend for a mistyped word: the nearest choice, or those that hold it, or else the list of all."""
    by_folded = {choice.casefold(): choice for choice in choices}
    if near := get_close_matches(word.casefold()[:100], by_folded, n=1):
        return f"Did you mean '{by_folded[near[0]]}'?"
    if holding := [choice for folded, choice in by_folded.items() if word and word.casefold() in folded]:
        return f"Did you mean {listing(list(map(excerpt, holding)), last='or')}?"
    return f"Choose from {listing(list(by_folded.values()), most=24, last='or')}." if by_folded else ""


def listing(items: list[str], most: int = 6, last: str = "and") -> str:
    """'A, B and C', or 'A, B and 7 more'."""
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1:,} more"]
    return f"{', '.join(items[:-1])} {last} {items[-1]}" if len(items) > 1 else "".join(items)


def plural(count: int, noun: str, nouns: str = "") -> str:
    """'1 round', '2 rounds'."""
    return f"{count:,} {noun if count == 1 else nouns or noun + 's'}"


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]
