"""A result as text."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

from osched._api.model import Result
from osched._io.sheets import cell_text
from osched._results.result import Status


def result_json(result: Result, more: Mapping[str, Any]) -> str:
    """`result.to_dict()` and further keys as one line of JSON."""
    return json.dumps({**result.to_dict(), **more}, allow_nan=False) + "\n"


def summary(result: Result) -> str:
    """The status, the bounds, the time and the reason for stopping."""
    first, *others = result._scaled.data.objectives
    name = "objective" if others else first.name
    facts = {
        "status": result.status,
        name: None if result.objective is None else _stages(result.objectives),
        "lower bound": None if result.status is Status.INFEASIBLE else _stages(result.lower_bounds),
        "gap": None if result.gap is None else f"{result.gap:.2%}",
        "seconds": f"{result.stats.seconds:.3f}",
        "stop reason": result.stats.stop_reason,
    }
    given = {name: value for name, value in facts.items() if value is not None}
    width = max(12, *map(len, given))
    return "".join(f"{name:{width}} {value}\n" for name, value in given.items())


def _stages(values: Iterable[object]) -> str:
    return " then ".join(map(cell_text, values))
