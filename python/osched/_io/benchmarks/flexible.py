"""The rows of a flexible job shop: counts of operations and of choices, and their pairs."""

from collections.abc import Iterator

from osched._checks import Exact, plain
from osched._io.rows import Row
from osched._modelling.data import MOST_MACHINES, Setups, ShopData

Choices = dict[int, Exact]


def flexible_shop(rows: list[Row], machines: int) -> ShopData:
    """Machines are numbered from 1, unless some row names a machine 0."""
    jobs = [_job(row, machines) for row in rows]
    named = [{machine for choices in job for machine in choices} for job in jobs]
    with_zero = next((row for row, some in zip(rows, named, strict=True) if 0 in some), None)
    for row, some in zip(rows, named, strict=True):
        if with_zero is not None and machines in some:
            raise row.error(
                f"machine {machines} is the last of {machines} if they are numbered from 1, "
                f"but there is a machine 0 ({with_zero.place})"
            )
    data = shop_with_choices(jobs, machines, 1 if with_zero is None else 0)
    data.job_sources = {job: row.place for job, row in enumerate(rows)}
    return data


def machine_count(rows: list[Row]) -> int:
    named = {machine for row in rows for choices in _job(row, MOST_MACHINES) for machine in choices}
    return max(named, default=0) + (0 in named)


def shop_with_choices(jobs: list[list[Choices]], machines: int, first: int) -> ShopData:
    """Ordered jobs, whose choices number the machines from `first`."""
    routes = [[next(iter(choices)) - first for choices in job] for job in jobs]
    durations = [[next(iter(choices.values())) for choices in job] for job in jobs]
    data = ShopData.from_rows(machines, routes, durations, ordered=True)
    for task, choices in enumerate(choices for job in jobs for choices in job):
        if len(choices) > 1:
            data.task_choices[task] = {machine - first: time for machine, time in choices.items()}
    return data


def add_setups(data: ShopData, rows: list[Row]) -> None:
    """Each machine has a matrix with a row and a column per operation, which is its own family."""
    count, machines = len(data.durations), len(data.machine_stamps)
    if len(rows[0].numbers) != count:
        raise rows[0].left_over("the last job")
    if len(rows) > machines * count:
        raise rows[machines * count].left_over("the last setup matrix")
    if len(rows) < machines * count:
        raise rows[0].error(
            f"numbers are left over after the last job; as setups they are cut short, "
            f"with {len(rows)} of {machines * count} rows"
        )
    times = [row.times(count, "a setup per operation") for row in rows]
    tasks: list[list[int]] = [[] for _ in range(machines)]
    for task in range(count):
        data.task_families[task] = task
        for machine in data.choices(task):
            tasks[machine].append(task)
    for machine, own in enumerate(tasks):
        matrix = times[machine * count : (machine + 1) * count]
        setups: Setups = {(a, b): matrix[a][b] for a in own for b in own if a != b and matrix[a][b]}
        if setups:
            data.machine_setups[machine] = setups


def _job(row: Row, machines: int) -> list[Choices]:
    numbers = iter(row.numbers)
    count = _whole(row, next(numbers), "the number of operations", 0, None)
    job = [_choices(row, numbers, f"operation {k}", machines) for k in range(count)]
    if (extra := next(numbers, None)) is not None:
        raise row._replace(numbers=[extra]).left_over(f"{count} operations")
    return job


def _choices(row: Row, numbers: Iterator[Exact], operation: str, machines: int) -> Choices:
    def take() -> Exact:
        if (number := next(numbers, None)) is None:
            raise row.error(f"the line ends within {operation} of its {row.numbers[0]}")
        return number

    choices: Choices = {}
    for _ in range(_whole(row, take(), f"{operation}: the number of choices", 1, machines)):
        machine, duration = _whole(row, take(), f"{operation}: a machine", 0, machines), take()
        if machine in choices:
            raise row.error(f"{operation} lists machine {machine} twice")
        if duration < 0:
            raise row.error(f"{operation}: the duration {plain(duration)} is negative")
        choices[machine] = duration
    return choices


def _whole(row: Row, number: Exact, what: str, least: int, most: int | None) -> int:
    if not isinstance(number, int) or number < least or (most is not None and number > most):
        limits = f"from {least}" if most is None else f"from {least} to {most}"
        raise row.error(f"{what} must be a whole number {limits}, not {plain(number)}")
    return number
