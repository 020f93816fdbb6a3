"""Tables with a row per job: matrices and numbered pairs of columns."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from osched._errors import OschedError
from osched._io import vocabulary
from osched._io.tables.columns import Column, Entry, Table
from osched._io.tables.headers import is_bare_label, key_of, meaning_of, plain_text, words_of
from osched._io.tables.jobs import add_facts, job_rows
from osched._io.tables.labels import stem_of
from osched._io.tables.lists import MachineLists
from osched._io.tables.plan import EXTRA_ROLES, JOB_ROLES, Choice, Plan, Step, natural_key
from osched._io.tables.unread import sign_of
from osched._io.vocabulary import UNIT_WORDS, WORK_ROLES

_JOB = re.compile(r"(?:j|job|auftrag|travail|trabajo)\d+")
_MACHINE = re.compile(r"(?:m|machine|maschine|m[a\u00e1]quina)(\d+)")
_STEP = re.compile(
    r"(?:o|op|op[e\u00e9]ration|step|task|ag|vorgang|schritt|[e\u00e9]tape|paso|operaci[o\u00f3]n)\d+"
)
_SHORT = re.compile(r"(m|t|p|pt) ?([0-9]{1,6})")
_EXTRA = rf"{vocabulary.SIGNS['setup']}|\b(?:tear ?down|preparacion)\b"
# What a header may have besides a machine's name.
_FILLERS = rf"\b(?:{vocabulary.TIME}|run|proc|processing|on|at|auf|sur|en|de)\b"


class MachineColumn(NamedTuple):
    """A machine that heads a column of times, and the columns of its setups."""

    machine: Entry
    times: Column
    extras: list[Column]

    def choice(self, row: int) -> Choice | None:
        """Its work in a row, unless that is blank."""
        extras = tuple(time for column in self.extras if not (time := column.at(row)).is_blank)
        duration = self.times.at(row)
        if duration.is_blank and any(time.name != "0" for time in extras):
            raise extras[0].error("has no time to go with it")
        return None if duration.is_blank else Choice(self.machine, duration, extras)


def numbered_steps(table: Table) -> list[dict[str, Column]]:
    """By role, columns such as "Machine 1", "Time 1" and "Setup 1", in the order of the numbers."""
    steps: dict[int, dict[str, Column]] = {}
    is_short = _has_short_pairs(table)
    for column in table.spare_columns():
        text = plain_text(column.header)
        if is_short and (short := _SHORT.fullmatch(text)):
            text = f"{'machine' if short[1] == 'm' else 'time'} {short[2]}"
        if numbered := re.fullmatch(r"(\D+)([0-9]{1,6})(\D*)", text):
            before, number, after = numbered.groups()
            # As in "Op 1 machine".
            is_prefix = _STEP.fullmatch(f"{before.strip()}1")
            meaning = meaning_of(after if is_prefix else f"{before} {after}")
            for role in [role for role in ("machine", *WORK_ROLES) if role in meaning.ranks][:1]:
                unit = meaning.unit or table.unit_under(column)
                own = column._replace(unit=unit, pieces=meaning.pieces)
                steps.setdefault(int(number), {}).setdefault(role, own)
    if not all(any(role in step for step in steps.values()) for role in ("machine", "duration")):
        return []
    for k, step in sorted(steps.items()):
        if "machine" not in step or "duration" not in step:
            raise OschedError(f"{table.place}: step {k} needs both a machine and a time column")
    return [steps[number] for number in sorted(steps)]


def _has_short_pairs(table: Table) -> bool:
    """Whether it has M1, T1, M2, T2 and so on, and each row lists all machines under the Ms."""
    columns = [c for c in table.spare_columns() if _SHORT.fullmatch(plain_text(c.header))]
    machines = [column for column in columns if column.says("^m")]
    if not 2 < len(columns) == 2 * len(machines):
        return False
    routes = {frozenset(column.at(row).name for column in machines) for row in table.rows[:50]}
    return len(table.rows) > 1 and [len(route) for route in routes] == [len(machines)]


def numbered_choices(
    steps: list[dict[str, Column]], row: int, lists: MachineLists
) -> Iterator[list[Choice]]:
    """What a row has under each number, unless that is blank."""
    for step in steps:
        extras = [step[role].at(row) for role in EXTRA_ROLES if role in step]
        if choices := _choices(step["machine"].at(row), step["duration"].at(row), lists, extras):
            yield choices


def require_choices(choices: list[Choice]) -> None:
    """Refuses a 0 among the times of a row of choices."""
    for time in (choice.duration for choice in choices):
        if time.name == "0" and len(choices) > 1:
            raise time.error("may mean no time or no choice; leave all but the choices empty")


def read_pairs(table: Table, plan: Plan) -> str:
    """A machine and a time column for each step."""
    steps = numbered_steps(table)
    table.taken |= {column.place for step in steps for column in step.values()}
    lists = MachineLists([], plan.notes)
    for name, row in job_rows(table, plan):
        job = plan.job(name)
        job.steps += map(Step, numbered_choices(steps, row, lists))
        add_facts(job, table, row)
    return "a machine and a time column per step"


def are_jobs(columns: list[Column]) -> bool:
    """Whether all their headers are like J1."""
    return all(_JOB.fullmatch(key_of(column.header)) for column in columns)


def is_step(column: Column) -> bool:
    """Whether its header is like O1."""
    return _STEP.fullmatch(key_of(column.header)) is not None


def read_matrix(table: Table, plan: Plan) -> str:
    """A row per job and a column per machine, or the other way round. A blank is no visit.

    In a flexible shop, each job is one operation, on any machine that has a time for it.
    """
    _require_header(table)
    corner, *others = table.all_columns
    has_machine_rows = "machine" in corner.meaning.ranks or are_jobs(others)
    are_choices = plan.kind == "flexible"
    rows, columns = list(job_rows(table, plan)), machine_columns(table, plan)
    for column in columns:
        if is_step(column.times):
            raise column.machine.error(
                "is a step, so its machines are missing; add a sheet named 'machines', "
                "or head each column with its machine"
            )
    noun = "machine" if has_machine_rows else "job"
    for name, _ in rows:
        if meaning_of(name.value).ranks.keys() & set(JOB_ROLES[1:]):
            raise name.error(
                f"is no {noun}, though each row is one; give each job a row and this a column, "
                f"or rename the {noun}"
            )
    if has_machine_rows:
        _read_machine_rows(table, rows, columns, plan)
    else:
        plan.machines = [column.machine for column in columns]
        for name, row in rows:
            plan.job(name).steps += [Step([c]) for column in columns if (c := column.choice(row))]
    for job in plan.jobs.values() if are_choices else ():
        choices = [step.choices[0] for step in job.steps]
        require_choices(choices)
        job.steps = [Step(choices)] if choices else []
    for name, row in () if has_machine_rows else rows:
        add_facts(plan.job(name), table, row)
    layout = f"a matrix with a row per {noun}"
    if are_choices:
        return f"{layout}, where each job runs on one of the machines"
    has_blanks = any(column.times.at(row).is_blank for column in columns for _, row in rows)
    return layout + ", where a blank is no visit" * has_blanks


def _read_machine_rows(
    table: Table, rows: list[tuple[Entry, int]], jobs: list[MachineColumn], plan: Plan
) -> None:
    """A setup column then gives each machine's setup."""
    for role, column in table.columns.items():
        if role not in ("job", *EXTRA_ROLES):
            raise column.at(table.header_row).error("is no job, though each row is a machine")
    plan.machines = [name for name, _ in rows]
    for times in jobs:
        job = plan.job(times.machine)
        for machine, row in rows:
            if choice := times.choice(row):
                extras = (*choice.extras, *table.entries(row, EXTRA_ROLES).values())
                job.steps.append(Step([Choice(machine, choice.duration, extras)]))


