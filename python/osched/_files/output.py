"""Writes results so that a file is always either the old one or the whole new one."""

import json
import os
import stat
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from osched._checks import shown
from osched._errors import OschedError
from osched._result import Result
from osched._review.explain import Explanation


def result_json(result: Result, explanation: Explanation | None) -> str:
    """`result.to_dict()` as one line of JSON, with the reason why it is infeasible."""
    reason = {} if explanation is None else {"explanation": explanation.to_dict()}
    return json.dumps(result.to_dict() | reason, allow_nan=False) + "\n"


def check_output(path: str) -> None:
    """Finds out, before any time is spent on solving, whether `write_result` would work."""
    suffix_of(path, (".json",))
    check_writable(path)


def write_result(result: Result, explanation: Explanation | None, path: str) -> None:
    """Replaces the file in one step."""
    write_atomically(path, result_json(result, explanation))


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
    listed = " or ".join(filter(None, [", ".join(allowed[:-1]), allowed[-1]]))
    raise OschedError(f"cannot write {path}: the name must end in {listed}")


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
        os.replace(draft, os.path.realpath(path))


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
        raise OschedError(f"cannot write {path}: {error.strerror}") from error
    finally:
        with suppress(OSError):
            os.remove(draft)
