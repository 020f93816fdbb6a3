"""Taillard's matrices with or without captions, and open shops under a line of bounds."""

import re
from itertools import pairwise

from osched._checks import plain, shown
from osched._io.benchmarks.plain import Table, flow_shop_matrix, matrix_shop, open_shop, sized_table
from osched._io.kinds import settle_kind
from osched._io.options import Reading
from osched._io.rows import Row, are_full_routes, expect_rows, is_permutation
from osched._io.taillard import INSTANCES, by_machine

_SIZES = re.compile(r"(nb|number)[ _](of )?jobs\b", re.IGNORECASE)
TIMES_CAPTION = re.compile(r"(processing[ _])?times ?:?", re.IGNORECASE)
_MACHINES_CAPTION = re.compile(r"machines ?:?", re.IGNORECASE)
_BOUNDS = re.compile(r"\d+ \* ?\d+")
# The captions of Taillard's own files, which differ between the problems.
_KINDS = {
    "nb of jobs, nb of machines, time seed, machine seed": "jobshop",
    "number of jobs, number of machines, time seed, machine seed": "openshop",
}


def taillard_sections(rows: list[Row]) -> list[list[Row]]:
    """The rows of each instance, or none if this is another spelling."""
    if _SIZES.match(rows[0].caption):
        starts = [index for index, row in enumerate(rows) if _SIZES.match(row.caption)]
        return [rows[start:end] for start, end in pairwise([*starts, len(rows)])]
    return [rows] if len(rows) > 1 and TIMES_CAPTION.fullmatch(rows[1].caption) else []


def taillard_shop(rows: list[Row], path: str, kind: str | None) -> Reading:
    """A caption, the sizes with seeds and bounds, `Times` and, but in a flow shop, `Machines`."""
    caption = rows[0].caption.lower() if _SIZES.match(rows[0].caption) else ""
    if len(rows) < 4:
        raise rows[-1].error("the instance ends before its times")
    header, title, *body = rows[1:] if caption else rows
    header = header.parsed()
    if len(header.numbers) > 6:
        raise header.error("expected two sizes, and at most two seeds and two bounds")
    if not TIMES_CAPTION.fullmatch(title.caption):
        found = title.caption or plain(title.numbers[0])
        raise title.error(f"expected the caption `Times`, but found {shown(found)}")
    marks = (k for k, row in enumerate(body) if _MACHINES_CAPTION.fullmatch(row.caption))
    split = next(marks, None)
    sizes = header._replace(numbers=header.numbers[:2])
    times = sized_table(sizes, [row.parsed() for row in body[:split]])
    if split is None:
        # Only the flow shops have a single seed.
        if len(header.numbers) == 6 or (len(header.numbers) != 5 and kind != "flowshop"):
            raise rows[-1].error("the instance ends without its `Machines`")
        settle_kind(["flowshop"], kind, path)
        return Reading(flow_shop_matrix(times).data, "Taillard's row of times per machine")

    machines = [row.parsed() for row in body[split + 1 :]]
    has_makespan = len(machines) == times.jobs + 1 and len(machines[-1].numbers) == 1
    last = machines.pop() if has_makespan else None
    said = next((said for start, said in _KINDS.items() if caption.startswith(start)), None)
    shop = _two_matrices(times, body[split], machines, path, kind or _seeded_kind(header) or said)
    if last is None:
        return shop
    jobs = [sum(row.numbers) for row in times.rows]
    if not max(jobs, default=0) <= last.numbers[0] <= sum(jobs):
        raise last.left_over("the last job")
    note = f"{last.place}: {plain(last.numbers[0])} is taken for a known makespan and not used"
    return shop._replace(notes=(note,))


def captioned_matrices(rows: list[Row], text: str, path: str, kind: str | None) -> Reading | None:
    """`Times` and `Machines` over their matrices in either order, with or without the sizes."""
    marks = [k for k, row in enumerate(rows) if row.caption]
    if len(marks) != 2 or marks[0] > 1 or marks[1] == marks[0] + 1:
        return None
    upper, lower = rows[marks[0] : marks[1]], rows[marks[1] :]
    sizes = rows[0] if marks[0] else Row(rows[0].place, [len(upper) - 1, len(upper[1].numbers)])
    for (first, *times), (second, *routes) in (upper, lower), (lower, upper):
        if TIMES_CAPTION.fullmatch(first.caption) and _MACHINES_CAPTION.fullmatch(second.caption):
            return _two_matrices(sized_table(sizes, times), second, routes, path, kind)
    return None


