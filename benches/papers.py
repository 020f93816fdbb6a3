"""Regenerates the main tables of the four papers, as Markdown, beside the published figures.

    python -m benches.papers                  # every table
    python -m benches.papers rrcp slack       # some of them
    python -m benches.papers --patience 10    # with ten times the time limits

Every solve runs on one thread with seed 0, and is held to the known bounds and to the other solves
of its instance. A table whose files are not under OSCHED_DATA is skipped.
"""

import argparse
import csv
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from fnmatch import fnmatch
from itertools import groupby
from statistics import fmean, geometric_mean, median
from time import perf_counter

import osched
from benches.bounds import Bounds
from benches.instances import MissingDataError, data_file, shop_named
from benches.solvers.osched import model_of
from benches.suites import BRUCKER, GUERET_PRINS, SUITES, TAILLARD_OPEN
from benches.support import print_table, require_release_build
from osched import Result, Rules, Settings

BOUNDS = Bounds()

# Monette, Deville and Dupont. Table 1: instances solved, by size from 3 to 10.
MONETTE_SOLVED = {
    "PS": (10, 10, 10, 10, 3, 0, 0, 0),
    "PSB": (10, 10, 10, 10, 3, 0, 0, 0),
    "NFNL+EF": (10, 10, 10, 10, 7, 1, 1, 0),
    "PS+NFNL+EF": (10, 10, 10, 10, 8, 1, 0, 0),
    "PSB+NFNL+EF": (10, 10, 10, 10, 8, 1, 0, 0),
}
# Table 1: mean nodes, by size from 3 to 6.
MONETTE_NODES = {
    "PS": (39, 128, 451, 3483),
    "PSB": (38, 127, 456, 3896),
    "NFNL+EF": (38, 134, 371, 2612),
    "PS+NFNL+EF": (39, 127, 369, 3402),
    "PSB+NFNL+EF": (38, 126, 373, 3816),
}
# Table 3: mean extra pruning of starts, orders and positions, extra failures and time, in percent.
MONETTE_GAINS = {"PS": (54.0, 10.4, 20.1, 14.1, 239.8), "PSB": (20.5, 10.5, 18.3, 14.1, 225.3)}

# Malapert et al. Table 3: mean nodes without a cut, with PREC and with START, by size.
MALAPERT_CUTS = {
    3: (11.4, 9.7, 10.4),
    4: (96.8, 104.7, 93.1),
    5: (435.0, 418.8, 383.4),
    6: (1861.5, 1492.4, 1467.2),
    7: (2379.0, 2429.2, 2252.4),
}
# Table 4: the percentage solved and the mean nodes, by policy and nogoods.
MALAPERT_RESTARTS = {
    ("fixed", False): (71.3, 12128),
    ("walsh", False): (81.7, 10150),
    ("luby", False): (82.6, 11758),
    ("fixed", True): (80.0, 11357),
    ("walsh", True): (82.6, 9862),
    ("luby", True): (82.6, 10055),
}

# Torres and Lopez. Table 1: backtracks with edge finding alone, and with not-first/not-last.
TORRES_BACKTRACKS = {
    "abz5": (146464, 46515),
    "abz6": (19093, 7596),
    "ft10": (60884, 34833),
    "la19": (127962, 37427),
    "la20": (35420, 15898),
    "orb01": (14360, 6697),
    "orb02": (55060, 19325),
    "orb03": (516848, 197398),
    "orb04": (56832, 35588),
    "orb05": (124772, 75622),
}

# Prosser and Unsworth. Table I: nodes of early and late discrepancy search, and of backtracking.
PROSSER_NODES = {
    "la01": (42, 42, 42),
    "la02": (2648, 5248, 35132),
    "la03": (53552, 42345, 6103),
    "la04": (1798, 2431, 310),
    "la05": (91, 91, 91),
    "la06": (958, 306, None),
    "la07": (3660, 8024, 1044950),
    "la08": (5794, 2409, 517990),
    "la09": (760, 6616, None),
    "la10": (1045, 485, 39201106),
    "la11": (2090, 757, None),
    "la12": (36987, 22096, None),
    "la13": (4117, 14669, None),
    "la14": (1352, 11142, 399),
    "la15": (111067002, 7194189, None),
}


