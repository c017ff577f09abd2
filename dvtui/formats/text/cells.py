"""What a typed cell holds: a number, a count, an address, a word, or a way to write "no link"."""

import re

from dvtui.model.errors import DvtuiError
from dvtui.model.numbers import INFINITY_WORDS, is_number
from dvtui.model.words import excerpt

_TO_ASCII = str.maketrans("０１２３４５６７８９．−", "0123456789.-")
_NO_VALUE_WORDS = INFINITY_WORDS | {"", "-", "–", "—", "x", "none", "null", "nan", "n/a"}
_NO_LINK_NUMBERS = (0, -1, 999, 9999)
_COULD_BE_THOUSANDS = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}")
_WORD = re.compile(r"[^\W\d_]{2,}\W?")
_HOST = re.compile(
    r"""localhost
    | [0-9]{1,3} (\.[0-9]{1,3}){3}       # IPv4
    | [0-9a-f]* (:[0-9a-f]*){2,7}        # IPv6
    | [a-z][\w-]* (\.[\w-]+)* \.[a-z]{2,}  # a domain name
    """,
    re.IGNORECASE | re.VERBOSE,
)
_USER_PORTS = range(1024, 65536)


def number_text(cell: str) -> str:
    """Return a typed number as Python reads it, so `2,5` as `2.5`. Other text is returned unchanged."""
    if cell.isascii() and cell.isdecimal():
        return cell
    text = cell.strip().translate(_TO_ASCII)
    with_point = text.replace(",", ".")
    if _COULD_BE_THOUSANDS.fullmatch(text):
        raise DvtuiError(
            f"{excerpt(cell)} could be {with_point} or {text.replace(',', '')}", "Write the one you mean."
        )
    return with_point if is_number(with_point) else cell


def is_numeric(cell: str) -> bool:
    """Return whether the cell is a number, with a decimal point or a decimal comma."""
    if cell.isascii():
        return cell.isdecimal() or is_number(cell.replace(",", "."))
    return is_number(cell.translate(_TO_ASCII).replace(",", "."))


def is_count(cell: str) -> bool:
    """Return whether the cell is a whole number of up to nine digits, with no sign."""
    return cell.isascii() and cell.isdecimal() and len(cell) < 10


def is_word(cell: str) -> bool:
    """Return whether the cell is two or more letters, perhaps with one mark after them."""
    return _WORD.fullmatch(cell) is not None


def is_host(cell: str) -> bool:
    """Return whether the cell is an IP address, a domain name or `localhost`."""
    return _HOST.fullmatch(cell) is not None


def is_port(cell: str) -> bool:
    """Return whether the cell is a port number that an ordinary program may listen on."""
    return is_count(cell) and int(cell) in _USER_PORTS


def is_matrix_cell(cell: str) -> bool:
    """Return whether the cell is a number, or a way to write that there is none."""
    return is_numeric(cell) or is_no_value(cell)


def is_no_value(cell: str) -> bool:
    """Return whether the cell is empty, a dash, infinity or a word such as `none`."""
    return cell.casefold() in _NO_VALUE_WORDS


def is_no_link(cell: str) -> bool:
    """Return whether a cell of a cost matrix means "no link": it has no value, or is 0, -1, 999 or 9999."""
    return is_no_value(cell) or (is_numeric(cell) and float(number_text(cell)) in _NO_LINK_NUMBERS)


def name_shape(name: str) -> str:
    """Return the pattern of a name's letters and digits, such as `A9` for both `R1` and `SW20`."""
    shape = re.sub("[0-9]+", "9", name)
    shape = re.sub("[A-Z]+", "A", shape)
    return re.sub(r"[^\W\dA-Z_]+", "a", shape)
