"""The checkpoint of a batch: a line for each finished solve, added as it finishes."""

import os
from typing import cast

from osched._cluster import records
from osched._errors import OschedError
from osched._io.output import write_atomically
from osched._solving.solve import Ending

_KEYS = Ending.__required_keys__
# Rises when the digest of some solve changes. A line without it has version 1.
KEY_VERSION = 3


class Journal:
    """The endings of earlier runs, by a digest of their model and their options."""

    def __init__(self, path: object) -> None:
        self._path = records.checked_path(path)
        lines = records.lines_of(self._path, records.BATCH)
        # Only a run that was killed while it wrote leaves half a line.
        whole = [line for line in lines or () if line.endswith(b"\n")]
        self._endings: dict[str, Ending] = {}
        self.has_older_keys = False
        for number, line in enumerate(whole, 2):
            record = records.unsealed(line, self._path, number)
            try:
                solve, ending = record["solve"], record["ending"]
                self._endings[solve] = cast("Ending", {key: ending[key] for key in _KEYS})
                self.has_older_keys |= record.get("key_version", 1) < KEY_VERSION
            except (LookupError, TypeError):
                raise records.damaged(self._path, f"line {number} is incomplete") from None
        if whole != lines:
            write_atomically(self._path, b"".join([records.heading(records.BATCH), *whole]))
        self._saving, self._unwritten = records.Saving(), b""
        # Where a failed write began, which may have left half a line.
        self._failed_at: int | None = None

    def find(self, solve: str) -> Ending | None:
        """How this solve ended in an earlier run."""
        return self._endings.get(solve)

    def add(self, solve: str, ending: Ending) -> None:
        """Returns once the line is on the disk. One that cannot be written goes with the next."""
        record = {"solve": solve, "key_version": KEY_VERSION, "ending": ending}
        self._unwritten += records.sealed(record)
        with self._saving.attempt():
            try:
                self._append()
            except OSError as error:
                raise OschedError(f"cannot write {self._path}: {error.strerror}") from error

    def _append(self) -> None:
        with open(self._path, "ab") as file:
            if self._failed_at is None:
                self._failed_at = file.tell()
            else:
                file.truncate(self._failed_at)
            file.write(self._unwritten)
            file.flush()
            os.fsync(file.fileno())
        self._failed_at, self._unwritten = None, b""
