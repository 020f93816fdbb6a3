"""Tables with a row per operation."""

import re
from collections.abc import Callable
from itertools import chain

from osched._checks import shown
from osched._errors import OschedError
from osched._io.advice import SOME_HEADER, Answer
from osched._io.cells import Cell
from osched._io.tables import matrices
from osched._io.tables.columns import Entry, Table
from osched._io.tables.guesses import guessed_headers, has_single_rows, unknown_columns
from osched._io.tables.headers import is_bare_label
from osched._io.tables.jobs import require_own_quantity
from osched._io.tables.labels import stem_of
from osched._io.tables.links import linked_rows
from osched._io.tables.lists import MachineLists
from osched._io.tables.plan import EXTRA_ROLES, JOB_FACTS, STEP_ROLES, Choice, Order, Plan, Step
from osched._io.tables.steps import Jobs, Routes, Row, doubt_of_choices, routes_of
from osched._io.tables.unit_columns import apply_unit_columns
from osched._io.vocabulary import MACHINE

_NEEDED = ("job", "machine", "duration")
_DITTO_MARKS = ('"', "''", "\N{DITTO MARK}")
_LEADING_ZEROS = re.compile(r"^0+(?=\d)")
_ONLY_MACHINE = "machine"
_LEAD_TIME = r"lead ?time|durchlaufzeit"


def read_operations(table: Table, plan: Plan, linked: Table | None = None) -> str:
    """Adds the jobs, and gives the layout. `linked` has the columns that the table lacks."""
    jobs = _rows_by_job(table, plan)
    rows = [row for _, own in jobs for row in own]
    for role in filter(table.has, ("machine", "duration")):
        _note_gaps(table, role, [row for row in rows if role not in row.cells], plan)
    apply_unit_columns(table, rows)
    is_one_machine = linked is None and not table.has("machine")
    for row in rows if is_one_machine else ():
        row.cells["machine"] = Entry(table.columns["job"], row.number, _ONLY_MACHINE)
    work = linked_rows(table, linked, jobs) if linked else {r.number: [r.cells] for r in rows}
    machines: dict[Cell, Entry] = {}
    for own in work.values():
        for cells in own:
            machines.setdefault(cells["machine"].value, cells["machine"])
    lists = MachineLists(list(machines.values()), plan.notes)
    has_lists = any(len(own) > 1 or "alternatives" in own[0] for own in work.values())
    has_lists |= any(len(lists.split(entry)) > 1 for entry in machines.values())

    def choices_of(row: Row) -> list[Choice]:
        choices = []
        for cells in work[row.number]:
            named = [cells["machine"]]
            if "alternatives" in cells:
                named.append(cells["alternatives"])
            quantity = cells.get("quantity")
            choices += lists.choices(named, cells["duration"], _extras(cells), quantity)
        return choices

    routes, layout = routes_of(table, jobs, plan.kind, has_lists=has_lists)
    _add_steps(jobs, routes, choices_of, lists)
    if doubt := doubt_of_choices(table, jobs):
        plan.warn(doubt)
    return f"{layout}, all on one machine" if is_one_machine else layout


def _note_gaps(table: Table, role: str, rows: list[Row], plan: Plan) -> None:
    """One fault for all the empty cells of a column, which then get a stand-in."""
    if not rows:
        return
    column = table.columns[role]
    more = f", like {len(rows) - 1:,} more in its column" * (len(rows) > 1)
    advice = "fill it in"
    for other in table.spare_columns():
        if other.says(_LEAD_TIME) and not other.at(rows[0].number).is_blank:
            advice = f"a table cannot state work that takes only a {other.label}, on no machine"
    plan.faults.append(column.at(rows[0].number).error(f"gives no {role}{more}; {advice}"))
    for row in rows:
        row.cells[role] = Entry(column, row.number, 0 if role == "duration" else f"?{row.number}")


def read_choice_columns(table: Table, plan: Plan) -> str:
    """A row per operation, with a column per machine or a numbered pair per choice."""
    jobs, pairs = _rows_by_job(table, plan), matrices.numbered_steps(table)
    table.taken |= {column.place for pair in pairs for column in pair.values()}
    columns = [] if pairs else matrices.machine_columns(table, plan)
    lists = MachineLists([], plan.notes)

    def choices_of(row: Row) -> list[Choice]:
        choices = [choice for column in columns if (choice := column.choice(row.number))]
        choices += chain(*matrices.numbered_choices(pairs, row.number, lists))
        if not choices:
            raise OschedError(f"{table.grid.place(row.number)}: no machine has a time")
        matrices.require_choices(choices)
        extras, quantity = _extras(row.cells), row.cells.get("quantity")
        return [c._replace(extras=c.extras + extras, quantity=quantity) for c in choices]

    routes, layout = routes_of(table, jobs, "flexible", has_lists=True)
    _add_steps(jobs, routes, choices_of, lists)
    return f"{layout}, and {'two columns per choice' if pairs else 'a column per machine'}"


def _extras(cells: dict[str, Entry]) -> tuple[Entry, ...]:
    if "setup" not in cells and "teardown" not in cells:
        return ()
    return tuple(cells[role] for role in EXTRA_ROLES if role in cells)


def _add_steps(
    jobs: Jobs, routes: Routes, choices_of: Callable[[Row], list[Choice]], lists: MachineLists
) -> None:
    for (job, _), route in zip(jobs, routes, strict=True):
        for rows in route:
            choices = [choice for row in rows for choice in choices_of(row)]
            job.steps.append(_step(rows, choices, lists))
    # Where a job is named only on its first row, a family that stands only there is the job's.
    if all(row.continues and "family" not in row.cells for _, rows in jobs for row in rows[1:]):
        for job, rows in jobs:
            for step in job.steps:
                step.family = rows[0].cells.get("family")


