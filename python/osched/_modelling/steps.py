"""The solver's unit of time, and which one loses no schedule."""

from collections.abc import Collection, Iterator
from fractions import Fraction
from math import gcd, lcm
from typing import NamedTuple, Self, cast

from osched._checks import Exact, reduced
from osched._modelling.data import ShopData


class Step(NamedTuple):
    """The solver's unit of time or of cost, as a fraction of the user's."""

    numerator: int
    denominator: int

    @classmethod
    def dividing(cls, values: Collection[Exact]) -> Self:
        """The longest step that divides them all."""
        if Fraction not in map(type, values):
            return cls(gcd(*cast("Collection[int]", values)) or 1, 1)
        numerator = gcd(*[value.numerator for value in values])
        return cls(numerator or 1, lcm(*[value.denominator for value in values]))

    def count(self, time: Exact) -> int:
        """How many whole steps fit into a time."""
        return time.numerator * self.denominator // (time.denominator * self.numerator)

    def exact(self, steps: int) -> Exact:
        """Steps in the user's unit, without rounding."""
        time = steps * self.numerator
        return time if self.denominator == 1 else reduced(Fraction(time, self.denominator))

    def time(self, steps: int) -> float:
        """Steps in the user's unit: an `int` if the step is whole, else the nearest float."""
        time = steps * self.numerator
        return time if self.denominator == 1 else time / self.denominator

    def times(self, steps: list[int]) -> list[float]:
        """`time` for a whole column."""
        return list(steps) if self == (1, 1) else [self.time(count) for count in steps]


def common_step(data: ShopData, *others: Exact) -> Step:
    """The longest step that divides every time that can delay a task, and the `others`.

    With every task as early as its order allows, all starts and ends are sums of these. So no
    better schedule lies between the steps, and deadlines may be rounded down to them.
    """
    times = {*data.durations, *_delays(data), *others}
    if any(objective.total_tardiness or objective.max_tardiness for objective in data.objectives):
        times.update(data.job_dues.values())
    if has_pushed_pause(data):
        return finest_step(data, *times)
    return Step.dividing(times)


def finest_step(data: ShopData, *others: Exact) -> Step:
    """The longest step that divides 1 and all the times of a model, but for its shifts."""
    limits = (data.job_deadlines, data.task_deadlines, data.job_dues)
    times = {1, *data.durations, *_delays(data), *others}
    return Step.dividing(times.union(*(column.values() for column in limits)))


def has_pushed_pause(data: ShopData) -> bool:
    """Whether a lag can force a task that pauses to end later.

    It may then have to end just after a stop, and how soon that is depends on the step.
    """
    if not data.resumable_tasks or not (data.stops or data.machine_shifts):
        return False
    links = data.precedences + data.no_wait_links()
    pushed = [link.after for link in links if link.anchors[1] == "end"]
    pushed += [
        link.before for link in links if link.anchors[0] == "end" and link.max_lag is not None
    ]
    return not data.resumable_tasks.isdisjoint(pushed)


def _delays(data: ShopData) -> Iterator[Exact]:
    yield data.frozen_until
    yield from data.job_releases.values()
    yield from data.task_releases.values()
    for link in data.precedences:
        yield from (link.min_lag, link.max_lag or 0)
    for choices in data.task_choices.values():
        yield from choices.values()
    for setups in data.machine_setups.values():
        yield from setups.values()
    for stop in data.stops:
        yield from (stop.start, stop.end)
    yield from (pin.start or 0 for pin in data.pins.values())
