"""Benchmarks in JSON: ScheduleOpt's job shops and flexible shops, and PyCSP3's time windows."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from osched._checks import Exact, exact_time, shown, whole_number
from osched._errors import OschedError
from osched._io.benchmarks.flexible import Choices, shop_with_choices
from osched._io.kinds import choose_instance, require_kind
from osched._io.options import Reading, ReadOptions
from osched._modelling.data import MOST_MACHINES, MOST_TASKS, Precedence, ShopData

# Keys that describe an instance and do not change it.
_LABELS = {"instance", "name", "family", "family_long", "year", "format"}
_ENDS = ("before", "after")
_OPERATION_KEYS = {"job", "operation", "machine", "duration"}
_OPTION_KEYS = {"operation", "option", "machine", "duration"}
_WINDOW_KEYS = {"durations", "resources", "releaseDate", "dueDate"}


def json_shop(document: Any, path: str, options: ReadOptions) -> Reading | None:
    """The shop in a JSON object, if that is of one of these collections."""
    if not isinstance(document, dict):
        return None
    has_tables = options.setups is not None or options.downtime is not None
    is_table = has_tables or options.columns or options.unit or options.start
    if _is_listed_operations(document) and not is_table:
        shop = _listed_operations(document, path, options.kind)
    elif "precedences" in document and _has_entries(document, "operations", _OPTION_KEYS):
        shop = _listed_options(document, path)
    elif _is_time_windows(document):
        shop = _time_windows(document, path)
    else:
        return None
    options.require_no_table(path)
    choose_instance([""], options.instance, path)
    require_kind(shop.data, options.kind, path)
    return shop


def _has_entries(document: dict[str, Any], key: str, known: set[str]) -> bool:
    """Whether a list has a record with nothing but known keys, so that the others are damaged."""
    entries = document.get(key)
    if not isinstance(entries, list):
        return False
    return not entries or any(isinstance(e, dict) and e and e.keys() <= known for e in entries[:2])


def _is_listed_operations(document: dict[str, Any]) -> bool:
    """Its jobs and machines count from 0."""
    if not {"jobs", "machines"} <= document.keys() <= {"jobs", "machines", "data", *_LABELS}:
        return False
    if not all(isinstance(document[size], int | float) for size in ("jobs", "machines")):
        return False
    if not _has_entries(document, "data", _OPERATION_KEYS):
        return False
    entries = [entry for entry in document["data"] if isinstance(entry, dict)]
    if any(isinstance(entries[0].get(key), str) for key in ("job", "machine") if entries):
        return False
    for key, size in (("job", "jobs"), ("machine", "machines")):
        numbers = [entry.get(key) for entry in entries]
        if 0 not in numbers and document[size] in numbers:
            return False
    return True


def _is_time_windows(document: dict[str, Any]) -> bool:
    """Its "dueDate" is a deadline, which it is nowhere else."""
    if not _has_entries(document, "jobs", _WINDOW_KEYS):
        return False
    jobs = document["jobs"]
    return not jobs or any(isinstance(job, dict) and "resources" in job for job in jobs)


def _listed_operations(document: dict[str, Any], path: str, kind: str | None) -> Reading:
    _require_keys(document, {"jobs", "machines", "data"}, _LABELS, path)
    entries = list(_entries(document, "data", {"job", "machine", "duration"}, {"operation"}, path))
    job_count = whole_number(document["jobs"], f"{path}: jobs", 0, MOST_TASKS)
    machines = whole_number(document["machines"], f"{path}: machines", 0, MOST_MACHINES)
    # Without numbered operations, nothing gives an order.
    is_numbered = any("operation" in entry for _, entry in entries)
    is_open = kind == "openshop" or not is_numbered
    jobs: dict[int, dict[int, tuple[int, Exact]]] = {}
    for place, entry in entries:
        number = whole_number(entry["job"], f"{place}: the job", 0, job_count - 1)
        machine = whole_number(entry["machine"], f"{place}: the machine", 0, machines - 1)
        step = _index(entry, "operation", place) if is_numbered else machine
        if step in jobs.setdefault(number, {}):
            raise OschedError(f"{place}: job {number} has operation {step} twice")
        jobs[number][step] = machine, exact_time(entry["duration"], f"{place}: the duration")
    rows = []
    for number in range(job_count):
        job = jobs.get(number, {})
        _require_no_gap(job, f"{path}: job {number}", is_numbered)
        row = [job[step] for step in sorted(job)]
        rows.append(sorted(row) if is_open else row)
    routes = [[machine for machine, _ in row] for row in rows]
    durations = [[duration for _, duration in row] for row in rows]
    data = ShopData.from_rows(machines, routes, durations, ordered=not is_open)
    return Reading(data, "ScheduleOpt's JSON")


def _listed_options(document: dict[str, Any], path: str) -> Reading:
    _require_keys(document, {"operations", "precedences"}, _LABELS, path)
    operations: dict[int, Choices] = {}
    needed = {"operation", "machine", "duration"}
    for place, entry in _entries(document, "operations", needed, {"option"}, path):
        choices = operations.setdefault(_index(entry, "operation", place), {})
        machine = whole_number(entry["machine"], f"{place}: the machine", 0, MOST_MACHINES - 1)
        if machine in choices:
            raise OschedError(f"{place}: the operation lists machine {machine} twice")
        choices[machine] = exact_time(entry["duration"], f"{place}: the duration")
    _require_no_gap(operations, f"{path}: the shop", True)
    links, last = set(), len(operations) - 1
    for place, entry in _entries(document, "precedences", {*_ENDS}, {"job"}, path):
        before, after = (whole_number(entry[k], f"{place}: {k}", 0, last) for k in _ENDS)
        links.add((before, after))
    chains = _chains(len(operations), links)
    machines = 1 + max(machine for choices in operations.values() for machine in choices)
    data = shop_with_choices([[operations[k] for k in chain] for chain in chains], machines, 0)
    within = {link for chain in chains for link in pairwise(chain)}
    data.precedences += [Precedence(*link, 0, None) for link in sorted(links - within)]
    return Reading(data, "ScheduleOpt's JSON")


def _chains(count: int, links: set[tuple[int, int]]) -> list[list[int]]:
    """Runs of operations of which each precedes the next. They become the jobs."""
    chains: list[list[int]] = []
    for operation in range(count):
        if (operation - 1, operation) not in links:
            chains.append([])
        chains[-1].append(operation)
    return chains


def _time_windows(document: dict[str, Any], path: str) -> Reading:
    _require_keys(document, {"jobs"}, _LABELS, path)
    routes, durations, releases, deadlines = [], [], {}, {}
    jobs = _entries(document, "jobs", {"durations", "resources"}, {"releaseDate", "dueDate"}, path)
    for job, (place, entry) in enumerate(jobs):
        times, machines = _list(entry, "durations", place), _list(entry, "resources", place)
        if len(times) != len(machines):
            raise OschedError(f"{place} has {len(times)} durations but {len(machines)} resources")
        durations.append([exact_time(time, f"{place}: a duration") for time in times])
        most = MOST_MACHINES - 1
        routes.append([whole_number(each, f"{place}: a resource", 0, most) for each in machines])
        if release := exact_time(entry.get("releaseDate", 0), f"{place}: releaseDate"):
            releases[job] = release
        # This spelling has -1 for no limit.
        if entry.get("dueDate", -1) != -1:
            deadlines[job] = exact_time(entry["dueDate"], f"{place}: dueDate")
    machine_count = 1 + max((machine for route in routes for machine in route), default=-1)
    data = ShopData.from_rows(machine_count, routes, durations, ordered=True)
    data.job_releases, data.job_deadlines = releases, deadlines
    return Reading(data, "PyCSP3's JSON with time windows")


def _entries(
    document: dict[str, Any], key: str, needed: set[str], optional: set[str], path: str
) -> Iterator[tuple[str, dict[str, Any]]]:
    for index, entry in enumerate(_list(document, key, path)):
        place = f"{path}, {key}[{index}]"
        if not isinstance(entry, dict):
            raise OschedError(f"{place} must be an object, not {shown(entry)}")
        _require_keys(entry, needed, optional, place)
        yield place, entry


def _require_keys(entry: dict[str, Any], needed: set[str], optional: set[str], place: str) -> None:
    missing, unknown = sorted(needed - entry.keys()), sorted(entry.keys() - needed - optional)
    causes = [f"{key!r} is missing" for key in missing]
    causes += [f"{shown(key)} is left over, and osched does not know it" for key in unknown[:5]]
    if causes:
        raise OschedError(f"{place}: {'; '.join(causes)}")


def _require_no_gap(operations: dict[int, Any], owner: str, is_numbered: bool) -> None:
    missing = next(number for number in range(len(operations) + 1) if number not in operations)
    if not operations or (is_numbered and missing < len(operations)):
        raise OschedError(f"{owner} has no operation {missing}")


def _list(entry: dict[str, Any], key: str, place: str) -> list[Any]:
    if not isinstance(value := entry[key], list):
        raise OschedError(f"{place}: {key} must be a list, not {shown(value)}")
    return value


def _index(entry: dict[str, Any], key: str, place: str) -> int:
    return whole_number(entry.get(key), f"{place}: the {key}", 0, MOST_TASKS)
