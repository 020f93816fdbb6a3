"""Sizes that are labelled, on two lines or in the other order, and the rows under them.

Only files that fit no plain layout come here, so damaged ones do too. A layout is taken only where
the rows bear it out.
"""

import re
from contextlib import suppress

from osched._errors import OschedError
from osched._io.benchmarks.matrices import TIMES_CAPTION, bare_matrices
from osched._io.benchmarks.orientation import assumed_rows, rows_seem_jobs, unclear_rows
from osched._io.benchmarks.plain import Table, flexible_rows, job_shop, matrix_shop, sized_table
from osched._io.kinds import fitting_kinds, settle_kind, used_machines
from osched._io.options import Reading
from osched._io.rows import Row, are_full_routes, is_counting

_NOUN = r"(?:(?:number|num|no|nb|nr|n)[._ ]*(?:of[_ ])?)?(job|machine)s?"
_LABELLED_SIZES = (
    re.compile(rf"{_NOUN}[ :=]+(\d{{1,9}})[ ,;]+{_NOUN}[ :=]+(\d{{1,9}})", re.IGNORECASE),
    re.compile(rf"(\d{{1,9}}) {_NOUN}[ ,;x]+(\d{{1,9}}) {_NOUN}", re.IGNORECASE),
    re.compile(rf"{_NOUN}[ ,;]+{_NOUN}[ :]+(\d{{1,9}}) (\d{{1,9}})", re.IGNORECASE),
)


def labelled_sizes(rows: list[Row]) -> Table | None:
    """One or two lines such as `jobs: 4` and `machines: 3`, perhaps over a caption `times`."""
    for count in (1, 2):
        text = " ".join(row.caption or " ".join(map(str, row.numbers[:3])) for row in rows[:count])
        for found in filter(None, (pattern.fullmatch(text) for pattern in _LABELLED_SIZES)):
            nouns = [part.lower() for part in found.groups() if not part.isdecimal()]
            sizes = dict(zip(nouns, map(int, filter(str.isdecimal, found.groups())), strict=True))
            body = rows[count:]
            body = body[1:] if body and TIMES_CAPTION.fullmatch(body[0].caption) else body
            if len(sizes) == 2 and not any(row.caption for row in body):
                header = Row(rows[0].place, [sizes["job"], sizes["machine"]])
                return sized_table(header, body)._replace(is_labelled=True)
    return None