def shaving_tables(patience: float) -> None:
    """Monette, Deville and Dupont's Tables 1 to 3, with their search."""
    own = replace(
        Settings.named("position"), branching="position", restarts="none", bisection=False
    )
    seconds = 1 * patience
    alone = Rules(pairs=True, positions=True)
    variants = {
        "PS": replace(alone, position_shaving="holes"),
        "PSB": replace(alone, position_shaving="bounds"),
        "NFNL+EF": replace(own.rules, position_shaving="none"),
        "PS+NFNL+EF": replace(own.rules, position_shaving="holes"),
        "PSB+NFNL+EF": own.rules,
    }
    sizes = [GUERET_PRINS[first : first + 10] for first in range(0, 80, 10)]
    runs = {
        label: [[solve(name, replace(own, rules=rules), seconds) for name in s] for s in sizes]
        for label, rules in variants.items()
    }

    def solved_row(label: str) -> list[object]:
        ours = [sum(map(is_proved, size)) for size in runs[label]]
        theirs = MONETTE_SOLVED[label]
        return [label, *map(beside, [*ours, sum(ours)], [*theirs, sum(theirs)])]

    heads = [f"{size} x {size}" for size in range(3, 11)]
    title = f"Guéret-Prins instances proved within {seconds:g} s"
    table(title, ["Rules", *heads, "All"], map(solved_row, runs))

    def effort_row(label: str) -> list[object]:
        means = [fmean(map(nodes, size)) for size in runs[label][:4]]
        milliseconds = 1000 * fmean(result.stats.seconds for result in runs[label][3])
        return [label, *map(beside, means, MONETTE_NODES[label]), milliseconds]

    table("Mean nodes", ["Rules", *heads[:4], "ms at 6 x 6"], map(effort_row, runs))

    def gain(results: list[Result], kind: str) -> float:
        extra, without = (
            sum(
                result.stats.counters.get(f"position_shaving.{kind}_{part}", 0)
                for result in results
            )
            for part in ("extra", "without")
        )
        return 100 * extra / without

    def pace(results: list[Result]) -> float:
        return sum(result.stats.seconds for result in results) / sum(map(nodes, results))

    def gain_row(label: str) -> list[object]:
        shaved, plain = runs[f"{label}+NFNL+EF"], runs["NFNL+EF"]
        kinds = ("starts", "orders", "positions", "failures")
        gains = [fmean(gain(size, kind) for size in shaved) for kind in kinds]
        cost = fmean(100 * (pace(a) / pace(b) - 1) for a, b in zip(shaved, plain, strict=True))
        return [label, *map(beside, [*gains, cost], MONETTE_GAINS[label])]

    heads = ["Added to NFNL+EF", "Starts", "Orders", "Positions", "Failures", "Time a node"]
    table("Extra pruning and cost, in percent", heads, map(gain_row, MONETTE_GAINS))


def position_preset_table(patience: float) -> None:
    """The preset, whose search is not quite the paper's, beside the paper's Table 1."""
    seconds, published = 3 * patience, MONETTE_SOLVED["PSB+NFNL+EF"]

    def row(size: int) -> list[object]:
        runs = [solve(name, "position", seconds) for name in open_shops(f"gp{size:02}-*")]
        times = [result.stats.seconds for result in runs if is_proved(result)]
        slowest = f"{max(times):.2f}" if times else None
        return [f"{size} x {size}", beside(len(times), published[size - 3]), slowest]

    title = f"The preset on the Guéret-Prins instances, within {seconds:g} s"
    table(title, ["Size", "Proved", "Slowest proof, s"], map(row, range(3, 11)))


