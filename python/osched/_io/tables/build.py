"""Turns what the tables say into a model."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from osched._checks import shown
from osched._errors import OschedError
from osched._io.advice import SOME_HEADER, mapping_advice, naming, omitting_advice
from osched._io.cells import MOST_CELLS
from osched._io.tables.columns import Entry
from osched._io.tables.companions import INITIAL
from osched._io.tables.plan import Downtime, Names, Order, Plan, Step
from osched._io.tables.times import Times
from osched._io.tables.work import Work
from osched._modelling.builder import ModelBuilder
from osched._modelling.handles import Job, Machine

# What stands for every machine, unless one has that name.
_ALL = {"all", "all machines", "*", "alle", "toutes", "tous", "todas", "todos"}


class Builder:
    """Adds the machines with their setups and stops, and then the jobs."""

    def __init__(self, plan: Plan, times: Times, work: Work) -> None:
        self._plan, self._times, self._work = plan, times, work
        self._machine_names, self._families = Names(plan.notes), Names(plan.notes)
        self._machines: dict[str | None, Machine] = {}
        # By table and noun, the names that no operation has.
        self._unknown: dict[tuple[str, str], dict[str, None]] = {}
        if plan.setups and not any(step.family for step in plan.steps()):
            _make_jobs_families(plan)
        for step in plan.steps():
            if step.family:
                self._families.add(step.family)
            for choice in step.choices:
                self._machine_names.add(choice.machine)
            for operator in step.operators:
                self._machine_names.add(operator)

    def model(self) -> ModelBuilder:
        model = ModelBuilder(start=self._times.start)
        names = dict.fromkeys(map(self._machine_names.add, self._plan.machines))
        setups = self._setups() if self._plan.setups else {}
        for name in names or self._machine_names:
            own = setups.get(name, {})
            self._machines[name] = model.add_machine(
                name,
                setups={pair: time for pair, time in own.items() if pair[0] is not None},
                initial_setups={pair[1]: time for pair, time in own.items() if pair[0] is None},
            )
        shared = sum(self._is_all(stop.machine) for stop in self._plan.downtime)
        if shared * len(self._machines) > MOST_CELLS:
            raise OschedError(f"the machines' stops are past the limit of {MOST_CELLS:,}")
        for stop in self._plan.downtime:
            self._add_downtime(stop)
        for name in self._plan.job_names:
            self._add_job(model, name, self._plan.jobs[name])
        for (table, noun), unknown in self._unknown.items():
            listed = ", ".join(unknown)
            self._plan.notes.append(f"{table}: not used, as no operation has the {noun}: {listed}")
        return model

    def _setups(self) -> dict[str, dict[tuple[str | None, str], Any]]:
        setups: dict[str, dict[tuple[str | None, str], Any]] = {}
        # An operator changes over only where a row names it.
        machines = {self._machine_names.add(choice.machine) for choice in self._plan.choices()}
        if len(machines) * sum(setup.machine is None for setup in self._plan.setups) > MOST_CELLS:
            raise OschedError(f"the machines' setups are past the limit of {MOST_CELLS:,} times")
        for machine, before, after, duration in self._plan.setups:
            if before and not self._families.get(before) and before.name.lower() in INITIAL:
                before = None
            if machine and self._is_all(machine):
                machine = None
            time = self._times.span(duration)
            family = self._known(self._families, after, "family")
            previous = before and self._known(self._families, before, "family")
            name = machine and self._known(self._machine_names, machine, "machine")
            if family is None or (before and previous is None) or (machine and name is None):
                continue
            for each in [name] if name else machines:
                if setups.setdefault(each, {}).setdefault((previous, family), time) != time:
                    raise duration.error("differs from an earlier time for the same setup")
        return setups

    def _is_all(self, machine: Entry) -> bool:
        return machine.key in _ALL and self._machine_names.get(machine) is None

    def _known(self, names: Names, entry: Entry, noun: str) -> str | None:
        """A list of setups or stops may cover more than today's jobs, or have a slip."""
        name = names.get(entry)
        if name is None:
            self._unknown.setdefault((entry.column.grid.name, noun), {})[shown(entry.name)] = None
        return name

    def _add_downtime(self, stop: Downtime) -> None:
        times, last = self._times, stop.last
        start: Any = times.moment(stop.start)
        try:
            end = times.moment(last, is_end=True) if stop.has_end else start + times.span(last)
        except OverflowError:
            raise last.error("ends the stop past the year 9999") from None
        written = shown(stop.start.value)
        if isinstance(start, datetime) != isinstance(end, datetime):
            raise last.error(f"and the start {written} must both be dates, or neither")
        if end < start:
            raise last.error(f"is before the stop's start, {written}")
        if self._is_all(stop.machine):
            for machine in self._machines.values():
                machine.add_downtime(start, end)
        elif name := self._known(self._machine_names, stop.machine, "machine"):
            self._machines[name].add_downtime(start, end)

    def _add_job(self, model: ModelBuilder, name: str, order: Order) -> None:
        if not order.steps:
            raise order.name.error("is a job without operations; add them, or delete the row")
        facts = {role: self._agreed(own, role) for role, own in order.facts.items()}
        job = model.add_job(name, ordered=self._plan.kind != "openshop", **facts)
        model._data.job_sources[job.index] = order.name.column.grid.place(order.name.row)
        used: set[str] = set()
        for number, step in enumerate(order.steps, 1):
            task_name = step.name
            while task_name in used:
                task_name = f"{task_name} ({number})"
            if task_name:
                used.add(task_name)
            self._add_task(job, order, step, task_name)

    def _agreed(self, entries: list[Entry], role: str) -> Any:
        """The one value that all of a job's rows give."""
        first = self._times.fact(entries[0], role)
        for entry in entries[1:]:
            if self._times.fact(entry, role) != first:
                raise entry.error(
                    f"differs from {shown(entries[0].value)}, the job's {role} in "
                    f"{entries[0].column.grid.place(entries[0].row)}; a job has only one. "
                    f"Give it once or, {omitting_advice(role)}"
                )
        return first

    def _add_task(self, job: Job, order: Order, step: Step, name: str | None) -> None:
        machine: Machine | dict[Machine, Any]
        if len(step.choices) == 1:
            machine = self._machine(step.choices[0].machine)
            duration = self._work.duration(step.choices[0], order, self._times)
        else:
            machine, duration = self._durations(order, step), None
        operators = self._operators(step.operators) if step.operators else None
        family = step.family and self._families.add(step.family)
        job.add_task(machine, duration, name=name, family=family, operator=operators)

    def _durations(self, order: Order, step: Step) -> dict[Machine, Any]:
        """On each machine of a choice, in the model's order."""
        rows: dict[Machine, int] = {}
        durations: dict[Machine, Any] = {}
        for choice in step.choices:
            machine = self._machine(choice.machine)
            if rows.setdefault(machine, choice.machine.row) != choice.machine.row:
                raise choice.machine.error(
                    "is listed twice for one operation; delete a row, or give each operation "
                    "a number of its own"
                )
            durations[machine] = self._work.duration(choice, order, self._times)
        return dict(sorted(durations.items(), key=lambda pair: pair[0].index))

    def _operators(self, entries: Sequence[Entry]) -> Machine | set[Machine]:
        """The model checks a lone operator sooner than a set of one."""
        return self._machine(entries[0]) if len(entries) == 1 else set(map(self._machine, entries))

    def _machine(self, entry: Entry) -> Machine:
        return self._machines[self._machine_names.add(entry)]


def _make_jobs_families(plan: Plan) -> None:
    """Without families, setups are between jobs, or else between their products."""
    products = {job.product.key for job in plan.jobs.values() if job.product}
    by_product = any(setup.after.key in products for setup in plan.setups)
    for setup in plan.setups:
        if not by_product and plan.job_names.get(setup.after) is None:
            raise setup.after.error(
                "is no job, and may be a family, but no operation has one; "
                f"add a family column or {mapping_advice('family')}",
                naming("family", SOME_HEADER),
            )
    for job in plan.jobs.values():
        for step in job.steps:
            step.family = job.product if by_product else job.name
