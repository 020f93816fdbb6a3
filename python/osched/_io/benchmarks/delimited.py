"""Plain files with a table's delimiters, and tables with a plain file's."""

import re

from osched._io.rows import are_full_routes, number_rows
from osched._io.tables.headers import meaning_of

_NUMBERS = re.compile(r"\s*\d[\d\s.,;-]*")
# An empty cell before a number, or a space within a cell.
_GAP = re.compile(r"^[ \t]*[,;][ \t]*\d|[,;][ \t]*[,;][ \t]*\d|\d[ \t]+\d", re.MULTILINE)
# Other labels, such as MC1 or M-1, stand as a title over pairs of machine and time.
_MACHINE = re.compile(r"(m|machine)_?\d+", re.IGNORECASE)
_SAMPLE_LINES = 20
_SAMPLE_CHARACTERS = 2**16


def with_spaces(text: str, path: str, kind: str | None) -> str | None:
    """The text with spaces for its delimiters, unless it may be a table's bare matrix of times."""
    if not _NUMBERS.fullmatch(text) or (("," in text or ";" in text) and _GAP.search(text)):
        return None
    # Among semicolons, a comma is a decimal mark.
    if "," in (spaced := text.replace(";" if ";" in text else ",", " ")):
        return None
    sample = "\n".join(spaced.lstrip().split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES])
    rows = number_rows(sample, path)
    has_sizes = len(rows[0].numbers) <= 2 < len(rows[-1].numbers)
    return spaced if has_sizes or kind in ("jobshop", "flexible") or are_full_routes(rows) else None


def with_tabs(text: str) -> str | None:
    """A table with spaces between its cells, with tabs for them, if a header shows it to be one."""
    header = text[:_SAMPLE_CHARACTERS].lstrip().partition("\n")[0].split()
    known = sum(bool(meaning_of(word).ranks or _MACHINE.fullmatch(word)) for word in header)
    if len(header) < 3 or 2 * known <= len(header):
        return None
    rows = [line.split() for line in text.split("\n")]
    widths = [len(words) for words in rows if words][1:]
    # A printed data frame has no header over the names of its rows.
    is_indexed = set(widths) == {len(header) + 1} and all(map(_MACHINE.fullmatch, header))
    # A cell with a space in it would shift the others.
    if not is_indexed and not set(widths) <= {len(header)}:
        return None
    next(filter(None, rows))[:0] = ["job"] * is_indexed
    return "\n".join(map("\t".join, rows))
