"""Times as words, and the ticks of the time axis. page/axis.js places ticks in the same way."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import count
from math import ceil, floor, log10
from typing import NamedTuple

from osched._checks import Exact, plain
from osched._modelling.clock import Clock
from osched._modelling.shifts import DAY, WEEK

_MINUTE, _HOUR = 60, 3600
# Wall-clock times count from this Monday, so that weekly ticks fall on Mondays.
_MONDAY = datetime(1970, 1, 5)
# The spacings of ticks from a second to a year. Outside them, 1, 2 and 5 times a power of ten.
SPACINGS = (
    *(unit * n for unit in (1, _MINUTE) for n in (1, 2, 5, 10, 15, 30)),
    *(_HOUR * n for n in (1, 2, 3, 6, 12, 24, 48)),
    *(WEEK * n for n in (1, 2, 4, 8, 13, 26, 52)),
)
_MOST_ZONE_SAMPLES = 4000


class Tick(NamedTuple):
    time: float
    label: str
    # A second line, with the date or the year where that changes.
    context: str


def span_text(time: Exact, is_real: bool | None) -> str:
    """A length of time, such as "2.5" or "1 d 2 h 30 min"."""
    if not is_real:
        return str(plain(time))
    parts = []
    for unit, length in (("d", DAY), ("h", _HOUR), ("min", _MINUTE)):
        whole, time = divmod(time, length)
        parts += [f"{whole} {unit}"] if whole else []
    if time or not parts:
        parts.append(f"{float(time):f}".rstrip("0").rstrip(".") + " s")
    return " ".join(parts)


class Axis:
    """Time from `begin` to `end`, in the model's unit, or in seconds if it is in real time.

    Attributes:
        offsets: From each of these times on, what to add to a time to get the wall clock's.
    """

    def __init__(self, clock: Clock, begin: float, end: float, *, is_whole: bool) -> None:
        self.begin, self.end, self._clock = begin, end, clock
        self.kind = "date" if clock.origin else "elapsed" if clock.is_real else "number"
        self.least_spacing = 1 if is_whole else 1e-6 if clock.is_real else 0
        self.offsets = list(self._offsets()) if clock.origin else [(begin, 0.0)]

    def moment_text(self, time: Exact) -> str:
        """A point in time, with its zone if the clocks change within the chart."""
        if self._clock.origin is None:
            return span_text(time, self._clock.is_real)
        moment = self._clock.moment(time)
        precision = "auto" if moment.second or moment.microsecond else "minutes"
        clock = moment.time().isoformat(precision)
        zone = f" {moment:%Z}" if len(self.offsets) > 1 else ""
        return f"{moment:%a} {moment.day} {moment:%b %Y} {clock}{zone}"

    def ticks(self, characters: float) -> list[Tick]:
        """Round times whose labels fit side by side in so many characters."""
        span = self.end - self.begin
        widest = len(self._labels(self.end + self.offsets[-1][1], self._spacing(span / 20))[0])
        label_width = max(widest + 3, 8 if self.kind == "number" else 11)
        spacing = self._spacing(span * label_width / characters)
        ticks, last_context = [], ""
        untils = [since for since, _ in self.offsets[1:]] + [self.end + spacing / 1e6]
        for (since, offset), until in zip(self.offsets, untils, strict=True):
            for n in range(ceil((since + offset) / spacing), ceil((until + offset) / spacing)):
                label, context = self._labels(n * spacing, spacing)
                ticks.append(Tick(n * spacing - offset, label, context * (context != last_context)))
                last_context = context
        return ticks

    def _spacing(self, least: float) -> float:
        least, unit = max(least, self.least_spacing), 1
        if self.kind != "number" and least > 1:
            if least <= SPACINGS[-1]:
                return next(spacing for spacing in SPACINGS if spacing >= least)
            unit = SPACINGS[-1]
        power = unit * 10.0 ** floor(log10(least / unit))
        return next(n * power for n in (1, 2, 5, 10, 20) if n * power >= least)

    def _labels(self, wall: float, spacing: float) -> tuple[str, str]:
        decimals = max(ceil(-log10(spacing) - 1e-9), 0)
        if self.kind == "number":
            return f"{wall:,.{decimals}f}", ""
        minutes, seconds = divmod(round(wall, decimals), _MINUTE)
        clock = f":{int(minutes) % 60:02}"
        if spacing < _MINUTE:
            clock += f":{seconds:0{decimals + 3 if decimals else 2}.{decimals}f}"
        hours = int(minutes) // 60
        if self.kind == "elapsed":
            if spacing >= DAY:
                return f"{hours // 24} d", ""
            return f"{hours} h" if spacing >= _HOUR else f"{hours}{clock}", ""
        day = _MONDAY + timedelta(hours // 24)
        if spacing >= DAY:
            return f"{day:%a} {day.day}", f"{day:%b %Y}"
        return f"{hours % 24:02}{clock}", f"{day:%a} {day.day} {day:%b}"

    def _offsets(self) -> Iterator[tuple[float, float]]:
        """A zone does not list its changes, so they are found by sampling and bisection."""

        def offset(second: int) -> timedelta:
            wall: datetime = self._clock.moment(second).replace(tzinfo=None)
            return wall - _MONDAY - timedelta(seconds=second)

        low, last = floor(self.begin), floor(self.end)
        yield self.begin, offset(low).total_seconds()
        for sample in count(low, max(DAY, (last - low) // _MOST_ZONE_SAMPLES)):
            high = min(sample, last)
            if offset(low) != offset(high):
                while high - low > 1:
                    middle = (low + high) // 2
                    low, high = (middle, high) if offset(middle) == offset(low) else (low, middle)
                yield high, offset(high).total_seconds()
            low = min(sample, last)
            if low == last:
                return
