"""Gives a matrix the header and the jobs' names that it came without."""

import re
from collections.abc import Sequence
from decimal import Decimal
from itertools import zip_longest

from osched._checks import shown
from osched._errors import OschedError
from osched._io.advice import UnsettledError, mapping_advice, naming
from osched._io.cells import Cell, Grid, clean_row
from osched._io.rows import NUMBER
from osched._io.tables.columns import Column, Table
from osched._io.tables.headers import is_bare_label, meaning_of, meanings_of, plain_text
from osched._io.tables.plan import natural_key

_AMOUNT = re.compile(r"[+.]?\d[\d.,: ]*(?:e[-+]?\d+|s|min|h)?|-", re.IGNORECASE)
_MOST_FACTS = 12
_WHOLE = re.compile("[0-9]{1,18}")


def stem_of(label: Cell) -> str:
    """What labels such as M1 and M2, or Line A and Line B, have in common."""
    return re.sub(r"\d+|\b[a-z]\b(?!\d)", "#", plain_text(label))


def upright(grid: Grid) -> Grid:
    """Turns a grid with a column per job, and rows such as "Processing time" and "Due date"."""
    rows = [row for row in grid.rows[: _MOST_FACTS + 1] if row]
    if len(grid.rows) > _MOST_FACTS or grid.merged or len(rows) < 2:
        return grid
    roles = [meaning.ranks for meaning in meanings_of([row[0] for row in rows[1:]])]
    is_labelled = all(roles) and any("duration" in own for own in roles)
    if not is_labelled or any(meaning_of(cell).ranks.keys() - {"job"} for cell in rows[0][1:]):
        return grid
    columns = list(map(clean_row, zip_longest(*rows)))
    places = [f"column {number}" for number in range(1, len(columns) + 1)]
    return grid._replace(rows=columns, places=places)


def with_header(grid: Grid) -> Grid:
    """The grid itself, unless its first row holds times already."""
    wide = [index for index, row in enumerate(grid.rows) if len(row) > 1 or _are_amounts(row)]
    if not wide or grid.first_row < 0 or not _is_of_times(grid, wide):
        return grid
    first, width = wide[0], max(len(grid.rows[index]) for index in wide)
    for index in wide:
        if len(grid.rows[index]) < width:
            raise OschedError(
                f"{grid.place(index)}: the matrix has no header, so each row needs {width} cells; "
                "put the machines' names above it, or write - where a job skips a machine"
            )
    indent = next(k for k in range(width) if any(grid.rows[row][k] is not None for row in wide))
    has_names = not _are_amounts([grid.rows[index][indent] for index in wide[:50]])
    header: list[Cell] = [*[None] * indent, *["job"] * has_names]
    header += [f"M{number + 1}" for number in range(width - len(header))]
    return grid._replace(
        rows=[header, *([] for _ in range(first)), *grid.rows[first:]],
        first_row=grid.first_row - 1,
        places=grid.places and [grid.places[0], *grid.places],
        merged={(r + 1, c): (top + 1, left) for (r, c), (top, left) in grid.merged.items()},
    )


def _are_amounts(cells: Sequence[Cell]) -> bool:
    """Whether most are. A slip among them is refused later, at its cell."""
    return 2 * sum(bool(_AMOUNT.fullmatch(str(cell))) for cell in cells) > len(cells)


def _is_of_times(grid: Grid, rows: list[int]) -> bool:
    """A first row of numbers may also be the machines' numbers."""
    top, *lower = ([cell for cell in grid.rows[row] if cell is not None] for row in rows[:50])
    if not _are_amounts(top[:1]):
        # It is a job's row if its name is like those below.
        is_alike = {stem_of(row[0]) for row in lower} == {stem_of(top[0])}
        return is_alike and _are_amounts(top[1:]) and not meaning_of(top[0]).ranks
    if not _are_amounts(top) or not _are_amounts([row[0] for row in lower] or top):
        return False
    labels = list(map(str, top))
    is_ascending = labels == sorted(set(labels), key=natural_key)
    if lower and len(lower[0]) > len(top) and grid.rows[rows[0]][0] is None and is_ascending:
        return False
    if len(top) > 1 and labels == [str(number + 1) for number in range(len(top))]:
        raise OschedError(
            f"{grid.place(rows[0])}: this may be the machines' numbers or a job's times; "
            "put a row of names such as M1 in its place or above it"
        )
    # So pandas heads the columns of an array.
    return len(top) < 3 or labels != [str(number) for number in range(len(top))]


def lacks_job_names(table: Table) -> bool:
    """Whether a matrix without a job column begins with times, and not with the jobs' numbers."""
    corner, *others = table.all_columns
    names = [corner.at(row).name for row in table.rows]
    if table.is_declined("job"):
        return True
    if not _are_amounts([name for name in names if name]):
        return False
    if corner.header is None or is_bare_label(corner.header) or corner.meaning.ranks:
        return False
    numbers = [int(name) for name in names if _WHOLE.fullmatch(name)]
    stems = [stem_of(column.header) for column in others]
    is_sorted = numbers == sorted(set(numbers))
    is_serial = len(numbers) > 1 and max(numbers) - min(numbers) == len(numbers) - 1
    is_counting = len(numbers) > 2 and is_serial and is_sorted
    if stem_of(corner.header) in stems:
        # Only under a header that the file lacked is there a doubt.
        is_bare = table.grid.first_row + table.header_row == 0
        if not (is_bare and is_counting and numbers[0] <= 1):
            return True
    elif is_counting or (len(stems) > 1 and len(set(stems)) == 1 and "#" in stems[0]):
        return False
    elif len(set(numbers)) < len(names) or (
        not is_serial and not is_sorted and max(numbers) <= 2 * _longest(table, others)
    ):
        return True
    raise UnsettledError(
        f"{table.grid.name}: the first column, {shown(corner.header)}, may hold the jobs' numbers "
        f"or times; for numbers, {mapping_advice('job')}, and for times, give None (--column job=)",
        naming("job", corner.header),
        naming("job", None),
    )


def _longest(table: Table, columns: list[Column]) -> Decimal:
    names = (entry.name for column in columns for entry in table.filled(column))
    numbers = (Decimal(name) for name in names if len(name) < 19 and NUMBER.fullmatch(name))
    return max(numbers, default=Decimal(0))


def with_row_names(table: Table, roles: tuple[str, ...], label: str) -> Table:
    """With a first column headed "job" or "machine", which numbers the rows as J1 or as M1."""
    grid = table.grid
    names = {row: f"{label[0].upper()}{number}" for number, row in enumerate(table.rows, 1)}
    names[table.header_row] = label
    headers = grid.rows[table.header_row]
    rows: list[list[Cell]] = [
        [label if row == headers else names.get(index), *row] if row else row
        for index, row in enumerate(grid.rows)
    ]
    merged = {(r, c + 1): (top, left + 1) for (r, c), (top, left) in grid.merged.items()}
    mapped = {**table.mapped, "job": label}
    return Table(grid._replace(rows=rows, merged=merged), table.header_row, roles, mapped)
