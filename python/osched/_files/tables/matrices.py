"""Tables with a row per job: matrices, numbered pairs of columns, and routes in one cell."""

import re
from collections.abc import Iterator

from osched._checks import shown
from osched._errors import OschedError
from osched._files.tables.columns import Column, Entry, Table, is_total, unused_notes
from osched._files.tables.headers import key_of, meaning_of, words_of
from osched._files.tables.lists import MachineLists
from osched._files.tables.plan import JOB_FACTS, Choice, Order, Plan, Step, natural_key

_VISIT = re.compile(r"([^\[\]()]+)[\[(]([^\[\]()]+)[\])] ?(?:-+>|=>|[>\u2192,;-])? ?")
_TIME_LIKE = re.compile(r"(p|pt|[-+.,])?\d")
_JOB = re.compile(r"j(ob)?\d+")
_MACHINE = re.compile(r"(?:m|machine)(\d+)")
_STEP = re.compile(r"(?:o|op|operation|step|task)\d+")


def job_rows(table: Table, plan: Plan) -> Iterator[tuple[Entry, int]]:
    """The name of each job and its row. The first column holds the names, if no other does."""
    if not table.has("job"):
        table.columns["job"] = table.all_columns[0]
    seen: set[str] = set()
    for row in table.rows:
        name = table.columns["job"].at(row)
        if name.value is None:
            raise name.error("names no job")
        if is_total(name):
            plan.skip_totals(table, row)
        elif name.key in seen:
            raise name.error("has a second row, though this table has one row per job")
        else:
            seen.add(name.key)
            yield name, row


def add_facts(job: Order, table: Table, row: int) -> None:
    """Adds what a row says of a whole job, whose steps are known."""
    for role, entry in table.entries(row, JOB_FACTS):
        job.facts.setdefault(role, []).append(entry)
    for _, family in table.entries(row, ["family"]):
        for step in job.steps:
            step.family = step.family or family


def read_routes(table: Table, plan: Plan) -> str:
    """A cell such as `lathe[8] -> mill[20]` per job."""
    lists = MachineLists([], plan.notes)
    for name, row in job_rows(table, plan):
        job, route, end = plan.job(name), table.columns["route"].at(row), 0
        while end < len(route.name) or not end:
            if not (visit := _VISIT.match(route.name, end)):
                raise route.error("is not a route; write it like lathe[8] -> mill[20]")
            machines, duration = (route._replace(value=part.strip()) for part in visit.groups())
            if not machines.value:
                raise route.error("has a time without a machine")
            job.steps.append(Step(lists.choices([machines], duration)))
            end = visit.end()
        add_facts(job, table, row)
    plan.notes += table.unused_notes()
    return "a route per job"


def numbered_pairs(table: Table) -> list[tuple[Column, Column]]:
    """Columns such as "Machine 1" and "Time 1", in the order of their numbers."""
    found: dict[str, dict[int, Column]] = {"machine": {}, "duration": {}}
    for column in table.spare_columns():
        header = " ".join(words_of(column.header))
        if numbered := re.fullmatch(r"(\D+)([0-9]{1,6})(\D*)", header):
            meaning = meaning_of(f"{numbered[1]} {numbered[3]}")
            for role in found.keys() & meaning.ranks.keys():
                found[role][int(numbered[2])] = column._replace(unit=meaning.unit)
    machines, durations = found.values()
    if machines and durations and (odd := machines.keys() ^ durations.keys()):
        raise OschedError(f"{table.place}: step {min(odd)} needs both a machine and a time column")
    return [(machines[number], durations[number]) for number in sorted(machines) if durations]


def read_pairs(table: Table, plan: Plan) -> str:
    """A machine and a time column for each step."""
    pairs = numbered_pairs(table)
    table.columns |= {f"step {column.place}": column for pair in pairs for column in pair}
    lists = MachineLists([], plan.notes)
    for name, row in job_rows(table, plan):
        job = plan.job(name)
        _add_steps(job, [(machine.at(row), time.at(row)) for machine, time in pairs], lists)
        add_facts(job, table, row)
    plan.notes += table.unused_notes()
    return "a machine and a time column per step"


