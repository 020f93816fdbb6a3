"""A workshop in integers."""

from dataclasses import dataclass, field


@dataclass
class Machine:
    stops: list[tuple[int, int]] = field(default_factory=list)
    # The working hours and their period.
    shifts: tuple[list[tuple[int, int]], int] | None = None
    # By the family before, or None at first, and the family after.
    setups: dict[tuple[int | None, int], int] = field(default_factory=dict)

    def works_at(self, time):
        if any(start <= time < end for start, end in self.stops):
            return False
        if self.shifts is None:
            return True
        hours, period = self.shifts
        return any((time - start) % period < end - start for start, end in hours)


@dataclass
class Job:
    ordered: bool = True
    no_wait: bool = False
    release: int = 0
    due: int | None = None
    deadline: int | None = None
    weight: int = 1


@dataclass
class Task:
    job: int
    durations: dict[int, int]
    operators: list[int] = field(default_factory=list)
    family: int | None = None
    resumable: bool = False
    release: int = 0
    deadline: int | None = None
    # Any of "start", "machine" and "operator".
    pin: dict[str, int] = field(default_factory=dict)
    is_held_by_freeze: bool = True


@dataclass
class Link:
    before: int
    after: int
    min_lag: int = 0
    max_lag: int | None = None
    kind: str = "end_to_start"


@dataclass
class Workshop:
    machines: list[Machine]
    jobs: list[Job]
    tasks: list[Task]
    links: list[Link] = field(default_factory=list)
    permutation: bool = False
    freeze: int = 0
    # By the machines of two consecutive tasks.
    transports: dict[tuple[int, int], int] = field(default_factory=dict)
    # Weighted sums, in order of priority.
    objectives: list[dict[str, int]] = field(default_factory=lambda: [{"makespan": 1}])
