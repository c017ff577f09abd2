"""Words for messages: plurals, lists, sentences, hints, and users' text made safe to show."""

from collections.abc import Iterable
from difflib import get_close_matches

_MAX_CHOICES_LISTED = 24
_MAX_CHARACTERS_MATCHED = 100


def excerpt(value: object, width: int = 60) -> str:
    """Return the user's text in quotes, cut short enough for a message."""
    text = str(value)
    return f"'{text}'" if len(text) <= width else f"'{text[:width]}...'"


def suggest(word: str, choices: Iterable[str]) -> str:
    """Return a hint for a mistyped word: the choices that are like it, or else all of them."""
    listed = list({choice.casefold(): choice for choice in choices}.values())
    if not listed:
        return ""
    return did_you_mean(word, listed) or f"Choose from {join_words(listed, _MAX_CHOICES_LISTED, 'or')}."


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """Return a question that names the nearest choice, or those that contain the word, or else nothing."""
    by_lower_case = {choice.casefold(): choice for choice in choices}
    word = word.casefold()
    nearest = get_close_matches(word[:_MAX_CHARACTERS_MATCHED], by_lower_case, n=1)
    if nearest:
        return f"Did you mean '{by_lower_case[nearest[0]]}'?"
    containing = [excerpt(choice) for lower, choice in by_lower_case.items() if word in lower]
    return f"Did you mean {join_words(containing, last='or')}?" if word and containing else ""


def join_words(items: list[str], most: int = 6, last: str = "and") -> str:
    """Join words as in 'A, B and C'. More than `most` are cut short, as in 'A, B and 7 more'."""
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1:,} more"]
    if len(items) < 2:
        return "".join(items)
    return f"{', '.join(items[:-1])} {last} {items[-1]}"


def plural(count: int, noun: str, nouns: str = "") -> str:
    """Return a count with its noun, as in '1 round' or '2 rounds'. `nouns` is an irregular plural."""
    if count == 1:
        return f"1 {noun}"
    return f"{count:,} {nouns or noun + 's'}"


def capitalised(text: str) -> str:
    """Return the text with its first letter in upper case, and the rest unchanged."""
    return text[:1].upper() + text[1:]


def sentences(*texts: str) -> str:
    """Return those of the texts that are not empty, each with a full stop."""
    return " ".join(text if text.endswith((".", "?", "!")) else f"{text}." for text in texts if text)


def printable(text: str) -> str:
    """Return text with its control characters spelled out, so that it cannot drive a terminal."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)
