"""Warnings about times that a spreadsheet may show otherwise than they were meant."""

from collections.abc import Container, Iterable, Iterator
from datetime import datetime, time
from decimal import Decimal

from osched._checks import shown
from osched._io.advice import Caution
from osched._io.cells import Midnight, Rounded
from osched._io.tables.columns import ColumnId, Entry, by_column
from osched._io.tables.plan import Plan, Step
from osched._io.vocabulary import UNITS

_DAY = UNITS["days"]
_FIVE_MINUTES_PER_DAY = 288
_NOISE = Decimal("1e-6")


def merged_time_notes(plan: Plan) -> Iterator[str]:
    """A time that is merged over several operations is that of each, but may be their total."""
    doubtful: list[Entry] = []
    firsts: dict[tuple[int, int, int], tuple[int, Step]] = {}
    for job in plan.jobs.values():
        for step in job.steps:
            machine, duration, extras, _ = step.choices[0]
            grid = duration.column.grid
            # A setup from a further table may be for many operations without being merged.
            lengths = (e for e in (duration, *extras) if e.column.grid is grid)
            for length in lengths if grid.merged else ():
                first_job, first = firsts.setdefault(_origin(length), (id(job), step))
                if first is step:
                    continue
                is_alike = length is duration and (first.name, first_job) == (step.name, id(job))
                if is_alike and _origin(machine) == _origin(first.choices[0].machine):
                    raise duration.error(
                        "is merged with the row above, as are the job and the machine, so the "
                        "rows may be one operation or two; give each operation one row"
                    )
                doubtful.append(length)
    for entry, *_ in by_column(doubtful).values():
        yield Caution(
            f"{entry.place}: {shown(entry.value)} is merged over several operations, and is taken "
            "for the time of each; if it is their total, unmerge it and give each its share"
        )


def _origin(entry: Entry) -> tuple[int, int, int]:
    """The grid, row and column of the cell that holds the value."""
    grid, cell = entry.column.grid, (entry.row, entry.column.place)
    return id(grid), *grid.merged.get(cell, cell)


def saved_timedeltas(entries: Iterable[Entry]) -> dict[ColumnId, Entry]:
    """By column, a number that looks like the days which pandas or polars make of a `timedelta`."""
    columns = by_column(entry for entry in entries if type(entry.value) in (Decimal, Rounded))
    return {key: entry for key, own in columns.items() if (entry := _telling_number(own))}


def _telling_number(column: list[Entry]) -> Entry | None:
    """One whose decimals are hidden, as by pandas; or an endless one that is round only in days."""
    for entry in column:
        if isinstance(entry.value, Rounded) and _is_whole(entry, _DAY):
            return entry
    if not all(_is_whole(entry, _FIVE_MINUTES_PER_DAY) for entry in column):
        return None
    return next((e for e in column if not _is_whole(e, 60) and not _is_whole(e, 10**5)), None)


def _is_whole(entry: Entry, factor: int) -> bool:
    assert isinstance(entry.value, Decimal)
    product = entry.value * factor
    return abs(product - round(product)) < _NOISE


def timedelta_notes(entries: Iterable[Entry], unit: int | None) -> Iterator[str]:
    """For those of `saved_timedeltas` that are not read as days."""
    for entry in entries:
        if (entry.column.unit or unit) != _DAY:
            yield Caution(
                f"{entry.place}: {entry.value} looks like a timedelta that pandas or polars saved "
                "as a number of days; if the column holds days, end its header in (days) or "
                "format it as [h]:mm"
            )


def midnight_notes(plan: Plan, days: Container[ColumnId]) -> Iterator[str]:
    """An end at midnight may be the start or the end of its day. `days` has the columns of days."""
    limits = plan.facts("due") + plan.facts("deadline")
    for key, own in by_column(e for e in limits if isinstance(e.value, datetime)).items():
        times = {entry.value.time() for entry in own if isinstance(entry.value, datetime)}
        if key not in days and times == {time()}:
            yield Caution(
                f"{own[0].place}: the column shows only the time 0:00, which is taken for the "
                "start of each day; for the end of the day, format it as a date without a time"
            )
    ends = (
        end
        for _, start, end, has_end in plan.downtime
        if has_end and isinstance(end.value, Midnight)
        if end.column.identity in days and start.column.identity not in days
    )
    for entry, *_ in by_column(ends).values():
        yield Caution(
            f"{entry.place}: the column has only midnights, so each stop is taken to last through "
            f"that day; if it ends as the day begins, give it as text, like '{entry.value} 00:00'"
        )
