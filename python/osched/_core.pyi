"""The Rust extension. Every time here but the seconds is a whole number of steps."""

from collections.abc import Callable
from typing import NotRequired, Self, TypeAlias, TypedDict, final, type_check_only

from osched._solving.rules import Rules
from osched._solving.settings import Settings

__all__ = [
    "DEBUG_BUILD",
    "MAX_COST",
    "MAX_STEPS",
    "MOST_SHIFTS",
    "VERSION",
    "Inbox",
    "LimitError",
    "Model",
    "Query",
    "RefusedError",
    "analyse",
    "cores",
    "infeasible_core",
    "prove",
    "requirements",
    "solve",
    "solve_in_stages",
    "split",
    "survey",
    "violations",
]

VERSION: str
DEBUG_BUILD: bool
MAX_COST: int
MAX_STEPS: int
MOST_SHIFTS: int

class RefusedError(ValueError): ...

# Holds "time", "period", "horizon" or "unrolling", a number of steps, and a task.
class LimitError(ValueError): ...

# Seconds, cost, lower bound, and the place of the objective that they speak of.
_Progress: TypeAlias = tuple[float, int | None, int, int]
# The starts, the values of the integer variables, and each task's end, machine and operator.
# The last may be empty if the starts settle them.
_Schedule: TypeAlias = tuple[list[int], list[int], list[tuple[int, int, int | None]]]
# A start, a machine and an operator.
_Hint: TypeAlias = tuple[int, int | None, int | None]
# Takes the progress and a new schedule, and returns whether to stop.
_Callback: TypeAlias = Callable[[_Progress, _Schedule | None], bool]
# Decisions, and clauses that keep the work done. `([], [])` is the whole model.
_Subproblem: TypeAlias = tuple[list[int], list[list[int]]]
# 0 and a variable, 1 and a task, or 2 and two tasks.
_Choice: TypeAlias = tuple[int, int, int]
# A start, an end, a machine and an operator.
_Entry: TypeAlias = tuple[int, int | None, int | None, int | None]
_Stops: TypeAlias = list[tuple[int, int]]
# The kind of a rule or a requirement, and its item or else its number among those of its kind.
_Key: TypeAlias = tuple[str, int]

@type_check_only
class _Snapshot(TypedDict):
    # Bytes hold native 64-bit integers.
    est: bytes
    lst: bytes
    open_pairs: bytes
    orders: bytes
    # A task and an open interval.
    holes: list[tuple[int, int, int]]
    # A task, whether the resource is its job, and its positions there.
    positions: list[tuple[int, bool, list[int]]]
    domains: list[list[int]]
    lower_bound: int

@type_check_only
class _Heuristic(TypedDict):
    order: list[_Choice] | None
    values: str
    selector: Callable[[_Snapshot, _Choice | None], tuple[_Choice, int | None] | None] | None

@type_check_only
class _StageOptions(TypedDict):
    time_limit: float | None
    work_limit: int | None
    target: int | None
    # Empty, or an entry per task.
    start: list[_Hint | None]

@type_check_only
class _Options(_StageOptions):
    settings: Settings
    heuristic: _Heuristic
    threads: int | None
    seed: int
    gap_limit: float | None
    stall_limit: float | None
    inbox: NotRequired[Inbox | None]

@type_check_only
class _Callbacks(TypedDict):
    on_schedule: _Callback | None
    on_bound: _Callback | None
    on_heartbeat: _Callback | None

@type_check_only
class _Outcome(TypedDict):
    status: str
    stop_reason: str
    progress: _Progress
    secondary_bounds: list[int]
    schedule: _Schedule | None
    work: int
    counters: list[tuple[str, int]]
    history: list[_Progress]

@type_check_only
class _Survey(TypedDict):
    # Subproblems mean the same under equal signatures. It is 0 if the shifts allow none.
    signature: int
    # The part of the time that is best given to subproblems; 0 if the model is too large.
    proof_share: float

@type_check_only
class _Analysis(TypedDict):
    critical_path: list[int]
    slacks: list[int]
    utilisations: list[float]
    # The lists of stops up to the makespan, of which the first is empty, and each machine's.
    calendars: list[_Stops]
    calendar_of: list[int]

# Read from the JSON of a `WholeModel`. With `step_divides`, it is in the longest step that divides
# that. With `limits` on the first objectives, it minimises only the next one.
@final
class Model:
    def __new__(
        cls, text: str, step_divides: int | None = None, limits: list[int] | None = None
    ) -> Self: ...
    @property
    def text(self) -> str: ...
    @property
    def limits(self) -> list[int] | None: ...
    # What a step and each objective's cost of 1 stand for in the text.
    @property
    def step(self) -> int | None: ...
    @property
    def cost_units(self) -> list[int]: ...
    def task_count(self) -> int: ...
    def validate(self) -> None: ...
    def has_forced_pause(self) -> bool: ...
    def weights(self) -> list[list[int]]: ...
    def first_modes(self) -> tuple[list[int], list[int]]: ...
    def admits(self, values: list[int]) -> bool: ...
    # If steady, as if the clocks never changed.
    def stops_between_shifts(self, machine: int, end: int, steady: bool) -> _Stops: ...
    def costs(self, ends: list[int]) -> list[int]: ...

# Any thread may post to it, before or during the one call that reads it.
@final
class Inbox:
    def __new__(cls) -> Self: ...
    def offer(self, cost: int, schedule: _Schedule) -> None: ...
    def raise_bound(self, bound: int) -> None: ...
    def stop(self) -> None: ...

@final
class Query:
    def __new__(cls, model: Model, rules: Rules, makespan: int | None) -> Self: ...
    def propagate(self, seconds: float | None) -> _Snapshot | None: ...
    def lower_bound(self, level: int, seconds: float | None) -> _Outcome: ...
    def solutions(
        self, heuristic: _Heuristic, most: int, seconds: float | None
    ) -> tuple[list[_Schedule], bool]: ...

def cores() -> int: ...
def solve(model: Model, options: _Options, callbacks: _Callbacks) -> _Outcome: ...
def solve_in_stages(
    model: Model, options: _Options, solve_stage: Callable[[list[int], _StageOptions], _Outcome]
) -> _Outcome: ...
def survey(model: Model, options: _Options) -> _Survey: ...
def analyse(model: Model, schedule: _Schedule) -> _Analysis: ...

# Each is a rule, with its tasks, machines and times.
def violations(
    model: Model, entries: list[_Entry | None]
) -> list[tuple[_Key, list[int], list[int], list[int]]]: ...
def requirements(model: Model) -> list[_Key]: ...

# Takes the places of all requirements, those first that it should rather do without. Gives the
# core, whether it is minimal, whether Ctrl-C was pressed, and the tasks that fit none of its
# shifts, each with its duration, its machines and the longest time for which those work.
def infeasible_core(
    model: Model, order: list[int], seconds: float | None
) -> tuple[list[_Key], bool, bool, list[tuple[int, int, list[int], int]]]: ...

# Gives an outcome for the whole model, what is left of the subproblem, and the new ratings.
# What is left is `None` if the subproblem holds no schedule better than the outcome's.
def prove(
    model: Model,
    options: _Options,
    callbacks: _Callbacks,
    signature: int,
    subproblem: _Subproblem,
    ratings: bytes,
) -> tuple[_Outcome, _Subproblem | None, bytes]: ...

# Up to `parts` subproblems that together hold each schedule of this one that beats the inbox's.
def split(
    model: Model, options: _Options, subproblem: _Subproblem, ratings: bytes, parts: int
) -> list[_Subproblem]: ...
