"""A model in columns of steps."""

from itertools import takewhile
from typing import Any

from osched import _core
from osched._checks import Exact
from osched._modelling.data import Family, ShopData
from osched._modelling.scale.costs import whole_weights
from osched._modelling.scale.shop import ScaledShop
from osched._modelling.shifts import Calendar, breaks


def released_columns(scaled: ScaledShop) -> dict[str, Any]:
    """All but the shifts."""
    data, count = scaled.data, scaled.step.count
    job_weights = list(whole_weights(data, scaled.step)[1].values())

    def windows(of_jobs: dict[int, Exact], of_tasks: dict[int, Exact]) -> list[tuple[int, int]]:
        times = [(task, time) for job, time in of_jobs.items() for task in data.job_tasks[job]]
        return [(task, count(time)) for task, time in (*times, *of_tasks.items())]

    pinned = [(t, count(pin.start)) for t, pin in data.pins.items() if pin.start is not None]
    releases = windows(data.job_releases, data.task_releases) + pinned
    if data.frozen_until:
        releases += [(task, count(data.frozen_until)) for task in data.unstarted_tasks()]
    stops: dict[int, list[tuple[int, int]]] = {}
    for machine, start, end in data.stops:
        stops.setdefault(machine, []).append((count(start), count(end)))
    families: dict[Family, int] = {}
    for family in data.task_families.values():
        families.setdefault(family, len(families))
    dues = data.job_dues if any(any(objective[2:]) for objective in data.objectives) else {}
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
            for before, after, least, most, anchors in data.precedences + data.no_wait_links()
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


def machines_by_calendar(data: ShopData) -> dict[Calendar, list[int]]:
    """Each distinct calendar, and the machines that have it."""
    machines: dict[Calendar, list[int]] = {}
    for machine, calendar in data.machine_shifts.items():
        machines.setdefault(calendar, []).append(machine)
    return machines


def unrolled(scaled: ScaledShop, end: int) -> dict[str, Any]:
    """The columns, with the stops between shifts up to a step among the downtimes."""
    shop, until, count = released_columns(scaled), scaled.step.exact(end), scaled.step.count
    for calendar, machines in machines_by_calendar(scaled.data).items():
        stops = takewhile(lambda stop: stop[0] < until, breaks(calendar, scaled.data.clock, 0))
        shop["downtimes"].append((machines, [(count(a), count(b)) for a, b in stops if a < b]))
    return shop
