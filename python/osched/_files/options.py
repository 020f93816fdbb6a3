"""What a user may say about a file, and what comes of reading it."""

from collections.abc import Mapping
from datetime import date
from typing import Any, NamedTuple

from osched._files.kinds import problem_of
from osched._model import Model


class ReadOptions(NamedTuple):
    """The arguments of `osched.read` after the source."""

    kind: str | None = None
    instance: str | int | None = None
    columns: Mapping[str, str | None] | None = None
    setups: Any = None
    downtime: Any = None
    start: date | str | None = None
    unit: str | None = None
    date_order: str | None = None
    encoding: str | None = None


class Reading(NamedTuple):
    """A model, how its source spelled it, and what was passed over or assumed."""

    model: Model
    spelling: str
    notes: tuple[str, ...] = ()

    @property
    def summary(self) -> str:
        """The problem, its jobs and machines, and the spelling."""
        size = f"{len(self.model.jobs)} \N{MULTIPLICATION SIGN} {len(self.model.machines)}"
        return f"{problem_of(self.model._data)}, {size}, {self.spelling}"
