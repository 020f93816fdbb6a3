"""Tables as CSV and xlsx, in which users' text stays text."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, timedelta
from functools import lru_cache
from math import inf
from typing import Any, TypeAlias

from osched._errors import OschedError
from osched._extras import require
from osched._io.spreadsheets.formats import DAY, EPOCH_1900
from osched._modelling.zones import is_repeated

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
_LONGEST_TEXT = 2**15 - 1
_FORMATS = {
    "header": {"bold": True},
    "text": {"quote_prefix": True},
    # Not hh, in which a column of midnights would be read as the days of a data frame.
    "date": {"num_format": "yyyy-mm-dd h:mm:ss"},
    "length": {"num_format": "[hh]:mm:ss"},
}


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
    """A workbook with these sheets, by their titles. It is made without any temporary file."""
    xlsxwriter = require("xlsxwriter", "excel")
    if any(len(rows) > _MOST_ROWS for _, rows in sheets.values()):
        raise OschedError(f"an xlsx sheet holds at most {_MOST_ROWS:,} rows: write CSV or JSON")
    content = io.BytesIO()
    book = xlsxwriter.Workbook(content, {"in_memory": True})
    formats = {kind: book.add_format(properties) for kind, properties in _FORMATS.items()}
    for title, (header, rows) in sheets.items():
        _fill(book.add_worksheet(title), formats, header, rows)
    book.close()
    return content.getvalue()


def _fill(
    sheet: Any, formats: Mapping[str, Any], header: Sequence[str], rows: Sequence[Sequence[Any]]
) -> None:
    @lru_cache(maxsize=2**16, typed=True)
    def writing(given: object, _fold: int) -> tuple[Any, tuple[Any, ...]]:
        """The method that writes a value, and its arguments after the place."""
        value = _xlsx_value(given)
        if isinstance(value, datetime):
            return sheet.write_number, ((value - EPOCH_1900) / DAY, formats["date"])
        if isinstance(value, timedelta):
            return sheet.write_number, (value / DAY, formats["length"])
        if not isinstance(value, str):
            return sheet.write_number, (value,)
        if len(value) > _LONGEST_TEXT:
            raise OschedError(
                f"an xlsx cell holds at most {_LONGEST_TEXT:,} characters: write CSV or JSON"
            )
        # XlsxWriter would take this for markup of its own.
        if value.startswith("<r>"):
            return sheet.write_rich_string, (value[:1], value[1:2], value[2:], formats["text"])
        return sheet.write_string, (value, None if value[:1].isalnum() else formats["text"])

    for number, column in enumerate(zip(header, *rows[:_ROWS_FOR_WIDTHS], strict=True)):
        width = min(max(len(cell_text(_xlsx_value(value))) for value in column), _WIDEST_COLUMN)
        sheet.set_column(number, number, width + 3)
        sheet.write_string(0, number, column[0], formats["header"])
    sheet.freeze_panes(1, 0)
    for row, values in enumerate(rows, 1):
        for number, value in enumerate(values):
            if value is not None:
                # Two moments that differ only in their fold compare as equal.
                write, arguments = writing(value, type(value) is datetime and value.fold)
                write(row, number, *arguments)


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
    is_too_large = isinstance(value, int) and abs(value) >= _LARGEST_EXACT
    return cell_text(value) if is_too_large or value in (inf, -inf) else value
