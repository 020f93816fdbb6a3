"""The classic shops, from matrices with a row per job."""

from collections.abc import Callable, Iterable, Mapping, Set
from typing import Any, TypeAlias, TypeVar

from osched._api.model import Model
from osched._checks import LARGEST_TIME, Exact, flag, shown, whole_number
from osched._errors import OschedError
from osched._modelling.clock import NUMBERS, Clock, TimeReader
from osched._modelling.data import MOST_MACHINES, ShopData, require_room

Matrix: TypeAlias = Iterable[Iterable[Any]]
Cell = TypeVar("Cell")


def open_shop(durations: Matrix) -> Model:
    """Job `j` takes `durations[j][m]` on machine `m`, and visits the machines in any order.

    >>> open_shop([[3, 2], [1, 4]]).solve().objective
    6
    """
    return _on_every_machine(durations, ordered=False)


def flow_shop(durations: Matrix, permutation: bool = False) -> Model:
    """Job `j` takes `durations[j][m]` on machine `m`, and visits machines 0, 1, 2... in order.

    Jobs may overtake each other between machines, unless `permutation` is true.

    >>> flow_shop([[3, 2], [1, 4]]).solve().objective
    7
    """
    model = _on_every_machine(durations, ordered=True)
    model._data.is_permutation = flag(permutation, "permutation")
    return model


def job_shop(machines: Matrix, durations: Matrix) -> Model:
    """Operation `k` of job `j` takes `durations[j][k]` on machine `machines[j][k]`, from 0.

    >>> job_shop([[0, 1], [1, 0]], [[3, 2], [1, 4]]).solve().objective
    7
    """
    routes = _matrix(machines, "machines", _machine_number, lambda: MOST_MACHINES - 1)
    times, clock = _durations(durations)
    if _shape(routes) != _shape(times):
        raise OschedError(f"machines is {_shape(routes)}, but durations is {_shape(times)}")
    machine_count = max((max(route, default=-1) for route in routes), default=-1) + 1
    return Model._of(ShopData.from_rows(machine_count, routes, times, ordered=True, clock=clock))


def _on_every_machine(durations: Matrix, *, ordered: bool) -> Model:
    times, clock = _durations(durations)
    route = range(len(times[0]) if times else 0)
    routes = [route] * len(times)
    return Model._of(ShopData.from_rows(len(route), routes, times, ordered=ordered, clock=clock))


def _durations(matrix: Matrix) -> tuple[list[list[Exact]], Clock]:
    """The first duration that is not 0 settles whether all are numbers or `timedelta`s."""
    times = TimeReader(Clock())

    def quick_limit() -> int:
        return LARGEST_TIME if times.clock == NUMBERS else 0

    return _matrix(matrix, "durations", times.span, quick_limit), times.clock


def _machine_number(value: object, what: str) -> int:
    return whole_number(value, what, 0, MOST_MACHINES - 1)


def _shape(rows: list[list[Any]]) -> str:
    return f"{len(rows)} x {len(rows[0]) if rows else 0}"


def _matrix(
    matrix: object, name: str, check: Callable[[object, str], Cell], quick_limit: Callable[[], int]
) -> list[list[Cell | int]]:
    """Rows of one length. Integers from 0 to the limit, asked once a row, need no `check`."""
    rows: list[list[Cell | int]] = []
    for r, row in enumerate(_items(matrix, name, "a matrix with a row per job")):
        most = quick_limit()
        require_room(r * len(rows[0]) if rows else 0, name)
        cells = [
            cell
            if type(cell) is int and 0 <= cell <= most
            else check(cell, f"{name}, row {r}, column {c}")
            for c, cell in enumerate(_items(row, f"{name}, row {r}", "a list of numbers"))
        ]
        if rows and len(cells) != len(rows[0]):
            raise OschedError(
                f"{name}, row {r} has length {len(cells)}, but row 0 has length {len(rows[0])}"
            )
        rows.append(cells)
    return rows


def _items(items: Any, what: str, expected: str) -> Iterable[Any]:
    if hasattr(items, "__array__"):
        import numpy as np

        # A data frame would iterate over its column labels.
        array = np.asanyarray(items)
        require_room(array.size, what)
        # `tolist` is fast, but would give a float32 false digits and a timedelta no unit.
        items = array.tolist() if array.dtype.kind in "iubO" or array.dtype == float else array
        if array.ndim == 0:
            items = array.item()
    if not isinstance(items, Iterable) or isinstance(items, str | bytes | Mapping | Set):
        raise OschedError(f"{what} must be {expected}, not {shown(items)}")
    return items
