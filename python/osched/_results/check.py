"""Lists the rules that a schedule breaks, from the model as stated and without the solver."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from heapq import merge
from itertools import accumulate, islice, pairwise
from typing import NamedTuple

from osched import _core
from osched._checks import Exact
from osched._modelling.data import Pin, Precedence, ShopData, Stop
from osched._modelling.handles import Machine, Task
from osched._modelling.shifts import breaks
from osched._results.entries import UNKNOWN, Entry, Matched, PlacedRow, match
from osched._results.wording import lag_rule

_UNPINNED = Pin()


@dataclass(frozen=True, slots=True)
class Violation:
    """A rule that a schedule breaks. `str` gives its text.

    Attributes:
        kind: "missing", "repeated", "unknown", "machine", "operator", "duration", "release",
            "deadline", "pin", "freeze", "order", "no_wait", "precedence", "overlap", "setup",
            "stop", "shifts" or "permutation".
        text: What is wrong, with the names and the times.
        tasks: The tasks concerned.
        machine: The machine or operator concerned, if any.
    """

    __module__ = "osched"

    kind: str
    text: str
    tasks: tuple[Task, ...] = ()
    machine: Machine | None = None

    def __str__(self) -> str:
        return self.text


class _Run(NamedTuple):
    start: Exact
    end: Exact
    task: int
    # Empty if it occupies nothing.
    machines: tuple[int, ...]


def check(data: ShopData, rows: Iterable[PlacedRow]) -> list[Violation]:
    """All that is wrong with a schedule in any of its forms."""
    return violations(data, match(data, rows))


def violations(data: ShopData, matched: Matched) -> list[Violation]:
    """The same for a schedule that has been matched."""
    return list(_Checker(data).run(matched))


class _Checker:
    def __init__(self, data: ShopData) -> None:
        self._data, self._at, self._span = data, data.clock.moment, data.clock.span
        self._runs: dict[int, _Run] = {}
        self._stops: dict[int, list[Stop]] = {}
        for stop in sorted(stop for stop in data.stops if stop.start < stop.end):
            self._stops.setdefault(stop.machine, []).append(stop)
        # The latest end up to each stop, which rises even where stops overlap.
        self._reached = {
            machine: list(accumulate((stop.end for stop in stops), max))
            for machine, stops in self._stops.items()
        }

    def run(self, matched: Matched) -> Iterator[Violation]:
        data = self._data
        for stray in matched.strays:
            yield Violation("unknown", f"{stray} is not a task of the model")
        for task in dict.fromkeys(matched.repeats):
            yield self._of("repeated", task, "is in the schedule more than once")
        for task in range(len(data.durations)):
            if task not in matched.entries:
                yield self._of("missing", task, "is not in the schedule")
                continue
            yield from self._place(task, matched.entries[task])
            yield from self._windows(self._runs[task])
        for job, tasks in enumerate(data.job_tasks):
            yield from self._job(job, [self._runs[task] for task in tasks if task in self._runs])
        for link in data.precedences:
            yield from self._precedence(link)
        sequences: dict[int, list[_Run]] = {}
        for run in sorted(self._runs.values()):
            for machine in run.machines:
                sequences.setdefault(machine, []).append(run)
        for machine, runs in sorted(sequences.items()):
            yield from self._overlaps(runs, machine)
            yield from self._setups(runs, machine)
        if data.is_permutation:
            yield from self._permutation(sequences)

    def _of(
        self, kind: str, task: int, fact: str, other: int | None = None, machine: int | None = None
    ) -> Violation:
        data = self._data
        tasks = tuple(Task(data, each) for each in (other, task) if each is not None)
        where = None if machine is None or machine == UNKNOWN else Machine(data, machine)
        return Violation(kind, f"{data.task_label(task)} {fact}", tasks, where)

    def _place(self, task: int, entry: Entry) -> Iterator[Violation]:
        """Checks the machine, the operator and the length, and records the run."""
        data, pin = self._data, self._data.pins.get(task, _UNPINNED)
        choices, taken = data.choices(task), []
        roles = (
            ("machine", entry.machine, tuple(choices), pin.machine),
            ("operator", entry.operator, data.task_operators.get(task, ()), pin.operator),
        )
        for role, given, allowed, pinned in roles:
            used = allowed[0] if given is None and len(allowed) == 1 else given
            taken.append(used)
            if used is None and allowed:
                yield self._of(role, task, f"has a choice, but the schedule names no {role}")
            elif used == UNKNOWN:
                yield self._of(role, task, f"has as its {role} one that is not in the model")
            elif used is not None and used not in allowed:
                fact = f"cannot have {data.machine_label(used)} as its {role}"
                yield self._of(role, task, fact, machine=used)
            elif used is not None and pinned not in (None, used):
                fact = f"has {data.machine_label(used)}, but is pinned to another {role}"
                yield self._of("pin", task, fact, machine=used)

        machines = tuple(used for used in taken if used is not None and used != UNKNOWN)
        duration = choices.get(UNKNOWN if taken[0] is None else taken[0])
        end = entry.start if entry.end is None else entry.end
        if duration is not None:
            proper = self._proper_end(task, entry.start, duration, machines)
            end = proper if entry.end is None else end
            if end != proper:
                fact = (
                    f"runs from {self._at(entry.start)} to {self._at(end)}, but with its duration "
                    f"of {self._span(duration)} it ends at {self._at(proper)}"
                )
                yield self._of("duration", task, fact)
        run = self._runs[task] = _Run(entry.start, end, task, machines if end > entry.start else ())
        yield from self._stoppages(run)

    def _stops_after(
        self, machines: tuple[int, ...], time: Exact
    ) -> Iterator[tuple[Exact, Exact, str]]:
        """The stops that end after a time, by their starts. Those between shifts may be empty."""

        def between_shifts(machine: int) -> Iterator[tuple[Exact, Exact, str]]:
            for start, end in breaks(self._data.machine_shifts[machine], self._data.clock, time):
                yield start, end, "shifts"

        def one_off(machine: int) -> Iterator[tuple[Exact, Exact, str]]:
            stops = self._stops[machine]
            for index in range(bisect_right(self._reached[machine], time), len(stops)):
                if stops[index].end > time:
                    yield stops[index].start, stops[index].end, "stop"

        streams = [between_shifts(m) for m in machines if m in self._data.machine_shifts]
        streams += [one_off(machine) for machine in machines if machine in self._stops]
        return islice(merge(*streams), 2 * _core.MOST_SHIFTS)

    def _proper_end(
        self, task: int, start: Exact, duration: Exact, machines: tuple[int, ...]
    ) -> Exact:
        now, left = start, duration
        if task in self._data.resumable_tasks and duration:
            for begins, ends, _ in self._stops_after(machines, start):
                if begins >= now + left:
                    break
                left -= max(begins - now, 0)
                now = max(now, ends)
        return now + left

    def _stoppages(self, run: _Run) -> Iterator[Violation]:
        """The first stop that a task meets, on each of its machines."""
        data = self._data
        if not data.stops and not data.machine_shifts:
            return
        is_resumable = run.task in data.resumable_tasks
        for machine in run.machines:
            for start, end, kind in self._stops_after((machine,), run.start):
                if start >= run.end or (is_resumable and start > run.start):
                    break
                if start < end:
                    state = "off shift" if kind == "shifts" else "stopped"
                    fact = (
                        f"runs from {self._at(run.start)} to {self._at(run.end)}, but "
                        f"{data.machine_label(machine)} is {state} from {self._at(start)} "
                        f"to {self._at(end)}"
                    )
                    yield self._of(kind, run.task, fact, machine=machine)
                    break

    def _windows(self, run: _Run) -> Iterator[Violation]:
        data, task, at = self._data, run.task, self._at
        job, pinned = data.task_jobs[task], data.pins.get(task, _UNPINNED).start
        release = max(data.job_releases.get(job, 0), data.task_releases.get(task, 0))
        if run.start < release:
            fact = f"starts at {at(run.start)}, before its release at {at(release)}"
            yield self._of("release", task, fact)
        deadline = min(data.job_deadlines.get(job, run.end), data.task_deadlines.get(task, run.end))
        if run.end > deadline:
            fact = f"ends at {at(run.end)}, after its deadline at {at(deadline)}"
            yield self._of("deadline", task, fact)
        if pinned is not None and run.start != pinned:
            yield self._of("pin", task, f"starts at {at(run.start)}, but is pinned to {at(pinned)}")
        if pinned is None and data.frozen_until and run.start < data.frozen_until:
            fact = f"starts at {at(run.start)}, but all before {at(data.frozen_until)} is frozen"
            yield self._of("freeze", task, fact)

    def _job(self, job: int, runs: list[_Run]) -> Iterator[Violation]:
        data = self._data
        if not data.job_is_ordered[job]:
            yield from self._overlaps(sorted(run for run in runs if run.end > run.start), None)
            return
        for first, second in pairwise(runs):
            waits = (
                job in data.no_wait_jobs
                and second.start > first.end
                and data.operation(second.task) == data.operation(first.task) + 1
            )
            if waits or second.start < first.end:
                fact = (
                    f"starts at {self._at(second.start)}, {'not as' if waits else 'before'} "
                    f"({data.task_label(first.task)}) ends at {self._at(first.end)}"
                )
                yield self._of("no_wait" if waits else "order", second.task, fact, first.task)

    def _precedence(self, link: Precedence) -> Iterator[Violation]:
        if link.before in self._runs and link.after in self._runs:
            source = getattr(self._runs[link.before], link.anchors[0])
            target = getattr(self._runs[link.after], link.anchors[1])
            lag = target - source
            if lag < link.min_lag or (link.max_lag is not None and lag > link.max_lag):
                fact = (
                    f"{link.anchors[1]}s at {self._at(target)}, but must do so "
                    f"{lag_rule(self._data, link)} at {self._at(source)}"
                )
                yield self._of("precedence", link.after, fact, link.before)

    def _overlaps(self, runs: list[_Run], machine: int | None) -> Iterator[Violation]:
        """Each task that starts too soon, beside the earlier one that ends last."""
        where = "in its job" if machine is None else f"on {self._data.machine_label(machine)}"
        holder = None
        for run in runs:
            if holder is not None and run.start < holder.end:
                fact = (
                    f"overlaps ({self._data.task_label(holder.task)}) {where} "
                    f"from {self._at(run.start)} to {self._at(min(run.end, holder.end))}"
                )
                yield self._of("overlap", run.task, fact, holder.task, machine)
            holder = run if holder is None or run.end > holder.end else holder

    def _setups(self, runs: list[_Run], machine: int) -> Iterator[Violation]:
        data, setups = self._data, self._data.machine_setups.get(machine)
        if not setups:
            return
        families = data.task_families
        for before, run in zip([None, *runs], runs, strict=False):
            if run.task not in families or (before is not None and before.task not in families):
                continue
            other = None if before is None else before.task
            needed = setups.get((None if other is None else families[other], families[run.task]), 0)
            free = 0 if before is None else before.end
            if 0 <= run.start - free < needed:
                reason = "at first" if other is None else f"after ({data.task_label(other)})"
                fact = (
                    f"starts at {self._at(run.start)}, but the setup of "
                    f"{data.machine_label(machine)} {reason} lasts until {self._at(free + needed)}"
                )
                yield self._of("setup", run.task, fact, other, machine)

    def _permutation(self, sequences: dict[int, list[_Run]]) -> Iterator[Violation]:
        data = self._data
        order: TopologicalSorter[int] = TopologicalSorter()
        witnesses = {}
        for runs in sequences.values():
            for first, second in pairwise(runs):
                jobs = data.task_jobs[first.task], data.task_jobs[second.task]
                order.add(jobs[1], jobs[0])
                witnesses[jobs] = first
        try:
            order.prepare()
        except CycleError as error:
            cycle = [(jobs[1], witnesses[jobs]) for jobs in pairwise(error.args[1])]
            facts = [
                f"{data.job_label(data.task_jobs[run.task])} is before {data.job_label(job)} "
                f"on {data.machine_label(run.machines[0])}"
                for job, run in cycle
            ]
            tasks = tuple(Task(data, run.task) for _, run in cycle)
            yield Violation("permutation", f"the jobs keep no one order: {'; '.join(facts)}", tasks)
