"""Dates as people write them."""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta, timezone

from osched._io.cells import Cell, folded

# In English, German, French and Spanish, without accents.
_MONTHS = (
    "january januar janner janvier enero",
    "february februar fevrier febrero",
    "march marz maerz mrz mars marzo",
    "april avril abril",
    "may mai mayo",
    "june juni juin junio",
    "july juli juillet julio",
    "august aout agosto",
    "september septembre septiembre setiembre",
    "october oktober octobre octubre",
    "november novembre noviembre",
    "december dezember decembre diciembre",
)
_ACCENTS = str.maketrans("\u00e1\u00e4\u00e9\u00fb", "aaeu")
_LONGEST_TEXT = 60
# "Mar" is March unless a day and a month follow, and then the Tuesday of French and Spanish.
_WEEKDAY = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun|dien|mit|don|fre|sam|son|lun|mer|jeu|ven|dim|mie|jue|vie"
    r"|sab|dom|mardi|martes)[a-z]*|mo|di|mi|do|fr|sa|so|mar(?=\.?,? \d\d?(?:/| [a-z]{3}| de )))"
    r"\.?,? (?:den )?"
)
_FILLER = re.compile(r" del? ")
_TIME = re.compile(
    r"(?:t|,? (?:at |um |a las? |\u00e0 )?)(?P<hour>\d\d?)(?=:| ?[ap]\.?m)"
    r"(?::(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<part>\d{1,6})0{0,3})?)?)?"
    r"(?: ?(?P<half>[ap])\.? ?m\.?| uhr)?"
    r"(?: ?(?:(?P<utc>z|utc|gmt)|(?P<sign>[+-])(?P<hours>\d\d)(?::?(?P<minutes>[0-5]\d))?))?$",
    re.ASCII,
)
_YEAR_FIRST = re.compile(r"(\d{4})([-/.]) ?(\d\d?)\2 ?(\d\d?)\.?", re.ASCII)
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)", re.ASCII)
# Where this is usual, the year comes first in some countries and last in others.
_SHORT = re.compile(r"(\d\d)-(0[1-9]|1[0-2])-([0-2]\d|3[01])", re.ASCII)
COMPACT = re.compile(r"(20[1-5]\d)(0[1-9]|1[0-2])([0-2]\d|3[01])", re.ASCII)
_DAY, _MONTH = r"(?P<day>\d\d?)(?:st|nd|rd|th|er)?", r"(?P<month>[a-z]{3,10})"
_WORDY = [
    re.compile(r"[-/., ]{1,2}".join(parts), re.ASCII)
    for parts in (
        (_DAY, _MONTH, r"(?P<year>\d{4}|\d\d)"),
        (_MONTH, _DAY, r"(?P<year>\d{4}|\d\d)"),
        (r"(?P<year>\d{4})", _MONTH, _DAY),
    )
]


class AmbiguousDateError(ValueError):
    """Its message gives both readings, which are those of the two `orders`."""

    def __init__(self, readings: str, *orders: str) -> None:
        super().__init__(readings)
        option = f"date_order= (--date-order {' or '.join(orders)} on the command line)"
        self.advice = f"may be {readings}; give {option}, or write 2027-04-03"
        self.answers = [{"date_order": order} for order in orders]


def date_order(cells: Iterable[Cell]) -> str | None:
    """The order of day and month that some cell shows and none contradicts."""
    orders = set()
    for cell in cells:
        text = _split(cell)[0] if isinstance(cell, str) else ""
        if (found := _YEAR_LAST.fullmatch(text)) and not _SHORT.fullmatch(text):
            if int(found[1]) > 12 >= int(found[3]):
                orders.add("dmy")
            elif int(found[3]) > 12 >= int(found[1]):
                orders.add("mdy")
    return orders.pop() if len(orders) == 1 else None


def date_of(cell: Cell, order: str | None) -> date | None:
    """A day or a `datetime`; `None` if it is spelled like neither; or a `ValueError`."""
    if not isinstance(cell, str):
        return cell if isinstance(cell, date) else None
    text, clock = _split(cell)
    day = _day(text, order)
    return day if day is None or clock is None else _with_time(day, clock)


def as_datetime(day: date) -> datetime:
    """A plain `datetime`: the start of a day, or the moment itself."""
    return datetime.combine(day, day.timetz() if isinstance(day, datetime) else time())


def _split(cell: str) -> tuple[str, re.Match[str] | None]:
    text = folded(cell) if len(cell) <= _LONGEST_TEXT else ""
    text = _FILLER.sub(" ", text if text.isascii() else text.translate(_ACCENTS))
    if weekday := _WEEKDAY.match(text):
        text = text[weekday.end() :]
    clock = _TIME.search(text)
    return text[: clock.start()] if clock else text, clock


def _day(text: str, order: str | None) -> date | None:
    if found := _YEAR_FIRST.fullmatch(text):
        return date(int(found[1]), int(found[3]), int(found[4]))
    if found := COMPACT.fullmatch(text):
        return date(*map(int, found.groups()))
    if order is None and (found := _SHORT.fullmatch(text)) and found[1] != found[3]:
        raise AmbiguousDateError(f"in {_year(found[1])} or in {_year(found[3])}", "ymd", "dmy")
    if found := _YEAR_LAST.fullmatch(text):
        first, second, year = int(found[1]), int(found[3]), _year(found[4])
        if order == "ymd":
            return date(_year(found[1]), second, int(found[4]))
        # With points, the day comes first wherever the spelling is usual.
        if order is None and found[2] != "." and first != second and max(first, second) <= 12:
            one, other = date(year, second, first), date(year, first, second)
            raise AmbiguousDateError(f"{one.day} {one:%B} or {other.day} {other:%B}", "dmy", "mdy")
        is_month_first = order == "mdy" or (order is None and second > 12)
        return date(year, first, second) if is_month_first else date(year, second, first)
    for pattern in _WORDY:
        if found := pattern.fullmatch(text):
            month = _month(found["month"])
            if month is not None:
                return date(_year(found["year"]), month, int(found["day"]))
    return None


def _month(word: str) -> int | None:
    """The one month with a name that begins so. "Jui" is not enough."""
    numbers = [number for number, names in enumerate(_MONTHS, 1) if f" {word}" in f" {names}"]
    return numbers[0] if len(numbers) == 1 else None


def _year(digits: str) -> int:
    return int(digits) + (2000 if len(digits) == 2 else 0)


def _with_time(day: date, clock: re.Match[str]) -> datetime:
    hour, minute, second, hours, minutes = (
        int(clock[part] or 0) for part in ("hour", "minute", "second", "hours", "minutes")
    )
    microsecond = int((clock["part"] or "").ljust(6, "0"))
    if clock["half"]:
        if not 1 <= hour <= 12:
            raise ValueError("the hour must be from 1 to 12")
        hour = hour % 12 + (12 if clock["half"] == "p" else 0)
    zone = UTC if clock["utc"] else None
    if clock["sign"]:
        zone = timezone(int(clock["sign"] + "1") * timedelta(hours=hours, minutes=minutes))
    if (hour, minute, second, microsecond) == (24, 0, 0, 0):
        day, hour = date.fromordinal(day.toordinal() + 1), 0
    return datetime.combine(day, time(hour, minute, second, microsecond), zone)
