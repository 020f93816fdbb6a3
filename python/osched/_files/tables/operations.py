"""Tables with a row per operation."""

import re
from collections.abc import Callable
from decimal import Decimal
from itertools import groupby, pairwise
from typing import NamedTuple, TypeAlias

from osched._checks import shown
from osched._errors import OschedError
from osched._files.rows import NUMBER
from osched._files.tables.columns import Entry, Table, is_total, mapping_advice
from osched._files.tables.headers import key_of, meaning_of
from osched._files.tables.lists import MachineLists
from osched._files.tables.matrices import machine_columns
from osched._files.tables.plan import JOB_FACTS, Choice, Order, Plan, Step

_OF_AN_OPERATION = ("order", "operation", "machine", "alternatives", "duration", "operator")
_AMOUNTS = {"pieces", "quantity", "qty", "units"}
_DITTO_MARKS = ('"', "''", "\N{DITTO MARK}")
_LEADING_ZEROS = re.compile(r"^0+(?=\d)")
_NUMBERED = re.compile(r"(\D*)([0-9]{1,18})")


class _Row(NamedTuple):
    number: int
    cells: dict[str, Entry]
    # Whether the job's name is left out.
    continues: bool


_Jobs: TypeAlias = list[tuple[Order, list[_Row]]]


def read_operations(table: Table, plan: Plan) -> str:
    """Adds the jobs, and gives the name of the layout."""
    _require_columns(table)
    jobs = _rows_by_job(table, plan)
    rows = [row for _, own in jobs for row in own]
    for row in rows:
        for role in ("machine", "duration"):
            if role not in row.cells:
                raise table.columns[role].at(row.number).error(f"gives no {role}; fill it in")
    lists = MachineLists([row.cells["machine"] for row in rows], plan.notes)

    def choices_of(row: _Row) -> list[Choice]:
        cells = [row.cells[role] for role in ("machine", "alternatives") if role in row.cells]
        return lists.choices(cells, row.cells["duration"])

    layout = _add_steps(table, jobs, choices_of, lists)
    plan.notes += table.unused_notes()
    return layout


def read_choice_matrix(table: Table, plan: Plan) -> str:
    """A row per operation and a column per machine, where a blank is no choice."""
    jobs, columns = _rows_by_job(table, plan), machine_columns(table, plan)

    def choices_of(row: _Row) -> list[Choice]:
        cells = (Choice(machine, column.at(row.number)) for machine, column in columns)
        choices = [choice for choice in cells if not choice.duration.is_blank]
        if not choices:
            raise OschedError(f"{table.grid.place(row.number)}: no machine has a time")
        for _, time in choices:
            if time.name == "0" and len(choices) > 1:
                raise time.error("may mean no time or no choice; leave all but the choices empty")
        return choices

    layout = _add_steps(table, jobs, choices_of, MachineLists([], plan.notes))
    return f"{layout}, and a column per machine"


def _add_steps(
    table: Table, jobs: _Jobs, choices_of: Callable[[_Row], list[Choice]], lists: MachineLists
) -> str:
    rows = [row for _, own in jobs for row in own]
    ranks = _ranks(table, rows)
    _require_one_job_column(table, jobs)
    if ranks is not None:
        _require_steps(table, jobs, ranks)
    for job, own in jobs:
        if ranks is None:
            _require_distinct(own)
            groups = [[row] for row in own]
        else:
            own = sorted(own, key=lambda row: ranks[row.number])
            groups = [list(group) for _, group in groupby(own, key=lambda row: ranks[row.number])]
        for group in groups:
            choices = [choice for row in group for choice in choices_of(row)]
            job.steps.append(_step(group, choices, lists, table))
    _spread_families(jobs)
    layout = "a row per operation"
    if len(rows) > sum(len(job.steps) for job, _ in jobs):
        layout += " and choice of machine"
    return layout if ranks is not None else f"{layout} in the order of the rows"


def _require_columns(table: Table) -> None:
    amounts = [column for column in table.all_columns if key_of(column.header) in _AMOUNTS]
    if amounts and table.has("machine") and not table.has("duration"):
        raise OschedError(
            f"{table.place}: the table has {amounts[0].label} but no durations, and osched "
            "has no machine speeds to get them from; add a duration column or, if there is one, "
            + mapping_advice("duration")
        )
    if table.has("job") and not table.has("machine") and not table.has("duration"):
        advice = "If each machine has a column of times, give kind='flexible' (--kind flexible)"
        table.require("machine", advice=advice)
    for role in ("job", "machine", "duration"):
        table.require(role)


def _rows_by_job(table: Table, plan: Plan) -> _Jobs:
    jobs: dict[int, tuple[Order, list[_Row]]] = {}
    job = None
    for row in table.rows:
        name = table.columns["job"].at(row)
        cells = dict(table.entries(row, (*_OF_AN_OPERATION, "family")))
        facts = list(table.entries(row, JOB_FACTS))
        if "machine" not in cells and any(is_total(c.at(row)) for c in table.all_columns):
            plan.skip_totals(table, row)
            continue
        if name.value is not None:
            if name.is_blank or name.value in _DITTO_MARKS:
                raise name.error("names no job; name one, or empty the cell for the job above")
            job = plan.job(name)
        elif not cells and not facts:
            continue
        elif job is None:
            raise name.error("names no job, and no row above does")
        for role, entry in facts:
            job.facts.setdefault(role, []).append(entry)
        own = jobs.setdefault(id(job), (job, []))[1]
        # A row with only a job's name and facts is a heading for the rows below.
        if cells:
            own.append(_Row(row, cells, name.value is None))
    return list(jobs.values())


