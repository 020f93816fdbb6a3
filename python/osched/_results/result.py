"""What a solve reports, while it runs and at its end."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from osched._errors import OschedError
from osched._modelling.clock import Reported, jsonable
from osched._modelling.scale.shop import ScaledShop
from osched._results.schedule import BaseSchedule

FORMAT = "osched-result"
# Rises when a key of `Result.to_dict` goes or changes its meaning.
FORMAT_VERSION = 1


class Status(StrEnum):
    """What a solve established. "optimal" and "infeasible" mean that a proof finished."""

    __module__ = "osched"

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"


def _gap(objective: Reported | None, lower_bound: Reported) -> float | None:
    if objective is None:
        return None
    return float((objective - lower_bound) / objective) if objective else 0.0


@dataclass(frozen=True, slots=True)
class Progress:
    """The state of a solve at some moment.

    Attributes:
        seconds: Wall-clock time since the solve began.
        objective: The value of the best schedule, or `None` before the first.
        lower_bound: No schedule has a smaller value.
        schedule: The new schedule in `on_schedule`, and `None` elsewhere.
        stage: Which of several objectives in order of priority these values are of, from 0.
    """

    __module__ = "osched"

    seconds: float
    objective: Reported | None
    lower_bound: Reported
    # Users get an `osched.Schedule`, a class that this layer cannot name.
    schedule: Any = field(default=None, repr=False)
    stage: int = 0

    @property
    def gap(self) -> float | None:
        """`(objective - lower_bound) / objective`, or `None` without a schedule."""
        return _gap(self.objective, self.lower_bound)


@dataclass(frozen=True, slots=True)
class Stats:
    """How a solve went.

    Attributes:
        seconds: Wall-clock time taken.
        work: Deterministic effort, in the unit of `work_limit`.
        stop_reason: "proof", "time_limit", "work_limit", "gap_limit", "stall_limit", "target",
            "callback", "interrupted" (Ctrl-C) or "exhausted" (the method has no more to try).
            It is "running" in a file that was saved during the search.
        counters: Decisions, failures, restarts and the like, and each rule's calls and prunings.
        history: The state after each better schedule or bound.
    """

    __module__ = "osched"

    seconds: float
    work: int
    stop_reason: str
    counters: dict[str, int] = field(repr=False)
    history: tuple[Progress, ...] = field(repr=False)


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class BaseResult:
    """What a solve found. `osched.Result` describes the fields, and adds what users call."""

    status: Status
    objective: Reported | None
    lower_bound: Reported
    schedule: BaseSchedule | None
    stats: Stats
    objectives: tuple[Reported | None, ...]
    lower_bounds: tuple[Reported, ...]
    _scaled: ScaledShop

    @property
    def gap(self) -> float | None:
        """`(objective - lower_bound) / objective`, or `None` without a schedule."""
        return _gap(self.objective, self.lower_bound)

    def to_dict(self) -> dict[str, Any]:
        """Plain data that JSON can hold. The lower bound of an infeasible model is `None`."""
        variables = [] if self.schedule is None else self.schedule._variable_rows()
        is_infeasible = self.status is Status.INFEASIBLE
        bounds = [None if is_infeasible else jsonable(bound) for bound in self.lower_bounds]
        stages = {"objectives": list(map(jsonable, self.objectives)), "lower_bounds": bounds}
        return {
            "format": FORMAT,
            "format_version": FORMAT_VERSION,
            "status": str(self.status),
            "objective": jsonable(self.objective),
            "lower_bound": bounds[0],
            "gap": self.gap,
            "stats": {
                "seconds": self.stats.seconds,
                "work": self.stats.work,
                "stop_reason": self.stats.stop_reason,
                "counters": dict(self.stats.counters),
            },
            "schedule": [] if self.schedule is None else self.schedule._json_rows(),
            **(stages if len(bounds) > 1 else {}),
            **({"time_unit": "seconds"} if self._scaled.data.clock.is_real else {}),
            **({"variables": variables} if variables else {}),
        }

    def _best(self) -> BaseSchedule:
        if self.schedule is None:
            raise OschedError(f"there is no schedule: the status is {self.status.value!r}")
        return self.schedule

    def __repr__(self) -> str:
        facts = []
        if self.objective is not None:
            facts.append(f"objective {' then '.join(map(str, self.objectives))}")
        if self.status in (Status.FEASIBLE, Status.UNKNOWN):
            facts.append(f"lower bound {' then '.join(map(str, self.lower_bounds))}")
        if self.status is Status.FEASIBLE:
            facts.append(f"gap {self.gap:.2%}")
        facts.append(f"{self.stats.seconds:.3f} s")
        if self.stats.stop_reason != "proof":
            facts.append(f"stopped: {self.stats.stop_reason}")
        return f"<Result {self.status}: {', '.join(facts)}>"