def is_matrix(table: Table) -> bool:
    """Whether most cells beside the first column are numbers, and most headers are not."""
    columns = [column for column in table.spare_columns() if column is not table.all_columns[0]]
    cells = [entry for c in columns for row in table.rows[:50] if not (entry := c.at(row)).is_blank]
    labels = [table.all_columns[0].at(row).name for row in table.rows] if columns else []
    is_numeric = 2 * sum(entry.name[:1].isdigit() for entry in cells) > len(cells)
    return is_numeric and 2 * len(set(labels)) > len(labels)


def read_matrix(table: Table, plan: Plan) -> str:
    """A row per job and a column per machine, or the other way round. A blank is no visit."""
    corner = table.all_columns[0]
    _require_header(table)
    has_machine_rows = "machine" in meaning_of(corner.header).ranks or (
        all(_JOB.fullmatch(key_of(column.header)) for column in table.all_columns[1:])
    )
    rows, columns = list(job_rows(table, plan)), _time_columns(table, plan)
    headers = [column.at(table.header_row) for column in columns]
    for header in headers:
        if _STEP.fullmatch(key_of(header.value)):
            raise header.error(
                "is a step, so its machines are missing; add a sheet named 'machines', "
                "or head each column with its machine"
            )
    has_blanks = any(column.at(row).is_blank for column in columns for _, row in rows)
    blanks = ", where a blank is no visit" if has_blanks else ""
    if has_machine_rows:
        for column in table.columns.values():
            if column is not corner:
                raise column.at(table.header_row).error("is no job, though each row is a machine")
        plan.machines = [name for name, _ in rows]
        for header, column in zip(headers, columns, strict=True):
            _add_visits(plan.job(header), plan.machines, [column.at(row) for _, row in rows])
        return f"a matrix with a row per machine{blanks}"
    plan.machines = [header._replace(value=_without_unit(header)) for header in headers]
    for name, row in rows:
        _add_visits(plan.job(name), plan.machines, [column.at(row) for column in columns])
        add_facts(plan.job(name), table, row)
    return f"a matrix with a row per job{blanks}"


def machine_columns(table: Table, plan: Plan) -> list[tuple[Entry, Column]]:
    """Each machine that heads a column of times, and that column."""
    headers = ((column.at(table.header_row), column) for column in _time_columns(table, plan))
    return [(header._replace(value=_without_unit(header)), column) for header, column in headers]


def read_two_matrices(machines: Table, times: Table, plan: Plan) -> str:
    """A sheet of routes, and one of times by step or by machine."""
    for table in (machines, times):
        _require_header(table)
    time_rows = {name.key: (name, row) for name, row in job_rows(times, plan)}
    route_rows = list(job_rows(machines, plan))
    steps, columns = _value_columns(machines, plan), _time_columns(times, plan)
    steps, columns = _in_order(steps, plan), _in_order(columns, plan)
    by_step = [key_of(c.header) for c in steps] == [key_of(c.header) for c in columns]
    _require_alike([step.at(row) for _, row in route_rows for step in steps])
    by_machine = {_machine_key(_without_unit(c.at(times.header_row))): c for c in columns}
    lists = MachineLists([], plan.notes)
    for name, row in route_rows:
        if name.key not in time_rows:
            raise name.error(f"has no row in {times.grid.name}")
        job, (_, time_row) = plan.job(name), time_rows.pop(name.key)
        route = [step.at(row) for step in steps]
        own = columns if by_step else _columns_of(route, by_machine, times, time_row)
        route = route if by_step else [machine for machine in route if not machine.is_blank]
        _add_steps(job, list(zip(route, (c.at(time_row) for c in own), strict=True)), lists)
        add_facts(job, machines, row)
        add_facts(job, times, time_row)
    for name, _ in time_rows.values():
        raise name.error(f"has no row in {machines.grid.name}")
    return "a matrix of machines and one of times"


def _in_order(columns: list[Column], plan: Plan) -> list[Column]:
    """Where most columns are numbered steps, those alone, in the order of their numbers."""
    steps = [column for column in columns if _STEP.fullmatch(key_of(column.header))]
    if 2 * len(steps) <= len(columns):
        return columns
    places = {step.place for step in steps}
    plan.notes += unused_notes([column for column in columns if column.place not in places])
    return sorted(steps, key=lambda step: natural_key(key_of(step.header)))


