"""The plain benchmark files: a line `jobs machines`, then rows of numbers."""

from collections.abc import Callable
from typing import NamedTuple, cast

from osched._checks import Exact, plain
from osched._errors import OschedError
from osched._io.advice import Caution, UnsettledError
from osched._io.benchmarks.flexible import add_setups, flexible_shop
from osched._io.benchmarks.orientation import assumed_rows
from osched._io.kinds import KINDS, hinted_kind, kind_of_suffix, settle_kind
from osched._io.options import Reading
from osched._io.rows import Row
from osched._modelling.data import MOST_MACHINES, ShopData

_END_OF_JOB = [-1, -1]


class Table(NamedTuple):
    """The sizes that a file states, and the rows that follow them."""

    header: Row
    jobs: int
    machines: int
    rows: list[Row]


def plain_shop(rows: list[Row], path: str, kind: str | None) -> Reading:
    """The shop in rows of numbers. Without a `kind`, they must fit one problem alone."""
    if kind is None and kind_of_suffix(path) == "flexible":
        kind = "flexible"
    header = rows[0]
    if kind in (None, "flexible") and len(rows) > 1 and len(header.numbers) == 3:
        # The third number is the mean count of choices.
        header, kind = header._replace(numbers=header.numbers[:2]), "flexible"
    table = sized_table(header, rows[1:])
    return _infer(table, path) if kind is None else _LAYOUTS[kind](table)


def sized_table(header: Row, rows: list[Row]) -> Table:
    """Rows under a line `jobs machines`."""
    match header.numbers:
        case [int(jobs), int(machines)] if jobs >= 0 and 0 <= machines <= MOST_MACHINES:
            return Table(header, jobs, machines, rows)
    found = " ".join(str(plain(number)) for number in header.numbers[:6])
    raise header.error(
        f"expected the number of jobs and of machines (at most {MOST_MACHINES:,}), "
        f"but found {found}{' ...' if len(header.numbers) > 6 else ''}"
    )


def _infer(table: Table, path: str) -> Reading:
    # A flow shop in pairs is the same model as the job shop, so only its matrix competes.
    # Pairs with machines from 1 yield to all of these.
    readings = {**_LAYOUTS, "jobshop": _job_shop_from_0, "flowshop": flow_shop_matrix}
    shops, errors = {}, {}
    for kind, reading in readings.items():
        try:
            shops[kind] = reading(table)
        except OschedError as error:
            errors[kind] = error
    if not shops:
        width = len(table.rows[0].numbers) if table.rows else 0
        is_flow_matrix = width == table.jobs and len(table.rows) == table.machines
        likeliest = "flowshop" if is_flow_matrix else "jobshop"
        if likeliest == "jobshop" and width != table.machines:
            job_shop(table)
            raise UnsettledError(
                f"{table.header.place}: the rows are damaged, or are pairs with machines from 1; "
                "for pairs, give kind='jobshop' (--kind jobshop on the command line)",
                {"kind": "jobshop"},
            )
        raise errors["openshop" if width == table.machines else likeliest]
    if list(shops) == ["openshop"] and table.jobs:
        hint = hinted_kind(KINDS, path)
        if hint == "flowshop":
            return _flow_shop(table)
        # Published open shops are square, and flow shops have many more jobs than machines.
        fewer, more = sorted([table.jobs, table.machines])
        if hint != "openshop" and more > fewer + 1 > 2:
            note = (
                f"{path} is taken for an open shop, but such a matrix is often a flow shop's; say "
                "which it is with kind= (--kind openshop or --kind flowshop on the command line)"
            )
            return shops["openshop"]._replace(notes=(Caution(note),))
    return shops[settle_kind(shops, None, path)] if table.jobs else next(iter(shops.values()))


def open_shop(table: Table) -> Reading:
    """A row of durations per job."""
    durations = duration_matrix(table, table.jobs, "job", table.machines, "machine")
    routes = [list(range(table.machines))] * table.jobs
    return Reading(shop_of(table, routes, durations, ordered=False), "a row of times per job")


