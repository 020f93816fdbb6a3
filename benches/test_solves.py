"""Whole solves to a proof on one thread, with CP-SAT beside osched on each instance."""

import pytest

from tests.oracles import shop as reference
from tests.oracles.shop_solvers import cp_sat_optimum

OPTIMA = {
    "tai_5x5_1": 300,
    "tai_7x7_1": 435,
    "tai_10x10_1": 637,
    "ta01": 1231,
    "openshop/gp10-01": 1093,
    "openshop/j6-per0-0": 1056,
    "jobshop/ft10": 930,
    "jobshop/la19": 842,
}
ROUNDS = 3

each_instance = pytest.mark.parametrize("name", OPTIMA)


def reference_shop(model):
    tasks = [
        reference.Task(task.job.index, machine.index, duration)
        for task in model.tasks
        for machine, duration in task.durations.items()
    ]
    jobs = [reference.Job(job.ordered) for job in model.jobs]
    return reference.Shop(len(model.machines), jobs, tasks)


@each_instance
def test_osched(benchmark, load, name):
    model = load(name)
    benchmark.group = name
    result = benchmark.pedantic(lambda: model.solve(threads=1), rounds=ROUNDS)
    benchmark.extra_info.update(work=result.stats.work, failures=result.stats.counters["failures"])
    assert (result.status, result.objective) == ("optimal", OPTIMA[name])


@each_instance
def test_cp_sat(benchmark, load, name):
    shop = reference_shop(load(name))
    is_open_shop = not any(job.ordered for job in shop.jobs)
    benchmark.group = name
    optimum = benchmark.pedantic(
        lambda: cp_sat_optimum(shop, reversible=is_open_shop), rounds=ROUNDS
    )
    assert optimum == OPTIMA[name]
