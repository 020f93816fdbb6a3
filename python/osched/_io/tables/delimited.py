"""Text with delimiters as a grid."""

import csv
import io
import re
from functools import cache
from itertools import islice

from osched._checks import shown
from osched._errors import OschedError
from osched._io.cells import MOST_TITLES, Cell, Grid, clean, require_size, trim_row
from osched._io.tables.headers import meaning_of
from osched._io.text import guess_note

# In order of preference, since a comma is the likeliest to stand within a cell.
DELIMITERS = "\t;|,"
_DECLARATION = re.compile(r'\s*"?sep=(.)"?[,;\t ]*\n', re.IGNORECASE)
_NUMBERS = re.compile(r"[\d\s.+-]*")
_SAMPLE_CHARACTERS = 2**16


def is_table(text: str) -> bool:
    """Whether a text that has no telling name looks like a table, and not like a benchmark."""
    sample = text[:_SAMPLE_CHARACTERS]
    if _DECLARATION.match(sample, 0, 100) or any(_fit(sample, each)[0] for each in DELIMITERS):
        return True
    # A benchmark has lines of nothing but numbers, and a table has few or none.
    lines = [line for line in sample.split("\n") if line.strip()[:1] not in ("", "#")]
    wordy = [line for line in lines if not _NUMBERS.fullmatch(line)]
    return any(2 * sum(each in line for line in wordy) > len(lines) for each in DELIMITERS)


def text_grid(text: str, name: str, *, is_guess: bool = False) -> Grid:
    """`is_guess` says that the code page was assumed."""
    rows: list[list[Cell]] = []
    if declared := _DECLARATION.match(text, 0, 100):
        delimiter, text = declared[1], text[declared.end() :]
        rows += [[] for _ in range(declared[0].count("\n"))]
        if delimiter == '"':
            raise OschedError(f"{name}: a quotation mark cannot separate cells")
    else:
        delimiter = max(DELIMITERS, key=lambda each: _fit(text[:_SAMPLE_CHARACTERS], each))
    require_size(text.count("\n"), text.count(delimiter), name)
    # Spaces around a quoted cell are strays too.
    if '" ' in text and delimiter != " ":
        text = re.sub(rf'" +(?=[{re.escape(delimiter)}\n]|\Z)', '"', text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    # Most cells of a long table repeat others.
    cleaned = cache(clean)
    try:
        for cells in reader:
            row = list(map(cleaned, cells))
            trim_row(row)
            rows.append(row)
    except csv.Error as error:
        raise OschedError(
            f"{name}, row {len(rows) + 1}: a quotation mark is misplaced or a cell is too long "
            f"({error})"
        ) from None
    foreign = (c for row in rows for c in row if isinstance(c, str) and not c.isascii())
    sample = next(foreign, None) if is_guess else None
    notes = (guess_note(name, shown(sample)),) if sample else ()
    return Grid(name, rows, delimiter=delimiter, notes=notes)


def _fit(sample: str, delimiter: str) -> tuple[int, int]:
    """The most known headers in one row, and then the rows that the delimiter splits."""
    lines = islice(filter(str.strip, sample.split("\n")), 3 * MOST_TITLES)
    rows = [next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) for line in lines]
    split = [row for row in rows if len(row) > 1]
    known = max((sum(bool(meaning_of(cell).ranks) for cell in row) for row in split), default=0)
    return known if known > 1 else 0, len(split)
