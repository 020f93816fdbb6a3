"""Races osched and CP-SAT on one thread, on generated shops from outside the suites.

PYTHONPATH=tests python benches/fresh.py --count 8 --first 0 --seeds 3 --csv fresh.csv

The open shops are 7 x 7 with all loads at or just under 1000, like Brucker's. The job shops are
10 x 10, and every other one has two stages, which is as hard as ft10 and the orb instances.
"""

import argparse
import csv
import random
import sys
from pathlib import Path
from time import perf_counter

from races import FIELDS, charged_seconds, mean_seconds, speedup
from tests.generators.models import build_shop
from tests.generators.shops import job_shop, shop_of, tight_durations
from tests.oracles.shop import checked_makespan
from tests.oracles.shop_solvers import cp_sat_run


def open_shop(rng, size):
    """Two in three lose up to 5% or 10% from half of their tasks."""
    loss = rng.choice([0, 0.05, 0.1])
    rows = [
        [time - int(time * loss * rng.random()) * rng.randint(0, 1) for time in row]
        for row in tight_durations(rng, size)
    ]
    return shop_of(map(enumerate, rows), ordered=False)


def run_osched(shop, seconds, seed):
    result = build_shop(shop).solve(time_limit=seconds, threads=1, seed=seed)
    ended = perf_counter()
    assert (
        result.schedule is None
        or checked_makespan(shop, result.starts.tolist()) == result.objective
    )
    return result.status.value, result.objective, ended


def run_cp_sat(shop, seconds, seed):
    """With the time-reversal cut on open shops."""
    options = {"reversible": not shop.jobs[0].ordered, "random_seed": seed}
    return *cp_sat_run(shop, max_time_in_seconds=seconds, **options), perf_counter()


SOLVERS = {"osched": run_osched, "cpsat": run_cp_sat}


def race(name, shop, options):
    """A row for each seed and solver. Building the model is timed."""
    rows = []
    for seed in range(1, options.seeds + 1):
        for solver, run in SOLVERS.items():
            began = perf_counter()
            status, makespan, ended = run(shop, options.seconds, seed)
            values = name, solver, 1, seed, status, makespan, round(ended - began, 4)
            rows.append(dict(zip(FIELDS, values, strict=True)))
            print(*(f"{value!s:10}" for value in values), flush=True)
    least = min((row["makespan"] for row in rows if row["makespan"]), default=None)
    is_right = (row["status"] != "optimal" or row["makespan"] == least for row in rows)
    if not all(is_right) or any(row["status"] == "infeasible" for row in rows):
        sys.exit(f"the solvers contradict each other on {name}")
    return rows


def main(arguments=None):
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--kinds", nargs="+", choices=["open", "job"], default=["open", "job"])
    parser.add_argument("--count", type=int, default=8, help="shops of each kind (8)")
    parser.add_argument("--first", type=int, default=0, help="the first shop's number (0)")
    parser.add_argument("--seeds", type=int, default=1, help="runs of each solver on each (1)")
    parser.add_argument("--seconds", type=float, default=60, help="the limit of a run (60)")
    parser.add_argument("--open-size", type=int, default=7)
    parser.add_argument("--job-size", type=int, default=10)
    parser.add_argument("--csv", type=Path, help="also write every run here, for cactus.py")
    options, rows = parser.parse_args(arguments), {}
    if min(options.count, options.seeds, options.open_size - 1, options.job_size) < 1:
        parser.error("the counts must be at least 1, and the open shops' size at least 2")
    for kind in options.kinds:
        for number in range(options.first, options.first + options.count):
            rng, size = random.Random(number), options.job_size
            is_open, stages = kind == "open", 1 + number % 2
            shop = (
                open_shop(rng, options.open_size) if is_open else job_shop(rng, size, size, stages)
            )
            rows.setdefault(kind, []).extend(race(f"{kind}-{number}", shop, options))
    if options.csv:
        with options.csv.open("w", newline="") as file:
            writer = csv.DictWriter(file, FIELDS)
            writer.writeheader()
            writer.writerows(row for runs in rows.values() for row in runs)
    print("\nkind  solver   proved   mean s  time/osched")
    for kind, runs in rows.items():
        times = charged_seconds(runs, options.seconds)
        for solver, own in times.items():
            proved = f"{sum(time < options.seconds for time in own.values())}/{len(own)}"
            mean, ratio = mean_seconds(own.values()), speedup(times["osched"], own)
            print(f"{kind:5} {solver:8} {proved:>6} {mean:8.3f} {ratio:12.2f}")


if __name__ == "__main__":
    main()
