"""A model as plain data. What has its default value is left out."""

import json
import warnings
from collections.abc import Mapping
from datetime import datetime
from typing import Any

from osched._checks import Exact
from osched._modelling.clock import Clock
from osched._modelling.data import Pin, Precedence, ShopData
from osched._modelling.objectives import CRITERIA, MAKESPAN, Objective
from osched._modelling.saved.builder import Builder
from osched._modelling.saved.values import (
    require_format,
    saved_moment,
    saved_number,
    saved_start,
    within,
)
from osched._modelling.shifts import DAY, Shifts

FORMAT = "osched-model"
# Rises when a key comes, goes or changes its meaning.
FORMAT_VERSION = 1


def model_from_dict(data: object, source_name: str, *, warns: bool = True) -> ShopData:
    """Checks and builds a saved model, or the model within a saved result."""
    with within(source_name):
        if isinstance(data, Mapping) and data.get("format") == "osched-result" and "model" in data:
            data = data["model"]
        require_format(data, FORMAT, FORMAT_VERSION)
        return Builder(data, warns).build()


def model_to_dict(data: ShopData, *, attachments: bool = True) -> dict[str, Any]:
    """Equal models give equal data. `attachments` are the `data` of tasks and variables."""
    clock = data.clock
    tasks, variables = _tasks(data), _variables(data)
    if attachments:
        _attach(tasks, data.task_data, "task")
        _attach(variables, data.variable_data, "variable")
    optional = {
        "precedences": [_precedence(link) for link in data.precedences],
        "variables": variables,
        "relations": [
            dict(zip(("left", "comparison", "right", "offset"), relation, strict=True))
            for relation in data.relations
        ],
        "all_different": [list(group) for group in data.all_different],
        "permutation": data.is_permutation,
        "frozen_until": data.frozen_until and saved_moment(clock, data.frozen_until),
        "objectives": data.objectives != MAKESPAN
        and [_objective(objective) for objective in data.objectives],
    }
    return {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        **({"time_unit": "seconds"} if clock.is_real else {}),
        **({} if clock.origin is None else saved_start(clock.origin)),
        "machines": _machines(data),
        "jobs": _jobs(data),
        "tasks": tasks,
        **{key: value for key, value in optional.items() if value},
    }


def _fill(rows: list[dict[str, Any]], key: str, column: Mapping[int, Any]) -> None:
    for index, value in column.items():
        rows[index][key] = value


def _moments(clock: Clock, column: Mapping[int, Exact]) -> dict[int, Any]:
    return {index: saved_moment(clock, time) for index, time in column.items()}


def _machines(data: ShopData) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = [{} for _ in data.machine_stamps]
    _fill(rows, "name", data.machine_names)
    for machine, *stop in data.stops:
        rows[machine].setdefault("downtime", []).append([saved_moment(data.clock, t) for t in stop])
    _fill(rows, "shifts", {m: list(map(_shifts, each)) for m, each in data.machine_shifts.items()})
    for machine, setups in data.machine_setups.items():
        between = [[a, b, saved_number(time)] for (a, b), time in setups.items() if a is not None]
        initial = [[b, saved_number(time)] for (a, b), time in setups.items() if a is None]
        both = {"setups": between, "initial_setups": initial}
        rows[machine].update({key: listed for key, listed in both.items() if listed})
    return rows


def _shifts(shifts: Shifts) -> dict[str, Any]:
    if not shifts._is_local:
        hours = [list(map(saved_number, shift)) for shift in shifts._hours]
        return {"hours": hours, "every": saved_number(shifts._period)}
    # Each of the days has the same hours.
    days = sorted({start // DAY for start, _ in shifts._hours})
    times = [
        [(datetime.min + Clock(True).span(time % DAY)).time().isoformat() for time in shift]
        for shift in shifts._hours
        if shift[0] // DAY == days[0]
    ]
    return {"hours": times, **({} if shifts._period == DAY else {"days": days})}


def _jobs(data: ShopData) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = [{} for _ in data.job_stamps]
    _fill(rows, "name", data.job_names)
    _fill(rows, "release", _moments(data.clock, data.job_releases))
    _fill(rows, "due", _moments(data.clock, data.job_dues))
    _fill(rows, "deadline", _moments(data.clock, data.job_deadlines))
    _fill(rows, "weight", {job: saved_number(weight) for job, weight in data.job_weights.items()})
    _fill(rows, "ordered", {job: False for job, is_ in enumerate(data.job_is_ordered) if not is_})
    _fill(rows, "no_wait", dict.fromkeys(data.no_wait_jobs, True))
    return rows


def _tasks(data: ShopData) -> list[dict[str, Any]]:
    columns = zip(data.task_jobs, data.task_machines, data.durations, strict=True)
    rows: list[dict[str, Any]] = [
        {"job": job, "machine": machine, "duration": saved_number(duration)}
        for job, machine, duration in columns
    ]
    for task, choices in data.task_choices.items():
        if len(choices) > 1:
            listed = [[machine, saved_number(time)] for machine, time in choices.items()]
            rows[task] = {"job": data.task_jobs[task], "choices": listed}
    _fill(rows, "name", data.task_names)
    _fill(rows, "release", _moments(data.clock, data.task_releases))
    _fill(rows, "deadline", _moments(data.clock, data.task_deadlines))
    _fill(rows, "family", data.task_families)
    _fill(rows, "operators", {task: list(each) for task, each in data.task_operators.items()})
    _fill(rows, "resumable", dict.fromkeys(data.resumable_tasks, True))
    _fill(rows, "pin", {task: _pin(data.clock, pin) for task, pin in data.pins.items()})
    return rows


def _pin(clock: Clock, pin: Pin) -> dict[str, Any]:
    given = {key: value for key, value in pin._asdict().items() if value is not None}
    return given if pin.start is None else {**given, "start": saved_moment(clock, pin.start)}


def _precedence(link: Precedence) -> dict[str, Any]:
    row: dict[str, Any] = {"before": link.before, "after": link.after}
    if link.min_lag:
        row["min_lag"] = saved_number(link.min_lag)
    if link.max_lag is not None:
        row["max_lag"] = saved_number(link.max_lag)
    if link.anchors != ("end", "start"):
        row["kind"] = "_to_".join(link.anchors)
    return row


def _variables(data: ShopData) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = [{"values": list(values)} for values in data.variable_domains]
    _fill(rows, "name", data.variable_names)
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


def _attach(rows: list[dict[str, Any]], column: Mapping[int, Any], noun: str) -> None:
    """Keeps what JSON gives back unchanged, and warns of the rest."""
    lost = []
    for index, value in column.items():
        try:
            copy = json.loads(json.dumps(value, allow_nan=False))
        except (TypeError, ValueError, RecursionError):
            lost.append(index)
            continue
        if copy != value:
            lost.append(index)
        elif copy is not None:
            rows[index]["data"] = copy
    if lost:
        others = f" and of {len(lost) - 1} more" if len(lost) > 1 else ""
        message = f"the data of {noun} {min(lost)}{others} is left out, since JSON cannot hold it"
        warnings.warn(message, stacklevel=4)
