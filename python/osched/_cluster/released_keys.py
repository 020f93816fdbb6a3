"""Models as the keys of a batch's checkpoint held them under `KEY_VERSION` 1.

Such a key is a digest of the model in columns of steps, with its shifts unrolled to a horizon, so
nothing here may change. An ending under a horizon that was too short may be wrong, and is not
looked for.
"""

from datetime import timezone
from fractions import Fraction
from functools import cache
from itertools import chain, pairwise
from math import gcd, lcm
from typing import Any

from osched import _core
from osched._checks import Exact, reduced
from osched._modelling.data import Family, Precedence
from osched._modelling.scale.costs import whole_weights
from osched._modelling.scale.shop import ScaledShop
from osched._modelling.shifts import WEEK, Calendar, joined
from osched._solving.solve import checked_numbers, options_for

_YEAR = 53 * WEEK


def released_shop(scaled: ScaledShop) -> dict[str, Any] | None:
    """`None` if no such key can stand for the model, or if the horizon may have been too short."""
    if scaled.data.constraints:
        return None
    shop = _columns(scaled)
    if not scaled.data.machine_shifts:
        return shop
    with scaled.refusals():
        options = options_for(scaled, checked_numbers(1, 0, None, None, None, None), "auto", None)
        if not _core.survey(scaled.core, options)["signature"]:
            return None
    data, count = scaled.data, scaled.step.count
    horizon = _horizon(scaled)
    if (end := count(horizon)) > _core.MAX_STEPS:
        return None
    sharing: dict[Calendar, list[int]] = {}
    for machine, calendar in data.machine_shifts.items():
        sharing.setdefault(calendar, []).append(machine)
    for machines in sharing.values():
        listed = scaled.core.stops_between_shifts(machines[0], end + 1, False)
        stops = [(a, min(b, end)) for a, b in listed if scaled.step.exact(a) < horizon]
        shop["downtimes"] = [*shop["downtimes"], (machines, stops)]
    shop["deadlines"] = shop["deadlines"] + [(task, end) for task in range(len(data.durations))]
    return shop


def _columns(scaled: ScaledShop) -> dict[str, Any]:
    """All but the shifts."""
    data, count = scaled.data, scaled.step.count
    job_weights = list(whole_weights(data, scaled.step)[1].values())

    def windows(of_jobs: dict[int, Exact], of_tasks: dict[int, Exact]) -> list[tuple[int, int]]:
        times = [(task, time) for job, time in of_jobs.items() for task in data.job_tasks[job]]
        return [(task, count(time)) for task, time in (*times, *of_tasks.items())]

    pinned = [(t, count(pin.start)) for t, pin in data.pins.items() if pin.start is not None]
    releases = windows(data.job_releases, data.task_releases) + pinned
    if data.frozen_until:
        unstarted = sorted(set(range(len(data.durations))).difference(dict(pinned)))
        releases += [(task, count(data.frozen_until)) for task in unstarted]
    stops: dict[int, list[tuple[int, int]]] = {}
    for machine, start, end in data.stops:
        stops.setdefault(machine, []).append((count(start), count(end)))
    families: dict[Family, int] = {}
    for family in data.task_families.values():
        families.setdefault(family, len(families))
    dues = data.job_dues if any(any(objective[2:]) for objective in data.objectives) else {}
    routes = (data.job_tasks[job] for job in sorted(data.no_wait_jobs))
    links = data.precedences + [Precedence(*it, 0, 0) for each in routes for it in pairwise(each)]
    machines, durations = scaled.first_modes
    alternatives = [
        (task, machine, count(time))
        for task, choices in data.task_choices.items()
        if task not in data.pins or data.pins[task].machine is None
        for machine, time in list(choices.items())[1:]
    ]
    return {
        "machine_count": len(data.machine_stamps),
        "job_is_ordered": data.job_is_ordered,
        "job_weights": job_weights,
        # No task ends after the limit, so a later due date means the same as that.
        "dues": [(job, min(count(d), _core.MAX_STEPS)) for job, d in dues.items()],
        "task_jobs": data.task_jobs,
        "task_machines": machines,
        "durations": durations,
        "alternatives": alternatives,
        "operators": [(task, data.allowed_operators(task)) for task in data.task_operators],
        "families": [(task, families[family]) for task, family in data.task_families.items()],
        "resumable": list(data.resumable_tasks),
        "releases": releases,
        "latest_starts": pinned,
        "deadlines": windows(data.job_deadlines, data.task_deadlines),
        "precedences": [
            (before, after, count(least), None if most is None else count(most), anchors)
            for before, after, least, most, anchors in links
        ],
        "downtimes": [([machine], times) for machine, times in stops.items()],
        "setups": [
            (machine, None if before is None else families[before], families[after], count(t))
            for machine, setups in data.machine_setups.items()
            for (before, after), t in setups.items()
            if after in families and (before is None or before in families)
        ],
        "is_permutation": data.is_permutation,
        "objective": scaled.core.weights()[0],
        "caps": [],
        "variables": {
            "domains": data.variable_domains,
            "relations": data.relations,
            "all_different": data.all_different,
        },
    }


def _horizon(scaled: ScaledShop) -> Exact:
    data = scaled.data
    all_shifts = [shifts for calendar in data.machine_shifts.values() for shifts in calendar]
    periods, tasks = {shifts._period for shifts in all_shifts}, range(len(data.durations))
    multiple = lcm(*[each.numerator for each in periods])
    period = reduced(Fraction(multiple, gcd(*[each.denominator for each in periods])))
    setup = max((max(times.values()) for times in data.machine_setups.values()), default=0)
    lags = sum(max(link.min_lag, -(link.max_lag or 0), 0) for link in data.precedences)
    horizon = data.last_event() + lags + len(tasks) * (period + setup) + _spans(scaled, period)
    zone = data.clock.origin and data.clock.origin.tzinfo
    if zone and not isinstance(zone, timezone) and any(shifts._is_local for shifts in all_shifts):
        horizon += _YEAR + 2 * period * (horizon // _YEAR + 2)

    def deadline(task: int) -> Exact:
        of_job = data.job_deadlines.get(data.task_jobs[task], horizon)
        return min(of_job, data.task_deadlines.get(task, horizon), horizon)

    return max(map(deadline, tasks), default=0)


def _spans(scaled: ScaledShop, period: Exact) -> Exact:
    # A longer period puts the horizon past the limit anyway.
    data, end = scaled.data, min(scaled.step.count(period), _core.MAX_STEPS)
    a_machine_of = {calendar: machine for machine, calendar in data.machine_shifts.items()}

    @cache
    def working_time(*calendars: Calendar | None) -> Exact:
        machines = [a_machine_of[calendar] for calendar in calendars if calendar]
        lists = [scaled.core.stops_between_shifts(machine, end, True) for machine in machines]
        return scaled.step.exact(end - sum(b - a for a, b in joined(chain(*lists))))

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
