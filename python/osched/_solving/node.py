"""What propagation has left open: the view of a selector, and the answer of `Model.propagate`."""

from functools import cached_property
from typing import TYPE_CHECKING

from osched._checks import shown
from osched._errors import OschedError
from osched._modelling.data import ShopData
from osched._modelling.handles import Job, Machine, Task
from osched._modelling.steps import Step
from osched._modelling.variables import TasksAndVariables, Variable
from osched._results.schedule import Array

if TYPE_CHECKING:
    from osched import _core

# Up to this step, any time in the user's unit fits 64 bits.
_LARGEST_WHOLE_STEP = 2**31


class Node(TasksAndVariables):
    """The windows, orders and domains at one node of a search.

    Arrays are NumPy's and read-only. They are in the model's unit, by `task.index` unless said
    otherwise. A node is a copy, so it may be kept.
    """

    __module__ = "osched"

    def __init__(
        self, data: ShopData, step: Step, durations: list[int], snapshot: "_core._Snapshot"
    ) -> None:
        """Takes times in steps, and data that nothing changes any more."""
        self._data, self._step, self._snapshot = data, step, snapshot
        self._duration_steps = durations

    @cached_property
    def est(self) -> Array:
        """Each task's earliest start."""
        return self._times(self._est)

    @cached_property
    def lst(self) -> Array:
        """Each task's latest start."""
        return self._times(self._lst)

    @cached_property
    def ect(self) -> Array:
        """Each task's earliest end."""
        return self._times(self._est + self._durations)

    @cached_property
    def lct(self) -> Array:
        """Each task's latest end."""
        return self._times(self._lst + self._durations)

    @cached_property
    def open_pairs(self) -> Array:
        """A row of two task indices for each pair that shares a resource and has no order yet."""
        return _integers(self._snapshot["open_pairs"]).reshape(-1, 2)

    @cached_property
    def slacks(self) -> Array:
        """For each row `(i, j)` of `open_pairs`, the time to spare with `i` first, and with `j`.

        The first is `lst[j] - ect[i]`. An order fits the two windows unless its slack is negative.
        """
        pairs = self.open_pairs
        return self._times(self._lst[pairs[:, ::-1]] - (self._est + self._durations)[pairs])

    @cached_property
    def orders(self) -> Array:
        """A row of two task indices, the earlier first, for each other pair on a resource."""
        return _integers(self._snapshot["orders"]).reshape(-1, 2)

    @cached_property
    def domain_sizes(self) -> Array:
        """How many values each integer variable has left, by `variable.index`."""
        return _array([len(domain) for domain in self._snapshot["domains"]])

    @property
    def lower_bound(self) -> float:
        """No schedule within these windows has a smaller makespan."""
        return self._step.time(self._snapshot["lower_bound"])

    def domain(self, variable: Variable) -> Array:
        """The values that a variable has left, in increasing order."""
        index = Variable._index_in(self._data, variable, "the argument of domain")
        return _array(self._snapshot["domains"][index])

    def starts(self, task: Task) -> list[tuple[float, float]]:
        """The closed ranges in which a task can start. Its holes lie between them."""
        index = Task._index_in(self._data, task, "the argument of starts")
        inner = [end for hole in self._snapshot["holes"] if hole[0] == index for end in hole[1:]]
        ends = self._step.times([int(self._est[index]), *inner, int(self._lst[index])])
        return list(zip(ends[::2], ends[1::2], strict=True))

    def positions(self, task: Task, resource: Machine | Job | None = None) -> Array:
        """The places, from 0, that a task can take on its machine or in its unordered job.

        Tasks of no length take none and are not counted. It needs a rule that keeps positions.
        """
        data = self._data
        index = Task._index_in(data, task, "the first argument of positions")
        own_job = Job(data, data.task_jobs[index])
        in_job = resource == own_job and not own_job.ordered
        if not in_job and resource not in (None, Machine(data, data.first_machine(index))):
            raise OschedError(
                f"{data.task_label(index)} has positions on its machine, and in its job if that "
                f"is unordered, but not on {shown(resource)}"
            )
        kept = self._snapshot["positions"]
        if not kept and len(self.orders) + len(self.open_pairs):
            raise OschedError("positions need the rule positions or position_shaving")
        alone = [0] if self._duration_steps[index] else []
        return _array(next((row[2] for row in kept if row[:2] == (index, in_job)), alone))

    @cached_property
    def _est(self) -> Array:
        return _integers(self._snapshot["est"])

    @cached_property
    def _lst(self) -> Array:
        return _integers(self._snapshot["lst"])

    @cached_property
    def _durations(self) -> Array:
        return _array(self._duration_steps)

    def _times(self, steps: Array) -> Array:
        numerator, denominator = self._step
        if denominator == 1 and numerator <= _LARGEST_WHOLE_STEP:
            times = steps * numerator
        else:
            times = steps * float(numerator) / float(denominator)
        times.flags.writeable = False
        return times

    def __repr__(self) -> str:
        open_variables = int((self.domain_sizes > 1).sum())
        return f"<Node: {len(self.open_pairs)} open pairs, {open_variables} open variables>"


def _integers(buffer: bytes) -> Array:
    import numpy as np

    return np.frombuffer(buffer, dtype=np.int64)


def _array(numbers: list[int]) -> Array:
    import numpy as np

    array = np.array(numbers, dtype=np.int64)
    array.flags.writeable = False
    return array
