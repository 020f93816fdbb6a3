"""A second table beside the first, whose rows have nothing to do with those on their left."""

from osched._checks import shown
from osched._io.advice import Caution
from osched._io.cells import Cell, Grid, Unreadable
from osched._io.spreadsheets.book import cell_name
from osched._io.tables.columns import Column
from osched._io.tables.headers import key_of, meaning_of
from osched._io.tables.merges import header_row

# What the first column of a table names.
_SUBJECTS = {"job", "product", "machine", "operator", "family"}
_ADVICE = "move each table to a sheet of its own"


def flag_neighbours(grid: Grid) -> list[str]:
    """The notes on columns beyond an empty one. A header that is repeated there is refused."""
    if not any(None in grid.rows[row] for row in grid.top_rows()):
        return []
    header = header_row(grid)
    headers = grid.rows[header]
    filled = [place for place, cell in enumerate(headers) if cell is not None]
    gaps = (k for k in range(2, len(filled)) if filled[k] > filled[k - 1] + 1)
    count = next((k for k in gaps if _subjects(headers[filled[k]])), None)
    if count is None or _last_row(grid, filled[count] - 1) > header:
        return []
    place, left = filled[count], [headers[each] for each in filled[:count]]
    cell = headers[place]
    if key_of(cell) in map(key_of, left):
        headers[place] = Unreadable(str(cell), f"begins a second table; {_ADVICE}")
        return []
    is_repeated = any(_subjects(cell) & _subjects(each) for each in left)
    if not is_repeated and _last_row(grid, place) in (header, _last_row(grid, filled[1])):
        return []
    note = (
        f"{grid.name}: {shown(cell)} in {cell_name(header, place)} may begin a second table, "
        f"but its rows are read as part of those on their left; if so, {_ADVICE}"
    )
    return [Caution(note)]


def _subjects(header: Cell) -> set[str]:
    return _SUBJECTS & meaning_of(header).ranks.keys()


def _last_row(grid: Grid, place: int) -> int:
    """That with a value in a column, or -1."""
    column = Column(grid, place, None)
    rows = reversed(range(len(grid.rows)))
    return next((row for row in rows if column.at(row).value is not None), -1)
