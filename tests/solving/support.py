"""Shops for the tests of methods and of bounds."""

import random

import osched
from tests.data import data_file


def small_shop(seed):
    """An open shop or a job shop in which about one task in six has no length."""
    rng = random.Random(seed)
    jobs, machines = rng.randint(2, 4), rng.randint(2, 3 + seed % 2)
    times = [[max(rng.randint(-3, 20), 0) for _ in range(machines)] for _ in range(jobs)]
    if seed % 2 == 0:
        return osched.open_shop(times)
    return osched.job_shop([rng.sample(range(machines), machines) for _ in times], times)


def job_shop_file(name):
    return osched.read(data_file(f"{name}.txt"))
