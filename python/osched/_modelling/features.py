"""Checks on the arguments that describe stops, setups, lags and permutation shops."""

from collections.abc import Mapping
from datetime import datetime, time
from fractions import Fraction
from numbers import Integral
from typing import Any

from osched._checks import is_flag, items, pair, reduced, shown
from osched._errors import OschedError
from osched._modelling.clock import TimeReader
from osched._modelling.data import Family, Precedence, Setups, ShopData
from osched._modelling.shifts import Interval


def interval(start: object, end: object, times: TimeReader, what: str) -> Interval:
    """A stop, without the part before the model's start. One up to `time.max` ends at midnight."""
    first = times.moment_or_past(start, f"{what}'s start")
    last = times.moment_or_past(end, f"{what}'s end")
    if times.moment(end, what, signed=True) < times.moment(start, what, signed=True):
        raise OschedError(f"{what} ends at {shown(end)}, before it starts at {shown(start)}")
    is_end_of_day = isinstance(end, datetime) and end.time() == time.max
    return first, reduced(last + Fraction(1, 10**6)) if last and is_end_of_day else last


def stops_of(downtime: object, times: TimeReader, place: str) -> list[Interval]:
    """The `downtime` argument of a machine."""
    stops = []
    for index, stop in enumerate(items(downtime, f"{place}: downtime", "a list of (start, end)")):
        what = f"{place}: stop {index}"
        stops.append(interval(*pair(stop, what, "(start, end)"), times, what))
    return stops


def family_of(value: object, what: str) -> Family:
    """A string or an integer."""
    if isinstance(value, str):
        return str.__str__(value)
    if isinstance(value, Integral) and not is_flag(value):
        return int(value)
    raise OschedError(f"{what} must be a string or an integer, not {shown(value)}")


def setups_of(between: object, initial: object, times: TimeReader, place: str) -> Setups:
    """The setups of a machine that take some time."""
    setups: Setups = {}
    for key, length in _entries(between, f"{place}: setups", "(family, family)"):
        what = f"{place}: the setup {shown(key)}"
        families = pair(key, f"{place}: a key of setups", "(family before, family after)")
        before, after = (family_of(family, f"{what}: a family") for family in families)
        setups[before, after] = times.span(length, what)
    for key, length in _entries(initial, f"{place}: initial_setups", "family"):
        what = f"{place}: the initial setup {shown(key)}"
        setups[None, family_of(key, f"{what}: the family")] = times.span(length, what)
    return {key: length for key, length in setups.items() if length}


def _entries(table: object, what: str, key: str) -> list[tuple[Any, Any]]:
    if table is not None and not isinstance(table, Mapping):
        raise OschedError(f"{what} must be a dictionary from {key} to time, not {shown(table)}")
    return list(table.items()) if table else []


def idle_lag(data: ShopData, link: Precedence) -> str | None:
    """A warning if a lag is meant to let two tasks of one job overlap, which they never do."""
    before, after, least, most, anchors = link
    job = data.task_jobs[before]
    if before == after or job != data.task_jobs[after]:
        return None
    shortest = [min(data.choices(task).values()) for task in (before, after)]
    # The shortest lag at which the two do not overlap.
    apart = shortest[0] * (anchors[0] == "start") + shortest[1] * (anchors[1] == "end")
    if data.job_is_ordered[job]:
        is_idle = before < after
    else:
        # A lag that lets the two trade places has an effect, and other kinds may only order them.
        is_idle = anchors == ("end", "start") and -least < sum(shortest)
    # Beside a greatest lag, a least one of 0 is just the default.
    if not is_idle or least >= apart or (least == 0 and most is not None):
        return None
    return (
        f"{data.precedence_label(before, after)}: min_lag cannot let the two overlap, since the "
        "tasks of one job never overlap. To let them, put each in a job of its own, and keep this "
        "precedence between them"
    )


def require_permutation_shop(data: ShopData) -> None:
    """`require_permutable` for every task."""
    for tasks in data.job_tasks:
        for operation, task in enumerate(tasks):
            machines = [*data.choices(task), *data.task_operators.get(task, ())]
            require_permutable(data, tasks[:operation], machines, data.task_label(task))


def require_permutable(data: ShopData, earlier: list[int], machines: list[int], place: str) -> None:
    """One order of the jobs means something only if each has one place on each machine."""
    if len(machines) > 1:
        raise OschedError(f"{place}: a permutation shop has no choice of machines and no operators")
    if any(data.task_machines[task] == machines[0] for task in earlier):
        machine = data.machine_label(machines[0])
        raise OschedError(f"{place}: in a permutation shop, a job visits {machine} only once")
