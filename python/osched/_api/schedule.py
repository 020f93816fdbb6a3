"""`Schedule`, as users see it."""

import os
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, Self, overload

from osched._modelling.clock import Reported
from osched._modelling.handles import Machine, Task
from osched._modelling.variables import Variable
from osched._results.schedule import Array, BaseSchedule, Placement

if TYPE_CHECKING:
    from pandas import DataFrame

    from osched._charts.gantt import Gantt


class Schedule(BaseSchedule):
    """A checked schedule. `schedule[task]` is a `Placement`, and `schedule[variable]` a value.

    `print(schedule)` shows a table with a row per task.
    """

    __module__ = "osched"

    @classmethod
    def _of(cls, base: BaseSchedule) -> Self:
        schedule = cls.__new__(cls)
        vars(schedule).update(vars(base))
        return schedule

    @overload
    def __getitem__(self, key: Task) -> Placement: ...
    @overload
    def __getitem__(self, key: Variable) -> int: ...
    def __getitem__(self, key: Task | Variable) -> Placement | int:
        if isinstance(key, Variable):
            return self._values[Variable._index_in(self._data, key, "the key of a schedule")]
        index = Task._index_in(self._data, key, "the key of a schedule")
        machine, helper = Machine(self._data, self._machines[index]), self._operators[index]
        operator = None if helper is None else Machine(self._data, helper)
        return Placement(self._starts[index], self._ends[index], machine, operator)

    @property
    def starts(self) -> Array:
        """Each task's start, by `task.index`, as a read-only NumPy array."""
        return self._array("starts", self._starts)

    @property
    def ends(self) -> Array:
        """Each task's end, by `task.index`, as a read-only NumPy array."""
        return self._array("ends", self._ends)

    @property
    def machines(self) -> Array:
        """The index of each task's machine, by `task.index`, as a read-only NumPy array."""
        return self._array("machines", self._machines)

    def critical_path(self) -> list[Task]:
        """A chain of tasks up to the one that ends last, of which each holds back the next."""
        return [Task(self._data, task) for task in self._analysis().critical_path()]

    def slack(self) -> dict[Task, Reported]:
        """How much later each task could start within the makespan and the model's rules.

        Every task keeps its machine and its place in each sequence, and those after it make room.
        """
        slacks = enumerate(self._analysis().slacks())
        return {Task(self._data, task): self._scaled.span(steps) for task, steps in slacks}

    def utilisation(self) -> dict[Machine, float]:
        """The share of its working time up to the makespan that each machine spends on tasks."""
        shares = enumerate(self._analysis().utilisations())
        return {Machine(self._data, machine): share for machine, share in shares}

    def gantt(
        self, by: Literal["machine", "job"] = "machine", *, title: str | None = None
    ) -> "Gantt":
        """A chart with a row per machine or per job, to save, print or show in a notebook."""
        from osched._charts.gantt import Gantt

        return Gantt(self, by, title=title)

    def to_list(self) -> list[dict[str, Any]]:
        """A dictionary per task, by job and then by operation, that JSON can hold."""
        return self._json_rows()

    def to_frame(self) -> "DataFrame":
        """A pandas data frame with a row per task, and names wherever the model has them."""
        from osched._io.schedule_table import table_frame

        return table_frame(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes that table to a .csv or .xlsx file."""
        from osched._io.output import path_of, suffix_of, write_atomically
        from osched._io.schedule_table import TABLE_SUFFIXES, table_file

        name = path_of(path)
        write_atomically(name, table_file(self, suffix_of(name, TABLE_SUFFIXES)))

    @cached_property
    def _arrays(self) -> dict[str, Array]:
        return {}

    def _array(self, name: str, column: list[Any]) -> Array:
        if name not in self._arrays:
            # NumPy takes longer to import than a small shop takes to solve.
            import numpy as np

            array = np.array(column, dtype=None if column else np.int64)
            array.flags.writeable = False
            self._arrays[name] = array
        return self._arrays[name]

    def __str__(self) -> str:
        from osched._io.schedule_table import table_text

        return table_text(self)

    def __repr__(self) -> str:
        makespan = self._scaled.span(max(self._end_steps, default=0))
        return f"<Schedule of {len(self._starts)} tasks, makespan {makespan}>"