def _require_alike(machines: list[Entry]) -> None:
    """A stray word among machines' numbers is a slip, and no new machine."""
    given = [machine for machine in machines if not machine.is_blank]
    words = [machine for machine in given if not machine.key[:1].isdigit()]
    if words and 10 * len(words) < len(given):
        raise words[0].error("is no machine's number, as the other cells are")


def _columns_of(
    route: list[Entry], columns: dict[str, Column], times: Table, row: int
) -> list[Column]:
    left, own = dict(columns), []
    for machine in (machine for machine in route if not machine.is_blank):
        if _machine_key(machine.name) not in left:
            raise machine.error(
                f"has no column of its own in {times.grid.name}; head the columns there with "
                "the machines, or with the same steps as here"
            )
        own.append(left.pop(_machine_key(machine.name)))
    for entry in (column.at(row) for column in left.values()):
        if not entry.is_blank and entry.name != "0":
            raise entry.error("is a time on a machine that the job's route does not visit")
    return own


def _machine_key(name: str) -> str:
    """A route may say 3 for the column M3."""
    numbered = _MACHINE.fullmatch(key_of(name))
    return numbered[1] if numbered else key_of(name)


def _require_header(table: Table) -> None:
    """A first row of times is not a row of machines' numbers."""
    labels = [column.at(table.header_row).name for column in table.all_columns[1:]]
    corner = table.all_columns[0].header
    is_counted = any(labels == [str(k + first) for k in range(len(labels))] for first in (0, 1))
    is_labelled = corner is None or meaning_of(corner).ranks
    if all(label[:1].isdigit() for label in labels) and not (is_counted or is_labelled):
        raise OschedError(
            f"{table.place}: the matrix has no header; put the machines' names above it, "
            "and the jobs' names in a first column headed 'job'"
        )
    if str(corner)[:1].isdigit() or (_MACHINE.fullmatch(key_of(corner)) and not table.has("job")):
        raise OschedError(
            f"{table.place}: the first column is {shown(corner)}; the matrix needs the jobs' "
            "names there, headed 'job'"
        )


def _value_columns(table: Table, plan: Plan) -> list[Column]:
    columns, seen = [], set()
    unit = meaning_of(table.all_columns[0].header).unit or _unit(table.grid.title)
    for column in table.spare_columns():
        header = column.at(table.header_row)
        if header.value is None or header.key in seen:
            raise header.error("cannot head a column of the matrix; give each its own name")
        seen.add(header.key)
        if is_total(header):
            plan.notes.append(f"{header.place}: a column of totals is not used")
        else:
            columns.append(
                column._replace(unit=_unit(header.name) or table.units.get(column.place) or unit)
            )
    return columns


def _time_columns(table: Table, plan: Plan) -> list[Column]:
    """Without the columns of remarks, which hold words and no time."""
    columns: list[Column] = []
    remarks: list[Column] = []
    for column in _value_columns(table, plan):
        cells = [entry for row in table.rows if not (entry := column.at(row)).is_blank]
        is_remark = cells and not any(_TIME_LIKE.match(entry.key) for entry in cells)
        (remarks if is_remark else columns).append(column)
    plan.notes += unused_notes(remarks)
    return columns


def _unit(label: str) -> int | None:
    """Only brackets tell a unit from the end of a name, as in "Line D"."""
    return meaning_of(label).unit if label.endswith((")", "]")) else None


def _without_unit(header: Entry) -> str:
    name = re.sub(r" ?[(\[][\w ]+[)\]]$", "", header.name) if _unit(header.name) else ""
    return name or header.name


def _add_visits(job: Order, machines: list[Entry], times: list[Entry]) -> None:
    visits = zip(machines, times, strict=True)
    job.steps += [Step([Choice(machine, time)]) for machine, time in visits if not time.is_blank]


def _add_steps(job: Order, pairs: list[tuple[Entry, Entry]], lists: MachineLists) -> None:
    for machines, time in pairs:
        if machines.is_blank != time.is_blank:
            given, missing = (time, "machine") if machines.is_blank else (machines, "time")
            raise given.error(f"has no {missing} to go with it")
        if not time.is_blank:
            job.steps.append(Step(lists.choices([machines], time)))
