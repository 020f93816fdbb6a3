"""The user's own requirements, which an explanation names."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from osched._checks import Exact
from osched._modelling.builder import CONSTRAINTS
from osched._modelling.clock import jsonable
from osched._modelling.data import Precedence, ShopData
from osched._modelling.handles import Job, Machine, Task
from osched._modelling.variables import Variable

if TYPE_CHECKING:
    from osched import _core


@dataclass(frozen=True, slots=True)
class Requirement:
    """Something that the user asked of a schedule. `str` gives its text.

    Attributes:
        kind: "release", "deadline", "precedence", "no_wait", "pin", "freeze", "stop", "shifts",
            "permutation", "relation" or "all_different".
        text: What it asks, with the names and the times.
        items: The jobs, tasks, machines or variables that it was given for.
        values: The rest of what was given, by the names of the arguments.
    """

    __module__ = "osched"

    kind: str
    text: str
    items: tuple[Job | Task | Machine | Variable, ...] = ()
    values: dict[str, Any] = field(default_factory=dict, hash=False)

    def __str__(self) -> str:
        return self.text

    def to_dict(self) -> dict[str, Any]:
        """Plain data that JSON can hold."""
        items = [
            {type(item).__name__.lower(): item.index, "name": item.name} for item in self.items
        ]
        values = {
            name: value.index if isinstance(value, Machine) else jsonable(value)
            for name, value in self.values.items()
        }
        return {"kind": self.kind, "text": self.text, "items": items, "values": values}


def in_order(data: ShopData, keys: "list[_core._Key]") -> "dict[_core._Key, int]":
    """Sorts the core's requirements. An explanation does without the earlier ones if it can.

    Each becomes a key that `describe` takes, and maps to its place among those given.
    """
    # The core numbers the stops machine by machine.
    stops = sorted(range(len(data.stops)), key=lambda stop: data.stops[stop].machine)
    own = [(kind, stops[place] if kind == "stop" else place) for kind, place in keys]
    ranks = {kind: rank for rank, kind in enumerate(_DESCRIBERS)}
    order = sorted(range(len(own)), key=lambda at: (ranks.get(own[at][0], -1), own[at][1]))
    return {own[at]: at for at in order}


def describe(data: ShopData, key: "_core._Key") -> Requirement:
    """A requirement in the user's terms."""
    kind, place = key
    if kind in _DESCRIBERS:
        return _DESCRIBERS[kind](data, place)
    _, machines, tasks, time = [each for each in data.constraints if each.kind == kind][place]
    labels = [*map(data.machine_label, machines), *map(data.task_label, tasks)]
    named: Any = (
        *[Machine(data, each) for each in machines],
        *[Task(data, each) for each in tasks],
    )
    values = {} if time is None else {"time": data.clock.span(time)}
    return Requirement(kind, CONSTRAINTS[kind].format(*labels, **values), named, values)


def lag_rule(data: ShopData, link: Precedence) -> str:
    """When the later task's moment must be, such as "1 to 4 after (job 0, operation 0) ends"."""

    def span(lag: Exact) -> str:
        return f"{'-' if lag < 0 else ''}{data.clock.span(max(lag, -lag))}"

    least, most = link.min_lag, link.max_lag
    if most is None:
        lags = f"at least {span(least)} after" if least else "no sooner than"
    elif most == least:
        lags = f"exactly {span(least)} after" if least else "just as"
    else:
        lags = f"{span(least)} to {span(most)} after"
    return f"{lags} ({data.task_label(link.before)}) {link.anchors[0]}s"


def _window(owner: type[Job] | type[Task], kind: str) -> Callable[[ShopData, int], Requirement]:
    def describe_window(data: ShopData, index: int) -> Requirement:
        time = data.clock.moment(getattr(data, f"{owner.__name__.lower()}_{kind}s")[index])
        label = data.job_label(index) if owner is Job else data.task_label(index)
        fact = f"is released at {time}" if kind == "release" else f"must end by {time}"
        return Requirement(kind, f"{label} {fact}", (owner(data, index),), {kind: time})

    return describe_window


def _precedence(data: ShopData, index: int) -> Requirement:
    link, span = data.precedences[index], data.clock.span
    text = f"{data.task_label(link.after)} must {link.anchors[1]} {lag_rule(data, link)}"
    values = {
        "min_lag": span(link.min_lag),
        "max_lag": None if link.max_lag is None else span(link.max_lag),
        "kind": "_to_".join(link.anchors),
    }
    return Requirement(
        "precedence", text, (Task(data, link.before), Task(data, link.after)), values
    )


def _pin(data: ShopData, task: int) -> Requirement:
    start, machine, operator = data.pins[task]
    values, facts = {}, []
    if start is not None:
        values["start"] = data.clock.moment(start)
        facts.append(f"at {values['start']}")
    for role, word, index in (("machine", "on", machine), ("operator", "with", operator)):
        if index is not None:
            values[role] = Machine(data, index)
            facts.append(f"{word} {data.machine_label(index)}")
    text = f"{data.task_label(task)} is pinned to start {' '.join(facts)}"
    return Requirement("pin", text, (Task(data, task),), values)


def _stop(data: ShopData, index: int) -> Requirement:
    machine = data.stops[index].machine
    start, end = map(data.clock.moment, data.stops[index][1:])
    text = f"{data.machine_label(machine)} is stopped from {start} to {end}"
    return Requirement("stop", text, (Machine(data, machine),), {"start": start, "end": end})


def _shifts(data: ShopData, machine: int) -> Requirement:
    text = f"{data.machine_label(machine)} works only in its shifts"
    return Requirement("shifts", text, (Machine(data, machine),))


def _no_wait(data: ShopData, job: int) -> Requirement:
    text = f"{data.job_label(job)} must not wait between its tasks"
    return Requirement("no_wait", text, (Job(data, job),))


def _freeze(data: ShopData, _: int) -> Requirement:
    time = data.clock.moment(data.frozen_until)
    return Requirement("freeze", f"only pinned tasks start before {time}", (), {"before": time})


def _permutation(data: ShopData, _: int) -> Requirement:
    return Requirement("permutation", "all machines take the jobs in one order")


def _relation(data: ShopData, index: int) -> Requirement:
    left, comparison, right, offset = data.relations[index]
    first, second = _variable_labels(data, (left, right))
    text = f"{first} {comparison} {second}{f' {offset:+}' if offset else ''}"
    values = {"comparison": comparison, "offset": offset}
    return Requirement("relation", text, (Variable(data, left), Variable(data, right)), values)


def _all_different(data: ShopData, index: int) -> Requirement:
    group = data.all_different[index]
    text = f"{', '.join(_variable_labels(data, group))} all differ"
    return Requirement("all_different", text, tuple(Variable(data, each) for each in group))


def _variable_labels(data: ShopData, variables: Iterable[int]) -> Iterator[str]:
    return (f"variable {data.variable_names.get(each, each)!r}" for each in variables)


_DESCRIBERS: dict[str, Callable[[ShopData, int], Requirement]] = {
    "permutation": _permutation,
    "shifts": _shifts,
    "freeze": _freeze,
    "job_release": _window(Job, "release"),
    "task_release": _window(Task, "release"),
    "stop": _stop,
    "pin": _pin,
    "no_wait": _no_wait,
    "precedence": _precedence,
    "task_deadline": _window(Task, "deadline"),
    "job_deadline": _window(Job, "deadline"),
    "relation": _relation,
    "all_different": _all_different,
}
