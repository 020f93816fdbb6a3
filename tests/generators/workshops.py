"""Small seeded workshops."""

import copy
import random
from itertools import permutations, product

from tests.oracles.workshop import Job, Link, Machine, Task, Workshop

CRITERIA = ("makespan", "total_completion", "total_tardiness", "max_tardiness", "tardy_jobs")
KINDS = ("end_to_start", "start_to_start", "end_to_end", "start_to_end")
FAMILIES = (0, 1, 2)
JOB_SHOP_FAMILIES = 5


def random_workshop(seed):
    """Each feature is on in about a third, so that all mixtures turn up."""
    rng = random.Random(seed)

    def sometimes(share=0.35):
        return rng.random() < share

    shop = _permutation_shop(rng) if sometimes(0.12) else _flexible_shop(rng)
    span = 4 + 2 * len(shop.tasks)
    if sometimes():
        for task in shop.tasks:
            task.durations.update({machine: 0 for machine in task.durations if sometimes(0.2)})
    if sometimes():
        _add_setups(shop, rng)
    if sometimes():
        for machine in rng.choices(shop.machines, k=rng.randint(1, 4)):
            start = rng.randint(0, span)
            machine.stops.append((start, start + rng.randint(0, 6)))
    if sometimes(0.25):
        _add_shifts(shop, rng)
    if sometimes(0.5):
        for task in shop.tasks:
            task.resumable = sometimes(0.6)
    if sometimes():
        _add_links(shop, rng)
    if sometimes(0.25):
        for job in shop.jobs:
            job.no_wait = job.ordered and sometimes(0.6)
    if sometimes(0.45):
        for owner in (*shop.jobs, *shop.tasks):
            owner.release = rng.randint(0, span // 2) if sometimes(0.2) else 0
            owner.deadline = rng.randint(span // 3, span * 3 // 2) if sometimes(0.25) else None
    if sometimes(0.25):
        _add_pins(shop, rng, span)
    if sometimes(0.25):
        _add_twin(shop, rng)
    if sometimes(0.65):
        _add_objectives(shop, rng, span)
    if sometimes(0.25):
        pairs = product(range(len(shop.machines)), repeat=2)
        shop.transports = {pair: rng.choice([1, 2, 7]) for pair in pairs if sometimes(0.6)}
    return shop


def _flexible_shop(rng):
    machines, operators = rng.randint(1, 4), rng.choice([0, 0, 0, 1, 2])
    most_choices, share_ordered = rng.choice([1, 1, 2, machines]), rng.choice([0, 0.5, 1, 1])
    jobs = [Job(rng.random() < share_ordered) for _ in range(rng.randint(1, 4))]
    shop = Workshop([Machine() for _ in range(machines + operators)], jobs, [])
    for _ in range(rng.randint(1, 9)):
        choices = rng.sample(range(machines), rng.randint(1, min(most_choices, machines)))
        task = Task(rng.randrange(len(jobs)), {machine: rng.randint(1, 6) for machine in choices})
        # Any machine may serve as an operator too.
        others = [machine for machine in range(machines + operators) if machine not in choices]
        task.operators = rng.sample(others, rng.randint(0, operators))
        shop.tasks.append(task)
    return shop


def _permutation_shop(rng):
    machines, jobs = rng.randint(2, 3), [Job(rng.random() < 0.9) for _ in range(rng.randint(2, 4))]
    tasks = [
        Task(job, {machine: rng.randint(1, 6)})
        for job in range(len(jobs))
        for machine in range(machines)
        if rng.random() < 0.9
    ]
    return Workshop([Machine() for _ in range(machines)], jobs, tasks, permutation=True)


def _add_setups(shop, rng):
    """A few long ones among short ones break the triangle inequality."""
    for task in shop.tasks:
        task.family = rng.choice([*FAMILIES, *FAMILIES, None])
    for machine in shop.machines:
        if rng.random() < 0.8:
            pairs = [(before, after) for before in (None, *FAMILIES) for after in FAMILIES]
            machine.setups = {pair: rng.choice([0, 0, 1, 2, 9]) for pair in pairs}


def _add_shifts(shop, rng):
    periods = rng.choice([(8,), (10,), (6, 12)])
    for machine in shop.machines:
        if rng.random() < 0.6:
            period = rng.choice(periods)
            starts = rng.sample(range(period), rng.randint(1, 2))
            machine.shifts = [(a, a + rng.randint(period // 3, period - 1)) for a in starts], period


def _add_links(shop, rng):
    may_cycle = rng.random() < 0.3
    for _ in range(rng.randint(1, 4) if shop.tasks else 0):
        pair = rng.choices(range(len(shop.tasks)), k=2)
        if may_cycle or pair[0] != pair[1]:
            least = rng.choice([0, rng.randint(-6, 8)])
            most = rng.choice([None, None, least, least + rng.randint(0, 8)])
            shop.links.append(
                Link(*(pair if may_cycle else sorted(pair)), least, most, rng.choice(KINDS))
            )


def _add_pins(shop, rng, span):
    shop.freeze = rng.choice([0, 0, rng.randint(1, span // 2)])
    for task in shop.tasks:
        if rng.random() < 0.2:
            task.pin["start"], task.is_held_by_freeze = rng.randint(0, span), False
        if rng.random() < 0.2:
            task.pin["machine"] = rng.choice(list(task.durations))
        if task.operators and rng.random() < 0.2:
            task.pin["operator"] = rng.choice(task.operators)


def _add_twin(shop, rng):
    """One or two copies of a machine, which can do all that it can."""
    original = rng.randrange(len(shop.machines))
    for _ in range(0 if shop.permutation else rng.randint(1, 2)):
        twin = len(shop.machines)
        shop.machines.append(copy.deepcopy(shop.machines[original]))
        for task in shop.tasks:
            if original in task.durations:
                task.durations[twin] = task.durations[original]
            if original in task.operators:
                task.operators.append(twin)


def _add_objectives(shop, rng, span):
    for job in shop.jobs:
        job.due = rng.randint(0, span) if rng.random() < 0.8 else None
        job.weight = rng.choice([0, 1, 1, 2, 4, 5])
    shop.objectives = []
    for _ in range(rng.choice([1, 1, 1, 2, 3])):
        names = rng.sample(CRITERIA, rng.choice([1, 1, 2, 5]))
        weights = {name: rng.choice([1, 1, 2, 6]) for name in names}
        if weights not in shop.objectives:
            shop.objectives.append(weights)


def job_shop_with(feature, jobs, machines, seed):
    """Durations from 1 to 99 on random routes, with "setups", "no_wait" or "tardiness"."""
    rng = random.Random(seed)
    shop = Workshop([Machine() for _ in range(machines)], [Job() for _ in range(jobs)], [])
    for index, job in enumerate(shop.jobs):
        family, route = rng.randrange(JOB_SHOP_FAMILIES), rng.sample(range(machines), machines)
        times = [rng.randint(1, 99) for _ in route]
        shop.tasks += [
            Task(index, {m: t}, family=family) for m, t in zip(route, times, strict=True)
        ]
        job.no_wait = feature == "no_wait"
        if feature == "tardiness":
            job.due, job.weight = sum(times) * 13 // 10, rng.choice([1, 2, 2, 2, 4])
    if feature == "tardiness":
        shop.objectives = [{"total_tardiness": 1}]
    for machine in shop.machines if feature == "setups" else []:
        machine.setups = {
            pair: rng.randint(5, 40) for pair in permutations(range(JOB_SHOP_FAMILIES), 2)
        }
    return shop
