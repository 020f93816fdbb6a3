"""Tasks that are too long for the shifts, and plans that outlast the hours off that are listed."""

from collections import Counter
from collections.abc import Iterator
from functools import cache
from heapq import merge
from itertools import islice, pairwise, takewhile

from osched import _core
from osched._checks import Exact
from osched._modelling.clock import Clock
from osched._modelling.data import Pin, ShopData
from osched._modelling.shifts import Calendar, Interval, breaks, common_period, joined
from osched._results.schedule import BaseSchedule

_ADVICE = "to let it pause, make it resumable=True"


def too_long_for_shifts(data: ShopData) -> dict[int, str]:
    """By machine, a clause on a task that fits no shift, there or on any other of its choices."""
    origin = data.clock.origin
    steady = Clock(data.clock.is_real, origin and origin.replace(tzinfo=None))

    @cache
    def longest(*calendars: Calendar) -> Exact | None:
        """The longest time for which all are at work, or `None` if it is not known."""
        if not calendars:
            return None
        # Two periods hold each stretch of work whole.
        end = 2 * common_period(calendars)
        all_breaks = merge(*(breaks(calendar, steady, 0) for calendar in calendars))
        listed = list(islice(takewhile(lambda stop: stop[0] <= end, all_breaks), _core.MOST_SHIFTS))
        stops = joined(listed)
        if len(listed) == _core.MOST_SHIFTS or not stops:
            return None
        return max(_stretches(stops))

    clauses: dict[int, str] = {}
    for task in range(len(data.durations)):
        if task in data.resumable_tasks:
            continue
        ways = [
            ([m for m in dict.fromkeys((machine, operator)) if m in data.machine_shifts], duration)
            for machine, duration in data.choices(task).items()
            if data.pins.get(task, Pin()).machine in (None, machine)
            for operator in data.allowed_operators(task) or (machine,)
        ]
        spans = [longest(*(data.machine_shifts[m] for m in held)) for held, _ in ways]
        pairs = list(zip(spans, ways, strict=True))
        if any(span is None or duration <= span for span, (_, duration) in pairs):
            continue
        for span, (held, duration) in pairs:
            beside = f" together with {data.machine_label(held[1])}" if len(held) > 1 else ""
            clauses.setdefault(
                held[0],
                f"for at most {data.clock.span(span or 0)} at a time{beside}, but "
                f"{data.task_label(task)} takes {data.clock.span(duration)} ({_ADVICE})",
            )
    return clauses


def past_listed_hours(schedule: BaseSchedule) -> str | None:
    """A warning if a machine's downtime looks like hours off, and it works on after the last."""
    data, exact = schedule._data, schedule._scaled.step.exact
    listed: dict[int, list[Interval]] = {}
    for machine, start, end in data.stops:
        if machine not in data.machine_shifts:
            listed.setdefault(machine, []).append((start, end))
    # The end of the last stop, and the longest day.
    calendars = {}
    for machine, stops in ((machine, joined(stops)) for machine, stops in listed.items()):
        if _recur(stops):
            calendars[machine] = stops[-1][1], max(_stretches(stops))
    outlasting = None
    for task, end in enumerate(schedule._end_steps if calendars else ()):
        duration = data.choices(task)[schedule._machines[task]]
        for machine in calendars.keys() & {schedule._machines[task], schedule._operators[task]}:
            last_stop, day = calendars[machine]
            if duration and exact(end) > last_stop + day:
                fact = (
                    f"the last stop of {data.machine_label(machine)}, which ends at "
                    f"{data.clock.moment(last_stop)}, from when it is taken to work without a break"
                )
                if duration > day and task not in data.resumable_tasks:
                    return (
                        f"{data.task_label(task)} takes {data.clock.span(duration)} and fits no "
                        f"listed day, of which the longest has {data.clock.span(day)}. So it is "
                        f"put after {fact}. Split the task or, {_ADVICE}"
                    )
                outlasting = (
                    f"the schedule goes on for more than a listed day after {fact}. If its stops "
                    "are its hours off, list more of them, or give it shifts"
                )
    return outlasting


def _recur(stops: list[Interval]) -> bool:
    """Whether they look like hours off: they take a quarter of the time, and repeat."""
    if len(stops) < 2 or 4 * sum(end - start for start, end in stops) < stops[-1][1]:
        return False
    days = Counter(_stretches(stops))
    nights = Counter(end - start for start, end in stops)
    repeats = [max(lengths.values()) > 1 for lengths in (days, nights)]
    return all(repeats) or (any(repeats) and len(stops) > 3)


def _stretches(stops: list[Interval]) -> Iterator[Exact]:
    """The working time before each stop."""
    return (start - end for (_, end), (start, _) in pairwise([(0, 0), *stops]))
