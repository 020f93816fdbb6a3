"""Draws a cactus plot of saved races, and lists the instances on which a peer beats osched.

python -m benches.cactus runs/*.csv --seconds 60 --output docs/images/cactus.svg

Each file is one panel. It holds what a race of one suite saved with --csv, or what it printed.
"""

import argparse
import csv
import sys
from pathlib import Path

from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from benches.ratios import FIELDS, SHIFT, charged_seconds, mean_seconds, speedup
from benches.support import print_table

# Each solver's name, colour and line.
SOLVERS = {
    "osched": ("osched", "#0072b2", "-"),
    "cpsat": ("CP-SAT", "#d55e00", "--"),
    "cpo": ("CP Optimizer", "#009e73", ":"),
}


def read_runs(path):
    lines = path.read_text(encoding="utf-8").splitlines()
    if lines and lines[0].startswith("instance,"):
        return list(csv.DictReader(lines))
    split = (line.split(maxsplit=len(FIELDS) - 1) for line in lines)
    runs = [words for words in split if len(words) == len(FIELDS) and words[1] in SOLVERS]
    rows = [zip(FIELDS, run, strict=True) for run in runs]
    return [{field: "" if word == "-" else word for field, word in row} for row in rows]


def draw(races, limit, path):
    columns = min(len(races), 3 if len(races) != 4 else 2)
    lines = -(-len(races) // columns)
    figure = Figure(figsize=(3.4 * columns, 2.9 * lines), layout="constrained")
    for place, (name, times) in enumerate(races.items(), 1):
        axes = figure.add_subplot(lines, columns, place, yscale="log")
        for solver, own in times.items():
            proofs = sorted(max(time, 1e-4) for time in own.values() if time < limit)
            label, colour, style = SOLVERS[solver]
            marker = "." if len(own) <= 40 else None
            counts = range(1, len(proofs) + 1)
            axes.plot(counts, proofs, label=label, color=colour, linestyle=style, marker=marker)
        runs = len(times["osched"])
        axes.set(xlabel=f"runs proved, of {runs}", ylabel="seconds", xlim=(0, runs * 1.03))
        axes.set_ylim(top=limit)
        axes.yaxis.set_major_formatter("{x:g}")
        axes.set_title(name, parse_math=False)
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
        axes.grid(alpha=0.3)
        axes.minorticks_off()
        axes.legend(fontsize="small", frameon=False)
    # Text stays text, and nothing in the file changes from one drawing to the next.
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "cactus"}):
        figure.savefig(path, dpi=100, metadata={"Date": None} if path.suffix == ".svg" else None)


def peer_wins(times):
    """Each instance and peer with the lower mean time over the seeds, with osched's and its own."""

    def mean(solver, instance):
        return mean_seconds(time for (name, _), time in times[solver].items() if name == instance)

    for peer in times:
        for instance in sorted({name for name, _ in times[peer].keys() & times["osched"]}):
            ours, theirs = mean("osched", instance), mean(peer, instance)
            if theirs < ours:
                yield instance, peer, ours, theirs


def report(races):
    wins = []
    for name, times in races.items():
        for peer in [solver for solver in times if solver != "osched"]:
            ratio = speedup(times["osched"], times[peer])
            print(f"{name}: osched is {ratio:.2f} times as fast as {SOLVERS[peer][0]}")
        for instance, peer, ours, theirs in peer_wins(times):
            figures = f"{ours:.3f}", f"{theirs:.3f}", f"{(ours + SHIFT) / (theirs + SHIFT):.2f}"
            wins.append((name, instance, SOLVERS[peer][0], *figures))
    print()
    if wins:
        print_table(("Race", "Instance", "Peer", "osched, s", "Peer, s", "Ratio"), wins)
    else:
        print("No peer wins.")


def main(arguments=None):
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--seconds", type=float, default=60, help="the races' time limit (60)")
    parser.add_argument("--output", type=Path, default=Path("docs/images/cactus.svg"))
    options, races = parser.parse_args(arguments), {}
    for path in options.files:
        if not path.is_file():
            sys.exit(f"{path}: there is no such file")
        if path.stem in races:
            sys.exit(f"{path}: a panel is named after its file, and {path.stem} is taken")
        rows = read_runs(path)
        times = races[path.stem] = charged_seconds(rows, options.seconds)
        if "osched" not in times or sum(map(len, times.values())) != len(rows):
            sys.exit(f"{path}: it must hold one race with osched in it, and no run twice")
        if any(
            row["status"] == "optimal" and float(row["seconds"]) > 1.05 * options.seconds + 1
            for row in rows
        ):
            sys.exit(f"{path}: a proof took longer than the limit; give the race's --seconds")
    draw(races, options.seconds, options.output)
    report(races)


if __name__ == "__main__":
    main()
