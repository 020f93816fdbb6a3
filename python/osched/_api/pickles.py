"""What pickles hold: the public classes by their names in `osched`, and all else in saved form.

So a pickle names no private class, and outlives any change to them. Its one private name is
`osched._unpickle`.
"""

import copyreg
from dataclasses import replace
from fractions import Fraction
from typing import Any

from osched._api.schedule import Schedule
from osched._errors import OschedError
from osched._modelling.data import ShopData
from osched._modelling.handles import Handles
from osched._modelling.scale.shop import ScaledShop
from osched._modelling.steps import Step
from osched._solving.node import Node

# Rises when the arguments of `_unpickle` change. The saved model has a version of its own.
VERSION = 1
# What a saved model lacks.
_EXTRA_COLUMNS = (
    *("machine_stamps", "job_stamps", "task_stamps", "variable_stamps"),
    *("job_sources", "is_snapshot"),
)


def _unpickle(version: int, kind: str, *parts: Any) -> Any:
    if version != VERSION:
        raise OschedError(f"the pickle has version {version}; this osched reads {VERSION}")
    return _LOADERS[kind](*parts)


_unpickle.__module__ = "osched"


def _call(kind: str, *parts: object) -> tuple[Any, ...]:
    return _unpickle, (VERSION, kind, *parts)


def _reduce_data(data: ShopData) -> tuple[Any, ...]:
    from osched._modelling.saved.model import model_to_dict

    # Not every time zone has a name to be saved by, so the start travels beside the model.
    is_real, origin = data.clock
    zoneless = data.clock._replace(origin=origin and origin.replace(tzinfo=None))
    saved = model_to_dict(replace(data, clock=zoneless), attachments=False)
    extras = {column: getattr(data, column) for column in _EXTRA_COLUMNS}
    # What users attach may refer to the model, so it is set once that exists.
    attached = {"task_data": data.task_data, "variable_data": data.variable_data}
    return *_call("model", saved, is_real, origin, extras), (None, attached)


def _load_data(saved: object, is_real: Any, origin: Any, extras: dict[str, Any]) -> ShopData:
    from osched._modelling.saved.model import model_from_dict

    data = model_from_dict(saved, "the pickle", warns=False)
    return replace(data, clock=data.clock._replace(is_real=is_real, origin=origin), **extras)


def _reduce_schedule(schedule: Schedule) -> tuple[Any, ...]:
    times = tuple(schedule._scaled.step), schedule._start_steps, schedule._end_steps
    choices = schedule._machines, schedule._operators, schedule._values
    return _call("schedule", schedule._data, *times, *choices)


def load_schedule(
    data: ShopData,
    step: tuple[int, int],
    starts: list[int],
    ends: list[int],
    machines: list[int],
    operators: list[int | None],
    values: list[int],
) -> Schedule:
    """Takes times in a step that another release may have chosen."""
    length = Fraction(*step)
    scaled = ScaledShop(data, [length], Step(*step).exact(max(starts, default=0)))
    factor = scaled.step.count(length)
    placements = list(zip([factor * end for end in ends], machines, operators, strict=True))
    return Schedule(scaled, ([factor * start for start in starts], values, placements))


def _reduce_node(node: Node) -> tuple[Any, ...]:
    return _call("node", node._data, tuple(node._step), node._duration_steps, node._snapshot)


_LOADERS: dict[str, Any] = {
    "model": _load_data,
    "solved model": lambda data, step: ScaledShop(data, [Fraction(*step)]),
    "schedule": load_schedule,
    "node": lambda data, step, *rest: Node(data, Step(*step), *rest),
    "items": Handles,
}
copyreg.pickle(ShopData, _reduce_data)
copyreg.pickle(ScaledShop, lambda scaled: _call("solved model", scaled.data, tuple(scaled.step)))
copyreg.pickle(Schedule, _reduce_schedule)
copyreg.pickle(Node, _reduce_node)
copyreg.pickle(Handles, lambda items: _call("items", items._kind, items._data, items._indices))
