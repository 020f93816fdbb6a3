"""A schedule from anywhere, matched to a model's tasks by name or by number."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from math import isclose
from typing import Any, NamedTuple, TypeAlias
from unicodedata import normalize

from osched._checks import LARGEST_TIME, Exact, items, reduced, shown, whole_number
from osched._errors import OschedError
from osched._modelling.clock import TimeReader
from osched._modelling.data import ShopData
from osched._modelling.objectives import MAKESPAN
from osched._modelling.scale.whole import WholeModel
from osched._results.result import FORMAT_VERSION, BaseResult
from osched._results.schedule import BaseSchedule

AnySchedule: TypeAlias = (
    BaseResult | BaseSchedule | Mapping[str, Any] | Iterable[Any] | str | os.PathLike[str]
)
# A row with its place for messages.
PlacedRow: TypeAlias = tuple[str, Mapping[str, Any]]

# A machine or operator that the model does not have.
UNKNOWN = -1
# The keys of an item's number or name, and of its name.
_JOB, _OPERATION = ("job", "job_name"), ("operation", "task_name")
_MACHINE, _OPERATOR = ("machine", "machine_name"), ("operator", "operator_name")
_TUPLE_KEYS = ("job", "operation", "machine", "start", "end")
# Floats cannot hold thirds, and their sums stray in the last digits.
_FLOAT_ERROR = 1e-14
_NUMERAL = re.compile(r"0{0,18}([0-9]{1,18})(?:\.0+)?")


class Entry(NamedTuple):
    """What a schedule says of a task."""

    start: Exact
    end: Exact | None
    machine: int | None
    operator: int | None


class Matched(NamedTuple):
    """The entries by task, and the rows that did not become entries."""

    entries: dict[int, Entry]
    # What each row without a task in the model stands for.
    strays: list[str]
    # A task for each row after its first.
    repeats: list[int]


def match(data: ShopData, rows: Iterable[PlacedRow]) -> Matched:
    """Reads a schedule. Rows that are not well formed raise an error."""
    matcher, matched = _Matcher(data), Matched({}, [], [])
    for place, row in rows:
        task, entry = matcher.task(row, place), matcher.entry(row, place)
        if task is None:
            job, operation = _key(row, *_JOB), _key(row, *_OPERATION)
            matched.strays.append(f"{place} (job {shown(job)}, operation {shown(operation)})")
        elif matched.entries.setdefault(task, entry) is not entry:
            matched.repeats.append(task)
    return matched


def placed_rows(schedule: object, source: str = "the schedule") -> Iterator[PlacedRow]:
    """The rows of a schedule that is in memory, and not in a data frame."""
    for number, row in enumerate(_rows(schedule, source)):
        place = f"{source}, row {number}"
        if not isinstance(row, Mapping):
            expected = f"a dictionary, or the five values ({', '.join(_TUPLE_KEYS)})"
            if len(values := items(row, place, expected)) != len(_TUPLE_KEYS):
                raise OschedError(f"{place} must be {expected}, not {shown(row)}")
            row = dict(zip(_TUPLE_KEYS, values, strict=True))
        yield place, row


def _rows(schedule: object, source: str) -> list[Any]:
    if isinstance(schedule, BaseResult):
        schedule = schedule._best()
    if isinstance(schedule, BaseSchedule):
        return schedule._exact_rows()
    if isinstance(schedule, Mapping) and "schedule" in schedule:
        version, status = schedule.get("format_version", FORMAT_VERSION), schedule.get("status")
        if version != FORMAT_VERSION:
            raise OschedError(
                f"{source} has format_version {shown(version)}; this osched reads {FORMAT_VERSION}"
            )
        if status in ("infeasible", "unknown"):
            raise OschedError(f"{source} holds no schedule: the status is {status!r}")
        schedule = schedule["schedule"]
    return items(schedule, source, "a result, its to_dict(), a data frame, rows or a path")


def _key(row: Mapping[str, Any], number_key: str, name_key: str) -> object:
    name = row.get(name_key)
    return row.get(number_key) if name is None else name


class _Matcher:
    def __init__(self, data: ShopData) -> None:
        self._data, self._times = data, TimeReader(data.clock)
        self._jobs = _Names(data.job_names, len(data.job_tasks))
        self._machines = _Names(data.machine_names, len(data.machine_stamps))
        self._operations = [
            _Names(
                {k: data.task_names[t] for k, t in enumerate(tasks) if t in data.task_names},
                len(tasks),
            )
            for tasks in data.job_tasks
        ]

    @cached_property
    def _parts(self) -> int:
        """The least number of parts of 1 of which each of the model's times is a whole number."""
        return WholeModel(replace(self._data, objectives=MAKESPAN)).unit.denominator

    def task(self, row: Mapping[str, Any], place: str) -> int | None:
        """The task that a row is about, if the model has it."""
        job = self._jobs.find(row, _JOB, place)
        if job is None or _key(row, *_OPERATION) is None:
            raise OschedError(f"{place} has no {'job' if job is None else 'operation'}")
        operation = (
            UNKNOWN if job == UNKNOWN else self._operations[job].find(row, _OPERATION, place)
        )
        return (
            None
            if operation is None or operation == UNKNOWN
            else self._data.job_tasks[job][operation]
        )

    def entry(self, row: Mapping[str, Any], place: str) -> Entry:
        """When and where a row puts its task."""
        if row.get("start") is None:
            raise OschedError(f"{place} has no start")
        start = self._moment(row["start"], f"{place}: the start")
        end = None if row.get("end") is None else self._moment(row["end"], f"{place}: the end")
        find = self._machines.find
        return Entry(start, end, find(row, _MACHINE, place), find(row, _OPERATOR, place))

    def _moment(self, value: object, what: str) -> Exact:
        clock = self._data.clock
        if type(value) is int and not clock.is_real and 0 <= value <= LARGEST_TIME:
            return value
        if isinstance(value, str) and clock.origin is not None:
            try:
                value = datetime.fromisoformat(value)
            except ValueError:
                expected = "a date and time in ISO 8601, such as 2027-03-04T08:00"
                raise OschedError(f"{what} must be {expected}, not {shown(value)}") from None
        times = self._times
        if clock.is_real and clock.origin is None and isinstance(value, int | float | Decimal):
            times = TimeReader(clock._replace(is_real=False))  # seconds, as `to_dict` has them
        time = times.moment(value, what, signed=True)
        if isinstance(time, Fraction) and isinstance(value, float | Decimal):
            nearest = Fraction(round(time * self._parts), self._parts)
            return reduced(nearest) if isclose(nearest, time, rel_tol=_FLOAT_ERROR) else time
        return time


