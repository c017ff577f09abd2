"""What a typed cell means: a number, a count, or one of the words for none."""

import re

from dvtui.model.errors import DvtuiError, excerpt
from dvtui.model.numbers import INFINITY_WORDS, is_number

_NUMERALS = str.maketrans("０１２３４５６７８９．−", "0123456789.-")
_NO_LINK = INFINITY_WORDS | {"", "-", "–", "—", "x", "none", "null", "nan", "n/a"}
_NO_LINK_NUMBERS = (0, -1, 999, 9999)


def number_text(cell: str) -> str:
    """A typed number as Python reads it: `2,5` is 2.5. Anything else comes back as it is."""
    if cell.isascii() and cell.isdecimal():
        return cell
    text = cell.strip().translate(_NUMERALS)
    if "," in text and is_number(pointed := text.replace(",", ".")):
        if re.fullmatch(r"[1-9][0-9]{0,2},[0-9]{3}", text):
            raise DvtuiError(
                f"{excerpt(cell)} could be {pointed} or {text.replace(',', '')}", "Write the one you mean."
            )
        return pointed
    return text if is_number(text) else cell


def is_numeric(cell: str) -> bool:
    return bool(cell) and (is_number(cell) or is_number(cell.translate(_NUMERALS).replace(",", ".")))


def is_count(cell: str) -> bool:
    return cell.isascii() and cell.isdecimal() and len(cell) < 10


def is_matrix_cell(cell: str) -> bool:
    """A number, or one of the words for none."""
    return is_numeric(cell) or is_no_value(cell)


def is_no_value(cell: str) -> bool:
    """Empty, a dash or infinity."""
    return cell.casefold() in _NO_LINK


def is_no_link(cell: str) -> bool:
    """In a cost matrix 0, -1, 999 and 9999 mean no link too."""
    return is_no_value(cell) or (is_numeric(cell) and float(number_text(cell)) in _NO_LINK_NUMBERS)
