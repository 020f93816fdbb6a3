"""2,000 tasks with setups, shifts, machine choices and weighted tardiness, beside CP-SAT.

PYTHONPATH=tests python benches/large_workshop.py

Each solver runs once on two threads. Building CP-SAT's model is not timed; building osched's is.
"""

import random
import time
from itertools import permutations

from ortools.sat.python import cp_model

from tests.generators.models import build_workshop
from tests.oracles.workshop import Job, Machine, Task, Workshop

JOBS, OPERATIONS, MACHINES, FAMILIES = 200, 10, 40, 5
SHIFT, DAY, DAYS = 960, 1440, 30
MOMENTS = (1, 10, 60)


def workshop():
    rng = random.Random(0)
    shop = Workshop([], [], [], objectives=[{"total_tardiness": 1}])
    for _ in range(MACHINES):
        setups = {pair: rng.randint(10, 40) for pair in permutations(range(FAMILIES), 2)}
        shop.machines.append(Machine(shifts=([(0, SHIFT)], DAY), setups=setups))
    for job in range(JOBS):
        family, due = rng.randrange(FAMILIES), rng.randint(800, 4500)
        shop.jobs.append(Job(due=due, weight=rng.choice([1, 2, 2, 2, 4])))
        for _ in range(OPERATIONS):
            duration, choices = rng.randint(1, 89), rng.sample(range(MACHINES), 2)
            times = {machine: duration + rng.randint(0, 10) for machine in choices}
            shop.tasks.append(Task(job, times, family=family))
    return shop


def osched_history(shop):
    began = time.perf_counter()
    model = build_workshop(shop)
    building = time.perf_counter() - began
    history = model.solve(time_limit=MOMENTS[-1] - building, threads=2).stats.history
    return [(building + at.seconds, at.objective) for at in history if at.objective is not None]


def cp_sat_model(shop):
    """Optional intervals, the nights as fixed intervals, and a circuit per machine."""
    model, horizon = cp_model.CpModel(), DAYS * DAY
    job_ends, held = [0] * JOBS, [[] for _ in shop.machines]
    for task in shop.tasks:
        start, end = (model.new_int_var(0, horizon, "") for _ in range(2))
        flags = {machine: model.new_bool_var("") for machine in task.durations}
        model.add_exactly_one(flags.values())
        model.add(end == start + sum(task.durations[m] * flag for m, flag in flags.items()))
        model.add(start >= job_ends[task.job])
        job_ends[task.job] = end
        for machine, flag in flags.items():
            held[machine].append((start, task.durations[machine], flag, task.family))
    nights = [
        model.new_fixed_size_interval_var(day * DAY + SHIFT, DAY - SHIFT, "") for day in range(DAYS)
    ]
    for machine, own in zip(shop.machines, held, strict=True):
        intervals = [model.new_optional_fixed_size_interval_var(*each[:3], "") for each in own]
        model.add_no_overlap(intervals + nights)
        arcs = [(0, 0, model.new_bool_var(""))]
        for node, (_, _, flag, _) in enumerate(own, 1):
            arcs += [(node, node, ~flag)]
            arcs += [(*arc, model.new_bool_var("")) for arc in ((0, node), (node, 0))]
        for (i, first), (j, second) in permutations(enumerate(own, 1), 2):
            arcs.append((i, j, follows := model.new_bool_var("")))
            gap = first[1] + machine.setups.get((first[3], second[3]), 0)
            model.add(second[0] >= first[0] + gap).only_enforce_if(follows)
        model.add_circuit(arcs)
    lates = [model.new_int_var(0, horizon, "") for _ in shop.jobs]
    for job, end, late in zip(shop.jobs, job_ends, lates, strict=True):
        model.add(late >= end - job.due)
    model.minimize(sum(job.weight * late for job, late in zip(shop.jobs, lates, strict=True)))
    return model


def cp_sat_history(shop):
    history = []

    class Recorder(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self):
            history.append((self.wall_time, round(self.objective_value)))

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 2
    solver.parameters.max_time_in_seconds = MOMENTS[-1]
    solver.solve(cp_sat_model(shop), Recorder())
    return history


def main():
    shop = workshop()
    print("| Weighted tardiness |", " | ".join(f"{moment} s" for moment in MOMENTS), "|")
    for name, solve in (("osched", osched_history), ("CP-SAT", cp_sat_history)):
        history = solve(shop)
        costs = [[cost for at, cost in history if at <= moment] for moment in MOMENTS]
        cells = [f"{min(found):,}" if found else "no schedule" for found in costs]
        print(f"| {name} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