def rrcp_table(patience: float) -> None:
    """Malapert et al.'s Tables 6, 8 and 9, by size."""
    try:
        published = {row["instance"]: float(row["nodes"]) for row in paper_rows("malapert-results")}
    except MissingDataError as error:
        print(f"The paper's figures are left out: {error}", file=sys.stderr)
        published = {}
    brucker = [name for name in BRUCKER if name.startswith(("j6", "j7", "j8"))]
    limits = dict.fromkeys(GUERET_PRINS + TAILLARD_OPEN, 60) | dict.fromkeys(brucker, 10)
    runs = {name: solve(name, "rrcp", seconds * patience) for name, seconds in limits.items()}
    compared = [name for name in published if is_proved(runs[name])]

    def row(family: str, names: list[str]) -> list[object]:
        common = [name for name in names if name in compared]
        ours = fmean(nodes(runs[name]) for name in common or names)
        theirs = fmean(published[name] for name in common) if common else None
        proved = [runs[name].stats.seconds for name in names if is_proved(runs[name])]
        slowest = f"{max(proved):.2f}" if proved else None
        return [family, f"{len(proved)}/{len(names)}", beside(ours, theirs), slowest]

    families = groupby(runs, lambda name: name.rsplit("_", 1)[0].split("-")[0])
    title = f"rrcp within {60 * patience:g} s, or {10 * patience:g} s on Brucker's"
    heads = ["Instances", "Proved", "Mean nodes", "Slowest proof, s"]
    table(title, heads, (row(family, list(names)) for family, names in families))
    ratios = [nodes(runs[name]) / published[name] for name in compared if published[name]]
    if not ratios:
        return
    print(
        f"Our nodes over the paper's, on the {len(ratios)} proved instances where it searched: "
        f"median {median(ratios):.2f}, and above 3 on {sum(ratio > 3 for ratio in ratios)}.\n"
    )


def cut_table(patience: float) -> None:
    """Malapert et al.'s Table 3."""
    preset, seconds = replace(Settings.named("rrcp"), first_schedule="lpt"), 10 * patience
    cuts = ("none", "prec", "start")

    def row(size: int) -> list[object]:
        patterns = [f"gp{size:02}-*", f"tai_{size}x{size}_*", *[f"j{size}-*"] * (size < 7)]
        names = [name for pattern in patterns for name in open_shops(pattern)]
        runs = [[solve(n, replace(preset, symmetry_cut=c), seconds) for n in names] for c in cuts]
        means = [fmean(map(nodes, results)) for results in runs]
        proved = sum(is_proved(result) for results in runs for result in results)
        cells = map(beside, means, MALAPERT_CUTS[size])
        return [f"{size} x {size}", *cells, f"{proved}/{len(cuts) * len(names)}"]

    title = f"Mean nodes by symmetry cut, from LPT, within {seconds:g} s"
    table(title, ["Size", "None", "PREC", "START", "Proved"], map(row, MALAPERT_CUTS))


def restart_table(patience: float) -> None:
    """Malapert et al.'s Table 4. The paper does not name its 23 instances."""
    preset, seconds = replace(Settings.named("rrcp"), first_schedule="lpt"), 2 * patience
    patterns = (
        "gp09-0[1-5]",
        "gp10-0[1-5]",
        "j7-per[12]0-[01]",
        "tai_10x10_[1-4]",
        "tai_15x15_[12]",
    )
    names = [name for pattern in patterns for name in open_shops(pattern)]

    def row(policy: tuple[str, bool]) -> list[object]:
        restarts, nogoods = policy
        runs = [
            solve(n, replace(preset, restarts=restarts, nogoods=nogoods), seconds) for n in names
        ]
        share, mean = MALAPERT_RESTARTS.get(policy, (None, None))
        solved = beside(100 * fmean(map(is_proved, runs)), share)
        return [restarts, "yes" if nogoods else "no", solved, beside(fmean(map(nodes, runs)), mean)]

    title = f"Restart policies on {len(names)} open shops, from LPT, within {seconds:g} s"
    heads = ["Restarts", "Nogoods", "Proved, %", "Mean nodes"]
    table(title, heads, map(row, [("none", False), *MALAPERT_RESTARTS]))


