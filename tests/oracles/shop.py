"""A plain shop in integers, and the checker of its schedules."""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise


@dataclass
class Job:
    ordered: bool
    release: int = 0
    deadline: int | None = None


@dataclass
class Task:
    job: int
    machine: int
    duration: int
    release: int = 0
    deadline: int | None = None


@dataclass
class Shop:
    machines: int
    jobs: list[Job]
    tasks: list[Task]
    # Before, after, minimum lag and maximum lag.
    precedences: list[tuple[int, int, int, int | None]] = field(default_factory=list)

    def resources(self):
        """The groups of tasks of which no two may overlap."""
        groups = defaultdict(list)
        for index, task in enumerate(self.tasks):
            if task.duration:
                groups["machine", task.machine].append(index)
                groups["job", task.job].append(index)
        return groups.values()

    def load(self):
        """The work of the busiest machine or job."""
        loads = (sum(self.tasks[index].duration for index in group) for group in self.resources())
        return max(loads, default=0)

    def horizon(self):
        """If there is a schedule, one ends by this time."""
        horizon = sum(task.duration for task in self.tasks)
        horizon += sum(owner.release for owner in (*self.jobs, *self.tasks))
        return horizon + sum(abs(low) + abs(high or 0) for _, _, low, high in self.precedences)

    def arcs(self):
        """Two tasks and the least time from the start of the first to that of the second."""
        previous = {}
        for index, task in enumerate(self.tasks):
            if self.jobs[task.job].ordered and task.job in previous:
                yield previous[task.job], index, self.tasks[previous[task.job]].duration
            previous[task.job] = index
        for before, after, min_lag, max_lag in self.precedences:
            yield before, after, self.tasks[before].duration + min_lag
            if max_lag is not None:
                yield after, before, -self.tasks[before].duration - max_lag

    def conditions(self, starts):
        """Every rule but those of the resources, over numbers or over CP-SAT's variables."""
        ends = [start + task.duration for start, task in zip(starts, self.tasks, strict=True)]
        previous = {}
        for index, task in enumerate(self.tasks):
            job = self.jobs[task.job]
            for owner in (job, task):
                yield starts[index] >= owner.release
                if owner.deadline is not None:
                    yield ends[index] <= owner.deadline
            if job.ordered and task.job in previous:
                yield starts[index] >= ends[previous[task.job]]
            previous[task.job] = index
        for before, after, min_lag, max_lag in self.precedences:
            yield starts[after] >= ends[before] + min_lag
            if max_lag is not None:
                yield starts[after] <= ends[before] + max_lag


def checked_makespan(shop, starts):
    """The makespan of a schedule, which must keep every rule."""
    assert all(shop.conditions(starts))
    ends = [start + task.duration for start, task in zip(starts, shop.tasks, strict=True)]
    for group in shop.resources():
        assert all(ends[a] <= starts[b] for a, b in pairwise(sorted(group, key=starts.__getitem__)))
    return max(ends, default=0)
