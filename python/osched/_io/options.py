"""What a user may say about a file, and what comes of reading it."""

from collections.abc import Mapping
from datetime import date
from typing import Any, NamedTuple

from osched._checks import one_of, shown, whole_number
from osched._errors import OschedError
from osched._io.kinds import KINDS, problem_of
from osched._io.vocabulary import UNIT_NAMES, UNIT_WORDS, UNITS
from osched._modelling.data import ShopData

TIME_BASES = ("piece", "lot")
DATE_ORDERS = ("dmy", "mdy", "ymd")


def unit_name(unit: object) -> str:
    """The full name of a unit such as "h", "Min" or "Stunden"."""
    size = UNIT_WORDS.get(unit.strip(" .").lower()) if isinstance(unit, str) else None
    return one_of(UNIT_NAMES.get(size, unit), "unit", UNITS)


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
    time_per: str | None = None

    def check(self) -> None:
        """Refuses a wrong value of the options that every source takes."""
        if self.kind is not None:
            one_of(self.kind, "kind", KINDS)
        if self.instance is not None and not isinstance(self.instance, str):
            whole_number(self.instance, "instance, unless it is a name,", 1, 10**9)
        if self.encoding is not None and not isinstance(self.encoding, str):
            raise OschedError(f"encoding must be a name, not {shown(self.encoding)}")

    def normalised(self) -> "ReadOptions":
        """With the options of tables checked, and the unit by its full name."""
        if self.time_per is not None:
            one_of(self.time_per, "time_per", TIME_BASES)
        return self if self.unit is None else self._replace(unit=unit_name(self.unit))

    def require_no_table(self, name: str) -> None:
        """Refuses the options for tables, since they would be lost."""
        for option in ("columns", "setups", "downtime", "start", "unit", "date_order", "time_per"):
            if getattr(self, option) is not None:
                words = option.replace("_", " ")
                raise OschedError(f"{name} is not a table, so it takes no {words}")


class Reading(NamedTuple):
    """A model, how its source spelled it, and what was passed over or assumed."""

    data: ShopData
    spelling: str
    notes: tuple[str, ...] = ()

    @property
    def summary(self) -> str:
        jobs, machines = len(self.data.job_stamps), len(self.data.machine_stamps)
        size = f"{jobs} \N{MULTIPLICATION SIGN} {machines}"
        return f"{problem_of(self.data)}, {size}, {self.spelling}"
