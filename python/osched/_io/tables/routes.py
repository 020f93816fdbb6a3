"""Tables with a row per job, whose route is in one cell or in two lists."""

import re

from osched._io.tables.columns import Column, Entry, Table
from osched._io.tables.guesses import has_single_rows
from osched._io.tables.jobs import add_facts, job_rows
from osched._io.tables.lists import MachineLists
from osched._io.tables.plan import Choice, Plan, Step
from osched._io.vocabulary import SEQUENCE

_VISIT = re.compile(r"([^\[\]()]+)[\[(]([^\[\]()]+)[\])] ?(?:-+>|=>|[>\u2192,;-])? ?")
_SAMPLE_ROWS = 200
_BETWEEN = re.compile(r"-+>|=>|[>\u2192,;]")


def read_routes(table: Table, plan: Plan) -> str:
    """A cell such as `lathe[8] -> mill[20]` per job."""
    table.require("route")
    lists = MachineLists([], plan.notes)
    for name, row in job_rows(table, plan):
        job, route, end = plan.job(name), table.columns["route"].at(row), 0
        route.require_readable()
        while end < len(route.name) or not end:
            if not (visit := _VISIT.match(route.name, end)):
                raise route.error("is not a route; write it like lathe[8] -> mill[20]")
            machines, duration = (route._replace(value=part.strip()) for part in visit.groups())
            if not machines.value:
                raise route.error("has a time without a machine")
            job.steps.append(Step(lists.choices([machines], duration)))
            end = visit.end()
        add_facts(job, table, row)
    return "a route per job"


def route_lists(table: Table, kind: str | None) -> tuple[Column, Column] | None:
    """The machines and the times, if each job lists its route in them, and no choice."""
    sequence = next((c for c in table.all_columns if c.says(SEQUENCE)), None)
    machines, times = table.columns.get("machine") or sequence, table.columns.get("duration")
    has_steps = table.has_any("order", "operation", "operator", "alternatives")
    if not machines or not times or not table.has("job") or has_steps or kind == "flexible":
        return None
    top = table.rows[:_SAMPLE_ROWS]
    first = next((row for row in top if len(_items(times.at(row))) > 1), None)
    if first is None or not has_single_rows(table, table.columns["job"]):
        return None
    if machines is sequence:
        return machines, times
    # Otherwise M-1 beside 1,5 would be two steps.
    if not all(_BETWEEN.search(column.at(first).name) for column in (machines, times)):
        return None
    if kind is not None:
        return machines, times
    is_plain = not machines.says("eligible|usable|allowed|possible|candidate|compatible")
    if is_plain and times.at(first).name.startswith("[") and len(top) > 1:
        raise times.at(first).error(
            "may be the times of a route or of a choice of machines; say which with "
            "kind='jobshop' or 'flexible' (--kind on the command line)",
            {"kind": "jobshop"},
            {"kind": "flexible"},
        )
    return None


def read_route_lists(table: Table, machines: Column, times: Column, plan: Plan) -> str:
    """Cells such as `saw, mill` and `4, 3` per job."""
    table.taken |= {machines.place, times.place}
    for name, row in job_rows(table, plan):
        job, route, own = plan.job(name), _items(machines.at(row)), _items(times.at(row))
        if len(route) != len(own):
            raise times.at(row).error(f"must have a time for each of {len(route)} machines")
        job.steps += [Step([choice]) for choice in map(Choice, route, own)]
        add_facts(job, table, row)
    return "a list of machines and one of times per job"


def _items(entry: Entry) -> list[Entry]:
    """Hyphens part a list only where nothing else does, and only after a digit."""
    entry.require_readable()
    text = entry.name.strip("[]()")
    parts = _BETWEEN.split(text) if _BETWEEN.search(text) else re.split(r"(?<=\d) ?-", text)
    return [entry._replace(value=name) for part in parts if (name := part.strip(" '\""))]
