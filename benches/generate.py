"""Seeded shops. Each generator takes a random source and the numbers of jobs and machines."""

import random
import re
from functools import partial
from itertools import permutations

from benches.shop import Job, Shift, Shop

FAMILIES = 5
WEIGHTS = (1, 2, 2, 2, 4)


def equal_loads(rng, size, load=1000):
    """Durations whose rows and columns all add up to `load`, which makes an open shop hard."""
    share, rest = divmod(load, size)
    rows = [[share + ((j + m) % size < rest) for m in range(size)] for j in range(size)]
    for _ in range(2 * size * size):
        upper, lower = rng.sample(rows, 2)
        left, right = rng.sample(range(size), 2)
        moved = rng.randrange(min(upper[left], lower[right]))
        upper[left], upper[right] = upper[left] - moved, upper[right] + moved
        lower[left], lower[right] = lower[left] + moved, lower[right] - moved
    return rows


def open_shop(rng, jobs, machines):
    """Like Brucker's. In two shops of three, half of the tasks lose up to 5% or 10%."""
    if jobs != machines or not 2 <= jobs <= 100:
        raise ValueError("a generated open shop is square, from 2x2 to 100x100")
    loss = rng.choice([0, 0.05, 0.1])

    def shortened(time):
        return time - int(time * loss * rng.random()) * rng.randint(0, 1)

    rows = [map(shortened, row) for row in equal_loads(rng, jobs)]
    return Shop(jobs, [Job([{m: t} for m, t in enumerate(row)]) for row in rows], is_open=True)


def _route(rng, machines, stages=1):
    order = sorted(rng.sample(range(machines), machines), key=lambda m: m * stages // machines)
    return [{machine: rng.randint(1, 99)} for machine in order]


def job_shop(rng, jobs, machines, stages=1):
    """With two stages, each job visits one half of the machines first, as in ft10. That is hard."""
    return Shop(machines, [Job(_route(rng, machines, stages)) for _ in range(jobs)])


def _setups(rng, machines, shortest):
    pairs = list(permutations(range(FAMILIES), 2))
    return {m: {pair: rng.randint(shortest, 40) for pair in pairs} for m in range(machines)}


def job_shop_with(feature, rng, jobs, machines):
    shop = Shop(machines, [], no_wait=feature == "no_wait")
    for _ in range(jobs):
        job = Job(family=rng.randrange(FAMILIES), tasks=_route(rng, machines))
        if feature == "tardiness":
            work = sum(time for task in job.tasks for time in task.values())
            job.due, job.weight = work * 13 // 10, rng.choice(WEIGHTS)
        shop.jobs.append(job)
    if feature == "setups":
        shop.setups = _setups(rng, machines, shortest=5)
    return shop


def workshop(rng, jobs, machines):
    """Jobs of ten tasks in minutes, with setups, shifts, due dates and two machines for each."""
    if machines < 2:
        raise ValueError("a generated workshop has at least two machines")
    shift = Shift(length=960, day=1440, days=max(30, 6 * jobs // machines))
    shop = Shop(machines, [], setups=_setups(rng, machines, shortest=10), shift=shift)
    for _ in range(jobs):
        job = Job([], rng.randrange(FAMILIES), rng.randint(800, 4500), rng.choice(WEIGHTS))
        for _ in range(10):
            duration, choices = rng.randint(1, 89), rng.sample(range(machines), 2)
            job.tasks.append({machine: duration + rng.randint(0, 10) for machine in choices})
        shop.jobs.append(job)
    return shop


GENERATORS = {
    "open": open_shop,
    "job": job_shop,
    "two_stage": partial(job_shop, stages=2),
    "setups": partial(job_shop_with, "setups"),
    "no_wait": partial(job_shop_with, "no_wait"),
    "tardiness": partial(job_shop_with, "tardiness"),
    "workshop": workshop,
}


def generated(name):
    """The shop that a name such as "job-10x10-3" gives by its kind, size and seed, or else None."""
    match = re.fullmatch(rf"({'|'.join(GENERATORS)})-([1-9]\d*)x([1-9]\d*)-(\d+)", name)
    if match is None:
        return None
    jobs, machines, seed = map(int, match.groups()[1:])
    return GENERATORS[match[1]](random.Random(seed), jobs, machines)