def bare_matrices(rows: list[Row], text: str, path: str, kind: str | None) -> Reading | None:
    """The sizes, a row of times per job and a row of machines per job, in either order."""
    header, *body = rows
    jobs = len(body) // 2
    if not jobs or header.numbers != [jobs, len(body[0].numbers)] or len(body) % 2:
        return None
    if len(body[jobs].numbers) != len(body[0].numbers):
        return None
    if are_full_routes(body) and not is_permutation(body[-1]):
        return None
    if all(map(is_permutation, body[:jobs])) and not all(map(is_permutation, body[jobs:])):
        body = body[jobs:] + body[:jobs]
    return _two_matrices(sized_table(header, body[:jobs]), header, body[jobs:], path, kind)


def uncaptioned(rows: list[Row], text: str, path: str, kind: str | None) -> Reading | None:
    """Taillard's line of sizes, seeds and bounds over his matrices, without their captions."""
    header, *body = rows
    widths = {len(row.numbers) for row in body}
    match header.numbers:
        case [int(jobs), int(machines), seed, _, _] if widths == {jobs} and len(body) == machines:
            shop = matrix_shop(body, by_job=False, ordered=True)
            # Five small numbers over rows of five may be one more row.
            return shop if jobs != 5 or seed > max(shop.data.durations) ** 2 else None
        case [int(jobs), int(machines), _, _, _, _]:
            sizes = header._replace(numbers=[jobs, machines])
            return bare_matrices([sizes, *body], text, path, kind or _seeded_kind(header))
    return None


def _seeded_kind(header: Row) -> str | None:
    """The kind of the published instance with these sizes and seeds."""
    kinds = {shop.kind for shop in INSTANCES.values() if list(shop[1:]) == header.numbers[:4]}
    return kinds.pop() if len(kinds) == 1 else None


def _two_matrices(times: Table, head: Row, rows: list[Row], path: str, kind: str | None) -> Reading:
    durations = times.matrix(by_job=True)
    expect_rows(head, rows, times.jobs, "job")
    first = 0 if rows and 0 in rows[0].numbers else 1
    routes = []
    for row in rows:
        numbers = row.times(times.machines, "a machine per operation")
        routes.append(row.route(numbers, times.machines, first))
        if len(set(routes[-1])) < times.machines:
            raise row.error("a row of machines must name each machine once")
    is_flow = kind == "flowshop" and all(route == sorted(route) for route in routes)
    is_open = not is_flow and settle_kind(["openshop", "jobshop"], kind, path) == "openshop"
    if is_open:
        durations = list(map(by_machine, routes, durations))
        routes = [sorted(route) for route in routes]
    return Reading(times.shop(routes, durations, ordered=not is_open), "Taillard's two matrices")


def marked_bounds(rows: list[Row], text: str, path: str, kind: str | None) -> Reading | None:
    """A line `LB *UB`, the sizes, and a matrix."""
    if not _BOUNDS.fullmatch(rows[0].caption):
        return None
    if len(rows) == 1:
        raise rows[0].error("the file ends after its bounds")
    return _under_bounds([row.parsed() for row in rows[1:]], text)


def unmarked_bounds(rows: list[Row], text: str, path: str, kind: str | None) -> Reading | None:
    """The same without the star, which marks a proved optimum."""
    if len(rows) < 3 or len(rows[0].numbers) != 2:
        return None
    (lower, upper), matrix = rows[0].numbers, rows[2:]
    has_shape = sorted(rows[1].numbers) == sorted([len(matrix), len(matrix[0].numbers)])
    is_bound = lower <= upper and max(sum(row.numbers) for row in matrix) <= upper
    return _under_bounds(rows[1:], text) if has_shape and is_bound and lower > len(rows) else None


def _under_bounds(rows: list[Row], text: str) -> Reading:
    """The copies with comments have a row per machine, and Brucker's, with none, one per job."""
    table = sized_table(rows[0], rows[1:])
    if "1ST LINE=M" in text.upper():
        table = sized_table(rows[0]._replace(numbers=rows[0].numbers[::-1]), rows[1:])
    is_square = table.jobs == table.machines
    is_turned = text.lstrip().startswith("#") if is_square else len(table.rows) == table.machines
    if not is_turned or not table.rows:
        return Reading(open_shop(table).data, "bounds and a row of times per job")
    table.matrix(by_job=False)
    data = matrix_shop(table.rows, by_job=False, ordered=False).data
    return Reading(data, "bounds and a row of times per machine")
