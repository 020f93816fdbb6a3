"""Builds a saved model by the calls that users make, so that it passes the same checks."""

from collections.abc import Callable, Mapping, Sequence
from datetime import time
from inspect import signature
from typing import Any, TypeVar

from osched._checks import LARGEST_TIME, items, one_of, shown
from osched._errors import OschedError
from osched._modelling.builder import CONSTRAINTS, ModelBuilder
from osched._modelling.clock import NUMBERS, Clock, TimeReader
from osched._modelling.data import MOST_MACHINES, ShopData, new_stamp, require_room
from osched._modelling.features import family_of
from osched._modelling.handles import Machine
from osched._modelling.saved.values import (
    fields,
    loaded_date,
    loaded_number,
    loaded_seconds,
    loaded_start,
    records,
    within,
)
from osched._modelling.shifts import Shifts

Item = TypeVar("Item")

_REQUIRED = ("format", "format_version", "machines", "jobs", "tasks")
_OPTIONAL = (
    *("$schema", "time_unit", "start", "time_zone", "precedences", "variables", "relations"),
    *("constraints", "all_different", "permutation", "frozen_until", "objectives"),
)
_MACHINE_KEYS = ("name", "downtime", "shifts", "setups", "initial_setups")
_JOB_KEYS = ("name", "release", "due", "deadline", "weight", "ordered", "no_wait")
_TASK_KEYS = (
    *("machine", "duration", "choices", "name", "release", "deadline", "family", "operators"),
    *("resumable", "pin", "data"),
)


class Builder:
    """Reads one saved model."""

    def __init__(self, saved: object, warns: bool) -> None:
        self._saved = top = fields(saved, "the model", _REQUIRED, _OPTIONAL)
        if "time_zone" in top and "start" not in top:
            raise OschedError("time_zone needs a start")
        start = loaded_start(top["start"], top.get("time_zone")) if "start" in top else None
        self._model = ModelBuilder(start=start, permutation=top.get("permutation", False))
        self._model._warns, self._stamp = warns, new_stamp()
        if "time_unit" in top:
            one_of(top["time_unit"], "time_unit", ("seconds",))
            self._model._data.clock = Clock(True, self._model._data.clock.origin)
        elif start is not None:
            raise OschedError('a model with a start needs "time_unit": "seconds"')
        self._span: Callable[[object, str], Any] = (
            loaded_seconds if "time_unit" in top else loaded_number
        )

    def build(self) -> ShopData:
        """The model. An error names the list and the item."""
        parts: dict[str, Callable[[Any], object]] = {
            "machines": self._machine,
            "jobs": self._job,
            "tasks": self._task,
            "precedences": self._precedence,
            "constraints": self._constraint,
            "variables": self._variable,
            "relations": self._relation,
            "all_different": self._all_different,
        }
        lists = {key: items(self._saved.get(key, ()), key, "a list") for key in parts}
        require_room(len(lists["tasks"]), "tasks")
        if len(lists["machines"]) > MOST_MACHINES:
            raise OschedError(f"the machines are past the limit of {MOST_MACHINES:,}")
        for key, add in parts.items():
            for index, row in enumerate(lists[key]):
                if key == "tasks" and self._takes_plain_task(row):
                    continue
                with within(f"{key}[{index}]"):
                    add(row)
        if "frozen_until" in self._saved:
            data, times = self._model._data, TimeReader(self._model._data.clock)
            until = self._moment(self._saved["frozen_until"], "frozen_until")
            data.frozen_until, data.clock = times.moment(until, "freeze: before"), times.clock
        if "objectives" in self._saved:
            listed = items(self._saved["objectives"], "objectives", "a list")
            self._model.minimize([_objective(weights) for weights in listed])
        return self._model._data

    def _moment(self, value: object, what: str) -> Any:
        is_date = isinstance(value, str) and self._model._data.clock.origin is not None
        return loaded_date(value, what) if is_date else self._span(value, what)

    def _a_machine(self, index: object, what: str) -> Machine:
        return _numbered(self._model.machines, index, what)

    def _machine(self, row: object) -> None:
        given, span = fields(row, "a machine", (), _MACHINE_KEYS), self._span
        stops = records(given.get("downtime", ()), "downtime", "start", "end")
        setups = records(given.get("setups", ()), "setups", "before", "after", "time")
        initial = records(given.get("initial_setups", ()), "initial_setups", "family", "time")
        between = [
            ((family_of(a, "a family"), family_of(b, "a family")), span(t, "a setup"))
            for a, b, t in setups
        ]
        first = [(family_of(b, "a family"), span(t, "a setup")) for b, t in initial]
        calendar = items(given.get("shifts", ()), "shifts", "a list")
        self._model.add_machine(
            given.get("name"),
            downtime=[(self._moment(a, "a stop"), self._moment(b, "a stop")) for a, b in stops],
            shifts=[self._shifts(each) for each in calendar] if "shifts" in given else None,
            setups=_without_repeats(between, "setups"),
            initial_setups=_without_repeats(first, "initial_setups"),
        )

    def _shifts(self, row: object) -> Shifts:
        given = fields(row, "an item of shifts", ("hours",), ("every", "days"))
        read = self._span if "every" in given else _time_of_day
        hours = records(given.pop("hours"), "hours", "start", "end")
        _convert(given, self._span, "every")
        return Shifts([(read(a, "a shift"), read(b, "a shift")) for a, b in hours], **given)

    def _job(self, row: object) -> None:
        given = fields(row, "a job", (), _JOB_KEYS)
        _convert(given, self._moment, "release", "due", "deadline")
        _convert(given, loaded_number, "weight")
        self._model.add_job(**given)

    def _takes_plain_task(self, row: Any) -> bool:
        """Adds a task of three whole numbers that need no further check, many times faster."""
        data = self._model._data
        if type(row) is not dict or len(row) != 3 or data.clock != NUMBERS or data.is_permutation:
            return False
        job, machine, duration = row.get("job"), row.get("machine"), row.get("duration")
        if not (
            type(job) is int
            and type(machine) is int
            and type(duration) is int
            and 0 <= job < len(data.job_tasks)
            and 0 <= machine < len(data.machine_stamps)
            and 0 <= duration <= LARGEST_TIME
        ):
            return False
        data.append_task(job, machine, duration, self._stamp)
        return True

    def _task(self, row: object) -> None:
        given = fields(row, "a task", ("job",), _TASK_KEYS)
        job = _numbered(self._model.jobs, given.pop("job"), "job")
        if given.keys() & {"machine", "duration", "choices"} not in (
            {"machine", "duration"},
            {"choices"},
        ):
            raise OschedError("a task must have either a machine and a duration, or choices")
        _convert(given, self._a_machine, "machine")
        _convert(given, self._span, "duration")
        _convert(given, self._moment, "release", "deadline")
        if "choices" in given:
            choices = [
                (self._a_machine(machine, "a choice"), self._span(duration, "a duration"))
                for machine, duration in records(
                    given.pop("choices"), "choices", "machine", "duration"
                )
            ]
            given["machine"] = _without_repeats(choices, "choices")
        if "operators" in given:
            listed = items(given.pop("operators"), "operators", "a list")
            given["operator"] = [self._a_machine(each, "an operator") for each in listed]
        pin = given.pop("pin", None)
        task = job.add_task(**given)
        if pin is not None:
            pin = fields(pin, "pin", (), ("start", "machine", "operator"))
            _convert(pin, self._moment, "start")
            _convert(pin, self._a_machine, "machine", "operator")
            task.pin(**pin)

    def _precedence(self, row: object) -> None:
        given = fields(row, "a precedence", ("before", "after"), ("min_lag", "max_lag", "kind"))
        for key in ("before", "after"):
            given[key] = _numbered(self._model.tasks, given[key], key)
        _convert(given, self._span, "min_lag", "max_lag")
        self._model.add_precedence(**given)

    def _constraint(self, row: object) -> None:
        for kind, arguments in fields(row, "a constraint", (), CONSTRAINTS).items():
            model, given = self._model, fields(arguments, kind, (), ("machines", "tasks", "time"))
            listed: list[object] = []
            for key in ("machines", "tasks"):
                places = items(given.get(key, ()), key, "a list")
                listed += [_numbered(getattr(model, key), n, f"one of the {key}") for n in places]
            listed += [self._span(given["time"], "time")] if "time" in given else []
            add = getattr(model, f"add_{kind}")
            if len(listed) != len(names := signature(add).parameters):
                raise OschedError(f"its machines, tasks and time must be just: {', '.join(names)}")
            add(*listed)

    def _variable(self, row: object) -> None:
        given = fields(row, "a variable", ("values",), ("name", "data"))
        self._model.add_variable(items(given.pop("values"), "values", "a list"), **given)

    def _relation(self, row: object) -> None:
        given = fields(row, "a relation", ("left", "comparison", "right"), ("offset",))
        for key in ("left", "right"):
            given[key] = _numbered(self._model.variables, given[key], key)
        self._model.add_relation(**given)

    def _all_different(self, row: object) -> None:
        variables, listed = self._model.variables, items(row, "a group", "a list of variables")
        self._model.add_all_different([_numbered(variables, n, "a variable") for n in listed])


