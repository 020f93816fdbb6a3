"""Rows of numbers without a line of sizes: pairs, two matrices, counted choices or one matrix."""

import re
from contextlib import suppress
from itertools import pairwise

from osched._checks import Exact
from osched._errors import OschedError
from osched._io.advice import UnsettledError
from osched._io.benchmarks.flexible import flexible_shop, machine_count
from osched._io.benchmarks.matrices import bare_matrices
from osched._io.benchmarks.plain import Table, job_shop, matrix_shop
from osched._io.benchmarks.sizes import are_simple_routes, as_pairs, assumed_flow_shop
from osched._io.kinds import fitting_kinds, settle_kind
from osched._io.options import Reading
from osched._io.rows import Row, are_full_routes, is_counting, is_permutation
from osched._modelling.data import MOST_MACHINES

_EMPTY_CELL = re.compile(r"\d\t\t+\d")


def unsized_shop(rows: list[Row], text: str, path: str, kind: str | None) -> Reading | None:
    """The shop in all the rows, with a note, since nothing shows that none is missing."""
    shop = None if _opens_with_sizes(rows, kind) else _shop(rows, path, kind)
    if shop is None:
        return None
    if _EMPTY_CELL.search(text) and kind in ("openshop", "flowshop"):
        raise OschedError(
            f"{path}: two tabs in a row may leave a cell empty; add a first row with the machines' "
            "names if they do, and else use one tab between numbers"
        )
    jobs, machines = len(shop.data.job_tasks), len(shop.data.machine_stamps)
    note = (
        f"{path} states no sizes, and is read as {jobs} job{'s' * (jobs != 1)} on "
        f"{machines} machine{'s' * (machines != 1)}"
    )
    return Reading(shop.data, f"{shop.spelling}, without sizes", (note, *shop.notes))


def _opens_with_sizes(rows: list[Row], kind: str | None) -> bool:
    """A first line of two numbers is a row only of a two-column matrix that it cannot describe."""
    first = rows[0].numbers
    if len(first) > 2:
        return False
    is_matrix = kind in ("openshop", "flowshop") and {len(row.numbers) for row in rows} == {2}
    return not is_matrix or len(rows) < 3 or not {1, 2, len(rows) - 1}.isdisjoint(first)


def _shop(rows: list[Row], path: str, kind: str | None) -> Reading | None:
    height, width = len(rows), len(rows[0].numbers)
    as_times = f"put `jobs {height} machines {width}` above the rows"
    is_matrix = height > 1 and all(len(row.numbers) == width for row in rows)
    routes, spelling = as_pairs(rows)
    if routes and are_full_routes(routes) and (pairs := _pairs(routes, spelling)):
        if kind is not None and kind not in fitting_kinds(pairs.data):
            raise UnsettledError(
                f"{path}: the contents fit jobshop, not {kind}; if all are times, {as_times}",
                {"kind": "jobshop"},
            )
        return pairs
    half = height // 2
    upper, lower = all(map(is_permutation, rows[:half])), all(map(is_permutation, rows[half:]))
    if is_matrix and height % 2 == 0 and upper != lower:
        if kind in ("openshop", "flowshop") and height * width < 16:
            raise OschedError(
                f"{path}: half of the rows may be machines or times; {as_times} if all are times, "
                f"and else `jobs {half} machines {width}`"
            )
        return bare_matrices([Row(rows[0].place, [half, width]), *rows], "", path, kind)
    shops: dict[str, Reading | None] = dict.fromkeys(("openshop", "flowshop") if is_matrix else ())
    # A matrix that has lost some numbers may pass for pairs.
    may_be_pairs = kind == "jobshop" or is_matrix or are_simple_routes(routes)
    if kind in (None, "jobshop") and may_be_pairs and (pairs := _pairs(routes, spelling)):
        shops["jobshop"] = pairs
    with suppress(OschedError):
        data = flexible_shop(rows, machine_count(rows))
        shops["flexible"] = Reading(data, "counted choices of machine and time")
    if not shops:
        return None
    # Before the question of the kind, if no answer to it would help.
    if kind in ("openshop", "flowshop") or set(shops) == {"openshop", "flowshop"}:
        _require_times(rows, as_times)
    kind = settle_kind(shops, kind, path)
    if kind == "jobshop":
        last = max(max(row.numbers[::2]) for row in rows[1:] or rows)
        _require_no_sizes(rows, {last, last + 1}, f"put `{height} {last + 1}` above the rows")
    if shop := shops[kind]:
        return shop
    if kind == "openshop":
        return matrix_shop(rows, by_job=True, ordered=False)
    return assumed_flow_shop(rows, path)


def _pairs(rows: list[Row], spelling: str) -> Reading | None:
    """The machines must be numbered without a gap."""
    machines = sorted({number for row in rows for number in row.numbers[::2]} - {-1})
    if not rows or not is_counting(machines) or len(machines) > MOST_MACHINES:
        return None
    return job_shop(Table(rows[0], len(rows), len(machines), rows), spelling=spelling)


def _require_no_sizes(rows: list[Row], machine_counts: set[Exact], remedy: str) -> None:
    first, *rest = rows
    sizes = sorted(first.numbers[:2])
    if len(first.numbers) > 2 and any(sizes == sorted([len(rest), m]) for m in machine_counts):
        raise first.error(
            f"this line may hold the sizes or be a row; leave only two sizes on it, or {remedy}"
        )


def _require_times(rows: list[Row], remedy: str) -> None:
    """Refuses a matrix in which some numbers may be no times."""
    first, width = rows[0], len(rows[0].numbers)
    _require_no_sizes(rows, {width}, remedy)
    if is_counting(first.numbers):
        raise first.error(
            f"this line may number the columns or be a row; if a row, {remedy}, and else remove it"
        )
    # The first line may hold sizes of any sort.
    if numbers_jobs([row.numbers[0] for row in rows[len(rows) > 4 :]]):
        raise first.error(
            "the first column may number the jobs or hold times; if jobs, put headers such as "
            f"`job machine duration` above the rows, in place of any sizes; if times, {remedy}"
        )
    # What is left of a matrix of machines. A short row is a permutation by chance.
    count = 1 if width > 3 else 2
    for end in (rows[:count], rows[-count:]):
        if width > 2 and all(map(is_permutation, end)):
            raise end[0].error(f"this line may hold machines or times; if times, {remedy}")


def numbers_jobs(column: list[Exact]) -> bool:
    """Whether it counts up from 0 or 1, or from 2 if it is long, as without its first row."""
    steps = {after - before for before, after in pairwise(column)}
    return column[0] in (0, 1, 2)[: 2 + (len(column) > 3)] and steps in ({1}, {0, 1})
