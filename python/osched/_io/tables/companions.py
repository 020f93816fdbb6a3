"""The tables of setups and of downtime."""

from osched._checks import shown
from osched._io.cells import Grid
from osched._io.tables.columns import Entry, Mapped, Table, find_table
from osched._io.tables.guesses import unknown_columns
from osched._io.tables.headers import meaning_of
from osched._io.tables.jobs import job_rows
from osched._io.tables.links import KEY_ROLES, link_key
from osched._io.tables.matrices import is_step, machine_columns
from osched._io.tables.plan import EXTRA_ROLES, Choice, Downtime, Order, Plan, Setup, Step

SETUP_ROLES = ("machine", "from", "to", "setup", "duration")
DOWNTIME_ROLES = ("machine", "start", "end", "duration")
# What stands for no family before a machine's first task, unless a family has that name.
INITIAL = {"initial", "start", "idle", "anfang", "leer", "début", "debut", "inicial", "inicio"}


def _setup_table(grid: Grid, roles: tuple[str, ...], mapped: Mapped) -> Table:
    """Here a plain "time" is the setup. Leaving out the setups of operations does not reach it."""
    table = find_table(grid, roles, {r: h for r, h in mapped.items() if h or r != "setup"})
    # A matrix is headed by the families of its rows, whatever else their names may mean.
    labels = {entry.name for column in table.all_columns[:2] for entry in table.filled(column)}
    for role, column in list(table.columns.items()):
        if role not in mapped and column.place and str(column.header) in labels:
            del table.columns[role]
    if duration := table.columns.pop("duration", None):
        table.columns.setdefault("setup", duration)
    return table


def read_extras(grid: Grid, plan: Plan) -> bool:
    """Adds setups that go by the operation and not by the one before it, if the grid has such."""
    table = _setup_table(grid, (*KEY_ROLES, "from", "to", *EXTRA_ROLES, "duration"), plan.mapped)
    keys = [role for role in KEY_ROLES if table.has(role)]
    if table.has_any("from", "to"):
        return False
    if keys and table.has("setup") and table.columns["setup"] is not table.all_columns[0]:
        _read_keyed_extras(plan.use(table), keys, plan)
        return True
    table.columns = {"job": table.all_columns[0]}
    machines = {choice.machine.key for choice in plan.choices()}
    headers = [column.at(table.header_row) for column in table.spare_columns()]
    families = {step.family.key for step in plan.steps() if step.family}
    is_by_job = all(plan.job_names.get(name) for name in table.filled(table.all_columns[0]))
    if not headers or not is_by_job:
        return False
    if any(plan.job_names.get(header) or header.key in families for header in headers):
        return False
    if not all(header.key in machines or is_step(header.column) for header in headers):
        return False
    _read_extra_matrix(plan.use(table), plan)
    return True


def _read_keyed_extras(table: Table, keys: list[str], plan: Plan) -> None:
    """Each row is for the operations that have its job, step, name or machine."""
    rows: dict[tuple[str, ...], int] = {}
    for row in table.rows:
        entries = [table.columns[role].at(row).filled(role) for role in keys]
        if rows.setdefault(tuple(link_key(entry.name) for entry in entries), row) != row:
            raise entries[0].error("has a second row for the same operations")
    unused = dict(rows)
    for job in plan.jobs.values():
        for step in job.steps:
            for place, choice in enumerate(step.choices):
                key = tuple(link_key(_name_of(role, job, step, choice)) for role in keys)
                unused.pop(key, None)
                for time in table.entries(rows[key], EXTRA_ROLES).values() if key in rows else ():
                    step.choices[place] = step.choices[place].with_extra(time)
    if unused:
        first = table.columns[keys[0]].at(next(iter(unused.values())))
        # A list by machine may cover more than today's jobs.
        if len(unused) == len(rows) or "job" in keys:
            raise first.error("begins a row that fits no operation; mend or delete the row")
        plan.notes.append(f"{first.place}: not used, as no operation has {shown(first.value)}")


