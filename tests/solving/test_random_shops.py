"""Every search, on one thread and on two, agrees with CP-SAT on seeded random shops."""

from fractions import Fraction
from itertools import product

import pytest

import osched
from tests.generators.models import build_shop
from tests.generators.shops import random_shop
from tests.oracles.shop import checked_makespan
from tests.oracles.shop_solvers import cp_sat_optimum
from tests.support import PATIENCE, SEARCHES

SHOPS = 1000
BATCH = 100


@pytest.mark.parametrize("first_seed", range(0, SHOPS, BATCH))
def test_status_and_optimum_agree_with_cp_sat(first_seed):
    statuses = set()
    for seed in range(first_seed, first_seed + BATCH):
        shop = random_shop(seed)
        optimum, model = cp_sat_optimum(shop), build_shop(shop)
        for search, threads in product(SEARCHES, (1, 2)):
            case = f"seed {seed}, {search}, {threads} threads"
            method = osched.Settings(search=search)
            result = model.solve(method=method, threads=threads, seed=seed, time_limit=PATIENCE)
            assert result.status == ("infeasible" if optimum is None else "optimal"), case
            assert result.objective == optimum, case
            if optimum is not None:
                assert result.lower_bound == optimum, case
                assert checked_makespan(shop, result.starts.tolist()) == optimum, case
            statuses.add(result.status)
    assert statuses == {"optimal", "infeasible"}


@pytest.mark.parametrize("unit", [3600, 0.25, Fraction(1, 3)])
def test_the_unit_of_time_does_not_change_the_run(unit):
    for seed in range(100):
        shop = random_shop(seed)
        plain, scaled = (build_shop(shop, size).solve(threads=1) for size in (1, unit))
        assert scaled.status == plain.status, seed
        if plain.objective:
            assert scaled.stats.work == plain.stats.work, seed
            assert scaled.starts.tolist() == [float(s * unit) for s in plain.starts.tolist()], seed
