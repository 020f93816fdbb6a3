"""Whole solves to a proof on one thread, with CP-SAT beside osched. Building the model counts."""

import random

import pytest

import osched
from benches.instances import MissingDataError, shop_named
from benches.shop import check
from benches.solvers import solver_named

PLAIN_OPTIMA = {
    "tai_5x5_1": 300,
    "tai_7x7_1": 435,
    "tai_10x10_1": 637,
    "ta01": 1231,
    "gp10-01": 1093,
    "j6-per0-0": 1056,
    "ft10": 930,
    "la19": 842,
}
# Both solvers agree on these.
WORKSHOP_OPTIMA = {
    "setups-8x8-0": 798,
    "setups-8x8-1": 725,
    "setups-8x8-2": 828,
    "no_wait-9x9-0": 1231,
    "no_wait-9x9-1": 1309,
    "no_wait-9x9-2": 1287,
    "tardiness-8x8-0": 387,
    "tardiness-8x8-1": 710,
    "tardiness-8x8-2": 661,
}
PATIENCE = 300

each_solver = pytest.mark.parametrize("solver", ["osched", "cpsat"])


def proved_optimum(benchmark, solver, name):
    try:
        shop = shop_named(name)
    except MissingDataError as error:
        pytest.skip(str(error))
    benchmark.group = name
    options = {"seconds": PATIENCE, "threads": 1, "seed": 0}
    answer = benchmark.pedantic(solver_named(solver), (shop,), options, rounds=3)
    check(shop, answer)
    assert answer.status == "optimal"
    return answer.objective


@each_solver
@pytest.mark.parametrize("name", PLAIN_OPTIMA)
def test_plain_shops(benchmark, solver, name):
    assert proved_optimum(benchmark, solver, name) == PLAIN_OPTIMA[name]


@each_solver
@pytest.mark.parametrize("name", WORKSHOP_OPTIMA)
def test_workshops(benchmark, solver, name):
    assert proved_optimum(benchmark, solver, name) == WORKSHOP_OPTIMA[name]


@pytest.mark.parametrize("feature", ["setups", "no_wait", "tardiness"])
def test_the_smallest_workshops_agree(benchmark, feature):
    name = f"{feature}-4x4-0"
    peer = solver_named("cpsat")(shop_named(name), seconds=PATIENCE, threads=1, seed=0)
    assert (peer.status, peer.objective) == ("optimal", proved_optimum(benchmark, "osched", name))


def machine_shop(per_hour, noise):
    """A 10 x 10 shop with setups, stops and releases, each time off by up to `noise` units."""
    rng, jitter = random.Random(0), random.Random(1)

    def time(hours):
        return hours * per_hour + jitter.randint(-noise, noise)

    model = osched.Model()
    for _ in range(10):
        stop = rng.randint(20, 120)
        setups = {(a, b): time(rng.randint(1, 4)) for a in range(3) for b in range(3) if a != b}
        model.add_machine(downtime=[(time(stop), time(stop + 8))], setups=setups)
    for _ in range(10):
        job, family = model.add_job(release=time(rng.randint(1, 10))), rng.randrange(3)
        for machine in rng.sample(list(model.machines), 10):
            job.add_task(machine, time(rng.randint(1, 20)), family=family)
    return model


@pytest.mark.parametrize(
    ("per_hour", "noise"),
    [(1, 0), (4, 1), (3600, 449)],
    ids=["hours", "quarter-hours", "odd-seconds"],
)
def test_one_shop_in_three_units(benchmark, per_hour, noise):
    """The noise leaves the finer units no common factor to divide by."""
    model, seeds = machine_shop(per_hour, noise), iter(range(10**6))
    benchmark.group = "units"
    result = benchmark.pedantic(lambda: model.solve(threads=1, seed=next(seeds)), rounds=5)
    assert result.status == "optimal"