def _convert(given: dict[str, Any], read: Callable[[object, str], Any], *keys: str) -> None:
    for key in keys:
        if key in given:
            given[key] = read(given[key], key)


def _numbered(among: Sequence[Item], index: object, what: str) -> Item:
    if type(index) is not int or not 0 <= index < len(among):
        raise OschedError(
            f"{what} must be a place from 0 in a list of {len(among)}, not {shown(index)}"
        )
    return among[index]


def _without_repeats(pairs: Sequence[tuple[Any, Any]], what: str) -> dict[Any, Any]:
    found = {}
    for key, value in pairs:
        if key in found:
            raise OschedError(f"{what} lists {shown(key)} twice")
        found[key] = value
    return found


def _time_of_day(value: object, what: str) -> Any:
    try:
        return time.fromisoformat(value if isinstance(value, str) else "")
    except ValueError:
        raise OschedError(
            f'{what} without "every" must have times of day such as "08:00", not {shown(value)}'
        ) from None


def _objective(weights: object) -> dict[str, Any]:
    if not isinstance(weights, Mapping):
        raise OschedError(
            f'an objective must be an object such as {{"makespan": 1}}, not {shown(weights)}'
        )
    loaded: dict[str, Any] = {}
    for name, weight in weights.items():
        what = f"the weight of {name}"
        if name == "tardy_jobs" and isinstance(weight, Mapping):
            loaded[name] = loaded_seconds(fields(weight, what, ("seconds",))["seconds"], what)
        else:
            loaded[name] = loaded_number(weight, what)
    return loaded
