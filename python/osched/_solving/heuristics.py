"""Users' own branching, and its translation for the extension."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, get_args

from osched._checks import LARGEST_TIME, exact_time, one_of, shown, whole_number
from osched._errors import OschedError
from osched._modelling.handles import Task
from osched._modelling.scale.shop import ScaledShop
from osched._modelling.variables import Variable
from osched._results.schedule import Array
from osched._solving.node import Node

if TYPE_CHECKING:
    from osched import _core

Choice: TypeAlias = "Variable | Task | tuple[Task, Task] | tuple[int, int] | Array"
ValueOrder: TypeAlias = Literal["min", "max", "slack"]

# The kinds of choice, as the extension numbers them.
_VARIABLE, _START, _ORDER = range(3)


@dataclass(frozen=True)
class Heuristic:
    """Your own branching: what to decide next, and what to try first.

    A choice is a `Variable`, a `Task` (its start), or two tasks that share a resource (their
    order), given as tasks or as indices. What the heuristic leaves open, the solver finishes.

    Attributes:
        select: Choices, of which the first open one is taken, with no call into Python. Or a
            function from the `Node` to an open choice, or to `None` if it has none.
        value: "min" tries the least value, the earliest start, or the pair as written, and "max"
            the opposite. "slack" is "min", but gives a pair the order that keeps more slack. Or a
            function from the node and the choice to a value, a start, or the task to go first.
    """

    __module__ = "osched"

    select: "Sequence[Choice] | Callable[[Node], Choice | None]" = ()
    value: ValueOrder | Callable[[Node, Any], object] = "min"

    def __post_init__(self) -> None:
        if not callable(self.select):
            if not isinstance(self.select, Iterable) or isinstance(self.select, str):
                raise OschedError(
                    f"select must be a list of choices or a function, not {shown(self.select)}"
                )
            object.__setattr__(self, "select", tuple(self.select))
        if not callable(self.value):
            one_of(self.value, "a value that is not a function", get_args(ValueOrder))


class Steering:
    """A heuristic tied to one model. It checks all that the user's functions return."""

    def __init__(
        self,
        heuristic: Heuristic,
        scaled: ScaledShop,
        *,
        takes_starts: bool = True,
    ) -> None:
        self._heuristic, self._takes_starts = heuristic, takes_starts
        self._scaled, self._data, self._step = scaled, scaled.data, scaled.step

    def plain(self) -> "_core._Heuristic":
        """The heuristic as the extension takes it."""
        select, value = self._heuristic.select, self._heuristic.value
        order = None
        if not callable(select):
            order = [self._coded(item, f"select, item {i}") for i, item in enumerate(select)]
        return {
            "order": order,
            "values": "min" if callable(value) else value,
            "selector": self._relay if callable(select) or callable(value) else None,
        }

    def _relay(
        self, snapshot: "_core._Snapshot", coded: "_core._Choice | None"
    ) -> "tuple[_core._Choice, int | None] | None":
        select, value = self._heuristic.select, self._heuristic.value
        node = Node(self._data, self._step, self._scaled.first_modes[1], snapshot)
        if callable(select) and (choice := select(node)) is not None:
            coded = self._coded(choice, "the choice that select returned")
            if not _is_open(node, coded):
                raise OschedError(f"select returned {self._decoded(coded)!r}, which is not open")
        if coded is None:
            return None
        if not callable(value):
            return coded, None
        choice = self._decoded(coded)
        what = f"the value returned for {choice!r}"
        return coded, self._coded_value(node, coded, value(node, choice), what)

    def _coded(self, choice: Any, what: str) -> "_core._Choice":
        data = self._data
        if isinstance(choice, Variable):
            return _VARIABLE, Variable._index_in(data, choice, what), 0
        if isinstance(choice, Task):
            if not self._takes_starts:
                raise OschedError(
                    f"{what} is a task, but solutions differ by orders, not by starts"
                )
            return _START, Task._index_in(data, choice, what), 0
        pair = choice.tolist() if hasattr(choice, "tolist") else choice
        if not isinstance(pair, tuple | list) or len(pair) != 2:
            raise OschedError(
                f"{what} must be a variable, a task or a pair of tasks, not {shown(choice)}"
            )
        first, second = (self._task_index(task, f"{what}: a task") for task in pair)
        job = data.task_jobs[first]
        shares_job = job == data.task_jobs[second] and not data.job_is_ordered[job]
        shares_machine = data.first_machine(first) == data.first_machine(second)
        if first == second or not (shares_job or shares_machine):
            raise OschedError(
                f"{what}: ({data.task_label(first)}) and ({data.task_label(second)}) are not two "
                "tasks of one machine or unordered job"
            )
        return _ORDER, first, second

    def _decoded(self, coded: "_core._Choice") -> Variable | Task | tuple[Task, Task]:
        kind, first, second = coded
        if kind == _VARIABLE:
            return Variable(self._data, first)
        task = Task(self._data, first)
        return task if kind == _START else (task, Task(self._data, second))

    def _coded_value(self, node: Node, coded: "_core._Choice", value: object, what: str) -> int:
        kind, first, second = coded
        if kind == _VARIABLE:
            number = whole_number(value, what, -LARGEST_TIME, LARGEST_TIME)
            is_left = number in node._snapshot["domains"][first]
        elif kind == _START:
            # To the nearest step, since a float from the node's arrays need not be exact.
            time, (numerator, denominator) = exact_time(value, what), self._step
            number = (2 * time * denominator + numerator) // (2 * numerator)
            is_left = int(node._est[first]) <= number <= int(node._lst[first])
        else:
            number = self._task_index(value, what)
            is_left = number in (first, second)
        if not is_left:
            raise OschedError(f"{what} is {shown(value)}, which is not among those left")
        return number

    def _task_index(self, task: object, what: str) -> int:
        if isinstance(task, Task):
            return Task._index_in(self._data, task, what)
        return whole_number(task, f"{what}, as an index,", 0, len(self._data.task_stamps) - 1)


def _is_open(node: Node, coded: "_core._Choice") -> bool:
    kind, first, second = coded
    if kind == _VARIABLE:
        return len(node._snapshot["domains"][first]) > 1
    if kind == _START:
        return bool(node._est[first] < node._lst[first])
    lows, highs = node.open_pairs.T
    return bool(((lows == min(first, second)) & (highs == max(first, second))).any())
