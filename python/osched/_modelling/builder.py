"""The calls that build a model, with the checks on their arguments."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from itertools import islice
from typing import Any, Literal, Self, TypeAlias, get_args

from osched._checks import LARGEST_TIME, Number, exact_time, flag, one_of, shown, whole_number
from osched._errors import OschedError
from osched._modelling.clock import Clock, Moment, Span, TimeReader, checked_datetime
from osched._modelling.data import Constraint, Precedence, ShopData, Stop, new_stamp
from osched._modelling.features import idle_lag, setups_of, stops_of
from osched._modelling.handles import Job, Machine, Task, claim_name
from osched._modelling.objectives import StatedObjective, objectives_of
from osched._modelling.shifts import Shifts, calendar_of
from osched._modelling.variables import MOST_VALUES, Comparison, TasksAndVariables, Variable

PrecedenceKind: TypeAlias = Literal["end_to_start", "start_to_start", "end_to_end", "start_to_end"]

# The wording of each kind of `Constraint`. The numbers stand for its machines and tasks.
CONSTRAINTS = {"transport": "a job takes {time} from {0} to {1}"}


class ModelBuilder(TasksAndVariables):
    """The part of `osched.Model` that states a shop. The readers of files build with it too."""

    _warns = True

    def __init__(self, *, start: datetime | None = None, permutation: bool = False) -> None:
        clock = Clock() if start is None else Clock(True, checked_datetime(start, "the start"))
        self._data = ShopData(clock, is_permutation=flag(permutation, "permutation"))

    @classmethod
    def _of(cls, data: ShopData) -> Self:
        model = cls.__new__(cls)
        model._data = data
        return model

    @property
    def machines(self) -> Sequence[Machine]:
        """The machines, in the order in which they were added."""
        return Machine._all(self._data)

    @property
    def jobs(self) -> Sequence[Job]:
        """The jobs, in the order in which they were added."""
        return Job._all(self._data)

    def add_machine(
        self,
        name: str | None = None,
        *,
        downtime: "Iterable[tuple[Moment, Moment]]" = (),
        shifts: Shifts | Iterable[Shifts] | None = None,
        setups: "Mapping[tuple[Any, Any], Span] | None" = None,
        initial_setups: "Mapping[Any, Span] | None" = None,
    ) -> Machine:
        """Adds a machine, operator or tool, which runs one task at a time.

        Args:
            name: Tells it from the other machines.
            downtime: The start and end of each stop.
            shifts: Its working hours; by default, all hours.
            setups: The idle time between two tasks that directly follow each other, by their two
                families. Pairs that are not listed take none. It may overlap a stop.
            initial_setups: The idle time from 0 to its first task, by that task's family.
        """
        data, times = self._data, TimeReader(self._data.clock)
        machine = len(data.machine_stamps)
        place = f"machine {machine if name is None else name!r}"
        stops = stops_of(downtime, times, place)
        calendar = () if shifts is None else calendar_of(shifts, times, f"{place}: the shifts")
        setup_times = setups_of(setups, initial_setups, times, place)

        if name is not None:
            data.machine_names[machine] = claim_name(data, "machine", name, "the machine")
        if calendar:
            data.machine_shifts[machine] = calendar
        if setup_times:
            data.machine_setups[machine] = setup_times
        data.stops += [Stop(machine, *stop) for stop in stops]
        data.clock = times.clock
        data.machine_stamps.append(new_stamp())
        return Machine(data, machine)

    def add_job(
        self,
        name: str | None = None,
        *,
        release: Moment = 0,
        due: "Moment | None" = None,
        deadline: "Moment | None" = None,
        weight: Number = 1,
        ordered: bool = True,
        no_wait: bool = False,
    ) -> Job:
        """Adds a job, whose tasks run one at a time.

        Args:
            name: Tells it from the other jobs.
            release: Its earliest start.
            due: It is late if it ends after this, which only the objective can mind.
            deadline: Its latest end.
            weight: Multiplies its term in every objective but the makespan.
            ordered: Whether its tasks run in the order in which they are added, or in any order.
            no_wait: Whether each task starts just as the one before it ends.
        """
        data, times = self._data, TimeReader(self._data.clock)
        job = len(data.job_stamps)
        place = f"job {job if name is None else name!r}"
        earliest = times.moment_or_past(release, f"{place}: the release")
        promised = None if due is None else times.moment(due, f"{place}: the due date")
        latest = None if deadline is None else times.moment(deadline, f"{place}: the deadline")
        factor = exact_time(weight, f"{place}: the weight")
        ordered, no_wait = flag(ordered, f"{place}: ordered"), flag(no_wait, f"{place}: no_wait")
        if no_wait and not ordered:
            raise OschedError(f"{place}: no_wait needs an ordered job")

        if name is not None:
            data.job_names[job] = claim_name(data, "job", name, "the job")
        if earliest:
            data.job_releases[job] = earliest
        if latest is not None:
            data.job_deadlines[job] = latest
        if promised is not None:
            data.job_dues[job] = promised
        if factor != 1:
            data.job_weights[job] = factor
        if no_wait:
            data.no_wait_jobs.add(job)
        data.clock = times.clock
        data.job_stamps.append(new_stamp())
        data.job_is_ordered.append(ordered)
        data.job_tasks.append([])
        return Job(data, job)

    def add_precedence(
        self,
        before: Task,
        after: Task,
        *,
        min_lag: Span = 0,
        max_lag: "Span | None" = None,
        kind: PrecedenceKind = "end_to_start",
    ) -> None:
        """Requires `min_lag <= start of after - end of before <= max_lag`.

        A negative lag lets `after` start before `before` ends, unless they are of one job, whose
        tasks never overlap. Another `kind` counts the lags between other moments, as from the start
        of `before` to the end of `after`.
        """
        data, times = self._data, TimeReader(self._data.clock)
        first = Task._index_in(data, before, "the first task of a precedence")
        second = Task._index_in(data, after, "the second task of a precedence")
        place = data.precedence_label(first, second)
        least = times.span(min_lag, f"{place}: min_lag", signed=True)
        most = None if max_lag is None else times.span(max_lag, f"{place}: max_lag", signed=True)
        if most is not None and most < least:
            raise OschedError(
                f"{place}: max_lag {shown(max_lag)} is below min_lag {shown(min_lag)}"
            )
        source, target = one_of(kind, f"{place}: kind", get_args(PrecedenceKind)).split("_to_")
        link = Precedence(first, second, least, most, (source, target))
        if self._warns and (warning := idle_lag(data, link)):
            warnings.warn(warning, stacklevel=2)
        data.precedences.append(link)
        data.clock = times.clock

    def add_transport(self, source: Machine, target: Machine, time: Span) -> None:
        """Makes an ordered job take `time` from a task on `source` to its next task on `target`.

        It holds in this direction only, and occupies neither machine. A no-wait job goes on as it
        arrives. If a pair of machines is given twice, the longer time holds.
        """
        data, times = self._data, TimeReader(self._data.clock)
        first = Machine._index_in(data, source, "the source of a transport")
        second = Machine._index_in(data, target, "the target of a transport")
        place = f"the transport from {data.machine_label(first)} to {data.machine_label(second)}"
        length = times.span(time, f"{place}: the time")
        data.constraints.append(Constraint("transport", (first, second), time=length))
        data.clock = times.clock

    def add_deadline(self, deadline: Moment) -> None:
        """Requires every job added so far to end by `deadline`. Earlier deadlines stay."""
        times, deadlines = TimeReader(self._data.clock), self._data.job_deadlines
        latest, self._data.clock = times.moment(deadline, "the deadline"), times.clock
        for job in range(len(self.jobs)):
            deadlines[job] = min(latest, deadlines.get(job, latest))

    def add_variable(
        self, values: Iterable[int], name: str | None = None, *, data: Any = None
    ) -> Variable:
        """Adds a variable that takes one of these integers, such as `range(8)`."""
        shop, index = self._data, len(self.variables)
        place = f"variable {index if name is None else name!r}"
        if not isinstance(values, Iterable) or isinstance(values, str | bytes):
            raise OschedError(
                f"{place}: the values must be integers, such as range(8), not {shown(values)}"
            )
        given = list(islice(values, MOST_VALUES + 1))
        if not 1 <= len(given) <= MOST_VALUES:
            raise OschedError(f"{place}: it must have from 1 to {MOST_VALUES:,} values")
        domain = sorted({_integer(value, f"{place}: a value") for value in given})
        if name is not None:
            shop.variable_names[index] = claim_name(shop, "variable", name, "the variable")
        if data is not None:
            shop.variable_data[index] = data
        shop.variable_stamps.append(new_stamp())
        shop.variable_domains.append(tuple(domain))
        return Variable(shop, index)

    def add_relation(
        self, left: Variable, comparison: Comparison, right: Variable, offset: int = 0
    ) -> None:
        """Requires `left == right + offset`, or the same with "!=" or "<="."""
        first = Variable._index_in(self._data, left, "the left side of a relation")
        second = Variable._index_in(self._data, right, "the right side of a relation")
        place = f"the relation between {left!r} and {right!r}"
        symbol = one_of(comparison, f"{place}: the comparison", get_args(Comparison))
        self._data.relations.append(
            (first, symbol, second, _integer(offset, f"{place}: the offset"))
        )

    def add_all_different(self, variables: Iterable[Variable]) -> None:
        """Requires that no two of the variables take the same value."""
        if not isinstance(variables, Iterable):
            raise OschedError(f"all_different takes a list of variables, not {shown(variables)}")
        group: dict[int, None] = {}
        for place, variable in enumerate(variables):
            index = Variable._index_in(self._data, variable, f"all_different: item {place}")
            if index in group:
                raise OschedError(f"all_different: item {place} repeats {variable!r}")
            group[index] = None
        self._data.all_different.append(tuple(group))

    def minimize(self, objective: "StatedObjective | Sequence[StatedObjective]") -> None:
        """States the objective, in place of any earlier one.

        Args:
            objective: "makespan" (the default), "total_completion", "total_tardiness",
                "max_tardiness" or "tardy_jobs"; a dictionary from those to weights, for their sum;
                or a list of either, in order of priority.
        """
        times = TimeReader(self._data.clock)
        self._data.objectives, self._data.clock = objectives_of(objective, times), times.clock


def _integer(value: object, what: str) -> int:
    return whole_number(value, what, -LARGEST_TIME, LARGEST_TIME)
