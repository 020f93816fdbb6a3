"""Which rows of a job are one operation, and in what order its operations run."""

import re
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple, TypeAlias

from osched._checks import shown
from osched._io.advice import mapping_advice, naming, role_advice
from osched._io.rows import NUMBER
from osched._io.tables.columns import Entry, Table
from osched._io.tables.guesses import counting_columns
from osched._io.tables.headers import key_of
from osched._io.tables.plan import Order
from osched._io.vocabulary import CHOICE

_PLAIN = re.compile(r"[0-9]{1,18}(?:\.[0-9]{1,18})?")
_NUMBERED = re.compile(r"(\D*)([0-9]{1,18})")
_ENDS_IN_NUMBER = re.compile(r"(.*\D)([0-9]{1,18})[)\]]?")
_MARKS = re.compile(r"(?:j|job|o|op|t)?[\W_0]*(?:o|op|operation|t|task|s|step|ag)?[\W_]*")
_OPERATION = r"^(?:op|oper|operation|vorgang|arbeitsgang|operacion)"
_LIKE_OPERATION = r"^(?:op|operation|process|task) (?:type|desc)|^stage(?: name)?$"
_WHICH_KIND = (
    "say which with kind='flexible' or 'jobshop' (--kind on the command line), or add an order "
    "column, with one number for a choice of machines and different numbers for separate operations"
)
_KINDS = ({"kind": "flexible"}, {"kind": "jobshop"})


class Row(NamedTuple):
    number: int
    # By role, those that are not blank.
    cells: dict[str, Entry]
    # Whether the job's name is left out.
    continues: bool


Jobs: TypeAlias = list[tuple[Order, list[Row]]]
# For each job, its operations in order, each as a row per choice.
Routes: TypeAlias = list[list[list[Row]]]
_Ranks: TypeAlias = dict[int, Decimal]


def routes_of(table: Table, jobs: Jobs, kind: str | None, *, has_lists: bool) -> tuple[Routes, str]:
    """The routes, and the name of their layout.

    `has_lists` says that single rows hold choices, which explains a `kind` of "flexible".
    """
    _require_one_job_column(table, jobs)
    role = "order" if table.has("order") else "operation"
    if (ranks := _ranks(table, jobs, role)) is None:
        routes = _unnumbered(table, jobs, kind, has_lists=has_lists)
    else:
        if kind != "flexible" or has_lists:
            _require_steps(table, jobs, role, ranks)
        routes = [_by_rank(rows, ranks) for _, rows in jobs]
    layout = "a row per operation"
    if any(len(rows) > 1 for route in routes for rows in route):
        layout += " and choice of machine"
    if ranks is None and any(len(route) > 1 for route in routes):
        layout += " in the order of the rows"
    return routes, layout


def _by_rank(rows: list[Row], ranks: _Ranks) -> list[list[Row]]:
    steps: dict[Decimal, list[Row]] = {}
    for row in rows:
        steps.setdefault(ranks[row.number], []).append(row)
    return [steps[rank] for rank in sorted(steps)]


def _unnumbered(table: Table, jobs: Jobs, kind: str | None, *, has_lists: bool) -> Routes:
    if kind != "openshop":
        _require_no_other_order(table, jobs)
    if has_lists and kind == "flexible":
        kind = None
    if any("operation" in row.cells for _, rows in jobs for row in rows):
        return [_by_name(rows, kind) for _, rows in jobs]
    if kind in (None, "flexible") and not has_lists and "operation" not in table.mapped:
        _require_no_other_names(table, jobs)
    has_sign = not has_lists and any(c.says(CHOICE) for c in table.all_columns)
    if kind is None and (has_sign or table.columns["job"].says(_OPERATION)):
        for job, _ in (pair for pair in jobs if len(pair[1]) > 1):
            raise job.name.error(
                f"has several rows, which may be a choice of machines or a route; {_WHICH_KIND}",
                *_KINDS,
            )
    return [_unnamed(rows, kind) for _, rows in jobs]


