"""CP-SAT, on the usual interval model.

Each machine, and each job of an open shop, has a no-overlap constraint. A choice of machines is a
set of optional intervals, the time between shifts is a fixed interval, and only a machine with
setups has a circuit. An open shop gets the time-reversal cut, which osched uses too.
"""

from collections import defaultdict
from itertools import pairwise, permutations
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from benches.shop import Answer, Job

# With fewer workers, the linear relaxation slows CP-SAT down on these models.
_FULL_PORTFOLIO = 8


class _Task(NamedTuple):
    job: Job
    durations: dict[int, int]
    start: Any
    end: Any
    # By machine: the presence literal, which is `True` if there is no choice.
    presences: dict[int, Any]


def solve(shop, seconds, threads, seed):
    model, tasks = _statement(shop)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = threads
    solver.parameters.random_seed = seed
    if threads < _FULL_PORTFOLIO:
        solver.parameters.linearization_level = 0
    status = solver.status_name(solver.solve(model)).lower()
    if status not in ("optimal", "feasible"):
        return Answer(status)
    schedule = [
        (machine, solver.value(task.start))
        for task in tasks
        for machine, presence in task.presences.items()
        if presence is True or solver.boolean_value(presence)
    ]
    objective, bound = round(solver.objective_value), round(solver.best_objective_bound)
    return Answer(status, objective, bound, schedule)


def _horizon(shop):
    if shop.shift:
        return shop.shift.days * shop.shift.day
    setup = max((time for setups in shop.setups.values() for time in setups.values()), default=0)
    return sum(max(task.values()) + setup for job in shop.jobs for task in job.tasks)


def _statement(shop):
    model, horizon = cp_model.CpModel(), _horizon(shop)
    jobs = [[_add_task(model, job, task, horizon) for task in job.tasks] for job in shop.jobs]
    tasks = [task for job in jobs for task in job]
    for job in jobs:
        if shop.is_open:
            model.add_no_overlap(_intervals(model, [(t, m) for t in job for m in t.durations]))
            continue
        for before, after in pairwise(job):
            model.add(after.start == before.end if shop.no_wait else after.start >= before.end)
    _add_machines(model, shop, tasks)
    job_ends = [[task.end for task in (job if shop.is_open else job[-1:])] for job in jobs]
    if shop.has_due_dates:
        model.minimize(
            sum(
                job.weight * _greatest(model, [0, *(end - job.due for end in ends)], horizon)
                for job, ends in zip(shop.jobs, job_ends, strict=True)
            )
        )
        return model, tasks
    makespan = _greatest(model, [end for ends in job_ends for end in ends], horizon)
    if shop.is_open:
        # A schedule is as good backwards, so the longest task may lie in its first half.
        longest = max(tasks, key=lambda task: max(task.durations.values()))
        model.add(longest.start + longest.end <= makespan)
    model.minimize(makespan)
    return model, tasks


def _greatest(model, terms, horizon):
    """An equality, so that the objective of every schedule is exact."""
    greatest = model.new_int_var(0, horizon, "")
    model.add_max_equality(greatest, terms)
    return greatest


def _add_task(model, job, durations, horizon):
    start = model.new_int_var(0, horizon, "")
    if len(durations) == 1:
        end = start + sum(durations.values())
        return _Task(job, durations, start, end, dict.fromkeys(durations, True))
    presences = {machine: model.new_bool_var("") for machine in durations}
    model.add_exactly_one(presences.values())
    end = model.new_int_var(0, horizon, "")
    model.add(end == start + sum(time * presences[m] for m, time in durations.items()))
    return _Task(job, durations, start, end, presences)


def _intervals(model, uses):
    """Those of the tasks on the given machines. A task of no length occupies nothing."""
    return [
        model.new_optional_fixed_size_interval_var(task.start, time, task.presences[machine], "")
        for task, machine in uses
        if (time := task.durations[machine])
    ]


def _add_machines(model, shop, tasks):
    users, stops = defaultdict(list), []
    for task in tasks:
        for machine in task.durations:
            users[machine].append(task)
    if shop.shift:
        length, day, days = shop.shift
        for number in range(days):
            stops.append(model.new_fixed_size_interval_var(number * day + length, day - length, ""))
    for machine, own in sorted(users.items()):
        model.add_no_overlap(_intervals(model, [(task, machine) for task in own]) + stops)
        if machine in shop.setups:
            _add_circuit(model, shop, machine, own)


def _add_circuit(model, shop, machine, tasks):
    """A tour through the tasks that are present, from and to node 0."""
    nodes, arcs = list(enumerate(tasks, 1)), []
    for node, task in nodes:
        arcs += [(0, node, model.new_bool_var("")), (node, 0, model.new_bool_var(""))]
        if task.presences[machine] is not True:
            arcs.append((node, node, ~task.presences[machine]))
    if all(task.presences[machine] is not True for task in tasks):
        is_unused = model.new_bool_var("")
        model.add_bool_and(~task.presences[machine] for task in tasks).only_enforce_if(is_unused)
        arcs.append((0, 0, is_unused))
    for (tail, before), (head, after) in permutations(nodes, 2):
        follows = model.new_bool_var("")
        gap = before.durations[machine] + shop.setup(machine, before.job, after.job)
        model.add(after.start >= before.start + gap).only_enforce_if(follows)
        arcs.append((tail, head, follows))
    model.add_circuit(arcs)
