"""Integer variables, and the constraints between them."""

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Any, Literal, TypeAlias, get_args

from osched._checks import LARGEST_TIME, one_of, shown, whole_number
from osched._errors import OschedError
from osched._modelling.data import ShopData, new_stamp
from osched._modelling.handles import Handle, Task, claim_name

Comparison: TypeAlias = Literal["==", "!=", "<="]

# The solver keeps a flag for each value of each variable.
MOST_VALUES = 100_000


class Variable(Handle):
    """Takes one of a set of integers. Made by `Model.add_variable`."""

    __module__ = "osched"
    __slots__ = ()

    @property
    def name(self) -> str | None:
        """The name that it was given."""
        return self._data.variable_names.get(self._index)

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

    @staticmethod
    def _stamps(data: ShopData) -> list[bytes]:
        return data.variable_stamps

    def __repr__(self) -> str:
        return f"<Variable {self._data.variable_names.get(self._index, self._index)!r}>"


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


def add_variable(data: ShopData, values: object, name: str | None, attached: object) -> Variable:
    """Checks and adds a variable."""
    index = len(data.variable_stamps)
    place = f"variable {index if name is None else name!r}"
    if not isinstance(values, Iterable) or isinstance(values, str | bytes):
        raise OschedError(
            f"{place}: the values must be integers, such as range(8), not {shown(values)}"
        )
    given = list(islice(values, MOST_VALUES + 1))
    if not 1 <= len(given) <= MOST_VALUES:
        raise OschedError(f"{place}: it must have from 1 to {MOST_VALUES:,} values")
    domain = sorted({_integer(value, f"{place}: a value") for value in given})
    if name is not None:
        data.variable_names[index] = claim_name(data, "variable", name, "the variable")
    if attached is not None:
        data.variable_data[index] = attached
    data.variable_stamps.append(new_stamp())
    data.variable_domains.append(tuple(domain))
    return Variable(data, index)


def add_relation(
    data: ShopData, left: object, comparison: object, right: object, offset: object
) -> None:
    """Checks and adds a relation."""
    first = Variable._index_in(data, left, "the left side of a relation")
    second = Variable._index_in(data, right, "the right side of a relation")
    place = f"the relation between {left!r} and {right!r}"
    symbol = one_of(comparison, f"{place}: the comparison", get_args(Comparison))
    data.relations.append((first, symbol, second, _integer(offset, f"{place}: the offset")))


def add_all_different(data: ShopData, variables: object) -> None:
    """Checks and adds a group of variables that take distinct values."""
    if not isinstance(variables, Iterable):
        raise OschedError(f"all_different takes a list of variables, not {shown(variables)}")
    group: dict[int, None] = {}
    for place, variable in enumerate(variables):
        index = Variable._index_in(data, variable, f"all_different: item {place}")
        if index in group:
            raise OschedError(f"all_different: item {place} repeats {variable!r}")
        group[index] = None
    data.all_different.append(tuple(group))


def _integer(value: object, what: str) -> int:
    return whole_number(value, what, -LARGEST_TIME, LARGEST_TIME)
