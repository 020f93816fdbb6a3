"""How the solver searches: the settings, and the named methods that stand for them."""

from dataclasses import dataclass, replace
from typing import Literal, TypeAlias, get_args

from osched._checks import exact_time, flag, one_of, shown, whole_number
from osched._errors import OschedError
from osched._solving.heuristics import Heuristic
from osched._solving.rules import RULE_SETS, Rules

Search: TypeAlias = Literal["portfolio", "depth_first", "learning"]
SymmetryCut: TypeAlias = Literal["auto", "none", "start", "prec"]
FirstSchedule: TypeAlias = Literal["auto", "none", "lpt", "crosh"]
Branching: TypeAlias = Literal[
    "failure_directed",
    "profile",
    "set_times",
    "block",
    "position",
    "conflict_position",
    "rank",
    "min_slack",
    "biased_slack",
    "composite_slack",
    "slides_slack",
]
Restarts: TypeAlias = Literal["auto", "none", "fixed", "luby", "walsh"]
Discrepancy: TypeAlias = Literal["none", "early", "late"]

# The settings that take one of a few names.
SETTING_CHOICES: dict[str, tuple[str, ...]] = {
    "search": get_args(Search),
    "symmetry_cut": get_args(SymmetryCut),
    "first_schedule": get_args(FirstSchedule),
    "branching": get_args(Branching),
    "restarts": get_args(Restarts),
    "discrepancy": get_args(Discrepancy),
}
_LARGEST_PARAMETER = 10**6
_SLACK_ROOTS = (2, 3)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """A method spelled out. The defaults are those of `method="auto"`.

    The settings from `branching` on belong to the search "depth_first". To change one part of a
    published method, use `dataclasses.replace`:

    >>> from dataclasses import replace
    >>> replace(Settings.named("rrcp"), restarts="walsh").branching
    'profile'

    Attributes:
        search: "depth_first", "learning" (clause learning), or "portfolio", which runs both beside
            local search and shares their bounds and schedules.
        rules: The filtering rules.
        symmetry_cut: Keeps one of each schedule and its mirror image in time: "start" puts the
            longest task in the first half, and "prec" orders the heaviest pair. Where the model
            reads the same backwards, "auto" is "prec" with the default branching and "start" with
            any other. Elsewhere it is "none".
        first_schedule: The dispatching that runs before the search.
        crosh_iterations: How many schedules "crosh" builds; by default, the paper's for the size.
        branching: A named rule, or your own `Heuristic`.
        slack_roots: The root of "biased_slack", and the second one that "composite_slack" adds.
        restarts: "auto" restarts failure-directed branching in its own way, and no other.
        restart_scale: The first cutoff, in failures for each task; by default, the paper's best.
        restart_factor: The growth of "luby" and "walsh" cutoffs; by default, the paper's best.
        nogoods: Record at each restart what has been refuted.
        discrepancy: Limited discrepancy search that goes against the branching "early" or "late".
        bisection: Try the makespan halfway between the bounds, not just below the best schedule.
    """

    __module__ = "osched"

    search: Search = "portfolio"
    rules: Rules = RULE_SETS["auto"]
    symmetry_cut: SymmetryCut = "auto"
    first_schedule: FirstSchedule = "auto"
    crosh_iterations: int | None = None
    branching: Branching | Heuristic = "failure_directed"
    slack_roots: tuple[float, float] = _SLACK_ROOTS
    restarts: Restarts = "auto"
    restart_scale: float | None = None
    restart_factor: float | None = None
    nogoods: bool = True
    discrepancy: Discrepancy = "none"
    bisection: bool = False

    def __post_init__(self) -> None:
        for name, choices in SETTING_CHOICES.items():
            if name != "branching" or not isinstance(self.branching, Heuristic):
                one_of(getattr(self, name), name, choices)
        if not isinstance(self.rules, Rules):
            raise OschedError(
                f"rules must be an osched.Rules, such as Rules.named('R2'), not {shown(self.rules)}"
            )
        if not isinstance(self.slack_roots, tuple | list) or len(self.slack_roots) != 2:
            raise OschedError(f"slack_roots must be two numbers, not {shown(self.slack_roots)}")
        checked: dict[str, object] = {
            "nogoods": flag(self.nogoods, "nogoods"),
            "bisection": flag(self.bisection, "bisection"),
            "slack_roots": tuple(_parameter(root, "slack_roots", 1) for root in self.slack_roots),
        }
        if self.crosh_iterations is not None:
            count = whole_number(self.crosh_iterations, "crosh_iterations", 1, 10**9)
            one_of(self.first_schedule, "with crosh_iterations, first_schedule", ("crosh",))
            checked["crosh_iterations"] = count
        if checked["slack_roots"] != _SLACK_ROOTS:
            rooted = ("biased_slack", "composite_slack")
            one_of(self.branching, "with slack_roots, branching", rooted)
        if self.restart_scale is not None:
            self._require_restarts("restart_scale", ("fixed", "luby", "walsh"))
            checked["restart_scale"] = _parameter(self.restart_scale, "restart_scale", 0)
            if not checked["restart_scale"]:
                raise OschedError("restart_scale must be more than 0")
        if self.restart_factor is not None:
            self._require_restarts("restart_factor", ("luby", "walsh"))
            if self.restarts == "luby":
                whole_number(self.restart_factor, "Luby's restart_factor", 2, _LARGEST_PARAMETER)
            checked["restart_factor"] = _parameter(self.restart_factor, "restart_factor", 1)
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def _require_restarts(self, setting: str, choices: tuple[str, ...]) -> None:
        one_of(self.restarts, f"with a {setting}, restarts", choices)

    @staticmethod
    def named(method: str) -> "Settings":
        """The settings of "auto", "rrcp", "position", "rank" or "slack"."""
        return METHODS[one_of(method, "the name of a method", METHODS)]


