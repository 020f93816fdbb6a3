"""The binary workbooks of Excel 97 to 2003, through xlrd."""

import io
from functools import cache
from typing import Any

from osched._extras import require
from osched._io.cells import Cell, clean, error_cell, require_size, trim_row
from osched._io.spreadsheets import formats
from osched._io.spreadsheets.book import Book, Range, locked, uncomputed

_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")
# The record of the last author as xlwt writes it, which saves every formula as empty text.
_BY_XLWT = b"\x5c\x00\x70\x00None    "


def read_xls(content: bytes, book: Book) -> None:
    """Adds each worksheet, hidden or not. The format itself keeps one to 65,536 by 256 cells."""
    if _ENCRYPTED in content:
        raise locked(book)
    xlrd, log = require("xlrd", "excel"), io.StringIO()
    _require_finite_streams(xlrd.compdoc.CompDoc(content, logfile=log))
    try:
        source = xlrd.open_workbook(
            file_contents=content,
            logfile=log,
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
        )
    except xlrd.XLRDError as error:
        if "encrypted" in str(error):
            raise locked(book) from None
        raise
    with source:
        _read_sheets(xlrd, source, book, is_uncomputed=_BY_XLWT in content)


def _require_finite_streams(container: Any) -> None:
    """xlrd would follow a circle of short sectors until the memory is full."""
    for entry in container.dirlist:
        if entry.name.lower() in ("workbook", "book"):
            sector = entry.first_SID if entry.tot_size < container.min_size_std_stream else -1
            for _ in container.SSAT:
                sector = container.SSAT[sector] if sector >= 0 else sector
            if sector >= 0:
                raise ValueError("its sectors form a circle")


def _read_sheets(xlrd: Any, source: Any, book: Book, *, is_uncomputed: bool) -> None:
    epoch = formats.EPOCH_1904 if source.datemode else formats.EPOCH_1900

    @cache
    def value(kind: int, style: int, stored: Any) -> Cell:
        if kind == xlrd.XL_CELL_TEXT:
            return clean(stored)
        if kind == xlrd.XL_CELL_ERROR:
            return error_cell(xlrd.error_text_from_code.get(stored, ""))
        if kind == xlrd.XL_CELL_BOOLEAN:
            return str(bool(stored))
        if kind not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            return None
        key = source.xf_list[style].format_key
        code = getattr(source.format_map.get(key), "format_str", None)
        read = formats.reader_of(code or formats.BUILT_IN.get(key, ""), epoch)
        return read(formats.finite(stored))

    for index in range(source.nsheets):
        cells = source.sheet_by_index(index)
        require_size(0, sum(map(cells.row_len, range(cells.nrows))), book.name)
        sheet = book.add_sheet(cells.name)
        for row in range(cells.nrows):
            values = [value(each.ctype, each.xf_index, each.value) for each in cells.row(row)]
            for column, each in enumerate(cells.row(row)) if is_uncomputed else ():
                if each.ctype == xlrd.XL_CELL_TEXT and not each.value:
                    values[column] = uncomputed("", row, column)
            trim_row(values)
            book.put_row(sheet, row, values)
        sheet.merges += [
            Range(range(top, bottom), range(left, right))
            for top, bottom, left, right in cells.merged_cells
            if top < bottom and left < right
        ]
        source.unload_sheet(index)
