"""Schedules from files and data frames."""

import re
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any

from osched._errors import OschedError
from osched._files.archives import unpack
from osched._files.json_text import parse_json
from osched._files.rows import NUMBER
from osched._files.sheets import is_repeated
from osched._files.tables.cells import Cell, Grid
from osched._files.tables.delimited import text_grid
from osched._files.tables.headers import key_of
from osched._files.tables.workbooks import workbook_grids
from osched._files.text import decode, name_of, read_bytes
from osched._time.clock import Clock

_TIMES = ("start", "end")
_ITEMS = ("job", "operation", "machine", "operator")
_NAMES = ("job_name", "task_name", "machine_name", "operator_name")
_COLUMNS = {
    **{key_of(column): column for column in (*_ITEMS, *_NAMES, *_TIMES)},
    **{"task": "operation", "finish": "end", "starttime": "start", "endtime": "end"},
}
# In a table with decimal commas, this is a thousands separator.
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_HOURS = re.compile(r"(\d{1,9}):([0-5]\d):([0-5]\d(?:\.\d{1,6})?)", re.ASCII)


def read_schedule_file(path: str) -> tuple[object, list[Grid]]:
    """The data of a JSON file, or else the grids of a table."""
    name, content, is_workbook, _ = unpack(read_bytes(path), name_of(path))
    if is_workbook:
        return None, workbook_grids(content, name)
    text, _ = decode(content, name)
    if text.lstrip().startswith(("{", "[")):
        return parse_json(text, name), []
    return None, [text_grid(text, name)]


def table_rows(grids: list[Grid], clock: Clock) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each row's place and cells, from the one grid that has a schedule's header."""
    found = [(grid, header) for grid in grids if (header := _header(grid)) is not None]
    if not found:
        raise OschedError(
            f"{grids[0].name}: expected JSON, or a table whose header names the columns "
            "job, operation, machine, start and end"
        )
    if len(found) > 1:
        raise OschedError(f"both {found[0][0].name} and {found[1][0].name} hold a schedule")
    grid, (top, columns) = found[0]
    for index, cells in enumerate(grid.rows[top + 1 :], top + 1):
        place = grid.place(index)
        if len(cells) > len(columns):
            raise OschedError(f"{place} has more cells than the header has columns")
        if not cells:
            continue
        row: dict[str, Any] = dict.fromkeys(filter(None, columns))
        for key, cell in zip(columns, cells, strict=False):
            if key in _TIMES:
                row[key] = _time(cell, grid.delimiter, clock, f"{place}: the {key}")
            elif key is not None and cell is not None:
                # A spreadsheet or a data frame makes a number of a name such as "1001".
                row[key] = str(cell)
        for key in _TIMES:
            if key in row and row[key] is None:
                raise OschedError(f"{place} has no {key}")
        yield place, row


def _header(grid: Grid) -> tuple[int, list[str | None]] | None:
    """The header's row, and what each column holds."""
    for index in grid.top_rows():
        columns = [_COLUMNS.get(key_of(cell)) for cell in grid.rows[index]]
        if "start" in columns and {"job", "job_name"} & set(columns):
            for column in filter(None, columns):
                if columns.count(column) > 1:
                    raise OschedError(f"{grid.place(index)}: two columns give the {column}")
            return index, columns
    return None


def _time(cell: Cell, delimiter: str, clock: Clock, what: str) -> object:
    """A time in the model's terms. What is none passes as it is, for the matcher to refuse."""
    if clock.origin is not None:
        return _date(cell, clock.origin, what)
    if clock.is_real and isinstance(cell, time):
        return datetime.combine(date.min, cell) - datetime.min
    if not isinstance(cell, str):
        return cell
    if clock.is_real and (parts := _HOURS.fullmatch(cell)):
        return timedelta(hours=int(parts[1]), minutes=int(parts[2]), seconds=float(parts[3]))
    grouped = _GROUPED.fullmatch(cell)
    if grouped and (grouped[1] == "," or delimiter == ";"):
        raise OschedError(
            f"{what} is {cell}, which may be a decimal or thousands: "
            "leave out the separator, or add a 0 at the end"
        )
    number = cell if delimiter == "," else cell.replace(",", ".")
    return Decimal(number) if NUMBER.fullmatch(number) else cell


def _date(cell: Cell, origin: datetime, what: str) -> object:
    """A spreadsheet knows no zones, so a date without one is on the model's clock."""
    if isinstance(cell, str):
        try:
            cell = datetime.fromisoformat(cell)
        except ValueError:
            return cell
    if not isinstance(cell, date):
        return cell
    moment = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
    if moment.tzinfo is not None or origin.tzinfo is None:
        return moment
    localize = getattr(origin.tzinfo, "localize", None)
    local = localize(moment) if localize else moment.replace(tzinfo=origin.tzinfo)
    if is_repeated(local):
        raise OschedError(
            f"{what} is {moment}, when the clocks change in {origin.tzinfo}: "
            f"write it with its offset, as in {local.isoformat()}"
        )
    return local
