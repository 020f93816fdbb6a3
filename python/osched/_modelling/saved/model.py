"""Saved models."""

import json
import warnings
from collections.abc import Mapping
from datetime import datetime
from functools import partial
from typing import Any

from osched._modelling.clock import Clock
from osched._modelling.data import ShopData
from osched._modelling.saved.builder import Builder
from osched._modelling.saved.schema import Notation, contents
from osched._modelling.saved.values import (
    require_format,
    saved_moment,
    saved_number,
    saved_start,
    within,
)
from osched._modelling.shifts import DAY, Shifts

FORMAT = "osched-model"
# Rises when a key goes or changes its meaning. Older releases refuse a key that they do not know.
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
    saved = contents(data, Notation(partial(saved_moment, clock), saved_number, _shifts))
    if attachments:
        _attach(saved["tasks"], data.task_data, "task")
        _attach(saved.get("variables", []), data.variable_data, "variable")
    return {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        **({"time_unit": "seconds"} if clock.is_real else {}),
        **({} if clock.origin is None else saved_start(clock.origin)),
        **saved,
    }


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
