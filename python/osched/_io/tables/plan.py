"""What a shop's tables say, before their times are read."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from osched._errors import OschedError
from osched._io.advice import Caution
from osched._io.cells import folded
from osched._io.options import ReadOptions
from osched._io.tables.columns import Column, Entry, Table

JOB_FACTS = ("release", "due", "deadline", "weight")
EXTRA_ROLES = ("setup", "teardown")
# What a row may say of a whole job.
JOB_ROLES = ("job", *JOB_FACTS, "family", "quantity", *EXTRA_ROLES)
STEP_ROLES = ("operation", "order", "machine", "alternatives", "duration", "operator")
OPERATION_ROLES = ("job", *STEP_ROLES, "route", *JOB_ROLES[1:])


class Choice(NamedTuple):
    machine: Entry
    duration: Entry
    # The setup and teardown times, which add to the duration.
    extras: tuple[Entry, ...] = ()
    quantity: Entry | None = None

    def with_extra(self, time: Entry) -> "Choice":
        for other in self.extras:
            is_teardown = ["teardown" in e.column.meaning.ranks for e in (time, other)]
            if other.column.grid is not time.column.grid and is_teardown[0] == is_teardown[1]:
                raise time.error(f"is for an operation that has such a time in {other.place} too")
        return self._replace(extras=(*self.extras, time))


@dataclass(slots=True)
class Step:
    """An operation."""

    choices: list[Choice]
    name: str | None = None
    family: Entry | None = None
    operators: Sequence[Entry] = ()
    # What the table's order column says.
    number: Entry | None = None


@dataclass(slots=True)
class Order:
    """A job."""

    name: Entry
    steps: list[Step] = field(default_factory=list)
    # By role. A fact may be repeated on each of the job's rows.
    facts: dict[str, list[Entry]] = field(default_factory=dict)
    # Those given for the job as a whole.
    quantities: list[Entry] = field(default_factory=list)
    # That whose routing it follows.
    product: Entry | None = None

    def add_fact(self, role: str, entry: Entry) -> None:
        """Adds a fact, unless it only repeats the cell above."""
        own = self.facts.setdefault(role, [])
        if not own or own[-1].value != entry.value or own[-1].column is not entry.column:
            own.append(entry)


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
    # Its end, or else its length.
    last: Entry
    has_end: bool


class Names:
    """Names that differ only in case or a final period are one, spelled as it came first."""

    def __init__(self, notes: list[str]) -> None:
        self._spellings: dict[str, str] = {}
        self._firsts: dict[str, str] = {}
        self._notes, self._noted = notes, False

    def add(self, entry: Entry) -> str:
        """The name's first spelling."""
        if type(entry.value) is str and entry.value in self._firsts:
            return self._firsts[entry.value]
        name = entry.name
        if name not in self._firsts:
            first = self._firsts[name] = self._spellings.setdefault(entry.key, name)
            if first != name and not self._noted:
                self._noted = True
                self._notes.append(f"{entry.place}: {name!r} is taken for {first!r}")
        return self._firsts[name]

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
    """The readers of the layouts fill it, under the user's options."""

    def __init__(self, name: str, options: ReadOptions) -> None:
        self.name, self.options, self.mapped = name, options, options.columns or {}
        # That which the shop must be held to.
        self.kind = options.kind
        self.notes: list[str] = []
        # Of single cells. Reading goes on past them, but only to find what else is wrong.
        self.faults: list[OschedError] = []
        self.jobs: dict[str, Order] = {}
        self.job_names = Names(self.notes)
        self.setups: list[Setup] = []
        self.downtime: list[Downtime] = []
        # Where a matrix has a column per machine, they keep that order.
        self.machines: list[Entry] = []
        # Those that are read, so that their other columns can be reviewed.
        self.tables: list[Table] = []
        # Whether the jobs are orders, which were given the operations of their products.
        self.has_orders = False

    def use(self, table: Table) -> Table:
        """Registers a table that is about to be read, and refuses one of a doubtful shape."""
        self.tables.append(table)
        table.require_shape()
        for role in (*EXTRA_ROLES, "quantity"):
            # A column of words, such as the name of a fixture under "Setup", holds no times.
            is_guess = table.has(role) and role not in table.mapped
            if is_guess and _has_only_words(table, table.columns[role]):
                del table.columns[role]
        ranks = table.columns.get("weight") if "weight" not in table.mapped else None
        if ranks and ranks.says("prio") and _has_only_words(table, ranks):
            del table.columns["weight"]
            self.warn(
                f"{table.grid.name}: {ranks.label} holds words, so all jobs weigh the same; "
                "for weights, write numbers"
            )
        return table

    def warn(self, doubt: str) -> None:
        """Notes that the model may not be the shop that was meant."""
        self.notes.append(Caution(doubt))

    def job(self, name: Entry) -> Order:
        """The job of this name, which is added if it is new."""
        key = self.job_names.add(name)
        if key not in self.jobs:
            self.jobs[key] = Order(name)
        return self.jobs[key]

    def steps(self) -> Iterator[Step]:
        return (step for job in self.jobs.values() for step in job.steps)

    def choices(self) -> Iterator[Choice]:
        return (choice for step in self.steps() for choice in step.choices)

    def facts(self, role: str) -> list[Entry]:
        return [entry for job in self.jobs.values() for entry in job.facts.get(role, ())]

    def spans(self) -> list[Entry]:
        """Every cell that holds a length of time."""
        entries = [time for choice in self.choices() for time in (choice.duration, *choice.extras)]
        entries += [setup.duration for setup in self.setups]
        return entries + [stop.last for stop in self.downtime if not stop.has_end]

    def moments(self) -> list[Entry]:
        """Every cell that holds a point in time."""
        entries = [*self.facts("release"), *self.facts("due"), *self.facts("deadline")]
        for stop in self.downtime:
            entries += [stop.start, stop.last] if stop.has_end else [stop.start]
        return entries

    def skip_totals(self, table: Table, row: int) -> None:
        self.notes.append(f"{table.grid.place(row)}: a row of totals is not used")


def _has_only_words(table: Table, column: Column) -> bool:
    texts = (entry.name for entry in table.filled(column))
    return table.is_filled(column) and not any(re.match(r"[^A-Za-z]|PT?\d", text) for text in texts)
