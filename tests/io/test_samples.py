"""A large shop is saved as a table only if all of it reads back, though a sample is checked."""

from datetime import datetime, timedelta
from fractions import Fraction
from random import Random

import pytest

import osched
from osched._io import model_files, samples

NAMES = [
    *("J1", "j1", "J1.", "7", "7.0", "7.5", "007", "J  1", " J2", "'1", '="1"', "=1", "-1", "-"),
    *("n/a", "Total", "job", '"', "#DIV/0!", "#DIV/1!", "Err:502", "Err:102", "1;2;3", "1|2"),
    *("1\t2", "1\n2", "1,2", "Op 9", "Op 0", "\uff2a1", "J\u200b1", "1\x01", "_x0031_", "A_O1"),
]
NUMBERS = [0, 1.125, 46000, 20270423, 10**16 + 1, Fraction(1, 3), Fraction(1, 7), 0.3333333, 1e-7]


def odd_shop(seed):
    """Plain rows, with a few odd names and numbers anywhere among them."""
    random, start = Random(seed), datetime(2027, 3, 1)
    is_dated = seed % 3 == 0
    model = osched.Model(start=start if is_dated else None)
    machines = [model.add_machine(f"M{number}") for number in range(3)]
    unused = random.sample(NAMES, len(NAMES))

    def name(plain, chance):
        return unused.pop() if random.random() < chance else plain

    def length():
        number = random.choice(NUMBERS) if random.random() < 0.01 else random.randint(1, 99)
        return timedelta(seconds=float(min(number, 10**8))) if is_dated else number

    for number in range(40):
        due = start + length() if is_dated else length()
        job = model.add_job(name(f"J{number + 2}" if number else "order", 0.04), due=due)
        for step in range(random.randint(1, 3)):
            choice = random.sample(machines, random.randint(1, 2))
            job.add_task(choice, length(), name=name(f"cut {step}", 0.02))
    return model


def is_saved(model, path):
    try:
        model.save(path)
    except osched.OschedError:
        return False
    return True


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_the_sample_gives_the_verdict_of_the_whole(suffix, monkeypatch, tmp_path):
    shops, path = [odd_shop(seed) for seed in range(60)], tmp_path / f"shop.{suffix}"
    verdicts = [is_saved(shop, path) for shop in shops]
    taken = []

    def sample_of(*arguments):
        taken.append(samples.sample_of(*arguments))
        return taken[-1]

    monkeypatch.setattr(samples, "_FEWEST_ROWS", 0)
    monkeypatch.setattr(model_files, "sample_of", sample_of)
    assert [is_saved(shop, path) for shop in shops] == verdicts
    assert {v for v, sample in zip(verdicts, taken, strict=True) if sample} == {True, False}
