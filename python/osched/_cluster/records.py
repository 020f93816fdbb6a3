"""The form of both kinds of checkpoint: a heading, then lines of JSON with a checksum each."""

import hashlib
import json
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from osched._checks import shown
from osched._errors import OschedError
from osched._io.output import check_writable, path_of

FORMAT_VERSION = 1
_LONGEST_HEADING = 200
_KINDS = {"osched-solve-checkpoint": "one solve", "osched-batch-checkpoint": "a batch"}
SOLVE, BATCH = _KINDS


class Saving:
    """Turns failures to write a checkpoint into warnings, since they must not end the work."""

    def __init__(self) -> None:
        self._is_failing = False

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """Of several failures in a row, only the first is reported."""
        try:
            yield
        except OschedError as error:
            if not self._is_failing:
                message = f"{error}. The checkpoint is out of date until a later save succeeds"
                warnings.warn(message, stacklevel=1)
            self._is_failing = True
        else:
            self._is_failing = False


def checked_path(path: object) -> str:
    """The argument `checkpoint`, which must be a file that can be written."""
    name = path_of(path)
    if not name:
        raise OschedError("the path of the checkpoint is empty")
    check_writable(name)
    return name


def digest(value: object) -> str:
    """The same text for the same plain data, on every machine."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def heading(kind: str) -> bytes:
    """A file's first line."""
    return json.dumps({"format": kind, "format_version": FORMAT_VERSION}).encode() + b"\n"


def sealed(record: object) -> bytes:
    """One of its further lines."""
    line = {"sha256": digest(record), "record": record}
    return json.dumps(line, separators=(",", ":")).encode() + b"\n"


def unsealed(line: bytes, path: str, number: int) -> Any:
    """The record on a line."""
    content = _parsed(line)
    if "record" not in content or content.get("sha256") != digest(content["record"]):
        raise damaged(path, f"line {number} does not match its checksum")
    return content["record"]


def damaged(path: str, cause: str) -> OschedError:
    """The error for a checkpoint that cannot be trusted."""
    return OschedError(f"the checkpoint {path} is damaged: {cause}. Delete it to start again")


def lines_of(path: str, kind: str) -> list[bytes] | None:
    """The lines below the heading, or `None` if there is no such file or it is empty."""
    try:
        with open(path, "rb") as file:
            first = file.readline(_LONGEST_HEADING)
            if not first:
                return None
            _check_heading(_parsed(first) if first.endswith(b"\n") else {}, path, kind)
            return file.readlines()
    except FileNotFoundError:
        return None
    except OSError as error:
        raise OschedError(f"cannot read {path}: {error.strerror}") from error


def _check_heading(content: dict[str, Any], path: str, kind: str) -> None:
    found, version = content.get("format"), content.get("format_version")
    if found not in (SOLVE, BATCH):
        raise OschedError(f"{path} exists, and is either damaged or no checkpoint of osched")
    if found != kind:
        raise OschedError(f"{path} is the checkpoint of {_KINDS[found]}, not of {_KINDS[kind]}")
    if version != FORMAT_VERSION:
        raise OschedError(
            f"the checkpoint {path} has format version {shown(version)}, "
            f"and this release of osched reads version {FORMAT_VERSION}"
        )


def _parsed(line: bytes) -> dict[str, Any]:
    try:
        content = json.loads(line)
    except (ValueError, RecursionError):
        return {}
    return content if isinstance(content, dict) else {}
