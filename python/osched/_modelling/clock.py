"""Times in the user's terms. A model in real time keeps them as seconds since its start."""

from datetime import UTC, datetime, timedelta
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from osched._checks import Exact, Number, exact_time, plain, shown
from osched._errors import OschedError

Span: TypeAlias = "Number | timedelta"
Moment: TypeAlias = "Number | timedelta | datetime"
# A number, a `timedelta` or a `datetime`, as the model has them.
Reported: TypeAlias = Any

_MICROSECOND = timedelta(microseconds=1)
_PER_SECOND = 10**6
_PER_DAY = 24 * 3600


def seconds(span: timedelta) -> Exact:
    """A span without rounding."""
    if not span.microseconds:
        return span.days * _PER_DAY + span.seconds
    return Fraction(span // _MICROSECOND, _PER_SECOND)


def _instant(moment: datetime) -> datetime:
    """Python adds and subtracts wall-clock times within a zone, which UTC turns into real ones."""
    return moment if moment.tzinfo is None else moment.astimezone(UTC)


def checked_datetime(value: object, what: str) -> datetime:
    """A plain `datetime` that some clock has shown."""
    # The missing value of pandas is a datetime that differs from itself.
    nanoseconds = getattr(value, "nanosecond", 0)
    if not isinstance(value, datetime) or value != value or nanoseconds:
        raise OschedError(f"{what} must be a datetime in whole microseconds, not {shown(value)}")
    moment = datetime.combine(value.date(), value.timetz())
    try:
        shown_then = _instant(moment).astimezone(moment.tzinfo) if moment.tzinfo else moment
    except OverflowError:
        raise OschedError(f"{what} is {value}, at the edge of the calendar") from None
    if shown_then.replace(tzinfo=None) != moment.replace(tzinfo=None):
        raise OschedError(f"{what} is {value}, which the clocks skip in {moment.tzinfo}")
    return moment


class Clock(NamedTuple):
    """How a model's times are given and reported."""

    # Whether spans are `timedelta`s; `None` while no time but 0 has been given.
    is_real: bool | None = None
    # The date of time 0.
    origin: datetime | None = None

    def span(self, time: Exact) -> Reported:
        """A length of time as it is reported."""
        if not self.is_real:
            return plain(time)
        try:
            return _MICROSECOND * (time.numerator * _PER_SECOND // time.denominator)
        except OverflowError:
            raise OschedError(f"{plain(time)} seconds are too many for a timedelta") from None

    def moment(self, time: Exact) -> Reported:
        """A point in time as it is reported."""
        if self.origin is None:
            return self.span(time)
        try:
            moment = _instant(self.origin) + self.span(time)
            return moment.astimezone(self.origin.tzinfo) if self.origin.tzinfo else moment
        except OverflowError:
            raise OschedError(f"{self.span(time)} after the start is past the year 9999") from None

    def since_origin(self, moment: datetime) -> Exact:
        """The seconds that really pass from the start to a moment."""
        assert self.origin is not None
        return seconds(_instant(moment) - _instant(self.origin))


NUMBERS = Clock(is_real=False)


def jsonable(time: Reported) -> Any:
    """A reported time for JSON: ISO 8601 for a `datetime`, and seconds for a `timedelta`."""
    if isinstance(time, datetime):
        return time.isoformat()
    return plain(seconds(time)) if isinstance(time, timedelta) else time


class TimeReader:
    """Reads the times of one call. If all is well, the caller gives `clock` back to the model."""

    __slots__ = ("clock",)

    def __init__(self, clock: Clock) -> None:
        self.clock = clock

    def span(self, value: object, what: str, *, signed: bool = False) -> Exact:
        """A length of time. A bare 0 fits any model."""
        is_real = isinstance(value, timedelta)
        if isinstance(value, timedelta):
            if value % _MICROSECOND:
                raise OschedError(f"{what} is {value}, which is finer than a microsecond")
            if value < timedelta(0) and not signed:
                raise OschedError(f"{what} must not be negative, but is -{-value}")
            time = seconds(value)
        else:
            time = exact_time(value, what, signed=signed)
        if (time or is_real) and is_real is not self.clock.is_real:
            self.require(is_real, f"{what} is {shown(value)}")
        return time

    def moment(self, value: object, what: str, *, signed: bool = False) -> Exact:
        """A point in time: a date, or a span since time 0."""
        if not isinstance(value, datetime):
            return self.span(value, what, signed=signed)
        moment, origin = checked_datetime(value, what), self.clock.origin
        if origin is None:
            raise OschedError(f"{what} is a datetime, so the model needs Model(start=datetime)")
        if (moment.tzinfo is None) != (origin.tzinfo is None):
            raise OschedError(
                f"{what} is {moment}, but the model's start is {origin}: "
                "both must have a time zone, or neither"
            )
        time = self.clock.since_origin(moment)
        if time < 0 and not signed:
            raise OschedError(f"{what} is {moment}, before the model's start at {origin}")
        return time

    def moment_or_past(self, value: object, what: str) -> Exact:
        """Like `moment`, where a date before the start means as much as the start."""
        return max(self.moment(value, what, signed=isinstance(value, datetime)), 0)

    def require(self, is_real: bool, fact: str) -> None:
        """Settles the model's terms, or refuses a time that is in the other ones."""
        if self.clock.is_real is None:
            self.clock = Clock(is_real)
        elif self.clock.is_real != is_real:
            terms = "timedeltas and datetimes" if self.clock.is_real else "plain numbers"
            raise OschedError(f"{fact}, but the other times are {terms}")