def machine_columns(table: Table, plan: Plan) -> list[MachineColumn]:
    """Each machine that heads a column of times, with any column such as "Setup M1"."""
    columns = _time_columns(table, plan)
    extras = [column for column in columns if column.says(_EXTRA)]
    subjects = {_subject(c) for c in columns if not c.says(_EXTRA)}
    for column in extras:
        if _subject(column) not in subjects and re.fullmatch(r"\d*", _subject(column)):
            raise column.at(table.header_row).error(
                "does not say which machine it is for; put the machine's name in it"
            )
    extras = [column for column in extras if _subject(column) in subjects]
    machines = []
    for column in (column for column in columns if not any(column is each for each in extras)):
        header = column.at(table.header_row)
        own = [extra for extra in extras if _subject(extra) == _subject(column)]
        # A corner that says "per piece" speaks of the times alone.
        own = [extra._replace(pieces=extra.meaning.pieces) for extra in own]
        machines.append(MachineColumn(header._replace(value=_without_unit(header)), column, own))
    _note_odd_columns([machine.times for machine in machines], plan)
    return machines


def _subject(column: Column) -> str:
    """The machine in a header such as "M1 setup time (min)"."""
    text = plain_text(re.sub(r"[(\[].*", "", str(column.header)))
    words = re.sub(_FILLERS, " ", re.sub(_EXTRA, " ", text)).split()
    return _machine_key("".join(words[:-1] if _has_spelled_unit(words) else words))


def _has_spelled_unit(words: list[str]) -> bool:
    return len(words) > 1 and len(words[-1]) > 2 and words[-1] in UNIT_WORDS


def _note_odd_columns(columns: list[Column], plan: Plan) -> None:
    """Among M1, M2 and M3, a column of costs is easily taken for one more machine."""
    stems = Counter(stem_of(column.header) for column in columns)
    usual, count = max(stems.items(), key=lambda pair: pair[1], default=("", 0))
    is_timed = all(column.says(vocabulary.TIME) for column in columns)
    # Lathe 1, Lathe 2, Mill and Saw are machines all the same.
    has_pattern = (count > 1 and len(usual.replace(" ", "")) <= 2) or 4 * count >= 3 * len(columns)
    for column in columns:
        is_odd = has_pattern and stem_of(column.header) != usual
        is_other = column.says(vocabulary.TIME) and not is_timed
        if is_odd or is_other or column.says(vocabulary.REMARK) or sign_of(column):
            plan.warn(
                f"{column.grid.name}: {column.label} is taken for a column of times like the "
                "others; delete it if it is not"
            )


