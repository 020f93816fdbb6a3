"""A grid of clean cells, whatever it came from."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from itertools import islice
from numbers import Integral, Real
from types import MappingProxyType
from typing import Any, NamedTuple, Self, TypeAlias

from osched._errors import OschedError

# Text is never empty. A `datetime` is a `date` too.
Cell: TypeAlias = str | int | Decimal | Fraction | date | time | timedelta | None

MOST_CELLS = 10_000_000
MOST_COLUMNS = 16_384
MOST_ROWS = 2_100_000
# How many rows of titles, not counting empty ones, may stand above a header.
MOST_TITLES = 20
_WHOLE = re.compile(r"(\d+)\.0+")
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")
_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}
_GUARDED_TEXT = re.compile(r'="([^"]*)"|\'([=+\-@\'\d].*)')
# The errors of formulas, also as German, French and Spanish programs write them into CSV.
_ERROR = re.compile(
    r"#(DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!|SPILL!|CALC!|FIELD!|BLOCKED!|BUSY!|ERROR!"
    r"|NV|BEZUG!|WERT!|ZAHL!|VALEUR!|NOM ?\?|NOMBRE!|N/D|\u00a1[A-Z/0]+!|\u00bfNOMBRE\?)|Err:5\d\d"
)


class Unreadable(str):
    """A cell that has no value and is not empty, such as #REF!. It is refused where it is used."""

    cause: str

    def __new__(cls, text: str, cause: str) -> Self:
        cell = super().__new__(cls, text)
        cell.cause = cause
        return cell


class Midnight(datetime):
    """From a data frame, which has no days. In a column of nothing else, it stands for its day."""

    @classmethod
    def of(cls, moment: datetime) -> Self:
        """That of a moment's day and zone."""
        return cls.combine(moment.date(), time(), moment.tzinfo)

    def __str__(self) -> str:
        return str(self.date())


class Rounded(Decimal):
    """A number whose decimals its cell hides, as pandas saves a `timedelta` in days."""


class Measured(Decimal):
    """A number that its cell shows with a unit, as in the format `0 "min"`."""

    # In seconds.
    unit: int

    def __new__(cls, number: int | Decimal, unit: int) -> Self:
        cell = super().__new__(cls, number)
        cell.unit = unit
        return cell

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Measured) and self.unit == other.unit and super().__eq__(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = Decimal.__hash__


class Grid(NamedTuple):
    """Rows of any length, with no empty cells at their ends. Empty rows keep their places."""

    # As messages name it, such as "plan.xlsx, sheet 'Jobs'".
    name: str
    rows: list[list[Cell]]
    # The name of a sheet.
    title: str = ""
    # Only text has one.
    delimiter: str = ""
    # The number that its owner knows `rows[0]` by. The header of a data frame comes before row 0.
    first_row: int = 1
    notes: tuple[str, ...] = ()
    # Where each row is, if not by its number, as in JSON.
    places: Sequence[str] = ()
    # The row and column of each cell that repeats a merged one, and those of the merged one.
    merged: Mapping[tuple[int, int], tuple[int, int]] = MappingProxyType({})

    def place(self, row: int) -> str:
        """Where `rows[row]` is, for a message."""
        if self.places:
            return f"{self.name}, {self.places[row]}"
        number = row + self.first_row
        return f"{self.name}, {'header' if number < 0 else f'row {number}'}"

    def top_rows(self) -> list[int]:
        """The rows among which the header is."""
        filled = (index for index, row in enumerate(self.rows) if row)
        return list(islice(filled, MOST_TITLES + 1))


def require_size(rows: int, cells: int, name: str) -> None:
    if rows > MOST_ROWS or cells > MOST_CELLS:
        raise OschedError(
            f"{name}: the table is past the limit of {MOST_ROWS:,} rows or {MOST_CELLS:,} cells"
        )


def require_width(columns: int, name: str) -> None:
    if columns > MOST_COLUMNS:
        raise OschedError(f"{name}: the table is past the limit of {MOST_COLUMNS:,} columns")


@lru_cache(maxsize=4096)
def plain_name(text: str) -> str:
    """A program that saves 7 as 7.0 does not rename it."""
    whole = _WHOLE.fullmatch(text)
    return whole[1] if whole else text


@lru_cache(maxsize=4096)
def name_key(name: str) -> str:
    """What two spellings of one name share."""
    return folded(plain_name(name)).removesuffix(".")


def key_of_name(name: Any) -> str:
    """The `name_key` of any value."""
    return "" if (cell := clean(name)) is None else name_key(str(cell))


def folded(text: str) -> str:
    """Without case, and with the full-width letters and digits of East Asian keyboards narrow."""
    return text.lower() if text.isascii() else text.translate(_FULL_WIDTH).casefold()


def trim_row(row: list[Cell]) -> None:
    while row and row[-1] is None:
        row.pop()


def clean_row(values: Any) -> list[Cell]:
    """The cells of a row, up to the last that holds anything."""
    row = [None if value is None else clean(value) for value in values]
    trim_row(row)
    return row


def clean(value: Any) -> Cell:
    """Text with single spaces, an exact number, a time, or `None` for anything missing."""
    if isinstance(value, str):
        if not value.isascii():
            value = unicodedata.normalize("NFC", _INVISIBLE.sub("", value))
        words = " ".join(value.split())
        # The two ways to keep a spreadsheet from taking text for a number or a formula.
        if words.startswith(("=", "'")) and (guarded := _GUARDED_TEXT.fullmatch(words)):
            words = (guarded[1] or guarded[2] or "").strip()
        if words.startswith(("#", "Err:")) and _ERROR.fullmatch(words):
            return error_cell(words)
        return words or None
    if type(value) is float:
        return int(value) if value.is_integer() and abs(value) < 1e15 else _number(value)
    if value is None or type(value) is int or isinstance(value, Fraction | date | time | timedelta):
        return value
    if isinstance(value, bool):
        return str(value)
    if isinstance(value, Integral) and hasattr(value, "__index__"):
        return int(value)
    if isinstance(value, Real | Decimal) and not isinstance(value, Integral):
        return _number(value)
    if isinstance(value, list | tuple) or getattr(value, "ndim", 0) == 1:
        return " | ".join(str(clean(item)) for item in value) or None
    return clean(str(value))


def is_missing(value: Any) -> bool:
    """Whether it is `None`, or the `NaN` that Python writes for a gap."""
    return value is None or value != value


def error_cell(text: str) -> Unreadable:
    """What a formula gives when it fails."""
    return Unreadable(text or "#N/A", "is the error of a formula; mend it")


def _number(value: Real | Decimal | float) -> Cell:
    # A spreadsheet shows 15 digits, and the rest is the noise of its arithmetic.
    number = Decimal(f"{value:.15g}" if isinstance(value, float) else str(value))
    if number.is_nan():
        return None
    if not number.is_finite() or abs(number.adjusted()) > 400:
        return str(number)
    return int(number) if number == number.to_integral_value() else number
