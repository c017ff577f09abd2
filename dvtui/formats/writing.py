"""Writing a file so that a failure leaves the old one whole."""

import errno
import os
import re
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Literal, TextIO

from dvtui.model.errors import DvtuiError, excerpt

_OPEN_STREAM = re.compile(r"/dev/std(out|err)|/(dev|proc/self)/fd/[0-9]+")
_MENDS = {
    errno.ENOSPC: "Free some space, or save somewhere else.",
    errno.ENOENT: "Create its folder first.",
    errno.EISDIR: "Give the name of a file.",
}


def path_text(path: object, what: str) -> str:
    """A path that a caller of the library gave."""
    if not isinstance(path, str | os.PathLike):
        raise DvtuiError(f"{what} is {excerpt(repr(path))}", "Pass its path, as text or a Path.")
    return os.fsdecode(path)


def expanded(path: str | os.PathLike[str]) -> Path:
    return Path(os.path.expanduser(path))  # noqa: PTH111 (Path's own raises on an unknown user)


def is_stream(path: Path) -> bool:
    """Whether the path is a pipe, a device or an open descriptor, which cannot be replaced."""
    if _OPEN_STREAM.fullmatch(str(path)):
        return True
    try:
        return not stat.S_ISREG(mode := path.stat().st_mode) and not stat.S_ISDIR(mode)
    except (OSError, ValueError):
        return False


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[TextIO]:
    """A UTF-8 stream whose text takes the place of the file only if the block ends without an error."""
    target = expanded(path)
    if "\0" in str(target):
        raise DvtuiError("a file's name cannot hold a null character", "Choose another name.")
    streaming = is_stream(target)
    try:
        # Appending, because the shell may have pointed /dev/stdout at a file with >>.
        with _open(target, "a") if streaming else _temporary_for(target) as stream:
            yield stream
    except BrokenPipeError:
        raise  # The reader has had enough, which is no fault of the file.
    except OSError as error:
        raise DvtuiError(
            f"cannot write it: {(error.strerror or str(error)).lower()}",
            ("" if streaming else "Nothing was changed. ")
            + _MENDS.get(error.errno or 0, "Save somewhere else."),
            file=str(path),
        ) from None


def _open(path: Path, mode: Literal["a", "x"]) -> TextIO:
    return path.open(mode, encoding="utf-8", errors="backslashreplace", newline="")


@contextmanager
def _temporary_for(path: Path) -> Iterator[TextIO]:
    target = Path(os.path.realpath(path))
    try:
        old = target.stat()
    except FileNotFoundError:
        old = None
    if old and stat.S_ISDIR(old.st_mode):
        raise OSError(errno.EISDIR, "it is a folder")
    if old and not os.access(target, os.W_OK):
        raise OSError(errno.EACCES, "the file is read-only")
    temporary = target.with_name(f".dvtui-{os.urandom(6).hex()}.tmp")
    try:
        with _open(temporary, "x") as stream:
            if old:
                copy_permissions(old, temporary)
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        temporary.replace(target)
    finally:
        with suppress(OSError):
            temporary.unlink()


def copy_permissions(old: os.stat_result, path: Path) -> None:
    # Only root may give a file away, Windows has no owners, and some file systems have no modes.
    for owner in (old.st_uid, -1):
        with suppress(OSError, AttributeError):
            os.chown(path, owner, old.st_gid)
    with suppress(OSError):
        path.chmod(stat.S_IMODE(old.st_mode))
