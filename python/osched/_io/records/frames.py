"""JSON as pandas and polars write a data frame, and the shapes of a table in general."""

import math
import re
from typing import Any

from osched._checks import shown
from osched._errors import OschedError
from osched._io.advice import Caution
from osched._io.cells import Grid, clean_row, require_size
from osched._io.records.keys import Keys
from osched._io.records.nodes import Node, Record, is_flat_list, is_nested, items_of
from osched._io.tables.headers import key_of, looks_like_machine

_MIDNIGHT = re.compile(r"\d{4}-\d\d-\d\dT00:00:00\.000(000){0,2}")
# In September 2001, as seconds since 1970. No plain time may be as large.
_LEAST_EPOCH = 10**9
_MOMENTS = {"release", "due", "deadline", "start", "end"}
_ISO = "write times as ISO text, as pandas does with date_format='iso'"


def listed_grid(node: Node) -> Grid | None:
    """A list of rows with words in them, or pandas' object of "columns" and "data"."""
    value = node.value
    if isinstance(value, dict) and value.keys() - {"index"} == {"columns", "data"}:
        header, rows = node.member("columns"), node.member("data").children()
        if not all(isinstance(row.value, list) for row in (header, *rows)):
            return None
        for row in rows:
            if len(row.value) != len(header.value):
                raise row.error(f"must have a value for each of the {len(header.value)} columns")
        rows.insert(0, header)
        labels: Any = value.get("index")
        if is_flat_list(labels) and len(labels) == len(rows) - 1 and type(labels[0]) is str:
            named = zip([None, *labels], rows, strict=True)
            rows = [row._replace(value=[label, *row.value]) for label, row in named]
    elif isinstance(value, list) and all(map(is_flat_list, value)):
        rows = node.children()
        if not any(isinstance(cell, str) for row in value[:2] for cell in row):
            return None
    else:
        return None
    require_size(len(rows), sum(len(row.value) for row in rows), node.file)
    return Grid(node.file, [clean_row(row.value) for row in rows], places=[r.path for r in rows])


def without_schema(node: Node) -> Node:
    """The records of pandas' object of "schema" and "data", without their row numbers."""
    if not isinstance(node.value, dict) or node.value.keys() != {"schema", "data"}:
        return node
    records = node.member("data")
    for record in records.children():
        if isinstance(record.value, dict) and type(record.value.get("index")) is int:
            del record.value["index"]
    return records._replace(key=None)


def columns_among(members: list[Node], keys: Keys) -> list[Node]:
    """The members that are columns: lists of values, or objects with the same row numbers."""
    if _are_numbered_columns(members):
        has_words = any(isinstance(items_of(each.value)[0], str) for each in members)
        return members if has_words or any(keys.roles(str(m.key)) for m in members) else []
    lists = [each for each in members if isinstance(each.value, list) and each.value]
    flat = [each for each in lists if is_flat_list(each.value)]
    times = next((each for each in lists if keys.lists_times(str(each.key))), None)
    if times is None:
        has_words = any(isinstance(each.value[0], str) for each in flat)
        return flat if has_words and len(flat) == len(members) > 1 else []
    # Beside a column of jobs, a cell may list an operation's choices.
    if any(key_of(each.key) == "job" for each in flat):
        return [m for m in lists if m in flat or keys.having([str(m.key)], "machine", "duration")]
    return flat if times in flat else []


def _are_numbered_columns(members: list[Node]) -> bool:
    columns = [each.value for each in members]
    if not columns or not all(isinstance(column, dict) and column for column in columns):
        return False
    rows = columns[0].keys()
    has_records = any(isinstance(cell, dict) for cell in columns[0].values())
    is_numbered = all(map(str.isdecimal, rows)) and all(each.keys() == rows for each in columns)
    return is_numbered and not has_records and not all(map(is_nested, columns))


def records_of(columns: list[Node], keys: Keys) -> Node:
    """The same table as a list of records."""
    first = columns[0]
    for column in columns:
        is_distinct = len(set(map(str, column.value))) == len(column.value) > 1
        if key_of(column.key) == "machines" and is_flat_list(column.value) and is_distinct:
            raise column.error(
                "may be the machine of each time, or those that can run any; call it "
                '"machine", or give each operation its own list of "machines"'
            )
        if len(column.value) != len(first.value):
            raise column.error(f"must have {len(first.value)} values, as {first.path} has")
    # Beside p, the literature's letters r, d and w have their usual meanings.
    letters = ("p", "r", "d", "w") if any(column.key == "p" for column in columns) else ()
    headers = [
        keys.of_one(f"{c.key}j" if c.key in letters and not keys.roles(c.key) else str(c.key))
        for c in columns
    ]
    if len(set(headers)) < len(headers):
        headers = [str(column.key) for column in columns]
    rows = first.value if isinstance(first.value, dict) else range(len(first.value))
    records = [
        {header: column.value[row] for header, column in zip(headers, columns, strict=True)}
        for row in rows
    ]
    # With nothing but times and facts, each row is a job.
    has_steps = keys.having(headers, "machine", "order", "operation")
    is_of_jobs = all(map(keys.roles, headers)) and not has_steps
    return Node(records, first.file, "each column", "jobs" if is_of_jobs else None)


def by_job(node: Node) -> Node:
    """An object of times by machine and then by job, the other way round."""
    columns = node.value if isinstance(node.value, dict) else {}
    for machine, times in columns.items():
        if not looks_like_machine(machine) or not isinstance(times, dict) or is_nested(times):
            return node
    rows: dict[str, dict[str, Any]] = {}
    for machine, times in columns.items():
        for job, time in times.items():
            rows.setdefault(job, {})[machine] = time
    return node._replace(value=rows) if rows else node


def grid_of(records: list[Record], source: Node, title: str) -> Grid:
    """A column for each key that any record has."""
    headers = list({key: None for record in records for key in record.cells})
    require_size(len(records), len(records) * len(headers), source.file)
    rows = [clean_row(headers), *(clean_row(map(each.cells.get, headers)) for each in records)]
    places = [source.path or "its records", *(record.node.path for record in records)]
    return Grid(source.file, rows, title, places=places)


def mend_times(grid: Grid, keys: Keys) -> list[str]:
    """By default, pandas writes times as milliseconds. Else it writes days as midnights."""
    notes: list[str] = []
    for place, header in enumerate(grid.rows[0]):
        roles = keys.roles(str(header))
        rows = [row for row in grid.rows[1:] if place < len(row) and row[place] is not None]
        values: list[Any] = [row[place] for row in rows]
        if not values:
            continue
        found = f"{grid.name}: {shown(values[0])} under {shown(header)}"
        are_whole = all(type(value) is int for value in values)
        if roles & _MOMENTS and are_whole and min(values) > _LEAST_EPOCH:
            raise OschedError(f"{found} may be a date that is counted from 1970; {_ISO}")
        if "duration" in roles and are_whole and math.gcd(*values) % 6000 == 0 and any(values):
            if max(values) >= 60_000:
                notes.append(Caution(f"{found} is not taken for milliseconds; if it is, {_ISO}"))
        elif roles & {"due", "deadline"} and all(_MIDNIGHT.fullmatch(str(v)) for v in values):
            for row in rows:
                row[place] = str(row[place])[:10]
    return notes
