"""Machines, jobs and tasks: light references into a model's columns."""

from collections.abc import Iterable, Mapping, Sequence
from operator import attrgetter
from typing import Any, ClassVar, Self, TypeVar, overload

from osched._checks import Exact, flag, shown
from osched._errors import OschedError
from osched._modelling.clock import Moment, Reported, Span, TimeReader
from osched._modelling.data import Family, Pin, ShopData, Stop, new_stamp, require_room
from osched._modelling.features import family_of, interval, require_permutable


class Handle:
    """Equal to the handle of the same item in any copy of the model."""

    __slots__ = ("_data", "_index")
    # The columns that identify and that name the items of this class.
    _stamps: "ClassVar[attrgetter[list[bytes]]]"
    _names: "ClassVar[attrgetter[dict[int, str]]]"

    def __init__(self, data: ShopData, index: int) -> None:
        self._data = data
        self._index = index

    @property
    def index(self) -> int:
        """Its number in the model, from 0 in the order of creation."""
        return self._index

    @property
    def name(self) -> str | None:
        """The name that it was given."""
        return self._names(self._data).get(self._index)

    @classmethod
    def _all(cls, data: ShopData) -> "Sequence[Self]":
        return Handles(cls, data, range(len(cls._stamps(data))))

    def _editable(self) -> ShopData:
        if self._data.is_snapshot:
            raise OschedError(
                f"{self!r} comes from a node or a result, whose model cannot change; "
                f"change model.{type(self).__name__.lower()}s[{self._index}] instead"
            )
        return self._data

    @classmethod
    def _index_in(cls, data: ShopData, item: object, what: str) -> int:
        """The index of an item from the user, which must be of this class and of this model."""
        noun = cls.__name__.lower()
        if not isinstance(item, cls):
            raise OschedError(
                f"{what} must be a {noun} from add_{noun}() or model.{noun}s, not {shown(item)}"
            )
        if item._data is data:
            return item._index
        if item._index >= len(cls._stamps(data)) or item != cls(data, item._index):
            raise OschedError(f"{what} is {item!r}, of another model or added to it since")
        return item._index

    def _identity(self) -> tuple[bytes, int]:
        return self._stamps(self._data)[self._index], self._index

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self._index if self.name is None else self.name!r}>"


H = TypeVar("H", bound=Handle)


class Handles(Sequence[H]):
    """A read-only sequence that makes each handle when it is asked for."""

    def __init__(self, kind: type[H], data: ShopData, indices: Sequence[int]) -> None:
        self._kind, self._data, self._indices = kind, data, indices

    def __len__(self) -> int:
        return len(self._indices)

    @overload
    def __getitem__(self, place: int) -> H: ...
    @overload
    def __getitem__(self, place: slice) -> Self: ...
    def __getitem__(self, place: int | slice) -> H | Self:
        if isinstance(place, slice):
            return type(self)(self._kind, self._data, self._indices[place])
        return self._kind(self._data, self._indices[place])

    def __repr__(self) -> str:
        return repr(list(self))


class Machine(Handle):
    """A machine, operator or tool, which runs one task at a time. Made by `Model.add_machine`."""

    __module__ = "osched"
    __slots__ = ()
    _stamps, _names = attrgetter("machine_stamps"), attrgetter("machine_names")

    def add_downtime(self, start: Moment, end: Moment) -> None:
        """Stops the machine from `start` up to `end`, as in a breakdown."""
        data, times = self._editable(), TimeReader(self._data.clock)
        stop = interval(start, end, times, f"{data.machine_label(self._index)}: the stop")
        data.stops.append(Stop(self._index, *stop))
        data.clock = times.clock


class Task(Handle):
    """An operation of a job. Made by `Job.add_task`."""

    __module__ = "osched"
    __slots__ = ()
    _stamps, _names = attrgetter("task_stamps"), attrgetter("task_names")

    @property
    def job(self) -> "Job":
        """The job that it belongs to."""
        return Job(self._data, self._data.task_jobs[self._index])

    @property
    def operation(self) -> int:
        """Its number within its job, from 0."""
        return self._data.operation(self._index)

    @property
    def durations(self) -> dict[Machine, Reported]:
        """The machines that can run it, and how long it takes on each."""
        data, choices = self._data, self._data.choices(self._index)
        return {Machine(data, machine): data.clock.span(time) for machine, time in choices.items()}

    @property
    def family(self) -> Family | None:
        """What its setups go by."""
        return self._data.task_families.get(self._index)

    @property
    def data(self) -> Any:
        """Anything that you attach to it, for your own heuristics. The solver never reads it."""
        return self._data.task_data.get(self._index)

    @data.setter
    def data(self, data: Any) -> None:
        self._data.task_data[self._index] = data

    def pin(
        self,
        *,
        start: "Moment | None" = None,
        machine: Machine | None = None,
        operator: Machine | None = None,
    ) -> None:
        """Fixes its start, its machine or its operator. What is not given stays as it was."""
        data, task, times = self._editable(), self._index, TimeReader(self._data.clock)
        place, pin = f"{data.task_label(task)}: the pinned", data.pins.get(task, Pin())
        if start is None and machine is None and operator is None:
            raise OschedError(f"{data.task_label(task)}: pin needs a start, machine or operator")

        def among(choices: Iterable[int], given: Machine, what: str) -> int:
            index = Machine._index_in(data, given, what)
            if index not in choices:
                raise OschedError(f"{what} is {given!r}, which is not among the task's choices")
            return index

        if start is not None:
            pin = pin._replace(start=times.moment(start, f"{place} start"))
        if machine is not None:
            pin = pin._replace(machine=among(data.choices(task), machine, f"{place} machine"))
        if operator is not None:
            operators = data.task_operators.get(task, ())
            pin = pin._replace(operator=among(operators, operator, f"{place} operator"))
        data.pins[task], data.clock = pin, times.clock

    def unpin(self) -> None:
        """Undoes `pin`, or what `Model.freeze` fixed of this task."""
        self._editable().pins.pop(self._index, None)

    def __repr__(self) -> str:
        return f"<Task of {self._data.task_label(self._index)}>"


