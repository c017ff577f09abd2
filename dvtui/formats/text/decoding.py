"""From a file as people save it to text."""

import codecs
import re
import sys
import unicodedata
from pathlib import Path
from typing import NamedTuple

from dvtui.model.errors import DvtuiError, located
from dvtui.model.limits import MAX_FILE_BYTES

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_PACKED = {b"\x1f\x8b": "Unpack it with gunzip.", b"PK\x03\x04": "Unzip it, or save the sheet as CSV."}
_DECLARED = re.compile(rb"""<\?xml[^>]{0,80}encoding=["']([\w-]+)""")
_BINARY = re.compile("[\x00-\x08\x0e-\x1a]")
_MULTIBYTE = re.compile("[^\x00-\x9f\ufffd]")
_FENCE = re.compile(r"^ *```\w* *$", re.MULTILINE)


class Decoded(NamedTuple):
    """Text whose lines end in a line feed, and what was guessed to get it."""

    text: str
    assumptions: tuple[str, ...] = ()


def source_name(path: str | Path) -> str:
    """What errors call the file."""
    return "standard input" if path == "-" else str(path)


def read_text(path: str | Path, *, may_be_empty: bool = False) -> Decoded:
    """Read a file, or standard input for `-`."""
    with located(source_name(path)):
        try:
            if path == "-":
                data = sys.stdin.buffer.read(MAX_FILE_BYTES + 1) if sys.stdin else b""
            else:
                with Path(path).open("rb") as file:
                    data = file.read(MAX_FILE_BYTES + 1)
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", None) or str(error)
            raise DvtuiError(
                f"cannot read it: {reason.lower()}", "Check the path and its permissions."
            ) from None
        decoded = decode(data)
        if not may_be_empty and not decoded.text.strip():
            raise DvtuiError("the file is empty", "Check that it is the file you meant.")
        return decoded


def decode(data: bytes) -> Decoded:
    if len(data) > MAX_FILE_BYTES:
        raise DvtuiError(
            f"the file is past the limit of {MAX_FILE_BYTES >> 20} MB", "Use a smaller part of it."
        )
    for magic, mend in _PACKED.items():
        if data.startswith(magic):
            raise DvtuiError("this is a binary file, compressed or from a spreadsheet", mend)
    text, assumptions = _characters(data)
    text = text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")
    text = text.lstrip("\ufeff").replace("\n\ufeff", "\n")  # Files joined by cat keep their marks.
    if _BINARY.search(text):
        raise DvtuiError("this is a binary file, not text", "Export the network as text, such as CSV.")
    return Decoded(_as_typed(text), assumptions)


def _as_typed(text: str) -> str:
    """Undo what copying from a web page or a chat adds, and spell each accent in one way."""
    if text.lstrip().startswith("```"):
        text = _FENCE.sub("", text)
    return unicodedata.normalize("NFC", text.replace("\xa0", " ").replace("\u200b", ""))


def _characters(data: bytes) -> Decoded:
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked_utf16(data)
    try:
        return Decoded(data.decode(marked or "utf-8"))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
    if b"\0" in data and not marked:
        return Decoded("\0")
    damaged = DvtuiError("the text is damaged, or in more than one encoding", "Save it as UTF-8.", line=line)
    declared = _DECLARED.match(data)
    try:
        if declared and not declared[1].lower().startswith(b"utf"):
            return Decoded(data.decode(declared[1].decode()))
        # Mostly sound UTF-8 read as Windows-1252 would spell one name in two ways.
        kept = data.decode("utf-8", "replace")
        if marked or len(_MULTIBYTE.findall(kept)) >= kept.count("\ufffd"):
            raise damaged
        return Decoded(data.decode("cp1252"), ("The file is not UTF-8, so it was read as Windows-1252.",))
    except (LookupError, ValueError):
        raise damaged from None


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[0:4000:2], data[1:4000:2]
    for name, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 10:
            return name
    return None