def job_shop(
    table: Table, first: int | None = None, spelling: str = "pairs of machine and time"
) -> Reading:
    """A row of `machine duration` pairs per job, of any length, which may end in `-1 -1`.

    The `first` machine is 0, unless no row has a machine 0 and some row has machine `machines`.
    """
    expect_rows(table, table.jobs, "job")
    if first is None:
        has_zero = any(0 in row.numbers[::2] for row in table.rows)
        first = int(not has_zero and any(table.machines in row.numbers[::2] for row in table.rows))
    routes, durations = [], []
    for row in table.rows:
        numbers = row.numbers[:-2] if _is_closed(row) else row.numbers
        if len(numbers) % 2:
            raise row.error(
                f"expected `machine duration` pairs, but found {len(row.numbers)} numbers, "
                f"ending in {plain(row.numbers[-1])}"
            )
        routes.append(checked_route(row, numbers[::2], table.machines, first))
        durations.append(row.durations(numbers[1::2]))
    _check_last_job(table, routes)
    data = shop_of(table, routes, durations, ordered=True)
    spelling += ", with machines from 1" * first
    return Reading(data, spelling, _extra_pair_notes(table, routes))


def _extra_pair_notes(table: Table, routes: list[list[int]]) -> tuple[str, ...]:
    """A release of 0 and a due date beside a whole route look like one more visit to machine 0."""
    if table.jobs < 2 or any(len(route) != table.machines + 1 for route in routes):
        return ()
    for end, place, rest in (("first", 0, slice(1, None)), ("last", -1, slice(-1))):
        if all(r[place] == 0 and len(set(r[rest])) == table.machines > 1 for r in routes):
            note = (
                f"{table.rows[0].place}: the {end} two numbers of each row are taken for a second "
                "visit to a machine; if they are a release and a due date, put the shop in a table"
            )
            return (Caution(note),)
    return ()


def _job_shop_from_0(table: Table) -> Reading:
    return job_shop(table, 0)


def are_full_routes(rows: list[Row]) -> bool:
    """Whether they are pairs in which each job visits each of several machines once."""
    count, first = len(rows[0].numbers) // 2, int(0 not in rows[0].numbers[::2])
    machines = list(range(first, first + count))
    # A few small times may look like that by chance.
    return (
        count > 1
        and count * len(rows) > 3
        and all(
            len(row.numbers) == 2 * count and sorted(row.numbers[::2]) == machines for row in rows
        )
    )


def _flow_shop(table: Table) -> Reading:
    """A job shop whose routes all run 0, 1, 2..., or a row of durations per machine."""
    width = len(table.rows[0].numbers) if table.rows else 0
    if width == table.jobs and (len(table.rows) == table.machines or width != 2 * table.machines):
        return flow_shop_matrix(table)
    shop = job_shop(table)
    data, route = shop.data, list(range(table.machines))
    for row, tasks in zip(table.rows, data.job_tasks, strict=True):
        if [data.task_machines[task] for task in tasks] != route:
            first = int(not any(0 in each.numbers[::2] for each in table.rows))
            raise row.error(
                f"a job of a flow shop visits machines {first} to {first + len(route) - 1} in order"
            )
    return shop


def flow_shop_matrix(table: Table) -> Reading:
    """A row of durations per machine."""
    if not table.rows:
        return job_shop(table)
    duration_matrix(table, table.machines, "machine", table.jobs, "job")
    if table.jobs == 2 * table.machines > 4 and are_full_routes(table.rows):
        expect_rows(table, table.jobs, "job")
    shop = matrix_shop(table.rows, by_job=False, ordered=True)
    if table.machines >= 2 * table.jobs > 2:
        note = assumed_rows(table.header.place, table.machines, table.jobs, by_job=False)
        return shop._replace(notes=(note,))
    return shop


