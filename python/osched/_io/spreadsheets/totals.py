"""Rows of totals, which their formulas tell whatever their labels are."""

import re

from osched._io.spreadsheets.book import Sheet, cell_name

_CALL = re.compile(r"(SUM|SUBTOTAL|COUNTA?|AVERAGE|MIN|MAX)\((?:\d{1,3}[,;] ?)?(.+)\)", re.I)
# C2:C9, or [.C2:.C9] in OpenDocument.
_COLUMN_RANGE = re.compile(r"\[?\.?([A-Z]{1,3})\d{1,7}:\.?\1(\d{1,7})\]?")
# A whole column of an Excel table, as in Orders[Duration].
_TABLE_COLUMN = re.compile(r"\w*\[[^@.\[\]][^\[\]]*\]")


def summary_of(formula: str, row: int, column: int) -> str | None:
    """The function, if a formula only sums up the cells above its own."""
    if not (call := _CALL.fullmatch(formula.lstrip("=+"))):
        return None
    function, argument = call[1].upper(), call[2].replace("$", "").upper()
    if cells := _COLUMN_RANGE.fullmatch(argument):
        is_above = f"{cells[1]}1" == cell_name(0, column) and int(cells[2]) <= row
        return function if is_above else None
    return function if function == "SUBTOTAL" and _TABLE_COLUMN.fullmatch(argument) else None


def drop_totals(sheet: Sheet) -> None:
    """Empties the rows that have a sum, and no more than a label beside their summaries."""
    for row, functions in sheet.summaries.items():
        if row >= len(sheet.rows) or not {"SUM", "SUBTOTAL"} & set(functions.values()):
            continue
        cells = enumerate(sheet.rows[row])
        others = [cell for column, cell in cells if cell is not None and column not in functions]
        if len(others) <= 1 and all(isinstance(cell, str) for cell in others):
            sheet.rows[row] = []
            sheet.notes.append(f"{sheet.name}, row {row + 1}: a row of totals is not used")
