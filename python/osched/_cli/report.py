"""A result as text."""

import json
from collections.abc import Iterable

from osched._api.model import Result
from osched._io.sheets import cell_text
from osched._results.result import Status
from osched._solving.explain import Explanation


def report(
    result: Result, explanation: Explanation | None, *, as_json: bool, with_table: bool
) -> str:
    if as_json:
        return json.dumps(result.to_dict() | reason(explanation), allow_nan=False) + "\n"
    facts = _summary(result)
    if explanation is not None:
        return f"{facts}\n{explanation}\n"
    # The summary comes last, where a long table leaves it on the screen.
    return f"{result.schedule}\n\n{facts}" if with_table and result.schedule is not None else facts


def reason(explanation: Explanation | None) -> dict[str, object]:
    """The further key of an infeasible result's JSON."""
    return {} if explanation is None else {"explanation": explanation.to_dict()}


def _summary(result: Result) -> str:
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