def rank_table(patience: float) -> None:
    """Torres and Lopez's Table 1."""
    preset, seconds = Settings.named("rank"), 120 * patience
    variants = (Rules.named("R1"), preset.rules)
    runs = {
        name: [solve(name, replace(preset, rules=rules), seconds) for rules in variants]
        for name in TORRES_BACKTRACKS
    }

    def row(name: str) -> list[object]:
        counts = [r.stats.counters["failures"] if is_proved(r) else None for r in runs[name]]
        times = [f"{result.stats.seconds:.1f}" for result in runs[name]]
        return [name, *map(beside, counts, TORRES_BACKTRACKS[name]), *times]

    heads = ["Instance", "Failures, EF", "Failures, EF + NF/NL", "s, EF", "s, EF + NF/NL"]
    table(f"rank, to a proof within {seconds:g} s", heads, map(row, runs))


def bound_table(patience: float) -> None:
    """Torres and Lopez's Table 2."""
    published = paper_rows("torres-lopez-table2")
    seconds = {1: 60 * patience, 2: 60 * patience, 3: 10 * patience}

    def row(level: int, rules: str) -> list[object]:
        column = next(key for key in published[0] if f"lb{level}" in key and rules.lower() in key)
        began, trios = perf_counter(), []
        for line in published:
            name = line["instance"]
            bound = osched.lower_bound(shop(name), level, rules, time_limit=seconds[level])
            BOUNDS.admit(name, bound, None)
            trios.append((bound, int(line[column]), int(line["best_lower_bound_1999"])))
        gaps = [fmean(100 * (1 - trio[side] / trio[2]) for trio in trios) for side in (0, 1)]
        return [
            f"LB{level}, {rules}",
            f"{gaps[0]:.2f} ({gaps[1]:.2f})",
            f"{fmean(100 * (ours / theirs - 1) for ours, theirs, _ in trios):+.3f}",
            *(sum((a > b) - (a < b) == sign for a, b, _ in trios) for sign in (-1, 0, 1)),
            f"{perf_counter() - began:.1f}",
        ]

    heads = ["Bound", "Below the best of 1999, %", "Against the paper, %"]
    heads += ["Lower", "Equal", "Higher", "s in all"]
    rows = (row(level, rules) for level in (1, 2, 3) for rules in ("R1", "R2", "R3"))
    limits = f"within {seconds[2]:g} s each, or {seconds[3]:g} s for LB3"
    table(f"Destructive bounds on {len(published)} job shops, {limits}", heads, rows)


