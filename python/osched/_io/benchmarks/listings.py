"""Pairs of machine and time among words: OR-Library's listings, and ruled tables."""

import re
from itertools import pairwise

from osched._checks import plain
from osched._errors import OschedError
from osched._io.benchmarks.plain import job_shop, sized_table
from osched._io.options import Reading
from osched._io.rows import Row

_INSTANCE = re.compile(r"instance \S+", re.IGNORECASE)
_COLUMNS = re.compile(r"job id( machine dur)+", re.IGNORECASE)


def named_instances(rows: list[Row]) -> list[tuple[str, list[Row]]]:
    """The name and the rows of each instance, or none if this is another spelling."""
    starts = [index for index, row in enumerate(rows) if _INSTANCE.fullmatch(row.caption)]
    for row in rows[: starts[0]] if starts else ():
        if row.numbers:
            raise row.error("these numbers come before the first line `instance NAME`")
    return [
        (rows[start].caption.split()[1], rows[start:end])
        for start, end in pairwise([*starts, len(rows)])
    ]


def instance_numbers(rows: list[Row]) -> list[Row]:
    """The rows between an instance's description and the line of plus signs that closes it."""
    start = next((index for index, row in enumerate(rows) if row.numbers), None)
    if start is None:
        raise rows[0].error("the instance has no numbers")
    end = next((k for k in range(start, len(rows)) if rows[k].caption[:1] == "+"), len(rows))
    for row in rows[end:]:
        if not row.caption.startswith("+"):
            raise row.left_over("the end of the instance")
    return [row.parsed() for row in rows[start:end]]


def ruled_table(rows: list[Row], text: str, path: str, kind: str | None) -> Reading | None:
    """Sizes in comments, column titles over a rule, and a row of a job's number and its pairs."""
    rule = next((k for k, row in enumerate(rows[:3]) if row.caption.startswith("--")), 0)
    if not rule or not _COLUMNS.fullmatch(rows[rule - 1].caption) or rows[0].numbers:
        return None
    header, pairs = rows[rule], rows[rule - 1].caption.lower().count("dur")
    jobs = [row.parsed() for row in rows[rule + 1 :]]
    for number, row in enumerate(jobs):
        row.times(1 + 2 * pairs, "a number per column")
        if row.numbers[0] != jobs[0].numbers[0] + number:
            raise row.error(f"the job id {plain(row.numbers[0])} is out of order")
    sizes = header._replace(numbers=[_size(noun, text, path) for noun in ("jobs", "machines")])
    table = sized_table(sizes, [row._replace(numbers=row.numbers[1:]) for row in jobs])
    return Reading(job_shop(table).data, "a ruled table of machines and times")


def _size(noun: str, text: str, path: str) -> int:
    if found := re.search(rf"#\s?num\sof\s{noun}:\s*(\d{{1,18}})\s", text, re.IGNORECASE):
        return int(found[1])
    raise OschedError(f"{path}: the table lacks its line `#Num of {noun}: N`")
