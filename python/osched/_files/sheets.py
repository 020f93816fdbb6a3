"""Tables as CSV and xlsx, in which users' text stays text."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any, TypeAlias

from osched._errors import OschedError
from osched._extras import require

# A header and its rows.
Sheet: TypeAlias = tuple[Sequence[str], Sequence[Sequence[Any]]]

# A spreadsheet takes this for a formula, unless an apostrophe stands before it.
_FORMULA = re.compile(r"\s*[=+\-@]")
# What XML or UTF-8 cannot hold.
UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_MOST_ROWS = 2**20 - 1
_LARGEST_EXACT = 10**15
_FIRST_DATE = datetime(1900, 3, 1)
_WIDEST_COLUMN = 40
_ROWS_FOR_WIDTHS = 200


def cell_text(value: object) -> str:
    """A value as people and spreadsheets read it, without loss."""
    if isinstance(value, timedelta):
        hours, rest = divmod(abs(value), timedelta(hours=1))
        return f"{'-' if value < timedelta(0) else ''}{hours}{str(rest)[1:]}"
    return "" if value is None else str(value)


def csv_text(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """It opens with a byte-order mark, without which Excel misreads all but ASCII."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(header)
    writer.writerows(map(_csv_cell, row) for row in rows)
    return f"\ufeff{text.getvalue()}"


def _csv_cell(value: object) -> str:
    is_formula = isinstance(value, str) and _FORMULA.match(value)
    return f"'{str(value).lstrip()}" if is_formula else cell_text(value)


def xlsx_bytes(sheets: Mapping[str, Sheet]) -> bytes:
    """A workbook with these sheets, by their titles."""
    openpyxl = require("openpyxl", "excel")
    if any(len(rows) > _MOST_ROWS for _, rows in sheets.values()):
        raise OschedError(f"an xlsx sheet holds at most {_MOST_ROWS:,} rows: write CSV or JSON")
    book = openpyxl.Workbook(write_only=True)
    for title, (header, rows) in sheets.items():
        _fill(openpyxl, book.create_sheet(title), header, rows)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _fill(openpyxl: Any, sheet: Any, header: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    def cell(given: object) -> Any:
        value = _xlsx_value(given)
        if not isinstance(value, str) or value[:1].isalnum():
            return value
        text = openpyxl.cell.WriteOnlyCell(sheet, value)
        text.data_type, text.quotePrefix = "s", True
        return text

    for number, column in enumerate(zip(header, *rows[:_ROWS_FOR_WIDTHS], strict=True), 1):
        width = min(max(len(cell_text(_xlsx_value(value))) for value in column), _WIDEST_COLUMN)
        sheet.column_dimensions[openpyxl.utils.get_column_letter(number)].width = width + 3
    sheet.freeze_panes = "A2"
    titles = [openpyxl.cell.WriteOnlyCell(sheet, title) for title in header]
    for title in titles:
        title.font = openpyxl.styles.Font(bold=True)
    sheet.append(titles)
    for row in rows:
        sheet.append([cell(value) for value in row])


def _xlsx_value(value: object) -> object:
    """Text in place of what a cell would round, and the local time in place of a zone's."""
    if isinstance(value, str):
        return UNWRITABLE.sub("\ufffd", value)
    if isinstance(value, datetime):
        local = value.replace(tzinfo=None)
        is_exact = not value.microsecond and local >= _FIRST_DATE and not is_repeated(value)
        return local if is_exact else cell_text(value)
    if isinstance(value, timedelta):
        return cell_text(value) if value.microseconds else value
    return cell_text(value) if isinstance(value, int) and abs(value) >= _LARGEST_EXACT else value


def is_repeated(moment: datetime) -> bool:
    """Whether the clocks of its zone show this time twice, or skip it."""
    localize = getattr(moment.tzinfo, "localize", None)  # pytz knows no folds
    local = moment.replace(tzinfo=None)
    first, second = (
        localize(local, is_dst=bool(fold)) if localize else moment.replace(fold=fold)
        for fold in (0, 1)
    )
    return first.utcoffset() != second.utcoffset()
