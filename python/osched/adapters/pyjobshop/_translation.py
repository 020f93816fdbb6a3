"""A `ProblemData` as an osched model, and schedules in both directions."""

import warnings
from collections import defaultdict
from functools import cached_property
from itertools import pairwise
from typing import Any

from pyjobshop import MAX_VALUE, ProblemData, ScheduledTask, Solution

import osched
from osched.adapters.pyjobshop._refusals import CRITERIA, TIMINGS, refuse_the_inexpressible
from osched.adapters.pyjobshop._structure import Group, choices, groups


class Translation:
    """Resource `r` is machine `r`, and a task's family is its index."""

    def __init__(self, data: ProblemData) -> None:
        refuse_the_inexpressible(data)
        self._data = data
        self.model = osched.Model(permutation=bool(data.constraints.same_sequence))
        weights = {name: getattr(data.objective, key) for key, name in CRITERIA.items()}
        self.model.minimize(weights)
        # PyJobShop's flow time counts from the release, and osched's completion from 0.
        releases = sum(job.weight * job.release_date for job in data.jobs)
        self.offset: int = weights["total_completion"] * releases

        self._tasks: dict[int, osched.Task] = {}
        self._implied: dict[int, int | None] = {}
        # Tasks of no length that stand for time 0 or for the end of some tasks.
        self._markers: dict[osched.Task, list[int]] = {}
        self._add_machines()
        found = groups(data)
        whole_jobs = {self._add_group(group) for group in found}
        if any(weight for name, weight in weights.items() if name != "makespan"):
            for index, job in enumerate(data.jobs):
                if index not in whole_jobs:
                    self._add_marker(job.tasks, weight=job.weight, due=_due_date(job))
        with warnings.catch_warnings():
            # Tasks share a job only if the data keeps them apart, so the advice would be false.
            warnings.filterwarnings("ignore", ".*the tasks of one job never overlap")
            self._add_timings({link for g in found if g.is_ordered for link in pairwise(g.tasks)})

    def solution(self, result: osched.Result) -> Solution:
        """The best schedule; without one, a solution with no tasks."""
        if result.schedule is None:
            return Solution(self._data, [])
        scheduled, resources = [], self._data.num_resources
        for index, task in sorted(self._tasks.items()):
            placed = result[task]
            used = {each.index for each in (placed.machine, placed.operator) if each is not None}
            held = {r for r in (*used, self._implied[index]) if r is not None and r < resources}
            modes = self._data.task2modes(index)
            number = next(m for m in modes if set(self._data.modes[m].resources) == held)
            mode = self._data.modes[number]
            paused = placed.end - placed.start - mode.duration
            scheduled.append(
                ScheduledTask(number, mode.resources, placed.start, placed.end, 0, paused)
            )
        return Solution(self._data, scheduled)

    def rows(self, solution: Solution) -> list[dict[str, Any]]:
        """A solution as a starting schedule."""
        if len(solution.tasks) != len(self._tasks):
            raise osched.OschedError(
                f"initial_solution has {len(solution.tasks)} tasks, and the data {len(self._tasks)}"
            )
        rows = []
        for index, task in self._tasks.items():
            given, machines = solution.tasks[index], [each.index for each in task.durations]
            used = set(self._data.task2resources(index)) - {self._implied[index]}
            held = [resource for resource in given.resources if resource in used]
            spare = [machine for machine in machines if machine >= self._data.num_resources]
            machine = next((resource for resource in (*held, *spare) if resource in machines), None)
            operator = next((resource for resource in held if resource != machine), None)
            rows.append(_row(task, given.start) | {"machine": machine, "operator": operator})
        for marker, tasks in self._markers.items():
            rows.append(_row(marker, max((solution.tasks[task].end for task in tasks), default=0)))
        return rows

    def _add_machines(self) -> None:
        setups: dict[int, dict[tuple[int, int], int]] = defaultdict(dict)
        for machine, before, after, duration in self._data.constraints.setup_times:
            setups[machine][before, after] = duration
        for index, resource in enumerate(self._data.resources):
            self.model.add_machine(downtime=resource.breaks, setups=setups[index])

    def _add_group(self, group: Group) -> int | None:
        """Returns the PyJobShop job of which these are all the tasks, if there is one."""
        owner: int | None = self._data.tasks[group.tasks[0]].job
        if owner is not None and sorted(self._data.jobs[owner].tasks) == group.tasks:
            given = self._data.jobs[owner]
            weight, due = given.weight, _due_date(given)
        else:
            owner, weight, due = None, 0, None
        job = self.model.add_job(ordered=group.is_ordered, weight=weight, due=due)
        for index in group.tasks:
            self._add_task(job, index, group.resource)
        return owner

    def _add_task(self, job: osched.Job, index: int, implied: int | None) -> None:
        model, given = self.model, self._data.tasks[index]
        durations, operators = choices(self._data, index, implied)
        release, deadline = max(given.earliest_start, 0), given.latest_end
        if index in self._owners:
            owner = self._owners[index]
            release, deadline = max(release, owner.release_date), min(deadline, owner.deadline)
        machines = [model.add_machine() if r is None else model.machines[r] for r in durations]
        task = self._tasks[index] = job.add_task(
            dict(zip(machines, durations.values(), strict=True)),
            operator=[model.machines[operator] for operator in operators] or None,
            family=index,
            resumable=given.allow_breaks,
            release=release,
            deadline=deadline if 0 <= deadline < MAX_VALUE else None,
        )
        self._implied[index] = implied
        if given.latest_start < MAX_VALUE:
            lag = -given.latest_start
            model.add_precedence(task, self._origin, min_lag=lag, kind="start_to_start")
        if given.earliest_end > 0:
            model.add_precedence(self._origin, task, min_lag=given.earliest_end, kind="end_to_end")
        if deadline < 0:
            model.add_precedence(task, self._origin, min_lag=-deadline)

    @cached_property
    def _owners(self) -> dict[int, Any]:
        return {task: job for job in self._data.jobs for task in job.tasks}

    @cached_property
    def _origin(self) -> osched.Task:
        return self._add_marker([], weight=0, deadline=0)

    def _add_marker(self, after: list[int], **terms: Any) -> osched.Task:
        marker = self.model.add_job(**terms).add_task(self.model.add_machine(), 0)
        self._markers[marker] = after
        for task in after:
            self.model.add_precedence(self._tasks[task], marker)
        return marker

    def _add_timings(self, within_jobs: set[tuple[int, int]]) -> None:
        for name in TIMINGS:
            source, relation, target = name.split("_")
            kind: Any = f"{source}_to_{target}"
            for first, second, delay in getattr(self._data.constraints, name):
                is_implied = name == "end_before_start" and (first, second) in within_jobs
                is_unbounded = relation == "before" and delay <= -MAX_VALUE
                if not is_unbounded and not (is_implied and delay <= 0):
                    self.model.add_precedence(
                        self._tasks[first],
                        self._tasks[second],
                        min_lag=delay,
                        max_lag=delay if relation == "at" else None,
                        kind=kind,
                    )


def _due_date(job: Any) -> int | None:
    return None if job.due_date is None or job.due_date >= MAX_VALUE else int(job.due_date)


def _row(task: osched.Task, start: int) -> dict[str, Any]:
    return {"job": task.job.index, "operation": task.operation, "start": start}
