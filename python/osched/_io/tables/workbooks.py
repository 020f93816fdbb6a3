"""The sheets of a workbook as grids."""

from osched._errors import OschedError
from osched._io.archives import COMPOUND_FILE, UNPACKED, damage_reported, is_open_document, open_zip
from osched._io.cells import Grid
from osched._io.garbage import collection_paused
from osched._io.spreadsheets.book import Book, Sheet
from osched._io.spreadsheets.ods import read_ods
from osched._io.spreadsheets.totals import drop_totals
from osched._io.spreadsheets.xls import read_xls
from osched._io.spreadsheets.xlsx import read_xlsx
from osched._io.tables.merges import unmerged
from osched._io.tables.neighbours import flag_neighbours
from osched._io.tables.tall_headers import lift_index_names
from osched._io.text import require_small


@collection_paused()
def workbook_grids(content: bytes, name: str) -> list[Grid]:
    """A grid per sheet that is not empty. The contents tell the format, whatever the name is."""
    book = Book(name)
    advice = "if a spreadsheet program opens it, save it as plain .xlsx or CSV"
    with damage_reported(name, "workbook", advice):
        if content.startswith(COMPOUND_FILE):
            read_xls(content, book)
        else:
            with open_zip(content, name) as archive:
                require_small(sum(info.file_size for info in archive.infolist()), name, UNPACKED)
                (read_ods if is_open_document(archive.namelist()) else read_xlsx)(archive, book)
    grids = [_grid(book, sheet) for sheet in book.sheets if sheet.rows]
    if not grids:
        raise OschedError(f"{name}: the workbook is empty")
    return grids


def _grid(book: Book, sheet: Sheet) -> Grid:
    """The cells as a plain table would have them. The grid shares its rows with the sheet."""
    grid = Grid(sheet.name, sheet.rows, sheet.title)
    drop_totals(sheet)
    lift_index_names(grid)
    grid = unmerged(book, sheet, grid)
    return grid._replace(notes=(*sheet.notes, *flag_neighbours(grid)))
