"""When and where each task runs."""

from dataclasses import dataclass
from operator import add
from typing import TYPE_CHECKING, Any, TypeAlias

from osched import _core
from osched._modelling.clock import Reported, jsonable
from osched._modelling.handles import Machine
from osched._modelling.scale.costs import Cost
from osched._modelling.scale.shop import ScaledShop

if TYPE_CHECKING:
    from numpy.typing import NDArray

Array: TypeAlias = "NDArray[Any]"


@dataclass(frozen=True, slots=True)
class Placement:
    """A task runs on `machine` from `start` up to, but not including, `end`.

    The two lie further apart than its duration if it pauses across a stop.
    """

    __module__ = "osched"

    start: Reported
    end: Reported
    machine: Machine
    operator: Machine | None = None


class BaseSchedule:
    """A checked schedule, in columns by task. `osched.Schedule` adds what users call."""

    def __init__(self, scaled: ScaledShop, found: "_core._Schedule") -> None:
        starts, self._values, placements = found
        self._scaled, self._data = scaled, scaled.data
        if placements:
            ends, machines, operators = map(list, zip(*placements, strict=True))
        else:
            (machines, durations), operators = scaled.first_modes, [None] * len(starts)
            ends = list(map(add, starts, durations))
        self._start_steps: list[int] = starts
        self._end_steps: list[int] = ends
        self._machines: list[int] = machines
        self._operators: list[int | None] = operators
        self._starts, self._ends = scaled.moments(starts), scaled.moments(ends)
        self._arrays: dict[str, Array] = {}

    def _json_rows(self) -> list[dict[str, Any]]:
        if not self._data.clock.is_real:
            return self._rows(self._starts, self._ends)
        return self._rows(list(map(jsonable, self._starts)), list(map(jsonable, self._ends)))

    def _objectives(self) -> tuple[Reported, ...]:
        return tuple(map(Cost.value, self._scaled.costs, self._scaled.core.costs(self._end_steps)))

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

    def _analysis(self) -> "_core._Analysis":
        placements = list(zip(self._end_steps, self._machines, self._operators, strict=True))
        return _core.analyse(self._scaled.core, (self._start_steps, self._values, placements))

    def _variable_rows(self) -> list[dict[str, Any]]:
        names = self._data.variable_names
        return [
            {"variable": variable, "value": value, "variable_name": names.get(variable)}
            for variable, value in enumerate(self._values)
        ]

    def _array(self, name: str) -> Array:
        if name not in self._arrays:
            # NumPy takes longer to import than a small shop takes to solve.
            import numpy as np

            column = getattr(self, name)
            array = np.array(column, dtype=None if column else np.int64)
            array.flags.writeable = False
            self._arrays[name] = array
        return self._arrays[name]
