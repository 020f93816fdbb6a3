"""A model is saved as a table only if that reads back as the same shop."""

from datetime import datetime, timedelta
from fractions import Fraction
from random import Random

import pytest

import osched
from tests.support import refused

HOUR = timedelta(hours=1)


def test_a_workbook_holds_operators_setups_and_stops(tmp_path):
    start = datetime(2027, 3, 15, 8)
    model = osched.Model(start=start)
    setups = {"setups": {("steel", "brass"): 2 * HOUR}, "initial_setups": {"brass": 4 * HOUR}}
    lathe = model.add_machine("=lathe", downtime=[(start + HOUR, start + 3 * HOUR)], **setups)
    fitters = [model.add_machine(name) for name in ("Ana", "Bo")]
    for family in ("brass", "steel"):
        job = model.add_job(family, due=start + 5 * HOUR, weight=1.5)
        job.add_task(lathe, 1.5 * HOUR, family=family, operator=fitters)
    model.save(tmp_path / "shop.xlsx")
    copy, result = osched.read(tmp_path / "shop.xlsx"), model.solve()
    assert copy.check(result) == []
    assert copy.solve().objective == result.objective == 7 * HOUR
    with refused("it would lose 'downtime', 'initial_setups', 'setups' of the machines"):
        model.save(tmp_path / "shop.csv")


def test_a_table_that_would_be_read_as_another_shop_is_not_written(tmp_path):
    model = osched.Model()
    model.add_job().add_task(model.add_machine("saw | press"), 1)
    with refused("it would not give the same shop back"):
        model.save(tmp_path / "shop.csv")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize("last", ["lathe", "SAW", "n/a", "a|b"])
def test_a_large_shop_is_refused_for_one_name_that_does_not_read_back(last, suffix, tmp_path):
    model, path = osched.Model(), tmp_path / f"shop.{suffix}"
    saw, odd = model.add_machine("saw"), model.add_machine(last)
    for number in range(100):
        job = model.add_job(f"J{number}")
        for step in range(12):
            job.add_task(odd if (number, step) == (70, 5) else saw, 1 + step)
    if last == "lathe":
        model.save(path)
        assert len(osched.read(path).tasks) == 1200
    else:
        with refused("would not give the same shop back"):
            model.save(path)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize("is_real", [False, True])
def test_short_decimals_read_back_and_a_long_one_is_refused(is_real, suffix, tmp_path):
    random, model, path = Random(0), osched.Model(), tmp_path / f"shop.{suffix}"
    saw, job = model.add_machine("saw"), model.add_job("a")
    for _ in range(1200):
        digits, decimals = random.randrange(10 ** random.randint(1, 9)), random.randint(0, 6)
        span = timedelta(microseconds=digits * 10 ** (6 - decimals))
        job.add_task(saw, span if is_real else Fraction(digits, 10**decimals))
    model.save(path)
    assert osched.read(path)._data.durations == model._data.durations
    if not is_real:
        job.add_task(saw, Fraction(1, 7))
        with refused("would not give the same shop back"):
            model.save(path)