def _name_of(role: str, job: Order, step: Step, choice: Choice) -> str:
    if role == "order" and step.number:
        return step.number.name
    return {"job": job.name.name, "machine": choice.machine.name}.get(role, step.name or "")


def _read_extra_matrix(table: Table, plan: Plan) -> None:
    """A row per job, and a column per machine or per step."""
    columns = machine_columns(table, plan)
    for name, row in job_rows(table, plan):
        steps = plan.job(name).steps
        visits = [(step, k) for step in steps for k in range(len(step.choices))]
        for place, (machine, times, _) in enumerate(columns):
            if (time := times.at(row)).is_blank or time.name == "0":
                continue
            own = [(step, k) for step, k in visits if step.choices[k].machine.key == machine.key]
            if not own and is_step(times):
                own = [(s, k) for s in steps[place : place + 1] for k in range(len(s.choices))]
            if not own:
                raise time.error("is a setup for an operation that the job does not have")
            for step, k in own:
                step.choices[k] = step.choices[k].with_extra(time)


def read_setups(grid: Grid, plan: Plan) -> None:
    """A row per pair of families, or a matrix from the row's family to the column's."""
    table = plan.use(_setup_table(grid, SETUP_ROLES, plan.mapped))
    if not table.has_any("to", "setup"):
        _read_setup_matrix(table, plan)
        return
    table.require("from", "to", "setup")
    before, after, duration = (table.columns[role] for role in ("from", "to", "setup"))
    for row, machine in _with_machines(table, plan):
        previous = None if before.at(row).is_blank else before.at(row)
        family, time = after.at(row).filled("family"), duration.at(row).filled("setup time")
        plan.setups.append(Setup(machine, previous, family, time))


def _read_setup_matrix(table: Table, plan: Plan) -> None:
    labels = table.columns.get("from") or next(iter(table.spare_columns()), None)
    columns = [column for column in table.spare_columns() if column is not labels]
    if labels is None or not columns:
        table.require("to")
        return
    table.taken |= {column.place for column in (labels, *columns)}
    unit = labels.unit or meaning_of(table.grid.title).unit
    for row, machine in _with_machines(table, plan):
        before = labels.at(row).filled("family")
        for column in columns:
            if not (time := column._replace(unit=unit).at(row)).is_blank:
                after = column.at(table.header_row).filled("family")
                plan.setups.append(Setup(machine, before, after, time))


def read_downtime(grid: Grid, plan: Plan) -> None:
    """A row per stop, with its end or its duration."""
    table = plan.use(find_table(grid, DOWNTIME_ROLES, plan.mapped))
    # In a shop of one machine, it need not be named.
    machines = list({choice.machine.name: choice.machine for choice in plan.choices()}.values())
    needed = ["machine"] * (len(machines) > 1 or bool(unknown_columns(table)))
    table.require(*needed, "start", "duration" if table.has("duration") else "end")
    # Beside an end, a duration only repeats it.
    if table.has("end"):
        table.columns.pop("duration", None)
    start, last = table.columns["start"], table.columns.get("duration") or table.columns["end"]
    for row, machine in _with_machines(table, plan):
        times = start.at(row).filled("start"), last.at(row).filled("end")
        plan.downtime.append(Downtime(machine or machines[0], *times, table.has("end")))


def _with_machines(table: Table, plan: Plan) -> list[tuple[int, Entry | None]]:
    """Each row and its machine, which may be named only on its first row."""
    rows: list[tuple[int, Entry | None]] = []
    machine = None
    for row in table.rows:
        if table.all_columns[0].at(row).is_total:
            plan.skip_totals(table, row)
            continue
        if table.has("machine"):
            entry = table.columns["machine"].at(row)
            machine = machine if machine and entry.value is None else entry.filled("machine")
        rows.append((row, machine))
    return rows
