"""When and where each task runs."""

import os
from dataclasses import dataclass
from operator import add
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, overload

from osched._modelling.clock import Reported, jsonable
from osched._modelling.handles import Machine, Task
from osched._modelling.scale.shop import ScaledShop
from osched._modelling.variables import Variable

if TYPE_CHECKING:
    from numpy.typing import NDArray
    from pandas import DataFrame

    from osched import _core
    from osched._charts import Gantt
    from osched._results.analysis import Analysis

Array: TypeAlias = "NDArray[Any]"


@dataclass(frozen=True, slots=True)
class Placement:
    """A task runs on `machine` from `start` up to, but not including, `end`.

    The two lie further apart than its duration if it pauses across a stop.
    """

    start: Reported
    end: Reported
    machine: Machine
    operator: Machine | None = None


class Schedule:
    """A checked schedule. `schedule[task]` is a `Placement`, and `schedule[variable]` a value.

    `print(schedule)` shows a table with a row per task.
    """

    def __init__(self, scaled: ScaledShop, found: "_core._Schedule") -> None:
        starts, self._values, placements = found
        self._scaled, self._data = scaled, scaled.data
        if placements:
            ends, machines, operators = map(list, zip(*placements, strict=True))
        else:
            ends = list(map(add, starts, scaled.plain["durations"]))
            machines, operators = scaled.plain["task_machines"], [None] * len(starts)
        self._start_steps: list[int] = starts
        self._end_steps: list[int] = ends
        self._machines: list[int] = machines
        self._operators: list[int | None] = operators
        self._starts, self._ends = scaled.moments(starts), scaled.moments(ends)
        self._arrays: dict[str, Array] = {}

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
        from osched._charts import Gantt

        return Gantt(self, by, title=title)

    def to_list(self) -> list[dict[str, Any]]:
        """A dictionary per task, by job and then by operation, that JSON can hold."""
        if not self._data.clock.is_real:
            return self._rows(self._starts, self._ends)
        return self._rows(list(map(jsonable, self._starts)), list(map(jsonable, self._ends)))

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

    def _objectives(self) -> tuple[Reported, ...]:
        shop, costs = self._scaled.plain, self._scaled.costs
        return tuple(cost.value(cost.of(shop, self._end_steps)) for cost in costs)

    def _exact_rows(self) -> list[dict[str, Any]]:
        if self._data.clock.is_real:
            return self._rows(self._starts, self._ends)
        exact = self._scaled.step.exact
        return self._rows(list(map(exact, self._start_steps)), list(map(exact, self._end_steps)))

    def _rows(self, starts: list[Any], ends: list[Any]) -> list[dict[str, Any]]:
        data, machines = self._data, self._machines
        job_names, task_names, machine_names = data.job_names, data.task_names, data.machine_names
        rows = [
            {
                "job": job,
                "operation": operation,
                "machine": machines[task],
                "start": starts[task],
                "end": ends[task],
                "job_name": job_names.get(job),
                "task_name": task_names.get(task),
                "machine_name": machine_names.get(machines[task]),
            }
            for job, tasks in enumerate(data.job_tasks)
            for operation, task in enumerate(tasks)
        ]
        if data.task_operators:
            for row in rows:
                operator = self._operators[data.job_tasks[row["job"]][row["operation"]]]
                name = None if operator is None else machine_names.get(operator)
                row.update(operator=operator, operator_name=name)
        return rows

    def _hints(self) -> "list[_core._Hint | None]":
        return list(zip(self._start_steps, self._machines, self._operators, strict=True))

    def _analysis(self) -> "Analysis":
        from osched._results.analysis import Analysis

        times = self._start_steps, self._end_steps
        shop = self._scaled.unrolled(max(self._end_steps, default=0))
        return Analysis(shop, *times, self._machines, self._operators)

    def _variable_rows(self) -> list[dict[str, Any]]:
        names = self._data.variable_names
        return [
            {"variable": variable, "value": value, "variable_name": names.get(variable)}
            for variable, value in enumerate(self._values)
        ]

    def _array(self, name: str, column: list[Any]) -> Array:
        if name not in self._arrays:
            # NumPy takes longer to import than a small shop takes to solve.
            import numpy as np

            array = np.array(column, dtype=None if column else np.int64)
            array.flags.writeable = False
            self._arrays[name] = array
        return self._arrays[name]

    def __getstate__(self) -> dict[str, Any]:
        # An array would come back writeable.
        return {**vars(self), "_arrays": {}}

    def __str__(self) -> str:
        from osched._io.schedule_table import table_text

        return table_text(self)

    def __repr__(self) -> str:
        makespan = self._scaled.span(max(self._end_steps, default=0))
        return f"<Schedule of {len(self._starts)} tasks, makespan {makespan}>"
