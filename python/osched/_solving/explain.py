"""Why a model is infeasible: words the requirements that the core finds cannot all hold."""

from dataclasses import dataclass, replace
from typing import Any

from osched import _core
from osched._checks import limit
from osched._modelling.scale.shop import ScaledShop
from osched._results.requirements import Requirement, describe, in_order
from osched._results.working_time import LET_IT_PAUSE

_MOST_IN_A_SENTENCE = 20


@dataclass(frozen=True, slots=True)
class Explanation:
    """Requirements that no schedule of the model's tasks meets together. `str` gives a sentence.

    Attributes:
        requirements: The model is infeasible even with these alone.
        is_minimal: Whether it is proved that they can hold once any one is left out.
        was_interrupted: Whether Ctrl-C ended the work.
    """

    __module__ = "osched"

    requirements: tuple[Requirement, ...]
    is_minimal: bool
    was_interrupted: bool = False

    def to_dict(self) -> dict[str, Any]:
        """Plain data that JSON can hold."""
        requirements = [requirement.to_dict() for requirement in self.requirements]
        return {"text": str(self), "is_minimal": self.is_minimal, "requirements": requirements}

    def __str__(self) -> str:
        texts = [requirement.text for requirement in self.requirements[:_MOST_IN_A_SENTENCE]]
        if len(self.requirements) > len(texts):
            texts.append(f"and {len(self.requirements) - len(texts)} more")
        claim = "This cannot hold" if len(texts) == 1 else "These cannot all hold"
        doubt = "" if self.is_minimal or len(texts) == 1 else " (fewer may be enough)"
        return f"{claim}{doubt}: {'; '.join(texts)}."


def explain(scaled: ScaledShop, time_limit: object) -> Explanation:
    """Takes a model that is proved infeasible."""
    data, seconds = scaled.data, limit(time_limit, "time_limit")
    order = list(in_order(data, _core.requirements(scaled.core)).values())
    kept, is_minimal, was_interrupted, too_long = _core.infeasible_core(scaled.core, order, seconds)
    found = {key: describe(data, key) for key in in_order(data, kept)}
    for task, duration, (machine, *others), longest in too_long:
        shifts = found["shifts", machine]
        beside = f" together with {data.machine_label(others[0])}" if others else ""
        text = (
            f"{shifts}, for at most {data.clock.span(scaled.step.exact(longest))} at a time{beside}"
            f", but {data.task_label(task)} takes {data.clock.span(scaled.step.exact(duration))} "
            f"({LET_IT_PAUSE})"
        )
        found["shifts", machine] = replace(shifts, text=text)
    return Explanation(tuple(found.values()), is_minimal, was_interrupted)
