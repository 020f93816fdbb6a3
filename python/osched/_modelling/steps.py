"""The solver's units of time and of cost."""

from collections.abc import Collection
from fractions import Fraction
from math import gcd, lcm
from typing import NamedTuple, Self, cast

from osched._checks import Exact, reduced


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

    def multiple(self, factor: int) -> Self:
        """A multiple of it."""
        shared = gcd(factor, self.denominator)
        return type(self)(self.numerator * factor // shared, self.denominator // shared)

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