def read_two_matrices(machines: Table, times: Table, plan: Plan) -> str:
    """A sheet of routes, and one of times by step or by machine."""
    for table in (machines, times):
        _require_header(table)
    time_rows = {name.key: (name, row) for name, row in job_rows(times, plan)}
    route_rows = list(job_rows(machines, plan))
    steps, columns = _value_columns(machines, plan), _time_columns(times, plan)
    steps, columns = _in_order(steps, machines), _in_order(columns, times)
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
        for machine, column in zip(route, own, strict=True):
            if choices := _choices(machine, column.at(time_row), lists, []):
                job.steps.append(Step(choices))
        add_facts(job, machines, row)
        add_facts(job, times, time_row)
    for name, _ in time_rows.values():
        raise name.error(f"has no row in {machines.grid.name}")
    return "a matrix of machines and one of times"


def _in_order(columns: list[Column], table: Table) -> list[Column]:
    """Where most columns are numbered steps, those alone, in the order of their numbers."""
    steps = [column for column in columns if is_step(column)]
    if 2 * len(steps) <= len(columns):
        return columns
    table.taken = {step.place for step in steps}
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
    corner, *others = table.all_columns
    labels = [column.at(table.header_row).name for column in others]
    is_counted = any(labels == [str(k + first) for k in range(len(labels))] for first in (0, 1))
    is_labelled = corner.header is None or corner.meaning.ranks
    if all(label[:1].isdigit() for label in labels) and not (is_counted or is_labelled):
        raise OschedError(
            f"{table.place}: the matrix has no header; put the machines' names above it, "
            "and the jobs' names in a first column headed 'job'"
        )


def _value_columns(table: Table, plan: Plan) -> list[Column]:
    """They take their unit from their own header, the row under it, the corner or the title."""
    columns, seen = [], set()
    corner, title = meaning_of(table.all_columns[0].header), meaning_of(table.grid.title)
    for column in table.spare_columns():
        header = column.at(table.header_row)
        if header.value is None or header.key in seen:
            raise header.error("cannot head a column of the matrix; give each its own name")
        seen.add(header.key)
        if header.is_total or meaning_of(header.value).is_total:
            table.taken.add(column.place)
            plan.notes.append(f"{header.place}: a column of totals is not used")
        elif column.place not in table.left_out and not _is_no_machine(column):
            table.taken.add(column.place)
            unit = _unit(header.name) or table.unit_under(column) or corner.unit
            stated = (each for each in (column, corner, title) if each.pieces is not None)
            pieces = next((each.pieces for each in stated), None)
            columns.append(column._replace(unit=unit or _unit(table.grid.title), pieces=pieces))
    return columns


def _is_no_machine(column: Column) -> bool:
    """Whether its header is such as "Transport time", "Cost" or "ID"."""
    is_label = is_bare_label(column.header) and len(key_of(column.header)) != 1
    if is_label or column.says(rf"{vocabulary.MONEY}(?:s| \w{{1,3}})?$"):
        return True
    role = sign_of(column)
    if role is None or role == "setup":
        return False
    text = re.sub(vocabulary.SIGNS[role], " ", plain_text(column.header))
    words = re.sub(rf"{_FILLERS}|\b(?:m?\d+|to|after|next|min|max)\b", " ", text).split()
    return role != "lag" or UNIT_WORDS.keys() >= set(words)


def _time_columns(table: Table, plan: Plan) -> list[Column]:
    """Without the columns of remarks, which hold words and no time."""
    columns = _value_columns(table, plan)
    remarks = {c.place for c in columns if table.is_filled(c) and not table.has_numbers(c)}
    for column in columns:
        for entry in table.filled(column) if column.place in remarks else ():
            entry.require_readable()
    table.taken -= remarks
    return [column for column in columns if column.place not in remarks]


def _unit(label: str) -> int | None:
    """Only brackets tell a letter's unit from the end of a name, as in "Line D"."""
    is_unit = label.endswith((")", "]")) or _has_spelled_unit(words_of(label))
    return meaning_of(label).unit if is_unit else None


def _without_unit(header: Entry) -> str:
    name = re.sub(r" ?[(\[][\w /.]+[)\]]$", "", header.name) if _unit(header.name) else ""
    return name or header.name


def _choices(
    machines: Entry, time: Entry, lists: MachineLists, extras: list[Entry]
) -> list[Choice]:
    """None if both cells are blank."""
    if machines.is_blank != time.is_blank:
        given, missing = (time, "machine") if machines.is_blank else (machines, "time")
        raise given.error(f"has no {missing} to go with it")
    filled = tuple(extra for extra in extras if not extra.is_blank)
    return [] if time.is_blank else lists.choices([machines], time, filled)
