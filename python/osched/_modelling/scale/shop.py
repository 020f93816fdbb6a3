"""A model in steps, as the extension takes it."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from functools import cached_property
from math import gcd

from osched import _core
from osched._checks import Exact
from osched._errors import OschedError
from osched._modelling.clock import Reported
from osched._modelling.data import ShopData
from osched._modelling.scale.costs import Cost, require_coarse
from osched._modelling.scale.limits import past_limit
from osched._modelling.scale.whole import WholeModel
from osched._modelling.steps import Step


class ScaledShop:
    """Data that nothing changes any more, its step, and the extension's model in steps."""

    def __init__(self, data: ShopData, on_steps: Collection[Exact] = (), reach: Exact = 0) -> None:
        """The step also divides `on_steps`, and tasks may start at least as late as `reach`."""
        self.data, data.is_snapshot = data, True
        whole = WholeModel(data, on_steps, reach)
        divides = gcd(*map(whole.unit.count, on_steps))
        with self.refusals():
            self.core = _core.Model(whole.text, divides)
            if self.core.step == 1 and not any(data.durations):
                # If no time delays a task, any step will do, and the user's unit is the best.
                self.core = _core.Model(whole.text, gcd(divides, whole.unit.denominator))
            self.step: Step = whole.unit.multiple(self.core.step or 1)
            require_coarse(map(max, self.core.weights()), "the objective's weights")
            self.core.validate()
        units = zip(data.objectives, whole.cost_units, self.core.cost_units, strict=True)
        is_real = bool(data.clock.is_real)
        self.costs = [Cost(unit.multiple(n), is_real and each.is_a_time) for each, unit, n in units]

    @cached_property
    def first_modes(self) -> tuple[list[int], list[int]]:
        """Each task's first allowed machine, and its duration there in steps."""
        return self.core.first_modes()

    def moments(self, steps: list[int]) -> list[Reported]:
        """A column of points in time in the user's terms."""
        clock, step = self.data.clock, self.step
        return [clock.moment(step.exact(n)) for n in steps] if clock.is_real else step.times(steps)

    def span(self, steps: int) -> Reported:
        """A length of time in the user's terms."""
        clock, step = self.data.clock, self.step
        return clock.span(step.exact(steps)) if clock.is_real else step.time(steps)

    @contextmanager
    def refusals(self) -> Iterator[None]:
        """Turns the extension's refusals into errors in the user's terms."""
        try:
            yield
        except _core.LimitError as error:
            raise past_limit(self.data, self.step, *error.args) from None
        except _core.RefusedError as error:
            raise OschedError(str(error)) from None
