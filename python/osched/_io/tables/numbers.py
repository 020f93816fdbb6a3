"""Numbers and lengths of time as people write them."""

import re
from collections.abc import Iterable
from datetime import time, timedelta
from decimal import Decimal
from fractions import Fraction
from string import ascii_letters

from osched._checks import LARGEST_TIME, Exact, exact_time, reduced
from osched._io.cells import folded
from osched._io.rows import NUMBER
from osched._io.tables.columns import Entry
from osched._io.vocabulary import UNIT_WORDS
from osched._modelling.clock import seconds

_LONGEST_TEXT = 60
_EITHER = re.compile(r"\+?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_GROUPED = re.compile(r"[1-9]\d{0,2}([., '\u2019])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?", re.ASCII)
_DECIMAL = re.compile(r"(?:\d*|\d{1,3}(?:[., ]\d{3})+)([.,])\d+")
_CLOCK = re.compile(
    r"(?:(\d+) ?(?:d|days?|tage?|jours?|d[i\u00ed]as?),? )?"
    r"(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?",
    re.ASCII,
)
_AMOUNT = re.compile(r"(\d[\d.,]*) ?([a-z\u00ed]+)\.?,? ?(?:(?:and|und|et|y) (?=\d))?", re.ASCII)
_HOURS_AND_MINUTES = re.compile(r"\d+ ?h ?[0-5]\d", re.ASCII)
# Seconds in hours and minutes in days are multiples of one such part.
_PARTS = 7200
_FEWEST_ROUNDED_DECIMALS = 7
_ISO_SPAN = re.compile(r"p(\d+d)?(?:t(.+))?")


def decimal_marks(entries: Iterable[Entry]) -> set[str]:
    """The marks that some cell uses for decimals beyond doubt."""
    texts = {folded(entry.value) for entry in entries if isinstance(entry.value, str)}
    numbers = (text.rstrip(ascii_letters + " ") for text in texts if len(text) <= _LONGEST_TEXT)
    return {
        found[1]
        for number in numbers
        if (found := _DECIMAL.fullmatch(number))
        and number.count(found[1]) == 1
        and not _EITHER.fullmatch(number)
    }


def number_of(entry: Entry, marks: set[str]) -> Exact | None:
    """A number from 0 up, or `None` if the cell holds something else."""
    value = entry.value
    if type(value) is int and 0 <= value <= LARGEST_TIME:
        return value
    if isinstance(value, str):
        if type(value) is str and len(value) < 18 and value.isascii() and value.isdigit():
            return int(value)
        entry.require_readable()
        value = decimal_of(folded(value), entry, marks)
    if not isinstance(value, (Decimal, int, Fraction)):
        return None
    if value < 0:
        raise entry.error("is negative")
    if value > LARGEST_TIME:
        raise entry.error("is past the limit of 10^18")
    if isinstance(value, Decimal) and abs(value.adjusted()) <= _LONGEST_TEXT:
        # The usual case, without the cost of wording its place.
        return _unrounded(reduced(Fraction(*value.as_integer_ratio())), value)
    number = exact_time(value, entry.place)
    return _unrounded(number, value) if isinstance(value, Decimal) else number


def _unrounded(number: Exact, written: Decimal) -> Exact:
    """A third, of which a formula left 0.333333333, and 0.3, for a float's 0.30000000000000004."""
    decimals = -int(written.as_tuple().exponent)
    if decimals < _FEWEST_ROUNDED_DECIMALS:
        return number
    nearest = Fraction(round(number * _PARTS), _PARTS)
    error = max(Fraction(1, 2 * 10**decimals), Fraction(number, 10**15))
    return reduced(nearest) if abs(nearest - number) <= error else number


def decimal_of(text: str, entry: Entry, marks: set[str]) -> Decimal | None:
    """The number of any sign in a cell's text or a part of it, or `None` if there is none."""
    if len(text) > _LONGEST_TEXT:
        return None
    if either := _EITHER.fullmatch(text):
        if not _is_decimal_mark(either[1], entry, marks):
            text = text.replace(either[1], "")
    elif grouped := _GROUPED.fullmatch(text):
        text = text.replace(grouped[1], "")
    text = text.replace(",", ".").replace("\N{MINUS SIGN}", "-")
    return Decimal(text) if NUMBER.fullmatch(text) else None


def _is_decimal_mark(mark: str, entry: Entry, marks: set[str]) -> bool:
    """In 1,250 or 1.250, the other cells decide. A point is suspect only beside semicolons."""
    if len(marks) == 1:
        return mark in marks
    if mark == "." and not marks and entry.column.grid.delimiter != ";":
        return True
    raise entry.error(
        "may be a decimal or thousands; for thousands leave out the separator, "
        "and for a decimal add a 0 at its end"
    )


def span_of(entry: Entry, marks: set[str], unit: int | None) -> Exact | None:
    """The seconds of a cell such as 1:30 or 1 h 30 min, or `None` if it holds something else."""
    value = entry.value
    if isinstance(value, time):
        value = timedelta(0, value.second, value.microsecond, 0, value.minute, value.hour)
    if isinstance(value, timedelta):
        if value < timedelta(0):
            raise entry.error("is negative")
        return seconds(value)
    if not isinstance(value, str) or len(value) > _LONGEST_TEXT:
        return None
    text = folded(value)
    if clock := _CLOCK.fullmatch(text):
        if clock[1] is None and clock[4] is None and unit in (1, 60):
            raise entry.error(
                f"may be hours and minutes or minutes and seconds; write {value}:00 or 0:{value}"
            )
        days, hours, minutes, rest = (
            Fraction(part.replace(",", ".")) for part in clock.groups("0")
        )
        return exact_time(((days * 24 + hours) * 60 + minutes) * 60 + rest, entry.place)
    if iso := _ISO_SPAN.fullmatch(text):
        text = "".join(iso.groups(""))
    elif _HOURS_AND_MINUTES.fullmatch(text):
        text += "min"
    amounts = _AMOUNT.findall(text)
    if not amounts or _AMOUNT.sub("", text):
        return None
    total: Exact = 0
    for digits, word in amounts:
        amount = decimal_of(digits, entry, marks)
        size = UNIT_WORDS.get(word.replace("\u00ed", "i"))
        if amount is None or size is None:
            return None
        total += Fraction(amount) * size
    return exact_time(total, entry.place)
