"""JSON with a matrix of times, alone or with a matrix of machines."""

from typing import Any

from osched._errors import OschedError
from osched._io.benchmarks.orientation import rows_seem_jobs
from osched._io.benchmarks.unsized import numbers_jobs
from osched._io.records.jobs import Job, Jobs
from osched._io.records.nodes import Node, Record, is_matrix, items_of
from osched._io.rows import is_counting
from osched._io.tables.headers import looks_like_machine

# The numbers of jobs and of machines, where the document states them.
_Sizes = tuple[int | None, int | None]


def read_two(jobs: Jobs, machines: Node, times: Node) -> list[Record]:
    """A row of machines and a row of times for each job."""
    jobs.layout = "JSON matrices of machines and times by step"
    routes, rows = machines.children(), times.children()
    if isinstance(times.value, dict) and isinstance(machines.value, dict):
        rows = [times.member(str(route.key)) for route in routes if route.key in times.value]
    if not len(routes) == len(rows) == len(times.value):
        raise OschedError(
            f"{machines.place} and {times.path} must have a row for each job, but they have "
            f"{len(routes)} and {len(times.value)} rows, or name other jobs"
        )
    columns = zip(*map(items_of, items_of(machines.value)), strict=False)
    if not are_routes(machines.value) and are_routes(list(map(list, columns))):
        doubt = "each row is taken for a job, though only the columns name each machine once"
        jobs.assume(machines, doubt)
    pairs = zip(routes, rows, strict=True)
    return jobs.flattened([Job(m, jobs.steps.of_lists(m, row, times.key)) for m, row in pairs])


def read_one(jobs: Jobs, times: Node, sizes: _Sizes, machines: list[str]) -> list[Record]:
    """A row of times for each job, or for each machine if the sizes or the keys say so."""
    rows, (job_count, machine_count) = times.children(), sizes
    height, width = len(rows), len(rows[0].value)
    for row in rows:
        if len(row.value) != width:
            raise row.error(f"must have {width} times like the first row; null is no visit")
    jobs.settle_matrix(times.file)
    if all(looks_like_machine(row.key or "") or row.key in machines for row in rows):
        by_job = False
    elif height != width and job_count in (height, width):
        by_job = job_count == height
    elif height != width and machine_count in (height, width):
        by_job = machine_count == width
    else:
        by_job = jobs.kind != "flowshop" or _assumed_jobs(jobs, times, rows)
    jobs.layout = f"a JSON matrix with a row per {'job' if by_job else 'machine'}"
    lines = [row.children() for row in rows]
    names: list[Any] = machines or list(range(width if by_job else height))
    if not by_job:
        names = names if rows[0].key is None else [row.key for row in rows]
        rows, lines = lines[0], list(map(list, zip(*lines, strict=True)))
    if len(names) != len(lines[0]):
        raise OschedError(
            f"{times.place} has {len(lines[0])} times for each job, but there are "
            f"{len(names)} machines"
        )
    visits = (jobs.steps.of_times(names, line, times.key) for line in lines)
    return jobs.flattened([Job(*job) for job in zip(rows, visits, strict=True)])


def as_pairs(matrix: Node, kind: str | None) -> Node | None:
    """Rows of machines and times in turn as lists of pairs, if they seem to be that."""
    rows = items_of(matrix.value)
    is_route = len(rows[0]) > 4 and are_routes([row[::2] for row in rows])
    if any(len(row) % 2 for row in rows) or not (is_route or kind == "jobshop"):
        return None
    pairs = [[row[k : k + 2] for k in range(0, len(row), 2)] for row in rows]
    value = dict(zip(matrix.value, pairs, strict=True)) if isinstance(matrix.value, dict) else pairs
    return matrix._replace(value=value)


def require_times(matrix: Node) -> None:
    """Refuses rows that may be a table's, without its header."""
    starts = [row[0] for row in items_of(matrix.value)]
    if len(starts) > 2 and all(type(start) is int for start in starts) and numbers_jobs(starts):
        raise matrix.error(
            "may have the jobs' numbers in its first column; add a first row of headers "
            'or, if all are times, put it under the key "times"'
        )


def require_two_levels(times: Node) -> None:
    """Refuses a list of numbers for each operation, which has too many usual meanings."""
    for job in times.children():
        for step in job.children() if is_matrix(job.value) else ():
            if not any(isinstance(value, str) for value in step.value):
                raise step.error(
                    "may be a time for each machine, or a machine and its time; write each "
                    'operation as an object from machine to time, such as {"M1": 3, "M2": 5}'
                )


def _assumed_jobs(jobs: Jobs, times: Node, rows: list[Node]) -> bool:
    """Whether a flow shop's rows are taken for jobs. With machines, it is another shop."""
    height = len(rows)
    by_job = rows[0].key is not None or rows_seem_jobs(height, len(rows[0].value))
    if by_job is None:
        raise OschedError(
            f"{times.place}: each of the {height} rows may be a machine or a job; write "
            f'{{"machines": {height}, "times": ...}} or {{"jobs": {height}, "times": ...}}'
        )
    taken = "a job, not a machine" if by_job else "a machine, not a job"
    jobs.assume(times, f"each of the {height} rows is taken for {taken}")
    return by_job


def are_routes(matrix: Any) -> bool:
    """Whether each row names the same several machines once, by their numbers."""
    rows = items_of(matrix)
    if not is_matrix(matrix) or any(type(number) is not int for row in rows for number in row):
        return False
    machines = sorted(rows[0])
    return len(machines) > 1 and is_counting(machines) and all(sorted(r) == machines for r in rows)
