"""The least makespan of a plain shop, by CP-SAT and by brute force."""

from itertools import combinations
from math import inf
from operator import add, gt

from ortools.sat.python import cp_model


def cp_sat_optimum(shop, **options):
    """The least makespan, or None if there is no schedule. It takes the options of `cp_sat_run`."""
    status, makespan = cp_sat_run(shop, **options)
    assert status in ("optimal", "infeasible")
    return makespan


def cp_sat_run(shop, *, reversible=False, below=None, **parameters):
    """The status on one thread, and the makespan if there is a schedule.

    `reversible` adds the time-reversal cut, which holds for plain open shops. `below` admits only
    smaller makespans. The other parameters are CP-SAT's.
    """
    horizon = shop.horizon() if below is None else below - 1
    if horizon < 0:
        return "infeasible", None
    model = cp_model.CpModel()
    starts = [model.new_int_var(0, horizon, "") for _ in shop.tasks]
    makespan = model.new_int_var(0, horizon, "")
    intervals = []
    for start, task in zip(starts, shop.tasks, strict=True):
        intervals.append(model.new_fixed_size_interval_var(start, task.duration, ""))
        model.add(start + task.duration <= makespan)
    for condition in shop.conditions(starts):
        model.add(condition)
    for group in shop.resources():
        model.add_no_overlap(intervals[index] for index in group)
    if reversible:
        duration, longest = max((task.duration, index) for index, task in enumerate(shop.tasks))
        model.add(2 * starts[longest] + duration <= makespan)
    model.minimize(makespan)

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    # The linear relaxation only slows one worker down on these models.
    solver.parameters.linearization_level = 0
    # Otherwise CP-SAT removes Python's handler for good, and a later SIGINT kills the process.
    solver.parameters.catch_sigint_signal = False
    for name, value in parameters.items():
        setattr(solver.parameters, name, value)
    status = solver.status_name(solver.solve(model)).lower()
    return status, solver.value(makespan) if status in ("optimal", "feasible") else None


def brute_force_optimum(shop, *, below=None):
    """Like `cp_sat_optimum`, by ordering overlapping tasks both ways until none overlap."""
    durations = [task.duration for task in shop.tasks]
    owners = [(task, shop.jobs[task.job]) for task in shop.tasks]
    deadlines = [min(inf if o.deadline is None else o.deadline for o in two) for two in owners]
    pairs = [pair for group in shop.resources() for pair in combinations(group, 2)]
    pairs.sort(key=lambda pair: -min(durations[pair[0]], durations[pair[1]]))

    def least(starts, arcs, below):
        for _ in range(len(starts) + 1):
            before = starts.copy()
            for a, b, lag in arcs:
                starts[b] = max(starts[b], starts[a] + lag)
            if starts == before:
                break
        else:
            return None
        ends = list(map(add, starts, durations))
        if max(ends, default=0) >= below or any(map(gt, ends, deadlines)):
            return None
        for a, b in pairs:
            if starts[a] < ends[b] and starts[b] < ends[a]:
                first = least(starts.copy(), [*arcs, (a, b, durations[a])], below)
                return least(starts, [*arcs, (b, a, durations[b])], first or below) or first
        return max(ends, default=0)

    releases = [max(task.release, job.release) for task, job in owners]
    return least(releases, list(shop.arcs()), inf if below is None else below)
