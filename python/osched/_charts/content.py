"""What a Gantt chart shows, however it is drawn. Times on the chart are those of its `Axis`."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from itertools import takewhile
from typing import Any, NamedTuple, TypeAlias, cast

from osched._charts.axis import Axis, span_text
from osched._charts.words import counted, outcome
from osched._checks import Exact
from osched._modelling.shifts import joined
from osched._results.result import BaseResult
from osched._results.schedule import BaseSchedule
from osched._text import printable

Steps: TypeAlias = tuple[int, int]


class Bar(NamedTuple):
    """A stretch of time that belongs to a task."""

    start: float
    end: float
    task: int


@dataclass(slots=True)
class Row:
    """A machine or a job. Each of its lists is in order of time."""

    label: str
    # A machine's utilisation, or how late a job is.
    note: str = ""
    is_late: bool = False
    due: float | None = None
    # The place of its stops in `Content.calendars`.
    calendar: int = 0
    # A task that pauses has several bars. One of no length has a bar of no length.
    bars: list[Bar] = field(default_factory=list)
    pauses: list[Bar] = field(default_factory=list)
    setups: list[Bar] = field(default_factory=list)
    # What runs after the due date of its job.
    overdue: list[Bar] = field(default_factory=list)


class View(NamedTuple):
    """Rows of machines with bars that stand for jobs, or the other way round."""

    rows: list[Row]
    # By task, the place in `names` of what gives its bars their label and their colour.
    groups: list[int]
    names: list[str]


class Content:
    """A schedule in the terms of a chart. All its text is printable."""

    def __init__(
        self, schedule: BaseSchedule, result: BaseResult | None, title: str | None
    ) -> None:
        self._schedule, self._data = schedule, schedule._data
        self._runs = list(zip(schedule._start_steps, schedule._end_steps, strict=True))
        self._order = sorted(range(len(self._runs)), key=self._runs.__getitem__)
        self._makespan = max(schedule._end_steps, default=0)
        self._step, self._analysis = schedule._scaled.step, schedule._analysis()
        data = self._data

        self.title = printable(title or "")
        self.critical = self._analysis["critical_path"]
        self._jobs = _names(data.job_names, len(data.job_tasks), "J")
        self._machines = _names(data.machine_names, len(data.machine_stamps), "M")
        # By how much each late job is late.
        self.lateness = dict(self._lateness())
        self._stops, self._calendar_of = self._analysis["calendars"], self._analysis["calendar_of"]
        self._setups = list(self._find_setups())
        self.axis = self._axis()
        self.calendars = [
            [(self._at(a), self._at(b)) for a, b in stops if self._at(b) > self.axis.begin]
            for stops in self._stops
        ]
        self.facts = list(self._facts(result))

    def row_count(self, by: str) -> int:
        return len(self._machines if by == "machine" else self._jobs)

    def view(self, by: str) -> View:
        """A row per "machine" or per "job"."""
        data, by_machine = self._data, by == "machine"
        rows = self._machine_rows() if by_machine else self._job_rows()
        for task in self._order:
            job, (bars, pauses) = data.task_jobs[task], self._pieces(task)
            overdue = []
            if job in self.lateness:
                due = float(data.job_dues[job])
                overdue = [bar._replace(start=max(bar.start, due)) for bar in bars if bar.end > due]
            for row in self._held(task) if by_machine else (job,):
                rows[row].bars += bars
                rows[row].pauses += pauses
                rows[row].overdue += overdue
        if by_machine:
            return View(rows, data.task_jobs, self._jobs)
        return View(rows, self._schedule._machines, self._machines)

    def details(self) -> Iterator[dict[str, str]]:
        """What there is to say about each task, by heading."""
        data, exact = self._data, self._step.exact
        moment, span = cache(self.axis.moment_text), cache(self._span)
        setups: dict[int, int] = defaultdict(int)
        for _, start, end, task in self._setups:
            setups[task] = max(setups[task], end - start)
        for task, slack in enumerate(self._analysis["slacks"]):
            job, machine, operator = data.task_jobs[task], *self._places(task)
            start, end = self._runs[task]
            yield {
                "Job": self._jobs[job],
                "Task": printable(data.task_names.get(task, f"operation {data.operation(task)}")),
                "Machine": self._machines[machine],
                "Operator": "" if operator is None else self._machines[operator],
                "Family": printable(str(data.task_families.get(task, ""))),
                "Start": moment(exact(start)),
                "End": moment(exact(end)),
                "Duration": span(data.choices(task)[machine]),
                "Setup": span(exact(setups[task])) if task in setups else "",
                "Slack": span(exact(slack)),
                "Job due": moment(data.job_dues[job]) if job in data.job_dues else "",
                "Job late by": span(self.lateness[job]) if job in self.lateness else "",
            }

    def _at(self, steps: int) -> float:
        return self._step.time(steps)

    def _span(self, time: Exact) -> str:
        return span_text(time, self._data.clock.is_real)

    def _places(self, task: int) -> tuple[int, int | None]:
        return self._schedule._machines[task], self._schedule._operators[task]

    def _held(self, task: int) -> list[int]:
        return [machine for machine in self._places(task) if machine is not None]

    def _lateness(self) -> Iterator[tuple[int, Exact]]:
        for job, due in self._data.job_dues.items():
            end = max((self._runs[task][1] for task in self._data.job_tasks[job]), default=0)
            if self._step.exact(end) > due:
                yield job, self._step.exact(end) - due

    def _stops_within(self, machine: int, start: int, end: int) -> list[Steps]:
        stops = self._stops[self._calendar_of[machine]]
        first = bisect_right(stops, start, key=lambda stop: stop[1])
        later = (stops[place] for place in range(first, len(stops)))
        return list(takewhile(lambda stop: stop[0] < end, later))

    def _pieces(self, task: int) -> tuple[list[Bar], list[Bar]]:
        """When a task runs, and when it pauses."""
        start, end = self._runs[task]
        stops: list[Steps] = []
        if task in self._data.resumable_tasks and start < end:
            stops = joined(s for m in self._held(task) for s in self._stops_within(m, start, end))
        edges = [self._at(time) for time in (start, *(t for stop in stops for t in stop), end)]
        pieces = [Bar(edges[place], edges[place + 1], task) for place in range(len(edges) - 1)]
        return pieces[::2], pieces[1::2]

    def _find_setups(self) -> Iterator[tuple[int, int, int, int]]:
        """The machine, start, end and following task of each setup.

        A setup may lie anywhere in its gap. It is shown just before its task, unless the machine
        is stopped then and is not at the gap's beginning.
        """
        families, setups = self._data.task_families, self._data.machine_setups
        # By machine, the end and the family of its latest task, or `...` if that has none.
        last: dict[int, tuple[int, Any]] = {}
        for task in self._order if setups else ():
            (start, end), family = self._runs[task], families.get(task, cast("Any", ...))
            for machine in self._held(task) if start < end else ():
                free, before = last.get(machine, (0, None))
                last[machine] = end, family
                if length := self._step.count(setups.get(machine, {}).get((before, family), 0)):
                    begin = min(
                        (start - length, free),
                        key=lambda time: bool(self._stops_within(machine, time, time + length)),
                    )
                    yield machine, begin, begin + length, task

    def _axis(self) -> Axis:
        """From 0, unless a quarter of the chart would then be empty."""
        first = min([*self._schedule._start_steps, *(s[1] for s in self._setups)], default=0)
        begin = first if self._makespan / 4 < first < self._makespan else 0
        end = self._at(self._makespan) or 1
        return Axis(self._data.clock, self._at(begin), end, is_whole=self._step.denominator == 1)

    def _machine_rows(self) -> list[Row]:
        columns = self._machines, self._analysis["utilisations"], self._calendar_of
        rows = [
            Row(name, f"{share:.0%} busy", calendar=calendar)
            for name, share, calendar in zip(*columns, strict=True)
        ]
        for machine, start, end, task in self._setups:
            rows[machine].setups.append(Bar(self._at(start), self._at(end), task))
        return rows

    def _job_rows(self) -> list[Row]:
        rows = [Row(name) for name in self._jobs]
        for job, due in self._data.job_dues.items():
            rows[job].due = float(due) if self.axis.begin <= due <= self.axis.end else None
            rows[job].note = "on time"
        for job, time in self.lateness.items():
            rows[job].note, rows[job].is_late = f"late by {self._span(time)}", True
        return rows

    def _facts(self, result: BaseResult | None) -> Iterator[str]:
        data, makespan = self._data, self._step.exact(self._makespan)
        sizes = {"job": len(self._jobs), "machine": len(self._machines), "task": len(self._runs)}
        yield ", ".join(counted(size, noun) for noun, size in sizes.items())
        if data.clock.origin is not None:
            last = data.clock.moment(makespan)
            zone = getattr(last.tzinfo, "key", None) or last.tzname()
            place = printable(f" ({zone})") if zone else ""
            yield f"ends {self.axis.moment_text(makespan)}{place}"
        elif result is None or data.objectives[0].name != "makespan":
            yield f"makespan {self._span(makespan)}"
        if result is not None:
            yield outcome(result)
        if data.job_dues:
            yield f"{counted(len(self.lateness), 'job')} late" if self.lateness else "no job late"


def _names(given: dict[int, str], count: int, letter: str) -> list[str]:
    return [printable(given.get(index) or f"{letter}{index}") for index in range(count)]
