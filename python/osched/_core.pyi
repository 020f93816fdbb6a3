"""The Rust extension. Every time here but the seconds is a whole number of steps."""

from collections.abc import Callable
from typing import Any, NotRequired, Self, TypeAlias, TypedDict, final, type_check_only

from osched._solving.rules import Rules
from osched._solving.settings import Settings

__all__ = [
    "DEBUG_BUILD",
    "DEFAULT_RULES",
    "MAX_COST",
    "MAX_PERIOD",
    "MAX_STEPS",
    "MOST_SHIFTS",
    "VERSION",
    "HorizonError",
    "Inbox",
    "Query",
    "RefusedError",
    "UnrollingError",
    "cores",
    "prove",
    "solve",
    "split",
    "survey",
]

VERSION: str
DEBUG_BUILD: bool
MAX_COST: int
MAX_PERIOD: int
MAX_STEPS: int
MOST_SHIFTS: int
DEFAULT_RULES: dict[str, Any]

class RefusedError(ValueError): ...
class HorizonError(ValueError): ...
class UnrollingError(ValueError): ...

# Seconds, objective and lower bound.
_Progress: TypeAlias = tuple[float, int | None, int]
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
# Machines, and the stops that they share.
_Downtime: TypeAlias = tuple[list[int], list[tuple[int, int]]]
# The hours within the period from time 0, the period, and whether they follow the local clocks.
_Shifts: TypeAlias = tuple[list[tuple[int, int]], int, bool]

@type_check_only
class _WorkingHours(TypedDict):
    # Machines, and the shifts that they share.
    calendars: list[tuple[list[int], list[_Shifts]]]
    # From each reading of the clocks on, what to add to get the time; how far that list is
    # complete; and the length of a week.
    zone: tuple[list[tuple[int, int]], int, int] | None

@type_check_only
class _Variables(TypedDict):
    domains: list[tuple[int, ...]]
    relations: list[tuple[int, str, int, int]]
    all_different: list[tuple[int, ...]]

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
class _Shop(TypedDict):
    machine_count: int
    job_is_ordered: list[bool]
    # Empty if all are 1.
    job_weights: list[int]
    dues: list[tuple[int, int]]
    task_jobs: list[int]
    task_machines: list[int]
    durations: list[int]
    # A task, a further machine and the duration there.
    alternatives: list[tuple[int, int, int]]
    operators: list[tuple[int, tuple[int, ...]]]
    families: list[tuple[int, int]]
    resumable: list[int]
    releases: list[tuple[int, int]]
    latest_starts: list[tuple[int, int]]
    deadlines: list[tuple[int, int]]
    precedences: list[tuple[int, int, int, int | None, tuple[str, str]]]
    downtimes: list[_Downtime]
    working_hours: NotRequired[_WorkingHours]
    # A machine, the families before and after, and the time.
    setups: list[tuple[int, int | None, int, int]]
    is_permutation: bool
    # The weights of the five criteria.
    objective: tuple[int, ...]
    caps: list[tuple[tuple[int, ...], int]]
    variables: _Variables

@type_check_only
class _Options(TypedDict):
    settings: Settings
    heuristic: _Heuristic
    threads: int | None
    seed: int
    time_limit: float | None
    work_limit: int | None
    gap_limit: float | None
    stall_limit: float | None
    target: int | None
    # Empty, or an entry per task.
    start: list[_Hint | None]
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

# Any thread may post to it, before or during the one call that reads it.
@final
class Inbox:
    def __new__(cls) -> Self: ...
    def offer(self, cost: int, schedule: _Schedule) -> None: ...
    def raise_bound(self, bound: int) -> None: ...
    def stop(self) -> None: ...

@final
class Query:
    def __new__(cls, shop: _Shop, rules: Rules, makespan: int | None) -> Self: ...
    def propagate(self, seconds: float | None) -> _Snapshot | None: ...
    def lower_bound(self, level: int, seconds: float | None) -> _Outcome: ...
    def solutions(
        self, heuristic: _Heuristic, most: int, seconds: float | None
    ) -> tuple[list[_Schedule], bool]: ...

def cores() -> int: ...
def solve(shop: _Shop, options: _Options, callbacks: _Callbacks) -> _Outcome: ...
def survey(shop: _Shop, options: _Options) -> _Survey: ...

# Gives an outcome for the whole model, what is left of the subproblem, and the new ratings.
# What is left is `None` if the subproblem holds no schedule better than the outcome's.
def prove(
    shop: _Shop, options: _Options, callbacks: _Callbacks, subproblem: _Subproblem, ratings: bytes
) -> tuple[_Outcome, _Subproblem | None, bytes]: ...

# Up to `parts` subproblems that together hold each schedule of this one that beats the inbox's.
def split(
    shop: _Shop, options: _Options, subproblem: _Subproblem, ratings: bytes, parts: int
) -> list[_Subproblem]: ...
