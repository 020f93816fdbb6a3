"""Merged cells, of which a workbook stores only the first."""

from osched._checks import shown
from osched._io.cells import Cell, Grid, trim_row
from osched._io.spreadsheets.book import Book, Range, Sheet, cell_name
from osched._io.tables.columns import Column, find_table
from osched._io.tables.headers import meaning_of
from osched._io.tables.tall_headers import joined_headers
from osched._io.vocabulary import ROLES

_TALLEST_HEADER = 3


def unmerged(book: Book, sheet: Sheet, grid: Grid) -> Grid:
    """The grid in which a merged cell under the header counts wherever it stands."""
    merger = _Merger(book, sheet, grid)
    merges = [merge for merge in sheet.merges if merge.rows[0] < len(sheet.rows)]
    for merge in merges:
        merger.clear_covered(merge)
    if merges := [merge for merge in merges if merger.value(merge) is not None]:
        header = merger.join_header(header_row(grid), merges)
        # A bare matrix has times in the place of a header.
        body = [m for m in merges if m.rows[0] >= header + isinstance(merger.value(m), str)]
        body.sort(key=lambda merge: merge.corner)
        body = [merge for merge in body if not merger.drop_banner(merge, header)]
        for merge in body:
            merger.fill_down(merge)
        for merge in body:
            merger.fill_across(merge, header)
    return grid._replace(merged=merger.merged)


def header_row(grid: Grid) -> int:
    """Under unknown headers, a row of data may have the most known words. Its numbers show that."""
    header = find_table(grid, ROLES, {}).header_row
    if all(cell is None or isinstance(cell, str) for cell in grid.rows[header]):
        return header
    wide = (row for row in grid.top_rows() if sum(cell is not None for cell in grid.rows[row]) > 1)
    return min(header, next(wide, header))


