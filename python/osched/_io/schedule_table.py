"""A schedule as a table for people: a row per task, with names wherever there are any."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from osched._extras import require
from osched._io.cells import clean
from osched._io.garbage import collection_paused
from osched._io.sheets import UNWRITABLE, Sheet, cell_text, csv_text, xlsx_bytes
from osched._results.entries import loosely
from osched._results.schedule import BaseSchedule
from osched._text import aligned

TABLE_SUFFIXES = (".csv", ".xlsx")


def columns_of(schedule: BaseSchedule) -> dict[str, list[Any]]:
    """By job and then by operation. `check` reads them back as the same schedule."""
    data = schedule._data
    tasks = [task for job in data.job_tasks for task in job]
    jobs = [data.task_jobs[task] for task in tasks]
    machines = [schedule._machines[task] for task in tasks]
    operations = [operation for job in data.job_tasks for operation in range(len(job))]
    columns = {
        **_items("job", "job_name", jobs, jobs, data.job_names),
        **_items("operation", "task_name", operations, tasks, data.task_names),
        **_items("machine", "machine_name", machines, machines, data.machine_names),
    }
    if data.task_operators:
        operators = [schedule._operators[task] for task in tasks]
        columns |= _items("operator", "operator_name", operators, operators, data.machine_names)
    starts, ends = schedule._starts, schedule._ends
    return {**columns, "start": [starts[t] for t in tasks], "end": [ends[t] for t in tasks]}


def _items(
    key: str, name_key: str, numbers: list[Any], indices: list[Any], names: Mapping[int, str]
) -> dict[str, list[Any]]:
    """One column; or one of numbers and one of names, where a number might pass for a name."""
    if not names:
        return {key: numbers}
    fit = _fit(names)
    named = [fit.get(index) for index in indices]
    pairs = list(zip(numbers, named, strict=True))
    is_mixed = any(number is not None and name is None for number, name in pairs)
    if is_mixed and any(loosely(name).isdecimal() for name in names.values()):
        return {key: numbers, name_key: named}
    return {key: [name or (None if number is None else str(number)) for number, name in pairs]}


def _fit(names: Mapping[int, str]) -> dict[int, str]:
    """The names that still tell their items once a reader has tidied them. Numbers do the rest."""
    counts = Counter(map(loosely, set(names.values())))

    def survives(name: str) -> bool:
        tidy = str(clean(name) or "")
        is_alike = loosely(tidy) == loosely(name) and counts[loosely(name)] == 1
        return bool(tidy) and (tidy == name or is_alike) and not UNWRITABLE.search(name)

    fit = set(filter(survives, set(names.values())))
    return {index: name for index, name in names.items() if name in fit}


def _sheet(schedule: BaseSchedule) -> Sheet:
    columns = columns_of(schedule)
    return list(columns), list(zip(*columns.values(), strict=True))


def table_text(schedule: BaseSchedule) -> str:
    """In aligned columns, for a terminal."""
    header, rows = _sheet(schedule)
    left = {n for n in range(len(header)) if any(isinstance(row[n], str) for row in rows)}
    return aligned([header, *([cell_text(value) for value in row] for row in rows)], left)


def table_frame(schedule: BaseSchedule) -> Any:
    return require("pandas", "frames").DataFrame(columns_of(schedule))


@collection_paused()
def table_file(
    schedule: BaseSchedule, suffix: str, facts: Mapping[str, Any] | None = None
) -> bytes:
    """As CSV, or as a workbook whose second sheet has the `facts`."""
    if suffix == ".csv":
        return csv_text(*_sheet(schedule)).encode()
    summary = {"summary": (list(facts), [list(facts.values())])} if facts else {}
    return xlsx_bytes({"schedule": _sheet(schedule), **summary})
