"""The user's own requirements, which an explanation names, and the model without some of them."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from osched._modelling.clock import jsonable
from osched._modelling.data import ShopData
from osched._modelling.handles import Job, Machine, Task
from osched._modelling.variables import Variable
from osched._results.wording import lag_rule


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


class Key(NamedTuple):
    """Where a requirement is in a model's data."""

    column: str
    place: int


def keys(data: ShopData) -> list[Key]:
    """All requirements. An explanation does without the earlier ones if it can."""
    found = []
    for column in _DESCRIBERS:
        held = getattr(data, column)
        if isinstance(held, dict | set):
            found += [Key(column, place) for place in sorted(held)]
        else:
            count = len(held) if isinstance(held, list) else int(bool(held))
            found += [Key(column, place) for place in range(count)]
    return found


def keeping(data: ShopData, kept: Iterable[Key]) -> ShopData:
    """The same tasks, machines and setups under fewer requirements."""
    places: dict[str, list[int]] = {column: [] for column in _DESCRIBERS}
    for column, place in kept:
        places[column].append(place)
    changes: dict[str, Any] = {}
    for column, chosen in places.items():
        held = getattr(data, column)
        if isinstance(held, dict):
            changes[column] = {place: held[place] for place in chosen}
        elif isinstance(held, list):
            changes[column] = [held[place] for place in chosen]
        else:
            changes[column] = set(chosen) if isinstance(held, set) else bool(chosen)
    # As releases, the freeze does not spread to a task that loses its pin.
    if changes["frozen_until"]:
        releases = changes["task_releases"]
        for task in data.unstarted_tasks():
            releases[task] = max(releases.get(task, 0), data.frozen_until)
    return replace(data, **{**changes, "frozen_until": 0})


def describe(data: ShopData, key: Key) -> Requirement:
    """A requirement in the user's terms."""
    return _DESCRIBERS[key.column](data, key.place)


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
    "is_permutation": _permutation,
    "machine_shifts": _shifts,
    "frozen_until": _freeze,
    "job_releases": _window(Job, "release"),
    "task_releases": _window(Task, "release"),
    "stops": _stop,
    "pins": _pin,
    "no_wait_jobs": _no_wait,
    "precedences": _precedence,
    "task_deadlines": _window(Task, "deadline"),
    "job_deadlines": _window(Job, "deadline"),
    "relations": _relation,
    "all_different": _all_different,
}
