"""What PyJobShop can state and osched cannot. Anything that is not known here is refused too."""

from collections.abc import Collection, Iterator
from dataclasses import MISSING, fields
from typing import Any

from pyjobshop import Machine, ProblemData, Renewable

from osched import OschedError

TIMINGS = [
    f"{first}_{relation}_{second}"
    for first in ("start", "end")
    for relation in ("before", "at")
    for second in ("start", "end")
]
# PyJobShop's weights, and osched's criteria.
CRITERIA = {
    "weight_makespan": "makespan",
    "weight_total_flow_time": "total_completion",
    "weight_total_tardiness": "total_tardiness",
    "weight_max_tardiness": "max_tardiness",
    "weight_tardy_jobs": "tardy_jobs",
}
_JOB_FIELDS = ("name", "weight", "release_date", "deadline", "due_date", "tasks")
_WINDOW = ("earliest_start", "latest_start", "earliest_end", "latest_end")
_TASK_FIELDS = ("name", "job", "allow_breaks", *_WINDOW)
_MODE_FIELDS = ("name", "task", "resources", "duration", "demands")
_MOST_NAMED = 5


def label(noun: str, index: int, item: Any) -> str:
    """An item as messages name it."""
    return f"{noun} {index} ({item.name!r})" if item.name else f"{noun} {index}"


def refusal(*features: str) -> OschedError:
    """The error that names the first few."""
    more = f"; and {len(features) - _MOST_NAMED} more" if len(features) > _MOST_NAMED else ""
    return OschedError(f"osched cannot express {'; '.join(features[:_MOST_NAMED])}{more}")


def refuse_the_inexpressible(data: ProblemData) -> None:
    """All but the shapes of modes and sequences, which only translating them shows."""
    if features := [*_unknown_fields(data), *_resources(data)]:
        raise refusal(*features)


def _set_fields(item: Any, known: Collection[str]) -> Iterator[str]:
    for field in fields(item):
        default = field.default if field.default_factory is MISSING else field.default_factory()
        if field.name not in known and getattr(item, field.name) != default:
            yield field.name


def _unknown_fields(data: ProblemData) -> Iterator[str]:
    for name in _set_fields(data.constraints, [*TIMINGS, "setup_times", "same_sequence"]):
        yield f"the constraint {name}"
    for name in _set_fields(data.objective, CRITERIA):
        yield f"the objective {name}"
    groups = [
        ("job", data.jobs, _JOB_FIELDS),
        ("task", data.tasks, _TASK_FIELDS),
        ("mode", data.modes, _MODE_FIELDS),
        ("resource", data.resources, ("name", "breaks", "capacity")),
    ]
    for noun, items, known in groups:
        for index, item in enumerate(items):
            for name in _set_fields(item, known):
                yield f"{name} of {label(noun, index, item)}"
    for index, job in enumerate(data.jobs):
        if job.due_date is not None and job.due_date < 0:
            yield f"the negative due_date of {label('job', index, job)}"


def _resources(data: ProblemData) -> Iterator[str]:
    with_setups = {setup.machine for setup in data.constraints.setup_times if setup.duration}
    for index, resource in enumerate(data.resources):
        modes = [data.modes[mode] for mode in data.resource2modes(index)]
        name = label("resource", index, resource)
        if isinstance(resource, Renewable):
            demands = [mode.demands[mode.resources.index(index)] for mode in modes]
            if not all(demand <= resource.capacity < 2 * demand for demand in demands):
                yield f"the Renewable {name}, unless each demand is over half of it and fits"
        elif modes and not isinstance(resource, Machine):
            yield f"the {type(resource).__name__} {name}"
        # In osched, a task of no length may lie inside another task, a break or a setup.
        lasting = {mode.task for mode in modes if mode.duration}
        for task in sorted({mode.task for mode in modes if not mode.duration}):
            if lasting - {task} or resource.breaks or index in with_setups:
                yield f"a duration of 0 for {label('task', task, data.tasks[task])} on {name}"