def _ranks(table: Table, rows: list[_Row]) -> dict[int, Decimal] | None:
    """Each row's place in its job, from the order column or from numbered operations."""
    role = "order" if table.has("order") else "operation"
    if not table.has(role):
        return None
    entries = [table.columns[role].at(row.number) for row in rows]
    if all(entry.is_blank for entry in entries):
        return None
    ranks, prefixes, others = {}, set(), []
    for entry in entries:
        text = entry.key.replace(",", ".")
        if len(text) < 40 and NUMBER.fullmatch(text):
            ranks[entry.row] = Decimal(text)
            prefixes.add("")
        elif numbered := _NUMBERED.fullmatch(text):
            ranks[entry.row] = Decimal(numbered[2])
            prefixes.add(key_of(numbered[1]))
            others += [entry] * (len(prefixes) > 1)
        else:
            others.append(entry)
    if not others and len(prefixes) == 1:
        _require_decimals(entries, ranks)
        return ranks
    stray = others[0] if others else entries[0]
    # A gap among numbers is a slip, and a column of words holds names.
    if role == "order" and (ranks or table.has("operation")):
        raise stray.error("is no number like the others, so the operation has no place in its job")
    if role == "operation" and "" in prefixes:
        raise stray.error(
            "is among numbered operations, so its place in the job is unknown; "
            "number it, or add an order column"
        )
    for row, entry in zip(rows, entries, strict=True):
        if not entry.is_blank:
            row.cells["operation"] = entry
    return None


def _require_decimals(entries: list[Entry], ranks: dict[int, Decimal]) -> None:
    """In an outline, 1.10 follows 1.9."""
    decimals = {entry.row: ranks[entry.row].as_tuple() for entry in entries}
    if any(number.exponent == -1 for number in decimals.values()):
        for entry in entries:
            if decimals[entry.row].exponent == -2 and decimals[entry.row].digits[-1] == 0:
                raise entry.error("may be a decimal or a tenth step; use whole numbers")


def _require_one_job_column(table: Table, jobs: _Jobs) -> None:
    """An order with several parts may be one job or several."""
    chosen = table.columns["job"]
    if "job" in table.mapped or "job" in key_of(chosen.header):
        return
    for column in table.spare_columns():
        for _, rows in jobs if "job" in meaning_of(column.header).ranks else ():
            entries = [column.at(row.number) for row in rows]
            given = [entry for entry in entries if not entry.is_blank]
            for entry in (entry for entry in given if entry.key != given[0].key):
                raise entry.error(
                    f"and {shown(given[0].value)} share one {chosen.label}, so either column "
                    f"may be the job; {mapping_advice('job')}"
                )


def _require_steps(table: Table, jobs: _Jobs, ranks: dict[int, Decimal]) -> None:
    """A number that is the same throughout each job is a customer's order, and no step."""
    role = "order" if table.has("order") else "operation"
    numbers = [{ranks[row.number] for row in rows} for _, rows in jobs]
    several = next((rows for _, rows in jobs if len(rows) > 1), None)
    if role in table.mapped or several is None or any(len(own) > 1 for own in numbers):
        return
    if not set(ranks.values()) <= {0, 1, 10}:
        number = several[1].cells[role]
        raise number.error(
            "is on all of the job's rows, which would make them choices for one operation; if "
            f"that is meant, {mapping_advice(role)}, and if not, give None (--column {role}=)"
        )


def _require_distinct(rows: list[_Row]) -> None:
    """Without numbers, one name on two machines in a row may be a choice or two operations."""
    for one, other in pairwise(row.cells for row in rows):
        is_same = "operation" in one and "operation" in other
        if is_same and one["operation"].key == other["operation"].key:
            raise other["operation"].error(
                "is also the job's operation before it; add an order column, with one number "
                "for a choice of machines and different numbers for separate operations"
            )


def _step(rows: list[_Row], choices: list[Choice], lists: MachineLists, table: Table) -> Step:
    """One operation, from a row for each of its machines."""
    first, *others = (row.cells for row in rows)
    for cells in others:
        tie = cells.get("order") or cells["operation"]
        earlier = table.grid.place(rows[0].number).rpartition(", ")[2]
        for role in ("operation", "family", "operator"):
            if role in cells and first.setdefault(role, cells[role]).key != cells[role].key:
                raise tie.error(
                    f"is also the job's number in {earlier}, which has another {role} "
                    f"({shown(first[role].value)}); give each operation a number of its own"
                )
    # Without a name, it is known by its number, as a spreadsheet would show that.
    number = _LEADING_ZEROS.sub("", first["order"].name) if "order" in first else None
    name = first["operation"].name if "operation" in first else number
    operators = lists.split(first["operator"]) if "operator" in first else []
    return Step(choices, name, first.get("family"), operators)


def _spread_families(jobs: _Jobs) -> None:
    """Where a job is named only on its first row, a family that stands only there is the job's."""
    if all(row.continues and "family" not in row.cells for _, rows in jobs for row in rows[1:]):
        for job, rows in jobs:
            for step in job.steps:
                step.family = rows[0].cells.get("family")
