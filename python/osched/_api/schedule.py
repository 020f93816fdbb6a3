"""`Schedule` as users see it, and what it shares with `Result`."""

import os
from typing import TYPE_CHECKING, Any, Literal, Self, cast, overload

from osched._modelling.clock import Reported
from osched._modelling.handles import Machine, Task
from osched._modelling.variables import Variable
from osched._results.result import BaseResult
from osched._results.schedule import Array, BaseSchedule, Placement

if TYPE_CHECKING:
    from pandas import DataFrame

    from osched._charts.gantt import Gantt


class ScheduleViews:
    """What users can ask of a schedule, and of a result that has one."""

    __slots__ = ()

    @overload
    def __getitem__(self, key: Task) -> Placement: ...
    @overload
    def __getitem__(self, key: Variable) -> int: ...
    def __getitem__(self, key: Task | Variable) -> Placement | int:
        best = self._best()
        if isinstance(key, Variable):
            return best._values[Variable._index_in(best._data, key, "the key of a schedule")]
        index = Task._index_in(best._data, key, "the key of a schedule")
        machine, helper = Machine(best._data, best._machines[index]), best._operators[index]
        operator = None if helper is None else Machine(best._data, helper)
        return Placement(best._starts[index], best._ends[index], machine, operator)

    @property
    def starts(self) -> Array:
        """Each task's start, by `task.index`, as a read-only NumPy array."""
        return self._best()._array("_starts")

    @property
    def ends(self) -> Array:
        """Each task's end, by `task.index`, as a read-only NumPy array."""
        return self._best()._array("_ends")

    @property
    def machines(self) -> Array:
        """The index of each task's machine, by `task.index`, as a read-only NumPy array."""
        return self._best()._array("_machines")

    def critical_path(self) -> list[Task]:
        """A chain of tasks up to the one that ends last, of which each holds back the next."""
        best = self._best()
        return [Task(best._data, task) for task in best._analysis()["critical_path"]]

    def slack(self) -> dict[Task, Reported]:
        """How much later each task could start within the makespan and the model's rules.

        Every task keeps its machine and its place in each sequence, and those after it make room.
        """
        best = self._best()
        slacks = enumerate(best._analysis()["slacks"])
        return {Task(best._data, task): best._scaled.span(steps) for task, steps in slacks}

    def utilisation(self) -> dict[Machine, float]:
        """The share of its working time up to the makespan that each machine spends on tasks."""
        best = self._best()
        shares = enumerate(best._analysis()["utilisations"])
        return {Machine(best._data, machine): share for machine, share in shares}

    def gantt(
        self, by: Literal["machine", "job"] = "machine", *, title: str | None = None
    ) -> "Gantt":
        """A chart with a row per machine or per job, to save, print or show in a notebook."""
        from osched._charts.gantt import Gantt

        return Gantt(cast("BaseResult | BaseSchedule", self), by, title=title)

    def to_frame(self) -> "DataFrame":
        """A pandas data frame with a row per task, and names wherever the model has them."""
        from osched._io.schedule_table import table_frame

        return table_frame(self._best())

    def _best(self) -> BaseSchedule:
        raise NotImplementedError


class Schedule(BaseSchedule, ScheduleViews):
    """A checked schedule. `schedule[task]` is a `Placement`, and `schedule[variable]` a value.

    `print(schedule)` shows a table with a row per task.
    """

    __module__ = "osched"

    @classmethod
    def _of(cls, base: BaseSchedule) -> Self:
        schedule = cls.__new__(cls)
        vars(schedule).update(vars(base))
        return schedule

    def to_list(self) -> list[dict[str, Any]]:
        """A dictionary per task, by job and then by operation, that JSON can hold."""
        return self._json_rows()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the table of `to_frame` to a .csv or .xlsx file."""
        from osched._io.output import path_of, suffix_of, write_atomically
        from osched._io.schedule_table import TABLE_SUFFIXES, table_file

        name = path_of(path)
        write_atomically(name, table_file(self, suffix_of(name, TABLE_SUFFIXES)))

    def _best(self) -> Self:
        return self

    def __str__(self) -> str:
        from osched._io.schedule_table import table_text

        return table_text(self)

    def __repr__(self) -> str:
        makespan = self._scaled.span(max(self._end_steps, default=0))
        return f"<Schedule of {len(self._starts)} tasks, makespan {makespan}>"
