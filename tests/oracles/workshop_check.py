"""The meaning of a workshop, as a checker that shares no code with osched."""

from collections import defaultdict
from graphlib import TopologicalSorter
from itertools import pairwise


def checked_values(shop, runs):
    """Each objective's value under these starts, ends, machines and operators.

    They must keep every rule.
    """
    holders, jobs = defaultdict(list), defaultdict(list)
    for task, run in zip(shop.tasks, runs, strict=True):
        start, end, machine, operator = run
        _check_task(shop, task, run)
        jobs[task.job].append(run)
        for resource in {machine, operator, f"job {task.job}"} - {None} if end > start else ():
            holders[resource].append((start, end, task))
    job_order = TopologicalSorter()
    for resource, sequence in holders.items():
        is_machine = isinstance(resource, int)
        setups = shop.machines[resource].setups if is_machine else {}
        sequence.sort(key=lambda held: held[0])
        assert sequence[0][0] >= setups.get((None, sequence[0][2].family), 0), "initial setup"
        for (_, end, a), (start, _, b) in pairwise(sequence):
            setup = 0 if a.family is None else setups.get((a.family, b.family), 0)
            assert end + setup <= start, f"overlap or setup on {resource}"
            if is_machine and shop.permutation:
                job_order.add(b.job, a.job)
    job_order.prepare()
    for index, job in enumerate(shop.jobs):
        for before, after in pairwise(jobs[index] if job.ordered else []):
            arrival = before[1] + shop.transports.get((before[2], after[2]), 0)
            assert arrival == after[0] if job.no_wait else arrival <= after[0], "job order"
    for link in shop.links:
        source, target = (int(side == "end") for side in link.kind.split("_to_"))
        lag = runs[link.after][target] - runs[link.before][source]
        assert link.min_lag <= lag <= (lag if link.max_lag is None else link.max_lag), link
    ends = [max((run[1] for run in jobs[index]), default=0) for index in range(len(shop.jobs))]
    criteria = _criteria(list(zip(shop.jobs, ends, strict=True)))
    return tuple(sum(w * criteria[name] for name, w in sum_.items()) for sum_ in shop.objectives)


def _check_task(shop, task, run):
    start, end, machine, operator = run
    assert machine in task.durations, task
    assert operator in (task.operators or [None]), task
    assert task.pin.items() <= {"start": start, "machine": machine, "operator": operator}.items()
    assert start >= (shop.freeze if task.is_held_by_freeze else 0), task
    for owner in (task, shop.jobs[task.job]):
        assert owner.release <= start <= end, task
        assert owner.deadline is None or end <= owner.deadline, task
    held = [shop.machines[index] for index in (machine, operator) if index is not None]
    works = [all(each.works_at(time) for each in held) for time in range(start, end)]
    assert sum(works) == task.durations[machine], task
    assert all(works[:1] + works[-1:] if task.resumable else works), task


def _criteria(ends):
    late = [(job.weight, end - job.due) for job, end in ends if job.due is not None]
    late = [(weight, delay) for weight, delay in late if delay > 0]
    return {
        "makespan": max((end for _, end in ends), default=0),
        "total_completion": sum(job.weight * end for job, end in ends),
        "total_tardiness": sum(weight * delay for weight, delay in late),
        "max_tardiness": max((weight * delay for weight, delay in late), default=0),
        "tardy_jobs": sum(weight for weight, _ in late),
    }
