"""A shop as plain integers, what a solver answers, and a checker that shares no code with any."""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple


@dataclass
class Job:
    # For each task, its duration on each machine that can run it.
    tasks: list[dict[int, int]]
    family: int | None = None
    due: int | None = None
    weight: int = 1


class Shift(NamedTuple):
    """Every machine works for the first `length` of each `day`. All work fits in `days`."""

    length: int
    day: int
    days: int


@dataclass
class Shop:
    """Its objective is the weighted tardiness if the jobs have due dates, and else the makespan."""

    machines: int
    jobs: list[Job]
    # The tasks of a job may run in any order.
    is_open: bool = False
    no_wait: bool = False
    # By machine, and then by the families before and after.
    setups: dict[int, dict[tuple[int, int], int]] = field(default_factory=dict)
    shift: Shift | None = None
    # The arguments with which `osched.read` gives this shop, unless it is a generated one.
    source: tuple | None = None

    @property
    def has_due_dates(self):
        return any(job.due is not None for job in self.jobs)

    def setup(self, machine, before, after):
        return self.setups.get(machine, {}).get((before.family, after.family), 0)


class Answer(NamedTuple):
    # "optimal", "feasible", "infeasible" or "unknown".
    status: str
    objective: int | None = None
    lower_bound: int | None = None
    # Each task's machine and start, job by job.
    schedule: list[tuple[int, int]] | None = None


class WrongAnswerError(Exception):
    """A solver's answer breaks a rule of the shop, or contradicts what is known."""


def require(condition, fault):
    if not condition:
        raise WrongAnswerError(fault)


def check(shop, answer):
    """Holds an answer to its own schedule. Every shop of the benchmarks has one."""
    require(answer.status != "infeasible", "a shop with a schedule is called infeasible")
    if answer.status == "unknown" and answer.schedule is None and answer.objective is None:
        return
    value = objective_of(shop, answer.schedule or [])
    require(value == answer.objective, f"the schedule's objective is {value}")
    require(answer.status != "optimal" or answer.lower_bound == value, "the proof leaves a gap")


def objective_of(shop, schedule):
    """The objective of a schedule, which must keep every rule."""
    require(len(schedule) == sum(len(job.tasks) for job in shop.jobs), "tasks are missing or extra")
    placements, sequences, job_ends = iter(schedule), defaultdict(list), []
    for number, job in enumerate(shop.jobs):
        spans = []
        for durations, (machine, start) in zip(job.tasks, placements, strict=False):
            require(machine in durations, f"job {number} cannot use machine {machine}")
            end = start + durations[machine]
            require(_is_working_time(shop.shift, start, end), f"job {number} is out of hours")
            spans.append((start, end))
            if end > start:
                sequences[machine].append((start, end, number))
        _check_job(shop, number, spans)
        job_ends.append(max(end for _, end in spans))
    for machine, sequence in sequences.items():
        for (_, end, before), (start, _, after) in pairwise(sorted(sequence)):
            setup = shop.setup(machine, shop.jobs[before], shop.jobs[after])
            require(end + setup <= start, f"machine {machine} starts job {after} too early")
    if not shop.has_due_dates:
        return max(job_ends)
    return sum(
        job.weight * max(end - job.due, 0) for job, end in zip(shop.jobs, job_ends, strict=True)
    )


def _is_working_time(shift, start, end):
    return start >= 0 and (shift is None or start % shift.day + end - start <= shift.length)


def _check_job(shop, number, spans):
    if shop.is_open:
        spans = sorted((start, end) for start, end in spans if end > start)
    for (_, end), (start, _) in pairwise(spans):
        require(end <= start, f"job {number} starts a task too early")
        require(end == start or not shop.no_wait, f"job {number} waits")
