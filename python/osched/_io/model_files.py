"""Writes a model as JSON, as a table of operations or as a benchmark file."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from osched._checks import Exact, plain
from osched._errors import OschedError
from osched._io.garbage import collection_paused
from osched._io.options import ReadOptions
from osched._io.output import suffix_of, write_atomically
from osched._io.reading import read_content
from osched._io.samples import Routes, sample_of
from osched._io.sheets import Sheet, csv_text, xlsx_bytes
from osched._modelling.data import ShopData
from osched._modelling.saved.model import model_to_dict
from osched._modelling.saved.values import json_text

MODEL_SUFFIXES = (".json", ".csv", ".xlsx", ".txt", ".fjs")

# The keys of a saved model that each kind of file can hold.
_ALWAYS = {"format", "format_version", "machines", "jobs", "tasks"}
_BENCHMARK = {
    "model": _ALWAYS,
    "machines": {"name"},
    "jobs": {"name", "ordered"},
    "tasks": {"job", "name", "machine", "duration", "choices"},
}
_CSV = {
    "model": {*_ALWAYS, "time_unit", "start"},
    "machines": {"name"},
    "jobs": {"name", "release", "due", "deadline", "weight"},
    "tasks": {*_BENCHMARK["tasks"], "family", "operators"},
}
_XLSX = {**_CSV, "machines": {"name", "downtime", "setups", "initial_setups"}}
_HOLDS = {".csv": _CSV, ".xlsx": _XLSX, ".txt": _BENCHMARK, ".fjs": _BENCHMARK}
_ADVICE = "a .json file holds any model"


@collection_paused()
def save_model(data: ShopData, path: str) -> None:
    """Any file but JSON is first read back, and refused unless it gives the same shop."""
    suffix = suffix_of(path, MODEL_SUFFIXES)
    saved = model_to_dict(data)
    if suffix == ".json":
        write_atomically(path, json_text(saved))
        return
    if lost := _lost(saved, _HOLDS[suffix]):
        raise OschedError(f"cannot write {path}: it would lose {lost}; {_ADVICE}")
    routes = dict(enumerate(data.job_tasks))
    if suffix in (".txt", ".fjs"):
        kind, text = _benchmark(data, is_flexible=suffix == ".fjs")
        content = text.encode()
        is_same = _gives_back(content, data, routes, suffix, kind)
    else:
        content = _table(data, routes, suffix)
        sample = sample_of(data, _labels(data.job_names, len(routes)))
        # A sample can fail where the whole does not: beside less work, a time may pass for a date.
        is_same = (
            sample is not None and _gives_back(_table(data, sample, suffix), data, sample, suffix)
        ) or _gives_back(content, data, routes, suffix)
    if not is_same:
        raise OschedError(f"cannot write {path}: it would not give the same shop back; {_ADVICE}")
    write_atomically(path, content)


def _lost(saved: Mapping[str, Any], holds: Mapping[str, set[str]]) -> str:
    lost = []
    for part, held in holds.items():
        rows = [saved] if part == "model" else saved[part]
        if keys := sorted(set().union(*rows) - held):
            lost.append(f"{', '.join(map(repr, keys))} of the {part}")
    return " and ".join(lost)


def _benchmark(data: ShopData, *, is_flexible: bool) -> tuple[str, str]:
    """The kind, and the text in its standard spelling."""
    machines, span = len(data.machine_stamps), data.clock.span
    lines: list[list[Any]] = [[len(data.job_tasks), machines]]
    if not is_flexible and not any(data.job_is_ordered):
        kind = "openshop"
        lines += [[span(data.durations[task]) for task in job] for job in data.job_tasks]
    elif is_flexible or data.task_choices or any(len(job) != machines for job in data.job_tasks):
        kind, counts = "flexible", [len(data.choices(t)) for t in range(len(data.durations))]
        lines[0].append(f"{sum(counts) / max(len(counts), 1):.2f}")
        for job in data.job_tasks:
            lines.append([len(job)])
            for choices in map(data.choices, job):
                pairs = [(machine + 1, span(time)) for machine, time in choices.items()]
                lines[-1] += [len(pairs), *(number for pair in pairs for number in pair)]
    else:
        kind = "jobshop"
        lines += [
            [n for task in job for n in (data.task_machines[task], span(data.durations[task]))]
            for job in data.job_tasks
        ]
    return kind, "".join(" ".join(map(str, line)) + "\n" for line in lines)


def _table(data: ShopData, routes: Routes, suffix: str) -> bytes:
    sheets = _sheets(data, routes)
    return csv_text(*sheets["operations"]).encode() if suffix == ".csv" else xlsx_bytes(sheets)


def _sheets(data: ShopData, routes: Routes) -> dict[str, Sheet]:
    span, moment = cache(data.clock.span), cache(data.clock.moment)
    machines = _labels(data.machine_names, len(data.machine_stamps))
    jobs = _labels(data.job_names, len(data.job_tasks))

    def when(time: Exact | None) -> object:
        return None if time is None else moment(time)

    rows = [
        {
            "job": jobs[job],
            "order": order,
            "operation": data.task_names.get(task),
            "machine": machines[machine],
            "duration": span(duration),
            "operator": " | ".join(machines[m] for m in data.task_operators.get(task, ())) or None,
            "family": data.task_families.get(task),
            # The earliest release is what gives a table its start.
            "release": when(data.job_releases.get(job, 0 if data.clock.origin else None)),
            "due": when(data.job_dues.get(job)),
            "deadline": when(data.job_deadlines.get(job)),
            "weight": plain(data.job_weights.get(job, 1)) if data.job_weights else None,
        }
        for job, tasks in routes.items()
        # From 0, since a task without a name is read back under this number.
        for order, task in enumerate(tasks)
        for machine, duration in data.choices(task).items()
    ]
    header = [key for key in next(iter(rows), ()) if any(row[key] is not None for row in rows)]
    setups = [
        (machines[machine], *families, span(time))
        for machine, times in data.machine_setups.items()
        for families, time in times.items()
    ]
    stops = [(machines[machine], moment(start), moment(end)) for machine, start, end in data.stops]
    return {
        "operations": (header, [[row[key] for key in header] for row in rows]),
        **({"setups": (("machine", "from", "to", "duration"), setups)} if setups else {}),
        **({"downtime": (("machine", "start", "end"), stops)} if stops else {}),
    }


def _labels(names: Mapping[int, str], count: int) -> list[str]:
    return [names.get(index, str(index)) for index in range(count)]


def _gives_back(
    content: bytes, data: ShopData, routes: Routes, suffix: str, kind: str | None = None
) -> bool:
    try:
        copy = read_content(content, f"model{suffix}", ReadOptions(kind)).data
    except OschedError:
        return False
    copied = _essence(copy, dict(enumerate(copy.job_tasks)), by_name=not kind)
    return copied == _essence(data, routes, by_name=not kind)


def _essence(data: ShopData, routes: Routes, *, by_name: bool) -> object:
    """What the schedules depend on, with jobs and machines by their names or by their numbers."""
    machines = _labels(data.machine_names if by_name else {}, len(data.machine_stamps))
    jobs = _labels(data.job_names if by_name else {}, len(data.job_tasks))

    def family(name: object) -> str | None:
        return None if name is None else str(name)

    def task(index: int) -> object:
        choices = {machines[machine]: time for machine, time in data.choices(index).items()}
        operators = {machines[machine] for machine in data.task_operators.get(index, ())}
        return choices, operators, family(data.task_families.get(index))

    columns = (data.job_releases, data.job_dues, data.job_deadlines, data.job_weights)
    return (
        (bool(data.clock.is_real), data.clock.origin, data.is_permutation, len(routes)),
        {
            jobs[job]: (
                data.job_is_ordered[job],
                list(map(task, tasks)),
                [column.get(job) for column in columns],
            )
            for job, tasks in routes.items()
        },
        {
            (machines[machine], family(before), family(after), time)
            for machine, times in data.machine_setups.items()
            for (before, after), time in times.items()
        },
        {(machines[machine], start, end) for machine, start, end in data.stops if start < end},
    )
