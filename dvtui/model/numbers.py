"""Reading and showing numbers. Costs are exact to six decimals, so engines add them as millionths."""

import math
import re

from dvtui.model.errors import DvtuiError, excerpt

MILLION = 1_000_000

_NUMBER = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?")
_TRUE = {"true", "yes", "on", "up", "1"}
_FALSE = {"false", "no", "off", "down", "0"}
INFINITY_WORDS = frozenset({"inf", "+inf", ".inf", "infinity", "∞"})


def to_millionths(cost: float) -> int:
    whole = math.floor(cost)
    return whole * MILLION + round((cost - whole) * MILLION)


def from_millionths(millionths: int) -> float:
    """Whole costs come back as integers, so that they print and serialise as 3, not 3.0."""
    whole, rest = divmod(millionths, MILLION)
    return millionths / MILLION if rest else whole


def exact(cost: float) -> float:
    """Round to six decimals, so that 0.1 + 0.2 equals 0.3."""
    return from_millionths(to_millionths(cost))


def show_number(value: float | None) -> str:
    """Up to six decimals and no trailing zeros. No cost at all is infinity."""
    if value is None or value == math.inf:
        return "∞"
    return f"{value:.6f}".rstrip("0").rstrip(".")


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(text.strip()) is not None


def parse_number(value: object, what: str) -> float:
    """A finite number from text or a number; whole ones come back as integers."""
    if not is_number(str(value)) or not math.isfinite(number := float(str(value))):
        raise DvtuiError(f"{what} is {excerpt(value)}, which is not a number", "Write it like 3 or 2.5.")
    return int(number) if number.is_integer() and abs(number) < 2**53 else number


def parse_in_range(value: object, what: str, least: float, most: float) -> float:
    number = parse_number(value, what)
    if not least <= number <= most:
        raise DvtuiError(f"{what} is {value}", f"Use a number from {show_number(least)} to {most:,}.")
    return number


def parse_whole(value: object, what: str, least: int = 1, most: int = 10**15) -> int:
    number = parse_number(value, what)
    if not isinstance(number, int) or not least <= number <= most:
        raise DvtuiError(f"{what} is {value}", f"Use a whole number from {least:,} to {most:,}.")
    return number


def parse_switch(value: object, what: str) -> bool:
    word = str(value).strip().casefold()
    if word not in _TRUE | _FALSE:
        raise DvtuiError(f"{what} is {excerpt(value)}", "Write true or false.")
    return word in _TRUE
