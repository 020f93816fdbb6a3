"""Standard output, standard error and exit codes."""

import errno
import sys
from enum import IntEnum

from osched._errors import OschedError
from osched._text import write_to

_READER_HAS_LEFT = (errno.EPIPE, errno.EINVAL) if sys.platform == "win32" else (errno.EPIPE,)


class ExitCode(IntEnum):
    SCHEDULE = 0
    NO_SCHEDULE = 1
    BAD_INPUT = 2
    INTERNAL_ERROR = 3


def show(text: str) -> None:
    """Writes results. A reader that has left, as `head` does, is no error."""
    error = write_to(sys.stdout, text)
    if error is not None and error.errno not in _READER_HAS_LEFT:
        raise OschedError(f"cannot write to standard output: {error.strerror}")
