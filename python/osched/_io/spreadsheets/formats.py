"""What a number means in its cell's format: a number, a length of time or a date."""

import math
import re
from collections.abc import Callable
from datetime import datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache, partial

from osched._io.cells import Cell, Measured, Midnight, Rounded, Unreadable, clean
from osched._io.vocabulary import UNIT_WORDS

# Day 0 of the two date systems. That of 1900 is right from March 1900 on.
EPOCH_1900, EPOCH_1904 = datetime(1899, 12, 30), datetime(1904, 1, 1)
DAY = timedelta(days=1)
# More days than this are a date whose day is not shown, and fewer a length of time.
_MOST_DAYS = 20_000
_LONGEST_CODE = 255

# The formats that a file gives by their number alone, or one of the same meaning.
BUILT_IN = {
    1: "0",
    **dict.fromkeys((14, 15, 16, 17, *range(27, 32), 36, *range(50, 59)), "yyyy-mm-dd"),
    **dict.fromkeys((*range(71, 75), 81), "yyyy-mm-dd"),
    **dict.fromkeys((18, 19, 20, 21, 32, 33, 34, 35, 45, 47, 75, 76, 78, 80), "h:mm:ss"),
    **dict.fromkeys((22, 77), "yyyy-mm-dd h:mm"),
    **dict.fromkeys((46, 79), "[h]:mm:ss"),
}
# How pandas and polars write every datetime, whether or not it has a time of day.
_OF_FRAMES = "yyyy-mm-dd hh:mm:ss"
_TOKEN = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]|general|am/pm|a/p|e[+-]|.', re.DOTALL)
_DURATION = re.compile(
    r"(-)?P(?:0+Y)?(?:0+M)?(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?)?"
)
_TYPED_CLOCK = re.compile(r"[0#]+(:[0#]0){1,2}")
_ELAPSED = re.compile(r"\[(h+|m+|s+)\]")


@lru_cache(maxsize=256)
def reader_of(code: str, epoch: datetime) -> Callable[[float], Cell]:
    tokens = _TOKEN.findall(code[:_LONGEST_CODE].lower())
    # The later sections are for negative numbers, 0 and text.
    tokens = tokens[: tokens.index(";")] if ";" in tokens else tokens
    letters = set(tokens) & set("ymdhs")
    text = "".join(token.strip('"\\') for token in tokens if token[0] not in "[_*")
    if any(map(_ELAPSED.fullmatch, tokens)):
        return length
    if _TYPED_CLOCK.fullmatch(text):
        return partial(_typed_clock, colons=text.count(":"))
    # In "0.0 h" or "0 days" without quotes, the letters are a unit.
    if not letters or text.startswith(("0", "#", "general")):
        # Under a condition such as [<60], other numbers have other labels.
        is_conditional = any(token.startswith(("[<", "[>", "[=")) for token in tokens)
        label = "" if is_conditional else text.lstrip("0#?,. ")
        return partial(number, is_whole=text == "0", label=label)
    has_time = bool(letters & set("hs"))
    if "y" in letters or "mmm" in text or "ddd" in text or ("m" in letters and not has_time):
        return partial(moment, epoch=epoch, has_time=has_time, is_of_frame=text == _OF_FRAMES)
    return partial(clock_time, epoch=epoch, has_time=has_time, has_days="d" in letters)


def number(value: float, *, is_whole: bool = False, label: str = "") -> Cell:
    """`is_whole` says that no decimals are shown, and `label` is the text after the digits."""
    cell = clean(value)
    # In "min/pc", the unit comes first.
    word = label and label.removeprefix("general").partition("/")[0].strip(" .")
    # An m may be metres.
    if word in UNIT_WORDS and word != "m" and isinstance(cell, int | Decimal):
        return Measured(cell, UNIT_WORDS[word])
    return Rounded(cell) if is_whole and isinstance(cell, Decimal) else cell


def _typed_clock(value: float, *, colons: int) -> str:
    """The format 00:00 shows 130 as 01:30, so that nobody has to type the colon."""
    digits = f"{value:0{2 * colons + 1}.0f}"
    return re.sub(rf"(?=(\d\d){{1,{colons}}}$)", ":", digits)


def length(days: float) -> Cell:
    """To the millisecond, which is the finest that a spreadsheet shows."""
    try:
        return timedelta(milliseconds=round(days * 86_400_000))
    except (OverflowError, ValueError):
        return _unshowable(days)


def moment(days: float, *, epoch: datetime, has_time: bool, is_of_frame: bool = False) -> Cell:
    """A workbook stores a day as its midnight, and only the format tells them apart."""
    span = length(days)
    if not isinstance(span, timedelta) or not timedelta(0) <= span <= datetime.max - epoch:
        return _unshowable(days)
    value = epoch + span
    if span < DAY:
        return value.time()
    if value.time() != time():
        return value
    return Midnight.of(value) if is_of_frame else value if has_time else value.date()


def clock_time(days: float, *, epoch: datetime, has_time: bool, has_days: bool) -> Cell:
    """Thirty hours in the format h:mm show as 6:00, but are thirty hours in every sum."""
    if days > _MOST_DAYS or (0 <= days < 1 and not has_days):
        return moment(days, epoch=epoch, has_time=has_time)
    return length(days)


def finite(stored: str | float) -> float:
    """A stored number, which is never NaN: that would pass for an empty cell."""
    if not math.isfinite(value := float(stored)):
        raise ValueError(f"a cell holds {value}")
    return value


def days_of_duration(text: str) -> float:
    """A length in ISO 8601, such as PT30H15M."""
    if not (found := _DURATION.fullmatch(text)):
        raise ValueError(f"{text[:40]!r} is no duration")
    days, hours, minutes, seconds = (float(part or 0) for part in found.groups()[1:])
    return (days + (hours + (minutes + seconds / 60) / 60) / 24) * (-1 if found[1] else 1)


def _unshowable(days: float) -> Unreadable:
    return Unreadable(f"{days:.15g}", "is formatted as a date or a time, but is none; type it anew")
