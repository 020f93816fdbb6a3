"""A model's contents in columns, so that a large one costs no object per task."""

import os
from bisect import bisect_left
from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from operator import attrgetter
from typing import Any, NamedTuple, Self, TypeAlias

from osched._checks import Exact
from osched._errors import OschedError
from osched._modelling.clock import NUMBERS, Clock
from osched._modelling.objectives import MAKESPAN, Objective
from osched._modelling.shifts import Calendar

Family: TypeAlias = str | int
# By the family before, which is `None` for a machine's first task, and the family after.
Setups: TypeAlias = dict[tuple[Family | None, Family], Exact]

MOST_MACHINES = 1_000_000
MOST_TASKS = 2_000_000
_CONTAINERS = frozenset((list, dict, set))


def require_room(tasks: int, what: str) -> None:
    """Refuses more tasks than a model may have."""
    if tasks > MOST_TASKS:
        raise OschedError(f"{what}: {tasks:,} tasks are past the limit of {MOST_TASKS:,}")


def new_stamp() -> bytes:
    """Marks the items of one addition to a model.

    A stamp and an index identify an item in every copy of the model, pickled or not, and tell it
    from one that another copy added at the same index.
    """
    return os.urandom(8)


class Precedence(NamedTuple):
    before: int
    after: int
    min_lag: Exact
    max_lag: Exact | None
    # The moments of the two tasks between which the lags count: "start" or "end".
    anchors: tuple[str, str] = ("end", "start")


class Constraint(NamedTuple):
    """The arguments of the model's method `add_<kind>`, in their order."""

    kind: str
    machines: tuple[int, ...] = ()
    tasks: tuple[int, ...] = ()
    time: Exact | None = None


class Stop(NamedTuple):
    machine: int
    start: Exact
    end: Exact


class Pin(NamedTuple):
    start: Exact | None = None
    machine: int | None = None
    operator: int | None = None


