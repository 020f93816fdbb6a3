"""Headers over several rows, in a workbook or a data frame, as one row."""

import re
from collections import Counter
from collections.abc import Sequence

from osched._io.cells import Cell, Grid
from osched._io.tables.headers import meaning_of
from osched._io.vocabulary import UNIT_NAMES

_NUMBERED = re.compile(r"(\D{1,30}?) ?(\d{1,4})")
# What the rows and the columns of a pivot table may stand for.
_AXES = {"job", "machine", "operation", "order", "from", "to"}


def joined_headers(stacks: Sequence[Sequence[Cell]], is_grouped: Sequence[bool]) -> list[Cell]:
    """A header per column, from its cells. In a group, the upper ones span other columns too."""
    filled = [[cell for cell in stack if cell is not None] for stack in stacks]
    counts = Counter(cells[-1] for cells in filled if cells)
    return [
        _joined(" ".join(map(str, cells[:-1])), cells[-1], grouped, counts[cells[-1]] > 1)
        if len(cells) > 1
        else next(iter(cells), None)
        for cells, grouped in zip(filled, is_grouped, strict=True)
    ]


def _joined(upper: str, lowest: Cell, is_grouped: bool, is_repeated: bool) -> Cell:
    """As "Due" over "date", "Times (h)" over "M1", or "Step 2" over "Machine"."""
    step = _NUMBERED.fullmatch(upper)
    if is_repeated and step and meaning_of(step[1]).ranks.keys() & {"operation", "order"}:
        name, bracket, unit = str(lowest).partition(" (")
        return f"{name} {step[2]}{bracket}{unit}"
    for header in (f"{upper} {lowest}", f"{lowest} {upper}"):
        if meaning_of(header).ranks:
            return header
    if not is_grouped:
        return f"{upper} {lowest}"
    if is_repeated and "setup" in meaning_of(upper).ranks:
        return f"{lowest} {upper}"
    size = None if meaning_of(lowest).unit else meaning_of(upper).unit
    return f"{lowest} ({UNIT_NAMES[size]})" if size else lowest


def lift_index_names(grid: Grid) -> None:
    """pandas names the rows of a pivot table under its header, and the columns in the corner."""
    top = grid.top_rows()
    for above, row, below in zip(top, top[1:], top[2:], strict=False):
        header, names, first = grid.rows[above], grid.rows[row], grid.rows[below]
        count = len(names)
        if count >= min(len(header), len(first)) or first[count - 1] is None:
            continue
        corner = header[count - 1]
        is_bare = all(cell is None for cell in header[: count - 1])
        if is_bare and _is_axis(corner) and _is_axis(names[-1]) and corner != names[-1]:
            header[:count], grid.rows[row] = names, []
            return


def _is_axis(cell: Cell) -> bool:
    return bool(meaning_of(cell).ranks.keys() & _AXES)
