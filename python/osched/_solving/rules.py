"""Which filtering rules run."""

from dataclasses import dataclass, fields, replace
from typing import Literal, TypeAlias, get_args

from osched._checks import flag, one_of
from osched._errors import OschedError

Sides: TypeAlias = Literal["none", "first", "last", "both"]
Shaving: TypeAlias = Literal["none", "bounds", "holes"]

# The rules that are not just on or off.
RULE_CHOICES: dict[str, tuple[str, ...]] = {
    "edge_finding": get_args(Sides),
    "not_first_not_last": get_args(Sides),
    "position_shaving": get_args(Shaving),
}


@dataclass(frozen=True, kw_only=True, repr=False)
class Rules:
    """The filtering rules. Each is off until it is named; precedences always propagate.

    >>> Rules.named("R1")
    Rules(edge_finding='both')

    Attributes:
        pairs: Order two tasks when only one order fits their windows.
        precedence_energy: Start a task after all its known predecessors can be complete.
        overload: Fail when a set of tasks does not fit its span.
        detectable_precedences: Start a task after all that must start before it can end.
        edge_finding: Find the tasks that must be "first" of a set, "last", or "both".
        not_first_not_last: Find the tasks that cannot be "first" of a set, "last", or "both".
        quadratic_not_first: Run that rule as Torres and Lopez's pass, in place of Vilím's tree.
        precedence_graph: Keep the transitive closure of all orders and precedences.
        makespan_bound: Bound the makespan by the earliest completion of each resource.
        forbidden_intervals: Keep starts out of the gaps between sums of durations.
        exclusion: Put a task after, or before, a task interval that has no place for it.
        energetic: Order two tasks by the work that others must do between them.
        positions: Keep a variable for each task's position on each of its resources.
        position_shaving: Find each task's window in each position, and cut its start down to their
            "bounds" or, leaving "holes", to their union. It includes `positions`.
    """

    __module__ = "osched"

    pairs: bool = False
    precedence_energy: bool = False
    overload: bool = False
    detectable_precedences: bool = False
    edge_finding: Sides = "none"
    not_first_not_last: Sides = "none"
    quadratic_not_first: bool = False
    precedence_graph: bool = False
    makespan_bound: bool = False
    forbidden_intervals: bool = False
    exclusion: bool = False
    energetic: bool = False
    positions: bool = False
    position_shaving: Shaving = "none"

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if name in RULE_CHOICES:
                one_of(value, name, RULE_CHOICES[name])
            else:
                object.__setattr__(self, name, flag(value, name))
        if self.quadratic_not_first and self.not_first_not_last == "none":
            raise OschedError(
                "quadratic_not_first is a way to run not_first_not_last, which is 'none': "
                "turn both on, or both off"
            )

    @staticmethod
    def named(name: str) -> "Rules":
        """The rules of "auto", "none", or Torres and Lopez's "R1", "R2" or "R3"."""
        return RULE_SETS[one_of(name, "the name of a set of rules", RULE_SETS)]

    def __repr__(self) -> str:
        chosen = [rule.name for rule in fields(self) if getattr(self, rule.name) != rule.default]
        return f"Rules({', '.join(f'{name}={getattr(self, name)!r}' for name in chosen)})"


_R1 = Rules(edge_finding="both")
_R2 = replace(_R1, not_first_not_last="both", quadratic_not_first=True)
RULE_SETS = {
    "auto": Rules(pairs=True, precedence_energy=True, edge_finding="both"),
    "none": Rules(),
    "R1": _R1,
    "R2": _R2,
    "R3": replace(_R2, exclusion=True, energetic=True),
}


def rules_of(rules: object) -> Rules:
    """The rules that a `rules` argument stands for."""
    if isinstance(rules, Rules):
        return rules
    return RULE_SETS[one_of(rules, "rules that are not an osched.Rules", RULE_SETS)]
