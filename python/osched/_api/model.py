"""`Model` and `Result`, which share a module because each leads to the other."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any, Self

from osched._api.schedule import Schedule, ScheduleViews
from osched._cluster import solver_for
from osched._errors import OschedError
from osched._io.schedule_rows import schedule_rows
from osched._modelling.builder import ModelBuilder
from osched._modelling.clock import Moment, Span
from osched._results.result import BaseResult, Status
from osched._solving.heuristics import Heuristic
from osched._solving.rules import Rules
from osched._solving.settings import Settings
from osched._solving.solve import Callback, Solve, checked_numbers, with_warnings

# What reading and solving do not need is imported at its first use.
if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from osched._results.check import Violation
    from osched._results.entries import AnySchedule
    from osched._solving.explain import Explanation
    from osched._solving.node import Node


class Model(ModelBuilder):
    """Machines, jobs of tasks, and precedences between tasks.

    >>> model = Model()
    >>> lathe = model.add_machine("lathe")
    >>> turn = model.add_job("gear", release=2).add_task(lathe, 1.5)
    >>> model.solve()[turn]
    Placement(start=2.0, end=3.5, machine=<Machine 'lathe'>, operator=None)

    Args:
        start: The date of time 0. With it, lengths of time are `timedelta`s, and points in time
            `datetime`s. Give it a time zone for daylight saving.
        permutation: Whether all machines take the jobs in one order.
    """

    __module__ = "osched"

    def freeze(self, schedule: "AnySchedule", *, before: Moment) -> None:
        """Keeps the past: pins each task that starts in a schedule before some time.

        No other task, even one added later, starts before that time unless it is pinned there.
        The schedule is given and matched to this model as in `check`.
        """
        from osched._solving.replan import freeze

        freeze(self._data, schedule_rows(schedule, self._data.clock), before)

    def check(self, schedule: "AnySchedule") -> "list[Violation]":
        """Lists the rules that a schedule breaks. It is feasible if there are none.

        Args:
            schedule: A `Result`, a `Schedule`, `result.to_dict()`, or the path of a JSON, CSV or
                xlsx file; or a data frame or rows with "job", "operation", "machine", "start" and
                "end". Jobs, tasks and machines are matched by name where they have one, else by
                number.
        """
        from osched._results.check import check

        return check(self._data, schedule_rows(schedule, self._data.clock))

    def solve(
        self,
        *,
        time_limit: float | None = None,
        threads: int | None = None,
        seed: int = 0,
        method: str | Settings | Heuristic = "auto",
        work_limit: int | None = None,
        gap_limit: float | None = None,
        stall_limit: float | None = None,
        target: "Span | None" = None,
        start_from: "AnySchedule | None" = None,
        on_schedule: Callback | None = None,
        on_bound: Callback | None = None,
        cluster: object = None,
        checkpoint: "str | os.PathLike[str] | None" = None,
    ) -> "Result":
        """Searches until a proof finishes or a limit is met, and returns the best that it found.

        Ctrl-C ends the search too and raises nothing: `result.stats.stop_reason` is then
        "interrupted", which a loop of solves should test for.

        Args:
            time_limit: Seconds of wall-clock time.
            threads: How many threads search; by default, the cores available to the process, or
                all the threads of a cluster.
            seed: Fixes the random choices.
            method: "auto"; a paper's "rrcp", "position", "rank" or "slack"; `Settings`; or a
                `Heuristic`, which steers a depth-first search from the start.
            work_limit: Deterministic effort, roughly in microseconds of one core. On one thread,
                the same seed and work limit give the same run.
            gap_limit: Stop at this relative gap; 0.01 is 1%.
            stall_limit: Stop when the best schedule is this many seconds old.
            target: Stop at a schedule whose objective is at most this.
            start_from: An earlier schedule, as `check` takes it. If it is feasible, the result is
                no worse. If not, it is repaired or set aside, with a warning that says why.
            on_schedule: Called with the `Progress` at each better schedule, on the calling thread.
                It stops the search by returning `True`, and its exceptions are passed on.
            on_bound: The same for each better lower bound.
            cluster: A Dask `Client` or cluster, a scheduler's address, or "local". All its workers
                share the search.
            checkpoint: A file that keeps the state of the search. If it exists, the solve goes on
                from it.
        """
        start = None if start_from is None else schedule_rows(start_from, self._data.clock)
        result = Solve(self._data, start).run(
            checked_numbers(threads, seed, time_limit, work_limit, gap_limit, stall_limit),
            method=method,
            target=target,
            on_schedule=_with_public_schedule(on_schedule),
            on_bound=on_bound,
            solver_for=solver_for(cluster, checkpoint),
        )
        return Result._of(with_warnings(result))

    def propagate(
        self,
        rules: str | Rules = "auto",
        *,
        makespan: "Moment | None" = None,
        time_limit: float | None = None,
    ) -> "Node | None":
        """What the rules alone deduce, or `None` if they find that there is no schedule.

        Args:
            rules: `Rules`, or the name of a set of them.
            makespan: All tasks end by this time. By default, it is one that the deadlines and some
                optimal schedule do not pass.
            time_limit: Seconds after which it raises `TimeoutError`.
        """
        from osched._solving.queries import Query

        return Query(self._data, rules, makespan, exact_ends=True).propagate(time_limit)

    def solutions(
        self,
        heuristic: Heuristic | None = None,
        *,
        makespan: "Moment | None" = None,
        rules: str | Rules = "auto",
        time_limit: float | None = None,
    ) -> Iterator[Schedule]:
        """Each solution once, found as the loop asks for it. Ctrl-C raises `KeyboardInterrupt`.

        A solution is a value for each integer variable and a sequence for each machine and
        unordered job, with every task as early as those sequences allow.

        Args:
            heuristic: Decides the order in which they come. It may not choose starts.
            makespan: Only the solutions that end by this time.
            rules: `Rules`, or the name of a set of them.
            time_limit: Seconds of search, after which the loop raises `TimeoutError`.
        """
        from osched._solving.queries import Query

        found = Query(self._data, rules, makespan).solutions(heuristic, time_limit)
        return (Schedule._of(schedule) for schedule in found)

    def to_dict(self) -> dict[str, Any]:
        """The whole model as plain data that JSON can hold."""
        from osched._modelling.saved.model import model_to_dict

        return model_to_dict(self._data)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """The reverse of `to_dict`."""
        from osched._modelling.saved.model import model_from_dict

        return cls._of(model_from_dict(data, "the saved model"))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a file that `osched.read` gives back.

        A .json file holds any model. A table of operations (.csv or .xlsx) or a benchmark file
        (.txt or .fjs) holds less, and is refused if it would lose something.
        """
        from osched._io.model_files import save_model
        from osched._io.output import path_of

        save_model(self._data, path_of(path))

    def __copy__(self) -> Self:
        return self._of(self._data.copy())

    def __repr__(self) -> str:
        return f"<Model: {self._size()}>"

    def _size(self) -> str:
        counts = {"job": len(self.jobs), "machine": len(self.machines), "task": len(self.tasks)}
        if self.variables:
            counts["variable"] = len(self.variables)
        return ", ".join(f"{n} {noun}{'' if n == 1 else 's'}" for noun, n in counts.items())


