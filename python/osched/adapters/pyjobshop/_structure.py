"""Finds osched's jobs, machines and operators in PyJobShop's modes and constraints.

A PyJobShop job only groups tasks for windows and the objective. An osched job keeps its tasks
apart, so it is used only where the data does that too.
"""

from itertools import pairwise
from typing import NamedTuple

from pyjobshop import ProblemData

from osched.adapters.pyjobshop._refusals import label, refusal


class Group(NamedTuple):
    """Tasks that become one job."""

    tasks: list[int]
    is_ordered: bool
    # The resource that the job stands in for.
    resource: int | None = None


class Choices(NamedTuple):
    """A task's durations by resource, and its second resources."""

    durations: dict[int | None, int]
    operators: list[int]


def groups(data: ProblemData) -> list[Group]:
    """Every task is in one group."""
    found = [] if data.constraints.same_sequence else _open_jobs(data)
    taken = {task for group in found for task in group.tasks}
    found += _chains(data, [task for task in range(data.num_tasks) if task not in taken])
    if data.constraints.same_sequence:
        _require_one_order(data, found)
    return found


def choices(data: ProblemData, task: int, implied: int | None) -> Choices:
    """A task's modes as a choice of machines times a choice of operators."""
    modes = [data.modes[mode] for mode in data.task2modes(task)]
    options = {(frozenset(mode.resources) - {implied}, mode.duration) for mode in modes}
    first = [resource for resource in modes[0].resources if resource != implied]
    if all(len(resources) <= 1 for resources, _ in options):
        durations = {min(resources, default=None): duration for resources, duration in options}
        if len(durations) == len(options):
            return Choices(dict(sorted(durations.items(), key=str)), [])
    elif all(len(resources) == 2 for resources, _ in options):
        for machine, operator in (first, first[::-1]):
            operators = sorted(min(both - {machine}) for both, _ in options if machine in both)
            durations = {min(both - {operator}): d for both, d in options if operator in both}
            product = {(frozenset((m, o)), d) for m, d in durations.items() for o in operators}
            if product == options:
                return Choices(dict(sorted(durations.items(), key=str)), operators)
    raise refusal(
        f"the modes of {label('task', task, data.tasks[task])}: they must be a choice of machines "
        "with one duration each, or all pairs of those and of a choice of second resources"
    )


def _open_jobs(data: ProblemData) -> list[Group]:
    """Resources that only keep some tasks apart, which all need another resource as well."""
    with_setups = {setup.machine for setup in data.constraints.setup_times}
    candidates = []
    for resource in range(data.num_resources):
        tasks = sorted({data.modes[mode].task for mode in data.resource2modes(resource)})
        modes = [data.modes[mode] for task in tasks for mode in data.task2modes(task)]
        is_bare = resource not in with_setups and not data.resources[resource].breaks
        if tasks and is_bare and all({resource} < set(mode.resources) for mode in modes):
            candidates.append(Group(tasks, False, resource))
    found: list[Group] = []
    taken: set[int] = set()
    candidates.sort(key=lambda group: len({data.tasks[task].job for task in group.tasks}))
    for group in candidates:
        if taken.isdisjoint(group.tasks):
            found.append(group)
            taken.update(group.tasks)
    return found


def _chains(data: ProblemData, tasks: list[int]) -> list[Group]:
    """Runs of tasks of one job, of which each starts after the one before it ends."""
    links = (*data.constraints.end_before_start, *data.constraints.end_at_start)
    follows = {(link.task1, link.task2) for link in links if link.delay >= 0}
    found: list[Group] = []
    last: dict[int | None, Group] = {}
    for task in tasks:
        job = data.tasks[task].job
        if job not in last or (last[job].tasks[-1], task) not in follows:
            found.append(Group([], True))
            last[job] = found[-1]
        last[job].tasks.append(task)
    return found


def _require_one_order(data: ProblemData, jobs: list[Group]) -> None:
    """The constraints must tie all machines to one order of the chains."""
    job_of = {task: job for job, group in enumerate(jobs) for task in group.tasks}
    used = {resource for mode in data.modes for resource in mode.resources}
    tied = {resource: {resource} for resource in used}
    fits = data.num_modes == data.num_tasks and all(len(m.resources) == 1 for m in data.modes)
    for first, second, *listed in data.constraints.same_sequence:
        orders = [
            [job_of[t] for t in tasks or sorted(data.modes[m].task for m in data.resource2modes(r))]
            for r, tasks in zip((first, second), listed, strict=True)
        ]
        fits &= orders[0] == orders[1] and all(a != b for a, b in pairwise(sorted(orders[0])))
        joined = tied.get(first, set()) | tied.get(second, set())
        tied.update(dict.fromkeys(joined, joined))
    if not fits or any(each != used for each in tied.values()):
        raise refusal("the constraint same_sequence, except as a whole permutation flow shop")
