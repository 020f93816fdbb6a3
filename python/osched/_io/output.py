"""Writes files so that each is always either the old one or the whole new one."""

import errno
import os
import stat
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from osched._checks import shown
from osched._errors import OschedError
from osched._extras import require
from osched._text import conjoined

# The seconds between the tries to replace a file.
_PAUSES: tuple[float, ...] = (0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.4)


def path_of(path: object) -> str:
    """A path from the user."""
    if not isinstance(path, str | os.PathLike) or "\0" in os.fsdecode(path):
        raise OschedError(f"the path must be a string or a Path, not {shown(path)}")
    return os.fsdecode(path)


def suffix_of(path: str, allowed: Sequence[str]) -> str:
    """Which of the suffixes a file to be written has, in any letter case."""
    for suffix in allowed:
        if path.lower().endswith(suffix):
            return suffix
    raise OschedError(f"cannot write {path}: the name must end in {conjoined(allowed, 'or')}")


def check_output(path: str, suffixes: Sequence[str]) -> None:
    """`check_writable` for a file with one of these suffixes, and the extra that it needs."""
    if suffix_of(path, suffixes) == ".xlsx":
        require("xlsxwriter", "excel")
    check_writable(path)


def check_writable(path: str) -> None:
    """Finds out, before any time is spent on solving, whether `write_atomically` would work."""
    with _draft_of(path) as draft, open(draft, "x"):
        if os.path.exists(path):
            # Windows refuses this while a spreadsheet program has the file open.
            open(path, "r+b").close()


def write_atomically(path: str, content: str | bytes) -> None:
    """Replaces a file in one step, and keeps its permissions. Text is written as UTF-8."""
    if isinstance(content, str):
        content = content.encode(errors="backslashreplace")
    with _draft_of(path) as draft:
        with open(draft, "xb") as file:
            with suppress(OSError):
                os.chmod(draft, stat.S_IMODE(os.stat(path).st_mode))
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        _replace(draft, os.path.realpath(path))


def _replace(draft: str, path: str) -> None:
    """Windows refuses this for a moment while a virus scanner or an indexer holds either file."""
    for pause in _PAUSES:
        try:
            return os.replace(draft, path)
        except OSError as error:
            if not isinstance(error, PermissionError) and error.errno != errno.EBUSY:
                raise
        time.sleep(pause)
    return os.replace(draft, path)


@contextmanager
def _draft_of(path: str) -> Iterator[str]:
    """A fresh name in the file's own folder, since only there is renaming atomic."""
    if os.path.exists(path) and not (os.path.isfile(path) and os.access(path, os.W_OK)):
        raise OschedError(f"cannot write {path}: it exists and is not a writable file")
    folder = os.path.dirname(os.path.realpath(path))
    draft = os.path.join(folder, f".osched-{os.urandom(6).hex()}.tmp")
    try:
        yield draft
    except OSError as error:
        raise OschedError(f"cannot write {path}: {error.strerror or error}") from error
    finally:
        with suppress(OSError):
            os.remove(draft)
