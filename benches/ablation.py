"""Times the default method on one thread with one part switched off, or one more rule on.

python benches/ablation.py --seeds 3 --seconds 5

Each figure is the mean time as a multiple of the first row's, with the unproved runs in brackets.
Those count at the limit, so such a figure is too low.
"""

import argparse
import tomllib
from dataclasses import replace

import osched
from osched import Rules, Settings
from races import SHARED, speedup

SUITES = ("open-mid", "job-quick")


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


def models_of(suite):
    patterns = tomllib.loads((SHARED / "referee" / "suites.toml").read_text())[suite]
    paths = (path for each in patterns for path in sorted(SHARED.glob(f"instances/{each}.txt")))
    return {path.stem: osched.read(path) for path in paths}


def times_of(models, method, options, optima):
    """By instance and seed. All variants must prove the same optima."""
    times = {}
    for name, model in models.items():
        for seed in range(options.seeds):
            result = model.solve(method=method, threads=1, seed=seed, time_limit=options.seconds)
            times[name, seed] = options.seconds
            if result.status == "optimal":
                assert optima.setdefault(name, result.objective) == result.objective, name
                times[name, seed] = result.stats.seconds
    return times


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=5, help="the limit of a run (5)")
    options = parser.parse_args()
    if not SHARED.is_dir():
        parser.error("the benchmark files are not in ../shared")
    suites, baselines, optima = {suite: models_of(suite) for suite in SUITES}, {}, {}
    print("| Method |", " | ".join(f"`{suite}`" for suite in SUITES), "|")
    print("| --- " * (1 + len(SUITES)) + "|")
    for label, method in VARIANTS.items():
        cells = []
        for suite, models in suites.items():
            times = times_of(models, method, options, optima)
            unproved = sum(time >= options.seconds for time in times.values())
            ratio = speedup(baselines.setdefault(suite, times), times)
            cells.append(f"{ratio:.2f}" + (f" ({unproved})" if unproved else ""))
        print(f"| {label} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
