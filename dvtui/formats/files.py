"""Files as text: reading one in any encoding, and writing one so that a failure leaves the old one whole."""

import codecs
import errno
import hashlib
import os
import re
import stat
import sys
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Literal, NamedTuple, TextIO

from dvtui.model.errors import DvtuiError, error_location
from dvtui.model.limits import MAX_FILE_BYTES
from dvtui.model.names import natural_key, sorted_names
from dvtui.model.words import excerpt

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_ARCHIVE_HINTS = {
    b"\x1f\x8b": "Unpack it with gunzip.",
    b"PK\x03\x04": "Unzip it, or save the sheet as CSV.",
}
_XML_ENCODING = re.compile(rb"""<\?xml[^>]{0,80}encoding=["']([\w-]+)""")
_CONTROL_CHARACTER = re.compile("[\x00-\x08\x0e-\x1a]")
_MULTIBYTE_CHARACTER = re.compile("[^\x00-\x9f\ufffd]")
_MARKDOWN_FENCE = re.compile(r"^ *```\w* *$", re.MULTILINE)
_DOS_END_OF_FILE = "\x1a"
_SKIPPED_FOLDERS = ("__MACOSX", "__pycache__")

_OPEN_DESCRIPTOR = re.compile(r"/dev/std(out|err)|/(dev|proc/self)/fd/[0-9]+")
_HINTS_BY_ERRNO = {
    errno.ENOSPC: "Free some space, or save somewhere else.",
    errno.ENOENT: "Create its folder first.",
    errno.EISDIR: "Give the name of a file.",
}


# Reading


class Decoded(NamedTuple):
    """A file's text, and what was assumed in order to decode it."""

    text: str
    assumptions: tuple[str, ...] = ()


def source_name(path: str | Path) -> str:
    """Return the name by which errors refer to the file."""
    return "standard input" if path == "-" else str(path)


def read_text(path: str | Path, *, may_be_empty: bool = False, max_bytes: int = MAX_FILE_BYTES) -> Decoded:
    """Read and decode a file, or standard input for `-`."""
    with error_location(source_name(path)):
        decoded = decode(_read_bytes(path, max_bytes), max_bytes)
        if not may_be_empty and not decoded.text.strip():
            raise DvtuiError("the file is empty", "Check that it is the file you meant.")
        return decoded


