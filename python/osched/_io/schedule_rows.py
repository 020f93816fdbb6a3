"""The rows of a schedule, in whichever form the user gives it."""

import os
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from osched._modelling.clock import Clock
from osched._results.result import BaseResult
from osched._results.schedule import BaseSchedule

if TYPE_CHECKING:
    from osched._results.entries import PlacedRow


def schedule_rows(schedule: object, clock: Clock) -> "Iterator[PlacedRow]":
    """Reads nothing until the first row is asked for."""
    from osched._results.entries import placed_rows

    source = "the schedule"
    if not isinstance(schedule, BaseResult | BaseSchedule | Mapping | list):
        from osched._io.schedules import read_schedule_file, table_rows
        from osched._io.tables.grids import is_frame, read_grids

        grids = read_grids(schedule, what=source) if is_frame(schedule) else []
        if isinstance(schedule, str | os.PathLike):
            source = os.fsdecode(schedule)
            schedule, grids = read_schedule_file(source)
        if grids:
            yield from table_rows(grids, clock)
            return
    yield from placed_rows(schedule, source)