def matrix_shop(rows: list[Row], *, by_job: bool, ordered: bool) -> Reading:
    """Rows of one length, with a duration for each machine or, if not `by_job`, for each job."""
    matrix = [row.durations(row.numbers) for row in rows]
    durations = matrix if by_job else list(zip(*matrix, strict=True))
    machines = len(durations[0])
    routes = [range(machines)] * len(durations)
    data = ShopData.from_rows(machines, routes, durations, ordered=ordered)
    if by_job:
        data.job_sources = {job: row.place for job, row in enumerate(rows)}
    return Reading(data, f"a row of times per {'job' if by_job else 'machine'}")


def flexible_rows(table: Table) -> Reading:
    """A row per job: a count of operations, then for each a count of choices and their pairs."""
    jobs = table._replace(rows=table.rows[: table.jobs])
    expect_rows(jobs, table.jobs, "job")
    data = flexible_shop(jobs.rows, table.machines)
    if rest := table.rows[table.jobs :]:
        add_setups(data, rest)
        return Reading(data, "counted choices of machine and time, and a setup matrix per machine")
    return Reading(data, "counted choices of machine and time")


_LAYOUTS: dict[str, Callable[[Table], Reading]] = {
    "openshop": open_shop,
    "jobshop": job_shop,
    "flowshop": _flow_shop,
    "flexible": flexible_rows,
}


def shop_of(
    table: Table, routes: list[list[int]], durations: list[list[Exact]], *, ordered: bool
) -> ShopData:
    """A shop whose jobs know their rows."""
    data = ShopData.from_rows(table.machines, routes, durations, ordered=ordered)
    data.job_sources = {job: row.place for job, row in enumerate(table.rows)}
    return data


def expect_rows(table: Table, count: int, noun: str) -> None:
    """Refuses more or fewer rows."""
    if len(table.rows) < count:
        last = table.rows[-1] if table.rows else table.header
        raise last.error(f"the file ends after {len(table.rows)} of its {count} {noun}s")
    if len(table.rows) > count:
        raise table.rows[count].left_over(f"the last {noun}")


def duration_matrix(
    table: Table, height: int, row_noun: str, width: int, column_noun: str
) -> list[list[Exact]]:
    """All the rows, which must have this shape."""
    what = f"a duration per {column_noun}"
    durations = [row.times(width, what) for row in table.rows[:height]]
    expect_rows(table, height, row_noun)
    return durations


def checked_route(row: Row, numbers: list[Exact], machines: int, first: int = 0) -> list[int]:
    """Machines that the file numbers from `first`, numbered from 0."""
    end = first + machines
    # One fraction among them makes the sum a `Fraction`.
    if numbers and not (type(sum(numbers)) is int and first <= min(numbers) <= max(numbers) < end):
        unknown = next(n for n in numbers if not (isinstance(n, int) and first <= n < end))
        raise row.error(
            f"unknown machine {plain(unknown)}: machines are numbered from {first} to {end - 1}"
        )
    route = cast("list[int]", numbers)
    return [number - first for number in route] if first else route


def _is_closed(row: Row) -> bool:
    return row.numbers[-2:] == _END_OF_JOB


def _check_last_job(table: Table, routes: list[list[int]]) -> None:
    """Rows may differ in length, so only the other rows show that the last is cut or overlong."""
    if len(routes) < 2 or _is_closed(table.rows[-1]):
        return
    *others, last = table.rows
    if all(map(_is_closed, others)):
        raise last.error("the file seems cut short: every other job ends in `-1 -1`")
    # One full row is too little evidence.
    full = len(others) > 1 and all(len(route) == table.machines for route in routes[:-1])
    if full and len(routes[-1]) != table.machines:
        raise last.error(
            f"every other job has {table.machines} operations, but the last has "
            f"{len(routes[-1])}; if that is meant, end the line with `-1 -1`"
        )