# As `numpy.savetxt` writes whole numbers.
_EXPONENT_FORM = re.compile(r"[0-9](?:\.[0-9]{1,30})?[eE]\+?[0-9]{1,2}")


class _Names:
    """Finds one kind of item from a row. Numbers stand in for names where one side has none."""

    def __init__(self, names: dict[int, str], count: int) -> None:
        self._count = count
        self._exact = {name: index for index, name in names.items()}
        self._loose: dict[str, int] = {}
        for index, name in names.items():
            self._loose[loosely(name)] = UNKNOWN if loosely(name) in self._loose else index

    def find(self, row: Mapping[str, Any], keys: tuple[str, str], place: str) -> int | None:
        """The item's index, `UNKNOWN`, or `None` if the row does not say."""
        given, name = row.get(keys[0]), row.get(keys[1])
        if name is not None and not isinstance(name, str):
            raise OschedError(f"{place}: the {keys[1]} must be a string, not {shown(name)}")
        if name is not None and (self._exact or given is None):
            return self._named(name)
        if isinstance(given, str):
            named, whole = self._named(given), given.strip().removesuffix(".0")
            if named == UNKNOWN and _EXPONENT_FORM.fullmatch(whole):
                whole = format(Decimal(whole).normalize(), "f")
                named = self._named(whole)
            # Beside a column of names, a number is no name.
            if not (whole.isdecimal() and len(whole) < 19) or (
                named != UNKNOWN and keys[1] not in row
            ):
                return named
            given = int(whole)
        if given is None:
            return None
        if type(given) is not int or given < 0:
            given = whole_number(given, f"{place}: the {keys[0]}, unless a name,", 0, LARGEST_TIME)
        return given if given < self._count else UNKNOWN

    def _named(self, name: str) -> int:
        return self._exact[name] if name in self._exact else self._loose.get(loosely(name), UNKNOWN)


def loosely(name: str) -> str:
    """Without the differences that typing and spreadsheets bring in."""
    plain = " ".join(normalize("NFKC", name).casefold().split())
    numeral = _NUMERAL.fullmatch(plain)
    return numeral[1] if numeral else plain
