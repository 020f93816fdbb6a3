"""Destructive lower bounds."""

import csv
import math
from itertools import product

import osched
from tests.data import data_file
from tests.solving.support import job_shop_file, small_shop
from tests.support import UNSOLVED


def test_bounds_are_whole_valid_and_rise_with_the_level():
    for seed, rules in product(range(60), ("R1", "R2", "R3")):
        model = small_shop(seed)
        bounds = [osched.lower_bound(model, level, rules) for level in (1, 2, 3)]
        assert all(type(bound) is int for bound in bounds)
        assert bounds == sorted(bounds)
        assert bounds[-1] <= model.solve(threads=1).objective


def test_a_bound_is_in_the_models_unit_and_infinite_without_a_schedule():
    model = osched.flow_shop([[1.5, 1], [0.5, 2]])
    assert osched.lower_bound(model) == 3.5
    model.add_deadline(3)
    assert osched.lower_bound(model) == math.inf
    assert osched.lower_bound(osched.Model(), 3) == 0


def test_a_bound_that_runs_out_of_time_is_still_valid():
    # The best known schedule of ta41 takes 2005.
    assert 0 < osched.lower_bound(osched.read(UNSOLVED), 3, time_limit=0.3) <= 2005


def test_lb1_is_that_of_torres_and_lopezs_table_2():
    rows = list(csv.reader(data_file("torres-lopez-table2.csv").read_text().splitlines()))[1:]
    differences = {}
    for row, (column, rules) in product(rows, enumerate(("R1", "R2", "R3"), start=6)):
        if (bound := osched.lower_bound(job_shop_file(row[0]), 1, rules)) != int(row[column]):
            differences[row[0], rules] = bound
    assert len(rows) == 33
    # The paper prints 358 for the one shop that has a task of no length.
    assert differences == {("orb07", "R1"): 363}