def require_columns(table: Table, kind: str | None, *, is_alone: bool) -> None:
    """Reports all that are missing, with the columns that seem to hold them."""
    if table.has(*_NEEDED):
        return
    if not table.has("job"):
        _find_job_column(table)
    unknown = unknown_columns(table)
    is_single = table.has("job") and has_single_rows(table, table.columns["job"])
    # Nothing else may name the machines, and a route on one machine would be odd.
    has_rival = any(c.header is None or c.says(MACHINE) for c in table.spare_columns())
    is_doubtful = unknown or has_rival or table.has_any("operation", "operator")
    is_plain = is_single and is_alone and table.has("duration") and not is_doubtful
    is_one_machine = is_plain or table.is_declined("machine")
    missing = [r for r in _NEEDED if not table.has(r) and not (r == "machine" and is_one_machine)]
    if not missing:
        return
    if missing == ["duration"] and table.has("quantity") and not unknown:
        raise OschedError(
            f"{table.place}: the table has {table.columns['quantity'].label} but no durations, "
            "and osched has no machine speeds to get them from; add a column of times"
        )
    guess = guessed_headers(table, missing)
    answers: list[Answer] = [{"columns": guess}]
    advice = ""
    if "machine" in missing and "duration" not in missing:
        advice = ". If all of it runs on one machine, give None (--column machine=)"
        if is_single:
            is_named = guess["machine"] != SOME_HEADER or not (unknown and is_alone)
            answers = [*answers * is_named, {"columns": {**guess, "machine": None}}]
    elif missing == ["machine", "duration"] and table.has_any("order", "operation"):
        advice = ". If each machine has a column of times, give kind='flexible' (--kind flexible)"
        is_alike = len(unknown) > 1 and len({stem_of(column.header) for column in unknown}) == 1
        if is_alike and kind is None and not is_single:
            answers = [{"kind": "flexible"}]
    elif kind is None and _are_repeated_operations(table, guess.get("job")):
        advice = ". The kind says whether the rows of one name are choices or a route"
        answers = [{"columns": guess, "kind": each} for each in ("flexible", "jobshop")]
    raise table.lacking(missing, *answers, advice=advice)


def _are_repeated_operations(table: Table, header: str | None) -> bool:
    names = None if table.has("order") else table.columns.get("operation")
    return names is not None and names.header == header and not has_single_rows(table, names)


def _find_job_column(table: Table) -> None:
    """A bare "ID" or "Task" names the jobs, if no other column might."""
    unknown = unknown_columns(table)
    has_steps = table.has_any("order", "operation")
    if len(unknown) == 1 and is_bare_label(unknown[0].header):
        # Beside steps, it may just count the rows.
        if not (has_steps and has_single_rows(table, unknown[0])):
            table.columns["job"] = unknown[0]
    elif has_steps and not unknown and not table.has_any("machine", "order"):
        table.columns["job"] = table.columns.pop("operation")


def _rows_by_job(table: Table, plan: Plan) -> Jobs:
    jobs: dict[int, tuple[Order, list[Row]]] = {}
    job = None
    names = table.columns["job"]
    roles = [r for r in (*STEP_ROLES, "family", *EXTRA_ROLES, "quantity") if table.has(r)]
    fact_roles = [role for role in JOB_FACTS if table.has(role)]
    for row in table.rows:
        name = names.at(row)
        cells, facts = table.entries(row, roles), table.entries(row, fact_roles)
        if _is_row_of_totals(table, row, cells.get("machine")):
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
        for role, entry in facts.items():
            job.add_fact(role, entry)
        if "quantity" in cells:
            require_own_quantity(cells["quantity"], names)
        if id(job) not in jobs:
            jobs[id(job)] = job, []
        # A row with only a job's name and facts is a heading for the rows below.
        if len(cells) == 1 and "quantity" in cells:
            job.quantities.append(cells["quantity"])
        elif cells:
            continues = name.value is None or (row, names.place) in table.grid.merged
            jobs[id(job)][1].append(Row(row, cells, continues))
    return list(jobs.values())


def _is_row_of_totals(table: Table, row: int, machine: Entry | None) -> bool:
    """The last row of a spreadsheet's table may count the machines."""
    if machine is None:
        return any(column.at(row).is_total for column in table.all_columns)
    job = table.columns["job"]
    if row != table.rows[-1] or not machine.name.isdecimal() or not job.at(row).is_total:
        return False
    return not any(job.at(other).is_total for other in table.rows[:-1])


def _step(rows: list[Row], choices: list[Choice], lists: MachineLists) -> Step:
    """One operation, from a row for each of its machines."""
    first = rows[0].cells
    for row in rows[1:]:
        for role, entry in row.cells.items():
            is_shared = role in ("operation", "family", "operator")
            if is_shared and first.setdefault(role, entry).key != entry.key:
                raise entry.error(
                    f"is in a choice with {first[role].place}, which has another {role} "
                    f"({shown(first[role].value)}); give each operation a number of its own"
                )
    number = first.get("order")
    # Without a name, it is known by its number, as a spreadsheet would show that.
    name = _LEADING_ZEROS.sub("", number.name) if number else None
    name = first["operation"].name if "operation" in first else name
    operators = lists.split(first["operator"]) if "operator" in first else ()
    return Step(choices, name, first.get("family"), operators, number)
