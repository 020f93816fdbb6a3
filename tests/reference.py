"""Random shops, a CP-SAT model, brute force and a checker, which share no code with osched."""

import random
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import combinations, pairwise
from math import inf
from operator import add, gt

from ortools.sat.python import cp_model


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


def random_shop(seed, most=5):
    """Up to `most` jobs and machines. Each feature is mostly off, so plain shops are common."""
    rng = random.Random(seed)
    job_count, machines = rng.randint(1, most), rng.randint(1, most)
    share_ordered, share_zero = rng.choice([0, 0, 0.5, 1]), rng.choice([0, 0, 0.25])
    shortest, longest = rng.choice([(1, 2), (1, 9), (1, 99), (20, 30)])
    revisits = rng.random() < 0.3
    shop = Shop(machines, [Job(rng.random() < share_ordered) for _ in range(job_count)], [])
    for job in range(job_count):
        route = rng.sample(range(machines), machines)
        for machine in rng.choices(route, k=rng.randint(0, most)) if revisits else route:
            duration = 0 if rng.random() < share_zero else rng.randint(shortest, longest)
            shop.tasks.append(Task(job, machine, duration))
    rng.shuffle(shop.tasks)
    if rng.random() < 0.4:
        add_windows(shop, rng, longest * max(job_count, machines))
    if shop.tasks and rng.random() < 0.5:
        add_precedences(shop, rng, longest)
    return shop


def add_windows(shop, rng, span):
    for owner in (*shop.jobs, *shop.tasks):
        if rng.random() < 0.2:
            owner.release = rng.randint(0, span // 2)
        if rng.random() < 0.15:
            owner.deadline = rng.randint(span // 3, span * 3 // 2)


def add_precedences(shop, rng, longest):
    may_cycle = rng.random() < 0.3
    for _ in range(rng.randint(1, 5)):
        pair = rng.choices(range(len(shop.tasks)), k=2)
        if may_cycle or pair[0] != pair[1]:
            min_lag = rng.choice([0, rng.randint(-2 * longest, longest)])
            max_lag = rng.choice([None, None, min_lag, min_lag + rng.randint(0, 2 * longest)])
            shop.precedences.append((*(pair if may_cycle else sorted(pair)), min_lag, max_lag))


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


def checked_makespan(shop, starts):
    """The makespan of a schedule, which must keep every rule."""
    assert all(shop.conditions(starts))
    ends = [start + task.duration for start, task in zip(starts, shop.tasks, strict=True)]
    for group in shop.resources():
        assert all(ends[a] <= starts[b] for a, b in pairwise(sorted(group, key=starts.__getitem__)))
    return max(ends, default=0)
