"""Races osched against its peers, checks every answer, and prints the ratios of their times.

python -m benches.race                          Taillard's and generated shops, which need no files
python -m benches.race job-quick --seeds 3      a suite of public files, from OSCHED_DATA
python -m benches.race ta01 setups-8x8-5        single instances

It exits with 1 if an answer is wrong or a solver fails. docs/benchmarks.md has the method.
"""

import argparse
import csv
import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from math import inf
from pathlib import Path
from statistics import geometric_mean
from time import perf_counter

from benches import solvers
from benches.bounds import Bounds
from benches.instances import MissingDataError, shop_named
from benches.ratios import FIELDS, SHIFT, charged_seconds, mean_seconds, speedup
from benches.shop import check
from benches.suites import BUILT_IN, SUITES
from benches.support import peak_megabytes, print_table, require_release_build

WIDTHS = (22, 7, 2, 2, 9, 9, 9, 9, 5, 0)
METHOD = """
Means are geometric, and a run without a proof counts at the limit of {limit:g} s. "Ratio" is the
mean, over the runs, of a solver's time divided by {first}'s, with {shift:g} ms added to both.
"Plain" adds nothing. Times include building the model. "MB" is the most that a run added."""


def measured(solve, *arguments):
    """The answer, its seconds, and the megabytes by which the process grew."""
    before, began = peak_megabytes(), perf_counter()
    answer = solve(*arguments)
    return answer, perf_counter() - began, peak_megabytes() - before


class Race:
    """Runs one solver at a time, each run in a new process that has already imported it."""

    def __init__(self, options):
        self.options, self.bounds = options, Bounds()
        self.solvers = {name: solvers.solver_named(name) for name in options.solvers}
        self.processes = multiprocessing.get_context("forkserver")
        modules = [solve.__module__ for solve in self.solvers.values()]
        self.processes.set_forkserver_preload(modules)

    def runs(self, shops):
        seeds = range(1, self.options.seeds + 1)
        for (name, shop), seed, solver in product(shops.items(), seeds, self.solvers):
            row = self.run(name, shop, solver, seed)
            cells = ("-" if cell is None else str(cell) for cell in row.values())
            print(*map(str.ljust, cells, WIDTHS), flush=True)
            yield row

    def run(self, name, shop, solver, seed):
        row, threads = dict.fromkeys(FIELDS), self.options.threads
        row.update(instance=name, solver=solver, threads=threads, seed=seed)
        call = self.solvers[solver], shop, self.options.seconds, threads, seed
        try:
            with ProcessPoolExecutor(1, self.processes) as pool:
                answer, seconds, megabytes = pool.submit(measured, *call).result()
            row.update(status=answer.status, seconds=round(seconds, 5), megabytes=round(megabytes))
            row.update(objective=answer.objective, lower_bound=answer.lower_bound)
            check(shop, answer)
            self.bounds.admit(name, answer.lower_bound, answer.objective)
        # Whatever goes wrong in one run is reported, and the others go on.
        except Exception as error:
            row["fault"] = " ".join(f"{type(error).__name__}: {error}".split())
        return row


def time_rows(suite, runs, limit):
    times = charged_seconds(runs, limit)
    first = next(iter(times.values()))
    for solver, own in times.items():
        proved = sum(time < limit for time in own.values())
        seconds = mean_seconds(own.values()), max(own.values()), sum(own.values())
        ratios = speedup(first, own), speedup(first, own, shift=0)
        memory = max(run["megabytes"] or 0 for run in runs if run["solver"] == solver)
        figures = *(f"{time:.3f}" for time in seconds), *(f"{ratio:.1f}" for ratio in ratios)
        yield suite, solver, f"{proved} of {len(own)}", *figures, memory


def quality_rows(suite, runs, published):
    """The schedules and the bounds against the best known, where those are published."""
    for solver in dict.fromkeys(run["solver"] for run in runs):
        own = [run for run in runs if run["solver"] == solver and run["instance"] in published]
        found = [run for run in own if run["objective"] and not run["fault"]]
        if not found:
            continue
        uppers = [(r["objective"] / published[r["instance"]][1], r["instance"]) for r in found]
        lowers = [max(r["lower_bound"], 1) / max(published[r["instance"]][0], 1) for r in found]
        means = geometric_mean(ratio for ratio, _ in uppers), geometric_mean(lowers)
        ratio, furthest = max(uppers)
        figures = *(f"{mean:.4f}" for mean in means), f"{furthest}, {ratio - 1:.1%}"
        yield suite, solver, f"{len(found)} of {len(own)}", *figures


def report(results, limit, published):
    print()
    heads = "Suite", "Solver", "Proved", "Mean, s", "Slowest, s", "All, s", "Ratio", "Plain", "MB"
    print_table(heads, (row for each in results.items() for row in time_rows(*each, limit)))
    first = next(iter(results.values()))[0]["solver"]
    print(METHOD.format(limit=limit, first=first, shift=1000 * SHIFT))
    unproved = [each for each in results.items() if any(r["status"] != "optimal" for r in each[1])]
    if rows := [row for each in unproved for row in quality_rows(*each, published)]:
        print("\nMeans against the best known bounds, over the runs that gave a schedule:\n")
        print_table(("Suite", "Solver", "Scheduled", "Objective", "Lower bound", "Furthest"), rows)


def save(runs, path):
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, FIELDS)
        writer.writeheader()
        writer.writerows(runs)


def shops_by_suite(names):
    """The instances that are named singly form one suite."""
    suites = {name: SUITES[name] for name in names if name in SUITES}
    if single := [name for name in names if name not in SUITES]:
        suites["instances"] = single
    return {suite: {name: shop_named(name) for name in own} for suite, own in suites.items()}


def main(arguments=None):
    parser = argparse.ArgumentParser(
        prog="python -m benches.race",
        description=__doc__,
        epilog="suites:\n  " + "\n  ".join(SUITES),
        formatter_class=argparse.RawTextHelpFormatter,
    )
    add = parser.add_argument
    add("names", nargs="*", default=list(BUILT_IN), metavar="NAME", help="suites or instances")
    add("--solvers", nargs="+", choices=solvers.NAMES, default=["osched", "cpsat"])
    add("--seeds", type=int, default=1, help="runs of each solver on each instance (1)")
    add("--seconds", type=float, default=60, help="the limit of a run (60)")
    add("--threads", type=int, default=1, help="for each solver (1)")
    add("--csv", type=Path, metavar="FOLDER", help="saves each suite's runs there, for cactus")
    options = parser.parse_args(arguments)
    if min(options.seeds, options.threads) < 1 or not 0 < options.seconds < inf:
        parser.error("--seeds, --threads and --seconds must be positive and finite")
    require_release_build()
    try:
        suites, race = shops_by_suite(options.names), Race(options)
        if options.csv:
            options.csv.mkdir(parents=True, exist_ok=True)
    except (MissingDataError, ValueError, ImportError, OSError) as error:
        parser.error(str(error))
    results = {}
    for suite, shops in suites.items():
        results[suite] = list(race.runs(shops))
        if options.csv:
            save(results[suite], options.csv / f"{suite}.csv")
    report(results, options.seconds, race.bounds.published)
    if faults := sum(bool(run["fault"]) for runs in results.values() for run in runs):
        sys.exit(f"{faults} of the runs had a fault; the last column of each says which")


if __name__ == "__main__":
    main()
