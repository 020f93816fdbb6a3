"""Models as the keys of a batch's checkpoint held them under `KEY_VERSION` 1.

Such a key is a digest of the model in columns of steps, with its shifts unrolled to a horizon, so
nothing here may change. An ending under a horizon that was too short may be wrong, and is not
looked for.
"""

from datetime import timezone
from functools import cache
from heapq import merge
from itertools import islice, takewhile
from typing import Any

from osched import _core
from osched._checks import Exact
from osched._modelling.clock import Clock
from osched._modelling.data import ShopData
from osched._modelling.scale.columns import machines_by_calendar, released_columns
from osched._modelling.scale.shop import ScaledShop
from osched._modelling.shifts import WEEK, Calendar, breaks, common_period
from osched._solving.settings import default_options

_YEAR = 53 * WEEK
_MOST_SHIFTS = 200_000


def released_shop(scaled: ScaledShop) -> dict[str, Any] | None:
    """`None` if the horizon may have been too short."""
    shop = released_columns(scaled)
    if not scaled.data.machine_shifts:
        return shop
    with scaled.refusals():
        if not _core.survey(scaled.core, default_options())["signature"]:
            return None
    data, count = scaled.data, scaled.step.count
    horizon = _horizon(data)
    if (end := count(horizon)) > _core.MAX_STEPS:
        return None
    for calendar, machines in machines_by_calendar(data).items():
        sooner = takewhile(lambda stop: stop[0] < horizon, breaks(calendar, data.clock, 0))
        if len(listed := list(islice(sooner, _MOST_SHIFTS + 1))) > _MOST_SHIFTS:
            return None
        stops = [(min(count(a), end), min(count(b), end)) for a, b in listed if a < b]
        shop["downtimes"] = [*shop["downtimes"], (machines, stops)]
    shop["deadlines"] = shop["deadlines"] + [(task, end) for task in range(len(data.durations))]
    return shop


def _horizon(data: ShopData) -> Exact:
    all_shifts = [shifts for calendar in data.machine_shifts.values() for shifts in calendar]
    period, tasks = common_period(data.machine_shifts.values()), range(len(data.durations))
    setup = max((max(times.values()) for times in data.machine_setups.values()), default=0)
    lags = sum(max(link.min_lag, -(link.max_lag or 0), 0) for link in data.precedences)
    horizon = data.last_event() + lags + len(tasks) * (period + setup) + _spans(data, period)
    zone = data.clock.origin and data.clock.origin.tzinfo
    if zone and not isinstance(zone, timezone) and any(shifts._is_local for shifts in all_shifts):
        horizon += _YEAR + 2 * period * (horizon // _YEAR + 2)

    def deadline(task: int) -> Exact:
        of_job = data.job_deadlines.get(data.task_jobs[task], horizon)
        return min(of_job, data.task_deadlines.get(task, horizon), horizon)

    return max(map(deadline, tasks), default=0)


def _spans(data: ShopData, period: Exact) -> Exact:
    origin = data.clock.origin
    steady = Clock(data.clock.is_real, origin and origin.replace(tzinfo=None))

    @cache
    def working_time(*calendars: Calendar | None) -> Exact:
        stops = merge(*(breaks(calendar, steady, 0) for calendar in calendars if calendar))
        working: Exact = 0
        reached: Exact = 0
        for start, end in islice(stops, _MOST_SHIFTS):
            working += max(min(start, period) - reached, 0)
            reached = max(reached, end)
            if reached >= period:
                break
        return working

    def span(task: int, machine: int, duration: Exact, operator: int) -> Exact:
        calendars = data.machine_shifts.get(machine), data.machine_shifts.get(operator)
        if task not in data.resumable_tasks or not any(calendars):
            return duration
        working = working_time(*calendars)
        return (duration // working + 2) * period if working else duration

    return sum(
        max(
            span(task, machine, duration, operator)
            for machine, duration in data.choices(task).items()
            for operator in data.task_operators.get(task, (machine,))
        )
        for task in range(len(data.durations))
    )
