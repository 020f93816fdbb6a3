"""Finds the options that a table was read with, and that changed nothing."""

import re
from collections.abc import Iterator
from itertools import chain

from osched._checks import shown
from osched._io.advice import Caution
from osched._io.cells import Grid
from osched._io.tables.columns import Table, is_header
from osched._io.tables.plan import Plan
from osched._io.tables.unread import UNREAD, sign_of

_NUMBER = re.compile(r"[\d ,]*\.?\d+|[\d:]+")
_IN_DIGITS = re.compile(r"(?<![\d:])\d\d?[-./ ]+\d\d?[-./ ]+\d\d")


def idle_notes(plan: Plan, grids: list[Grid]) -> Iterator[Caution]:
    def note(option: str, flag: str, cause: str) -> Caution:
        idle = f"{option} ({flag} on the command line)"
        return Caution(f"{plan.name}: {idle} has no effect, since {cause}")

    options = plan.options
    if plan.kind == "flexible" and all(len(step.choices) == 1 for step in plan.steps()):
        yield note("kind='flexible'", "--kind", "no operation has a choice of machines")
    if options.unit and not _lacks_units(plan):
        yield note("unit=", "--unit", "the table names the unit of all its times")
    if options.encoding and not any(grid.delimiter or grid.places for grid in grids):
        yield note("encoding=", "--encoding", "no text file is read")
    if options.date_order:
        texts = [options.start, *(moment.value for moment in plan.moments())]
        if not any(isinstance(text, str) and _IN_DIGITS.search(text) for text in texts):
            yield note("date_order=", "--date-order", "no date is written like 03/04/2027")
    for role, header in plan.mapped.items():
        if not any(_minds(table, role, header) for table in plan.tables):
            cause = f"no column is read as the {role}" if header else f"no column is the {role}"
            if header is not None:
                cause += f" in this layout, not even {shown(header)}"
            yield note(f"columns={{{role!r}: ...}}", f"--column {role}=", cause)


def _lacks_units(plan: Plan) -> bool:
    numbers = (moment for moment in plan.moments() if _NUMBER.fullmatch(moment.name))
    return not all(time.column.unit for time in chain(plan.spans(), numbers))


def _minds(table: Table, role: str, header: str | None) -> bool:
    if header is not None:
        return table.has(role) and is_header(table.columns[role].header, header)
    # Without these, the cells decide which column has the role.
    guessed = ("job", "machine", "order", "operation", "quantity", *UNREAD)
    if role in guessed or role in table.left_out.values():
        return True
    return any(sign_of(column) == role for column in table.spare_columns())