@dataclass(slots=True, eq=False, repr=False)
class ShopData:
    """Validated values. Lists have an entry per item; dictionaries hold what few items have.

    Copies share the values inside the columns, so none but `job_tasks` is changed in place.
    """

    clock: Clock = field(default_factory=Clock)
    # In order of priority.
    objectives: tuple[Objective, ...] = MAKESPAN
    is_permutation: bool = False
    # No task starts earlier unless its start is pinned.
    frozen_until: Exact = 0
    # Whether a solve or a query rests on it, so that it must not change.
    is_snapshot: bool = False

    machine_stamps: list[bytes] = field(default_factory=list)
    machine_names: dict[int, str] = field(default_factory=dict)
    machine_shifts: dict[int, Calendar] = field(default_factory=dict)
    machine_setups: dict[int, Setups] = field(default_factory=dict)
    stops: list[Stop] = field(default_factory=list)

    job_stamps: list[bytes] = field(default_factory=list)
    job_is_ordered: list[bool] = field(default_factory=list)
    job_tasks: list[list[int]] = field(default_factory=list)
    job_names: dict[int, str] = field(default_factory=dict)
    job_releases: dict[int, Exact] = field(default_factory=dict)
    job_deadlines: dict[int, Exact] = field(default_factory=dict)
    job_dues: dict[int, Exact] = field(default_factory=dict)
    job_weights: dict[int, Exact] = field(default_factory=dict)
    no_wait_jobs: set[int] = field(default_factory=set)
    # Where a job was read from, such as "ft06.txt, line 3".
    job_sources: dict[int, str] = field(default_factory=dict)

    task_stamps: list[bytes] = field(default_factory=list)
    task_jobs: list[int] = field(default_factory=list)
    # Of a task with a choice, these two hold the first.
    task_machines: list[int] = field(default_factory=list)
    durations: list[Exact] = field(default_factory=list)
    task_choices: dict[int, dict[int, Exact]] = field(default_factory=dict)
    task_operators: dict[int, tuple[int, ...]] = field(default_factory=dict)
    task_families: dict[int, Family] = field(default_factory=dict)
    resumable_tasks: set[int] = field(default_factory=set)
    pins: dict[int, Pin] = field(default_factory=dict)
    task_names: dict[int, str] = field(default_factory=dict)
    task_releases: dict[int, Exact] = field(default_factory=dict)
    task_deadlines: dict[int, Exact] = field(default_factory=dict)
    task_data: dict[int, Any] = field(default_factory=dict)

    precedences: list[Precedence] = field(default_factory=list)
    constraints: list[Constraint] = field(default_factory=list)

    variable_stamps: list[bytes] = field(default_factory=list)
    variable_domains: list[tuple[int, ...]] = field(default_factory=list)
    variable_names: dict[int, str] = field(default_factory=dict)
    variable_data: dict[int, Any] = field(default_factory=dict)
    # The left variable, the comparison, the right variable and its offset.
    relations: list[tuple[int, str, int, int]] = field(default_factory=list)
    all_different: list[tuple[int, ...]] = field(default_factory=list)

    # The scope and the name of each named item. A task's scope is the index of its job.
    used_names: set[tuple[str | int, str]] = field(default_factory=set)

    @classmethod
    def from_rows(
        cls,
        machine_count: int,
        machines: Sequence[Sequence[int]],
        durations: Sequence[Sequence[Exact]],
        *,
        ordered: bool,
        clock: Clock = NUMBERS,
    ) -> Self:
        """A shop from two validated matrices with a row per job."""
        require_room(sum(map(len, durations)), "the shop")
        data, stamp = cls(clock), new_stamp()
        jobs, lengths = data.task_jobs, data.durations
        for job, (route, times) in enumerate(zip(machines, durations, strict=True)):
            first = len(lengths)
            lengths += times
            jobs += [job] * len(times)
            data.job_tasks.append(list(range(first, len(lengths))))
            data.task_machines += route
        data.machine_stamps = [stamp] * machine_count
        data.job_stamps = [stamp] * len(durations)
        data.job_is_ordered = [ordered] * len(durations)
        data.task_stamps = [stamp] * len(data.durations)
        return data

    def append_task(self, job: int, machine: int, duration: Exact, stamp: bytes) -> None:
        """Fills the columns that every task has."""
        self.job_tasks[job].append(len(self.task_stamps))
        self.task_stamps.append(stamp)
        self.task_jobs.append(job)
        self.task_machines.append(machine)
        self.durations.append(duration)

    def copy(self) -> Self:
        """A copy that later changes to this one do not reach."""
        copy = type(self)(*[v.copy() if type(v) in _CONTAINERS else v for v in _columns(self)])
        copy.job_tasks = list(map(list.copy, self.job_tasks))
        copy.is_snapshot = False
        return copy

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        copy = memo[id(self)] = self.copy()
        copy.is_snapshot = self.is_snapshot
        copy.task_data, copy.variable_data = deepcopy((self.task_data, self.variable_data), memo)
        return copy

    def operation(self, task: int) -> int:
        """A task's place within its job."""
        return bisect_left(self.job_tasks[self.task_jobs[task]], task)

    def choices(self, task: int) -> dict[int, Exact]:
        """The machines that can run a task, pinned or not, and its duration on each."""
        return self.task_choices.get(task) or {self.task_machines[task]: self.durations[task]}

    def first_machine(self, task: int) -> int:
        """The machine that a task is pinned to, or else the first of its choices."""
        pinned = self.pins[task].machine if task in self.pins else None
        return self.task_machines[task] if pinned is None else pinned

    def allowed_operators(self, task: int) -> tuple[int, ...]:
        """The operators that a task's pin leaves it."""
        pinned = self.pins.get(task, Pin()).operator
        return self.task_operators.get(task, ()) if pinned is None else (pinned,)

    def last_event(self) -> Exact:
        """The latest release, pinned start or end of a stop."""
        times = [self.frozen_until, *self.job_releases.values(), *self.task_releases.values()]
        times += [stop.end for stop in self.stops] + [pin.start or 0 for pin in self.pins.values()]
        return max(times)

    def machine_label(self, machine: int) -> str:
        """A machine as messages name it."""
        return f"machine {self.machine_names.get(machine, machine)!r}"

    def job_label(self, job: int) -> str:
        """A job as messages name it."""
        label = f"job {self.job_names.get(job, job)!r}"
        return f"{self.job_sources[job]}: {label}" if job in self.job_sources else label

    def task_label(self, task: int) -> str:
        """A task as messages name it."""
        job, name = self.task_jobs[task], self.task_names.get(task)
        return self.operation_label(job, self.operation(task), name)

    def operation_label(self, job: int, operation: int, name: str | None) -> str:
        """A task as messages name it, even before it is added."""
        task = f"operation {operation}" if name is None else f"task {name!r}"
        return f"{self.job_label(job)}, {task}"

    def precedence_label(self, before: int, after: int) -> str:
        """A precedence as messages name it."""
        return f"precedence from ({self.task_label(before)}) to ({self.task_label(after)})"


_columns = attrgetter(*ShopData.__dataclass_fields__)
