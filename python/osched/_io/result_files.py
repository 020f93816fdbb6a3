"""A result as a file: a table, or JSON that also holds its model and can be loaded again."""

import json
import math
from collections.abc import Mapping
from typing import Any

from osched import _core
from osched._checks import LARGEST_TIME, items, one_of, shown, whole_number
from osched._errors import OschedError
from osched._io.output import suffix_of, write_atomically
from osched._io.schedule_table import TABLE_SUFFIXES, table_file
from osched._modelling.clock import Reported, jsonable
from osched._modelling.data import ShopData
from osched._modelling.saved.model import model_from_dict, model_to_dict
from osched._modelling.saved.values import (
    loaded_number,
    loaded_seconds,
    records,
    require_format,
    within,
)
from osched._modelling.scale.costs import Cost
from osched._modelling.scale.shop import ScaledShop
from osched._results.check import violations
from osched._results.entries import match, placed_rows
from osched._results.result import FORMAT, FORMAT_VERSION, BaseResult, Progress, Stats, Status
from osched._results.schedule import BaseSchedule

RESULT_SUFFIXES = (".json", *TABLE_SUFFIXES)
_HISTORY = ("seconds", "objective", "lower_bound", "stage")


def save_result(result: BaseResult, path: str, more: Mapping[str, Any] | None = None) -> None:
    """Replaces the file in one step. `more` has further keys for JSON."""
    suffix = suffix_of(path, RESULT_SUFFIXES)
    if suffix != ".json":
        facts = {
            "status": result.status.value,
            "objective": result.objective,
            "lower bound": result.lower_bound,
            "gap": result.gap,
            "stop reason": result.stats.stop_reason,
        }
        write_atomically(path, table_file(result._best(), suffix, facts))
        return
    history = [
        [each.seconds, jsonable(each.objective), jsonable(each.lower_bound), each.stage]
        for each in result.stats.history
    ]
    saved = {**result.to_dict(), **(more or {}), "history": history}
    saved["model"] = model_to_dict(result._scaled.data)
    write_atomically(path, json.dumps(saved, allow_nan=False) + "\n")


def result_from_dict(saved: Any, source_name: str) -> BaseResult:
    """The schedule and its objectives are checked. The bounds are taken on trust."""
    with within(source_name):
        require_format(saved, FORMAT, FORMAT_VERSION)
        if "model" not in saved:
            raise OschedError("it does not hold its model, as a file from save() or --output does")
        data = model_from_dict(saved["model"], "model")
        status = Status(one_of(saved.get("status"), "status", [each.value for each in Status]))
        has_schedule = status in (Status.OPTIMAL, Status.FEASIBLE)
        schedule = _schedule(saved, data) if has_schedule else None
        scaled = ScaledShop(data) if schedule is None else schedule._scaled
        values = (None,) * len(scaled.costs) if schedule is None else schedule._objectives()
        if _stages(saved, "objective", scaled.costs) != values:
            raise OschedError("the objective is not that of the schedule")
        bounds = _bounds(saved, scaled.costs, status, values)
        stats = _stats(saved, scaled.costs)
        return BaseResult(status, values[0], bounds[0], schedule, stats, values, bounds, scaled)


def _schedule(saved: Mapping[str, Any], data: ShopData) -> BaseSchedule:
    matched = match(data, placed_rows(items(saved.get("schedule"), "schedule", "a list")))
    for violation in violations(data, matched)[:1]:
        raise OschedError(f"the schedule breaks a rule: {violation}")
    entries = [matched.entries[task] for task in range(len(data.durations))]
    starts = [entry.start for entry in entries]
    scaled = ScaledShop(data, starts, max(starts, default=0))
    placements = []
    for task, (_, end, machine, operator) in enumerate(entries):
        if end is None or machine is None or (operator is None and task in data.task_operators):
            raise OschedError(f"{data.task_label(task)} lacks its end, machine or operator")
        if (steps := scaled.step.count(end)) > _core.MAX_STEPS:
            limit = f"past the limit of {_core.MAX_STEPS:,}"
            raise OschedError(f"{data.task_label(task)} ends after {steps:,} steps, {limit}")
        placements.append((steps, machine, operator))
    return BaseSchedule(
        scaled, (list(map(scaled.step.count, starts)), _values(saved, scaled), placements)
    )


def _values(saved: Mapping[str, Any], scaled: ScaledShop) -> list[int]:
    rows = items(saved.get("variables", ()), "variables", "a list")
    values: list[Any] = [row.get("value") if isinstance(row, Mapping) else None for row in rows]
    are_whole = all(type(value) is int and abs(value) <= LARGEST_TIME for value in values)
    if not (are_whole and scaled.core.admits(values)):
        raise OschedError("the values of the variables break the model's rules")
    return values


def _value(value: object, cost: Cost, what: str) -> Reported:
    if value is None:
        return None
    if cost.is_real:
        return loaded_seconds(value, what)
    if type(value) not in (int, float) or not 0 <= value < math.inf:  # type: ignore[operator]
        raise OschedError(f"{what} must be a number from 0 up, not {shown(value)}")
    return value


def _stages(saved: Mapping[str, Any], key: str, costs: list[Cost]) -> tuple[Reported, ...]:
    """A value for each objective."""
    given = items(saved.get(f"{key}s", [saved.get(key)]), f"{key}s", "a list")
    if len(given) != len(costs):
        raise OschedError(f"{key}s must have a value for each of {len(costs)} objectives")
    return tuple(_value(value, cost, key) for value, cost in zip(given, costs, strict=True))


def _bounds(
    saved: Mapping[str, Any], costs: list[Cost], status: Status, values: tuple[Reported, ...]
) -> tuple[Reported, ...]:
    if status is Status.INFEASIBLE:
        return (math.inf,) * len(costs)
    bounds = _stages(saved, "lower_bound", costs)
    if (
        None in bounds
        or (status is Status.OPTIMAL and bounds != values)
        or (status is Status.FEASIBLE and any(b > v for b, v in zip(bounds, values, strict=True)))
    ):
        raise OschedError("the lower bound does not fit the status and the objective")
    return bounds


def _stats(saved: Mapping[str, Any], costs: list[Cost]) -> Stats:
    history = []
    for seconds, objective, bound, stage in records(saved.get("history", ()), "history", *_HISTORY):
        stage = whole_number(stage, "history: a stage", 0, len(costs) - 1)
        pair = [_value(value, costs[stage], "history: a value") for value in (objective, bound)]
        if bound is None:
            raise OschedError("history: a lower bound is null")
        history.append(Progress(_seconds(seconds), pair[0], pair[1], None, stage))
    stats = saved.get("stats")
    if not (
        isinstance(stats, Mapping)
        and isinstance(stats.get("stop_reason"), str)
        and isinstance(stats.get("counters"), Mapping)
    ):
        raise OschedError("stats must hold seconds, work, stop_reason and counters")
    work = whole_number(stats.get("work"), "stats: work", 0, LARGEST_TIME)
    seconds, counters = _seconds(stats.get("seconds")), dict(stats["counters"])
    return Stats(seconds, work, stats["stop_reason"], counters, tuple(history))


def _seconds(value: object) -> float:
    return float(loaded_number(value, "seconds"))
