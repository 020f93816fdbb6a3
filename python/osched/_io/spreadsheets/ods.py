"""OpenDocument spreadsheets. Each cell has its value, and also the text that it shows."""

import re
from datetime import datetime
from zipfile import ZipFile

from osched._errors import OschedError
from osched._io.archives import read_member
from osched._io.cells import Cell, clean, error_cell, require_size, require_width
from osched._io.spreadsheets import formats
from osched._io.spreadsheets.book import Book, Range, Sheet, locked, uncomputed
from osched._io.spreadsheets.markup import Attributes, parse
from osched._io.spreadsheets.totals import summary_of

_CELLS = ("table:table-cell", "table:covered-table-cell")
_SPACES = ("text:p", "text:h", "text:s", "text:tab", "text:line-break")
# Comments, drawings and copies of linked data hold text and tables too.
_ASIDES = ("office:annotation", "draw:", "table:shapes", "table:dde-link", "table:tracked-changes")
_SHOWN_NUMBER = re.compile(r"-?[\d.,\s]*\d(.*)", re.DOTALL)
_SHOWN_CLOCK = re.compile(r"\d+(:\d\d){1,2}")
_SHOWN_BY_FRAMES = re.compile(r"\d{4}-\d\d-\d\d 00:00:00")


def read_ods(archive: ZipFile, book: Book) -> None:
    """Adds each sheet, hidden or not."""
    if b".spreadsheet" not in read_member(archive, "mimetype", book.name):
        raise OschedError(f"{book.name}: this is an OpenDocument file, but not a spreadsheet")
    part = read_member(archive, "content.xml", book.name)
    if not part.lstrip(b"\xef\xbb\xbf \r\n").startswith(b"<"):
        raise locked(book)
    _ContentReader(book).read(part)
    if b"covered-table-cell" not in part:
        for sheet in book.sheets:
            sheet.merges = [_until_next_value(book, sheet, merge) for merge in sheet.merges]


def _until_next_value(book: Book, sheet: Sheet, merge: Range) -> Range:
    """pandas marks no cell as covered, and gives a range's last row and column for its size."""
    top, left = merge.corner
    below = range(top + 1, min(merge.rows.stop, len(sheet.rows)))
    stop = next((row for row in below if sheet.cell(row, left) is not None), below.stop)
    book.count(0, stop - top)
    return Range(range(top, stop), range(left, left + 1))


class _ContentReader:
    """Empty rows and cells are repeated up to the edge of a sheet, and are only counted."""

    def __init__(self, book: Book) -> None:
        self._book = book
        self._sheet = Sheet(book.name, "")
        self._epoch = formats.EPOCH_1900
        self._row = self._column = self._height = self._aside_depth = 0
        self._cells: list[Cell] = []
        self._attributes: Attributes = {}
        self._characters: list[str] = []

    def read(self, part: bytes) -> None:
        parse(part, self._book.name, self._start, self._end, self._add_text)

    def _add_text(self, text: str) -> None:
        if not self._aside_depth:
            self._characters.append(text)

    def _start(self, tag: str, attributes: Attributes) -> None:
        if self._aside_depth:
            self._aside_depth += 1
        elif tag in _CELLS:
            self._attributes = attributes
            self._characters.clear()
        elif tag in _SPACES:
            self._characters.append(" ")
        elif tag == "table:table-row":
            self._height = _count(attributes, "table:number-rows-repeated")
            self._column, self._cells = 0, []
        elif tag == "table:table":
            self._sheet, self._row = self._book.add_sheet(attributes.get("table:name", "")), 0
        elif tag == "table:null-date" and "table:date-value" in attributes:
            self._epoch = datetime.fromisoformat(attributes["table:date-value"])
        elif tag.startswith(_ASIDES):
            self._aside_depth = 1

    def _end(self, tag: str) -> None:
        if self._aside_depth:
            self._aside_depth -= 1
        elif tag in _CELLS:
            self._end_cell()
        elif tag == "table:table-row":
            self._end_row()

    def _end_row(self) -> None:
        first, self._row = self._row, self._row + self._height
        if self._cells:
            require_size(self._row, self._height * len(self._cells), self._book.name)
            for row in range(first, self._row):
                self._book.put_row(self._sheet, row, self._cells.copy())

    def _end_cell(self) -> None:
        attributes, column = self._attributes, self._column
        width = _count(attributes, "table:number-columns-repeated")
        self._column += width
        if (cell := self._value("".join(self._characters))) is None:
            return
        require_width(self._column, self._book.name)
        if "table:formula" in attributes and (call := summary_of(self._formula, self._row, column)):
            self._sheet.summaries.setdefault(self._row, {})[column] = call
        self._cells += [None] * (column - len(self._cells)) + [cell] * width
        rows = _count(attributes, "table:number-rows-spanned")
        columns = _count(attributes, "table:number-columns-spanned")
        if rows > 1 or columns > 1:
            # Rows that are merged alike may be stored once.
            self._book.count(0, self._height)
            self._sheet.merges += [
                Range(range(row, row + rows), range(column, column + columns))
                for row in range(self._row, self._row + self._height)
            ]

    @property
    def _formula(self) -> str:
        return self._attributes["table:formula"].partition("=")[2]

    def _value(self, shown: str) -> Cell:
        attributes = self._attributes
        kind = attributes.get("office:value-type", "")
        if attributes.get("calcext:value-type") == "error":
            return error_cell(shown.strip())
        if kind in ("float", "percentage", "currency") and "office:value" in attributes:
            digits = _SHOWN_NUMBER.fullmatch(shown.strip())
            label = digits[1].lower() if digits else ""
            value = formats.finite(attributes["office:value"])
            # The format 00:00 only puts a colon among the digits.
            if _SHOWN_CLOCK.fullmatch(shown.strip()) and float(shown.replace(":", "")) == value:
                return clean(shown)
            return formats.number(value, is_whole=shown.strip().isdigit(), label=label)
        if kind == "time":
            days = formats.days_of_duration(attributes["office:time-value"])
            return formats.clock_time(days, epoch=self._epoch, has_time=True, has_days=False)
        if kind == "date":
            return self._date(attributes["office:date-value"], shown.strip())
        if kind == "boolean":
            return str(attributes.get("office:boolean-value") == "true")
        text = attributes.get("office:string-value") or shown
        if not text and kind != "string" and "table:formula" in attributes:
            return uncomputed(self._formula, self._row, self._column - 1)
        return clean(text)

    def _date(self, value: str, shown: str) -> Cell:
        """A length of time that shows its days is stored as a date soon after the epoch."""
        day = datetime.fromisoformat(value).replace(tzinfo=None)
        days = (day - self._epoch) / formats.DAY
        if days < 366 and str(day.year) not in shown:
            return formats.length(days)
        # LibreOffice stores a midnight without its time, and pandas with it.
        is_of_frame = "T" in value or bool(_SHOWN_BY_FRAMES.fullmatch(shown))
        has_time = ":" in shown
        return formats.moment(days, epoch=self._epoch, has_time=has_time, is_of_frame=is_of_frame)


def _count(attributes: Attributes, key: str) -> int:
    """pandas may write a span of 0."""
    return max(int(attributes[key]), 1) if key in attributes else 1
