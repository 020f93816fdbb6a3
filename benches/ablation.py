"""Times the default method on one thread with one part switched off, or one more rule on.

python -m benches.ablation open-mid job-quick --seeds 3 --seconds 5

Each figure is the mean time as a multiple of the first row's, with the unproved runs in brackets.
Those count at the limit, so such a figure is too low.
"""

import argparse
from dataclasses import replace

from benches.bounds import Bounds
from benches.instances import MissingDataError, shop_named
from benches.ratios import speedup
from benches.solvers.osched import model_of
from benches.suites import SUITES
from benches.support import print_table, require_release_build
from osched import Rules, Settings


def with_rules(search="portfolio", **changes):
    return Settings(search=search, rules=replace(Rules.named("auto"), **changes))


VARIANTS = {
    "The default": Settings(),
    "No precedence energy": with_rules(precedence_energy=False),
    "No edge finding": with_rules(edge_finding="none"),
    "No symmetry cut": Settings(symmetry_cut="none"),
    "Clause learning alone": Settings(search="learning"),
    "Failure-directed search alone": Settings(search="depth_first"),
    "The same, without restarts": Settings(search="depth_first", restarts="none"),
    "The same, with forbidden intervals": with_rules("depth_first", forbidden_intervals=True),
    "The same, with position shaving": with_rules("depth_first", position_shaving="bounds"),
    "With not-first/not-last": with_rules(not_first_not_last="both"),
    "With the precedence graph": with_rules(precedence_graph=True),
}


def times_of(models, method, options, bounds):
    """By instance and seed. No variant may contradict another."""
    times = {}
    for name, model in models.items():
        for seed in range(options.seeds):
            result = model.solve(method=method, threads=1, seed=seed, time_limit=options.seconds)
            bounds.admit(name, result.lower_bound, result.objective)
            is_proved = result.status == "optimal"
            times[name, seed] = result.stats.seconds if is_proved else options.seconds
    return times


def rows(suites, options):
    baselines, bounds = {}, Bounds()
    for label, method in VARIANTS.items():
        cells = []
        for suite, models in suites.items():
            times = times_of(models, method, options, bounds)
            unproved = sum(time >= options.seconds for time in times.values())
            ratio = speedup(baselines.setdefault(suite, times), times)
            cells.append(f"{ratio:.2f}" + (f" ({unproved})" if unproved else ""))
        yield label, *cells


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("suites", nargs="+", choices=SUITES, metavar="SUITE", help="as for a race")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=5, help="the limit of a run (5)")
    options = parser.parse_args()
    require_release_build()
    try:
        suites = {
            suite: {name: model_of(shop_named(name)) for name in SUITES[suite]}
            for suite in options.suites
        }
    except MissingDataError as error:
        parser.error(str(error))
    print_table(["Method", *(f"`{suite}`" for suite in suites)], rows(suites, options))


if __name__ == "__main__":
    main()
