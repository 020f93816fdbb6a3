"""A model's shifts in steps. The solver unrolls them as far as it needs."""

from collections.abc import Iterator
from itertools import takewhile

from osched import _core
from osched._checks import Exact
from osched._modelling.data import ShopData
from osched._modelling.scale.limits import too_long
from osched._modelling.shifts import WEEK, Calendar, Shifts, breaks
from osched._modelling.steps import Step
from osched._modelling.zones import clock_changes

# The changes are listed for this long after the last release or stop, and further for this many
# times the work of all tasks. The solver unrolls no shift past them.
_LISTED_SPAN, _LISTED_PER_WORK = 40 * 53 * WEEK, 10


class WorkingHours:
    """The distinct calendars of a model, and the changes of the clocks that move them."""

    def __init__(self, data: ShopData, reach: Exact) -> None:
        """Tasks may start at least as late as `reach`."""
        self._data, self._machines = data, machines_by_calendar(data)
        self._offsets: list[tuple[Exact, Exact]] = []
        self._known_until: Exact = 0
        if any(shifts._is_local for shifts in self._all_shifts()):
            span = _LISTED_SPAN + _LISTED_PER_WORK * sum(data.durations)
            last_event = max(data.last_event(), reach)
            self._offsets, self._known_until = clock_changes(data.clock, last_event + span)

    def times(self) -> Iterator[Exact]:
        """A step that divides these divides the start and the end of every shift."""
        for shifts in self._all_shifts():
            yield shifts._period
            yield from (time for shift in shifts._since_start(self._data.clock) for time in shift)
        yield from (offset for _, offset in self._offsets)

    def plain(self, step: Step) -> "_core._WorkingHours":
        """As the extension takes them."""
        count = step.count

        def counted(shifts: Shifts) -> "_core._Shifts":
            if count(shifts._period) > _core.MAX_PERIOD:
                cause = f"{shifts!r} repeat after {count(shifts._period):,} steps"
                raise too_long(self._data, step, cause)
            hours = [(count(a), count(b)) for a, b in shifts._since_start(self._data.clock)]
            return hours, count(shifts._period), shifts._is_local

        offsets = [(-count(-reading), count(offset)) for reading, offset in self._offsets]
        known_until = min(count(self._known_until), _core.MAX_STEPS)
        return {
            "calendars": [
                (machines, list(map(counted, calendar)))
                for calendar, machines in self._machines.items()
            ],
            "zone": (offsets, known_until, -count(-WEEK)) if offsets else None,
        }

    def _all_shifts(self) -> set[Shifts]:
        return {shifts for calendar in self._machines for shifts in calendar}


def machines_by_calendar(data: ShopData) -> dict[Calendar, list[int]]:
    """Each distinct calendar, and the machines that have it."""
    machines: dict[Calendar, list[int]] = {}
    for machine, calendar in data.machine_shifts.items():
        machines.setdefault(calendar, []).append(machine)
    return machines


def stops_between_shifts(data: ShopData, step: Step, end: int) -> "list[_core._Downtime]":
    """Those that start before a step, by calendar. The step must divide their times."""
    until, count = step.exact(end), step.count
    downtimes = []
    for calendar, machines in machines_by_calendar(data).items():
        stops = takewhile(lambda stop: stop[0] < until, breaks(calendar, data.clock, 0))
        downtimes.append((machines, [(count(a), count(b)) for a, b in stops if a < b]))
    return downtimes