def doubt_of_choices(table: Table, jobs: Jobs) -> str | None:
    """A warning if nothing but the kind says that a job's rows are choices, and not its route."""
    has_sign = any(column.says(CHOICE) for column in table.all_columns)
    is_operation = table.columns["job"].says(f"{_OPERATION}|task")
    if has_sign or is_operation or table.has_any("order", "operation"):
        return None
    if not any(len(job.steps) < len(rows) for job, rows in jobs):
        return None
    return (
        f"{table.grid.name}: the rows of each job are taken for the choices of one operation; if "
        "they are its route, leave out kind= (--kind on the command line)"
    )


def _require_one_job_column(table: Table, jobs: Jobs) -> None:
    """An order with several parts may be one job or several."""
    chosen = table.columns["job"]
    if "job" in table.mapped or "job" in key_of(chosen.header):
        return
    for column in table.spare_columns():
        for _, rows in jobs if "job" in column.meaning.ranks else ():
            given = [entry for row in rows if not (entry := column.at(row.number)).is_blank]
            for entry in (entry for entry in given if entry.key != given[0].key):
                raise entry.error(
                    f"and {shown(given[0].value)} share one {chosen.label}, so either column "
                    f"may be the job; {mapping_advice('job')}",
                    naming("job", chosen.header),
                    naming("job", column.header),
                )


def _ranks(table: Table, jobs: Jobs, role: str) -> _Ranks | None:
    """Each row's place in its job, from the order column or from numbered operations."""
    rows = [row for _, own in jobs for row in own]
    if not any(role in row.cells for row in rows):
        return None
    entries = [row.cells.get(role) or table.columns[role].at(row.number) for row in rows]
    distinct = {entry.name: entry for entry in reversed(entries)}
    numbers, prefixes, others = {}, set(), []
    for name, entry in sorted(distinct.items(), key=lambda pair: pair[1].row):
        text = entry.key.replace(",", ".")
        if len(text) < 40 and NUMBER.fullmatch(text):
            numbers[name] = Decimal(text)
            prefixes.add("")
        elif numbered := _NUMBERED.fullmatch(text):
            numbers[name] = Decimal(numbered[2])
            prefixes.add(key_of(numbered[1]))
            others += [entry] * (len(prefixes) > 1)
        else:
            others.append(entry)
    if not others and len(prefixes) == 1:
        _require_decimals(distinct, numbers)
        return {entry.row: numbers[entry.name] for entry in entries}
    if ranks := _ranks_within_jobs(jobs, role):
        return ranks
    stray = others[0] if others else entries[0]
    # A gap among numbers is a slip, and a column of words holds names.
    if role == "order" and (numbers or table.has("operation")):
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


def _ranks_within_jobs(jobs: Jobs, role: str) -> _Ranks | None:
    """Those of names such as A_O2 or J1-20, which begin with their job."""
    ranks: _Ranks = {}
    for job, rows in jobs:
        found = [role in r.cells and _ENDS_IN_NUMBER.fullmatch(r.cells[role].key) for r in rows]
        prefixes = {each[1] if each else "" for each in found}
        if len(prefixes) > 1 or not all(_is_of_job(prefix, job.name.key) for prefix in prefixes):
            return None
        ranks |= {r.number: Decimal(each[2]) for r, each in zip(rows, found, strict=True) if each}
    return ranks


def _is_of_job(prefix: str, job: str) -> bool:
    """Whether it is the job's name or number, with at most short marks such as "op"."""
    names = [job, *re.findall(r"\d+$", job)]
    return any(name in prefix and _MARKS.fullmatch(prefix.replace(name, " ", 1)) for name in names)


def _require_decimals(entries: dict[str, Entry], numbers: dict[str, Decimal]) -> None:
    """In an outline, 1.10 follows 1.9."""
    decimals = {name: number.as_tuple() for name, number in numbers.items()}
    if any(number.exponent == -1 for number in decimals.values()):
        for name, number in decimals.items():
            if number.exponent == -2 and number.digits[-1] == 0:
                raise entries[name].error("may be a decimal or a tenth step; use whole numbers")