def _parameter(value: object, what: str, least: int) -> float:
    number = exact_time(value, what)
    if not least <= number <= _LARGEST_PARAMETER:
        raise OschedError(
            f"{what} must be from {least} to {_LARGEST_PARAMETER}, not {shown(value)}"
        )
    return float(number)


_BARE = Settings(search="depth_first", symmetry_cut="none", first_schedule="none")
_SET_RULES = Rules(pairs=True, edge_finding="both", not_first_not_last="both")

METHODS = {
    "auto": Settings(),
    # Malapert, Cambazard, Guéret, Jussien, Langevin and Rousseau (2009).
    "rrcp": Settings(
        search="depth_first",
        rules=replace(
            _SET_RULES,
            detectable_precedences=True,
            precedence_graph=True,
            makespan_bound=True,
            forbidden_intervals=True,
        ),
        first_schedule="crosh",
        branching="profile",
        restarts="luby",
    ),
    # Monette, Deville and Dupont (2007). Their own search, which proves fewer shops, has the
    # branching "position", no restarts and no bisection.
    "position": replace(
        _BARE,
        rules=replace(_SET_RULES, quadratic_not_first=True, position_shaving="bounds"),
        branching="conflict_position",
        restarts="luby",
        bisection=True,
    ),
    # Torres and Lopez (2000).
    "rank": replace(_BARE, rules=RULE_SETS["R2"], branching="rank", bisection=True),
    # Smith and Cheng (1993), under the discrepancy search of Prosser's slides.
    "slack": replace(_BARE, rules=Rules(pairs=True), branching="min_slack", discrepancy="late"),
}


def settings_of(method: object) -> Settings:
    """The settings that a `method` argument stands for."""
    if isinstance(method, Settings):
        return method
    if isinstance(method, Heuristic):
        return replace(_BARE, branching=method)
    return METHODS[one_of(method, "a method that is not an osched.Settings", METHODS)]
