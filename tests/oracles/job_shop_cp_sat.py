"""The usual CP-SAT model of a job shop with setups, without waits or with weighted tardiness.

It is much faster on these than the general model of a workshop.
"""

from itertools import pairwise, permutations

from ortools.sat.python import cp_model

from tests.oracles.workshop_cp_sat import new_solver


def job_shop_optimum(shop, seconds):
    """On one thread, with a circuit per machine only if it has setups; None without a proof."""
    model, tasks = cp_model.CpModel(), shop.tasks
    durations = [sum(task.durations.values()) for task in tasks]
    setup = max((time for machine in shop.machines for time in machine.setups.values()), default=0)
    horizon = sum(durations) + setup * len(tasks)
    starts = [model.new_int_var(0, horizon, "") for _ in tasks]
    ends = [start + duration for start, duration in zip(starts, durations, strict=True)]
    for index, machine in enumerate(shop.machines):
        own = [k for k, task in enumerate(tasks) if index in task.durations]
        model.add_no_overlap(
            model.new_fixed_size_interval_var(starts[k], durations[k], "") for k in own
        )
        if machine.setups:
            nodes = range(1, len(own) + 1)
            arcs = [(*arc, model.new_bool_var("")) for n in nodes for arc in ((0, n), (n, 0))]
            for (i, a), (j, b) in permutations(enumerate(own, 1), 2):
                arcs.append((i, j, follows := model.new_bool_var("")))
                gap = machine.setups.get((tasks[a].family, tasks[b].family), 0)
                model.add(starts[b] >= ends[a] + gap).only_enforce_if(follows)
            model.add_circuit(arcs)
    makespan, tardiness = model.new_int_var(0, horizon, ""), 0
    for index, job in enumerate(shop.jobs):
        route = [k for k, task in enumerate(tasks) if task.job == index]
        for a, b in pairwise(route):
            model.add(starts[b] == ends[a] if job.no_wait else starts[b] >= ends[a])
        if job.due is None:
            model.add(makespan >= ends[route[-1]])
        else:
            late = model.new_int_var(0, horizon, "")
            model.add(late >= ends[route[-1]] - job.due)
            tardiness += job.weight * late
    model.minimize(makespan if "makespan" in shop.objectives[0] else tardiness)
    solver = new_solver()
    solver.parameters.max_time_in_seconds = seconds
    return round(solver.objective_value) if solver.solve(model) == cp_model.OPTIMAL else None
