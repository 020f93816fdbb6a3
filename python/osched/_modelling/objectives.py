"""What can be minimised, and the checks on how it is asked for."""

from collections.abc import Mapping, Sequence
from datetime import timedelta
from typing import NamedTuple, TypeAlias

from osched._checks import Exact, exact_time, one_of, shown
from osched._errors import OschedError
from osched._modelling.clock import Clock, Span, TimeReader

# An objective as users state it.
StatedObjective: TypeAlias = "str | Mapping[str, Span]"

# In the order of the extension.
CRITERIA = ("makespan", "total_completion", "total_tardiness", "max_tardiness", "tardy_jobs")


class Objective(NamedTuple):
    """A weighted sum of the criteria."""

    makespan: Exact = 0
    total_completion: Exact = 0
    total_tardiness: Exact = 0
    max_tardiness: Exact = 0
    tardy_jobs: Exact = 0
    # Whether the weight of `tardy_jobs` was a `timedelta`.
    prices_in_time: bool = False

    @property
    def is_a_time(self) -> bool:
        """Whether its value is a length of time, and not a count."""
        return self.prices_in_time or any(self[:4])

    @property
    def name(self) -> str:
        """Such as "total tardiness", or "objective" for a weighted sum."""
        terms = [name for name in CRITERIA if getattr(self, name)]
        is_plain = len(terms) == 1 and getattr(self, terms[0]) == 1 and not self.prices_in_time
        return terms[0].replace("_", " ") if is_plain else "objective"

    def require_one_unit(self, clock: Clock) -> None:
        """Jobs and `timedelta`s have no sum."""
        if clock.is_real and self.tardy_jobs and self.is_a_time and not self.prices_in_time:
            raise OschedError(
                "the objective adds tardy_jobs to times, so its weight must be a timedelta: "
                "the time that one late job is worth"
            )


MAKESPAN = (Objective(makespan=1),)


def objectives_of(stated: object, times: TimeReader) -> tuple[Objective, ...]:
    """The argument of `Model.minimize`, in order of priority."""
    is_list = isinstance(stated, Sequence) and not isinstance(stated, str | bytes)
    listed = list(stated) if is_list and isinstance(stated, Sequence) else [stated]
    if not listed:
        raise OschedError("the list of objectives is empty")
    objectives = tuple(_objective(each, times) for each in listed)
    for place, objective in enumerate(objectives):
        objective.require_one_unit(times.clock)
        if objective in objectives[:place]:
            raise OschedError(f"the objective {shown(listed[place])} is listed twice")
    return objectives


def _objective(stated: object, times: TimeReader) -> Objective:
    given = stated if isinstance(stated, Mapping) else {}
    if not isinstance(stated, Mapping):
        given = {one_of(stated, "the objective", CRITERIA): 1}
    if not given:
        raise OschedError("the weighted sum of objectives is empty")
    prices_in_time = isinstance(given.get("tardy_jobs"), timedelta)
    weights = dict.fromkeys(CRITERIA, Objective().makespan)
    for name, weight in given.items():
        one_of(name, "the objective", CRITERIA)
        read = times.span if prices_in_time and name == "tardy_jobs" else exact_time
        weights[name] = read(weight, f"the weight of {name}")
    return Objective(**weights, prices_in_time=prices_in_time)