def numbered_sizes(rows: list[Row], kind: str | None) -> Table | None:
    """Two whole numbers on the first line or on the first two, or the number of jobs alone."""
    first, *body = rows
    numbers = first.numbers
    is_on_two_lines = len(numbers) == 1 and bool(body) and len(body[0].numbers) == 1
    if is_on_two_lines:
        numbers = numbers + body.pop(0).numbers
    elif numbers == [len(body)] and body:
        # Without a kind, the columns may as well be one machine's times, weights and due dates.
        if are_full_routes(body):
            numbers = [len(body), len(body[0].numbers) // 2]
        elif kind in ("openshop", "flowshop"):
            numbers = [len(body), len(body[0].numbers)]
    match numbers:
        case [int(jobs), int(machines)] if jobs > 0 and machines > 0:
            table = sized_table(first._replace(numbers=numbers), body)
            return table._replace(is_on_two_lines=is_on_two_lines)
    return None


def sized_shop(table: Table, path: str, kind: str | None) -> Reading | None:
    """The shop that the rows hold under these sizes, in one order or the other."""
    if not table.rows:
        return None
    shape = [len(table.rows), *{len(row.numbers) for row in table.rows}]
    is_matrix = sorted(shape) == sorted([table.jobs, table.machines])
    if kind not in ("jobshop", "flexible") and is_matrix and not are_full_routes(table.rows):
        return _matrix(table, path, kind)
    if shop := _routed_shop(table, path, kind):
        return shop
    if not table.is_labelled and table.jobs != table.machines:
        swapped = table._replace(jobs=table.machines, machines=table.jobs)
        shop = _routed_shop(swapped, path, kind)
        # A file that is cut to as many jobs as it has machines leaves the last machines unused.
        if shop and len(used_machines(shop.data)) == swapped.machines:
            return shop._replace(spelling=f"{shop.spelling}, under `machines jobs`")
    if len(table.rows) > 2 and is_counting([row.numbers[0] for row in table.rows]):
        rest = table._replace(rows=_without_first_column(table.rows))
        if shop := sized_shop(rest, path, kind):
            return shop._replace(spelling=f"{shop.spelling}, in numbered rows")
    return None


def rewrapped(rows: list[Row], text: str, path: str, kind: str | None) -> Reading | None:
    """The sizes and a whole route for each job, with the lines broken elsewhere."""
    match rows[0].numbers[:2]:
        case [int(jobs), int(machines)] if jobs > 1 and machines > 2 and len(rows) != jobs + 1:
            width = 2 * machines
        case _:
            return None
    if sum(len(row.numbers) for row in rows) != 2 + jobs * width:
        return None
    numbers = [number for row in rows for number in row.numbers]
    routes = [Row(path, numbers[k : k + width]) for k in range(2, len(numbers), width)]
    return job_shop(Table(rows[0], jobs, machines, routes)) if are_full_routes(routes) else None


def _without_first_column(rows: list[Row]) -> list[Row]:
    """No rows, if that would leave one empty."""
    rest = [row._replace(numbers=row.numbers[1:]) for row in rows]
    return rest if all(row.numbers for row in rest) else []


def as_pairs(rows: list[Row]) -> tuple[list[Row], str]:
    """The rows as pairs of machine and time, if they may be that, and how they spell them."""
    if all(len(row.numbers) == 1 + 2 * row.numbers[0] > 1 for row in rows):
        return _without_first_column(rows), "counted pairs of machine and time"
    if any(len(row.numbers) % 2 for row in rows):
        return [], ""
    flipped = [Row(r.place, [r.numbers[k ^ 1] for k in range(len(r.numbers))]) for r in rows]
    if are_full_routes(flipped) and not are_full_routes(rows):
        return flipped, "pairs of time and machine"
    return rows, "pairs of machine and time"


def are_simple_routes(pairs: list[Row]) -> bool:
    """Whether no job returns to a machine, and the machines are numbered without a gap."""
    routes = [[number for number in row.numbers[::2] if number != -1] for row in pairs]
    machines = sorted({machine for route in routes for machine in route})
    return is_counting(machines) and all(len(set(route)) == len(route) for route in routes)


def _matrix(table: Table, path: str, kind: str | None) -> Reading:
    """A flow shop's matrix may have a row per job or per machine, and the two differ."""
    for row in table.rows:
        row.durations(row.numbers)
    is_flow = settle_kind(["openshop", "flowshop"], kind, path) == "flowshop"
    height, width = len(table.rows), table.width
    by_job = height == table.jobs and not (is_flow and height == width)
    is_told = table.is_labelled or (height >= 2 * width if by_job else height < width)
    if not is_flow or (height != width and is_told):
        return matrix_shop(table.rows, by_job=by_job, ordered=is_flow)
    is_by_machine = not by_job or (height < width and table.is_on_two_lines)
    return assumed_flow_shop(table.rows, path, by_job=False if is_by_machine else None)


def assumed_flow_shop(rows: list[Row], path: str, *, by_job: bool | None = None) -> Reading:
    """A flow shop with a warning on what its rows are taken for."""
    height, width = len(rows), len(rows[0].numbers)
    if by_job is None and (by_job := rows_seem_jobs(height, width)) is None:
        raise unclear_rows(path, height, width)
    note = assumed_rows(path, height, width, by_job=by_job)
    return matrix_shop(rows, by_job=by_job, ordered=True)._replace(notes=(note,))


def _routed_shop(table: Table, path: str, kind: str | None) -> Reading | None:
    """Two matrices, pairs or counted choices."""
    header = table.header._replace(numbers=[table.jobs, table.machines])
    if shop := bare_matrices([header, *table.rows], "", path, kind):
        return shop
    if len(table.rows) != table.jobs:
        return None
    shops = {}
    if kind in (None, "flexible"):
        with suppress(OschedError):
            shops["flexible"] = flexible_rows(table)
    rows, spelling = as_pairs(table.rows)
    # A damaged matrix or flexible shop may pass for pairs, but hardly for simple routes.
    if kind == "jobshop" or are_simple_routes(rows) or (table.is_labelled and kind is None):
        with suppress(OschedError):
            shops["jobshop"] = job_shop(table._replace(rows=rows), spelling=spelling)
    if len(shops) > 1:
        return shops[settle_kind(shops, kind, path)]
    fitting = (shop for shop in shops.values() if kind is None or kind in fitting_kinds(shop.data))
    return next(fitting, None)