def slack_tables(patience: float) -> None:
    """The slides' Table I, and Smith and Cheng's comparison of measures."""
    preset, seconds = Settings.named("slack"), 5 * patience
    methods = [replace(preset, discrepancy=when) for when in ("early", "late", "none")]
    methods.append(replace(preset, branching="slides_slack"))

    def row(name: str) -> list[object]:
        runs = [meet_optimum(name, method, seconds) for method in methods]
        counts = [None if result.schedule is None else nodes(result) for result in runs]
        cells = map(beside, counts, [*PROSSER_NODES[name], PROSSER_NODES[name][1]])
        return [name, *cells, f"{runs[1].stats.seconds:.2f}"]

    heads = ["Instance", "Early", "Late", "Chronological", "Late, the slides' measure", "s, late"]
    title = f"Nodes to a schedule that ends at the optimum, within {seconds:g} s"
    table(title, heads, map(row, PROSSER_NODES))

    shops = [
        osched.sadeh_shop(bottlenecks=bottlenecks, spread=spread, margin=spread / 2, seed=seed)
        for spread in (0.2, 0.1, 0)
        for bottlenecks in (1, 2)
        for seed in range(10)
    ]
    feasible = [model for model in shops if model.solve(threads=1).schedule is not None]

    def sadeh_row(branching: str) -> list[object]:
        method = replace(preset, branching=branching)
        runs = [first_schedule(model, method, seconds) for model in feasible]
        found = [result for result in runs if result.schedule is not None]
        at_once = sum(result.stats.counters["failures"] == 0 for result in found)
        return [branching, len(found), at_once, geometric_mean(map(nodes, found))]

    heads = ["Branching", "Scheduled", "Without a failure", "Nodes, geometric mean"]
    title = f"The {len(feasible)} feasible of {len(shops)} shops with windows, within {seconds:g} s"
    measures = ("min_slack", "biased_slack", "composite_slack", "slides_slack")
    table(title, heads, map(sadeh_row, measures))


def shop(name: str) -> osched.Model:
    return model_of(shop_named(name))


def open_shops(pattern: str) -> list[str]:
    return sorted(name for name in SUITES["open-all"] if fnmatch(name, pattern))


def paper_rows(name: str) -> list[dict[str, str]]:
    return list(csv.DictReader(data_file(f"{name}.csv").read_text().splitlines()))


def solve(name: str, method: str | Settings, seconds: float) -> Result:
    result = uninterrupted(shop(name).solve(method=method, threads=1, time_limit=seconds))
    BOUNDS.admit(name, result.lower_bound, result.objective)
    return result


def meet_optimum(name: str, method: Settings, seconds: float) -> Result:
    model, best = shop(name), solve(name, "auto", 60)
    assert is_proved(best), f"{name}: the default method found no proof"
    model.add_deadline(best.objective)
    return first_schedule(model, method, seconds)


def first_schedule(model: osched.Model, method: Settings, seconds: float) -> Result:
    result = model.solve(method=method, threads=1, time_limit=seconds, on_schedule=lambda _: True)
    assert result.status != "infeasible", "a shop that has a schedule was refuted"
    return uninterrupted(result)


def uninterrupted(result: Result) -> Result:
    if result.stats.stop_reason == "interrupted":
        raise KeyboardInterrupt
    return result


def is_proved(result: Result) -> bool:
    return result.status == "optimal"


def nodes(result: Result) -> int:
    return result.stats.counters["decisions"]


def figure(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.1f}" if value < 100 else f"{value:,.0f}"
    return "-" if value is None else f"{value:,}" if isinstance(value, int) else str(value)


def beside(ours: object, published: object) -> str:
    return f"{figure(ours)} ({figure(published)})"


def table(title: str, heads: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"{title}:\n")
    print_table(heads, (map(figure, row) for row in rows))
    print()


TABLES: dict[str, Callable[[float], None]] = {
    "position": position_preset_table,
    "shaving": shaving_tables,
    "rrcp": rrcp_table,
    "cuts": cut_table,
    "restarts": restart_table,
    "rank": rank_table,
    "bounds": bound_table,
    "slack": slack_tables,
}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("tables", nargs="*", metavar="TABLE", help=", ".join(TABLES))
    parser.add_argument("--patience", type=float, default=1, help="multiplies every time limit")
    options = parser.parse_args()
    if unknown := set(options.tables) - set(TABLES):
        parser.error(f"unknown table {min(unknown)!r}; the tables are {', '.join(TABLES)}")
    require_release_build()
    print("Published figures stand in brackets, and a dash marks a run that did not finish.\n")
    for name in options.tables or TABLES:
        try:
            TABLES[name](options.patience)
        except MissingDataError as error:
            print(f"skipped {name}: {error}", file=sys.stderr)


if __name__ == "__main__":
    main()
