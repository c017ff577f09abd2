"""Reading and showing numbers. Costs are exact to six decimals, so engines add them as millionths."""

from __future__ import annotations

import math
import re

from dvtui.model.errors import DvtuiError
from dvtui.model.words import excerpt

MILLION = 1_000_000
INFINITY_WORDS = frozenset({"inf", "+inf", ".inf", "infinity", "∞"})

_NUMBER = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?")
_TRUE_WORDS = {"true", "yes", "on", "up", "1"}
_FALSE_WORDS = {"false", "no", "off", "down", "0"}
_EXACT_INTEGERS = 2**53  # A float holds every integer below this.


def to_millionths(cost: float) -> int:
    """Return a cost as a whole number of millionths."""
    whole = math.floor(cost)
    return whole * MILLION + round((cost - whole) * MILLION)


def from_millionths(millionths: int) -> float:
    """Return millionths as a cost. A whole cost is an integer, so that it prints as 3, not 3.0."""
    whole, rest = divmod(millionths, MILLION)
    return millionths / MILLION if rest else whole


def round_cost(cost: float) -> float:
    """Round to six decimals, so that 0.1 + 0.2 equals 0.3."""
    return from_millionths(to_millionths(cost))


def format_number(value: float | None) -> str:
    """Return a number as text, with up to six decimals and no trailing zeros. None is shown as ∞."""
    if value is None or value == math.inf:
        return "∞"
    return f"{value:.6f}".rstrip("0").rstrip(".")


def is_number(text: str) -> bool:
    """Return whether the text is a decimal number, such as 3, -2.5 or 1e6."""
    return _NUMBER.fullmatch(text.strip()) is not None


def is_infinity(value: object) -> bool:
    """Return whether the value is `math.inf` or a word for it."""
    return str(value).strip().casefold() in INFINITY_WORDS


def parse_number(value: object, what: str) -> float:
    """Return a finite number from text or a number, as an integer if it is whole.

    Here and below, `what` names the value in an error, as in 'the cost'.
    """
    if type(value) is int and abs(value) < _EXACT_INTEGERS:
        return value
    text = str(value)
    if not is_number(text) or not math.isfinite(number := float(text)):
        raise DvtuiError(f"{what} is {excerpt(value)}, which is not a number", "Write it like 3 or 2.5.")
    if number.is_integer() and abs(number) < _EXACT_INTEGERS:
        return int(number)
    return number


def parse_in_range(value: object, what: str, least: float, most: float) -> float:
    """Return a number from `least` to `most`."""
    number = parse_number(value, what)
    if not least <= number <= most:
        raise DvtuiError(f"{what} is {value}", f"Use a number from {format_number(least)} to {most:,}.")
    return number


def parse_whole(value: object, what: str, least: int = 1, most: int = 10**15) -> int:
    """Return a whole number from `least` to `most`."""
    number = parse_number(value, what)
    if not isinstance(number, int) or not least <= number <= most:
        raise DvtuiError(f"{what} is {value}", f"Use a whole number from {least:,} to {most:,}.")
    return number


def parse_switch(value: object, what: str) -> bool:
    """Return True or False from a word such as 'true', 'on', 'no' or 'down'."""
    word = str(value).strip().casefold()
    if word not in _TRUE_WORDS and word not in _FALSE_WORDS:
        raise DvtuiError(f"{what} is {excerpt(value)}", "Write true or false.")
    return word in _TRUE_WORDS


def format_timestamp(when: float, is_async: bool) -> str:
    """Return a short stamp for a log line: 'r3' or '0.020s'."""
    return f"{when:.3f}s" if is_async else f"r{format_number(when)}"


def describe_time(when: float, is_async: bool) -> str:
    """Return a time for use in a sentence: 'round 3' or '0.020 s'."""
    return f"{when:.3f} s" if is_async else f"round {format_number(when)}"
