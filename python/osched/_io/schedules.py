"""Schedules from files and data frames."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime, time
from decimal import Decimal
from typing import Any

from osched._checks import shown
from osched._errors import OschedError
from osched._io.archives import SIGNATURES, unpack
from osched._io.cells import Grid, Measured, Rounded, Unreadable
from osched._io.json_text import parse_json
from osched._io.tables.columns import Column, Entry
from osched._io.tables.dates import AmbiguousDateError, as_datetime, date_of, date_order
from osched._io.tables.delimited import text_grid
from osched._io.tables.headers import key_of
from osched._io.tables.numbers import decimal_marks, decimal_of, span_of
from osched._io.tables.workbooks import workbook_grids
from osched._io.text import decode, name_of, read_bytes
from osched._modelling.clock import Clock
from osched._modelling.zones import is_repeated, without_pytz

_TIMES = ("start", "end")
_ITEMS = ("job", "operation", "machine", "operator")
_NAMES = ("job_name", "task_name", "machine_name", "operator_name")
_COLUMNS = {
    **{key_of(column): column for column in (*_ITEMS, *_NAMES, *_TIMES)},
    **{"task": "operation", "finish": "end", "starttime": "start", "endtime": "end"},
}


def read_schedule_file(path: str) -> tuple[object, list[Grid]]:
    """The data of a JSON file, or else the grids of a table."""
    content, name, _ = unpack(read_bytes(path), name_of(path))
    if content.startswith(SIGNATURES):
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
            f"job, operation, machine, start and end{_columns_found(grids[0])}"
        )
    if len(found) > 1:
        raise OschedError(f"both {found[0][0].name} and {found[1][0].name} hold a schedule")
    grid, (top, columns) = found[0]
    headed = [Column(grid, number, header) for number, header in enumerate(grid.rows[top])]
    times = {key: each for key, each in zip(columns, headed, strict=True) if key in _TIMES}
    entries = [each.at(row) for each in times.values() for row in range(top + 1, len(grid.rows))]
    marks = decimal_marks(entries)
    order = None if clock.origin is None else date_order({entry.value for entry in entries})
    origin = clock.origin and without_pytz(clock.origin)
    for index, cells in enumerate(grid.rows[top + 1 :], top + 1):
        place = grid.place(index)
        if len(cells) > len(columns):
            raise OschedError(f"{place} has more cells than the header has columns")
        # A header may be repeated on each printed page.
        if not cells or cells == grid.rows[top]:
            continue
        row: dict[str, Any] = dict.fromkeys(filter(None, columns))
        for key, column, cell in zip(columns, headed, cells, strict=False):
            if key is not None and cell is not None:
                # An error may be a name, and is refused later if it is none.
                if isinstance(cell, Unreadable) and cell.startswith("="):
                    column.at(index).require_readable()
                # A spreadsheet or a data frame makes a number of a name such as "1001".
                row[key] = str(cell)
        if times["start"].at(index).value is None and headed[0].at(index).is_total:
            continue
        for key, column in times.items():
            if (entry := column.at(index)).value is None:
                raise OschedError(f"{place} has no {key}")
            entry.require_readable()
            row[key] = _date(entry, origin, order) if origin else _time(entry, marks, clock)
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


def _columns_found(grid: Grid) -> str:
    """Those of the row that is nearest to a header, for a message."""
    rows = [grid.rows[index] for index in grid.top_rows()]
    header = max(rows, key=lambda row: sum(key_of(cell) in _COLUMNS for cell in row), default=[])
    labels = ", ".join(shown(cell) for cell in header[:12] if cell is not None)
    return labels and f", but found {labels}"


def _time(entry: Entry, marks: set[str], clock: Clock) -> object:
    """A number or seconds. What is neither passes as it is, for the matcher to refuse."""
    cell = entry.value
    if isinstance(cell, str) and (number := decimal_of(cell, entry, marks)) is not None:
        return number
    if clock.is_real and isinstance(cell, Rounded):
        raise entry.error(
            "may be seconds, or a timedelta that pandas saved as days; if it is days, format the "
            "column as [h]:mm:ss, and if it is seconds, show its decimals"
        )
    if isinstance(cell, Measured):
        return Decimal(cell) * (cell.unit if clock.is_real else 1)
    if clock.is_real and isinstance(cell, str | time):
        seconds = span_of(entry, marks, None)
        return cell if seconds is None else Decimal(seconds.numerator) / seconds.denominator
    return cell


def _date(entry: Entry, origin: datetime, order: str | None) -> datetime:
    """A spreadsheet knows no zones, so a date without one is on the model's clock."""
    moment = as_datetime(_day(entry, order))
    if moment.tzinfo is not None or origin.tzinfo is None:
        return moment
    local = moment.replace(tzinfo=origin.tzinfo)
    if is_repeated(local):
        raise entry.error(
            f"is when the clocks change in {origin.tzinfo}: write it with its offset, "
            f"as {local.isoformat()} or {local.replace(fold=1).isoformat()}"
        )
    return local


def _day(entry: Entry, order: str | None) -> date:
    if isinstance(entry.value, str):
        with suppress(ValueError):
            return datetime.fromisoformat(entry.value)
    try:
        day = date_of(entry.value, order)
    except AmbiguousDateError as error:
        raise entry.error(f"may be {error}; write dates like 2027-04-03") from None
    except ValueError:
        day = None
    if day is None:
        raise entry.error("is not a date and time such as 2027-04-03 14:00")
    return day
