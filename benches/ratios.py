"""The arithmetic of a race between solvers, on rows with one run each."""

from statistics import geometric_mean

FIELDS = (
    *("instance", "solver", "threads", "seed"),
    *("status", "objective", "lower_bound", "seconds", "megabytes", "fault"),
)
# Seconds added to both sides of a ratio, so that the timer's noise cannot dominate it.
SHIFT = 0.01


def charged_seconds(rows, limit):
    """By solver, then by instance and seed. A run without a sound proof counts at the limit."""
    times = {}
    for row in rows:
        is_proved = row["status"] == "optimal" and not row["fault"]
        seconds = min(float(row["seconds"]), limit) if is_proved else limit
        times.setdefault(row["solver"], {})[row["instance"], row["seed"]] = seconds
    return times


def mean_seconds(times):
    """The shifted geometric mean."""
    return geometric_mean(time + SHIFT for time in times) - SHIFT


def speedup(ours, theirs, shift=SHIFT):
    """The geometric mean of their time over ours, on the runs that both made."""
    return geometric_mean(
        (theirs[run] + shift) / (ours[run] + shift) for run in ours.keys() & theirs
    )
