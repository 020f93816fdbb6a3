"""A model as plain data, for saved files and for the extension. Defaults are left out.

`schema-1.json` describes it, and the core's `model/schema.rs` reads it.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from osched._checks import Exact
from osched._modelling.data import Constraint, Pin, Precedence, ShopData
from osched._modelling.objectives import CRITERIA, MAKESPAN, Objective
from osched._modelling.saved.values import saved_number
from osched._modelling.shifts import Shifts


class Notation(NamedTuple):
    """How points in time, lengths of time and shifts are written."""

    moment: Callable[[Exact], object]
    span: Callable[[Exact], object]
    shifts: Callable[[Shifts], object]
    # Leaves out names, and the keys of a task that has only a job, a machine and a duration.
    is_brief: bool = False


def contents(data: ShopData, notation: Notation) -> dict[str, Any]:
    """All but the format, the start and what users attach."""
    optional = {
        "precedences": [_precedence(link, notation) for link in data.precedences],
        "constraints": [_constraint(each, notation) for each in data.constraints],
        "variables": _variables(data, notation),
        "relations": [
            dict(zip(("left", "comparison", "right", "offset"), relation, strict=True))
            for relation in data.relations
        ],
        "all_different": [list(group) for group in data.all_different],
        "permutation": data.is_permutation,
        "frozen_until": data.frozen_until and notation.moment(data.frozen_until),
        "objectives": data.objectives != MAKESPAN
        and [_objective(objective) for objective in data.objectives],
    }
    return {
        "machines": _machines(data, notation),
        "jobs": _jobs(data, notation),
        "tasks": _tasks(data, notation),
        **{key: value for key, value in optional.items() if value},
    }


def _fill(rows: list[dict[str, Any]], key: str, column: Mapping[int, Any]) -> None:
    for index, value in column.items():
        rows[index][key] = value


def _moments(notation: Notation, column: Mapping[int, Exact]) -> dict[int, Any]:
    return {index: notation.moment(time) for index, time in column.items()}


def _machines(data: ShopData, notation: Notation) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = [{} for _ in data.machine_stamps]
    _fill(rows, "name", {} if notation.is_brief else data.machine_names)
    for machine, *stop in data.stops:
        rows[machine].setdefault("downtime", []).append([notation.moment(time) for time in stop])
    for machine, calendar in data.machine_shifts.items():
        rows[machine]["shifts"] = list(map(notation.shifts, calendar))
    for machine, setups in data.machine_setups.items():
        between = [[a, b, notation.span(time)] for (a, b), time in setups.items() if a is not None]
        initial = [[b, notation.span(time)] for (a, b), time in setups.items() if a is None]
        both = {"setups": between, "initial_setups": initial}
        rows[machine].update({key: listed for key, listed in both.items() if listed})
    return rows


def _jobs(data: ShopData, notation: Notation) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = [{} for _ in data.job_stamps]
    _fill(rows, "name", {} if notation.is_brief else data.job_names)
    _fill(rows, "release", _moments(notation, data.job_releases))
    _fill(rows, "due", _moments(notation, data.job_dues))
    _fill(rows, "deadline", _moments(notation, data.job_deadlines))
    _fill(rows, "weight", {job: saved_number(weight) for job, weight in data.job_weights.items()})
    _fill(rows, "ordered", {job: False for job, is_ in enumerate(data.job_is_ordered) if not is_})
    _fill(rows, "no_wait", dict.fromkeys(data.no_wait_jobs, True))
    return rows


def _tasks(data: ShopData, notation: Notation) -> list[Any]:
    durations = list(map(notation.span, data.durations))
    choices = {
        task: [[machine, notation.span(time)] for machine, time in each.items()]
        for task, each in data.task_choices.items()
        if len(each) > 1
    }
    further: dict[str, Mapping[int, Any]] = {
        "name": {} if notation.is_brief else data.task_names,
        "release": _moments(notation, data.task_releases),
        "deadline": _moments(notation, data.task_deadlines),
        "family": data.task_families,
        "operators": {task: list(each) for task, each in data.task_operators.items()},
        "resumable": dict.fromkeys(data.resumable_tasks, True),
        "pin": {task: _pin(pin, notation) for task, pin in data.pins.items()},
    }
    columns = zip(data.task_jobs, data.task_machines, durations, strict=True)
    keyed = set().union(*further.values()) if notation.is_brief else range(len(durations))
    rows: list[Any] = [
        {"job": row[0], "machine": row[1], "duration": row[2]} if task in keyed else row
        for task, row in enumerate(columns)
    ]
    for task, listed in choices.items():
        rows[task] = {"job": data.task_jobs[task], "choices": listed}
    for key, column in further.items():
        _fill(rows, key, column)
    return rows


def _pin(pin: Pin, notation: Notation) -> dict[str, Any]:
    given = {key: value for key, value in pin._asdict().items() if value is not None}
    return given if pin.start is None else {**given, "start": notation.moment(pin.start)}


def _precedence(link: Precedence, notation: Notation) -> dict[str, Any]:
    row: dict[str, Any] = {"before": link.before, "after": link.after}
    if link.min_lag:
        row["min_lag"] = notation.span(link.min_lag)
    if link.max_lag is not None:
        row["max_lag"] = notation.span(link.max_lag)
    if link.anchors != ("end", "start"):
        row["kind"] = "_to_".join(link.anchors)
    return row


def _constraint(constraint: Constraint, notation: Notation) -> dict[str, Any]:
    kind, machines, tasks, time = constraint
    row = {key: [*listed] for key, listed in (("machines", machines), ("tasks", tasks)) if listed}
    return {kind: row if time is None else {**row, "time": notation.span(time)}}


def _variables(data: ShopData, notation: Notation) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = [{"values": list(values)} for values in data.variable_domains]
    _fill(rows, "name", {} if notation.is_brief else data.variable_names)
    return rows


def _objective(objective: Objective) -> dict[str, Any]:
    weights: dict[str, Any] = {
        name: saved_number(getattr(objective, name))
        for name in CRITERIA
        if getattr(objective, name)
    }
    if objective.prices_in_time:
        weights["tardy_jobs"] = {"seconds": saved_number(objective.tardy_jobs)}
    return weights or {"makespan": 0}
