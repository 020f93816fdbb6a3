"""Single values in saved JSON: exact numbers, times, time zones and objects."""

import json
import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime, timedelta
from fractions import Fraction
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from osched._checks import Exact, exact_time, items, shown
from osched._errors import OschedError
from osched._modelling.clock import Clock

_FRACTION = re.compile(r"-?[0-9]{1,900}/[1-9][0-9]{0,900}")


def saved_number(number: Exact) -> int | float | str:
    """An integer, a float that prints as just this decimal, or else text such as "1/3"."""
    if isinstance(number, int):
        return number
    return float(number) if Fraction(repr(float(number))) == number else str(number)


def saved_moment(clock: Clock, time: Exact) -> int | float | str:
    """A date in ISO 8601 if the model has a start and the calendar reaches that far."""
    if clock.origin is not None:
        try:
            return str(clock.moment(time).isoformat())
        except OschedError:
            pass
    return saved_number(time)


def saved_start(origin: datetime) -> dict[str, str]:
    """The date of time 0, and the name of its zone unless the offset says all."""
    zone, start = origin.tzinfo, {"start": origin.isoformat()}
    if zone is None:
        return start
    # That is where zoneinfo and pytz keep the name.
    name = getattr(zone, "key", None) or getattr(zone, "zone", None)
    if isinstance(name, str):
        return {**start, "time_zone": name}
    if zone.utcoffset(None) is None:
        raise OschedError(
            f"the time zone {shown(zone)} has no name to save it by: "
            'give the start one such as zoneinfo.ZoneInfo("Europe/Berlin")'
        )
    return start


def json_text(saved: Mapping[str, Any]) -> str:
    """A line for each key and for each item of a list, so that people can read and compare it."""
    encode = json.JSONEncoder(allow_nan=False, ensure_ascii=False).encode

    def entry(key: str, value: object) -> str:
        if not value or not isinstance(value, list):
            return f"  {encode(key)}: {encode(value)}"
        return f"  {encode(key)}: [\n    " + ",\n    ".join(map(encode, value)) + "\n  ]"

    return "{\n" + ",\n".join(entry(*pair) for pair in saved.items()) + "\n}\n"


def loaded_number(value: object, what: str) -> Exact:
    """The reverse of `saved_number`."""
    is_fraction = isinstance(value, str) and _FRACTION.fullmatch(value)
    return exact_time(Fraction(str(value)) if is_fraction else value, what, signed=True)


def loaded_seconds(value: object, what: str) -> timedelta:
    """A number of seconds."""
    microseconds = loaded_number(value, what) * 10**6
    if microseconds.denominator > 1:
        raise OschedError(f"{what} is {shown(value)} seconds, which is finer than a microsecond")
    try:
        return timedelta(microseconds=int(microseconds))
    except OverflowError:
        raise OschedError(f"{what} is {shown(value)} seconds, too many for a timedelta") from None


def loaded_date(value: object, what: str) -> datetime:
    """A date and time in ISO 8601."""
    try:
        return datetime.fromisoformat(value if isinstance(value, str) else "")
    except ValueError:
        expected = "a date and time in ISO 8601, such as 2027-03-04T08:00"
        raise OschedError(f"{what} must be {expected}, not {shown(value)}") from None


def loaded_start(start: object, zone_name: object) -> datetime:
    """The reverse of `saved_start`. A start without an offset is on the zone's clock."""
    origin = loaded_date(start, "start")
    if zone_name is None:
        return origin
    try:
        zone = ZoneInfo(zone_name if isinstance(zone_name, str) else "")
    except (ZoneInfoNotFoundError, ValueError, OSError):
        expected = "a time zone that this computer knows, such as 'Europe/Berlin'"
        raise OschedError(f"time_zone must be {expected}, not {shown(zone_name)}") from None
    try:
        return origin.astimezone(zone) if origin.tzinfo else origin.replace(tzinfo=zone)
    except OverflowError:
        raise OschedError(f"start is {origin}, at the edge of the calendar") from None


def fields(
    value: object, what: str, required: Collection[str], optional: Collection[str] = ()
) -> dict[str, Any]:
    """An object's keys and values, without the nulls. A misspelt key must not pass unseen."""
    if not isinstance(value, Mapping):
        raise OschedError(f"{what} must be an object, not {shown(value)}")
    for key in value:
        if key not in required and key not in optional:
            known = ", ".join([*required, *optional])
            raise OschedError(f"{what} has the unknown key {shown(key)}; its keys are {known}")
    given = {key: each for key, each in value.items() if each is not None}
    for key in required:
        if key not in given:
            raise OschedError(f"{what} has no {key!r}")
    return given


def records(value: object, what: str, *columns: str) -> list[list[Any]]:
    """A list of lists that each have these columns."""
    expected = f"[{', '.join(columns)}]"
    rows = [items(row, f"an item of {what}", expected) for row in items(value, what, "a list")]
    for row in rows:
        if len(row) != len(columns):
            raise OschedError(f"an item of {what} must be {expected}, not {shown(row)}")
    return rows


def require_format(saved: object, name: str, version: int) -> None:
    """Refuses anything but this version of this format."""
    if not isinstance(saved, Mapping) or saved.get("format") != name:
        raise OschedError(f'expected an object with "format": "{name}"')
    found = saved.get("format_version")
    if type(found) is not int or found != version:
        raise OschedError(f"the format_version is {shown(found)}; this osched reads {version}")


@contextmanager
def within(place: str) -> Iterator[None]:
    """Puts the place before any error's message."""
    try:
        yield
    except OschedError as error:
        raise OschedError(f"{place}: {error}") from None
