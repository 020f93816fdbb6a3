"""Working hours that repeat for ever."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, time
from typing import TypeAlias, TypeVar

from osched._checks import Exact, items, pair, shown, whole_number
from osched._errors import OschedError
from osched._modelling.clock import Clock, Span, TimeReader, seconds

Interval: TypeAlias = tuple[Exact, Exact]
Time = TypeVar("Time", int, Exact)

DAY = 24 * 3600
WEEK = 7 * DAY


@dataclass(frozen=True, init=False, repr=False)
class Shifts:
    """The hours in which a machine works. Outside them it stands still.

    >>> from datetime import time
    >>> days = Shifts([(8, 12), (13, 17)], every=24)
    >>> nights = Shifts([(time(22), time(6))], days=range(5))

    Args:
        hours: Each shift's start and end: numbers or `timedelta`s since the start of a period, or
            `datetime.time`s on the local clock of the model's `start`. A shift may run on into the
            next period or day, and one that ends at `time.max` ends at midnight.
        every: The period, unless the hours are times of day.
        days: The weekdays on which shifts with times of day start, from 0 for Monday. By default,
            all seven.
    """

    __module__ = "osched"

    # Sorted. On the local clock, in seconds since midnight on a Monday.
    _hours: tuple[Interval, ...]
    _period: Exact
    _is_local: bool
    _is_real: bool

    def __init__(
        self,
        hours: "Iterable[tuple[Span, Span] | tuple[time, time]]",
        *,
        every: "Span | None" = None,
        days: Iterable[int] | None = None,
    ) -> None:
        listed = items(hours, "shifts: the hours", "a list of (start, end) pairs")
        given = [pair(shift, f"shift {i}", "(start, end)") for i, shift in enumerate(listed)]
        if not given:
            raise OschedError("shifts: there must be at least one (start, end) pair")
        is_local = isinstance(given[0][0], time)
        if is_local and every is not None:
            raise OschedError("shifts: times of day repeat daily or on some days=, not with every=")
        if not is_local and (every is None or days is not None):
            raise OschedError("shifts: unless the hours are times of day, give every= and no days=")
        times = TimeReader(Clock(True if is_local else None))
        spans, period = _local(given, days) if is_local else _periodic(given, every, times)
        vars(self).update(
            _hours=tuple(sorted(spans)),
            _period=period,
            _is_local=is_local,
            _is_real=bool(times.clock.is_real),
        )

    def _since_start(self, clock: Clock) -> list[Interval]:
        """The shifts that start within a period of a model's start, if the clocks do not change."""
        if not self._is_local:
            return list(self._hours)
        assert clock.origin is not None
        now = clock.origin.weekday() * DAY + _since_midnight(clock.origin.time())
        starts = [((start - now) % self._period, end - start) for start, end in self._hours]
        return sorted((start, start + length) for start, length in starts)

    def __repr__(self) -> str:
        span = Clock(self._is_real).span
        return f"<Shifts: {len(self._hours)} in every {span(self._period)}>"


# A machine works whenever one of these says so.
Calendar: TypeAlias = tuple[Shifts, ...]


def calendar_of(shifts: object, times: TimeReader, what: str) -> Calendar:
    """Checks a `shifts` argument against the model's terms."""
    expected = "an osched.Shifts, such as Shifts([(8, 16)], every=24), or a list of them"
    listed = [shifts] if isinstance(shifts, Shifts) else items(shifts, what, expected)
    if not listed or not all(isinstance(each, Shifts) for each in listed):
        raise OschedError(f"{what} must be {expected}, not {shown(shifts)}")
    for each in listed:
        if each._is_local and times.clock.origin is None:
            raise OschedError(f"{what} have times of day, so the model needs Model(start=datetime)")
        times.require(each._is_real, f"{what} are in {'real time' if each._is_real else 'numbers'}")
    return tuple(listed)


def joined(stops: Iterable[tuple[Time, Time]]) -> list[tuple[Time, Time]]:
    """The same stopped time as stops in order, none of which is empty or touches another."""
    union: list[tuple[Time, Time]] = []
    for start, end in sorted(stops):
        if union and start <= union[-1][1]:
            union[-1] = union[-1][0], max(union[-1][1], end)
        elif start < end:
            union.append((start, end))
    return union


def _periodic(
    given: Sequence[tuple[object, object]], every: object, times: TimeReader
) -> tuple[list[Interval], Exact]:
    period = times.span(every, "shifts: every")
    if not period:
        raise OschedError("shifts: every must be more than 0")
    spans = []
    for index, (first, last) in enumerate(given):
        start = times.span(first, f"shift {index}: the start")
        end = times.span(last, f"shift {index}: the end")
        place = f"shift {index}, from {shown(first)} to {shown(last)},"
        if end <= start:
            raise OschedError(f"{place} must end after it starts; it may end in the next period")
        if start >= period or end - start > period:
            raise OschedError(f"{place} starts after the period of {shown(every)} or outlasts it")
        spans.append((start, end))
    return spans, period


def _local(given: Sequence[tuple[object, object]], days: object) -> tuple[list[Interval], Exact]:
    weekdays = {0}
    if days is not None:
        listed = items(days, "shifts: days", "a list of weekdays, such as range(5)")
        weekdays = {whole_number(day, "shifts: a day (0 is Monday)", 0, 6) for day in listed}
        if not weekdays:
            raise OschedError("shifts: days is empty")
    spans = []
    for index, shift in enumerate(given):
        start, end = (_time_of_day(each, f"shift {index}") for each in shift)
        # It is the usual way to write the midnight at which a day ends.
        end = DAY if shift[1] == time.max else end
        end += DAY if end <= start else 0
        spans += [(day * DAY + start, day * DAY + end) for day in weekdays]
    return spans, DAY if days is None else WEEK


def _time_of_day(value: object, what: str) -> Exact:
    if not isinstance(value, time) or value.tzinfo is not None:
        raise OschedError(f"{what} must have times of day without a zone, not {shown(value)}")
    return _since_midnight(value)


def _since_midnight(value: time) -> Exact:
    return seconds(datetime.combine(datetime.min, value) - datetime.min)