def _require_steps(table: Table, jobs: Jobs, role: str, ranks: _Ranks) -> None:
    """A number that is the same throughout each job is a customer's order, and no step."""
    several = next((rows for _, rows in jobs if len(rows) > 1), None)
    numbers = ({ranks[row.number] for row in rows} for _, rows in jobs)
    if role in table.mapped or several is None or any(len(own) > 1 for own in numbers):
        return
    if not set(ranks.values()) <= {0, 1, 10}:
        number = several[1].cells[role]
        raise number.error(
            "is on all of the job's rows, which would make them choices for one operation; if "
            f"that is meant, {role_advice(role)}",
            naming(role, table.columns[role].header),
            naming(role, None),
        )


def _require_no_other_order(table: Table, jobs: Jobs) -> None:
    """Unknown numbers or an earlier plan's starts may order the steps, and not as the rows do."""
    groups = [[row.number for row in rows] for _, rows in jobs]
    starts = [
        column
        for column in table.spare_columns()
        if "start" in column.meaning.ranks
        and all(_PLAIN.fullmatch(column.at(row).name) for rows in groups for row in rows)
    ]
    for column in [] if "order" in table.mapped else counting_columns(table, groups) + starts:
        for rows in groups:
            for before, after in pairwise(map(column.at, rows)):
                # Equal starts show no order, whereas equal numbers are choices.
                gap = Decimal(after.name) - Decimal(before.name)
                if gap < 0 or (gap == 0 and not any(column is each for each in starts)):
                    raise after.error(
                        f"may be the number of a step; if it is, {role_advice('order')}",
                        naming("order", column.header),
                        naming("order", None),
                    )


def _require_no_other_names(table: Table, jobs: Jobs) -> None:
    """A column such as "Operation type" may show that adjacent rows are choices."""
    for column in (c for c in table.spare_columns() if c.says(_LIKE_OPERATION)):
        for before, after in (pair for _, rows in jobs for pair in pairwise(rows)):
            name = column.at(after.number)
            is_repeated = not name.is_blank and name.key == column.at(before.number).key
            if is_repeated and _machine(before) != _machine(after):
                raise name.error(
                    "is also in the job's row before, so the two may be one operation; if this "
                    f"column names those, {role_advice('operation')}",
                    {**naming("operation", column.header), "kind": "flexible"},
                    naming("operation", None),
                )


def _by_name(rows: list[Row], kind: str | None) -> list[list[Row]]:
    """One name on two machines may be a choice or two operations.

    An ID names one operation, whereas a word such as "turn" may come again.
    """
    steps: list[list[Row]] = []
    earlier: dict[str, list[Row]] = {}
    for row in rows:
        name = row.cells.get("operation")
        step = earlier.get(name.key) if name and kind in (None, "flexible") else None
        if name and step:
            is_one = kind == "flexible" or name.column.says(r"\bid\b|[pnk]id$")
            is_elsewhere = _machine(row) not in map(_machine, step)
            if step is steps[-1] and is_one and is_elsewhere:
                step.append(row)
                continue
            if step is steps[-1] and not is_elsewhere:
                raise name.error(
                    "is also the job's operation before it, on the same machine; delete a row, "
                    "or add an order column"
                )
            if step is steps[-1]:
                raise name.error(
                    "is also the job's operation before it, so the rows may be a choice of "
                    f"machines or two operations; {_WHICH_KIND}",
                    *_KINDS,
                )
            if is_one and is_elsewhere:
                raise name.error(
                    "is also an earlier operation of the job, on another machine; put the rows "
                    "of a choice together or, for a second visit, give kind='jobshop' "
                    "(--kind jobshop) or add an order column"
                )
        steps.append([row])
        if name:
            earlier[name.key] = steps[-1]
    return steps


def _unnamed(rows: list[Row], kind: str | None) -> list[list[Row]]:
    """Rows that nothing tells apart are a route, or in a flexible shop the choices of one step."""
    if kind != "flexible" or not rows:
        return [[row] for row in rows]
    firsts: dict[str, Row] = {}
    for row in rows:
        if firsts.setdefault(_machine(row), row) is not row:
            raise row.cells["machine"].error(
                "is on two of the job's rows, so they cannot all be choices for one operation; "
                "add an order column or, if each row is an operation, leave out the kind"
            )
    return [rows]


def _machine(row: Row) -> str:
    return row.cells["machine"].key if "machine" in row.cells else ""
