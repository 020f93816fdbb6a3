"""A warning about plans that outlast the hours off that are listed."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from osched._checks import Exact
from osched._modelling.shifts import Interval, joined
from osched._results.schedule import BaseSchedule

LET_IT_PAUSE = "to let it pause, make it resumable=True"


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
                        f"put after {fact}. Split the task or, {LET_IT_PAUSE}"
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
