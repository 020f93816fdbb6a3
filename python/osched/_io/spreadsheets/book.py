"""The sheets of a workbook, which its reader fills within the limits on size."""

from dataclasses import dataclass, field
from typing import NamedTuple

from osched._errors import OschedError
from osched._io.advice import Caution
from osched._io.cells import Cell, Unreadable, require_size, require_width

# LibreOffice keeps a saved 0 when it opens a workbook, so opening and saving is not enough.
RECALCULATE = (
    "open the workbook in a spreadsheet program, recalculate it (Ctrl+Alt+F9 in Excel, "
    "Ctrl+Shift+F9 in LibreOffice) and save it"
)


class Range(NamedTuple):
    """Rows and columns count from 0."""

    rows: range
    columns: range

    @property
    def corner(self) -> tuple[int, int]:
        return self.rows[0], self.columns[0]


@dataclass(slots=True)
class Sheet:
    """Rows of any length, with no empty cells at their ends."""

    # As messages name it.
    name: str
    title: str
    rows: list[list[Cell]] = field(default_factory=list)
    merges: list[Range] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # By row and column, the functions of the formulas that sum up the cells above them.
    summaries: dict[int, dict[int, str]] = field(default_factory=dict)

    def warn(self, doubt: str) -> None:
        self.notes.append(Caution(f"{self.name}: {doubt}"))

    def cell(self, row: int, column: int) -> Cell:
        """`None` beyond the last."""
        cells = self.rows[row] if row < len(self.rows) else []
        return cells[column] if column < len(cells) else None


class Book:
    """Counts the empty rows and cells before a value too, and does so before it makes them."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.sheets: list[Sheet] = []
        self._rows = self._cells = 0

    def add_sheet(self, title: str) -> Sheet:
        self.sheets.append(Sheet(f"{self.name}, sheet {title!r}", title))
        return self.sheets[-1]

    def count(self, rows: int, cells: int) -> None:
        """Refuses the workbook if so many more are too many."""
        self._rows += rows
        self._cells += cells
        require_size(self._rows, self._cells, self.name)

    def put_row(self, sheet: Sheet, row: int, cells: list[Cell]) -> None:
        """Sets the cells of a row that are not `None`."""
        if row < len(sheet.rows):
            for column, cell in enumerate(cells):
                self.put(sheet, row, column, cell)
        elif cells:
            self.count(row + 1 - len(sheet.rows), len(cells))
            sheet.rows += [[] for _ in range(row - len(sheet.rows))]
            sheet.rows.append(cells)

    def put(self, sheet: Sheet, row: int, column: int, cell: Cell) -> None:
        """Sets one cell, unless it is `None`."""
        if cell is None:
            return
        if row >= len(sheet.rows):
            self.count(row + 1 - len(sheet.rows), 0)
            sheet.rows += [[] for _ in range(row + 1 - len(sheet.rows))]
        cells = sheet.rows[row]
        if column >= len(cells):
            require_width(column + 1, self.name)
            self.count(0, column + 1 - len(cells))
            cells += [None] * (column + 1 - len(cells))
        cells[column] = cell


def locked(book: Book) -> OschedError:
    return OschedError(f"{book.name}: the workbook needs a password; save it without one")


def uncomputed(formula: str, row: int, column: int) -> Unreadable:
    """A formula that a program wrote, and no spreadsheet has computed."""
    cause = (
        f"is a formula that was never computed, so cell {cell_name(row, column)} has no saved "
        f"value; {RECALCULATE}"
    )
    return Unreadable(f"={' '.join(formula.split()) or '...'}", cause)


def cell_name(row: int, column: int) -> str:
    letters = ""
    while column >= 0:
        letters, column = chr(ord("A") + column % 26) + letters, column // 26 - 1
    return f"{letters}{row + 1}"
