"""Integer variables."""

from collections.abc import Sequence
from operator import attrgetter
from typing import Any, Literal, TypeAlias

from osched._modelling.data import ShopData
from osched._modelling.handles import Handle, Task

Comparison: TypeAlias = Literal["==", "!=", "<="]

# The solver keeps a flag for each value of each variable.
MOST_VALUES = 100_000


class Variable(Handle):
    """Takes one of a set of integers. Made by `Model.add_variable`."""

    __module__ = "osched"
    __slots__ = ()
    _stamps, _names = attrgetter("variable_stamps"), attrgetter("variable_names")

    @property
    def values(self) -> tuple[int, ...]:
        """The values that it was given, in increasing order."""
        return self._data.variable_domains[self._index]

    @property
    def data(self) -> Any:
        """Anything that you attach to it, for your own heuristics. The solver never reads it."""
        return self._data.variable_data.get(self._index)

    @data.setter
    def data(self, data: Any) -> None:
        self._data.variable_data[self._index] = data


class TasksAndVariables:
    """What a search decides on, as both a model and a node list it."""

    _data: ShopData

    @property
    def tasks(self) -> Sequence[Task]:
        """The tasks of all jobs, in the order in which they were added."""
        return Task._all(self._data)

    @property
    def variables(self) -> Sequence[Variable]:
        """The integer variables, in the order in which they were added."""
        return Variable._all(self._data)