class _Merger:
    """Changes the rows of a sheet in place."""

    def __init__(self, book: Book, sheet: Sheet, grid: Grid) -> None:
        self._book, self._sheet, self._grid, self._rows = book, sheet, grid, sheet.rows
        self.merged: dict[tuple[int, int], tuple[int, int]] = {}
        self._noted: set[int] = set()

    def value(self, merge: Range) -> Cell:
        return self._sheet.cell(*merge.corner)

    def _filled_rows(self, merge: Range) -> list[int]:
        """A row with nothing of its own only makes the row above it taller."""
        rows = range(merge.rows.start, min(merge.rows.stop, len(self._rows)))
        return [row for row in rows if self._rows[row]]

    def clear_covered(self, merge: Range) -> None:
        """LibreOffice can keep values under a merged cell, where nobody sees them."""
        self._book.count(0, min(merge.rows.stop, len(self._rows)) - merge.rows.start)
        for row in self._filled_rows(merge):
            cells = self._rows[row]
            first = merge.columns.start + (row == merge.rows.start)
            covered = range(first, min(merge.columns.stop, len(cells)))
            self._book.count(0, len(covered))
            for column in covered:
                cells[column] = None
            trim_row(cells)

    def join_header(self, header: int, merges: list[Range]) -> int:
        """Makes one row of a header that is merged over several, and gives that row."""
        tall = [
            merge.rows
            for merge in merges
            if header in merge.rows and 1 < len(merge.rows) <= _TALLEST_HEADER
            if isinstance(self.value(merge), str) and merge.rows.stop <= len(self._rows)
        ]
        band = max(tall, key=len, default=range(0))
        width = max((len(self._rows[row]) for row in band), default=0)
        stacks = [[self._sheet.cell(row, column) for row in band] for column in range(width)]
        # A remark beside the table may be as tall, but then the first column has a row of data.
        first = next((stack for stack in stacks if any(stack)), [])
        if sum(cell is not None for cell in first) != 1:
            header += self._labels_groups(header, merges)
            self._join_groups(header, merges)
            return header
        is_grouped = [False] * width
        for merge in merges:
            if merge.rows[0] in band and merge.rows[-1] < band[-1] and len(merge.columns) > 1:
                for column in merge.columns[: max(width - merge.columns[0], 0)]:
                    if stacks[column][-1] is not None:
                        stacks[column][merge.rows[0] - band[0]] = self.value(merge)
                        is_grouped[column] = True
        for row in band:
            self._rows[row] = []
        for column, cell in enumerate(joined_headers(stacks, is_grouped)):
            self._book.put(self._sheet, band[-1], column, cell)
        return band[-1]

    def _labels_groups(self, row: int, merges: list[Range]) -> bool:
        """Whether a row only stands above the header, which has words under all its cells."""
        below = self._rows[row + 1] if row + 1 < len(self._rows) else []
        words = [column for column, cell in enumerate(below) if isinstance(cell, str)]
        spans = [merge.columns for merge in merges if merge.rows == range(row, row + 1)]
        return (
            any(len(span) > 1 and span.stop <= len(below) for span in spans)
            and len(words) == len(below) - below.count(None)
            and "job" in meaning_of(below[words[0]]).ranks
            and self._sheet.cell(row, words[0]) is None
        )

    def _join_groups(self, header: int, merges: list[Range]) -> None:
        """Adds to the headers what is merged above several of them, unless it is a title."""
        headers = self._rows[header]
        first = next(column for column, cell in enumerate(headers) if cell is not None)
        groups: list[Cell] = [None] * len(headers)
        above = (merge for merge in merges if merge.rows.stop == header)
        labels = [merge for merge in above if first < merge.columns[0] < merge.columns[-1]]
        for merge in labels:
            self._book.count(0, len(merge.columns))
            for column in range(merge.columns[0], min(merge.columns.stop, len(headers))):
                groups[column] = None if headers[column] is None else self.value(merge)
        if any(groups):
            stacks = list(zip(groups, headers, strict=True))
            headers[:] = joined_headers(stacks, [True] * len(stacks))
            # Or else the labels might be taken for the header.
            for merge in labels:
                self._rows[merge.rows[0]] = []

    def drop_banner(self, merge: Range, header: int) -> bool:
        """Empties a row such as "Week 12" across the whole table, unless it heads a job's rows."""
        headers, (top, left) = self._rows[header], merge.corner
        if len(self._rows[top]) != left + 1 or merge.columns.stop < max(len(headers), left + 3):
            return False
        if any(cell is not None for cell in (*headers[:left], *self._rows[top][:left])):
            return False
        below = (row for row in range(top + 1, len(self._rows)) if self._rows[row])
        following = next(below, None)
        is_continued = following is not None and self._sheet.cell(following, left) is None
        if is_continued or "job" not in meaning_of(self._sheet.cell(header, left)).ranks:
            return False
        place, text = self._grid.place(top), shown(self.value(merge))
        self._sheet.notes.append(f"{place}: {text} spans the table as a heading, and is not used")
        self._rows[top] = []
        return True

    def fill_down(self, merge: Range) -> None:
        for row in self._filled_rows(merge)[1:]:
            self._copy(merge, row, merge.columns[0])

    def fill_across(self, merge: Range, header: int) -> None:
        """A time or a number counts under each header. A name or a label has one place."""
        headers, (top, left) = self._rows[header], merge.corner
        others = range(left + 1, min(merge.columns.stop, len(headers)))
        self._book.count(0, len(others))
        columns = [column for column in others if headers[column] is not None]
        entry = Column(self._grid, left, self._sheet.cell(header, left)).at(top)
        if not columns or entry.is_blank or entry.is_total:
            return
        is_label = all(cell is None for cell in self._rows[top][:left])
        is_name = isinstance(entry.value, str) and not entry.value[0].isdigit()
        if not is_label and not is_name:
            for row in self._filled_rows(merge):
                for column in columns:
                    self._copy(merge, row, column)
        elif left not in self._noted and (len(self._rows[top]) > left + 1 or not is_label):
            self._noted.add(left)
            self._sheet.warn(
                f"{shown(self.value(merge))} in {cell_name(top, left)} is merged across columns, "
                f"and counts only in the first; if it is also the {shown(headers[columns[0]])}, "
                "unmerge it and write it in both"
            )

    def _copy(self, merge: Range, row: int, column: int) -> None:
        self._book.put(self._sheet, row, column, self.value(merge))
        self.merged[row, column] = merge.corner