class Job(Handle):
    """Tasks that run one at a time. Made by `Model.add_job`."""

    __module__ = "osched"
    __slots__ = ()
    _stamps, _names = attrgetter("job_stamps"), attrgetter("job_names")

    @property
    def ordered(self) -> bool:
        """Whether its tasks run in the order in which they were added."""
        return self._data.job_is_ordered[self._index]

    @property
    def tasks(self) -> Sequence[Task]:
        """Its tasks, in the order in which they were added."""
        tasks = self._data.job_tasks[self._index]
        return Handles(Task, self._data, tasks)

    def add_task(
        self,
        machine: "Machine | Iterable[Machine] | Mapping[Machine, Span]",
        duration: "Span | None" = None,
        *,
        name: str | None = None,
        release: Moment = 0,
        deadline: "Moment | None" = None,
        family: Family | None = None,
        operator: Machine | Iterable[Machine] | None = None,
        resumable: bool = False,
        data: Any = None,
    ) -> Task:
        """Adds a task. One of no length occupies nothing and needs no setup.

        Args:
            machine: Its machine; a list, of which it takes one; or a dictionary from each machine
                that can run it to its duration there.
            duration: How long it takes, unless `machine` says so.
            name: Tells it from the job's other tasks.
            release: Its earliest start.
            deadline: Its latest end.
            family: What the setups of its machine and operator go by.
            operator: A second machine that it needs all the while, such as a person or a tool; or
                a list, of which it takes one.
            resumable: Whether it pauses across a stop, and need not fit between two.
            data: Anything, for your own heuristics.
        """
        attached, data, job = data, self._editable(), self._index
        times = TimeReader(data.clock)
        place = data.operation_label(job, len(data.job_tasks[job]), name)
        choices = _choices(data, machine, duration, times, place)
        earliest = times.moment_or_past(release, f"{place}: the release")
        latest = None if deadline is None else times.moment(deadline, f"{place}: the deadline")
        family = None if family is None else family_of(family, f"{place}: the family")
        operators = () if operator is None else _operators(data, operator, choices, place)
        resumable = resumable is not False and flag(resumable, f"{place}: resumable")
        if data.is_permutation:
            require_permutable(data, data.job_tasks[job], [*choices, *operators], place)

        task = len(data.task_stamps)
        require_room(task + 1, place)
        if name is not None:
            data.task_names[task] = claim_name(data, job, name, f"{data.job_label(job)}: task")
        if earliest:
            data.task_releases[task] = earliest
        if latest is not None:
            data.task_deadlines[task] = latest
        if attached is not None:
            data.task_data[task] = attached
        if len(choices) > 1:
            data.task_choices[task] = choices
        if operators:
            data.task_operators[task] = operators
        if family is not None:
            data.task_families[task] = family
        if resumable:
            data.resumable_tasks.add(task)
        data.clock = times.clock
        data.append_task(job, *next(iter(choices.items())), new_stamp())
        return Task(data, task)


def _machines(data: ShopData, given: object, what: str) -> list[int]:
    """One machine, or some of which none is repeated."""
    if isinstance(given, Machine | str | bytes) or not isinstance(given, Iterable):
        return [Machine._index_in(data, given, what)]
    machines = [Machine._index_in(data, machine, what) for machine in given]
    if not machines:
        raise OschedError(f"{what} has no choices")
    if len(set(machines)) < len(machines):
        twice = next(machine for machine in machines if machines.count(machine) > 1)
        raise OschedError(f"{what} lists {data.machine_label(twice)} twice")
    # The order of a set of handles differs from run to run.
    return sorted(machines) if isinstance(given, set | frozenset) else machines


def _choices(
    data: ShopData, given: object, duration: object, times: TimeReader, place: str
) -> dict[int, Exact]:
    machines = _machines(data, given, f"{place}: the machine")
    if not isinstance(given, Mapping):
        return dict.fromkeys(machines, times.span(duration, f"{place}: the duration"))
    if duration is not None:
        raise OschedError(f"{place}: the duration is given twice, in the dictionary and after it")
    return {
        machine: times.span(time, f"{place}: the duration on {data.machine_label(machine)}")
        for machine, time in zip(machines, given.values(), strict=True)
    }


def _operators(
    data: ShopData, given: object, choices: dict[int, Exact], place: str
) -> tuple[int, ...]:
    if isinstance(given, Mapping):
        raise OschedError(f"{place}: the operator must be a list; durations go by the machine")
    operators = _machines(data, given, f"{place}: the operator")
    for operator in operators:
        if operator in choices:
            raise OschedError(f"{place}: {data.machine_label(operator)} is its own operator")
    return tuple(operators)


def claim_name(data: ShopData, scope: str | int, name: object, what: str) -> str:
    """Reserves a name. It is the last check of an addition, so a refused one changes nothing."""
    if not isinstance(name, str):
        raise OschedError(f"{what} name must be a string, not {shown(name)}")
    if (scope, name) in data.used_names:
        raise OschedError(f"{what} name {name!r} is used twice")
    data.used_names.add((scope, name))
    return str(name)
