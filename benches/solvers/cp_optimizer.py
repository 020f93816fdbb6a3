"""CP Optimizer, on the usual interval model of an open shop or a job shop.

It needs `pip install cplex docplex`, whose free edition takes about 140 tasks.
"""

from collections import defaultdict
from itertools import pairwise

from docplex.cp.model import CpoModel

from benches.shop import Answer


def solve(shop, seconds, threads, seed):
    has_choices = any(len(task) > 1 for job in shop.jobs for task in job.tasks)
    if has_choices or shop.no_wait or shop.setups or shop.shift or shop.has_due_dates:
        raise ValueError("the model for CP Optimizer takes only open shops and job shops")
    model, tasks, users = CpoModel(), [], defaultdict(list)
    for job in shop.jobs:
        route = [(m, model.interval_var(size=t)) for task in job.tasks for m, t in task.items()]
        tasks += route
        if shop.is_open:
            model.add(model.no_overlap([task for _, task in route]))
        else:
            model.add([model.end_before_start(a, b) for (_, a), (_, b) in pairwise(route)])
    for machine, task in tasks:
        if task.size[0]:
            users[machine].append(task)
    model.add([model.no_overlap(own) for own in users.values()])
    makespan = model.max(model.end_of(task) for _, task in tasks)
    if shop.is_open:
        # The time-reversal cut, as for CP-SAT.
        longest = max((task for _, task in tasks), key=lambda task: task.size)
        model.add(model.start_of(longest) + model.end_of(longest) <= makespan)
    model.minimize(makespan)
    result = model.solve(
        TimeLimit=seconds,
        Workers=threads,
        RandomSeed=seed,
        RelativeOptimalityTolerance=0,
        LogVerbosity="Quiet",
    )
    status = result.get_solve_status().lower()
    if status not in ("optimal", "feasible"):
        return Answer(status)
    schedule = [(machine, result.get_var_solution(task).start) for machine, task in tasks]
    return Answer(status, result.get_objective_value(), result.get_objective_bound(), schedule)
