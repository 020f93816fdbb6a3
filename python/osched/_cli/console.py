"""Standard output, standard error and exit codes."""

import errno
import os
import sys
from enum import IntEnum
from typing import TextIO

from osched._errors import OschedError

_READER_HAS_LEFT = (errno.EPIPE, errno.EINVAL) if sys.platform == "win32" else (errno.EPIPE,)


class ExitCode(IntEnum):
    SCHEDULE = 0
    NO_SCHEDULE = 1
    BAD_INPUT = 2
    INTERNAL_ERROR = 3


def show(text: str) -> None:
    """Writes results. A reader that has left, as `head` does, is no error."""
    error = _write(sys.stdout, text)
    if error is not None and error.errno not in _READER_HAS_LEFT:
        raise OschedError(f"cannot write to standard output: {error.strerror}")


def tell(text: str) -> None:
    """Writes progress and messages, whose loss must not end a solve."""
    _write(sys.stderr, text)


def _write(stream: TextIO | None, text: str) -> OSError | None:
    if stream is None:  # closed before the start
        return None
    try:
        # A pipe on Windows, or an old locale, cannot take every name.
        encoding = stream.encoding or "utf-8"
        stream.write(text.encode(encoding, "backslashreplace").decode(encoding))
        stream.flush()
    except OSError as error:
        # Python flushes again at exit, and would complain then.
        with open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())
        return error
    return None
