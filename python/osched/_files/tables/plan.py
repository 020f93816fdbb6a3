"""What a shop's tables say, before their times are read."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from osched._files.tables.cells import folded
from osched._files.tables.columns import Entry, Table

JOB_FACTS = ("release", "due", "deadline", "weight")


class Choice(NamedTuple):
    machine: Entry
    duration: Entry


@dataclass(slots=True)
class Step:
    """An operation."""

    choices: list[Choice]
    name: str | None = None
    family: Entry | None = None
    operators: list[Entry] = field(default_factory=list)


@dataclass(slots=True)
class Order:
    """A job."""

    name: Entry
    steps: list[Step] = field(default_factory=list)
    # By role. A fact may be repeated on each of the job's rows.
    facts: dict[str, list[Entry]] = field(default_factory=dict)


class Setup(NamedTuple):
    # `None` for all machines.
    machine: Entry | None
    # `None` for a machine's first task.
    before: Entry | None
    after: Entry
    duration: Entry


class Downtime(NamedTuple):
    machine: Entry
    start: Entry
    end: Entry | None
    duration: Entry | None


class Names:
    """Names that differ only in case or a final period are one, spelled as it came first."""

    def __init__(self, notes: list[str]) -> None:
        self._spellings: dict[str, str] = {}
        self._notes, self._noted = notes, False

    def add(self, entry: Entry) -> str:
        """The name's first spelling."""
        name = entry.name
        first = self._spellings.setdefault(entry.key, name)
        if first != name and not self._noted:
            self._noted = True
            self._notes.append(f"{entry.place}: {name!r} is taken for {first!r}")
        return first

    def get(self, entry: Entry) -> str | None:
        """The same, for a name that must have been added."""
        return self._spellings.get(entry.key)

    def __iter__(self) -> Iterator[str]:
        """In natural order, so that the order of the rows does not show in the model."""
        return iter(sorted(self._spellings.values(), key=natural_key))


def natural_key(name: str) -> tuple[list[str | int], str]:
    """Puts M2 before M10."""
    parts = re.split(r"([0-9]{1,18})", folded(name))
    return [int(part) if place % 2 else part for place, part in enumerate(parts)], name


class Plan:
    """The readers of the layouts fill it."""

    def __init__(self) -> None:
        self.notes: list[str] = []
        self.jobs: dict[str, Order] = {}
        self.job_names = Names(self.notes)
        self.setups: list[Setup] = []
        self.downtime: list[Downtime] = []
        # Where a matrix has a column per machine, they keep that order.
        self.machines: list[Entry] = []

    def job(self, name: Entry) -> Order:
        """The job of this name, which is added if it is new."""
        key = self.job_names.add(name)
        if key not in self.jobs:
            self.jobs[key] = Order(name)
        return self.jobs[key]

    def steps(self) -> Iterator[Step]:
        """Those of all jobs."""
        return (step for job in self.jobs.values() for step in job.steps)

    def facts(self, role: str) -> list[Entry]:
        """Those of all jobs."""
        return [entry for job in self.jobs.values() for entry in job.facts.get(role, ())]

    def spans(self) -> list[Entry]:
        """Every cell that holds a length of time."""
        entries = [choice.duration for step in self.steps() for choice in step.choices]
        entries += [setup.duration for setup in self.setups]
        return entries + [stop.duration for stop in self.downtime if stop.duration]

    def moments(self) -> list[Entry]:
        """Every cell that holds a point in time."""
        entries = [*self.facts("release"), *self.facts("due"), *self.facts("deadline")]
        return entries + [end for stop in self.downtime for end in (stop.start, stop.end) if end]

    def skip_totals(self, table: Table, row: int) -> None:
        """Notes that a row of sums is passed over."""
        self.notes.append(f"{table.grid.place(row)}: a row of totals is not used")
