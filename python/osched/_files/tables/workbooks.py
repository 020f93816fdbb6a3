"""The sheets of an xlsx workbook as grids."""

import io
import re
import warnings
from contextlib import closing
from datetime import datetime, time
from typing import Any

from osched._errors import OschedError
from osched._extras import require
from osched._files import text
from osched._files.archives import damage_reported, open_zip, read_member
from osched._files.tables.cells import Cell, Grid, clean_row, require_size

# A formula that no spreadsheet program has computed. One that gives empty text is of type "str".
_UNCOMPUTED = re.compile(
    rb'<c r="(\w{1,12})"(?![^<>]{0,99}t="str")[^<>]{0,99}>'
    rb"<f[^<>]{0,99}(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>"
)


def workbook_grids(content: bytes, name: str) -> list[Grid]:
    """A grid per sheet that is not empty."""
    with damage_reported(name, "workbook"), warnings.catch_warnings(action="ignore"):
        _inspect(content, name)
        openpyxl = require("openpyxl", "excel")
        book = openpyxl.load_workbook(
            io.BytesIO(content), read_only=True, data_only=True, keep_links=False
        )
        grids, row_count, cell_count = [], 0, 0
        with closing(book):
            for sheet in book.worksheets:
                # Some programs state a wrong extent, which would cut rows off.
                sheet.reset_dimensions()
                rows: list[list[Cell]] = []
                for cells in sheet.iter_rows():
                    row_count, cell_count = row_count + 1, cell_count + len(cells)
                    require_size(row_count, cell_count, name)
                    rows.append(clean_row(map(_value, cells)))
                if any(rows):
                    grids.append(Grid(f"{name}, sheet {sheet.title!r}", rows, sheet.title))
    if not grids:
        raise OschedError(f"{name}: the workbook is empty")
    return grids


def _inspect(content: bytes, name: str) -> None:
    """Refuses what the library would unpack without limit, or read as an empty cell."""
    with open_zip(content, name) as archive:
        if not any(member.startswith("xl/") for member in archive.namelist()):
            raise OschedError(f"{name}: this is an Office file, but not an xlsx workbook")
        if sum(info.file_size for info in archive.infolist()) > text.MOST_BYTES:
            raise text.too_large(name, "its unpacked size")
        for member in set(archive.namelist()):
            part = read_member(archive, member, name)
            if not member.endswith((".xml", ".rels")):
                continue
            if b"<!DOCTYPE" in part.replace(b"\0", b""):
                raise OschedError(f"{name}: {member} declares XML entities, as no workbook does")
            require_size(part.count(b"<row"), part.count(b"<c ") + part.count(b"<c>"), name)
            if formula := _UNCOMPUTED.search(part):
                raise OschedError(
                    f"{name}: the formula in cell {formula[1].decode()} of {member} has no saved "
                    "value; open the workbook in a spreadsheet program and save it"
                )


def _value(cell: Any) -> Any:
    """A workbook stores a day as its midnight, and only the format tells them apart."""
    value = cell.value
    is_midnight = isinstance(value, datetime) and value.time() == time()
    if is_midnight and "h" not in re.sub(r'\[.*?\]|".*?"', "", cell.number_format.lower()):
        return value.date()
    return value
