"""The tables that go with the operations: facts about jobs, setups and downtime."""

from osched._files.tables.cells import Grid
from osched._files.tables.columns import Entry, Mapped, Table, find_table, is_total
from osched._files.tables.headers import meaning_of
from osched._files.tables.matrices import add_facts, job_rows
from osched._files.tables.plan import Downtime, Plan, Setup

SETUP_ROLES = ("machine", "from", "to", "setup")
DOWNTIME_ROLES = ("machine", "start", "end", "duration")
# What stands for no family before a machine's first task, unless a family has that name.
INITIAL = {"initial", "start", "idle"}


def read_jobs(table: Table, plan: Plan) -> None:
    """A row of facts per job."""
    table.require_shape()
    for name, row in job_rows(table, plan):
        if plan.job_names.get(name) is None:
            raise name.error("is a job without operations; add them, or delete the row")
        add_facts(plan.job(name), table, row)
    plan.notes += table.unused_notes()


def read_setups(grid: Grid, mapped: Mapped, plan: Plan) -> None:
    """A row per pair of families, or a matrix from the row's family to the column's."""
    table = find_table(grid, SETUP_ROLES, mapped)
    table.require_shape()
    if not table.has("to") and not table.has("setup"):
        _read_setup_matrix(table, plan)
        return
    before, after = table.require("from"), table.require("to")
    duration = table.require("setup", "setup time")
    for row, machine in _with_machines(table, plan):
        previous = None if before.at(row).is_blank else before.at(row)
        family, time = _filled(after.at(row), "family"), _filled(duration.at(row), "setup time")
        plan.setups.append(Setup(machine, previous, family, time))
    plan.notes += table.unused_notes()


def _read_setup_matrix(table: Table, plan: Plan) -> None:
    labels = table.columns.get("from") or next(iter(table.spare_columns()), None)
    columns = [column for column in table.spare_columns() if column is not labels]
    if labels is None or not columns:
        table.require("to")
        return
    unit = labels.unit or meaning_of(table.grid.title).unit
    for row, machine in _with_machines(table, plan):
        before = _filled(labels.at(row), "family")
        for column in columns:
            if not (time := column._replace(unit=unit).at(row)).is_blank:
                after = _filled(column.at(table.header_row), "family")
                plan.setups.append(Setup(machine, before, after, time))


def read_downtime(grid: Grid, mapped: Mapped, plan: Plan) -> None:
    """A row per stop, with its end or its duration."""
    table = find_table(grid, DOWNTIME_ROLES, mapped)
    table.require_shape()
    table.require("machine")
    start = table.require("start")
    # Beside an end, a duration only repeats it.
    if table.has("end"):
        table.columns.pop("duration", None)
    last = table.columns.get("duration") or table.require("end")
    for row, machine in _with_machines(table, plan):
        assert machine is not None
        first, second = _filled(start.at(row), "start"), _filled(last.at(row), "end")
        ends = (second, None) if table.has("end") else (None, second)
        plan.downtime.append(Downtime(machine, first, *ends))
    plan.notes += table.unused_notes()


def _with_machines(table: Table, plan: Plan) -> list[tuple[int, Entry | None]]:
    """Each row and its machine, which may be named only on its first row."""
    rows: list[tuple[int, Entry | None]] = []
    machine = None
    for row in table.rows:
        if is_total(table.all_columns[0].at(row)):
            plan.skip_totals(table, row)
            continue
        if table.has("machine"):
            entry = table.columns["machine"].at(row)
            machine = machine if machine and entry.value is None else _filled(entry, "machine")
        rows.append((row, machine))
    return rows


def _filled(entry: Entry, what: str) -> Entry:
    if entry.is_blank:
        raise entry.error(f"gives no {what}; fill it in")
    return entry