@dataclass(frozen=True, slots=True, eq=False, repr=False)
class Result(BaseResult, ScheduleViews):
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

    __module__ = "osched"

    schedule: Schedule | None

    @classmethod
    def _of(cls, base: BaseResult) -> Self:
        values = {field.name: getattr(base, field.name) for field in fields(base)}
        if base.schedule is not None:
            values["schedule"] = Schedule._of(base.schedule)
        return cls(**values)

    @property
    def model(self) -> Model:
        """A copy of the model as it was solved."""
        return Model._of(self._scaled.data.copy())

    def explain(self, *, time_limit: float | None = None) -> "Explanation":
        """Why the model is infeasible: requirements that cannot all hold, none of them to spare.

        At the time limit or at Ctrl-C it returns a set that still cannot hold, but whose
        `is_minimal` is false.
        """
        if self.status is not Status.INFEASIBLE:
            raise OschedError(f"there is nothing to explain: the status is {self.status.value!r}")
        from osched._solving.explain import explain

        return explain(self._scaled, time_limit)

    def plot_progress(self, path: str | os.PathLike[str] | None = None) -> "Figure":
        """Plots the objective and the lower bound over time, and saves it as PNG, SVG or PDF."""
        from osched._charts.gantt import plot_progress

        return plot_progress(self, path)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the schedule as .csv or .xlsx, or as .json all that `read_result` gives back."""
        from osched._io.output import path_of
        from osched._io.result_files import save_result

        save_result(self, path_of(path))


def _with_public_schedule(callback: Callback | None) -> Callback | None:
    if not callable(callback):
        return callback
    return lambda progress: callback(replace(progress, schedule=Schedule._of(progress.schedule)))
