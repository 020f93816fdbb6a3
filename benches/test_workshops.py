"""Job shops with setups, without waits and with weighted tardiness, to a proof on one thread."""

import random

import pytest

import osched
from tests.generators.models import build_workshop
from tests.generators.workshops import job_shop_with as job_shop
from tests.oracles.job_shop_cp_sat import job_shop_optimum as cp_sat_optimum

# The feature, the jobs, the machines and the seed, with the optimum on which both solvers agree.
OPTIMA = {
    ("setups", 8, 8, 0): 798,
    ("setups", 8, 8, 1): 725,
    ("setups", 8, 8, 2): 828,
    ("no_wait", 9, 9, 0): 1231,
    ("no_wait", 9, 9, 1): 1309,
    ("no_wait", 9, 9, 2): 1287,
    ("tardiness", 8, 8, 0): 387,
    ("tardiness", 8, 8, 1): 710,
    ("tardiness", 8, 8, 2): 661,
}
PATIENCE = 300
ROUNDS = 3

each_shop = pytest.mark.parametrize("shop", OPTIMA, ids=lambda shop: "{}-{}x{}-{}".format(*shop))


@each_shop
def test_osched(benchmark, shop):
    model = build_workshop(job_shop(*shop))
    benchmark.group = str(shop)
    result = benchmark.pedantic(lambda: model.solve(threads=1, time_limit=PATIENCE), rounds=ROUNDS)
    assert (result.status, result.objective) == ("optimal", OPTIMA[shop])


@each_shop
def test_cp_sat(benchmark, shop):
    benchmark.group = str(shop)
    assert benchmark.pedantic(cp_sat_optimum, (job_shop(*shop), PATIENCE)) == OPTIMA[shop]


@pytest.mark.parametrize("feature", ["setups", "no_wait", "tardiness"])
def test_the_smallest_shops_agree(benchmark, feature):
    shop = job_shop(feature, 4, 4, 0)
    assert benchmark(build_workshop(shop).solve, threads=1).objective == cp_sat_optimum(
        shop, PATIENCE
    )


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
