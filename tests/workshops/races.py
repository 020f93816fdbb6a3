"""Generated job shops with one feature each, and the usual CP-SAT model of each."""

import random
from itertools import pairwise, permutations

from ortools.sat.python import cp_model

from workshops.cp_sat import new_solver
from workshops.shop import Job, Machine, Task, Workshop

FAMILIES = 5


def job_shop(feature, jobs, machines, seed):
    """Durations from 1 to 99 on random routes, with "setups", "no_wait" or "tardiness"."""
    rng = random.Random(seed)
    shop = Workshop([Machine() for _ in range(machines)], [Job() for _ in range(jobs)], [])
    for index, job in enumerate(shop.jobs):
        family, route = rng.randrange(FAMILIES), rng.sample(range(machines), machines)
        times = [rng.randint(1, 99) for _ in route]
        shop.tasks += [
            Task(index, {m: t}, family=family) for m, t in zip(route, times, strict=True)
        ]
        job.no_wait = feature == "no_wait"
        if feature == "tardiness":
            job.due, job.weight = sum(times) * 13 // 10, rng.choice([1, 2, 2, 2, 4])
    if feature == "tardiness":
        shop.objectives = [{"total_tardiness": 1}]
    for machine in shop.machines if feature == "setups" else []:
        machine.setups = {pair: rng.randint(5, 40) for pair in permutations(range(FAMILIES), 2)}
    return shop


def cp_sat_optimum(shop, seconds):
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