def _read_bytes(path: str | Path, max_bytes: int) -> bytes:
    """Read at most one byte past the limit, which is enough to refuse the file."""
    try:
        if path == "-":
            return sys.stdin.buffer.read(max_bytes + 1) if sys.stdin else b""
        with Path(path).open("rb") as file:
            return file.read(max_bytes + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        raise DvtuiError(f"cannot read it: {reason.lower()}", "Check the path and its permissions.") from None


def decode(data: bytes, max_bytes: int = MAX_FILE_BYTES) -> Decoded:
    """Decode a file's bytes, and normalise the text."""
    if len(data) > max_bytes:
        raise DvtuiError(f"the file is past the limit of {max_bytes >> 20} MB", "Use a smaller part of it.")
    for signature, hint in _ARCHIVE_HINTS.items():
        if data.startswith(signature):
            raise DvtuiError("this is a binary file, compressed or from a spreadsheet", hint)
    text, assumptions = _decode_bytes(data)
    text = normalise(text)
    if _CONTROL_CHARACTER.search(text):
        raise _binary_file_error()
    return Decoded(text, assumptions)


def normalise(text: str) -> str:
    """End lines with line feeds, compose accents, and remove what copying from a web page or chat adds."""
    text = text.replace("\r\n", "\n").replace("\r", "\n").removesuffix(_DOS_END_OF_FILE)
    text = text.lstrip("\ufeff").replace("\n\ufeff", "\n")  # Files joined by cat keep their byte-order marks.
    if text.lstrip().startswith("```"):
        text = _MARKDOWN_FENCE.sub("", text)
    text = text.replace("\N{NO-BREAK SPACE}", " ").replace("\N{ZERO WIDTH SPACE}", "")
    return unicodedata.normalize("NFC", text)


def _decode_bytes(data: bytes) -> Decoded:
    encoding = _marked_encoding(data) or _unmarked_utf16(data)
    try:
        return Decoded(data.decode(encoding or "utf-8"))
    except UnicodeDecodeError as error:
        bad_line = data.count(b"\n", 0, error.start) + 1
    if encoding is None:
        if b"\0" in data:
            raise _binary_file_error()
        if decoded := _decode_legacy(data):
            return decoded
    raise DvtuiError("the text is damaged, or in more than one encoding", "Save it as UTF-8.", line=bad_line)


def _decode_legacy(data: bytes) -> Decoded | None:
    """Decode text that is not UTF-8: as its XML declaration says, or else as Windows-1252."""
    declared = _XML_ENCODING.match(data)
    try:
        if declared and not declared[1].lower().startswith(b"utf"):
            return Decoded(data.decode(declared[1].decode()))
        if _is_mostly_utf8(data):  # Windows-1252 would spell one name in two ways.
            return None
        return Decoded(data.decode("cp1252"), ("The file is not UTF-8, so it was read as Windows-1252.",))
    except (LookupError, ValueError):
        return None


def _is_mostly_utf8(data: bytes) -> bool:
    text = data.decode("utf-8", "replace")
    return len(_MULTIBYTE_CHARACTER.findall(text)) >= text.count("\N{REPLACEMENT CHARACTER}")


def _marked_encoding(data: bytes) -> str | None:
    return next((encoding for mark, encoding in _BYTE_ORDER_MARKS.items() if data.startswith(mark)), None)


def _unmarked_utf16(data: bytes) -> str | None:
    """Latin text in UTF-16 has a zero in every other byte."""
    even = data[0:4000:2]
    odd = data[1:4000:2]
    for encoding, high, low in (("utf-16-le", odd, even), ("utf-16-be", even, odd)):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 10:
            return encoding
    return None


def _binary_file_error() -> DvtuiError:
    return DvtuiError("this is a binary file, not text", "Export the network as text, such as CSV.")


# Writing


def path_text(path: object, what: str) -> str:
    """Return a path that a caller of the library gave as text, and refuse any other type of value."""
    if not isinstance(path, str | os.PathLike):
        raise DvtuiError(f"{what} is {excerpt(repr(path))}", "Pass its path, as text or a Path.")
    return os.fsdecode(path)


def expanded(path: str | os.PathLike[str]) -> Path:
    """Return the path with a leading `~` replaced by the home folder."""
    return Path(os.path.expanduser(path))  # noqa: PTH111 (Path's own raises on an unknown user)


def is_stream(path: Path) -> bool:
    """Return whether the path is a pipe, a device or an open descriptor, which cannot be replaced."""
    if _OPEN_DESCRIPTOR.fullmatch(str(path)):
        return True
    try:
        mode = path.stat().st_mode
    except (OSError, ValueError):
        return False
    return not stat.S_ISREG(mode) and not stat.S_ISDIR(mode)


def fingerprint(path: str | os.PathLike[str]) -> str | None:
    """Return a hash of the file's content, or None if there is no file to read."""
    target = expanded(path)
    with suppress(OSError, ValueError):
        if target.is_file() and not is_stream(target):
            with target.open("rb") as file:
                return hashlib.sha256(file.read(MAX_FILE_BYTES + 1)).hexdigest()
    return None


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[TextIO]:
    """Open a UTF-8 stream whose text replaces the file only if the block ends without an error."""
    target = expanded(path)
    if "\0" in str(target):
        raise DvtuiError("a file's name cannot contain a null character", "Choose another name.")
    streaming = is_stream(target)
    try:
        # Append, because the shell may have pointed /dev/stdout at a file with >>.
        with _open(target, "a") if streaming else _temporary_replacement(target) as stream:
            yield stream
    except BrokenPipeError:
        raise  # The reader closed the pipe, which is no fault of the file.
    except OSError as error:
        reason = (error.strerror or str(error)).lower()
        hint = _HINTS_BY_ERRNO.get(error.errno or 0, "Save somewhere else.")
        if not streaming:
            hint = f"Nothing was changed. {hint}"
        raise DvtuiError(f"cannot write it: {reason}", hint, file=str(path)) from None


def _open(path: Path, mode: Literal["a", "x"]) -> TextIO:
    return path.open(mode, encoding="utf-8", errors="backslashreplace", newline="")


@contextmanager
def _temporary_replacement(path: Path) -> Iterator[TextIO]:
    """Open a temporary file beside the path, and rename it to the path once it is safely on disk."""
    target = Path(os.path.realpath(path))
    try:
        old_status = target.stat()
    except FileNotFoundError:
        old_status = None
    if old_status and stat.S_ISDIR(old_status.st_mode):
        raise OSError(errno.EISDIR, "it is a folder")
    if old_status and not os.access(target, os.W_OK):
        raise OSError(errno.EACCES, "the file is read-only")
    temporary = target.with_name(f".dvtui-{os.urandom(6).hex()}.tmp")
    try:
        with _open(temporary, "x") as stream:
            if old_status:
                copy_permissions(old_status, temporary)
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        temporary.replace(target)
    finally:
        with suppress(OSError):
            temporary.unlink()


def copy_permissions(source: os.stat_result, path: Path) -> None:
    """Give a file the owner, group and mode of `source`, as far as the system allows."""
    # Only root may give a file away, Windows has no owners, and some file systems have no modes.
    for owner in (source.st_uid, -1):
        with suppress(OSError, AttributeError):
            os.chown(path, owner, source.st_gid)
    with suppress(OSError):
        path.chmod(stat.S_IMODE(source.st_mode))


def all_files(paths: Iterable[str]) -> list[str]:
    """Return each path, or for a folder all the files in it that are not hidden. Each comes once."""
    files: dict[str, str] = {}
    for path in paths:
        for file in _files_below(path) if Path(path).is_dir() else [path]:
            files.setdefault(os.path.abspath(file), file)  # noqa: PTH100 (a link keeps its own name)
    return list(files.values())


def _files_below(folder: str) -> Iterator[str]:
    for parent, folders, names in os.walk(folder):
        folders[:] = sorted_names(name for name in folders if name[0] != "." and name not in _SKIPPED_FOLDERS)
        paths = (Path(parent, name) for name in sorted(names, key=natural_key) if name[0] != ".")
        yield from (str(path) for path in paths if path.is_file())
