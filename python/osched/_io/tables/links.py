"""A further sheet that gives the operations their machines or times, by columns that both have."""

from osched._io.cells import folded
from osched._io.tables.columns import Entry, Table
from osched._io.tables.plan import EXTRA_ROLES
from osched._io.tables.steps import Jobs, Row
from osched._io.tables.unit_columns import apply_unit_columns

KEY_ROLES = ("job", "order", "operation", "machine")


def link_key(name: str) -> str:
    """What a name or a number shares with its spelling on another sheet."""
    return folded(name).lstrip("0")


def completes(main: Table, other: Table) -> bool:
    """Whether the other table has what a table of operations lacks, and a way to find it."""
    missing = [role for role in ("machine", "duration") if not main.has(role)]
    keys = [role for role in KEY_ROLES[1:] if main.has(role) and other.has(role)]
    return main.has("job") and bool(missing and keys) and other.has(*missing)


def linked_rows(main: Table, other: Table, jobs: Jobs) -> dict[int, list[dict[str, Entry]]]:
    """For each row of operations, its cells with those of each row that the other table has for it.

    There are several where that table lists the machines of a choice.
    """
    keys = [role for role in KEY_ROLES if main.has(role) and other.has(role)]
    roles = ("machine", "duration", *EXTRA_ROLES, "quantity")
    given = [role for role in roles if not main.has(role)]
    rows = [Row(row, other.entries(row, given), False) for row in other.rows]
    apply_unit_columns(other, rows)
    by_key: dict[tuple[str, ...], list[Row]] = {}
    for row in rows:
        names = [other.columns[role].at(row.number) for role in keys]
        own = by_key.setdefault(tuple(link_key(name.name) for name in names), [])
        if own and main.has("machine"):
            raise names[0].error("has a second row for the same operation")
        own.append(row)
    # Whatever else it has is reviewed as unused.
    other.columns = {r: column for r, column in other.columns.items() if r in (*keys, *given)}
    linked = {}
    for job, own in jobs:
        for row in own:
            cells = {**row.cells, "job": job.name}
            key = tuple(link_key(cells[role].name) if role in cells else "" for role in keys)
            if key not in by_key:
                name = main.columns[keys[-1]].at(row.number)
                raise name.error(f"has no row for this operation in {other.grid.name}")
            linked[row.number] = [{**row.cells, **each.cells} for each in by_key[key]]
            for each in by_key[key]:
                for role in ("machine", "duration"):
                    if role in given:
                        other.columns[role].at(each.number).filled(role)
    return linked
