"""Columns that give the unit of each row's times."""

import re

from osched._io import vocabulary
from osched._io.tables.columns import Column, Table
from osched._io.tables.headers import meaning_of, plain_text
from osched._io.tables.steps import Row
from osched._io.tables.unread import holds_units
from osched._io.vocabulary import UNIT_NAMES, WORK_ROLES

_NUMBER_END = re.compile(r"(?<=\d)(?= ?(?:[|;\]]|, |$))")


def apply_unit_columns(table: Table, rows: list[Row]) -> None:
    """A lone one is for all the times of its row, and each of several for its neighbour."""
    found = [column for column in table.spare_columns() if holds_units(table, column)]
    times = {role: table.columns[role] for role in WORK_ROLES if table.has(role)}
    for units in found:
        table.taken.add(units.place)
        roles = [role for role in times if role in meaning_of(_subject(units)).ranks]
        if not roles and len(found) > 1:
            roles = [role for role, column in times.items() if column.place == units.place - 1]
        elif not roles:
            roles = [role for role, column in times.items() if not column.unit] or ["duration"]
        if not roles:
            raise units.at(table.header_row).error("must follow the times whose unit it gives")
        for role in roles:
            _apply_units(units, role, rows)


def _subject(units: Column) -> str:
    """What a header such as "Setup unit" gives the unit of. "Time unit" is for all."""
    subject = re.sub(vocabulary.UNIT_HEADER, "", plain_text(units.header)).strip()
    return "" if re.fullmatch(vocabulary.TIME, subject) else subject


def _apply_units(units: Column, role: str, rows: list[Row]) -> None:
    rows = [row for row in rows if role in row.cells]
    columns: dict[str, Column] = {}
    for row in rows:
        column, unit = row.cells[role].column, units.at(row.number)
        if unit.name not in columns:
            meaning = meaning_of(f"Zeit {unit.name}")
            if meaning.unit is None or "duration" not in meaning.ranks:
                raise unit.error("is no unit of time such as min, h or min/pc")
            if column.unit not in (None, meaning.unit):
                raise unit.error(f"is not the unit that {column.label} names")
            pieces = meaning.pieces if role == "duration" else None
            pieces = column.pieces if pieces is None else pieces
            columns[unit.name] = column._replace(unit=meaning.unit, pieces=pieces)
    is_mixed = len({column.unit for column in columns.values()}) > 1
    for row in rows:
        time, column = row.cells[role], columns[units.at(row.number).name]
        # A column has one unit, so where the rows differ, each number is spelled with its own.
        if is_mixed and column.unit and ":" not in time.name:
            time = time._replace(value=_NUMBER_END.sub(f" {UNIT_NAMES[column.unit]}", time.name))
        row.cells[role] = time._replace(column=column)
