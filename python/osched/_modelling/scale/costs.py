"""Objectives in whole numbers, and their values back in the user's terms."""

from datetime import timedelta
from typing import NamedTuple

from osched import _core
from osched._checks import Exact, exact_time, shown
from osched._errors import OschedError
from osched._modelling.clock import Clock, Reported, TimeReader
from osched._modelling.data import ShopData
from osched._modelling.objectives import MAKESPAN, Objective
from osched._modelling.steps import Step


class Cost(NamedTuple):
    """An objective as the solver counts it."""

    weights: tuple[int, ...]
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

    def of(self, shop: "_core._Shop", ends: list[int]) -> int:
        """The cost of tasks that end at these steps."""
        job_ends = [0] * len(shop["job_is_ordered"])
        for job, end in zip(shop["task_jobs"], ends, strict=True):
            job_ends[job] = max(job_ends[job], end)
        weights = shop["job_weights"] or [1] * len(job_ends)
        late = [(weights[job], max(job_ends[job] - due, 0)) for job, due in shop["dues"]]
        criteria = (
            max(ends, default=0),
            sum(weight * end for weight, end in zip(weights, job_ends, strict=True)),
            sum(weight * time for weight, time in late),
            max((weight * time for weight, time in late), default=0),
            sum(weight for weight, time in late if time),
        )
        return sum(weight * value for weight, value in zip(self.weights, criteria, strict=True))


def scaled_costs(data: ShopData, step: Step) -> tuple[list[Cost], list[int]]:
    """Each objective, and the jobs' weights, which are left out if they make no difference."""
    if data.objectives is MAKESPAN:
        return [Cost((1, 0, 0, 0, 0), step, bool(data.clock.is_real))], []
    weights: list[Exact] = []
    if data.job_weights and any(any(objective[1:]) for objective in data.objectives):
        weights = [data.job_weights.get(job, 1) for job in range(len(data.job_stamps))]
    share = Step.dividing(weights)
    costs = [
        _cost(objective, data.clock, step.exact(1), share.exact(1)) for objective in data.objectives
    ]
    return costs, _counts(weights, share, "the jobs' weights")


def _cost(objective: Objective, clock: Clock, step: Exact, share: Exact) -> Cost:
    objective.require_one_unit(clock)
    rates = [
        objective.makespan * step,
        objective.total_completion * share * step,
        objective.total_tardiness * share * step,
        objective.max_tardiness * share * step,
        objective.tardy_jobs * share,
    ]
    unit = Step.dividing(rates)
    weights = _counts(rates, unit, "the objective's weights")
    return Cost(tuple(weights), unit, bool(clock.is_real) and objective.is_a_time)


def _counts(weights: list[Exact], unit: Step, what: str) -> list[int]:
    counts = [unit.count(weight) for weight in weights]
    if max(counts, default=0) >= _core.MAX_COST:
        raise OschedError(f"{what} are too finely divided: round them, or use a Fraction")
    return counts
