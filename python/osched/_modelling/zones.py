"""When the clocks of a model's time zone change.

Zones are asked only about moments in UTC, which all libraries answer alike. A reading that the
clocks skip or repeat takes the offset from before the change.
"""

from bisect import bisect_left
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import lru_cache
from itertools import pairwise

from osched._checks import Exact
from osched._modelling.clock import Clock, seconds

_DAY = 24 * 3600
# No zone has changed its clocks and changed them back within this time.
_SAMPLING = 6 * _DAY
# Changes are found and cached for this long at a time.
_CHUNK = 120 * _SAMPLING
# A shift that began this long ago has ended.
_LOOK_BACK = 16 * _DAY
# Moments are in seconds since `datetime.min` in UTC.
_FIRST_MOMENT, _LAST_MOMENT = 2 * _DAY, ((datetime.max - datetime.min).days - 2) * _DAY


class _Zone:
    """Equal for one and the same zone, since not all zones can be hashed."""

    def __init__(self, zone: tzinfo) -> None:
        self._zone = zone

    def offset(self, moment: int) -> int:
        """How many seconds the clocks are ahead of UTC."""
        utc = datetime.min + timedelta(seconds=min(max(moment, _FIRST_MOMENT), _LAST_MOMENT))
        shown = self._zone.fromutc(utc.replace(tzinfo=self._zone))
        return (shown.replace(tzinfo=None) - utc) // timedelta(seconds=1)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Zone) and other._zone is self._zone

    def __hash__(self) -> int:
        return id(self._zone)


def without_pytz(moment: datetime) -> datetime:
    """In the standard library's zone, since one of pytz keeps its offset on any other day."""
    if (name := getattr(moment.tzinfo, "zone", None)) is None:
        return moment
    from zoneinfo import ZoneInfo

    return moment.astimezone(ZoneInfo(name))


def is_repeated(moment: datetime) -> bool:
    """Whether the clocks of its zone show this time twice, or skip it."""
    if moment.tzinfo is None:
        return False
    local = without_pytz(moment)
    return local.replace(fold=0).utcoffset() != local.replace(fold=1).utcoffset()


def clock_changes(
    clock: Clock, span: Exact, past: Exact = 0
) -> tuple[list[tuple[Exact, Exact]], Exact]:
    """The offsets of the local clocks for a span from the start, and the span that they cover.

    Each is a reading of the clocks, in seconds since their reading at the start, and what to add to
    it and to later ones to get the time. The list is empty if there is nothing to add.

    With a negative `past`, they also hold from that time on.
    """
    origin = clock.origin
    if origin is None or origin.tzinfo is None or isinstance(origin.tzinfo, timezone):
        return [], span
    zone, first_reading = _Zone(origin.tzinfo), seconds(origin.replace(tzinfo=None) - datetime.min)
    start = seconds(origin.astimezone(UTC).replace(tzinfo=None) - datetime.min)
    span = max(min(span, _LAST_MOMENT - start), 0)
    since = max(start + past, 0) // 1 - _LOOK_BACK
    chunks = range(since // _CHUNK, (start + span) // _CHUNK + 1)
    changes = [(since, zone.offset(since))]
    changes += [each for chunk in chunks for each in _changes(zone, chunk) if each[0] > since]
    offsets = [
        (moment + max(old, new) - first_reading, first_reading - start - new)
        for (_, old), (moment, new) in pairwise([changes[0], *changes])
    ]
    return offsets if any(add for _, add in offsets) else [], span


@lru_cache(maxsize=1024)
def _changes(zone: _Zone, chunk: int) -> list[tuple[int, int]]:
    """The moment of each change, and the offset after it."""
    samples = range(chunk * _CHUNK, (chunk + 1) * _CHUNK + 1, _SAMPLING)
    changes = []
    for (before, old), (after, new) in pairwise((each, zone.offset(each)) for each in samples):
        if old != new:
            wait = bisect_left(range(before, after), True, key=lambda at: zone.offset(at) == new)
            changes.append((before + wait, new))
    return changes
