"""What a solve reports, while it runs and at its end."""

import os
from dataclasses import dataclass, field
from enum import StrEnum
from typing import TYPE_CHECKING, Any, Literal, overload

from osched._errors import OschedError
from osched._modelling.clock import Reported, jsonable
from osched._modelling.handles import Machine, Task
from osched._modelling.scale.shop import ScaledShop
from osched._modelling.variables import Variable
from osched._results.schedule import Array, Placement, Schedule

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from osched._api.model import Model
    from osched._charts import Gantt
    from osched._solving.explain import Explanation

FORMAT = "osched-result"
# Rises when a key of `Result.to_dict` goes or changes its meaning.
FORMAT_VERSION = 1


class Status(StrEnum):
    """What a solve established. "optimal" and "infeasible" mean that a proof finished."""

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

    seconds: float
    objective: Reported | None
    lower_bound: Reported
    schedule: Schedule | None = field(default=None, repr=False)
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

    seconds: float
    work: int
    stop_reason: str
    counters: dict[str, int] = field(repr=False)
    history: tuple[Progress, ...] = field(repr=False)


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Result:
    """The end of a solve. `result[task]` is a `Placement`, and `result[variable]` a value.

    Attributes:
        status: What was established.
        objective: The value of the best schedule, or `None` without one.
        lower_bound: No schedule has a smaller value. It is infinite if the model is infeasible.
        schedule: The best schedule, or `None`.
        stats: How the solve went.
        objectives: The value of each objective in order of priority; `objective` is the first.
        lower_bounds: A bound on each, among the schedules that are no worse in the earlier ones.
    """

    status: Status
    objective: Reported | None
    lower_bound: Reported
    schedule: Schedule | None
    stats: Stats
    objectives: tuple[Reported | None, ...]
    lower_bounds: tuple[Reported, ...]
    _scaled: ScaledShop

    @property
    def gap(self) -> float | None:
        """`(objective - lower_bound) / objective`, or `None` without a schedule."""
        return _gap(self.objective, self.lower_bound)

    @property
    def model(self) -> "Model":
        """A copy of the model as it was solved."""
        from osched._api.model import Model

        return Model._of(self._scaled.data.copy())

    @overload
    def __getitem__(self, key: Task) -> Placement: ...
    @overload
    def __getitem__(self, key: Variable) -> int: ...
    def __getitem__(self, key: Task | Variable) -> Placement | int:
        return self._best()[key]

    @property
    def starts(self) -> Array:
        """Each task's start, by `task.index`, as a read-only NumPy array."""
        return self._best().starts

    @property
    def ends(self) -> Array:
        """Each task's end, by `task.index`, as a read-only NumPy array."""
        return self._best().ends

    @property
    def machines(self) -> Array:
        """The index of each task's machine, by `task.index`, as a read-only NumPy array."""
        return self._best().machines

    def critical_path(self) -> list[Task]:
        """A chain of tasks up to the one that ends last, of which each holds back the next."""
        return self._best().critical_path()

    def slack(self) -> dict[Task, Reported]:
        """How much later each task could start within the makespan and the model's rules."""
        return self._best().slack()

    def utilisation(self) -> dict[Machine, float]:
        """The share of its working time up to the makespan that each machine spends on tasks."""
        return self._best().utilisation()

    def explain(self, *, time_limit: float | None = None) -> "Explanation":
        """Why the model is infeasible: requirements that cannot all hold, none of them to spare.

        At the time limit or at Ctrl-C it returns a set that still cannot hold, but whose
        `is_minimal` is false.
        """
        if self.status is not Status.INFEASIBLE:
            raise OschedError(f"there is nothing to explain: the status is {self.status.value!r}")
        from osched._solving.explain import explain

        return explain(self._scaled, time_limit)

    def gantt(
        self, by: Literal["machine", "job"] = "machine", *, title: str | None = None
    ) -> "Gantt":
        """A chart with a row per machine or per job, to save, print or show in a notebook."""
        from osched._charts import Gantt

        return Gantt(self, by, title=title)

    def plot_progress(self, path: str | os.PathLike[str] | None = None) -> "Figure":
        """Plots the objective and the lower bound over time, and saves it as PNG, SVG or PDF."""
        from osched._charts import plot_progress

        return plot_progress(self, path)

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
            "schedule": [] if self.schedule is None else self.schedule.to_list(),
            **(stages if len(bounds) > 1 else {}),
            **({"time_unit": "seconds"} if self._scaled.data.clock.is_real else {}),
            **({"variables": variables} if variables else {}),
        }

    def to_frame(self) -> "DataFrame":
        """The schedule as a pandas data frame with a row per task."""
        return self._best().to_frame()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the schedule as .csv or .xlsx, or as .json all that `read_result` gives back."""
        from osched._api.result_files import save_result
        from osched._io.output import path_of

        save_result(self, path_of(path))

    def _best(self) -> Schedule:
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


def read_result(path: str | os.PathLike[str]) -> Result:
    """Loads a JSON file from `Result.save` or `--output`. Its tasks are those of `result.model`.

    The schedule is checked against the model in the file.
    """
    from osched._api.result_files import load_result

    return load_result(path)
