"""Writes the same cells as a workbook through several libraries."""

import io
import re
from datetime import datetime, timedelta
from typing import NamedTuple

import openpyxl
import xlsxwriter
import xlwt
from openpyxl.utils import range_boundaries
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from tests.generators.files.packing import unzipped, zipped

EPOCH = datetime(1899, 12, 30)


class Formatted(NamedTuple):
    value: object
    code: str


def _cells(rows):
    """Each filled cell's row, column, value and format."""
    for row, values in enumerate(rows):
        for column, cell in enumerate(values):
            if cell is not None:
                yield row, column, *(cell if isinstance(cell, Formatted) else (cell, "General"))


def _corners(reference):
    """The first and last row and the first and last column, from 0."""
    left, top, right, bottom = range_boundaries(reference)
    return top - 1, bottom - 1, left - 1, right - 1


def by_openpyxl(rows, merges=(), *, is_1904=False, iso_dates=False):
    book, file = openpyxl.Workbook(iso_dates=iso_dates), io.BytesIO()
    if is_1904:
        book.epoch = CALENDAR_MAC_1904
    for row, column, value, code in _cells(rows):
        book.active.cell(row + 1, column + 1, value).number_format = code
    for reference in merges:
        book.active.merge_cells(reference)
    book.save(file)
    return file.getvalue()


def in_1904(rows, merges=()):
    return by_openpyxl(rows, merges, is_1904=True)


def as_strict(rows, merges=()):
    """With the namespaces and the dates of Strict OOXML, and a prefix on the sheet's tags."""
    parts = unzipped(by_openpyxl(rows, merges, iso_dates=True))
    for name, part in parts.items():
        old = rb"schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006"
        part = re.sub(old, rb"purl.oclc.org/ooxml/\1", part)
        if "worksheets/" in name:
            part = re.sub(rb"<(/?)(?=\w)", rb"<\1x:", part).replace(b"xmlns=", b"xmlns:x=")
        parts[name] = part
    return zipped(parts)


def by_xlsxwriter(rows, merges=()):
    """A formula with its value is a pair."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        sheet = book.add_worksheet("Sheet")
        for reference in merges:
            sheet.merge_range(reference, None)
        for row, column, value, code in _cells(rows):
            style = book.add_format({"num_format": code})
            if isinstance(value, tuple):
                sheet.write_formula(row, column, value[0], style, value[1])
            else:
                sheet.write(row, column, value, style)
    return file.getvalue()


def by_xlwt(rows, merges=()):
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Sheet", cell_overwrite_ok=True)
    for reference in merges:
        sheet.merge(*_corners(reference))
    for row, column, value, code in _cells(rows):
        if isinstance(value, str) and value.startswith("#"):
            sheet.row(row).set_cell_error(column, value.replace("#N/A", "#N/A!"))
        else:
            is_formula = isinstance(value, str) and value.startswith("=")
            cell = xlwt.Formula(value[1:]) if is_formula else value
            sheet.write(row, column, cell, xlwt.easyxf(num_format_str=code))
    book.save(file)
    return file.getvalue()


def as_ods(rows, merges=()):
    """With the attributes that LibreOffice gives each kind of cell."""
    spans, covered = {}, set()
    for top, bottom, left, right in map(_corners, merges):
        covered |= {(r, c) for r in range(top, bottom + 1) for c in range(left, right + 1)}
        spans[top, left] = (
            f'table:number-rows-spanned="{bottom - top + 1}" '
            f'table:number-columns-spanned="{right - left + 1}"'
        )
    values = {(row, column): _ods_value(*cell) for row, column, *cell in _cells(rows)}

    def cell(*place):
        tag = "covered-table-cell" if place in covered and place not in spans else "table-cell"
        attributes, text = values.get(place, ("", ""))
        paragraph = text and f"<text:p>{text}</text:p>"
        return f"<table:{tag} {attributes} {spans.get(place, '')}>{paragraph}</table:{tag}>"

    width = max(map(len, rows)) + 3
    lines = ("".join(cell(row, column) for column in range(width)) for row in range(len(rows)))
    return ods_of("".join(f"<table:table-row>{line}</table:table-row>" for line in lines))


def ods_of(rows):
    """A file with this markup in its one sheet."""
    table = f'<table:table table:name="Sheet">{rows}</table:table>'
    content = f"<office:document-content>{table}</office:document-content>"
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "content.xml": content})


def _ods_value(value, code):
    def typed(kind, attribute, stored):
        return f'office:value-type="{kind}" office:{attribute}="{stored}"'

    if isinstance(value, str):
        if value.startswith("="):
            return f'table:formula="of:{value}"', ""
        kind = "error" if value.startswith("#") else "string"
        return f'office:value-type="string" calcext:value-type="{kind}"', value
    if isinstance(value, datetime):
        shown = f"{value:%d.%m.%Y %H:%M}" if "h" in code else f"{value:%d.%m.%Y}"
        return typed("date", "date-value", value.isoformat().removesuffix("T00:00:00")), shown
    if code.startswith("d"):
        return typed("date", "date-value", (EPOCH + timedelta(value)).isoformat()), "1 day"
    if re.match(r"\[?[hms]", code):
        return typed("time", "time-value", f"PT{value * 86400:.3f}S"), "0:00"
    unit = "".join(re.findall('"(.*)"', code))
    return typed("float", "value", value), f"{value} {unit}"


WRITERS = [by_openpyxl, in_1904, as_strict, by_xlsxwriter, by_xlwt, as_ods]
