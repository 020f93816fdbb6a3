"""osched, with its default method."""

import osched
from benches.shop import Answer


def model_of(shop):
    """osched reads the shop itself wherever it can, so that its time includes that."""
    if shop.source:
        return osched.read(*shop.source)
    model = osched.Model()
    shifts = shop.shift and osched.Shifts([(0, shop.shift.length)], every=shop.shift.day)
    machines = [
        model.add_machine(shifts=shifts, setups=shop.setups.get(machine, {}))
        for machine in range(shop.machines)
    ]
    for job in shop.jobs:
        added = model.add_job(
            ordered=not shop.is_open, no_wait=shop.no_wait, due=job.due, weight=job.weight
        )
        for task in job.tasks:
            added.add_task({machines[m]: time for m, time in task.items()}, family=job.family)
    if shop.has_due_dates:
        model.minimize("total_tardiness")
    return model


def solve(shop, seconds, threads, seed):
    result = model_of(shop).solve(time_limit=seconds, threads=threads, seed=seed)
    schedule = None
    if result.schedule is not None:
        schedule = [(row["machine"], row["start"]) for row in result.schedule.to_list()]
    return Answer(result.status.value, result.objective, result.lower_bound, schedule)
