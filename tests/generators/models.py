"""Turns the oracles' shops and workshops into models, and results into their terms."""

import osched
from tests.support import random_lags


def build_shop(shop, unit=1):
    def scaled(time):
        return None if time is None else time * unit

    def window(owner):
        return {"release": scaled(owner.release), "deadline": scaled(owner.deadline)}

    model = osched.Model()
    machines = [model.add_machine() for _ in range(shop.machines)]
    jobs = [model.add_job(ordered=job.ordered, **window(job)) for job in shop.jobs]
    tasks = [
        jobs[task.job].add_task(machines[task.machine], scaled(task.duration), **window(task))
        for task in shop.tasks
    ]
    for before, after, min_lag, max_lag in shop.precedences:
        lags = {"min_lag": scaled(min_lag), "max_lag": scaled(max_lag)}
        with random_lags():
            model.add_precedence(tasks[before], tasks[after], **lags)
    return model


def build_workshop(shop, unit=1, start=None):
    """The model in which a time of 1 is `unit`, and time 0 is the date `start`."""

    def span(time):
        return None if time is None else time * unit

    def moment(time):
        return span(time) if start is None or time is None else start + span(time)

    def window(owner):
        return {"release": moment(owner.release), "deadline": moment(owner.deadline)}

    def add_machine(machine):
        hours, period = machine.shifts or ([], None)
        setups = {key: span(time) for key, time in machine.setups.items()}
        return model.add_machine(
            downtime=[(moment(a), moment(b)) for a, b in machine.stops],
            shifts=period
            and osched.Shifts([map(span, each) for each in hours], every=span(period)),
            setups={key: time for key, time in setups.items() if key[0] is not None},
            initial_setups={key[1]: time for key, time in setups.items() if key[0] is None},
        )

    model = osched.Model(start=start, permutation=shop.permutation)
    machines = [add_machine(machine) for machine in shop.machines]
    for job in shop.jobs:
        flags = {"ordered": job.ordered, "no_wait": job.no_wait}
        model.add_job(due=moment(job.due), weight=job.weight, **flags, **window(job))
    for task in shop.tasks:
        added = model.jobs[task.job].add_task(
            {machines[machine]: span(time) for machine, time in task.durations.items()},
            operator=[machines[operator] for operator in task.operators] or None,
            family=task.family,
            resumable=task.resumable,
            **window(task),
        )
        for what, value in task.pin.items():
            added.pin(**{what: moment(value) if what == "start" else machines[value]})
    for link in shop.links:
        lags = {"min_lag": span(link.min_lag), "max_lag": span(link.max_lag)}
        with random_lags():
            model.add_precedence(
                model.tasks[link.before], model.tasks[link.after], kind=link.kind, **lags
            )
    for (source, target), time in shop.transports.items():
        model.add_transport(machines[source], machines[target], span(time))
    model.freeze([], before=moment(shop.freeze))
    model.minimize(
        [
            {
                name: span(weight) if name == "tardy_jobs" else weight
                for name, weight in sum_.items()
            }
            for sum_ in shop.objectives
        ]
    )
    return model


def runs_of(model, result):
    """Each task's start, end, machine and operator, by its index."""
    placements = [result[task] for task in model.tasks]
    return [(p.start, p.end, p.machine.index, p.operator and p.operator.index) for p in placements]


def rows_of(model, runs):
    """Those as rows of a schedule."""
    keys = ("start", "end", "machine", "operator")
    return [
        {"job": task.job.index, "operation": task.operation, **dict(zip(keys, run, strict=True))}
        for task, run in zip(model.tasks, runs, strict=True)
    ]
