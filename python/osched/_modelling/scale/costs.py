"""Objectives in whole numbers, and their values back in the user's terms."""

from collections.abc import Iterable
from datetime import timedelta
from typing import Any, NamedTuple

from osched import _core
from osched._checks import Exact, exact_time, shown
from osched._errors import OschedError
from osched._modelling.clock import Clock, Reported, TimeReader
from osched._modelling.data import ShopData
from osched._modelling.objectives import MAKESPAN, Objective
from osched._modelling.scale.limits import WIDEST
from osched._modelling.steps import Step


class Cost(NamedTuple):
    """An objective as the solver counts it."""

    # What a cost of 1 stands for.
    unit: Step
    # Whether its values are `timedelta`s.
    is_real: bool

    def value(self, cost: int) -> Reported:
        """A cost in the user's terms."""
        return Clock(True).span(self.unit.exact(cost)) if self.is_real else self.unit.time(cost)

    def at_most(self, value: object, what: str) -> int:
        """The greatest cost that is no more than a value from the user."""
        if isinstance(value, timedelta) and not self.is_real:
            raise OschedError(f"{what} is {shown(value)}, but the objective is a plain number")
        read = TimeReader(Clock(True)).span if self.is_real else exact_time
        return min(self.unit.count(read(value, what)), _core.MAX_COST - 1)


def whole_weights(
    data: ShopData, unit: Step
) -> tuple[tuple[Objective, ...], dict[int, Exact], list[Step]]:
    """The objectives for times in some unit, the jobs' weights, and what each cost of 1 stands for.

    The jobs' weights are left out if they make no difference.
    """
    if data.objectives is MAKESPAN:
        return MAKESPAN, {}, [unit]
    weights: list[Exact] = []
    if data.job_weights and any(any(objective[1:]) for objective in data.objectives):
        weights = [data.job_weights.get(job, 1) for job in range(len(data.job_stamps))]
    share = Step.dividing(weights)
    job_weights: dict[int, Exact] = dict(enumerate(map(share.count, weights)))
    require_coarse(job_weights.values(), "the jobs' weights")
    time, job = unit.exact(1), share.exact(1)
    objectives, units = [], []
    for objective in data.objectives:
        objective.require_one_unit(data.clock)
        factors = time, job * time, job * time, job * time, job
        rates = [weight * factor for weight, factor in zip(objective, factors, strict=False)]
        units.append(Step.dividing(rates))
        counts: list[Any] = list(map(units[-1].count, rates))
        require_coarse(counts, "the objective's weights", WIDEST)
        objectives.append(Objective(*counts))
    return tuple(objectives), job_weights, units


def require_coarse(weights: Iterable[Exact], what: str, limit: int = _core.MAX_COST) -> None:
    """Refuses whole weights that are too large."""
    if max(weights, default=0) >= limit:
        raise OschedError(f"{what} are too finely divided: round them, or use a Fraction")
