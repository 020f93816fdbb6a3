"""The plain benchmark files: a line `jobs machines`, then rows of numbers."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from osched._checks import Exact, plain
from osched._errors import OschedError
from osched._io.advice import Caution, UnsettledError
from osched._io.benchmarks.flexible import add_setups, flexible_shop
from osched._io.benchmarks.orientation import assumed_rows
from osched._io.kinds import KINDS, hinted_kind, kind_of_suffix, settle_kind
from osched._io.options import Reading
from osched._io.rows import Row, are_full_routes, expect_rows
from osched._modelling.data import MOST_MACHINES, ShopData

_END_OF_JOB = [-1, -1]


class Table(NamedTuple):
    """The sizes that a file states, and the rows that follow them."""

    header: Row
    jobs: int
    machines: int
    rows: list[Row]
    # Whether words say which size is which.
    is_labelled: bool = False
    is_on_two_lines: bool = False

    @property
    def width(self) -> int:
        return len(self.rows[0].numbers) if self.rows else 0

    def matrix(self, *, by_job: bool) -> list[list[Exact]]:
        """The durations, which must fill a row per job, or else a row per machine."""
        sizes = [(self.jobs, "job"), (self.machines, "machine")]
        (height, noun), (width, other) = sizes if by_job else sizes[::-1]
        what = f"a duration per {other}"
        durations = [row.times(width, what) for row in self.rows[:height]]
        expect_rows(self.header, self.rows, height, noun)
        return durations

    def shop(self, routes: list[list[int]], times: list[list[Exact]], *, ordered: bool) -> ShopData:
        """A shop whose jobs know their rows."""
        data = ShopData.from_rows(self.machines, routes, times, ordered=ordered)
        data.job_sources = {job: row.place for job, row in enumerate(self.rows)}
        return data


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
    readings = _LAYOUTS.copy()
    readings.update(jobshop=partial(job_shop, first=0), flowshop=flow_shop_matrix)
    shops, errors = {}, {}
    for kind, reading in readings.items():
        try:
            shops[kind] = reading(table)
        except OschedError as error:
            errors[kind] = error
    if not shops:
        if table.width == table.machines:
            raise errors["openshop"]
        if table.width == table.jobs and len(table.rows) == table.machines:
            raise errors["flowshop"]
        job_shop(table)
        raise UnsettledError(
            f"{table.header.place}: the rows are damaged, or are pairs with machines from 1; "
            "for pairs, give kind='jobshop' (--kind jobshop on the command line)",
            {"kind": "jobshop"},
        )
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
    durations = table.matrix(by_job=True)
    routes = [list(range(table.machines))] * table.jobs
    return Reading(table.shop(routes, durations, ordered=False), "a row of times per job")


def job_shop(
    table: Table, first: int | None = None, spelling: str = "pairs of machine and time"
) -> Reading:
    """A row of `machine duration` pairs per job, of any length, which may end in `-1 -1`.

    The `first` machine is 0, unless no row has a machine 0 and some row has machine `machines`.
    """
    expect_rows(table.header, table.rows, table.jobs, "job")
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
        routes.append(row.route(numbers[::2], table.machines, first))
        durations.append(row.durations(numbers[1::2]))
    _check_last_job(table, routes)
    data = table.shop(routes, durations, ordered=True)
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


def _flow_shop(table: Table) -> Reading:
    """A job shop whose routes all run 0, 1, 2..., or a row of durations per machine."""
    width = table.width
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
    table.matrix(by_job=False)
    if table.jobs == 2 * table.machines > 4 and are_full_routes(table.rows):
        expect_rows(table.header, table.rows, table.jobs, "job")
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
    jobs, rest = table.rows[: table.jobs], table.rows[table.jobs :]
    expect_rows(table.header, jobs, table.jobs, "job")
    data = flexible_shop(jobs, table.machines)
    if rest:
        add_setups(data, rest)
        return Reading(data, "counted choices of machine and time, and a setup matrix per machine")
    return Reading(data, "counted choices of machine and time")


_LAYOUTS: dict[str, Callable[[Table], Reading]] = {
    "openshop": open_shop,
    "jobshop": job_shop,
    "flowshop": _flow_shop,
    "flexible": flexible_rows,
}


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
